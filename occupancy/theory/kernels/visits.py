"""Sampled visits of one person, and the doses that two visits give each other."""

from typing import NamedTuple

import numpy as np

from occupancy.jit import bare_kernel, rule
from occupancy.theory.kernels.air import CLEAN, NOWHERE, Modes, Plume, breathe, clean_air

# Multiples of irrational numbers spread evenly over the unit interval.
GOLDEN, HALF_ROOT_TWO = (5**0.5 - 1) / 2, 0.5**0.5
MEMBERS = 8
# The columns of the sums over a person's partners.
RISK, LINEAR, SICK, SAME_SLOT, CROSS, SQUARE = range(6)


class Course(NamedTuple):
    """A network in arrays. Row `period × (nodes + 1) + node` of `first` starts a node's edges."""

    room: np.ndarray
    dwell: np.ndarray
    walk: np.ndarray
    until: np.ndarray
    times: np.ndarray  # [dwell, equally likely values]
    period_starts: np.ndarray
    first: np.ndarray
    end: np.ndarray
    lane: np.ndarray
    chance: np.ndarray
    meets: np.ndarray  # [period, lane]: whether passing it is recorded
    rooms: int
    day: float
    horizon: float


class Visits(NamedTuple):
    """Visit v is the spells from first[v] to first[v + 1]. Lane l is the place rooms + l."""

    arrives: np.ndarray
    leaves: np.ndarray
    first: np.ndarray
    place: np.ndarray
    start: np.ndarray
    end: np.ndarray


class Coupling(NamedTuple):
    """What a source does to someone in each place. A lane's dose is per meeting."""

    sick: np.ndarray
    swing: np.ndarray  # added to `sick` in half of the meetings, and taken off in the others
    well: np.ndarray
    near: np.ndarray  # per quantum a minute that the source emits
    near_swing: np.ndarray
    breathing: float  # through both masks; 0 if the air does not infect
    modes: Modes
    lingers: float  # how long the source's air is followed
    window: float
    opposite: np.ndarray
    rooms: int


class Source(NamedTuple):
    """Each visit stands for `weight` parties, whose members are infectious with `share`.

    One person is set against at most `partners` of the visits.
    """

    visits: Visits
    quanta: np.ndarray
    weight: float
    share: float
    party: int
    slot_chance: float
    partners: int


@bare_kernel
def draw_visits(course: Course, strata: np.ndarray, seed: int, visits: Visits) -> bool:
    """Fills `visits` from their arrival times, or says that there is too little room.

    Each visit's first draws come from its row of `strata`.
    """
    outside, spell, state = course.room.size, 0, np.uint64(seed)
    for visit in range(visits.arrives.size):
        now, node, draw = visits.arrives[visit], outside, 0
        day = course.day * np.floor(now / course.day + 1e-12)
        while now < course.horizon:
            if spell + 2 > visits.place.size:
                return False
            period = course.period_starts.size - 1
            while course.period_starts[period] > (now + 1e-9) % course.day:
                period -= 1
            row = period * (outside + 1) + node
            edge, last = course.first[row], course.first[row + 1] - 1
            if edge > last:
                break
            if edge < last:
                left, state = _uniform(strata, visit, draw, state)
                draw += 1
                while edge < last and left > course.chance[edge]:
                    left -= course.chance[edge]
                    edge += 1
            lane, node = course.lane[edge], course.end[edge]
            if lane >= 0 and course.meets[period, lane]:
                spell = _record(visits, spell, course.rooms + lane, now, now)
            if node == outside:
                break
            times = course.times[course.dwell[node]]
            leaves = now + times[0] + course.walk[node]
            if not np.isnan(course.until[node]):
                leaves = max(leaves, day + course.until[node])
            elif times[-1] > times[0]:
                chance, state = _uniform(strata, visit, draw, state)
                draw += 1
                leaves = now + times[int(chance * times.size)]
            if spell > visits.first[visit] and visits.place[spell - 1] == course.room[node]:
                visits.end[spell - 1] = leaves
            else:
                spell = _record(visits, spell, course.room[node], now, leaves)
            now = leaves
        visits.first[visit + 1], visits.leaves[visit] = spell, now
    return True


