import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import occupancy
from analysis.random_buildings import random_scenario
from occupancy.theory.contagion.crowding import mean_inverse
from tests.theory.scenes import TWO_ROOMS, one_room, predicted, two_rooms


def test_the_mean_field_solves_its_linear_equations():
    q, leave, identity = np.array(TWO_ROOMS), np.array([0.05, 0.05]), np.eye(2)
    healthy_in, risk = np.array([0.45, 0.45]), 0.2 * 0.1 * identity
    healthy = healthy_in @ (identity - risk) @ np.linalg.inv(identity - q @ (identity - risk))
    exposed = (healthy_in + healthy @ q) @ risk @ np.linalg.inv(identity - q)
    found = predicted(two_rooms())
    for state, counts in (("healthy", healthy), ("exposed", exposed)):
        assert [room[f"mean_field_{state}"].mean for room in found.rooms.values()] == approx(
            counts, rel=1e-5
        )
        outflow = found.metrics[f"mean_field_{state}_outflow_per_hour"]
        assert outflow.mean == approx(60 * counts @ leave, rel=1e-5)
    assert found.metrics["mean_field_infections_per_hour"].error is None
    # Everybody leaves with 0.05 and is exposed with 0.02, so the time is geometric.
    times = stats.geom(1 - 0.95 * 0.98).pmf([1, 2, 3])
    assert found.infection_time_law.loc[1:3].tolist() == approx(times, rel=1e-5)


@pytest.mark.parametrize("dose", [0.01, 1, 30])
def test_contact_in_fixed_stays_gives_the_compound_poisson_risk(dose):
    scenario = one_room({"people.p.infectious": 0.05}, contagion={"contact": f"{dose / 10}/min"})
    # Infectious people overlap with a stay at twice their rate, for a uniform time.
    meetings = 2 * 0.05 * 10 * (1 + math.expm1(-dose) / dose)
    assert predicted(scenario).metrics["risk_per_visit"].mean == approx(
        -math.expm1(-meetings), rel=0.01
    )


def test_mixing_in_a_room_of_two_matches_the_joint_chain():
    """Follows a healthy person together with the exact counts of the others."""
    stay, healthy, sick, mixing, most = 0.75, 0.4, 0.1, 0.3, np.arange(16)

    def others(chance):
        survive = stats.binom.pmf(most, most[:, None], stay)
        step = survive @ ((1 - chance) * np.eye(16) + chance * np.eye(16, k=1))
        return step, np.linalg.matrix_power(step, 200)[0], survive

    (well_step, well_law, survive), (sick_step, sick_law, _) = others(healthy), others(sick)
    risk = mixing * most / (1 + most + most[:, None])
    # The person takes this step's only healthy slot.
    state, infected = np.outer(well_law @ survive, sick_law), 0.0
    for _ in range(200):
        infected += (state * risk).sum()
        state = stay * well_step.T @ (state * (1 - risk)) @ sick_step
    people = {
        "healthy": {"arrivals": {"chance": healthy}},
        "sick": {"arrivals": {"chance": sick}, "infectious": 1},
    }
    moves = {"hop": {}, "leave": 1 - stay}
    metrics = predicted(
        one_room(step="1 min", people=people, everyone=moves, contagion={"mixing": mixing})
    ).metrics
    assert metrics["risk_per_visit"].mean == approx(infected, rel=0.03)
    assert metrics["mean_field_infections_per_hour"].mean > 1.3 * 60 * healthy * infected


def test_air_from_one_known_source_is_wells_riley():
    scenario = one_room(
        {"people.p.infectious": {"count": 1}, "layout.rooms.a.air_changes": "2/h"},
        stay="1 h",
        arrivals={"count": 20},
        duration="1 h",
        warmup="0 h",
        contagion={"air": {"quanta": "300/h", "breathing": 1}},
    )
    dose = 300 / (150 * 2) * (1 + math.expm1(-2) / 2)
    assert predicted(scenario).metrics["infections"].mean == approx(
        -19 * math.expm1(-dose), rel=1e-4
    )


def test_the_members_of_a_lone_party_infect_each_other():
    changes = {"people.p.party": 3, "people.p.infectious": 0.2}
    scenario = one_room(
        changes,
        arrivals={"count": 1},
        duration="1 h",
        warmup="0 h",
        contagion={"contact": "0.1/min"},
    )
    escape = (0.8 + 0.2 * math.exp(-1)) ** 2
    assert predicted(scenario).metrics["risk_per_visit"].mean == approx(1 - escape, rel=1e-4)


@pytest.mark.parametrize("warmup", [0, 20])
def test_a_party_infects_its_own_in_the_rooms_where_the_dose_is_taken(warmup):
    """Half an hour in a booth gives about twenty times the dose of as long in a hall."""
    volumes = {"booth": 15, "hall": 300}
    rooms = {name: {"area": volume / 3, "air_changes": "2/h"} for name, volume in volumes.items()}
    doors = {"front": ["outside", "booth"], "on": ["booth", "hall"], "back": ["hall", "outside"]}
    visit = [{"room": name, "stay": "30 min"} for name in volumes]
    party = {"arrivals": {"count": 1}, "party": 3, "infectious": 0.2, "crossing": 0, "visit": visit}
    scenario = {
        "layout": {"rooms": rooms, "doors": doors},
        "duration": "1 h",
        "warmup": f"{warmup} min",
        "people": {"p": party},
        "contagion": {"air": {"quanta": "200/h", "breathing": 1}},
    }

    def dose(room, hours):
        return 200 / (volumes[room] * 2) * (hours + math.expm1(-2 * hours) / 2)

    doses = [dose("booth", warmup / 60), dose("booth", 0.5), dose("booth", 0.5) + dose("hall", 0.5)]
    healthy = 3 * 0.8 * (0.8 + 0.2 * np.exp(-np.array(doses))) ** 2
    found = predicted(occupancy.load(scenario)).rooms
    assert [found[name]["infections_per_hour"].mean for name in volumes] == approx(
        -np.diff(healthy) / (1 - warmup / 60), rel=1e-3
    )


def test_the_quadrature_stays_fine_where_a_party_makes_up_for_saturation():
    """Here the infections equal the strangers' mean dose, though many come from a mate."""
    scenario, _ = random_scenario(108, physical=True, dose=0.1)
    found = predicted(occupancy.load(scenario)).metrics["infections_per_hour"]
    agents = occupancy.simulate(scenario, replications=2000, workers=1).metrics
    expected = agents["infections_per_hour"]
    assert found.mean == approx(expected.mean, abs=4 * expected.se)


@pytest.mark.parametrize("law", [stats.poisson(1.5), stats.binom(3, 0.7), stats.nbinom(4, 0.6)])
def test_the_mean_inverse_matches_a_direct_sum(law):
    found = mean_inverse(2, np.array(law.mean()), np.array(law.var()))
    assert found == approx(law.expect(lambda count: 1 / (2 + count)), rel=0.003)
