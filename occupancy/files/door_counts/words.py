"""What the heading of a column, or the label of a row, says was counted."""

import re
from enum import Enum, auto

from occupancy.files.headings import DOOR_WORDS, HEAD_COUNT_NAMES
from occupancy.files.tables.directions import way_of
from occupancy.files.tables.table import words_of
from occupancy.files.tables.times import DAY, HOUR, MINUTE

PLACE_WORDS = {
    *("north", "south", "east", "west", "main", "side", "front", "back", "rear", "lobby"),
    *("left", "right", "upper", "lower"),
}
COUNT_WORDS = {
    *("count", "counts", "visitors", "visits", "people", "persons", "footfall", "customers"),
    *("guests", "traffic", "n", "anzahl", "besucher", "visitantes", "visiteurs", "personas"),
}
PARTY_WORDS = {"party", "size", "group"}
PERSON_WORDS = {
    *("id", "badge", "card", "ticket", "user", "person", "employee", "member", "visitor"),
    *("customer", "tag", "index", "row", "serial", "name", "uid", "mac", "student", "pass"),
}
HEAD_COUNT = re.compile(
    r"occupan|\b(head ?count|inside|present|on ?site|aforo|belegung|ocupacion|current"
    r"|in (the )?(building|room|store|shop|hall|venue|library|zone|area))\b"
)
HEAD_WORDS = {name for name in HEAD_COUNT_NAMES if " " not in name}
OTHER_WORDS = {
    *("temp", "temperature", "humidity", "rain", "rainfall", "co2", "battery", "voltage", "rssi"),
    *("sales", "revenue", "transactions", "conversion", "price", "percent", "pct", "share", "net"),
    *("average", "avg", "mean", "dwell", "duration", "capacity", "max", "min", "peak", "target"),
    *("forecast", "previous", "last", "ly", "change", "lat", "lon", "latitude", "longitude"),
    *(
        "year",
        "month",
        "week",
        "weekday",
        "day",
        "quarter",
        "hour",
        "minute",
        "minutes",
    ),
    *("holiday", "floor", "level"),
}
TOTAL_WORDS = {"total", "totals", "sum", "all", "combined", "overall", "gesamt", "summe"}
RUNNING = re.compile(
    r"\b(cum|cumul\w*|running|readings?|odometer|accum\w*|acumul\w*|kumul\w*|zahlerstand"
    r"|so far|to date|lifetime|since)\b"
)
KEEP = '"keep:" names labels whose rows do count.'
PER = re.compile(r"(?:/|\bper[ _]|_per_)\s*(h|hr|hour|min|minute|day|d)\b", re.IGNORECASE)


class Counted(Enum):
    INWARD = auto()
    OUTWARD = auto()
    PEOPLE = auto()
    DOOR = auto()
    HEAD_COUNT = auto()
    IDENTIFIER = auto()
    OTHER = auto()
    UNKNOWN = auto()


def counted_by(heading: str) -> Counted:
    listed = words_of(PER.sub("", heading))
    words, way = set(listed), way_of(heading)
    if HEAD_COUNT.search(" ".join(listed)):
        return Counted.HEAD_COUNT
    # "Entries (15 min)" and "visitors this week" name their interval.
    spans = (
        {"min", "minutes", "hour", "day", "week", "month", "floor", "level"}
        if way or words & COUNT_WORDS
        else set()
    )
    if words & (OTHER_WORDS - spans) or "%" in heading:
        return Counted.OTHER
    if way:
        return Counted.INWARD if way == "in" else Counted.OUTWARD
    numbered = len(listed) == 2 and listed[1] in ("no", "nr", "number", "code")
    if (numbered or words & PERSON_WORDS) and not words & (COUNT_WORDS | TOTAL_WORDS):
        return Counted.IDENTIFIER
    if words & (DOOR_WORDS | PLACE_WORDS):
        return Counted.DOOR
    return Counted.PEOPLE if words & (COUNT_WORDS | PARTY_WORDS) else Counted.UNKNOWN


def has_word(heading: str, words: set[str]) -> bool:
    return not words.isdisjoint(words_of(heading))


def may_be_heads(heading: str) -> bool:
    """ "People" may have come in or be inside, unless the heading has a way, a door or a rate."""
    is_plain = counted_by(heading) in (Counted.PEOPLE, Counted.UNKNOWN) and not rate_unit(heading)
    return is_plain and has_word(re.sub(r"\(.*", "", heading), HEAD_WORDS)


def says_running(heading: str) -> bool:
    return bool(RUNNING.search(" ".join(words_of(heading))))


def rate_unit(heading: str) -> float | None:
    """Seconds in the unit of a heading such as "people/h"."""
    found = PER.search(heading)
    return {"h": HOUR, "m": MINUTE, "d": DAY}[found[1][0].lower()] if found else None
