"""Sets fits to case counts beside published ones.

With `--data`, a Johns Hopkins table of El Salvador's totals (Date, Confirmed, Recovered, Deaths),
it also repeats the state-space fit for that country.
"""

import numpy as np
import pandas as pd

import occupancy
from analysis.case_data import CASTILLA, SCHOOL, interval, markdown

SALVADOR = {
    "population": 6_500_000,
    "method": "state-space",
    "until": "2020-05-30",
    "change": [
        f"2020-{day}"
        for day in ("03-17", "03-20", "03-30", "04-22", "05-06", "06-15", "07-15", "08-15")
    ],
    "modifier": [0.9, 0.75, 0.46, 0.6, 0.46, 0.12, 0.24, 0.56, 0.8],
    "forecast": 300,
}


def study(folder, quick, data=None):
    draws = 200 if quick else 1000
    parts = [boarding_school(folder, draws), castilla(folder, draws)]
    return "\n\n".join(["# Published fits", *parts, el_salvador(folder, draws, data)]) + "\n"


def boarding_school(folder, draws):
    fit = occupancy.fit(**SCHOOL, method="hmc", draws=draws)
    occupancy.write_report(fit, folder / "boarding-school")
    curves, people = fit.curves.set_index(["curve", "day"])["median"], SCHOOL["population"]
    rows = [
        ("Most in bed on a day of counting", "270 to 275", f"{curves['infectious'].max():.0f}"),
        ("Most in bed at any time", "", interval(fit.metrics["peak_infected"], ".0f")),
        ("Never ill, by day 14", "3.6%", f"{1 - curves['total_cases', 14] / people:.1%}"),
        ("Never ill, in the end", "", f"{1 - fit.metrics['final_size'].mean / people:.1%}"),
    ]
    return (
        f"## Boarding school, 1978\n\n{markdown(('Figure', 'Published', 'Here'), rows)}\n\n"
        "The published figures are set beside the curve on the 14 days of counting. The curve "
        "peaks between two of them, and a few more boys fall ill after the last."
    )


def castilla(folder, draws):
    rows = []
    step, ramp = {"change": 29}, {"change": 23, "ramp": 12}
    scatter = {"likelihood": "negative-binomial"}
    for label, published, options in (
        ("Step on day 29", ("99.08%", "1,709"), step),
        ("Step on day 28", ("", ""), {"change": 28}),
        ("Step on day 30", ("", ""), {"change": 30}),
        ("Step on day 29, by area", ("", ""), step | {"area": True}),
        ("Step on day 29, negative binomial", ("", ""), step | scatter),
        ("Ramp from day 23, over 12 days", ("99.13%", "947"), ramp),
        ("Ramp from day 22", ("", ""), ramp | {"change": 22}),
        ("Ramp from day 24", ("", ""), ramp | {"change": 24}),
        ("Ramp from day 23, by area", ("", ""), ramp | {"area": True}),
        ("Ramp from day 23, negative binomial", ("", ""), ramp | scatter),
    ):
        fit = occupancy.fit(**CASTILLA, **options, forecast=0, draws=draws)
        if published[0]:
            occupancy.write_report(fit, folder / f"castilla-day-{options['change']}")
        daily, left = daily_cases(fit, options), spared(fit.metrics["final_size"].mean)
        peak = f"{daily.max():,.0f} on day {daily.idxmax():.0f}"
        rows.append((label, published[0], f"{left:.2%}", published[1], peak))
    seen = fit.series.set_index("day")["observed"]
    peak = f"{seen.max():,.0f} on day {seen.idxmax()}"
    rows.append(("The counts", "", f"{spared(seen.sum()):.2%}", "847", peak))
    header = ("Fit", "Still susceptible: published", "Here", "Most in a day: published", "Here")
    return (
        f"## Castilla y León, spring 2020\n\n{markdown(header, rows)}\n\n"
        f"The counts add up to {seen.sum():,.0f}, and the published 99.08% means "
        f"{(1 - 0.9908) * CASTILLA['population']:,.0f} cases. A Poisson fit keeps its total close "
        "to the counted one, wherever the step is; other measures of fit need not."
    )


def daily_cases(fit, options):
    """On the curve of the best estimates."""
    curve = occupancy.run_epidemic(
        "sir",
        population=CASTILLA["population"],
        beta=[fit.parameters[name].mean for name in ("beta_1", "beta_2")],
        change=options["change"],
        ramp=options.get("ramp"),
        days=120,
        **CASTILLA["fix"],
    )
    return -curve.equations["S"].diff()


def spared(cases):
    return 1 - cases / CASTILLA["population"]


def el_salvador(folder, draws, data):
    if data is None:
        return "## El Salvador, 2020\n\nNot run: give the series with `--data FILE`."
    fit = occupancy.fit(data, **SALVADOR, draws=draws)
    occupancy.write_report(fit, folder / "el-salvador")
    rows = [
        (label, published, interval(fit.parameters[name], form))
        for name, label, published, form in (
            ("beta", "β", "0.26", ".2f"),
            ("gamma", "γ", "0.060", ".3f"),
            ("r0", "R₀", "4.34", ".2f"),
        )
    ]
    return (
        f"## El Salvador, 2020\n\n{markdown(('Parameter', 'Published', 'Here'), rows)}\n\n"
        "The published fit used the government's own series, and this one uses "
        f"`{data.name}`, so they need not agree to the digit.\n\n"
        f"{markdown(('Read from', 'Fastest growth', 'Peak'), turning_points(fit, data, draws))}\n\n"
        + "\n".join(f"- {warning}" for warning in fit.warnings)
    )


def turning_points(fit, data, draws):
    day_0 = fit.curves["date"].min() - pd.Timedelta(days=1)

    def date(day):
        return (
            "beyond the forecast" if day is None else f"{day_0 + pd.Timedelta(days=day):%d %b %Y}"
        )

    def of_draws(own):
        days = (own.metrics[key] for key in ("fastest_growth_day", "peak_day"))
        return [f"{date(day.mean)} ({date(day.low)} to {date(day.high)})" for day in days]

    def of_curve(curve):
        """From day 1 on."""
        return date(np.diff(curve).argmax() + 1.5), date(np.argmax(curve) + 1)

    fits = {1: fit} | {s: occupancy.fit(data, **SALVADOR, draws=draws, seed=s) for s in (2, 3)}
    rows = [("Published", "01 Sep 2020", "26 Sep 2020")]
    for seed, own in fits.items():
        median = own.curves.query("curve == 'infectious'")["median"].to_numpy()
        mean = np.mean(own.to_dict()["infectious_share_draws"], axis=1)
        rows += [
            (f"Seed {seed}, each draw: median (95%)", *of_draws(own)),
            (f"Seed {seed}, the mean curve", *of_curve(mean)),
            (f"Seed {seed}, the median curve", *of_curve(median)),
        ]
    return rows
