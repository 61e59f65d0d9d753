"""The compiled functions that draw a run's cases, and read its log."""

from occupancy.engines.rules import draws
from occupancy.engines.rules.contagion.doorways import forget_old_passes
from occupancy.engines.rules.contagion.hazards import infections
from occupancy.engines.rules.contagion.history import remember
from occupancy.engines.rules.contagion.illness import draw_roster
from occupancy.engines.rules.contagion.sampling import likelihoods, plan_draw, weigh_breath
from occupancy.engines.rules.draws import hashed, key_of_run
from occupancy.engines.state import log as happenings
from occupancy.engines.state.arrivals import Arrivals
from occupancy.engines.state.contagion import AIR, CONTACT, DOORWAY, MIXING, NEAR
from occupancy.engines.state.health import FORCED_FAINT
from occupancy.engines.state.ledger import Ledger
from occupancy.engines.state.log import FETCH_AHEAD, HAPPENING_BITS, HAPPENING_MASK, MOVED, Log
from occupancy.engines.sweep import visits
from occupancy.engines.sweep.duties import do_duties
from occupancy.engines.sweep.rooms import bring_up_to_now
from occupancy.jit import bare_kernel, lean_kernel, rare, rule
from occupancy.jit.processor import prefetch


@bare_kernel
def draw_cases(ledger: Ledger, arrivals: Arrivals, seed: int, replication: int, how: int) -> None:
    """Draw what holds for a whole replication, over all the days of an outbreak."""
    contagion, run_key = ledger.contagion, key_of_run(seed, replication)
    # The same bits for every group, so that groups share one draw from a forecast.
    bits = hashed(run_key, draws.SHARE, 0, 0)
    for number in range(contagion.groups.size):
        group, health = arrivals.groups[number], contagion.groups[number]
        health.infectious = draws.draw(ledger.laws, health.shares, bits)
        health.population = group.roster_size if group.roster_size else group.brought
    plan_draw(contagion, how, run_key)
    for number in range(contagion.groups.size):
        group, health = arrivals.groups[number], contagion.groups[number]
        draw_roster(contagion, ledger.laws, group, health, run_key)
    for kind in range(contagion.breaths.size):
        breath = contagion.breaths[kind]
        weigh_breath(breath, contagion.groups[breath.group], how >= FORCED_FAINT)


@bare_kernel
def sweep(ledger: Ledger, log: Log) -> None:
    """Read on to the end of the log, unless a table runs short first."""
    _read_on(ledger, log)


@lean_kernel
def lean_sweep(ledger: Ledger, log: Log) -> None:
    _read_on(ledger, log)


@rule
def _read_on(ledger: Ledger, log: Log) -> None:
    index, size, bodies = ledger.swept, log.size, ledger.contagion.bodies
    while index < size and not ledger.paused:
        entry, coming = log.entries[index], log.entries[index + FETCH_AHEAD]
        tick, slot, code = entry.tick, entry.slot, entry.code
        prefetch(bodies[coming.slot], 0)
        if ledger.follows_air:
            prefetch(bodies[coming.slot], 1)
        if tick >= ledger.next_duty:
            do_duties(ledger, tick)
        ledger.now = tick
        forget_old_passes(ledger.contagion, tick)
        if code & HAPPENING_MASK == MOVED:
            visits.move(ledger, slot, code >> HAPPENING_BITS)
        else:
            _read_other(ledger, log, slot, code & HAPPENING_MASK, code >> HAPPENING_BITS)
        index += 1
    ledger.swept = index


@rare
def _read_other(ledger: Ledger, log: Log, slot: int, happening: int, detail: int) -> None:
    if happening == happenings.CAME_IN or happening == happenings.WENT_OUT:
        visits.pass_outer_door(ledger, slot, detail, happening == happenings.CAME_IN)
    elif happening == happenings.APPEARED:
        visits.appear(ledger, slot, log.newcomers[detail])
    elif happening == happenings.ENDED_VISIT:
        visits.end_visit(ledger, slot)
    elif happening == happenings.CHANGED_MASK:
        visits.change_mask(ledger, slot, detail)
    elif happening == happenings.NEW_PERIOD:
        _split_doors(ledger, detail)
    elif happening == happenings.NEW_HAZARD:
        bring_up_to_now(ledger, detail)
        remember(ledger.contagion, detail, ledger.now)
    elif happening == happenings.END_OF_DAY:
        _read_totals(ledger)


@rule
def _split_doors(ledger: Ledger, period: int) -> None:
    doorways = ledger.contagion.doorways
    for lane in range(doorways.traffic.size):
        traffic = doorways.traffic[lane]
        can_meet = doorways.traffic[lane & ~1].doorway and doorways.window > 0
        traffic.apart = ledger.splits[period, lane // 2] or not can_meet


@rule
def _read_totals(ledger: Ledger) -> None:
    contagion, records = ledger.contagion, ledger.records
    contagion.weight, contagion.no_case = likelihoods(contagion)
    for place in range(ledger.rooms.size):
        toll = contagion.tolls[2 * place + 1]
        records.rooms[place].infections = infections(toll)
        records.routes[MIXING] += toll.mixing
        records.routes[CONTACT] += toll.contact
        records.routes[AIR] += toll.air
        records.routes[DOORWAY] += toll.doorway
        records.routes[NEAR] += toll.near
