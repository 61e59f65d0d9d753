"""Traced infections, with names in place of numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import Chain
from occupancy.model.layout import OUTSIDE
from occupancy.model.metrics import ROUTES


def named_columns(chain: Chain, infections: NDArray[np.void], number: str) -> dict[str, Any]:
    """People go by their `number`, "serial" or "roster". What has none is missing."""
    import pandas

    def people(numbers: NDArray[np.int64]) -> Any:
        return pandas.arrays.IntegerArray(numbers.astype(np.int64), numbers < 0)

    named, groups = pandas.Categorical.from_codes, [crowd.name for crowd in chain.groups]
    return {
        "person": people(infections["who"][number]),
        "group": named(infections["who"]["group"], groups),
        "source": people(infections["by"][number]),
        "source_group": named(infections["by"]["group"], groups),
        "room": named(infections["room"], [*chain.room_names, OUTSIDE]),
        "route": named(infections["route"], ROUTES),
        "door": named(infections["door"], chain.door_names),
    }
