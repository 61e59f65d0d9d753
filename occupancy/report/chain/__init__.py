"""The report of a group's chain: its chances as tables, a drawing, CSV and GraphML."""

import io
import shlex

import networkx

from occupancy.errors import listed
from occupancy.files.flow_text import dump
from occupancy.files.results import Document
from occupancy.model.graphs import chain_graph
from occupancy.model.layout import OUTSIDE
from occupancy.report.shared.csv_text import to_csv
from occupancy.report.shared.page import Section, page
from occupancy.report.shared.summary import (
    PAGE_FILE,
    SCENARIO_FILE,
    Summary,
    Table,
    number,
    printable,
)

# States: in a square table on the screen, in a list there, and in a square file.
MOST_IN_SQUARE, MOST_LISTED, MOST_IN_FILE = 6, 25, 1000
LIKELIEST = 3


def summary(document: Document) -> Summary:
    states, step = document["moves"], document["step_minutes"]
    moves = sum(map(len, states.values()))
    text = (
        f'The group "{document["group"]}" under protocol "{document["protocol"]}" has '
        f"{len(states):,} state{'s' * (len(states) > 1)} and {moves:,} move{'s' * (moves > 1)}. "
    )
    if step:
        text += f"The chances are for one step of {step:g} min, staying included."
    else:
        text += "The chances are those of the next state, when a stay ends."
    if others := [name for name in document["groups"] if name != document["group"]]:
        text += f" For {listed(others)}, use --group."
    title = f"{document['scenario']}: the chain"
    table = _square(document) if len(states) <= MOST_IN_SQUARE else _list(document)
    return Summary(title, [text], [table], document["warnings"])


def files(document: Document) -> dict[str, str | bytes]:
    from occupancy.report.chain.drawing import drawing

    moves, (caption, picture) = document["moves"], drawing(document)
    columns = [key for key in ("entry", "mean_minutes", "visits") if key in document]
    tables = {
        "states.csv": to_csv(
            ("state", "room", *columns),
            (
                (s, room, *(document[key][s] for key in columns))
                for s, room in document["rooms"].items()
            ),
        ),
        "moves.csv": to_csv(
            ("from", "to", "chance"),
            ((start, *move) for start, row in moves.items() for move in row.items()),
        ),
    }
    about = "states.csv has a row for each state and moves.csv one for each move. "
    if len(moves) <= MOST_IN_FILE:
        places = [*moves, OUTSIDE]
        rows = ((start, *(row.get(end, 0) for end in places)) for start, row in moves.items())
        tables["matrix.csv"] = to_csv(("state", *places), rows)
        about += "matrix.csv has the same chances as a square. "
    else:
        about += f"A square matrix.csv is written only for up to {MOST_IN_FILE:,} states. "
    about += (
        "chain.graphml has the graph, for networkx, igraph or Gephi, and chain.svg the drawing."
    )
    flags = (word for key in ("protocol", "group", "at") for word in (f"--{key}", document[key]))
    command = shlex.join(["occupancy", "chain", SCENARIO_FILE, *flags])
    sections = [
        Section("The graph", [caption], [picture]),
        Section("The files", [about, "To make them again, type:", command]),
    ]
    return {
        PAGE_FILE: page(summary(document), sections, document["version"]),
        "chain.svg": picture,
        "chain.graphml": _graphml(document),
        SCENARIO_FILE: dump(document["input"], width=80),
        **tables,
    }


def _chance(value: float) -> str:
    return f"{value:.4g}"


def _minutes(document: Document, state: str) -> list[str]:
    return [number(document["mean_minutes"][state])] if "mean_minutes" in document else []


def _square(document: Document) -> Table:
    moves, entry = document["moves"], document["entry"]
    if any(state != room for state, room in document["rooms"].items()):
        return _list(document)
    places = [*moves, OUTSIDE]
    rows = [
        (s, _chance(entry[s]), *_minutes(document, s), *(_chance(row.get(to, 0)) for to in places))
        for s, row in moves.items()
    ]
    timed = ["Mean minutes"] * ("mean_minutes" in document)
    return Table("Chances", ("From", "Entry", *timed, *(f"To {to}" for to in places)), rows)


def _list(document: Document) -> Table:
    moves, title = document["moves"], "States"
    shown = set(sorted(moves, key=lambda state: -document["visits"][state])[:MOST_LISTED])
    if len(moves) > MOST_LISTED:
        title = f"The {MOST_LISTED} most visited states"
    rows = [
        (s, _chance(document["entry"][s]), *_minutes(document, s), _likeliest(row))
        for s, row in moves.items()
        if s in shown
    ]
    timed = ["Mean minutes"] * ("mean_minutes" in document)
    return Table(title, ("State", "Entry", *timed, "Next"), rows, prose=True)


def _likeliest(row: dict[str, float]) -> str:
    ranked = sorted(row, key=lambda end: -row[end])
    words = [f"{_chance(row[end])} → {end}" for end in ranked[:LIKELIEST]]
    return "; ".join(words + [f"{len(row) - LIKELIEST} more"] * (len(row) > LIKELIEST))


def _graphml(document: Document) -> bytes:
    graph = networkx.relabel_nodes(chain_graph(document, OUTSIDE), printable)
    # XML cannot hold control characters.
    for data in (graph.graph, *graph.nodes.values()):
        data.update({key: printable(text) for key, text in data.items() if isinstance(text, str)})
    buffer = io.BytesIO()
    networkx.write_graphml_xml(graph, buffer)
    return buffer.getvalue()
