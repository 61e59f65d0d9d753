"""From a movement log to a scenario, and how well that scenario gives the log back."""

import copy
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from occupancy.errors import InputError, Place
from occupancy.files.movement_logs import LogFormat, LogSource, read_log
from occupancy.files.output import write_new
from occupancy.files.results import Document, document
from occupancy.files.scenarios import load
from occupancy.inference.movement.comparison import compare_with_log
from occupancy.inference.movement.fitted import Movement, fit_stays
from occupancy.inference.movement.scenario_data import scenario_data
from occupancy.inference.movement.scenario_text import scenario_text
from occupancy.inference.movement.schedule import fit_schedule
from occupancy.inference.movement.snapshots import find_snapshots, fit_snapshots
from occupancy.inference.movement.stays import CUT, find_stays
from occupancy.model import units
from occupancy.model.figure import Figure
from occupancy.model.frames import figure_table
from occupancy.model.layout import OUTSIDE
from occupancy.model.node import Node
from occupancy.model.scenario import Scenario, read_seed
from occupancy.theory.markov import em
from occupancy.workers import Progress

if TYPE_CHECKING:
    from occupancy.theory.markov.process import JumpProcess


@dataclass(frozen=True, eq=False)
class Calibration:
    """What `calibrate` gives. `scenario` is ready for `simulate`, and `save` writes its file."""

    scenario: Scenario
    people: int
    metrics: dict[str, Figure | None]
    warnings: tuple[str, ...]
    _data: dict[str, Any] = field(repr=False)
    _document: Document = field(repr=False)

    @property
    def table(self) -> pd.DataFrame:
        """The metrics, one to a row."""
        return figure_table(self.metrics)

    @property
    def rates(self) -> pd.DataFrame:
        """Moves per minute, by the room they are `from` and the place they go `to`."""
        rows = [
            {"from": origin, "to": target, **figure}
            for origin, row in self._document["rates"].items()
            for target, figure in row.items()
        ]
        columns = ["from", "to", "mean", "se", "low", "high"]
        return pd.DataFrame(rows, columns=columns).set_index(["from", "to"])

    @property
    def rooms(self) -> pd.DataFrame:
        """For each room, the stays seen and the law that was chosen for them."""
        return pd.DataFrame.from_dict(self._document["rooms"], orient="index").rename_axis("room")

    @property
    def process(self) -> "JumpProcess":
        """The rates as a jump process in minutes, which ends in "outside" if anyone leaves."""
        from occupancy.theory.markov.process import JumpProcess

        rates = {room: self._document["rates"].get(room, {}) for room in self._document["rooms"]}
        return JumpProcess({a: {b: f["mean"] for b, f in row.items()} for a, row in rates.items()})

    def save(self, path: str | PathLike[str], *, force: bool = False) -> None:
        """Write the scenario file. One that exists is replaced only with `force`."""
        if Path(path).resolve() == Path(self._document["log"]).resolve():
            raise InputError("this is the log itself.", "Choose another name.", Place(str(path)))
        write_new({Path(path): scenario_text(self._data, self.warnings)}, force=force)

    def to_dict(self) -> Document:
        return copy.deepcopy(self._document)

    def _repr_html_(self) -> str:
        return self.rooms.to_html() + self.rates.to_html(max_rows=40)


def calibrate(
    log: LogSource,
    *,
    person: str | None = None,
    time: str | None = None,
    room: str | None = None,
    end: str | None = None,
    duration: str | None = None,
    outside: str | None = None,
    gap: str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    unit: str | None = None,
    zone: str | None = None,
    ignore: str | None = None,
    snapshots: bool = False,
    method: str | None = None,
    bridges: str | None = None,
    seed: int = 1,
    progress: Progress | None = None,
) -> Calibration:
    """Fit arrivals, routing and stays to a table file or a data frame.

    The arguments are the flags of `occupancy calibrate`. Columns that are not named are guessed.
    """
    given = LogFormat(
        person, time, room, end, duration, outside, dates, decimal, unit, zone, ignore
    )
    silence = None if gap is None else units.duration(Node.of_flag("gap", gap))
    seed = read_seed(Node.of_flag("seed", seed))
    method, bridges = _method(snapshots, method, bridges)
    if snapshots and (end or duration):
        raise InputError("snapshots have no end or duration.", "Leave out --snapshots.")
    warnings: list[str] = []
    rows = read_log(log, given, warnings, silence)
    interval = None
    if snapshots:
        seen = find_snapshots(rows, silence, warnings)
        rates = em.best_rates(seen.intervals, bridges, seed, progress, warnings)
        movement, interval = fit_snapshots(rows, seen, rates, warnings), seen.interval
    else:
        movement = fit_stays(rows, find_stays(rows, silence, warnings), warnings)
    schedule = fit_schedule(movement, warnings)
    name = "Fitted to a log" if isinstance(log, pd.DataFrame) else Path(log).stem
    data = scenario_data(name, movement, schedule, warnings)
    scenario = load(data)
    people = len(np.unique(rows.person[rows.room >= 0]))
    metrics = {"mean_stay_minutes": movement.mean_stay}
    settings = {"gap": gap, "snapshots": snapshots, "method": method, "bridges": bridges}
    result = document(
        "calibrate",
        log=rows.source,
        settings=asdict(given) | rows.columns | settings,
        seed=seed,
        reading=rows.reading,
        people=people,
        visits=len(movement.present),
        cut_off=int((movement.stays.then == CUT).sum()),
        metrics=metrics,
        rates=_named_rates(movement),
        rooms=_rooms(movement),
        comparison=compare_with_log(scenario, movement, schedule, interval, seed),
        warnings=warnings,
    )
    return Calibration(scenario, people, metrics, tuple(warnings), data, result)


def _method(
    snapshots: bool, method: str | None, bridges: str | None
) -> tuple[str | None, str | None]:
    way = em.way_to_draw(method, bridges)
    if not snapshots and (method or bridges):
        raise InputError("--method and --bridges are for snapshots.", "Add --snapshots.")
    return ("stochastic-em" if way else "em" if snapshots else None), way


def _named_rates(movement: Movement) -> dict[str, dict[str, Figure]]:
    places = (*movement.stays.rooms, OUTSIDE)
    rates: dict[str, dict[str, Figure]] = {}
    for (origin, target), figure in sorted(movement.rates.items()):
        rates.setdefault(places[origin], {})[places[target]] = figure
    return rates


def _rooms(movement: Movement) -> dict[str, dict[str, Any]]:
    counts = np.bincount(movement.stays.room, minlength=len(movement.stays.rooms)).tolist()
    return {
        room: {
            "stays": count,
            "law": law.shape.name.lower(),
            "mean_minutes": law.mean,
            "sd_minutes": law.sd,
        }
        for room, count, law in zip(movement.stays.rooms, counts, movement.laws, strict=True)
    }
