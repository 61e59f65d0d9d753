"""Whole commands, each in a new process: their wall time and peak memory."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.speed.grid import Grid, name
from benchmarks.speed.release import released
from benchmarks.speed.table import Row, rounded
from benchmarks.speed.timing import Options, interleaved, ratios, require_close

METER = Path(__file__).with_name("meter.py")
OCCUPANCY = ("-m", "occupancy")
SMALL_RUN = (*OCCUPANCY, "run", "one-room", "--replications", "10", "--json")
MOST_COMPILATIONS = 3


@dataclass(frozen=True)
class Usage:
    output: str
    seconds: float
    megabytes: float

    def mean(self, metric: str) -> float:
        return json.loads(self.output)["protocols"]["baseline"]["metrics"][metric]["mean"]


def python(*arguments: str, **variables: str) -> Usage:
    """With Python's bytecode cache, as an installed package has."""
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-I", METER, sys.executable, *arguments]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE)
    if done.returncode:
        raise RuntimeError(f"`python {' '.join(arguments)}` failed")
    return Usage(**json.loads(done.stdout))


def run_once(scenario: dict[str, Any], seed: int, **variables: str) -> Usage:
    with TemporaryDirectory() as folder:
        file = Path(folder, "scenario.yaml")
        file.write_text(json.dumps(scenario | {"replications": 1, "seed": seed}, indent=1))
        return python(*OCCUPANCY, "run", str(file), "--workers", "1", "--json", **variables)


def halls(grid: Grid, visitors: int) -> dict[str, Any]:
    """People come in at the middle, stop in any one room, and leave by the nearest edge."""
    layout = grid.layout()
    for room, places in enumerate(grid.choices()):
        if len(places) < 4:
            layout["doors"][f"exit-{room}"] = [name(room), "outside"]
    layout["doors"]["stairs"] = ["outside", name(grid.rooms // 2 + grid.columns // 2)]
    people = {
        "arrivals": f"{visitors / 10}/h",
        "entrances": {"stairs": 1},
        "infectious": "2%",
        "crossing": {"exponential": "30 s"},
        "visit": [{"room": list(layout["rooms"]), "stay": {"exponential": "10 min"}}],
    }
    return {
        "layout": layout,
        "duration": "10 h",
        "people": {"visitors": people},
        "contagion": {"contact": "0.001/min"},
        "doors": {"stairs": "in"},
    }


def million(options: Options) -> Iterator[Row]:
    grid, visitors = options.size((Grid(40, 50), 1_000_000), (Grid(10, 20), 50_000))
    with released() as release:
        sides = [partial(run_once, halls(grid, visitors), **each) for each in ({}, release)]
        for variables in ({}, release):
            run_once(halls(Grid(3, 3), 100), 0, **variables)
        runs, before = interleaved(sides, options.repeats)
    for run in (*runs, *before):
        require_close("the number of visitors", run.mean("visitors"), visitors, math.sqrt(visitors))
    measure = f"{visitors:,} visitors through {grid.rooms:,} rooms"
    moves = rounded(runs[0].mean("moves") / runs[0].mean("visitors"))
    yield _over_release(f"{measure}: time", runs, before, f"{moves} moves each, on one core")
    gigabytes = [run.megabytes / 1000 for run in runs]
    yield Row(f"{measure}: peak memory", gigabytes, "the same runs", unit="GB")


def _over_release(measure: str, ours: list[Usage], theirs: list[Usage], what: str) -> Row:
    now, before = ([run.seconds for run in runs] for runs in (ours, theirs))
    evidence = f"{rounded(median(now))} s and {rounded(median(before))} s; {what}"
    return Row(f"{measure}, over version 1.0.0's", ratios(now, before), evidence)


def memory(options: Options) -> Iterator[Row]:
    times = options.size(100, 10)
    short, long = (Grid(2, 2, arrivals=100, duration=600 * n).scenario() for n in (1, times))
    python(*SMALL_RUN)
    sides = interleaved(
        [lambda seed: run_once(long, seed), lambda seed: run_once(short, seed)], options.repeats
    )
    peaks = [[run.megabytes for run in runs] for runs in sides]
    evidence = "; ".join(
        f"{median(peak):.0f} MB for {runs[0].mean('visitors'):,.0f} visitors"
        for runs, peak in zip(sides, peaks, strict=True)
    )
    measure = f"Peak memory with {times} times the duration"
    yield Row(measure, ratios(*peaks), evidence)


def startup(options: Options) -> Iterator[Row]:
    yield _beside_import("`occupancy --help`", (*OCCUPANCY, "--help"), "typer", options)
    yield _beside_import("a warm small run", SMALL_RUN, "numba", options)
    with TemporaryDirectory() as folder:
        shop = (*OCCUPANCY, "run", "supermarket", "--out")
        runs = [python(*shop, f"{folder}/{number}") for number in range(options.repeats + 1)]
    seconds = [run.seconds for run in runs[1:]]
    measure = "The bundled supermarket, report included"
    yield Row(measure, seconds, "every protocol; all cores", unit="s")


def _beside_import(what: str, command: tuple[str, ...], library: str, options: Options) -> Row:
    sides = [
        lambda _: python(*command).seconds,
        lambda _: python("-c", f"import {library}").seconds,
    ]
    # The first round fills the caches.
    ours, theirs = (seconds[1:] for seconds in interleaved(sides, options.repeats + 1))
    evidence = f"{rounded(median(ours))} s and {rounded(median(theirs))} s"
    measure = f"Time of {what} over importing {library}"
    return Row(measure, ratios(ours, theirs), evidence)


def compiling(options: Options) -> Iterator[Row]:
    def first_run(_: int, **variables: str) -> Usage:
        with TemporaryDirectory() as empty:
            shop = (*OCCUPANCY, "run", "supermarket", "--out", f"{empty}/report")
            return python(*shop, **variables | {"OCCUPANCY_CACHE": empty})

    with released() as release:
        # An installed package comes with its bytecode.
        for folder in (release["PYTHONPATH"], str(Path(__file__).parents[2])):
            python("-m", "compileall", "-q", f"{folder}/occupancy")
        repeats = min(options.repeats, options.size(MOST_COMPILATIONS, 1))
        runs = interleaved([first_run, partial(first_run, **release)], repeats)
    measure = "The first run of the bundled supermarket, with an empty cache: time"
    yield _over_release(measure, *runs, "each with its own file and report")
