"""All the state of a sweep, which reads the walk's log and never acts back on it."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import Chain
from occupancy.engines.state import Daily
from occupancy.engines.state.air import Air, pack_air
from occupancy.engines.state.contagion import Contagion, pack_contagion
from occupancy.engines.state.health import REAL
from occupancy.engines.state.laws import LawList, Laws, pack_laws
from occupancy.engines.state.movement import first_kinds
from occupancy.engines.state.records import Records, pack_sweep_records
from occupancy.engines.state.time import ticks
from occupancy.jit.records import Table, f8, feature, flag, hot_record, i4, i8, record
from occupancy.model.contagion import Disease


@hot_record
class Room:
    since: i8  # tick up to which all of the room's sums over time have been taken
    present: f8  # people
    person_time: f8  # sum of people × ticks
    square_time: f8  # sum of people² × ticks
    peak: f8  # people, since the window opened
    space: i4  # the body of air that it is part of
    ventilated: flag  # its CO₂ is followed


@record
class Obedience:
    """A group's."""

    obeying: f8  # the share who are of `first_kind`; the others are of the next
    first_kind: i4


@record
class Ledger:
    now: i8  # tick of the entry being read
    swept: i8  # entries of the log that have been read
    paused: flag  # a table is short
    follows_air: feature  # for quanta, or for CO₂ in some room
    clock_due: i8  # tick of the next census, edge of the window or change of health
    fans_due: i8  # tick at which the air is next looked after
    next_duty: i8  # the sooner of the two
    window_start: i8  # tick at which the warm-up ends
    window_end: i8  # tick at which arrivals stop
    slots: i8  # of `contagion.bodies`, those below this have been used today
    largest_party: i8  # people
    rooms: Daily[Table[Room]]  # the last stands for the outside queue
    groups: Table[Obedience]
    masked: Table[i4]  # [kind, a stop's number]: the kind in that stop's mask
    splits: Table[flag]  # [period, door]: each way has half of the door to itself
    laws: Laws
    contagion: Contagion
    air: Air
    records: Records


def pack_ledger(chain: Chain, how: int, disease: Disease | None) -> Ledger:
    """A probe, whose cases are not drawn as on a real day, follows nothing but infections."""
    ledger, laws, real = Ledger(), LawList(chain), how == REAL
    first = first_kinds(chain)
    ledger.groups.allocate(
        first.size, first_kind=first, obeying=[chain.kinds[kind].share for kind in first]
    )
    chain, masked = with_stop_masks(chain)
    ledger.masked.hold(masked)
    ledger.splits.hold(chain.periods.split)
    ledger.window_start, ledger.window_end = ticks(chain.clock.warmup), ticks(chain.clock.duration)
    ledger.largest_party = max(group.party for group in chain.groups)
    ledger.rooms.allocate(
        chain.outside + 1,
        space=np.append(chain.rooms["space"], chain.air.volume.size),
        ventilated=np.append(chain.has_co2 & real, False),
    )
    ledger.follows_air = chain.hazards.air or bool(ledger.rooms.array["ventilated"].any())
    pack_contagion(ledger.contagion, chain, laws, disease)
    ledger.contagion.doorways.window *= real or ledger.contagion.doorways.infect
    pack_air(ledger.air, chain)
    pack_sweep_records(ledger.records, chain, series=real and disease is None)
    pack_laws(ledger.laws, chain, laws)
    return ledger


def with_stop_masks(chain: Chain) -> tuple[Chain, NDArray[np.int32]]:
    """A mask worn at a stop makes a further kind, so that no rule of contagion need know of it.

    Also returns the kind that each is at each stop. Column 0 is for between stops.
    """
    kinds = list(chain.kinds)
    masked = np.arange(len(kinds))[:, None].repeat(1 + max(len(k.stop_masks) for k in kinds), 1)
    owners = list(range(len(kinds)))
    for own, kind in enumerate(chain.kinds):
        for mask in dict.fromkeys(filter(None, kind.stop_masks)):
            stops = [number for number, worn in enumerate(kind.stop_masks, 1) if worn == mask]
            masked[own, stops] = len(kinds)
            kinds.append(replace(kind, mask=mask))
            owners.append(own)
    return replace(chain, kinds=tuple(kinds)), masked[owners].astype(np.int32)
