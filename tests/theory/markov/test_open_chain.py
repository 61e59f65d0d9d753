import networkx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from occupancy import Figure, InputError, OpenChain, chain_of, simulate
from occupancy.theory.markov.arrival_laws import Arrivals, Slots
from tests.agreement import assert_agrees
from tests.theory.scenes import TWO_ROOMS, predicted, two_rooms

Q = np.array(TWO_ROOMS)
JOINT = pd.DataFrame({"a": [0, 0, 3, 1], "b": [0, 2, 3, 0]})


def test_any_joint_law_obeys_the_recursion_of_the_covariance():
    chain, mean, covariance = OpenChain(Q, JOINT, states="ab"), np.zeros(2), np.zeros((2, 2))
    for _ in range(7):
        moved = Q.T @ (covariance - np.diag(mean)) @ Q + np.diag(mean @ Q)
        mean, covariance = JOINT.mean().to_numpy() + mean @ Q, JOINT.cov(ddof=0).to_numpy() + moved
    assert chain.mean(7).to_numpy() == approx(mean)
    assert chain.covariance(7, lag=2).to_numpy() == approx(covariance @ Q @ Q)
    assert chain.outflow().sum() == approx(JOINT.mean().sum())


def test_cumulants_match_the_exact_law_of_the_count():
    arrivals, counts = stats.nbinom(2, 0.6), np.arange(80)
    step = stats.binom.pmf(counts, counts[:, None], 0.5) @ arrivals.pmf(counts - counts[:, None])
    law = stats.rv_discrete(values=(counts, np.linalg.matrix_power(step, 100)[0]))
    mean, variance, skew, kurtosis = law.stats(moments="mvsk")
    expected = [mean, variance, skew * variance**1.5, kurtosis * variance**2]
    assert OpenChain([[0.5]], [arrivals]).cumulants(4)[0].tolist() == approx(expected)


def test_runs_agree_with_the_moments():
    graph = networkx.from_numpy_array(Q, create_using=networkx.DiGraph, nodelist=["a", "b"])
    chain = OpenChain(graph, {"a": [0.5, 0, 0, 0.5], "b": 0.7})
    last = chain.simulate(10, runs=20_000, seed=3).xs(10, level="step")
    apart = last - chain.mean(10)
    assert_agrees(Figure.of_runs(last.b), chain.mean(10)["b"])
    assert_agrees(Figure.of_runs(apart.a**2), chain.covariance(10).loc["a", "a"])
    assert_agrees(Figure.of_runs(apart.a * apart.b), chain.covariance(10).loc["a", "b"], noise=0.2)


def test_the_mean_field_is_that_of_the_same_chain_as_a_scenario():
    chain, scenario = OpenChain(Q, [0.45, 0.45]), predicted(two_rooms())
    field = chain.mean_field([0.05, 0.05], mixing=0.2)
    assert field.exposed.tolist() == approx(
        [room["mean_field_exposed"].mean for room in scenario.rooms.values()], rel=1e-5
    )
    assert field.exposed_outflow.sum() == approx(field.infections.sum())
    times = chain.infection_time_law([0.05, 0.05], 0.2)
    assert times.loc[1:5].tolist() == approx(
        scenario.infection_time_law.loc[1:5].tolist(), rel=1e-5
    )
    assert chain.stay_law().loc[1:3].tolist() == approx(stats.geom(0.05).pmf([1, 2, 3]))


@pytest.mark.parametrize(
    ("chances", "arrivals", "words"),
    [
        ([[0.1, 0.2]], {}, "not square"),
        ([[0.1, -0.2], [0, 0]], {}, '"a" to "b"'),
        ([[0.1, 0.2], [0.7, 0.7]], {}, '"b" sum to 1.4'),
        ([[0.1, 0.2], [0, 1]], {}, 'nobody in state "b"'),
        ([[0, 1], [1, 0]], {}, 'nobody in state "a"'),
        (Q, {"c": 1}, '"c", which is not a state'),
        (Q, {"b": -1}, 'arrivals in "b"'),
        (Q, {"b": [0.5, 0.1]}, 'arrivals in "b"'),
        (Q, {"b": stats.norm()}, 'arrivals in "b"'),
        (Q, pd.DataFrame({"b": [0.5]}), 'head counts in "b"'),
        (Q, 3, "each of the 2 states"),
    ],
)
def test_bad_input_names_the_state(chances, arrivals, words):
    with pytest.raises(InputError, match=words):
        OpenChain(chances, arrivals, states=["a", "b"])


