"""Finds the columns and rows that count people coming in, and tells the doors apart."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from occupancy.errors import InputError, listed
from occupancy.files.door_counts.words import (
    COUNT_WORDS,
    KEEP,
    TOTAL_WORDS,
    Counted,
    counted_by,
    has_word,
    may_be_heads,
    says_running,
)
from occupancy.files.headings import DOOR_WORDS
from occupancy.files.tables import Table
from occupancy.files.tables.column import as_seen, is_missing
from occupancy.files.tables.directions import find_direction
from occupancy.files.tables.numbers import is_number
from occupancy.files.tables.table import words_of
from occupancy.model.arrivals import DoorCounts

MOST_DOORS = 2000
LARGEST_COUNT = 1e12
NUMBER_AND_NOTE = re.compile(r"([\d.,]+)\s*(?:[*†]+|\([^()]*\)|\s[^\W\d_]{3}\D*)")
NOT_ARRIVALS = (Counted.OUTWARD, Counted.HEAD_COUNT, Counted.OTHER)
WAY_WORDS = {"direction", "dir", "way", "flow", "type", "metric", "measure", "event", "variable"}


def label_columns(
    table: Table, keys: DoorCounts, wall: np.ndarray, taken: Collection[str]
) -> list[str]:
    """The columns that tell one series of counts from another."""
    free = [column for column in table.columns if column not in taken]
    labels = list(table.all_named(keys.door)) if keys.door else []
    numeric = [column for column in free if table.is_numeric(column)]
    moment = pd.factorize(wall)[0]
    for column in sorted(free, key=lambda column: not has_word(column, DOOR_WORDS)):
        codes, names = pd.factorize(table.text(column))
        if column in labels or not 1 < len(names) <= MOST_DOORS or numeric == [column]:
            continue
        before = pd.factorize(moment * MOST_DOORS + series_of(table, labels)[0])[0]
        parts = len(pd.unique(before * len(names) + codes))
        splits = parts > before.max() + 1
        if column in numeric:
            if _is_code(column, codes, before, parts, len(names)):
                _require_door(table, column, names)
                labels.append(column)
        elif splits or (not keys.door and _names_doors(column, codes, wall, bool(labels))):
            labels.append(column)
    return labels


def _is_code(column: str, codes: np.ndarray, before: np.ndarray, parts: int, names: int) -> bool:
    """Whether a column of numbers names doors: the same few, once each at every time."""
    words = set(words_of(column))
    if words & DOOR_WORDS and words <= {*DOOR_WORDS, "id", "no", "number", "nr"}:
        return bool(words & {"id", "no", "number", "nr"}) or 2 * names <= len(codes)
    times = before.max() + 1
    full = parts == len(codes) and parts >= 0.9 * times * names and times > 1
    return full and counted_by(column) in (Counted.UNKNOWN, Counted.IDENTIFIER, Counted.OTHER)


def _require_door(table: Table, column: str, names: np.ndarray) -> None:
    if not has_word(column, DOOR_WORDS):
        raise InputError(
            f'the codes {listed(names)} in "{column}" may be doors, or the ways in and out.',
            f'Add them up with "door: {column}", or pick one: "where: {{{column}: {names[-1]}}}".',
            table.place(),
        )


def _names_doors(column: str, codes: np.ndarray, wall: np.ndarray, found: bool) -> bool:
    """Doors that report at different moments take turns."""
    turns = np.diff(codes[np.argsort(wall, kind="stable")]) != 0
    if 2 * (codes.max() + 1) > len(codes):
        return False
    return has_word(column, DOOR_WORDS) or (not found and turns.mean() > 0.9)


def series_of(table: Table, labels: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """The number of each row's series, and their names."""
    names = np.full(len(table), "", dtype=object)
    for column in labels:
        names = names + " " + table.text(column) if column != labels[0] else table.text(column)
    codes, written = pd.factorize(names)
    seen = np.array([as_seen(name).casefold() for name in written], dtype=object)
    same = pd.factorize(seen)[0]
    codes, distinct = same[codes], written[np.unique(same, return_index=True)[1]]
    if len(distinct) > MOST_DOORS:
        fix = 'Name the column of doors with "door:".'
        raise InputError(f"there are more than {MOST_DOORS:,} doors.", fix, table.place())
    return codes, distinct


