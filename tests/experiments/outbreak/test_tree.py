import json
import math

import networkx
import numpy as np
import pandas
import pytest

import occupancy
from occupancy import Hooks, InputError
from tests.experiments.outbreak.test_outbreak import MARKOV, baseline, room


def assert_mean(values, expected, more_error=0.0):
    error = math.hypot(np.std(values, ddof=1) / math.sqrt(len(values)), more_error)
    assert abs(np.mean(values) - expected) < 4 * error


@pytest.fixture(scope="module")
def traced():
    return baseline(room(), replications=150, trace=True)


def test_the_tree_holds_every_case_and_changes_nothing(traced):
    cases, plain = traced.tree.table, baseline(room(), replications=150)
    pandas.testing.assert_frame_equal(traced.runs, plain.runs)
    assert cases.groupby("replication").size().tolist() == traced.runs.final_size.tolist()
    assert cases.source.isna().sum() == (cases.generation == 0).sum() == 150
    assert traced.tree.places.cases.to_dict() == {("room", "mixing"): (len(cases) - 150) / 150}
    law = traced.tree.offspring_law
    assert law @ law.index == pytest.approx(1 - 150 / len(cases))
    with pytest.raises(InputError, match="trace=True"):
        _ = plain.tree


def test_a_run_is_a_tree_in_networkx(traced, tmp_path):
    largest = traced.runs.final_size.idxmax()
    graph = traced.tree.to_graph(largest)
    assert len(graph) == 8 and networkx.is_arborescence(graph)
    [first] = [node for node, sources in graph.in_degree if not sources]
    assert networkx.shortest_path_length(graph, first) == dict(graph.nodes(data="generation"))
    networkx.write_graphml(graph, tmp_path / "tree.graphml")
    with pytest.raises(InputError, match="from 0 to 149"):
        traced.tree.to_graph(150)


def test_generation_times_lie_within_the_infectious_period():
    disease = {"latent": "2 d", "infectious": "1 d"}
    times = baseline(room(20, disease=disease), trace=True).tree.generation_times
    assert len(times) > 100
    assert 2 <= times.min() < 2.1 and 2.9 < times.max() <= 3


def test_the_first_generation_averages_r0():
    """Everyone is alike, every day is, and nobody else turns infectious while the first case is."""
    disease = {"latent": "30 d", "infectious": "2 d"}
    contagion = {"contact": "0.1/d", "air": {"quanta": "1/h"}}
    rooms = {"room": {"air_changes": "1/h"}}
    found = baseline(room(10, 8, disease, contagion, rooms=rooms), 3, replications=300, trace=True)
    first = found.tree.table.query("generation == 0")
    assert first.recovered.all() and found.metrics["r0"].mean > 1
    assert set(found.tree.places.index.get_level_values("route")) == {"contact", "air"}
    assert_mean(first.offspring, found.metrics["r0"].mean, found.metrics["r0"].se)


def test_a_visitor_starts_a_tree_of_their_own():
    scenario = room(hours=8, group={"infectious": 0})
    scenario["people"]["guests"] = {"arrivals": "1/h", "infectious": "50%"}
    cases = baseline(scenario, 5, trace=True).tree.table
    assert set(cases.group) == {"staff"}
    assert (cases.source.isna() == (cases.source_group == "guests")).all()
    assert (cases.source.isna() == (cases.generation == 0)).all() and cases.source.isna().any()


def test_an_observer_sees_each_real_day_once():
    seen, scenario = [], room(hours=8, disease=MARKOV | {"infectious": "3 d"})
    hooked = baseline(scenario, 3, replications=1, hooks=Hooks(observer=seen.append))
    assert hooked.runs.equals(baseline(scenario, 3, replications=1).runs)
    entries = sorted((move.minute, move.person) for move in seen if move.room == "outside")
    assert entries == [(1440 * day, person) for day in range(3) for person in range(8)]


def test_a_hazard_hook_can_start_an_outbreak():
    scenario = room(hours=8, contagion={"mixing": "1e-9/d"}, group={"infectious": 0})
    hooks = Hooks(hazard=lambda company: 0.001)
    found = baseline(scenario, 2, replications=40, trace=True, hooks=hooks)
    assert_mean(found.runs.final_size, 8 * (1 - math.exp(-0.96)))
    assert found.tree.table.query("day < 0.01").source.isna().all()


def test_the_report_has_the_tree(tmp_path):
    result = occupancy.outbreak(room(), 20, replications=5, trace=True)
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    occupancy.write_report(stored, tmp_path)
    cases = pandas.read_csv(tmp_path / "cases.csv")
    assert cases.offspring.tolist() == result.protocols["baseline"].tree.table.offspring.tolist()
    assert "Who infected whom" in (tmp_path / "report.html").read_text(encoding="utf-8")
