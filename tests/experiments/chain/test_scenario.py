import networkx as nx
import pandas as pd
import pytest

import occupancy
from occupancy import InputError, chain_of, scenario_of
from tests.agreement import assert_agrees

RING = {"a": {"a": 0.5, "b": 0.5}, "b": {"b": 0.4, "c": 0.6}, "c": {"a": 0.2, "b": 0.1, "c": 0.3}}
FRAME = pd.DataFrame(RING).T.fillna(0)
KEYS = {"duration": "40 h", "warmup": "3 h", "people": {"all": {"arrivals": "1/min"}}}


def graph(rows):
    return nx.DiGraph([(a, b, {"weight": p}) for a, row in rows.items() for b, p in row.items()])


@pytest.mark.parametrize(
    ("chances", "entry"),
    [
        (RING, "a"),
        (FRAME, {"a": 3}),
        (FRAME.assign(outside=[0, 0, 0.4]), pd.Series({"a": 1, "b": 0})),
        (graph(RING), [1, 0, 0]),
        (occupancy.OpenChain(RING, {"a": 0.3}), None),
        (graph(RING | {"outside": {"a": 1}}), None),
    ],
)
def test_chances_come_back_from_their_scenario(chances, entry):
    scenario = scenario_of(chances, entry, step="1 min", **KEYS)
    chain = chain_of(scenario)
    assert chain.moves[list("abc")].to_numpy() == pytest.approx(FRAME.to_numpy())
    assert chain.entry.tolist() == [1, 0, 0]
    one_way = {door.between for door in scenario.layout.doors.values() if door.one_way}
    assert one_way == {("outside", "a"), ("a", "b"), ("c", "a"), ("c", "outside")}


def test_the_agents_of_a_matrix_have_its_mean_counts():
    agents = occupancy.simulate(scenario_of(RING, "a", step="1 min", **KEYS), replications=20)
    # Solved by hand: c lets 0.4 out, so it holds 2.5; a takes in 1 + 0.2 × 2.5, and so on.
    for room, count in {"a": 3, "b": 1.75 / 0.6, "c": 2.5}.items():
        assert_agrees(agents.rooms[room]["mean_occupancy"], count)
    assert not agents.warnings


@pytest.mark.parametrize(("name", "protocol"), [("three-rooms", "controlled"), ("clinic", None)])
def test_an_exported_chain_is_a_scenario_again(name, protocol):
    chain = chain_of(name, protocol)
    again = chain_of(scenario_of(chain, **KEYS))
    assert (again.states, again.step_minutes) == (chain.states, chain.step_minutes)
    assert again.moves.to_numpy() == pytest.approx(chain.moves.to_numpy())
    if not chain.step_minutes:
        assert again.mean_minutes.to_numpy() == pytest.approx(chain.mean_minutes.to_numpy())


def test_without_a_step_the_chances_follow_each_stay():
    rooms = graph(RING)
    rooms.nodes["a"].update(area=40, pos=(0, 1))
    scenario = scenario_of(rooms, "a", everyone={"stay": "2 min"}, **KEYS)
    assert chain_of(scenario).table["mean_count"]["c"] == pytest.approx(5)
    assert scenario.layout.rooms["a"].area == 40
    assert "pos" in rooms.nodes["a"]


@pytest.mark.parametrize(
    ("chances", "entry", "words"),
    [
        (RING, None, "where people enter"),
        (RING, "aa", 'mean "a"'),
        (RING, {"a": -1}, "0 or more"),
        ({"a": {"a": 1.0}}, "a", "can ever leave"),
        ({"a": {"b": 0.7, "a": 0.7}}, "a", "above 1"),
        ({"a": {"outside": 0.1}}, "a", "staying too"),
        (FRAME[["a", "b"]], "a", "square"),
        (pd.DataFrame(RING), "a", "not a number"),
        (nx.DiGraph([("a", "b")]), "a", "has no chance"),
        (graph({"a": {"b": "half"}}), "a", "not a matrix of numbers"),
        (graph({1: {"1": 0.5}}), 1, "same name"),
    ],
)
def test_refusals(chances, entry, words):
    with pytest.raises(InputError, match=words):
        scenario_of(chances, entry, step="1 min", **KEYS)
