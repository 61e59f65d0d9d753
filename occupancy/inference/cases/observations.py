"""The counts that a fit is set against, after the rules for gaps, corrections and zeros."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from occupancy.errors import InputError, Place, listed
from occupancy.files.case_series import CaseSeries
from occupancy.inference.cases import meaning
from occupancy.inference.cases.days import Calendar
from occupancy.inference.cases.meaning import Counts
from occupancy.inference.cases.settings import (
    CUMULATIVE,
    DROPPED,
    INCIDENCE,
    LATER,
    MAX_DAYS,
    PREVALENCE,
    STATE_SPACE,
    Settings,
)

INFECTIOUS, NEW_CASES, DEATHS, REMOVED = "infectious", "new_cases", "deaths", "removed"
# A young outbreak can show a few days without a case. More belong to the time before it.
LEADING_ZEROS_KEPT = 7
DAYS_NAMED = 3
KINDS = {INCIDENCE: "new cases", CUMULATIVE: "running totals", PREVALENCE: "the people ill"}
LATER_RULE = "The next count is taken to hold their cases; --gaps lost says that it does not."
JOINED_RULE = "Each is added to the high count that it mends; --negatives dropped leaves it out."
LOST_RULE = "Such days are left out; --gaps later says that the next count holds their cases."


@dataclass(frozen=True)
class Observations:
    """The data end on day `days`. Those after `fitted_days` are held out."""

    calendar: Calendar
    observed: str
    series: dict[str, Counts]
    days: int
    fitted_days: int
    notes: tuple[str, ...]
    reading: str

    @property
    def fitted(self) -> dict[str, Counts]:
        return {name: c.only(c.last <= self.fitted_days) for name, c in self.series.items()}


class Cleaner:
    """Applies the rules, and writes down each use of one. Index 0 is day 1 of `calendar`."""

    def __init__(self, table: CaseSeries, settings: Settings) -> None:
        self.settings, self.place = settings, Place(table.source)
        self.calendar, self.notes = Calendar(table.start), list(table.warnings)
        self.names = {series: " + ".join(names) for series, names in table.columns.items()}
        self.start, self.stop = self._window(len(table.values["cases"]))
        self.values = {series: row[: self.stop].copy() for series, row in table.values.items()}
        rows = np.flatnonzero(~np.isnan(table.values["cases"]))
        self.step, self.unused = table.span or meaning.usual_step(rows), table.unused
        self.is_step_guessed = not table.span
        if self.unused and not table.asked.cases:
            self.notes.append(
                f'The cases were taken from "{self.names["cases"]}", and not from '
                f"{listed(self.unused)}. --column names the columns to add up."
            )
        self.observed = settings.observed or self._assumed_kind()

    def observations(self) -> Observations:
        for name in self.values:
            self._mend(name)
        asked_start = self.start
        self._skip_leading_zeros()
        found = self._totals() if self.settings.method == STATE_SPACE else self._counts()
        found = {name: counts.only(counts.first > self.start) for name, counts in found.items()}
        if not all(len(counts.values) for counts in found.values()):
            raise InputError("there are too few counts.", "Give more days.", self.place)
        series = {
            name: Counts(first - self.start, last - self.start, values)
            for name, (first, last, values) in found.items()
        }
        days = max(int(counts.last[-1]) for counts in series.values())
        if days > MAX_DAYS:
            raise InputError(
                f"the counts span more than {MAX_DAYS:,} days.",
                "Choose a part of them with since and until.",
                self.place,
            )
        if self.start != asked_start:
            self.notes.append(f"Day 1 of the fit is {self.calendar.label(self.start + 1)}.")
        calendar, fitted = self.calendar.later(self.start), days - self.settings.holdout
        reading = self._reading(next(iter(series.values())), days)
        return Observations(
            calendar, self.observed, series, days, fitted, tuple(self.notes), reading
        )

    def _window(self, days: int) -> tuple[int, int]:
        since, until = self.settings.since, self.settings.until
        first = 1 if since is None else self.calendar.day("since", since)
        last = days if until is None else self.calendar.day("until", until)
        if max(first, 1) > min(last, days):
            raise InputError(
                "since and until leave no counts.",
                f"The counts run from {self.calendar.label(1)} to {self.calendar.label(days)}.",
                self.place,
            )
        return max(first, 1) - 1, min(last, days)

    def _assumed_kind(self) -> str:
        if self.settings.method == STATE_SPACE:
            return CUMULATIVE
        known = self.values["cases"][~np.isnan(self.values["cases"])]
        kind = meaning.kind_of(self.names["cases"], known, self.place)
        self.notes.append(
            f'"{self.names["cases"]}" was taken to hold {KINDS[kind]}. '
            "Say what it holds with --observed prevalence, incidence or cumulative."
        )
        return kind

    def _reading(self, counts: Counts, days: int) -> str:
        each = {1: "day", 7: "week"}.get(self.step, f"{self.step} days")
        if self.observed == PREVALENCE or self.settings.method == STATE_SPACE:
            amount = f"at most {counts.values.max():,.0f} ill at once"
        else:
            amount = f"{counts.values.sum():,.0f} new cases"
        left = f" Left out: {listed(self.unused)}." if self.unused else ""
        return f"Read as {KINDS[self.observed]}, each {each}: {amount}, over {days:,} days.{left}"

    def _is_total(self, series: str) -> bool:
        return self.observed == CUMULATIVE or (self.observed == PREVALENCE and series != "cases")

    def _mend(self, series: str) -> None:
        values = self.values[series]
        if self.observed != INCIDENCE or self.settings.method == STATE_SPACE:
            days = np.flatnonzero(~np.isnan(values)) + 1
            self._report(
                series, self._missing(meaning.spans_of(days, days, self.step)), "has no count"
            )
            self._report(series, values < 0, "is negative")
            values[values < 0] = np.nan
        self._check_size(series, values)
        if self._is_total(series):
            known = np.flatnonzero(~np.isnan(values))
            broken = ~np.isnan(values)
            broken[known[meaning.longest_rise(values[known])]] = False
            if 2 * broken[self.start :].sum() > (known >= self.start).sum():
                raise InputError(
                    f'"{self.names[series]}" falls too often to hold running totals.',
                    "Say what it holds with --observed, or fit only the days before it falls.",
                    self.place,
                )
            # Where either of two totals could be the wrong one, neither is trusted.
            from_the_end = known[::-1][meaning.longest_rise(-values[known][::-1])]
            broken[np.setdiff1d(known, from_the_end)] = True
            self._report(series, broken, "is out of step with a total that falls")
            values[broken] = np.nan

    def _report(
        self, series: str, faulty: np.ndarray, fault: str, rule: str = "Such days are left out."
    ) -> None:
        days = np.flatnonzero(faulty[self.start :]) + self.start + 1
        if len(days):
            named = ", ".join(self.calendar.label(day) for day in days[:DAYS_NAMED])
            more = f" and {len(days) - DAYS_NAMED} more days" if len(days) > DAYS_NAMED else ""
            self.notes.append(f'"{self.names[series]}" {fault} on {named}{more}. {rule}')

    def _check_size(self, series: str, values: np.ndarray) -> None:
        reached = np.nan_to_num(values[self.start :])
        summed = self.observed == INCIDENCE and self.settings.model.one_way
        # Where people can be infected again, only head counts are bound by the population.
        if not self.settings.model.one_way and self.observed == CUMULATIVE:
            reached = np.diff(np.maximum.accumulate(reached), prepend=reached[0])
        above = (np.cumsum(reached) if summed else reached) > self.settings.population
        if above.any():
            raise InputError(
                f'"{self.names[series]}" {"adds up to" if summed else "counts"} more than the '
                f"population of {self.settings.population} by "
                f"{self.calendar.label(self.start + int(above.argmax()) + 1)}.",
                "Correct --population, or say what the counts are with --observed.",
                self.place,
            )

    def _skip_leading_zeros(self) -> None:
        cases = self.values["cases"][self.start :]
        if not (cases > 0).any():
            raise InputError("there are no cases in the counts.", "Choose other days.", self.place)
        zeros = int((cases > 0).argmax())
        kept = 0 if self.settings.method == STATE_SPACE else LEADING_ZEROS_KEPT + self.step - 1
        if zeros > kept:
            self.start += zeros
            self.notes.append(f"The {zeros} day(s) before the first case are left out.")
        elif (cases[:zeros] == 0).any():
            self.notes.append(f"The {zeros} day(s) before the first case are part of the fit.")

    def _counts(self) -> dict[str, Counts]:
        names = {"cases": INFECTIOUS if self.observed == PREVALENCE else NEW_CASES, DEATHS: DEATHS}
        found = {}
        for series, values in self.values.items():
            heads = _head_counts(values)
            if self._is_total(series):
                heads = Counts(heads.last[:-1] + 1, heads.last[1:], np.diff(heads.values))
                heads = self._without_idle_zeros(series, heads)
            elif self.observed == INCIDENCE:
                heads = self._new_cases(
                    series, meaning.spans_of(heads.last, heads.values, self.step)
                )
            found[names[series]] = heads
        if self.observed != PREVALENCE and self.step > 1:
            # Day 1 is where the first count's days begin, though it may have no row.
            first = found[NEW_CASES].first[found[NEW_CASES].last > self.start]
            self.start = int(first[0]) - 1 if len(first) else self.start
            self.notes.append(
                f"The rows are {self.step} days apart, so each count is fitted as the sum over "
                + ("its week." if self.step == 7 else "the days up to it.")
                + " --weeks none says that each holds one day." * self.is_step_guessed
            )
        return found

    def _new_cases(self, series: str, counts: Counts) -> Counts:
        missing = self._missing(counts)
        if self._arrive_later(counts):
            self._report(series, missing, "has no count", LATER_RULE)
            counts = meaning.reaching_back(counts)
        else:
            self._report(series, missing, "has no count", LOST_RULE)
        counts = self._without_idle_zeros(series, counts)
        negative = counts.last[counts.values < 0]
        if self.settings.negatives != DROPPED:
            counts = meaning.with_corrections_joined(counts)
        left = counts.last[counts.values < 0]
        joined = self._on(np.setdiff1d(negative, left))
        self._report(series, joined, "is negative", JOINED_RULE)
        self._report(series, self._on(left), "is negative")
        return counts.only(counts.values >= 0)

    def _without_idle_zeros(self, series: str, counts: Counts) -> Counts:
        idle = meaning.idle_zeros(counts)
        reported = counts.only(~idle)
        # Only the days of those zeros are in question, and not the gaps that were there before.
        since = np.r_[0, np.cumsum(counts.lengths * idle)[~idle]]
        packed = np.cumsum(counts.lengths)[~idle]
        if not idle.any() or not self._arrive_later(
            Counts(packed - reported.lengths + 1, packed, reported.values)
        ):
            return counts
        self._report(series, self._on(counts.last[idle]), "has no new cases", LATER_RULE)
        return reported._replace(first=reported.first - np.diff(since))

    def _arrive_later(self, counts: Counts) -> bool:
        gaps = self.settings.gaps
        return gaps == LATER if gaps else meaning.arrive_later(counts)

    def _missing(self, counts: Counts) -> np.ndarray:
        """The days on which a report was due and did not come."""
        gaps = zip(counts.last[:-1], counts.first[1:], strict=True)
        return self._on([day for a, b in gaps for day in range(b - 1, a, -self.step)])

    def _on(self, days: Sequence[int] | np.ndarray) -> np.ndarray:
        return np.isin(np.arange(self.stop) + 1, days)

    def _totals(self) -> dict[str, Counts]:
        """The active and the removed, which the state-space model is set against."""
        cases, removed = self.values["cases"], self.values[REMOVED]
        if self.observed == INCIDENCE:
            cases, removed = (np.where(np.isnan(x), x, np.nancumsum(x)) for x in (cases, removed))
        active = cases if self.observed == PREVALENCE else cases - removed
        self._report(REMOVED, active < 0, "is above the confirmed cases")
        removed = np.where(active < 0, np.nan, removed)
        active = np.where(active < 0, np.nan, active)
        return {INFECTIOUS: _head_counts(active), REMOVED: _head_counts(removed)}


def _head_counts(values: np.ndarray) -> Counts:
    known = np.flatnonzero(~np.isnan(values))
    return Counts(known + 1, known + 1, values[known])
