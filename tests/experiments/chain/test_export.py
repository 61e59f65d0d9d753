"""The exported chain beside the agents, who share none of its algebra."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import occupancy
from occupancy import InputError, chain_of
from occupancy.theory.markov import open_chain
from occupancy.theory.movement import network
from tests.agreement import assert_agrees

# Illustrative. The stairs and the porch take time, and the hall is walked from door to door.
LAYOUT = {
    "rooms": {"hall": {"polygon": [[0, 0], [60, 0], [60, 9], [0, 9]]}}
    | {name: {"area": 200} for name in ("shop", "cafe", "loft")},
    "doors": {
        "front": {"between": ["outside", "hall"], "at": [0, 4], "takes": "1 min"},
        "back": {"between": ["outside", "cafe"]},
        "near": {"between": ["hall", "shop"], "at": [9, 9]},
        "far": {"between": ["hall", "cafe"], "at": [60, 4]},
        "stairs": {"between": ["shop", "loft"], "takes": {"uniform": ["1 min", "3 min"]}},
    },
}
STAY = {"default": {"gamma": {"mean": "3 min", "sd": "1 min"}}, "loft": "5 min"}
VISIT = [
    {"room": ["loft", "cafe", "cafe"], "again": 0.3},
    {"room": "shop", "chance": 0.5},
    {"room": "hall"},
]
HOP = {"hall": {"shop": 0.2, "cafe": 0.1}, "shop": {"hall": 0.3}, "cafe": {"hall": 0.1}}
FORMS = {
    "walk": {"walk": "random", "stay": STAY},
    "weights": {"walk": {"hall": {"hall": 1, "cafe": 2}, "cafe": {"outside": 1}}, "stay": STAY},
    "visit": {"visit": VISIT, "stay": STAY},
    "start": {"visit": VISIT, "stay": STAY, "start": "shop"},
    "paths": {"paths": [["shop", "loft"], ["cafe", "shop", "cafe"]], "stay": STAY},
    "hop": {"hop": HOP, "leave": 0.2},
}
SIGNS = {"doors": {"front": "in", "back": "out"}, "compliance": "60%"}


def scenario(form, arrivals="2/min", **keys):
    people = {"all": {"arrivals": arrivals, **FORMS[form]}}
    times = {"duration": "40 h", "warmup": "8 h", "replications": 16}
    return {"layout": LAYOUT, "people": people, **times, **keys}


def counts_by_room(printed):
    """From the JSON alone, with dense algebra."""
    states = list(printed["moves"])
    moves = np.array([[printed["moves"][a].get(b, 0) for b in states] for a in states])
    visits = np.array([printed["entry"][s] for s in states]) @ np.linalg.inv(
        np.eye(len(moves)) - moves
    )
    minutes = printed["step_minutes"] or np.array([printed["mean_minutes"][s] for s in states])
    counts = pd.Series(printed["arrivals_per_hour"] / 60 * visits * minutes, states)
    return counts.groupby(printed["rooms"]).sum()


def assert_counts_agree(setting):
    chain, agents = chain_of(setting), occupancy.simulate(setting, workers=1)
    counts = counts_by_room(chain.to_dict())
    assert chain.table.groupby("room")["mean_count"].sum().to_dict() == pytest.approx(dict(counts))
    assert chain.moves.sum(axis=1).to_numpy() == pytest.approx(1)
    for room, figures in agents.rooms.items():
        assert_agrees(figures["mean_occupancy"], counts.get(room, 0), noise=0.02)
    return chain


@pytest.mark.parametrize("rules", [{}, SIGNS], ids=["free", "signs"])
@pytest.mark.parametrize(
    ("form", "step"),
    [*((form, None) for form in FORMS if form != "hop"), *((form, "1 min") for form in FORMS)],
)
def test_the_chain_has_the_mean_counts_of_the_agents(form, step, rules):
    assert_counts_agree(scenario(form, step=step, **rules))


@pytest.mark.parametrize("rules", [{}, SIGNS], ids=["free", "signs"])
def test_arrivals_by_chance_and_screening_keep_the_counts(rules):
    screening = {"sensitivity": 0.9, "specificity": 0.8}
    arrivals = {"chance": 0.7, "trials": 3}
    assert_counts_agree(scenario("hop", arrivals, step="1 min", screening=screening, **rules))


def test_many_recorded_paths_keep_their_means(monkeypatch):
    monkeypatch.setattr(network, "MOST_STOPS", 3)
    chain = assert_counts_agree(scenario("paths"))
    assert {"stop: cafe", "to loft: shop"} <= set(chain.states)
    assert any("many recorded paths" in warning for warning in chain.warnings)


def test_two_rooms_give_the_chances_that_were_written():
    chain = chain_of("two-rooms", "controlled", "contagious")
    assert chain.moves.to_numpy().tolist() == [[0.7, 0.3, 0], [0.2, 0.7, 0.1]]
    assert (chain.entry.to_dict(), chain.warnings) == ({"a": 1, "b": 0}, ())
    assert chain.matrix.toarray().tolist() == [[0.7, 0.3], [0.2, 0.7]]
    assert chain.mean_minutes is None
    # As a closed chain, one returns to outside after a mean stay and one more step.
    closed = occupancy.MarkovChain(chain.to_graph())
    assert 1 / closed.stationary()["outside"] == pytest.approx(21)


def test_the_open_chain_has_the_spread_of_the_agents():
    one_door = {"entrances": {"back": 1}, "visit": [{"room": ["cafe", "hall"]}]}
    one_door |= {"arrivals": {"chance": 0.9, "trials": 2}, "crossing": "1 min"}
    setting = scenario("walk", step="1 min", doors={"front": "closed"})
    setting["people"] = {"all": one_door | {"stay": {"exponential": "2 min"}}}
    chain = chain_of(setting)
    assert not chain.warnings
    covariance, rooms = chain.open_chain().covariance(), chain.table["room"]
    agents = occupancy.simulate(setting, workers=1)
    for room in ("cafe", "hall"):
        variance = covariance.loc[rooms == room, rooms == room].to_numpy().sum()
        assert_agrees(agents.rooms[room]["sd_occupancy"], variance**0.5, noise=0.02)


def test_the_states_of_a_visit_say_the_stop_and_the_room():
    states = chain_of(scenario("visit")).states
    assert {"to stop 1 (loft): hall", "stop 1: loft", "to stop 2: loft", "stop 3: hall"} < set(
        states
    )
    assert states[-1].startswith("leaving: ")
    assert "stop 3 of path 2: cafe" in chain_of(scenario("paths")).states
    assert chain_of(scenario("walk")).states == tuple(LAYOUT["rooms"])


def test_doors_and_arrivals_are_those_of_the_time_asked_for():
    doors = {"front": {"00:00": "open", "09:00": "out"}}
    setting = scenario("walk", {"00:00": "10/h", "10:00": "50/h"}, doors=doors)
    early, late = chain_of(setting), chain_of(setting, at="10:00")
    assert (early.entry["hall"], late.entry["hall"]) == (0.5, 0)
    assert (early.arrivals_per_hour, late.arrivals_per_hour) == pytest.approx((10, 50))
    assert "chain of 00:00" in early.warnings[-1]
    assert not late.warnings


def test_what_the_chain_leaves_out_is_said():
    assert "not geometric" in chain_of(scenario("walk", step="1 min")).warnings[0]
    assert "never waits" in chain_of(scenario("walk", limit=5)).warnings[0]
    office = chain_of("office")
    assert office.to_dict()["mean_minutes"]["stop 1: sales"] is None
    assert office.arrivals_per_hour is None


SHUT = {"00:00": "open", "09:00": "closed", "10:00": "open"}


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: chain_of("two-rooms", group="helthy"), 'mean "healthy"'),
        (lambda: chain_of("two-rooms", "fre"), 'mean "free"'),
        (lambda: chain_of("two-rooms", at="soon"), "--at"),
        (lambda: chain_of("office").open_chain(), "time is continuous"),
        (lambda: chain_of(occupancy.load("choir", {"step": "1 min"})), "ends by the clock"),
        (lambda: chain_of(scenario("hop", {"count": 5}, step="1 min")).open_chain(), "set times"),
        (lambda: chain_of(scenario("visit", doors={"stairs": SHUT}), at="09:30"), "no way"),
        (
            lambda: chain_of(scenario("walk", doors={"front": SHUT, "back": SHUT}), at="09:30"),
            "No door admits",
        ),
        (
            lambda: chain_of(
                occupancy.load(scenario("visit"), {"people.all.visit.0.choose": "nearest"})
            ),
            "nearest room",
        ),
    ],
)
def test_refusals(ask, words):
    with pytest.raises(InputError, match=words):
        ask()


def test_past_the_size_limit_only_sparse_forms_are_given(monkeypatch):
    monkeypatch.setattr(open_chain, "MOST_DENSE_STATES", 2)
    chain = chain_of("three-rooms")
    for dense in (lambda: chain.moves, lambda: chain.open_chain().chances):
        with pytest.raises(InputError, match="sparse `matrix`"):
            dense()
    assert chain.matrix.nnz == chain.open_chain().matrix.nnz == 7


def test_a_room_that_is_almost_never_reached_keeps_its_chances():
    line = nx.path_graph(["outside", *range(400)])
    hop = {room: {room + 1: 0.01, room - 1: 0.9} for room in range(1, 399)}
    hop |= {0: {1: 0.01, "outside": 0.9}, 399: {398: 0.5}}
    people = {"all": {"arrivals": "1/min", "hop": hop}}
    moves = chain_of({"layout": line, "step": "1 min", "duration": "1 h", "people": people}).moves
    assert moves.loc["398", ["397", "398", "399"]].tolist() == [0.9, 0.09, 0.01]
