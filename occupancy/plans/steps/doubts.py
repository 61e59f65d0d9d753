"""Picks, from all that was guessed and dropped, the few things that could make a result wrong."""

from collections.abc import Iterator
from typing import Any

from occupancy.plans.draft import Doubt, Draft, Link, Space
from occupancy.plans.steps import doors, flights, reach
from occupancy.plans.words import no_room

# Guessed or dropped doors are doubted from this share of the rooms or doors up.
MANY = 0.1
# Outer doors are doubted if more than this many are unmarked, or one for every other room.
MANY_ENTRANCES = 8
# A building on a slope, or with a footbridge, may have this many entrances upstairs.
FEW_UPSTAIRS = 2


def list_doubts(draft: Draft) -> list[dict[str, Any]]:
    """The readers' own doubts first, since they are about the whole plan."""
    kept = {*draft.spaces, *draft.links}
    return [
        {
            "message": doubt.message,
            "rooms": [item.name for item in about if isinstance(item, Space)],
            "doors": [item.name for item in about if isinstance(item, Link)],
        }
        for doubt in (*draft.doubts, *_of_entrances(draft), *_of_doors(draft), *_of_rooms(draft))
        for about in [[item for item in doubt.about if item in kept]]
    ]


def _of_entrances(draft: Draft) -> Iterator[Doubt]:
    outer = [link for link in draft.links if link.second is None]
    public = [link for link in outer if link.is_public_entrance]
    if guessed := draft.noted("guessed", reach.ENTRANCE):
        yield Doubt(
            f"{_count(guessed, 'entrance')} guessed, where the plan shows no way in. "
            "Move each to where people really come in.",
            tuple(guessed),
        )
    unmarked = [link for link in public if not link.is_marked]
    if odd := [link for link in unmarked if link.drawn and link.drawn.odd]:
        yield Doubt(
            f"{_count(odd, 'entrance')} drawn without the swing that other doors have. "
            "Delete any that is a window, or that visitors do not use.",
            tuple(odd),
        )
    if not public:
        yield Doubt(
            "No outer door is marked as public. Rename the one that visitors use to entrance.",
            tuple(outer),
        )
    if gates := [link for link in outer if link.drawn and link.drawn.gate]:
        yield Doubt(
            f"{_count(gates, 'outer door')} taken for gates, as they lie past a security or ticket "
            "check, so visitors only leave by them. Rename to entrance-… any that they come in by.",
            tuple(gates),
        )
    upstairs = [link for link in public if link.level >= draft.ground + 1]
    if FEW_UPSTAIRS < len(upstairs) < len(public):
        yield Doubt(
            f"{len(upstairs):,} public entrances are above the ground floor. Rename to exit-only-… "
            "any that is a gate, and delete any that leads to a roof or a balcony.",
            tuple(upstairs),
        )
    levels = {link.level for link in public}
    rooms = sum(space.level in levels for space in draft.spaces)
    if len(public) > max(MANY_ENTRANCES, rooms / 2) or len(unmarked) > MANY_ENTRANCES:
        yield Doubt(
            f"{len(public):,} outer doors count as public entrances. Delete any that are windows, "
            "and rename to private-entrance-… those that visitors do not use.",
            tuple(public),
        )


def _of_doors(draft: Draft) -> Iterator[Doubt]:
    guessed = draft.noted("guessed", reach.DOOR) + draft.noted("guessed", reach.LISTED)
    if len(guessed) >= MANY * len(draft.spaces):
        yield Doubt(
            f"{_count(guessed, 'inner door')} guessed, for rooms that had no way in. "
            "Routes depend on them: check which rooms they join.",
            tuple(guessed),
        )
    if stairs := draft.noted("guessed", reach.STAIRS):
        yield Doubt(
            f"{_count(stairs, 'stair')} guessed, where the plan shows no way up or down. "
            "Put the real stairs and lifts in their place.",
            tuple(stairs),
        )
    lost = draft.noted("dropped", doors.NO_ROOM_BEHIND) + draft.noted(
        "dropped", doors.TOUCH_NOTHING
    )
    if len(lost) > max(2, MANY * len(draft.openings)):
        yield Doubt(
            f"{_count(lost, 'drawn door')} dropped for want of a room on one side or both, "
            "so rooms may be missing. The notes say where."
        )
    if len(ends := draft.noted("dropped", flights.NOWHERE)) > max(2, len(draft.flights) / 4):
        yield Doubt(
            f"{len(ends):,} stairs and lifts lead to no room and were dropped, so floors or parts "
            "of them may be missing. The notes say where."
        )


def _of_rooms(draft: Draft) -> Iterator[Doubt]:
    if lost := draft.noted("unreachable", reach.LOST):
        yield Doubt(
            f"{_count(lost, 'room')} left with no way in, and nobody will go there. "
            "Add the missing doors.",
            tuple(lost),
        )
    if named := [space for space in draft.spaces if no_room(space.label)]:
        yield Doubt(
            f"{_count(named, 'room')} named like a terrace, a roof or a void, and kept. "
            "Delete any that is not indoor floor.",
            tuple(named),
        )
    added = [space for space in draft.spaces if space.inferred]
    share = sum(space.size for space in added) / (sum(s.size for s in draft.spaces) or 1)
    if share > 2.5 * MANY:
        yield Doubt(
            f"{share:.0%} of the floor has no outline in the plan, and was made into rooms. "
            "Check that it is indoors.",
            tuple(added),
        )


def _count(items: list[Any], noun: str) -> str:
    return f"1 {noun} was" if len(items) == 1 else f"{len(items):,} {noun}s were"
