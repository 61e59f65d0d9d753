"""The plan, for paper: a row for each colouring and a column for each protocol."""

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from occupancy.report.run.plan import content
from occupancy.report.run.plan.content import CHANGED, SHADES, SIGNS, Colouring
from occupancy.report.run.plan.floors import Floor
from occupancy.report.run.reading import Run
from occupancy.report.shared.paper import INK
from occupancy.report.shared.plots import shortened
from occupancy.report.shared.sketch import Box, Sketch, width_of
from occupancy.report.shared.summary import printable
from occupancy.report.shared.words import rounded

WALL = "#6b7684"
# In inches: the heading of the columns, the scale under each row, and the key to the signs.
HEADING, SCALE, KEY = 0.2, 0.36, 0.2
MOST_ROW_HEIGHT = 3.6
# In points.
SMALLEST_TYPE, SIGN_POINTS = 3.0, 4.5


class Picture:
    def __init__(self, run: Run, floor: Floor, protocols: list[str]) -> None:
        self.run, self.floor, self.protocols = run, floor, protocols
        self.colourings = content.colourings(run)
        self.signs = {
            name: {door: changes[0][1] for door, changes in content.door_signs(run, name).items()}
            for name in protocols
        }

    def height(self, width: float) -> float:
        """In inches, as the whole width would need."""
        _, _, across, down = self.floor.box
        row = min(width / max(len(self.protocols), 2) * down / across, MOST_ROW_HEIGHT)
        return HEADING + KEY + len(self.colourings) * (row + SCALE)

    def draw(self, figure: Figure, box: Box) -> None:
        left, top, width, height = box
        column = width / len(self.protocols)
        row = (height - HEADING - KEY) / len(self.colourings) - SCALE
        for down, colouring in enumerate(self.colourings):
            y = top + HEADING + down * (row + SCALE)
            for across, name in enumerate(self.protocols):
                cell = left + across * column, y, column, row
                self._paint(figure, cell, colouring, name)
                if not down and self.run.others:
                    above = Sketch(figure, cell, up=(-row, 0))
                    above.write(0.5, 0.04, shortened(name, 28), 9, weight="bold", ha="center")
            _scale(Sketch(figure, (left + width / 2, y + row + 0.05, 2.0, 0.08)), colouring)
        key = left, top + height - KEY, width, KEY
        self._key(Sketch(figure, key, (0, width), (-KEY / 2, KEY / 2)))

    def _paint(self, figure: Figure, cell: Box, colouring: Colouring, protocol: str) -> None:
        floor = self.floor
        x, y, width, height = floor.box
        points = 72 * min(cell[2] / width, cell[3] / height)
        across, down = (36 * inches / points for inches in cell[2:])
        x, y = x + width / 2, y + height / 2
        sketch = Sketch(figure, cell, (x - across, x + across), (y + down, y - down))
        shades = [colouring.shade(protocol, room.name) for room in floor.rooms]
        links = [door.link for door in floor.doors if door.link]
        sketch.add(LineCollection(links, colors=WALL, lw=0.5))
        fills = [colouring.shades[shade] for shade in shades]
        outlines = [room.outline for room in floor.rooms]
        sketch.add(PolyCollection(outlines, fc=fills, ec=WALL, lw=0.4))
        own_rooms, own_doors = content.changed(self.run, protocol)
        marked = [room.outline for room in floor.rooms if room.name in own_rooms]
        sketch.add(PolyCollection(marked, fc="none", ec=CHANGED, lw=0.8))
        size = max(floor.sign_size, min(SIGN_POINTS / points, 2 * floor.sign_size))
        signs, colours = [], []
        for door in floor.doors:
            is_changed, sign = door.name in own_doors, self.signs[protocol][door.name]
            for polygon in SIGNS[sign][1]:
                signs.append(
                    _placed(polygon, door.at, size * (1.3 if is_changed else 1), door.angle)
                )
                colours.append(CHANGED if is_changed else WALL if sign == "open" else INK)
        sketch.add(PolyCollection(signs, fc="white", ec="white", lw=0.7))
        sketch.add(PolyCollection(signs, fc=colours, lw=0))
        for room, shade in zip(floor.rooms, shades, strict=True):
            if room.size * points >= SMALLEST_TYPE:
                sketch.write(
                    *room.spot,
                    printable(self.run.labels[room.name]),
                    size=room.size * points,
                    rotation=90 * room.upright,
                    color="white" if shade > SHADES * 0.6 else INK,
                    ha="center",
                    va="center",
                )

    def _key(self, sketch: Sketch) -> None:
        used = {signs[door.name] for signs in self.signs.values() for door in self.floor.doors}
        key = dict(entry for name, entry in reversed(SIGNS.items()) if name in used)
        x = 0.1
        for meaning, polygons in reversed(key.items()):
            placed = [_placed(polygon, (x, 0), 0.07, 0) for polygon in polygons]
            sketch.add(PolyCollection(placed, fc=INK))
            sketch.write(x + 0.12, 0, meaning, size=7.5, va="center")
            x += 0.38 + width_of(meaning, 7.5)
        sketch.write(x, 0, "(at opening)", size=7.5, va="center", color=WALL)
        if self.run.others:
            sketch.write(x + 0.8, 0, "changed", size=7.5, va="center", color=CHANGED, weight="bold")


def _placed(
    polygon: list[tuple[float, float]], at: tuple[float, float], size: float, angle: float
) -> np.ndarray:
    points = np.array(polygon) @ (1, 1j) * size * np.exp(1j * np.radians(angle)) + complex(*at)
    return np.column_stack([points.real, points.imag])


def _scale(sketch: Sketch, colouring: Colouring) -> None:
    for index, shade in enumerate(colouring.shades):
        sketch.add(Rectangle((index / SHADES, 0), 1 / SHADES, 1, fc=shade))
    for tick in np.linspace(0, 1, 4):
        sketch.write(tick, -0.4, rounded(colouring.top * tick**2), 7, ha="center", va="top")
    sketch.write(-0.05, 0.2, colouring.title, 8, ha="right", va="center")
