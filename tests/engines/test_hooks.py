import math

import pytest

from occupancy import Hooks, InputError, simulate
from tests.agreement import assert_agrees
from tests.buildings import one_room, ring


def test_an_observer_sees_every_move_and_changes_nothing():
    seen = []
    observed = simulate(ring(), replications=2, hooks=Hooks(observer=seen.append))
    plain = simulate(ring(), replications=2, trace=True)
    assert observed.engine == "events"
    assert observed.metrics == plain.metrics
    columns = ["minute", "person", "door", "room", "next_room"]
    assert [[getattr(move, name) for name in columns] for move in seen] == plain.trace[
        columns
    ].values.tolist()


def test_a_route_hook_chooses_among_the_open_doors():
    def keep_right(moment, doors):
        assert doors[moment.door] == moment.next_room
        return "da" if moment.room == "a" else None

    doors = simulate(ring(), replications=2, hooks=Hooks(route=keep_right)).doors
    assert doors["ab"]["crossings_per_hour"].mean == 0 < doors["da"]["crossings_per_hour"].mean


def test_a_door_that_shuts_when_the_hall_is_full_acts_as_a_limit():
    def door(moment):
        return moment.next_room != "hall" or moment.occupancy["hall"] < 11

    scenario = one_room(duration="10 h", replications=2)
    hooked = simulate(scenario, hooks=Hooks(door=door)).metrics
    limited = simulate(scenario | {"limit": 11}).metrics
    assert hooked["peak_occupancy"].mean == 11
    assert hooked["mean_wait_minutes"].mean == pytest.approx(limited["mean_wait_minutes"].mean)


def test_people_at_a_shut_door_take_another_of_their_route():
    result = simulate(ring(), hooks=Hooks(door=lambda moment: moment.door != "ab"))
    assert result.doors["ab"]["crossings_per_hour"].mean == 0
    assert_agrees(result.metrics["mean_stay_minutes"], 7)


@pytest.mark.parametrize(
    ("hooks", "message"),
    [
        (Hooks(door=lambda moment: moment.door != "back"), 'waiting for good in "c"'),
        (Hooks(route=lambda moment, doors: "hatch"), '"hatch", which is not open'),
    ],
)
def test_hooks_that_strand_people_are_reported(hooks, message):
    with pytest.raises(InputError, match=message):
        simulate(ring(duration="20 min"), replications=1, hooks=hooks)


def test_an_error_in_a_hook_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        simulate(ring(), hooks=Hooks(observer=lambda moment: 1 / 0))


def test_the_bulk_engine_refuses_hooks():
    with pytest.raises(InputError, match="events"):
        simulate(ring(), engine="bulk", hooks=Hooks(observer=print))


def test_a_hazard_hook_can_stand_in_for_contact():
    people = {"infectious": "20%", "mask": {"inward": "30%", "outward": "40%"}}
    hooks = Hooks(hazard=lambda company: 0.02 * company.shedding)
    own = simulate(ring(people), replications=2, hooks=hooks, trace=True)
    built_in = simulate(ring(people, contagion={"contact": "0.02/min"}), replications=2, trace=True)
    assert own.trace.infected_minute.notna().any()
    assert own.trace.infected_minute.fillna(0).tolist() == pytest.approx(
        built_in.trace.infected_minute.fillna(0).tolist()
    )
    for key in ("infections", "infections_by_contact", "mean_exposed"):
        assert own.metrics[key].mean == pytest.approx(built_in.metrics[key].mean)


def test_a_hazard_hook_needs_nobody_infectious():
    scenario = one_room(duration="5 h", replications=2)
    risk = simulate(scenario, hooks=Hooks(hazard=lambda _: 0.05)).metrics["risk_per_visit"]
    assert risk.mean == pytest.approx(1 - math.exp(-0.5))


@pytest.mark.parametrize("rate", [None, -1, math.nan, math.inf, "1/h"])
def test_a_hazard_that_is_no_rate_is_refused(rate):
    with pytest.raises(InputError, match="hazard hook that gave"):
        simulate(ring(), replications=1, hooks=Hooks(hazard=lambda _: rate))


@pytest.mark.parametrize("hooks", [print, {"observer": print}, [], "route"])
def test_what_is_no_hooks_is_refused(hooks):
    with pytest.raises(InputError, match=r"Give an occupancy\.Hooks"):
        simulate(ring(), hooks=hooks)
    with pytest.raises(InputError, match="the door hook is"):
        Hooks(door=[hooks])
