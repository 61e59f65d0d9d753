import json
import math

import pytest
import shapely
from shapely import LineString, Point, box

from benchmarks.plan_files import degrees
from occupancy import InputError, import_plan
from tests.plans.helpers import areas, collection, door_between, doubts, feature, geojson, joins


def write_venue(folder, **layers):
    for layer, features in layers.items():
        for identity, entry in features.items():
            entry |= {"id": identity, "feature_type": layer}
        (folder / f"{layer}.geojson").write_text(collection(*features.values()))
    (folder / "manifest.json").write_text(json.dumps({"version": "1.0.0"}))
    return folder


def placed(shape, **properties):
    return feature(shapely.transform(shape, degrees), **properties)


def test_imdf(tmp_path):
    def unit(category, level, *bounds, name=None):
        name = name and {"fr": "?", "en": name}
        return placed(box(*bounds), category=category, level_id=level, name=name)

    def opening(category, *points):
        return placed(LineString(points), category=category, level_id="g")

    ends = {"origin": {"id": "low"}, "destination": {"id": "high"}}
    venue = write_venue(
        tmp_path,
        venue={"v": placed(box(0, 0, 30, 10), name={"en": "Station"})},
        level={
            "g": placed(box(0, 0, 18, 6), ordinal=0, name={"en": "Street"}),
            "u": placed(box(10, 0, 24, 6), ordinal=1, name={"en": "Upper"}),
        },
        unit={
            "hall": unit("walkway", "g", 0, 0, 10, 6, name="Hall"),
            "low": unit("escalator", "g", 10, 0, 14, 2, name="Foot"),
            "shop": unit("room", "g", 10, 2, 18, 6),
            "pillar": unit("structure", "g", 14, 0, 18, 2),
            "high": unit("escalator", "u", 20, 0, 24, 2, name="Head"),
            "void": unit("opentobelow", "u", 10, 0, 20, 6),
        },
        opening={
            "1": opening("pedestrian.principal", (0, 2), (0, 4)),
            "2": opening("emergencyexit", (4, 0), (5, 0)),
            "3": opening("pedestrian", (10, 0), (10, 2)),
            "4": opening("pedestrian", (10, 3), (10, 4)),
            "5": opening("automobile", (12, 6), (16, 6)),
        },
        fixture={"desk": placed(box(2, 2, 4, 4), category="desk", level_id="g")},
        anchor={"a": placed(Point(12, 4), unit_id="shop")},
        occupant={"o": feature(None, name={"en": "Books"}, anchor_id="a")},
        relationship={"r": feature(None, category="escalator", direction="directed", **ends)},
    )
    plan = import_plan(venue)
    assert (plan.layout.name, plan.to_dict()["source"]) == ("Station", "IMDF")
    assert areas(plan) == pytest.approx({"hall": 60, "foot": 8, "books": 32, "head": 8}, abs=0.01)
    assert joins(plan) == ["books|hall", "foot|hall", "foot|head", "hall|outside", "hall|outside"]
    assert not joins(plan, inferred=True)
    assert (plan.layout.doors["entrance"].width, plan.layout.doors["emergency-exit"].width) == (
        2,
        1,
    )
    assert door_between(plan, "foot", "head").takes.mean == pytest.approx(20 / 60)


def test_a_facility_with_categories_open_areas_and_shafts(tmp_path):
    def unit(name, level, *bounds, **more):
        return placed(box(*bounds), name=name, levelId=level, **more)

    plan = import_plan(
        write_venue(
            tmp_path,
            category={"h": feature(None, name="room.hallway"), "e": feature(None, name="elevator")},
            level={"g": feature(None, ordinal=0), "b": feature(None, ordinal=-1)},
            unit={
                "1": unit("A", "g", 0, 0, 6, 4, categoryId="h"),
                "2": unit("Desks", "g", 0, 4, 6, 8, isOpenArea=True),
                "3": unit("B", "b", 0, 0, 6, 4, categoryId="h"),
            },
            verticalPenetration={
                f"lift {at}": unit("", at, 6, 0, 8, 2, categoryId="e", setId="s") for at in "gb"
            },
        )
    )
    assert plan.layout.doors["lift"].between == ("b", "a")
    assert plan.layout.doors["passage"].between == ("a", "desks")


