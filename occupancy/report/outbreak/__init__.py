"""The report of `occupancy outbreak`."""

import math
from collections.abc import Iterator

from occupancy.epidemic.labels import METRICS as EPIDEMIC_METRICS
from occupancy.files.results import Document
from occupancy.report.outbreak import tree
from occupancy.report.shared.csv_text import FIGURE, to_csv
from occupancy.report.shared.page import Section, page
from occupancy.report.shared.summary import PAGE_FILE, Summary, Table, number, with_interval

METRICS = {
    "final_size": EPIDEMIC_METRICS["final_size"],
    "attack_rate": "Share who become cases",
    "peak_infected": EPIDEMIC_METRICS["peak_infected"],
    "r0": "R₀",
    "duration_days": EPIDEMIC_METRICS["duration_days"],
    "visitor_infections": "Infections of visitors",
}
PARAMETERS = {
    "population": "People, less the immune",
    "beta": "β per day",
    "gamma": "γ per day",
    "latent": "Latent period (days)",
    "outside": "Hazard from visitors, per day",
}
MOST_PLOTTED = 12
ASSUMPTIONS = (
    "Groups with a head count are the same people on each of their days, and day 0 is a Monday. "
    "They are infected only in this building, come in while they are ill, and are then immune. "
    "Other groups are new visitors each day.",
    "R₀ is the number that one case infects if nobody else is immune or infectious. That case is "
    "any of the people who come back, and turns infectious at any moment of the week.",
    "The SEIR model has the same R₀, first cases and mean periods, but no walls and no weekends: "
    "its people are alike, and its periods are exponential, so it dies out early more often than "
    "an illness of steadier length. The gap comes from all of these, not from the walls alone.",
    "How contagious an illness is can be uncertain by orders of magnitude, and outbreaks change "
    "sharply near an R₀ of 1. Try other strengths before you rely on these sizes.",
)


def summary(document: Document) -> Summary:
    protocols = document["protocols"]
    figures = {name: result["metrics"] for name, result in protocols.items()}
    tables = [_table("Figures, with 95% intervals", figures)]
    title = f"{document['scenario']}: outbreaks over {document['days']:,} days"
    return Summary(title, list(_verdict(document)), tables, document["warnings"])


def files(document: Document) -> dict[str, str | bytes]:
    return {
        PAGE_FILE: page(summary(document), list(_sections(document)), document["version"]),
        "metrics.csv": to_csv(("protocol", "of", "group", "metric", *FIGURE), _figures(document)),
        "curves.csv": to_csv(("protocol", "of", "curve", "day", "people"), _curves(document)),
        "final_sizes.csv": to_csv(("protocol", "of", "final_size", "chance"), _laws(document)),
        **tree.files(document["protocols"]),
    }


def _verdict(document: Document) -> Iterator[str]:
    baseline, result = next(iter(document["protocols"].items()))
    metrics = result["metrics"]
    yield (
        f'Under "{baseline}", an outbreak reaches {number(metrics["final_size"]["mean"])} of '
        f"{result['people']:,} people on average{_interval(metrics['final_size'])}. "
        f"R₀ is {number(metrics['r0']['mean'])}."
    )
    for name in document["differences"]:
        yield _difference(document, name)
    if result["seir"]:
        yield _gap(baseline, result["seir"])
    if "tree" in result:
        yield tree.finding(baseline, result["tree"])


def _interval(figure: Document) -> str:
    if figure["low"] is None:
        return ""
    return f" (95%: {number(figure['low'])} to {number(figure['high'])})"


def _difference(document: Document, name: str) -> str:
    gap = document["differences"][name]["final_size"]
    if gap["low"] is None:
        return f'One run cannot tell whether "{name}" differs: ask for more replications.'
    if gap["mean"] == gap["se"] == 0:
        return f'"{name}" gives the same number of cases in every run.'
    if gap["low"] <= 0 <= gap["high"]:
        words = (
            f'The runs cannot tell whether "{name}" changes the number of cases: the difference '
            f"is {number(gap['mean'])}{_interval(gap)}."
        )
        if not gap["mean"]:
            return words
        # Enough for the interval to clear zero four times in five.
        needed = float(f"{math.ceil((2.8 * gap['sd'] / gap['mean']) ** 2):.2g}")
        return f"{words} If it is that large, about {needed:,.0f} replications would show it."
    low, high = sorted((abs(gap["low"]), abs(gap["high"])))
    share = document["relative_differences"][name].get("final_size")
    return (
        f'"{name}" gives {number(abs(gap["mean"]))} {"fewer" if gap["mean"] < 0 else "more"} cases'
        + _interval({"low": low, "high": high})
        + (f", a change of {share['mean']:+.0%}." if share else ".")
    )


