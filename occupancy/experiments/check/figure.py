"""One figure of the agents beside theory's."""

from dataclasses import dataclass

from occupancy.experiments.theory.figure import PredictedFigure
from occupancy.model.figure import Figure

ROUNDING = 1e-5
# With fewer events behind it, a figure's own standard error cannot be trusted.
RARE = 100


@dataclass(frozen=True)
class CheckedFigure:
    """`allowed` is theory's own error, and `se` the standard error that the test uses."""

    protocol: str
    scope: str
    name: str | None
    key: str
    theory: PredictedFigure
    agents: Figure
    se: float
    allowed: float

    @property
    def z(self) -> float | None:
        return (self.agents.mean - self.theory.mean) / self.se if self.se else None

    def agrees(self, threshold: float) -> bool:
        return abs(self.agents.mean - self.theory.mean) <= self.allowed + threshold * self.se
