import math
import re

import pytest

import occupancy
from occupancy import InputError
from occupancy.errors import Place
from occupancy.files.value_lists import parse_values
from tests.agreement import assert_agrees

ARRIVALS, STAY = "people.guests.arrivals", "people.guests.stay"
SHOP = {
    "layout": {
        "rooms": {"hall": {}},
        "doors": {"front": ["outside", "hall"], "back": ["hall", "outside"]},
    },
    "duration": "10 h",
    "warmup": "1 h",
    "people": {"guests": {"arrivals": "60/h", "stay": "10 min", "visit": [{"room": "hall"}]}},
    "protocols": {"free": {}, "timed": {"people": {"guests": {"stay": "13 min"}}}},
    "replications": 10,
}


def test_every_point_keeps_to_littles_law():
    result = occupancy.sweep(SHOP, {ARRIVALS: ["30/h", "2/min"], STAY: "5 min,20 min"})
    expected = [0.5 * 5, 0.5 * 20, 2 * 5, 2 * 20]
    for point, people in zip(result.points, expected, strict=True):
        stored = point["protocols"]["free"]["metrics"]["mean_occupancy"]
        assert_agrees(occupancy.Figure.from_dict(stored), people)
    assert result.points[1]["values"] == {ARRIVALS: "30/h", STAY: "20 min"}
    assert list(result.table)[:5] == [ARRIVALS, STAY, "protocol", "metric", "mean"]


def test_a_point_is_the_run_with_its_values_and_meets_the_same_people():
    first, second = occupancy.sweep(SHOP, {STAY: ["5 min", "9 min"]}, seed=7).points
    alone = occupancy.compare(occupancy.load(SHOP, {STAY: "9 min"}), seed=7).to_dict()
    assert second["differences"] == alone["differences"]
    assert second["protocols"]["free"]["rooms"] == alone["protocols"]["free"]["rooms"]
    visitors = [point["protocols"]["free"]["metrics"]["visitors"] for point in (first, second)]
    assert visitors[0] == visitors[1]


def test_null_leaves_out_a_key_that_the_file_never_had():
    points = occupancy.sweep(SHOP, {"limit": "null,12"}, replications=2).points
    free, limited = (point["protocols"]["free"]["metrics"] for point in points)
    assert free["mean_wait_minutes"]["mean"] == 0
    assert limited["peak_occupancy"]["mean"] == 12


def test_the_best_protocol_changes_where_the_stays_are_equal():
    values = {STAY: ["20 min", "300 s", "10 min", "1 h"], ARRIVALS: ["30/h", "60/h"]}
    found = occupancy.sweep(SHOP, values, metric="mean_stay_minutes").crossovers
    assert [crossover["values"] for crossover in found] == [{ARRIVALS: v} for v in values[ARRIVALS]]
    for crossover in found:
        assert (crossover["before"], crossover["after"]) == ("free", "timed")
        assert (crossover["at"], crossover["unit"]) == (pytest.approx(13), "min")
        assert crossover["between"] == ["10 min", "20 min"]


def test_a_protocol_is_not_best_where_it_turns_people_away():
    capped = {"timed": {"everyone": {"stay": "5 min"}, "limit": 3, "queue": {"max": 0}}}
    scenario = SHOP | {"protocols": {"free": {}} | capped}
    result = occupancy.sweep(scenario, {"protocols.timed.limit": [3, 30]}, metric="mean_occupancy")
    assert [point["best"] for point in result.points] == ["free", "timed"]
    [crossover] = result.crossovers
    assert (crossover["between"], crossover["at"]) == ([3, 30], None)
    [warning] = result.warnings
    assert "limit = 3" in warning and "turns away" in warning


def test_noise_alone_makes_no_crossover():
    same_mean = occupancy.load(SHOP, {STAY: {"exponential": "13 min"}, "duration": "2 h"})
    result = occupancy.sweep(same_mean, {"seed": range(8)}, metric="mean_stay_minutes")
    gaps = [point["differences"]["timed"]["mean_stay_minutes"]["mean"] for point in result.points]
    assert min(gaps) < 0 < max(gaps)
    assert result.crossovers == []


def test_an_interrupted_sweep_resumes_with_the_same_result(tmp_path):
    vary = {ARRIVALS: "10/h..50/h:10/h"}

    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        occupancy.sweep(SHOP, vary, checkpoint=tmp_path, progress=interrupt)
    [journal] = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-100])
    resumed = occupancy.sweep(SHOP, vary, checkpoint=tmp_path)
    assert resumed.resumed == 2
    assert resumed.to_dict() == occupancy.sweep(SHOP, vary).to_dict()
    assert occupancy.sweep(SHOP, vary, checkpoint=tmp_path).resumed == 5
    assert occupancy.sweep(SHOP, vary, checkpoint=tmp_path, seed=2).resumed == 0
    assert occupancy.sweep(SHOP | {"limit": 5}, vary, checkpoint=tmp_path).resumed == 0


