"""Times the theory on large buildings, and against simulation.

The aims: the stationary figures of 2,000 rooms in under a second, time that grows about as the
rooms do up to 20,000, `theory` quicker than `run` on the bundled supermarket, and the sparse chain
of 2,000 rooms in under 5 s.
"""

import random
import time
from collections.abc import Callable
from typing import Any

import occupancy
from occupancy.chain.compiler import compile_chain
from occupancy.model.scenario import setting_of
from occupancy.theory.movement.network import network_of
from occupancy.theory.solve import headline

WIDTH = 20


def grid(rooms: int, **movement: Any) -> occupancy.Scenario:
    """A floor of rooms, WIDTH across, with an outer door on every tenth row."""
    doors = {f"e{n}": [f"r{n - 1}", f"r{n}"] for n in range(rooms) if n % WIDTH}
    doors |= {f"n{n}": [f"r{n - WIDTH}", f"r{n}"] for n in range(WIDTH, rooms)}
    doors |= {f"o{n}": ["outside", f"r{n}"] for n in range(0, rooms, 10 * WIDTH)}
    group = {"arrivals": "5/min", "infectious": "2%", "stay": {"exponential": "1 min"}}
    layout = {"rooms": {f"r{n}": {"area": 50} for n in range(rooms)}, "doors": doors}
    return occupancy.load({"layout": layout, "duration": "10 h", "people": {"p": group | movement}})


def offices(rooms: int, handlers: int) -> occupancy.Scenario:
    """Offices along corridors of 200 doors, with close range, and air handlers if any."""
    spaces: dict[str, Any] = {}
    doors: dict[str, Any] = {"front": {"between": ["outside", "c0"], "at": [0, 0]}}
    for n in range(rooms):
        corridor = f"c{n // 200}"
        spaces[corridor] = {"area": 1200, "air_changes": "2/h"}
        spaces[f"r{n}"] = {"area": 20, "air_changes": "1/h", "tags": ["office"]}
        doors[f"d{n}"] = {"between": [corridor, f"r{n}"], "at": [3 * (n % 200), 1]}
        if handlers:
            spaces[f"r{n}"] |= {"system": f"s{n % handlers}", "supply": "200 m3/h"}
            doors[f"d{n}"]["air"] = "open"
        if n and not n % 200:
            doors[f"link{n}"] = {"between": ["c0", corridor], "at": [0, 0]}
    systems = {f"s{n}": {"outdoor": 0.3, "filter": 0.5} for n in range(handlers)}
    visit = [{"room": "tag:office", "stay": {"exponential": "20 min"}}]
    return occupancy.load(
        {
            "layout": {"rooms": spaces, "doors": doors, "systems": systems},
            "duration": "10 h",
            "people": {"p": {"arrivals": "5/min", "infectious": "2%", "visit": visit}},
            "contagion": {"air": {"quanta": "25/h"}, "near": {}},
        }
    )


def seconds(job: Callable[..., object], *arguments: Any, **options: Any) -> float:
    """The least CPU time of three, which leaves compiling out."""
    times = []
    for _ in range(3):
        start = time.process_time()
        job(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def stationary_figures(scenario: occupancy.Scenario) -> None:
    found = occupancy.predict(scenario, stationary=True)["baseline"]
    inside, stay = (found.metrics[key].mean for key in ("mean_occupancy", "mean_stay_minutes"))
    by_room = sum(figures["mean_occupancy"].mean for figures in found.rooms.values())
    if not found.doors or max(abs(total / (5 * stay) - 1) for total in (inside, by_room)) > 1e-5:
        raise SystemExit("The figures break Little's law.")


def sparse_chain(scenario: occupancy.Scenario) -> None:
    chain = occupancy.chain_of(scenario)
    if abs(chain.table["visits"] @ (1 - chain.matrix.sum(axis=1)) - 1) > 1e-6:
        raise SystemExit("Not everyone who enters the chain leaves it.")


def chains() -> None:
    print("chain_of            states      moves     time   ÷ compiling")
    for name, scenario in {
        "2,000, walked": grid(2000, walk="random"),
        "2,000, visited": grid(2000, visit=[{"room": [f"r{n}" for n in range(0, 2000, 20)]}]),
        "2,000 offices": offices(2000, 0),
        "20,000, walked": grid(20_000, walk="random"),
    }.items():
        matrix, spent = occupancy.chain_of(scenario).matrix, seconds(sparse_chain, scenario)
        ratio = spent / seconds(compile_chain, setting_of(scenario))
        print(f"{name:16}{matrix.shape[0]:10,}{matrix.nnz:11,}{spent:7.2f} s{ratio:14.1f}")


def main() -> None:
    chains()
    print("\nrooms   stationary figures   per 1,000 rooms")
    for rooms in (200, 2000, 20_000):
        spent = seconds(stationary_figures, grid(rooms, walk="random"))
        print(f"{rooms:6,}{spent:17.2f} s{1000 * spent / rooms:16.3f} s")

    print("\nrecorded paths in 40 rooms   states   predict")
    names, chooser = [f"r{n}" for n in range(40)], random.Random(1)
    for count in (1000, 10_000):
        scenario = grid(40, paths=[chooser.choices(names, k=10) for _ in range(count)])
        chain = compile_chain(setting_of(scenario))
        states = network_of(chain, chain.kinds[0]).size
        print(f"{count:26,}{states:9,}{seconds(occupancy.predict, scenario):8.2f} s")

    print("\noffices, with infections   air apart   on four air handlers")
    for rooms in (200, 2000):
        apart, coupled = (seconds(occupancy.predict, offices(rooms, n)) for n in (0, 4))
        print(f"{rooms:24,}{apart:10.2f} s{coupled:21.2f} s")

    shop = occupancy.load("supermarket")
    theory, run = seconds(occupancy.predict, shop), seconds(occupancy.compare, shop, workers=1)
    print(f"\nsupermarket: theory {theory:.2f} s, run {run:.2f} s, ratio {theory / run:.2f}")
    chain = compile_chain(setting_of(shop))
    print(f"headline figures of one protocol: {seconds(headline, chain):.3f} s")


if __name__ == "__main__":
    main()
