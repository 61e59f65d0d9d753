import pytest

from occupancy import InputError
from occupancy.files.recorded_paths import read_paths


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("paths.json", '[["hall", 1.10], [], ["hall"]]'),
        ("paths.csv", "Person,Room\nann,hall\nbob,hall\nann,1.10\n"),
        ("paths.csv", "ann,hall\nann,1.10\nbob,hall\n"),
        ("paths.csv", "zone,step,visitor\nhall,1,bob\n1.10,10,ann\nhall,9,ann\n"),
        ("paths.csv", "who;when;room\nann;10:00;1.10\nann;9:00;hall\nbob;8:00;hall\n"),
    ],
)
def test_every_form_gives_the_same_paths(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert read_paths(tmp_path / name)[0] == [["hall", "1.10"], ["hall"]]


@pytest.mark.parametrize(
    ("content", "message"),
    [("[[1],\n[2", "line 2"), ("{}", "no list of paths"), ("[[1], [null]]", "path 2")],
)
def test_bad_json_is_refused_with_its_place(tmp_path, content, message):
    (tmp_path / "paths.json").write_text(content)
    with pytest.raises(InputError, match=message):
        read_paths(tmp_path / "paths.json")


def test_names_that_differ_only_in_case_are_two_people_with_a_warning(tmp_path):
    (tmp_path / "paths.csv").write_text("person,room\nann,hall\nANN,shop\n")
    paths, [_, warning] = read_paths(tmp_path / "paths.csv")
    assert (len(paths), "two people" in warning) == (2, True)


def test_what_is_left_out_of_a_table_is_said(tmp_path):
    (tmp_path / "paths.csv").write_text(
        "badge,room,time,dwell,result\nann,hall,2024-03-04 09:00,5,granted\n"
        "ann,vault,2024-03-04 09:05,0,denied\nann\u200b,shop,2024-03-05 09:00,7,granted\n",
        encoding="utf-8",
    )
    paths, warnings = read_paths(tmp_path / "paths.csv")
    assert paths == [["hall", "shop"]]
    for words in ('order of "time"', 'Left out: "dwell"', "over 12 hours (1)", '"denied"'):
        assert words in " ".join(warnings)
