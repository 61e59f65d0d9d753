"""Tidying and inference, on plans in metres."""

import pytest
from shapely import LineString, MultiPolygon, Point, Polygon, box

from occupancy import InputError, import_plan
from tests.plans.helpers import areas, door_between, doubts, feature, geojson, joins, warns


@pytest.fixture
def imported(tmp_path):
    return lambda *features: import_plan(geojson(tmp_path, *features), units="m")


def room(name, *bounds, **more):
    return feature(box(*bounds), name=name, **more)


def door(*points, kind="door", **more):
    return feature(LineString(points) if points[1:] else Point(*points), type=kind, **more)


def test_without_doors_rooms_open_onto_the_corridor_and_not_each_other(imported):
    plan = imported(room("a", 0, 0, 3, 9), room("b", 3, 0, 6, 9), room("corridor", 0, 9.3, 6, 11))
    assert joins(plan, inferred=True) == ["a|corridor", "b|corridor", "corridor|outside"]
    assert door_between(plan, "a", "corridor").width is None


def test_rooms_that_meet_at_a_corner_are_not_joined(imported):
    plan = imported(room("a", 0, 0, 4, 4), room("b", 4, 4, 8, 8))
    assert joins(plan) == ["a|outside", "b|outside"]


def test_two_flats_with_their_own_entrances_stay_apart(imported):
    plan = imported(room("a", 0, 0, 4, 4), room("b", 4.2, 0, 8, 4), door((2, 0)), door((6, 0)))
    assert joins(plan) == joins(plan, inferred=False) == ["a|outside", "b|outside"]


def test_an_open_boundary_is_a_passage_as_wide_as_the_gap_in_its_wall(imported):
    wall = feature(LineString([(5, 0), (5, 4)]), type="wall")
    plan = imported(room("lobby", 0, 0, 5, 6), room("corridor", 5, 0, 12, 6), wall)
    passage = door_between(plan, "lobby", "corridor")
    assert passage.inferred
    assert passage.width == pytest.approx(2, abs=0.2)
    assert passage.at == pytest.approx((5, 5), abs=0.2)
    assert plan.layout.rooms["lobby"].space is None


def test_rooms_that_meet_with_no_wall_are_one_space(imported):
    hall = room("lobby", 0, 0, 5, 6), room("corridor", 5, 0, 12, 6), room("hallway", 12, 2, 20, 4)
    plan = imported(*hall, room("office", 0, 6, 5, 9), door((2, 6), (3, 6)))
    spaces = {name: room.space for name, room in plan.layout.rooms.items()}
    assert spaces == dict.fromkeys(["lobby", "corridor", "hallway"], "corridor") | {"office": None}
    passage = door_between(plan, "corridor", "hallway")
    assert (passage.width, passage.at) == (None, pytest.approx((12, 3), abs=0.2))
    assert door_between(plan, "lobby", "office").width == 1
    assert warns(plan, "corridor (3 rooms)")


def test_a_door_beside_a_corner_joins_the_rooms_across_it(imported):
    rooms = room("a", 0, 0, 4, 4), room("b", 4.1, 0, 8, 4), room("c", 0, 4.5, 8, 7)
    plan = imported(*rooms, door((3.1, 4), (4, 4)))
    assert joins(plan, inferred=False) == ["a|c"]


def test_a_doorway_may_be_deeper_than_it_is_wide(imported):
    doorway = feature(box(4.2, 1, 6.3, 2), type="door")
    plan = imported(room("a", 0, 0, 4, 4), room("b", 6.5, 0, 10, 4), doorway)
    assert door_between(plan, "a", "b").width == 1


def test_two_leaves_are_one_door_and_a_long_opening_is_several(imported):
    rooms = room("a", 0, 0, 5, 4), room("b", 5, 0, 10, 4), room("c", 0, 4, 10, 8)
    plan = imported(*rooms, door((0, 4), (10, 4)), door((5, 1), (5, 2)), door((5, 2), (5, 3)))
    widths = [door_between(plan, *pair).width for pair in ("ab", "ac", "bc")]
    assert widths == [2, 5, 5]


def test_a_balcony_door_and_a_stray_door_are_listed(imported):
    rooms = room("a", 0, 0, 6, 6), room("b", 0, 0, 6, 6, level=1)
    plan = imported(*rooms, door((3, 0)), door((3, 0), level=1), door((30, 0)), door((3, 3)))
    assert joins(plan, inferred=False) == ["a|outside"]
    for reason in ("above or below the street", "touch no room", "within one room"):
        assert warns(plan, reason)


