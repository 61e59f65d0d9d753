import numpy as np
import pandas as pd
import pytest

from occupancy import InputError
from occupancy.files.case_series import Columns, read_case_series

WIDE = """Province,Country,Lat,1/30/20,1/31/20,2/1/20
North,Utopia,1.5,1,2,4
South,Utopia,2.5,10,20,40
,Erewhon,3.5,5,six,7
"""
LONG = """Date,Country,Confirmed,Recovered,Deaths
2020-01-30,Utopia,10,1,0
2020-01-30,Erewhon,99,9,9
2020-01-31,Utopia,20,3,1
"""


@pytest.fixture
def read(tmp_path):
    def read(text, needs_removed=False, **columns):
        (tmp_path / "cases.csv").write_text(text)
        return read_case_series(tmp_path / "cases.csv", Columns(**columns), needs_removed)

    return read


def test_rows_are_put_in_order_with_gaps_left_empty(read):
    series = read("fecha;casos\n21/02/2020;1.234\n18/02/2020;3\n19/02/2020;\n")
    assert series.start == np.datetime64("2020-02-18")
    np.testing.assert_array_equal(series.values["cases"], [3, np.nan, np.nan, 1234])


def test_days_may_be_numbers_or_left_out(read):
    np.testing.assert_array_equal(read("day,ill\n0,1\n2,5\n").values["cases"], [1, np.nan, 5])
    assert "consecutive days" in read("ill\n1\n5\n").warnings[0]


def test_named_columns_are_summed(read):
    text = "date,pcr,antigen\n2020-01-01,1,2\n2020-01-02,3,4\n"
    assert read(text, cases="PCR,antigen").values["cases"].tolist() == [3, 7]
    with pytest.raises(InputError, match="--column"):
        read(text)


def test_the_removed_are_the_recovered_and_the_dead(read):
    series = read(LONG, needs_removed=True, where={"country": "utopia"})
    assert {name: x.tolist() for name, x in series.values.items()} == {
        "cases": [10, 20],
        "removed": [1, 4],
    }


def test_a_table_with_a_column_for_each_date_is_turned(read):
    series = read(WIDE, where={"Country": "Utopia"})
    assert series.start == np.datetime64("2020-01-30")
    assert series.values["cases"].tolist() == [11, 22, 44]
    assert read(WIDE, cases="North / Utopia").values["cases"].tolist() == [1, 2, 4]


@pytest.mark.parametrize(
    ("text", "columns", "words"),
    [
        (LONG, {}, "line 3.*an earlier row has too"),
        (LONG, {"where": {"Country": "Utopya"}}, 'Did you mean "Utopia"'),
        (WIDE, {}, "--column"),
        (WIDE, {"cases": "Erewhon"}, 'line 4: "six"'),
        ("day,ill\n1,1\n1.5,2\n", {}, "not a whole day"),
        ("date,ill\n0202-01-01,1\n2020-01-02,2\n", {}, "span more than"),
    ],
)
def test_what_is_unclear_is_refused(read, text, columns, words):
    with pytest.raises(InputError, match=words):
        read(text, **columns)


def test_a_pandas_series_keeps_its_dates_and_decimals():
    counts = pd.Series([1.234, None, 987], pd.date_range("2021-05-01", periods=3))
    series = read_case_series(counts, Columns())
    assert series.start == np.datetime64("2021-05-01")
    np.testing.assert_array_equal(series.values["cases"], [1.234, np.nan, 987])


def test_the_wide_and_the_long_johns_hopkins_tables_agree(public_data):
    wide, long = (
        read_case_series(public_data / "cases" / name, Columns())
        for name in ("el-salvador-wide.csv", "el-salvador.csv")
    )
    assert wide.start == long.start
    assert wide.values["cases"][:200].tolist() == long.values["cases"][:200].tolist()


@pytest.mark.parametrize(
    ("text", "weeks", "start", "span"),
    [
        ("date,cases\n2024-01-08,7\n2024-01-15,9", "starting", "2024-01-08", 7),
        ("date,cases\n2024-01-08,7\n2024-01-15,9", "ending", "2024-01-02", 7),
        ("week,cases\n2024-01-08,7\n2024-01-15,9", "none", "2024-01-08", 1),
        ("year,week,cases\nyyyy,ww,count\n2024,1,7\n2024,2,9", None, "2024-01-01", 7),
        ("year,week,cases\n2024,1,7\n2024,2,9", "epi", "2023-12-31", 7),
        ("year,epiweek,cases\n2024,1,7\n2024,2,9", "iso", "2024-01-01", 7),
    ],
)
def test_weeks_says_which_days_a_row_covers(read, text, weeks, start, span):
    found = read(text, weeks=weeks)
    assert (str(found.start), found.span, found.warnings) == (start, span, ())


def test_weeks_that_do_not_fit_are_refused_and_a_rate_is_doubted(read):
    for weeks in ("iso", "starting", "sideways"):
        with pytest.raises(InputError, match="weeks"):
            read("date,cases\n2024-01-08,7\n2024-01-09,9", weeks=weeks)
    assert "seems to hold a rate" in read('day,"cases per 100,000"\n1,7\n2,9').warnings[0]
