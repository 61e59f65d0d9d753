"""One kind of person as a semi-Markov network: nodes that take time, and chances between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from occupancy.chain.chain import NONE, STAY, WALKED, Chain, Crowd, Kind
from occupancy.model.laws import Law
from occupancy.model.units import DAY
from occupancy.theory.markov.matrices import factors_of
from occupancy.theory.movement import itinerary
from occupancy.theory.movement.dwells import SLACK, Dwell
from occupancy.theory.movement.itinerary import OUT, Itinerary, Onward
from occupancy.theory.shared.figures import NotCovered

MAX_NODES = 300_000
# Recorded paths are unrolled up to this many stops, and merged beyond.
MOST_STOPS = 2000
STOPPING, CROSSING, WALKING, PASSING, LANDING = range(5)
# What someone is doing; their goal; the room of a stop, the approach of a crossing, or else the
# lane ahead; and the metres to walk. None is outside.
State = tuple[int, int, int, float] | None
Moves = Iterator[tuple[State, int, float]]


class Edges(NamedTuple):
    """Sorted by start. The node after the last is outside, and `lane` may be NONE."""

    start: np.ndarray
    end: np.ndarray
    lane: np.ndarray
    chance: np.ndarray


@dataclass(frozen=True, eq=False)
class Network:
    """`edges` has one entry for each period of the doors, or one for all.

    A node takes the time of its `dwell`, or else the minutes of its `walk`.
    """

    room: np.ndarray
    dwell: np.ndarray
    walk: np.ndarray
    until: np.ndarray
    is_stay: np.ndarray
    dwells: tuple[Dwell, ...]
    edges: tuple[Edges, ...]
    is_merged: bool

    @property
    def size(self) -> int:
        return self.room.size

    @property
    def is_timed(self) -> bool:
        """Whether what people do depends on the clock."""
        return len(self.edges) > 1 or not np.isnan(self.until).all()

    @property
    def moments(self) -> np.ndarray:
        """The mean time in each node, and its mean square."""
        drawn = np.array([dwell.moments for dwell in self.dwells])[self.dwell].T
        return drawn + np.array([self.walk, self.walk**2])

    def chances(self, period: int) -> sparse.csr_array:
        start, end, _, chance = self.edges[period]
        return sparse.csr_array((chance, (start, end)), shape=(self.size + 1, self.size + 1))

    @cached_property
    def visit(self) -> "Visit":
        """Exact unless the network is timed; then the periods are averaged, as a guide."""
        periods = len(self.edges)
        chances = sum(map(self.chances, range(1, periods)), self.chances(0)) / periods
        inner, entries = chances[:-1, :-1], chances[[-1], :-1].toarray()[0]
        factors = factors_of(inner)
        means, squares = self.moments
        counts, later = factors.solve(entries, "T"), inner @ factors.solve(means)
        mean, square = counts @ means, counts @ (squares + 2 * means * later)
        return Visit(counts, counts * means, float(mean), math.sqrt(max(square - mean**2, 0)))


class Visit(NamedTuple):
    """For one arrival: the mean entries to each node, the minutes there, and the whole stay."""

    counts: np.ndarray
    minutes: np.ndarray
    mean: float
    sd: float


def network_of(chain: Chain, kind: Kind, tilt: float = 0.0) -> Network:
    crowd = chain.groups[kind.group]
    if crowd.days_off(chain.clock):
        raise NotCovered(f'"{crowd.name}" comes only on some days, and theory takes all alike.')
    periods = range(chain.periods.starts.size if rooms_change(chain) else 1)
    plans = _plans(chain, crowd, periods, tilt)
    return _Builder(chain, kind, plans).network(_has_many_paths(chain, crowd))


def network_during(chain: Chain, kind: Kind, period: int) -> tuple[Network, list[State]]:
    """As if the doors of one period held all day; and what each node stands for."""
    crowd, now = chain.groups[kind.group], slice(period, period + 1)
    kind = replace(
        kind, routes=kind.routes[now], entrances=kind.entrances[now], allowed=kind.allowed[now]
    )
    [plan] = _plans(chain, crowd, range(period, period + 1))
    # When a stop ends does not bear on where people go next.
    goals = {
        number: goal if math.isnan(goal.until) else goal._replace(stay=NONE, until=math.nan)
        for number, goal in plan.goals.items()
    }
    builder = _Builder(chain, kind, [plan._replace(goals=goals)])
    return builder.network(_has_many_paths(chain, crowd)), builder.states[1:]


def _plans(chain: Chain, crowd: Crowd, periods: range, tilt: float = 0.0) -> list[Itinerary]:
    if crowd.walks:
        return [Itinerary([(OUT, 1.0)], {})]
    if _has_many_paths(chain, crowd):
        return [itinerary.merged(chain, crowd)]
    return [itinerary.in_full(chain, crowd.first_stops, period, tilt) for period in periods]


def _has_many_paths(chain: Chain, crowd: Crowd) -> bool:
    return crowd.first_stops.size > 1 and itinerary.path_lengths(chain, crowd).sum() > MOST_STOPS


def rooms_change(chain: Chain) -> bool:
    """Whether servers or capacities follow the clock."""
    return any(
        (table != table[0]).any() for table in (chain.periods.servers, chain.periods.capacity)
    )


def excerpt_of(chain: Chain, kind: Kind) -> Network:
    """Some of many recorded paths, whole, spread evenly from the shortest to the longest."""
    crowd = chain.groups[kind.group]
    lengths = itinerary.path_lengths(chain, crowd)
    count = max(1, int(MOST_STOPS / lengths.mean()))
    ranks = ((np.arange(count) + 0.5) * lengths.size / count).astype(int)
    chosen = crowd.first_stops[np.argsort(lengths, kind="stable")[ranks]]
    return _Builder(chain, kind, [itinerary.in_full(chain, chosen)]).network()


class _Builder:
    """Finds the states that can be reached from outside. `plans` are by period, or one for all."""

    def __init__(self, chain: Chain, kind: Kind, plans: list[Itinerary]) -> None:
        self.chain, self.kind, self.plans, self.goals = chain, kind, plans, plans[0].goals
        self.crowd, self.outside = chain.groups[kind.group], chain.outside
        self.lanes = chain.lanes[["start", "end", "takes"]].tolist()
        self.ways = chain.lanes[["approach", "first_way", "exit"]].tolist()
        self.approach_room, self.dwell = chain.approach_room.tolist(), self.crowd.dwell.tolist()
        self.routes = kind.routes.tolist()
        self.rows: dict[int, list[tuple[int, float]]] = {}
        self.states: list[State] = [None]

    def network(self, is_merged: bool = False) -> Network:
        states = self.states
        numbers: dict[State, int] = {None: -1}
        found: list[list[tuple[int, int, int, float]]] = [[] for _ in self.routes]
        for start, state in enumerate(states, -1):
            for period, edges in enumerate(found):
                for following, lane, chance in self._moves(state, period):
                    if following not in numbers:
                        numbers[following] = len(states) - 1
                        states.append(following)
                    edges.append((start, numbers[following], lane, chance))
            if len(states) > MAX_NODES:
                raise NotCovered(
                    f'The stops and routes of "{self.crowd.name}" make more than {MAX_NODES:,} '
                    "states."
                )
        if len(states) == 1:
            raise NotCovered(f'No door admits "{self.crowd.name}".')
        if all(edges == found[0] for edges in found):
            del found[1:]
        room, law, fewest, until, is_stay = zip(*map(self._node, states[1:]), strict=True)
        used, dwell = np.unique(2 * np.array(law) + fewest, return_inverse=True)
        laws = (*self.chain.laws, Law.fixed(0.0))
        return Network(
            room=np.array(room),
            dwell=dwell,
            walk=self._walks(states[1:]),
            until=np.array(until),
            is_stay=np.array(is_stay),
            dwells=tuple(Dwell(laws[k // 2], self.chain.clock.step, k % 2) for k in used.tolist()),
            edges=tuple(as_edges(edges, len(room)) for edges in found),
            is_merged=is_merged,
        )

    def _walks(self, states: list[State]) -> np.ndarray:
        metres = np.array([state[3] if state and state[0] == WALKING else -1.0 for state in states])
        minutes, step = metres / self.crowd.speed, self.chain.clock.step
        if step:
            minutes = step * np.maximum(np.ceil(minutes / step - SLACK), 1)
        return np.where(metres < 0, 0.0, minutes)

    def _node(self, state: State) -> tuple[int, int, int, float, bool]:
        assert state is not None
        doing, goal, place, _ = state
        if doing == STOPPING:
            stop = self.goals[goal]
            timed = not math.isnan(stop.until)
            until = self._ends(stop.until) if timed else math.nan
            return place, NONE if timed else stop.stay, 1, until, True
        if doing == CROSSING:
            room = self.approach_room[place]
            return room, self.dwell[room], 1, math.nan, self.crowd.walks
        start, end, takes = self.lanes[place]
        law = NONE if doing == WALKING else takes
        return end if doing == LANDING else start, law, 0, math.nan, False

    def _ends(self, until: float) -> float:
        """A stop's end. Theory has one for all who make the stop, within their own day."""
        batches, name = [batch for batch in self.crowd.batches if batch.count], self.crowd.name
        overnight = {batch.overnight for batch in batches}
        if len(overnight) > 1:
            raise NotCovered(f'Some of "{name}" stay until the next day, and some do not.')
        until += DAY * any(overnight)
        latest = max([until, *(batch.end for batch in batches)])
        if latest > DAY and self.chain.clock.duration > DAY:
            raise NotCovered(f'"{name}" stay past the next opening, in a run of several days.')
        return max(until, 0.0)

    def _moves(self, state: State, period: int) -> Moves:
        plan, start = self.plans[period % len(self.plans)], self.crowd.start
        if state is None:
            if start != NONE and self.crowd.walks:
                yield (CROSSING, OUT, start, 0.0), NONE, 1.0
            else:
                yield from self._set_off(
                    plan.first, self.outside if start == NONE else start, period, 1.0
                )
            return
        doing, goal, place, _ = state
        if doing == CROSSING:
            yield from self._set_off([(goal, 1.0)], place, period, 1.0)
        elif doing == STOPPING:
            stop = plan.goals[goal]
            if stop.again:
                yield state, NONE, stop.again
            yield from self._set_off(stop.onward, place, period, 1 - stop.again)
        elif doing != WALKING:
            yield from self._arriving(goal, place, place if doing == PASSING else NONE, period, 1.0)
        elif self.kind.allowed[period, place]:
            yield from self._through(goal, place, period, 1.0)
        else:
            # The door has shut on the way to it. The further walk to another is left out.
            yield from self._set_off([(goal, 1.0)], self.lanes[place][0], period, 1.0)

    def _set_off(self, onward: Onward, approach: int, period: int, share: float) -> Moves:
        room = self.approach_room[approach]
        entering, entrances = room == self.outside, self.kind.entrances[period]
        for goal, chance in onward:
            target = self._room_of(goal)
            if target == room and not entering:
                yield (STOPPING, goal, room, 0.0), NONE, share * chance
                continue
            by_entrance = entering and entrances != NONE
            row = entrances if by_entrance else self.routes[period][target] + approach
            for lane, weight in self._row(row):
                if lane == STAY:
                    yield (CROSSING, goal, room, 0.0), NONE, share * chance * weight
                else:
                    yield from self._through(goal, lane, period, share * chance * weight)

    def _through(self, goal: int, lane: int, period: int, share: float) -> Moves:
        start, _, takes = self.lanes[lane]
        if takes == NONE:
            yield from self._arriving(goal, lane, lane, period, share)
        elif start == self.outside:
            yield (LANDING, goal, lane, 0.0), lane, share
        else:
            yield (PASSING, goal, lane, 0.0), NONE, share

    def _arriving(self, goal: int, lane: int, counted: int, period: int, share: float) -> Moves:
        """At the far side of a lane. `counted` is the lane if its passing counts now."""
        room, target = self.lanes[lane][1], self._room_of(goal)
        approach, first_way, _ = self.ways[lane]
        if room == self.outside:
            yield None, counted, share
        elif room == target:
            yield (STOPPING, goal, room, 0.0), counted, share
        elif self.dwell[room] != WALKED:
            yield (CROSSING, goal, room if self.crowd.walks else approach, 0.0), counted, share
        else:
            for ahead, weight in self._row(self.routes[period][target] + approach):
                metres = self.chain.ways.item(first_way + self.ways[ahead][2])
                yield (WALKING, goal, ahead, metres), counted, share * weight

    def _room_of(self, goal: int) -> int:
        return self.outside if goal == OUT else self.goals[goal].room

    def _row(self, row: int) -> list[tuple[int, float]]:
        # As Choices.row, in plain lists, which are several times quicker for short rows.
        if row not in self.rows:
            choices = self.chain.choices
            span = slice(choices.first[row], choices.first[row + 1])
            uptos = [0.0, *choices.upto[span].tolist()]
            lanes = choices.lane[span].tolist()
            self.rows[row] = [(lane, uptos[i + 1] - uptos[i]) for i, lane in enumerate(lanes)]
        return self.rows[row]


def as_edges(found: list[tuple[int, int, int, float]], size: int) -> Edges:
    table = np.array(found, float).reshape(-1, 4)
    table[:, :2] %= size + 1
    start, end, lane, chance = table[np.argsort(table[:, 0], kind="stable")].T
    return Edges(start.astype(np.int64), end.astype(np.int64), lane.astype(np.int64), chance.copy())
