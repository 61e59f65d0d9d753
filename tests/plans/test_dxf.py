import math

import ezdxf
import pytest

from occupancy import InputError, import_plan
from tests.plans.helpers import areas, door_between, doubts, joins, warns


def corners(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def outline(space, layer, *bounds):
    space.add_lwpolyline(corners(*bounds), close=True, dxfattribs={"layer": layer})


@pytest.fixture
def sheet():
    return ezdxf.new(units=ezdxf.units.M).modelspace()


@pytest.fixture
def imported(sheet, tmp_path):
    def save_and_import(form="asc", **options):
        sheet.doc.saveas(tmp_path / "plan.dxf", fmt=form)
        return import_plan(tmp_path / "plan.dxf", **options)

    return save_and_import


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_arcs_circles_hatches_and_loose_lines_are_rooms(sheet, imported, form):
    rooms = {"layer": "Rooms"}
    sheet.add_lwpolyline(
        [(0, 0, 0), (4, 0, 1), (4, 4, 0), (0, 4, 0)], "xyb", close=True, dxfattribs=rooms
    )
    sheet.add_circle((20, 0), 3, rooms)
    hatch = sheet.add_hatch(dxfattribs=rooms)
    hatch.paths.add_polyline_path(corners(30, 0, 36, 6))
    hatch.paths.add_polyline_path(corners(32, 2, 33, 3), flags=0)
    triangle = [(40, 0), (44, 0), (40, 3)]
    for index, start in enumerate(triangle):
        sheet.add_line(start, triangle[index - 1], rooms)
    found = sorted(areas(imported(form)).values())
    assert found == pytest.approx([6, 16 + 2 * math.pi, 9 * math.pi, 35], rel=0.003)


def test_nested_scaled_and_repeated_blocks_are_placed(sheet, imported):
    outline(sheet.doc.blocks.new("cell"), "0", 0, 0, 1, 2)
    sheet.doc.blocks.new("big").add_blockref("cell", (0, 0), {"xscale": -2, "yscale": 2})
    sheet.add_blockref("big", (5, 5), {"layer": "Spaces", "rotation": 30}).grid((1, 3), (1, 2))
    assert list(areas(imported()).values()) == [8, 8, 8]


def test_text_names_the_smallest_room_around_it(sheet, imported):
    outline(sheet, "A-AREA", 0, 0, 10, 10)
    outline(sheet, "A-AREA", 0, 0, 3, 3)
    outline(sheet, "Desks", 5, 5, 7, 7)
    sheet.add_mtext(r"{\fArial;Büro}\P1.04\P9,0 m²", {"insert": (1, 1), "layer": "Text"})
    sheet.doc.blocks.new("stamp").add_attdef("NAME")
    sheet.add_blockref("stamp", (8, 8)).add_attrib("NAME", "Lobby", (8, 8))
    plan = imported()
    assert areas(plan) == {"lobby": 91, "büro-1-04": 9}
    assert plan.layout.rooms["büro-1-04"].tags == ("office",)
    assert warns(plan, "Desks")


@pytest.mark.parametrize("symbol", ["arc and leaf", "arc alone", "one polyline", "mirrored block"])
def test_a_swing_beside_a_wall_is_a_door_in_the_other_wall(sheet, imported, symbol):
    for layer, bounds in {"A": (0, 0, 4, 4), "B": (-4, 0, -0.1, 4), "C": (-4, -3, 4, -0.1)}.items():
        outline(sheet, layer + layer, *bounds)
    doors = {"layer": "Türen"}
    if symbol == "one polyline":
        swing = [(0.1, 0, 0), (0.1, 1, -math.tan(math.pi / 8)), (1.1, 0, 0)]
        sheet.add_lwpolyline(swing, "xyb", dxfattribs=doors)
    elif symbol == "mirrored block":
        block = sheet.doc.blocks.new("Door single")
        block.add_arc((0, 0), 1, 90, 180)
        outline(block, "0", -0.04, 0, 0, 1)
        sheet.add_blockref(block.name, (0.1, 0), {"xscale": -1})
    else:
        sheet.add_arc((0.1, 0), 1, 0, 90, dxfattribs=doors)
        if symbol == "arc and leaf":
            sheet.add_line((0.1, 0), (0.1, 1), doors)
    plan = imported()
    assert joins(plan, inferred=False) == ["aa|cc"]
    assert door_between(plan, "aa", "cc").width == 1


def test_rooms_are_traced_from_bare_lines_across_an_empty_doorway(sheet, imported):
    ring = corners(0, 0, 8, 4)
    for index, start in enumerate(ring):
        sheet.add_line(start, ring[index - 1])
    sheet.add_line((3, 0), (3, 1.5))
    sheet.add_line((3, 2.5), (3, 4))
    plan = imported()
    assert sorted(areas(plan).values()) == [12, 20]
    assert plan.layout.doors["passage"].at == pytest.approx((3, 2), abs=0.05)


def test_layers_can_be_named(sheet, imported):
    outline(sheet, "X1", 0, 0, 4, 4)
    outline(sheet, "X2", 4, 0, 8, 4)
    outline(sheet, "Rooms", 0, 0, 20, 20)
    sheet.add_line((4, 1), (4, 2), {"layer": "Z"})
    assert joins(imported(layers=["x*", "doors=Z"]), inferred=False) == ["x1|x2"]


def test_levels_come_from_layers_or_from_file_names(sheet, imported, tmp_path):
    outline(sheet, "Level 1 rooms", 0, 0, 4, 4)
    for name in ("ground floor.dxf", "basement.dxf"):
        sheet.doc.saveas(tmp_path / name)
    assert list(import_plan(tmp_path).rooms["level"]) == [-1, 0]
    outline(sheet, "Level 2 rooms", 0, 0, 4, 4)
    assert list(imported().rooms["level"]) == [1, 2]


def test_a_unit_that_gives_no_building_is_replaced_and_doubted(sheet, imported):
    outline(sheet, "Rooms", 0, 0, 12_000, 8_000)
    for sheet.doc.units in (ezdxf.units.M, 0):
        assert areas(plan := imported()) == {"room": 96}
        assert doubts(plan, "the unit is mm")
    with pytest.raises(InputError, match=r"12\.0 km by 8\.0 km"):
        imported(units="m")


def test_blocks_that_multiply_or_contain_themselves_are_refused(sheet, imported):
    blocks = [sheet.doc.blocks.new(f"b{depth}") for depth in range(10)]
    for depth, block in enumerate(blocks[1:]):
        for _ in range(10):
            block.add_blockref(f"b{depth}", (0, 0))
    sheet.add_blockref("b9", (0, 0))
    with pytest.raises(InputError, match="limit of 500,000 entities"):
        imported()
    blocks[0].add_blockref("b1", (0, 0))
    with pytest.raises(InputError, match="contain themselves"):
        imported()


def test_a_layer_named_for_a_kind_of_room_counts_only_outside_the_rooms(sheet, imported):
    outline(sheet, "Rooms", 0, 0, 5, 5)
    outline(sheet, "Kitchen", 0, 0, 3, 1)
    outline(sheet, "Toilets", 5, 0, 7, 2)
    assert areas(imported()) == {"room": 25, "toilet": 4}


def two_rooms(sheet, layer="Walls", left=0, entrance=True, size=1):
    """Single lines around 4 × 5 m and 6 × 5 m, with swings in gaps of 0.9 m."""

    def at(x, y):
        return (left + x) * size, y * size

    ring = [(1, 0), (0, 0), (0, 5), (10, 5), (10, 0), (1.9 if entrance else 1, 0)]
    for line in (ring, [(4, 0), (4, 2)], [(4, 2.9), (4, 5)]):
        sheet.add_lwpolyline([at(*point) for point in line], dxfattribs={"layer": layer})
    doors = {"layer": "Doors" if layer == "Walls" else layer}
    for hinge in [(4, 2), (1, 0)][: 1 + entrance]:
        sheet.add_arc(at(*hinge), 0.9 * size, 0, 90, dxfattribs=doors)


def assert_two_rooms(plan):
    assert sorted(areas(plan).values()) == pytest.approx([20, 30], abs=0.1)
    assert [door.width for door in plan.layout.doors.values()] == [0.9, 0.9]
    assert plan.to_dict()["entrances"] == 1


@pytest.mark.parametrize(("header", "size"), [(4, 1 / 0.0254), (6, 1 / 0.3048), (0, 100)])
def test_the_doors_tell_the_unit(sheet, imported, header, size):
    sheet.doc.units = header
    two_rooms(sheet, size=size)
    assert_two_rooms(imported())


def test_on_one_layer_a_border_a_title_block_and_furniture_are_known_by_shape(sheet, imported):
    two_rooms(sheet, "0")
    for bounds in ((-5, -8, 20, 12), (-5.5, -8.5, 20.5, 12.5), (12, -8, 20, -5), (6, 2, 8, 3.5)):
        outline(sheet, "0", *bounds)
    assert_two_rooms(imported())


def test_windows_on_the_layer_of_doors_are_no_entrances(sheet, imported):
    two_rooms(sheet)
    for y in (4.95, 5, 5.05):
        sheet.add_line((1, y), (2.2, y), {"layer": "Doors"})
    for x in (1, 2.2):
        sheet.add_line((x, 4.95), (x, 5.05), {"layer": "Doors"})
    outline(sheet.doc.blocks.new("x17"), "0", 0, -0.05, 1.2, 0.05)
    sheet.add_blockref("x17", (7, 5), {"layer": "Doors"})
    assert_two_rooms(imported())


def test_what_is_frozen_off_or_invisible_is_not_there(sheet, imported):
    outline(sheet, "Rooms", 0, 0, 4, 4)
    sheet.doc.layers.add("Rooms 2").freeze()
    sheet.doc.layers.add("Rooms 3").off()
    outline(sheet, "ROOMS 2", 4, 0, 8, 4)
    outline(sheet, "Rooms 3", 8, 0, 12, 4)
    sheet.add_lwpolyline(
        corners(0, 4, 4, 8), close=True, dxfattribs={"layer": "Rooms", "invisible": 1}
    )
    outline(sheet.doc.blocks.new("cell"), "Rooms", 0, 0, 3, 3)
    sheet.add_blockref("cell", (20, 0), {"layer": "Rooms 2"})
    sheet.add_blockref("cell", (-3, 0), {"layer": "Rooms 3"})
    assert sorted(areas(imported()).values()) == [9, 16]


def test_a_dynamic_block_has_the_name_of_its_original(sheet, imported):
    outline(sheet, "Rooms", 0, 0, 4, 4)
    original, copy = sheet.doc.blocks.new("Door"), sheet.doc.blocks.new_anonymous_block("U")
    sheet.doc.appids.add("AcDbBlockRepBTag")
    copy.block_record.set_xdata(
        "AcDbBlockRepBTag", [(1070, 1), (1005, original.block_record_handle)]
    )
    copy.add_line((0, 0), (0.8, 0))
    copy.add_line((0, 0), (1.6, 0), {"invisible": 1})
    sheet.add_blockref(copy.name, (1, 0))
    assert door_between(imported(), "outside", "room").width == 0.8


def test_a_corridor_between_outlined_rooms_is_kept(sheet, imported):
    outline(sheet, "Walls", 0, 0, 12, 7)
    sheet.add_line((0, 5), (12, 5), {"layer": "Walls"})
    for x in (0, 4, 8):
        outline(sheet, "Offices", x, 0, x + 4, 5)
    assert imported().to_dict()["inferred_area"] == pytest.approx(24, abs=0.1)


def test_a_minus_is_a_sign_and_a_hyphen_is_not(sheet, imported):
    for layer in ("Level -1 rooms", "Ground floor rooms", "Level-1-rooms"):
        outline(sheet, layer, 0, 0, 4, 4)
    assert list(imported().rooms["level"]) == [-1, 0, 1]


@pytest.mark.parametrize("titles", [("Ground floor", "First floor"), ()])
def test_floors_side_by_side_are_stacked(sheet, imported, titles):
    for left in (0, 25):
        two_rooms(sheet, left=left, entrance=not left)
        sheet.add_text("Stairs", dxfattribs={"insert": (left + 2, 3), "layer": "Text"})
    for left, title in zip((0, 25), titles, strict=False):
        sheet.add_text(title, dxfattribs={"insert": (left + 3, -2), "layer": "Text"})
    plan = imported()
    low, high = (plan.layout.rooms[f"stairs-{number}"] for number in (1, 2))
    assert (low.level, high.level, set(low.polygon)) == (0, 1, set(high.polygon))
    assert door_between(plan, "stairs-1", "stairs-2").takes
    assert doubts(plan, "side by side") == (not titles)


def test_an_entrance_without_the_swing_of_other_doors_is_doubted(sheet, imported):
    two_rooms(sheet)
    assert imported().doubts == []
    sheet.add_line((7, 5), (8, 5), {"layer": "Doors"})
    assert doubts(imported(), "without the swing")


def test_treads_that_a_pillar_cuts_short_are_still_a_flight(sheet, imported):
    two_rooms(sheet)
    for step, width in enumerate((3, 3, 3, 2.5, 2.5, 3, 3, 3, 3, 2.5, 3, 3)):
        sheet.add_line((0.5 + 0.3 * step, 1.5), (0.5 + 0.3 * step, 1.5 + width))
    assert "stairs" in areas(imported())


def test_the_layer_that_names_most_uses_names_the_rooms_even_if_it_is_one_of_notes(sheet, imported):
    for x, name in ((0, "Kitchen"), (4, "Bedroom"), (8, "Garage")):
        outline(sheet, "Rooms", x, 0, x + 4, 4)
        sheet.add_text("Fire rated", dxfattribs={"insert": (x + 1, 1)})
        sheet.add_text(name, dxfattribs={"insert": (x + 2, 2), "layer": "A-NOTE"})
    assert list(areas(imported())) == ["kitchen", "bedroom", "garage"]


def test_like_buildings_kilometres_apart_raise_no_doubt(sheet, imported):
    two_rooms(sheet)
    for entity in list(sheet):
        sheet.add_entity(entity.copy().translate(4000, 900, 0))
    plan = imported()
    assert (len(areas(plan)), plan.doubts) == (4, [])
