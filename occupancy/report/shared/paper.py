"""Sets text, tables and pictures down A4 pages, and writes them as a PDF."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from occupancy.report.shared.fonts import add_fallbacks
from occupancy.report.shared.plots import shortened
from occupancy.report.shared.sketch import Box, Label, width_of
from occupancy.report.shared.summary import Table, printable

# In inches.
PAGE_WIDTH, PAGE_HEIGHT, MARGIN = 8.27, 11.69, 0.65
WIDTH, BOTTOM = PAGE_WIDTH - 2 * MARGIN, PAGE_HEIGHT - MARGIN - 0.15
LEADING, TABLE_TYPE, COLUMN_GAP = 1.4 / 72, 8.0, 0.18
INK, GREY, RULE = "#1c2430", "#5b6573", "#c9cfd8"
NO_FONT = "No font was found for some letters on this page. They show in report.html."


class Paper:
    """Use it inside `plots.styled()`. `y` is how far down the page is filled, in inches."""

    def __init__(self) -> None:
        self.pages: list[Figure] = []
        self.new_page()

    def new_page(self) -> None:
        self.page, self.y = Figure(figsize=(PAGE_WIDTH, PAGE_HEIGHT)), MARGIN
        self.pages.append(self.page)

    def make_room(self, height: float) -> None:
        if self.y + height > BOTTOM and self.y > MARGIN:
            self.new_page()

    def heading(self, text: str, size: float = 13) -> None:
        self.make_room(1.6)
        self.y += 0.1 * (self.y > MARGIN)
        self.paragraph(text, size, weight="bold")

    def paragraph(self, text: str, size: float = 9, **style: Any) -> None:
        for line in wrapped(text, size * (1.15 if "weight" in style else 1), WIDTH):
            self.make_room(size * LEADING)
            self.write(MARGIN, line, size, **style)
            self.y += size * LEADING
        self.y += 0.08

    def table(self, table: Table) -> None:
        self.make_room(min(0.5 + len(table.rows) * TABLE_TYPE * LEADING, 3.0))
        self.paragraph(table.title, TABLE_TYPE + 0.5, weight="bold")
        self.y -= 0.04
        if table.prose:
            self._prose(table.rows)
        else:
            self._figures([table.header, *table.rows])
        self.y += 0.16

    def _prose(self, rows: Sequence[Sequence[str]]) -> None:
        indent = 1.4
        for label, text in rows:
            for index, line in enumerate(wrapped(text, TABLE_TYPE, WIDTH - indent)):
                self.make_room(TABLE_TYPE * LEADING)
                if not index:
                    self.write(MARGIN, shortened(label, 20), TABLE_TYPE, color=GREY)
                self.write(MARGIN + indent, line, TABLE_TYPE)
                self.y += TABLE_TYPE * LEADING
            self.y += 0.04

    def _figures(self, rows: Sequence[Sequence[str]]) -> None:
        cells = [[shortened(row[0], 40), *(shortened(c, 26) for c in row[1:])] for row in rows]
        widths = [
            max(width_of(cell, TABLE_TYPE) for cell in column) + COLUMN_GAP
            for column in zip(*cells, strict=True)
        ]
        widths[0] = max(widths[0], min(2.3, WIDTH - sum(widths[1:])))
        shrink = min(1.0, WIDTH / sum(widths))
        size, right = TABLE_TYPE * shrink, MARGIN + shrink * sum(widths)
        for index, (label, *values) in enumerate(cells):
            self.make_room(size * LEADING)
            self.write(MARGIN, label, size)
            x = MARGIN + shrink * widths[0]
            for value, width in zip(values, widths[1:], strict=True):
                x += shrink * width
                self.write(x - width_of(value, size), value, size)
            self.y += size * LEADING
            if not index:
                down = [1 - (self.y - 0.01) / PAGE_HEIGHT] * 2
                rule = Line2D([MARGIN / PAGE_WIDTH, right / PAGE_WIDTH], down, lw=0.5, c=RULE)
                self.page.add_artist(rule)
                self.y += 0.02

    def write(self, x: float, text: str, size: float, **style: Any) -> None:
        baseline = 1 - (self.y + size / 72) / PAGE_HEIGHT
        style.setdefault("color", INK)
        self.page.add_artist(Label(x / PAGE_WIDTH, baseline, text, size=size, **style))

    def to_pdf(self, title: str, footer: str) -> bytes:
        buffer = io.BytesIO()
        metadata = {"Title": printable(title), "Creator": "Occupancy", "CreationDate": None}
        fallbacks: set[str | None] = set()
        for index, page in enumerate(self.pages, 1):
            self.page, self.y = page, BOTTOM + 0.2
            self.write(MARGIN, f"{footer}. Page {index} of {len(self.pages)}.", 7, color=GREY)
            fallbacks |= (own := add_fallbacks(page))
            if None in own:
                self.y += 0.14
                self.write(MARGIN, NO_FONT, 7, color=GREY)
        # Type 42 takes TrueType outlines only; type 3 takes those of any font.
        with (
            matplotlib.rc_context({"pdf.fonttype": 3 if any(fallbacks) else 42}),
            PdfPages(buffer, metadata=metadata) as pdf,
        ):
            for page in self.pages:
                pdf.savefig(page)
        return buffer.getvalue()


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Lines no wider than `width` inches."""
    lines, line = [], ""
    longest = int(width * 72 / size)
    for word in printable(text).split():
        for piece in textwrap.wrap(word, longest) if width_of(word, size) > width else [word]:
            if line and width_of(f"{line} {piece}", size) > width:
                lines.append(line)
                line = ""
            line = f"{line} {piece}".lstrip()
    return [*lines, line]


def axes_at(figure: Figure, box: Box) -> Axes:
    (left, top, width, height), (across, down) = box, figure.get_size_inches()
    return figure.add_axes(
        (left / across, 1 - (top + height) / down, width / across, height / down)
    )
