import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from occupancy import Hooks, InputError, load, simulate
from occupancy.engines.state.time import ticks
from occupancy.engines.tracing.plumes import Plumes
from occupancy.engines.tracing.stays import Stays
from occupancy.simulation import job_for
from tests.buildings import one_room, ring
from tests.engines.test_against_replay import CONTAGION, CROWD


def assert_count(found, expected):
    assert abs(found - expected) <= 4 * math.sqrt(expected)


def test_routes_and_rooms_have_their_expected_shares():
    contagion = CONTAGION | {"near": {}}
    air = {"default": {"air_changes": "2/h"}}
    scenario = ring(CROWD | {"party": 2, "arrivals": "100/h"}, contagion=contagion, rooms=air)
    result = simulate(scenario | {"duration": "1 h"}, replications=40, trace=True)
    found, trace = result.infections, result.trace
    for route in contagion:
        expected = 40 * result.metrics[f"infections_by_{route}"].mean
        assert expected > 20
        assert_count((found.route == route).sum(), expected)
    for name, figures in result.rooms.items():
        assert_count((found.room == name).sum(), 40 * figures["infections"].mean)
    assert (found.door.notna() == (found.route == "doorway")).all()
    cases = trace.query("health == 'contagious'").set_index(["replication", "person"]).index
    assert found.set_index(["replication", "source"]).index.isin(cases).all()


def batch(count, at, stay, **more):
    return {
        "arrivals": {"count": count, "at": at},
        "visit": [{"room": "hall", "stay": stay}],
    } | more


def hall(people, contagion):
    keys = {"opens": "09:00", "duration": "3 h", "warmup": 0, "contagion": contagion}
    return one_room(room={"area": 20, "air_changes": "1/h"}, **keys) | {"people": people}


def test_sources_are_drawn_by_what_their_masks_let_out():
    masked = [{"room": "hall", "stay": "1 h", "mask": {"inward": 0, "outward": "75%"}}]
    people = {
        "bare": batch(1, "09:00", "1 h", infectious="100%"),
        "masked": batch(1, "09:00", "1 h", infectious="100%", visit=masked),
        "others": batch(100, "09:00", "1 h"),
    }
    found = simulate(hall(people, {"contact": "1/h"}), replications=10, trace=True).infections
    assert_count((found.source_group == "masked").sum(), len(found) / 5)


def test_the_air_infects_after_its_sources_have_left():
    people = {
        "early": batch(1, "09:00", "20 min", infectious="100%"),
        "late": batch(1, "10:00", "20 min", infectious="100%"),
        "others": batch(100, "11:00", "1 h"),
    }
    scenario = hall(people, {"air": {"quanta": "2000/h", "loss": "0/h"}})
    found = simulate(scenario, replications=10, trace=True).infections
    assert len(found) > 500 and set(found.route) == {"air"}
    assert_count((found.source_group == "early").sum(), len(found) / (1 + math.e))


def test_plumes_solve_the_equations_of_shared_air():
    scenario = ring(contagion={"air": {"quanta": "10/h"}})
    scenario["layout"]["rooms"]["b"] = {"area": 70}
    scenario["layout"]["doors"]["ab"] = {"between": ["a", "b"], "air": "200 m3/h"}
    scenario["rooms"] = {"default": {"air_changes": {"09:00": "1/h", "09:45": "4/h"}}}
    chain = job_for(load(scenario), None).chain
    rooms, starts, ends = np.array([[0, 1, 2, 0], [5, 30, 0, 70], [20, 60, 80, 100]])
    stays, levels = Plumes(chain, Stays(rooms, ticks(starts), ticks(ends))).levels(1, ticks(80))
    matrices = [chain.air.matrix(setting, True).toarray() for setting in range(2)]
    for stay, (room, start, end) in enumerate(zip(rooms, starts, ends, strict=True)):
        source = (np.arange(4) == room) / chain.air.volume

        def slope(minute, level, source=source, start=start, end=end):
            return matrices[int(minute >= 45)] @ level + source * (start <= minute < end)

        expected = solve_ivp(slope, (0, 80), np.zeros(4), rtol=1e-8, atol=1e-11, max_step=1).y
        assert levels[stays == stay].sum() == pytest.approx(expected[1, -1], rel=1e-4)
    assert set(stays) == {0, 1, 3}


def test_an_own_hazard_has_a_source_only_while_one_is_there():
    people = {
        "ill": batch(1, "09:00", "30 min", infectious="100%"),
        "well": batch(50, "09:00", "1 h"),
    }
    hooks = Hooks(hazard=lambda company: 0.02)
    found = simulate(hall(people, {}), replications=2, trace=True, hooks=hooks).infections
    assert (found.source.isna() == (found.minute >= 30)).all()
    assert 0 < found.source.count() < len(found)


def test_no_infections_make_an_empty_frame_and_no_trace_an_error():
    assert simulate(ring(), replications=2, trace=True).infections.empty
    with pytest.raises(InputError, match="trace=True"):
        _ = simulate(ring(), replications=2).infections
