"""What `sweep` gives."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from occupancy.experiments.sweep.crossovers import crossovers
from occupancy.experiments.sweep.grid import Axis
from occupancy.files.results import Document, document
from occupancy.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas

MOST_WARNINGS = 12


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """`points` are as in the JSON. `resumed` of them were read from the `checkpoint` file."""

    scenario: Scenario
    metric: str
    points: Sequence[Document]
    resumed: int
    checkpoint: Path | None
    _axes: Sequence[Axis]
    _settings: Mapping[str, Any]
    _notes: Sequence[str]

    @cached_property
    def crossovers(self) -> list[Document]:
        """Where the best protocol changes."""
        return crossovers(self._axes, self.points, self.metric)

    @property
    def warnings(self) -> tuple[str, ...]:
        where: dict[str, list[Document]] = {}
        for point in self.points:
            for warning in point["warnings"]:
                where.setdefault(warning, []).append(point)
        found = [self._placed(warning, points) for warning, points in where.items()]
        if (more := len(found) - MOST_WARNINGS) > 0:
            found[MOST_WARNINGS:] = [f"{more:,} more warnings stand with their points in the JSON."]
        return (*self._notes, *self._idle_axes(), *found)

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each point, protocol and metric, with the values, the figure and any theory."""
        import pandas

        return pandas.DataFrame(
            {**point["values"], "protocol": name, "metric": key, **figure}
            | _predicted(protocol, key)
            for point in self.points
            for name, protocol in point["protocols"].items()
            for key, figure in protocol["metrics"].items()
        )

    def to_dict(self) -> Document:
        """The JSON of `occupancy sweep`."""
        head = document(
            "sweep",
            scenario=self.scenario.name,
            **self._settings,
            metric=self.metric,
            axes=self._axes,
            crossovers=self.crossovers,
            warnings=self.warnings,
            input=self.scenario.to_dict(),
        )
        return head | {"points": list(self.points)}

    def __repr__(self) -> str:
        paths = ", ".join(axis.path for axis in self._axes)
        return f"<Sweep of {paths}: {len(self.points):,} points>"

    def _repr_html_(self) -> str:
        table = self.table
        return table[table["metric"] == self.metric].to_html(index=False, max_rows=60)

    def _placed(self, warning: str, points: Sequence[Document]) -> str:
        if len(points) == len(self.points):
            return warning
        values = ", ".join(f"{path} = {value}" for path, value in points[0]["values"].items())
        others = f", and {len(points) - 1:,} more points" if len(points) > 1 else ""
        return f"At {values}{others}: {warning}"

    def _idle_axes(self) -> list[str]:
        """A protocol may hide the scenario's value, and a sweep of it then shows nothing."""
        found = []
        for axis in self._axes:
            lines: dict[str, Any] = {}
            for point in self.points:
                rest = json.dumps([v for path, v in point["values"].items() if path != axis.path])
                if lines.setdefault(rest, point["protocols"]) != point["protocols"]:
                    break
            else:
                found += [f"No figure changes with {axis.path}."] * (len(axis.values) > 1)
        return found


def _predicted(protocol: Document, key: str) -> dict[str, Any]:
    if "theory" not in protocol:
        return {}
    figure = protocol["theory"]["metrics"].get(key, {})
    return {"theory": figure.get("mean"), "theory_error": figure.get("error")}
