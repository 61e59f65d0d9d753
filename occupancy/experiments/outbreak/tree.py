"""Who infected whom in the outbreaks of one protocol."""

from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.state.time import TICKS_PER_DAY
from occupancy.engines.tracing.frames import named_columns
from occupancy.errors import InputError

if TYPE_CHECKING:
    import networkx
    import pandas

OF_CASE = ("group", "day", "generation")
OF_INFECTION = ("room", "route", "door", "generation_days")


class Tree:
    """Every case among those who come back, in all the runs."""

    def __init__(self, chain: Chain, cases: NDArray[np.void], runs: int) -> None:
        self._chain, self._cases, self._runs = chain, cases, runs

    @cached_property
    def table(self) -> "pandas.DataFrame":
        """A row for each case."""
        import pandas

        cases, since = self._cases, self._cases["since_source"]
        return pandas.DataFrame(
            {
                "replication": cases["replication"],
                "day": cases["infection"]["time"] / TICKS_PER_DAY,
                **named_columns(self._chain, cases["infection"], "roster"),
                "generation": cases["generation"],
                "generation_days": np.where(since == NONE, np.nan, since / TICKS_PER_DAY),
                "offspring": cases["offspring"],
                "recovered": cases["over"],
            }
        )

    @property
    def offspring_law(self) -> "pandas.Series":
        """The share of cases who infected each number. Those still ill at the end are left out."""
        import pandas

        counts = np.bincount(self._cases["offspring"][self._cases["over"]])
        return pandas.Series(counts / max(counts.sum(), 1), name="chance").rename_axis("offspring")

    @property
    def generation_times(self) -> "pandas.Series":
        """Days from a source's own infection to each that they cause. A first case's is unknown."""
        return self.table["generation_days"].dropna()

    @property
    def places(self) -> "pandas.DataFrame":
        """Mean `cases` in a run by room and route, with their `share`, the most first."""
        counts = self.table.groupby(["room", "route"], observed=True).size()
        counts = counts.sort_values(ascending=False, kind="stable")
        return (counts / self._runs).to_frame("cases").assign(share=counts / counts.sum())

    def to_graph(self, replication: int = 0) -> "networkx.DiGraph":
        """One run's cases, with an edge from each source among them."""
        import networkx

        if not isinstance(replication, Integral) or not 0 <= replication < self._runs:
            raise InputError(
                f"there is no replication {replication!r}.", f"Give one from 0 to {self._runs - 1}."
            )
        graph = networkx.DiGraph()
        for case in _records(self.table[self.table["replication"] == replication]):
            graph.add_node(case["person"], **_known(case, OF_CASE))
            if case["source"] is not None:
                graph.add_edge(case["source"], case["person"], **_known(case, OF_INFECTION))
        return graph

    def to_dict(self) -> dict[str, Any]:
        times = self.generation_times
        return {
            "offspring_law": self.offspring_law.to_numpy(),
            "generation_days": {
                "count": times.size,
                "mean": times.mean() if times.size else None,
                "sd": times.std() if times.size > 1 else None,
                "by_day": np.bincount(times.astype(int)) / max(times.size, 1),
            },
            "places": _records(self.places.reset_index()),
            "cases": {key: _listed(column) for key, column in self.table.items()},
        }

    def __repr__(self) -> str:
        return f"<Tree of {self._cases.size:,} cases in {self._runs:,} replications>"


def _listed(column: "pandas.Series") -> list[Any]:
    return column.astype(object).where(column.notna(), None).tolist()


def _records(frame: "pandas.DataFrame") -> list[dict[str, Any]]:
    rows = zip(*(_listed(column) for _, column in frame.items()), strict=True)
    return [dict(zip(frame.columns, row, strict=True)) for row in rows]


def _known(case: dict[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: case[key] for key in keys if case[key] is not None}
