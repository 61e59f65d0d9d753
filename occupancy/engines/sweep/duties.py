"""What falls due by the clock, before any entry of the same instant: censuses, the edges of the
window of the figures, people who fall ill or recover, and the fans."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.air.exchange import exchange_air, set_ventilation
from occupancy.engines.rules.contagion.doorways import forget_old_passes
from occupancy.engines.rules.contagion.hazards import infections
from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.rules.contagion.illness import is_infectious, next_change_of_health
from occupancy.engines.rules.records.tallies import count_inside, next_census
from occupancy.engines.state.ledger import Ledger
from occupancy.engines.sweep.rooms import bring_up_to_now, put_in, take_out
from occupancy.jit import rare, rule


@rare
def do_duties(ledger: Ledger, until: int) -> None:
    while ledger.next_duty <= until:
        ledger.now = ledger.next_duty
        if ledger.now == ledger.clock_due:
            _keep_time(ledger)
        if ledger.now == ledger.fans_due:
            _move_air(ledger)
        ledger.next_duty = min(ledger.clock_due, ledger.fans_due)


@rule
def _keep_time(ledger: Ledger) -> None:
    contagion, now = ledger.contagion, ledger.now
    at_edge = now == ledger.window_start or now == ledger.window_end
    census_due = now == next_census(ledger.records)
    if at_edge or census_due:
        for place in range(ledger.rooms.size):
            bring_up_to_now(ledger, place)
    if at_edge or contagion.outbreak.on:
        forget_old_passes(contagion, now)
        _settle_everyone(ledger)
    if census_due:
        _take_census(ledger)
    if at_edge:
        _read_window(ledger, -1.0 if now == ledger.window_start else 1.0)
    ledger.clock_due = next_census(ledger.records)
    if now < ledger.window_start:
        ledger.clock_due = min(ledger.clock_due, ledger.window_start)
    if contagion.outbreak.on:
        ledger.clock_due = min(ledger.clock_due, next_change_of_health(contagion, now))


@rule
def _move_air(ledger: Ledger) -> None:
    """The fans change the ventilation by the clock, and pass air between spaces."""
    air, now = ledger.air, ledger.now
    if now == air.next_change:
        set_ventilation(air, (air.setting + 1) % air.starts.size, now)
    ledger.fans_due = air.next_change
    if air.outlets.size:
        ledger.fans_due = min(ledger.fans_due, now + air.exchange_every)
        exchange_air(air, now, float(ledger.fans_due - now))


@rule
def _settle_everyone(ledger: Ledger) -> None:
    """Bring every dose up to now; in an outbreak, let people turn infectious or recover."""
    contagion = ledger.contagion
    for slot in range(ledger.slots):
        body = contagion.bodies[slot]
        if body.room == NONE:
            continue
        take_out(ledger, body)
        if contagion.outbreak.on and body.roster != NONE:
            course = contagion.roster[body.roster]
            body.infectious = is_infectious(course, contagion.outbreak.opening + ledger.now)
        put_in(ledger, body, body.room)


@rule
def _take_census(ledger: Ledger) -> None:
    """Add the sums so far to the time series, which differences them after the last run."""
    records = ledger.records
    for place in range(ledger.rooms.size):
        count, room = records.censuses[records.census, place], ledger.rooms[place]
        space = ledger.air.spaces[room.space]
        records.headcounts[records.census, place] = int(room.present)
        count.person_time += room.person_time
        count.co2 += ledger.air.outdoor_co2 + space.co2.level
        if space.virus.level > 0:
            remember(ledger.contagion, place, ledger.now)
    records.census += 1


@rule
def _read_window(ledger: Ledger, sign: float) -> None:
    """A sum over the window is the sum at its end less the sum at its start."""
    records, contagion, air = ledger.records, ledger.contagion, ledger.air
    for place in range(ledger.rooms.size):
        tally, room = records.rooms[place], ledger.rooms[place]
        space = air.spaces[room.space]
        tally.person_time += sign * room.person_time
        tally.square_time += sign * room.square_time
        tally.pair_time += sign * contagion.hazards[place].pair_time
        tally.time_above += sign * space.time_above
        for counted in range(2):
            toll = contagion.tolls[2 * place + counted]
            tally.window_infections += sign * infections(toll)
            tally.contagious_time += sign * toll.contagious_time
            tally.exposed_time += sign * toll.exposed_time
        tally.peak, tally.peak_co2 = room.peak, air.outdoor_co2 + space.peak_co2
        room.peak = 0.0
    for number in range(air.spaces.size):
        air.spaces[number].peak_co2 = air.spaces[number].co2.level
    for lane in range(contagion.doorways.traffic.size):
        door, traffic = records.doors[lane // 2], contagion.doorways.traffic[lane]
        door.crossings += sign * traffic.crossings
        door.meetings += sign * traffic.meetings
    count_inside(records, 0, ledger.now)
    records.totals[0].peak, records.peak = records.peak, 0
