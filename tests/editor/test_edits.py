import json
import math

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageDraw

import occupancy
from occupancy.editor import opening
from occupancy.editor.desk import ChangedOnDisk, Desk
from occupancy.editor.edits import EDITS
from occupancy.editor.edits.day import follow_plan
from occupancy.editor.folder import Folder
from occupancy.editor.problems import problem_of
from occupancy.editor.tracing import room_around
from occupancy.editor.view import view_of
from occupancy.experiments.preview import preview
from occupancy.files.bundled import SCENARIOS, bundled
from occupancy.files.scenarios import load_vetted
from tests.editor.test_rewriting import holders


def do(work, edit, **details):
    outcome = EDITS[edit](work, **details)
    follow_plan(work)
    return outcome


def box(*bounds):
    return shapely.box(*bounds).exterior.coords[:-1]


@pytest.fixture
def shop():
    """Two rooms with a wall of 20 cm between them, and a door at each end."""
    work = opening.from_nothing("shop", "Shop")
    for corners in box(0, 0, 10, 6), box(10.2, 0, 14.2, 6):
        do(work, "add_room", corners=corners, level=0)
    for at in (-0.1, 3), (9.9, 2), (14.3, 3):
        do(work, "add_door", at=at, level=0)
    return work


@pytest.fixture
def market():
    return opening.from_bundled("supermarket", str)


def test_a_door_joins_what_lies_on_either_side_of_its_wall(shop):
    assert [(door["between"], door["at"]) for door in shop.doors.values()] == [
        (["outside", "room-1"], [0, 3]),
        (["room-1", "room-2"], [10.1, 2]),
        (["outside", "room-2"], [14.2, 3]),
    ]
    eastward = [math.cos(door["angle"]) for door in view_of(shop)["doors"]]
    assert eastward == pytest.approx([1, 1, -1])
    do(shop, "move_door", name="door-1", at=(12, 6.2), level=0)
    assert shop.doors["door-1"]["between"] == ["outside", "room-2"]


def test_rooms_with_no_outline_are_shown_apart(shop):
    for name in shop.rooms:
        shop.rooms[name] = {"area": 20}
    one, other = (shapely.Polygon(room["outline"]) for room in view_of(shop)["rooms"])
    assert one.area > 1 and not one.intersects(other)


@given(st.data())
def test_a_damaged_file_can_still_be_shown_and_so_mended(data):
    work = opening.from_bundled("clinic", str)
    holder = data.draw(st.sampled_from([*holders(work.layout)]))
    key = data.draw(st.sampled_from([*holder] if isinstance(holder, dict) else range(len(holder))))
    holder[key] = data.draw(st.sampled_from(["x", 1e300, None, [], {"a": 1}, [[0, 0]] * 3]))
    view = json.loads(json.dumps(view_of(work), allow_nan=False))
    assert [room["name"] for room in view["rooms"]] == [*work.rooms]


def test_the_day_is_that_of_init_until_its_people_are_edited(shop, tmp_path):
    desk = Desk(Folder(tmp_path))
    do(shop, "make_day", kind="shop", people="300")
    desk.change_to(shop)
    desk.save()
    [own] = occupancy.init(
        layout=tmp_path / "shop-layout.yaml", out=tmp_path / "init", kind="shop", people=300
    )
    assert occupancy.load(own).to_dict() == occupancy.load(tmp_path / shop.file).to_dict()

    do(shop, "set_values", changes=[{"path": ["protocols", "capped", "limit"], "text": "7"}])
    do(shop, "add_room", corners=box(0, 6, 10, 16), level=0)
    do(shop, "add_door", at=(5, 6), level=0)
    assert "room-3" in shop.data["people"]["shoppers"]["visit"][0]["room"]
    assert shop.data["protocols"]["capped"]["limit"] == 7

    change = {"path": ["people", "shoppers", "arrivals"], "text": "5/h"}
    do(shop, "set_values", changes=[change])
    do(shop, "delete", kind="rooms", name="room-3")
    assert shop.data["people"]["shoppers"]["arrivals"] == "5/h"
    assert "room-3" not in repr(shop.data)


