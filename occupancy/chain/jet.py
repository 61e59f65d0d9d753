"""The jet of breath, from which every dose at close range follows.

The dilution is that of Jia et al. (2022, doi:10.1016/j.buildenv.2022.109166), as used by Henriques
et al. (2025, doi:10.1098/rsif.2024.0740). Breathing is the source's, in m³ per minute.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

MOUTH = 0.02  # its diameter, in metres
REACH = 2.0  # metres
ANGLE = 2 * math.atan(0.2)
# How fast the jet widens, how fast the puff after it does, and how far the jet penetrates.
JET_SPREAD, PUFF_SPREAD, PENETRATION = 0.18, 0.2, 2.4
EXHALATION = 2.0  # seconds, and half of each breath
ORIGIN = MOUTH / (2 * JET_SPREAD)  # how far behind the mouth the jet seems to start


def dilution(distance: float, breathing: float) -> float:
    """How many times breath is diluted, so many metres in front of the mouth."""
    end = _end_of_jet(breathing)
    puff = PUFF_SPREAD * max(distance - end, 0.0) / (JET_SPREAD * (end + ORIGIN))
    return (1 + min(distance, end) / ORIGIN) * (1 + puff) ** 3


@lru_cache
def swept(spacing: float, breathing: float) -> float:
    """The floor in front of a person, in m², from `spacing` to REACH, weighted by 1/dilution."""
    if spacing >= REACH:
        return 0.0
    kink = min(max(_end_of_jet(breathing), spacing), REACH)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    total = 0.0
    for near, far in pairwise((spacing, kink, REACH)):
        radii = near + (far - near) * (nodes + 1) / 2
        total += (far - near) / 2 * float(weights @ [r / dilution(r, breathing) for r in radii])
    return ANGLE * total


def _end_of_jet(breathing: float) -> float:
    flow = 2 * breathing / 60  # m³/s while breathing out
    speed = flow / (math.pi * MOUTH**2 / 4)
    head_start = math.sqrt(math.pi) * MOUTH**3 / (8 * JET_SPREAD**2 * PENETRATION**2 * flow)
    reached = PENETRATION * math.sqrt(math.sqrt(flow * speed) * (EXHALATION + head_start))
    return max(reached - ORIGIN, 0.0)
