"""`occupancy fit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from occupancy.cli import options
from occupancy.cli.output import finish, progress_bar
from occupancy.errors import InputError

Text = str | None
Texts = list[str] | None


def command(
    cases: Annotated[Path, Argument(help="A table of daily counts: CSV, TSV or xlsx.")],
    population: Annotated[int, Option(help="The people among whom the cases were counted.")],
    model: Annotated[str, Option(metavar="si|sis|sir|seir|delay-sird")] = "sir",
    infected: Annotated[
        float | None, Option(help="Cases on the day before the first row (default: fitted).")
    ] = None,
    observed: Annotated[
        Text, Option(metavar="prevalence|incidence|cumulative", help="What the counts are.")
    ] = None,
    method: Annotated[
        str, Option(metavar="nelder-mead|metropolis|hmc|state-space")
    ] = "nelder-mead",
    likelihood: Annotated[str, Option(metavar="poisson|negative-binomial")] = "poisson",
    area: Annotated[
        bool, Option("--area", help="Minimise the area between curve and counts instead.")
    ] = False,
    fix: Annotated[
        Texts, Option(metavar="NAME=VALUE", help="Such as gamma=0.2. Repeatable.")
    ] = None,
    prior: Annotated[
        Texts,
        Option(metavar="NAME=FAMILY:MEAN,SD", help="Such as gamma=lognormal:0.2,0.05. Repeatable."),
    ] = None,
    change: Annotated[
        Texts, Option(metavar="DAY_OR_DATE", help="Beta changes after this day. Repeatable.")
    ] = None,
    ramp: Annotated[int, Option(metavar="DAYS", help="Spread each change over these days.")] = 0,
    modifier: Annotated[
        Text, Option(metavar="A,B,…", help="Known factors of beta, one more than the changes.")
    ] = None,
    decay: Annotated[float, Option(metavar="RATE", help="Scale beta by exp(-RATE × day).")] = 0.0,
    then: Annotated[
        Texts,
        Option(metavar="DATE=FACTOR", help="Scale the forecast's beta after a day. Repeatable."),
    ] = None,
    since: Annotated[Text, Option(metavar="DATE", help="The first day to use.")] = None,
    until: Annotated[Text, Option(metavar="DATE", help="The last day to use.")] = None,
    holdout: Annotated[
        int, Option(metavar="DAYS", help="Keep the last days out, to test the forecast on.")
    ] = 0,
    forecast: Annotated[int, Option(metavar="DAYS", help="Days beyond the counts.")] = 30,
    column: Annotated[Text, Option(metavar="A,B", help="Columns of cases, summed.")] = None,
    removed: Annotated[
        Text, Option(metavar="A,B", help="Columns of the recovered and dead (state-space).")
    ] = None,
    deaths: Annotated[Text, Option(metavar="A,B", help="Columns of deaths (delay-sird).")] = None,
    time: Annotated[Text, Option(metavar="COLUMN", help="The column of dates or days.")] = None,
    where: Annotated[
        Texts, Option(metavar="COLUMN=VALUE", help="Use only these rows. Repeatable.")
    ] = None,
    dates: Annotated[Text, Option(metavar="day-first|month-first")] = None,
    decimal: Annotated[Text, Option(metavar="point|comma")] = None,
    gaps: Annotated[
        Text,
        Option(metavar="later|lost", help="Whether the cases of a day with no report come later."),
    ] = None,
    weeks: Annotated[
        Text,
        Option(metavar="starting|ending|iso|epi|none", help="Which days a weekly row covers."),
    ] = None,
    negatives: Annotated[
        Text, Option(metavar="joined|dropped", help="Whether a negative day mends a high one.")
    ] = None,
    chains: Annotated[int, Option(help="Chains of a sampler.")] = 4,
    draws: Annotated[int, Option(help="Draws of each chain.")] = 1000,
    seed: Annotated[int, Option(help="Seed of the random numbers.")] = 1,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Fit a population model to case counts, and forecast."""
    from occupancy.inference.cases.fitting import fit

    with progress_bar("Fitting") as progress:
        result = fit(
            cases,
            population=population,
            model=model,
            infected=infected,
            observed=observed,
            method=method,
            likelihood=likelihood,
            area=area,
            fix={name: _number("--fix", value) for name, value in _pairs("--fix", fix).items()},
            prior=_pairs("--prior", prior),
            change=change or (),
            ramp=ramp,
            modifier=[_number("--modifier", x) for x in modifier.split(",")] if modifier else (),
            decay=decay,
            then={day: _number("--then", x) for day, x in _pairs("--then", then).items()},
            since=since,
            until=until,
            holdout=holdout,
            forecast=forecast,
            column=column,
            removed=removed,
            deaths=deaths,
            time=time,
            where=_pairs("--where", where),
            dates=dates,
            decimal=decimal,
            gaps=gaps,
            weeks=weeks,
            negatives=negatives,
            chains=chains,
            draws=draws,
            seed=seed,
            progress=progress,
        )
    finish(result.to_dict(), cases.stem, as_json, out)


def _pairs(flag: str, texts: Texts) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in pairs:
            fault = "repeats a name" if equals else 'has no "="'
            raise InputError(f'{flag} "{text}" {fault}.', f"Write {flag} NAME=VALUE once for each.")
        pairs[name] = value
    return pairs


def _number(flag: str, text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise InputError(f'"{text}" in {flag} is not a number.', "Write it like 0.2.") from None
