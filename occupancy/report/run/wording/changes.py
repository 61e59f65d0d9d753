"""What a protocol changes from the baseline, in words. It is found from their settings."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from occupancy.model import operations
from occupancy.model.layout import AIR_KEYS, OUTSIDE
from occupancy.model.movement import Stop
from occupancy.model.operations import DoorState
from occupancy.model.people import WEEKDAYS, Group
from occupancy.model.setting import Setting
from occupancy.model.timetable import Timetable
from occupancy.model.units import HOUR, clock_text
from occupancy.report.run.wording import terms
from occupancy.report.shared.words import counted, joined, percent, quoted

ALWAYS_OPEN = Timetable.always(DoorState())
DOOR_WORDS = {
    operations.IN: "entry only at {}",
    operations.OUT: "exit only at {}",
    operations.ONE_WAY: "one way through {}",
    operations.SPLIT: "a lane each way at {}",
    operations.CLOSED: "{} closed",
    operations.OPEN: "{} open both ways",
    "timed": "a timetable for {}",
}


def in_words(before: Setting, after: Setting, labels: Mapping[str, str]) -> str:
    phrases = [
        *_doors(before, after),
        *_entry(before, after),
        *_rooms(before, after, labels),
        *_systems(before, after),
        *_people(before, after),
    ]
    if routes := _changed_keys(before.contagion, after.contagion):
        phrases.append(f"another strength of contagion ({joined(routes)})")
    if after.compliance != before.compliance:
        share = f"{percent(after.compliance)} comply"
        return f"{'; '.join(phrases)}, if {share}" if phrases else share
    return "; ".join(phrases) or "no change"


def changed_rooms(before: Setting, after: Setting) -> list[str]:
    old, new = before.layout, after.layout
    return [
        name
        for name, room in new.rooms.items()
        if room != old.rooms[name]
        or (room.system and new.systems[room.system] != old.systems.get(room.system))
    ]


def changed_doors(before: Setting, after: Setting) -> list[str]:
    return [
        name
        for name, door in after.layout.doors.items()
        if door != before.layout.doors[name] or _state(before, name) != _state(after, name)
    ]


def _state(setting: Setting, door: str) -> Timetable[DoorState]:
    return setting.door_states.get(door, ALWAYS_OPEN)


def _changed_keys(old: Any, new: Any) -> list[str]:
    compared = (field.name for field in fields(new) if field.compare)
    return [key for key in compared if getattr(old, key) != getattr(new, key)]


def _by_key(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each key that differs, the rooms, doors or groups in which it does."""
    found = defaultdict(list)
    for name in filter(old.__contains__, new):
        for key in _changed_keys(old[name], new[name]):
            found[key].append(name)
    return found


def _doors(before: Setting, after: Setting) -> Iterator[str]:
    by_use, doors = defaultdict(list), after.layout.doors
    for name, door in doors.items():
        if (table := _state(after, name)) != _state(before, name):
            state = table.values[0]
            use = state.use if len(table.values) == 1 else "timed"
            if use == operations.ONE_WAY and door.is_outer:
                use = operations.IN if state.start == OUTSIDE else operations.OUT
            by_use[use].append(name)
    # The plan marks them, so more than a few in all are only counted.
    are_few = sum(map(len, by_use.values())) <= terms.MOST_NAMED
    told = {
        use: terms.some(names, "door")
        if are_few or len(names) == 1
        else counted(len(names), "door")
        for use, names in by_use.items()
    }
    if operations.IN in told and operations.OUT in told:
        ways = f"in by {told.pop(operations.IN)}, out by {told.pop(operations.OUT)}"
        yield f"separate entrance and exit ({ways})"
    yield from (words.format(told[use]) for use, words in DOOR_WORDS.items() if use in told)
    for key, names in _by_key(before.layout.doors, doors).items():
        values, which = [getattr(doors[name], key) for name in names], terms.some(names, "door")
        if key == "width" and all(values):
            yield f"a width of {terms.span(values)} m for {which}"
        elif key == "air":
            yield f"{'air passes' if any(values) else 'no air passes'} through {which}"
        elif key == "only":
            groups = list(dict.fromkeys(group for own in values for group in own or ()))
            yield f"{which} for {terms.some(groups, 'group') + ' only' if groups else 'everyone'}"
        elif key == "flow" and all(values):
            yield f"up to {terms.span(values)} people a minute through {which}"
        elif key == "lift" and len(lifts := set(values)) == 1:
            yield f"{terms.lift(lifts.pop())} at {which}"
        else:
            yield f"a change of {'time taken' if key == 'takes' else key} at {which}"


def _entry(before: Setting, after: Setting) -> Iterator[str]:
    if after.limit != before.limit:
        yield terms.by_clock(
            after.limit, lambda most: "no limit" if most is None else f"at most {most:,} inside"
        )
    queue, keys = after.queue, _changed_keys(before.queue, after.queue)
    if "max" in keys:
        size = "any number" if queue.max is None else f"at most {queue.max:,}"
        yield f"{'nobody' if queue.max == 0 else size} may queue"
    if "patience" in keys:
        yield terms.patience(queue.patience)
    if "spacing" in keys:
        yield f"{queue.spacing:g} m apart in the queue"
    if (test := after.screening) != before.screening:
        found = test and f"that finds {percent(test.sensitivity)} of the infectious"
        yield f"a test at entry {found}" if found else "no test at entry"


