"""One column of text, and the means to read a million cells without a loop over them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from occupancy.errors import InputError, Place

MISSING = frozenset(("", "-", "–", "—", "?", "na", "n/a", "#n/a", "nan", "nat", "null", "none"))
DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
QUOTED_LENGTH = 60


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def as_seen(name: str) -> str:
    """A name without the characters that cannot be seen, and with plain spaces."""
    if not name.isascii():
        name = "".join(sign for sign in name if unicodedata.category(sign) != "Cf")
        name = unicodedata.normalize("NFC", re.sub("[\ufe00-\ufe0f]", "", name))
    return " ".join(name.split())


def case_warning(names: Iterable[str], source: str) -> list[str]:
    """For distinct names of people. Identifiers may differ in case alone, so none are merged."""
    seen: dict[str, str] = {}
    for name in names:
        if (first := seen.setdefault(name.casefold(), name)) != name:
            return [f'{source}: "{first}" and "{name}" were taken to be two people.']
    return []


@dataclass(frozen=True)
class Column:
    name: str
    cells: np.ndarray
    lines: np.ndarray
    source: str

    def distinct(self) -> tuple[np.ndarray, "Column"]:
        """A number for each cell's text, and the column with each text only where it first is."""
        codes, texts = pd.factorize(self.cells)
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return codes, Column(self.name, texts, self.lines[firsts], self.source)

    def shapes(self) -> Iterator[tuple[str, np.ndarray]]:
        """The filled cells' rows, grouped by their text with every digit made 0.

        A column has few shapes, so each is parsed once and its rows are then read together.
        """
        joined = "\0".join(self.cells).translate(DIGITS_TO_ZERO)
        codes, shapes = pd.factorize(np.array(joined.split("\0"), dtype=object))
        order = np.argsort(codes, kind="stable")
        ends = np.cumsum(np.bincount(codes))
        for shape, start, end in zip(shapes, np.r_[0, ends[:-1]], ends, strict=True):
            if not is_missing(shape):
                yield shape, order[start:end]

    def error(self, row: int, fault: str, fix: str) -> InputError:
        cell = self.cells[row]
        shown = cell if len(cell) <= QUOTED_LENGTH else f"{cell[:QUOTED_LENGTH]}…"
        return InputError(
            f'"{shown}" in the column "{self.name}" {fault}.',
            fix,
            Place(self.source, int(self.lines[row])),
        )

    def require(self, values: np.ndarray) -> None:
        """Refuse the first cell that gave no value."""
        if (absent := np.flatnonzero(np.isnan(values))).size:
            raise InputError(
                f'the column "{self.name}" has no value here.',
                "Fill it in, or remove the row.",
                Place(self.source, int(self.lines[absent[0]])),
            )
