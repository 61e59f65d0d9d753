"""Everything that a user chooses about a fit, checked as far as it can be without the counts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from datetime import date
from typing import Any

from occupancy.epidemic.checks import amount, count
from occupancy.epidemic.declaration import BETA, PopulationModel
from occupancy.epidemic.models import MODELS, SIR
from occupancy.errors import InputError, listed, suggest

Day = int | str | date
METHODS = NELDER_MEAD, METROPOLIS, HMC, STATE_SPACE = (
    "nelder-mead",
    "metropolis",
    "hmc",
    "state-space",
)
OBSERVED = PREVALENCE, INCIDENCE, CUMULATIVE = ("prevalence", "incidence", "cumulative")
LIKELIHOODS = POISSON, NEGATIVE_BINOMIAL = ("poisson", "negative-binomial")
GAPS = LATER, LOST = ("later", "lost")
NEGATIVES = JOINED, DROPPED = ("joined", "dropped")
DEAD = "D"
MAX_DAYS = 3660
MAX_CHANGES = 40
MAX_CHAINS = 16
MAX_DRAWS = 20_000
MAX_POPULATION = 10**10
MAX_FACTOR = 10


@dataclass(frozen=True)
class Settings:
    """The arguments of `fit`, which describes them."""

    model: PopulationModel
    population: int
    infected: float | None
    observed: str | None
    method: str
    likelihood: str
    area: bool
    fix: Mapping[str, float]
    prior: Mapping[str, str]
    change: tuple[Day, ...]
    ramp: int
    modifier: tuple[float, ...]
    decay: float
    then: Mapping[Day, float]
    since: Day | None
    until: Day | None
    holdout: int
    forecast: int
    chains: int
    draws: int
    seed: int
    gaps: str | None = None
    negatives: str | None = None

    def __post_init__(self) -> None:
        _one_of("method", self.method, METHODS)
        _one_of("likelihood", self.likelihood, LIKELIHOODS)
        if self.observed is not None:
            _one_of("observed", self.observed, OBSERVED)
        if self.gaps is not None:
            _one_of("gaps", self.gaps, GAPS)
        if self.negatives is not None:
            _one_of("negatives", self.negatives, NEGATIVES)
        for name, least, most in (
            ("population", 2, MAX_POPULATION),
            ("ramp", 0, MAX_DAYS),
            ("holdout", 0, MAX_DAYS),
            ("forecast", 0, MAX_DAYS),
            ("chains", 2, MAX_CHAINS),
            ("draws", 50, MAX_DRAWS),
            ("seed", 0, 2**53),
        ):
            object.__setattr__(self, name, count(name, getattr(self, name), least, most))
        self._check_amounts()
        self._check_method()

    def to_dict(self) -> dict[str, Any]:
        stored = {field.name: getattr(self, field.name) for field in fields(self)}
        days = {name: _written(stored[name]) for name in ("since", "until")}
        return stored | days | {"model": self.model.name, "change": [*map(_written, self.change)]}

    def _check_amounts(self) -> None:
        amount("decay", self.decay, 1)
        for name, factors in (("modifier", self.modifier), ("then", self.then.values())):
            for factor in factors:
                amount(name, factor, MAX_FACTOR)
        if len(self.change) + len(self.then) > MAX_CHANGES:
            raise InputError(f"beta changes more than {MAX_CHANGES} times.", "Give fewer changes.")
        if (
            self.infected is not None
            and not 0 < amount("infected", self.infected) < self.population
        ):
            raise InputError(
                f"infected is {self.infected:g}, in a population of {self.population}.",
                "Give more than 0 and fewer than that, or leave it out to have it fitted.",
            )
        if self.infected is not None and "infected" in (*self.fix, *self.prior):
            raise InputError("infected is given twice.", "Keep one of them.")

    def _check_method(self) -> None:
        if self.area and (self.method != NELDER_MEAD or self.prior or self.likelihood != POISSON):
            raise InputError(
                "a fit by area has no likelihood or priors, and only nelder-mead makes one.",
                "Leave out area, or else the method, likelihood and priors.",
            )
        if self.method != STATE_SPACE:
            return
        if self.model != SIR:
            raise InputError(
                f'the state-space method has no "{self.model.name}" model.',
                'Use the model "sir", or another method.',
            )
        if self.likelihood != POISSON:
            raise InputError(
                "the state-space method has a likelihood of its own.", "Leave out likelihood."
            )


def choose_model(model: str | PopulationModel) -> PopulationModel:
    usable = {name: known for name, known in MODELS.items() if known.closed}
    if not isinstance(model, PopulationModel):
        if str(model).lower() not in usable:
            raise InputError(f'the model "{model}" cannot be fitted.', f"Use {listed(usable)}.")
        return usable[model.lower()]
    if not model.closed or BETA not in model.parameters:
        raise InputError(
            f'the model "{model.name}" cannot be fitted.',
            "Give one with a rate beta, in which nobody is born and nobody disappears.",
        )
    return model


def _one_of(name: str, value: str, known: Iterable[str]) -> None:
    if value not in known:
        raise InputError(f'{name} cannot be "{value}".', suggest(str(value), known))


def _written(day: Day | None) -> int | str | None:
    return day if day is None or isinstance(day, int) else str(day)
