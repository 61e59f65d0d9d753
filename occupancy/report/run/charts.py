"""The charts of a run. Each draws on any figure, so the page and the PDF share them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from occupancy.model.units import DAY, HOUR, clock_text
from occupancy.report.run.reading import Run
from occupancy.report.shared.plots import COLOURS, STYLE, shortened
from occupancy.report.shared.sketch import Box, Sketch, width_of

Line = tuple[ArrayLike, ArrayLike]
# Markers tell the lines apart in grey print too.
MARKERS = "os^Dv<"
THEORY: Any = {"color": "black", "lw": 0.8, "ls": (0, (3, 2))}
CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
LONGEST_LABEL = 22
# In inches: from an axis to its numbers and to the legend; a legend's row, and its sample of line.
GAP, LEGEND, ROW, SAMPLE = 0.07, 0.33, 0.16, 0.22


@dataclass(frozen=True)
class Scale:
    """An axis from 0 to `end`, with the words at its ticks. Up to `shaded` it is grey."""

    end: float
    ticks: Mapping[float, str]
    shaded: float = 0.0


SHARES = Scale(1.03, {fifth / 5: f"{fifth / 5:.0%}" for fifth in range(6)})


@dataclass(frozen=True)
class Chart:
    """`lines` and `theory` are by protocol. `level` is a value to mark across the chart."""

    title: str
    lines: Mapping[str, Line]
    across: Scale
    theory: Mapping[str, Line] = field(default_factory=dict)
    level: float | None = None
    up: Scale | None = None

    def draw(self, figure: Figure, box: Box, protocols: Sequence[str]) -> None:
        """`box` holds the lines. The title, the numbers and the legend lie around it."""
        across, up = self.across, self.up or self._fitted()
        plot = Sketch(figure, box, (0, across.end), (0, up.end))
        _frame(plot, box, across, up)
        legend = []
        for index, name in enumerate(protocols):
            if name in self.lines:
                x, y = self.lines[name]
                style: Any = {
                    "color": COLOURS[index],
                    "lw": 1.4,
                    "marker": MARKERS[index],
                    "ms": 3.5,
                }
                # Staggered, so that lines which coincide all show.
                marks = np.searchsorted(x, np.arange(0.03 * index, 1, 0.2) * across.end)
                plot.add(Line2D(x, y, markevery=[*marks[marks < np.size(x)]], **style), True)
                legend.append((shortened(name, LONGEST_LABEL), style))
        for line in self.theory.values():
            plot.add(Line2D(*line, **THEORY), True)
        if self.level is not None:
            plot.add(Line2D([0, across.end], [self.level] * 2, color="#5b6573", lw=0.8, ls=":"))
        around = Sketch(figure, box, (0, box[2]), (0, box[3]))
        around.write(0, box[3] + GAP, shortened(self.title, 48), 10, weight="bold")
        if len(protocols) > 1 or self.theory:
            _legend(around, box[2], legend + [("theory", THEORY)] * bool(self.theory))

    def _fitted(self) -> Scale:
        tops = [np.max(y) for _, y in (*self.lines.values(), *self.theory.values())]
        end = 1.05 * max([*tops, self.level or 0.0]) or 1.0
        return Scale(end, {tick: f"{tick:,.6g}" for tick in _round_numbers(end)})


def _frame(plot: Sketch, box: Box, across: Scale, up: Scale) -> None:
    if across.shaded:
        plot.add(Rectangle((0, 0), across.shaded, up.end, fc="#eef1f5"))
    grid = [[(x, 0), (x, up.end)] for x in across.ticks]
    grid += [[(0, y), (across.end, y)] for y in up.ticks]
    plot.add(LineCollection(grid, colors=STYLE["grid.color"], lw=0.8))
    plot.add(Line2D([0, 0, across.end], [up.end, 0, 0], color="black", lw=0.8))
    for x, words in across.ticks.items():
        plot.write(x, -GAP / box[3] * up.end, words, 9, ha="center", va="top")
    for y, words in up.ticks.items():
        plot.write(-GAP / box[2] * across.end, y, words, 9, ha="right", va="center")


def _legend(around: Sketch, width: float, entries: list[tuple[str, Any]]) -> None:
    columns = min(3 if all(len(label) < 13 for label, _ in entries) else 2, len(entries))
    widths = [
        SAMPLE + 3 * GAP + max(width_of(label, 8) for label, _ in entries[column::columns])
        for column in range(columns)
    ]
    for index, (label, style) in enumerate(entries):
        row, column = divmod(index, columns)
        x, y = 0.46 * width - sum(widths) / 2 + sum(widths[:column]), -LEGEND - row * ROW
        around.add(Line2D(np.linspace(x, x + SAMPLE, 3), [y] * 3, markevery=[1], **style))
        around.write(x + SAMPLE + GAP, y, label, 8, va="center")


def _round_numbers(end: float) -> list[float]:
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, end)
    return [float(tick) for tick in ticks if 0 <= tick <= end]


def over_time(run: Run) -> Scale:
    clock = run.clock
    if step := next((step for step in CLOCK_STEPS if clock.duration <= 6 * step), None):
        minutes = np.arange(-clock.opens % step, clock.duration + step / 1000, step).tolist()
        ticks = {minute: clock_text(clock.opens + minute) for minute in minutes}
    else:
        days = range(0, int(clock.duration // DAY) + 1, int(np.ceil(clock.duration / DAY / 6)))
        ticks = {day * DAY: f"{day:,} d" for day in days}
    return Scale(clock.duration, ticks, clock.warmup)


def over_stays(lines: Mapping[str, Line]) -> Scale:
    # A few very long visits, such as the staff's, must not squeeze the rest into a corner.
    last = max(np.interp(0.985, np.asarray(y), np.asarray(x)) for x, y in lines.values())
    unit, per = ("h", HOUR) if last > 4 * HOUR else ("min", 1.0)
    end = 1.1 * last or 1.0
    return Scale(end, {tick * per: f"{tick:g} {unit}" for tick in _round_numbers(end / per)})
