"""How a group's people arrive."""

from dataclasses import dataclass

from occupancy.model.node import Node
from occupancy.model.readers import (
    Reader,
    any_of,
    key,
    list_of,
    mapping_of,
    one_of,
    origin,
    reader,
    record,
    text,
    whole,
)
from occupancy.model.timetable import Timetable, by_clock
from occupancy.model.units import clock_time, duration, rate, share, time_between


@reader({"type": "array", "items": clock_time.schema, "minItems": 2, "maxItems": 2})
def two_times(node: Node) -> tuple[float, float]:
    if len(node.sequence()) != 2:
        node.fail("needs two clock times.", 'Write it as ["08:30", "09:00"].')
    return clock_time(node.value[0]), clock_time(node.value[1])


@dataclass(frozen=True)
class HeadCount:
    count: int = key(whole(), "How many arrive.")
    at: float | None = key(clock_time, "When they all arrive (default: at the opening).", None)
    between: tuple[float, float] | None = key(two_times, "They arrive evenly over this.", None)
    chance: float = key(share, "The chance that each of them comes.", 1.0)
    node: Node = origin()


@dataclass(frozen=True)
class Bookings:
    every: float = key(time_between, "The time from one appointment to the next.")
    between: tuple[float, float] | None = key(two_times, "Only then (default: always).", None)
    chance: float = key(share, "The chance that each is kept.", 1.0)
    node: Node = origin()


@dataclass(frozen=True)
class Trials:
    chance: float = key(share, "On the step clock, the chance that a trial brings someone.")
    trials: int = key(whole(1, 10**6), "Trials per step.", 1)


@reader(duration.schema)
def _interval(node: Node) -> float:
    if (minutes := duration(node)) < 1 / 60:
        node.fail("must be a second or more.", 'Write, say, "15 min".')
    return minutes


_clock = Reader(one_of("12", "24"), {"enum": [12, 24, "12", "24"]})


@dataclass(frozen=True)
class DoorCounts:
    """Stands only in files: loading turns it into rates by clock time."""

    file: str = key(text, "A table of door counts.")
    time: str | None = key(text, "The column of each interval's start.", None)
    end: str | None = key(text, "The column of each interval's end.", None)
    count: tuple[str, ...] | None = key(list_of(text), "The columns of counts, to add up.", None)
    door: str | None = key(text, "The column that names each row's door.", None)
    where: dict[str, str] | None = key(mapping_of(text), "Only rows with these values.", None)
    holds: str | None = key(one_of("counts", "running-total", "people"), "What a row is.", None)
    interval: float | None = key(_interval, "How long an interval lasts.", None)
    repeats: str | None = key(one_of("add", "mean"), "For rows with the same time.", None)
    clock: str | None = key(_clock, "Whether times are on a clock of 12 or 24 hours.", None)
    zone: str | None = key(text, "The time zone of the building, for times in UTC.", None)
    largest: int | None = key(whole(1), "The largest true rise of a running total.", None)
    day: str | None = key(text, "The date or weekday to use (default: the mean day).", None)
    dates: str | None = key(one_of("day-first", "month-first"), "How dates are written.", None)
    decimal: str | None = key(text, "The decimal mark.", None)
    keep: tuple[str, ...] | None = key(list_of(text), "Labels of rows that always count.", None)


Arrivals = Timetable[float] | tuple[HeadCount, ...] | Trials | Bookings
_bookings = record(Bookings)
_rates, _trials, _head_counts = by_clock(rate), record(Trials), list_of(record(HeadCount))
door_counts: Reader[DoorCounts] = record(DoorCounts)


@reader(any_of(_rates, _trials, _head_counts, _bookings, door_counts))
def read_arrivals(node: Node) -> Arrivals:
    if node.has("every"):
        return _bookings(node)
    for item in node.value if node.is_list else ():
        if item.has("every"):
            item.fail("gives appointments in a list.", "Give each session a group of its own.")
    if not node.has("count") and (node.has("chance") or node.has("trials")):
        return _trials(node)
    if not node.is_list and not any(written[:1].isalpha() for written in _keys(node)):
        return _rates(node)
    if node.is_mapping:
        node.keyed(("count", "at", "between", "chance", "trials", "every", "file"))
    counts = _head_counts(node)
    for batch in counts:
        if batch.at is not None and batch.between:
            batch.node.fail('has both "at" and "between".', "Keep one.")
    return counts


def _keys(node: Node) -> list[str]:
    return list(node.value) if node.is_mapping else []
