"""Reads the JSON document of a sweep."""

from collections.abc import Mapping
from typing import Any

from occupancy.experiments.shared.verdict import SAME
from occupancy.experiments.sweep.crossovers import is_out, judged
from occupancy.files.flow_text import flow
from occupancy.files.results import Document
from occupancy.report.shared.words import joined


def shown(value: Any) -> str:
    return value if isinstance(value, str) else flow(value)


def placed(values: Mapping[str, Any]) -> str:
    return joined([f"{path} = {shown(value)}" for path, value in values.items()])


def protocols_of(document: Document) -> list[str]:
    return list(dict.fromkeys(name for point in document["points"] for name in point["protocols"]))


def figure_at(point: Document, protocol: str, metric: str) -> Document | None:
    return point["protocols"].get(protocol, {}).get("metrics", {}).get(metric)


def theory_at(point: Document, protocol: str, metric: str) -> Document | None:
    return point["protocols"].get(protocol, {}).get("theory", {}).get("metrics", {}).get(metric)


def sure_best(point: Document, metric: str) -> str | None:
    """The best protocol, unless more runs could put another in its place."""
    rivals = (
        name
        for name in point["behind"]
        if name != point["best"] and judged(point, name).get("finding") != SAME
    )
    return point["best"] if all(is_out(point, name, metric) for name in rivals) else None
