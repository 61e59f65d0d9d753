"""Collects what pdfminer paints: the paths and the lines of text of each page, in paper metres."""

import copy
import io
import math
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import shapely
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LAParams, LTContainer, LTTextLine
from pdfminer.pdfdocument import PDFDocument
from pdfminer.pdfinterp import PDFGraphicState, PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import resolve1
from pdfminer.utils import apply_matrix_pt, decode_text
from shapely import Geometry, Point

from occupancy.errors import InputError
from occupancy.plans.draft import Draft
from occupancy.plans.drawing.marks import Mark, Sheet, in_metres
from occupancy.plans.readers.paths import (
    NO_LAYER,
    WHITE,
    Budget,
    Paint,
    Run,
    area_of,
    bezier,
    clipped,
    painted,
)
from occupancy.plans.sources import Source
from occupancy.plans.words import clean

MAX_PAGES = 50
POINT = 0.0254 / 72
HIDDEN = "layers that are switched off"


def read_pages(source: Source, draft: Draft) -> Iterator[Sheet]:
    document = PDFDocument(PDFParser(io.BytesIO(source.content)))
    pages = list(islice(PDFPage.create_pages(document), MAX_PAGES + 1))
    if len(pages) > MAX_PAGES:
        cause = f"it has more pages than the limit of {MAX_PAGES}."
        raise InputError(cause, "Export only the pages with plans.", source.place)
    hidden = _hidden_layers(resolve1(document.catalog.get("OCProperties", {})))
    resources, budget = PDFResourceManager(), Budget(source)
    for number, page in enumerate(pages, 1):
        device = Collector(resources, budget, hidden)
        Interpreter(resources, device).process_page(page)
        if unseen := sorted(device.switched_off - set(draft.noted("dropped", HIDDEN))):
            draft.note("dropped", HIDDEN, *unseen)
        marks = [*device.marks, *_texts(device.get_result())]
        unit = POINT * float(resolve1(page.attrs.get("UserUnit", 1)))
        name = source.stem if len(pages) == 1 else f"page {number}"
        yield Sheet(name, in_metres(marks, unit, close=False))


def _hidden_layers(optional: dict[str, Any]) -> set[int]:
    """Those that are off when the file is opened, by the numbers of their objects."""
    usual = resolve1(optional.get("D", {}))

    def among(entries: dict[str, Any], key: str) -> set[int]:
        return {layer.objid for layer in resolve1(entries.get(key, []))}

    all_off = _name(usual.get("BaseState")) == "OFF"
    return among(optional, "OCGs") - among(usual, "ON") if all_off else among(usual, "OFF")


def _name(literal: Any) -> str:
    return getattr(resolve1(literal), "name", "")


class State(PDFGraphicState):
    """With the parts of PDF's graphics state that pdfminer leaves out."""

    def __init__(self, clip: Geometry) -> None:
        super().__init__()
        self.linewidth, self.clip = 1, clip
        self.stroke_alpha = self.fill_alpha = 1.0

    def copy(self) -> "State":
        return copy.copy(self)


class Collector(PDFPageAggregator):
    def __init__(self, resources: PDFResourceManager, budget: Budget, hidden: set[int]) -> None:
        super().__init__(resources, laparams=LAParams(all_texts=True, boxes_flow=None))
        self.marks: list[Mark] = []
        self.switched_off: set[str] = set()
        self._budget, self._hidden = budget, hidden
        # The layer of each open piece of marked content; None if it is switched off.
        self._layers: list[str | None] = [NO_LAYER]

    def begin_tag(self, tag: Any, props: Any = None) -> None:
        self.begin_layer(props if _name(tag) == "OC" else None)

    def begin_layer(self, reference: Any) -> None:
        """Content belongs to a layer, or to a set of them with a rule for when it shows."""
        layer, group = self._layers[-1], resolve1(reference)
        if layer and isinstance(group, dict):
            members = group.get("OCGs", reference)
            members = resolve1(members) if isinstance(resolve1(members), list) else [members]
            names = (decode_text(resolve1(resolve1(m).get("Name", b""))) for m in members)
            layer = clean(next(names, "")) or layer
            rule = _name(group.get("P")) or "AnyOn"
            met = [
                (getattr(m, "objid", 0) in self._hidden) == rule.endswith("Off") for m in members
            ]
            if met and not (all(met) if rule.startswith("All") else any(met)):
                self.switched_off.add(layer)
                layer = None
        self._layers.append(layer)

    def end_tag(self) -> None:
        self._layers = self._layers[:-1] or self._layers

    def begin_figure(self, name: str, bbox: Any, matrix: Any) -> None:
        self._budget.spend(depth=len(self._stack) + 1)
        super().begin_figure(name, bbox, matrix)

    def render_image(self, name: str, stream: Any) -> None:
        """Pictures are never unpacked."""

    def render_char(self, matrix: Any, *more: Any) -> float:
        self._budget.spend(paths=0, corners=20)
        advance = super().render_char(matrix, *more)
        if not (self._layers[-1] and more[-1].clip.intersects(Point(matrix[4:]))):
            self.cur_item._objs.pop()
        return advance

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Any) -> None:
        runs = self.runs(path)
        stroke = stroke and gstate.stroke_alpha and not (gstate.dash and gstate.dash[0])
        pen = gstate.linewidth * math.hypot(*self.ctm[:2]) if stroke else None
        fills = fill and gstate.fill_alpha > 0 and _is_ink(gstate.ncolor)
        if layer := self._layers[-1]:
            colours = str(gstate.scolor), str(gstate.ncolor)
            self.marks += painted(runs, Paint(pen, fills, evenodd, gstate.clip, colours), layer)

    def runs(self, path: Sequence[Any]) -> list[Run]:
        runs: list[Run] = []
        for verb, *numbers in path:
            pairs = zip(numbers[::2], numbers[1::2], strict=True)
            points = [apply_matrix_pt(self.ctm, pair) for pair in pairs]
            if verb == "m" or not runs:
                runs.append(points)
            elif verb in "lh":
                runs[-1] += points or runs[-1][:1]
            else:
                # "v" leaves out the first control point, and "y" the second.
                last = runs[-1][-1]
                controls = {"c": points, "v": [last, *points], "y": [*points, points[-1]]}[verb]
                runs[-1] += bezier(last, *controls)
        self._budget.spend(len(runs), sum(map(len, runs)))
        return runs


