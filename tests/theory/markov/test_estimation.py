import numpy as np
import pandas as pd
import pytest
from scipy import linalg, optimize

from occupancy import InputError, JumpProcess, MarkovChain

RATES = {"a": {"b": 0.6, "c": 0.2}, "b": {"a": 0.3, "c": 0.5}, "c": {"a": 0.4}}
TRUTH, START = JumpProcess(RATES), {"a": 0.2, "c": 0.8}


def assert_finds_the_truth(found):
    for (start, end), row in found.estimates.iterrows():
        assert row["se"] < 0.1
        assert row["mean"] == pytest.approx(RATES[start].get(end, 0), abs=4 * row["se"])
        assert found.generator().loc[start, end] == row["mean"]
    assert {(a, b) for a, row in RATES.items() for b in row} <= set(found.estimates.index)


def test_a_path_by_hand_gives_jumps_over_time():
    stays = [("a", 0, 2), ("b", 2, 3), ("a", 3, 4), ("a", 4, 6), ("b", 6, 7), ("c", 7, 9)]
    path = pd.DataFrame(stays, columns=["state", "start", "end"])
    found = JumpProcess.from_paths([path[::-1], path[:1]])
    assert found.estimates["mean"].to_dict() == {
        ("a", "b"): 2 / 7,
        ("b", "a"): 0.5,
        ("b", "c"): 0.5,
    }
    assert found.estimates["se"]["a", "b"] == pytest.approx(2**0.5 / 7)
    assert found.warnings == ('No jump from "c" is seen, so none has a rate.',)


def test_many_short_paths_give_the_generator():
    assert_finds_the_truth(JumpProcess.from_paths(TRUTH.paths(START, 2, 2000)))


@pytest.mark.parametrize(
    "options",
    [{}, {"method": "stochastic-em"}, {"bridges": "rejection"}],
    ids=["exact", "uniformisation", "rejection"],
)
def test_snapshots_give_the_peak_of_the_likelihood(options):
    seen = TRUTH.snapshots(START, np.arange(0, 5, 0.5), 400)
    found = JumpProcess.from_snapshots(seen, **options)
    assert_finds_the_truth(found)

    pairs = pd.crosstab(seen["state"], seen.groupby("path")["state"].shift(-1)).to_numpy()
    apart = ~np.eye(3, dtype=bool)

    def misfit(rates):
        generator = np.zeros((3, 3))
        generator[apart] = rates
        return -(pairs * np.log(linalg.expm((generator - np.diag(generator.sum(1))) / 2))).sum()

    best = optimize.minimize(misfit, np.full(6, 0.4), bounds=[(1e-9, 5)] * 6).x
    # Stochastic EM wanders about the peak, by less than the smallest standard error.
    wander = found.estimates["se"].min() if options else 1e-3
    assert found.generator().to_numpy()[apart] == pytest.approx(best, abs=wander)


def test_paths_start_by_the_given_chances_and_are_seen_where_the_law_says():
    count = 4000
    shares = pd.crosstab(*TRUTH.snapshots(START, [0, 1.5], count)[["time", "state"]].T.to_numpy())
    steps = MarkovChain(np.eye(2))
    ones = np.mean([steps.path({0: 0.1, 1: 0.9}, 0, seed)["state"][0] for seed in range(200)])
    assert ones == pytest.approx(0.9, abs=4 * (0.09 / 200) ** 0.5)
    for time in (0, 1.5):
        law = np.array([0.2, 0, 0.8]) @ linalg.expm(TRUTH.generator().to_numpy() * time)
        assert (abs(shares.loc[time] / count - law) <= 4 * np.sqrt(law * (1 - law) / count)).all()


def test_states_may_be_tuples_and_rare_snapshots_are_doubted():
    quick = JumpProcess({(0, 0): {(0, 1): 50}, (0, 1): {(0, 0): 5}})
    assert JumpProcess.from_paths(quick.path((0, 0), 9)).states == quick.states
    found = JumpProcess.from_snapshots(quick.snapshots((0, 0), range(300)))
    assert found.states == quick.states
    assert found.warnings


STAYS = {"state": ["a", "b"], "start": [0, 1], "end": [1, 2]}


@pytest.mark.parametrize(
    ("method", "table", "words"),
    [
        ("from_paths", STAYS | {"start": [0, 1.5]}, "row 0.*does not start when"),
        ("from_paths", STAYS | {"end": [1, 0]}, "row 1.*ends before"),
        ("from_paths", STAYS | {"state": ["a", None]}, "row 1.*empty"),
        ("from_paths", STAYS | {"start": [1, 1]}, "no time is ever spent"),
        ("from_paths", STAYS | {"end": ["1", "2"]}, "plain numbers"),
        ("from_paths", "stays.csv", "not a table"),
        ("from_paths", [], "not a table"),
        ("from_snapshots", STAYS, 'no column "time"'),
        ("from_snapshots", {"state": ["a", "b"], "time": [1, 1]}, "twice"),
        ("from_snapshots", {"state": ["a", "a"], "time": [1, 2]}, "two states"),
        ("from_snapshots", {"state": range(300), "time": range(300)}, "limits are 200"),
    ],
)
def test_refusals(method, table, words):
    with pytest.raises(InputError, match=words):
        getattr(JumpProcess, method)(table)
