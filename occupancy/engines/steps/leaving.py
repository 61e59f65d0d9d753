"""The end of a visit."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules.agenda import forget
from occupancy.engines.rules.records.log import note
from occupancy.engines.rules.records.tallies import count_visitors
from occupancy.engines.state.log import ENDED_VISIT
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import LATER
from occupancy.engines.state.world import World
from occupancy.jit import rare, rule


@rare
def leave(world: World, leader: Person) -> int:
    if leader.counted:
        group, left = world.movement.kinds[leader.kind].group, world.agenda.now
        count_visitors(world.records, group, leader, left - world.agenda.linger)
    return finish(world, leader)


@rule
def finish(world: World, leader: Person) -> int:
    """Free the records of a party that has gone, or been kept out."""
    agenda, member = world.agenda, leader.slot
    note(world.log, agenda, member, ENDED_VISIT, 0)
    while member != NONE:
        person = agenda.people[member]
        member = person.next_member
        forget(agenda, person)
    return LATER