@rule
def _uniform(
    strata: np.ndarray, visit: int, draw: int, state: np.uint64
) -> tuple[float, np.uint64]:
    if draw < strata.shape[1]:
        return strata[visit, draw], state
    # Knuth's linear congruential generator, whose high bits are good enough for quadrature.
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(state >> np.uint64(11)) * 2.0**-53, state


@rule
def _record(visits: Visits, spell: int, place: int, start: float, end: float) -> int:
    visits.place[spell], visits.start[spell], visits.end[spell] = place, start, end
    return spell + 1


class Index(NamedTuple):
    """One visit's spells, linked by place in order of time, and the source's visits near it."""

    head: np.ndarray
    cursor: np.ndarray
    following: np.ndarray
    near: np.ndarray
    plume: Plume


def sum_over_partners(tagged: Visits, source: Source, coupling: Coupling, sums: np.ndarray) -> None:
    """For each tagged visit, integrals over the source's visits that come near it in time."""
    pool, places = source.visits, coupling.sick.size
    sizes = places, places, tagged.place.size, pool.arrives.size
    head, cursor, following, near = (np.full(size, -1) for size in sizes)
    index = Index(head, cursor, following, near, clean_air(coupling.modes))
    since = tagged.arrives - max(coupling.lingers, coupling.window)
    first = np.searchsorted(np.maximum.accumulate(pool.leaves), since)
    last = np.searchsorted(pool.arrives, tagged.leaves + coupling.window, side="right")
    _sum_over_partners(tagged, source, coupling, index, (since, first, last), sums)


@bare_kernel
def _sum_over_partners(
    tagged: Visits,
    source: Source,
    coupling: Coupling,
    index: Index,
    bounds: tuple,
    sums: np.ndarray,
) -> None:
    pool, near = source.visits, index.near
    since, first, last = bounds
    for visit in range(tagged.arrives.size):
        count = 0
        for other in range(first[visit], last[visit]):
            near[count] = other
            count += pool.leaves[other] >= since[visit]
        _link(tagged, visit, index)
        taken = min(count, source.partners)
        for pick in range(taken):
            other = near[int((pick + visit * GOLDEN % 1) * count / taken)]
            weight = source.weight * count / taken
            both = 0.0
            # The next visit arrives at about the same time, so it could be of the same slot.
            for neighbour in range(2 if source.slot_chance else 1):
                partner = (other + neighbour) % pool.arrives.size
                sick, well, air = _doses(tagged, visit, index, pool, partner, coupling)
                if coupling.breathing:
                    air += _inhaled(tagged, visit, index.plume, pool, partner, coupling)
                risk, sick = _risk(source, partner, sick, well, air)
                if neighbour:
                    sums[visit, SAME_SLOT] += both * risk * source.slot_chance / 2
                else:
                    _add(sums[visit], source, weight, risk, sick, well)
                    both = weight * risk
        for spell in range(tagged.first[visit], tagged.first[visit + 1]):
            index.head[tagged.place[spell]] = -1
            index.cursor[tagged.place[spell]] = -1


@rule
def _link(visits: Visits, visit: int, index: Index) -> None:
    for spell in range(visits.first[visit + 1] - 1, visits.first[visit] - 1, -1):
        index.following[spell] = index.head[visits.place[spell]]
        index.head[visits.place[spell]] = spell


@rule
def _risk(source: Source, other: int, sick: float, well: float, air: float) -> tuple[float, float]:
    """The chance that the party infects, and the mean dose from an infectious member."""
    if sick == 0 and well == 0 and air == 0:
        return 0.0, 0.0
    # Someone healthy dilutes, which is a negative dose. It cannot take off more than the sick
    # give, so its effect is made to level off as that of a positive dose does.
    if_well = (1 - source.share) * (np.expm1(well) - 2 * well)
    # Each member has their own quanta, for which those of the next visits stand.
    members, escape, total = min(source.party, MEMBERS), 1.0, 0.0
    for member in range(members):
        dose = sick + air * source.quanta[(other + member) % source.quanta.size]
        escape *= 1 + source.share * np.expm1(-dose) + if_well
        total += dose
    if members < source.party:
        escape **= source.party / members
    return 1 - escape, total / members


