"""Sets the laws, the time series and the covariances of both sides beside each other.

Runs keep only sums of the first two, so their errors come from the blocks of runs.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from occupancy.engines.estimates import Estimate, Floats
from occupancy.engines.result import Result
from occupancy.engines.runs import Runs
from occupancy.engines.series import Histogram, Series
from occupancy.engines.state.records import BINS_PER_DOUBLING
from occupancy.errors import InputError
from occupancy.experiments.check.figure import RARE, ROUNDING, CheckedFigure
from occupancy.experiments.theory.figure import PredictedFigure
from occupancy.experiments.theory.predict import ProtocolPrediction
from occupancy.model.figure import Figure
from occupancy.model.shapes import LAWS
from occupancy.model.units import HOUR
from occupancy.theory.movement.time_grid import Grid

LAWS_SCOPE, SERIES_SCOPE, COVARIANCE_SCOPE = "laws", "series", "covariance"
PERCENTILES = (10, 25, 50, 75, 90)
EXACT_SERIES = ("inside", "contagious", "outflow_per_hour")
PARTS_OF_THE_RUN, FULLEST_ROOMS = 6, 4
# About the chance at which one figure among many disagrees.
TAIL = 2e-6


class Shapes:
    """`coarse` is the same theory on a coarser grid. `left_out` gains what is not compared."""

    def __init__(
        self,
        theory: ProtocolPrediction,
        coarse: ProtocolPrediction,
        agents: Result,
        blocks: Sequence[Runs],
    ) -> None:
        self.theory, self.coarse, self.agents, self.blocks = theory, coarse, agents, blocks
        self.chain, self.left_out = theory._chain, theory.left_out
        self.party = max(crowd.party for crowd in self.chain.groups)
        self.far = -stdtrit(agents.replications - 1, TAIL)
        # The test's threshold is for as many values as runs, and blocks are fewer.
        self.widening = -stdtrit(len(blocks) - 1, TAIL) / self.far

    def figures(self) -> Iterator[CheckedFigure]:
        for number, name in enumerate(LAWS):
            yield from self._law(number, name)
        solution = self.theory._solution
        if solution and not self.chain.has_queues:
            yield from self._series(solution.presence.grid)
            if not solution.presence.bursting:
                yield from self._covariances()

    def _law(self, number: int, name: str) -> Iterator[CheckedFigure]:
        """Percentiles, as a fixed stay has one but no share at its own time."""
        key = f"{name}_law"
        if not (law := self.theory._laws.get(key)):
            return
        own = [Histogram.of(self.chain, block.histograms[number]) for block in self.blocks]
        people = np.array([block.histograms[number].sum() for block in self.blocks])
        if math.isinf(law.error):
            self.left_out[key] = "Theory claims no accuracy for it here."
            return
        if people.sum() < RARE * self.party:
            self.left_out[key] = f"The runs have only {people.sum():,} people to show it."
            return
        predicted, seen = self.theory._cumulative(name), self.agents._cumulative(name)
        rough = self.coarse._cumulative(name) or predicted
        assert predicted and seen and rough
        for percent in PERCENTILES:
            share = percent / 100
            expected, found = float(predicted.quantile(share)), float(seen.quantile(share))
            within = [c.within(found) if (c := each.cumulative) else 0.0 for each in own]
            spread = max(
                self._error(Estimate.mean(people * within) / Estimate.mean(people)),
                math.sqrt(share * (1 - share) / people.sum()),
            )
            near, far = (
                abs(predicted.quantile([share - gap, share + gap]) - expected).max()
                for gap in (law.error + ROUNDING, law.error + ROUNDING + self.far * spread)
            )
            blur = law.blur + expected / BINS_PER_DOUBLING
            allowed = near + blur + 1.5 * abs(expected - rough.quantile(share))
            error = allowed / expected if law.error and expected else 0.0
            theory, se = PredictedFigure.within(expected, error), (far - near) / self.far
            yield self._beside(LAWS_SCOPE, name, f"p{percent}", theory, found, se, allowed)

    def _series(self, grid: Grid) -> Iterator[CheckedFigure]:
        people = self.theory.metrics.get("mean_occupancy")
        if not people or not people.is_exact:
            return
        edges, runs = self.agents._series.edges, np.array([b.totals.size for b in self.blocks])
        cuts = np.unique(np.linspace(0, edges.size - 1, PARTS_OF_THE_RUN + 1).round().astype(int))
        spans, ends = np.diff(edges[cuts]), edges[cuts]
        predicted, rough = (side._health(ends) for side in (self.theory, self.coarse))
        # A grid may put people up to a cell early or late.
        shift = 0.0 if grid.is_stepwise else grid.width
        fine = self.theory._health(edges)
        own = [Series.of(self.chain, block).health for block in self.blocks]
        for key in EXACT_SERIES:
            parts = np.add.reduceat([each[key] * np.diff(edges) for each in own], cuts[:-1], axis=1)
            seen = Estimate.mean(parts / spans * runs[:, None]) / Estimate.mean(runs[:, None])
            leaving = predicted["contagious_" * (key == "contagious") + "outflow_per_hour"]
            present = predicted[key] if key != "outflow_per_hour" else 0.0
            events = runs.sum() / self.party * (leaving * spans / HOUR + present)
            for part in np.flatnonzero((events >= RARE) & (predicted[key] > 0)).tolist():
                expected, name = (
                    float(predicted[key][part]),
                    f"{ends[part]:g} to {ends[part + 1]:g}",
                )
                allowed = 1.5 * abs(expected - rough[key][part]) + ROUNDING * expected
                allowed += fine[key].max() * shift / spans[part]
                theory, se = PredictedFigure.within(expected, 0.0), self._error(seen[part])
                yield self._beside(SERIES_SCOPE, name, key, theory, seen.value[part], se, allowed)

    def _covariances(self) -> Iterator[CheckedFigure]:
        """At the end of the run."""
        try:
            predicted, rough = (side.covariance().to_numpy() for side in (self.theory, self.coarse))
            counts = self.agents._runs.headcounts[:, -1, :-1].astype(float)
        except InputError:
            return
        variances, runs = predicted.diagonal(), len(counts)
        fullest = np.sort(np.argsort(-variances, kind="stable")[:FULLEST_ROOMS])
        counts -= counts.mean(axis=0)
        for one, other in combinations(fullest, 2):
            expected, both = float(predicted[one, other]), variances[one] * variances[other]
            if runs * min(both, *variances[[one, other]]) < RARE:
                continue
            products = counts[:, one] * counts[:, other] * runs / (runs - 1)
            # Products are skewed, so a few runs may well understate their spread.
            se = math.sqrt(max(products.var(ddof=1), both + expected**2) / runs)
            allowed = 1.5 * abs(expected - rough[one, other]) + ROUNDING * abs(expected)
            name = " and ".join(self.chain.room_names[room] for room in (one, other))
            theory = PredictedFigure.within(expected, 0.0)
            yield self._beside(
                COVARIANCE_SCOPE, name, "covariance", theory, products.mean(), se, allowed
            )

    def _error(self, estimate: Estimate) -> float:
        pulls: Floats = estimate.pulls
        return self.widening * pulls.std(ddof=1) / math.sqrt(len(pulls))

    def _beside(
        self, scope: str, name: str, key: str, theory: PredictedFigure, *numbers: float
    ) -> CheckedFigure:
        seen, se, allowed = map(float, numbers)
        agents = Figure(seen, se)
        return CheckedFigure(self.theory.protocol, scope, name, key, theory, agents, se, allowed)
