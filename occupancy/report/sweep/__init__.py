"""The report of `occupancy sweep`."""

from collections.abc import Iterator
from functools import partial

from occupancy.files.flow_text import flow
from occupancy.files.results import Document
from occupancy.model.metrics import METRICS
from occupancy.report.shared.csv_text import FIGURE, Row, cells, figure_rows
from occupancy.report.shared.summary import Summary, Table, number
from occupancy.report.shared.words import joined, plus_minus, quoted
from occupancy.report.sweep.reading import (
    figure_at,
    placed,
    protocols_of,
    shown,
    sure_best,
    theory_at,
)

CROSSOVERS_TOLD, ROWS_IN_SUMMARY, ROWS_ON_PAGE, MOST_COLUMNS = 4, 24, 200, 5


def summary(document: Document) -> Summary:
    table = _table(document, ROWS_IN_SUMMARY)
    return Summary(
        f"{document['scenario']}: a sweep", _verdict(document), [table], document["warnings"]
    )


def files(document: Document) -> dict[str, str | bytes]:
    from occupancy.report.shared.study import Chapter, study_files
    from occupancy.report.sweep.plots import chapters

    body = chapters(document)
    if len(document["points"]) > ROWS_IN_SUMMARY:
        body.append(Chapter("The points", tables=[_table(document, ROWS_ON_PAGE)]))
    makers = {"figures": _figures, "differences": _differences, "crossovers": _crossovers}
    if document.get("theory"):
        makers["theory"] = _theory
    tidy = {name: partial(make, document) for name, make in makers.items()}
    return study_files(document, summary(document), body, tidy, _arguments(document))


def _verdict(document: Document) -> list[str]:
    metric, found = document["metric"], document["crossovers"]
    points = [point for point in document["points"] if point["best"] is not None]
    label = f"figure for {METRICS[metric].heading.lower()}"
    if not points:
        return [f"There is no {label} at any point."]
    if len(protocols_of(document)) == 1:
        means = [(figure_at(p, p["best"], metric) or {})["mean"] for p in points]
        least, most = (points[means.index(pick(means))]["values"] for pick in (min, max))
        return [
            f"The {label} runs from {number(min(means))}, at {placed(least)}, to "
            f"{number(max(means))}, at {placed(most)}."
        ]
    told = _typical(found)[:CROSSOVERS_TOLD]
    words = [_leaders(points, metric, label), *map(_told, told)]
    if more := len(found) - len(told):
        words[-1] += f" The file crossovers.csv has {more:,} more."
    return words


def _leaders(points: list[Document], metric: str, label: str) -> str:
    sure = [sure_best(point, metric) for point in points]
    names = sorted(dict.fromkeys(filter(None, sure)), key=sure.count, reverse=True)
    if not names:
        return f"At no point do the runs tell which protocol has the lowest {label}."
    counts = [f"{quoted(name)} at {sure.count(name):,}" for name in names]
    counts[0] = f"{quoted(names[0])} is best at {sure.count(names[0]):,} of {len(points):,} points"
    if sure.count(names[0]) == len(points):
        counts = [f"{quoted(names[0])} is best at every point"]
    words = f"{joined(counts)}."
    if unsure := sure.count(None):
        words += f" At {unsure:,}, the runs cannot tell the best from the next."
    if not points[0].get("verdict"):
        return f"{words} The best has the lowest {label}."
    return (
        f"{words} The best has the lowest {label}, of those that beat the baseline by enough to "
        "matter and at a cost that the scenario accepts; otherwise it is the baseline."
    )


