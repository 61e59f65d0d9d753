"""When each row of a table of door counts is."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from occupancy.errors import InputError
from occupancy.files.door_counts.hours import Hours
from occupancy.files.headings import DATE_NAMES, TIME_NAMES
from occupancy.files.log_times import on_clock_of
from occupancy.files.tables import Table, Times
from occupancy.files.tables.calendar import (
    END_WORDS,
    WEEK,
    WEEK_WORDS,
    each_distinct,
    with_plain_dates,
)
from occupancy.files.tables.counted_times import unit_in
from occupancy.files.tables.directions import way_of
from occupancy.files.tables.spellings import unaccented
from occupancy.files.tables.table import words_of
from occupancy.files.tables.times import DAY, HOUR, MINUTE, DoubtfulDates
from occupancy.model.arrivals import DoorCounts

# English, Spanish, French, German, Portuguese, Italian and Dutch, without accents.
WEEKDAY_NAMES = (
    "monday lunes lundi montag segunda-feira lunedi maandag",
    "tuesday martes mardi dienstag terca-feira martedi dinsdag",
    "wednesday miercoles mercredi mittwoch quarta-feira mercoledi woensdag weds",
    "thursday jueves jeudi donnerstag quinta-feira giovedi donderdag",
    "friday viernes vendredi freitag sexta-feira venerdi vrijdag",
    "saturday sabado samedi samstag sabato zaterdag",
    "sunday domingo dimanche sonntag domenica zondag",
)
FIRST_MONDAY = 4  # 5 January 1970
CLOCK = r"\d\d?(?:[:.h]?\d\d){0,2}h?\s*(?:[ap]\.?m\.?)?"
CLOCK_RANGE = re.compile(rf"({CLOCK})\s*(?:-|–|—|to)\s*({CLOCK})", re.IGNORECASE)
Days = Literal["dates", "weekdays", "numbers", "nothing"]
LENGTH_WORDS = {"duration", "length", "minutes", "mins", "interval", "hours", "seconds"}
HALF_DAY = 12 * HOUR
# On a clock of twelve hours, a longer step from one row to the next means that they are unsorted.
LONGEST_STEP = 4 * HOUR
UNIT_FIX = 'Write times like 08:30, or put the unit in the heading: "time (min)".'


@dataclass(frozen=True)
class Stamps:
    """For each row, in seconds: what the clock showed, its offset, and the length if it is given.

    `days` says what tells days apart. With `whole_days`, rows have no time of day, and with
    `at_end` each is stamped when its interval ends.
    """

    columns: tuple[str, ...]
    days: Days
    wall: np.ndarray
    offset: np.ndarray
    length: np.ndarray
    whole_days: bool = False
    at_end: bool = False
    bare_clock: bool = False
    in_utc: bool = False

    def only(self, rows: np.ndarray) -> "Stamps":
        return replace(
            self, wall=self.wall[rows], offset=self.offset[rows], length=self.length[rows]
        )


def weekday_of(text: str) -> int | None:
    start = unaccented(text).rstrip(".") if len(text) < 20 else ""
    days = [n for n, names in enumerate(WEEKDAY_NAMES) if f" {start}" in f" {names}"]
    return days[0] if len(start) > 2 and len(days) == 1 else None


def read_stamps(
    table: Table, keys: DoorCounts, taken: Collection[str], said: list[str]
) -> tuple[Table, Stamps]:
    """The table comes back with one column for a date that was in parts."""
    end = table.named(keys.end) if keys.end else None
    named = table.all_named(keys.time) if keys.time else ()
    free = [column for column in table.columns if column not in (*taken, end)]
    dated = with_plain_dates(table, free)
    if dated:
        table = dated.table
        free = [column for column in table.columns if column not in (*taken, end)]
        named = tuple(dict.fromkeys(c if c in table.columns else dated.column for c in named))
    sorts = {column: _sort(table, column, column in named) for column in (*named, *free)}

    def of(*wanted: str | None) -> list[str]:
        return [column for column, sort in sorts.items() if sort in wanted]

    timed = of("moment", "clock", "range") or of("number")
    ends = [c for c in of("moment", "clock", "number") if _says_end(c) and c not in named]
    starts = [c for c in timed if c in named] or [c for c in named if sorts[c] == "number"]
    starts = starts or [column for column in timed if column not in ends]
    if len(starts) > 1 and not named:
        starts = _best_starts(table, starts, sorts)
    end = end or next(iter(ends), None)
    dates = of("date") or of("weekday") or of("day number")
    date = next((c for c in dates if c in named or not _says_end(c)), next(iter(dates), None))
    if not (starts or end or date):
        raise table.cannot_tell("the time", '"time:"')
    start = next(iter(starts), end)
    if start and sorts.get(start) == "moment":
        date = None
    elif start and date:
        table = _filled_down(table, date)
    used = tuple(dict.fromkeys([*starts, *filter(None, [end, date]), *of("weekday", "date")]))
    reader, zeros = _Reader(table, keys, said), np.zeros(len(table))
    days: Days = "nothing"
    midnights, length = zeros, zeros + np.nan
    if date:
        days, midnights = reader.days(date, sorts[date])
        days = "numbers" if dated and not dated.has_year else days
        is_week = sorts[date] == "date" and WEEK_WORDS & set(words_of(date))
        if (is_week or (dated and dated.days)) and (weekdays := of("weekday")):
            later = (reader.days(weekdays[0], "weekday")[1] - midnights) % (WEEK * DAY)
            midnights = midnights + later - WEEK * DAY * (_says_end(date) & (later > 0))
        elif is_week or (dated and dated.days):
            length = zeros + WEEK * DAY
    if start is None:
        at_end = _says_end(str(date)) and not of("weekday")
        return table, Stamps(used, days, midnights, zeros, length, True, at_end)
    times, length = reader.start_and_length(starts or [start], end if starts else None)
    if times.kind != "date":
        times = Times("date" if days == "dates" else "clock", midnights + times.wall, times.offset)
    else:
        days = "dates"
    sample = [cell.lower() for cell in table.sample(start)]
    is_unix = table.is_numeric(start) and all(re.fullmatch(r"1\d{9}(\d{3})*", c) for c in sample)
    in_utc = not keys.zone and (is_unix or all(cell.endswith(("z", "utc")) for cell in sample))
    if keys.zone:
        times = on_clock_of(keys.zone, times, '"zone:"')
    if not end and (
        lasting := _lengths(table, [c for c in of("number", None) if c not in used], times.seconds)
    ):
        used, length = (*used, lasting[0]), lasting[1]
    bare = not (is_unix or keys.zone or any(re.search(r"[ap]\.?m|[+z]", cell) for cell in sample))
    bare = bare and not (table.is_numeric(start) and unit_in(start) not in (None, HOUR))
    return table, Stamps(
        used, days, times.wall, zeros + times.offset, length, False, not starts, bare, in_utc
    )


def _lengths(
    table: Table, columns: list[str], seconds: np.ndarray
) -> tuple[str, np.ndarray] | None:
    """A column that gives each interval's length, which shows in that it leads to the next row."""
    times = np.unique(seconds)
    for column in columns:
        if LENGTH_WORDS & set(words_of(column)) and table.is_numeric(column):
            values = table.numbers(column, blanks=True)
            for unit in filter(None, [unit_in(column)] if unit_in(column) else [MINUTE, HOUR, 1]):
                if (values > 0).all() and np.isin(seconds + values * unit, times).mean() >= 0.5:
                    return column, values * unit
    return None


