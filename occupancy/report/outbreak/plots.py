"""Plots of outbreaks in a building."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from occupancy.files.results import Document
from occupancy.report.shared.plots import COLOURS, canvas, to_svg

MOST_BARS = 60
# Late days are left out once fewer people than this are infectious, on average.
FAINT = 0.005
CURVES = {"infectious": "Infectious people", "cases": "Cases so far"}


def protocols_together(protocols: Document) -> str:
    shown = _days_shown([result["curves"] for result in protocols.values()])
    with canvas(height=2.9) as figure:
        for axes, (key, label) in zip(figure.subplots(1, 2), CURVES.items(), strict=True):
            lines = [axes.plot(result["curves"][key][:shown])[0] for result in protocols.values()]
            _label_days(axes, shown, label)
        figure.legend(lines, [name[:40] for name in protocols], loc="outside upper center", ncols=4)
        return to_svg(figure)


def beside_seir(result: Document) -> str:
    with canvas(height=3.1) as figure:
        course, law = figure.subplots(1, 2)
        _course(course, result)
        _law(law, result)
        figure.legend(*course.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        return to_svg(figure)


def _course(axes: Axes, result: Document) -> None:
    own, model = result["curves"], result["seir"]["curves"] if result["seir"] else {}
    shown = _days_shown([own, *model.values()])
    low, high = own["low"][:shown], own["high"][:shown]
    axes.plot(own["infectious"][:shown], linewidth=2, label="Building, mean")
    axes.fill_between(
        range(shown), low, high, color=COLOURS[0], alpha=0.15, linewidth=0, label="95% of its runs"
    )
    if model:
        mean, equations = (model[kind]["infectious"][:shown] for kind in ("mean", "equations"))
        axes.plot(mean, color=COLOURS[1], label="SEIR jump process")
        axes.plot(equations, "--", color="black", linewidth=1, label="SEIR equations")
    _label_days(axes, shown, CURVES["infectious"])


def _law(axes: Axes, result: Document) -> None:
    width = result["people"] // MOST_BARS + 1
    starts = np.arange(0, result["people"] + 1, width)
    edges = np.append(starts, starts[-1] + width) - 0.5
    bars = np.add.reduceat(result["final_size_law"], starts)
    axes.stairs(bars, edges, fill=True, color=COLOURS[0], alpha=0.6)
    if seir := result["seir"]:
        axes.stairs(np.add.reduceat(seir["final_size_law"], starts), edges, color=COLOURS[1])
        equations = seir["equations"]["final_size"]["mean"]
        axes.axvline(equations, color="black", linestyle="--", linewidth=1)
    axes.set(xlabel="Final size", ylabel="Chance" if width == 1 else f"Chance, in bars of {width}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _label_days(axes: Axes, shown: int, label: str) -> None:
    axes.set(xlabel="Day", ylabel=label, xlim=(0, shown - 1), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))


def _days_shown(curves: list[Document]) -> int:
    highest = np.max([curve["infectious"] for curve in curves], axis=0)
    return min(int(np.flatnonzero(highest > FAINT).max(initial=0)) + 3, len(highest))


def spread(tree: Document) -> str:
    with canvas(height=2.6) as figure:
        offspring, times = figure.subplots(1, 2)
        law, by_day = tree["offspring_law"], tree["generation_days"]["by_day"]
        offspring.stairs(law, np.arange(len(law) + 1) - 0.5, fill=True, alpha=0.6)
        offspring.set(xlabel="People infected by one case", ylabel="Share of cases")
        times.stairs(by_day, fill=True, alpha=0.6)
        times.set(xlabel="Generation time (days)", ylabel="Share of infections")
        for axes in (offspring, times):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return to_svg(figure)
