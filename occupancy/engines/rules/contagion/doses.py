"""Turns hazard into risk, and risk into infection."""

import math

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.contagion.history import time_of_dose
from occupancy.engines.rules.contagion.illness import infect
from occupancy.engines.rules.decay import mean_decay
from occupancy.engines.rules.draws import Key, once, within_step
from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.contagion import AIR, CONTACT, DOORWAY, MIXING, NEAR, Contagion
from occupancy.engines.state.person import Person
from occupancy.jit import rare, rule


@rule
def mark(contagion: Contagion, person: Person, room: int, now: int) -> None:
    """Hazard is cumulative per room, so a stay's dose is its value then less its value now."""
    exposure, hazard = person.exposure, contagion.hazards[room]
    exposure.settled_at, exposure.close_mark = now, hazard.close
    if contagion.by_mixing:
        exposure.mixing_mark = hazard.mixing
    if contagion.by_air:
        exposure.air_mark = hazard.air
        if contagion.by_near:
            exposure.near_mark = contagion.near[room].summed


@rule
def settle(contagion: Contagion, person: Person, room: int, now: int) -> None:
    """Take in the dose since the last mark. The room must be up to date."""
    exposure, hazard, counted = person.exposure, contagion.hazards[room], person.counted
    dose = close = exposure.intake * (hazard.close - exposure.close_mark)
    air = near = 0.0
    if contagion.by_air:
        inhaled = exposure.intake * contagion.breaths[person.kind].breathing
        air = inhaled * (hazard.air - exposure.air_mark)
        dose += air
        if contagion.by_near:
            near = inhaled * (contagion.near[room].summed - exposure.near_mark)
    risk_per_dose = (1 - exposure.risk) * mean_decay(dose)
    infections = contagion.infections
    if contagion.by_air:
        infections[room, counted, AIR] += risk_per_dose * (air - near)
        infections[room, counted, NEAR] += risk_per_dose * near
    if contagion.by_mixing:
        mixing = exposure.intake * (hazard.mixing - exposure.mixing_mark)
        infections[room, counted, MIXING] += risk_per_dose * mixing
        close -= mixing
    infections[room, counted, CONTACT] += risk_per_dose * close
    gain, span = risk_per_dose * dose, now - exposure.settled_at
    contagion.health_times[room].exposed += exposure.risk * span + gain * _half(contagion, span)
    risk = exposure.risk + gain
    if risk > exposure.threshold or (span > contagion.long_stay and gain > 0):
        _time_infection(contagion, person, gain, now)
    exposure.risk = risk


@rule
def _half(contagion: Contagion, span: int) -> float:
    """The ticks of a stay that follow an infection halfway through it. A step counts in full."""
    return 0.5 * (span + contagion.step)


@rare
def _time_infection(contagion: Contagion, person: Person, gain: float, now: int) -> None:
    """Draw when in this stay they were infected or, in a long one, would have been.

    That corrects the guess of halfway, which leaves the time spent exposed unbiased.
    """
    exposure, span = person.exposure, now - person.exposure.settled_at
    infected, part = exposure.risk + gain > exposure.threshold, exposure.threshold - exposure.risk
    if not infected:
        part = gain * once(person.key + Key(now), draws.EXPOSED)
    tick = time_of_dose(contagion, person, -math.log1p(-part / (1 - exposure.risk)), now)
    error = now - within_step(contagion.step, tick) - _half(contagion, span)
    weight = gain if span > contagion.long_stay else 1.0
    contagion.health_times[person.room].exposed += weight * error
    if infected:
        infect(contagion, person, tick)


@rare
def meet(
    contagion: Contagion, agenda: Agenda, leader: int, hazard: float, room: int, tick: int
) -> None:
    """Dose a party for the infectious people whom it met in a doorway."""
    member = leader
    while member != NONE:
        person = agenda.people[member]
        exposure = person.exposure
        dose = hazard * exposure.intake
        if contagion.doorways.by_breath:
            dose *= contagion.breaths[person.kind].breathing
        gain = (1 - exposure.risk) * dose * mean_decay(dose)
        contagion.infections[room, person.counted, DOORWAY] += gain
        exposure.risk += gain
        if person.room != NONE:
            # `settle` will count this risk from their mark on.
            contagion.health_times[person.room].exposed += gain * (exposure.settled_at - tick)
        if exposure.risk > exposure.threshold:
            exposure.in_doorway = True
            infect(contagion, person, tick)
        member = person.next_member
