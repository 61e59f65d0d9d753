"""Walking ahead and sharing a walk save time, and must change nothing else."""

import math

import pytest
from hypothesis import Phase, given, settings

import occupancy
from occupancy import simulate
from occupancy.chain.compiler import compile_chain
from occupancy.engines.memory import check_crowd
from occupancy.engines.runner import Runner
from occupancy.engines.runs import Job
from occupancy.engines.simulation import Simulation
from occupancy.engines.walks import shared_walks
from occupancy.model.scenario import setting_of
from tests.buildings import one_room, ring
from tests.engines.rounding import assert_alike
from tests.generated import without_queues


def jobs_of(scenario):
    loaded = occupancy.load(scenario)
    names = list(scenario.get("protocols", [None]))
    return [Job(compile_chain(setting_of(loaded, name)), 1) for name in names]


def walks_ahead(scenario):
    return Runner(jobs_of(scenario)).engines[0].ahead


@settings(max_examples=60, phases=[Phase.generate])
@given(without_queues())
def test_walking_ahead_gives_the_figures_of_the_calendar(scenario):
    assert walks_ahead(scenario)
    assert_alike(simulate(scenario).to_dict(), simulate(scenario, trace=True).to_dict())


@pytest.mark.parametrize("step", [{}, {"step": "30 s"}])
def test_a_crowd_that_wakes_at_once_outgrows_the_log_and_loses_no_move(step):
    stops = [{"room": "a", "until": "12:00"}] + [{"room": room, "stay": "2 s"} for room in "ca" * 6]
    people = {"arrivals": {"count": 3000, "at": "09:00"}, "visit": stops, "infectious": "1%"}
    contagion = {"contact": "0.0001/min", "doorway": {"dose": 1e-5}}
    scenario = ring(people | {"crossing": {"exponential": "1 s"}}, contagion=contagion, **step)
    ahead, in_order = (simulate(scenario, replications=1, trace=on) for on in (False, True))
    assert ahead.metrics["moves"].mean == 3000 * (12 * 2 + 1)
    assert_alike(ahead.to_dict(), in_order.to_dict())


def test_a_run_rounds_alike_however_far_its_tables_have_grown():
    people = {"arrivals": "3000/h", "infectious": "10%", "crossing": {"exponential": "1 min"}}
    people |= {"visit": [{"room": room, "stay": "3 min"} for room in "cacac"]}
    jobs = jobs_of(ring(people, step="30 s", contagion={"contact": "0.001/min"}))
    runner = Runner(jobs)
    [fresh], [grown] = runner.run(range(1)), runner.run(range(1))
    assert fresh.rooms.tobytes() == grown.rooms.tobytes()


@pytest.mark.parametrize(
    "change",
    [{"limit": 5}, {"doors": {"ab": {"09:00": "open", "10:00": "closed"}}}],
)
def test_people_keep_to_the_calendar_if_their_way_depends_on_others_or_the_clock(change):
    assert walks_ahead(ring())
    assert not walks_ahead(ring(**change))


PROTOCOLS = {
    "usual": {},
    "capped": {"limit": 4},
    "masks": {"everyone": {"mask": "ffp2"}, "compliance": "70%"},
    "aired": {"rooms": {"default": {"air_changes": "9/h"}}},
    "one-way": {"doors": {"ab": {"from": "a"}}},
}


def aired_ring(**keys):
    air = {"contagion": {"air": {"quanta": "50/h"}}, "rooms": {"default": {"air_changes": "1/h"}}}
    return ring({"infectious": "2%"}, protocols=PROTOCOLS, **air, **keys)


def test_protocols_of_air_and_masks_share_a_walk_and_others_do_not():
    walks = shared_walks(jobs_of(aired_ring()))
    names = [[job.chain.protocol for job in walk.jobs] for walk in walks]
    assert names == [["usual", "masks", "aired"], ["capped"], ["one-way"]]


@pytest.mark.parametrize("keys", [{}, {"screening": {"sensitivity": "60%"}}])
def test_a_shared_walk_gives_each_protocol_its_own_figures(keys):
    scenario = aired_ring(**keys)
    together = occupancy.compare(scenario)
    for name in PROTOCOLS:
        assert together.protocols[name].to_dict() == simulate(scenario, name).to_dict()


def test_a_meeting_in_a_doorway_counts_the_mask_worn_there():
    """A mask that goes on at the stop just beyond the door is too late for the meeting."""

    def infections(**mask):
        people = {"arrivals": "600/h", "infectious": "50%"}
        people["visit"] = [{"room": "hall", "stay": {"exponential": "10 min"}, **mask}]
        scenario = one_room(people, contagion={"doorway": {"dose": 0.01}}, duration="5 h")
        return simulate(scenario, replications=2).metrics["infections"].mean

    assert infections() > 1
    assert math.isclose(infections(mask="ffp2"), infections())


@pytest.mark.parametrize("arrivals", [{"count": 5_000_000, "at": "09:00"}, "2500000/h"])
def test_a_crowd_too_large_for_memory_is_refused_before_it_gathers(arrivals, monkeypatch):
    def double(simulation):
        assert simulation.agenda.people.size < 100_000
        grow(simulation)

    grow = Simulation._double_people
    monkeypatch.setattr(Simulation, "_double_people", double)
    people = {"arrivals": arrivals, "visit": [{"room": "c", "stay": "2 h"}]}
    with pytest.raises(occupancy.InputError, match="people present at once"):
        simulate(ring(people))


def test_as_many_who_come_and_go_are_not_refused():
    [job] = jobs_of(ring({"arrivals": "2500000/h", "visit": [{"room": "c", "stay": "90 min"}]}))
    assert check_crowd(job) is None
