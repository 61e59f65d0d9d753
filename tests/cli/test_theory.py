import json
from pathlib import Path

import pytest

import occupancy
from occupancy.experiments.check import check as checking
from tests.theory.scenes import two_rooms

HOSTILE = "</script>=1+1 $x$ [bold]"


@pytest.fixture
def scenario(tmp_path):
    protocols = {
        "_free": {},
        HOSTILE: {"doors": {"front": "in", "back": "out"}},
        "full": {"limit": 3},
    }
    path = tmp_path / "rooms.yaml"
    path.write_text(json.dumps(two_rooms({"protocols": protocols}).to_dict()), encoding="utf-8")
    return path


def test_theory_marks_each_figure_and_explains_what_it_leaves_out(command, scenario):
    found = command("theory", scenario, "--json").json
    free = found["protocols"]["_free"]
    assert free["metrics"]["mean_stay_minutes"]["mean"] == pytest.approx(20)
    assert free["metrics"]["mean_stay_minutes"]["exact"]
    assert not free["metrics"]["infections_per_hour"]["exact"]
    assert "head count" in free["left_out"]["peak_occupancy"]
    assert "limit" in found["protocols"]["full"]["not_covered"]
    assert found["differences"][HOSTILE]["mean_field_infections_per_hour"]["mean"] > 0


@pytest.mark.parametrize("name", ["theory", "check"])
def test_the_report_keeps_names_as_text_and_can_be_made_again(command, scenario, name):
    outcome = command(name, scenario, "--out", "first")
    assert outcome.status == 0
    assert '"full"' in outcome.out
    page = Path("first/report.html").read_text(encoding="utf-8")
    assert "</script>" not in page
    assert "&lt;/script&gt;=1+1 $x$ [bold]" in page
    assert occupancy.write_report("first", "second").read_text(encoding="utf-8") == page


def test_check_exits_with_1_on_disagreement_and_2_with_nothing_to_compare(
    command, scenario, monkeypatch
):
    assert command("check", scenario, "--set", "limit=3").status == 2
    right = checking.job_for

    def wrong(loaded, *arguments, **options):
        return right(occupancy.load(loaded, {"everyone.leave": 0.09}), *arguments, **options)

    monkeypatch.setattr(checking, "job_for", wrong)
    outcome = command("check", scenario, "--json")
    assert outcome.status == 1
    assert json.loads(outcome.out)["disagreements"] > 0
