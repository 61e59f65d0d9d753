"""From a file of door counts to the rates of one day, and the words for how it was read."""

from pathlib import Path

import numpy as np
import pandas as pd

from occupancy.errors import InputError, listed
from occupancy.files.door_counts import doors, intervals
from occupancy.files.door_counts.hours import Hours
from occupancy.files.door_counts.intervals import Intervals
from occupancy.files.door_counts.mean_day import mean_day, steps_of
from occupancy.files.door_counts.meaning import PEOPLE, RUNNING_TOTAL, Meaning, Series, decide
from occupancy.files.door_counts.shape import tidy
from occupancy.files.door_counts.stamps import (
    Stamps,
    chosen_day,
    in_order,
    read_stamps,
    week_after_week,
)
from occupancy.files.door_counts.words import (
    KEEP,
    PARTY_WORDS,
    Counted,
    counted_by,
    has_word,
    rate_unit,
)
from occupancy.files.headings import DOOR_WORDS
from occupancy.files.tables import Table, read_table
from occupancy.files.tables.rows import labelled, matching_rows, without_refusals
from occupancy.files.tables.table import words_of
from occupancy.files.tables.times import DAY, MINUTE
from occupancy.model.arrivals import DoorCounts

PEOPLE_STEP = 15 * MINUTE
MOST_REMARKS = 12


def read_door_counts(
    path: str | Path, keys: DoorCounts, hours: Hours
) -> tuple[list[tuple[float, float]], list[str]]:
    """Sorted steps of (minutes since midnight, arrivals per minute), and what is to be said."""
    table = read_table(path)
    warnings = list(table.warnings)
    for label in keys.keep or ():
        if not labelled(table, [label]).any():
            raise InputError(f'no row has the label "{label}".', 'Correct "keep:".', table.place())
    said: list[str] = []
    table, days_averaged = tidy(matching_rows(table, keys.where or {}), keys, warnings, said)
    named = [column for names in keys.count or () for column in table.all_named(names)]
    picked = [table.named(name) for name in keys.where or {}]
    table = without_refusals(table, [*named, *picked], warnings, keys.keep or (), KEEP)
    labels = table.all_named(keys.door) if keys.door else ()
    table, stamps = read_stamps(table, keys, [*named, *labels], said)
    reader = _Reader(table, stamps, keys, hours, said, bool(days_averaged))
    if stamps.in_utc:
        reader.said.append('Times of day are in UTC ("zone:" gives the building\'s own).')
    meaning, found = reader.read([*stamps.columns, *picked], named)
    means = [mean_day(door, hours, PEOPLE in meaning.holds) for door in reader.chosen(found)]
    rates, days = sum(rates for rates, _ in means), [days for _, days in means]
    assert isinstance(rates, np.ndarray)
    reader.remark_on(rates, days, meaning)
    said = list(dict.fromkeys(reader.said))
    if len(said) > MOST_REMARKS:
        said[MOST_REMARKS:] = [f"There are {len(said) - MOST_REMARKS:,} more such remarks."]
    line = " ".join(
        [f"{table.source}: {meaning.sentence(rates.sum(), days_averaged or max(days))}", *said]
    )
    return steps_of(rates), [line, *warnings]


