"""The hazard in a room, from those who are infectious there."""

import math

from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.state.contagion import Contagion, Hazard, Near
from occupancy.engines.state.person import Person
from occupancy.jit import rule


@rule
def advance_hazard(contagion: Contagion, hazard: Hazard, present: float, span: float) -> None:
    hazard.pair_time += hazard.susceptible * hazard.infectious * span
    hazard.close += contagion.contact * hazard.shedding * span
    if contagion.by_mixing and hazard.shedding != 0 and span != 0:
        rate = contagion.mixing * hazard.shedding / present
        if contagion.mixing_step:
            rate = -math.log(max(1 - rate, 1e-16)) / contagion.mixing_step
        hazard.mixing += rate * span
        hazard.close += rate * span


@rule
def advance_near(near: Near, present: float, span: float) -> float:
    level = near.levels.zone
    if near.levels.shared != 0 and present > 1:
        level += near.levels.shared / (present - near.not_sharing)
    near.summed += level * span
    return near.summed


@rule
def count_source(contagion: Contagion, person: Person, sign: float, now: int) -> None:
    hazard, levels = contagion.hazards[person.room], contagion.near[person.room].levels
    shedding = sign * contagion.breaths[person.kind].shedding
    remember(contagion, person.room, now)
    hazard.infectious += sign
    hazard.shedding += shedding
    if sign < 0:
        contagion.health_times[person.room].contagious += now - person.exposure.settled_at
    if contagion.by_near:
        reach, quanta = contagion.reach[person.kind, person.room], shedding * person.exposure.quanta
        levels.zone += quanta * reach.zone
        levels.shared += quanta * reach.shared
    if hazard.infectious == 0:
        # Rounding must not leave a trace of a source behind.
        hazard.shedding = levels.zone = levels.shared = 0.0
