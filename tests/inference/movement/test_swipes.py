"""Logs of badge readers, and errors that respect days."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from occupancy import InputError, calibrate
from occupancy.files.movement_logs import LogFormat, read_log
from occupancy.inference.movement.fitted import fit_stays
from occupancy.inference.movement.stays import find_stays


def movement(frame, **given):
    warnings = []
    log = read_log(frame, LogFormat(**given), warnings)
    return fit_stays(log, find_stays(log, None, warnings), warnings), " ".join(warnings)


def stays_in(rows, **given):
    header, *cells = (row.split(",") for row in rows.split(" | "))
    found, said = movement(pd.DataFrame(cells, columns=header), **given)
    stays = found.stays
    return [(stays.rooms[r], t) for r, t in zip(stays.room, stays.lengths, strict=True)], said


DENIED = "badge,time,room,result | a,09:00,Lab,OK | a,09:10,Vault,{} | a,10:00,outside,OK"


@pytest.mark.parametrize("word", ["Denied", "Access denied (no rights)", "REJECTED", "Not granted"])
def test_a_denied_swipe_is_no_move(word):
    stays, said = stays_in(DENIED.format(word))
    assert stays == [("Lab", 60)]
    assert word in said


def test_a_column_can_be_passed_over():
    assert stays_in(DENIED.format("Denied"), ignore="result")[0] == [("Lab", 10), ("Vault", 50)]


@pytest.mark.parametrize("ways", [("Check In", "Check Out"), ("sign-in", "sign-out"), ("I", "O")])
@pytest.mark.parametrize(
    ("heading", "places", "rooms"),
    [
        ("room", ["Lab"] * 4, ["Lab", "Lab"]),
        ("door", ["North door", "South door", "South door", "North door"], ["inside", "inside"]),
        ("location", ["Lobby", "Garage", "Garage", "Lobby"], ["Lobby", "Garage"]),
    ],
)
def test_an_exit_ends_the_visit_by_whichever_door(ways, heading, places, rooms):
    swipes = zip(("09:00", "10:00", "13:00", "13:30"), places, ways * 2, strict=True)
    rows = " | ".join([f"badge,time,{heading},event", *(",".join(["a", *s]) for s in swipes)])
    assert stays_in(rows)[0] == list(zip(rooms, (60, 30), strict=True))


def test_one_stray_word_does_not_hide_the_directions():
    swipes = (f"{n},09:00,Lab,In | {n},10:00,Lab,Out" for n in range(6))
    with pytest.raises(InputError, match=r'"Ot" .* neither in nor out'):
        stays_in(" | ".join(["badge,time,room,event", *swipes]).replace("Out", "Ot", 1))


def test_a_visitors_book_needs_no_room():
    assert stays_in("name,check in,check out | a,09:00,09:45")[0] == [("inside", 45)]


def test_names_that_look_the_same_are_one():
    stays, said = stays_in(
        "person,time,room | Al B,09:00,Big lab | Al\xa0B,09:10,Big lab\u200b"
        " | \ufeffAl B,10:00,outside"
    )
    assert stays == [("Big lab", 60)]
    assert "invisible" in said


def test_days_that_differ_set_the_error():
    by_day = np.array([10.0, 30, 20, 50, 15])
    day, visit = np.divmod(np.arange(200), 40)
    starts = pd.Timestamp("2024-03-04 09:00") + pd.to_timedelta(day * 1440 + visit * 5, "min")
    frame = pd.DataFrame({"person": range(200), "room": "hall", "start": starts})
    found, _ = movement(frame.assign(end=starts + pd.to_timedelta(by_day[day], "min")))
    se = stats.sem(by_day)
    assert found.mean_stay.se == pytest.approx(se)
    assert found.mean_stay.high == pytest.approx(stats.t.ppf(0.975, 4, 25, se))
    assert found.rates[0, 1].se == pytest.approx(se / 25**2)


def test_days_that_differ_set_the_error_of_snapshots_too():
    by_day = np.array([10, 30, 20, 50, 15])
    rows = [
        (
            f"{day} {visit}",
            1440 * day + 540 + visit + minute,
            "hall" if minute < stay else "outside",
        )
        for day, stay in enumerate(by_day)
        for visit in range(40)
        for minute in range(stay + 1)
    ]
    found = calibrate(pd.DataFrame(rows, columns=["person", "minute", "room"]), snapshots=True)
    assert found.metrics["mean_stay_minutes"].se == pytest.approx(stats.sem(by_day), rel=0.01)


def test_the_gap_bounds_a_stay_that_ends_at_another_door():
    rows = [("a", "09:00", "lab", "In"), ("a", "12:00", "hall", "Out")]
    frame = pd.DataFrame(rows, columns=["badge", "time", "room", "event"])
    ends = [read_log(frame, LogFormat(), [], gap).end[0] for gap in (None, 120)]
    assert ends == pytest.approx([720, np.nan], nan_ok=True)


def test_head_counts_and_whole_stays_are_not_taken_for_snapshots_in_silence():
    heads = pd.DataFrame({"time": ["09:00", "09:05", "09:10"], "room": "a", "people": [5, 7, 5]})
    with pytest.raises(InputError, match='"people" seems to count people'):
        calibrate(heads, snapshots=True)
    stays = heads.assign(room=list("abb"), end=["09:05", "09:10", "09:15"], people="ann")
    assert "Leave out --snapshots" in " ".join(calibrate(stays, snapshots=True).warnings)
