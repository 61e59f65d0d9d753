"""How often each protocol wins over the ranges, which input decides it, and where it flips."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from occupancy.engines.estimates import Floats
from occupancy.experiments.run.unsure.inputs import Input
from occupancy.experiments.run.unsure.ratios import LogRatios
from occupancy.experiments.run.unsure.surface import even_points
from occupancy.experiments.shared.verdict import TRIFLING, Stored

SAMPLES, BINS, STEPS = 8192, 32, 1000
# Logarithms closer than this are equal, and the earlier protocol is then the best.
TIE = 1e-7
# An input favours a protocol if, where that is advised, it lies this far from its range's middle.
LEANING = 0.15


def robustness(
    inputs: Sequence[Input], ratios: LogRatios, compared: Stored, verdict: Stored
) -> dict[str, Any]:
    """`compared` and `verdict` are those of the stated values."""
    names = list(compared["protocols"])
    points = even_points(SAMPLES, len(inputs))
    logs, bars = ratios(points), _bars(compared, verdict)
    best, advised = _best(logs), _advised(logs, bars)
    low, median, high = np.expm1(np.quantile(logs, [0.05, 0.5, 0.95], axis=0)).tolist()
    means = [compared["protocols"][name]["metrics"]["infections"]["mean"] for name in names]
    first, second = np.argsort(means, kind="stable")[:2]
    shares = _variance_shares(points, logs[:, first] - logs[:, second])
    described = [
        _described(each, share, ratios(_line(inputs, index)), bars, names)
        for index, (each, share) in enumerate(zip(inputs, shares, strict=True))
    ]
    chosen = names.index(verdict["recommended"])
    return {
        "protocols": {
            name: {
                "best_share": float(np.mean(best == n)),
                "recommended_share": float(np.mean(advised == n)),
                "relative_difference": {"median": median[n], "low": low[n], "high": high[n]},
                "gain": _gain((logs[:, n] - logs[:, chosen])[advised == n]),
                "favoured_by": _favoured_by(inputs, points[advised == n]),
            }
            for n, name in enumerate(names)
        },
        "inputs": sorted(described, key=lambda entry: -entry["share"]),
    }


def _best(logs: Floats) -> NDArray[np.intp]:
    return (logs <= logs.min(axis=1, keepdims=True) + TIE).argmax(axis=1)


def _bars(compared: Stored, verdict: Stored) -> Floats:
    """The relative difference that each protocol must be below for the verdict to advise it."""
    bars = [np.inf]
    for name, judged in verdict["protocols"].items():
        change = compared["relative_differences"][name]["infections"]
        if judged["costs"] or change["high"] is None:
            bars.append(-np.inf)
        else:
            # The interval must lie below 0, and reach past a trifle.
            bars.append(change["mean"] - max(change["high"], change["low"] + TRIFLING))
    return np.array(bars)


def _advised(logs: Floats, bars: Floats) -> NDArray[np.intp]:
    return _best(np.where(np.expm1(logs) < bars, logs, np.inf))


def _gain(logs: Floats) -> float | None:
    """Leaves out the farthest corners, where the surface is least sure."""
    return 0.0 - float(np.expm1(np.quantile(logs, 0.05))) if logs.size else None


def _favoured_by(inputs: Sequence[Input], points: Floats) -> list[dict[str, str]]:
    leanings = points.mean(axis=0) - 0.5 if points.size else np.zeros(len(inputs))
    return [
        {"path": inputs[index].path, "end": "low" if leanings[index] < 0 else "high"}
        for index in np.argsort(-abs(leanings))
        if abs(leanings[index]) > LEANING
    ]


def _variance_shares(points: Floats, values: Floats) -> list[float]:
    """What knowing each input alone would take from the variance: Sobol's first-order index."""
    if values.std() < TIE:
        return [0.0] * points.shape[1]
    centred, shares = values - values.mean(), []
    for bins in (points.T * BINS).astype(int):
        between = np.bincount(bins, centred) ** 2 / np.bincount(bins)
        shares.append(float(between.sum() / (centred @ centred)))
    return shares


def _line(inputs: Sequence[Input], index: int) -> Floats:
    points = np.tile([each.home for each in inputs], (STEPS + 1, 1))
    points[:, index] = np.linspace(0, 1, STEPS + 1)
    return points


def _described(
    each: Input, share: float, logs: Floats, bars: Floats, names: list[str]
) -> dict[str, Any]:
    def value(step: int) -> float:
        return float(f"{each.range.at((step + 0.5) / STEPS):.4g}")

    advised = _advised(logs, bars)
    flips = np.flatnonzero(np.diff(_best(logs))).tolist()
    nearest = min(flips, key=lambda step: abs(step / STEPS - each.home), default=None)
    return {
        "path": each.path,
        "share": share,
        "flips_at": None if nearest is None else value(nearest),
        "turns": [
            {"at": value(step), "below": names[advised[step]], "above": names[advised[step + 1]]}
            for step in np.flatnonzero(np.diff(advised)).tolist()
        ],
        "low": each.range.low,
        "high": each.range.high,
        "stated": each.stated,
        "unit": each.range.unit.strip(),
        "fixed_in": list(each.fixed_in),
    }
