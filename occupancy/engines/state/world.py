"""All the state of a walk. Steps take the whole world, and hand each rule the parts it touches."""

from occupancy.chain.chain import Chain
from occupancy.engines.state import PER_PERSON
from occupancy.engines.state.agenda import Agenda, pack_agenda
from occupancy.engines.state.arrivals import Arrivals, pack_arrivals
from occupancy.engines.state.laws import LawList, Laws, pack_laws
from occupancy.engines.state.log import Log, pack_log
from occupancy.engines.state.movement import Movement, as_walked, masked_stops, pack_movement
from occupancy.engines.state.records import Records, pack_walk_records
from occupancy.engines.state.waiting import Waiting, pack_waiting
from occupancy.jit.records import record, tables


@record
class World:
    agenda: Agenda
    log: Log
    laws: Laws
    arrivals: Arrivals
    movement: Movement
    waiting: Waiting
    records: Records


def pack_world(chain: Chain, outbreak: bool = False) -> World:
    """A world at the start of a day. It holds nothing of air, masks or contagion."""
    world, laws = World(), LawList(chain)
    world.movement.masked.hold(masked_stops(chain))
    chain = as_walked(chain)
    pack_arrivals(world.arrivals, chain, same_parties=outbreak)
    pack_agenda(world.agenda, chain, world.arrivals.sources.size)
    pack_log(world.log, world.agenda.largest_party)
    pack_movement(world.movement, chain)
    pack_waiting(world.waiting, chain, laws)
    pack_walk_records(world.records, chain, series=not outbreak)
    pack_laws(world.laws, chain, laws)
    for table in tables(world, PER_PERSON):
        table.allocate(256 + world.agenda.first_person + 2 * world.agenda.largest_party)
    return world
