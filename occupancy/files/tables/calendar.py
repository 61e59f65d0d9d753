"""Dates that a table spreads over columns, or gives as weeks or months."""

import datetime
import re
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from occupancy.errors import InputError
from occupancy.files.tables.spellings import month_number
from occupancy.files.tables.table import Table, words_of

WEEK = 7
YEAR_WORDS = {"year", "yr", "yyyy", "jahr", "ano", "anio", "annee", "anno", "jaar", "isoyear"}
MONTH_WORDS = {"month", "mon", "mm", "monat", "mes", "mois", "mese", "maand"}
DAY_WORDS = {"day", "dd", "tag", "dia", "jour", "giorno", "dag", "mday", "mdate", "date"}
WEEK_WORDS = {
    *("week", "weeks", "weekly", "wk", "kw", "woche", "kalenderwoche", "meldewoche", "semana"),
    *("semaine", "settimana", "epiweek", "isoweek", "yearweek", "weeknumber", "weekno", "se"),
}
SUNDAY_WEEKS = {"epi", "epiweek", "mmwr", "epidemiological", "epidemiologica", "cdc", "se"}
START_WORDS = {"start", "starting", "starts", "begin", "beginning", "commencing", "from", "of"}
END_WORDS = {"end", "ending", "ends", "ended", "to", "until", "till", "bis", "hasta", "finish"}
MARK = r"(?P<mark>w|wk|kw|cw|ew|se?|(?:epi\s?)?week|woche|semana|semaine)\.?"
GAP = r"[\s,/_.-]*"
WEEK_SPELLINGS = tuple(
    re.compile(spelling, re.IGNORECASE)
    for spelling in (
        rf"(?P<year>(?:19|20)\d\d){GAP}(?:{MARK})?{GAP}(?P<week>\d\d?)(?:(?<=w\d\d)-[1-7])?",
        rf"(?:{MARK})?{GAP}(?P<week>\d{{1,3}})(?:(?:[\s,/_.-]+|\s+of\s+)(?P<year>\d{{4}}))?",
    )
)
# As a data frame with gaps writes its whole numbers.
WHOLE = re.compile(r"^(\d+)[.,]0+$")
DATE_RANGE = re.compile(r"(\d{4}-\d\d-\d\d)\s*(?:/|-|–|to)\s*(\d{4}-\d\d-\d\d)")
MONTH_SPELLINGS = (
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d\d)"),
    re.compile(r"(?P<month>\d\d?|[^\W\d_]{3,10})\.?[\s/-]+(?P<year>\d{4})"),
)
# Weeks with no year are counted from this Monday, only to have their order.
SOME_MONDAY = datetime.date(2001, 1, 1)


class Dated(NamedTuple):
    """A table whose `column` now has plain dates. Each is the first of `days`, if that is known."""

    table: Table
    column: str
    days: int | None = None
    has_year: bool = True


def each_distinct(
    cells: np.ndarray, read: Callable[[str], object], kind: type = float
) -> np.ndarray:
    """Reads each distinct cell once."""
    codes, distinct = pd.factorize(cells)
    return np.array([read(cell) for cell in distinct], dtype=kind)[codes]


def with_plain_dates(
    table: Table, among: Collection[str], from_sunday: bool | None = None
) -> Dated | None:
    """If these columns hold a date in parts, a week or a month, one column of dates for them."""
    for column in among:
        is_part = (YEAR_WORDS | MONTH_WORDS | DAY_WORDS | WEEK_WORDS) & set(words_of(column))
        if is_part and any(map(WHOLE.fullmatch, table.sample(column))):
            whole = each_distinct(table.text(column), lambda c: WHOLE.sub(r"\1", c), object)
            table = table.replacing([column], {column: whole})
    year, month, day = (_part(table, among, w) for w in (YEAR_WORDS, MONTH_WORDS, DAY_WORDS))
    if year and month and day:
        return _from_parts(table, year, month, day)
    if any(table.holds_times(c) and table.glance(c).kind == "date" for c in among):
        return None
    if day and not year and len(set(table.text(day))) > WEEK:
        return None
    for column in among:
        if dated := _from_weeks(table, column, year, from_sunday) or _from_ranges(table, column):
            return dated
    if year and month:
        return _from_parts(table, year, month, None)
    return next(filter(None, (_from_months(table, column) for column in among)), None)


def _part(table: Table, among: Collection[str], words: set[str]) -> str | None:
    for column in among:
        heading = set(words_of(column))
        if words & heading and not heading & WEEK_WORDS:
            sample = table.sample(column)
            named = words is MONTH_WORDS and all(map(month_number, sample))
            if sample and (named or all(re.fullmatch("[0-9]{1,4}", cell) for cell in sample)):
                return column
    return None


def _from_parts(table: Table, year: str, month: str, day: str | None) -> Dated:
    months = each_distinct(table.text(month), lambda c: str(month_number(c) or c), object)
    years = each_distinct(table.text(year), lambda c: f"20{c}" if len(c) == 2 else c, object)
    dates = years + "-" + months + "-" + (table.text(day) if day else "1")
    parts = [year, month, *filter(None, [day])]
    name = ", ".join(parts)
    return Dated(table.replacing(parts, {name: dates}), name)


