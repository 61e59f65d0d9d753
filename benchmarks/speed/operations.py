"""What limits, door flows, air and queues cost."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import Any

import occupancy
from benchmarks.speed.grid import Grid, name
from benchmarks.speed.plain import simpy_moves
from benchmarks.speed.table import Row, rounded
from benchmarks.speed.timing import Options, interleaved, ratios, timed_run
from benchmarks.speed.walks import compared, ours, plain, race, sized

NEVER_REACHED = 1_000_000
SIGNS_OF_USE = ("mean_wait_minutes", "mean_wait_inside_minutes", "infections_by_air")
# Per minute: twice as many arrive as can be let in.
ARRIVING, ADMITTED = 100, 50


def with_annex(grid: Grid) -> dict[str, Any]:
    """Servers, a capacity, ventilation and a slow, narrow door, where nobody goes."""
    scenario = grid.scenario()
    layout = scenario["layout"]
    layout["rooms"]["annex"] = {"area": 50, "servers": 2, "capacity": 5, "air_changes": "2/h"}
    layout["doors"]["annex"] = {"between": [name(0), "annex"], "width": 0.9, "takes": "10 s"}
    scenario["doors"]["annex"] = {"from": "annex"}
    return scenario


def with_idle_limits(grid: Grid) -> dict[str, Any]:
    scenario = grid.scenario() | {"limit": NEVER_REACHED, "queue": {"patience": "10 min"}}
    for room in scenario["layout"]["rooms"].values():
        room["capacity"] = NEVER_REACHED
    return scenario


def with_everything(grid: Grid) -> dict[str, Any]:
    """A limit that is reached, a width for every door, and quanta and CO₂ in every room."""
    scenario = grid.scenario() | {"limit": round(2 / 3 * grid.arrivals * grid.duration)}
    scenario["contagion"]["air"] = {"quanta": "25/h"}
    for room in scenario["layout"]["rooms"].values():
        room["air_changes"] = "2/h"
    for door in scenario["layout"]["doors"].values():
        door["width"] = 0.9
    return scenario


def features(options: Options) -> Iterator[Row]:
    grid, runs = sized(options)
    metrics = occupancy.simulate(with_everything(grid), replications=1).metrics
    if idle := [key for key in SIGNS_OF_USE if not metrics[key].mean > 0]:
        raise RuntimeError(f"a feature is not in use: {idle[0]} is 0")
    bare, annex, unreached, everything, script = race(
        options,
        ours("bare", grid, runs // 2),
        ours("with them", grid, runs // 2, with_annex(grid)),
        ours("with them", grid, runs // 2, with_idle_limits(grid)),
        ours("all on", grid, runs // 2, with_everything(grid)),
        plain("SimPy", grid, 1, simpy_moves),
    )
    yield compared("Cost of a move with features in an unvisited room", bare, annex)
    yield compared("Cost of a move with a limit and capacities never reached", bare, unreached)
    measure = "Speed with a limit, door flows and air over the plain SimPy script"
    yield compared(measure, everything, script)


def queue_of(length: int, minutes: int) -> occupancy.Scenario:
    """Those who cannot get in give up, so the queue settles at their rate times their patience.

    One in ten has priority.
    """
    visitors = {
        "infectious": "2%",
        "visit": [{"room": "hall", "stay": {"exponential": "1 min"}}],
    }
    return occupancy.load(
        {
            "layout": {"rooms": {"hall": {"area": 200}}, "doors": {"door": ["outside", "hall"]}},
            "duration": f"{minutes} min",
            "everyone": visitors,
            "people": {
                "visitors": {"arrivals": f"{0.9 * ARRIVING}/min"},
                "urgent": {"arrivals": f"{0.1 * ARRIVING}/min", "priority": 1},
            },
            "contagion": {"contact": "0.001/min"},
            "limit": ADMITTED,
            "queue": {"patience": {"exponential": f"{length / (ARRIVING - ADMITTED)} min"}},
        }
    )


def queue(options: Options) -> Iterator[Row]:
    lengths, minutes = options.size(((100, 100_000), 40_000), ((100, 10_000), 4000))
    scenarios = [queue_of(length, minutes) for length in lengths]
    described = [_describe(*pair) for pair in zip(scenarios, lengths, strict=True)]
    costs = interleaved([partial(_cost, scenario) for scenario in scenarios], options.repeats)
    evidence = "; ".join(
        f"{words}: {rounded(median(cost) * 1e9)} ns a person"
        for words, cost in zip(described, costs, strict=True)
    )
    measure = f"Cost of a person in a queue {lengths[1] // lengths[0]:,} times as long"
    yield Row(measure, ratios(costs[1], costs[0]), evidence)


def _describe(scenario: occupancy.Scenario, length: int) -> str:
    metrics = occupancy.simulate(scenario, replications=1).metrics
    waiting, gave_up = metrics["mean_queue_length"].mean, metrics["turned_away_gave_up"].mean
    if not 0.8 * length < waiting < 1.2 * length:
        raise RuntimeError(f"the queue holds {rounded(waiting)} people, not about {length:,}")
    return f"{waiting:,.0f} waiting, {gave_up / _arrivals(metrics):.0%} give up"


def _cost(scenario: occupancy.Scenario, seed: int) -> float:
    result, seconds = timed_run(scenario, seed, 1)
    return seconds / _arrivals(result.metrics)


def _arrivals(metrics: dict[str, occupancy.Figure]) -> float:
    return metrics["visitors"].mean + metrics["turned_away"].mean
