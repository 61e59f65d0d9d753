"""Teaches numba the declared records and tables."""

import ctypes
import hashlib
import operator
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, get_args

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    make_attribute_wrapper,
    models,
    register_model,
    unbox,
)

from occupancy.jit.numba_internals.linking import FEATURES_ON
from occupancy.jit.records import FEATURE, Table


def compiled_for(entry: Any, layouts: Sequence[type]) -> Callable[..., Any]:
    """Compiling for a stated signature spares each call numba's costly choice of a version."""
    numbers = entry.py_func.__code__.co_argcount - len(layouts)
    return entry.compile((*map(_type_of, layouts), *[types.int64] * numbers))


def bound(entry: Any, records: tuple[Any, ...]) -> Callable[..., Any]:
    compiled = compiled_for(entry, [type(each) for each in records])
    call = partial(compiled, *map(ctypes.addressof, records))
    vars(call)["keeps_alive"] = records
    return call


@cache
def _type_of(layout: Any) -> Any:
    if issubclass(layout, Table):
        return _TableType(_type_of(layout.item))
    if not issubclass(layout, ctypes.Structure):
        return numba.from_dtype(np.dtype(layout))
    members = [
        (name, {"type": _type_of(member), "offset": getattr(layout, name).offset})
        for name, member, *_ in layout._fields_
        if name and name != "padding"
    ]
    hints = getattr(layout, "hints", {})
    features = [name for name, hint in hints.items() if FEATURE in get_args(hint)]
    return _RecordType(layout.__name__, features, members, ctypes.sizeof(layout), True)


class _RecordType(types.Record):
    def __init__(self, name: str, features: list[str], *layout: Any) -> None:
        super().__init__(*layout)
        self.features = features
        # numba's own name for a record is long, and differs between processes.
        self.name = f"{name}{hashlib.sha256(self.name.encode()).hexdigest()[:8]}"

    def __repr__(self) -> str:
        return self.name

    @property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype((np.void, self.size))

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name, ()


class _TableType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Table({item})")


@register_model(_TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: _TableType) -> None:
        lengths = [("size", types.int64), ("rows", types.int32), ("columns", types.int32)]
        super().__init__(manager, kind, [("items", types.voidptr), *lengths])

    def load_from_data_pointer(self, builder: Any, pointer: Any, align: Any = None) -> Any:
        """Only Python swaps a table, so LLVM may keep its address over any store."""
        header = cgutils.get_null_value(self.get_value_type())
        for member in range(self.field_count):
            loaded = builder.load(cgutils.gep_inbounds(builder, pointer, 0, member))
            loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
            header = builder.insert_value(header, loaded, member)
        return header


@unbox(_RecordType)
def _from_address(kind: _RecordType, address: Any, call: Any) -> Any:
    pointer = call.pyapi.long_as_voidptr(address)
    return NativeValue(call.builder.bitcast(pointer, call.context.get_value_type(kind)))


register_model(_RecordType)(models.RecordModel)
make_attribute_wrapper(_TableType, "size", "size")


def _tag(builder: Any, kind: Any, family: str) -> None:
    """Tell LLVM that the number just read or written overlaps none of another family. It can then
    keep fields in registers while others are written."""
    if not isinstance(kind, types.Number | types.Boolean):
        return
    accesses = (ir.LoadInstr, ir.StoreInstr)
    access = next(each for each in builder.block.instructions[::-1] if isinstance(each, accesses))
    node, start = builder.module.add_metadata, ir.IntType(64)(0)
    scalar = node([family, node(["fields"]), start])
    access.set_metadata("tbaa", node([scalar, scalar, start]))


def _store(context: Any, builder: Any, kind: Any, value: Any, pointer: Any, family: str) -> None:
    if isinstance(kind, _RecordType):
        # numba would copy it byte by byte.
        cgutils.raw_memcpy(builder, pointer, value, ir.IntType(64)(1), kind.size)
    else:
        context.pack_value(builder, kind, value, pointer)
        _tag(builder, kind, family)


def _field_pointer(context: Any, builder: Any, kind: Any, record: Any, name: str) -> Any:
    stored = context.get_data_type(kind.typeof(name))
    return cgutils.get_record_member(builder, record, kind.offset(name), stored)


@lower_getattr_generic(_RecordType)
def _get_field(context: Any, builder: Any, kind: Any, record: Any, name: str) -> Any:
    pointer = _field_pointer(context, builder, kind, record, name)
    value = context.unpack_value(builder, kind.typeof(name), pointer)
    _tag(builder, kind.typeof(name), f"{kind}.{name}")
    if name in kind.features:
        known = builder.module.globals.get(FEATURES_ON)
        known = known or ir.GlobalVariable(builder.module, value.type, FEATURES_ON)
        return builder.and_(value, builder.load(known))
    return value


@lower_setattr_generic(_RecordType)
def _set_field(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    (kind, given), (record, value) = call.args, values
    value = context.cast(builder, value, given, kind.typeof(name))
    pointer = _field_pointer(context, builder, kind, record, name)
    _store(context, builder, kind.typeof(name), value, pointer, f"{kind}.{name}")


def _index_type(given: Any) -> Any:
    return types.UniTuple(types.int64, len(given)) if hasattr(given, "types") else types.int64


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, given: Any, _: Any) -> Any:
        if isinstance(given[0], _TableType):
            return signature(given[0].item, given[0], _index_type(given[1]))
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, given: Any, _: Any) -> Any:
        if isinstance(given[0], _TableType):
            return signature(types.none, given[0], _index_type(given[1]), given[0].item)
        return None


def _item_pointer(context: Any, builder: Any, call: Any, table: Any, index: Any) -> Any:
    items, size, *lengths = (builder.extract_value(table, member) for member in range(4))
    if isinstance(call.args[1], types.UniTuple):
        index, *inner = cgutils.unpack_tuple(builder, index)
        for position, length in zip(inner, lengths[-len(inner) :], strict=True):
            index = builder.add(builder.mul(index, builder.zext(length, size.type)), position)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, size)
    item = context.get_data_type(call.args[0].item).as_pointer()
    return builder.gep(builder.bitcast(items, item), [index], True)


@lower_builtin(operator.getitem, _TableType, types.Any)
def _get_item(context: Any, builder: Any, call: Any, values: Any) -> Any:
    pointer = _item_pointer(context, builder, call, *values)
    value = context.unpack_value(builder, call.return_type, pointer)
    _tag(builder, call.return_type, str(call.args[0]))
    return value


@lower_builtin(operator.setitem, _TableType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, call: Any, values: Any) -> Any:
    pointer = _item_pointer(context, builder, call, *values[:2])
    _store(context, builder, call.args[2], values[2], pointer, str(call.args[0]))
    return context.get_dummy_value()
