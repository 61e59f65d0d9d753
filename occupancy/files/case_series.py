"""Reads case counts from a table with one row, or one column, for each day or week."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from occupancy.errors import InputError, Place, listed, suggest
from occupancy.files.tables import Table, read_table
from occupancy.files.tables.calendar import (
    END_WORDS,
    START_WORDS,
    WEEK,
    WEEK_WORDS,
    YEAR_WORDS,
    Dated,
    is_week_of_year,
    with_plain_dates,
)
from occupancy.files.tables.column import is_missing
from occupancy.files.tables.rows import matching_rows, without_totals
from occupancy.files.tables.spellings import looks_like_time
from occupancy.files.tables.table import words_of
from occupancy.files.tables.times import DAY

CASE_NAMES = ("cases", "confirmed", "new cases", "casos", "confirmados", "cas", "count")
RECOVERED_NAMES = ("recovered", "recoveries", "recuperados")
DEATH_NAMES = ("deaths", "dead", "deceased", "fallecidos", "muertes")
# A header with this many dates belongs to a table with one column for each date.
WIDE_FROM = 3
IS_RATE = re.compile(r"(?i)%|percent|100[ ,._]?000|100 ?k|per[ _]?(1[ ,.]?000|million|capita)")
MAX_SPAN_DAYS = 40_000
# What a date or a number says of its week; or that rows a week apart hold only their own day.
WEEKS = STARTING, ENDING, ISO, EPI, SINGLE_DAYS = ("starting", "ending", "iso", "epi", "none")
Names = str | Sequence[str] | None


@dataclass(frozen=True)
class Columns:
    """Where in a table the counts are. Several names for one series are summed."""

    cases: Names = None
    removed: Names = None
    deaths: Names = None
    time: str | None = None
    where: Mapping[str, str] = field(default_factory=dict)
    dates: str | None = None
    decimal: str | None = None
    weeks: str | None = None


@dataclass(frozen=True)
class CaseSeries:
    """Each series has one value a day from `start` on, and NaN where the table gives none.

    A value stands on the last day that it covers. `span` is how many that is, if the table says.
    """

    source: str
    start: np.datetime64 | None
    values: dict[str, np.ndarray]
    columns: dict[str, tuple[str, ...]]
    warnings: tuple[str, ...]
    asked: Columns
    span: int | None = None
    unused: tuple[str, ...] = ()


def read_case_series(cases: Any, columns: Columns, needs_removed: bool = False) -> CaseSeries:
    """`cases` is a path, a pandas frame or series, or a list of numbers."""
    if columns.weeks not in (None, *WEEKS):
        raise InputError(f'weeks cannot be "{columns.weeks}".', suggest(str(columns.weeks), WEEKS))
    if isinstance(cases, str | Path):
        table = read_table(cases)
    else:
        table, columns = _from_memory(cases), replace(columns, decimal=columns.decimal or ".")
    table = matching_rows(table, columns.where)
    notes = list(table.warnings)
    lines: dict[str, int] = {}
    if sum(map(_is_date, table.columns)) >= WIDE_FROM:
        table, lines = _transposed(table)
        # The rows that were picked out are the series, unless they are different series.
        several = columns.removed or columns.deaths or needs_removed
        if columns.where and not columns.cases and not several:
            columns = replace(columns, cases=tuple(lines))
    else:
        table = without_totals(table, notes, way_back="--where picks them instead.")
    table, time, weeks = _calendar(table, columns)
    chosen = _series_columns(table, columns, time, needs_removed)
    start, days = _days(table, time, columns, notes)
    span = 1 if columns.weeks == SINGLE_DAYS and not weeks else None
    if columns.weeks in ((STARTING, ENDING, SINGLE_DAYS) if weeks else (ISO, EPI)) or (
        columns.weeks in (STARTING, ENDING) and (start is None or (days % WEEK).any())
    ):
        raise InputError(
            f"--weeks {columns.weeks} does not fit the times in the table.",
            "Numbered weeks are iso or epi. Dates a week apart are starting, ending or none.",
            table.place(),
        )
    if start is not None and not span:
        start, days, span = _to_last_days(table, time[0], start, days, weeks, columns.weeks, notes)
    if weeks and not weeks.has_year:
        start = None
    used = {*time, *map(table.named, set(columns.where) & set(table.columns))}
    used.update(*chosen.values())
    unused = tuple(name for name in table.columns if name not in used and table.is_numeric(name))
    for name in filter(IS_RATE.search, chosen["cases"]):
        notes.append(
            f'{table.source}: "{name}" seems to hold a rate, but is fitted as a count of people. '
            "Give counts, or as --population the number that the rate is per."
        )
    values = {}
    for series, names in chosen.items():
        values[series] = np.full(days.max() + 1, np.nan)
        values[series][days] = sum(_numbers(table, n, lines.get(n), columns) for n in names)
    return CaseSeries(table.source, start, values, chosen, tuple(notes), columns, span, unused)


def _is_date(heading: str) -> bool:
    return looks_like_time(heading) or is_week_of_year(heading)


def _calendar(table: Table, columns: Columns) -> tuple[Table, tuple[str, ...], Dated | None]:
    """The table with plain dates, their column, and the weeks or months that they were."""
    counts = (columns.cases, columns.removed, columns.deaths)
    taken = {name for names in counts if names for name in _named(table, names)}
    among = [name for name in table.columns if name not in taken]
    if columns.time:
        named = table.all_named(columns.time)
        among = [name for name in among if name in named or YEAR_WORDS & set(words_of(name))]
    if dated := with_plain_dates(table, among, {ISO: False, EPI: True}.get(columns.weeks or "")):
        return dated.table, (dated.column,), dated if dated.days else None
    return table, _time_column(table, columns), None


def _to_last_days(
    table: Table,
    time: str,
    start: np.datetime64,
    days: np.ndarray,
    weeks: Dated | None,
    stated: str | None,
    notes: list[str],
) -> tuple[np.datetime64, np.ndarray, int | None]:
    """Moves a row that is dated by the first day of its week or month to the last."""
    dates = start + days.astype("timedelta64[D]")
    months = dates.astype("datetime64[M]")
    if len(days) > 1 and (months.astype("datetime64[D]") == dates).all():
        after = (months + np.timedelta64(1, "M")).astype("datetime64[D]")
        return (
            start,
            (after - start).astype(int) - 1,
            int((after - dates)[days.argmin()].astype(int)),
        )
    heading = {"week", stated} if stated else set(words_of(time))
    if weeks:
        return start, days + WEEK - 1, WEEK
    if (days % WEEK).any() or not heading & (WEEK_WORDS | START_WORDS - {"of"}):
        return start, days, None
    begins = bool(heading & START_WORDS) and not heading & END_WORDS
    if not heading & (START_WORDS | END_WORDS):
        begins = pd.Timestamp(start).day_name() in ("Monday", "Sunday")
        which = "first" if begins else "last"
        notes.append(
            f'{table.source}: each date in "{time}" was taken for the {which} '
            "day of its week. --weeks starting or --weeks ending settles that."
        )
    return start - np.timedelta64(0 if begins else WEEK - 1, "D"), days + WEEK - 1, WEEK


def _from_memory(cases: Any) -> Table:
    try:
        frame = pd.DataFrame(cases)
    except (ValueError, TypeError):
        frame = pd.DataFrame()
    if frame.empty:
        raise InputError(
            "cases holds no counts.", "Give a path, a pandas frame or series, or a list of numbers."
        )
    if list(frame.columns) == [0]:
        frame.columns = ["cases"]
    if frame.index.name or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.astype(object).where(frame.notna(), "").map(str).to_numpy(dtype=object)
    return Table("cases", tuple(map(str, frame.columns)), cells, np.arange(1, len(frame) + 1))


def _transposed(table: Table) -> tuple[Table, dict[str, int]]:
    """One row for each date and a column for each former row, with the lines of those rows."""
    dated = np.array([_is_date(name) for name in table.columns])
    labels = [
        table.text(name)
        for name, is_date in zip(table.columns, dated, strict=True)
        if not is_date and not table.is_numeric(name)
    ]
    telling = [cells for cells in labels if len(set(cells)) > 1] or labels
    lines: dict[str, int] = {}
    for row, line in enumerate(table.lines):
        name = " / ".join(cells[row] for cells in telling if cells[row])
        lines[name if name and name not in ("date", *lines) else f"line {line}"] = int(line)
    cells = np.vstack([np.array(table.columns, dtype=object), table.cells])[:, dated].T
    header_lines = np.full(len(cells), max(1, table.lines[0] - 1))
    return replace(table, columns=("date", *lines), cells=cells, lines=header_lines), lines


def _time_column(table: Table, columns: Columns) -> tuple[str, ...]:
    try:
        return table.find_time(columns.time)
    except InputError:
        if columns.time is not None or any(map(table.holds_times, table.columns)):
            raise
        return ()


def _series_columns(
    table: Table, columns: Columns, time: tuple[str, ...], needs_removed: bool
) -> dict[str, tuple[str, ...]]:
    asked = {"cases": columns.cases, "removed": columns.removed, "deaths": columns.deaths}
    chosen = {series: _named(table, names) for series, names in asked.items() if names}
    if needs_removed and "removed" not in chosen:
        chosen["removed"] = _guess_removed(table)
    if "cases" not in chosen:
        taken = {*time, *(name for names in chosen.values() for name in names)}
        numeric = [name for name in table.columns if name not in taken and table.is_numeric(name)]
        others = [name for name in table.columns if name not in numeric]
        guess = numeric[0] if len(numeric) == 1 else table.guess(CASE_NAMES, others)
        if guess is None:
            raise table.cannot_tell("the counts of cases", "--column")
        chosen["cases"] = (guess,)
    return chosen


def _named(table: Table, names: str | Sequence[str]) -> tuple[str, ...]:
    found = table.all_named(names) if isinstance(names, str) else tuple(map(table.named, names))
    if len(set(found)) < len(found):
        raise InputError(f"{listed(found)} names a column twice.", "Name each once.", table.place())
    return found


def _guess_removed(table: Table) -> tuple[str, ...]:
    if removed := table.guess(["removed"]):
        return (removed,)
    recovered, deaths = table.guess(RECOVERED_NAMES), table.guess(DEATH_NAMES)
    if recovered is None:
        raise table.cannot_tell("the removed (recovered or dead) cases", "--removed")
    return (recovered, deaths) if deaths else (recovered,)


def _days(
    table: Table, time: tuple[str, ...], columns: Columns, notes: list[str]
) -> tuple[np.datetime64 | None, np.ndarray]:
    """The first date if there are dates, and the days from the first one to each row."""
    if not time:
        notes.append(f"{table.source} has no dates, so its rows were taken as consecutive days.")
        days, start = np.arange(len(table), dtype=float), None
    else:
        times = table.times(time, columns.dates, columns.decimal)
        days = times.wall if times.kind == "number" else times.wall / DAY
        start = times.days.min() if times.kind == "date" else None
        days = days - days.min() if start is None else np.floor(days) - np.floor(days.min())
        _check_one_row_a_day(table, time[0], days)
    if days.max() >= MAX_SPAN_DAYS:
        raise InputError(
            f"the rows span more than {MAX_SPAN_DAYS:,} days.",
            "Correct the first or last date, or keep only the rows that you need.",
            table.place(int(days.argmax())),
        )
    return start, days.astype(int)


def _check_one_row_a_day(table: Table, time: str, days: np.ndarray) -> None:
    if (partial := days % 1 != 0).any():
        raise table.error(time, int(partial.argmax()), "is not a whole day", "Give daily counts.")
    if (repeated := pd.Series(days).duplicated().to_numpy()).any():
        raise table.error(
            time,
            int(repeated.argmax()),
            "is a day that an earlier row has too",
            "Keep one row for each day, or pick one place's rows with --where COLUMN=VALUE.",
        )


def _numbers(table: Table, name: str, line: int | None, columns: Columns) -> np.ndarray:
    if line is not None:
        table = replace(table, lines=np.full(len(table), line))
    if all(map(is_missing, table.text(name))):
        raise InputError(f'the column "{name}" is empty.', "Name another.", Place(table.source))
    return table.numbers(name, columns.decimal, counts=True, blanks=True)
