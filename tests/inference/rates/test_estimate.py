import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize

from occupancy import InputError, estimate_rates, run_epidemic
from occupancy.inference.rates import hidden

TRUTH = {"beta": 0.9, "gamma": 0.4}


def simulate(model, population, days, infected=4, replications=1):
    return run_epidemic(
        model,
        population=population,
        infected=infected,
        days=days,
        method="gillespie",
        replications=replications,
        **TRUTH,
    )


def every(step, events):
    return events.reindex(np.arange(0, events.index[-1] + step / 2, step), method="ffill")


def test_a_complete_path_gives_events_over_time_at_risk():
    path = {"day": [0, 1, 3, 4, 6], "I": [1, 2, 3, 2, 2]}
    found = estimate_rates(path, "sir", population=10, complete=True).parameters
    assert found["beta"].mean == pytest.approx(2 / (0.9 + 2 * 1.6 + 2.1 + 2 * 1.4))
    assert found["beta"].se == pytest.approx(found["beta"].mean / np.sqrt(2))
    assert found["gamma"].mean == pytest.approx(1 / (1 + 2 * 2 + 3 + 2 * 2))


@pytest.mark.parametrize("model", ["sis", "sir"])
def test_intervals_from_complete_paths_cover_the_truth(model):
    runs = simulate(model, 200, 15, infected=10, replications=200)
    found = [estimate_rates(runs.events(run), model, complete=True) for run in range(200)]
    for key, truth in (TRUTH | {"r0": 2.25}).items():
        covered = [each.parameters[key].low < truth < each.parameters[key].high for each in found]
        assert np.mean(covered) == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 200))


@pytest.mark.parametrize(("model", "people", "days"), [("sis", 25, 40), ("sir", 12, 8)])
def test_em_finds_the_maximum_and_curvature_of_the_matrix_exponential(model, people, days):
    counts = every(1, simulate(model, people, days).events())
    states = [(s, i) for s in range(people + 1) for i in range(people + 1 - s)]
    states = [state for state in states if model == "sir" or sum(state) == people]
    seen = [states.index(state) for state in zip(counts["S"], counts["I"], strict=True)]

    def surprise(logs):
        generator = np.zeros((len(states), len(states)))
        for row, (s, i) in enumerate(states):
            if s and i:
                generator[row, states.index((s - 1, i + 1))] = np.exp(logs[0]) * s * i / people
            if i:
                generator[row, states.index((s + (model == "sis"), i - 1))] = np.exp(logs[1]) * i
        return -np.log(expm(generator - np.diag(generator.sum(axis=1)))[seen[:-1], seen[1:]]).sum()

    best = minimize(surprise, [0.0, -1.0]).x
    nudges = 1e-3 * np.eye(2)
    curvature = [
        [
            sum(a * b * surprise(best + a * u + b * v) for a in (1, -1) for b in (1, -1)) / 4e-6
            for u in nudges
        ]
        for v in nudges
    ]
    table = estimate_rates(counts, model).table.loc[["beta", "gamma"]]
    assert table["mean"].to_numpy() == pytest.approx(np.exp(best), rel=1e-3)
    errors = np.exp(best) * np.sqrt(np.linalg.inv(curvature).diagonal())
    assert table["se"].to_numpy() == pytest.approx(errors, rel=5e-3)


def test_crowded_intervals_change_the_estimates_by_little_and_say_so(monkeypatch):
    counts = every(1, simulate("sir", 800, 20, infected=10).events())
    monkeypatch.setattr(hidden, "CROWDED_WORK", np.inf)
    exact = estimate_rates(counts, "sir")
    monkeypatch.setattr(hidden, "CROWDED_WORK", 0)
    rough = estimate_rates(counts, "sir")
    assert not exact.warnings
    assert "approximate" in rough.warnings[0]
    assert (abs(rough.table["mean"] - exact.table["mean"]) < 0.1 * exact.table["se"]).all()


def test_counts_too_far_apart_say_that_they_cannot_tell():
    counts = {"day": 50 * np.arange(8), "I": [12, 10, 13, 9, 12, 11, 13, 10]}
    assert "do not pin beta down" in estimate_rates(counts, "sis", population=20).warnings[0]


@pytest.mark.parametrize("complete", [True, False])
def test_a_rate_with_no_events_has_only_an_upper_bound(complete):
    path = {"day": [0, 1, 2], "S": [5, 5, 5], "I": [2, 1, 1], "R": [0, 1, 1]}
    found = estimate_rates(path, "sir", complete=complete).parameters
    assert found["beta"].mean == found["beta"].low == 0 < found["beta"].high
    assert found["gamma"].mean > 0
    assert "r0" not in found


def test_a_file_gives_what_its_frame_gives(tmp_path):
    counts = every(0.5, simulate("sir", 40, 10).events())
    saved = counts[::-1].rename(columns=str.lower)
    saved.to_csv(tmp_path / "counts.csv", sep=";", decimal=",", encoding="utf-16")
    assert estimate_rates(tmp_path / "counts.csv", "sir") == estimate_rates(counts, "sir")


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        ({"I": [1, -2, 1]}, {}, "row 1 .* negative"),
        ({"I": [1, None, 1]}, {}, "row 1 .* empty"),
        ({"I": ["a", "b", "c"]}, {}, "not a table of numbers"),
        ({"day": [0, 1, 1]}, {}, "given twice"),
        ({"S": [9, 7, 8], "I": [1, 2, 1]}, {}, '"S" rises'),
        ({"I": [1, 0, 1]}, {}, "nobody was infectious"),
        ({}, {"complete": True}, "not complete"),
        ({}, {"population": 8}, "do not add up"),
        ({}, {"population": None}, "population is not known"),
        ({"S": [9, 9, 9], "I": [0, 0, 0]}, {}, "never seen together"),
    ],
)
def test_bad_observations_are_refused(columns, options, words):
    frame = pd.DataFrame({"day": [0, 1, 2], "S": [9, 7, 6], "I": [1, 3, 3]} | columns)
    with pytest.raises(InputError, match=words):
        estimate_rates(frame, "sir", **{"population": 10} | options)


def test_columns_that_are_not_read_are_named(tmp_path):
    frame = pd.DataFrame({"Day": [0, 2, 4], "i": [2, 3, 2], "deaths": [0, 0, 1]})
    frame.to_csv(tmp_path / "seen.csv", index=False)
    found = [estimate_rates(d, "sis", population=9) for d in (frame, tmp_path / "seen.csv")]
    assert found[0] == found[1]
    assert 'Left out: "deaths"' in found[0].warnings[0]