@pytest.mark.parametrize("name", bundled(SCENARIOS))
def test_renaming_everything_leaves_the_same_scenario(name):
    work = opening.from_bundled(name, str)
    before = preview(occupancy.load(work.data))
    for kind in "rooms", "doors", "people", "protocols":
        for old in list(work.layout.get(kind) or work.data[kind]):
            do(work, "rename", kind=kind, name=old, to=f"new.{old}")
    after = preview(occupancy.load(work.data), with_unsure=True)
    assert repr(after).replace("new.", "") == repr(before)


def test_splitting_and_merging_keep_the_area_the_doors_and_the_tills(market):
    do(market, "set_values", changes=[{"path": ["layout", "rooms", "tills", "area"], "value": 60}])
    said = do(market, "split_room", name="tills", line=[(10, 1), (10, 4)])["said"]
    rooms = occupancy.load(market.data).layout.rooms
    assert (rooms["tills"].area, rooms["tills-2"].area) == (40, 20)
    assert rooms["tills-2"].servers is None and "servers" in said
    assert {"lobby", "tills-2"} in [{*door["between"]} for door in view_of(market)["doors"]]

    do(market, "merge_rooms", name="tills", other="tills-2")
    original = occupancy.load("supermarket").layout
    merged = occupancy.load(market.data).layout
    assert merged.rooms["tills"].area == 60
    assert {*merged.rooms["tills"].polygon} == {*original.rooms["tills"].polygon}
    assert merged.doors == original.doors


def test_a_one_way_door_keeps_its_way_when_its_room_is_split(market):
    do(market, "split_room", name="produce", line=[(1, 20), (5, 20)])
    assert market.data["protocols"]["one-way-aisles"]["doors"]["produce-back"] == {
        "from": "produce-2"
    }
    preview(occupancy.load(market.data))


def test_a_given_area_follows_a_new_outline_and_a_crossed_one_is_refused(shop):
    shop.rooms["room-1"]["area"] = 50
    do(shop, "reshape_room", name="room-1", corners=box(0, 0, 10, 12))
    assert shop.rooms["room-1"]["area"] == 100
    with pytest.raises(occupancy.InputError, match="not a simple outline"):
        do(shop, "reshape_room", name="room-1", corners=[(0, 0), (4, 4), (4, 0), (0, 4)])


@pytest.mark.parametrize("is_edited", [False, True])
@pytest.mark.parametrize("mark", ["staff", "emergency"])
def test_the_public_keeps_away_from_a_marked_door(shop, mark, is_edited):
    def crossings(door):
        quiet = {"people.staff.arrivals": "0/h"} if "staff" in shop.data["people"] else {}
        result = occupancy.simulate(occupancy.load(shop.data, quiet), replications=1)
        return result.doors[door]["crossings_per_hour"].mean

    if is_edited:
        do(shop, "set_values", changes=[{"path": ["people", "shoppers", "party"], "value": 1}])
    name = do(shop, "mark_door", name="entrance-2", mark=mark)["select"]["name"]
    assert view_of(shop)["doors"][2]["mark"] == mark
    assert crossings(name) == 0
    do(shop, "mark_door", name=name, mark="public")
    assert crossings("entrance-2") > 0


@pytest.mark.parametrize("kind", ["separate-doors", "cap", "ventilation", "air-cleaners", "masks"])
def test_each_new_option_changes_something(kind):
    work = opening.from_bundled("supermarket", str)
    name = do(work, "add_option", kind=kind)["select"]["name"]
    assert work.data["protocols"][name]
    assert preview(occupancy.load(work.data))["warnings"] == []


def test_the_route_and_the_air_are_those_in_force():
    changes = {
        "layout.rooms.a": {"area": 10, "space": "hall", "air_changes": "120 m3/h"},
        "layout.rooms.b": {"area": 30, "space": "hall", "air_changes": 0, "filtration": "4/h"},
        "assume.air_changes": "2/h",
    }
    found = preview(occupancy.load("three-rooms", changes))
    assert (found["air"]["a"]["outdoor"], found["air"]["a"]["cleaned"]) == pytest.approx((1, 3))
    assert [air["assumed"] for air in found["air"].values()] == [False, False, True]
    legs = preview(occupancy.load("supermarket"))["routes"]["separate-doors"]["trolleys"]
    assert (legs[0], legs[-1]) == ({"door": "west"}, {"door": "east"})
    assert [leg["stop"] for leg in legs if "stop" in leg] == list(range(1, 12))