class _Reader:
    def __init__(
        self,
        table: Table,
        stamps: Stamps,
        keys: DoorCounts,
        hours: Hours,
        said: list[str],
        is_averaged: bool,
    ) -> None:
        self.table, self.stamps, self.keys, self.hours = table, stamps, keys, hours
        self.place, self.interval = table.place(), keys.interval and keys.interval * MINUTE
        self.said, self.is_averaged = said, is_averaged

    def read(self, taken: list[str], named: list[str]) -> tuple[Meaning, list[Intervals]]:
        table, keys = self.table, self.keys
        rest = [column for column in table.columns if column not in (*taken, *named)]
        counting = named or [
            c for c in rest if table.is_numeric(c) and counted_by(c) is not Counted.IDENTIFIER
        ]
        labels = []
        if counting and keys.holds != PEOPLE:
            labels = doors.label_columns(table, keys, self.stamps.wall, [*taken, *named])
        counts = doors.count_columns(table, keys, [*taken, *labels], self.said)
        wordy = [column for column in rest if column not in counts and not table.is_numeric(column)]
        kept = doors.inward_rows(table, wordy, counts, self.said) | labelled(table, keys.keep or ())
        if not kept.any():
            raise InputError(
                "no row counts arrivals.", f"Give counts of people coming in. {KEEP}", self.place
            )
        self.table, self.stamps = table.where(kept), self.stamps.only(kept)
        if self._has_row_for_each_person(labels, counts):
            return Meaning((PEOPLE,)), [self._people(counts)]
        found = self._series(labels, counts)
        meaning = decide(found, keys.holds, self.place, self.said, self.is_averaged)
        if self.stamps.whole_days and not meaning.days_in_row:
            meaning = Meaning(meaning.holds, 1, meaning.is_rate)
        pairs = zip(found, meaning.holds, strict=True)
        return meaning, [self._intervals(door, holds, meaning) for door, holds in pairs]

    def _has_row_for_each_person(self, labels: list[str], counts: list[str]) -> bool:
        if self.keys.holds:
            return self.keys.holds == PEOPLE
        if counts and all(has_word(column, PARTY_WORDS) for column in counts):
            return True
        first_door = doors.series_of(self.table, labels)[0] == 0
        times = np.unique(self.stamps.wall[first_door])
        gaps = np.diff(times)
        steady = (np.abs(np.diff(gaps)) <= 0.11 * gaps[1:]).sum()
        if not counts:
            is_doubtful = steady > len(gaps) / 3 and gaps.min() >= PEOPLE_STEP
            is_doubtful &= len(times) == len(self.table) and len(self.table.columns) == len(
                self.stamps.columns
            )
        elif len(gaps) < 2 or 2 * steady >= len(gaps) - 1 or not (times % (5 * MINUTE)).any():
            return False
        else:
            # Rows at odd moments are people, or the readings of a counter.
            kinds = {counted_by(column) for column in counts}
            values = np.nansum([self._counts(column) for column in counts], axis=0)
            if kinds <= {Counted.PEOPLE, Counted.INWARD} and np.median(values) == 1:
                return True
            is_coded = all(len(words_of(c)) == 1 and has_word(c, DOOR_WORDS) for c in counts)
            is_doubtful = not self.keys.count and (is_coded or kinds == {Counted.UNKNOWN})
        if is_doubtful:
            raise InputError(
                "each row may be one person, or else a count.",
                'Add "holds: people", or name the column of counts with "count:".',
                self.place,
            )
        return not counts

    def _people(self, counts: list[str]) -> Intervals:
        people = np.ones(len(self.table))
        if counts:
            people = np.nansum([self._counts(column) for column in counts], axis=0)
        stamps = self.stamps
        if stamps.whole_days:
            daily = intervals.from_people(stamps.wall, people, DAY, Hours())
            return intervals.over_opening_hours(daily, self.hours, self.place)
        stamps = in_order(stamps, np.zeros(len(people)), self.keys, self.hours, self.said)
        return intervals.from_people(stamps.wall, people, self.interval or PEOPLE_STEP, self.hours)

    def _counts(self, column: str) -> np.ndarray:
        values = doors.read_counts(self.table, column, self.keys.decimal, self.said)
        if np.isnan(values).all():
            raise InputError(f'the column "{column}" has no counts.', "Fill it in.", self.place)
        return values

    def _series(self, labels: list[str], counts: list[str]) -> list[Series]:
        door, names = doors.series_of(self.table, labels)
        stamps = in_order(
            week_after_week(self.stamps, door), door, self.keys, self.hours, self.said
        )
        by_door = np.split(np.argsort(door, kind="stable"), np.cumsum(np.bincount(door))[:-1])
        times, found = (stamps.wall, stamps.wall - stamps.offset, stamps.length), []
        for column in counts:
            values = self._counts(column)
            for name, rows in zip(names, by_door, strict=True):
                series = Series(f"{name} {column}".strip(), column, *times, values).only(rows)
                if not np.isnan(series.values).all():
                    found.append(self._cleaned(series, rows, len(counts) > 1))
        return self._without_sum(found) if labels and len(counts) == 1 else found

    def _cleaned(self, door: Series, rows: np.ndarray, shares_rows: bool) -> Series:
        blank = rows[np.isnan(door.values)]
        if self.stamps.days == "dates" and not self.stamps.offset[rows].any():
            door = intervals.with_clock_changes(door)
        door = intervals.each_time_once(door, self.keys.repeats, self.place, self.said)
        door = intervals.on_its_own_clock(door) if shares_rows else door
        if empty := np.isnan(door.values).sum():
            self.said.append(
                f'Empty counts of "{door.name}" ({empty:,}, from line '
                f"{self.table.lines[blank[0]]}) were left out."
            )
        return door

    def _without_sum(self, found: list[Series]) -> list[Series]:
        """A label such as "Building" may stand for the total of the others."""
        largest = max(found, key=lambda door: np.nansum(door.values))
        parts = [door for door in found if door is not largest]
        label = largest.name.removesuffix(largest.column)
        if len(parts) < 2 or counted_by(label) is Counted.DOOR or self.keys.door:
            return found
        rest = pd.concat(pd.Series(d.values, d.seconds) for d in parts).groupby(level=0).sum()
        if not doors.adds_up(largest.values, [rest.reindex(largest.seconds).to_numpy()]):
            return found
        self.said.append(
            f'"{label.strip()}" is the sum of the others, and was left out ("door:" keeps it).'
        )
        return parts

    def _intervals(self, door: Series, holds: str, meaning: Meaning) -> Intervals:
        if holds == RUNNING_TOTAL:
            found = intervals.from_readings(door, self.keys.largest, self.place, self.said)
            # A day's reading is taken at its close.
            found = found._replace(start=found.start + DAY * bool(meaning.days_in_row))
        else:
            at_end = self.stamps.at_end
            if self.interval:
                door = door._replace(length=np.full(len(door.wall), np.nan))
            interval = self.interval or (DAY if meaning.days_in_row == 1 else None)
            found = intervals.from_counts(door, interval, at_end, self.place, self.said)
            found = found._replace(start=found.start + DAY * (at_end and self.stamps.whole_days))
            if meaning.is_rate and (unit := rate_unit(door.column)):
                found = found._replace(people=found.people * found.length / unit)
        if meaning.days_in_row and np.median(found.length) >= intervals.DAILY:
            return intervals.over_opening_hours(found, self.hours, self.place)
        return intervals.over_skipped_hours(door, found)

    def chosen(self, found: list[Intervals]) -> list[Intervals]:
        if self.keys.day is None:
            return found
        day, again = chosen_day(self.table, self.keys, self.stamps)
        after = [self.hours.day_of(door.start + door.length - 1) - day for door in found]
        picked = [
            door.only((days % again if again else days) == 0)
            for door, days in zip(found, after, strict=True)
        ]
        if not any(len(door.start) for door in picked):
            days = (self.stamps.wall // DAY).astype("datetime64[D]")
            dated = f"Pick a date from {days.min()} to {days.max()}, or its weekday."
            raise InputError(
                f'there are no counts for the day "{self.keys.day}".',
                dated if self.stamps.days == "dates" else "Pick a day that the table has.",
                self.place,
            )
        if len(missing := [door for door in picked if not len(door.start)]):
            self.said.append(f"{len(missing)} of the doors have no counts on that day.")
        return [door for door in picked if len(door.start)]

    def remark_on(self, rates: np.ndarray, days: list[int], meaning: Meaning) -> None:
        if meaning.days_in_row and np.ptp(rates[self.hours.hold(np.arange(DAY))]) < 1e-9:
            self.said.append("They come evenly over the scenario's hours.")
        if min(days) < max(days):
            self.said.append(
                f"Each door is averaged over its own days: {listed(sorted(set(days)))}.".replace(
                    '"', ""
                )
            )
        if (outside := rates[~self.hours.hold(np.arange(DAY))].sum()) >= 0.5:
            self.said.append(f"Of these people, {outside:,.0f} come outside the scenario's hours.")
