"""Draws straight on a figure. Matplotlib's axes and its measuring of text take most of the time
of a report with many small pictures, so these do without both."""

import math
from functools import cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxTransform, TransformedBbox

from occupancy.report.shared.fonts import usual_font

# Left, top, width and height, in inches from a figure's top left.
Box = tuple[float, float, float, float]
Span = tuple[float, float]
# How far a line of text lies before its anchor, by its width; and below it, by the type's size.
BEFORE = {"left": 0.0, "center": 0.5, "right": 1.0}
BELOW = {"baseline": 0.0, "center": 0.3, "top": 0.76}


class Label(Text):
    """One line, placed by the widths of its letters."""

    def draw(self, renderer: RendererBase) -> None:
        if text := self.get_text():
            size, angle = float(self.get_fontsize()), self.get_rotation()
            before = 72 * width_of(text, size) * BEFORE[self.get_horizontalalignment()]
            below = size * BELOW[self.get_verticalalignment()]
            turn = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle)))
            start = complex(*self.get_transform().transform(self.get_position()))
            start -= (
                np.asarray(renderer.points_to_pixels(1.0)).item() * complex(before, below) * turn
            )
            y = (
                renderer.get_canvas_width_height()[1] - start.imag
                if renderer.flipy()
                else start.imag
            )
            pen = renderer.new_gc()
            pen.set_foreground(self.get_color())
            font = self.get_fontproperties()
            renderer.draw_text(pen, start.real, y, text, font, angle, mtext=self)
            pen.restore()


class Sketch:
    """A box of a figure. Its own coordinates run `across` from the left and `up` from the foot."""

    def __init__(self, figure: Figure, box: Box, across: Span = (0, 1), up: Span = (0, 1)) -> None:
        left, top, width, height = box
        inches = Bbox.from_bounds(left, figure.get_figheight() - top - height, width, height)
        self.figure, self.frame = figure, TransformedBbox(inches, figure.dpi_scale_trans)
        self.transform = BboxTransform(Bbox([*zip(across, up, strict=True)]), self.frame)

    def add(self, artist: Artist, clipped: bool = False) -> None:
        """What is added later lies on top."""
        artist.set_transform(self.transform)
        artist.set_zorder(1)
        if clipped:
            artist.set_clip_box(self.frame)
        self.figure.add_artist(artist)

    def write(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        self.add(Label(x, y, text, size=size, **style))


def width_of(text: str, size: float) -> float:
    """In inches."""
    return sum(map(_advance, text)) * size / 72


@cache
def _advance(character: str) -> float:
    """A character's width, as a share of the type's size."""
    font: FT2Font = get_font(usual_font())
    if not font.get_char_index(ord(character)):
        return 1.0
    font.set_size(72, 72)
    return font.load_char(ord(character)).linearHoriAdvance / 65536 / 72
