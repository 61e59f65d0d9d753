"""Head-on meetings. A ring holds the passes of the last few seconds; lanes hold their sums.

A party gets the dose of all whom it met as its pass is forgotten, so it does not matter who went
first.
"""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.contagion.doses import meet
from occupancy.engines.state.contagion import Contagion, Doorways, Pass, Passer
from occupancy.jit import rare, rule

# Sums of shedding are differences of large numbers; less than this share of one is rounding.
ROUNDING = 1e-12


@rule
def _recent_pass(doorways: Doorways, number: int) -> Pass:
    return doorways.passes[number & (doorways.passes.size - 1)]


@rule
def _passer(doorways: Doorways, number: int) -> Passer:
    return doorways.passers[number & (doorways.passers.size - 1)]


@rule
def note_pass(contagion: Contagion, leader: int, lane: int, room: int, now: int) -> bool:
    """Old passes must have been forgotten. Infections in the doorway are counted in `room`.

    Returns whether the ring is now full.
    """
    doorways, body = contagion.doorways, contagion.bodies[leader]
    traffic, size, previous = doorways.traffic[lane], body.size, body.last_pass
    traffic.crossings += size
    if traffic.apart:
        return False
    number = body.last_pass = doorways.next_pass
    doorways.next_pass = number + 1
    entry = _recent_pass(doorways, number)
    entry.time, entry.previous, entry.lane, entry.size = now, previous, lane, size
    if doorways.infect:
        _note_passer(contagion, _passer(doorways, number), leader, lane, room)
    met = doorways.traffic[lane ^ 1].recent
    # Only someone whom they can meet could be themselves.
    if (previous >= doorways.first_pass) & (met > 0):
        met -= size * _own_passes(doorways, number)
    traffic.meetings += size * met
    traffic.recent += size
    return number - doorways.first_pass == doorways.passes.size - 1


@rule
def forget_old_passes(contagion: Contagion, now: int) -> None:
    doorways = contagion.doorways
    number, end, oldest = doorways.first_pass, doorways.next_pass, now - doorways.window
    while number < end:
        entry = _recent_pass(doorways, number)
        if entry.time > oldest:
            break
        doorways.traffic[entry.lane].recent -= entry.size
        if doorways.infect:
            _dose(contagion, entry, _passer(doorways, number))
        number += 1
    doorways.first_pass = number


@rare
def _own_passes(doorways: Doorways, latest: int) -> int:
    """How often the party itself has just come the other way. It must not dose itself then."""
    count, entry = 0, _recent_pass(doorways, latest)
    back, number = entry.lane ^ 1, entry.previous
    while number >= doorways.first_pass:
        entry = _recent_pass(doorways, number)
        count += entry.lane == back
        if doorways.infect and entry.lane == back:
            _passer(doorways, number).mark += _passer(doorways, latest).shedding
            _passer(doorways, latest).mark += _passer(doorways, number).shedding
        number = entry.previous
    return count


@rule
def _note_passer(contagion: Contagion, passer: Passer, leader: int, lane: int, room: int) -> None:
    doorways, shedding, member = contagion.doorways, 0.0, leader
    while member != NONE:
        source = contagion.bodies[member]
        if source.infectious:
            breath = contagion.breaths[source.kind]
            jet = source.quanta * breath.passing if doorways.by_breath else 1.0
            shedding += jet * breath.shedding
        member = source.next_member
    passer.leader, passer.room, passer.kind = leader, room, contagion.bodies[leader].kind
    passer.shedding, passer.mark = shedding, doorways.shed[lane ^ 1].expired
    doorways.shed[lane].total += shedding


@rule
def _dose(contagion: Contagion, entry: Pass, passer: Passer) -> None:
    shed, reverse = contagion.doorways.shed[entry.lane], contagion.doorways.shed[entry.lane ^ 1]
    shed.expired += passer.shedding
    met = reverse.total - passer.mark
    if met > ROUNDING * reverse.total:
        meet(contagion, passer, shed.dose * met, entry.time)
