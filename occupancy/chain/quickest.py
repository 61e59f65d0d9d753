"""Quickest routes: least time, then fewest doors, then every whole route equally."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.building import Building
from occupancy.jit import bare_kernel, rule

# Times that differ by fewer minutes than this are equal but for rounding.
TIE = 1e-8
UNSEEN = -1
Whole = NDArray[np.int64]
Real = NDArray[np.float64]
Rows = tuple[NDArray[np.int32], NDArray[np.int32], Real]


class Graph(NamedTuple):
    """A `first_` array says where each owner's items start; the next owner's end them."""

    # By lane.
    start: Whole
    approach: Whole
    takes: Real
    first_way: Whole
    # The open lanes, by the approach that they lead to, and by the place that they leave.
    into: Whole
    first_into: Whole
    out: Whole
    first_out: Whole
    # By place: its approaches other than itself, the time to cross it that no door changes, and
    # the minutes for each metre of a way that the doors do change.
    first_approach: Whole
    crossing: Real
    pace: Real
    room: Whole  # by approach
    ways: Real


class Search(NamedTuple):
    # By approach, on to the target.
    time: Real
    best_lane: Whole
    doors: Whole
    # Logarithms, as a large grid has more equal routes than a float can count.
    log_routes: Real
    # By lane: the time from before it to the target; infinite if no route needs it.
    onward: Real
    # Room to work in: rows of (time, approach), and approaches or lanes in order.
    heap: Real
    listed: Whole


def quickest_rows(
    building: Building,
    allowed: NDArray[np.bool_],
    crossing: Real,
    pace: Real,
    targets: NDArray[np.int32],
) -> Iterator[Rows]:
    """For each target, a row of choices for every approach.

    A room takes its `crossing`, and its `pace` for each metre of the way.
    """
    graph = _graph(building, allowed, np.append(crossing, 0.0), np.append(pace, 0.0))
    count, lanes = graph.room.size, graph.start.size
    steps = int(np.diff(graph.first_out) @ (np.diff(graph.first_approach) + 1))
    heap, listed = np.empty((steps + count, 2)), np.empty(count + lanes, np.int64)
    chosen, uptos = np.empty(steps, np.int32), np.empty(steps)
    for target in targets.tolist():
        best_lane, doors = np.full((2, count), UNSEEN, np.int64)
        time, onward = np.full(count, math.inf), np.full(lanes, math.inf)
        search = Search(time, best_lane, doors, np.zeros(count), onward, heap, listed)
        sizes = np.zeros(count, np.int32)
        used = _route_to(graph, search, target, (sizes, chosen, uptos))
        yield sizes, chosen[:used].copy(), uptos[:used].copy()


def _graph(building: Building, allowed: NDArray[np.bool_], crossing: Real, pace: Real) -> Graph:
    lanes, room, places = building.lanes, building.approach_room.astype(np.int64), pace.size
    start, approach, first_way = (
        lanes[key].astype(np.int64) for key in ("start", "approach", "first_way")
    )
    alike = np.flatnonzero(approach < places)
    only_way = np.zeros(places)
    only_way[approach[alike]] = building.ways.metres[first_way[alike]]
    usable = np.flatnonzero(allowed).astype(np.int64)
    into, out = (usable[np.argsort(key[usable], kind="stable")] for key in (approach, start))
    return Graph(
        start=start,
        approach=approach,
        takes=building.means(lanes["takes"]) + lanes["every"] / 2,
        first_way=first_way,
        into=into,
        first_into=np.searchsorted(approach[into], np.arange(room.size + 1)),
        out=out,
        first_out=np.searchsorted(start[out], np.arange(places + 1)),
        first_approach=places + np.searchsorted(room[places:], np.arange(places + 1)),
        crossing=crossing + pace * only_way,
        pace=pace,
        room=room,
        ways=building.ways.metres,
    )


@bare_kernel
def _route_to(graph: Graph, search: Search, target: int, rows: Rows) -> int:
    """Fill the rows, and return the number of lanes in them."""
    _find_times(graph, search, target)
    _count_routes(graph, search, target)
    sizes, chosen, uptos = rows
    used, needed, place = 0, 0, UNSEEN
    for here in range(sizes.size):
        if graph.room[here] != place:
            place, needed = graph.room[here], 0
            for index in range(graph.first_out[place], graph.first_out[place + 1]):
                search.listed[needed] = graph.out[index]
                needed += search.onward[graph.out[index]] < math.inf
        upto = 0.0
        for index in range(needed):
            lane = search.listed[index]
            there = graph.approach[lane]
            if search.doors[there] + 1 == search.doors[here] and _ties(graph, search, here, lane):
                upto += max(math.exp(search.log_routes[there] - search.log_routes[here]), 1e-300)
                chosen[used], uptos[used] = lane, upto
                sizes[here] += 1
                used += 1
        if sizes[here]:
            uptos[used - 1] = 1.0
    return used


@rule
def _approaches(graph: Graph, place: int) -> int:
    return 1 + graph.first_approach[place + 1] - graph.first_approach[place]


@rule
def _nth_approach(graph: Graph, place: int, number: int) -> int:
    return graph.first_approach[place] + number - 1 if number else place


@rule
def _time_by(graph: Graph, search: Search, here: int, lane: int) -> float:
    place = graph.start[lane]
    if here == place:
        return search.onward[lane]
    # Ways are as long in one direction as in the other, and this one reads them in order.
    way = graph.ways[graph.first_way[lane ^ 1] + here - graph.first_approach[place]]
    return search.onward[lane] + graph.pace[place] * way


@rule
def _ties(graph: Graph, search: Search, here: int, lane: int) -> bool:
    return _time_by(graph, search, here, lane) <= search.time[here] + TIE


@rule
def _find_times(graph: Graph, search: Search, target: int) -> None:
    """Dijkstra's search, back from the target."""
    time, heap, outside, waiting = search.time, search.heap, graph.pace.size - 1, 0
    for number in range(_approaches(graph, target)):
        time[_nth_approach(graph, target, number)] = 0.0
        waiting = _push(heap, waiting, 0.0, _nth_approach(graph, target, number))
    while waiting:
        reached, there = heap[0, 0], int(heap[0, 1])
        waiting = _drop_first(heap, waiting)
        if reached != time[there] or there == outside != target:
            continue
        if graph.room[there] != target:
            reached += graph.crossing[graph.room[there]]
        for index in range(graph.first_into[there], graph.first_into[there + 1]):
            lane = graph.into[index]
            # No route passes a door only to turn back. That rules out most doors of a corridor.
            if search.best_lane[there] == lane ^ 1 or graph.start[lane] == target:
                continue
            search.onward[lane] = reached + graph.takes[lane]
            for number in range(_approaches(graph, graph.start[lane])):
                here = _nth_approach(graph, graph.start[lane], number)
                via = _time_by(graph, search, here, lane)
                if via < time[here]:
                    time[here], search.best_lane[here] = via, lane
                    waiting = _push(heap, waiting, via, here)


