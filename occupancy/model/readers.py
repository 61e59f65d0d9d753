"""Readers check a node and give its value. Each also knows its JSON Schema.

A key is declared once, as a dataclass field made by `key`: its reader, default and meaning.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache
from typing import Any, Generic, TypeVar, cast

from occupancy.errors import suggest
from occupancy.model.node import Node

T = TypeVar("T")
Schema = dict[str, Any]
LARGEST_NUMBER, SMALLEST_SIZE = 1e12, 1e-6
NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?"


@dataclass(frozen=True)
class Reader(Generic[T]):
    read: Callable[[Node], T]
    schema: Schema

    def __call__(self, node: Node) -> T:
        return self.read(node)


def reader(schema: Schema) -> Callable[[Callable[[Node], T]], Reader[T]]:
    return lambda read: Reader(read, schema)


def any_of(*forms: Reader[Any] | Schema) -> Schema:
    return {"anyOf": [form.schema if isinstance(form, Reader) else form for form in forms]}


def key(read: Reader[Any], meaning: str, default: Any = MISSING) -> Any:
    return field(default=default, metadata={"reader": read, "meaning": meaning})


def origin() -> Any:
    """A field for the node that a record was read from, for errors that are found later."""
    return field(default=None, compare=False, repr=False, metadata={"origin": True})


@cache
def keys_of(kind: Any) -> dict[str, Field[Any]]:
    return {item.name.rstrip("_"): item for item in fields(kind) if "reader" in item.metadata}


def described(item: Field[Any]) -> Schema:
    # Null is how a protocol deletes a value.
    return any_of(item.metadata["reader"], {"type": "null"}) | {
        "description": item.metadata["meaning"]
    }


def object_schema(properties: Mapping[str, Schema]) -> Schema:
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


def record(kind: type[T]) -> Reader[T]:
    """Reads a mapping into a dataclass whose fields were declared with `key`."""
    known = keys_of(cast(Any, kind))
    remembers = any("origin" in item.metadata for item in fields(kind))  # type: ignore[arg-type]

    def read(node: Node) -> T:
        given = node.keyed(known)
        values: dict[str, Any] = {"node": node} if remembers else {}
        for name, item in known.items():
            if name in given and given[name].value is not None:
                values[item.name] = item.metadata["reader"](given[name])
            elif item.default is MISSING and item.default_factory is MISSING:
                node.fail(f'lacks "{name}".', f"Add it. {item.metadata['meaning']}")
        return kind(**values)

    return Reader(read, object_schema({name: described(item) for name, item in known.items()}))


def list_of(read: Reader[T]) -> Reader[tuple[T, ...]]:
    """Reads a list that is not empty. One item may stand without brackets."""

    def read_all(node: Node) -> tuple[T, ...]:
        if node.value == []:
            node.fail("is an empty list.", "Give at least one item, or remove it.")
        return tuple(map(read, node.value if node.is_list else [node]))

    return Reader(read_all, any_of({"type": "array", "items": read.schema}, read))


def mapping_of(read: Reader[T]) -> Reader[dict[str, T]]:
    return Reader(
        lambda node: {name: read(item) for name, item in node.entries()},
        {"type": "object", "additionalProperties": any_of(read, {"type": "null"})},
    )


def one_of(*words: str) -> Reader[str]:
    def read(node: Node) -> str:
        word = text(node).lower()
        if word not in words:
            node.fail(f"cannot be {node.shown}.", suggest(word, words))
        return word

    return Reader(read, {"enum": list(words)})


@reader({"type": ["string", "number", "boolean"]})
def text(node: Node) -> str:
    if isinstance(node.value, bool):
        return str(node.value).lower()
    if not isinstance(node.value, str | int | float) or node.value == "":
        node.fail(f"is {node.shown}, where one word or value belongs.", "Write it as plain text.")
    return str(node.value)


@reader({"type": "boolean"})
def flag(node: Node) -> bool:
    return one_of("true", "false", "yes", "no")(node) in ("true", "yes")


def to_number(node: Node, digits: str, signed: bool = False) -> float:
    """The value of text that matches NUMBER."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", digits):
        node.fail(
            f"is {node.shown}, whose comma may mark thousands or decimals.",
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}.",
        )
    value = float(digits.replace(",", "."))
    if value < 0 and not signed:
        node.fail(f"is {node.shown}, which is negative.", "Give a value of 0 or more.")
    if not math.isfinite(value) or abs(value) > LARGEST_NUMBER:
        node.fail(f"is {node.shown}, which is too large.", "Check the number.")
    return value


def number(unit: str = "", *, signed: bool = False, zero: bool = True) -> Reader[float]:
    """Reads a number, after which its one `unit` (a pattern) may be spelt out."""
    pattern = re.compile(rf"({NUMBER})\s*(?:{unit})?", re.IGNORECASE)
    least = -LARGEST_NUMBER if signed and zero else SMALLEST_SIZE

    def read(node: Node) -> float:
        # Large plans hold tens of thousands of these.
        if type(node.value) in (int, float) and least <= node.value <= LARGEST_NUMBER:
            return float(node.value)
        found = pattern.fullmatch(text(node).strip())
        if not found:
            node.fail(f"is {node.shown}, not a plain number.", "Write a number such as 2.5.")
        value = to_number(node, found[1], signed)
        if value < SMALLEST_SIZE and not zero:
            node.fail(f"is {value:g}.", f"Give a value of {SMALLEST_SIZE:f} or more, or remove it.")
        return value

    return Reader(read, {"type": ["number", "string"]})


METRES = "m|met(?:re|er)s?"
length = number(METRES, zero=False)


def whole(least: int = 0, most: int = 10**9) -> Reader[int]:
    amount = number(signed=least < 0)

    def read(node: Node) -> int:
        exact = type(node.value) is int and node.value >= 0
        value = node.value if exact else amount(node)
        if value != int(value) or not least <= value <= most:
            node.fail(f"is {node.shown}.", f"Give a whole number from {least:,} to {most:,}.")
        return int(value)

    return Reader(read, {"type": "integer", "minimum": least, "maximum": most})
