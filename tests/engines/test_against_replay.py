import math
from collections import Counter

import pytest

from occupancy import simulate
from tests.buildings import ring
from tests.engines import replay

CROWD = {
    "arrivals": {"09:00": "360/h", "09:30": "0/h"},
    "entrances": None,
    "infectious": "20%",
    "immune": "10%",
    "mask": {"inward": "30%", "outward": "40%"},
    "visit": None,
    "walk": "random",
    "stay": {"gamma": {"mean": "1 min", "sd": "2 min"}},
}
CONTAGION = {
    "contact": "0.02/min",
    "mixing": "3/h",
    "air": {"quanta": "600/h", "breathing": 0.6, "loss": "3/h"},
    "doorway": {"dose": 0.05, "window": "30 s"},
}


@pytest.fixture(scope="module")
def result():
    air = {"default": {"air_changes": "2/h", "filtration": "1/h"}}
    scenario = ring(CROWD, contagion=CONTAGION, rooms=air, duration="10 h")
    return simulate(scenario, replications=1, trace=True)


def test_infections_are_those_of_doses_summed_by_brute_force(result):
    history = replay.doses(
        result.trace,
        contact=0.02,
        mixing=0.05,
        quanta=10,
        breathing=0.01,
        removal=0.1,
        volume=60,
        inward=0.3,
        outward=0.4,
    )
    dose = {person: steps[-1][1] for person, steps in history.items()}
    for pair in replay.meetings(result.trace, 0.5):
        for one, other in (pair, pair[::-1]):
            if one.person in dose and other.health == "contagious":
                dose[one.person] += 0.05 * 0.7 * 0.6
    expected = sum(1 - math.exp(-value) for value in dose.values())
    metrics = {key: figure.mean for key, figure in result.metrics.items()}
    assert expected > 5
    assert metrics["infections"] == pytest.approx(expected, rel=1e-7)
    assert metrics["infections_per_hour"] * 10 == pytest.approx(expected, rel=1e-7)
    by_route = [metrics[f"infections_by_{route}"] for route in CONTAGION]
    assert min(by_route) > 0
    assert sum(by_route) == pytest.approx(expected, rel=1e-7)
    assert sum(room["infections"].mean for room in result.rooms.values()) == pytest.approx(expected)


def test_meetings_are_the_pairs_found_by_brute_force(result):
    pairs = len(list(replay.meetings(result.trace, 0.5)))
    assert pairs > 50
    assert result.metrics["door_encounters_per_hour"].mean * 10 == pytest.approx(pairs)


def test_crowding_and_exposure_are_those_of_the_trace(result):
    health = result.trace.groupby("person").health.first()
    pair_minutes = person_minutes = peak = peak_in_b = 0
    for start, end, where in replay.states(result.trace):
        count = Counter((room, health[person]) for person, room in where.items())
        pairs = sum(count[room, "healthy"] * count[room, "contagious"] for room in "abcd")
        pair_minutes += pairs * (end - start)
        person_minutes += len(where) * (end - start)
        peak, peak_in_b = max(peak, len(where)), max(peak_in_b, list(where.values()).count("b"))
    metrics = result.metrics
    assert metrics["exposure_minutes_per_hour"].mean * 10 == pytest.approx(pair_minutes)
    assert metrics["mean_occupancy"].mean * 600 == pytest.approx(person_minutes)
    assert result.occupancy.sum(axis=1).mean() * 600 == pytest.approx(person_minutes)
    assert metrics["peak_occupancy"].mean == peak
    assert result.rooms["b"]["peak_occupancy"].mean == peak_in_b
    assert metrics["moves"].mean == (result.trace.room != "outside").sum()


def test_people_by_their_health_are_those_of_the_trace(result):
    trace, metrics = result.trace, result.metrics
    cases = trace[trace.health == "contagious"].groupby("person").minute
    assert metrics["mean_contagious"].mean * 600 == pytest.approx((cases.max() - cases.min()).sum())
    assert metrics["contagious_outflow_per_hour"].mean * 10 == pytest.approx(cases.ngroups)
    assert metrics["outflow_per_hour"].mean * 10 == pytest.approx(trace.person.nunique())
    assert metrics["exposed_outflow_per_hour"].mean * 10 == pytest.approx(
        metrics["infections"].mean
    )
    for key in ("mean_healthy", "mean_contagious", "mean_exposed"):
        in_rooms = sum(room[key].mean for room in result.rooms.values())
        assert in_rooms == pytest.approx(metrics[key].mean)