@rule
def _count_routes(graph: Graph, search: Search, target: int) -> None:
    """Breadth first along the quickest routes, counting those with the fewest doors."""
    doors, log_routes, queue = search.doors, search.log_routes, search.listed
    done, queued = 0, _approaches(graph, target)
    for number in range(queued):
        queue[number] = _nth_approach(graph, target, number)
        doors[queue[number]] = 0
    while done < queued:
        there = queue[done]
        done += 1
        for index in range(graph.first_into[there], graph.first_into[there + 1]):
            lane = graph.into[index]
            if search.onward[lane] == math.inf:
                continue
            for number in range(_approaches(graph, graph.start[lane])):
                here = _nth_approach(graph, graph.start[lane], number)
                if not _ties(graph, search, here, lane):
                    continue
                if doors[here] == UNSEEN:
                    doors[here], log_routes[here] = doors[there] + 1, log_routes[there]
                    queue[queued] = here
                    queued += 1
                elif doors[here] == doors[there] + 1:
                    one, other = log_routes[here], log_routes[there]
                    log_routes[here] = max(one, other) + math.log1p(math.exp(-abs(one - other)))


@rule
def _push(heap: Real, hole: int, time: float, approach: float) -> int:
    """Let an entry rise from a hole at the bottom of the heap. Returns the row after that hole."""
    row = hole
    while row > 0 and time < heap[(row - 1) // 2, 0]:
        heap[row, 0], heap[row, 1] = heap[(row - 1) // 2, 0], heap[(row - 1) // 2, 1]
        row = (row - 1) // 2
    heap[row, 0], heap[row, 1] = time, approach
    return hole + 1


@rule
def _drop_first(heap: Real, size: int) -> int:
    hole, last = 0, size - 1
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += child + 1 < last and heap[child + 1, 0] < heap[child, 0]
        heap[hole, 0], heap[hole, 1] = heap[child, 0], heap[child, 1]
        hole = child
    _push(heap, hole, heap[last, 0], heap[last, 1])
    return last