def inward_rows(
    table: Table, columns: Collection[str], counts: list[str], said: list[str]
) -> np.ndarray:
    """Labels say what a row counts, as headings do for a column."""
    kept = np.ones(len(table), dtype=bool)
    if direction := find_direction(table, set(table.columns) - set(columns)):
        said.append(f'Only rows that "{direction.column}" marks as inward count.')
        kept &= direction.inward
    # Under the heading "In", the door called "Exit" lets people in too.
    headed = any(counted_by(column) is Counted.INWARD for column in counts)
    for column in columns:
        names = pd.unique(table.text(column))
        if (direction and column == direction.column) or len(names) > MOST_DOORS:
            continue
        kinds = {name: counted_by(name) for name in names}
        says_way = has_word(column, WAY_WORDS)
        paired = any(k is Counted.INWARD or "entrance" in n.lower() for n, k in kinds.items())
        dropped = [name for name, kind in kinds.items() if kind in NOT_ARRIVALS]
        if not says_way:
            dropped = [name for name in dropped if kinds[name] is not Counted.OTHER]
        if dropped and (says_way or (paired and not headed)):
            said.append(
                f'Rows of {listed(dropped)} in "{column}" are not arrivals, and were left out.'
            )
            kept &= ~np.isin(table.text(column), dropped)
        elif (
            says_way
            and counts
            and len(names) > 1
            and not paired
            and has_word(column, {"direction", "dir", "way"})
        ):
            raise InputError(
                f'it is not clear which of {listed(names)} in "{column}" is the way in.',
                f'Pick it with "where: {{{column}: {names[0]}}}".',
                table.place(),
            )
    if not kept.all():
        said.append(KEEP)
    return kept


def count_columns(
    table: Table, keys: DoorCounts, taken: Collection[str], said: list[str]
) -> list[str]:
    """The columns to add up. There are none if each row is a person."""
    free = [column for column in table.columns if column not in taken]
    kinds = {column: counted_by(column) for column in free}
    counting = (Counted.INWARD, Counted.PEOPLE)
    numeric = [
        c for c in free if table.is_numeric(c) or (kinds[c] in counting and _has_numbers(table, c))
    ]
    if keys.count:
        chosen = [column for names in keys.count for column in table.all_named(names)]
        if len(set(chosen)) < len(chosen):
            raise InputError(
                f"{listed(chosen)} names a column twice.", "Name each once.", table.place()
            )
    elif keys.holds == "people":
        chosen = []
    else:
        chosen = _guess(table, keys, {column: kinds[column] for column in numeric})
    # Only those inside are set beside a capacity, or beside the state of the air.
    beside_capacity = any(has_word(column, {"capacity"}) for column in free)
    beside_air = any(has_word(column, {"co2", "ppm"}) for column in free)
    suspects = (Counted.HEAD_COUNT, *[Counted.PEOPLE] * (beside_capacity and not keys.count))
    heads = [c for c in chosen if counted_by(c) in suspects or (beside_air and may_be_heads(c))]
    if heads and not keys.holds:
        raise InputError(
            f"{listed(heads)} holds occupancy, a head count of those inside, and not arrivals.",
            'Give counts of people coming in. If these are such counts, add "holds: counts".',
            table.place(),
        )
    if unused := [column for column in numeric if column not in chosen]:
        said.append(f'Left out: {listed(unused)} ("count:" names the columns to add up).')
    return chosen


def _has_numbers(table: Table, column: str) -> bool:
    """A column of counts may be mostly notes, or empty."""
    if not table.sample(column) or has_word(column, {"count", "counts"}):
        return True
    return any(map(is_number, pd.unique(table.text(column))))


