"""Joins the infections of an outbreak's days into its tree of cases."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE
from occupancy.engines.tracing.sources import INFECTION

CASE = np.dtype(
    [
        ("replication", "i4"),
        ("infection", INFECTION),  # a first case has only its `who`, and a `time` of 0
        ("generation", "i4"),  # 0 if the source is none of those who come back
        ("since_source", "i8"),  # ticks from the source's own infection; NONE if that is unknown
        ("offspring", "i4"),
        ("over", "?"),  # they have recovered, so their offspring is complete
    ]
)


def cases_of(
    replication: int,
    roster: NDArray[np.void],
    group_of: NDArray[np.intp],
    infections: Sequence[NDArray[np.void]],
    end: int,
) -> NDArray[np.void]:
    """In order of time, up to the tick `end`."""
    later = np.concatenate([np.empty(0, INFECTION), *infections])
    ill = np.flatnonzero(roster["infected_at"] == 0)
    ill = ill[~np.isin(ill, later["who"]["roster"])]
    first = np.full(ill.size, NONE, INFECTION)
    first["time"], first["who"]["roster"], first["who"]["group"] = 0, ill, group_of[ill]
    found = np.concatenate([first, later[later["time"] <= end]])
    people, sources = found["who"]["roster"], found["by"]["roster"]

    # The place after the roster's last stands for a source who is not in it.
    generations = np.full(roster.size + 1, NONE)
    for person, source in zip(people.tolist(), sources.tolist(), strict=True):
        generations[person] = generations[source] + 1
    known = (sources != NONE) & ~np.isin(sources, ill)

    cases = np.zeros(found.size, CASE)
    cases["replication"], cases["infection"] = replication, found
    cases["generation"], cases["over"] = generations[people], roster["recovery"][people] <= end
    cases["since_source"] = np.where(known, found["time"] - roster["infected_at"][sources], NONE)
    cases["offspring"] = np.bincount(sources[sources != NONE], minlength=roster.size)[people]
    return cases[np.argsort(found["time"], kind="stable")]
