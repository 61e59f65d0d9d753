"""Figures of infection are sure, and unbiased, when few people are infectious."""

import math

import numpy as np
import pytest

from analysis.rare_coverage import exact, shop
from occupancy import compare, simulate
from occupancy.engines import runner
from tests.agreement import STANDARD_ERRORS, assert_agrees
from tests.buildings import one_room, ring, staying
from tests.engines.rounding import assert_alike


@pytest.mark.parametrize("share", [0.05, 0.0005])
@pytest.mark.parametrize("contact", [0.0005, 0.02])
def test_a_shop_with_staff_has_its_exact_infections(share, contact):
    result = simulate(shop(share, contact), replications=300)
    assert_agrees(result.metrics["infections"], exact(share, contact, 20), noise=0.06)


def meeting(people, **keys):
    group = {"arrivals": {"count": 10}, **staying("1 h"), **people}
    return one_room(group, duration="1 h", warmup=0, contagion={"contact": "0.3/h"}, **keys)


def test_sd_is_the_spread_of_real_days():
    share, cases = 0.002, np.arange(11)
    chances = [math.comb(10, k) * share**k * (1 - share) ** (10 - k) for k in cases]
    infections = (10 - cases) * -np.expm1(-0.3 * cases)
    mean = infections @ chances
    figure = simulate(meeting({"infectious": share}), replications=200).metrics["infections"]
    assert_agrees(figure, mean, noise=0.02)
    # Two cases in a day are too rare to move the spread by more than this.
    assert figure.sd == pytest.approx(math.sqrt((infections - mean) ** 2 @ chances), rel=0.02)
    assert figure.se < figure.sd / math.sqrt(200) / 10


def test_each_case_infects_as_many_however_rare_they_are():
    result = simulate(meeting({"infectious": 1e-6}), replications=200)
    assert_agrees(result.metrics["infections_per_infectious"], 9 * -math.expm1(-0.3))


MIXED = ring({"infectious": "3%", "party": 2, "immune": "20%", "mask": "cloth"}, duration="1 h")
MIXED["rooms"] = {"default": {"air_changes": "1/h", "talk": {"share": "20%", "distance": "1 m"}}}
MIXED["contagion"] = {
    "contact": "0.01/min",
    "mixing": "1/h",
    "air": {"quanta": {"lognormal": {"mean": "200/h", "sd": "200/h"}}},
    "near": {},
}
HOST = {
    "arrivals": {"count": 3},
    "infectious": {"count": 1},
    "visit": [{"room": "a", "stay": "5 min"}],
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"screening": {"sensitivity": "60%", "specificity": "90%", "takes": "20 s"}, "limit": 8},
        {"step": "30 s", "contagion": {"mixing": 0.5}},
        {"people": MIXED["people"] | {"hosts": HOST}},
    ],
)
def test_every_route_agrees_with_the_plain_mean_of_many_real_days(changes, monkeypatch):
    sure = simulate(MIXED | changes, replications=2000).metrics
    monkeypatch.setattr(runner, "has_rare_cases", lambda chain: False)
    plain = simulate(MIXED | changes, replications=4000, seed=2).metrics
    for key, figure in plain.items():
        if "infections" in key or key in ("risk_per_visit", "exposure_minutes_per_hour"):
            error = math.hypot(figure.se, sure[key].se)
            assert error <= 0.2 * figure.mean
            assert sure[key].mean == pytest.approx(figure.mean, abs=STANDARD_ERRORS * error), key


def test_the_parts_still_add_up():
    result = simulate(MIXED)
    whole = result.metrics["infections"].mean
    routes = [figure.mean for key, figure in result.metrics.items() if "infections_by" in key]
    rooms = [figures["infections"].mean for figures in result.rooms.values()]
    assert sum(routes) == pytest.approx(whole) == sum(rooms)


def test_engines_and_workers_give_the_same_figures():
    results = [
        compare(MIXED, engine="events"),
        compare(MIXED, workers=1),
        compare(MIXED, workers=2),
    ]
    events, one, two = (result.to_dict()["protocols"] for result in results)
    assert one == two
    assert_alike(events, one)
