import numpy as np

from occupancy.engines.estimates import Estimate, widened_for_skew


def test_widening_for_skew_brings_the_cover_of_few_skewed_runs_back_toward_95_percent():
    trials = np.random.default_rng(1).gamma(2, size=(2000, 20))
    plain, widened = [], []
    for runs in trials:
        estimate = Estimate.mean(runs)
        [student] = estimate.figures()
        wide = widened_for_skew(student, estimate)
        assert wide.low <= student.low and wide.high >= student.high
        plain.append(student.low <= 2 <= student.high)
        widened.append(wide.low <= 2 <= wide.high)
    error = (0.95 * 0.05 / len(trials)) ** 0.5
    assert np.mean(plain) < np.mean(widened)
    assert abs(np.mean(widened) - 0.95) < 3 * error