def _says_end(column: str) -> bool:
    return bool(END_WORDS & set(words_of(column))) or way_of(column) == "out"


def _sort(table: Table, column: str, named: bool) -> str | None:
    """What sort of time a column holds, if any."""
    if not (sample := table.sample(column)):
        return None
    if all(weekday_of(cell) is not None for cell in set(sample)):
        return "weekday"
    if all(map(CLOCK_RANGE.fullmatch, sample)):
        return "range"
    words = set(words_of(column))
    is_day = bool(words) and words <= {*DATE_NAMES, "number", "no", "of"} and words != {"tag"}
    if table.is_numeric(column):
        time_words = {*TIME_NAMES, *END_WORDS, "hours", "hr", "hhmm", "stunde", "period"}
        time_words -= {"entered", "entry", "arrival"}
        per = words & {"per", "count", "entries", "visitors", "people", "dwell", "in", "ins"}
        if not (named or is_day or (words & time_words and not per and "/" not in column)):
            return None
        if table.glance(column).kind != "date":
            return "day number" if is_day else "number"
    elif not (named or table.holds_times(column)):
        # Times in an unknown spelling must be refused, and not pass for the names of doors.
        is_headed = " ".join(words_of(column)) in TIME_NAMES and not way_of(column)
        return "clock" if is_headed and all(cell[0].isdigit() for cell in sample) else None
    times = table.glance(column)
    if times.kind != "date":
        return "clock"
    # A column of midnights may have other times further down.
    last = table.where(np.arange(len(table))[:: max(1, len(table) // 199)]).glance(column)
    return "moment" if (np.nan_to_num(np.r_[times.wall, last.wall]) % DAY).any() else "date"


def _best_starts(table: Table, starts: list[str], sorts: dict[str, str | None]) -> list[str]:
    units = [unit_in(column) for column in starts]
    if units == [HOUR, MINUTE] and {sorts[column] for column in starts} == {"number"}:
        return starts
    others = [column for column in table.columns if column not in starts]
    local = [column for column in starts if "local" in words_of(column)]
    if not (best := next(iter(local), None) or table.guess(TIME_NAMES, others)):
        raise table.cannot_tell("the time", '"time:"')
    return [best]


def _filled_down(table: Table, column: str) -> Table:
    """A date is often written only beside the first of its hours."""
    cells = table.text(column)
    if (cells != "").all():
        return table
    above = np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))
    return table.replacing([column], {column: cells[above]})


@dataclass(frozen=True)
class _Reader:
    table: Table
    keys: DoorCounts
    said: list[str]

    def days(self, column: str, sort: str | None) -> tuple[Days, np.ndarray]:
        if sort == "weekday":
            weekdays = each_distinct(self.table.text(column), weekday_of)
            if np.isnan(weekdays).any():
                row = int(np.isnan(weekdays).argmax())
                raise self.table.error(column, row, "is not a weekday", "Correct it.")
            return "weekdays", (FIRST_MONDAY + weekdays) * DAY
        if sort == "day number":
            return "numbers", self.table.numbers(column, self.keys.decimal) // 1 * DAY
        return "dates", self._written(self.table, column).wall // DAY * DAY

    def start_and_length(self, starts: list[str], end: str | None) -> tuple[Times, np.ndarray]:
        table, start = self.table, starts[0]
        if all(map(CLOCK_RANGE.fullmatch, table.sample(start))):
            end, cells = f"{start} (end)", table.text(start)
            sides = each_distinct(cells, _sides, object).T
            table = table.replacing([start], {start: sides[0], end: sides[1]})
        times = self._times(table, start)
        if len(starts) > 1:
            rest = self._times(table, starts[1])
            if unit_in(starts[1]) != MINUTE:
                raise table.cannot_tell("the time", '"time:"')
            times = replace(times, wall=times.wall + rest.wall)
        if end is None:
            return times, np.full(len(table), np.nan)
        ends = self._times(table, end, blanks=True)
        if ends.kind == times.kind == "date":
            length = ends.seconds - times.seconds
        else:
            length = (ends.wall - times.wall - 1) % DAY + 1
        # 08:00 to 08:59 is an hour.
        length += np.where(
            ends.wall % 60 == 59, 1, 60 * (ends.wall % 300 == 240) * (length % 300 == 240)
        )
        if (length < 0).any():
            raise table.error(end, int((length < 0).argmax()), "is before the start", "Correct it.")
        return times, np.where(length > 0, length, np.nan)

    def _times(self, table: Table, column: str, blanks: bool = False) -> Times:
        times = self._written(table, column, blanks)
        if not table.is_numeric(column) or times.kind in ("date", "clock"):
            return times
        values = table.numbers(column, self.keys.decimal, blanks=blanks)
        known = values[~np.isnan(values)]
        if unit_in(column) in (None, HOUR):
            dotted = all(re.fullmatch(r"\d\d?[.,][0-5]\d", cell) for cell in table.sample(column))
            if dotted and not set(np.round(known * 100) % 100) <= {0, 25, 50}:
                values, known = np.round(values * 100), np.round(known * 100)
            is_clock = (known % 100 < 60) & (known % 1 == 0) & (known >= 0) & (known <= 2400)
            hundreds = known.max() >= 100 and np.diff(np.unique(known)).max(initial=5) >= 5
            if is_clock.all() and hundreds:
                return Times("clock", values // 100 * HOUR + values % 100 * MINUTE)
        if times.kind != "number":
            return replace(times, kind="clock") if unit_in(column) == HOUR else times
        if known.min() < 0 or known.max() > 24 or (known % 1).any():
            raise table.error(column, int(np.nanargmax(values)), "has no unit", UNIT_FIX)
        return Times("clock", values * HOUR)

    def _written(self, table: Table, column: str, blanks: bool = False) -> Times:
        dates, decimal = self.keys.dates, self.keys.decimal
        try:
            return table.times(column, dates, decimal, blanks=blanks)
        except DoubtfulDates:
            if self.keys.day is not None:
                raise
        # Days that follow one another are likelier than the same day of several months.
        orders = ("day-first", "month-first")
        readings = {order: table.times(column, order, decimal, blanks=blanks) for order in orders}
        spans = {order: np.nanmax(t.wall) - np.nanmin(t.wall) for order, t in readings.items()}
        likelier = min(orders, key=spans.__getitem__)
        if len(set(spans.values())) > 1:
            self.said.append(f'Dates were read {likelier} ("dates:" gives their order).')
        return readings[likelier]


def _sides(cell: str) -> tuple[str, str]:
    """The two clock times of "8-9", "0800-0830" or "11-1 pm"."""
    if not (found := CLOCK_RANGE.fullmatch(cell)):
        return cell, ""
    first, last = (
        re.sub(
            r"^(\d\d?)(?:[.]?(\d\d))?(?![\d:h])", lambda m: f"{m[1]}:{m[2] or '00'}", side.lower()
        )
        for side in found.groups()
    )
    half = re.search("[ap]", last)
    if half and not re.search("[ap]", first):
        hours = [int(re.split(r"\D", side)[0]) % 12 for side in (first, last)]
        first += "pm" if (half[0] == "p") == (hours[0] <= hours[1]) else "am"
    return first, last


def week_after_week(stamps: Stamps, door: np.ndarray) -> Stamps:
    """A weekday and time that come again at a door belong to the next week."""
    if stamps.days != "weekdays":
        return stamps
    again = pd.DataFrame({"door": door, "wall": stamps.wall}).groupby(["door", "wall"])
    return replace(stamps, wall=stamps.wall + again.cumcount().to_numpy() * WEEK * DAY)


def in_order(
    stamps: Stamps, door: np.ndarray, keys: DoorCounts, hours: Hours, said: list[str]
) -> Stamps:
    """Puts each row on its right day and half of the day, by the order of each door's rows."""
    if stamps.whole_days:
        return stamps
    midnight = np.zeros(len(door)) if stamps.days == "nothing" else stamps.wall // DAY * DAY
    clock = stamps.wall - midnight
    day = pd.factorize(door + 1j * midnight)[0]
    rows = np.argsort(day, kind="stable")
    first = np.r_[True, np.diff(day[rows]) != 0]
    twelve = stamps.bare_clock and clock.max() < 13 * HOUR and keys.clock != "24"
    if twelve and (later := _afternoons(clock[rows], first, hours, keys.clock == "12")) is not None:
        said.append(
            'Times with no "pm" were put in the afternoon where they fit ("clock: 24" keeps them).'
        )
        clock[rows] = later
    elif stamps.days == "nothing" and clock.max() < DAY:
        begins = start_of_day(
            clock, clock[0] if np.diff(clock[rows][:3]).min(initial=0) >= 0 else 0
        )
        clock = (clock - begins) % DAY + begins
    elif hours.opens + hours.length > DAY and keys.clock != "24":
        clock[rows] += DAY * _after_midnight(clock[rows], first)
    if twelve:
        stamps = replace(stamps, length=(stamps.length - 1) % HALF_DAY + 1)
    return replace(stamps, wall=midnight + clock)


def start_of_day(clock: np.ndarray, otherwise: float) -> float:
    """The time of day after the longest pause in the rows, if there is one."""
    times = np.unique(clock % DAY)
    pauses = np.diff(times, prepend=times[-1] - DAY)
    return times[pauses.argmax()] if pauses.max() > 1.5 * np.median(pauses) else otherwise


def _within_days(events: np.ndarray, first: np.ndarray) -> np.ndarray:
    """How many events there have been since the first row of the day."""
    so_far = np.cumsum(events & ~first)
    return so_far - so_far[first][np.cumsum(first) - 1]


def _afternoons(
    clock: np.ndarray, first: np.ndarray, hours: Hours, sure: bool
) -> np.ndarray | None:
    """The times, if they are those of a clock of twelve hours."""
    dial, day = clock % HALF_DAY, np.cumsum(first) - 1
    steps = np.diff(dial, prepend=0)
    falls = (np.diff(clock, prepend=0) < 0) & ~first
    forward = (steps % HALF_DAY <= LONGEST_STEP) | first
    shut = not hours.hold(clock).any() and hours.hold(dial + HALF_DAY).all()
    # Nobody counts from 1 to 3 at night and from 9 to noon, and at no other time.
    split = clock.min() < 4 * HOUR and np.diff(np.unique(clock)).max(initial=0) > LONGEST_STEP
    if not sure and (clock.min() < HOUR or not (shut or split or (falls.any() and forward.all()))):
        return None
    if not forward.all():
        middle = hours.opens + hours.length / 2 if hours.length < DAY else 13 * HOUR
        begins = start_of_day(np.r_[dial, dial + HALF_DAY], 0)
        times = (dial - begins) % HALF_DAY + begins
        is_far = abs((times.mean() - middle + HALF_DAY) % DAY - HALF_DAY) > HALF_DAY / 2
        return (times + HALF_DAY * is_far) % DAY
    times = dial + HALF_DAY * _within_days(steps < 0, first)
    morning, evening = (np.bincount(day, hours.hold(times + add)) for add in (0, HALF_DAY))
    # Where the hours do not tell, a few hours from 12 or 1 on are the afternoon's.
    early = np.bincount(day, times >= 7 * HOUR) == 0
    return times + HALF_DAY * ((evening > morning) | ((evening == morning) & early))[day]


def _after_midnight(clock: np.ndarray, first: np.ndarray) -> np.ndarray:
    """The small hours that stand below an evening, under its date."""
    steps = np.where(first, 0, np.diff(clock, prepend=0))
    turns = steps < LONGEST_STEP - DAY
    in_order = ((steps >= 0) | turns).all()
    return np.minimum(_within_days(turns, first), 1) * in_order


def chosen_day(table: Table, keys: DoorCounts, stamps: Stamps) -> tuple[float, int]:
    """The number of the day that `day` picks, and after how many days it comes again, or 0."""
    text = str(keys.day).strip()
    weekday = weekday_of(text)
    if stamps.days == "numbers" and text.isdecimal():
        return int(text), 0
    if stamps.days != "dates" and not (stamps.days == "weekdays" and weekday is not None):
        raise InputError("the counts have no dates to pick from.", 'Remove "day:".', table.place())
    if weekday is not None:
        return FIRST_MONDAY + weekday, WEEK
    cell = Table("", ("day",), np.array([[text]], dtype=object), np.ones(1))
    try:
        return cell.times("day", keys.dates).wall[0] // DAY, 0
    except InputError:
        raise InputError(
            f'the day "{text}" is not clearly a date or a weekday.',
            "Write it like 2024-03-28 or like saturday.",
        ) from None
