"""A job, and what its runs leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import Chain
from occupancy.engines.events.hooks import Hooks
from occupancy.engines.rare_cases import Probes
from occupancy.engines.tallies import Tallies
from occupancy.errors import InputError, suggest

ENGINES = ("bulk", "events")


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker needs."""

    chain: Chain
    seed: int
    engine: str = "bulk"
    trace: bool = False
    hooks: Hooks | None = None
    probes: bool = True  # where cases are rare

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f'there is no engine "{self.engine}".', suggest(self.engine, ENGINES))
        if not isinstance(self.hooks, Hooks | None):
            raise InputError(
                f"hooks is a {type(self.hooks).__name__}.",
                "Give an occupancy.Hooks, such as Hooks(observer=print).",
            )


@dataclass(frozen=True, eq=False)
class Runs:
    """Tallies have a row for each run. The time series and histograms are sums over the runs."""

    plain: Tallies  # of real days
    probes: Probes | None  # if cases are rare
    census_ticks: NDArray[np.int64]
    censuses: NDArray[np.void]
    changes: NDArray[np.void]
    headcounts: NDArray[np.int32]  # [run, census, room], of the first runs
    histograms: NDArray[np.int64]
    traces: tuple[NDArray[np.void], ...]

    @classmethod
    def joined(cls, parts: Sequence["Runs"]) -> "Runs":
        censuses = sum(part.censuses.view(float) for part in parts)
        changes = sum(part.changes.view(float) for part in parts)
        probes = [part.probes for part in parts if part.probes]
        return cls(
            plain=Tallies(*map(np.concatenate, zip(*(part.plain for part in parts), strict=True))),
            probes=Probes.joined(probes) if probes else None,
            census_ticks=parts[0].census_ticks,
            censuses=np.asarray(censuses).view(parts[0].censuses.dtype),
            changes=np.asarray(changes).view(parts[0].changes.dtype),
            headcounts=np.concatenate([part.headcounts for part in parts]),
            histograms=np.sum([part.histograms for part in parts], axis=0),
            traces=tuple(trace for part in parts for trace in part.traces),
        )

    @cached_property
    def sure(self) -> Tallies:
        """With the best estimates of infection, which in one run may be below 0.

        A single run is left as the real day that it is.
        """
        return self.probes.sure(self.plain) if self.probes and self.totals.size > 1 else self.plain

    totals = property(lambda self: self.plain.totals)
    doors = property(lambda self: self.plain.doors)
    routes = property(lambda self: self.sure.routes)
    groups = property(lambda self: self.sure.groups)
    rooms = property(lambda self: self.sure.rooms)