def test_a_hundredth_of_a_degree_at_the_equator_has_its_textbook_size(tmp_path):
    # A degree there is 111.320 km of longitude and 110.574 km of latitude.
    plan = import_plan(geojson(tmp_path, feature(box(30, -0.005, 30.01, 0.005))))
    assert areas(plan)["room"] == pytest.approx(1113.20 * 1105.74, rel=2e-5)


def test_a_building_on_the_180th_meridian_stays_in_one_piece(tmp_path):
    plan = import_plan(geojson(tmp_path, feature(box(179.9999, 0, -179.9999, 0.0001))))
    assert areas(plan)["room"] == pytest.approx(22.264 * 11.057, rel=1e-3)


def test_web_mercator_is_twice_too_long_at_60_degrees(tmp_path):
    y = 6_378_137 * math.asinh(math.tan(math.radians(60)))
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    plan = import_plan(geojson(tmp_path, feature(box(0, y, 20, y + 20)), crs=crs))
    assert areas(plan)["room"] == pytest.approx(100, rel=0.005)


def test_map_coordinates_are_moved_to_the_origin_and_units_are_obeyed(tmp_path):
    path = geojson(tmp_path, feature(box(500_000, 5_300_000, 500_010, 5_300_020)))
    assert set(import_plan(path).layout.rooms["room"].polygon) == {
        (0, 0),
        (10, 0),
        (10, 20),
        (0, 20),
    }
    assert areas(import_plan(path, units="feet")) == {"room": 18.58}


def test_files_are_layers_and_points_are_labels(tmp_path):
    ring = LineString(box(4, 0, 8, 4).exterior.coords)
    rooms = feature(box(0, 0, 4, 4), Floor="2nd floor"), feature(ring, Floor="Level 2")
    geojson(tmp_path, *rooms, name="rooms.geojson")
    geojson(tmp_path, feature(Point(4, 2), floor=2, Width="1,2"), name="doors.geojson")
    geojson(tmp_path, feature(Point(1, 1), floor=2, text="Lab"), name="labels.geojson")
    geojson(tmp_path, feature(box(1, 1, 3, 3), floor=2), name="furniture.geojson")
    plan = import_plan(tmp_path)
    assert areas(plan) == {"lab": 16, "room": 16}
    assert door_between(plan, "lab", "room").width == 1.2
    assert set(plan.rooms["level"]) == {2}


def test_openstreetmap_tags_are_understood_in_geojson(tmp_path):
    plan = import_plan(
        geojson(
            tmp_path,
            placed(box(-1, -1, 9, 9), building="yes"),
            placed(box(0, 0, 4, 4), tags={"indoor": "room", "level": "0", "repeat_on": "1"}),
        )
    )
    assert list(plan.rooms["level"]) == [0, 1]


def test_a_plan_of_points_is_refused_with_what_it_holds(tmp_path):
    with pytest.raises(InputError, match="It holds 2 features of Point"):
        import_plan(geojson(tmp_path, feature(Point(0, 0)), feature(Point(1, 1))))


def test_a_stated_system_gives_the_unit_of_outlines_and_heights(tmp_path):
    # New York's state plane is in US survey feet.
    room = feature(box(987_000, 210_000, 987_030, 210_020), height=10)
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2263"}}
    found = import_plan(geojson(tmp_path, room, crs=crs)).layout.rooms["room"]
    assert (found.area, found.height) == pytest.approx((600 * 0.3048**2, 3.05), abs=0.02)
    crs["properties"]["name"] = "EPSG:999999"
    with pytest.raises(InputError, match="EPSG:999999 is not known"):
        import_plan(geojson(tmp_path, room, crs=crs))


