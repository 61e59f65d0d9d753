"""Reads the sums of every concern into the records. The rooms must be up to date."""

from occupancy.chain.chain import UNLIMITED
from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.rules.records.histograms import take_wait_percentiles
from occupancy.engines.rules.records.tallies import count_inside
from occupancy.engines.rules.waiting.lines import advance_queue
from occupancy.engines.rules.waiting.servers import advance_servers
from occupancy.engines.state.contagion import ROUTE_COUNT
from occupancy.engines.state.records import Records
from occupancy.engines.state.time import NEVER
from occupancy.engines.state.world import World
from occupancy.jit import rare, rule


@rule
def next_census(records: Records) -> int:
    """The last is at the end of the window."""
    left = records.census < records.census_ticks.size
    return records.census_ticks[records.census] if left else NEVER


@rare
def take_census(world: World) -> None:
    """Add the sums so far to the time series, which differences them after the last run."""
    records, now = world.records, world.agenda.now
    for place in range(world.movement.rooms.size):
        count, servers = records.censuses[records.census, place], world.waiting.servers[place]
        room = world.movement.rooms[place]
        space = world.air.spaces[room.space]
        records.headcounts[records.census, place] = int(room.present)
        count.person_time += room.person_time
        count.co2 += world.air.outdoor_co2 + space.co2.level
        if servers.count != UNLIMITED:
            advance_servers(servers, now)
            advance_queue(world.waiting.queues[place], now)
            count.busy_time += servers.busy_time
            count.open_time += servers.open_time
            count.queue_time += world.waiting.queues[place].queue_time
        if space.virus.level > 0:
            remember(world.contagion, place, now)
    records.census += 1


@rare
def read_window(world: World, sign: float) -> None:
    """A sum over the window is the sum at its end less the sum at its start."""
    records, contagion, air = world.records, world.contagion, world.air
    for place in range(world.movement.rooms.size):
        tally, room = records.rooms[place], world.movement.rooms[place]
        space, servers = air.spaces[room.space], world.waiting.servers[place]
        advance_servers(servers, world.agenda.now)
        advance_queue(world.waiting.queues[place], world.agenda.now)
        tally.person_time += sign * room.person_time
        tally.square_time += sign * room.square_time
        tally.pair_time += sign * contagion.hazards[place].pair_time
        tally.contagious_time += sign * contagion.health_times[place].contagious
        tally.exposed_time += sign * contagion.health_times[place].exposed
        tally.time_above += sign * space.time_above
        tally.busy_time += sign * servers.busy_time
        tally.open_time += sign * servers.open_time
        tally.queue_time += sign * world.waiting.queues[place].queue_time
        for counted in range(2):
            for route in range(ROUTE_COUNT):
                tally.window_infections += sign * contagion.infections[place, counted, route]
        tally.peak, tally.peak_co2 = room.peak, air.outdoor_co2 + space.peak_co2
        room.peak = 0.0
    for number in range(air.spaces.size):
        air.spaces[number].peak_co2 = air.spaces[number].co2.level
    for lane in range(world.movement.lanes.size):
        door, traffic = records.doors[lane // 2], contagion.doorways.traffic[lane]
        door.crossings += sign * traffic.crossings
        door.meetings += sign * traffic.meetings
        gate, lines = world.waiting.gates[lane], world.waiting.lines
        door.wait += sign * (lines[gate.line].waited + lines[gate.turn_line].waited)
    count_inside(records, 0, world.agenda.now)
    records.totals[0].peak, records.peak = records.peak, 0


@rule
def read_totals(world: World) -> None:
    """When everyone has gone."""
    records = world.records
    records.totals[0].moves = records.moves
    take_wait_percentiles(records)
    for place in range(world.movement.rooms.size):
        for route in range(ROUTE_COUNT):
            infections = world.contagion.infections[place, True, route]
            records.routes[route] += infections
            records.rooms[place].infections += infections
