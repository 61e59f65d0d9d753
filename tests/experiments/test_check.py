import pytest

import occupancy
from analysis.queue_error import SORTS, queue_scenario
from analysis.random_buildings import random_scenario
from occupancy.experiments.check import check as checking
from occupancy.files.bundled import bundled
from tests.theory.scenes import exponential, one_room, two_rooms

PUPILS = {
    "arrivals": {"count": 20, "between": ["00:00", "00:20"]},
    "infectious": {"count": 2},
    "visit": [{"room": "b", "until": "02:00"}, {"room": ["a", "b"], "stay": "20 min"}],
}
OPERATIONS = {
    "timetable": {"doors.back": {"00:00": "open", "02:00": "closed", "04:00": "split"}},
    "stairs": {"layout.doors.front.takes": exponential(1), "layout.doors.ab.takes": "30 s"},
    "signs": {"compliance": 0.6, "doors": {"front": "in", "back": "out"}},
    "screening": {"screening": {"sensitivity": 0.6, "specificity": 0.9, "takes": "20 s"}},
    "lessons": {"people.p": PUPILS | {"crossing": "10 s"}, "warmup": "0 h"},
    "servers": {"layout.rooms.b.servers": 8},
    "narrow doors": {"layout.doors.ab.width": 0.5},
    "start": {"people.p.start": "a"},
    "exits": {"people.p.exits": ["front"]},
    "no-shows": {"people.p.arrivals": {"count": 90, "chance": 0.7, "between": ["02:00", "04:00"]}},
    "exempt": {"screening": {"sensitivity": 0.6}, "people.p.exempt": ["screening"]},
    "limit": {"limit": 6, "queue": {"max": 0}},
}


def disagreeing(result):
    return [figure for figure in result.figures if not figure.agrees(result.threshold)]


# Every movement with every form of arrival.
@pytest.mark.parametrize("seed", range(16))
def test_agents_and_theory_agree_on_generated_buildings(seed):
    result = occupancy.check(random_scenario(seed)[0], replications=150, workers=1)
    assert result.compared >= 15
    assert disagreeing(result) == []


@pytest.mark.parametrize("seed", range(16))
def test_agents_and_theory_agree_with_walks_shared_air_and_close_range(seed):
    scenario, _ = random_scenario(seed, physical=True)
    result = occupancy.check(scenario, replications=100, workers=1)
    assert "infections" in {figure.key for figure in result.figures}
    assert disagreeing(result) == []


@pytest.mark.parametrize("name", sorted(bundled("scenarios")))
def test_agents_and_theory_agree_on_every_bundled_scenario(name):
    result = occupancy.check(name, replications=20, workers=1)
    assert result.compared >= {"supermarket": 50, "station": 20}.get(name, 5)
    assert disagreeing(result) == []


@pytest.mark.parametrize("sort", SORTS)
def test_agents_and_theory_agree_on_each_sort_of_queue(sort):
    result = occupancy.check(queue_scenario(sort, 0), replications=60, workers=1)
    assert {"mean_occupancy", "mean_total_wait_minutes"} <= set(result.table.key)
    assert disagreeing(result) == []


@pytest.mark.parametrize("name", OPERATIONS)
def test_agents_and_theory_agree_under_operations(name):
    visit = [{"room": "b", "stay": exponential(5)}]
    group = {"arrivals": "1/min", "infectious": 0.1, "visit": visit, "crossing": "20 s"}
    plain = {"step": None, "everyone": None, "duration": "8 h", "warmup": "2 h"}
    plain |= {"people": {"p": group}, "contagion": {"contact": "0.01/min"}}
    scenario = occupancy.load(two_rooms(plain), OPERATIONS[name])
    result = occupancy.check(scenario, replications=200, workers=1)
    assert result.compared >= 15
    assert disagreeing(result) == []


@pytest.mark.parametrize(
    ("mistake", "key"),
    [
        ({"everyone.leave": 0.097}, "mean_stay_minutes"),
        ({"people.healthy.arrivals.chance": 0.92}, "mean_occupancy"),
        ({"contagion.mixing": 0.23}, "infections_per_infectious"),
    ],
)
def test_a_simulation_that_is_a_few_percent_wrong_fails(monkeypatch, mistake, key):
    right = checking.job_for

    def wrong(scenario, *arguments, **options):
        return right(occupancy.load(scenario, mistake), *arguments, **options)

    assert occupancy.check(two_rooms(), workers=1).disagreements == 0
    monkeypatch.setattr(checking, "job_for", wrong)
    result = occupancy.check(two_rooms(), workers=1)
    assert key in {figure.key for figure in disagreeing(result)}


def test_a_scenario_that_theory_cannot_cover_does_not_pass():
    with pytest.raises(occupancy.InputError, match=r"nothing was checked.*keeps growing"):
        occupancy.check(one_room(limit=5))


def test_a_protocol_that_theory_cannot_cover_is_named():
    result = occupancy.check(
        one_room(protocols={"free": {}, "tight": {"limit": 5}}), replications=10
    )
    assert list(result.not_covered) == ["tight"]
    assert set(result.table.protocol) == {"free"}


def test_laws_series_and_covariances_are_compared():
    table = occupancy.check(two_rooms(), replications=40, workers=1).table
    assert {"stay", "infection_time"} == set(table.query("scope == 'laws'").name)
    assert {"series", "covariance"} < set(table.scope)
    assert {"mean_exposed", "mean_contagious", "healthy_outflow_per_hour"} < set(table.key)


def test_a_stay_with_the_right_mean_and_the_wrong_law_fails(monkeypatch):
    right, visit = checking.job_for, [{"room": "hall", "stay": exponential(10)}]
    scenario = {
        "layout": {"rooms": {"hall": {}}, "doors": {"front": ["outside", "hall"]}},
        "people": {"p": {"arrivals": "1/min", "visit": visit}},
        "duration": "10 h",
    }
    assert occupancy.check(scenario, workers=1).disagreements == 0
    mistake = {
        "people.p.visit": [{"room": "hall", "stay": {"gamma": {"mean": "10 min", "sd": "9 min"}}}]
    }
    monkeypatch.setattr(
        checking, "job_for", lambda loaded, *rest: right(occupancy.load(loaded, mistake), *rest)
    )
    wrong = disagreeing(occupancy.check(scenario, workers=1))
    assert {(figure.scope, figure.name) for figure in wrong} == {("laws", "stay")}