def test_a_stray_room_is_dropped_and_named_and_a_campus_is_kept(tmp_path):
    def building(x):
        return [placed(box(x + dx, 0, x + dx + 5, 4), name=f"r{x + dx}") for dx in (0, 5)]

    stray = feature(box(0, 0, 0.0001, 0.0001), name="Lost")
    plan = import_plan(geojson(tmp_path, stray, *building(0), *building(7000)))
    assert areas(plan) == pytest.approx(dict.fromkeys(["r0", "r5", "r7000", "r7005"], 20), abs=0.05)
    assert doubts(plan, '"Lost" lies')


@pytest.mark.parametrize("key", ["name", "type", "layer"])
def test_no_word_in_a_name_deletes_a_room(key, tmp_path):
    names = ["Wood Workshop", "Garden Centre", "Furniture store", "Roof Lounge", "Glass studio"]
    rooms = [feature(box(5 * i, 0, 5 * i + 5, 4), **{key: name}) for i, name in enumerate(names)]
    assert list(areas(import_plan(geojson(tmp_path, *rooms))).values()) == [20] * 5


def test_a_room_named_terrace_is_kept_and_doubted(tmp_path):
    rooms = feature(box(0, 0, 5, 4), name="Hall"), feature(box(5, 0, 9, 4), name="Terrace")
    assert ["terrace"] in [d["rooms"] for d in import_plan(geojson(tmp_path, *rooms)).doubts]


def test_basements_lie_below_a_lower_ground_floor(tmp_path):
    names = ["Basement", "Lower Ground", "Ground", "Mezzanine", "First floor"]
    plan = import_plan(geojson(tmp_path, *(feature(box(0, 0, 5, 4), level=n) for n in names)))
    assert plan.to_dict()["level_names"] == dict(
        zip(["-2", "-1", "0", "0.5", "1"], names, strict=True)
    )


def test_a_category_that_would_drop_most_doors_is_doubted(tmp_path):
    def line(x):
        return placed(LineString([(x, 1), (x, 2)]), category="automobile", level_id="g")

    units = {f"u{x}": placed(box(x, 0, x + 5, 4), category="room", level_id="g") for x in (0, 5)}
    level = {"g": placed(box(0, 0, 10, 4), ordinal=0)}
    plan = import_plan(
        write_venue(tmp_path, level=level, unit=units, opening={"a": line(0), "b": line(5)})
    )
    assert len(joins(plan, inferred=False)) == 2
    assert doubts(plan, "marked as for vehicles")


def test_rooms_and_doors_do_not_share_names(tmp_path):
    rooms = feature(box(0, 0, 5, 4), name="Entrance"), feature(box(5, 0, 9, 4), name="Lab")
    doors = feature(Point(2, 0), type="door"), feature(Point(5, 2), type="door", name="Lab")
    plan = import_plan(geojson(tmp_path, *rooms, *doors))
    assert list(plan.layout.doors) == ["entrance-door", "lab-door"]
    assert plan.doubts == []


def test_outer_doors_past_security_or_into_private_rooms_are_not_public(tmp_path):
    def outer(x, level="g"):
        line = LineString([(x, 0), (x + 2, 0)])
        return placed(line, category="pedestrian.principal", level_id=level)

    uses = {"hall": "walkway", "lounge": "room", "depot": "nonpublic"}
    plan = import_plan(
        write_venue(
            tmp_path,
            level={"g": feature(None, ordinal=0), "u": feature(None, ordinal=1)},
            unit={
                name: placed(box(10 * i, 0, 10 * i + 10, 8), name=name, category=use, level_id="g")
                for i, (name, use) in enumerate(uses.items())
            },
            opening={f"door {x}": outer(x) for x in (4, 14, 24)},
            geofence={
                "air": placed(box(10, 0.1, 20, 8), category="postsecurity", level_ids=["g"]),
                "above": placed(box(0, 0, 10, 8), category="paidarea", level_ids=["u"]),
            },
        )
    )
    found = {name: door.between[0] for name, door in plan.layout.doors.items() if door.is_outer}
    assert list(found) == ["entrance", "exit-only", "private-entrance"]
    assert plan.doubts[0]["doors"] == ["exit-only"]
