import re

import pytest

import occupancy
from occupancy.report.run.answer.brief import Brief
from occupancy.report.run.answer.verdict import against_baseline
from occupancy.report.run.reading import Run
from occupancy.report.run.tables import headline
from occupancy.report.shared.words import known_percent, plus_minus
from tests.report.run.shops import CONTROLLED, shop


def told(**changes):
    run = Run(occupancy.compare(shop(**changes), workers=1).to_dict())
    return Brief.of(run), run


def said(**changes):
    brief, run = told(**changes)
    options = [f"{each.words} {each.result} {each.costs}" for each in brief.options]
    return " ".join([brief.lead, brief.reasons, *options, brief.note, *brief.assumed]), run


MASKS = {"everyone": {"mask": {"inward": "40%"}}}
CAPPED = {"limit": 4, "queue": {"max": 0}}


def test_the_recommendation_comes_first_and_a_dearer_option_is_named_with_its_cost():
    brief, run = told(protocols={"free": {}, "capped": CAPPED, "masks": MASKS})
    assert brief.lead == 'Choose "masks": masks that stop 40% going in and 0% going out.'
    assert brief.reasons.startswith('It gives about 40% fewer infections than "free"')
    assert re.search(r'"capped" gives about \d+% fewer, but costs too much: .* away', brief.reasons)
    free, capped, masks = brief.options
    assert (capped.is_too_dear, masks.is_recommended, masks.costs) == (True, True, "")
    assert (free.bar, masks.bar) == (1, pytest.approx(0.6, abs=0.01))
    assert "fewer people admitted" in " ".join(against_baseline(run, "capped"))


def test_a_worse_option_is_explained():
    brief, run = told()
    assert brief.lead == 'Keep "free".' and brief.options[1].costs == "1 minute longer inside"
    text = " ".join(against_baseline(run, "controlled"))
    assert "longer stays" in text and 'largest in "b"' in text
    assert "It would pay only if one meeting in a doorway were as risky as" in text


def test_a_trifle_gets_no_figure_and_no_call_for_more_runs():
    text, _ = said(protocols={"free": {}, "thin": {"everyone": {"mask": {"inward": 1e-7}}}})
    assert "no practical difference" in text and not re.search(r"e-0|cannot tell", text)


def test_an_interval_that_covers_zero_names_no_winner_and_the_runs_that_would_tell():
    # Under another name the same group draws other random numbers, so the true difference is 0.
    renamed = {"people": {"all": None, "others": shop()["people"]["all"]}}
    text, run = said(protocols={"free": {}, "renamed": renamed}, replications=10)
    assert text.startswith('Keep "free" for now. 10 runs cannot tell whether "renamed" helps')
    needed = float(re.search(r"about ([\d,]+) would", text)[1].replace(",", ""))
    change = run.change("renamed", "infections")
    # The textbook size of a paired test, at 5% with a power of 80%.
    assert needed == pytest.approx(max(7.85 * (change["sd"] / change["mean"]) ** 2, 20), rel=0.05)


def test_what_was_assumed_is_told_with_the_inferred_doors_that_people_use():
    layout = shop()["layout"]
    layout["rooms"]["a"]["air_changes"] = "1/h"
    layout["rooms"]["store"] = {"area": 9}
    for name, ends in (("inner", ["a", "b"]), ("unused", ["b", "store"])):
        layout["doors"][name] = {"between": ends, "inferred": True}
    brief, _ = told(layout=layout, assume={"air_changes": "2/h"}, illustrative=True)
    people, _unused, air, doors, ranges = brief.assumed
    assert "made up" in people and "taken as stated" in ranges
    assert air.startswith("Ventilation of 2 air changes an hour is assumed in 2 of 3 rooms")
    assert "1 of the 3 doors" in doors and '"inner"' in doors and "unused" not in doors


def test_the_input_on_which_the_answer_turns_is_named():
    aired = {"rooms": {"default": {"air_changes": "4/h"}}}
    text, _ = said(
        assume={"air_changes": "1/h"},
        contagion={"air": {"quanta": "10/h"}},
        protocols={"free": {}, "aired": aired},
        unsure={"assume.air_changes": ["0.5/h", "10/h"]},
    )
    found = re.search(r'turns on ventilation: above about ([\d.]+)/h, choose "free"', text)
    assert float(found[1]) == pytest.approx(4, rel=0.05)
    # Below 4/h lies log 8 / log 20 of the range, which is 0.69.
    assert 'the choice in 7 of 10 cases. Otherwise it is "free", with up to' in text
    assert 'fewer infections than "aired", toward the high end for ventilation.' in text


