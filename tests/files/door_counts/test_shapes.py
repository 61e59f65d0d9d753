"""Each table is made up, in a shape that exports have."""

import numpy as np
import pandas as pd
import pytest

from occupancy import InputError
from occupancy.files.door_counts import long_tables, shape

TWO_DAYS = (
    "date,time,entries,exits | 29/03/2024,08:00,30,1 | 29/03/2024,09:00,60,2"
    " | 30/03/2024,08:00,90,3 | 30/03/2024,09:00,120,4"
)
NIGHT = {"opens": "22:00", "duration": "4 h"}
TWO_HOURS = {"duration": "2 h"}


def hourly(heading, values, first=8, date=""):
    rows = (f"{date}{first + hour:02}:00,{value}" for hour, value in enumerate(values))
    return " | ".join([f"time,{heading}", *rows])


@pytest.mark.parametrize(
    "content",
    [
        "time,In,Out,In,Out | 08:00,10,1,20,2 | 09:00,20,5,40,50",
        "time,Door1In,Door1Out,Door2In,Door2Out | 08:00,10,1,20,2 | 09:00,20,5,40,50",
        "time,North,South,Total | 08:00,10,20,30 | 09:00,20,40,60",
        "time,Ash St,Elm St,Building | 08:00,10,20,30 | 09:00,20,40,60",
        "time,North in,South in,Total in | 08:00,10,20,30 | 09:00,20,40,60",
        "time,in,out,total,occupancy | 08:00,30,5,35,25 | 09:00,60,5,65,80",
        "time,visitors,temperature,sales | 08:00,30,19.5,410 | 09:00,60,20.1,980",
        ",North,,South, | time,In,Out,In,Out | 08:00,10,1,20,2 | 09:00,20,5,40,50",
        "time,North,,South, | ,In,Out,In,Out | 08:00,10,1,20,2 | 09:00,20,5,40,50",
        "time,North,North,South,South | ,In,Out,In,Out | 08:00,10,1,20,2 | 09:00,20,5,40,50",
        "time,In,,Out, | ,North,South,North,South | 08:00,10,20,1,2 | 09:00,20,40,5,50",
        "Shop 12 | ,North,South | time,count,count | 08:00,10,20 | 09:00,20,40",
        "time,count | hh:mm,people | 08:00,30 | 09:00,60",
        "time,count | 8 Uhr,30 | 9 Uhr,60",
        "year,month,day,hour,n | yyyy,mm,dd,h,pax | 2024,3,4,8,30 | 2024,3,4,9,60",
        "date,08:00,09:00 | ,people,people | 2024-03-04,30,60",
        ",pax/h,pax/h,pax/h,pax/h | date,8:00,8:30,9:00,9:30 | 2024-03-04,30,30,60,60",
        "day,8,9,10 | ,count,count,count | Mon,20,50,0 | Tue,40,70,0",
        "date,08:00,,09:00, | ,in,out,in,out | 2024-03-04,30,1,60,9 | 2024-03-05,30,2,60,8",
        "date,North 8 am,North 9 am,South 8 am,South 9 am | 2024-03-04,10,20,20,40",
        "time,count,temp | ,[persons],[°C] | 08:00,30,20 | 09:00,60,21",
        "time,flow | ,people/h | 08:00,30 | 08:30,30 | 09:00,60 | 09:30,60",
        "time,north,time,south | 08:00,10,08:00,10 | 09:00,20,08:30,10 | ,,09:00,20 | ,,09:30,20",
        "time,north,south | 08:00,10,10 | 08:30,,10 | 09:00,20,20 | 09:30,,20",
        "time,door,n | 08:00,a,10 | 09:00,a,20 | 08:00,b,20 | 09:00,b,40",
        "time,sensor,count | 08:00,1,10 | 08:00,2,20 | 09:00,1,20 | 09:00,2,40",
        "time,door,way,n | 08:00,a,in,10 | 08:00,b,in,20 | 08:00,a,out,99 | 09:00,a,in,20"
        " | 09:00,b,in,40 | Total,,,189",
        "time,metric,value | 08:00,Entries,30 | 08:00,Exits,9 | 08:00,Occupancy,21"
        " | 09:00,Entries,60 | 09:00,Exits,9 | 09:00,Occupancy,72",
        "time,line,n | 08:00,East In,30 | 08:00,East Out,9 | 09:00,East In,60 | 09:00,East Out,9",
        "time,site,n | 08:00,a,10 | 08:00,b,20 | 08:00,Building,30 | 09:00,a,20 | 09:00,b,40"
        " | 09:00,Building,60",
        "time,count | 08:00,30 | 09:00,60 | Morning total,90 | Average,45 | Printed on Monday",
        "date,time,count | 2024-03-13,08:00,20 | ,09:00,50 | Subtotal,,70 | 2024-03-14,08:00,40"
        " | ,09:00,70 | Subtotal,,110",
        "time,count | 08:00,30 | 08:00,30 | 09:00,60",
        "time,count | 08:00,10 | 08:00,20 | 09:00,20 | 09:00,40",
        "time,count,weather | 08:00,30,sun | 09:00,60,rain",
        "time,count,running total | 08:00,30,30 | 09:00,60,90",
        "day,hour,count | Mon,8,20 | Mon,9,50 | Tue,8,40 | Tue,9,70 | Mon,8,30 | Mon,9,60",
        "day,hour,count | 1,8,20 | 1,9,50 | 2,8,40 | 2,9,70",
        "time,Monday,Tuesday,Total | 08:00,20,40,60 | 09:00,50,70,120",
        "time,2024-03-13,2024-03-14 | 08:00,20,40 | 09:00,50,70",
        "day,8,9,10 | Monday,20,50,0 | Tuesday,40,70,0",
        "door,8am,9am | North,10,20 | South,20,40",
        "date,08:00-09:00,09:00-10:00 | 2024-03-13,30,60",
        "08:00,09:00 | 30,60",
        "time,count | 08:00,30 | 09:00,60 | ,90",
        "time,count | Mon 08:00,20 | Mon 09:00,50 | Tue 08:00,40 | Tue 09:00,70",
        "week,day,hour,n | 1,Mon,8,20 | 1,Mon,9,50 | 2,Mon,8,40 | 2,Mon,9,70",
        "time,minutes,count | 08:00,60,30 | 09:00,15,20 | 09:15,45,40",
        "time,door,n | 08:00,North,30 | 09:00,north\u200b,60 | 08:00,South,0 | 09:00,South,0",
        "time,count | 800,30 | 900,60",
        "hour,count | 0800,10 | 0830,20 | 0900,40 | 0930,20",
        "time,count | 8.00,10 | 8.30,20 | 9.00,40 | 9.30,20",
        "date,time,count | 20240313,0800,30 | 20240313,0900,60",
        "year,month,day,hour,count | 2024,3,13,8,20 | 2024,3,13,9,50"
        " | 2024,3,14,8,40 | 2024,3,14,9,70",
        "Day,Month,Year,Hour,Minute,In | 13,March,2024,8,0,10 | 13,March,2024,8,30,20"
        " | 13,March,2024,9,0,40 | 13,March,2024,9,30,20",
        "period,count | 8-9,30 | 9-10,60",
        "time,count | 08:00-08:59,30 | 09:00-09:59,60",
        "start,end,n | 2024-03-13 08:00,2024-03-13 09:00,30 | 2024-03-13 09:00,2024-03-13 10:00,60",
        "hour ending,count | 09:00,30 | 10:00,60",
        hourly("entries", [50_000, 50_030, 50_090]),
        hourly("cumulative", [0, 30, 90]),
        hourly("entries", [99_950, 99_980, 40]),
        hourly("reading", [65_520, 14, 74]),
        hourly("entries", [50_000, 50_030, 60]),
        hourly("entries", ["50000", "50030 (read late)", "50090", "broken"]),
        "time,in | 08:00,50000 | 08:30,0 | 09:00,50030 | 09:30,50060 | 10:00,50090",
        "time,door,n | 08:00,a,50000 | 08:00,b,70000 | 09:00,a,50030 | 09:00,b,70000"
        " | 10:00,a,50090 | 10:00,b,70000",
    ],
)
def test_thirty_come_at_eight_and_sixty_at_nine(read, content):
    assert read(content).by_hour == {8: 30, 9: 60}


