"""Standard errors that treat days, and not visits, as independent."""

import numpy as np
from scipy import sparse
from scipy.special import stdtrit

from occupancy.inference.movement.stays import CUT, Stays
from occupancy.inference.movement.survival import survival
from occupancy.model.figure import CONFIDENCE, Figure
from occupancy.model.units import DAY, HOUR

# A longer log is cut into this many runs of days, which bounds the work.
MOST_BLOCKS = 30
# The day that has more than this share of the visits leaves too few to set it against.
LARGEST_SHARE = 0.8


def day_of_visits(stays: Stays) -> np.ndarray | None:
    return day_of(stays.by_clock[0][stays.first])


def day_of(starts: np.ndarray) -> np.ndarray | None:
    """A number for the day of each time, if there are several. Days part at the quietest hour."""
    by_hour = np.bincount((starts % DAY // HOUR).astype(int), minlength=24)
    quiet = (np.roll(by_hour, -1) + by_hour + np.roll(by_hour, 1)).argmin() * HOUR
    days, day = np.unique((starts - quiet) // DAY, return_inverse=True)
    if np.ptp(starts) < DAY / 2 or np.bincount(day).max() > LARGEST_SHARE * len(day):
        return None
    return day * min(len(days), MOST_BLOCKS) // len(days)


def mean_stay_error(stays: Stays, day: np.ndarray) -> float:
    """The jackknife: how far the mean moves when each day is left out."""
    lengths, cut = stays.visit_lengths, stays.visit_cut
    means = [survival(lengths[day != d], cut[day != d]).mean().mean for d in range(day.max() + 1)]
    return float(np.sqrt(day.max() * np.var(means)))


def rate_errors(
    stays: Stays, day: np.ndarray, pairs: list[tuple[int, int]], rates: np.ndarray
) -> np.ndarray:
    """For ratios of jumps to time, from how far each day's jumps are from those expected."""
    days, size, done = day.max() + 1, len(stays.rooms) + 1, stays.then != CUT
    of_stay = day[np.cumsum(stays.first) - 1]
    origins, targets = np.array(pairs).T
    kinds = (stays.room * size + stays.then % size)[done]
    by_kind = sparse.csr_array((np.ones(len(kinds)), (of_stay[done], kinds)), (days, size * size))
    jumps = by_kind[:, origins * size + targets].toarray()
    minutes = np.bincount(of_stay * size + stays.room, stays.lengths, days * size)
    minutes = minutes.reshape(days, size)[:, origins]
    squares = ((jumps - rates * minutes) ** 2).sum(axis=0)
    return np.sqrt(squares * days / (days - 1)) / minutes.sum(axis=0)


def error_from(shifts: np.ndarray) -> np.ndarray:
    """`shifts` has a row for each day: how far that day moves each estimate."""
    return np.sqrt(len(shifts) * np.var(shifts, axis=0, ddof=1))


def widened(figure: Figure, se: float, days: int) -> Figure:
    """A few days can agree by chance, so the error is never less than that between visits."""
    if figure.se is None or figure.low is None or figure.high is None:
        return figure
    reach = float(stdtrit(days - 1, (1 + CONFIDENCE) / 2)) * se
    low, high = (
        max(0.0, min(figure.low, figure.mean - reach)),
        max(figure.high, figure.mean + reach),
    )
    return Figure(figure.mean, max(figure.se, se), low, high)
