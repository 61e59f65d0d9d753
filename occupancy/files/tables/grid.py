"""The cells of a file as text, before anything is known of their meaning."""

import sys
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from occupancy.errors import InputError, Place

MAX_ROWS = 5_000_000
MAX_CELLS = 30_000_000
MAX_COLUMNS = 16_384


class Grid(NamedTuple):
    """The rows that hold anything, padded to one width, and the line each starts on."""

    cells: np.ndarray
    lines: np.ndarray


def gather(rows: Iterable[tuple[int, list[str]]], source: str) -> Grid:
    flat: list[str] = []
    widths, lines = [], []
    widest = 0
    for line, row in rows:
        if len(row) > MAX_COLUMNS:
            raise InputError(
                f"the row is past the limit of {MAX_COLUMNS:,} columns.",
                "Keep only the columns that you need.",
                Place(source, line),
            )
        # Names repeat in long logs; interning stores each once.
        cells = list(map(sys.intern, map(str.strip, row)))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            flat += cells
            widths.append(len(cells))
            lines.append(line)
            if len(cells) > widest or not len(lines) % 1000:
                widest = max(widest, len(cells))
                check_size(len(lines), len(lines) * widest, source)
    if not lines:
        raise InputError("the file is empty.", "Give a table with rows in it.", Place(source))
    grid = np.full((len(lines), widest), "", dtype=object)
    grid[np.arange(widest) < np.array(widths)[:, None]] = np.array(flat, dtype=object)
    return Grid(grid, np.array(lines))


def check_size(rows: int, cells: int, source: str) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(
            f"the table is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.",
            "Keep only the rows and columns that you need.",
            Place(source),
        )