@pytest.mark.parametrize(
    ("content", "keys", "by_hour"),
    [
        (TWO_DAYS, {}, {8: 60, 9: 90}),
        *((TWO_DAYS, {"day": d}, {8: 90, 9: 120}) for d in ("2024-03-30", "30/03/2024", "Sat")),
        (TWO_DAYS.replace("90,", ","), {}, {8: 30, 9: 90}),
        (TWO_DAYS, {"opens": "09:00"}, {8: 60, 9: 90}),
        (TWO_DAYS, {"count": ["entries", "exits"]}, {8: 62, 9: 93}),
        ("time,n | 12:00,15 | 08:00,30 | 08:30,60", {}, {8: 90, 12: 15}),
        ("time,n | 08:00,5", {"interval": "1 h"}, {8: 5}),
        (
            "way,time,n | 7,08:00,1 | 9,08:00,5 | 7,09:00,1 | 9,09:00,6",
            {"where": {"way": 9}},
            {8: 5, 9: 6},
        ),
        ("time,n | 11:00,3 | 12:00,9 | 1:00,5 | 2:00,4", {}, {11: 3, 12: 9, 13: 5, 14: 4}),
        ("time,n | 1:00,5 | 2:00,4", {}, {13: 5, 14: 4}),
        ("time,n | 1:00,5 | 2:00,4", {"clock": 24}, {1: 5, 2: 4}),
        ("time,n | 11:00,3 | 12:00,9 | 1:00,5", NIGHT, {23: 3, 0: 9, 1: 5}),
        ("from,to,n | 11:00,12:00,3 | 12:00,2:00,8", {}, {11: 3, 12: 4, 13: 4}),
        ("time,n | 11-1 pm,8 | 1-2 pm,3", {}, {11: 4, 12: 4, 13: 3}),
        (
            "time,n | 8:00,9 | 8:30,1 | 9:00,8 | 11:00,4 | 13:00,6",
            {},
            {8: 10, 9: 4, 10: 4, 11: 2, 12: 2, 13: 3, 14: 3},
        ),
        ("time,n | 23:00,9 | 00:00,4", NIGHT, {23: 9, 0: 4}),
        ("time,reading | 23:00,9 | 00:00,14 | 01:00,16", NIGHT, {23: 5, 0: 2}),
        (
            "time,n | 2024-05-03 23:00,9 | 2024-05-04 00:00,4"
            " | 2024-05-10 23:00,7 | 2024-05-11 00:00,2",
            NIGHT | {"day": "friday"},
            {23: 8, 0: 3},
        ),
        (
            "date,time,n | 2024-05-03,23:00,9 | 2024-05-03,00:00,4",
            NIGHT | {"day": "2024-05-03"},
            {23: 9, 0: 4},
        ),
        ("date,n | 2024-03-15,30 | 2024-03-18,10 | 2024-03-19,20", TWO_HOURS, {8: 10, 9: 10}),
        ("date,n | 2024-03-15,30", TWO_HOURS, {8: 15, 9: 15}),
        ("day,n | Friday,30 | Saturday,10", TWO_HOURS | {"day": "sat"}, {8: 5, 9: 5}),
        ("date,n | 2024-03-04,210 | 2024-03-11,70 | 2024-03-18,140", TWO_HOURS, {8: 10, 9: 10}),
        ("date,n | 2024-03-04,30 | 2024-03-11,10", TWO_HOURS | {"interval": "1 d"}, {8: 10, 9: 10}),
        ("week,n | 2024-W05,210 | 2024-W07,70", TWO_HOURS, {8: 10, 9: 10}),
        ("week,visitors per week | 1,210 | 2,70", TWO_HOURS, {8: 10, 9: 10}),
        (
            "month,n | 2024-01,620 | 2024-02,580 | 2024-03,620 | 2024-04,600",
            TWO_HOURS,
            {8: 10, 9: 10},
        ),
        (
            "date,n | 2024-03-15,70000 | 2024-03-18,70060 | 2024-03-19,70080",
            TWO_HOURS,
            {8: 10, 9: 10},
        ),
        ("time | 08:01:10 | 08:01:10 | 09:40:02", {}, {8: 2, 9: 1}),
        (
            "time,card,event | 08:01,7,Entry | 08:09,7,Exit | 08:20,8,Denied | 09:40,9,Entry",
            {},
            {8: 1, 9: 1},
        ),
        (
            "name,time in,time out | Al,08:01,09:30 | Bo,08:09,10:15 | Cy,09:40,11:00",
            {},
            {8: 2, 9: 1},
        ),
        ("time,party size | 08:01,4 | 08:09,2 | 09:40,3", {}, {8: 6, 9: 3}),
        (hourly("n", [0, 4, 9, 20]), {"holds": "running-total"}, {8: 4, 9: 5, 10: 11}),
        (hourly("n", [0, 4, 9, 20]), {"holds": "counts"}, {9: 4, 10: 9, 11: 20}),
        (hourly("n", [1200, 1240, 1300, 30, 90]), {}, {8: 40, 9: 60, 10: 30, 11: 60}),
        (hourly("n", [9950, 9990, 50, 140, 170]), {}, {8: 40, 9: 60, 10: 90, 11: 30}),
        (hourly("n", [999_990, 50, 140, 170]), {}, {8: 60, 9: 90, 10: 30}),
        (hourly("total", [0, 4, 9, 20]), {}, {8: 4, 9: 5, 10: 11}),
        ("time,count | 08:01:10,1 | 08:01:10,1 | 08:04:05,2 | 09:24:05,1", {}, {8: 4, 9: 1}),
        ("time,staff number | 08:01:10,1041 | 08:03:20,2210 | 09:04:05,1777", {}, {8: 2, 9: 1}),
        ("week,Mon,Tue | 1,10,30 | 2,30,10", TWO_HOURS, {8: 10, 9: 10}),
        ("time,n | 2024-07-01T06:00Z,5 | 2024-07-01T07:00Z,3", {"zone": "CET"}, {8: 5, 9: 3}),
        (hourly("reading", [5, 6, 7, 5007]), {}, {8: 1, 9: 1}),
        (hourly("reading", [5, 6, 7, 5007]), {"largest": 9000}, {8: 1, 9: 1, 10: 5000}),
    ],
)
def test_the_day(read, content, keys, by_hour):
    assert read(content, **keys).by_hour == by_hour


