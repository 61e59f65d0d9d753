"""Reads the rooms that people were seen to visit, in order."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from occupancy.errors import InputError, Place, listed
from occupancy.files.headings import PERSON_NAMES, ROOM_NAMES
from occupancy.files.text import MEGABYTE, read_text

if TYPE_CHECKING:
    from occupancy.files.tables import Table

MAX_JSON_BYTES = 100 * MEGABYTE
JSON_FIX = 'Write a list of paths, each a list of rooms: [["hall", "shop"], ["hall"]].'
KEEP_REFUSED = "Remove that column to keep them."
ORDER_NAMES = ("step", "order", "sequence", "seq", "position", "stop")


def read_paths(
    path: str | Path, *, dates: str | None = None, decimal: str | None = None
) -> tuple[list[list[str]], list[str]]:
    """Each person's rooms, and warnings, from a JSON list of lists or a table."""
    if Path(path).suffix.lower() == ".json":
        return _from_json(Path(path))
    from occupancy.files.tables import read_table

    return _from_table(read_table(path), dates, decimal)


def _from_json(path: Path) -> tuple[list[list[str]], list[str]]:
    text, warnings = read_text(path, MAX_JSON_BYTES)
    place = Place(str(path))
    try:
        # Names are text: room 1.10 is not room 1.1.
        paths = json.loads(text, parse_int=str, parse_float=str)
    except json.JSONDecodeError as error:
        at = Place(str(path), error.lineno)
        raise InputError(f"this is not JSON ({error.msg}).", JSON_FIX, at) from error
    except RecursionError:
        raise InputError("the lists are nested too deeply.", JSON_FIX, place) from None
    if not isinstance(paths, list) or not any(paths):
        raise InputError("there is no list of paths here.", JSON_FIX, place)
    for number, rooms in enumerate(paths, start=1):
        if not isinstance(rooms, list) or not all(isinstance(room, str) for room in rooms):
            raise InputError(f"path {number} is not a list of room names.", JSON_FIX, place)
    if empty := paths.count([]):
        warnings.append(f"{path}: empty paths ({empty} in all) were left out.")
    return [[room.strip() for room in rooms] for rooms in paths if rooms], warnings


def _from_table(
    table: "Table", dates: str | None, decimal: str | None
) -> tuple[list[list[str]], list[str]]:
    from occupancy.files.tables.column import as_seen, case_warning
    from occupancy.files.tables.rows import leaving_out, without_refusals
    from occupancy.files.tables.times import DAY

    warnings = list(table.warnings)
    person, room = _person_and_room(table)
    table = without_refusals(table, (person, room), warnings, way_back=KEEP_REFUSED)
    blank = (table.text(person) == "") | (table.text(room) == "")
    table = leaving_out(table, blank, "rows with no person or room", warnings)
    order, is_dated = _order_columns(table, (person, room)), False
    seconds = table.lines
    if order:
        times = table.times(order, dates, decimal)
        rows, is_dated = times.seconds.argsort(kind="stable"), times.kind == "date"
        table, seconds = table.where(rows), times.seconds[rows]
    stops: dict[str, list[int]] = {}
    for row, who in enumerate(table.text(person)):
        stops.setdefault(as_seen(who), []).append(row)
    said = (
        f"{table.source}: Read as {len(stops):,} path(s) with {len(table):,} stops, "
        f"in the order of {listed(order) if order else 'the rows'}."
    )
    if unused := [column for column in table.columns if column not in (person, room, *order)]:
        said += f' Left out: {listed(unused)} (the headings "person", "room" and "step" are read).'
    if long := is_dated and sum(
        seconds[own[-1]] - seconds[own[0]] > DAY / 2 for own in stops.values()
    ):
        said += f" Paths of over 12 hours ({long:,}) are one visit each: name visits, not people."
    rooms = table.text(room)
    # By name, so that the order of the rows changes no result; short first puts 2 before 10.
    paths = [
        [as_seen(rooms[row]) for row in stops[who]]
        for who in sorted(stops, key=lambda who: (len(who), who))
    ]
    return paths, [said, *warnings, *case_warning(stops, table.source)]


def _person_and_room(table: "Table") -> tuple[str, str]:
    room = table.guess(ROOM_NAMES)
    person = table.guess(PERSON_NAMES, without=[room])
    if person is not None and room is not None:
        return person, room
    rest = [c for c in table.columns if c not in (person, room) and not table.holds_times(c)]
    if len(rest) != (person is None) + (room is None):
        raise table.cannot_tell("the person and which the room", 'the headings "person" and "room"')
    return person or rest[0], room or rest[-1]


def _order_columns(table: "Table", taken: tuple[str, str]) -> tuple[str, ...]:
    if step := table.guess(ORDER_NAMES, without=taken):
        return (step,)
    try:
        return table.find_time(without=taken)
    except InputError:
        return ()
