"""The laws from which times and amounts are drawn."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.state.time import ticks
from occupancy.jit.records import Table, f8, i4, i8, record
from occupancy.model.laws import Law, Shape

# Marsaglia and Tsang's ziggurat (2000) draws exponentials without a logarithm. Its tail starts
# where LAYERS strips of equal area cover exp(−x) exactly.
LAYERS = 256
TAIL = 7.69711747013104972
# Shapes that need more than two numbers.
LISTED = (Shape.SAMPLES, Shape.TRIANGULAR)


@record
class PackedLaw:
    shape: i4  # a `Shape`
    first: i4  # of its values in `samples`
    count: i4  # of its values
    a: f8  # the two of `Law.parameters`
    b: f8
    mean: f8


@record
class Laws:
    step: i8  # ticks to which a time drawn is rounded up; 0 if time is continuous
    by_number: Table[PackedLaw]
    ziggurat: Table[f8]  # the width of each layer
    samples: Table[f8]  # the values of all sampled laws


class LawList:
    """The chain's numbered laws, and those that packing adds."""

    def __init__(self, chain: Chain) -> None:
        self.laws = list(chain.laws)

    def add(self, law: Law | None) -> int:
        if law is None:
            return NONE
        self.laws.append(law)
        return len(self.laws) - 1


def pack_laws(laws: Laws, chain: Chain, listed: LawList) -> None:
    samples = [law.values if law.shape in LISTED else () for law in listed.laws]
    counts = np.array([len(values) for values in samples])
    a, b = np.reshape([law.parameters for law in listed.laws], (-1, 2)).T
    shapes = [law.shape for law in listed.laws]
    laws.by_number.allocate(
        counts.size,
        shape=shapes,
        first=counts.cumsum() - counts,
        count=counts,
        a=a,
        b=b,
        mean=[law.mean for law in listed.laws],
    )
    laws.samples.hold(np.concatenate([(), *samples]))
    laws.ziggurat.hold(_layer_widths())
    laws.step = ticks(chain.clock.step or 0.0)


@cache
def _layer_widths() -> NDArray[np.float64]:
    """From the base up to 0 at the top. The base is wider than TAIL by the area of the tail."""
    area = (TAIL + 1) * math.exp(-TAIL)
    widths = [TAIL + 1, TAIL]
    while len(widths) < LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])
