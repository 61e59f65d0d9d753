"""The end of a visit."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.agenda import forget
from occupancy.engines.rules.contagion.doorways import forget_old_passes
from occupancy.engines.rules.records.health import count_health
from occupancy.engines.rules.records.tallies import count_risk, count_visitor
from occupancy.engines.state.person import Person
from occupancy.engines.state.records import NO_MOVE
from occupancy.engines.state.stages import LATER
from occupancy.engines.state.time import NEVER
from occupancy.engines.state.world import World
from occupancy.engines.steps.rooms import witness
from occupancy.jit import rare


@rare
def leave(world: World, person: Person) -> int:
    doorways, left_at = world.contagion.doorways, world.agenda.now
    if doorways.infect:
        forget_old_passes(world.contagion, world.agenda)
        left_at -= doorways.window
    return finish(world, person, left_at)


@rare
def finish(world: World, leader: Person, left_at: int) -> int:
    """Count a party that has gone, and free its records. `left_at` is NEVER if it was kept out."""
    agenda, group, member = world.agenda, world.movement.kinds[leader.kind].group, leader.slot
    while member != NONE:
        person = agenda.people[member]
        if person.counted:
            count_risk(world.records, group, person, leader.visit.arrived, agenda.step)
            if left_at != NEVER:
                count_visitor(world.records, group, person, leader, left_at)
        if left_at != NEVER:
            count_health(world.records, agenda, person, leader.visit.entered, left_at)
        if person.exposure.roster != NONE:
            world.contagion.roster[person.exposure.roster].risk += person.exposure.risk
        if world.records.tracing:
            person.room = NONE
            witness(world, person, NO_MOVE)
        member = person.next_member
        forget(agenda, person)
    return LATER
