import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from occupancy import InputError, PopulationModel, Transition, run_epidemic
from occupancy.epidemic.settings import EVERY_MODEL

SIR = {"population": 100, "beta": 0.3, "gamma": 0.1}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gamma": -1}, "--gamma is negative"),
        ({"gamma": float("nan")}, "--gamma is nan"),
        ({"gamma": "fast"}, "not a number"),
        ({"gamma": None}, 'needs "--gamma"'),
        ({"infected": 101}, "--infected .* more than --population"),
        ({"infected": 1.5}, "whole number"),
        ({"population": None}, "needs --population"),
        ({"latent": 3}, "sir has no --latent"),
        ({"days": 0}, "--days"),
        ({"modifier": [1, 0.5]}, "modifier has 2 value"),
        ({"method": "gilespie"}, 'Did you mean "gillespie"'),
        ({"method": "gillespie", "replications": 0}, "--replications is 0"),
        ({"method": "gillespie", "population": 10**10}, "--method ode"),
        ({"beta": 1e9, "days": 100}, "too quickly"),
    ],
)
def test_bad_settings_are_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        run_epidemic("sir", **SIR | changes)


def test_replications_without_a_simulation_are_not_dropped_in_silence():
    assert "--replications" in run_epidemic("sir", replications=10, **SIR).warnings[0]


def test_a_parameter_cannot_take_the_name_of_a_setting():
    model = PopulationModel("fading", ["S", "I"], [Transition("I", "S", "decay * I")])
    with pytest.raises(InputError, match='"decay" is a setting'):
        run_epidemic(model, population=5, days=1, decay=1)


def test_an_epidemic_that_need_not_end_needs_days():
    with pytest.raises(InputError, match="needs --days"):
        run_epidemic("sis", **SIR)


def test_growth_without_bound_is_refused():
    with pytest.raises(InputError, match="without bound"):
        run_epidemic("birth-death", birth_rate=2, death_rate=0, days=1000)


def test_an_epidemic_that_is_cut_off_says_so():
    assert "still going on day 20" in run_epidemic("sir", days=20, **SIR).warnings[0]
    assert run_epidemic("sir", **SIR).warnings == ()


@settings(max_examples=80)
@given(st.data())
def test_any_small_epidemic_gives_sound_figures_or_a_refusal(data):
    model = EVERY_MODEL[data.draw(st.sampled_from(list(EVERY_MODEL)))]
    values = {name: data.draw(st.sampled_from([0, 0.3, 1])) for name in model.parameters}
    if len(model.compartments) > 1:
        values["population"] = data.draw(st.sampled_from([1, 2, 6]))
    method = data.draw(st.sampled_from(["ode", "gillespie", "exact"]))
    if method == "gillespie":
        values["replications"] = data.draw(st.sampled_from([1, 5]))
    infected, days = data.draw(st.integers(0, 2)), data.draw(st.sampled_from([None, 3]))
    try:
        result = run_epidemic(model, method=method, infected=infected, days=days, **values)
    except InputError:
        return
    json.dumps(result.to_dict(), allow_nan=False)
    assert all(figure.mean >= 0 for figure in result.metrics.values())
    assert result.metrics["final_size"].mean >= infected - 1e-9
    if model.closed:
        assert result.mean.sum(axis=1).to_numpy() == pytest.approx(values["population"])


FALLING = {"beta": [7.82433, 3.90224, 1.22082, 0.9592, 0.4232, 0.1209], "change": range(10, 31, 5)}


@pytest.mark.parametrize(
    ("model", "settings", "days"),
    [
        ("delay-sird", FALLING | {"population": 10**6}, 500),
        ("delay-sird", FALLING | {"population": 10**9}, 900),
        ("delay-sird", {"population": 10**8, "beta": 5}, 150),
        ("sir", {"population": 10**6, "beta": [80, 0.01], "change": 0.1, "gamma": 0.01}, 20_000),
        ("seir", {"population": 100, "beta": 1e-6, "gamma": 0.1, "latent": 3}, 50),
        ("si", {"population": 1000, "beta": [50, 0.002], "change": 0.1}, 9000),
        ("reed-frost", {"population": 100, "chance": 1e-9}, 5),
        ("reed-frost", {"population": 10**6, "chance": 1e-6}, 9000),
        ("sir", {"population": 10**9, "beta": [3, 0.0999], "change": 1, "gamma": 0.1}, 99_000),
    ],
)
def test_without_days_an_epidemic_ends_as_it_does_with_enough_of_them(model, settings, days):
    found, given = (run_epidemic(model, days=last, **settings) for last in (None, days))
    assert found.warnings == given.warnings == ()
    for key in ("duration_days", "final_size", "peak_infected"):
        assert found.metrics[key].mean == pytest.approx(given.metrics[key].mean, rel=1e-3)


def test_a_wave_that_returns_from_a_fraction_of_a_person_is_followed():
    lull = {"beta": [0.0, 0.12], "change": 70, "gamma": 0.1, "population": 10**6}
    size = run_epidemic("sir", **lull).metrics["final_size"].mean / 10**6
    assert size == pytest.approx(1 - math.exp(-1.2 * size), rel=1e-4)
    assert size > 0.3
