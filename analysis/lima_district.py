"""The delay SIRD model with the β published for a Lima district's third wave of COVID-19.

That wave is said to end on day 97. We have neither the district's population nor its first cases,
so this shows how the end depends on them, and on what counts as the end.
"""

from matplotlib.figure import Figure
from scipy.optimize import brentq

import occupancy
from analysis.case_data import markdown

RATES = {
    "beta": [7.82433, 3.90224, 1.22082, 0.9592, 0.4232, 0.1209],
    "change": [10, 15, 20, 25, 30],
}
PUBLISHED_END = 97
POPULATIONS, FIRST_CASES = (10_000, 30_000, 100_000, 1_000_000), (1, 10, 100)
HEADER = ("Population", "First cases", "Infected in all", "Peak", "Last new case", "End")


def wave(population, infected, **options):
    return occupancy.run_epidemic(
        "delay-sird", population=round(population), infected=infected, **RATES, **options
    )


def row(population, infected):
    epidemic = wave(population, infected)
    metrics, left = epidemic.metrics, epidemic.equations["S"]
    share = metrics["final_size"].mean / population
    last_case = left.index[left - left.iloc[-1] < 0.5][0]
    days = (metrics["peak_day"].mean, last_case, metrics["duration_days"].mean)
    return f"{population:,}", infected, f"{share:.0%}", *(f"{day:.0f}" for day in days)


def population_for_the_published_end(infected):
    def late(population):
        return wave(population, infected).metrics["duration_days"].mean - PUBLISHED_END

    return int(round(brentq(late, 1000 * infected, 10**5 * infected, xtol=100), -3))


def study(folder, quick):
    cases = FIRST_CASES[:1] if quick else FIRST_CASES
    rows = [row(population, infected) for infected in cases for population in POPULATIONS]
    matches = {infected: population_for_the_published_end(infected) for infected in cases}
    runs = wave(matches[1], 1, method="gillespie", replications=20 if quick else 400)
    end = runs.metrics["duration_days"]

    figure = Figure(figsize=(7.5, 3.5), layout="constrained")
    axes = figure.subplots()
    for population in POPULATIONS:
        axes.plot(wave(population, 1).equations["I"].clip(0.1), label=f"{population:,} people")
    axes.axvline(PUBLISHED_END, c="grey", ls=":", label="published end")
    axes.set(yscale="log", xlim=(0, 420), ylim=(0.5, None), xlabel="Day", ylabel="Infectious")
    axes.legend(fontsize=8)
    figure.savefig(folder / "waves.png", dpi=130)
    return (
        "# A Lima district's third wave\n\nThe last three columns are days. At the end, under "
        f"half a person is infected.\n\n{markdown(HEADER, rows)}\n\n"
        f"The wave ends on day {PUBLISHED_END} with these populations:\n\n"
        f"{markdown(HEADER, [row(people, infected) for infected, people in matches.items()])}\n\n"
        f"Simulated runs of the first end on day {end.mean:.0f} on average, with a standard "
        f"deviation of {end.sd:.0f} days.\n\n![From one first case](waves.png)\n"
    )
