"""The curves and heat maps of a sweep."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from occupancy.files.results import Document
from occupancy.model.metrics import METRICS, STATES
from occupancy.report.shared.plots import COLOURS, shortened
from occupancy.report.shared.study import Chapter, Chart
from occupancy.report.sweep.reading import (
    figure_at,
    placed,
    protocols_of,
    shown,
    sure_best,
    theory_at,
)

COSTS = ("mean_stay_minutes", "mean_wait_minutes", "turned_away")
OUTFLOWS = tuple(f"{state}_outflow_per_hour" for state in STATES)
MARKERS = "os^Dv<>"
MOST_SLICES, MOST_MAPS, MOST_TICKS = 3, 4, 9
# An axis whose values span this factor is drawn on a log scale.
WIDE = 50
UNDECIDED = "#dfe3e8"
Reading = Callable[[Document, str], Document | None]


def chapters(document: Document) -> list[Chapter]:
    plots = _Plots(document)
    notes = ["Bands are 95% intervals. Every point and protocol is run on the same people."]
    if document["crossovers"]:
        notes[0] += " A dashed line marks where the better protocol changes."
    if document.get("theory"):
        notes[0] += " Theory is dotted, with a cross at each point."
    if len(plots.lines) > MOST_SLICES or len(protocols_of(document)) > len(plots.names):
        notes.append("The plots show a part of the sweep; figures.csv has all of it.")
    found = [Chapter("Curves", notes, plots.curves())]
    if len(plots.axes) > 1 and len(plots.axes[1]["values"]) > 1:
        found.append(Chapter("Heat maps", plots.map_notes(), plots.maps()))
    return found


class _Plots:
    """The axis with the most values runs across, and the next one up the heat maps."""

    def __init__(self, document: Document) -> None:
        self.document, self.metric = document, document["metric"]
        self.names = protocols_of(document)[: len(COLOURS)]
        given = document["axes"]
        numbers = np.arange(len(document["points"])).reshape([len(a["values"]) for a in given])
        order = sorted(range(len(given)), key=lambda index: -len(given[index]["values"]))
        for index, axis in enumerate(given):
            numbers = numbers.take(_rising(axis), index)
        self.axes = [given[index] for index in order]
        # [everything else, up, across]
        across, up = [len(axis["values"]) for axis in (*self.axes, {"values": [0]})][:2]
        sheets = numbers.transpose(order[::-1]).reshape(-1, up, across)
        self.sheet = [[document["points"][n] for n in row] for row in sheets[0]]
        self.lines = [[document["points"][n] for n in row] for row in sheets.reshape(-1, across)]

    def curves(self) -> list[Chart]:
        picks = np.unique(np.linspace(0, len(self.lines) - 1, MOST_SLICES).round().astype(int))
        charts = []
        for line in (self.lines[pick] for pick in picks):
            charts.append(partial(self._figure, line, self.metric))
            if len(self.names) > 1:
                label = f"Difference from {shortened(self.names[0], 18)}"
                charts.append(partial(self._curve, line, label, self._difference))
        for key in (*OUTFLOWS, *COSTS) if self.metric in OUTFLOWS else COSTS:
            line, read = self.lines[picks[len(picks) // 2]], partial(figure_at, metric=key)
            if key != self.metric and np.nansum(self._values(line, read, self.names)):
                charts.append(partial(self._figure, line, key))
        return list(charts)

    def map_notes(self) -> list[str]:
        fixed = {axis["path"]: self.sheet[0][0]["values"][axis["path"]] for axis in self.axes[2:]}
        return [f"With {placed(fixed)}."] if fixed else []

    def maps(self) -> list[Chart]:
        names, read = self.names[:MOST_MAPS], partial(figure_at, metric=self.metric)
        grids = np.array([self._values(row, read, names) for row in self.sheet]).swapaxes(0, 1)
        known = grids[np.isfinite(grids)]
        scale = (known.min(), known.max()) if known.size else (0, 1)
        heats = (partial(self._heat, *pair, scale) for pair in zip(names, grids, strict=True))
        return [*[self._best_map] * (len(self.names) > 1), *heats]

    def _difference(self, point: Document, protocol: str) -> Document | None:
        return point["differences"].get(protocol, {}).get(self.metric)

    def _values(
        self, line: Sequence[Document], read: Reading, names: Sequence[str], end: str = "mean"
    ) -> Any:
        return np.array([[(read(p, name) or {}).get(end) for p in line] for name in names], float)

    def _figure(self, line: Sequence[Document], key: str, axes: Axes) -> None:
        seen, predicted = (partial(read, metric=key) for read in (figure_at, theory_at))
        self._curve(line, METRICS[key].heading, seen, axes, predicted)

    def _curve(
        self,
        line: Sequence[Document],
        label: str,
        read: Reading,
        axes: Axes,
        theory: Reading = lambda *_: None,
    ) -> None:
        axis = self.axes[0]
        x = np.sort(axis["positions"]) if axis["positions"] else np.arange(len(line))
        ends = [self._values(line, read, self.names, end) for end in ("mean", "low", "high")]
        styles = zip(self.names, COLOURS, MARKERS, *ends, strict=False)
        handles = {}
        for name, colour, marker, mean, low, high in styles:
            if np.isfinite(mean).any():
                [handles[name]] = axes.plot(x, mean, c=colour, marker=marker, ms=4)
                axes.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
        for values in self._values(line, theory, self.names):
            if np.isfinite(values).any():
                [handles["(theory)"]] = axes.plot(x, values, "x:", c="black", ms=4, lw=1)
        if read == self._difference:
            axes.axhline(0, c=COLOURS[0], lw=1)
        others = {path: value for path, value in line[0]["values"].items() if path != axis["path"]}
        for found in self.document["crossovers"]:
            if found["values"] == others and found["at"] is not None:
                axes.axvline(found["at"], c="#5b6573", ls="--", lw=1)
        if not axis["positions"]:
            axes.set_xticks(*_ticks(axis), rotation=15, ha="right")
        elif x[0] > 0 and x[-1] >= WIDE * x[0]:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
        else:
            axes.locator_params("x", nbins=6, integer=not (x % 1).any())
        unit = f" ({axis['unit'].strip()})" if axis["unit"] else ""
        axes.set(xlabel=shortened(axis["path"], 60) + unit, ylabel=label)
        axes.set_title(shortened(placed(others), 75), loc="left")
        _legend(axes, list(handles.values()), list(handles))

    def _best_map(self, axes: Axes) -> None:
        labels, colours = [*self.names, "too close, or none"], COLOURS[: len(self.names)]
        best = [[sure_best(point, self.metric) for point in row] for row in self.sheet]
        numbers = {name: number for number, name in enumerate(self.names)}
        codes = np.array([[numbers.get(name or "", len(numbers)) for name in row] for row in best])
        palette = [*colours, UNDECIDED]
        self._grid(axes, codes, "The best protocol", ListedColormap(palette), (0, len(colours)))
        seen = np.unique(codes)
        _legend(axes, [Patch(fc=palette[code]) for code in seen], [labels[code] for code in seen])

    def _heat(self, name: str, grid: Any, scale: tuple[float, float], axes: Axes) -> None:
        image = self._grid(axes, grid, shortened(name, 60), "viridis", scale)
        bar = axes.inset_axes((1.03, 0, 0.03, 1))
        axes.figure.colorbar(image, cax=bar, label=METRICS[self.metric].heading)

    def _grid(self, axes: Axes, grid: Any, title: str, colours: Any, scale: Sequence[float]) -> Any:
        across, up = self.axes[:2]
        image = axes.imshow(grid, colours, aspect="auto", origin="lower", interpolation="none")
        image.set_clim(scale[0], scale[1])
        axes.set_xticks(*_ticks(across))
        axes.set_yticks(*_ticks(up))
        axes.set(xlabel=shortened(across["path"], 60), ylabel=shortened(up["path"], 36))
        axes.set_title(title, loc="left")
        axes.grid(False)
        return image


def _rising(axis: Document) -> Any:
    return np.argsort(axis["positions"] or range(len(axis["values"])), kind="stable")


def _ticks(axis: Document) -> tuple[list[int], list[str]]:
    order = _rising(axis)
    places = list(range(0, order.size, -(-order.size // MOST_TICKS)))
    return places, [shortened(shown(axis["values"][order[place]]), 14) for place in places]


def _legend(axes: Axes, handles: Sequence[Any], labels: Sequence[str]) -> None:
    short = [shortened(label, 20) for label in labels]
    axes.legend(handles, short, loc="upper left", bbox_to_anchor=(1.01, 1))
