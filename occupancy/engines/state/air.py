"""Quanta and CO₂ in each body of air, and the flows between them."""

import numpy as np

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.state import Daily
from occupancy.engines.state.time import TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, hot_record, i4, i8, record

# Between two exchanges no space swaps more than this share of its air, within these minutes.
MOST_SWAPPED = 0.1
SHORTEST_EXCHANGE, LONGEST_EXCHANGE = 1 / 60, 1 / 2


@record
class Tracer:
    """Quanta per m³, or ppm of CO₂ above outdoors, in one space."""

    level: f8
    source: f8  # rise per tick, from those present
    inflow: f8  # rise per tick, from other spaces, until the next exchange
    removal: f8  # share per tick, to anywhere
    summed: f8  # level × ticks, since the opening


@hot_record
class Space:
    since: i8  # tick up to which its tracers have been followed
    per_volume: f8  # 1/m³; 0 if unknown
    virus: Tracer
    co2: Tracer
    peak_co2: f8  # ppm above outdoors, since the window opened
    time_above: f8  # ticks for which CO₂ was above the threshold
    sources: i4  # infectious people


@record
class Pair:
    """A number for each tracer."""

    virus: f8
    co2: f8


@record
class Outlet:
    """What a space that is joined to others sends them."""

    space: i4
    level: Pair  # at which its air counts until the next exchange
    sent: Pair  # those levels × ticks, since the opening


@record
class AirDoor:
    one: i4  # outlet
    other: i4  # outlet
    flow: f8  # m³ per tick, each way


@record
class Duct:
    outlet: i4
    system: i4


@record
class System:
    kept: Pair  # the share of what is returned that is supplied again
    flow: f8  # m³ per tick
    returned: Pair  # levels × m³ per tick


@record
class Air:
    spaces: Daily[Table[Space]]  # the last is the open air of the outside queue
    exhaled_co2: f8  # ppm
    co2_threshold: f8  # ppm above outdoors
    outdoor_co2: f8  # ppm

    starts: Table[i8]  # [setting]: ticks from the opening at which the ventilation changes
    setting: i8 = NONE  # the one in force
    next_change: i8  # tick
    removal: Table[Pair]  # [setting, space]: share per tick
    supply: Table[f8]  # [setting, duct]: m³ per tick

    exchange_every: i8  # ticks
    outlets: Daily[Table[Outlet]]
    doors: Table[AirDoor]
    ducts: Table[Duct]
    systems: Table[System]


def pack_air(air: Air, chain: Chain) -> None:
    flows, doors, ducts = chain.air, chain.air.doors, chain.air.ducts
    per_volume = np.append(np.nan_to_num(1 / flows.volume), 0)
    air.spaces.allocate(per_volume.size, per_volume=per_volume)
    air.exhaled_co2, air.outdoor_co2 = 1e6 * chain.co2.exhaled, chain.co2.outdoor
    air.co2_threshold = chain.co2.threshold - chain.co2.outdoor

    swapped = np.zeros(flows.outdoor.shape)
    for spaces, flow in (
        (doors["one"], doors["flow"]),
        (doors["other"], doors["flow"]),
        (ducts["space"], flows.supply),
    ):
        np.add.at(swapped.T, spaces, np.atleast_2d(flow * per_volume[spaces]).T)
    air.starts.hold(ticks(flows.starts))
    air.removal.allocate(
        *swapped.shape,
        virus=(swapped + flows.outdoor + flows.cleaning) / TICKS_PER_MINUTE,
        co2=(swapped + flows.outdoor) / TICKS_PER_MINUTE,
    )
    air.supply.hold(flows.supply / TICKS_PER_MINUTE)

    quickest = max(swapped.max(), MOST_SWAPPED / LONGEST_EXCHANGE)
    air.exchange_every = ticks(max(MOST_SWAPPED / quickest, SHORTEST_EXCHANGE))
    joined = np.flatnonzero(
        np.bincount(np.concatenate([doors["one"], doors["other"], ducts["space"]]))
    )
    air.outlets.allocate(joined.size, space=joined)
    air.doors.allocate(
        doors.size,
        one=joined.searchsorted(doors["one"]),
        other=joined.searchsorted(doors["other"]),
        flow=doors["flow"] / TICKS_PER_MINUTE,
    )
    air.ducts.allocate(
        ducts.size, outlet=joined.searchsorted(ducts["space"]), system=ducts["system"]
    )
    air.systems.allocate(flows.systems.size)
    kept = air.systems.array["kept"]
    kept["co2"] = 1 - flows.systems["outdoor"]
    kept["virus"] = kept["co2"] * (1 - flows.systems["filter"])
