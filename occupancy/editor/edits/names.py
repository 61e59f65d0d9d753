"""Naming, renaming and deleting rooms, doors, groups and protocols."""

import itertools
from collections.abc import Collection

from occupancy.editor.edits.references import rekey, replace
from occupancy.editor.shapes import ends_of
from occupancy.editor.work import Data, Work, mapping_at
from occupancy.errors import InputError
from occupancy.model.layout import RESERVED, TAG

IN_LAYOUT = ("rooms", "doors")


def rename(work: Work, kind: str, name: str, to: str) -> Data | None:
    to = to.strip()
    if to == name:
        return None
    if not to or (kind == "rooms" and (to.lower() in RESERVED or to.startswith(TAG))):
        raise InputError(f'"{to}" cannot be a name.', "Choose another.")
    if to in _declared(work, kind):
        raise InputError(f'the name "{to}" is taken.', "Choose another.")
    if kind == "rooms":
        # The plan and the reports show a label in place of the name.
        mapping_at(work.rooms, name).pop("label", None)
    if kind in IN_LAYOUT:
        rekey(_declared(work, kind), name, [to])
    replace(work, kind, name, [to])
    return {"select": {"kind": kind, "name": to}}


def delete(work: Work, kind: str, name: str) -> None:
    if kind == "rooms":
        for door in [door for door, given in work.doors.items() if name in ends_of(given)]:
            delete(work, "doors", door)
    if kind == "people":
        for door, given in work.doors.items():
            if mapping_at(given).get("only") in (name, [name]):
                raise InputError(
                    f'the door "{door}" is only for "{name}".',
                    "First mark it as public, or delete it.",
                )
    if kind in IN_LAYOUT:
        del _declared(work, kind)[name]
    replace(work, kind, name, [])


def delete_all(work: Work, rooms: list[str], doors: list[str]) -> None:
    for kind, names in ("doors", doors), ("rooms", rooms):
        for name in names:
            delete(work, kind, name)


def free_name(stem: str, taken: Collection[str], numbered: bool = False) -> str:
    names = (f"{stem}-{number}" for number in itertools.count(1 if numbered else 2))
    return next(n for n in itertools.chain([] if numbered else [stem], names) if n not in taken)


def _declared(work: Work, kind: str) -> Data:
    if kind not in (*IN_LAYOUT, "people", "protocols"):
        raise ValueError(kind)
    return mapping_at(work.layout if kind in IN_LAYOUT else work.data, kind)
