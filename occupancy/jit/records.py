"""Declared state, which Python and compiled code read and write by the same names.

`@record` lays a class out as a C structure. Its fields are numbers, other records and tables.
Compiled code is handed one pointer, so it neither counts references nor copies array headers,
which would cost more than the rules themselves.
"""

import ctypes
import hashlib
import math
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import ArrayLike, NDArray

CACHE_LINE = 64
Item = TypeVar("Item")
Declared = TypeVar("Declared", bound=type)

f8 = Annotated[float, ctypes.c_double]
i8 = Annotated[int, ctypes.c_int64]
i4 = Annotated[int, ctypes.c_int32]
i2 = Annotated[int, ctypes.c_int16]
u1 = Annotated[int, ctypes.c_uint8]
u8 = Annotated[np.uint64, ctypes.c_uint64]
flag = Annotated[bool, ctypes.c_bool]
FEATURE = "feature"
# A flag that only Python sets. A lean kernel is compiled as if all of these were off.
feature = Annotated[flag, FEATURE]


class Table(Generic[Item]):
    """Items by one, two or three indices. Python owns them, and may swap them between calls.

    Compiled code checks an index only under NUMBA_BOUNDSCHECK=1.
    """

    item: ClassVar[Any]
    size: int
    array: NDArray[Any]  # the same memory, for work on whole columns
    _items: Any
    _rows: int  # the lengths of the last two axes
    _columns: int

    def hold(self, values: ArrayLike) -> None:
        self.array = array = np.ascontiguousarray(values, _dtype(self.item))
        self._items = ctypes.cast(array.ctypes.data, ctypes.POINTER(self.item))
        self.size, self._rows, self._columns = array.size, *(1, *array.shape)[-2:]

    def allocate(self, *shape: int, **columns: ArrayLike) -> None:
        """New items, starting on a cache line: each field as given, or else as declared."""
        length = math.prod(shape) * ctypes.sizeof(self.item)
        memory = np.zeros(length + CACHE_LINE, np.uint8)
        start = -memory.ctypes.data % CACHE_LINE
        array = memory[start : start + length].view(_dtype(self.item)).reshape(shape)
        for name, values in (getattr(self.item, "defaults", {}) | columns).items():
            array[name] = values
        self.hold(array)

    def enlarge(self, size: int) -> None:
        old = self.array
        self.allocate(size)
        self.array.view(np.uint8)[: old.nbytes] = old.view(np.uint8)

    def __getitem__(self, index: int | tuple[int, ...]) -> Item:
        return self._items[self._position(index)]

    def __setitem__(self, index: int | tuple[int, ...], item: Item) -> None:
        self._items[self._position(index)] = item

    def _position(self, index: int | tuple[int, ...]) -> int:
        if isinstance(index, tuple):
            return int(np.ravel_multi_index(index, self.array.shape))
        if not 0 <= index < self.size:
            raise IndexError(index)
        return int(index)


def record(declared: Declared, padding: int = 0) -> Declared:
    """A field starts at the value that it is declared with, or else at 0."""
    hints = declared.__annotations__
    fields = [(name, _layout(hint)) for name, hint in hints.items()]
    defaults = {name: vars(declared)[name] for name in hints if name in vars(declared)}
    members = {
        "_fields_": fields + [("padding", ctypes.c_uint8 * padding)] * (padding > 0),
        "__slots__": (),
        "__module__": declared.__module__,
        "__doc__": declared.__doc__,
        "hints": hints,
        "defaults": defaults,
        "parts": [name for name, layout in fields if issubclass(layout, _Record)],
    }
    made: Any = type(declared.__name__, (_Record,), members)
    return made


def hot_record(declared: Declared) -> Declared:
    """Fills an odd number of cache lines, so that many records' first lines use the whole cache."""
    unpadded: Any = record(declared)
    return record(declared, (CACHE_LINE - ctypes.sizeof(unpadded)) % (2 * CACHE_LINE))


class _Record(ctypes.Structure):
    __slots__ = ()

    def __init__(self) -> None:
        _set_defaults(self)


