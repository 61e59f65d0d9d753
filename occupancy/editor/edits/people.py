"""Groups, and the doors and rooms that are clicked for them."""

from occupancy.editor import shapes
from occupancy.editor.edits.names import free_name
from occupancy.editor.edits.options import set_door, state_of
from occupancy.editor.edits.values import put, remove
from occupancy.editor.work import Data, Work, listing, mapping_at
from occupancy.errors import InputError
from occupancy.model.layout import OUTSIDE, TAG
from occupancy.model.operations import CLOSED


def add_group(work: Work) -> Data:
    name = free_name("group", mapping_at(work.data, "people"), numbered=True)
    group: Data = {"arrivals": "10/h", "visit": []}
    if "infectious" not in mapping_at(work.data, "everyone"):
        others = map(mapping_at, mapping_at(work.data, "people").values())
        shares = (other.get("infectious") for other in others)
        if share := next((share for share in shares if isinstance(share, str | float)), None):
            group["infectious"] = share
    put(work.data, ["people", name], group)
    return {"select": {"kind": "people", "name": name}}


def toggle_door(work: Work, group: str, key: str, door: str) -> Data | None:
    """Adds an outer door to the group's `entrances` or `exits`, or takes it out."""
    if OUTSIDE not in shapes.ends_of(work.doors[door]):
        raise InputError(f'"{door}" does not lead outside.', "Choose an outer door.")
    own = mapping_at(work.data, "people", group)
    given = own.get(key, mapping_at(work.data, "everyone").get(key))
    chosen = dict(given) if isinstance(given, dict) else dict.fromkeys(map(str, listing(given)), 1)
    if chosen.pop(door, None) is None:
        chosen[door] = 1
    if chosen:
        put(work.data, ["people", group, key], chosen if key == "entrances" else list(chosen))
    else:
        remove(work.data, ["people", group, key])
    if door in chosen and state_of(work.data, door) == CLOSED:
        set_door(work, door, "open")
        return {"said": f'"{door}" was closed, and is now open.'}
    return None


def toggle_room(work: Work, group: str, stop: int, room: str) -> None:
    """Adds a room to those of a stop, or takes it out. Stop -1 is a new last one."""
    own = mapping_at(work.data, "people", group)
    stops = listing(own.get("visit", mapping_at(work.data, "everyone").get("visit")))
    stops = [dict(each) for each in stops]
    if stop < 0:
        stops.append({"room": room} | ({} if "stay" in own else {"stay": "10 min"}))
    else:
        rooms = [each for name in listing(stops[stop].get("room")) for each in _named(work, name)]
        rooms = [name for name in rooms if name != room] if room in rooms else [*rooms, room]
        if not rooms:
            raise InputError("a stop needs a room.", "Choose another first, or remove the stop.")
        stops[stop]["room"] = rooms if len(rooms) > 1 else rooms[0]
        if len(rooms) == 1:
            stops[stop].pop("choose", None)
    put(work.data, ["people", group, "visit"], stops)


def _named(work: Work, name: object) -> list[str]:
    if not str(name).startswith(TAG):
        return [str(name)]
    tag = str(name).removeprefix(TAG).strip()
    return [n for n, room in work.rooms.items() if tag in listing(mapping_at(room).get("tags"))]
