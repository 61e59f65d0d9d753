"""Recognises a flight of stairs: like lines side by side, a step apart."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, STRtree

from occupancy.plans.drawing.marks import Mark

# In metres: the least and most width of a flight, and depth of a step.
WIDTH, STEP = (0.7, 4.0), (0.2, 0.36)
MIN_TREADS = 5
# A pillar or a wall may cut a tread short, to this share of the one before.
SHORTENED = 0.7


def treads_in(marks: Sequence[Mark]) -> list[Geometry]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    shapes = [mark.shape for mark in marks if shapely.get_num_coordinates(mark.shape) == 2]
    lines = [shape for shape in shapes if WIDTH[0] <= shape.length <= WIDTH[1]]
    if len(lines) < MIN_TREADS:
        return []
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
    spans = ends[:, 1] - ends[:, 0]
    one, other = STRtree(lines).query(lines, "dwithin", STEP[1])
    widths = np.hypot(*spans.T)
    along = (spans / widths[:, None])[one, None]
    # The other line's ends, along the one and across it.
    offsets = ends[other] - ends[one, :1]
    reach = np.clip((offsets * along).sum(axis=2), 0, widths[one, None])
    steps = offsets[..., 0] * along[..., 1] - offsets[..., 1] * along[..., 0]
    abreast = np.ptp(reach, axis=1) > SHORTENED * np.maximum(widths[one], widths[other])
    follows = abreast & (np.ptp(steps, axis=1) < 0.05) & (np.abs(steps[:, 0]) >= STEP[0])
    graph = coo_array((np.ones(follows.sum()), (one[follows], other[follows])), (len(lines),) * 2)
    flights = connected_components(graph, directed=False)[1]
    return [lines[index] for index in np.flatnonzero(np.bincount(flights)[flights] >= MIN_TREADS)]
