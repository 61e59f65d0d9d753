"""Brings a drawing on paper to its true size, by a scale or by the building's width."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from occupancy.errors import InputError
from occupancy.plans.choices import Choices
from occupancy.plans.draft import Draft
from occupancy.plans.drawing.marks import Sheet, in_metres
from occupancy.plans.drawing.sheets import add_sheets, layer_parts
from occupancy.plans.scale import DOOR
from occupancy.plans.shapes import grown
from occupancy.plans.sources import TRACE
from occupancy.plans.words import level_named

# A page with fewer corners than this holds no plan. A scanned PDF may have a border.
MIN_CORNERS = {"PDF": 6, "SVG": 4}
# The building's width is measured again until it is within this share of the one given.
TOLERANCE, MAX_ROUNDS = 0.2, 5
WIDTH_SLACK = 0.03
THICKEST_WALL = 0.7
FIX = "Give the building's width from left to right, as --width 38m, or its --scale, as 1:100."


def add_paper(sheets: Sequence[Sheet], draft: Draft, choices: Choices) -> None:
    drawn = [sheet for sheet in sheets if len(_corners(sheet)) >= MIN_CORNERS[draft.format]]
    if not drawn:
        raise draft.refusal("it holds no drawn lines, so it is a scan, a picture or text.", TRACE)
    if blank := [sheet.name for sheet in sheets if sheet not in drawn]:
        draft.note("dropped", "pages with no drawing", *blank)
    if not (choices.width or choices.scale):
        texts = (mark.text for sheet in drawn for mark in sheet.marks)
        stated = next(filter(None, (re.search(r"\b1 ?: ?\d+0\b", text) for text in texts)), None)
        hint = f" It says {stated[0]}, which holds if it was not resized." if stated else ""
        raise draft.refusal(f"a drawing on paper does not give its true size.{hint}", FIX)
    drawn = [_titled(sheet) for sheet in drawn]
    parts = layer_parts([sheet.marks for sheet in drawn], choices, draft)
    draft.advice = f"Check --width or --scale, or name the walls with --layer. {TRACE}"
    scale = choices.scale or _scale_for(choices.width or 0, drawn, parts, draft)
    add_sheets(_enlarged(drawn, scale), parts, draft, FIX)
    draft.note("guessed", f"walls and doors, from the drawing's lines at a scale of 1:{scale:,.4g}")
    if choices.width and draft.spaces and abs(_width(draft) / choices.width - 1) > WIDTH_SLACK:
        draft.doubt(
            f"The building came out {_width(draft):.3g} m wide, so its left and right ends are not "
            "clear. Check one length, or give --scale."
        )
    widths = [opening.shape.length for opening in draft.openings if not opening.shape.area]
    if draft.spaces and not (widths and DOOR[1][0] <= np.median(widths) <= DOOR[1][1]):
        draft.doubt("No doors of a usual width were found. Check the scale against one length.")


def _corners(sheet: Sheet) -> np.ndarray:
    return shapely.get_coordinates([mark.shape for mark in sheet.marks if not mark.text])


def _titled(sheet: Sheet) -> Sheet:
    """A page that names just one level is that level."""
    titles = {level_named(mark.text): mark.text for mark in sheet.marks if mark.text}
    titles.pop(None, None)
    if len(titles) == 1 and level_named(sheet.name) is None:
        return replace(sheet, name=titles.popitem()[1])
    return sheet


def _enlarged(sheets: Sequence[Sheet], scale: float) -> list[Sheet]:
    return [Sheet(sheet.name, in_metres(sheet.marks, scale)) for sheet in sheets]


def _scale_for(width: float, sheets: list[Sheet], parts: dict[str, str], draft: Draft) -> float:
    """Which lines are the building is known only once it is traced, which takes a scale."""
    scale = width / (max(np.ptp(_corners(sheet)[:, 0]) for sheet in sheets) or 1)
    for _ in range(MAX_ROUNDS):
        trial = Draft(draft.source, draft.format)
        try:
            add_sheets(_enlarged(sheets, scale), parts, trial, FIX)
        except InputError:
            trial.spaces = []
        # With no rooms, the building is only a small part of the page.
        factor = width / _width(trial) if trial.spaces else 2
        scale *= factor
        # A small correction changes nothing that is traced.
        if abs(factor - 1) < TOLERANCE:
            return scale
    return scale


def _width(draft: Draft) -> float:
    """Over the outer walls."""
    rooms = shapely.box(*shapely.total_bounds([space.shape for space in draft.spaces]))
    walls = np.array([wall for level in draft.walls.values() for wall in level], dtype=object)
    own = walls[shapely.contains(grown(rooms, THICKEST_WALL), walls)]
    left, _, right, _ = shapely.total_bounds([rooms, *own])
    return right - left
