"""Stacks the floors of one building that are drawn side by side on one sheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely
from shapely import Geometry, STRtree
from shapely.affinity import translate

from occupancy.plans.draft import Draft, Label, Space, put
from occupancy.plans.shapes import clusters, filled, grown, merged, near
from occupancy.plans.words import level_named, levels_named

# Rooms of one floor lie within this distance of the next, in metres.
APART = 1.2
# Footprints are alike if they share this much of the larger.
ALIKE = 0.9
# The next floor on a sheet lies within this many radii of the first.
SHEET = 20
MAX_FLOORS = 60
MAX_ANCHORS = 12


@dataclass(eq=False)
class Block:
    spaces: list[Space]
    footprint: Geometry
    title: str = ""

    @property
    def shafts(self) -> Geometry:
        return merged(space.shape for space in self.spaces if space.vertical)


def stack_floors(draft: Draft, texts: Sequence[Label]) -> None:
    """By their titles; or without any, if they are alike and only one has a way in."""
    groups = clusters(shapely.make_valid([space.shape for space in draft.spaces]), APART)
    if not 1 < len(groups) <= MAX_FLOORS:
        return
    blocks = _titled([_block([draft.spaces[i] for i in group]) for group in groups], texts)
    numbers = levels_named(block.title for block in blocks)
    levels = {block: number for block in blocks if (number := numbers[block.title]) is not None}
    if len(set(levels.values())) < max(len(levels), 2):
        levels = _untitled(blocks, draft)
    if levels:
        _stack(draft, levels)


def _block(spaces: list[Space]) -> Block:
    whole = shapely.union_all(grown([space.shape for space in spaces], APART / 2))
    return Block(spaces, grown(filled(whole), -APART / 2))


def _titled(blocks: list[Block], texts: Sequence[Label]) -> list[Block]:
    """Titles stand outside their floors, and all on the same side if there are enough."""
    tree = STRtree([block.footprint for block in blocks])
    titles = [t for t in texts if level_named(t.text) is not None and not near(tree, t.shape, 0)]
    if len(titles) < 2:
        return blocks
    from scipy.optimize import linear_sum_assignment

    gaps = shapely.distance(tree.geometries[:, None], [title.shape for title in titles])
    for row, column in zip(*linear_sum_assignment(gaps**2), strict=True):
        if gaps[row, column] < 2 * shapely.minimum_bounding_radius(blocks[row].footprint):
            blocks[row].title = titles[column].text
    return blocks


def _untitled(blocks: list[Block], draft: Draft) -> dict[Block, float]:
    doors = STRtree([o.shape.centroid for o in draft.openings if o.role in ("door", "entrance")])
    entered = [block for block in blocks if near(doors, block.footprint.boundary, 0.5)]
    ground = max(entered or blocks, key=lambda block: round(block.footprint.area))
    alike = [b for b in blocks if b is not ground and len(b.spaces) > 1 and _is_alike(b, ground)]
    reach = SHEET * shapely.minimum_bounding_radius(ground.footprint)
    if not any(block.footprint.distance(ground.footprint) < reach for block in alike):
        return {}
    if not ground.shafts or any(block in entered or not block.shafts for block in alike):
        draft.doubt(
            "Parts of the drawing have the same outline, and were read as separate buildings. "
            'If they are floors of one, write a title such as "Level 1" beside each.'
        )
        return {}
    draft.doubt(
        "Floors that are drawn side by side have no titles, so they were stacked by their distance "
        'from the one with the entrance. Write a title such as "Level 1" beside each if that is '
        "wrong."
    )
    alike.sort(key=lambda block: block.footprint.distance(ground.footprint))
    return {block: level for level, block in enumerate([ground, *alike])}


def _is_alike(block: Block, other: Block) -> bool:
    small, large = sorted((block.footprint.area, other.footprint.area))
    if small < ALIKE * large:
        return False
    moved = translate(block.footprint, *_shift(block, other))
    return moved.intersection(other.footprint).area > ALIKE * large


def _shift(block: Block, base: Block) -> np.ndarray:
    """The move that lays stairs on stairs, and outer walls on outer walls."""
    own, other, edge = block.shafts, base.shafts, base.footprint.boundary.buffer(0.1)

    def fit(shift: np.ndarray) -> float:
        moved = translate(block.footprint, *shift)
        shafts = translate(own, *shift).intersection(other).area / own.area if own else 0
        walls = moved.boundary.intersection(edge).length / moved.length
        return 2 * shafts + walls + moved.intersection(base.footprint).area / moved.area

    return max((there - here for here, there in product(_anchors(block), _anchors(base))), key=fit)


def _anchors(block: Block) -> np.ndarray:
    shafts = [space.shape.centroid for space in block.spaces if space.vertical]
    corners = shapely.get_coordinates(block.footprint.convex_hull.simplify(0.5))[:-1]
    return np.concatenate([shapely.get_coordinates(shafts[:4]), corners])[:MAX_ANCHORS]


def _stack(draft: Draft, levels: dict[Block, float]) -> None:
    """Whatever belongs to no floor stays where it is, on the ground."""
    old, base = draft.levels[0], min(levels, key=lambda block: abs(levels[block]))
    shifts = {block: _shift(block, base) * (block is not base) for block in levels}
    blocks, tree = list(levels), STRtree([block.footprint for block in levels])

    def moved(shape: Geometry) -> tuple[float, Geometry]:
        found = tree.query_nearest(shape, max_distance=APART)
        block = blocks[found[0]] if len(found) else base
        return levels[block], translate(shape, *shifts[block])

    for space in draft.spaces:
        level, space.shape = moved(space.shape)
        space.levels = (level,)
    for opening in draft.openings:
        opening.level, opening.shape = moved(opening.shape)
    for layer in (draft.walls, draft.floors):
        for level, shape in [moved(shape) for shape in layer.pop(old, [])]:
            put(layer, [level], shape)
    for block, level in levels.items():
        draft.level_names[level] = block.title
        title = f"{block.title}: " * bool(block.title)
        draft.note("guessed", "floors drawn side by side were stacked", f"{title}level {level:g}")
