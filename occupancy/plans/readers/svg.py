"""Reads SVG. Named groups are its layers. Nothing that it refers to is fetched."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element, tostring

from shapely import Geometry, Point

from occupancy.errors import InputError, import_extra
from occupancy.plans.choices import Choices
from occupancy.plans.draft import Draft
from occupancy.plans.drawing.marks import Mark, Sheet, in_metres
from occupancy.plans.drawing.paper import add_paper
from occupancy.plans.readers.paths import (
    NO_LAYER,
    WHITE,
    Budget,
    Paint,
    Run,
    area_of,
    clipped,
    painted,
)
from occupancy.plans.shapes import merged
from occupancy.plans.sources import Source
from occupancy.plans.words import clean, level_named, part_of

PIXEL = 0.0254 / 96
LAYER_NAME = "{http://www.inkscape.org/namespaces/inkscape}label"
LINKS = ("href", "{http://www.w3.org/1999/xlink}href")
# What is in these is drawn only where something refers to it, if at all.
NOT_DRAWN = ("image", "script", "foreignObject", "mask", "marker", "pattern", "clipPath")
UNNAMED = re.compile(r"(?i)(g|layer|svg|group|figure|axes|patch|text|line2d|surface)[\W_]*\d*")
CLIP = re.compile(r"""clip-path:\s*url\(\s*['"]?(#[^'")\s]+)""")
CLIPPED = "data-clipped"
CURVE_STEPS = [step / 12 for step in range(1, 13)]
FIX = "Save it again as plain SVG."


def read(sources: Sequence[Source], draft: Draft, choices: Choices) -> None:
    svgelements = import_extra("svgelements", "svg", "Reading SVG")
    sheets = []
    for source in sources:
        root, budget = source.xml(FIX), Budget(source)
        by_id = {element.get("id"): element for element in root.iter()}
        _count(root, by_id, budget, 0)
        if choices.scale and not re.search(r"\d\s*(mm|cm|in|pt|pc)", root.get("width", "")):
            cause = "the drawing does not state its size on paper, so a scale means nothing."
            raise InputError(cause, "Give the building's --width.", source.place)
        _place_clips(root, by_id)
        _simplify(root)
        try:
            tree = svgelements.SVG.parse(io.BytesIO(tostring(root)), on_error="raise")
            marks = list(_marks(tree, NO_LAYER, budget, None))
        except InputError:
            raise
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            cause = f"this is not a readable SVG ({clean(error) or 'a path is broken'})."
            raise InputError(cause, FIX, source.place) from error
        sheets.append(Sheet(source.stem, in_metres(marks, PIXEL, close=False)))
    add_paper(sheets, draft, choices)


def _count(element: Element, by_id: dict[str | None, Element], budget: Budget, depth: int) -> None:
    """Before anything is drawn, with each `use` followed."""
    budget.spend(corners=len(element.get("d", "")) // 20, depth=depth)
    links = [element.get(key, "") for key in LINKS if _tag(element) == "use"]
    links.append(_clip_of(element))
    for child in [*element, *(by_id[link[1:]] for link in links if link[1:] in by_id)]:
        _count(child, by_id, budget, depth + 1)


def _clip_of(element: Element) -> str:
    given = f"{element.get('style', '')};clip-path:{element.get('clip-path', '')}"
    return found[1] if (found := CLIP.search(given)) else ""


def _place_clips(root: Element, by_id: dict[str | None, Element]) -> None:
    """What is clipped goes in a group behind its clipping path, so that both are placed alike."""
    for parent in list(root.iter()):
        for index, element in enumerate(parent):
            clip = by_id.get(_clip_of(element)[1:])
            if clip is not None and clip.get("clipPathUnits") != "objectBoundingBox":
                tag = clip.tag.replace("clipPath", "g")
                shapes = Element(tag, transform=clip.get("transform", ""))
                shapes.extend(clip)
                moved = element.attrib.pop("transform", "")
                parent[index] = Element(tag, {CLIPPED: "", "transform": moved})
                parent[index].extend([shapes, element])


def _simplify(root: Element) -> None:
    for element in list(root.iter()):
        element[:] = [child for child in element if _tag(child) not in NOT_DRAWN]
        if _tag(element) == "text" and len(element):
            # Its lines stand together, so the place of the first will do for them all.
            spans = [span for span in element.iter() if span.get("x")]
            element.attrib |= {key: spans[0].get(key, "0").split()[0] for key in "xy" if spans}
            element.text, element[:] = " ".join(element.itertext()), []
        if _tag(element) == "symbol" and element in list(root):
            root.remove(element)
            root.append(hidden := Element(element.tag.replace("symbol", "defs")))
            hidden.append(element)


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _marks(element: Any, layer: str, budget: Budget, clip: Geometry | None) -> Iterator[Mark]:
    from svgelements import Shape, Text

    values = element.values
    layer = _layer(values.get("attributes", {}), layer, isinstance(element, list))
    if isinstance(element, list):
        if CLIPPED in values.get("attributes", {}):
            shapes = [shape for shape in element.pop(0).select() if isinstance(shape, Shape)]
            areas = (area_of(_runs(s), s.values.get("clip-rule") == "evenodd") for s in shapes)
            clip = clipped(merged(areas), clip)
        for child in element:
            yield from _marks(child, layer, budget, clip)
    elif values.get("visibility") in ("hidden", "collapse") or values.get("opacity") == "0":
        return
    elif isinstance(element, Text) and (text := clean(element.text)):
        x, y = element.transform.point_in_matrix_space((element.x or 0, element.y or 0))
        if clip is None or clip.intersects(Point(x, -y)):
            yield Mark(layer, Point(x, -y), text=text)
    elif isinstance(element, Shape):
        runs = _runs(element)
        budget.spend(0, sum(map(len, runs)))
        is_solid = values.get("stroke-dasharray", "none") in ("none", "0", "")
        pen = element.implicit_stroke_width if _is_ink(element.stroke) and is_solid else None
        fills = _is_ink(element.fill) and not str(values.get("fill")).startswith("url")
        colours = str(element.stroke), str(element.fill)
        paint = Paint(pen, fills, values.get("fill-rule") == "evenodd", clip, colours)
        yield from painted(runs, paint, layer)


def _layer(attributes: dict[str, str], outer: str, is_group: bool) -> str:
    """The innermost name that says what it holds, or else the outermost that is not a serial."""
    names = [clean(attributes.get(key)) for key in (LAYER_NAME, "class", "id")]
    names = [name for name in names if name and not UNNAMED.fullmatch(name)]
    if telling := next(filter(part_of, names), None):
        on_level = level_named(outer) is not None and level_named(telling) is None
        telling = re.sub(r"[\W_]*\d+$", "", telling) if not is_group else telling
        return f"Level {level_named(outer):g} {telling}" if on_level else telling
    return names[0] if names and is_group and outer == NO_LAYER else outer


def _runs(shape: Any) -> list[Run]:
    from svgelements import Close, Line, Move

    runs: list[Run] = []
    for segment in shape.segments():
        if isinstance(segment, Move) or not runs:
            runs.append([])
        is_straight = isinstance(segment, Move | Line | Close)
        points = [segment.end] if is_straight else segment.npoint(CURVE_STEPS)
        runs[-1] += [(point[0], -point[1]) for point in points]
    return runs


def _is_ink(colour: Any) -> bool:
    if colour is None or colour.value is None or not colour.alpha:
        return False
    return min(colour.red, colour.green, colour.blue) < 255 * WHITE
