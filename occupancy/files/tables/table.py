"""A table of text whose columns can be found by name and read as numbers or times."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Self

import numpy as np

from occupancy.errors import InputError, Place, listed, suggest
from occupancy.files.headings import DATE_NAMES, TIME_NAMES
from occupancy.files.tables import numbers
from occupancy.files.tables.column import Column, is_missing
from occupancy.files.tables.counted_times import counted_times
from occupancy.files.tables.spellings import looks_like_time, unaccented
from occupancy.files.tables.times import DAY, Times, named_order, parse_times

SAMPLE_CELLS = 200


@dataclass(frozen=True)
class Table:
    """`cells` holds trimmed text, and `lines` the line of the file that each row is on.

    A table without a header has the columns "column 1", "column 2" and so on.
    """

    source: str
    columns: tuple[str, ...]
    cells: np.ndarray
    lines: np.ndarray
    has_header: bool = True
    warnings: tuple[str, ...] = ()
    # The decimal mark that the format implies, if it does.
    usual_mark: str | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int | None = None) -> Place:
        return Place(self.source, None if row is None else int(self.lines[row]))

    def where(self, rows: np.ndarray) -> Self:
        """The table with only some rows, given by a mask or by their indices."""
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def replacing(self, old: Collection[str], new: Mapping[str, np.ndarray]) -> Self:
        """The table with new columns in the place of the first of some old ones."""
        first = min(map(self.columns.index, old))
        kept = [(name, self.text(name)) for name in self.columns if name not in old]
        columns = dict([*kept[:first], *new.items(), *kept[first:]])
        return replace(self, columns=tuple(columns), cells=np.column_stack([*columns.values()]))

    def named(self, name: str) -> str:
        """The column of this name, in any letter case, or at this position, counted from 1."""
        if name in self.columns:
            return name
        if same := [column for column in self.columns if _key(column) == _key(name)]:
            return same[0]
        if len(bare := [c for c in self.columns if _key(c.partition(" (")[0]) == _key(name)]) == 1:
            return bare[0]
        if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        raise InputError(f'there is no column "{name}".', suggest(name, self.columns), self.place())

    def all_named(self, names: str) -> tuple[str, ...]:
        """The columns in a list with commas."""
        parts = [names] if names in self.columns else names.split(",")
        return tuple(self.named(part.strip()) for part in parts)

    def guess(self, names: Iterable[str], without: Iterable[str | None] = ()) -> str | None:
        """The column with the earliest of these names, or else the only one with it as a word."""
        taken = set(without)
        free = [column for column in self.columns if column not in taken]
        keys = [_key(name) for name in names]
        for key in keys:
            if same := [column for column in free if _key(column) == key]:
                return same[0]
        for key in keys:
            if len(near := [column for column in free if key in words_of(column)]) == 1:
                return near[0]
        return None

    def find(
        self,
        name: str | None,
        guesses: Iterable[str],
        what: str,
        flag: str,
        without: Iterable[str | None] = (),
    ) -> str:
        """The named column, or else a guessed one, or else an error that asks for `flag`."""
        found = self.named(name) if name is not None else self.guess(guesses, without)
        if found is None:
            raise self.cannot_tell(what, flag)
        return found

    def cannot_tell(self, what: str, flag: str) -> InputError:
        return InputError(
            f"it is not clear which column holds {what}.",
            f"Name it with {flag}. The columns are {listed(self.columns)}.",
            self.place(),
        )

    def find_time(
        self, name: str | None = None, flag: str = "--time", without: Iterable[str | None] = ()
    ) -> tuple[str, ...]:
        """The column of times, or those of dates and of clock times if they stand apart."""
        taken = tuple(without)
        if name is not None:
            found = self.all_named(name)
        else:
            written = [c for c in self.columns if c not in taken and self.holds_times(c)]
            clocks = [column for column in written if self._holds_clocks(column)]
            only = clocks or written
            guess = self.guess(TIME_NAMES, taken) or self.guess(DATE_NAMES, taken)
            if len(only) == 1 and (guess is None or guess in written or not self.is_numeric(guess)):
                guess = guess if guess in only else only[0]
            if guess is None:
                raise self.cannot_tell("the time", flag)
            found = (guess,)
        return self._with_date(found[0]) if len(found) == 1 else found

    def holds_times(self, column: str) -> bool:
        """Whether the column starts with dates or times that are not plain numbers."""
        sample = self.sample(column)
        return not self.is_numeric(column) and 2 * sum(map(looks_like_time, sample)) > len(sample)

    def is_numeric(self, column: str) -> bool:
        """Whether the column starts with numbers, for the most part."""
        sample = self.sample(column)
        return 2 * sum(map(numbers.is_number, sample)) > len(sample)

    def text(self, column: str) -> np.ndarray:
        return self.cells[:, self.columns.index(column)]

    def error(self, column: str, row: int, fault: str, fix: str) -> InputError:
        """An error that quotes a cell and gives its line. `fault` reads like "is negative"."""
        return self._column(column).error(row, fault, fix)

    def numbers(
        self, column: str, decimal: str | None = None, *, counts: bool = False, blanks: bool = False
    ) -> np.ndarray:
        """The column as floats. Empty cells are refused, or with `blanks` are NaN.

        `counts` says that whole numbers are expected, so that 1,234 beside 987 is 1234.
        """
        codes, cells = self._column(column).distinct()
        mark = numbers.named_mark(decimal) if decimal else self._decimal_mark(cells, counts)
        values = numbers.parse_numbers(cells, mark)
        if not blanks:
            cells.require(values)
        return values[codes]

    def times(
        self,
        columns: str | Sequence[str],
        dates: str | None = None,
        decimal: str | None = None,
        *,
        blanks: bool = False,
    ) -> Times:
        """One column of times, or a column of dates and one of clock times, read together."""
        names = [columns] if isinstance(columns, str) else columns
        parts = [self._times(name, dates, decimal, blanks) for name in names]
        if len(parts) == 1:
            return parts[0]
        date, clock = sorted(parts, key=lambda part: part.kind != "date")[:2]
        if len(parts) > 2 or date.kind != "date" or clock.kind not in ("clock", "elapsed"):
            raise InputError(
                f"the columns {listed(names)} are not a date and a time of day.",
                "Name one column of times, or one of dates and one of clock times.",
                self.place(),
            )
        return Times("date", date.wall // DAY * DAY + clock.wall, clock.offset)

    def _times(self, column: str, dates: str | None, decimal: str | None, blanks: bool) -> Times:
        cells = self._column(column)
        order = named_order(dates) if dates else None
        if self.is_numeric(column):
            return counted_times(cells, self.numbers(column, decimal, blanks=blanks))
        times = parse_times(cells, order)
        if not blanks:
            cells.require(times.wall)
        return times

    def _column(self, name: str) -> Column:
        return Column(name, self.text(name), self.lines, self.source)

    def sample(self, column: str) -> list[str]:
        """The first cells of a column that are not empty."""
        filled = (cell for cell in self.text(column) if cell and not is_missing(cell))
        return list(islice(filled, SAMPLE_CELLS))

    def _holds_clocks(self, column: str) -> bool:
        return self.glance(column).kind in ("clock", "elapsed")

    def glance(self, column: str) -> Times:
        """The first times of a column, read only to see what sort they are."""
        head = self.where(np.arange(min(len(self), SAMPLE_CELLS)))
        for order in ("day-first", "month-first"):
            try:
                return head.times(column, order, blanks=True)
            except InputError:
                continue
        return Times("number", np.empty(0))

    def _with_date(self, time: str) -> tuple[str, ...]:
        if not self._holds_clocks(time):
            return (time,)
        named = self.guess(DATE_NAMES, (time,))
        others = [c for c in self.columns if c != time and (c == named or self.holds_times(c))]
        dated = [column for column in others if self.glance(column).kind == "date"]
        return (named if named in dated else dated[0], time) if dated else (time,)

    def _decimal_mark(self, column: Column, counts: bool) -> str:
        if mark := numbers.shown_mark(column.cells):
            return mark
        if (row := numbers.first_doubtful(column)) is None:
            return "."
        written = column.cells[row][-4]
        if counts and any(cell.isdigit() and cell != "0" for cell in column.cells):
            return numbers.OTHER_MARK[written]
        if written == self.usual_mark:
            return written
        if mark := numbers.shown_mark(self.cells[:SAMPLE_CELLS].ravel()):
            return mark
        raise column.error(row, "may have a decimal mark or mark thousands", numbers.DECIMAL_FIX)


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unaccented(name)) or name


def words_of(name: str) -> list[str]:
    """In lower case and without accents: "Door1In" has "door", "1" and "in"."""
    spaced = re.sub(r"(?<=[a-z\d])(?=[A-Z])|(?<=[A-Za-z]{3})(?=\d)", " ", name)
    return re.findall(r"[^\W_]+", unaccented(spaced))
