"""Things that processors do well. Each is plain Python here, and one instruction when compiled."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from occupancy.jit import PLAIN_PYTHON, Function
from occupancy.jit.records import CACHE_LINE, Table

BLOCK = 32
WORD, BYTE_POINTER = ir.IntType(32), ir.IntType(8).as_pointer()


def _compiled_as(typed: Callable[..., Any]) -> Callable[[Function], Function]:
    compiled: Any = intrinsic(typed)
    return lambda plain: plain if PLAIN_PYTHON else compiled


def _emit_prefetch(builder: Any, address: Any) -> None:
    shape = ir.FunctionType(ir.VoidType(), [BYTE_POINTER, WORD, WORD, WORD])
    hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=shape)
    builder.call(hint, [builder.bitcast(address, BYTE_POINTER), WORD(0), WORD(3), WORD(1)])


def _prefetch(_: Any, item: Any, line: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        offset = builder.mul(values[1], values[1].type(CACHE_LINE))
        _emit_prefetch(builder, builder.gep(builder.bitcast(values[0], BYTE_POINTER), [offset]))

    return types.none(item, types.int64), emit


@_compiled_as(_prefetch)
def prefetch(item: object, line: int) -> None:
    """Start to fetch a cache line of a record that is about to be used."""


def _prefetch_item(_: Any, table: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        item = context.get_data_type(table.item).as_pointer()
        items = builder.bitcast(builder.extract_value(values[0], 0), item)
        _emit_prefetch(builder, builder.gep(items, [values[1]]))

    return types.none(table, types.int64), emit


@_compiled_as(_prefetch_item)
def prefetch_item(table: Table[Any], index: int) -> None:
    """The same for one number of a table."""


def _count_below(_: Any, table: Any, block: Any, bound: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        vector = ir.VectorType(ir.IntType(64), BLOCK)
        start = builder.bitcast(builder.extract_value(values[0], 0), vector.as_pointer())
        items = builder.load(builder.gep(start, [values[1]]), align=8)
        bounds = vector(None)
        for position in range(BLOCK):
            bounds = builder.insert_element(bounds, values[2], WORD(position))
        below = builder.bitcast(builder.icmp_signed("<", items, bounds), ir.IntType(BLOCK))
        return builder.zext(builder.ctpop(below), ir.IntType(64))

    return types.int64(table, types.int64, types.int64), emit


@_compiled_as(_count_below)
def count_below(table: Table[int], block: int, bound: int) -> int:
    """How many in one BLOCK of a table are less than a bound."""
    return int((table.array[block * BLOCK :][:BLOCK] < bound).sum())


def _bit_length(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.sub(values[0].type(64), builder.ctlz(values[0], ir.IntType(1)(0)))

    return types.int64(types.int64), emit


@_compiled_as(_bit_length)
def bit_length(value: int) -> int:
    return value.bit_length()
