"""Reads a log of who was where and when."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from occupancy.errors import InputError, Place, listed, suggest
from occupancy.files.headings import DOOR_WORDS, HEAD_COUNT_NAMES, PERSON_NAMES, ROOM_NAMES
from occupancy.files.log_times import LogTimes
from occupancy.files.swipes import paired
from occupancy.files.tables import Table, Times, read_table
from occupancy.files.tables.column import as_seen, case_warning
from occupancy.files.tables.directions import find_direction
from occupancy.files.tables.read import table_of
from occupancy.files.tables.rows import without_refusals
from occupancy.files.tables.table import words_of
from occupancy.files.tables.times import DAY, MINUTE
from occupancy.model.layout import OUTSIDE, RESERVED, TAG

LogSource: TypeAlias = str | PathLike[str] | pd.DataFrame
# The number of the outside. As an index it is the last place, after the rooms.
OUT = -1
MAX_ROOMS = 5000
NO_ROOM = ("", OUTSIDE, "na", "n/a", "nan", "null", "\\n")
OUTSIDE_WORDS = ("out", "exit", "left")
END_NAMES = (
    *("end", "end time", "out time", "time out", "exit time", "exit", "left", "leave"),
    *("departure", "check out", "until", "finish"),
)
HEAD_COUNTS = (*HEAD_COUNT_NAMES, "count", "counts", "headcount")
DURATION_NAMES = ("duration", "dwell", "dwell time", "stay")
# The one room of a log that only says when people came and went.
INSIDE = "inside"


@dataclass(frozen=True)
class LogFormat:
    """What the user says about a log. The rest is guessed."""

    person: str | None = None
    time: str | None = None
    room: str | None = None
    end: str | None = None
    duration: str | None = None
    outside: str | None = None
    dates: str | None = None
    decimal: str | None = None
    unit: str | None = None
    zone: str | None = None
    ignore: str | None = None


@dataclass(frozen=True)
class Log:
    """Rows in order of person and time, in minutes from the midnight before the first.

    `end` is NaN where the log gives none. Adding `shift` to a time gives what the clock showed,
    which differs after a change to or from summer time.
    """

    source: str
    columns: dict[str, str]
    rooms: tuple[str, ...]
    person: np.ndarray
    room: np.ndarray
    start: np.ndarray
    end: np.ndarray
    shift: np.ndarray
    reading: str = ""

    @property
    def last_time(self) -> float:
        return float(np.fmax(self.start, self.end).max())

    @property
    def silence(self) -> np.ndarray:
        """The time to the same person's next row, or NaN after their last."""
        same = np.append(self.person[1:] == self.person[:-1], False)
        return np.where(same, np.roll(self.start, -1) - self.start, np.nan)

    def with_rooms_of(self, rows: np.ndarray, warnings: list[str]) -> "Log":
        """The log with only the rooms that these rows are in."""
        used = np.isin(np.arange(len(self.rooms)), self.room[rows])
        if not used.any():
            raise InputError("nobody is ever inside.", "Check --room.", Place(self.source))
        names = np.array(self.rooms, dtype=object)
        if not used.all():
            warnings.append(f"No stay is left in {listed(names[~used])}, so the scenario lacks it.")
        numbers = np.append(np.where(used, used.cumsum() - 1, OUT), OUT)
        return replace(self, rooms=tuple(names[used]), room=numbers[self.room])


class Columns(NamedTuple):
    person: tuple[str, ...]
    room: tuple[str, ...]
    time: tuple[str, ...]
    end: str | None
    duration: str | None


