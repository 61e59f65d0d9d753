"""Keyed random numbers: each is a hash of who draws it, what for, at which stop and how often."""

import math

import numpy as np

from occupancy.engines.state.arrivals import Group
from occupancy.engines.state.laws import LAYERS, TAIL, Laws, PackedLaw
from occupancy.engines.state.person import Person
from occupancy.engines.state.time import TICKS_PER_MINUTE
from occupancy.jit import rare, rule
from occupancy.model.laws import Shape

# What a draw is for. Add to the end, as the numbers decide the results.
(
    ARRIVAL, IDENTITY, DAY, SHARE, INFECTIOUS, IMMUNITY, THRESHOLD, QUANTA, COMPLIANCE, PATH,
    ENTRANCE, MAKE_STOP, OPTION, STAY, AGAIN, CROSSING, DOOR, TAKES, PATIENCE, TEST_TIME,
    TEST_RESULT, THINNING, LATENT, ILLNESS, FORCED, PARTY, SHOWING_UP, SYMPTOMS, TIE,
    ROOM_PATIENCE, EXPOSED,
) = range(1, 32)  # fmt: skip
Key = np.uint64
GOLDEN_RATIO = Key(0x9E3779B97F4A7C15)
# About 300 years: a longer draw is cut here, so that the clock cannot overflow.
LONGEST_DRAW = 1e16


@rule
def hashed(key: Key, purpose: int, stop: int, repeat: int) -> Key:
    """The output function of SplitMix64 (Steele, Lea and Flood, 2014), used on a counter."""
    bits = key + Key((purpose << 58) + (stop << 36) + repeat) * GOLDEN_RATIO
    bits = (bits ^ (bits >> Key(30))) * Key(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> Key(27))) * Key(0x94D049BB133111EB)
    return bits ^ (bits >> Key(31))


@rule
def uniform(bits: Key) -> float:
    """Strictly between 0 and 1."""
    return (float(np.int64(bits >> Key(12))) + 0.5) * 2.0**-52


@rule
def once(key: Key, purpose: int) -> float:
    """A uniform number for a purpose that arises only once."""
    return uniform(hashed(key, purpose, 0, 0))


@rule
def key_of_run(seed: int, replication: int) -> Key:
    return hashed(hashed(Key(seed), 0, 0, 0), 0, 0, replication + 1)


@rule
def traits_of(run_key: Key, group: Group, ordinal: int) -> Key:
    """The key of what stays with one of a fixed head count from day to day."""
    return hashed(run_key ^ group.name, IDENTITY, 0, ordinal)


@rule
def here(person: Person, purpose: int) -> Key:
    """Bits for this point of someone's visit, however they came to it."""
    return hashed(person.key, purpose, person.stop_number, person.repeat)


@rule
def draw(laws: Laws, law_number: int, bits: Key) -> float:
    law = laws.by_number[law_number]
    if law.shape == Shape.EXPONENTIAL:
        return law.a * _exponential(laws, bits)
    if law.shape == Shape.FIXED:
        return law.a
    return _draw_other(laws, law, bits)


@rule
def draw_ticks(laws: Laws, law_number: int, bits: Key) -> int:
    return rounded_ticks(laws, draw(laws, law_number, bits) * TICKS_PER_MINUTE)


@rule
def rounded_ticks(laws: Laws, ticks: float) -> int:
    return whole_steps(laws.step, int(min(ticks, LONGEST_DRAW) + 0.5))


@rule
def whole_steps(step: int, ticks: int) -> int:
    return ticks + -ticks % step if step else ticks


@rule
def within_step(step: int, tick: int) -> int:
    """On the step clock, the step in which a moment falls."""
    return tick - tick % step if step else tick


@rule
def _exponential(laws: Laws, bits: Key) -> float:
    layer = int(np.int64(bits & Key(LAYERS - 1)))
    x = uniform(bits) * laws.ziggurat[layer]
    return x if x < laws.ziggurat[layer + 1] else _exponential_at_edge(laws, bits, layer, x)


@rare
def _exponential_at_edge(laws: Laws, bits: Key, layer: int, x: float) -> float:
    if layer == 0:
        return TAIL - math.log(once(bits, 1))
    floor, ceiling = math.exp(-laws.ziggurat[layer]), math.exp(-laws.ziggurat[layer + 1])
    under_curve = floor + once(bits, 1) * (ceiling - floor) < math.exp(-x)
    return x if under_curve else -math.log(once(bits, 2))


@rare
def _draw_other(laws: Laws, law: PackedLaw, bits: Key) -> float:
    if law.shape == Shape.LOGNORMAL:
        return math.exp(law.a + law.b * _normal(laws, bits))
    if law.shape == Shape.GAMMA:
        return law.b * _gamma(laws, law.a, bits)
    if law.shape == Shape.UNIFORM:
        return law.a + (law.b - law.a) * uniform(bits)
    if law.shape == Shape.TRIANGULAR:
        return _triangular(laws, law.first, uniform(bits))
    if law.shape == Shape.NORMAL:
        return _positive_normal(laws, law, bits)
    return laws.samples[law.first + int(uniform(bits) * law.count)]


@rule
def _triangular(laws: Laws, first: int, chance: float) -> float:
    low, mode, high = laws.samples[first], laws.samples[first + 1], laws.samples[first + 2]
    if chance * (high - low) < mode - low:
        return low + math.sqrt(chance * (high - low) * (mode - low))
    return high - math.sqrt((1 - chance) * (high - low) * (high - mode))


@rule
def _positive_normal(laws: Laws, law: PackedLaw, bits: Key) -> float:
    attempt, value = 0, -1.0
    while value < 0:
        attempt += 1
        value = law.a + law.b * _normal(laws, hashed(bits, 7, 0, attempt))
    return value


@rare
def _normal(laws: Laws, bits: Key) -> float:
    """An exponential x is half-normal if a second one exceeds (x − 1)² / 2."""
    attempt = 0
    while True:
        attempt += 1
        x = _exponential(laws, hashed(bits, 5, 0, attempt))
        if 2 * _exponential(laws, hashed(bits, 6, 0, attempt)) > (x - 1) * (x - 1):
            return x if bits & Key(1) else -x


@rule
def _gamma(laws: Laws, shape: float, bits: Key) -> float:
    """Marsaglia and Tsang's method (2000)."""
    boost = 1.0 if shape >= 1 else once(bits, 2) ** (1 / shape)
    d = (shape if shape >= 1 else shape + 1) - 1 / 3
    attempt = 0
    while True:
        attempt += 1
        x = _normal(laws, hashed(bits, 3, 0, attempt))
        root = 1 + x / math.sqrt(9 * d)
        v, u = root * root * root, uniform(hashed(bits, 4, 0, attempt))
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return boost * d * v