def test_a_problem_has_the_commands_words_and_the_path_of_its_field(market, tmp_path):
    path = ["people", "staff", "visit", 0, "room"]
    do(market, "set_values", changes=[{"path": path, "text": "cellar"}])
    with pytest.raises(occupancy.InputError) as ours:
        preview(load_vetted(market.node(), tmp_path, Folder(tmp_path).path))
    with pytest.raises(occupancy.InputError) as theirs:
        occupancy.compare(market.data)
    problem = problem_of(ours.value, market)
    assert problem["message"] == theirs.value.cause
    assert problem["path"][:4] == path[:4]


@pytest.mark.parametrize(
    "key",
    [
        {"arrivals": {"file": "../x"}},
        {"paths": "link"},
        {"infectious": {"fit": "fit", "date": "2024-01-01"}},
    ],
)
def test_no_file_outside_the_folder_is_read(market, tmp_path, key):
    inside = tmp_path / "inside"
    (inside / "fit").mkdir(parents=True)
    (tmp_path / "x").write_text("private")
    for link in "link", "fit/result.json":
        (inside / link).symlink_to(tmp_path / "x")
    market.data["protocols"]["free"] = {"everyone": key}
    with pytest.raises(occupancy.InputError, match="outside the folder"):
        load_vetted(market.node(), inside, Folder(inside).path)


def test_saving_touches_only_what_changed_and_asks_before_overwriting(tmp_path):
    file = tmp_path / "mine.yaml"
    typed = b"Layout: three-rooms\r\nDURATION:   1 h # short\r\npeople: {a: {arrivals: 9/h}}\r\n"
    file.write_bytes(typed)
    desk = Desk(Folder(tmp_path))
    desk.open(file.name)
    desk.save()
    assert (file.read_bytes(), desk.is_unsaved) == (typed, False)

    work = desk.copy()
    do(work, "rename", kind="rooms", name="a", to="101")
    desk.change_to(work)
    file.write_bytes(typed + b"# theirs\r\n")
    with pytest.raises(ChangedOnDisk):
        desk.save()
    assert sorted(path.name for path in tmp_path.glob("*.yaml")) == ["mine.yaml"]
    desk.save(overwrite=True)
    assert "# short" in file.read_text()
    assert next(iter(desk.folder.root.glob("*-layout.yaml"))).name in file.read_text()
    assert list(occupancy.load_layout(tmp_path / work.layout_file).rooms) == ["101", "b", "c"]


@pytest.mark.parametrize(("pen", "tilt"), [(10, 0), (1, 0), (10, 20)])
def test_a_click_finds_the_room_between_its_walls(tmp_path, pen, tilt):
    """At 2 cm a pixel: two rooms with a door of 0.8 m between them, and a word in one."""
    picture = Image.new("L", (800, 600), 255)
    draw = ImageDraw.Draw(picture)
    draw.rectangle((150 - pen, 200 - pen, 649 + pen, 399 + pen), outline=0, width=pen)
    for top, bottom in (200, 280), (320, 400):
        draw.rectangle((450, top, 449 + pen, bottom), fill=0)
    draw.text((280, 290), "Office", fill=0)
    picture.rotate(tilt, Image.Resampling.BICUBIC, fillcolor=255).save(tmp_path / "plan.png")
    room, click = (
        shapely.affinity.rotate(shape, -tilt, (400, 300))
        for shape in (shapely.box(150, 200, 450, 400), shapely.Point(300, 295))
    )
    found = room_around(tmp_path / "plan.png", click, 0.02, [])
    assert found.symmetric_difference(room).area < 0.04 * room.area
    assert room_around(tmp_path / "plan.png", shapely.Point(30, 30), 0.02, []) is None