@pytest.mark.parametrize(
    ("date", "stamps"),
    [
        ("2024-10-27", "01:00+02:00 02:00+02:00 02:00+01:00 03:00+01:00"),
        ("2024-10-27", "01:00 02:00 02:00 03:00"),
        ("2024-03-31", "00:00+01:00 01:00+01:00 03:00+02:00"),
        ("2024-03-31", "00:00 01:00 03:00 04:00"),
    ],
)
@pytest.mark.parametrize("running", [False, True])
def test_a_change_of_the_clocks_changes_no_rate(read, date, stamps, running):
    rows = (
        f"{date}T{stamp},{50_000 + 100 * hour if running else 100}"
        for hour, stamp in enumerate(stamps.split())
    )
    day = read(" | ".join(["time,n", *rows]), opens="00:00").by_hour
    assert (day[1], day[2]) == (100, 100)


def test_the_reading_is_said_with_all_that_was_left_out(read):
    said = read(
        "time,North in,South in,South out | 08:00,50000,70000,9 | 09:00,50030,70300,9 | Total,1,1,1"
    ).said
    assert "Read as a running total at 2 doors: 330 people a day, over 1 day." in said
    assert '"South out"' in said
    assert "line 4" in said


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        (TWO_DAYS, {"day": "monday"}, "no counts for the day"),
        (TWO_DAYS, {"count": "entrys"}, 'Did you mean "entries"'),
        (TWO_DAYS.replace("60", "-60"), {}, "line 3.*negative"),
        (TWO_DAYS.replace("60", "6O"), {}, "line 3.*not a number"),
        ("time,a,b | 08:00,1,2 | 09:00,1,2", {}, '"count:"'),
        ("time,visitors,footfall | 08:00,1,2 | 09:00,1,2", {}, '"count:"'),
        ("time,north,south,total | 08:00,1,2,9 | 09:00,1,2,9", {}, '"count:"'),
        ("time,exits | 08:00,1 | 09:00,1", {}, '"count:"'),
        ("time,people in building | 08:00,1 | 09:00,1", {}, "head count"),
        ("time,n | 08:00,1", {}, "interval:"),
        ("time,n | 1/2/24 08:00,1 | 1/2/24 09:00,1", {"day": "friday"}, "dates: day-first"),
        (hourly("n", [0, 40, 100, 190]), {}, "holds: running-total"),
        (hourly("n", [500, 540, 600]), {}, "holds: running-total"),
        ("7,08:00,1 | 9,08:00,5 | 7,09:00,1 | 9,09:00,6", {}, "where:"),
        ("time,n | 08:00,1 | 08:00,5 | 09:00,1 | 10:00,6", {}, "repeats:"),
        ("time,age | 08:01,41 | 08:03,22 | 08:04,17 | 08:14,57", {}, "holds: people"),
        ("time,count | 08:00,ten | 09:00,twenty", {}, "no counts"),
        ("time | 08:00 | 09:00 | 10:00", {}, "holds: people"),
    ],
)
def test_what_cannot_be_known_is_refused(read, content, keys, message):
    with pytest.raises(InputError, match=message):
        read(content, **keys)


