"""Writes new data into an old YAML text, keeping its comments, anchors, order and spelling."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import CommentMark
from ruamel.yaml.resolver import VersionedResolver
from ruamel.yaml.scalarstring import DoubleQuotedScalarString, ScalarString
from ruamel.yaml.tokens import CommentToken

from occupancy.editor.work import Data, data_of, same
from occupancy.errors import InputError, Place
from occupancy.files.flow_text import dump, flow
from occupancy.files.yaml_nodes import CURLY_QUOTED, MERGE_KEY, typed

Collection = CommentedMap | CommentedSeq
# New collections that are no longer than this go on one line.
ONE_LINE = 80
QUANTITY = re.compile(r"\d[\d.]*(%|/\w+| [a-zA-Z][\w/]*)")


def rewritten(text: str, data: Data, source: str) -> str:
    """A text that Occupancy's own reader takes for exactly `data`."""
    if same(data_of(text, source), data):
        return text
    for attempt in _attempts(text, data):
        try:
            if same(data_of(attempt, source), data):
                return attempt + _lost_comments(text, attempt)
        except InputError:
            continue
    raise InputError(
        "cannot be written so that it reads back the same.",
        "Undo the last changes, or remove unusual signs from names.",
        Place(source),
    )


def _attempts(text: str, data: Data) -> Iterator[str]:
    yaml = YAML()
    yaml.Resolver = _AsWritten
    yaml.preserve_quotes, yaml.width = True, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    try:
        stream = io.StringIO()
        yaml.dump(_updated(yaml.load(text), data, False), stream)
        yield stream.getvalue()
    except YAMLError:
        pass  # It is stricter than Occupancy's reader.
    yield dump(data, inline=None)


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
    if type(node) in (DoubleQuotedScalarString, *_QUOTED) or not isinstance(node, str):
        return node if node is None else str(node)
    curly = CURLY_QUOTED.fullmatch(node)
    return (curly[1] or curly[2] or "") if curly else typed(str(node))


_QUOTED = [kind for kind in ScalarString.__subclasses__() if "Plain" not in kind.__name__]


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
    new = _mapping(node, value, in_flow) if isinstance(value, dict) else _list(node, value, in_flow)
    new.fa.set_flow_style() if in_flow else new.fa.set_block_style()
    new.ca.comment = node.ca.comment
    new.ca.end.extend(node.ca.end)
    return new


def _mapping(old: CommentedMap, value: Data, in_flow: bool) -> CommentedMap:
    new, own = CommentedMap(), [key for key, _ in old.non_merged_items()]
    shared = {key: item for source in reversed(old.merge) for key, item in source.items()}
    if shared and list(value)[: len(shared)] == list(shared):
        new.add_yaml_merge(old.merge)
        old.merge.merge_pos = min(old.merge.merge_pos, sum(key in value for key in own))
    else:
        shared = {}
    gone = [key for key in own if key not in value]
    places = {key: place for place, key in enumerate(_value(old))} if gone else {}
    renamed = {places[key]: key for key in gone}
    for place, (key, item) in enumerate(value.items()):
        if key in shared and key not in own and same(_value(shared[key]), item):
            continue
        was = key if key in old else renamed.get(place) if len(value) == len(old) else None
        written = next(k for k in old if k == key) if key in old and len(old) < 50 else _text(key)
        new[written] = _made(item, in_flow) if was is None else _updated(old[was], item, in_flow)
        if was in old.ca.items:
            new.ca.items[written] = list(old.ca.items[was])
    if not in_flow:
        _keep_trailing(old, new)
    return new


def _list(old: CommentedSeq, value: list[Any], in_flow: bool) -> CommentedSeq:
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
    if not in_flow:
        _keep_trailing(old, new)
    return new


def _keep_trailing(old: Collection, new: Collection) -> None:
    """The lines after a block hang on its last value, and must stay last when that changes."""
    before, after = _last_comment(old), _last_comment(new)
    if before is None or before is after or "\n" not in before.value.rstrip(" ")[:-1]:
        return
    own, _, following = before.value.partition("\n")
    before.value = own + "\n"
    if after is not None:
        after.value += following
    else:
        holder, key, slot = _last_entry(new)
        token = CommentToken("\n" + following, CommentMark(0))
        holder.ca.items.setdefault(key, [None] * 4)[slot] = token


def _last_entry(node: Collection) -> tuple[Collection, Any, int]:
    """The collection with the block's last line, that line's key, and its comment's slot."""
    is_map = isinstance(node, CommentedMap)
    key = [None, *(k for k, _ in node.non_merged_items())][-1] if is_map else len(node) - 1
    last = None if key is None else node[key]
    if isinstance(last, Collection) and last and not last.fa.flow_style():
        return _last_entry(last)
    return node, key, 2 if is_map else 0


def _last_comment(node: Collection) -> Any:
    holder, key, slot = _last_entry(node)
    return holder.ca.items.get(key, [None] * 4)[slot]


def _made(value: Any, in_flow: bool) -> Any:
    if not isinstance(value, dict | list):
        return _text(value) if isinstance(value, str) else flow(value)
    is_outline = isinstance(value, list) and not any(isinstance(item, dict) for item in value)
    in_flow = in_flow or is_outline or len(flow(value)) <= ONE_LINE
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


def _lost_comments(old: str, new: str) -> str:
    """Whole lines of comment that hung on something deleted. They may be about what is left."""

    def lines(text: str) -> Counter[str]:
        return Counter(re.findall(r"(?m)^[ \t]*(#.*?)\s*$", text))

    return "".join(f"{line}\n" for line in (lines(old) - lines(new)).elements())
