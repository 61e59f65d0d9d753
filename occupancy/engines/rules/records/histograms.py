"""Histograms of times, with bins that widen as the times grow."""

import math

from occupancy.engines.state.records import BINS, BINS_PER_DOUBLING, Records
from occupancy.jit import rare, rule
from occupancy.jit.processor import bit_length

WAIT_PERCENTILE = 0.95


@rule
def bin_of(records: Records, ticks: int) -> int:
    if ticks == 0:
        return 0
    units = -(-ticks // records.histogram_unit)
    doublings = bit_length(units // (2 * BINS_PER_DOUBLING))
    return min(doublings * BINS_PER_DOUBLING + (units >> doublings), BINS - 1)


@rule
def count_wait(records: Records, row: int, number: int, people: int) -> None:
    records.waits[row, number] += people
    records.longest_waits[row] = max(records.longest_waits[row], number)


@rare
def take_wait_percentiles(records: Records) -> None:
    """Clears the counts for the next run."""
    for row in range(records.longest_waits.size):
        total, below, found = 0, 0, math.nan
        for number in range(records.longest_waits[row] + 1):
            total += records.waits[row, number]
        for number in range(records.longest_waits[row] + 1):
            below += records.waits[row, number]
            records.waits[row, number] = 0
            if total and below >= WAIT_PERCENTILE * total and math.isnan(found):
                found = float(records.bin_ends[number] * records.histogram_unit)
        records.p95_waits[row], records.longest_waits[row] = found, 0
