import math
import re

import numpy as np
import pytest
from scipy.optimize import brentq

import occupancy

AIR, QUANTA = "rooms.office.air_changes", "contagion.air.quanta"
OFFICE = {
    "layout": {"rooms": {"office": {"area": 40}}, "doors": {"door": ["outside", "office"]}},
    "rooms": {"office": {"air_changes": "1/h"}},
    "duration": "3 h",
    "people": {
        "staff": {
            "arrivals": {"count": 10},
            "infectious": {"count": 1},
            "visit": [{"room": "office", "stay": "3 h"}],
        }
    },
    "contagion": {"air": {"quanta": "10/h"}},
    "protocols": {
        "today": {},
        "masks": {"everyone": {"mask": {"inward": "40%"}}},
        "aired": {"rooms": {"office": {"air_changes": "4/h"}}},
    },
    "replications": 2,
}


def compared(unsure, **changes):
    return occupancy.compare(OFFICE | {"unsure": unsure} | changes, workers=1)


def risk(changes, quanta=10, intake=1):
    """Wells and Riley's, in a room that starts clean."""
    breathed = 0.57 * quanta / (120 * changes) * (3 + np.expm1(-3 * changes) / changes)
    return -np.expm1(-intake * breathed)


def test_shares_flips_and_spreads_are_those_of_the_closed_form():
    found = compared({QUANTA: ["2/h", "50/h"], AIR: ["0.5/h", "8/h"]}).robustness
    flip = brentq(lambda changes: risk(changes, intake=0.6) - risk(4), 0.5, 8)
    air, quanta = found["inputs"]
    assert (air["path"], air["stated"], air["fixed_in"]) == (AIR, 1, ["aired"])
    assert air["flips_at"] == pytest.approx(flip, rel=0.02)
    assert [(turn["below"], turn["above"]) for turn in air["turns"]] == [("aired", "masks")]
    assert air["share"] > 0.95 and quanta["share"] < 0.02 and quanta["flips_at"] is None
    aired = found["protocols"]["aired"]
    assert aired["best_share"] == pytest.approx(math.log(flip / 0.5) / math.log(16), abs=0.01)
    middles = (np.arange(200) + 0.5) / 200
    changes, emitted = np.meshgrid(0.5 * 16**middles, 2 * 25**middles)
    ratios = np.quantile(risk(4, emitted) / risk(changes, emitted), [0.5, 0.05, 0.95])
    assert np.add([*aired["relative_difference"].values()], 1) == pytest.approx(ratios, rel=0.02)
    gains = 1 - risk(4, emitted) / risk(changes, emitted, 0.6)
    assert aired["gain"] == 0 and found["protocols"]["today"]["gain"] is None
    masks = found["protocols"]["masks"]
    assert masks["gain"] == pytest.approx(
        np.quantile(1 - 1 / (1 - gains[gains < 0]), 0.95), abs=0.02
    )
    assert masks["favoured_by"] == [{"path": AIR, "end": "high"}]


def test_a_range_from_zero_is_uniform_and_ends_may_differ_in_unit():
    flip = brentq(lambda changes: risk(changes, intake=0.6) - risk(4), 0.5, 8)
    share = compared({AIR: [0, "8/h"]}).robustness["protocols"]["aired"]["best_share"]
    assert share == pytest.approx(flip / 8, abs=0.01)
    [air] = compared({AIR: ["0.5 ACH", "0.1/min"]}).robustness["inputs"]
    assert (air["high"], air["unit"]) == (pytest.approx(6), "ACH")


def test_the_figures_stay_those_of_the_stated_values():
    ranged, plain = compared({AIR: ["0.5/h", "8/h"]}), compared(None)
    assert ranged.differences == plain.differences and plain.robustness is None


def test_a_default_is_a_stated_value_and_a_count_stays_whole():
    ranges = {"contagion.air.breathing": [0.3, 2], "people.staff.arrivals.count": [4, 30]}
    assert {each["stated"] for each in compared(ranges).robustness["inputs"]} == {0.57, 10}


def test_a_protocol_that_costs_too_much_can_be_best_but_never_recommended():
    protocols = {"today": {}, "cap": {"limit": 3, "queue": {"max": 0}}}
    found = compared({AIR: ["0.5/h", "8/h"]}, protocols=protocols,
                     replications=200).robustness["protocols"]  # fmt: skip
    assert (found["cap"]["best_share"], found["today"]["recommended_share"]) == (1, 1)


def test_days_on_which_a_test_keeps_the_source_out_do_not_bend_the_ratio():
    """Those days' few infections are all in the queue, and grow with the factor."""
    tested = {"screening": {"sensitivity": "60%", "takes": "20 s", "servers": 1}}
    changes = {"protocols": {"today": {}, "tested": tested}, "replications": 48}
    changes["contagion"] = {"air": {"quanta": "10/h"}, "near": {}}
    comparison = compared({"contagion.near.factor": [1, 10]}, **changes)
    stated = comparison.relative_differences["tested"]["infections"].mean
    spread = comparison.robustness["protocols"]["tested"]["relative_difference"]
    assert [*spread.values()] == pytest.approx([stated] * 3, abs=0.02)


QUIET = {"today": {}, "quiet": {"contagion": {"air": {"quanta": "5/h"}}}}


@pytest.mark.parametrize(
    ("unsure", "changes", "words"),
    [
        ({QUANTA: ["2/h", "50/h"]}, {"protocols": QUIET}, 'does not reach "quiet"'),
        ({QUANTA: ["2/h", "50/h"]}, {"protocols": None}, "no effect with one protocol"),
        ({QUANTA: ["20/h", "50/h"]}, {}, "outside its range"),
        ({"assume.air_changes": ["1/h", "2/h"]}, {}, "has no effect"),
        ({"contagion.near.factor": [1, 10]}, {}, "does not use it"),
        ({AIR: ["1/h", "2/h"]}, {"contagion": None}, "too few of the runs"),
        (
            {QUANTA: ["2/h", "50/h"]},
            {"contagion": {"air": {"quanta": {"exponential": "9/h"}}}},
            "no single value",
        ),
    ],
)
def test_a_range_that_may_not_do_what_was_meant_is_warned_of(unsure, changes, words):
    assert words in " ".join(compared(unsure, **changes).warnings)


@pytest.mark.parametrize(
    ("path", "ends", "words"),
    [
        (AIR, ["8/h", "1/h"], "reversed range"),
        (AIR, ["1/h", "1/h"], "equal ends"),
        (AIR, ["1/h"], "not a range of two"),
        (AIR, ["1/h", "5 min"], "different units"),
        (AIR, ["1 min", "5 min"], "not a flow of air"),
        (AIR, [1, 5], "no unit"),
        (AIR, ["low", "high"], "not a number"),
        ("rooms.ofice.air_changes", ["1/h", "2/h"], 'Did you mean "office"'),
        ("contagion.air.quantum", ["1/h", "2/h"], 'Did you mean "quanta"'),
        ("rooms.office.label", [1, 2], "no numeric key"),
        ("seed", [1, 2], "no numeric key"),
        ("protocols.mask.limit", [5, 20], "no numeric key"),
    ],
)
def test_a_bad_range_is_refused_by_its_path(path, ends, words):
    with pytest.raises(
        occupancy.InputError, match=f"(?s)unsure.{re.escape(path)} .*{re.escape(words)}"
    ):
        compared({path: ends})
