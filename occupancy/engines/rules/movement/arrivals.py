"""When each source brings its next party, and who they are."""

import math

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.agenda import announce, new_person, plan
from occupancy.engines.rules.draws import Key, hashed, once, traits_of, uniform, within_step
from occupancy.engines.rules.movement.routes import lane_chance, plan_visit
from occupancy.engines.state.agenda import FIRST_SOURCE, Agenda
from occupancy.engines.state.arrivals import APPOINTMENTS, BATCH, POISSON, Arrivals, Group, Source
from occupancy.engines.state.movement import Movement
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import ARRIVE, BRING_ARRIVAL
from occupancy.engines.state.time import ARRIVAL_PHASE, NEVER, TICKS_PER_DAY
from occupancy.jit import rare, rule
from occupancy.model.people import WEEK


@rule
def party_size(arrivals: Arrivals, number: int, traits: Key) -> int:
    if not arrivals.groups[number].mixed:
        return arrivals.groups[number].party
    chance, size = once(traits, draws.PARTY), 1
    while chance >= arrivals.party_upto[number, size - 1]:
        size += 1
    return size


@rule
def draw_parties(arrivals: Arrivals, number: int, run_key: Key) -> None:
    """The sizes of the parties of a fixed head count, for a whole replication."""
    group, starts = arrivals.groups[number], arrivals.party_starts
    if group.mixed and not arrivals.same_parties:
        for party in range(group.parties):
            size = party_size(arrivals, number, traits_of(run_key, group, party))
            starts[group.first_party + party + 1] = starts[group.first_party + party] + size
        group.roster_size = starts[group.first_party + group.parties]


@rare
def bring_party(arrivals: Arrivals, movement: Movement, agenda: Agenda, actor: Person) -> None:
    source = arrivals.sources[actor.slot - FIRST_SOURCE]
    group = arrivals.groups[source.group]
    day = source.day if source.form == BATCH else agenda.now // TICKS_PER_DAY
    if (group.days_off >> day % WEEK) & 1:
        return
    if source.form == BATCH:
        _bring_one_of_batch(arrivals, movement, agenda, source)
    elif source.form == POISSON or _comes(movement, agenda, source, group):
        key = _source_bits(agenda, source, group, draws.IDENTITY)
        following, size = NONE, party_size(arrivals, source.group, key)
        for member in range(size - 1, -1, -1):
            following = _new_member(agenda, key, key, member, NONE, following)
        leader = _set_out(movement, agenda, group, key, following, size, agenda.now)
        leader.visit.day = day
        if leader.kind == group.first_kind:
            leader.visit.first_lane = source.lane


@rare
def plan_source(arrivals: Arrivals, agenda: Agenda, actor: Person) -> None:
    source = arrivals.sources[actor.slot - FIRST_SOURCE]
    group = arrivals.groups[source.group]
    source.number += 1
    chance = uniform(_source_bits(agenda, source, group, draws.ARRIVAL))
    if source.form == BATCH or source.form == APPOINTMENTS:
        source.day = source.number // source.count
        tick = (
            source.day * TICKS_PER_DAY + source.start + source.number % source.count * source.every
        )
    elif source.form == POISSON:
        tick = _next_poisson(arrivals, source, -math.log(chance), agenda.window_end)
    else:
        tick = _next_trial(agenda, source, chance)
    if tick < agenda.window_end and not group.away:
        plan(agenda, actor, BRING_ARRIVAL, within_step(agenda.step, tick), ARRIVAL_PHASE)
    else:
        actor.due = NEVER


@rule
def _source_bits(agenda: Agenda, source: Source, group: Group, purpose: int) -> Key:
    group_key = hashed(agenda.run_key ^ group.name, draws.DAY, 0, agenda.day)
    return hashed(group_key, purpose, source.rank, source.number)


