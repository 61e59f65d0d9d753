"""Puts a stretch of the log in order of time. Entries of one instant keep their order."""

from occupancy.engines.state.log import Entry, Log
from occupancy.jit import rare, rule
from occupancy.jit.processor import bit_length
from occupancy.jit.records import Table, i4, record

MOST_BITS = 11


@record
class Sorter:
    spare: Table[Entry]  # as many as the log has
    places: Table[i4]  # 2**MOST_BITS for each of two digits


@rare
def sort_stretch(sorter: Sorter, log: Log, first: int, start: int, horizon: int) -> None:
    """Two digits of a radix sort leave so little to do that insertion is quickest for the rest."""
    entries, spare, places, end = log.entries, sorter.spare, sorter.places, log.size
    bits = min(bit_length(end - first) // 2 + 3, MOST_BITS)
    shift, digits = max(bit_length(horizon - start) - 2 * bits, 0), 1 << bits
    for digit in range(2 * digits):
        places[digit] = 0
    for index in range(first, end):
        key = (entries[index].tick - start) >> shift
        places[key & (digits - 1)] += 1
        places[digits + (key >> bits)] += 1
    low = high = first
    for digit in range(digits):
        places[digit], low = low, low + places[digit]
        places[digits + digit], high = high, high + places[digits + digit]
    for index in range(first, end):
        digit = (entries[index].tick - start) >> shift & (digits - 1)
        _put(spare, places, digit, entries[index])
    for index in range(first, end):
        _put(entries, places, digits + ((spare[index].tick - start) >> shift + bits), spare[index])
    for index in range(first + 1, end):
        if entries[index].tick < entries[index - 1].tick:
            spare[0], hole = entries[index], index
            while hole > first and spare[0].tick < entries[hole - 1].tick:
                entries[hole] = entries[hole - 1]
                hole -= 1
            entries[hole] = spare[0]


@rule
def _put(entries: Table[Entry], places: Table[int], digit: int, entry: Entry) -> None:
    place = places[digit]
    places[digit], entries[place] = place + 1, entry
