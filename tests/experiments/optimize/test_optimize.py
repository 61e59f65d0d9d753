import math
import re
from itertools import product

import numpy as np
import pytest
import yaml

import occupancy
from occupancy import InputError
from occupancy.engines.events.engine import Events
from tests.agreement import assert_agrees
from tests.engines.rounding import assert_alike

STAYS = {"hall": 2, "east": 9, "west": 5}
DOORS = {
    "front": ["outside", "hall"],
    "back": ["west", "outside"],
    "hall-east": ["hall", "east"],
    "east-west": ["east", "west"],
    "west-hall": ["west", "hall"],
}
GALLERY = {
    "layout": {"rooms": {room: {} for room in STAYS}, "doors": DOORS},
    "duration": "6 h",
    "people": {
        "guests": {
            "arrivals": "40/h",
            "walk": "random",
            "stay": {room: f"{minutes} min" for room, minutes in STAYS.items()},
        }
    },
    "replications": 30,
}
SHOP = {
    "layout": {"rooms": {"shop": {}}, "doors": {"front": ["outside", "shop"]}},
    "duration": "100 h",
    "warmup": "5 h",
    "people": {
        "shoppers": {
            "arrivals": "30/h",
            "infectious": "10%",
            "visit": [{"room": "shop", "stay": {"exponential": "8 min"}}],
        }
    },
    "contagion": {"contact": "0.001/min"},
    "replications": 16,
}


def mean_stay(ways):
    """Of the absorbing chain with these (from, to); None if it traps people or misses a room."""
    places = ["outside", *STAYS]
    moves = np.zeros((4, 4))
    for start, end in ways:
        moves[places.index(start), places.index(end)] += 1
    if not np.linalg.matrix_power(moves + np.eye(4), 3).all():
        return None
    chances = moves / moves.sum(axis=1, keepdims=True)
    return chances[0, 1:] @ np.linalg.solve(np.eye(3) - chances[1:, 1:], list(STAYS.values()))


def ways_under(protocol):
    for door, (one, other) in DOORS.items():
        state = protocol.get("doors", {}).get(door, "open")
        for way in ((one, other), (other, one)):
            outer = "in" if way[0] == "outside" else "out" if way[1] == "outside" else None
            if state in ("open", outer, {"from": way[0]}):
                yield way


@pytest.fixture(scope="module")
def all_stays():
    lanes = list(ways_under({}))
    uses = product((False, True), repeat=len(lanes))
    return [mean_stay(lane for lane, on in zip(lanes, use, strict=True) if on) for use in uses]


@pytest.mark.parametrize(("budget", "method"), [(1024, "enumeration"), (200, "search")])
def test_the_shortest_stay_is_that_of_all_the_absorbing_chains(all_stays, budget, method):
    search = occupancy.optimize(GALLERY, "mean_stay_minutes", budget=budget)
    least = min(filter(None, all_stays))
    assert mean_stay(ways_under(search.best.protocol)) == pytest.approx(least)
    assert_agrees(search.best.metrics["mean_stay_minutes"], least)
    effort = search.to_dict()["search"]
    assert effort["method"] == method and effort["simulated"] < effort["predicted"]
    if method == "enumeration":
        assert (effort["tried"], effort["skipped"]) == (1024, all_stays.count(None))


def test_without_theory_the_search_finds_what_running_every_protocol_finds():
    crowded = occupancy.load(
        GALLERY | {"contagion": {"contact": "0.001/min", "doorway": {"dose": 0.05}}},
        {"layout.rooms.east.capacity": 3, "people.guests.infectious": "30%", "duration": "3 h"},
    )
    doors = ["front", "back", "east-west"]
    states = [["open", "in", "out", "closed"]] * 2
    states += [["open", "closed", {"from": "east"}, {"from": "west"}]]
    every = [{"doors": dict(zip(doors, uses, strict=True))} for uses in product(*states)]
    every = [protocol for protocol in every if mean_stay(ways_under(protocol))]
    named = occupancy.load(crowded, {"protocols": dict(enumerate(every))})
    table = occupancy.compare(named, replications=64, seed=99).table.T
    allowed = table[table["mean_stay_minutes"] >= 12]
    assert allowed["infections"].min() > table["infections"].min()
    search = occupancy.optimize(crowded, None, "mean_stay_minutes >= 12", doors=doors, budget=50)
    assert search.best.protocol == every[int(allowed["infections"].idxmin())]
    assert search.to_dict()["search"]["predicted"] == 0


def erlang_wait(servers, load=4.0, stay=8.0):
    busy = load**servers / math.factorial(servers) * servers / (servers - load)
    idle = sum(load**n / math.factorial(n) for n in range(servers))
    return busy / (busy + idle) * stay / (servers - load)


@pytest.fixture(scope="module")
def limited():
    return occupancy.optimize(SHOP, "peak_occupancy", "mean_wait_minutes<=45 s", limit="3..12")


def test_the_lowest_limit_within_a_wait_is_erlang_cs(limited):
    lowest = min(limit for limit in range(5, 13) if erlang_wait(limit) <= 0.75)
    assert limited.best.protocol == {"limit": lowest}
    assert_agrees(limited.best.metrics["mean_wait_minutes"], erlang_wait(lowest), noise=0.1)
    assert limited.best.meets == {"mean_wait_minutes<=0.75": "yes"}


def test_limits_too_many_to_try_are_searched(limited):
    found = occupancy.optimize(
        SHOP, "peak_occupancy", "mean_wait_minutes<=45 s", limit="5..400", budget=30
    )
    assert found.best.protocol == limited.best.protocol