def test_a_point_that_traps_people_is_left_out_with_its_reason():
    result = occupancy.sweep(SHOP, {"doors.front": "in,out", "doors.back": "in,out"})
    assert [bool(point["protocols"]) for point in result.points] == [False, True, True, False]
    assert "At doors.front = in, doors.back = in: Not run" in " ".join(result.warnings)
    with pytest.raises(InputError, match="no way out"):
        occupancy.sweep(SHOP, {"doors.front": "in", "doors.back": "in,closed"})


def test_a_value_that_changes_nothing_is_pointed_out():
    result = occupancy.sweep(SHOP, {"limit": [500, 600], STAY: ["1 min", "2 min"]})
    assert result.warnings == ("No figure changes with limit.",)


def test_each_point_runs_to_the_precision():
    random = occupancy.load(SHOP, {"duration": "2 h", "protocols.timed": None})
    few, many = occupancy.sweep(
        random, {ARRIVALS: "20/h,2/h"}, metric="visitors", precision="5%"
    ).points
    assert few["precision"]["reached"] and many["precision"]["reached"]
    assert few["replications"] < many["replications"]
    # A Poisson count with mean 2.
    assert 0.8 < many["replications"] / (1.96 / 0.05 / math.sqrt(2)) ** 2 < 2.5


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"people.guests.arivals": "1/h"}, 'Did you mean "arrivals"'),
        ({"people.gests.stay": "1 min"}, 'Did you mean "guests"'),
        ({"people.gests.arrivals": "1/h"}, 'Did you mean "guests"'),
        ({"protocols.timd.limit": "5"}, 'Did you mean "timed"'),
        ({"layout.rooms.hal.area": "5"}, 'Did you mean "hall"'),
        ({ARRIVALS: "1/h,2/h,3"}, "--vary: people.guests.arrivals is 3, with no unit"),
        ({"limit": "1..1000", "seed": "1..1000"}, "1,000,000 points (1,000 × 1,000)"),
        ({"limit": "1..1000000000000"}, "1,000,000,000,000 values"),
        ({"limit": range(10**12)}, "more than 10,000 values"),
        ({"limit": "1..200", "replications": [10**6]}, "400,000,000 runs"),
        ({"limit": [1, 1]}, "twice"),
        ({"limit": ""}, "no values"),
        ({"limit": 5}, "no list"),
        ({"limit": [math.nan]}, "could not hold"),
        ({}, "nothing is varied"),
    ],
)
def test_bad_grids_are_refused_before_any_run(vary, message):
    with pytest.raises(InputError, match=re.escape(message)):
        occupancy.sweep(SHOP, vary, progress=lambda *_: pytest.fail("a point was run"))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("9..12", [9, 10, 11, 12]),
        ("10..35:10, none", [10, 20, 30, "none"]),
        ("0..0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("1%..2%:0.5%", ["1%", "1.5%", "2%"]),
        ("5 min..15 min:5", ["5 min", "10 min", "15 min"]),
        ("08:00,09:30", ["08:00", "09:30"]),
        ("{max: 0, patience: 1 h},null", [{"max": 0, "patience": "1 h"}, None]),
    ],
)
def test_lists_of_values(text, values):
    assert parse_values(text, Place("--vary")) == values


@pytest.mark.parametrize("text", ["5..1", "1..5:0", "0..0.5", "1 min..2 h", "[1,2"])
def test_unclear_lists_are_refused(text):
    with pytest.raises(InputError, match="--vary"):
        parse_values(text, Place("--vary"))


def test_theory_stands_beside_each_point(tmp_path):
    scenario = occupancy.load("two-rooms", {"protocols.tight": {"limit": 5}, "duration": "12 h"})
    vary, key = {"people.contagious.arrivals.chance": [0.1, 0.5]}, "contagious_outflow_per_hour"
    options = {"metric": key, "replications": 10, "checkpoint": tmp_path}
    assert "theory" not in occupancy.sweep(scenario, vary, **options).table
    result = occupancy.sweep(scenario, vary, theory=True, **options)
    rows = result.table.query("metric == @key and protocol != 'tight'")
    assert rows.theory.tolist() == pytest.approx([6, 6, 30, 30], rel=1e-4)
    assert ((rows["mean"] - rows.theory).abs() < 4 * rows.se).all()
    assert any(f'Theory has no {key} under "tight"' in warning for warning in result.warnings)
