"""Other ways to draw who is infectious, for the probes of `engines/rare_cases.py`."""

import math

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.draws import Key, hashed, once, uniform
from occupancy.engines.state.contagion import Breath, Contagion
from occupancy.engines.state.health import HALF_ILL, REAL, GroupHealth
from occupancy.jit import rule

# Doses this much smaller add up in proportion, and infect nobody.
FAINT = 2.0**-40


@rule
def _is_by_chance(health: GroupHealth) -> bool:
    return health.cases == NONE and 0 < health.infectious < 1 and health.population > 0


@rule
def _expected_cases(health: GroupHealth) -> float:
    return health.infectious * health.population


@rule
def _odds(health: GroupHealth) -> float:
    """Of having the forced case. A group gets more where real days have fewer."""
    return 1 / math.sqrt(1 + _expected_cases(health)) if _is_by_chance(health) else 0.0


@rule
def _all_odds(contagion: Contagion) -> tuple[float, float]:
    """Of all the groups; and of forcing nobody, which is needed if someone is sure to be a case."""
    odds, sure = 0.0, False
    for number in range(contagion.groups.size):
        health = contagion.groups[number]
        odds += _odds(health)
        sure |= health.cases > 0 or (health.cases == NONE and health.infectious == 1)
    return odds, 1.0 if sure or odds == 0 else 0.0


@rule
def plan_draw(contagion: Contagion, how: int, run_key: Key) -> None:
    odds, unforced = _all_odds(contagion)
    point = once(run_key, draws.FORCED) * (odds + unforced)
    for number in range(contagion.groups.size):
        health = contagion.groups[number]
        health.found, health.forced = 0, NONE
        health.halved = how == HALF_ILL and _is_by_chance(health)
        if REAL < how < HALF_ILL and 0 <= point < _odds(health):
            health.forced = int(uniform(hashed(run_key, draws.FORCED, 1, 0)) * health.population)
        point -= _odds(health)


@rule
def likelihoods(contagion: Contagion) -> tuple[float, float]:
    """After a day with a forced case: how likely its cases are on a real day, over how likely
    they were here; and the chance that a real day has no case at all."""
    odds, unforced = _all_odds(contagion)
    likelier, no_case = unforced, 1 - unforced
    for number in range(contagion.groups.size):
        health = contagion.groups[number]
        if _is_by_chance(health):
            likelier += _odds(health) * health.found / _expected_cases(health)
            no_case *= (1 - health.infectious) ** float(health.population)
    return (odds + unforced) / max(likelier, 1e-300), no_case


@rule
def weigh_breath(breath: Breath, health: GroupHealth, faint: bool) -> None:
    """Half of a halved group stand for all its cases, and the other half for all the rest."""
    breath.intake = breath.inward * (2 * (1 - health.infectious) if health.halved else 1.0)
    breath.intake *= FAINT if faint else 1.0
    breath.shedding = breath.outward * (2 * health.infectious if health.halved else 1.0)


@rule
def is_case(health: GroupHealth, traits: Key, ordinal: int, share: float) -> bool:
    by_chance = once(traits, draws.INFECTIOUS) < (0.5 if health.halved else share)
    return by_chance | (ordinal == health.forced)