def test_nothing_on_the_front_beats_another(limited):
    keys = ("risk_per_visit", "mean_wait_minutes", "mean_stay_minutes")
    points = np.array([[choice.metrics[key].mean for key in keys] for choice in limited.front])
    assert len(points) > 1
    assert ((points[:, None] <= points).all(axis=2) == np.eye(len(points))).all()


def test_the_pasted_winner_gives_the_reported_figures_on_a_fresh_seed(limited, tmp_path):
    path = tmp_path / "shop.yaml"
    path.write_text(yaml.dump(SHOP) + limited.yaml)
    fresh = limited.to_dict()["confirmation"]["seed"]
    assert occupancy.compare(path, seed=fresh).protocols["best"].metrics == limited.best.metrics
    assert fresh != occupancy.load(SHOP).seed
    assert "fire and escape" in limited.yaml


def test_the_winner_keeps_all_else_of_the_baseline(tmp_path):
    doors = {"front": {"use": "open", "width": 2}, "back": {"00:00": "open", "02:00": "out"}}
    scenario = GALLERY | {"protocols": {"best": {"doors": doors, "limit": 50}}}
    search = occupancy.optimize(scenario, doors="front,hall-east", precision="5%")
    assert search.best.protocol["limit"] == 50
    assert search.best.protocol["doors"]["front"]["width"] == 2
    path = tmp_path / "gallery.yaml"
    path.write_text(yaml.dump(scenario, sort_keys=False) + search.yaml)
    fresh = search.to_dict()["confirmation"]
    again = occupancy.compare(path, seed=fresh["seed"], replications=fresh["replications"])
    assert again.protocols["best-2"].metrics == search.best.metrics


def test_a_door_that_makes_no_difference_is_left_alone():
    spare = occupancy.load(SHOP, {"layout.doors.spare": ["shop", "outside"], "duration": "10 h"})
    assert occupancy.optimize(spare).best.changes == {}


def test_a_limit_that_gains_nothing_is_not_offered():
    search = occupancy.optimize(SHOP, limit=[50, 60])
    assert search.best.changes == {} and search.best.metrics == search.baseline.metrics
    assert search.verdict["found"]["finding"] == "same"
    assert search.verdict["recommended"] == "baseline"


def test_the_search_keeps_to_the_wait_that_is_accepted():
    for minutes in (0.75, 10):
        scenario = SHOP | {"accept": {"wait": f"{minutes} min"}}
        lowest = min(limit for limit in range(5, 13) if erlang_wait(limit) <= minutes)
        search = occupancy.optimize(scenario, "peak_occupancy", limit="3..12")
        assert search.best.changes == {"limit": lowest}


def test_a_protocol_of_the_file_that_beats_the_search_is_named():
    masks = {"today": {}, "masks": {"everyone": {"mask": "ffp2"}}, "shut": {"limit": 1}}
    search = occupancy.optimize(SHOP | {"protocols": masks, "duration": "20 h"}, limit="5..7")
    assert search.verdict["recommended"] == "masks"
    assert list(search.verdict["beaten_by"]) == ["masks"]
    assert any('own "masks" beats' in warning for warning in search.warnings)


def test_a_trap_that_shows_only_in_a_run_is_skipped():
    shut_at_night = {"front": {"00:00": "open", "03:00": "closed"}}
    scenario = occupancy.load(
        SHOP, {"layout.doors.back": ["shop", "outside"], "doors": shut_at_night, "duration": "6 h"}
    )
    search = occupancy.optimize(scenario, doors="back")
    assert search.best.protocol["doors"]["back"] in ("open", "out")
    assert search.to_dict()["search"]["skipped"] == 2


def test_bounds_that_nothing_meets_are_named_with_the_nearest_value():
    bounds = ["mean_wait_minutes<=0.1", "peak_occupancy<=20"]
    with pytest.raises(InputError) as refusal:
        occupancy.optimize(SHOP, "infections", bounds, limit=[5, 6])
    found = re.search(
        r"meets mean_wait_minutes<=0.1 together with peak_occupancy<=20. "
        r"The nearest is \{limit: 6\}, with mean_wait_minutes of ([\d.]+)\.",
        str(refusal.value),
    )
    assert float(found[1]) == pytest.approx(erlang_wait(6), rel=0.2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"minimize": "mean_stay"}, 'Did you mean "mean_stay_minutes"'),
        ({"minimize": "infections"}, "nobody can be infected"),
        ({"subject_to": "mean_wiat_minutes<=1"}, 'Did you mean "mean_wait_minutes"'),
        ({"subject_to": "visitors"}, "is not a constraint"),
        ({"subject_to": "visitors>=many"}, "not a plain number"),
        ({"doors": "frnot"}, 'Did you mean "front"'),
        ({"limit": "0..5"}, "Give a whole number from 1"),
        ({"limit": "60..10"}, "does not rise"),
        ({"limit": "1..99999999999"}, "99,999,999,999 values"),
        ({"states": "oneway"}, 'Did you mean "one-way"'),
        ({"budget": 0}, "--budget"),
    ],
)
def test_bad_goals_are_refused(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        occupancy.optimize(GALLERY, **arguments)


def test_the_events_engine_runs_only_the_confirmation(monkeypatch):
    days, run_day = [], Events.run_day
    monkeypatch.setattr(Events, "run_day", lambda self: days.append(run_day(self)))
    scenario = occupancy.load("two-rooms", {"duration": "5 h"})
    bulk, events = (
        occupancy.optimize(scenario, engine=engine, replications=4, workers=1)
        for engine in ("bulk", "events")
    )
    assert_alike(events.to_dict()["best"], bulk.to_dict()["best"])
    assert events.to_dict()["engine"] == "events"
    assert len(days) == 2 * 4


def test_a_long_search_says_so_before_it_starts(caplog):
    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        occupancy.optimize("museum", budget=100_000, replications=2, progress=stop)
    assert "may take up to about" in caplog.text
