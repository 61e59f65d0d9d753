"""The text of a first scenario, in which nobody can be trapped."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from occupancy.errors import listed
from occupancy.files.flow_text import comment, flow
from occupancy.files.starter.day import Group, Stop, groups_of
from occupancy.files.starter.kinds import KINDS, guess_kind
from occupancy.files.starter.site import COUNTER, DINING, PASSAGE, STAIRS, UNKNOWN_AREA, Site
from occupancy.model.idle import written
from occupancy.model.layout import FORMAT, USUAL_WIDTH, Layout
from occupancy.model.timetable import Timetable
from occupancy.model.units import HOUR, clock_text
from occupancy.model.ventilation import Changes, in_changes

# Air changes an hour. The range that is tried stays below those of the protocol that adds air.
ASSUMED_AIR, AIR_RANGE, MORE_AIR, CLEANERS = 2, (0.5, 4), 6, 3
DOUBLE_DOOR, CLIMB = 1.8, "20 s"
CAP = 0.9  # of the busiest time's crowd
# Runs are fewer where each has more people.
VISITS, FEWEST_RUNS, MOST_RUNS = 80_000, 10, 100


def starter_scenario(
    layout: Layout, layout_path: str, kind: str | None = None, people: int | None = None
) -> str:
    """Commented YAML. `layout_path` is the layout's path from the folder of the scenario."""
    site = Site(layout)
    chosen = kind or guess_kind(site)
    groups = groups_of(site, chosen, people)
    total = round(sum(group.people for group in groups))
    guessed = "" if kind else ", guessed from the rooms (--kind changes it)"
    assumed = _assumed(layout)
    parts = [
        [
            comment(
                f"A first scenario. Kind of building: {chosen}{guessed}. Its {total:,} people a "
                "day (--people) and their habits are illustrative: put in your own."
            ),
            f"format: {FORMAT}",
            f"name: {flow(layout.name)}",
            f"layout: {flow(layout_path)}",
            "illustrative: true    # reports say that the people are made up",
            f"opens: {flow(clock_text(KINDS[chosen].opens))}",
            f"duration: {KINDS[chosen].hours} h",
            *[f"assume: {flow(assumed)}    # only where the layout gives none"] * bool(assumed),
        ],
        _people(site, groups),
        _contagion("air_changes" in assumed),
        _protocols(site, groups),
        [
            f"replications: {min(max(VISITS // total, FEWEST_RUNS), MOST_RUNS)}"
            "    # more runs narrow the intervals",
            "seed: 1",
        ],
        _doors(site),
    ]
    return "\n\n".join(filter(None, map("\n".join, parts))) + "\n"


def _assumed(layout: Layout) -> dict[str, object]:
    rooms = layout.rooms
    supplied = {room.space or name for name, room in rooms.items() if room.supply}
    assumed: dict[str, object] = {}
    if any(r.air_changes is None and (r.space or n) not in supplied for n, r in rooms.items()):
        assumed["air_changes"] = f"{ASSUMED_AIR}/h"
    if any(room.area is None for room in rooms.values()):
        assumed["area"] = round(UNKNOWN_AREA)
    return assumed


def _people(site: Site, groups: list[Group]) -> Iterator[str]:
    if len(site.wings) > 1:
        yield comment("Parts of the building are not joined indoors, so each has its own people.")
    if site.unreached:
        yield comment(
            f"Nobody visits {listed(site.unreached)}: they have no public way in, or lie apart "
            "from the main parts."
        )
    yield "everyone:"
    yield "  infectious: 2%"
    yield comment(
        "Each makes its stops in order, by the quickest route. &name marks a list of rooms, and "
        "*name repeats it."
    )
    yield "people:"
    kept = (name for door in site.layout.doors.values() for name in door.only or ())
    missing = [name for name in dict.fromkeys(kept) if all(name != g.name for g in groups)]
    groups = groups + [
        replace(groups[0], name=name, arrivals="0/h", stops=[replace(stop, minutes=10, until=None)])
        for name in missing
        for stop in groups[0].stops[-1:]
    ]
    lists = _Lists(groups)
    outer = sum(door.is_outer for door in site.layout.doors.values())
    for group in groups:
        if group.name in missing:
            yield comment(
                "The layout keeps doors for this group. Say when it comes, and why.", "  "
            )
        yield f"  {flow(group.name)}:"
        yield f"    arrivals: {flow(group.arrivals)}"
        if len(group.wing.entrances) < outer:
            weights = [f"{flow(door)}: 1" for door in group.wing.entrances]
            yield from lists.lines("    entrances: ", "entrances", weights, "{}")
        yield "    visit:"
        for stop in group.stops:
            yield from _stop(site, stop, lists)


class _Lists:
    """Writes a long list once, under a name, if it is needed again."""

    def __init__(self, groups: list[Group]) -> None:
        self.needed = Counter(tuple(map(flow, stop.rooms)) for g in groups for stop in g.stops)
        self.needed.update(tuple(f"{flow(door)}: 1" for door in g.wing.entrances) for g in groups)
        self.names: dict[tuple[str, ...], str] = {}

    def lines(self, head: str, name: str, items: Sequence[str], ends: str = "[]") -> Iterator[str]:
        key, indent = tuple(items), " " * (len(head) - len(head.lstrip(" -")) + 2)
        if key in self.names:
            yield f"{head}*{self.names[key]}"
            return
        if len(items) > 2 and self.needed[key] > 1:
            taken = name in self.names.values()
            self.names[key] = f"{name}-{len(self.names)}" if taken else name
            head += f"&{self.names[key]} "
        line = head + ends[0] + items[0]
        for item in items[1:]:
            if len(line) + len(item) > 94:
                yield f"{line},"
                line = indent + item
            else:
                line += f", {item}"
        yield line + ends[1]


