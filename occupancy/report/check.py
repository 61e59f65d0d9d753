"""The report of `check`."""

import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from occupancy.files.results import Document
from occupancy.model.shapes import SERIES
from occupancy.report.shared.csv_text import to_csv
from occupancy.report.shared.summary import PAGE_FILE, Summary, Table, number
from occupancy.report.theory import left_out_words, marked
from occupancy.theory.shared.metrics import BY_SCOPE, LAWS

Row = Mapping[str, Any]
WORST_SHOWN, ROWS_SHOWN = 8, 300


def summary(document: Document) -> Summary:
    figures, wrong = document["figures"], document["disagreements"]
    ranked = sorted(figures, key=lambda row: (row["agrees"], -_strain(row, document["threshold"])))
    title = "The figures that disagree most" if wrong else "The figures nearest to disagreeing"
    shown = ranked[: min(wrong, 3 * WORST_SHOWN) or WORST_SHOWN]
    unchecked = [
        f'"{name}" was not checked. {why}' for name, why in document["not_covered"].items()
    ]
    unchecked += [
        f'Only the visitors and flows of "{name}" were checked. {reasons["mean_occupancy"]}'
        for name, reasons in document["left_out"].items()
        if "mean_occupancy" in reasons
    ]
    return Summary(
        f"{document['scenario']}: agents beside theory",
        _verdict(document),
        [_table(title, shown, with_protocol=True)],
        [*document["warnings"], *unchecked],
    )


def files(document: Document) -> dict[str, str | bytes]:
    from occupancy.report.shared.page import Section, page

    figures, tables = document["figures"], []
    for name in document["left_out"]:
        rows = [row for row in figures if row["protocol"] == name]
        cut = f": the first {ROWS_SHOWN} of {len(rows):,}" if len(rows) > ROWS_SHOWN else ""
        tables.append(_table(name + cut, rows[:ROWS_SHOWN], with_protocol=False))
    sections = [Section("The test", _method(document), [_plot(document)])]
    if reasons := left_out_words(document["left_out"]):
        sections.append(Section("Not compared", reasons))
    sections.append(Section("Every figure", tables=tables))
    keys = ("protocol", "scope", "name", "key", "exact", "se", "allowed", "z", "agrees")
    lines = ([*map(row.get, keys), row["theory"]["mean"], row["agents"]["mean"]] for row in figures)
    return {
        PAGE_FILE: page(summary(document), sections, document["version"]),
        "figures.csv": to_csv((*keys, "theory", "agents"), lines),
    }


def _verdict(document: Document) -> list[str]:
    compared, wrong, threshold = (document[k] for k in ("compared", "disagreements", "threshold"))
    exact = sum(row["exact"] for row in document["figures"])
    finding = f"disagree on {wrong:,} of" if wrong else "agree on all"
    words = f"Agents and theory {finding} {compared:,} figures ({exact:,} exact)."
    margins = [
        (row["allowed"] + threshold * row["se"]) / row["theory"]["mean"]
        for row in document["figures"]
        if row["theory"]["mean"] > 0
    ]
    if margins and not wrong:
        typical = number(max(100 * statistics.median(margins), 0.01), 2)
        words += (
            f" With {document['replications']:,} runs, half of them would have shown an error of "
            f"{typical}%; more replications sharpen the test."
        )
    return [words]


def _method(document: Document) -> list[str]:
    return [
        "z is the agents' mean less the theory's value, in standard errors. A figure disagrees "
        f"when it is more than {number(document['threshold'])} standard errors beyond the theory's "
        "own error, which is next to nothing for an exact figure. A correct simulation then fails "
        f"about {100 * document['level']:g}% of the time, over all the figures together.",
        f"The {document['engine']} engine made {document['replications']:,} runs of each protocol, "
        f"with seed {document['seed']}.",
    ]


def _strain(row: Row, threshold: float) -> float:
    """The difference, over the largest that would agree."""
    margin = row["allowed"] + threshold * row["se"]
    return abs(row["agents"]["mean"] - row["theory"]["mean"]) / max(margin, 1e-300)


def _table(title: str, rows: Sequence[Row], with_protocol: bool) -> Table:
    cells = [
        [
            _label(row, with_protocol),
            marked(row["theory"]),
            number(row["agents"]["mean"], 4),
            number(None) if row["z"] is None else f"{row['z']:+,.1f}",
            "yes" if row["agrees"] else "NO",
        ]
        for row in rows
    ]
    return Table(title, ["Figure", "Theory", "Agents", "z", "Agrees"], cells)


def _label(row: Row, with_protocol: bool) -> str:
    place, heading = _place_and_heading(row["scope"], row["name"], row["key"])
    places = [row["protocol"]] * with_protocol + [place] * bool(place)
    return f"{', '.join(places)}: {heading}" if places else heading


def _place_and_heading(scope: str, name: str | None, key: str) -> tuple[str | None, str]:
    if scope == "laws":
        return None, f"{LAWS[f'{name}_law']}, {key[1:]}th percentile (min)"
    if scope == "series":
        return f"minutes {name}", SERIES[key]
    if scope == "covariance":
        return f"rooms {name}", "Covariance at the end"
    return name and f"{scope[:-1]} {name}", BY_SCOPE[scope][key].heading


def _plot(document: Document) -> str:
    from occupancy.report.shared.plots import COLOURS, canvas, to_svg

    threshold = document["threshold"]
    points = [(index, row) for index, row in enumerate(document["figures"]) if row["z"] is not None]
    sorts = {
        "exact": (COLOURS[0], lambda row: row["agrees"] and row["exact"]),
        "approximate": (COLOURS[5], lambda row: row["agrees"] and not row["exact"]),
        "disagrees": (COLOURS[1], lambda row: not row["agrees"]),
    }
    with canvas(height=2.8) as figure:
        axes = figure.subplots()
        axes.axhspan(-threshold, threshold, color="#f0f0f0", zorder=0, label="within chance")
        for label, (colour, belongs) in sorts.items():
            if chosen := [(index + 1, row["z"]) for index, row in points if belongs(row)]:
                axes.plot(*zip(*chosen, strict=True), ".", color=colour, label=label)
        axes.set(xlabel="Figures, in the order of the tables", ylabel="z")
        figure.legend(loc="outside upper center", ncols=4)
        return to_svg(figure)