@rule
def _next_poisson(arrivals: Arrivals, source: Source, left: float, last_tick: int) -> int:
    """Spend one exponential draw against the rates, which change by the clock."""
    while source.time < last_tick:
        part = arrivals.rates[source.rate]
        end = source.day * TICKS_PER_DAY + part.end
        if left < part.rate * (end - source.time):
            source.time += left / part.rate
            return int(source.time)
        left -= part.rate * (end - source.time)
        source.time = end
        source.day += source.rate == source.last_rate
        source.rate = source.first_rate if source.rate == source.last_rate else source.rate + 1
    return NEVER


@rule
def _next_trial(agenda: Agenda, source: Source, chance: float) -> int:
    """Skip the failed trials, whose number is geometric."""
    failures = math.log(chance) / math.log1p(-source.chance) if source.chance < 1 else 0.0
    if (source.tried + failures) / source.trials * agenda.step > agenda.window_end:
        return NEVER
    source.tried += int(failures) + 1
    return (source.tried - 1) // source.trials * agenda.step


@rule
def _comes(movement: Movement, agenda: Agenda, source: Source, group: Group) -> bool:
    """Trials run at the door's highest share, and are thinned to the share that it has now."""
    chance = uniform(_source_bits(agenda, source, group, draws.THINNING))
    if source.lane == NONE:
        return chance < source.showing_up
    row = movement.entrances[group.first_kind, movement.period]
    return chance * source.share < lane_chance(movement, row, source.lane)


@rule
def _bring_one_of_batch(
    arrivals: Arrivals, movement: Movement, agenda: Agenda, source: Source
) -> None:
    group = arrivals.groups[source.group]
    party = group.first_party + source.before + source.number % source.count
    ordinal = arrivals.party_starts[party]
    traits = traits_of(agenda.run_key, group, ordinal)
    key = hashed(traits, draws.DAY, 0, agenda.day + source.day)
    delay = int(once(key, draws.ARRIVAL) * (source.end - source.start))
    tick = within_step(agenda.step, source.day * TICKS_PER_DAY + source.start + delay)
    if tick >= agenda.window_end or once(key, draws.SHOWING_UP) >= source.showing_up:
        return
    following, size, moment = NONE, 0, agenda.day * TICKS_PER_DAY + tick
    for member in range(arrivals.party_starts[party + 1] - ordinal - 1, -1, -1):
        roster = group.roster + ordinal + member
        course = arrivals.roster[roster]
        if moment - course.onset < course.home_after or moment >= course.recovery:
            following = _new_member(agenda, traits, key, member, roster, following)
            size += 1
    if size:
        leader = _set_out(movement, agenda, group, traits, following, size, tick)
        leader.visit.day = source.day + source.overnight


@rare
def _new_member(
    agenda: Agenda, traits: Key, key: Key, member: int, roster: int, following: int
) -> int:
    """`traits` draws what stays with a person from day to day, and `key` the rest."""
    person = new_person(agenda)
    person.key = hashed(key, draws.IDENTITY, 0, member) if member else key
    person.identity.traits = hashed(traits, draws.IDENTITY, 0, member) if member else traits
    person.identity.roster, person.next_member = roster, following
    return person.slot


@rule
def _set_out(
    movement: Movement, agenda: Agenda, group: Group, traits: Key, first: int, size: int, tick: int
) -> Person:
    defiance = once(traits, draws.COMPLIANCE)
    kind = group.first_kind + (defiance >= group.obeying)
    member = first
    while member != NONE:
        person = agenda.people[member]
        person.kind, person.size, identity = kind, size, person.identity
        identity.serial, identity.ordinal = agenda.serial, group.brought
        identity.defiance = defiance
        agenda.serial += 1
        group.brought += 1
        member = person.next_member
    leader = agenda.people[first]
    plan_visit(movement, leader)
    plan(agenda, leader, ARRIVE, tick, ARRIVAL_PHASE)
    announce(agenda, leader)
    return leader
