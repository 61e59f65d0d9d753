"""Picks the rows of a table that hold data: those asked for, without totals or refused swipes."""

import re
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from occupancy.errors import InputError, listed, suggest
from occupancy.files.tables.calendar import each_distinct
from occupancy.files.tables.table import Table, words_of

SUMMARY = re.compile(
    r"(.*\W)?((sub-?)?totals?|totale|totaal|summe|gesamt)(\W.*)?|(sum|average|mean|avg)\W*"
    r"|all( (doors|entrances|gates|sensors|days?|regions))?|combined|overall",
    re.IGNORECASE,
)
REFUSED = {
    *("denied", "deny", "rejected", "reject", "refused", "declined", "failed", "fail", "failure"),
    *("invalid", "unauthorized", "unauthorised", "expired", "blocked", "forbidden"),
    *("denegado", "refuse", "verweigert", "abgelehnt", "negado"),
}
GRANTED = {"granted", "allowed", "authorized", "authorised", "success", "accepted", "admitted"}
MOST_OUTCOMES = 50


def matching_rows(table: Table, where: Mapping[str, str]) -> Table:
    for name, wanted in where.items():
        cells = table.text(table.named(name))
        same = [cell for cell in set(cells) if _is_same(wanted, cell)]
        if not same:
            raise InputError(
                f'no row has "{wanted}" in the column "{name}".',
                suggest(str(wanted), dict.fromkeys(cells)),
                table.place(),
            )
        table = table.where(np.isin(cells, same))
    return table


def labelled(table: Table, labels: Collection[str]) -> np.ndarray:
    """The rows that have any of these labels, in any column and letter case."""
    rows = np.zeros(len(table), dtype=bool)
    for label in labels:
        is_it = partial(_is_same, label)
        rows |= np.any([each_distinct(cells, is_it, bool) for cells in table.cells.T], axis=0)
    return rows


def _is_same(wanted: str, cell: str) -> bool:
    return cell.casefold() == str(wanted).strip().casefold()


def leaving_out(
    table: Table, rows: np.ndarray, what: str, warnings: list[str], way_back: str = ""
) -> Table:
    """The table without some rows, and a word about them and about what would keep them."""
    if rows.all():
        raise InputError(
            f"there are only {what}.", way_back or "Give a table with other rows.", table.place()
        )
    if not rows.any():
        return table
    place = table.place(int(rows.argmax()))
    warnings.append(f"{place}: {what} ({rows.sum():,} in all) were left out. {way_back}".strip())
    return table.where(~rows)


def without_totals(
    table: Table,
    warnings: list[str],
    notes: Collection[str] = (),
    keep: Collection[str] = (),
    way_back: str = "",
) -> Table:
    """The words in the columns `notes` say nothing of their rows."""
    totals = np.zeros(len(table), dtype=bool)
    for column in table.columns:
        if column not in notes:
            marked = each_distinct(table.text(column), _is_summary, bool)
            totals |= marked & ~marked.all()
    return leaving_out(table, totals & ~labelled(table, keep), "rows of totals", warnings, way_back)


def _is_summary(cell: str) -> bool:
    is_value = cell[:1].isdigit() and cell[-1].isdigit()
    return not is_value and len(cell) < 60 and bool(SUMMARY.fullmatch(cell))


def without_refusals(
    table: Table,
    taken: Collection[str],
    warnings: list[str],
    keep: Collection[str] = (),
    way_back: str = "",
) -> Table:
    """Someone whose swipe was denied did not go through."""
    for column in table.columns:
        if column in taken or len(outcomes := set(table.text(column))) > MOST_OUTCOMES:
            continue
        if refusals := sorted(cell for cell in outcomes if _is_refusal(cell, column)):
            what = f'swipes that "{column}" marks as {listed(refusals)}'
            rows = np.isin(table.text(column), refusals) & ~labelled(table, keep)
            table = leaving_out(table, rows, what, warnings, way_back)
    return table


def _is_refusal(cell: str, column: str) -> bool:
    words, heading = set(words_of(cell)), set(words_of(column))
    if heading & REFUSED:
        return cell.lower() in ("yes", "y", "true", "1")
    if heading & GRANTED or heading == {"access"}:
        return cell.lower() in ("no", "n", "false", "0") or bool(words & REFUSED)
    return bool(
        words & REFUSED or (words & {"not", "no"} and words & {*GRANTED, "access", "entry"})
    )
