import copy
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from occupancy.editor.edits.references import rekey
from occupancy.editor.rewriting import rewritten
from occupancy.editor.work import data_of
from occupancy.errors import Place
from occupancy.files.bundled import LAYOUTS, SCENARIOS, bundled
from occupancy.files.yaml_nodes import parse_yaml

FILES = [*bundled(SCENARIOS).values(), *bundled(LAYOUTS).values()]
BY_HAND = """\
# Our shop.
name: 'Shop'    # quoted
opens: 08:00
rooms:
  # The front.
  no: &small {area: 20, height: 2.50}    # a name, not a truth
  1.10: *small
  on:
    <<: *small
    area: 1e3    # large

# Who comes.
visit:
  - {room: no, stay: 1 min}    # first
  - room: on    # second
    stay: 2 min

# The end.
seed: 1
"""


def changed(text, change):
    """The text after the change, once Occupancy's own reader has read it back the same."""
    data = data_of(text, "file")
    change(data)
    new = rewritten(text, data, "file")
    assert repr(parse_yaml(new, Place("file")).plain()) == repr(data)
    return new


def comments(text):
    return re.findall(r"(?m)(?:^| )(# .*)", text)


def test_a_change_touches_only_its_own_line():
    new = changed(BY_HAND, lambda data: data["visit"][1].update(stay="3 min"))
    assert new == BY_HAND.replace("2 min", "3 min")


def test_a_value_that_an_alias_repeats_changes_in_one_place():
    new = changed(BY_HAND, lambda data: data["rooms"]["no"].update(area=30))
    assert {*comments(new)} == {*comments(BY_HAND)}


def test_a_renamed_key_keeps_its_place_and_its_comment():
    new = changed(BY_HAND, lambda data: rekey(data["rooms"], "no", ["front"]))
    assert re.search(r"# The front.\n  front: .*# a name", new)
    assert comments(new) == comments(BY_HAND)


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data["rooms"].update(back={"area": 5}),
        lambda data: data["rooms"].pop("on"),
        lambda data: data["rooms"]["on"].update(level=1),
        lambda data: data["visit"].append({"room": "no"}),
        lambda data: data["visit"].pop(),
        lambda data: data["visit"].reverse(),
        lambda data: data.update(rooms={}, visit=[]),
    ],
)
def test_the_lines_between_blocks_stay_between_them(change):
    new = changed(BY_HAND, change)
    assert "\n\n# Who comes.\nvisit:" in new
    assert "\n\n# The end.\nseed: 1" in new


@pytest.mark.parametrize(
    "value",
    [
        "08:00",
        "no",
        "on",
        "1e3",
        "1.10",
        "12",
        "true",
        "null",
        "",
        "a: b #c",
        "“x”",
        "<<",
        "a\nb",
        12,
        0.5,
        True,
        None,
    ],
)
def test_a_new_value_or_name_reads_back_the_same(value):
    new = changed(BY_HAND, lambda data: data.update(name=value, more={f"{value}.": [value]}))
    assert comments(new) == comments(BY_HAND)


def test_what_only_occupancy_reads_keeps_its_meaning():
    text = "# Typed.\na: {area: 20,5}    # comma\nb: “curly”\nc: 1\n"
    assert comments(changed(text, lambda data: data.update(c=2))) == comments(text)


def holders(data):
    if isinstance(data, dict | list) and data:
        yield data
        for item in data.values() if isinstance(data, dict) else data:
            yield from holders(item)


@given(st.sampled_from(FILES), st.randoms(use_true_random=False))
def test_any_edit_of_a_bundled_file_reads_back_and_keeps_its_comments(file, random):
    text, is_loss = file.read_text(encoding="utf-8"), []

    def change(data):
        for _ in range(3):
            holder = random.choice([each for each in holders(data)])  # noqa: C416
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            way = random.randrange(3)
            is_loss.append(way == 0 or (way == 1 and isinstance(holder[key], dict | list)))
            if way == 0:
                del holder[key]
            elif way == 1:
                holder[key] = random.choice(["09:30", 7, {"mean": "1 h"}, ["a", "b"]])
            elif isinstance(holder, dict):
                holder["added"] = copy.deepcopy(holder[key])
            else:
                holder.append(copy.deepcopy(holder[key]))

    new = changed(text, change)
    kept = re.findall(r"(?m)^ *(# .*)", text) if any(is_loss) else comments(text)
    assert [comment for comment in kept if comment not in new] == []
