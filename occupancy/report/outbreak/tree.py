"""The part of an outbreak's report on who infected whom. Only a traced outbreak has it."""

from collections.abc import Iterator

from occupancy.files.results import Document
from occupancy.report.shared.csv_text import to_csv
from occupancy.report.shared.page import Section
from occupancy.report.shared.summary import Table, number

MOST_PLACES = 12


def finding(name: str, tree: Document) -> str:
    if not tree["places"]:
        return f'Under "{name}", none of those who come back is infected in the building.'
    worst, mean = tree["places"][0], tree["generation_days"]["mean"]
    return (
        f'Under "{name}", the most infections, {worst["share"]:.0%}, are in "{worst["room"]}" by '
        f"the {worst['route']} route."
        + ("" if mean is None else f" A generation takes {number(mean)} days on average.")
    )


def sections(protocols: Document) -> Iterator[Section]:
    from occupancy.report.outbreak.plots import spread

    for name, tree in _trees(protocols).items():
        places, words = tree["places"], [finding(name, tree)]
        rows = [
            [place["room"], place["route"], number(place["cases"]), f"{place['share']:.0%}"]
            for place in places[:MOST_PLACES]
        ]
        if len(places) > MOST_PLACES:
            words.append(f"The table has the first {MOST_PLACES} places; cases.csv has all.")
        table = Table("Where", ["Room", "Route", "Cases in a run", "Share"], rows)
        plots, tables = ([spread(tree)], [table]) if rows else ([], [])
        yield Section(f'Who infected whom under "{name}"', words, plots, tables)


def files(protocols: Document) -> dict[str, str]:
    cases = {name: tree["cases"] for name, tree in _trees(protocols).items()}
    if not cases:
        return {}
    rows = ((name, *row) for name, own in cases.items() for row in zip(*own.values(), strict=True))
    return {"cases.csv": to_csv(("protocol", *next(iter(cases.values()))), rows)}


def _trees(protocols: Document) -> Document:
    return {name: result["tree"] for name, result in protocols.items() if "tree" in result}