@rule
def _add(
    sums: np.ndarray, source: Source, weight: float, risk: float, sick: float, well: float
) -> None:
    from_sick = weight * source.party * source.share * sick
    linear = from_sick + weight * source.party * (1 - source.share) * well
    sums[RISK] += weight * risk
    sums[LINEAR] += linear
    sums[SICK] += from_sick
    sums[CROSS] += (linear - weight * risk) * from_sick
    sums[SQUARE] += from_sick**2


@rule
def _doses(
    tagged: Visits, visit: int, index: Index, pool: Visits, other: int, coupling: Coupling
) -> tuple[float, float, float]:
    """What one member of the other party gives if infectious, if not, and close by per quantum."""
    sick, well, near = 0.0, 0.0, 0.0
    sign = 1.0 if (visit * GOLDEN + other * HALF_ROOT_TWO) % 1 < 0.5 else -1.0
    for spell in range(tagged.first[visit], tagged.first[visit + 1]):
        index.cursor[tagged.place[spell]] = index.head[tagged.place[spell]]
    for theirs in range(pool.first[other], pool.first[other + 1]):
        place, start, end = (
            coupling.opposite[pool.place[theirs]],
            pool.start[theirs],
            pool.end[theirs],
        )
        is_door = place >= coupling.rooms
        mine, reach = index.cursor[place], coupling.window * is_door
        while mine >= 0 and tagged.end[mine] <= start - reach:
            mine = index.following[mine]
        index.cursor[place] = mine
        while mine >= 0 and tagged.start[mine] < end + reach:
            came, went = tagged.start[mine], tagged.end[mine]
            shared = 1.0 if is_door else max(min(end, went) - max(start, came), 0.0)
            sick += (coupling.sick[place] + sign * coupling.swing[place]) * shared
            well += coupling.well[place] * shared
            near += (coupling.near[place] + sign * coupling.near_swing[place]) * shared
            mine = index.following[mine]
    return sick, well, near


@rule
def _inhaled(
    tagged: Visits, visit: int, plume: Plume, pool: Visits, other: int, coupling: Coupling
) -> float:
    """The dose by air per quantum a minute, over each time in which neither changes rooms."""
    modes, now, inhaled = coupling.modes, pool.arrives[other], 0.0
    mine, theirs = tagged.first[visit], pool.first[other]
    while True:
        mine, room, my_change = _whereabouts(tagged, visit, mine, now)
        if mine == tagged.first[visit + 1]:
            break
        theirs, source, their_change = _whereabouts(pool, other, theirs, now)
        until = min(my_change, their_change)
        inhaled += breathe(modes, plume, now, until, source, room)
        now = until
    _clear_air(pool, other, plume, coupling)
    return coupling.breathing * inhaled


@bare_kernel
def add_own_air(
    visits: Visits, times: np.ndarray, plume: Plume, coupling: Coupling, doses: np.ndarray
) -> None:
    """Adds the dose by air, per quantum a minute, from someone who makes the same visit.

    `times` cuts each spell into parts, and `doses` is by spell and part.
    """
    for visit in range(visits.arrives.size):
        for spell in range(visits.first[visit], visits.first[visit + 1]):
            room = visits.place[spell]
            if room < coupling.rooms:
                for part in range(doses.shape[1]):
                    start, end = times[spell, part], times[spell, part + 1]
                    inhaled = breathe(coupling.modes, plume, start, end, room, room)
                    doses[spell, part] += coupling.breathing * inhaled
        _clear_air(visits, visit, plume, coupling)


@rule
def _clear_air(visits: Visits, visit: int, plume: Plume, coupling: Coupling) -> None:
    modes = coupling.modes
    for spell in range(visits.first[visit], visits.first[visit + 1]):
        if visits.place[spell] < coupling.rooms:
            plume.as_of[modes.cluster[modes.space[visits.place[spell]]]] = CLEAN


@rule
def _whereabouts(visits: Visits, visit: int, spell: int, now: float) -> tuple[int, int, float]:
    """The first spell from this one on that is not over, the room now, and when that changes."""
    last = visits.first[visit + 1]
    while spell < last and (visits.end[spell] <= now or visits.end[spell] == visits.start[spell]):
        spell += 1
    if spell == last:
        return spell, NOWHERE, np.inf
    if visits.start[spell] > now:
        return spell, NOWHERE, visits.start[spell]
    return spell, visits.place[spell], visits.end[spell]
