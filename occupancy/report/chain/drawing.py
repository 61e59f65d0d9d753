"""Draws a chain with its chances: by state, by room if those are many, or else as a matrix."""

from collections import Counter

import networkx
import numpy as np
from matplotlib.axes import Axes

from occupancy.files.results import Document
from occupancy.model.layout import OUTSIDE
from occupancy.report.run.plan.graph import places_of
from occupancy.report.shared.plots import COLOURS, canvas, shortened, to_svg

MOST_NODES, MOST_EDGES = 30, 130
# Inches between neighbouring nodes, and the size of the drawing.
PITCH, NARROWEST, WIDEST = 2.0, 5.5, 15.0
BEND, CLOSEST = 0.18, 0.9
Rows = dict[str, dict[str, float]]


def drawing(document: Document) -> tuple[str, str]:
    """A caption and an SVG picture."""
    rows = {OUTSIDE: document["entry"], **document["moves"]}
    word = "stay" if document["step_minutes"] else "again"
    caption = (
        "Arrows carry the chances, and those from outside say where people enter. "
        f'"{word}" is the chance of going from a state to itself.'
    )
    if _fits(rows):
        return caption, _graph(rows, word, document.get("mean_minutes", {}))
    if _fits(by_room := _by_room(document)):
        caption += (
            f" The {len(rows) - 1:,} states are too many to draw, so those of each room are joined,"
            " weighted by their visits. The files keep them apart."
        )
        return caption, _graph(by_room, word, {})
    return "The graph is too large to draw, so this is its matrix.", _matrix(document["moves"])


def _fits(rows: Rows) -> bool:
    edges = sum(bool(chance) for row in rows.values() for chance in row.values())
    return len(rows) <= MOST_NODES and edges <= MOST_EDGES


def _by_room(document: Document) -> Rows:
    rooms, visits = document["rooms"] | {OUTSIDE: OUTSIDE}, document["visits"] | {OUTSIDE: 1.0}
    flows: dict[str, Counter[str]] = {}
    for start, row in {OUTSIDE: document["entry"], **document["moves"]}.items():
        own = flows.setdefault(rooms[start], Counter())
        for end, chance in row.items():
            own[rooms[end]] += visits[start] * chance
    return {
        room: {end: flow / row.total() for end, flow in row.items() if flow > 0}
        for room, row in flows.items()
    }


def _graph(rows: Rows, word: str, minutes: dict[str, float | None]) -> str:
    edges = [
        (a, b, chance) for a, row in rows.items() for b, chance in row.items() if chance and a != b
    ]
    graph = networkx.Graph()
    graph.add_nodes_from(rows)
    graph.add_edges_from(edge[:2] for edge in edges)
    points = _spread(graph)
    pitch = min(PITCH, (WIDEST - 2) / points.max())
    width, height = (
        max(np.ptp(points[:, 0]) * pitch + 2, NARROWEST),
        np.ptp(points[:, 1]) * pitch + 1.2,
    )
    places = dict(zip(rows, (points - points.max(axis=0) / 2) * pitch, strict=True))
    with canvas(width, height, layout=None) as figure:
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(-width / 2, width / 2), ylim=(-height / 2, height / 2)
        )
        axes.set_axis_off()
        boxes = {}
        for name, place in places.items():
            lines = [shortened(part, 24) for part in name.split(": ", 2)]
            if (mean := minutes.get(name)) is not None:
                lines.append(f"{mean:.3g} min")
            if staying := rows[name].get(name):
                lines.append(f"{word} {staying:.3g}")
            boxes[name] = _box(axes, place, "\n".join(lines), name == OUTSIDE)
        for start, end, chance in edges:
            bend = BEND if rows[end].get(start) else BEND / 3
            _arrow(axes, (places[start], places[end]), (boxes[start], boxes[end]), chance, bend)
        return to_svg(figure)


def _spread(graph: networkx.Graph) -> np.ndarray:
    """A point for each node, from (0, 0) on, with neighbours about 1 apart and none much closer."""
    points = places_of(graph, list(graph))
    at = dict(zip(graph, points, strict=True))
    points = points / np.median([np.hypot(*(at[one] - at[other])) for one, other in graph.edges])
    for _ in range(50):
        apart = points[:, None] - points
        distance = np.linalg.norm(apart, axis=2, keepdims=True).clip(1e-9)
        points = points + (apart / distance * (CLOSEST - distance).clip(0)).sum(axis=1) / 4
    return points - points.min(axis=0)


def _box(axes: Axes, place: np.ndarray, text: str, is_outside: bool) -> object:
    colours = (
        {"fc": "#f0f0f0", "ec": "#777777"} if is_outside else {"fc": "#eef5fa", "ec": COLOURS[0]}
    )
    style = {"boxstyle": "round,pad=0.45", **colours}
    x, y = place
    return axes.text(x, y, text, ha="center", va="center", bbox=style, zorder=2).get_bbox_patch()


def _arrow(
    axes: Axes,
    ends: tuple[np.ndarray, np.ndarray],
    boxes: tuple[object, object],
    chance: float,
    bend: float,
) -> None:
    start, end = ends
    style = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "color": "#5b6573"}
    more = {"patchA": boxes[0], "patchB": boxes[1], "linewidth": 0.6 + 1.6 * chance}
    axes.annotate("", tuple(end), tuple(start), arrowprops=style | more, zorder=3)
    # The middle of the arc lies to the right of its chord.
    x, y = (start + end) / 2 + (end - start)[::-1] * (1, -1) * bend / 2
    backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
    axes.text(x, y, f"{chance:.3g}", ha="center", va="center", size=8, bbox=backing, zorder=4)


def _matrix(moves: Rows) -> str:
    numbers = {state: number for number, state in enumerate([*moves, OUTSIDE], 1)}
    starts, ends, chances = zip(
        *(
            (numbers[a], numbers[b], chance)
            for a, row in moves.items()
            for b, chance in row.items()
        ),
        strict=True,
    )
    with canvas(7.5, 6.3) as figure:
        axes = figure.subplots()
        size = max(380 / len(numbers), 1.0) ** 2
        dots = axes.scatter(
            ends, starts, size, chances, lw=0, vmin=0, rasterized=True, marker="s", cmap="viridis_r"
        )
        axes.set(
            xlabel="To the state of this row of states.csv; the last is outside", ylabel="From"
        )
        axes.set_aspect("equal")
        axes.invert_yaxis()
        figure.colorbar(dots, label="Chance")
        return to_svg(figure)
