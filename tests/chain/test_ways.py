import math
from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
import pytest
import shapely

from occupancy import InputError
from occupancy.chain.chain import WALKED
from occupancy.chain.geometry import middle_of_shared_wall, moved_inside, shortest_ways
from tests.chain.compiled import box, compiled, door, doors_on_routes, routes, way

BEND = [[0, 0], [40, 0], [40, 30], [38, 30], [38, 2], [0, 2]]


def bend(front=(0, 1), corners=BEND, **keys):
    rooms = {"passage": {"polygon": corners}, "ward": box(35, 30, 43, 36)}
    doors = {"front": door("outside", "passage", front), "inner": ["passage", "ward"]}
    return compiled(rooms, doors, **keys)


@pytest.mark.parametrize("corners", [BEND, BEND[::-1], [*BEND, BEND[0]]])
@pytest.mark.parametrize("front", [(0, 1), (-0.2, 1)])
def test_the_way_bends_round_a_corner_to_the_middle_of_the_shared_wall(corners, front):
    chain = bend(front, corners)
    round_the_corner = math.hypot(38, 1) + math.hypot(1, 28)
    assert way(chain, "passage", "front", "inner") == pytest.approx(round_the_corner)
    assert way(chain, "passage", "inner", "front") == pytest.approx(round_the_corner)
    assert way(chain, "passage", "front", "front") == 0
    assert chain.groups[0].dwell[0] == WALKED and not chain.warnings


@pytest.mark.parametrize("seed", range(10))
def test_ways_in_a_ragged_room_are_those_of_a_search_over_all_corners(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(2, 20, 24) * np.exp(1j * np.linspace(0, math.tau, 25)[:-1])
    outline = tuple((z.real + 5e5, z.imag + 5e6) for z in corners)
    doors, _ = moved_inside(outline, random.uniform(-20, 20, (8, 2)) + np.array([5e5, 5e6]))
    nodes, room = [*doors, *outline], shapely.Polygon(outline).buffer(1e-6)
    sight = nx.Graph()
    for (i, one), (j, other) in combinations(enumerate(nodes), 2):
        if room.covers(line := shapely.LineString([one, other])):
            sight.add_edge(i, j, weight=line.length)
    expected = nx.floyd_warshall_numpy(sight, range(len(nodes)))[:8, :8]
    assert shortest_ways(outline, doors) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("other", "middle"),
    [
        (box(10, 2, 14, 20), (10, 6)),
        (box(10.2, 2, 14, 20), (10, 6)),
        ({"polygon": [[10, 0], [15, 0], [15, 8], [10, 8], [10, 1]]}, (10, 4)),
        (box(10, 10, 14, 14), None),
        (box(12, 0, 14, 10), None),
    ],
)
def test_a_shared_wall_may_be_thick_or_in_pieces_but_is_no_corner(other, middle):
    found = middle_of_shared_wall(box(0, 0, 10, 10)["polygon"], other["polygon"])
    assert found == (middle and pytest.approx(middle))


def test_without_polygons_the_way_is_straight_and_without_positions_the_root_of_the_area():
    rooms = {"a": {"area": 900}, "b": {"area": 16}, "c": {"area": 1}}
    doors = {"in": door("outside", "a", (0, 0)), "ab": door("a", "b", (6, 8)), "bc": ["b", "c"]}
    chain = compiled(rooms, doors)
    assert way(chain, "a", "in", "ab") == 10
    assert way(chain, "b", "ab", "bc") == 4
    assert way(chain, "c", "bc", "bc") == 1


def test_rooms_on_different_levels_share_no_wall():
    rooms = {"down": box(0, 0, 9, 4), "up": box(0, 0, 9, 4, level=1)}
    stairs = door("down", "up", takes="20 s")
    chain = compiled(rooms, {"in": door("outside", "down", (0, 0)), "stairs": stairs})
    assert way(chain, "down", "in", "stairs") == 6


def test_a_climb_that_takes_no_time_is_named():
    rooms = {"down": box(0, 0, 9, 4), "up": box(0, 0, 9, 4, level=1)}
    doors = {"in": door("outside", "down", (0, 0)), "stairs": door("down", "up", (4, 2))}
    [warning] = compiled(rooms, doors).warnings
    assert 'climb between levels at "stairs"' in warning


def corridor(closet_at=(50, 2), **keys):
    rooms = {"corridor": box(0, 0, 100, 2), "closet": {"area": 1}, "office": box(10, 2, 20, 6)}
    doors = {
        "west": door("outside", "corridor", (0, 1)),
        "east": door("outside", "corridor", (100, 1)),
        "closet": door("corridor", "closet", closet_at),
        "office": ["corridor", "office"],
    }
    return compiled(rooms, doors, **keys)


def test_people_leave_by_the_door_nearest_to_the_one_they_came_by():
    assert doors_on_routes(corridor(), "office", "corridor", "outside") == {"west": 1}
    assert doors_on_routes(corridor(), "east", "corridor", "outside") == {"east": 1}
    halfway = doors_on_routes(corridor(), "closet", "corridor", "outside")
    assert halfway == pytest.approx({"west": 0.5, "east": 0.5})


