"""The result of `outbreak`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.cautions import warnings_of
from occupancy.engines.estimates import Estimate, figures_by_name, figures_of
from occupancy.engines.runs import Job
from occupancy.engines.state.arrivals import usual_parties
from occupancy.epidemic.answer import BAND
from occupancy.errors import InputError
from occupancy.experiments.outbreak.seir import MatchedSeir, final_size_law, match_seir
from occupancy.experiments.outbreak.tree import Tree
from occupancy.experiments.shared.pairing import paired_differences
from occupancy.files.results import Document, document
from occupancy.json_values import plain
from occupancy.model.contagion import Disease
from occupancy.model.figure import Figure
from occupancy.model.frames import figure_table
from occupancy.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas

# If a larger share of the runs is cut off by the last day, the result says so.
NOTABLE = 0.01


class OutbreakResult:
    """The outbreaks under one protocol, among its `people` who come back."""

    def __init__(
        self, job: Job, disease: Disease, courses: NDArray[np.void], cases: NDArray[np.void]
    ) -> None:
        self._job, self._disease, self._courses, self._cases = job, disease, courses, cases
        self._sizes = np.array([usual_parties(crowd).sum() for crowd in job.chain.groups])
        self.protocol, self.people = job.chain.protocol, int(self._sizes.sum())

    @cached_property
    def metrics(self) -> dict[str, Figure]:
        return figures_of(self._estimates)

    @cached_property
    def groups(self) -> dict[str, dict[str, Figure]]:
        """`final_size` and `attack_rate` of each group that comes back."""
        back = self._sizes > 0
        names = tuple(crowd.name for crowd in self._job.chain.groups if crowd.head_count)
        cases = self._courses["group_cases"][:, back]
        shares = cases / self._sizes[back]
        return figures_by_name(
            names, {"final_size": Estimate.mean(cases), "attack_rate": Estimate.mean(shares)}
        )

    @property
    def table(self) -> "pandas.DataFrame":
        """The metrics, one to a row."""
        return figure_table(self.metrics)

    @property
    def seir(self) -> MatchedSeir | None:
        """The matched jump process. If there is none, `warnings` says why."""
        return None if isinstance(self._match, InputError) else self._match

    @property
    def runs(self) -> "pandas.DataFrame":
        """The figures of each replication."""
        import pandas

        return pandas.DataFrame(self._by_run).rename_axis("replication")

    @property
    def curves(self) -> "pandas.DataFrame":
        """At each opening: mean `cases` so far, and mean `infectious` with a 95% band of runs."""
        import pandas

        return pandas.DataFrame(self._curves).rename_axis("day")

    @property
    def final_size_law(self) -> "pandas.Series":
        """The share of runs with each number of cases."""
        import pandas

        return pandas.Series(self._law, name="chance").rename_axis("final_size")

    @cached_property
    def tree(self) -> Tree:
        """Who infected whom."""
        if not self._job.trace:
            raise InputError("these outbreaks were not traced.", "Run them with trace=True.")
        return Tree(self._job.chain, self._cases, len(self._courses))

    @property
    def warnings(self) -> tuple[str, ...]:
        under, courses = f'Under "{self.protocol}",', self._courses
        found = list(self._job.chain.warnings)
        if (going := np.mean(courses["infected_at_end"] > 0)) > NOTABLE:
            found.append(
                f"{under} someone is still infected on the last day in {going:.0%} of the runs. "
                "Cases count only up to that day."
            )
        if courses["overran"].any():
            found.append(
                f"{under} some people are still there at the next opening. Each day is run on its "
                "own, so they do not meet that day's people."
            )
        if isinstance(self._match, InputError):
            found.append(f"{under} no SEIR model is matched: {self._match.cause}")
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        """This protocol's part of the JSON of `occupancy outbreak`."""
        figures = {name: getattr(self, name) for name in ("people", "metrics", "groups", "seir")}
        if self._job.trace:
            figures["tree"] = self.tree
        return plain(figures | {"curves": self._curves, "final_size_law": self._law})

    def __repr__(self) -> str:
        return f"<Outbreaks under {self.protocol!r}: {len(self._courses)} replications>"

    @cached_property
    def _by_run(self) -> dict[str, NDArray[Any]]:
        cases = self._courses["cases"][:, -1]
        kept = ["peak_infected", "r0", "duration_days"]
        if not self._sizes.all():
            kept.append("visitor_infections")
        return {"final_size": cases, "attack_rate": cases / self.people} | {
            key: self._courses[key] for key in kept
        }

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        return {key: Estimate.mean(values) for key, values in self._by_run.items()}

    @cached_property
    def _curves(self) -> dict[str, NDArray[Any]]:
        means = {key: self._courses[key].mean(axis=0) for key in ("cases", "infectious")}
        band = np.quantile(self._courses["infectious"], BAND, axis=0, method="inverted_cdf")
        return means | dict(zip(("low", "median", "high"), band, strict=True))

    @property
    def _law(self) -> NDArray[np.float64]:
        return final_size_law(self._by_run["final_size"], self.people)

    @cached_property
    def _match(self) -> MatchedSeir | InputError:
        try:
            return match_seir(self._courses, self.people, self._disease, self._job.seed)
        except InputError as reason:
            return reason


@dataclass(frozen=True, eq=False, repr=False)
class Outbreak:
    """`protocols` holds the result of each, the baseline first."""

    scenario: Scenario
    days: int
    protocols: Mapping[str, OutbreakResult]

    @cached_property
    def differences(self) -> dict[str, dict[str, Figure]]:
        """Each other protocol's metrics less the baseline's, paired run by run."""
        return paired_differences(self.protocols)

    @cached_property
    def relative_differences(self) -> dict[str, dict[str, Figure]]:
        """The same, as shares of the baseline's value."""
        return paired_differences(self.protocols, relative=True)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = [warning for result in self.protocols.values() for warning in result.warnings]
        chains = (result._job.chain for result in self.protocols.values())
        return tuple(dict.fromkeys([*warnings_of(self.scenario, chains, outbreak=True), *found]))

    @property
    def table(self) -> "pandas.DataFrame":
        """The mean of each metric, with a column for each protocol."""
        import pandas

        means = {name: result.runs.mean() for name, result in self.protocols.items()}
        return pandas.DataFrame(means).rename_axis("metric")

    def to_dict(self) -> Document:
        """The JSON of `occupancy outbreak`."""
        return document(
            "outbreak",
            scenario=self.scenario.name,
            days=self.days,
            seed=self._baseline._job.seed,
            engine=self._baseline._job.engine,
            replications=len(self._baseline._courses),
            protocols=self.protocols,
            differences=self.differences,
            relative_differences=self.relative_differences,
            warnings=self.warnings,
            input=self.scenario.to_dict(),
        )

    def __repr__(self) -> str:
        return f"<Outbreak of {self.days} days: {', '.join(self.protocols)}>"

    def _repr_html_(self) -> str:
        return self.table.to_html()

    @property
    def _baseline(self) -> OutbreakResult:
        return next(iter(self.protocols.values()))
