"""The values of a scenario, as a planner would say them."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from occupancy.files.overrides import split_path
from occupancy.model.arrivals import Bookings
from occupancy.model.contagion import MASKS, Mask
from occupancy.model.laws import Law, Shape
from occupancy.model.layout import Lift, RoomQueue
from occupancy.model.people import Group
from occupancy.model.timetable import Timetable
from occupancy.model.units import HOUR, clock_text
from occupancy.report.shared.words import counted, duration, joined, percent, quoted, rounded

MOST_NAMED = 3
KEY_WORDS = {
    "air_changes": "ventilation",
    "filtration": "air cleaning",
    "supply": "air supply",
    "outdoor": "the share of outdoor air",
    "quanta": "how infectious people are",
    "factor": "the strength of breath at close range",
    "loss": "how fast virus decays and settles",
    "infectious": "the share who are infectious",
    "dose": "the dose in a doorway",
    "speed": "walking speed",
    "height": "ceiling height",
    "talk": "time face to face",
    "compliance": "the share who comply",
}


def key_words(key: str) -> str:
    return KEY_WORDS.get(key, key.replace("_", " "))


def path_words(path: str) -> str:
    """Such as 'ventilation in "office"'. A path that has no words stands as it is."""
    parts = split_path(path)
    key = next((part for part in reversed(parts) if part in KEY_WORDS), None)
    if key is None or parts[0] == "protocols":
        return path
    where = parts[1:] if parts[0] == "layout" else parts
    if where[0] in ("rooms", "people") and where[1] != "default":
        return f"{key_words(key)} {'in' if where[0] == 'rooms' else 'for'} {quoted(where[1])}"
    return key_words(key)


def some(names: Sequence[str], noun: str) -> str:
    """A few by name, and more by their number."""
    return joined([*map(quoted, names)]) if len(names) <= MOST_NAMED else counted(len(names), noun)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def amount(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}" if value < 1e5 else rounded(value)


def span(values: Iterable[Any], scale: float = 1.0) -> str:
    """Of numbers and clock tables of numbers, as "2" or "2–6"."""
    every = [v for each in values for v in (each.values if isinstance(each, Timetable) else [each])]
    ends = (amount((pick(v or 0 for v in every)) * scale) for pick in (min, max))
    return "–".join(dict.fromkeys(ends))


def air_changes(values: Sequence[Any]) -> str:
    timed = any(isinstance(each, Timetable) for each in values)
    figure = span(values, HOUR)
    return f"{figure} air change{'s' * (figure != '1')} an hour" + ", by the clock" * timed


def by_clock(table: Timetable[Any], words: Callable[[Any], str]) -> str:
    if len(table.entries) == 1:
        return words(table.values[0])
    if len(table.entries) > MOST_NAMED:
        return f"{words(table.values[0])}, changing by the clock"
    return ", ".join(f"{words(value)} from {clock_text(time)}" for time, value in table.entries)


def sizes(values: Sequence[Any], words: str) -> str:
    """Capacities or servers, with the times if all follow one clock table."""
    if not any(isinstance(each, Timetable) for each in values):
        return words.format(span(values))
    if all(each == values[0] for each in values) and len(values[0].entries) <= MOST_NAMED:
        return by_clock(values[0], words.format)
    return words.format(span(values)) + ", by the clock"


def lift(given: Lift | None) -> str:
    return f"a lift for {given.carries:,} every {duration(given.every)}" if given else "no lift"


def room_queue(queue: RoomQueue | None) -> str:
    rules = []
    if queue and queue.max is not None:
        rules.append(f"a queue of at most {queue.max:,}" if queue.max else "no queueing")
    if queue and queue.patience:
        rules.append(patience(queue.patience))
    return joined(rules) or patience(None)


def patience(law: Law | None) -> str:
    return (
        f"people give up after {time_law(law)}" if law else "people queue for as long as it takes"
    )


def party(size: int | Law) -> str:
    return f"about {amount(size.mean)}" if isinstance(size, Law) else f"{size:,}"


def time_law(law: Law) -> str:
    return "about " * (law.shape != Shape.FIXED) + duration(law.mean)


def mask(worn: Mask) -> str:
    for name, known in MASKS.items():
        if worn == known:
            return {"none": "no", "ffp2": "FFP2"}.get(name, name) + " masks"
    return f"masks that stop {percent(worn.inward)} going in and {percent(worn.outward)} going out"


def arrivals(group: Group) -> str:
    if group.head_counts:
        booked = sum(batch.count for batch in group.head_counts)
        come = sum(batch.count * batch.chance for batch in group.head_counts)
        return (
            f"{booked:,} arrive" if come == booked else f"about {amount(come)} of {booked:,} come"
        )
    if isinstance(group.arrivals, Timetable):
        return f"{span([group.arrivals], HOUR)} arrive an hour"
    if isinstance(group.arrivals, Bookings):
        kept = f", {percent(group.arrivals.chance)} of them kept" * (group.arrivals.chance < 1)
        return f"appointments every {duration(group.arrivals.every)}{kept}"
    return "arrivals are drawn at each step"


def infectious(group: Group) -> str:
    given = group.infectious
    share = sum(given.shares) / len(given.shares)
    return f"{percent(share) if given.count is None else given.count} infectious"
