"""Sure figures of infection when few people are infectious.

Most real days then hold no case, and a few hold one that matters, so a plain mean is noisy and
skewed. Each run's walk is therefore swept three more times:

- with one person, picked at random, forced to be a case. Weighted by how much likelier that made
  its cases, this day is an unbiased estimate on its own;
- the same, with doses too faint to saturate;
- with faint doses, and half of all people standing in for the cases. As faint doses add up, this
  has the mean of the second, with far less noise.

The difference of the last two has mean 0, and is taken off the first as a control variate.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from occupancy.chain.arrivals import expected_people
from occupancy.chain.chain import Chain
from occupancy.engines.estimates import Floats
from occupancy.engines.rules.contagion.sampling import FAINT
from occupancy.engines.state.health import FORCED, FORCED_FAINT, HALF_ILL
from occupancy.engines.state.records import Records
from occupancy.engines.sweep.account import Account
from occupancy.engines.tallies import Tallies

# Cases are rare if some group expects fewer than the first in a run, and all fewer than the second.
FEW_IN_GROUP, FEW_IN_ALL = 30, 1000
DRAWS = (FORCED, FORCED_FAINT, HALF_ILL)
Column = tuple[str, str]
INFECTIONS: Column = ("groups", "infections")
CASES: Column = ("groups", "infectious")
# The tallies that are 0 without a case, and the one whose runs say how far to trust the control.
COLUMNS: dict[Column, Column | None] = {
    ("routes", ""): INFECTIONS,
    INFECTIONS: INFECTIONS,
    ("groups", "admitted_infections"): INFECTIONS,
    ("rooms", "infections"): INFECTIONS,
    ("rooms", "window_infections"): INFECTIONS,
    ("rooms", "exposed_time"): INFECTIONS,
    ("totals", "exposed_outflow"): INFECTIONS,
    ("groups", "if_tenth"): ("groups", "if_tenth"),
    ("groups", "if_tenfold"): ("groups", "if_tenfold"),
    CASES: CASES,
    ("rooms", "pair_time"): None,
    ("rooms", "contagious_time"): None,
    ("totals", "contagious_outflow"): None,
}


def has_rare_cases(chain: Chain) -> bool:
    hazards = chain.hazards
    if not (hazards.air or hazards.contact or hazards.mixing.value or hazards.doorway_dose):
        return False
    cases = [
        np.mean(group.infectious.shares) * expected_people(group, chain.clock)
        for group in chain.groups
        if group.infectious.count is None and min(group.infectious.shares) < 1
    ]
    return any(0 < few < FEW_IN_GROUP for few in cases) and sum(cases) < FEW_IN_ALL


@dataclass(frozen=True, eq=False)
class Probes:
    columns: dict[Column, Floats]  # [run, draw, item]
    weights: Floats  # [run], of the forced day
    no_case: Floats  # [run]: the chance of a day with nobody infectious

    @classmethod
    def joined(cls, parts: Sequence["Probes"]) -> "Probes":
        return cls(
            {key: np.concatenate([part.columns[key] for part in parts]) for key in COLUMNS},
            np.concatenate([part.weights for part in parts]),
            np.concatenate([part.no_case for part in parts]),
        )

    def sure(self, plain: Tallies) -> Tallies:
        """For each run, an unbiased estimate in place of each tally of infection."""
        weights = self.weights[:, None]

        def estimates() -> Iterator[Floats]:
            for column, guide in COLUMNS.items():
                forced, faint, halved = self.columns[column].swapaxes(0, 1)
                trust = self._trust(guide)[:, None] if guide else 0.0
                yield weights * forced - trust * (weights * faint - halved)

        return _with_columns(plain, estimates())

    def forced(self, plain: Tallies) -> Tallies:
        return _with_columns(plain, (values[:, 0] for values in self.columns.values()))

    def deviations(self, forced: Floats) -> Floats:
        """Of real days from their mean, scaled so that their squares add up to the variance.

        The forced days stand for all the days with a case, and a last row for those without.
        """
        runs, no_case = len(forced), self.no_case.mean()
        chances = np.append(self.weights / self.weights.sum() * (1 - no_case), no_case)
        days = np.concatenate([forced, np.zeros_like(forced[:1])]).T
        scales = np.sqrt(chances * runs / (runs - (1 - no_case)))
        return ((days - (days @ chances)[..., None]) * scales).T

    def _trust(self, guide: Column) -> Floats:
        """What is left of a faint dose after saturation. Each run takes it from the others alone,
        which keeps the estimate unbiased."""
        forced, faint, _ = (self.columns[guide].sum(axis=2) * self.weights[:, None]).T
        both, squares = (_of_the_others(each * faint) for each in (forced, faint))
        return np.divide(both, squares, out=np.ones_like(faint), where=squares > both)


def _of_the_others(values: Floats) -> Floats:
    """Sums that leave each value out, without the rounding of taking it off the total."""
    before, after = (np.cumsum(np.append(0.0, each[:-1])) for each in (values, values[::-1]))
    return before + after[::-1]


class Prober:
    """Gathers, run by run, what the accounts of the three DRAWS give."""

    def __init__(self, accounts: Sequence[Account], runs: int) -> None:
        self._forced, self._health = accounts[0].contagion, accounts[-1].contagion.groups.array
        self._sources = [[_of_run(each.records, column) for each in accounts] for column in COLUMNS]
        self._columns = [np.empty((runs, len(DRAWS), each[0].size)) for each in self._sources]
        self._cases = self._columns[list(COLUMNS).index(CASES)]
        self._weights, self._no_case = np.empty((2, runs))

    def keep(self, row: int) -> None:
        for kept, sources in zip(self._columns, self._sources, strict=True):
            kept[row] = sources
        self._weights[row], self._no_case[row] = self._forced.weight, self._forced.no_case
        health = self._health
        self._cases[row, -1] *= np.where(health["halved"], 2 * health["infectious"], 1)

    def probes(self) -> Probes:
        for kept in self._columns:
            kept[:, 1:] /= 1 if kept is self._cases else FAINT
        return Probes(dict(zip(COLUMNS, self._columns, strict=True)), self._weights, self._no_case)


def _of_run(records: Records, column: Column) -> Floats:
    table, field = column
    return getattr(records, table).array[field] if field else getattr(records, table).array


def _column(tallies: Tallies, column: Column) -> Floats:
    table, field = column
    return getattr(tallies, table)[field] if field else getattr(tallies, table)


def _with_columns(plain: Tallies, columns: Iterator[Floats]) -> Tallies:
    changed = plain._replace(**{table: getattr(plain, table).copy() for table, _ in COLUMNS})
    for column, values in zip(COLUMNS, columns, strict=True):
        _column(changed, column)[:] = values
    return changed
