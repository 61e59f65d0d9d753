"""Pairs the entries in a log with their exits."""

import numpy as np

from occupancy.files.tables.times import HOUR, MINUTE

# An entry and an exit at another door that are further apart belong to two visits.
LONGEST_PAIR = 20 * HOUR


def paired(
    person: np.ndarray,
    room: np.ndarray,
    seconds: np.ndarray,
    inward: np.ndarray,
    warnings: list[str],
    gap: float | None = None,
) -> np.ndarray:
    """For each entry, the time of the next exit from the same room, or else by any other door."""
    ends, unpaired = np.full(len(person), np.nan), np.arange(len(person))
    by_another = LONGEST_PAIR if gap is None else gap * MINUTE
    for place, longest in ((room, np.inf), (np.zeros_like(room), by_another)):
        order = unpaired[np.lexsort((seconds[unpaired], place[unpaired], person[unpaired]))]
        entry, after = order[:-1], order[1:]
        pairs = inward[entry] & ~inward[after] & (seconds[after] - seconds[entry] <= longest)
        pairs &= (person[entry] == person[after]) & (place[entry] == place[after])
        if place is room:
            pairs &= ~_came_back_between(person, seconds, inward, entry, after)
        ends[entry[pairs]] = seconds[after[pairs]]
        unpaired = np.setdiff1d(unpaired, np.r_[entry[pairs], after[pairs]])
    if pairs.any():
        warnings.append(
            f"Exits by another door than the entry ({pairs.sum():,}) ended the stay, which counts "
            f"for the room that was entered. --gap sets the longest ({by_another / HOUR:g} h)."
        )
    if lone := (~inward[unpaired]).sum():
        warnings.append(f"Exits with no entry before them ({lone:,}) were left out.")
    return ends


def _came_back_between(
    person: np.ndarray,
    seconds: np.ndarray,
    inward: np.ndarray,
    entry: np.ndarray,
    after: np.ndarray,
) -> np.ndarray:
    """In at A, out at B, in at B and out at A are two visits, and not one long stay at A."""
    order = np.lexsort((seconds, person))
    following = np.empty_like(order)
    following[order] = np.roll(order, -1)
    next_row = following[entry]
    later = (seconds[entry] < seconds[next_row]) & (seconds[next_row] < seconds[after])
    # Unless it closes a stay that began earlier, as when the lobby is left after a room is entered.
    steps = np.where(inward, 1, -1)[order]
    firsts = np.r_[True, np.diff(person[order]) != 0]
    inside = np.empty_like(order)
    inside[order] = np.cumsum(steps) - (np.cumsum(steps) - steps)[firsts][np.cumsum(firsts) - 1]
    is_long = seconds[after] - seconds[entry] > LONGEST_PAIR
    return ~inward[next_row] & later & ((inside[next_row] <= 0) | is_long)
