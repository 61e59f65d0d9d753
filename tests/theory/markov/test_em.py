import numpy as np
import pytest
from scipy import linalg, optimize

from occupancy.theory.markov import em

TRUTH = np.array([[-0.3, 0.2, 0.1], [0.15, -0.4, 0.25], [0.3, 0.1, -0.4]])
LENGTHS = (1.0, 2.5)


def quietly(done, total):
    pass


@pytest.fixture(scope="module")
def seen():
    """Starts, ends and lengths of intervals, drawn from the matrix exponential."""
    random = np.random.default_rng(5)
    starts, lengths = random.integers(3, size=1500), random.choice(LENGTHS, 1500)
    running = linalg.expm(TRUTH * lengths[:, None, None])[np.arange(1500), starts].cumsum(axis=1)
    return starts, (running < random.random((1500, 1))).sum(axis=1), lengths


@pytest.fixture(scope="module")
def data(seen):
    return em.Intervals(*seen, size=3)


@pytest.fixture(scope="module")
def exact(data):
    return em.exact_em(data, quietly)[0]


def log_likelihood(rates, data, seen):
    starts, ends, lengths = seen
    chances = {length: linalg.expm(data.generator(rates) * length) for length in LENGTHS}
    return sum(np.log(chances[t][starts, ends][lengths == t]).sum() for t in LENGTHS)


def test_em_finds_the_maximum_that_a_general_optimiser_does(seen, data, exact):
    found = optimize.minimize(lambda x: -log_likelihood(np.exp(x), data, seen), np.full(6, -1.0))
    assert exact == pytest.approx(np.exp(found.x), rel=1e-3)


def test_the_errors_are_the_curvature_of_the_likelihood(seen, data, exact):
    def at(step):
        return log_likelihood(exact + step, data, seen)

    steps = 1e-4 * np.eye(6)
    bends = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]
    expected = np.linalg.inv(-np.array(bends) / 4e-8)
    assert em.covariance(data, exact, np.ones(6, bool)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("bridges", ["uniformisation", "rejection"])
def test_stochastic_em_comes_well_within_the_error_of_exact_em(data, exact, bridges):
    errors = np.sqrt(em.covariance(data, exact, np.ones(6, bool)).diagonal())
    rates = em.stochastic_em(data, bridges, np.random.default_rng(1), quietly)
    assert (abs(rates - exact) < errors / 2).all()