def _from_months(table: Table, column: str) -> Dated | None:
    def first_day(cell: str) -> str | None:
        found = MONTH_SPELLINGS[0].fullmatch(cell) or MONTH_SPELLINGS[1].fullmatch(cell)
        month = found and (found["month"].isdigit() and int(found["month"]))
        month = found and (month or month_number(found["month"]))
        return f"{found['year']}-{month}-1" if found and month and int(month) <= 12 else None

    if not (sample := table.sample(column)) or not all(map(first_day, sample)):
        return None
    dates = each_distinct(table.text(column), lambda cell: first_day(cell) or cell, object)
    return Dated(table.replacing([column], {column: dates}), column)


def _from_ranges(table: Table, column: str) -> Dated | None:
    """Weeks as pandas writes them: 2024-01-01/2024-01-07."""
    ranges = [DATE_RANGE.fullmatch(cell) for cell in table.sample(column)]
    try:
        spans = {r and (pd.Timestamp(r[2]) - pd.Timestamp(r[1])).days + 1 for r in ranges}
    except ValueError:
        return None
    if spans != {WEEK}:
        return None
    dates = each_distinct(table.text(column), lambda cell: cell[:10], object)
    return Dated(table.replacing([column], {column: dates}), column, WEEK)


def is_week_of_year(text: str) -> bool:
    return bool((found := _match_week(text)) and found["mark"] and found["year"])


def _match_week(cell: str) -> re.Match[str] | None:
    return WEEK_SPELLINGS[0].fullmatch(cell) or WEEK_SPELLINGS[1].fullmatch(cell)


def _from_weeks(
    table: Table, column: str, year: str | None, from_sunday: bool | None
) -> Dated | None:
    heading, sample = set(words_of(column)), [_match_week(c) for c in table.sample(column)]
    weeks_seen = [found for found in sample if found]
    # "Weekly cases" holds counts, and the doors "S1" and "W2" are no weeks.
    headed = heading & (WEEK_WORDS - {"weekly"}) and not heading & {
        "per",
        "cases",
        "day",
        "total",
        "this",
        "last",
        "visitors",
        "count",
    }
    spelt = all(f["mark"] and (f["year"] or len(f["mark"]) > 1) for f in weeks_seen)
    if column == year or 2 * len(weeks_seen) <= len(sample) or not (headed or spelt):
        return None
    codes, distinct = pd.factorize(table.text(column))
    found = [_match_week(cell) for cell in distinct]
    weeks = np.array([int(f["week"]) if f else -1 for f in found])[codes]
    years = np.array([int(f["year"] or 0) if f else 0 for f in found])[codes]
    if year and not years.any():
        years = table.numbers(year).astype(int)
    has_year = bool(years.any())
    wrong = (weeks < has_year) | (has_year & ((weeks > 53) | (years < 1000) | (years > 9000)))
    if wrong.any():
        raise table.error(column, int(wrong.argmax()), "is not a week", "Write it like 2024-W05.")
    if years.min() == years.max():
        years = years + _new_years(weeks)
    if has_year:
        likely = (True, False) if heading & SUNDAY_WEEKS else (False, True)
        days = _first_days(
            table, column, years, weeks, likely if from_sunday is None else (from_sunday,)
        )
    else:
        lengths = 52 + (np.bincount(years - years.min(), weeks == 53) > 0)
        passed = (np.cumsum(lengths) - lengths)[years - years.min()]
        days = (SOME_MONDAY - datetime.date(1970, 1, 1)).days + WEEK * (passed + weeks - 1)
    dates = days.astype("datetime64[D]").astype(str).astype(object)
    used = [column, *filter(None, [year])]
    return Dated(table.replacing(used, {column: dates}), column, WEEK, has_year)


def _new_years(weeks: np.ndarray) -> np.ndarray:
    """The years that have passed at each row, where weeks run on from 52 to 1, or back."""
    steps = np.diff(weeks, prepend=weeks[0])
    ordinary = steps[np.abs(steps) < 26]
    turns = (steps < -45) if (ordinary >= 0).all() else (steps > 45) * -1 * (ordinary <= 0).all()
    return np.cumsum(turns)


def _first_days(
    table: Table, column: str, years: np.ndarray, weeks: np.ndarray, from_sunday: tuple[bool, ...]
) -> np.ndarray:
    """By ISO's weeks or those from Sunday: the first of the choices that fits the 53rd weeks."""

    def first_week(years: np.ndarray, shift: int) -> np.ndarray:
        # Week 1 holds 4 January, and 1970 began on a Thursday.
        fourth = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int) + 3
        return fourth - (fourth + 3 + shift) % WEEK

    readings = []
    for shift in map(int, from_sunday):
        days = first_week(years, shift) + WEEK * (weeks - 1)
        if (days < first_week(years + 1, shift)).all():
            readings.append(days)
    if not readings:
        raise InputError(
            f'"{column}" has a week 53 in a year of 52 weeks.',
            "Correct it, or give the date on which each week ends.",
            table.place(int((weeks == 53).argmax())),
        )
    return min(readings, key=lambda days: (np.diff(np.unique(days)) != WEEK).sum())