def _guess(table: Table, keys: DoorCounts, kinds: dict[str, Counted]) -> list[str]:
    def of(*wanted: Counted) -> list[str]:
        return [column for column, kind in kinds.items() if kind in wanted]

    unclear = table.cannot_tell("the counts", '"count:"')
    plain = of(Counted.PEOPLE, Counted.DOOR, Counted.UNKNOWN)
    inward = of(Counted.INWARD)
    found = inward or plain or of(Counted.HEAD_COUNT)
    if not found and of(Counted.OUTWARD, Counted.OTHER):
        raise InputError(
            f"no column is headed as arrivals, only {listed(kinds)}.",
            'Name the counts with "count:", or add "holds: people" if each row is a person.',
            table.place(),
        )
    if inward and [c for c in of(Counted.DOOR) if not has_word(c, TOTAL_WORDS)]:
        raise unclear
    if len(found) < 2:
        return found
    found = [column for column in found if table.sample(column)] or found
    found = [column for column in found if not says_running(column)] or found
    values = {column: read_counts(table, column, keys.decimal, []) for column in found}
    found = [
        c for c in found if not any(_accumulates(values[c], values[o]) for o in found if o != c)
    ]
    totals = [column for column in found if has_word(column, TOTAL_WORDS)]
    for total in totals or [c for c in found if kinds[c] is not Counted.DOOR and not inward]:
        parts = [column for column in found if column != total and column not in totals]
        if (
            parts
            and (totals or len(parts) > 1)
            and adds_up(values[total], [values[c] for c in parts])
        ):
            return parts
    if totals and not inward and len(totals) < len(found):
        # The total may be that of the ways in and out.
        outward = [read_counts(table, c, keys.decimal, []) for c in of(Counted.OUTWARD)]
        parts = [column for column in found if column not in totals]
        if adds_up(values[totals[0]], [*outward, *(values[column] for column in parts)]):
            return parts
    if totals and len(totals) < len(found):
        raise unclear
    if len(found) == 1 or _alike(found, kinds):
        return found
    bare = [c for c in found if kinds[c] is not Counted.DOOR and set(words_of(c)) <= COUNT_WORDS]
    if len(bare) == 1 and all(kinds[c] is Counted.UNKNOWN for c in found if c not in bare):
        return bare
    raise unclear


def _alike(columns: list[str], kinds: dict[str, Counted]) -> bool:
    """Whether the headings are those of several doors, and not of one count in several words."""
    if all(kinds[column] is Counted.DOOR for column in columns):
        return True
    shared = set.intersection(*(set(words_of(column)) for column in columns))
    return any(counted_by(word) in (Counted.INWARD, Counted.PEOPLE) for word in shared)


def _accumulates(totals: np.ndarray, counts: np.ndarray) -> bool:
    same = np.diff(totals) == counts[1:]
    return len(same) > 1 and same[counts[1:] > 0].sum() > max(1, 0.8 * (counts[1:] > 0).sum())


def adds_up(total: np.ndarray, parts: list[np.ndarray]) -> bool:
    return bool(np.allclose(np.nan_to_num(total), np.nansum(parts, axis=0)) and np.nansum(total))


def read_counts(table: Table, column: str, decimal: str | None, said: list[str]) -> np.ndarray:
    """NaN where a cell is empty or holds only a note."""
    cells = table.text(column)
    codes, written = pd.factorize(cells)
    bare = np.array(list(map(_without_note, written)), dtype=object)
    if (noted := (bare != written)[codes]).any():
        row = int(noted.argmax())
        said.append(
            f'The notes in "{column}" ({noted.sum():,}, such as "{cells[row][:40]}" on line '
            f"{table.lines[row]}) were passed over."
        )
    alone = table.replacing([column], {column: bare[codes]}) if noted.any() else table
    values = alone.numbers(column, decimal, counts=True, blanks=True)
    if (values < 0).any():
        raise table.error(column, int((values < 0).argmax()), "is negative", "Correct it.")
    if (values > LARGEST_COUNT).any():
        raise table.error(column, int(np.nanargmax(values)), "is too large", "Correct it.")
    return values


def _without_note(cell: str) -> str:
    if cell.isdigit() or is_missing(cell):
        return cell
    if found := NUMBER_AND_NOTE.fullmatch(cell):
        return found[1]
    return "" if re.match(r"\W*[^\W\d_]{2}|[x*]+$", cell, re.IGNORECASE) else cell