def _rooms(before: Setting, after: Setting, labels: Mapping[str, str]) -> Iterator[str]:
    rooms = after.layout.rooms
    for key, names in _by_key(before.layout.rooms, rooms).items():
        old, new = ([getattr(s.layout.rooms[n], key) for n in names] for s in (before, after))
        which = terms.some([labels[name] for name in names], "room")
        where = "" if len(names) == len(rooms) else f" in {which}"
        if key in AIR_KEYS:
            start = f"from {terms.span(old, HOUR)} to" if any(old) else "of"
            yield f"{terms.key_words(key)} {start} {terms.air_changes(new)}{where}"
        elif key == "capacity":
            size = terms.sizes(new, "at most {} people") if all(new) else "no limit"
            yield size + (where or " in each room")
        elif key == "servers":
            yield (terms.sizes(new, "{} served at once") if all(new) else "no queue") + where
        elif key == "queue" and len(set(new)) == 1:
            yield terms.room_queue(new[0]) + where
        else:
            yield f"a change of {terms.key_words(key)}{where}"


def _systems(before: Setting, after: Setting) -> Iterator[str]:
    systems = after.layout.systems
    for key, names in _by_key(before.layout.systems, systems).items():
        old, new = (
            terms.span((getattr(each.layout.systems[name], key) for name in names), 100)
            for each in (before, after)
        )
        what = "outdoor air" if key == "outdoor" else "filtering"
        yield f"{what} in the air handling from {old}% to {new}%"


def _visit(old: Group, new: Group) -> str:
    before, after = old.visit or (), new.visit or ()
    rooms = [{room for stop in stops for room in stop.room} for stops in (before, after)]
    if len(rooms[1]) == 1 < len(rooms[0]):
        return "keeping to one place"
    if len(before) == len(after) == 1 and replace(before[0], stay=None, until=None) == replace(
        after[0], stay=None, until=None
    ):
        if after[0].until is not None:
            return f"leaving at {clock_text(after[0].until)}"
        if after[0].stay:
            return f"a stay of {terms.time_law(after[0].stay)}"
    if len(before) == len(after):
        changed = [
            (key, stop)
            for was, stop in zip(before, after, strict=True)
            for key in _changed_keys(was, stop)
        ]
        if changed and all(key in STOP_WORDS for key, _ in changed):
            return ", ".join(dict.fromkeys(STOP_WORDS[key](stop) for key, stop in changed))
    return "other stops" if rooms[0] != rooms[1] else "a change at their stops"


CHOICES = {
    "random": "choosing at random",
    "by-area": "choosing by floor area",
    "nearest": "choosing the nearest",
    "shortest-queue": "joining the shortest queue",
    "first-free": "one line for all",
}
STOP_WORDS: dict[str, Callable[[Stop], str]] = {
    "choose": lambda stop: f"{CHOICES[stop.choose]} at {terms.some(stop.room, 'room')}",
    "mask": lambda stop: (
        f"{terms.mask(stop.mask) if stop.mask else 'the usual masks'} "
        f"in {terms.some(stop.room, 'room')}"
    ),
}
GROUP_WORDS: dict[str, Callable[[Group], str]] = {
    "mask": lambda group: terms.mask(group.mask),
    "arrivals": terms.arrivals,
    "infectious": terms.infectious,
    "immune": lambda group: f"{percent(group.immune)} immune",
    "stay": lambda _: "other lengths of stay",
    "entrances": lambda _: "other entrances",
    "exits": lambda group: (
        f"leaving by {terms.some(group.exits, 'door') if group.exits else 'any door'}"
    ),
    "start": lambda group: f"starting {f'in {quoted(group.start)}' if group.start else 'outside'}",
    "avoid_queues": lambda group: f"{'' if group.avoid_queues else 'not '}avoiding queues at doors",
    "exempt": lambda group: (
        f"exempt from the {joined(group.exempt)}" if group.exempt else "no exemption"
    ),
    "party": lambda group: f"parties of {terms.party(group.party)}",
    "stay_home": lambda group: f"{percent(group.stay_home)} stay home with symptoms",
    "quanta": lambda _: "another output of virus",
    "days": lambda group: (
        f"coming on {joined([WEEKDAYS[day].title() for day in group.days or range(7)])}"
    ),
    "speed": lambda group: (
        f"walking at {group.speed / 60:.2g} m/s" if group.speed else "the usual walking speed"
    ),
}


def _people(before: Setting, after: Setting) -> Iterator[str]:
    by_phrase = defaultdict(list)
    for key, names in _by_key(before.groups, after.groups).items():
        for name in names:
            old, new = before.groups[name], after.groups[name]
            phrase = (
                GROUP_WORDS[key](new)
                if key in GROUP_WORDS
                else f"a change of {terms.key_words(key)}"
            )
            if key == "visit":
                phrase = _visit(old, new)
            if key == "priority":
                phrase = f"{'ahead' if new.priority > old.priority else 'further back'} in queues"
            if key == "arrivals" and phrase == terms.arrivals(old):
                phrase = "other times of arrival"
            by_phrase[phrase].append(name)
    for phrase, names in by_phrase.items():
        is_all = len(names) == len(after.groups)
        yield phrase if is_all else f"{phrase} ({terms.some(names, 'group')})"
    for word, one, other in (("without", before, after), ("with", after, before)):
        if names := [name for name in one.groups if name not in other.groups]:
            yield f"{word} {terms.some(names, 'group')}"