def test_a_door_with_no_position_is_no_short_cut():
    chain = corridor(closet_at=None)
    assert doors_on_routes(chain, "east", "corridor", "office") == {"office": 1}
    assert way(chain, "corridor", "west", "closet") == 50
    assert 'No position is known for "closet"' in chain.warnings[0]


def test_a_given_crossing_wins_and_needs_no_further_rows():
    chain = corridor(people={"crossing": "1 min"})
    assert chain.approach_room.tolist() == [0, 1, 2, 3]
    assert corridor().approach_room.tolist() == [0, 1, 2, 3, 0, 0, 0, 0]
    assert doors_on_routes(chain, "office", "corridor", "outside") == {"west": 0.5, "east": 0.5}


@pytest.mark.parametrize(("speed", "taken"), [("1.2 m/s", "far"), ("1.8 km/h", "lift")])
def test_the_slow_take_the_lift(speed, taken):
    doors = {
        "in": door("outside", "a", (0, 0)),
        "lift": door("a", "b", (0, 0), takes="1 min"),
        "far": door("a", "b", (50, 0)),
    }
    chain = compiled({"a": {}, "b": {}}, doors, {"speed": speed})
    assert doors_on_routes(chain, "in", "a", "b") == {taken: 1}


@pytest.mark.parametrize("seed", range(8))
def test_routes_through_a_grid_are_the_best_of_all_sequences_of_doors(seed):
    random = np.random.default_rng(seed)
    grid = nx.grid_2d_graph(3, 3)
    rooms = {f"{x}{y}": box(6 * x, 6 * y, 6 * x + 6, 6 * y + 6) for x, y in grid}
    doors = {"in": door("outside", "00", (0, 3))}
    for (x, y), (u, v) in grid.edges:
        along = 3 if seed % 2 else random.choice([0, 3, 6])
        at = (6 * u, 6 * y + along) if u > x else (6 * x + along, 6 * v)
        doors[f"{x}{y}-{u}{v}"] = door(f"{x}{y}", f"{u}{v}", at)
    target = random.choice(list(rooms)[1:])
    chain = compiled(rooms, doors, {"visit": [{"room": target, "stay": "1 min"}]})
    scores = {}
    for path in nx.all_simple_paths(grid, (0, 0), tuple(map(int, target))):
        names = ["-".join(sorted(f"{x}{y}" for x, y in pair)) for pair in pairwise(path)]
        metres = sum(math.dist(doors[a]["at"], doors[b]["at"]) for a, b in pairwise(["in", *names]))
        scores[" ".join(names)] = round(metres, 6), len(names)
    best = [names for names, score in scores.items() if score == min(scores.values())]
    expected = dict.fromkeys(best, 1 / len(best))
    assert doors_on_routes(chain, "in", "00", target) == pytest.approx(expected)
    for approach, goal in product(range(chain.approach_room.size), [list(rooms).index(target), 9]):
        assert sum(routes(chain, approach, goal).values()) == pytest.approx(1)


def test_a_missing_time_is_found_on_the_route_that_is_really_taken():
    rooms = {"hall": {}, "bare": {}, "sized": {"area": 1}, "goal": {"area": 1}}
    doors = {"near": door("hall", "sized", (1, 0)), "far": door("hall", "bare", (90, 0))}
    doors |= {"on": ["sized", "goal"], "through": ["bare", "goal"]}
    doors["back"] = ["goal", "outside"]
    keys = {"people": {"entrances": {"in": 1}}}
    assert compiled(rooms, doors | {"in": door("outside", "hall", (0, 0))}, **keys)
    with pytest.raises(InputError, match='crosses "bare"'):
        compiled(rooms, doors | {"in": door("outside", "hall", (89, 0))}, **keys)


def test_a_door_far_from_its_wall_is_named():
    [warning] = bend(front=(-5, 1)).warnings
    assert '"front" is 5.0 m from the wall of "passage"' in warning


def test_a_closed_door_may_stand_anywhere():
    doors = {"front": door("outside", "hall", (0, 1)), "yard": door("outside", "hall", (20, 1))}
    rooms, closed = {"hall": box(0, 0, 9, 9)}, {"doors.yard": "closed"}
    assert compiled(rooms, doors).warnings and not compiled(rooms, doors, set=closed).warnings


def test_a_speed_that_can_have_no_effect_is_named():
    [warning] = bend(people={"speed": "1 m/s", "crossing": "1 min"}).warnings
    assert 'speed of "guests" has no effect' in warning


@pytest.mark.parametrize("speed", [1.2, "0 m/s", "fast", "72 m/s"])
def test_a_speed_needs_a_unit_and_a_size_that_can_be_walked(speed):
    with pytest.raises(InputError, match=r"people\.guests\.speed"):
        bend(people={"speed": speed})
