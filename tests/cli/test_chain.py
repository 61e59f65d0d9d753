from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import yaml

import occupancy


def test_the_files_hold_the_chain_that_is_printed(command):
    arguments = ("chain", "station", "--group", "arriving", "--at", "08:00", "--out", "out")
    printed = command(*arguments, "--json").json
    moves = {(a, b): p for a, row in printed["moves"].items() for b, p in row.items()}
    assert pd.read_csv("out/moves.csv", index_col=[0, 1])["chance"].to_dict() == pytest.approx(
        moves
    )
    square = pd.read_csv("out/matrix.csv", index_col=0).stack()
    assert square[square > 0].to_dict() == pytest.approx(moves)
    states = pd.read_csv("out/states.csv", index_col=0)
    assert states["mean_minutes"].to_dict() == pytest.approx(printed["mean_minutes"])

    graph = nx.read_graphml("out/chain.graphml")
    entries = {("outside", state): p for state, p in printed["entry"].items() if p}
    assert nx.get_edge_attributes(graph, "weight") == moves | entries
    assert nx.get_node_attributes(graph, "room") == printed["rooms"]
    again = command("chain", "out/as-run.yaml", *arguments[2:6], "--json").json
    assert again["moves"] == printed["moves"]


def test_the_drawing_and_the_screen_show_the_chances(command):
    outcome = command("chain", "two-rooms", "--protocol", "controlled", "--out", "out")
    assert ["b", "0", "0.2", "0.7", "0.1"] in [line.split() for line in outcome.out.splitlines()]
    drawing = Path("out/chain.svg").read_text(encoding="utf-8")
    assert all(f">{text}<" in drawing for text in ("outside", "stay 0.7", "0.3", "0.2", "0.1"))


@pytest.mark.parametrize(("rooms", "caption"), [(1, "Arrows carry"), (1001, "its matrix")])
def test_any_size_and_any_name_can_be_reported(command, rooms, caption):
    names = ["=<b>$x$ & 室\x07", *map(str, range(1, rooms))]
    layout = occupancy.Layout.from_graph(nx.path_graph(["outside", *names])).to_dict()
    people = {"all": {"arrivals": "1/min", "walk": "random", "stay": "1 min"}}
    scenario = {"layout": layout, "duration": "1 h", "people": people}
    Path("line.yaml").write_text(yaml.safe_dump(scenario), encoding="utf-8")
    outcome = command("chain", "line.yaml", "--out", "out")
    assert outcome.status == 0, outcome.err
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert caption in page
    assert "<b>" not in page
    assert "'=<b>" in Path("out/moves.csv").read_text(encoding="utf-8")
    assert len(nx.read_graphml("out/chain.graphml")) == rooms + 1
    assert Path("out/matrix.csv").exists() == (rooms == 1)


def test_many_states_are_drawn_by_room(command):
    assert command("chain", "supermarket", "--out", "out").status == 0
    assert ">dairy<" in Path("out/chain.svg").read_text(encoding="utf-8")
    assert "those of each room are joined" in Path("out/report.html").read_text(encoding="utf-8")
