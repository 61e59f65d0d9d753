"""Air that passes between spaces, through doors and air handlers.

Each space is solved exactly, on its own, under an inflow that is held from one exchange to the
next. So a move costs the same however many spaces are joined. The inflow is what the others are
expected to send, plus whatever earlier expectations fell short by: nothing is lost or made.
"""

from occupancy.engines.rules.air.mixed_air import advance_space, sum_ahead
from occupancy.engines.state.air import Air, Outlet, Pair, Tracer
from occupancy.engines.state.time import NEVER, TICKS_PER_DAY
from occupancy.jit import rare, rule


@rare
def set_ventilation(air: Air, setting: int, now: int) -> None:
    air.setting = setting
    for number in range(air.spaces.size - 1):
        space, removal = air.spaces[number], air.removal[setting, number]
        advance_space(air, space, True, True, now)
        space.virus.removal, space.co2.removal = removal.virus, removal.co2
    air.next_change = NEVER
    if air.starts.size > 1:
        start = air.starts[(setting + 1) % air.starts.size]
        air.next_change = now + (start - now - 1) % TICKS_PER_DAY + 1


@rare
def exchange_air(air: Air, now: int, span: float) -> None:
    """Set the inflow of every joined space for the coming ticks."""
    for number in range(air.outlets.size):
        outlet = air.outlets[number]
        space, level, sent = air.spaces[outlet.space], outlet.level, outlet.sent
        advance_space(air, space, True, True, now)
        level.virus = _owed(space.virus, sent.virus, span) / span
        level.co2 = _owed(space.co2, sent.co2, span) / span
        _add(sent, level, span)
        space.virus.inflow = space.co2.inflow = 0.0
    for number in range(air.doors.size):
        door = air.doors[number]
        one, other = air.outlets[door.one], air.outlets[door.other]
        _let_in(air, one, other.level.virus * door.flow, other.level.co2 * door.flow)
        _let_in(air, other, one.level.virus * door.flow, one.level.co2 * door.flow)
    _recirculate(air)


@rule
def _recirculate(air: Air) -> None:
    for number in range(air.systems.size):
        system = air.systems[number]
        system.flow = system.returned.virus = system.returned.co2 = 0.0
    for number in range(air.ducts.size):
        duct, flow = air.ducts[number], air.supply[air.setting, number]
        air.systems[duct.system].flow += flow
        _add(air.systems[duct.system].returned, air.outlets[duct.outlet].level, flow)
    for number in range(air.ducts.size):
        duct, flow = air.ducts[number], air.supply[air.setting, number]
        system = air.systems[duct.system]
        if flow > 0:
            virus, co2 = (
                system.kept.virus * system.returned.virus,
                system.kept.co2 * system.returned.co2,
            )
            share = flow / system.flow
            _let_in(air, air.outlets[duct.outlet], share * virus, share * co2)


@rule
def _owed(tracer: Tracer, sent: float, span: float) -> float:
    return max(tracer.summed + sum_ahead(tracer, span) - sent, 0.0)


@rule
def _add(total: Pair, levels: Pair, times: float) -> None:
    total.virus += levels.virus * times
    total.co2 += levels.co2 * times


@rule
def _let_in(air: Air, outlet: Outlet, virus: float, co2: float) -> None:
    space = air.spaces[outlet.space]
    space.virus.inflow += virus * space.per_volume
    space.co2.inflow += co2 * space.per_volume
