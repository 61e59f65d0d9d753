"""Fits a population model to case counts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from occupancy.epidemic.declaration import PopulationModel
from occupancy.errors import InputError, Place
from occupancy.files.case_series import Columns, read_case_series
from occupancy.inference.cases.curve_fit import CurveFit
from occupancy.inference.cases.curves import has_gradients
from occupancy.inference.cases.diagnostics import ARVIZ_STATS
from occupancy.inference.cases.methods import estimate
from occupancy.inference.cases.observations import Cleaner, Observations
from occupancy.inference.cases.posterior import Posterior
from occupancy.inference.cases.result import Fit
from occupancy.inference.cases.sampling import import_bayes
from occupancy.inference.cases.settings import (
    DEAD,
    HMC,
    NELDER_MEAD,
    POISSON,
    STATE_SPACE,
    Day,
    Settings,
    choose_model,
)
from occupancy.inference.cases.state_space import StateSpace
from occupancy.inference.cases.timeline import plan
from occupancy.workers import Progress

# Beyond the parameters, so that there is some scatter left to judge the fit by.
SPARE_COUNTS = 2


def fit(
    cases: Any,
    *,
    population: int,
    model: str | PopulationModel = "sir",
    infected: float | None = None,
    observed: str | None = None,
    method: str = NELDER_MEAD,
    likelihood: str = POISSON,
    area: bool = False,
    fix: Mapping[str, float] | None = None,
    prior: Mapping[str, str] | None = None,
    change: Day | Sequence[Day] = (),
    ramp: int = 0,
    modifier: Sequence[float] = (),
    decay: float = 0.0,
    then: Mapping[Day, float] | None = None,
    since: Day | None = None,
    until: Day | None = None,
    holdout: int = 0,
    forecast: int = 30,
    column: str | Sequence[str] | None = None,
    removed: str | Sequence[str] | None = None,
    deaths: str | Sequence[str] | None = None,
    time: str | None = None,
    where: Mapping[str, str] | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    gaps: str | None = None,
    weeks: str | None = None,
    negatives: str | None = None,
    chains: int = 4,
    draws: int = 1000,
    seed: int = 1,
    progress: Progress | None = None,
) -> Fit:
    """Fit a population model to case counts, and forecast.

    `cases` is the path of a table, a pandas frame or series, or a list of daily counts. Its
    first row is day 1, and day 0 holds the `infected` first cases, who are fitted if not given.
    `observed` says whether the counts are "prevalence", "incidence" or "cumulative", and `method`
    is "nelder-mead", "metropolis", "hmc" or "state-space".

    After each `change`, a date or a day, β takes a new fitted value, or else is scaled by the
    next `modifier`. `then` scales it during the `forecast`, as in `{"2020-05-01": 1.5}`.
    `fix` holds parameters at a value, and `prior` gives them a law, as in
    `{"gamma": "lognormal:0.2,0.05"}` (mean and standard deviation). Rates are per day.

    The other arguments are the flags of `occupancy fit`: see docs/reference/fit.md.
    """
    settings = Settings(
        model=choose_model(model),
        population=population,
        infected=infected,
        observed=observed,
        method=method,
        likelihood=likelihood,
        area=area,
        fix=dict(fix or {}),
        prior=dict(prior or {}),
        change=_several(change),
        ramp=ramp,
        modifier=_several(modifier),
        decay=decay,
        then=dict(then or {}),
        since=since,
        until=until,
        holdout=holdout,
        forecast=forecast,
        chains=chains,
        draws=draws,
        seed=seed,
        gaps=gaps,
        negatives=negatives,
    )
    columns = Columns(column, removed, deaths, time, where or {}, dates, decimal, weeks)
    _check_fits_together(settings, columns)
    table = read_case_series(cases, columns, needs_removed=method == STATE_SPACE)
    data = Cleaner(table, settings).observations()
    _check_enough(data, 1, table.source)
    problem = (StateSpace if method == STATE_SPACE else CurveFit)(
        settings, data, plan(settings, data)
    )
    _check_enough(data, len(problem.space.free), table.source)
    if method != NELDER_MEAD:
        # A missing package is better found before the chains run than after.
        import_bayes(ARVIZ_STATS)
    random, progress = np.random.default_rng(settings.seed), progress or (lambda done, total: None)
    if isinstance(problem, StateSpace):
        return Fit(Posterior(table, problem, problem.estimate(random, progress)), settings)
    if not problem.space.free:
        raise InputError("every parameter is fixed.", "Free one, or use `occupancy epidemic`.")
    return Fit(Posterior(table, problem, estimate(problem, random, progress)), settings)


def _several(values: Any) -> tuple[Any, ...]:
    return (
        tuple(values) if isinstance(values, Iterable) and not isinstance(values, str) else (values,)
    )


def _check_fits_together(settings: Settings, columns: Columns) -> None:
    model = settings.model
    if columns.removed and settings.method != STATE_SPACE:
        raise InputError("only the state-space method reads removed cases.", "Leave out removed.")
    if columns.deaths and (DEAD not in model.compartments or has_gradients(model)):
        raise InputError(
            f'the model "{model.name}" has no deaths to fit.',
            'Use the model "delay-sird". For the state-space method, name them in removed.',
        )
    if settings.method == HMC and not has_gradients(model):
        raise InputError(
            f'hmc needs gradients, which the model "{model.name}" does not have.',
            'Use the method "metropolis" or "nelder-mead".',
        )


def _check_enough(data: Observations, parameters: int, source: str) -> None:
    sizes = [len(counts.values) for counts in data.fitted.values()]
    if sum(sizes) < parameters + SPARE_COUNTS or not all(sizes):
        raise InputError(
            f"there are too few points: {min(sizes)} day(s) with a count are left to fit.",
            f"Give at least {SPARE_COUNTS} more counts than there are free parameters: "
            "add days, hold fewer out, or fix a parameter.",
            Place(source),
        )
