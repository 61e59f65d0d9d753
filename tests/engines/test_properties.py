"""What must hold in any building, under any protocol."""

from collections import Counter

import numpy as np
import pandas
import pytest
from hypothesis import given, settings

from occupancy import outbreak, simulate
from tests.buildings import ring
from tests.engines import replay
from tests.generated import DISEASE, scenarios, unless_gridlocked


def in_force(table, minute):
    if not isinstance(table, dict) or "from" in table:
        return table
    return [value for time, value in sorted(table.items()) if int(time[3:]) <= minute % 1440][-1]


def most(size):
    return max(size.values()) if isinstance(size, dict) else size


def unhindered(scenario):
    """The same people, with nothing to wait for."""
    layout = scenario["layout"]
    rooms = {name: {"area": 30} for name in layout["rooms"]}
    doors = {name: door["between"] for name, door in layout["doors"].items()}
    same = {key: scenario[key] for key in ("opens", "duration", "people", "seed", "replications")}
    return same | {"layout": {"rooms": rooms, "doors": doors}}


@settings(max_examples=150)
@given(scenarios())
def test_every_rule_is_kept_and_everyone_is_accounted_for(scenario):
    with unless_gridlocked(scenario):
        result = simulate(scenario, trace=True)
    trace, layout = result.trace, scenario["layout"]
    groups = scenario["people"]
    exempt = [name for name, group in groups.items() if "limit" in group.get("exempt", ())]
    # Those who start inside appear whether or not their room, or the building, is full.
    appearing = trace[trace.door.isna()]
    for move in appearing.itertuples():
        assert (move.room, move.next_room) == ("outside", groups[move.group]["start"])
    limited = trace[~trace.group.isin(exempt) & ~trace.person.isin(appearing.person)]
    entries, admitted = set(limited.minute[limited.room == "outside"]), set(limited.person)
    overfilled = set(appearing.next_room)
    for start, _, where in replay.states(trace):
        for room, people in Counter(where.values()).items():
            assert room in overfilled or people <= most(
                layout["rooms"][room].get("capacity", np.inf)
            )
        if start in entries:
            assert len(where.keys() & admitted) <= in_force(scenario.get("limit", np.inf), start)
    for move in trace.drop(appearing.index).itertuples():
        assert {move.room, move.next_room} == set(layout["doors"][move.door]["between"])
        assert in_force(scenario["doors"][move.door], move.minute) in (
            "open",
            "split",
            {"from": move.room},
        )

    arrived = simulate(unhindered(scenario)).metrics["visitors"].mean
    assert result.metrics["visitors"].mean == trace.person.nunique()
    assert result.metrics["visitors"].mean + result.metrics["turned_away"].mean == arrived
    if "mean_stay_minutes" in result.metrics:
        waited = result.metrics["mean_wait_inside_minutes"].mean
        assert 0 <= waited <= result.metrics["mean_stay_minutes"].mean


@settings(max_examples=100)
@given(scenarios())
def test_both_engines_make_the_same_moves_and_figures(scenario):
    with unless_gridlocked(scenario):
        bulk, events = (simulate(scenario, engine=name, trace=True) for name in ("bulk", "events"))
    pandas.testing.assert_frame_equal(bulk.trace, events.trace)
    assert bulk.to_dict() == events.to_dict()


@settings(max_examples=40)
@given(scenarios())
def test_every_infection_has_a_source_who_could_have_caused_it(scenario):
    with unless_gridlocked(scenario):
        result = simulate(scenario, trace=True)
    trace, indoors = result.trace, result.infections.query("room != 'outside'")
    assert set(trace.person[trace.infected_minute.notna()]) <= set(result.infections.person)
    for case in indoors.itertuples():
        moves = trace[trace.person == case.source]
        assert set(moves.health) == {"contagious"}
        if case.route == "doorway":
            assert case.door in set(moves.door)
        elif case.route != "air":
            assert moves.next_room[moves.minute <= case.minute + 1e-6].iloc[-1] == case.room


@settings(max_examples=15)
@given(scenarios())
def test_an_outbreak_ends_with_no_more_cases_than_people(scenario):
    staff = scenario["people"]["g0"] | {"arrivals": {"count": 6}, "infectious": {"count": 1}}
    staff |= {"start": None, "party": None, "stay_home": "50%"}
    changes = {"disease": DISEASE, "contagion": {"contact": "0.2/min"}}
    scenario = scenario | changes | {"people": scenario["people"] | {"staff": staff}}
    with unless_gridlocked(scenario):
        result = outbreak(scenario, days=4, workers=1, trace=True)
    [figures] = result.to_dict()["protocols"].values()
    heads = [group["arrivals"] for group in scenario["people"].values()]
    batches = [each for head in heads for each in (head if isinstance(head, list) else [head])]
    most_people = 2 * sum(batch["count"] for batch in batches if "count" in batch)
    assert 1 <= figures["metrics"]["final_size"]["mean"] <= most_people
    runs = scenario["replications"]
    assert (
        len(figures["tree"]["cases"]["person"]) == figures["metrics"]["final_size"]["mean"] * runs
    )


@pytest.mark.parametrize(
    "people",
    [
        {"arrivals": "3000/h", "stay": {"exponential": "3 min"}},
        {"arrivals": {"count": 3000, "at": "09:00"}, "stay": "1 min"},
        {
            "arrivals": {"09:00": "5/h", "09:20": "9000/h", "09:25": "60/h"},
            "stay": {"lognormal": {"mean": "2 min", "sd": "20 min"}},
        },
    ],
)
def test_the_wheel_keeps_the_order_of_simpy_in_a_crowd(people):
    scenario = ring({"visit": None, "walk": "random", **people}, duration="1 h", replications=2)
    bulk, events = (simulate(scenario, engine=name, trace=True) for name in ("bulk", "events"))
    pandas.testing.assert_frame_equal(bulk.trace, events.trace)
