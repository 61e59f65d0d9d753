"""One known epidemic, reported in the ways that health offices do."""

import numpy as np
import pandas as pd
import pytest

import occupancy
from occupancy import InputError
from occupancy.files.case_series import Columns, read_case_series
from tests.inference.cases.known import solve

# From a Monday, across New Year.
DAYS = pd.date_range("2023-11-27", periods=56)
DAILY = pd.Series(solve(56, 10**5, 20, 0.5, 0.2)[0], DAYS)
MONDAYS, WEEKLY = DAYS[::7], DAILY.to_numpy().reshape(-1, 7).sum(axis=1)
YEARS, WEEKS = MONDAYS.isocalendar().year.tolist(), MONDAYS.isocalendar().week.tolist()
WEEKDAYS = DAILY.cumsum()[DAYS.day_of_week < 5]
LATE = WEEKDAYS.diff().fillna(WEEKDAYS)


def fitted(counts, **options):
    options = {"fix": {"gamma": 0.2}, "draws": 50, "forecast": 0, "infected": 20} | options
    result = occupancy.fit(counts, population=10**5, **options)
    assert result.parameters["beta"].mean == pytest.approx(0.5, rel=1e-4)
    return result.to_dict()


def spelt(form):
    return [form.format(year=year, week=week) for year, week in zip(YEARS, WEEKS, strict=True)]


@pytest.mark.parametrize(
    ("columns", "has_dates"),
    [
        ({"week": range(1, 9)}, False),
        ({"week": WEEKS}, False),
        ({"when": spelt("Week {week}")}, False),
        ({"year": YEARS, "week": WEEKS}, True),
        ({"year": np.array(YEARS, float), "week": np.array(WEEKS, float)}, True),
        ({"date": spelt("{year}-W{week:02}")}, True),
        ({"year_week": spelt("{year}{week:02}")}, True),
        ({"week": spelt("{year}-{week:02}")}, True),
        ({"Woche": spelt("KW {week}/{year}")}, True),
        ({"week": MONDAYS.to_period("W")}, True),
        ({"week starting": MONDAYS}, True),
        ({"week ending": DAYS[6::7]}, True),
        ({"date": DAYS[6::7]}, True),
    ],
)
def test_weeks_are_fitted_as_their_sums(columns, has_dates):
    data = fitted(pd.DataFrame(columns | {"cases": WEEKLY}))["data"]
    assert (data["days"], data["first_date"]) == (56, "2023-11-27" if has_dates else None)
    assert data["reading"].startswith(f"Read as new cases, each week: {DAILY.sum():,.0f}")


@pytest.mark.parametrize(
    ("year", "weeks", "start"),
    [(2014, (52, 53, 1), "2014-12-21"), (2015, (52, 53, 1), "2015-12-21")],
)
def test_a_53rd_week_tells_the_calendar(year, weeks, start):
    table = pd.DataFrame({"year": [year, year, year + 1], "week": weeks, "cases": [1, 2, 3]})
    series = read_case_series(table, Columns())
    assert series.start == np.datetime64(start)
    assert series.values["cases"][6::7].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("counts", "said"),
    [
        (LATE, "next count is taken to hold"),
        (LATE.reindex(DAYS, fill_value=0), "next count is taken to hold"),
        (
            LATE.drop(DAYS[16]).add(pd.Series({DAYS[17]: DAILY.iloc[16]}), fill_value=0),
            "2023-12-02",
        ),
        (DAILY[DAYS.day_of_week < 5], "Such days are left out"),
        (DAILY.add(pd.Series({DAYS[20]: 9000, DAYS[22]: -9000}), fill_value=0), "that it mends"),
        (
            DAILY.cumsum()[DAYS.day_of_week % 2 == 0].diff().fillna(DAILY.iloc[0])[1:],
            "2 days apart",
        ),
    ],
)
def test_new_cases_are_put_on_their_days(counts, said):
    options = {"infected": None} if "apart" in said else {}
    assert said in " ".join(fitted(counts, observed="incidence", **options)["warnings"])


def test_a_total_that_stands_still_at_weekends():
    fitted(WEEKDAYS.reindex(DAYS).ffill())


def test_the_flag_overrules_the_guess_about_gaps():
    result = occupancy.fit(LATE, population=10**5, observed="incidence", gaps="lost", draws=50)
    assert (result.series["first_day"] == result.series["day"]).all()


def test_corrections_do_not_turn_a_total_into_new_cases():
    totals = DAILY.cumsum()
    totals.iloc[[15, 25, 35]] = totals.iloc[[13, 23, 33]].to_numpy() + 1
    assert fitted(totals.rename("cases"))["data"]["observed"] == "cumulative"


def test_counts_that_fit_two_readings_are_refused():
    counts = [3, 9, 10, 30, 31, 70, 66, 130, 140, 260, 270, 480]
    with pytest.raises(InputError, match="--observed"):
        occupancy.fit(counts, population=10**5)


def test_dates_in_parts_totals_and_other_columns():
    parts = {"year": DAYS.year, "month": DAYS.month, "day": DAYS.day}
    table = pd.DataFrame(parts | {"cases": DAILY.to_numpy(), "tests": 5}).astype(object)
    table.loc[len(table)] = ["Total", None, None, DAILY.sum(), 280]
    said = " ".join(fitted(table)["warnings"])
    assert '"tests"' in said
    assert "totals" in said


def test_a_negative_day_is_dropped_alone_if_asked():
    counts = DAILY.copy()
    counts.iloc[20] = -2 * DAILY.iloc[20]
    said = fitted(counts, negatives="dropped", observed="incidence")["warnings"]
    assert any("is negative" in line and "left out" in line for line in said)
    counts.iloc[19] += 3 * DAILY.iloc[20]
    assert "--negatives dropped" in " ".join(fitted(counts, observed="incidence")["warnings"])
    dropped = occupancy.fit(counts, population=10**5, negatives="dropped", draws=50)
    assert f"{counts.clip(0).sum():,.0f} new cases" in dropped.to_dict()["data"]["reading"]
