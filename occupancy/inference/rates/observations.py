"""Reads and checks the observed course of an epidemic."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from occupancy.epidemic.checks import count
from occupancy.epidemic.declaration import PopulationModel
from occupancy.epidemic.models import SIR
from occupancy.epidemic.system import System
from occupancy.errors import InputError, Place, listed

DAY = "day"


class Columns(NamedTuple):
    values: dict[str, np.ndarray]
    place: Callable[[int], Place]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Observations:
    """States by day. All rates of `system` are 1, so its flows are the exposures."""

    system: System
    days: np.ndarray
    states: np.ndarray
    warnings: tuple[str, ...]

    def exposures(self, states: np.ndarray) -> np.ndarray:
        return self.system.flows(states, 1.0)

    @property
    def fewest_jumps(self) -> np.ndarray:
        """The infections and recoveries that each interval must hold. In SIR it holds no more."""
        change = np.diff(self.states, axis=0)
        if self.system.model is SIR:
            return np.column_stack([-change[:, 0], change[:, 2]])
        return np.maximum(np.column_stack([change[:, 1], -change[:, 1]]), 0)


def observe(
    data: Any, model: PopulationModel, population: int | None, complete: bool
) -> Observations:
    wanted = (DAY, *model.compartments)
    read = _from_file if isinstance(data, str | Path) else _from_frame
    values, place, warnings = read(data, wanted)
    for name, column in values.items():
        sound = np.isfinite(column) & ((name == DAY) | ((column >= 0) & (column == column.round())))
        _require(
            sound, place, f'"{name}" is empty, negative or not a count.', "Mend or drop the row."
        )
    if missing := [name for name in (DAY, "I") if name not in values]:
        raise InputError(
            f"there is no column {listed(missing)}.", f"Name the columns {listed(wanted)}."
        )
    order = np.argsort(values[DAY], kind="stable")
    if len(order) < 2:
        raise InputError("there are fewer than two observations.", "Give more rows.")
    states, people = _states(values, model, population, complete, order)
    sound = (states >= 0).all(axis=1) & (states.sum(axis=1) == people)
    _require(
        sound, place, f"the counts do not add up to {people:,} people.", "Check the population."
    )
    system = System(model, people, 0, {"gamma": 1.0})
    seen = Observations(system, values[DAY][order], states[order], warnings)
    _check_steps(seen, lambda step: place(order[step + 1]), complete)
    return seen


def _from_file(path: str | Path, wanted: tuple[str, ...]) -> Columns:
    from occupancy.files.tables import read_table

    table = read_table(path)
    columns, warnings = _matched(table.columns, wanted)
    values = {name: table.numbers(column, counts=name != DAY) for name, column in columns.items()}
    return Columns(values, table.place, (*table.warnings, *warnings))


def _matched(headings: Iterable[Any], wanted: tuple[str, ...]) -> tuple[dict[str, Any], list[str]]:
    """The column of each name, in its own letter case or else any, and a word about the others."""
    headings = list(headings)
    columns = {
        name: name if name in alike else alike[0]
        for name in wanted
        if (alike := [heading for heading in headings if str(heading).lower() == name.lower()])
    }
    unused = [str(heading) for heading in headings if heading not in columns.values()]
    return columns, [f"Left out: {listed(unused)}. Only {listed(wanted)} are read."] * bool(unused)


def _from_frame(data: Any, wanted: tuple[str, ...]) -> Columns:
    import pandas as pd

    try:
        frame = pd.DataFrame(data)
        if DAY not in _matched(frame, wanted)[0]:
            frame = frame.reset_index()
        columns, warnings = _matched(frame, wanted)
        values = {name: frame[column].to_numpy() for name, column in columns.items()}
        if any(column.dtype.kind in "mM" or column.ndim > 1 for column in values.values()):
            raise ValueError("a column is repeated, or holds dates")
        values = {name: column.astype(float) for name, column in values.items()}
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the observations are not a table of numbers ({error}).",
            f"Give a data frame or a file with the columns {listed(wanted)}.",
        ) from error
    return Columns(values, lambda row: Place(f"row {row} (counting from 0)"), tuple(warnings))


def _states(
    values: dict[str, np.ndarray],
    model: PopulationModel,
    population: int | None,
    complete: bool,
    order: np.ndarray,
) -> tuple[np.ndarray, int]:
    """Fill in a compartment that the others, or the events, give away."""
    known = {name: values[name] for name in model.compartments if name in values}
    if population is not None:
        people = count("population", population, least=1)
    elif len(known) == len(model.compartments):
        people = int(sum(column[0] for column in known.values()))
    else:
        raise InputError(
            "the population is not known.",
            f"Give population, or all the columns {listed(model.compartments)}.",
        )
    if len(known) < len(model.compartments) - 1:
        if not complete:
            raise InputError(
                'counts of "I" alone do not fix the state of an SIR epidemic.',
                'Add a column "S" or "R", or fit the series with `occupancy fit`.',
            )
        falls = np.maximum(-np.diff(known["I"][order], prepend=0), 0)
        known["R"] = np.cumsum(falls)[np.argsort(order)]
    rest = people - sum(known.values())
    return np.column_stack([known.get(name, rest) for name in model.compartments]), people


def _check_steps(seen: Observations, place: Callable[[int], Place], complete: bool) -> None:
    jumps, other_model = seen.fewest_jumps, "Check the counts, or use another model."
    _require(
        (np.diff(seen.days) > 0) | complete, place, "this day is given twice.", "Keep one of them."
    )
    _require(jumps.min(axis=1) >= 0, place, '"S" rises or "R" falls.', other_model)
    _require(
        (seen.states[:-1, 1] > 0) | ~jumps.any(axis=1),
        place,
        "there are new cases although nobody was infectious.",
        other_model,
    )
    _require(
        (jumps.sum(axis=1) <= 1) | (not complete),
        place,
        "more than one person has moved since the row before, so the path is not complete.",
        "For counts seen at intervals, leave out complete=True.",
    )


def _require(sound: np.ndarray, place: Callable[[int], Place], cause: str, fix: str) -> None:
    if not sound.all():
        raise InputError(cause, fix, place(int(sound.argmin())))
