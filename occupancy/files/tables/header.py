"""Finds where a table starts: below any title, with or without a header."""

import re
from statistics import median_low

import numpy as np

from occupancy.files.headings import COUNT_NAMES, DATE_NAMES, PERSON_NAMES, ROOM_NAMES, TIME_NAMES
from occupancy.files.tables.column import is_missing
from occupancy.files.tables.numbers import is_number
from occupancy.files.tables.spellings import looks_like_time

FAMILIAR = frozenset((*PERSON_NAMES, *ROOM_NAMES, *TIME_NAMES, *DATE_NAMES, *COUNT_NAMES))
SAMPLE_ROWS = 60
SAMPLE_COLUMNS = 200
UNIT = re.compile(
    r"[(\[].*[)\]]|[dmyhs]{1,4}([-/.: t]+[dmyhs]{1,4})+|hhmm|ppm|%\w*|°\w|s|min|h|#|-|utc|units?"
    r"|c|f|24 ?h|pers\.?|yy(yy)?|mm|dd|ww?|hh"
    r"|(people|persons|pax|counts?|n|no\.?|number|visitors|cases)?(\s*(/|per )\s*\w+)?",
    re.IGNORECASE,
)
EMPTY, TEXT, NUMERAL, TIME = range(4)


def find_start(cells: np.ndarray) -> tuple[int, bool]:
    """The first row of the table, and whether that row is a header."""
    sample = cells[:SAMPLE_ROWS, :SAMPLE_COLUMNS]
    kinds = np.array([[_kind(cell) for cell in row] for row in sample])
    body = kinds[len(kinds) // 2 :]
    body = body[(body >= NUMERAL).any(axis=1).argmax() :]
    usual = np.array([_usual(column) for column in body.T])
    # Columns of numbers and times show where the data begin: their headings are of another kind.
    valued = usual >= NUMERAL
    misfits = ((kinds != usual) & (kinds != EMPTY))[:, valued].sum(axis=1)
    fits = (kinds == usual)[:, valued].sum(axis=1)
    filled = (sample != "").sum(axis=1)
    width = median_low(filled[len(filled) // 2 :].tolist())
    full = _full_rows(sample, filled >= min(width, max(2, width // 2 + 1)))
    is_data = (filled >= width) & (fits > 0) & (misfits == 0)
    first_data = is_data.argmax() if is_data.any() else len(sample)
    above = [row for row in full if row < first_data and misfits[row]]

    def merit(row: int) -> tuple[int, ...]:
        words = sample[row][kinds[row] == TEXT]
        familiar = sum(word.lower() in FAMILIAR for word in words)
        # Only in a narrow table can a title be as wide as the header.
        return not fits[row], len(words), familiar, row if width <= 2 else -row

    if above:
        return max(above, key=merit), True
    if valued.any():
        return int(np.argmax(fits > 0)), False
    return full[0], not _recurs(cells, full[0])


def whole_header(cells: np.ndarray, row: int) -> tuple[int, int, np.ndarray]:
    """The first and last rows of a header that has doors above it or units below, and its text."""
    first = last = row
    if row and _heads(cells[row - 1], cells[row]):
        first -= 1
    body = cells[row + 2 : row + SAMPLE_ROWS, :SAMPLE_COLUMNS]
    while last + 2 < len(cells) and last < row + 2 and _is_subheading(cells[last + 1], body):
        last += 1
    headings = cells[first]
    for lower in cells[first + 1 : last + 1]:
        if is_units(lower):
            joined = with_units(headings, lower)
        elif is_units(headings):
            joined = with_units(lower, headings)
        else:
            # A merged cell leaves the rest of its columns empty.
            above = np.maximum.accumulate(np.where(headings != "", np.arange(len(lower)), 0))
            spread = np.where(lower != "", headings[above], headings)
            joined = [f"{a} {b}".strip() for a, b in zip(spread, lower, strict=True)]
        headings = np.array(joined, dtype=object)
    return first, last, headings


def with_units(headings: np.ndarray, row: np.ndarray) -> list[str]:
    units = [cell.strip("()[]-") for cell in row]
    return [f"{a} ({b})" if a and b else a or b for a, b in zip(headings, units, strict=True)]


def is_units(row: np.ndarray) -> bool:
    return all(UNIT.fullmatch(cell) for cell in row)


def _heads(upper: np.ndarray, header: np.ndarray) -> bool:
    """Whether a row is the top of the header, and not a title."""
    named = header[header != ""]
    if is_units(header):
        return (upper != "").sum() >= max(len(named), 2)
    incomplete = len(set(named)) < len(named) or ((header == "") & (upper != "")).any()
    return bool(incomplete and (upper[1:] != "").any())


def _is_subheading(row: np.ndarray, body: np.ndarray) -> bool:
    """Words or times, and some of them above numbers."""
    kinds = [_kind(cell) for cell in row[:SAMPLE_COLUMNS]]
    if NUMERAL in kinds:
        return False
    below = [_usual(np.array([_kind(cell) for cell in column])) for column in body.T]
    if (TIME, TIME) in zip(kinds, below, strict=True):
        return False
    over = {usual for kind, usual in zip(kinds, below, strict=True) if kind != EMPTY}
    return NUMERAL in over and (TIME in below or is_units(row) or kinds.count(TIME) > 1)


def _kind(cell: str) -> int:
    if is_missing(cell):
        return EMPTY
    if is_number(cell):
        return NUMERAL
    return TIME if looks_like_time(cell) else TEXT


def _usual(kinds: np.ndarray) -> int:
    """A column with any text in it, such as rooms 101, 102 and "hall", is one of names."""
    filled = kinds[kinds != EMPTY]
    if not filled.size or (filled == TEXT).sum() > filled.size // 10:
        return TEXT
    return int(np.bincount(filled).argmax())


def _full_rows(sample: np.ndarray, wide: np.ndarray) -> list[int]:
    """Rows about as wide as the table, which titles are not, and without comments."""
    full = np.flatnonzero(wide).tolist()
    return [row for row in full if not sample[row, 0].startswith("# ")] or full


def _recurs(cells: np.ndarray, row: int) -> bool:
    """In a table of names alone, a first row whose names come again below is data."""
    same = (cells[row + 1 :] == cells[row]) & (cells[row] != "")
    repeated_header = same.sum(axis=1) == (cells[row] != "").sum()
    return bool(same[~repeated_header].any())
