"""Quanta and CO₂ in well-mixed air, solved exactly from one event to the next."""

import math

from occupancy.engines.rules.decay import second_decay
from occupancy.engines.state.air import Air, Space, Tracer
from occupancy.jit import rare, rule, sums


@rule
def advance_space(air: Air, space: Space, virus: bool, co2: bool, now: int) -> None:
    span = float(now - space.since)
    space.since = now
    if virus:
        _advance(space.virus, span)
    if co2:
        before, slope = space.co2.level, _slope(space.co2)
        _advance(space.co2, span)
        after = space.co2.level
        space.peak_co2 = max(space.peak_co2, after)
        if min(before, after) >= air.co2_threshold:
            space.time_above += span * (max(before, after) > air.co2_threshold)
        elif max(before, after) > air.co2_threshold:
            space.time_above += _time_above(space.co2, air.co2_threshold - before, slope, span)


@rule
def count_quanta(space: Space, quanta: float, sign: float) -> None:
    space.sources += int(sign)
    # Rounding must not leave a trace of a source behind.
    rise = sign * quanta * space.per_volume
    space.virus.source = space.virus.source + rise if space.sources else 0.0


@sums
def count_breath(air: Air, space: Space, breathing: float) -> None:
    space.co2.source += air.exhaled_co2 * breathing * space.per_volume


@rule
def sum_ahead(tracer: Tracer, span: float) -> float:
    """The level summed over the coming ticks, if nothing changes."""
    return span * (tracer.level + _slope(tracer) * span * second_decay(tracer.removal * span))


@sums
def _slope(tracer: Tracer) -> float:
    return tracer.source + tracer.inflow - tracer.removal * tracer.level


@sums
def _advance(tracer: Tracer, span: float) -> None:
    rise, lost = _slope(tracer) * span, tracer.removal * span
    bend = second_decay(lost)
    tracer.summed += span * (tracer.level + rise * bend)
    tracer.level += rise * (1 - lost * bend)


@rare
def _time_above(co2: Tracer, to_threshold: float, slope: float, span: float) -> float:
    crossing = to_threshold / slope
    if co2.removal > 0:
        crossing = -math.log(max(1 - co2.removal * crossing, 1e-300)) / co2.removal
    crossing = min(crossing, span)
    return span - crossing if slope > 0 else crossing