def _stop(site: Site, stop: Stop, lists: _Lists) -> Iterator[str]:
    keys = []
    if len(stop.rooms) > 1 and site.uses[stop.rooms[0]] != COUNTER:
        keys.append("choose: by-area")
    if stop.until is None:
        keys.append(
            f"stay: {{gamma: {{mean: {stop.minutes:g} min, sd: {stop.minutes / 2:g} min}}}}"
        )
    else:
        keys.append(f"until: {flow(clock_text(stop.until))}")
    if stop.chance < 1:
        keys.append(f"chance: {stop.chance:.0%}")
    if stop.what == DINING:
        keys.append("mask: none")  # Nobody eats in one.
    if len(stop.rooms) == 1:
        yield f"      - {{room: {flow(stop.rooms[0])}, {', '.join(keys)}}}"
    else:
        yield from lists.lines("      - room: ", stop.what, list(map(flow, stop.rooms)))
        yield from (f"        {key}" for key in keys)


def _contagion(air_is_assumed: bool) -> Iterator[str]:
    yield "contagion:"
    yield "  air:"
    yield "    quanta: 25/h    # what an infectious person breathes out"
    yield "    loss: 0.87/h    # decay (0.63) and settling (0.24), after CERN's CAiMIRA"
    yield "  near: {}    # breath at close range: in rooms, in the queue and head-on in doors"
    yield "unsure:    # nobody knows these, so the verdict is tried over their ranges"
    yield "  contagion.air.quanta: [2/h, 50/h]"
    yield "  contagion.near.factor: [1, 15]"
    if air_is_assumed:
        yield f"  assume.air_changes: {flow([f'{changes}/h' for changes in AIR_RANGE])}"


def _protocols(site: Site, groups: list[Group]) -> Iterator[str]:
    yield "protocols:    # the first is the baseline"
    yield "  free: {}    # every entrance is used both ways"
    yield "  controlled:    # separate doors: people coming in never meet those going out"
    yield "    doors:"
    for wing in site.wings:
        if all(group.wing is not wing for group in groups):
            continue
        if wing.exits:
            yield from (f"      {flow(door)}: in" for door in wing.entrances)
        elif len(wing.entrances) == 1:
            yield f"      {flow(wing.entrances[0])}: split    # the only door: a barrier divides it"
        else:
            for index, door in enumerate(wing.entrances):
                yield f"      {flow(door)}: {'out' if index % 2 else 'in'}"
    # Those who stay all day come first, and must leave places for any others.
    staying = sum(group.present for group in groups if group.present == group.people)
    passing = sum(group.present for group in groups) - staying
    limit = round(staying) + math.ceil(CAP * passing) if passing else max(int(CAP * staying), 1)
    yield "  capped:"
    yield f"    limit: {limit}    # the most people inside; the others wait outside, or give up"
    yield "    queue: {patience: 15 min}"
    yield "  ventilated:    # more outdoor air; a room with much already gets half as much again"
    yield from _air(site.layout, "air_changes", MORE_AIR, lambda own: max(1.5 * own, MORE_AIR))
    yield "  air-cleaners:    # filters in every room, beside any that it has"
    yield from _air(site.layout, "filtration", CLEANERS, lambda own: own + CLEANERS)
    yield "  masks:"
    yield "    everyone: {mask: surgical}"
    yield "    compliance: 80%    # the share who wear one"


def _air(layout: Layout, key: str, usual: float, raised: Callable[[float], float]) -> Iterator[str]:
    """`raised` turns a room's own air changes an hour into the protocol's."""

    def per_hour(changes: Changes | Timetable[Changes]) -> object:
        if isinstance(changes, Timetable):
            return {clock_text(time): per_hour(value) for time, value in changes.entries}
        assert isinstance(changes, float)
        return f"{round(raised(changes * HOUR), 2):g}/h"

    yield "    rooms:"
    yield f"      default: {{{key}: {usual}/h}}"
    for name, room in layout.rooms.items():
        own = in_changes(getattr(room, key) or 0.0, room.volume or UNKNOWN_AREA * room.height)
        if (value := per_hour(own)) != f"{usual}/h":
            yield f"      {flow(name)}: {flow({key: value})}"


def _doors(site: Site) -> Iterator[str]:
    layout, closed = site.layout, site.closed_doors()
    changes: dict[str, dict[str, object]] = {name: {"use": "closed"} for name in closed}
    changes |= {name: {"use": "out"} for wing in site.wings for name in wing.exits}
    changes |= {name: {"use": {"from": start}} for name, start in site.one_way_doors().items()}
    for name, door in layout.doors.items():
        rooms = [layout.rooms[end] for end in door.between if end in layout.rooms]
        one_space = not door.is_outer and rooms[0].space and rooms[0].space == rooms[1].space
        if door.width is None and not one_space and name not in closed:
            wide = door.is_outer or all(site.uses[end] in (PASSAGE, STAIRS) for end in door.between)
            changes.setdefault(name, {})["width"] = DOUBLE_DOOR if wide else USUAL_WIDTH
            if own_flow := written(door.node, "flow"):
                changes[name]["flow"] = own_flow.value  # A new width would replace it.
        if len({room.level for room in rooms}) > 1 and door.takes is None:
            changes.setdefault(name, {})["takes"] = CLIMB
    if changes:
        yield comment(
            "Under every protocol. Side doors, and doors to rooms that are not public, are closed. "
            "Widths, and times to change level, that the layout does not give are assumed."
        )
        yield "doors:"
    for name, change in changes.items():
        yield f"  {flow(name)}: {flow(change['use'] if [*change] == ['use'] else change)}"