def _gap(name: str, seir: Document) -> str:
    gap = seir["gaps"]["final_size"]
    differ = seir["distance"] > seir["noise"]
    return (
        f'With the R₀ of "{name}", the well-mixed SEIR process gives '
        f"{number(seir['metrics']['final_size']['mean'])} cases, and its equations "
        f"{number(seir['equations']['final_size']['mean'])}. The building differs from the "
        f"process by {number(gap['mean'])} cases{_interval(gap)}. "
        "Their cumulative distributions lie up to "
        f"{100 * seir['distance']:.0f} percentage points apart, which is "
        f"{'more' if differ else 'no more'} than sampling explains ({100 * seir['noise']:.0f})."
    )


def _table(title: str, columns: dict[str, Document]) -> Table:
    rows = [
        [label, *(with_interval(figures.get(key)) for figures in columns.values())]
        for key, label in METRICS.items()
        if any(key in figures for figures in columns.values())
    ]
    return Table(title, ["", *columns], rows)


def _sections(document: Document) -> Iterator[Section]:
    from occupancy.report.outbreak.plots import beside_seir, protocols_together

    protocols = document["protocols"]
    plotted = dict(list(protocols.items())[:MOST_PLOTTED])
    tables = [_groups(protocols)]
    if document["differences"]:
        tables.insert(0, _table("Less the baseline, on the same people", document["differences"]))
    words = "Means over all runs, those that die out at once included."
    if len(plotted) < len(protocols):
        words += f" The first {MOST_PLOTTED} protocols are plotted; the CSV files have all."
    yield Section("The course of an outbreak", [words], [protocols_together(plotted)], tables)
    for name, result in plotted.items():
        if seir := result["seir"]:
            columns = {
                "Building": {key: result["metrics"][key] for key in seir["metrics"]},
                "SEIR jump process": seir["metrics"],
                "SEIR equations": seir["equations"],
            }
            title = f'"{name}" beside SEIR'
            yield Section(title, [_gap(name, seir)], [beside_seir(result)], [_table("", columns)])
        else:
            yield Section(f'"{name}"', plots=[beside_seir(result)])
    yield from tree.sections(plotted)
    settings = [(key, str(document[key])) for key in ("days", "replications", "seed", "engine")]
    tables = [_parameters(protocols), Table("Settings", ("", "Value"), settings)]
    yield Section("Assumptions", ASSUMPTIONS, tables=[table for table in tables if table.rows])


def _groups(protocols: Document) -> Table:
    names = dict.fromkeys(group for result in protocols.values() for group in result["groups"])
    columns = [result["groups"] for result in protocols.values()]
    rows = [
        [name, *(with_interval(groups.get(name, {}).get("final_size")) for groups in columns)]
        for name in names
    ]
    return Table("Cases by group", ["", *protocols], rows)


def _parameters(protocols: Document) -> Table:
    columns = {name: own["seir"]["parameters"] for name, own in protocols.items() if own["seir"]}
    rows = [
        [label, *(_value(values.get(key)) for values in columns.values())]
        for key, label in PARAMETERS.items()
        if any(key in values for values in columns.values())
    ]
    return Table("The matched SEIR models", ["", *columns], rows)


def _value(value: float | None) -> str:
    return f"{value:,}" if isinstance(value, int) else number(value)


def _figures(document: Document) -> Iterator[tuple[object, ...]]:
    for name, result in document["protocols"].items():
        seir = result["seir"] or {}
        parts = [
            ("building", "", result["metrics"]),
            *(("building", group, figures) for group, figures in result["groups"].items()),
            ("difference", "", document["differences"].get(name, {})),
            ("seir", "", seir.get("metrics", {})),
            ("equations", "", seir.get("equations", {})),
        ]
        for of, group, figures in parts:
            for key, figure in figures.items():
                yield name, of, group, key, *(figure[part] for part in FIGURE)


def _curves(document: Document) -> Iterator[tuple[object, ...]]:
    for name, result in document["protocols"].items():
        sources = {"building": result["curves"]}
        if seir := result["seir"]:
            sources |= {"seir": seir["curves"]["mean"], "equations": seir["curves"]["equations"]}
        for of, curves in sources.items():
            for curve, values in curves.items():
                yield from ((name, of, curve, day, people) for day, people in enumerate(values))


def _laws(document: Document) -> Iterator[tuple[object, ...]]:
    for name, result in document["protocols"].items():
        for of, source in (("building", result), ("seir", result["seir"])):
            law = source["final_size_law"] if source else ()
            yield from ((name, of, size, chance) for size, chance in enumerate(law))
