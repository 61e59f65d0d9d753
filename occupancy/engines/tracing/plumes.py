"""How much of what each infectious stay gave off is in a room's air at some moment.

The equations of the air are linear, and symmetric once each space is scaled by the root of its
volume. So they are solved exactly, mode by mode, backwards from that moment.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.special import exprel

from occupancy.chain.chain import Chain
from occupancy.engines.estimates import Floats
from occupancy.engines.state.time import TICKS_PER_DAY, TICKS_PER_MINUTE, ticks
from occupancy.engines.tracing.stays import Stays

# Air that has been cleared by e to this power is forgotten, if anyone has been there since.
FORGOTTEN = 25.0


class Plumes:
    def __init__(self, chain: Chain, stays: Stays) -> None:
        air = self.air = chain.air
        self.spaces, self.roots = chain.rooms["space"], np.sqrt(air.volume)
        self.matrices = [air.matrix(setting, virus=True) for setting in range(air.starts.size)]
        _, self.bodies = connected_components(sum(map(abs, self.matrices)), directed=False)
        indoors = (stays.places >= 0) & (stays.places < chain.outside)
        self.space_of = self.spaces[np.where(indoors, stays.places, 0)]
        bodies = np.where(indoors, self.bodies[self.space_of], -1)
        self.stays = Stays(bodies, stays.starts, stays.ends)
        self._modes: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    def levels(self, room: int, tick: int) -> tuple[NDArray[np.intp], Floats]:
        """Stays, some more than once, and the quanta per m³ there from one a minute in each."""
        space = self.spaces[room]
        body = self.bodies[space]
        joined = np.flatnonzero(self.bodies == body)
        weights = (joined == space) / self.roots[space]
        found, levels = [np.empty(0, np.intp)], [np.empty(0)]
        for setting, start, end in self._back_from(tick + 1):
            rates, shapes = self._modes_of(setting, body, joined)
            in_modes = weights @ shapes
            memory = FORGOTTEN / max(rates.min(), 1e-9) * TICKS_PER_MINUTE
            stays = self.stays.during(body, max(start, end - int(memory)), end)
            if not stays.size:
                stays = self.stays.during(body, start, end)
            left = np.minimum(self.stays.ends[stays], end)
            since = (end - left)[:, None] / TICKS_PER_MINUTE
            lasted = (left - np.maximum(self.stays.starts[stays], start)) / TICKS_PER_MINUTE
            kept = np.exp(-rates * since) * exprel(-rates * lasted[:, None]) * lasted[:, None]
            spaces = self.space_of[stays]
            level = (shapes[joined.searchsorted(spaces)] * kept) @ in_modes / self.roots[spaces]
            found.append(stays)
            levels.append(np.maximum(level, 0.0))
            weights = shapes @ (in_modes * np.exp(-rates * (end - start) / TICKS_PER_MINUTE))
            if stays.size and abs(weights).max() * self.roots[space] < np.exp(-FORGOTTEN):
                break
        return np.concatenate(found), np.concatenate(levels)

    def _back_from(self, end: int) -> Iterator[tuple[int, int, int]]:
        """Each earlier setting of the ventilation, with its start and end."""
        starts = ticks(self.air.starts)
        while end > 0:
            into_day = (end - 1) % TICKS_PER_DAY
            setting = starts.searchsorted(into_day, "right") - 1
            start = end - 1 - into_day + starts[setting] if starts.size > 1 else 0
            yield setting, start, end
            end = start

    def _modes_of(self, setting: int, body: int, joined: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """The rate per minute at which each dies away, and its shape."""
        if (setting, body) not in self._modes:
            matrix, roots = self.matrices[setting][joined][:, joined].toarray(), self.roots[joined]
            rates, shapes = np.linalg.eigh(-matrix * roots[:, None] / roots)
            self._modes[setting, body] = np.maximum(rates, 0.0), shapes
        return self._modes[setting, body]