def test_published_counts_give_the_mean_of_their_days(read, public_data):
    content = (public_data / "counts" / "CalIt2.data").read_text()
    rows = [line.split(",") for line in content.splitlines() if line.startswith("9,")]
    mean = sum(int(row[3]) for row in rows) / len({row[1] for row in rows})
    assert read(content, where={"column 1": 9}).by_minute.sum() == pytest.approx(mean)


def test_a_column_of_people_is_told_to_be_arrivals_or_those_inside(read):
    came = np.random.default_rng(1).uniform(480, 960, 200)

    def table(heading, within):
        rows = (
            f"{m // 60}:{m % 60},{((came >= m - within) & (came < m)).sum()}"
            for m in range(490, 970, 10)
        )
        return " | ".join([f"time,{heading}", *rows]).replace(":0,", ":00,")

    assert read(table("people", 10)).by_minute.sum() == pytest.approx(200)
    assert "If it counts those inside" in read(table("people", 10)).said
    assert "If it counts those inside" in read(table("count", 90)).said
    assert "those inside" not in read(table("count", 10)).said
    assert "those inside" not in read(table("people", 90), holds="counts").said
    for inside in (table("people", 90), "time,co2,people | 08:00,450,3 | 09:00,900,20"):
        with pytest.raises(InputError, match="head count"):
            read(inside)


