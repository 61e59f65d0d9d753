"""Decides what the numbers in a table of door counts are, and says so in a line."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from occupancy.errors import InputError, Place
from occupancy.files.door_counts.words import (
    Counted,
    counted_by,
    has_word,
    may_be_heads,
    rate_unit,
    says_running,
)
from occupancy.files.tables.times import DAY, HOUR

COUNTS, RUNNING_TOTAL, PEOPLE = "counts", "running-total", "people"
HOLDS_FIX = 'Say which with "holds: counts" or "holds: running-total".'
# Rows at least this far apart are a day's.
DAILY = 20 * HOUR
# Few doors let in this many between two readings, so such a number is a counter's dial.
DIAL = 10_000
# Two counts of arrivals differ by under this many standard deviations, at most this often.
STEADY, BY_CHANCE = 0.5, 0.42
HINTS = {"total", "counter", "meter"}


class Series(NamedTuple):
    """One door's rows in order of time. `wall` is the clock, and `seconds` true time."""

    name: str
    column: str
    wall: np.ndarray
    seconds: np.ndarray
    length: np.ndarray
    values: np.ndarray

    def only(self, rows: np.ndarray) -> "Series":
        return Series(self.name, self.column, *(part[rows] for part in self[2:]))

    @property
    def is_daily(self) -> bool:
        return len(self.wall) > 1 and bool(np.median(np.diff(self.seconds)) >= DAILY)


@dataclass(frozen=True)
class Meaning:
    """`holds` has an entry for each door. `days_in_row` is 0 where rows are parts of a day."""

    holds: tuple[str, ...]
    days_in_row: int = 0
    is_rate: bool = False

    def sentence(self, people: float, days: int) -> str:
        spans = {0: "counts per interval", 1: "daily totals", 7: "weekly totals"}
        counts = spans.get(self.days_in_row, f"totals of about {self.days_in_row} days each")
        words = {RUNNING_TOTAL: "a running total", PEOPLE: "a row for each person"}
        words[COUNTS] = "rates" if self.is_rate else counts
        what = " and ".join(words[kind] for kind in dict.fromkeys(self.holds))
        where = f" at {len(self.holds):,} doors" if len(self.holds) > 1 else ""
        many = f"{people:,.0f} people" if people >= 10 else f"{people:.2g} people"
        return f"Read as {what}{where}: {many} a day, over {days:,} day{'s' * (days != 1)}."


def decide(
    doors: list[Series], holds: str | None, place: Place, said: list[str], is_averaged: bool
) -> Meaning:
    if holds or is_averaged:
        kinds = [holds or COUNTS] * len(doors)
    else:
        kinds = _by_column(doors, place, said)
        for door, kind in zip(doors, kinds, strict=True):
            if kind == COUNTS and not door.is_daily:
                _rule_out_head_counts(door, place, said)
    gaps = np.concatenate([np.diff(door.seconds) for door in doors])
    lengths = np.concatenate([door.length[~np.isnan(door.length)] for door in doors])
    usual = np.median(lengths if len(lengths) else gaps) if len(lengths) + len(gaps) else 0
    is_rate = not holds and any(rate_unit(door.column) for door in doors)
    return Meaning(tuple(kinds), round(usual / DAY) if usual >= DAILY else 0, is_rate)


def _rule_out_head_counts(door: Series, place: Place, said: list[str]) -> None:
    """Those inside are mostly the same people from row to row, and arrivals are not."""
    values, is_suspect = door.values[~np.isnan(door.values)], may_be_heads(door.column)
    noise = np.sqrt(values[1:] + values[:-1])
    steady = (np.abs(np.diff(values)) < STEADY * noise)[noise > 0]
    # Means are smooth too, and so are a few round numbers that were typed in.
    is_counted = not (values % 1).any() and len(np.unique(values)) > 2
    by_chance = BY_CHANCE * len(steady) + 3 * np.sqrt(BY_CHANCE * (1 - BY_CHANCE) * len(steady))
    lingers = is_counted and steady.sum() > max(by_chance, 0.6 * len(steady))
    if lingers and is_suspect:
        raise InputError(
            f'"{door.column}" changes so little from row to row that it seems to hold occupancy, '
            "a head count of those inside, and not arrivals.",
            'Give counts of people coming in. If these are such counts, add "holds: counts".',
            place,
        )
    if is_suspect or (lingers and counted_by(door.column) is not Counted.INWARD):
        said.append(
            f'"{door.column}" was taken for those who came in. If it counts those inside, there '
            'are far too many arrivals ("holds: counts" says that it does not).'
        )


