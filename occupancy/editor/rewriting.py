"""Writes new data into an old YAML text, keeping its comments, anchors, order and spelling."""

import contextlib
import io
import re
from typing import Any

import yaml
from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import (
    DoubleQuotedScalarString,
    FoldedScalarString,
    LiteralScalarString,
    SingleQuotedScalarString,
)

from occupancy.editor.comment_lines import with_comment_lines, without_comment_lines
from occupancy.editor.work import Data, data_of, same
from occupancy.errors import InputError, Place
from occupancy.files.flow_text import dump, flow
from occupancy.files.yaml_nodes import CURLY_QUOTED, MERGE_KEY, parse_yaml, typed

Collection = CommentedMap | CommentedSeq
QUOTED = (
    SingleQuotedScalarString,
    DoubleQuotedScalarString,
    FoldedScalarString,
    LiteralScalarString,
)
# New collections that are no longer than this go on one line.
ONE_LINE = 80
QUANTITY = re.compile(r"\d[\d.]*(%|/\w+| [a-zA-Z][\w/]*)")


def rewritten(text: str, data: Data, source: str) -> str:
    """A text that Occupancy's own reader takes for exactly `data`."""
    if same(data_of(text, source), data):
        return text
    for attempt in _round_trip, _afresh:
        with contextlib.suppress(InputError, YAMLError, yaml.YAMLError):
            new = with_comment_lines(text, attempt(without_comment_lines(text), data))
            if same(parse_yaml(new, Place(source)).plain(), _as_read(data)):
                return new
    raise InputError(
        "cannot be written so that it reads back the same.",
        "Undo the last changes, or remove unusual signs from names.",
        Place(source),
    )


def _as_read(data: Any) -> Any:
    """A number such as 1e-07 is read as its text, which means the same."""
    if isinstance(data, dict):
        return {key: _as_read(item) for key, item in data.items()}
    if isinstance(data, list):
        return list(map(_as_read, data))
    return typed(repr(data)) if isinstance(data, float) else data


def _round_trip(text: str, data: Data) -> str:
    ruamel, stream = YAML(), io.StringIO()
    ruamel.Resolver = _AsWritten
    ruamel.preserve_quotes, ruamel.width = True, 4096
    ruamel.indent(mapping=2, sequence=4, offset=2)
    ruamel.dump(_updated(ruamel.load(text), data, False), stream)
    return stream.getvalue()


def _afresh(text: str, data: Data) -> str:
    """For a text that ruamel.yaml cannot carry. Comments from the ends of lines go last."""
    comments = re.findall(r"(?m)\s(#.*)", text)
    return dump(data, inline=None) + "".join(f"{comment}\n" for comment in comments)


class _AsWritten(VersionedResolver):
    """Leaves every value as text, so that no YAML version has a say on 08:00, no or 1e3."""

    @property
    def versioned_resolver(self) -> Any:
        return {"<": [("tag:yaml.org,2002:merge", re.compile(f"^{MERGE_KEY}$"))]}


def _value(node: Any) -> Any:
    if isinstance(node, CommentedMap):
        merged = [key for source in reversed(node.merge) for key in source]
        return {str(key): _value(node[key]) for key in dict.fromkeys([*merged, *node])}
    if isinstance(node, CommentedSeq):
        return list(map(_value, node))
    if isinstance(node, QUOTED) or not isinstance(node, str):
        return node if node is None else str(node)
    curly = CURLY_QUOTED.fullmatch(node)
    return (curly[1] or curly[2] or "") if curly else typed(str(node))


def _updated(node: Any, value: Any, in_flow: bool) -> Any:
    if node is not None and same(_value(node), value):
        return node
    if not isinstance(node, Collection) or not node or not value:
        return _made(value, in_flow)
    if isinstance(node, CommentedMap) != isinstance(value, dict) or isinstance(
        value, str | int | float
    ):
        return _made(value, in_flow)
    # The old node is left as it is, since an alias may repeat it elsewhere.
    in_flow = in_flow or bool(node.fa.flow_style())
    is_mapping = isinstance(node, CommentedMap)
    new = _mapping(node, value, in_flow) if is_mapping else _list(node, value, in_flow)
    new.fa.set_flow_style() if in_flow else new.fa.set_block_style()
    new.ca.comment = node.ca.comment
    return new


def _mapping(old: Any, value: Data, in_flow: bool) -> CommentedMap:
    new, own = CommentedMap(), [key for key, _ in old.non_merged_items()]
    shared = {key: item for source in reversed(old.merge) for key, item in source.items()}
    if shared and list(value)[: len(shared)] == list(shared):
        new.add_yaml_merge(old.merge)
        old.merge.merge_pos = min(old.merge.merge_pos, sum(key in value for key in own))
    else:
        shared = {}
    spelt = {key: key for key in old}  # Each knows its quotes.
    gone = [key for key in own if key not in value]
    places = {key: place for place, key in enumerate(_value(old))} if gone else {}
    renamed = {places[key]: key for key in gone}
    for place, (key, item) in enumerate(value.items()):
        if key in shared and key not in own and same(_value(shared[key]), item):
            continue
        was = key if key in old else renamed.get(place) if len(value) == len(old) else None
        written = spelt[key] if key in spelt else _text(key)
        new[written] = _made(item, in_flow) if was is None else _updated(old[was], item, in_flow)
        if was in old.ca.items:
            new.ca.items[written] = list(old.ca.items[was])
    return new


def _list(old: Any, value: list[Any], in_flow: bool) -> CommentedSeq:
    new, values = CommentedSeq(), list(map(_value, old))
    unused = list(range(len(old)))
    for place, item in enumerate(value):
        was = next((index for index in unused if values[index] == item), None)
        if was is None and place in unused and values[place] not in value[place:]:
            was = place
        new.append(_made(item, in_flow) if was is None else _updated(old[was], item, in_flow))
        if was is not None:
            unused.remove(was)
            if was in old.ca.items:
                new.ca.items[place] = list(old.ca.items[was])
    return new


def _made(value: Any, in_flow: bool) -> Any:
    if not isinstance(value, dict | list):
        return _text(value) if isinstance(value, str) else flow(value)
    is_outline = isinstance(value, list) and not any(isinstance(item, dict) for item in value)
    is_by_name = isinstance(value, dict) and sum(isinstance(v, dict) for v in value.values()) > 1
    in_flow = in_flow or is_outline or (len(flow(value)) <= ONE_LINE and not is_by_name)
    made = (
        CommentedMap((_text(key), _made(item, in_flow)) for key, item in value.items())
        if isinstance(value, dict)
        else CommentedSeq(_made(item, in_flow) for item in value)
    )
    made.fa.set_flow_style() if in_flow else made.fa.set_block_style()
    return made


def _text(text: str) -> str:
    is_plain = flow(text) == text or QUANTITY.fullmatch(text)
    return text if is_plain else DoubleQuotedScalarString(text)