def read_log(
    source: LogSource, given: LogFormat, warnings: list[str], gap: float | None = None
) -> Log:
    """`gap` is the silence, in minutes, that means that someone left."""
    is_frame = isinstance(source, pd.DataFrame)
    table = table_of(source, "the log") if is_frame else read_table(Path(source))
    warnings += table.warnings
    ignored = table.all_named(given.ignore) if given.ignore else ()
    table = without_refusals(
        table,
        [*ignored, *_naming_columns(table, given)],
        warnings,
        way_back="--ignore with that column keeps them.",
    )
    columns = _find_columns(table, _for_trace(table, given), ignored)
    table = _with_people(table, columns.person, warnings)
    times = LogTimes(table, given.dates, given.decimal, given.unit)
    starts, ends = _times(times, columns, warnings)
    starts = times.in_zone(starts, given.zone, columns.time[0], warnings)
    person, people = _numbered(table, columns.person, warnings)
    warnings += case_warning(people, table.source)
    direction = find_direction(table, [*columns.room, *ignored]) if np.isnan(ends).all() else None
    if direction and not given.room and _names_doors(table, columns.room):
        warnings.append(
            f"{listed(columns.room)} was taken to name the doors of one room, "
            f'"{INSIDE}". --room makes each a room.'
        )
        columns = columns._replace(room=())
    room, rooms = _rooms(table, columns.room, given.outside, ends > starts.seconds, warnings)
    kept = np.ones(len(table), dtype=bool)
    if direction:
        kept, ends = (
            direction.inward,
            paired(person, room, starts.seconds, direction.inward, warnings, gap),
        )
    rows = np.lexsort((ends, starts.seconds, person))
    rows = rows[kept[rows]]
    offset = np.broadcast_to(starts.offset, len(table))
    first = starts.seconds.argmin()
    origin = starts.wall[first] // DAY * DAY - offset[first]
    used = {key: ",".join(n) if isinstance(n, tuple) else n for key, n in columns._asdict().items()}
    return Log(
        table.source,
        {key: name for key, name in used.items() if name},
        rooms,
        person[rows],
        room[rows],
        (starts.seconds[rows] - origin) / MINUTE,
        (ends[rows] - origin) / MINUTE,
        (offset[rows] - offset[first]) / MINUTE,
        _reading(table, columns, direction.column if direction else None, starts),
    )