class Interpreter(PDFPageInterpreter):
    """Adds clipping, layers, and the state that a form takes from the page that shows it."""

    device: Collector
    graphicstate: State
    # What the page or form starts with: its box, and the state around it.
    _box: Sequence[Any]
    _outer: State | None = None
    _form: Any = None

    def process_page(self, page: PDFPage) -> None:
        self._box = page.cropbox
        super().process_page(page)

    def subinterp(self) -> PDFPageInterpreter:
        inner: Any = super().subinterp()
        inner._box, inner._outer = resolve1(self._form["BBox"]), self.graphicstate
        return inner

    def init_state(self, ctm: Any) -> None:
        super().init_state(ctm)
        left, bottom, right, top = map(resolve1, self._box)
        corners = (left, bottom), (right, bottom), (right, top), (left, top)
        box = area_of([[apply_matrix_pt(ctm, corner) for corner in corners]], False)
        self.graphicstate = self._outer.copy() if self._outer else State(box)
        self._clip_to(box)

    def do_W(self) -> None:
        self._clip_to(area_of(self.device.runs(self.curpath), False))

    def do_W_a(self) -> None:
        self._clip_to(area_of(self.device.runs(self.curpath), True))

    def _clip_to(self, area: Geometry) -> None:
        self.graphicstate.clip = clipped(area, self.graphicstate.clip)
        shapely.prepare(self.graphicstate.clip)

    def do_w(self, linewidth: Any) -> None:
        """A width is scaled when its line is drawn, and not when it is set."""
        self.graphicstate.linewidth = float(resolve1(linewidth))

    def do_gs(self, name: Any) -> None:
        given, state = resolve1(self._resource("ExtGState", name)) or {}, self.graphicstate
        self.do_w(given.get("LW", state.linewidth))
        state.stroke_alpha = resolve1(given.get("CA", state.stroke_alpha))
        state.fill_alpha = resolve1(given.get("ca", state.fill_alpha))
        state.dash = resolve1(given.get("D", state.dash))

    def do_Do(self, xobjid_arg: Any) -> None:
        self._form = resolve1(self._resource("XObject", xobjid_arg)) or {}
        self.device.begin_layer(self._form.get("OC"))
        super().do_Do(xobjid_arg)
        self.device.end_tag()
        self.device.set_ctm(self.ctm)

    def do_BDC(self, tag: Any, props: Any) -> None:
        """A layer is given by a name among the page's resources, which pdfminer leaves unread."""
        super().do_BDC(tag, self._resource("Properties", props) or props)

    def _resource(self, kind: str, name: Any) -> Any:
        return resolve1((self.resources or {}).get(kind, {})).get(_name(name))


def _is_ink(colour: Any) -> bool:
    """Neither white nor a pattern. Grey and RGB count light, and CMYK counts ink."""
    parts = colour if isinstance(colour, tuple | list) else [colour or 0]
    if not all(isinstance(part, int | float) for part in parts):
        return False
    return (1 - max(parts) if len(parts) == 4 else min(parts)) < WHITE


def _texts(item: Any) -> Iterator[Mark]:
    if isinstance(item, LTTextLine):
        if text := clean(unicodedata.normalize("NFKC", item.get_text())):
            yield Mark(NO_LAYER, Point((item.x0 + item.x1) / 2, (item.y0 + item.y1) / 2), text=text)
    elif isinstance(item, LTContainer):
        for child in item:
            yield from _texts(child)
