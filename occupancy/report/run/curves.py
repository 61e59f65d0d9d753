"""Chooses what to chart."""

from collections.abc import Iterator, Sequence

import numpy as np

from occupancy.engines.runs import Job
from occupancy.engines.walks import shared_walks
from occupancy.model.scenario import setting_of
from occupancy.report.run.charts import SHARES, Chart, Line, over_stays, over_time
from occupancy.report.run.reading import Run
from occupancy.theory.shared.figures import NotCovered
from occupancy.theory.solve import Curve, occupancy_curve

LAWS = {"stay": "Length of the visit", "infection_time": "Time from arrival to infection"}
# Theory for more rooms than this would take longer than the rest of the report.
MOST_ROOMS_IN_THEORY = 2000


def theory_curves(run: Run) -> tuple[dict[str, Curve], dict[str, str]]:
    """By protocol: the curve or, if there is none, the reason."""
    if len(run.labels) > MOST_ROOMS_IN_THEORY:
        reason = f'Above {MOST_ROOMS_IN_THEORY:,} rooms, use "occupancy theory".'
        return {}, dict.fromkeys(run.featured, reason)
    curves: dict[str, Curve] = {}
    reasons: dict[str, str] = {}
    edges = np.array(run.protocols[run.baseline]["series"]["minutes"])
    # Masks and air move nobody, so their protocols have the curve of another.
    for walk in shared_walks([Job(run.chain(name), 0) for name in run.featured]):
        names = [job.chain.protocol for job in walk.jobs]
        try:
            curves |= dict.fromkeys(names, occupancy_curve(walk.jobs[0].chain, edges))
        except NotCovered as reason:
            reasons |= dict.fromkeys(names, str(reason))
    return curves, reasons


def crowding(run: Run, curves: dict[str, Curve]) -> Iterator[Chart]:
    totals = {name: (_middles(curve.edges), curve.total) for name, curve in curves.items()}
    yield Chart("People inside", _lines(run, "inside"), over_time(run), totals)
    rooms = list(run.labels)
    for room in _highest(run, "rooms", 2) if len(rooms) > 1 else ():
        theory = {
            name: (_middles(curve.edges), curve.rooms[:, rooms.index(room)])
            for name, curve in curves.items()
        }
        lines = _lines(run, "rooms", room)
        yield Chart(f"People in {run.labels[room]}", lines, over_time(run), theory)


def queues(run: Run) -> Iterator[Chart]:
    if any(run.mean(name, "mean_queue_length") >= 0.01 for name in run.featured):
        yield Chart("People in the queue outside", _lines(run, "queue"), over_time(run))
    for room in _highest(run, "utilisation", 2):
        label = run.labels[room]
        yield Chart(
            f"Servers busy in {label}", _lines(run, "utilisation", room), over_time(run), up=SHARES
        )
        yield Chart(
            f"People waiting in {label}", _lines(run, "server_queues", room), over_time(run)
        )


def carbon_dioxide(run: Run) -> Iterator[Chart]:
    level = setting_of(run.scenario).co2.threshold
    for room in _highest(run, "co2_ppm", 2):
        lines = _lines(run, "co2_ppm", room)
        yield Chart(f"CO₂ (ppm) in {run.labels[room]}", lines, over_time(run), level=level)


def laws(run: Run) -> Iterator[Chart]:
    for key, title in LAWS.items():
        stored = {name: run.protocols[name]["laws"][key] for name in run.featured}
        lines: dict[str, Line] = {
            name: (np.repeat(law["minutes"], 2), np.repeat([0, *law["share_within"]], 2)[1:-1])
            for name, law in stored.items()
            if law["minutes"]
        }
        if lines:
            yield Chart(title, lines, over_stays(lines), up=SHARES)


def _lines(run: Run, key: str, room: str | None = None) -> dict[str, Line]:
    lines: dict[str, Line] = {}
    for name in run.featured:
        series = run.protocols[name]["series"]
        if values := series[key] if room is None else series[key].get(room):
            # CO₂ is read at the end of each interval; the others are means over it.
            edges = series["minutes"]
            lines[name] = (edges[1:] if key == "co2_ppm" else _middles(edges), values)
    return lines


def _middles(edges: Sequence[float] | np.ndarray) -> np.ndarray:
    return np.convolve(edges, [0.5, 0.5], "valid")


def _highest(run: Run, key: str, count: int) -> list[str]:
    """The rooms in which a series rises highest."""
    peaks: dict[str, float] = {}
    for name in run.featured:
        for room, values in run.protocols[name]["series"][key].items():
            peaks[room] = max(peaks.get(room, 0.0), *values)
    return sorted(filter(peaks.get, peaks), key=lambda room: -peaks[room])[:count]
