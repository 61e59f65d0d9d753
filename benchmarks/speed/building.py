"""What true walks, close range, shared air and sure figures cost."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median
from typing import Any
from unittest.mock import patch

import occupancy
from benchmarks.speed.grid import Grid, name
from benchmarks.speed.table import Row, rounded
from benchmarks.speed.timing import Options, interleaved, ratios, timed_run
from benchmarks.speed.walks import sized

SIDE = 7
HANDLERS = 4


def cost_of_a_move(
    measure: str, sides: dict[str, dict[str, Any]], runs: int, options: Options
) -> Row:
    """The second scenario over the first."""

    def nanoseconds(scenario: occupancy.Scenario, seed: int) -> float:
        result, seconds = timed_run(scenario, seed, runs)
        return 1e9 * seconds / (result.metrics["moves"].mean * runs)

    timers = [partial(nanoseconds, occupancy.load(scenario)) for scenario in sides.values()]
    for timer in timers:
        timer(0)
    costs = interleaved(timers, options.repeats)
    evidence = (f"{side}: {rounded(median(ns))} ns" for side, ns in zip(sides, costs, strict=True))
    return Row(measure, ratios(costs[1], costs[0]), "; ".join(evidence))


def with_errands(grid: Grid) -> dict[str, Any]:
    """Square rooms with a door in each wall, and people who stop in twenty of them."""
    scenario = grid.scenario()
    for room in range(grid.rooms):
        y, x = (SIDE * part for part in divmod(room, grid.columns))
        corners = [[x, y], [x + SIDE, y], [x + SIDE, y + SIDE], [x, y + SIDE]]
        scenario["layout"]["rooms"][name(room)] = {"polygon": corners, "tags": ["any"]}
    scenario["layout"]["doors"]["front"]["at"] = [0, SIDE / 2]
    scenario["layout"]["doors"]["back"]["at"] = [SIDE * grid.columns, SIDE * (grid.rows - 0.5)]
    walkers = scenario["people"]["walkers"]
    del walkers["walk"]
    walkers["visit"] = [{"room": "tag:any"}] * 20
    return scenario


def with_air(grid: Grid, **contagion: Any) -> dict[str, Any]:
    scenario = grid.scenario() | {"contagion": {"air": {"quanta": "25/h"}, **contagion}}
    for room in scenario["layout"]["rooms"].values():
        room["air_changes"] = "2/h"
    return scenario


def with_shared_air(grid: Grid) -> dict[str, Any]:
    scenario = with_air(grid)
    layout = scenario["layout"]
    layout["systems"] = {f"s{n}": {"outdoor": "25%", "filter": "60%"} for n in range(HANDLERS)}
    for number, room in enumerate(layout["rooms"].values()):
        room |= {"system": f"s{number % HANDLERS}", "supply": "4/h"}
    for door in list(layout["doors"].values())[:-2]:
        door["air"] = "276 m3/h"
    return scenario


def physics(options: Options) -> Iterator[Row]:
    grid, runs = sized(options)
    walked, timed = with_errands(grid), with_errands(grid)
    timed["everyone"] = {"crossing": "5 s"}
    sides = {"one time a room": timed, "door to door": walked}
    yield cost_of_a_move("Cost of a move with true walks", sides, runs, options)
    sides = {"air": with_air(grid), "air and near": with_air(grid, near={})}
    yield cost_of_a_move("Cost of a move with close range", sides, runs // 4, options)
    large = replace(grid, rows=options.size(20, 4))
    sides = {"apart": with_air(large), "joined": with_shared_air(large)}
    measure = f"Cost of a move with {large.rooms} rooms on {HANDLERS} air handlers and open doors"
    yield cost_of_a_move(measure, sides, 2, options)
    crowded = with_shared_air(replace(large, arrivals=10 * large.arrivals))
    sides = {"1 ×": sides["joined"], "10 ×": crowded}
    yield cost_of_a_move("The same, joined, with 10 times the people", sides, 1, options)


def rare(options: Options) -> Iterator[Row]:
    """The time to a given precision goes with the time of a run, times its variance."""
    shop, runs = occupancy.load("supermarket"), options.size(200, 4)

    def sure(seed: int) -> tuple[float, float, float]:
        result, seconds = timed_run(shop, seed, runs)
        figure = result.metrics["infections"]
        return seconds, figure.se**2 * runs, figure.sd**2

    def plain(seed: int) -> float:
        with patch("occupancy.engines.runner.has_rare_cases", return_value=False):
            return timed_run(shop, seed, runs)[1]

    sure(0)
    probed, seconds = interleaved([sure, plain], options.repeats)
    times = ratios([each[0] for each in probed], seconds)
    variances = [estimate / day for _, estimate, day in probed]
    yield Row(
        "Time to know the supermarket's infections to ±1%, over that of a plain mean",
        [time * variance for time, variance in zip(times, variances, strict=True)],
        f"a run takes {rounded(median(times))} × as long, "
        f"with {rounded(median(variances))} × the variance",
    )