def _by_column(doors: list[Series], place: Place, said: list[str]) -> list[str]:
    """A door whose numbers say little, such as one that stands still, goes with the others."""
    found = [_evidence(door) for door in doors]
    sure = {kind for kind in found if kind in (COUNTS, RUNNING_TOTAL)}
    kinds = []
    for door, kind in zip(doors, found, strict=True):
        beside = {k for d, k in zip(doors, found, strict=True) if d.column == door.column} & sure
        if len(beside) > 1 or (kind == "either" and len(sure) != 1):
            raise InputError(
                f'"{door.name}" hardly ever falls, so it may be a running total, or else counts '
                "that rise.",
                HOLDS_FIX,
                place,
            )
        others = beside or (sure if len(sure) == 1 else {COUNTS})
        kinds.append(kind if kind in sure else next(iter(others)))
    if not sure and "rising" in found:
        said.append(
            'The counts only rise. If they are a running total, add "holds: running-total".'
        )
    return kinds


def _evidence(door: Series) -> str:
    """One of the two readings, "either" if both fit, or "rising" or "none" if little tells."""
    if says_running(door.column):
        return RUNNING_TOTAL
    door = door.only(~np.isnan(door.values))
    steps = np.diff(door.values)
    rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
    if rate_unit(door.column) or 2 * falls > rises + 1:
        return COUNTS
    if not rises:
        return "none"
    # A run lasts from one reset to the next. A slight fall is a correction.
    firsts = np.flatnonzero(np.r_[True, door.values[1:] < door.values[:-1] / 2])
    corrections = falls - len(firsts) + 1
    by_height = _by_height(door, firsts, corrections)
    if by_height != RUNNING_TOTAL and corrections > rises // 20:
        return COUNTS
    found = (by_height, _by_rises(door, firsts))
    return min(found, key=(RUNNING_TOTAL, "either", "rising", "none").index)


def _by_height(door: Series, firsts: np.ndarray, corrections: int) -> str:
    """A counter that has run for a while stands far above its rises."""
    steps = np.diff(door.values)
    rises, usual = int((steps > 0).sum()), np.median(steps[steps > 0])
    level = max(door.values[firsts].max(), np.median(door.values))
    if level >= DIAL and level >= 30 * usual and rises >= 3 * corrections:
        # The days of a large station differ little, too.
        is_sure = not door.is_daily or rises >= 4 or level >= 100 * usual
        return RUNNING_TOTAL if is_sure else "either"
    rising = firsts[np.r_[steps, 0][firsts] >= 0]
    level = door.values[rising].max(initial=0)
    if corrections > rises // 20 or rises < 2 or level < (30 if door.is_daily else 8) * usual:
        return "none"
    enough = 8 if door.is_daily else 3 if level >= max(1000, 15 * usual) else 4 * len(firsts)
    return RUNNING_TOTAL if rises >= enough else "either" if len(firsts) <= 2 else "none"


def _by_rises(door: Series, firsts: np.ndarray) -> str:
    """Counts rise for a morning, or evenly if they are made up. A total goes on rising."""
    steps = np.diff(door.values, append=0)
    by_run, is_even = np.add.reduceat(steps > 0, firsts), np.ptp(steps[steps > 0]) == 0
    in_a_row = np.median(by_run[by_run > 0])
    lasted = (door.seconds[np.r_[firsts[1:], len(steps)] - 1] - door.seconds[firsts]).max()
    if door.is_daily:
        is_long = in_a_row >= 12
    else:
        is_long = in_a_row >= 8 and lasted >= (DAY if is_even else 8 * HOUR)
    from_zero = not door.values[firsts].any() and in_a_row >= 3
    hinted = has_word(door.column, HINTS) and in_a_row >= 3 and not door.is_daily
    if is_long or (from_zero and (hinted or (by_run >= 4).sum() > 1)):
        return RUNNING_TOTAL
    if from_zero or in_a_row >= (9 if is_even else 6) or (hinted and not is_even):
        return "either"
    return "rising" if in_a_row >= 3 and not is_even else "none"
