"""Turns hazard into risk, and risk into infection."""

import math

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.contagion.hazards import toll_of
from occupancy.engines.rules.contagion.history import time_of_dose
from occupancy.engines.rules.contagion.illness import infect
from occupancy.engines.rules.decay import mean_decay
from occupancy.engines.rules.draws import Key, once, within_step
from occupancy.engines.state.body import Body
from occupancy.engines.state.contagion import Contagion, Passer
from occupancy.jit import rare, rule, sums


@rule
def mark(contagion: Contagion, body: Body, room: int, now: int) -> None:
    """Hazard is cumulative per room, so a stay's dose is its value then less its value now."""
    hazard = contagion.hazards[room]
    body.settled_at, body.close_mark = now, hazard.close
    if contagion.by_mixing:
        body.mixing_mark = hazard.mixing
    if contagion.by_air:
        body.air_mark = hazard.air
        if contagion.by_near:
            body.near_mark = contagion.near[room].summed


@sums
def settle(contagion: Contagion, body: Body, room: int, now: int) -> None:
    """Take in the dose since the last mark. The room must be up to date."""
    hazard, toll = contagion.hazards[room], toll_of(contagion, body, room)
    dose = close = body.intake * (hazard.close - body.close_mark)
    air = near = 0.0
    if contagion.by_air:
        inhaled = body.intake * contagion.breaths[body.kind].breathing
        air = inhaled * (hazard.air - body.air_mark)
        dose += air
        if contagion.by_near:
            near = inhaled * (contagion.near[room].summed - body.near_mark)
    risk_per_dose = (1 - body.risk) * mean_decay(dose)
    if contagion.by_air:
        toll.air += risk_per_dose * (air - near)
        toll.near += risk_per_dose * near
    if contagion.by_mixing:
        mixing = body.intake * (hazard.mixing - body.mixing_mark)
        toll.mixing += risk_per_dose * mixing
        close -= mixing
    toll.contact += risk_per_dose * close
    gain, span = risk_per_dose * dose, now - body.settled_at
    # As if they were infected halfway through. A step counts in full.
    toll.exposed_time += (body.risk + 0.5 * gain) * span + gain * contagion.half_step
    risk = body.risk + gain
    if (risk > body.threshold) | ((span > contagion.long_stay) & (gain > 0)):
        _time_infection(contagion, body, gain, now)
    body.risk = risk


@rare
def _time_infection(contagion: Contagion, body: Body, gain: float, now: int) -> None:
    """Draw when in this stay they were infected or, in a long one, would have been.

    That corrects the guess of halfway, which leaves the time spent exposed unbiased.
    """
    span = now - body.settled_at
    infected, part = body.risk + gain > body.threshold, body.threshold - body.risk
    if not infected:
        part = gain * once(body.key + Key(now), draws.EXPOSED)
    tick = time_of_dose(contagion, body, -math.log1p(-part / (1 - body.risk)), now)
    error = now - within_step(contagion.step, tick) - (0.5 * span + contagion.half_step)
    weight = gain if span > contagion.long_stay else 1.0
    toll_of(contagion, body, body.room).exposed_time += weight * error
    if infected:
        infect(contagion, body, tick)


@rare
def meet(contagion: Contagion, passer: Passer, hazard: float, tick: int) -> None:
    """Dose a party for the infectious people whom it met in a doorway."""
    member, breath = passer.leader, contagion.breaths[passer.kind]
    hazard *= breath.intake * (breath.breathing if contagion.doorways.by_breath else 1.0)
    while member != NONE:
        body = contagion.bodies[member]
        dose = hazard * body.susceptible
        gain = (1 - body.risk) * dose * mean_decay(dose)
        toll_of(contagion, body, passer.room).doorway += gain
        body.risk += gain
        if body.room != NONE:
            # `settle` will count this risk from their mark on.
            toll_of(contagion, body, body.room).exposed_time += gain * (body.settled_at - tick)
        if body.risk > body.threshold:
            body.in_doorway = True
            infect(contagion, body, tick)
        member = body.next_member
