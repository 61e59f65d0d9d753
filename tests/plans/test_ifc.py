import sys
from dataclasses import dataclass

import ifcopenshell
import pytest
from shapely import LineString, box

from benchmarks.plan_files import Office, write_ifc
from occupancy import InputError, import_plan
from tests.plans.helpers import areas, door_between, doubts, joins, warns


@dataclass(frozen=True)
class Flat(Office):
    """Three spaces that touch; a wall stands between the last two."""

    levels: int = 1

    def rooms(self):
        return [(name, box(4 * i, 0, 4 * i + 4, 3)) for i, name in enumerate(("A", "B", "C"))]

    def walls(self):
        return [box(7.9, 0, 8.1, 3)]

    def doors(self, level):
        return []


@pytest.fixture
def edited(tmp_path):
    """Imports a building after `change(model)`."""

    def edit(change, building=None, schema="IFC4", **options):
        path = write_ifc(building or Flat(), tmp_path, schema)
        model = ifcopenshell.open(path)
        change(model)
        model.write(path)
        return import_plan(path, **options)

    return edit


def like(model, entity, kind, **attributes):
    shared = {"ObjectPlacement": entity.ObjectPlacement, "Representation": entity.Representation}
    return model.create_entity(kind, ifcopenshell.guid.new(), **shared, **attributes)


def test_spaces_that_touch_are_open_unless_a_wall_stands_between(edited):
    plan = edited(lambda model: None)
    rooms = plan.layout.rooms
    assert rooms["a"].space == rooms["b"].space != rooms["c"].space
    assert door_between(plan, "a", "b").width is None
    assert door_between(plan, "b", "c").width is None
    assert plan.layout.rooms["a"].height == 2.8


def test_a_hole_in_a_wall_without_a_door_is_a_passage(edited):
    def cut(model):
        (wall,) = model.by_type("IfcWall")
        hole = like(model, wall, "IfcOpeningElement")
        model.create_entity(
            "IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=hole
        )

    assert joins(edited(cut), inferred=False) == ["b|c"]


@pytest.mark.parametrize(
    ("schema", "attribute"), [("IFC4", "PredefinedType"), ("IFC2X3", "InteriorOrExteriorSpace")]
)
def test_external_spaces_are_dropped(edited, schema, attribute):
    plan = edited(
        lambda model: setattr(model.by_type("IfcSpace")[2], attribute, "EXTERNAL"), None, schema
    )
    assert areas(plan) == {"a": 12, "b": 12}
    assert warns(plan, "not rooms: C")


def test_spaces_without_geometry_are_joined_by_their_boundaries(edited):
    def strip(model):
        a, b, c = model.by_type("IfcSpace")
        for space in (a, b, c):
            space.Representation = None
        for kind, spaces in (("IfcDoor", [a]), ("IfcDoor", [a, c]), ("IfcVirtualElement", [b, c])):
            element = model.create_entity(kind, ifcopenshell.guid.new())
            for space in spaces:
                model.create_entity(
                    "IfcRelSpaceBoundary", RelatingSpace=space, RelatedBuildingElement=element
                )

    assert joins(edited(strip), inferred=False) == ["a|c", "a|outside", "b|c"]


def test_a_stair_joins_the_rooms_at_its_ends(edited):
    def add_stair(model):
        like(model, model.by_type("IfcSpace")[1], "IfcStair")

    assert joins(edited(add_stair, Flat(levels=2)), inferred=False) == ["b-1|b-2"]


def test_a_model_without_units_gets_them_from_its_rooms(edited):
    def forget(model):
        model.by_type("IfcProject")[0].UnitsInContext = None
        model.remove(model.by_type("IfcUnitAssignment")[0])

    guessed = edited(forget)
    assert areas(guessed)["a"] == 12
    assert "the unit is mm" in guessed.doubts[0]["message"]
    assert areas(edited(forget, units="mm"))["a"] == 12


def test_a_model_without_spaces_is_refused_with_what_it_holds(edited):
    with pytest.raises(InputError, match="0 IfcSpace, 1 IfcWall, 0 IfcDoor"):
        edited(lambda model: [model.remove(space) for space in model.by_type("IfcSpace")])


def test_a_missing_reader_names_its_install_command(tmp_path, monkeypatch):
    path = write_ifc(Flat(), tmp_path)
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    with pytest.raises(InputError, match=r"pip install .*\[ifc\]"):
        import_plan(path)


