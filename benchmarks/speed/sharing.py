"""Two workers beside one, for the work that is shared among processes."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import occupancy
from benchmarks.speed.table import Row, Unmeasured, cores, rounded
from benchmarks.speed.timing import Options, interleaved, ratios


def processes(options: Options) -> Iterator[Row | Unmeasured]:
    shop = occupancy.load("supermarket", {"unsure": None})
    days = partial(occupancy.simulate, shop, engine="events", replications=options.size(48, 2))
    outbreaks = partial(occupancy.outbreak, "school", replications=options.size(400, 4))
    for name, work in (("`events`", days), ("`outbreak`", outbreaks)):
        measure = f"Speed of {name} on two workers over one, in wall time"
        yield (
            Unmeasured(measure, "this machine has one core")
            if cores() < 2
            else _row(measure, work, options.repeats)
        )


def _row(measure: str, work: Callable[..., Any], repeats: int) -> Row:
    def timed(workers: int, seed: int) -> tuple[float, Any]:
        began = time.perf_counter()
        result = work(seed=seed, workers=workers).to_dict()
        return time.perf_counter() - began, result

    work(replications=2, workers=1).to_dict()
    sides = interleaved([partial(timed, 1), partial(timed, 2)], repeats)
    (one, alone), (two, shared) = (zip(*side, strict=True) for side in sides)
    if alone != shared:
        raise RuntimeError("not the same work: two workers change the result")
    evidence = f"{rounded(median(one))} s and {rounded(median(two))} s, with identical results"
    return Row(measure, ratios(one, two), evidence)
