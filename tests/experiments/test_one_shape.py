"""Theory and the agents give time series, laws and covariances that can be subtracted."""

import numpy as np
import pytest

import occupancy
from occupancy import InputError
from tests.agreement import assert_agrees
from tests.buildings import one_room, staying

RUNS = 2000


@pytest.fixture(scope="module")
def sides():
    short = {"duration": "2 h", "warmup": "1 h", "interval": "1 min"}
    scenario = occupancy.load("two-rooms", short)
    return occupancy.simulate(scenario, replications=RUNS), occupancy.predict(scenario)["free"]


def test_series_agree_step_by_step(sides):
    agents, theory = sides
    for name in ("series", "room_series"):
        seen, predicted = getattr(agents, name), getattr(theory, name)
        # Counts vary no more than Poisson's. The exposed come in clusters, and are approximate.
        allowed = 4.5 * np.sqrt(predicted / RUNS) + 1e-9
        if name == "series":
            doubt = theory.metrics["mean_exposed"].error * predicted.exposed
            allowed["healthy"] = allowed["exposed"] = allowed.inside + doubt
            allowed[allowed.columns[4:]] = 4.5 * 60 / np.sqrt(RUNS)
        assert len(seen) == 120
        assert ((seen - predicted).abs() <= allowed).all(axis=None)
    assert agents.occupancy.equals(agents.room_series)


def test_the_series_of_the_window_has_its_figures(sides):
    agents, _ = sides
    means = agents.series.loc[60:].mean()
    for key in ("outflow_per_hour", "contagious_outflow_per_hour"):
        assert means[key] == pytest.approx(agents.metrics[key].mean, rel=0.01)
    # The figure is expected, and the series has the infections that were drawn.
    assert_agrees(agents.metrics["mean_exposed"], means["exposed"])


def test_laws_agree(sides):
    agents, theory = sides
    gap = (agents.laws() - theory.laws()).abs()
    assert gap.notna().all(axis=None)
    assert gap.stay.max() < 2 / np.sqrt(60 * RUNS)
    assert gap.infection_time.max() < theory._laws["infection_time_law"].error < 0.1
    # Everyone stays a step, and may then leave by their room's half of the exits.
    assert theory.laws([0, 1, 1.5]).stay.tolist() == pytest.approx([0, 0.05, 0.05])


@pytest.mark.parametrize("options", [{}, {"minute": 2}, {"minute": 30, "lag": 3}])
def test_covariances_agree(sides, options):
    agents, theory = sides
    expected = theory.covariance(**options)
    largest = theory.covariance(options.get("minute", 116) + 3).to_numpy().max()
    assert ((agents.covariance(**options) - expected).abs() < 6 * largest / RUNS**0.5).all(
        axis=None
    )


def test_a_pooled_covariance_is_sharper(sides):
    agents, theory = sides
    expected = theory.covariance(90).loc["a", "b"]
    assert expected < -0.3
    assert agents.covariance(pooled=True).loc["a", "b"] == pytest.approx(expected, abs=0.3)


def test_what_cannot_be_given_is_refused(sides):
    agents, theory = sides
    for call, words in (
        (lambda: agents.covariance(10.4), "nearest, 10,"),
        (lambda: agents.covariance(lag=0.5), "multiple of 1"),
        (lambda: agents.covariance("noon"), "Give numbers"),
        (lambda: agents.covariance(5, pooled=True), "no minute"),
        (lambda: occupancy.simulate("two-rooms", replications=1).covariance(), "one run"),
        (lambda: agents.laws([-1]), "0 or more"),
        (lambda: theory.laws("soon"), "0 or more"),
        (lambda: occupancy.predict("two-rooms", stationary=True)["free"].series, "stationary"),
    ):
        with pytest.raises(InputError, match=words):
            call()


def test_one_long_stay_has_the_time_exposed_of_the_closed_form():
    """Infected at rate h for T minutes, someone is exposed for T − (1 − exp(−hT)) / h."""
    people = {"arrivals": {"count": 11}, "infectious": {"count": 1}} | staying("100 min")
    scenario = one_room(people, duration="100 min", warmup=0, contagion={"contact": "0.02/min"})
    expected = 10 * (1 - (1 - np.exp(-2)) / 2)
    result = occupancy.simulate(scenario, replications=400)
    assert_agrees(result.metrics["mean_exposed"], expected, noise=0.01)
    assert result.metrics["mean_contagious"].mean == pytest.approx(1)
    predicted = occupancy.predict(scenario)["baseline"].metrics["mean_exposed"]
    assert predicted.low < expected < predicted.high
    assert result.laws([99, 101]).stay.tolist() == [0, 1]
