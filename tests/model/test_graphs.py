import warnings

import networkx as nx
import pytest
import shapely
from hypothesis import given

from occupancy import InputError, Layout, load_layout, simulate
from tests.generated import layouts


@given(layouts())
def test_a_layout_comes_back_from_its_graph_and_from_its_mapping(data):
    layout = load_layout(data)
    assert Layout.from_graph(layout.to_graph()) == layout == load_layout(layout.to_dict())


def test_a_shapely_polygon_gives_the_area():
    graph = nx.Graph([("outside", "hall", {"name": "front", "width": 1.5})])
    graph.nodes["hall"]["polygon"] = shapely.box(0, 0, 4, 5)
    layout = Layout.from_graph(graph)
    assert (layout.rooms["hall"].area, layout.doors["front"].width) == (20, 1.5)
    assert layout.to_graph().nodes["hall"]["polygon"].equals(shapely.box(0, 0, 4, 5))


@given(layouts())
def test_edges_both_ways_are_one_door(data):
    layout = load_layout(data)
    assert Layout.from_graph(layout.to_graph().to_directed()) == layout


def test_an_edge_with_none_back_is_one_way_until_a_protocol_opens_it():
    graph = nx.DiGraph([("outside", "a"), ("a", "b"), ("b", "c"), ("c", "b"), ("c", "outside")])
    layout = Layout.from_graph(graph)
    assert Layout.from_graph(layout.to_graph()) == layout
    scenario = {
        "layout": layout,
        "duration": "1 h",
        "people": {"all": {"arrivals": "1/min", "walk": "random", "stay": "1 min"}},
        "protocols": {"as-built": {}, "open": {"doors": {"a-b": "open"}}},
    }
    for protocol, back in (("as-built", set()), ("open", {("b", "a")})):
        trace = simulate(scenario, protocol, replications=1, trace=True).trace
        assert set(zip(trace["room"], trace["next_room"], strict=True)) == set(graph.edges) | back


def test_edges_that_differ_are_two_doors():
    graph = nx.DiGraph([("outside", "a", {"width": 1}), ("a", "outside", {"width": 2})])
    doors = Layout.from_graph(graph).doors.values()
    assert [(door.width, door.one_way) for door in doors] == [(1, True), (2, True)]


def test_ordinary_attributes_pass_and_others_are_named():
    graph = nx.grid_2d_graph(2, 2)
    nx.set_node_attributes(graph, {node: node for node in graph}, "pos")
    graph.add_weighted_edges_from([("outside", (0, 0), 2.0), ((1, 1), (1, 1), 0.5)])
    with warnings.catch_warnings(action="error"):
        layout = Layout.from_graph(graph)
    assert (len(layout.rooms), len(layout.doors), layout.rooms["(0, 0)"].height) == (4, 5, 3)
    graph.nodes[0, 1]["club"] = "chess"
    with pytest.warns(UserWarning, match='"club"'):
        assert Layout.from_graph(graph) == layout
    graph.nodes[0, 1]["aera"] = graph.nodes[0, 1].pop("club")
    with pytest.raises(InputError, match='mean "area"'):
        Layout.from_graph(graph)
