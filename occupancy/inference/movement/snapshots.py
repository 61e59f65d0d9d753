"""Estimates movement from snapshots, between which moves and whole visits go unseen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

from occupancy.errors import InputError, Place
from occupancy.files.movement_logs import OUT, Log
from occupancy.inference.movement import between_days
from occupancy.inference.movement.fitted import Movement
from occupancy.inference.movement.stays import INSTANT, Pieces, Stays, chained
from occupancy.model.figure import Figure
from occupancy.model.laws import Law, Shape
from occupancy.theory.markov import em
from occupancy.theory.markov.structure import steps_from

USUAL_GAP_IN_INTERVALS = 20


class Snapshots(NamedTuple):
    """`stays` lets each snapshot stand for the time up to the next."""

    intervals: em.Intervals
    stays: Stays
    interval: float
    # The same intervals, if they fall on several days.
    by_day: list[em.Intervals]


def find_snapshots(log: Log, gap: float | None, warnings: list[str]) -> Snapshots:
    if not np.isnan(log.end).all():
        warnings.append(
            "The log says when stays end, and snapshots do not use that, so the rates may be far "
            "off. Leave out --snapshots."
        )
    log = _one_row_at_a_time(log, warnings)
    log = log.with_rooms_of(log.room != OUT, warnings)
    silence, inside = log.silence, log.room != OUT
    final = np.isnan(silence)
    if final.all():
        raise InputError(
            f'nobody in "{log.columns["person"]}" is seen at two times in "{log.columns["time"]}".',
            "Give a row for each person at each snapshot, or name the columns with --person and "
            "--time.",
            Place(log.source),
        )
    interval, longest = np.quantile(silence[~final], [0.5, 0.95], method="lower").tolist()
    silent = silence > (USUAL_GAP_IN_INTERVALS * longest if gap is None else gap) + INSTANT
    if gap is None and (silent & inside).any():
        warnings.append(
            f"Silences of over {USUAL_GAP_IN_INTERVALS * longest:g} min "
            f"({(silent & inside).sum():,}) ended a visit. --gap changes that."
        )
    # Whoever is missing from the snapshot that should come next has left.
    cut = final & (log.last_time - log.start < longest - INSTANT)
    then = np.where(final | silent, OUT, np.roll(log.room, -1))
    length = np.where(final | silent, interval, silence)
    rows = np.flatnonzero(inside)
    pieces = Pieces(rows, log.start[rows], (log.start + length * ~cut)[rows])
    stays = chained(log, pieces, then[rows] == OUT, cut[rows])
    size, used = len(log.rooms) + 1, inside & ~cut
    seen = (log.room[used], then[used] % size, length[used])
    intervals = em.Intervals(*seen, size)
    _check_size(log, len(intervals.kinds))
    day = between_days.day_of((log.start + log.shift)[used])
    days = [] if day is None else [day == number for number in range(day.max() + 1)]
    by_day = [em.Intervals(seen[0][on], seen[1][on], seen[2][on], size) for on in days]
    return Snapshots(intervals, stays, interval, by_day)


def _one_row_at_a_time(log: Log, warnings: list[str]) -> Log:
    kept = log.silence != 0
    if (clashes := ~kept & (log.room != np.roll(log.room, -1))).any():
        warnings.append(
            f"Where someone is in two rooms at once ({clashes.sum():,} times), "
            "the later row was used."
        )
    start = log.start[kept]
    return replace(
        log,
        person=log.person[kept],
        room=log.room[kept],
        start=start,
        end=np.full(len(start), np.nan),
        shift=log.shift[kept],
    )


def _check_size(log: Log, kinds: int) -> None:
    if not kinds:
        raise InputError(
            "nobody moves or leaves from one snapshot to the next, so there are no rates to find.",
            "Give snapshots over a longer time, or name the column of rooms with --room.",
            Place(log.source),
        )
    if len(log.rooms) > em.MAX_STATES or kinds > em.MAX_KINDS:
        raise InputError(
            f"the snapshots show {len(log.rooms):,} rooms and {kinds:,} kinds of move; "
            f"the limits are {em.MAX_STATES} and {em.MAX_KINDS:,}.",
            "Join small rooms into zones. If snapshots are frequent, leave out --snapshots.",
            Place(log.source),
        )


def fit_snapshots(log: Log, seen: Snapshots, rates: np.ndarray, warnings: list[str]) -> Movement:
    """The movement that goes with the rates which EM found."""
    data, stays = seen.intervals, seen.stays
    totals = data.expected(rates)[0]
    free = totals.jumps > em.FEWEST_JUMPS
    covariance = em.covariance(data, rates, free)
    origin, target = data.origin[free], data.target[free]
    generator = data.generator(rates * free)[:OUT, :OUT]
    leaving = -generator.diagonal()
    warnings += em.doubts(stays.rooms, leaving * seen.interval, covariance)
    present = stays.start[stays.first] < log.start.min() + seen.interval / 2
    first_seen = np.bincount(stays.room[stays.first][~present], minlength=len(stays.rooms))
    entries = _entries(generator, first_seen, seen.interval)
    figures = list(map(Figure.positive, rates[free], np.sqrt(covariance.diagonal())))
    # How far each day pulls the rates.
    shifts = np.array([data.score(rates, day)[free] @ covariance for day in seen.by_day])
    if len(shifts):
        errors = zip(figures, between_days.error_from(shifts).tolist(), strict=True)
        figures = [between_days.widened(figure, se, len(shifts)) for figure, se in errors]
    # A room that nobody was seen to leave holds people at least as long as they were watched.
    means = np.divide(1, leaving, totals.time[:OUT].clip(seen.interval), where=leaving > 0)
    return Movement(
        stays,
        sparse.csr_array((totals.jumps[free], (origin, target)), shape=(data.size, data.size)),
        dict(zip(zip(origin.tolist(), target.tolist(), strict=True), figures, strict=True)),
        [Law(Shape.EXPONENTIAL, (mean,)) for mean in means.tolist()],
        entries,
        present,
        _mean_stay(generator, entries, (origin, target), covariance, shifts, stays),
    )


def _entries(generator: np.ndarray, first_seen: np.ndarray, interval: float) -> np.ndarray:
    """The arrivals by room, short visits included, that would be first seen where they were."""
    size = len(generator)
    block = np.block([[generator * interval, np.eye(size)], [np.zeros((size, 2 * size))]])
    # From each entrance, where someone who came during an interval is at its end.
    whereabouts = linalg.expm(block)[:size, size:]
    weights = 1 / np.sqrt(first_seen + 1)
    entries = optimize.nnls((whereabouts * weights).T, first_seen * weights)[0]
    entries[entries < em.FEWEST_JUMPS] = 0
    return entries * first_seen.sum() / max((entries @ whereabouts).sum(), em.TINY)


def _mean_stay(
    generator: np.ndarray,
    entries: np.ndarray,
    kinds: tuple[np.ndarray, np.ndarray],
    covariance: np.ndarray,
    shifts: np.ndarray,
    stays: Stays,
) -> Figure | None:
    """The mean time to leave under the fitted rates, with its error by the delta method."""
    if not entries.any():
        entries = np.bincount(stays.room[stays.first], minlength=len(generator))
    # Rooms from which nobody was seen to leave would make the mean infinite.
    ways_out = -generator.sum(axis=1) > 1e-12 * abs(generator).max()
    sure = np.isfinite(steps_from(sparse.csr_array(generator.T), np.flatnonzero(ways_out)))
    if not sure.any():
        return None
    inverse = np.zeros_like(generator)
    inverse[np.ix_(sure, sure)] = np.linalg.inv(-generator[np.ix_(sure, sure)])
    shares = entries * sure / max(entries @ sure, em.TINY)
    remaining, spent = np.append(inverse.sum(axis=1), 0), shares @ inverse
    mean, (origin, target) = spent.sum(), kinds
    slope = spent[origin] * (remaining[target] - remaining[origin])
    from_entrances = shares @ (remaining[:OUT] - mean) ** 2 / entries.sum()
    figure = Figure.positive(mean, np.sqrt(slope @ covariance @ slope + from_entrances))
    if not len(shifts):
        return figure
    se = float(np.sqrt(between_days.error_from(shifts @ slope) ** 2 + from_entrances))
    return between_days.widened(figure, se, len(shifts))