def test_a_chain_can_be_made_again_from_its_matrix_and_arrivals():
    chain = OpenChain([[0.5, 0.2], [0.1, 0.6]], {"b": [0.5, 0, 0.5], "a": 0.3}, ["a", "b"])
    again = OpenChain(chain.chances, chain.arrivals, ["b", "a"])
    assert chain.matrix.toarray().tolist() == [[0.5, 0.2], [0.1, 0.6]]
    assert again.arrivals.mean.to_dict() == again.arrivals.variance.to_dict() == {"a": 0.3, "b": 1}
    assert again.cumulants()[["a", "b"]].to_numpy() == pytest.approx(chain.cumulants().to_numpy())


def test_the_generating_function_follows_the_recursion_of_the_cumulants():
    chances, exponents = np.array([[0.5, 0.2], [0.1, 0.6]]), np.array([0.4, -1.0])
    chain = OpenChain(chances, [stats.binom(3, 0.4), 0.7])
    later, total = exponents, 0.0
    for steps in range(1, 200):
        total += 3 * np.log(0.6 + 0.4 * np.exp(later[0])) + 0.7 * np.expm1(later[1])
        later = np.log(1 - chances.sum(axis=1) + chances @ np.exp(later))
        if steps < 4:
            assert chain.mgf(exponents, steps) == pytest.approx(np.exp(total))
    assert chain.mgf({1: -1.0, 0: 0.4}, log=True) == pytest.approx(total)
    assert chain.mgf(0) == pytest.approx(1)
    assert chain.mgf(-np.inf, steps=1) == pytest.approx(0.6**3 * np.exp(-0.7))


def test_a_generating_function_that_may_be_infinite_is_refused():
    chain = OpenChain([[0.0]], [stats.nbinom(1, 0.5)])
    assert chain.mgf(0.2) == pytest.approx(0.5 / (1 - 0.5 * np.exp(0.2)))
    with pytest.raises(InputError, match="may be infinite"):
        chain.mgf(0.8)


def test_trials_that_choose_a_state_are_the_outcomes_that_they_list():
    chances = [[0.5, 0.2], [0.1, 0.6]]
    slots = OpenChain(chances, Arrivals((0, 1), (Slots(np.arange(2), np.array([0.25, 0.5]), 2),)))
    trial = np.array([[0, 0], [1, 0], [0, 1], [0, 1]])
    listed = OpenChain(chances, pd.DataFrame((trial[:, None] + trial).reshape(-1, 2)))
    for ask in (OpenChain.cumulants, OpenChain.covariance, lambda chain: chain.mgf([0.3, -0.2])):
        assert np.array(ask(slots)) == pytest.approx(np.array(ask(listed)))
    drawn = slots.simulate(1, 4000)
    assert (abs(drawn.mean() - [0.5, 1]) < 4 * drawn.sem()).all()


def test_contagion_gives_what_the_agents_of_the_same_rooms_do():
    healthy, sick = (chain_of("two-rooms", group=g).open_chain() for g in ("healthy", "contagious"))
    runs = healthy.simulate(700, 100, contagious=sick.arrivals, mixing=0.2)
    assert set(runs.columns.levels[0]) == set(healthy.mean_field(sick.arrivals, 0.2))
    late = runs.query("step > 200").groupby("run").mean()
    agents = simulate("two-rooms").metrics["infections_per_hour"]
    for column, per_step, se in (
        ("infections", agents.mean / 60, agents.se / 60),
        ("exposed_outflow", agents.mean / 60, agents.se / 60),
        ("healthy_outflow", 0.9 - agents.mean / 60, agents.se / 60),
        ("contagious", 2, 0),
    ):
        totals = late[column].sum(axis=1)
        assert totals.mean() == pytest.approx(per_step, abs=4 * np.hypot(totals.sem(), se))