def _set_defaults(state: Any) -> None:
    for name, value in state.defaults.items():
        setattr(state, name, value)
    for name in state.parts:
        _set_defaults(getattr(state, name))


class _Field(NamedTuple):
    path: str
    offset: int  # bytes from the start of the outermost record
    layout: Any
    marks: tuple[Any, ...]


@cache
def _fields(layout: Any) -> tuple[_Field, ...]:
    """Of a record and of the records within it, but for those records themselves."""
    found: list[_Field] = []
    for (name, hint), (_, member) in zip(layout.hints.items(), layout._fields_, strict=False):
        offset = getattr(layout, name).offset
        if issubclass(member, _Record):
            found += (
                inner._replace(path=f"{name}.{inner.path}", offset=offset + inner.offset)
                for inner in _fields(member)
            )
        else:
            found.append(_Field(name, offset, member, get_args(hint)))
    return tuple(found)


@cache
def _getters(layout: Any, mark: str | None) -> list[Callable[[Any], Any]]:
    return [
        attrgetter(field.path)
        for field in _fields(layout)
        if (mark in field.marks if mark else issubclass(field.layout, Table))
    ]


@cache
def _is_number(layout: Any) -> NDArray[np.bool_]:
    """By byte: whether it is outside the headers of the tables."""
    is_number = np.ones(ctypes.sizeof(layout), bool)
    for field in _fields(layout):
        if issubclass(field.layout, Table):
            is_number[field.offset :][: ctypes.sizeof(field.layout)] = False
    return is_number


def tables(state: Any, mark: str | None = None) -> list[Table[Any]]:
    """The tables within a record; with a mark, those declared as `Annotated[Table[…], mark]`."""
    return [get(state) for get in _getters(state.__class__, mark)]


def has_features(state: Any) -> bool:
    return any(get(state) for get in _getters(state.__class__, FEATURE))


class Snapshot:
    """The numbers of a record as they are now, and the items of its tables that bear a mark."""

    def __init__(self, state: Any, mark: str | None = None) -> None:
        self._state, self._is_number = state, _is_number(state.__class__)
        memory = (ctypes.c_uint8 * ctypes.sizeof(state)).from_address(ctypes.addressof(state))
        self._memory = np.ctypeslib.as_array(memory)
        self._numbers = self._memory.copy()
        marked = (table.array.view(np.uint8) for table in tables(state, mark)) if mark else ()
        self._items = [(items, items.copy()) for items in marked]

    def numbers(self) -> bytes:
        return self._numbers[self._is_number].tobytes()

    def restore(self) -> None:
        np.copyto(self._memory, self._numbers, where=self._is_number)
        for items, kept in self._items:
            items[:] = kept


def fingerprint(state: Any) -> bytes:
    """Equal for records whose numbers and tables are equal."""
    digest = hashlib.sha256(Snapshot(state).numbers())
    for table in tables(state):
        if table.size:
            digest.update(repr(table.array.shape).encode())
            digest.update(table.array.view(np.uint8).data)
        digest.update(b"|")
    return digest.digest()


def _layout(hint: Any) -> Any:
    if get_origin(hint) is Table:
        return _table_of(_layout(get_args(hint)[0]))
    if get_origin(hint) is not Annotated:
        return hint
    meaning, detail = get_args(hint)[:2]
    if isinstance(detail, np.dtype):
        return np.ctypeslib.as_ctypes_type(detail)
    return _layout(meaning) if isinstance(detail, str) else detail


@cache
def _table_of(item: Any) -> type:
    header = [
        ("_items", ctypes.POINTER(item)),
        ("size", ctypes.c_int64),
        ("_rows", ctypes.c_int32),
        ("_columns", ctypes.c_int32),
        ("array", ctypes.py_object),
    ]
    return type("Table", (Table, ctypes.Structure), {"_fields_": header, "item": item})


@cache
def _dtype(item: Any) -> np.dtype[Any]:
    return np.dtype(item)