def test_the_corridor_that_nobody_outlined_is_filled_in(imported):
    spots = [(x, y) for x in (0, 4) for y in (0, 6)]
    rooms = [room(f"r{x}{y}", x, y, x + 4, y + 4) for x, y in spots]
    plan = imported(*rooms, *(door((x + 2, y or 4)) for x, y in spots))
    assert joins(plan, inferred=False) == [f"corridor|r{x}{y}" for x, y in spots]
    assert (plan.to_dict()["area"], plan.to_dict()["inferred_area"]) == (64, pytest.approx(16))
    assert "inferred" in plan.layout.rooms["corridor"].tags


def test_overlapping_outlines_count_their_floor_once(imported):
    plan = imported(room("hall", 0, 0, 10, 10), room("a", 2, 2, 4, 4), room("", 2, 2, 4, 4))
    assert areas(plan) == {"hall": 96, "a": 4}


def test_an_outline_around_the_whole_level_is_not_a_room(imported):
    rooms = [room(name, 4 * i, 0, 4 * i + 3.8, 4) for i, name in enumerate("abc")]
    assert list(areas(imported(room("all", -0.3, -0.3, 12.3, 4.3), *rooms))) == ["a", "b", "c"]


def test_broken_outlines_are_repaired_or_listed(imported):
    plan = imported(
        feature(Polygon([(0, 0), (4, 4), (4, 0), (0, 4)]), name="bow"),
        feature(MultiPolygon([box(5, 0, 7, 2), box(9, 0, 12, 2)]), name="two"),
        room("sliver", 0, 6, 10, 6.1),
    )
    assert areas(plan) == {"bow": 8, "two-1": 6, "two-2": 4}
    assert warns(plan, "crossed or touched themselves: bow")
    assert warns(plan, "wide: sliver")


def test_a_room_that_touches_nothing_upstairs_is_listed_as_unreachable(imported):
    plan = imported(
        room("a", 0, 0, 4, 4), room("b", 0, 0, 4, 4, level=1), room("c", 9, 0, 12, 4, level=1)
    )
    assert joins(plan, inferred=True) == ["a|b", "a|outside"]
    assert plan.to_dict()["unreachable"] == ["c"]


def test_heaps_of_outlines_are_refused(imported):
    with pytest.raises(InputError, match="on top of one another"):
        imported(*[room("", 0, 0, 4, 4)] * 2000)


def test_a_hatch_is_no_entrance_but_two_narrow_leaves_are(imported):
    leaves = door((1, 0), (1.6, 0)), door((1.6, 0), (2.2, 0))
    plan = imported(room("a", 0, 0, 6, 4), *leaves, door((1, 4), (1.6, 4)))
    assert door_between(plan, "a", "outside").width == 1.2
    assert warns(plan, "under 0.65 m wide")


def test_a_lone_floor_with_only_inner_doors_is_entered_by_its_stairs(imported):
    rooms = room("corridor", 0, 0, 9, 2), room("stairs", 0, 2, 3, 6)
    assert joins(imported(*rooms, door((1, 2), (2, 2))), inferred=True) == ["outside|stairs"]


@pytest.mark.parametrize(
    ("kind", "level", "number", "words"),
    [("door", 0, 9, "10 outer doors count"), ("entrance", 1, 3, "above the ground floor")],
)
def test_many_unmarked_entrances_or_several_upstairs_are_doubted(
    imported, kind, level, number, words
):
    def plan(number):
        rooms = [room("a", 3 * i, 0, 3 * i + 3, 4, level=at) for i in range(24) for at in (0, 1)]
        outer = [
            door((3 * i + 1, 0), (3 * i + 2, 0), kind=kind, level=level) for i in range(number)
        ]
        return imported(*rooms, *outer, door((0, 1), (0, 2), kind="entrance", level=0))

    assert doubts(plan(number), words)
    assert not doubts(plan(number - 1), words.removeprefix("10"))


def test_names_keep_their_accents_and_vowel_signs(imported):
    plan = imported(room("Cafe\u0301", 0, 0, 4, 4), room("रसोई ☕️", 4, 0, 8, 4))
    assert list(areas(plan)) == ["café", "रसोई"]