def _typical(crossovers: list[Document]) -> list[Document]:
    """A change recurs on each line of a grid. Of each, the one in the middle."""
    alike: dict[tuple[str, ...], list[Document]] = {}
    for found in crossovers:
        alike.setdefault((found["path"], found["before"], found["after"]), []).append(found)
    return [group[len(group) // 2] for group in alike.values()]


def _told(crossover: Document) -> str:
    low, high = map(shown, crossover["between"])
    where = f"between {low} and {high}"
    if crossover["at"] is not None:
        unit = crossover["unit"]
        where = f"at about {number(crossover['at'])}{' ' * unit[:1].isalpha()}{unit} ({where})"
    condition = f", if {placed(crossover['values'])}" if crossover["values"] else ""
    return (
        f"Along {crossover['path']}, the best protocol changes from {quoted(crossover['before'])} "
        f"to {quoted(crossover['after'])} {where}{condition}."
    )


def _table(document: Document, most: int) -> Table:
    metric, points, names = document["metric"], document["points"], protocols_of(document)
    rows = [
        [
            ", ".join(map(shown, point["values"].values())),
            *(_cell(point, name, metric) for name in names[:MOST_COLUMNS]),
            *[_best_cell(point, metric)] * (len(names) > 1),
        ]
        for point in points[:most]
    ]
    paths = joined([axis["path"] for axis in document["axes"]])
    title = f"{METRICS[metric].heading} by {paths}, with 95% intervals"
    if document.get("theory"):
        title += " and [theory]"
    if len(points) > most or len(names) > MOST_COLUMNS:
        title += " (a part; figures.csv has all)"
    return Table(title, ["", *names[:MOST_COLUMNS], *["Best"] * (len(names) > 1)], rows)


def _cell(point: Document, protocol: str, metric: str) -> str:
    seen, predicted = (read(point, protocol, metric) for read in (figure_at, theory_at))
    return plus_minus(seen) + (f" [{number(predicted['mean'])}]" if predicted else "")


def _best_cell(point: Document, metric: str) -> str:
    return number(None) if point["best"] is None else sure_best(point, metric) or "too close"


def _arguments(document: Document) -> list[str]:
    arguments = []
    for axis in document["axes"]:
        arguments += ["--vary", f"{axis['path']}={','.join(map(flow, axis['values']))}"]
    varied = [axis["path"] for axis in document["axes"]]
    for key in ("metric", "replications", "precision", "seed"):
        if document[key] is not None and key not in varied:
            arguments += [f"--{key}", str(document[key])]
    return arguments + ["--theory"] * document.get("theory", False)


def _value_cells(point: Document) -> Row:
    values = point["values"].values()
    return [value if type(value) in (int, float) else shown(value) for value in values]


def _figures(document: Document) -> Iterator[Row]:
    paths = [axis["path"] for axis in document["axes"]]
    yield [*paths, "protocol", "scope", "name", "metric", *FIGURE, "runs"]
    for point in document["points"]:
        values = _value_cells(point)
        for protocol, result in point["protocols"].items():
            for row in figure_rows(result):
                yield [*values, protocol, *row, point["replications"]]


def _theory(document: Document) -> Iterator[Row]:
    paths = [axis["path"] for axis in document["axes"]]
    yield [*paths, "protocol", "scope", "name", "metric", *FIGURE]
    for point in document["points"]:
        for protocol, result in point["protocols"].items():
            for row in figure_rows(result["theory"]):
                yield [*_value_cells(point), protocol, *row]


def _differences(document: Document) -> Iterator[Row]:
    paths = [axis["path"] for axis in document["axes"]]
    yield [*paths, "protocol", "baseline", "metric", *FIGURE, "runs"]
    for point in document["points"]:
        for protocol, entry in point["differences"].items():
            start = [*_value_cells(point), protocol, next(iter(point["protocols"]))]
            for key, figure in entry.items():
                yield [*start, key, *cells(figure), point["replications"]]


def _crossovers(document: Document) -> Iterator[Row]:
    keys = ("path", "before", "after", "at", "unit")
    yield [*keys, "from", "to", "where", "metric"]
    for found in document["crossovers"]:
        ends = map(shown, found["between"])
        yield [*(found[key] for key in keys), *ends, placed(found["values"]), document["metric"]]
