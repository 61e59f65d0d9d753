"""The rates of a jump process, from a table of whole paths or of snapshots."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from occupancy.errors import InputError, Place, listed
from occupancy.model.figure import Figure
from occupancy.theory.markov import em
from occupancy.workers import Progress

PATH, STATE = "path", "state"
# Of the span of the times: how far one stay's end may be from the start of the next.
ROUNDING = 1e-9


class Estimate(NamedTuple):
    states: pd.Index
    rates: sparse.csr_array
    table: pd.DataFrame
    warnings: tuple[str, ...]


class _Rows(NamedTuple):
    """Sorted by path and time."""

    states: pd.Index
    state: np.ndarray
    times: list[np.ndarray]
    goes_on: np.ndarray  # whether the next row is of the same path
    number: np.ndarray  # in the table as given

    def require(self, sound: np.ndarray, cause: str, fix: str) -> None:
        if not sound.all():
            raise InputError(cause, fix, _place(self.number[sound.argmin()]))


def from_paths(table: Any, states: Sequence[Hashable] | None) -> Estimate:
    """Jumps over time spent. The last stay of a path adds time, but no jump."""
    rows = _read(table, ("start", "end"), states)
    (start, end), size = rows.times, len(rows.states)
    rows.require(end >= start, "this stay ends before it starts.", "Mend its times.")
    rows.require(
        ~rows.goes_on | (abs(np.roll(start, -1) - end) <= ROUNDING * (end.max() - start.min())),
        "the next stay of this path does not start when this one ends.",
        f'Give each unbroken stretch its own value in a column "{PATH}".',
    )
    time, following = np.bincount(rows.state, end - start, size), np.roll(rows.state, -1)
    moved = rows.goes_on & (following != rows.state)
    rows.require(
        ~moved | (time[rows.state] > 0),
        "this state is left, but no time is ever spent in it.",
        "Give finer times, or drop its stays.",
    )
    kinds, jumps = np.unique((rows.state * size + following)[moved], return_counts=True)
    origin, target = np.divmod(kinds, size)
    rates, errors = jumps / time[origin], np.sqrt(jumps) / time[origin]
    return _estimate(rows.states, (origin, target), rates, errors, em.Totals(jumps, time), [])


def from_snapshots(
    table: Any,
    states: Sequence[Hashable] | None,
    bridges: str | None,
    seed: int,
    progress: Progress | None,
) -> Estimate:
    """By exact EM or, with a way to draw `bridges`, by stochastic EM."""
    rows = _read(table, ("time",), states)
    lengths, following = np.roll(rows.times[0], -1) - rows.times[0], np.roll(rows.state, -1)
    rows.require(
        ~rows.goes_on | (lengths > 0),
        "this path is seen twice at one time.",
        f'Keep one row, or tell the paths apart in a column "{PATH}".',
    )
    if not (rows.goes_on & (following != rows.state)).any():
        raise InputError("no path is seen in two states.", "Observe for longer.")
    ends = rows.state[rows.goes_on], following[rows.goes_on]
    data = em.Intervals(*ends, lengths[rows.goes_on], len(rows.states))
    if data.size > em.MAX_STATES or len(data.kinds) > em.MAX_KINDS:
        raise InputError(
            f"the snapshots have {data.size:,} states and {len(data.kinds):,} kinds of jump; "
            f"the limits are {em.MAX_STATES} and {em.MAX_KINDS:,}.",
            "Join states that are alike.",
        )
    warnings: list[str] = []
    rates = em.best_rates(data, bridges, seed, progress, warnings)
    totals = data.expected(rates)[0]
    free = totals.jumps > em.FEWEST_JUMPS
    errors = np.sqrt(em.covariance(data, rates, free).diagonal())
    kinds = data.origin[free], data.target[free]
    # Chance alone makes blurred snapshots look like slower jumps, so allow for the errors.
    leaving = np.bincount(kinds[0], rates[free] + 2 * np.nan_to_num(errors), data.size)
    warnings += em.doubts(rows.states, leaving * data.usual_length, errors)
    totals = totals._replace(jumps=totals.jumps[free])
    return _estimate(rows.states, kinds, rates[free], errors, totals, warnings)


def _estimate(
    states: pd.Index,
    kinds: tuple[np.ndarray, np.ndarray],
    rates: np.ndarray,
    errors: np.ndarray,
    totals: em.Totals,
    warnings: list[str],
) -> Estimate:
    origin, target = kinds
    table = pd.DataFrame(
        [Figure.positive(*each).to_dict() for each in zip(rates, errors, strict=True)],
        pd.MultiIndex.from_arrays([states[origin], states[target]], names=["from", "to"]),
        ["mean", "se", "low", "high"],
        float,
    ).assign(jumps=totals.jumps, time=totals.time[origin])
    if (never_left := np.setdiff1d(np.arange(len(states)), origin)).size:
        warnings.append(f"No jump from {listed(states[never_left])} is seen, so none has a rate.")
    matrix = sparse.csr_array((rates, kinds), shape=(len(states), len(states)))
    return Estimate(states, matrix, table, tuple(warnings))


def _read(table: Any, times: tuple[str, ...], states: Sequence[Hashable] | None) -> _Rows:
    frame = _as_frame(table, (STATE, *times))
    names = _names(frame[STATE], states)
    state, clocks = names.get_indexer(frame[STATE]), [_times(frame[name]) for name in times]
    path = pd.factorize(frame[PATH])[0] if PATH in frame else np.zeros(len(frame), int)
    if (wrong := (state < 0) | (path < 0) | ~np.isfinite(clocks).all(axis=0)).any():
        raise InputError(
            "a value is empty or infinite, or the state is not among `states`.",
            "Mend or drop the row.",
            _place(wrong.argmax()),
        )
    order = np.lexsort((*reversed(clocks), path))
    goes_on = np.append(np.diff(path[order]) == 0, False)
    return _Rows(names, state[order], [clock[order] for clock in clocks], goes_on, order)


def _as_frame(table: Any, columns: tuple[str, ...]) -> pd.DataFrame:
    fix = f'Give a data frame with the columns {listed(columns)} and, for several, "{PATH}".'
    try:
        if isinstance(table, list | tuple) and all(isinstance(t, pd.DataFrame) for t in table):
            if any(PATH in part for part in table):
                raise ValueError(f'a list holds one path in each frame, with no column "{PATH}"')
            table = pd.concat(part.assign(path=number) for number, part in enumerate(table))
        frame = pd.DataFrame(table)
        frame = frame.reset_index([name for name in (PATH, *columns) if name in frame.index.names])
    except (TypeError, ValueError) as error:
        raise InputError(f"this is not a table ({error}).", fix) from error
    if frame.empty or frame.columns.has_duplicates:
        raise InputError("the table is empty, or repeats a column.", fix)
    if missing := [name for name in columns if name not in frame]:
        raise InputError(f"there is no column {listed(missing)}.", fix)
    return frame


def _names(seen: pd.Series, states: Sequence[Hashable] | None) -> pd.Index:
    if states is None:
        states = seen.dropna().unique().tolist()
        with suppress(TypeError):  # States of mixed types stay in the order in which they come.
            states = sorted(seen.dropna().unique().tolist())
    names = pd.Index(list(states), tupleize_cols=False)
    if names.has_duplicates:
        raise InputError(f'two states are called "{names[names.duplicated()][0]}".', "Keep one.")
    return names


def _times(column: pd.Series) -> np.ndarray:
    if not pd.api.types.is_numeric_dtype(column):
        raise InputError(
            f'"{column.name}" does not hold plain numbers.',
            "Give times in the unit that the rates shall be per, such as hours since the start.",
        )
    return column.to_numpy(float, na_value=np.nan)


def _place(row: Any) -> Place:
    return Place(f"row {row} (counting from 0)")
