"""Gives a table of door counts one row for each time, however it was laid out."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from occupancy.errors import InputError, listed
from occupancy.files.door_counts.long_tables import averaged
from occupancy.files.door_counts.stamps import CLOCK_RANGE, weekday_of
from occupancy.files.door_counts.words import KEEP, TOTAL_WORDS, has_word
from occupancy.files.tables import Table
from occupancy.files.tables.calendar import each_distinct
from occupancy.files.tables.grid import MAX_ROWS
from occupancy.files.tables.header import is_units, with_units
from occupancy.files.tables.rows import leaving_out, without_totals
from occupancy.files.tables.spellings import looks_like_time, match_time
from occupancy.model.arrivals import DoorCounts

NOTE_WORDS = {"note", "notes", "comment", "comments", "remark", "remarks"}
BARE_HOUR = re.compile(r"(?:h|hour ?)?(\d\d?)|(\d\d?[0-5]\d)", re.IGNORECASE)
FEWEST_BARE_HOURS = 3
WITH_UNIT = re.compile(r"(.+) (\(\D+\))")
# Beside words, "18-24" and "2a" are likelier to be ages and doors.
CLEAR_CLOCK = re.compile(r"(?i)(:\d\d|[ap]\.?m\.?)$")


def tidy(
    table: Table, keys: DoorCounts, warnings: list[str], said: list[str]
) -> tuple[Table, int | None]:
    """The table, and the number of its days if they have been averaged already."""
    table = _with_header_of_hours(table)
    notes = [column for column in table.columns if has_word(column, NOTE_WORDS)]
    table = without_totals(table, warnings, notes, keys.keep or (), KEEP)
    table = _without_text_rows(table, warnings)
    across, name = _headings_across(table)
    if len(across) < 2:
        table = _stacked(table) or _with_weekdays_apart(table)
        return _without_untimed_rows(table, warnings), None
    table = _without_columns_of_totals(table, across, warnings)
    is_plain = name == "time" and len({part.what for part in across.values()}) == 1
    short = averaged(table, list(across), keys, said) if is_plain else None
    table = _unfolded(short.table if short else table, across, name)
    return _without_untimed_rows(table, warnings), short.days if short else None


def _with_weekdays_apart(table: Table) -> Table:
    """ "Mon 08:00" becomes two columns."""
    for column in table.columns:
        parts = [cell.replace(",", " ").split(None, 1) for cell in table.sample(column)]
        if parts and all(
            len(p) == 2 and weekday_of(p[0]) is not None and _is_clock(p[1]) for p in parts
        ):
            days, _, times = each_distinct(table.text(column), lambda c: c.partition(" "), object).T
            days = each_distinct(days, lambda day: day.rstrip(","), object)
            return table.replacing([column], {f"{column} (day)": days, column: times})
    return table


def _is_clock(text: str) -> bool:
    return bool((found := match_time(text)) and "year" not in found.groupdict())


def _without_untimed_rows(table: Table, warnings: list[str]) -> Table:
    """Among rows with clock times, one without is a total that has no label."""
    for column in table.columns:
        if table.holds_times(column) and any(":" in cell for cell in table.sample(column)):
            blank = table.text(column) == ""
            if 2 * blank.sum() < len(table):
                return leaving_out(table, blank, "rows with no time", warnings)
            break
    return table


def _with_header_of_hours(table: Table) -> Table:
    """The headings 8, 9, 10 pass for a row of counts."""
    first = tuple(table.cells[0])
    times = [cell for cell in first if re.fullmatch("[0-9]{1,4}", cell)]
    minutes = [int(t) * 60 if len(t) < 3 else int(t[:-2]) * 60 + int(t[-2:]) for t in times]
    steps = np.diff(minutes) % (24 * 60)
    in_order = len(times) >= FEWEST_BARE_HOURS and np.isin(steps, (5, 10, 15, 30, 60)).all()
    is_label = not any(looks_like_time(cell) or weekday_of(cell) is not None for cell in first)
    if table.has_header or len(table) < 2 or not (in_order and is_label):
        return table
    rows = 2 if len(table) > 2 and is_units(table.cells[1]) else 1
    headings = tuple(with_units(*table.cells[:2])) if rows == 2 else first
    return replace(table.where(np.arange(rows, len(table))), columns=headings, has_header=True)


def _without_text_rows(table: Table, warnings: list[str]) -> Table:
    """A line of text among the rows, or below them."""
    if len(table.columns) == 1:
        return table
    alone = (table.cells[:, 1:] == "").all(axis=1)
    alone[alone] = [c[:1].isalpha() and not looks_like_time(c) for c in table.cells[alone, 0]]
    return leaving_out(table, alone, "lines of text", warnings)


class Across(NamedTuple):
    """A heading such as "08:00", "08:00 in" or "Monday (people)"."""

    when: str
    what: str = ""


def _headings_across(table: Table) -> tuple[dict[str, Across], str]:
    """The columns that are headed by a time or a day, and which of the two they are."""
    parts = {column: _parts_of(column) for column in table.columns}
    # Words beside a time come again beside others, as "Sun deck" does not.
    often = Counter(part.what for part in parts.values())
    parts = {column: part for column, part in parts.items() if often[part.what] > 1}
    days = {c: p for c, p in parts.items() if _is_day(p.when)}
    hours = {
        c: p
        for c, p in parts.items()
        if c not in days and (match_time(p.when) or CLOCK_RANGE.fullmatch(p.when))
    }
    bare = {
        c: Across(m[1] or m[2], p.what)
        for c, p in parts.items()
        if (m := BARE_HOUR.fullmatch(p.when))
    }
    has_clock = any(
        table.holds_times(c) and (np.nan_to_num(table.glance(c).wall) % 86400).any()
        for c in table.columns
    )
    if len(hours) < 2 and len(bare) >= FEWEST_BARE_HOURS and not has_clock:
        hours = bare
    return (hours, "time") if len(hours) >= 2 else (days, "day")


def _is_day(text: str) -> bool:
    found = match_time(text)
    return bool(found and "year" in found.groupdict()) or weekday_of(text) is not None


def _parts_of(heading: str) -> Across:
    if found := WITH_UNIT.fullmatch(heading):
        return Across(*found.groups())
    words = heading.split()
    for length in range(len(words), 0, -1):
        for when, what in ((words[:length], words[length:]), (words[-length:], words[:-length])):
            text = " ".join(when)
            is_clock = CLEAR_CLOCK.search(text) and (_is_clock(text) or CLOCK_RANGE.fullmatch(text))
            if is_clock or _is_day(text):
                return Across(text, " ".join(what))
    return Across(heading)


def _without_columns_of_totals(
    table: Table, across: dict[str, Across], warnings: list[str]
) -> Table:
    totals = [
        c
        for c in table.columns
        if c not in across and has_word(c, TOTAL_WORDS | {"average", "mean", "avg"})
    ]
    if not totals:
        return table
    warnings.append(f"{table.source}: the totals in {listed(totals)} were left out.")
    return table.replacing(totals, {})


def _unfolded(table: Table, across: dict[str, Across], name: str) -> Table:
    """Hours or days across the page become a column, beside one for each thing counted."""
    whats = list(dict.fromkeys(part.what for part in across.values()))
    headed = {what: [c for c, part in across.items() if part.what == what] for what in whats}
    whens = [across[column].when for column in headed[whats[0]]]
    if any([across[column].when for column in own] != whens for own in headed.values()):
        raise InputError(
            f"{listed(whats)} do not stand under the same times.",
            "Give each a column for every time, or rows of its own.",
            table.place(),
        )
    if len(table) * len(whens) > MAX_ROWS:
        raise InputError(
            f"the table is past the limit of {MAX_ROWS:,} counts across the page.",
            "Keep fewer days, or give plain counts with one row for each door and date.",
            table.place(),
        )
    kept = [column for column in table.columns if column not in across]
    added = [name, *(f"count {what}".strip() for what in whats)]
    cells = np.empty((len(table) * len(whens), len(kept) + len(added)), dtype=object)
    for position, column in enumerate(kept):
        cells[:, position] = np.repeat(table.text(column), len(whens))
    cells[:, len(kept)] = np.tile(np.array(whens, dtype=object), len(table))
    for position, own in enumerate(headed.values(), len(kept) + 1):
        cells[:, position] = table.cells[:, [*map(table.columns.index, own)]].ravel()
    added = [f"{new} (across)" if new in kept else new for new in added]
    lines = np.repeat(table.lines, len(whens))
    return replace(table, columns=(*kept, *added), cells=cells, lines=lines)


def _stacked(table: Table) -> Table | None:
    """Doors side by side, each with a column of times of its own, go one below another."""
    timed = [index for index, column in enumerate(table.columns) if table.holds_times(column)]
    # Of a date and a time together, the last leads the counts.
    leads = [i for i in timed[::-1] if i + 1 not in timed and i + 1 < len(table.columns)][::-1]
    if len(leads) < 2 or not all(table.is_numeric(table.columns[i + 1]) for i in leads):
        return None
    width = leads[1] - leads[0]
    start = len(table.columns) - width * len(leads)
    sorts = {table.glance(table.columns[index]).kind for index in leads}
    if start < 0 or start > leads[0] or len(sorts) > 1 or (np.diff(leads) != width).any():
        return None
    blocks = []
    for block, lead in enumerate(leads):
        own = table.cells[:, start + block * width : start + (block + 1) * width]
        door = np.full((len(table), 1), table.columns[lead + 1], dtype=object)
        blocks.append(np.hstack([table.cells[:, :start], own, door]))
    names = (*table.columns[: start + width], "door (across)")
    lines = np.tile(table.lines, len(leads))
    whole = replace(table, columns=names, cells=np.vstack(blocks), lines=lines)
    return whole.where((whole.cells[:, leads[0] : leads[0] + 2] != "").any(axis=1))