def _reading(table: Table, columns: Columns, direction: str | None, starts: Times) -> str:
    what = "stays" if columns.end or columns.duration else "sightings"
    what = f'swipes that "{direction}" marks as in and out' if direction else what
    days = len(np.unique(starts.wall // DAY))
    used = {*columns.person, *columns.room, *columns.time, columns.end, columns.duration}
    unused = [name for name in table.columns if name not in used and table.is_numeric(name)]
    left = f" Left out: {listed(unused)}." if unused else ""
    return f"Read as {what}: {len(table):,} rows, over {days:,} day{'s' * (days > 1)}.{left}"


def _naming_columns(table: Table, given: LogFormat) -> list[str]:
    """Those of people and rooms, whose names may hold any word."""
    asked = ((given.person, PERSON_NAMES), (given.room, ROOM_NAMES))
    return [
        column
        for name, usual in asked
        for column in (table.all_named(name) if name else _guess(table, usual, []))
    ]


def _names_doors(table: Table, columns: tuple[str, ...]) -> bool:
    """Whether all the places are ways in, such as "North door" and "Main entrance"."""
    names = pd.unique(_joined(table, columns))
    return len(names) > 1 and all(
        {*DOOR_WORDS, "exit", "entry"} & set(words_of(name)) for name in names
    )


def _numbered(
    table: Table, columns: tuple[str, ...], warnings: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    """A number for each row's name, and the names. Those that look the same are one."""
    codes, written = pd.factorize(_joined(table, columns))
    seen = np.array([as_seen(name) for name in written], dtype=object)
    same, names = pd.factorize(seen, sort=True)
    if len(names) < len(written):
        warnings.append(
            f"Names that differ only by invisible characters were taken to be one, as for "
            f'"{names[np.bincount(same).argmax()]}".'
        )
    return same[codes], names


def _for_trace(table: Table, given: LogFormat) -> LogFormat:
    """In the trace of a simulation, `room` is the one that is left."""
    if not {"replication", "minute", "next_room"} <= set(table.columns):
        return given
    if len(set(table.text("replication"))) > 1:
        raise InputError("the trace has several replications.", "Keep one.", table.place())
    return replace(given, room=given.room or "next_room", time=given.time or "minute")


def _find_columns(table: Table, given: LogFormat, ignored: tuple[str, ...]) -> Columns:
    if given.end and given.duration:
        raise InputError("both --end and --duration are given.", "Keep one.")
    asked = (given.person, given.room, given.time, given.end, given.duration)
    person, room, time, end, duration = (table.all_named(name) if name else () for name in asked)
    taken = [*person, *room, *time, *end, *duration, *ignored]
    if not end and not duration:
        wordy = [c for c in table.columns if not (table.holds_times(c) or table.is_numeric(c))]
        end = _guess(table, END_NAMES, taken + wordy)
        ids = [column for column in table.columns if column.lower().endswith("id")]
        duration = () if end else _guess(table, DURATION_NAMES, taken + ids)
    elif end and table.guess(DURATION_NAMES, set(table.columns) - set(end)):
        end, duration = (), end
    taken += [*end, *duration]
    time = table.find_time(given.time, without=taken)
    room = room or _guess(table, ROOM_NAMES, [*taken, *time])
    if not room and (direction := find_direction(table, taken)):
        taken.append(direction.column)
        room = _guess(table, ("door", *sorted(DOOR_WORDS - {"device"})), [*taken, *time])
    elif not room and not (end or duration):
        raise table.cannot_tell("the room", "--room")
    taken += [*time, *room]
    rest = tuple(column for column in table.columns if column not in taken)
    if not person and len(rest) != 1:
        rest = (table.find(None, PERSON_NAMES, "the person", "--person", taken),)
    if not person and table.is_numeric(rest[0]) and rest[0].lower() in HEAD_COUNTS:
        raise InputError(
            f'"{rest[0]}" seems to count people, and a log must say who was where.',
            "Give a row for each person. If these numbers name people, say so with --person.",
            table.place(),
        )
    others = set(table.columns) - {*taken, *rest}
    if not room and not all(table.is_numeric(c) or table.holds_times(c) for c in others):
        raise table.cannot_tell("the room", "--room")
    return Columns(person or rest, room, time, (*end, None)[0], (*duration, None)[0])


def _guess(table: Table, names: tuple[str, ...], taken: list[str]) -> tuple[str, ...]:
    found = table.guess(names, taken)
    return (found,) if found else ()


def _with_people(table: Table, columns: tuple[str, ...], warnings: list[str]) -> Table:
    nobody = _joined(table, columns) == ""
    if nobody.all():
        raise InputError("no row names a person.", "Check --person.", table.place())
    if not nobody.any():
        return table
    place = table.place(int(nobody.argmax()))
    warnings.append(f"{place}: rows that name nobody ({nobody.sum():,} in all) were left out.")
    return table.where(~nobody)


def _joined(table: Table, columns: tuple[str, ...]) -> np.ndarray:
    if not columns:
        return np.full(len(table), INSIDE, dtype=object)
    if len(columns) == 1:
        return table.text(columns[0])
    rows = zip(*map(table.text, columns), strict=True)
    return np.array(["/".join(filter(None, parts)) for parts in rows], dtype=object)


def _times(times: LogTimes, columns: Columns, warnings: list[str]) -> tuple[Times, np.ndarray]:
    starts = times.starts(columns.time)
    if columns.end:
        ends = times.ends(columns.end, starts, columns.time)
    elif columns.duration:
        ends = starts.seconds + times.durations(columns.duration, columns.time, warnings)
    else:
        return starts, np.full(len(starts.wall), np.nan)
    if (early := ends < starts.seconds).any():
        fault = f"ends the stay before it starts (rows like this: {early.sum():,})"
        column = str(columns.end or columns.duration)
        raise times.table.error(column, int(early.argmax()), fault, "Correct or remove the row.")
    return starts, ends


def _rooms(
    table: Table,
    columns: tuple[str, ...],
    outside: str | None,
    lasts: np.ndarray,
    warnings: list[str],
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The number of each row's room, and the rooms' names."""
    codes, written = _numbered(table, columns, warnings)
    # An "exit" in which people spend time is a room.
    lasting = {written[code].casefold() for code in np.unique(codes[lasts])} - {"out"}
    words = set(OUTSIDE_WORDS) - lasting if outside is None else _named_outside(outside, written)
    if outside is None and (assumed := [name for name in written if name.casefold() in words]):
        warnings.append(f"{listed(assumed)} was taken to mean outside. --outside changes that.")
    spelling: dict[str, str] = {}
    for name in written:
        if name.casefold() not in {*words, *NO_ROOM}:
            first = spelling.setdefault(name.casefold(), name)
            if first != name:
                warnings.append(f'"{name}" and "{first}" were taken to be one room.')
    if not 0 < len(spelling) <= MAX_ROOMS:
        raise InputError(
            f"the column {listed(columns)} names {len(spelling):,} rooms.",
            f"Name a column with 1 to {MAX_ROOMS:,} rooms, with --room.",
            table.place(),
        )
    spelling = dict(sorted(spelling.items()))
    numbers = {key: number for number, key in enumerate(spelling)}
    room = np.array([numbers.get(name.casefold(), OUT) for name in written])[codes]
    return room, tuple(_unreserved(name, spelling, warnings) for name in spelling.values())


def _named_outside(outside: str, written: np.ndarray) -> set[str]:
    known = {name.casefold() for name in written} | set(NO_ROOM)
    names = [outside] if outside.casefold() in known else outside.split(",")
    for name in names:
        if name.strip().casefold() not in known:
            raise InputError(
                f'--outside names "{name}", which no row does.', suggest(name, written)
            )
    return {name.strip().casefold() for name in names}


def _unreserved(name: str, taken: dict[str, str], warnings: list[str]) -> str:
    if name.lower() not in RESERVED and not name.startswith(TAG):
        return name
    new = f"room {name}"
    while new.casefold() in taken:
        new += "'"
    warnings.append(f'The room "{name}" is now "{new}", as scenarios reserve that name.')
    return new