def test_a_stairwell_modelled_as_one_tall_space_serves_both_levels(edited):
    def raise_stairs(model):
        low, high = (space for space in model.by_type("IfcSpace") if space.LongName == "Stairs")
        low.Representation.Representations[0].Items[0].Depth = 6300.0
        model.remove(high)

    plan = edited(raise_stairs, Office(1, 2))
    assert {"corridor-1|stairs", "corridor-2|stairs"} <= set(joins(plan, inferred=False))


def test_a_space_may_have_a_footprint_and_no_body(edited):
    def flatten(model):
        (body,) = model.by_type("IfcSpace")[0].Representation.Representations
        body.RepresentationIdentifier, body.RepresentationType = "FootPrint", "Curve2D"
        body.Items = [body.Items[0].SweptArea.OuterCurve]

    assert areas(edited(flatten))["a"] == 12


def relate(model, kind, **attributes):
    return model.create_entity(kind, ifcopenshell.guid.new(), **attributes)


def test_a_gross_area_is_known_by_its_type(edited):
    def mark(model):
        gross = relate(model, "IfcSpaceType", PredefinedType="GFA")
        spaces = model.by_type("IfcSpace")[2:]
        relate(model, "IfcRelDefinesByType", RelatedObjects=spaces, RelatingType=gross)

    assert areas(edited(mark)) == {"a": 12, "b": 12}


def test_a_recess_is_no_passage(edited):
    def cut(model):
        (wall,) = model.by_type("IfcWall")
        hole = like(model, wall, "IfcOpeningElement", PredefinedType="RECESS")
        relate(
            model, "IfcRelVoidsElement", RelatingBuildingElement=wall, RelatedOpeningElement=hole
        )

    assert joins(edited(cut), inferred=False) == []


class TwoDoors(Flat):
    def doors(self, level):
        return [LineString([(x, -0.1), (x + 1, -0.1)]) for x in (1, 9)]


@pytest.mark.parametrize(
    ("marked", "entrances"), [(1, ["c|outside"]), (2, ["a|outside", "c|outside"])]
)
def test_an_inner_door_is_no_entrance_unless_all_are_marked_so(edited, marked, entrances):
    def mark(model):
        no = model.createIfcPropertySingleValue("IsExternal", None, model.createIfcBoolean(False))
        values = relate(model, "IfcPropertySet", Name="Pset_DoorCommon", HasProperties=[no])
        doors = model.by_type("IfcDoor")[:marked]
        relate(
            model,
            "IfcRelDefinesByProperties",
            RelatedObjects=doors,
            RelatingPropertyDefinition=values,
        )

    plan = edited(mark, TwoDoors())
    assert joins(plan, inferred=False) == entrances
    assert doubts(plan, "every door as an inner one") == (marked == 2)


def test_each_building_has_its_own_storeys(edited):
    def move_upper_floor_up_the_hill(model):
        for storey in model.by_type("IfcBuildingStorey"):
            building = relate(model, "IfcBuilding")
            relate(model, "IfcRelAggregates", RelatingObject=building, RelatedObjects=[storey])
        for placement in model.by_type("IfcLocalPlacement"):
            if (origin := placement.RelativePlacement.Location).Coordinates[2]:
                origin.Coordinates = (50_000.0, 0.0, 3_500.0)

    found = edited(move_upper_floor_up_the_hill, TwoDoors(levels=2)).to_dict()
    assert (found["levels"], found["entrances"], found["unreachable"]) == (1, 4, [])


def test_a_model_without_spaces_is_traced_from_its_walls(edited):
    def strip(model):
        for space in model.by_type("IfcSpace"):
            model.remove(space)

    whole, traced = edited(lambda model: None, Office(2, 2)), edited(strip, Office(2, 2))
    assert sorted(areas(traced).values()) == pytest.approx(sorted(areas(whole).values()), rel=0.01)
    assert len(joins(traced, inferred=False)) == len(joins(whole, inferred=False))
    assert {(room.level, room.height) for room in traced.layout.rooms.values()} == {
        (0, 2.8),
        (1, 2.8),
    }
    assert doubts(traced, "traced from its walls")
    with pytest.raises(InputError, match="no rooms"):
        edited(strip)