@pytest.mark.parametrize("label", ["Total Fitness", "Blocked Lane", "Exit"])
def test_a_label_that_is_kept_counts(read, label):
    rows = (f"{time},{door},10" for time in ("08:00", "09:00") for door in ("Entrance", label))
    content = " | ".join(["time,door,count", *rows])
    assert read(content).by_hour == {8: 10, 9: 10}
    assert '"keep:"' in read(content).said
    assert read(content, keep=[label.lower()]).by_hour == {8: 20, 9: 20}
    with pytest.raises(InputError, match='no row has the label "x"'):
        read(content, keep=["x"])


def test_times_in_an_unknown_spelling_are_not_doors(read):
    with pytest.raises(InputError, match="not a date or a time"):
        read("date,time,in | 2024-03-04,8 horas,10 | 2024-03-04,9 horas,30")


@pytest.mark.parametrize(
    "keys", [{}, {"day": "friday"}, {"day": "2024-03-05"}, NIGHT | {"day": "fri"}]
)
def test_a_long_table_of_hours_across_gives_the_day_that_unfolding_would(read, monkeypatch, keys):
    random, dates = np.random.default_rng(1), pd.date_range("2024-03-01", periods=17)
    index = pd.MultiIndex.from_product([dates, ["north", "south"], ["in", "out"]])
    hours = [f"{hour:02}:00" for hour in range(24)]
    counts = pd.DataFrame(random.poisson(20, (len(index), 24)), index, hours)[3:]
    counts.index.names = ["date", "door", "direction"]
    content = counts.mask(random.random(counts.shape) < 0.02).to_csv().strip()
    unfolded = read(content, **keys)
    monkeypatch.setattr(long_tables, "MOST_UNFOLDED", 0)
    monkeypatch.setattr(shape, "MAX_ROWS", 300)
    averaged = read(content, **keys)
    assert averaged.by_minute == pytest.approx(unfolded.by_minute)
    assert averaged.said.partition(" day")[0] == unfolded.said.partition(" day")[0]
    with pytest.raises(InputError, match="past the limit of 300"):
        read(counts.cumsum(axis=1).to_csv().strip(), **keys)
