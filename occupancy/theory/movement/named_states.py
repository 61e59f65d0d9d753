"""One kind of person's network, with its nodes joined into states that a reader can name.

A room's nodes differ by the doors in and out. Each state takes their mean, weighted by how often
each is entered, which keeps every long-run mean.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from occupancy.chain.chain import NONE, Chain, Crowd, Kind
from occupancy.theory.markov.structure import steps_from
from occupancy.theory.movement.itinerary import OUT
from occupancy.theory.movement.network import (
    LANDING,
    PASSING,
    STOPPING,
    Network,
    State,
    network_during,
)
from occupancy.theory.shared.figures import NotCovered

TINY = 1e-250


class NamedStates(NamedTuple):
    """`moves` are the chances when a stay ends, and their last column is outside."""

    names: list[str]
    rooms: np.ndarray
    moves: sparse.csr_array
    minutes: np.ndarray  # the mean stay; NaN if it ends by the clock
    entries: np.ndarray  # [entrance, state]: the chance of coming by the one, into the other
    forgets: bool  # whether every stay is exponential, or geometric in steps
    is_merged: bool  # whether recorded paths have one stop for each room


class _Label(NamedTuple):
    """States are sorted by these."""

    stop: float
    is_there: bool
    rank: int
    name: str


def named_states(chain: Chain, kind: Kind, period: int) -> NamedStates:
    network, nodes = network_during(chain, kind, period)
    _check_ways_out(chain, network)
    labels = list(_labels(chain, chain.groups[kind.group], network, nodes))
    numbers = {label: number for number, label in enumerate(sorted(set(labels)))}
    size, outside = len(numbers), network.size
    state = np.array([*(numbers[label] for label in labels), size])
    doing = np.array([*(node[0] for node in nodes if node), -1])

    start, end, lane, chance = network.edges[0]
    # Time on the stairs is part of the stay in the room, and no new one.
    goes_on = (state[start] == state[end]) & ((doing[start] == LANDING) | (doing[end] == PASSING))
    shape = (outside + 1, outside + 1)
    within, across = (
        sparse.csr_array((chance[part], (start[part], end[part])), shape=shape)
        for part in (goes_on, ~goes_on)
    )
    entered = np.unique(end[~goes_on & (end != outside)])
    weights = (np.append(network.visit.counts, 1.0) @ across)[entered].clip(TINY)
    weights /= np.bincount(state[entered], weights)[state[entered]]
    first = sparse.csr_array((weights, (state[entered], entered)), shape=(size, outside + 1))
    passed = first + first @ within + first @ within @ within
    joined = sparse.csr_array((np.ones(outside + 1), (np.arange(outside + 1), state)))

    minutes = passed @ np.append(network.moments[0], 0.0)
    if not network.is_merged:
        stops = np.array([node[1] if node and node[0] == STOPPING else OUT for node in nodes])
        timed = ~np.isnan(chain.stops["until"][_stop_of(chain, stops[stops != OUT])])
        minutes[state[:-1][stops != OUT][timed]] = np.nan
    rooms = np.empty(size, int)
    rooms[state[:-1]] = network.room
    # Those who come by the route to their first stop, or start inside, are one stream.
    entrance = lane[start == outside] * (kind.entrances[period] != NONE)
    firsts, shares = state[end[start == outside]], chance[start == outside]
    return NamedStates(
        [label.name for label in numbers],
        rooms,
        sparse.csr_array(passed @ across @ joined),
        minutes,
        np.array(
            [np.bincount(firsts, shares * (entrance == d), size) for d in np.unique(entrance)]
        ),
        size == outside and _forgets(network),
        network.is_merged,
    )


def _forgets(network: Network) -> bool:
    """On the step clock, a stay of just one step is geometric too."""
    step = network.dwells[0].step
    is_exponential = np.array([dwell.forgets for dwell in network.dwells])[network.dwell]
    is_one_step = np.isclose(network.moments[0], step) if step else False
    return bool((is_exponential | is_one_step).all())


def _check_ways_out(chain: Chain, network: Network) -> None:
    """Doors that change by the clock may leave people waiting for the next change."""
    chances = network.chances(0)
    stuck = np.isinf(steps_from(chances.T, np.array([network.size])))
    stuck |= chances.sum(axis=1) < 1 - 1e-6
    if stuck[:-1].any():
        room = chain.room_names[network.room[stuck.argmax()]]
        raise NotCovered(f'People in "{room}" have no way on until the doors change.')
    if stuck[-1]:
        raise NotCovered("Some who come have no way in until the doors change.")


def _labels(chain: Chain, crowd: Crowd, network: Network, nodes: list[State]) -> Iterator[_Label]:
    goals: dict[int, tuple[float, str, str]] = {OUT: (np.inf, "", "leaving")}
    first_met: dict[str, int] = {}
    for node, room in zip(nodes, network.room.tolist(), strict=True):
        assert node is not None
        doing, goal, name = node[0], node[1], chain.room_names[room]
        if crowd.walks:
            yield _Label(0, True, room, name)
            continue
        if goal not in goals:
            goals[goal] = _goal(chain, crowd, goal, network.is_merged)
        stop, there, on_the_way = goals[goal]
        name = f"{there if doing == STOPPING else on_the_way}: {name}"
        yield _Label(stop, doing == STOPPING, first_met.setdefault(name, len(first_met)), name)


def _goal(chain: Chain, crowd: Crowd, goal: int, is_merged: bool) -> tuple[float, str, str]:
    """Its place in the order of stops, and the words for being at it and for heading there."""
    if is_merged:
        return goal, "stop", f"to {chain.room_names[goal]}"
    stop = int(_stop_of(chain, np.array(goal)))
    words = f"stop {chain.stops['number'][stop]}"
    if crowd.first_stops.size > 1:
        words += f" of path {np.searchsorted(crowd.first_stops, stop, 'right')}"
    room = chain.room_names[chain.options["room"][goal]]
    return stop, words, f"to {words}" + f" ({room})" * bool(chain.stops["options"][stop] > 1)


def _stop_of(chain: Chain, options: np.ndarray) -> np.ndarray:
    return np.searchsorted(chain.stops["first_option"], options, "right") - 1
