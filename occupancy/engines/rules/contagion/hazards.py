"""The hazard in a room, from those who are infectious there."""

import math

from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.state.body import Body
from occupancy.engines.state.contagion import Contagion, Hazard, Near, Toll
from occupancy.jit import rule, sums


@rule
def toll_of(contagion: Contagion, body: Body, room: int) -> Toll:
    return contagion.tolls[2 * room + body.counted]


@rule
def infections(toll: Toll) -> float:
    return toll.mixing + toll.contact + toll.air + toll.doorway + toll.near


@sums
def advance_hazard(contagion: Contagion, hazard: Hazard, present: float, span: float) -> None:
    hazard.pair_time += hazard.susceptible * hazard.infectious * span
    hazard.close += contagion.contact * hazard.shedding * span
    if contagion.by_mixing and hazard.shedding != 0 and span != 0:
        rate = contagion.mixing * hazard.shedding / present
        if contagion.mixing_step:
            rate = -math.log(max(1 - rate, 1e-16)) / contagion.mixing_step
        hazard.mixing += rate * span
        hazard.close += rate * span


@sums
def advance_near(near: Near, present: float, span: float) -> float:
    level = near.levels.zone
    if near.levels.shared != 0 and present > 1:
        level += near.levels.shared / (present - near.not_sharing)
    near.summed += level * span
    return near.summed


@rule
def count_source(contagion: Contagion, body: Body, sign: float, now: int) -> None:
    hazard, levels = contagion.hazards[body.room], contagion.near[body.room].levels
    shedding = sign * contagion.breaths[body.kind].shedding
    remember(contagion, body.room, now)
    hazard.infectious += sign
    hazard.shedding += shedding
    if sign < 0:
        toll_of(contagion, body, body.room).contagious_time += now - body.settled_at
    if contagion.by_near:
        reach, quanta = contagion.reach[body.kind, body.room], shedding * body.quanta
        levels.zone += quanta * reach.zone
        levels.shared += quanta * reach.shared
    if hazard.infectious == 0:
        # Rounding must not leave a trace of a source behind.
        hazard.shedding = levels.zone = levels.shared = 0.0
