"""Finds a plan's unit from the sizes of its doors and rooms, where the stated one cannot be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from occupancy.plans.coordinates import MAX_CAMPUS, METRES, MIN_SPAN, UNITS_FIX
from occupancy.plans.draft import Draft

CANDIDATES = ("m", "mm", "cm", "in", "ft")
# In metres or m², for each sort of evidence: what is usual, what is enough to choose a unit, and
# what is enough to believe one that is stated.
DOOR = 0.9, (0.6, 2.0), (0.4, 2.6)
ROOM = 20.0, (2.0, 400.0), (0.5, 5_000.0)
SPAN = 30.0, (5.0, 200.0), (MIN_SPAN, 2_000.0)
# Where doors vouch for the unit.
CAMPUS = *SPAN[:2], (MIN_SPAN, 2 * MAX_CAMPUS)


@dataclass(frozen=True)
class Evidence:
    """Sizes in the plan's own numbers."""

    door_widths: Sequence[float]
    room_areas: Sequence[float]
    span: float

    def sizes(self, metres: float) -> list[tuple[float, tuple]]:
        """The surest first."""
        sizes: list[tuple[float, tuple]] = []
        if len(self.door_widths):
            sizes.append((float(np.median(self.door_widths)) * metres, DOOR))
        if len(self.room_areas):
            return [*sizes, (float(np.median(self.room_areas)) * metres**2, ROOM)]
        return [*sizes, (self.span * metres, CAMPUS if sizes else SPAN)]

    def allows(self, metres: float) -> bool:
        return all(low <= size <= high for size, (_, _, (low, high)) in self.sizes(metres))

    def suggests(self, metres: float) -> bool:
        size, (_, (low, high), _) = self.sizes(metres)[0]
        return low <= size <= high and self.allows(metres)

    def oddness(self, metres: float) -> float:
        size, (usual, _, _) = self.sizes(metres)[0]
        return abs(math.log(size / usual))

    def describe(self, metres: float) -> str:
        words = {DOOR: "a typical door is {} m wide", ROOM: "a typical room has {} m²"}
        return " and ".join(
            words.get(sort, "the plan is {} m across").format(f"{float(f'{size:.2g}'):,.12g}")
            for size, sort in self.sizes(metres)
        )


def metres_per_unit(evidence: Evidence, stated: float | None, draft: Draft) -> float:
    """The stated unit unless another gives a building and it does not."""
    if stated and (evidence.allows(stated) or not evidence.span):
        return stated
    fitting = [unit for unit in CANDIDATES if evidence.suggests(METRES[unit])]
    if not fitting:
        if stated:
            draft.doubt(
                f"In the plan's unit {evidence.describe(stated)}, and no other unit fits better. "
                "Check one length; --units changes it."
            )
        if stated or not evidence.span:
            return stated or 1.0
        raise draft.refusal(
            f"the drawing spans {evidence.span:,.6g}, does not state its units, and gives no "
            "building in any of the usual ones.",
            UNITS_FIX,
        )
    unit = min(fitting, key=lambda unit: evidence.oddness(METRES[unit]))
    why = f"In the expected unit {evidence.describe(stated)}" if stated else "No unit is stated"
    chosen = f"the unit is {unit}, in which {evidence.describe(METRES[unit])}"
    draft.note("guessed", chosen)
    others = "".join(f" It could also be {other}." for other in fitting if other != unit)
    draft.doubt(
        f"{why}. It was guessed that {chosen}.{others} Check one length; --units changes it."
    )
    return METRES[unit]
