import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from occupancy import InputError, compare, simulate
from occupancy.chain.compiler import compile_chain
from occupancy.files.bundled import LAYOUTS, bundled
from occupancy.files.scenarios import load, load_layout
from occupancy.files.starter.kinds import KINDS, guess_kind
from occupancy.files.starter.scenario import starter_scenario
from occupancy.files.starter.site import Site
from occupancy.model.scenario import setting_of

PROTOCOLS = ("free", "controlled", "capped", "ventilated", "air-cleaners", "masks")


def starter(rooms, doors, kind=None, people=None, **more):
    """The scenario's keys. Compiling each protocol refuses one that traps anybody."""
    layout = {"rooms": rooms, "doors": doors, **more}
    text = starter_scenario(load_layout(layout), "layout.yaml", kind, people)
    keys = yaml.safe_load(text) | {"layout": layout}
    scenario = load(keys)
    assert scenario.protocols == PROTOCOLS
    for protocol in scenario.protocols:
        compile_chain(setting_of(scenario, protocol))
    return keys


def compared(keys):
    return compare(load(keys, {"unsure": None}), replications=2, workers=1)


ROOMS = {
    "lobby": {"area": 60},
    "large": {"area": 400},
    "small": {"area": 8},
    "cafe": {"area": 30},
    "back": {"area": 90, "tags": ["storage"]},
    "stairs": {"area": 12},
    "upper": {"area": 100, "level": 1},
}
DOORS = {
    "front": ["outside", "lobby"],
    "side": ["outside", "lobby"],
    "emergency-exit": ["outside", "large"],
    "yard": ["outside", "back"],
    **{f"to-{room}": ["lobby", room] for room in ("large", "small", "cafe", "back", "stairs")},
    "short-cut": ["back", "upper"],
    "top": ["stairs", "upper"],
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_brings_its_people_by_public_doors_to_rooms_that_hold_them(kind):
    comparison = compared(starter(ROOMS, DOORS, kind, people=200))
    free = comparison.protocols["free"]
    assert comparison.warnings == ()
    assert free.metrics["visitors"].mean == pytest.approx(200, abs=4 * (200 / 2) ** 0.5)
    passed = {name for name, door in free.doors.items() if door["crossings_per_hour"].mean}
    assert passed.isdisjoint({"emergency-exit", "yard", "to-back", "short-cut"})
    assert free.rooms["stairs"]["mean_occupancy"].mean < 0.5
    assert max(room["mean_density"].mean for room in free.rooms.values()) < 1


@pytest.mark.parametrize("name", bundled(LAYOUTS))
def test_a_bundled_layout_gives_no_warning(name):
    layout = load_layout(name)
    keys = yaml.safe_load(starter_scenario(layout, name))
    assert compared(keys).warnings == ()


@pytest.mark.parametrize(
    ("name", "kind"),
    [("supermarket", "shop"), ("school", "school"), ("station", "terminal"), ("clinic", "clinic")],
)
def test_the_kind_shows_in_the_rooms(name, kind):
    assert guess_kind(Site(load_layout(load_layout(name).to_dict() | {"name": "A"}))) == kind


@pytest.mark.parametrize(("desks", "kind"), [(20, "venue"), (300, "office")])
def test_meeting_rooms_make_an_office_only_beside_desks(desks, kind):
    rooms = {"meeting": {"area": 500}, "office": {"area": desks}, "other": {"area": 400}}
    doors = {name: ["other", name] for name in ("outside", "meeting", "office")}
    doors["front"] = doors.pop("outside")
    assert guess_kind(Site(load_layout({"rooms": rooms, "doors": doors}))) == kind


def test_each_wing_has_its_people_and_its_own_way_in_and_out():
    rooms = {name: {"area": 40} for name in ("a", "b", "no", "lost")}
    doors = {"1": ["outside", "a"], "2": ["a", "b"], "3": ["b", "outside"], "4": ["no", "outside"]}
    keys = starter(rooms, doors)
    visited = [keys["people"][f"visitors-part-{part}"]["visit"][0]["room"] for part in (1, 2)]
    assert visited == [["a", "b"], "no"]
    assert keys["protocols"]["controlled"]["doors"] == {"1": "in", "3": "out", "4": "split"}


def test_the_layouts_ventilation_is_kept_and_never_lowered():
    rooms = {
        "a": {"area": 30, "system": "main", "supply": "4/h"},
        "b": {"area": 30},
        "c": {"area": 30, "air_changes": "900 m3/h", "filtration": "5/h"},
        "d": {"area": 30, "air_changes": {"09:00": "1/h", "12:00": "20/h"}},
    }
    doors = {"front": ["outside", "a"]} | {room: ["a", room] for room in "bcd"}
    scenario = load(starter(rooms, doors, systems={"main": {"outdoor": "25%"}}))
    free, aired, cleaned = (setting_of(scenario, name) for name in PROTOCOLS[::3] + PROTOCOLS[4:5])
    assert free.assumed == {"b": {"air_changes": "2/h"}}
    assert 60 * free.layout.rooms["c"].air_changes == pytest.approx(10)
    assert 60 * aired.layout.rooms["c"].air_changes == pytest.approx(15)
    assert aired.layout.rooms["d"].air_changes.values == pytest.approx([6 / 60, 30 / 60])
    assert 60 * cleaned.layout.rooms["c"].filtration == pytest.approx(8)


def test_a_single_counter_keeps_up():
    rooms = {"hall": {"area": 5000}, "desk": {"area": 20, "servers": 1}}
    keys = starter(rooms, {"front": ["outside", "hall"], "inner": ["hall", "desk"]}, "shop")
    assert 0.2 < simulate(keys, replications=2).rooms["desk"]["utilisation"].mean < 0.5


def test_groups_for_which_doors_are_kept_are_there_to_fill_in():
    doors = {
        "front": ["outside", "shop"],
        "yard": {"between": ["outside", "store"], "only": ["visitors", "night: staff"]},
    }
    people = starter({"shop": {"area": 40}, "store": {"area": 9}}, doors)["people"]
    assert {"visitors", "night: staff"} <= people.keys()
    assert people["night: staff"]["arrivals"] == "0/h"


def test_a_layout_that_nobody_may_enter_is_refused():
    with pytest.raises(InputError, match="no outer door"):
        starter({"a": {}, "b": {}}, {"inner": ["a", "b"]})


NAMES = ["a", "12", "1.10", "no", "x: y", "ü #"]
PAIRS = st.lists(st.sampled_from([*NAMES, "outside"]), min_size=2, max_size=2, unique=True)


ROOM = st.sampled_from(
    [{}, {"area": 9, "capacity": 1}, {"servers": 1}]
    + [{"area": 300, "tags": [tag]} for tag in ("storage", "stairs", "corridor", "dining")]
)


@given(st.lists(PAIRS, max_size=9), st.tuples(*[ROOM] * len(NAMES)), st.sampled_from([*KINDS]))
def test_no_layout_gives_a_scenario_that_traps_anybody(pairs, rooms, kind):
    doors = {f"door {index}": pair for index, pair in enumerate([["outside", "a"], *pairs])}
    assert starter(dict(zip(NAMES, rooms, strict=True)), doors, kind)["people"]
