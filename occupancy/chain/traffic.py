"""Where a chain's routes lead: the lanes that anyone may pass, and the crowds that move at once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.arrivals import days_of, expected_people
from occupancy.chain.chain import NONE, Appointments, Chain, Kind, Rates
from occupancy.chain.reachability import legs_of
from occupancy.model.arrivals import Trials
from occupancy.model.units import DAY

Numbers = NDArray[np.integer]
Floats = NDArray[np.float64]


def used_lanes(chain: Chain, kind: Kind) -> NDArray[np.bool_]:
    """Those that a route of these people may pass, in any period."""
    used, approaches = np.zeros(chain.lanes.size, bool), chain.approach_room.size
    walks = chain.groups[kind.group].walks
    if chain.groups[kind.group].avoids_queues and not walks:
        used |= kind.allowed.any(axis=0)
    ends = chain.lanes["end" if walks else "approach"]
    used[_lanes_of(chain, kind.entrances[kind.entrances != NONE])[1]] = True
    # Each is a target × approaches + an approach from which someone heads for it.
    fresh = np.unique(
        np.concatenate(
            [
                (targets.astype(np.int64) * approaches + starts).ravel()
                for starts, targets in legs_of(chain, kind)
            ]
        )
    )
    ranks = np.bincount(fresh // approaches, minlength=1).astype(bool).cumsum() - 1
    seen = np.zeros((ranks[-1] + 1, approaches), bool)
    while fresh.size:
        targets, starts = np.divmod(fresh, approaches)
        seen[ranks[targets], starts] = True
        going = chain.approach_room[starts] != targets
        targets, starts = targets[going], starts[going]
        owners, lanes, _ = _lanes_of(chain, (kind.routes[:, targets] + starts).ravel())
        used[lanes] = True
        targets, starts = targets[owners % max(targets.size, 1)], ends[lanes]
        onward = np.sort((targets * approaches + starts)[~seen[ranks[targets], starts]])
        fresh = onward[np.diff(onward, prepend=NONE) > 0]
    return used


def rushes(chain: Chain) -> Floats:
    """By door, the most people in a minute, as they arrive or as a stop ends by the clock."""
    by_minute: dict[int, Floats] = defaultdict(lambda: np.zeros(chain.lanes.size))
    for kind in chain.kinds:
        for minute, people in _rushes_of(chain, kind):
            by_minute[math.floor(minute)] += kind.share * people
    flows = np.array([np.zeros(chain.lanes.size), *by_minute.values()])
    return (flows[:, ::2] + flows[:, 1::2]).max(axis=0)


def _rushes_of(chain: Chain, kind: Kind) -> Iterator[tuple[float, Floats]]:
    crowd = chain.groups[kind.group]
    arrivals, first = crowd.arrivals, crowd.first_stops[0] if crowd.first_stops.size == 1 else None
    if isinstance(arrivals, Trials | Appointments):
        return
    if isinstance(arrivals, Rates):
        peaks = [pair for pair in zip(arrivals.starts, arrivals.rates, strict=True) if pair[1]]
    else:
        peaks = [
            (batch.start, batch.count * batch.chance / max(batch.end - batch.start, 1))
            for batch in arrivals
        ]
    peaks = [peak for peak in peaks if peak[0] < chain.clock.duration]
    for minute, parties in [max(peaks, key=lambda peak: peak[1])] if peaks else ():
        row, shares = kind.entrances[_period(chain, minute)], np.zeros(chain.lanes.size)
        if row != NONE:
            lanes, shares[chain.choices.row(row)[0]] = chain.choices.row(row)
            if first is not None:
                starts = chain.lanes["approach"][lanes]
                shares += _onward(chain, kind, minute, starts, shares[lanes], first)
        yield minute, crowd.mean_party * parties * shares
    daily = expected_people(crowd, chain.clock) / days_of(chain.clock).size
    while first not in (None, NONE):
        stop = chain.stops[first]
        if stop["until"] > 0:
            until = stop["until"]
            rooms, chances = _options(chain, stop)
            early = _arrived_by(chain, kind, until) if until < chain.clock.duration else daily
            leaving = min(early, daily) * stop["chance"] * chances
            yield until, _onward(chain, kind, until, rooms, leaving, stop["next"])
        first = stop["next"]


def _arrived_by(chain: Chain, kind: Kind, minute: float) -> float:
    crowd = chain.groups[kind.group]
    return expected_people(crowd, replace(chain.clock, duration=minute))


def _onward(
    chain: Chain, kind: Kind, minute: float, starts: Numbers, people: Floats, stop: int
) -> Floats:
    """By lane, the people who pass on their way to the first stop from `stop` on that they make."""
    goals, left = np.zeros(chain.outside + 1), 1.0
    while stop != NONE and left:
        rooms, chances = _options(chain, chain.stops[stop])
        np.add.at(goals, rooms, left * chain.stops[stop]["chance"] * chances)
        left, stop = left * (1 - chain.stops[stop]["chance"]), chain.stops[stop]["next"]
    goals[-1] = left
    targets, approaches = np.flatnonzero(goals), chain.approach_room.size
    states = (targets[:, None] * approaches + starts).ravel()
    people, passing = np.outer(goals[targets], people).ravel(), np.zeros(chain.lanes.size)
    routes = kind.routes[_period(chain, minute)]
    while states.size:
        targets, starts = np.divmod(states, approaches)
        going = chain.approach_room[starts] != targets
        owners, lanes, chances = _lanes_of(chain, routes[targets[going]] + starts[going])
        people = people[going][owners] * chances
        passing += np.bincount(lanes, people, passing.size)
        onward = targets[going][owners] * approaches + chain.lanes["approach"][lanes]
        states, merged = np.unique(onward, return_inverse=True)
        people = np.bincount(merged, people).astype(float)
    return passing


def _options(chain: Chain, stop: np.void) -> tuple[Numbers, Floats]:
    options = chain.options[stop["first_option"] :][: stop["options"]]
    return options["room"], np.diff(options["upto"], prepend=0.0)


def _period(chain: Chain, minute: float) -> int:
    return int(np.searchsorted(chain.periods.starts, minute % DAY, "right")) - 1


def _lanes_of(chain: Chain, rows: NDArray[np.integer]) -> tuple[Numbers, Numbers, Floats]:
    """The lanes of all these rows: for each its row's place in `rows`, itself and its chance."""
    choices = chain.choices
    first, sizes = choices.first[rows], choices.first[rows + 1] - choices.first[rows]
    owners = np.repeat(np.arange(rows.size), sizes)
    ranks = np.arange(owners.size) - (np.cumsum(sizes) - sizes)[owners]
    at = first[owners] + ranks
    chances = np.minimum(choices.upto[at], 1.0) - np.where(ranks, choices.upto[at - 1], 0.0)
    moves = choices.lane[at] >= 0
    return owners[moves], choices.lane[at][moves].astype(np.int64), chances[moves]