def test_a_choice_that_changes_only_for_a_trifle_is_not_told_as_a_doubt():
    def masks(way, share):
        return {"everyone": {"mask": {way: share}}}

    text, run = said(
        protocols={"free": {}, "a": masks("inward", "40%"), "b": masks("outward", "40%")},
        unsure={"protocols.b.everyone.mask.outward": ["39.5%", "40.5%"]},
    )
    assert 0.2 < run.robustness["protocols"]["a"]["recommended_share"] < 0.8
    assert "no other choice gains more than about 1%" in text and "turns on" not in text


def test_only_the_cost_that_is_beyond_what_is_accepted_is_called_too_much():
    capped = {"limit": 4, "queue": {"patience": "3 min"}}
    brief, run = told(protocols={"free": {}, "capped": capped})
    assert run.verdict["protocols"]["capped"]["costs"] == ["turned_away"]
    assert re.search(r"more waiting .* turned away$", brief.options[1].costs)


def test_an_unused_hall_and_the_strength_of_a_named_mask_are_told():
    layout = shop()["layout"]
    layout["rooms"]["hall"], layout["doors"]["to-hall"] = {"area": 900}, ["b", "hall"]
    protocols = {"free": {}, "masks": {"everyone": {"mask": "ffp2"}, "compliance": "80%"}}
    brief, _ = told(layout=layout, illustrative=True, protocols=protocols)
    assert brief.lead == 'Choose "masks": FFP2 masks, if 80% comply.'
    assert re.match(
        r'Nobody goes into 2 of the 3 public rooms, .* largest is "hall"', brief.assumed[1]
    )
    assert brief.assumed[2].startswith("FFP2 masks are taken to stop 87%")


@pytest.mark.parametrize(
    ("protocol", "words"),
    [
        (CONTROLLED, 'separate entrance and exit (in by "front", out by "back")'),
        ({"doors": {"front": "in"}}, 'entry only at "front"'),
        (CAPPED, "at most 4 inside; nobody may queue"),
        ({"rooms": {"a": {"filtration": "150 m3/h"}}},
         'air cleaning of 2 air changes an hour in "Aisles"'),
        ({"doors": {"inner": {"width": 2}}}, 'a width of 2 m for "inner"'),
        ({"everyone": {"mask": "ffp2", "speed": "1 m/s"}}, "walking at 1 m/s; FFP2 masks"),
        ({"everyone": {"visit": [{"room": "a", "stay": "2 min"}]}}, "a stay of 2 minutes"),
        ({"everyone": {"visit": [{"room": "b", "stay": "2 min"}]}}, "other stops"),
        ({}, "no change"),
    ],
)  # fmt: skip
def test_an_option_is_told_in_words(protocol, words):
    assert told(protocols={"free": {}, "it": protocol}, replications=1)[1].words("it") == words


MANY = {"free": {}, "worse": CONTROLLED} | {
    f"mask {n}": {"everyone": {"mask": {"inward": f"{n}0%"}}} for n in range(1, 9)
}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"protocols": None}, "Add protocols"),
        ({"contagion": None}, 'no route under "contagion"'),
        ({"contagion": None}, "longer inside"),
        ({"replications": 1}, "One run cannot tell"),
        ({"protocols": {"a": {}, "b": {}}}, "No option makes a practical difference"),
        ({"protocols": {"a": {}, "b": MASKS, "c": MASKS}}, 'cannot tell it from "c"'),
        ({"protocols": {"a": {"contagion": None}, "b": {}}}, '"b" gives more infections'),
        ({"protocols": {"a": {}, "b": {"everyone": {"arrivals": "0/h"}}}}, "nobody comes in"),
        ({"protocols": MANY}, 'Choose "mask 8"'),
        ({"protocols": MANY}, "2 more options"),
    ],
)
def test_every_sort_of_result_has_a_sensible_verdict(changes, expected):
    text, _ = said(**changes)
    assert expected in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_the_table_of_many_protocols_lists_them_all_from_the_best():
    table = headline(told(protocols=MANY)[1])
    assert [row[0] for row in table.rows] == ["free", *reversed(list(MANY)[1:])]


@pytest.mark.parametrize(
    ("mean", "margin", "expected"),
    [(-0.384, 0.002, "38%"), (-0.384, 0.08, "40%"), (0.0082, 0.003, "0.8%"), (-0.998, 0, "99%")],
)
def test_a_change_is_rounded_to_what_is_known(mean, margin, expected):
    assert known_percent({"mean": mean, "low": mean - margin, "high": mean + margin}) == expected


@pytest.mark.parametrize(
    ("mean", "margin", "expected"),
    [(1233.4, 7.2, "1,233 ± 7"), (0.8812, 0.123, "0.88 ± 0.12"), (-11.04, 0.04, "−11.0 ± 0.04"),
     (48.0, 0.0, "48"), (0.0, 0.0, "0")],
)  # fmt: skip
def test_a_figure_shows_no_digits_that_its_margin_makes_meaningless(mean, margin, expected):
    assert plus_minus({"mean": mean, "low": mean - margin, "high": mean + margin}) == expected
