"""One day of each protocol, for the page's moving dots.

A result holds its scenario and seed, so its first run is simulated again here, not stored.
"""

import math
from typing import Any

import numpy as np
import shapely

from occupancy.chain.chain import NONE
from occupancy.engines.runs import Job
from occupancy.engines.state.records import CONTAGIOUS
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.engines.walks import run_jobs
from occupancy.errors import InputError
from occupancy.model.units import DAY
from occupancy.report.run.plan.floors import Shape
from occupancy.report.run.reading import Run

# Moves on a page, at about 12 bytes each. Past it, a share of the people is shown.
MOST_MOVES = 90_000
# A longer run would take longer than the rest of the report.
MOST_TRACED = 2_000_000
SPOTS = 24


def replay(run: Run, protocol: str) -> dict[str, Any] | None:
    """Each of the `people` is whether they are infectious, then for each move the seconds since
    their last, the door and the room entered. One in `every` is there."""
    if protocol not in run.featured or run.mean(protocol, "moves") > MOST_TRACED:
        return None
    try:
        chain = run.chain(protocol)
        job = Job(chain, run.document["seed"], run.document["engine"], trace=True, probes=False)
        [moves] = run_jobs([job], range(1), workers=1)[0].traces
    except InputError:
        return None
    moves = moves[(moves["time"] <= DAY * TICKS_PER_MINUTE) & (moves["lane"] >= NONE)]
    every = max(math.ceil(moves.size * len(run.featured) / MOST_MOVES), 1)
    keys = moves["group"].astype(np.int64) * (moves["serial"].max(initial=0) + 1) + moves["serial"]
    _, person = np.unique(keys, return_inverse=True)
    order = np.argsort(person, kind="stable")
    order = order[person[order] % every == 0]
    moves, firsts = moves[order], np.flatnonzero(np.diff(person[order], prepend=-1))
    lanes, clock = moves["lane"], moves["time"] * 60 // TICKS_PER_MINUTE
    seconds = np.diff(clock, prepend=0)
    seconds[firsts] = clock[firsts]
    # Those who start inside come by no door, which the page knows as -1.
    starts = np.array([group.start for group in chain.groups])
    rooms = np.where(lanes == NONE, starts[moves["group"]], chain.lanes["end"][lanes])
    steps = np.split(np.column_stack([seconds, lanes // 2, rooms]), firsts)[1:]
    ill = (moves["state"][firsts] == CONTAGIOUS).tolist()
    people = [[int(is_ill), *own.ravel().tolist()] for is_ill, own in zip(ill, steps, strict=True)]
    return {"every": every, "people": people}


def spots(room: Shape) -> list[list[float]]:
    """Places for people to stand, spread through the room."""
    outline = shapely.make_valid(shapely.Polygon(room.outline))
    inner = outline.buffer(-0.08 * math.sqrt(outline.area))
    low, high = np.reshape(outline.bounds, (2, 2))
    points = np.random.default_rng(0).uniform(low, high, (8 * SPOTS, 2))
    return points[shapely.contains_xy(inner, *points.T)][:SPOTS].round(1).tolist() or [[*room.spot]]
