"""Averages the days of a table with hours across the page, where it is too long to unfold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from occupancy.files.door_counts.doors import read_counts
from occupancy.files.door_counts.meaning import COUNTS
from occupancy.files.door_counts.stamps import chosen_day, read_stamps
from occupancy.files.tables import Table
from occupancy.files.tables.times import DAY
from occupancy.model.arrivals import DoorCounts

MOST_UNFOLDED = 1_000_000


class Averaged(NamedTuple):
    """A row for each door, or with `day`, for each door on that day and on those beside it."""

    table: Table
    days: int


def averaged(table: Table, hours: list[str], keys: DoorCounts, said: list[str]) -> Averaged | None:
    """Only plain counts, with a row for each door and date, have the same mean day afterwards."""
    rest = [column for column in table.columns if column not in hours]
    if len(table) * len(hours) <= MOST_UNFOLDED or keys.holds not in (None, COUNTS):
        return None
    if not any(table.holds_times(column) or table.is_numeric(column) for column in rest):
        return None
    rows = replace(table, columns=tuple(rest), cells=np.column_stack([*map(table.text, rest)]))
    rows, stamps = read_stamps(rows, replace(keys, time=None), (), said)
    if stamps.days != "dates" or not stamps.whole_days or not np.isnan(stamps.length).all():
        return None
    labels = [column for column in rows.columns if column not in stamps.columns]
    dates, day = stamps.wall // DAY, 0.0
    later = np.zeros(len(rows))
    if keys.day is not None:
        day, again = chosen_day(rows, keys, stamps)
        later = (dates - day + 1) % again - 1 if again else dates - day
    frame = pd.DataFrame(
        {n: pd.factorize(rows.text(c))[0] for n, c in enumerate(labels)} | {"": later}
    )
    group = frame.groupby(list(frame), sort=False).ngroup().to_numpy()
    if pd.Series(group + 1j * dates).duplicated().any() or not (later == 0).any():
        return None
    remarks: list[str] = []
    means, falls, before = [], np.zeros(len(rows)), np.full(len(rows), np.nan)
    for column in hours:
        counts = read_counts(table, column, keys.decimal, remarks)
        means.append(pd.Series(counts).groupby(group).mean().map(repr))
        if (blank := np.isnan(counts)).any():
            remarks.append(f'Empty counts at "{column}" ({blank.sum():,}) were left out.')
        falls, before = falls + (counts < before), counts
    # A running total falls once a day at most.
    if not keys.holds and falls.mean() <= min(1, (len(hours) - 1) / 4):
        return None
    said += remarks
    first = np.unique(group, return_index=True)[1]
    written = (day + later[first]).astype("datetime64[D]").astype(str)
    cells = np.array([written, *(rows.text(c)[first] for c in labels), *means], dtype=object).T
    short = replace(table, columns=(stamps.columns[0], *labels, *hours), cells=cells)
    short = replace(short, lines=table.lines[first]).where(np.abs(later[first]) <= 1)
    return Averaged(short, int(np.bincount(group[later == 0]).max()))
