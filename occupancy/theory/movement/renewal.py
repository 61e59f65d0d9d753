"""Solves the renewal equations of a network on a grid, from an empty building."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from occupancy.chain.chain import Chain
from occupancy.model.units import DAY
from occupancy.theory.kernels.renewal import (
    Factors,
    GatedFlow,
    Gates,
    Held,
    Nodes,
    Triangle,
    advance,
    advance_gated,
)
from occupancy.theory.markov.matrices import factors_of
from occupancy.theory.movement.dwells import SLACK, Dwell
from occupancy.theory.movement.network import Edges, Network
from occupancy.theory.movement.time_grid import Grid

NOBODY_LOST = np.zeros((0, 0))


class Flow(NamedTuple):
    """Mean numbers in each room during each cell, and through each lane at its start."""

    present: np.ndarray
    passing: np.ndarray


class Renewal:
    def __init__(self, chain: Chain, network: Network, grid: Grid) -> None:
        self.chain, self.network, self.grid = chain, network, grid
        self.nodes = _nodes(network, grid)
        self._factors: dict[tuple[int, bytes], Factors] = {}

    def run(
        self, inflow: np.ndarray, keep: np.ndarray = NOBODY_LOST, by: int | None = None
    ) -> Flow:
        """`keep` thins each room after each cell. With `by`, only those who enter by that lane."""
        cells, held = self.grid.cells, self._nobody()
        flow = Flow(np.zeros((cells, self.chain.outside)), np.zeros((cells, self.chain.lanes.size)))
        for span, period, waiting in self._spans():
            nodes, key = self._holding(waiting), (period, waiting.tobytes())
            if key not in self._factors:
                self._factors[key] = _factorise(self.network.chances(period), nodes.instant)
            edges = tuple(self._edges(period, by))
            advance(span, nodes, edges, self._factors[key], held, inflow, keep, *flow)
        return flow

    def pulse(self, keep: np.ndarray = NOBODY_LOST, by: int | None = None) -> Flow:
        """The flow of one arrival at time 0."""
        return self.run(np.eye(1, self.grid.cells)[0], keep, by)

    def run_gated(self, inflow: np.ndarray, gates: Gates) -> GatedFlow:
        places, stations = self.chain.outside + 1, gates.passes.shape[1]
        sizes = (places, self.chain.lanes.size, places, stations, stations, stations, places)
        flow, held = GatedFlow(*(np.zeros((self.grid.cells, n)) for n in sizes)), self._nobody()
        for span, period, waiting in self._spans():
            start, *rest = self.network.edges[period]
            edges = (np.searchsorted(start, np.arange(self.network.size + 2)), *rest)
            advance_gated(span, self._holding(waiting), edges, gates, held, inflow, flow)
        return flow

    def _nobody(self) -> Held:
        size, ring = self.network.size, np.zeros(self.nodes.first_slot[-1])
        return Held(np.zeros(size), ring, np.ones(size), np.zeros((3, size + 1)))

    def _holding(self, waiting: np.ndarray) -> Nodes:
        return self.nodes._replace(
            instant=np.where(waiting, 0.0, self.nodes.instant),
            rate=np.where(waiting, 0.0, self.nodes.rate),
        )

    def _edges(self, period: int, by: int | None) -> Edges:
        edges = self.network.edges[period]
        if by is None:
            return edges
        others = (edges.start == self.network.size) & (edges.lane != by)
        return edges._replace(chance=np.where(others, 0.0, edges.chance))

    def _spans(self) -> Iterator[tuple[tuple[int, int], int, np.ndarray]]:
        """Runs of cells with the same period of the doors and the same nodes that hold people."""
        network, grid = self.network, self.grid
        if not network.is_timed:
            yield (0, grid.cells), 0, np.zeros(network.size, bool)
            return
        starts = self.chain.periods.starts[: len(network.edges)]
        changes = np.union1d(starts, network.until[~np.isnan(network.until)])
        days = np.arange(0, grid.cells * grid.width, DAY)
        times = np.unique(days[:, None] + changes).tolist()
        last_day = DAY * math.floor(grid.duration / DAY - SLACK)
        for time, following in pairwise([*times, grid.cells * grid.width]):
            span = grid.cell_of(time), min(grid.cell_of(following), grid.cells)
            # A stop that ends with the day must let go before it holds the next day's people.
            ends = network.until == DAY
            waiting = time + SLACK - min(time - time % DAY, last_day) < network.until
            period = int(np.searchsorted(starts, time % DAY + SLACK)) - 1
            if ends.any() and time and not time % DAY and span[0] < span[1]:
                yield (span[0], span[0] + 1), period, waiting & ~ends
                span = span[0] + 1, span[1]
            if span[0] < span[1]:
                yield span, period, waiting


def _nodes(network: Network, grid: Grid) -> Nodes:
    *parts, rows = zip(*(_on_grid(dwell, grid) for dwell in network.dwells), strict=True)
    sizes = np.array([row.size for row in rows])
    instant, rate, delay, first_weight, spread = (
        np.array(part)[network.dwell] for part in (*parts, np.cumsum(sizes) - sizes, sizes)
    )
    # A walk ends in one of two neighbouring cells, in the shares that keep its mean.
    walks = np.flatnonzero(network.walk)
    cells = np.minimum(network.walk[walks] / grid.width, grid.cells + 1)
    whole = np.floor(cells + SLACK)
    late = (cells - whole).clip(0)
    instant[walks], rate[walks] = np.where(whole, 0.0, 1 - late), 0.0
    delay[walks], spread[walks] = np.maximum(whole, 1), np.where(whole, 2, 1)
    first_weight[walks] = sizes.sum() + 2 * np.arange(walks.size) + (whole == 0)
    # A stop that ends by the clock lets go of everybody at once, so it needs no ring.
    by_law = np.isnan(network.until)
    return Nodes(
        room=network.room,
        instant=instant,
        rate=np.where(by_law, rate, 1.0),
        delay=delay,
        first_weight=first_weight,
        spread=spread * by_law,
        weights=np.concatenate([*rows, np.column_stack([1 - late, late]).ravel()]),
        first_slot=np.append(0, np.cumsum((delay + spread) * by_law)),
    )


def _on_grid(dwell: Dwell, grid: Grid) -> tuple[float, float, int, np.ndarray]:
    """The share that takes no cell; then a rate of leaving, or a delay and weights from it."""
    if dwell.forgets:
        rate = -math.expm1(-grid.width / dwell.law.mean)
        return max(1 - rate * dwell.moments[0] / grid.width, 0.0), rate, 0, np.zeros(0)
    still = dwell.presence(grid.width, grid.cells + 1)
    weights = -np.diff(still, append=0.0)
    used = np.flatnonzero(weights > 1e-11)
    if not used.size:
        return 1.0, 1.0, 0, np.zeros(0)
    weights = weights[used[0] : used[-1] + 1].clip(0)
    return float(1 - still[0]), 0.0, int(used[0]) + 1, weights * still[0] / weights.sum()


def _factorise(chances: sparse.csr_array, instant: np.ndarray) -> Factors:
    at_once = sparse.diags_array(instant) @ chances[:-1, :-1]
    found = factors_of(at_once.T)
    upper = found.U
    diagonal, lower = upper.diagonal(), found.L
    for part in (lower, upper):
        part.setdiag(0)
        part.eliminate_zeros()
    triangles = [
        Triangle(part.indptr.astype(np.uint32), part.indices.astype(np.uint32), part.data)
        for part in (lower, upper)
    ]
    orders = found.perm_r.astype(np.uint32), found.perm_c.astype(np.uint32)
    return Factors(triangles[0], triangles[1], diagonal, *orders)
