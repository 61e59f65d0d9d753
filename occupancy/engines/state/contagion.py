"""Who can infect whom, and the hazard that they give."""

import numpy as np

from occupancy.chain.chain import NONE, Chain
from occupancy.engines.state import Daily
from occupancy.engines.state.body import Body
from occupancy.engines.state.health import Course, GroupHealth, Outbreak
from occupancy.engines.state.laws import LawList
from occupancy.engines.state.time import NEVER, TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, feature, flag, hot_record, i4, i8, record
from occupancy.model.contagion import Disease
from occupancy.model.laws import Law, Shape
from occupancy.model.metrics import ROUTES

MIXING, CONTACT, AIR, DOORWAY, NEAR = map(
    ROUTES.index, ("mixing", "contact", "air", "doorway", "near")
)
HISTORY_CELLS = 2**16
# In a longer stay the hazard may be far from even, so the time spent exposed is looked up.
LONG_STAY = 30 * TICKS_PER_MINUTE


@hot_record
class Hazard:
    """A room's. Hazards are cumulative, so a stay's dose is their rise over it."""

    close: f8  # by contact and mixing together
    mixing: f8
    air: f8  # quanta per m³ × ticks, from the room and at close range together
    susceptible: f8  # people
    infectious: f8  # people
    shedding: f8  # the same people, each by the share that their mask lets out
    pair_time: f8  # sum of susceptible × infectious × ticks
    remembered: i4  # notes in the room's history


@record
class Toll:
    """What a room has done to people, up to when each was last settled."""

    mixing: f8  # expected infections, by each of ROUTES
    contact: f8
    air: f8
    doorway: f8
    near: f8
    contagious_time: f8  # people × ticks
    exposed_time: f8  # people × ticks, expected
    spare: f8  # fills the cache line


@record
class CloseRange:
    """Quanta per m³ in the breath of those nearby: what a room has, or one quantum a tick adds."""

    zone: f8  # for anyone there
    shared: f8  # to be shared among the others


@record
class Near:
    summed: f8  # quanta per m³ × ticks
    levels: CloseRange
    not_sharing: f8  # 1 in a room: the source; 0 in the outside queue


@record
class Note:
    """A room's cumulative hazards, when their rate changed."""

    time: i8  # tick
    close: f8
    air: f8


@record
class Breath:
    intake: f8  # `inward`, times their weight in a probe
    shedding: f8  # `outward`, likewise
    inward: f8  # the share that their mask lets in
    outward: f8  # the share that it lets out
    breathing: f8  # m³ per tick
    passing: f8  # quanta·ticks per m² that one quantum a tick gives someone met in a doorway
    group: i4


@record
class Traffic:
    """Through one lane."""

    crossings: i8  # people
    meetings: i8  # pairs, counted at the later pass
    recent: i4  # people within the last `window`
    end: i4  # the room beyond
    doorway: flag  # not just an opening between the zones of a space
    apart: flag  # nobody meets here now


@record
class Shed:
    """Through one lane, if meetings carry a dose."""

    dose: f8  # for each unit of shedding met
    total: f8  # shedding summed over all passes
    expired: f8  # over those that are no longer recent


@record
class Pass:
    time: i8  # tick
    previous: i8  # the same party's pass before it
    lane: i4
    size: i4  # people


@record
class Passer:
    """Who made a pass, if meetings carry a dose."""

    shedding: f8  # of the party
    mark: f8  # the part of the opposite lane's shedding that is not met
    leader: i4  # slot
    room: i4  # in which infections here are counted
    kind: i4  # by the mask that they wore


@record
class Doorways:
    window: i8  # ticks within which opposite passes meet; 0: nobody meets
    first_pass: i8  # number of the oldest recent pass
    next_pass: i8  # number that the next will get
    infect: feature  # meetings carry a dose
    by_breath: feature  # that dose follows from close range, and is not a given one
    traffic: Daily[Table[Traffic]]  # [lane]
    shed: Daily[Table[Shed]]  # [lane]
    passes: Table[Pass]  # a ring, whose size is a power of two
    passers: Table[Passer]  # beside it


@record
class Contagion:
    by_air: feature
    by_near: feature
    by_mixing: feature
    by_hook: feature  # a user's own hazard adds to that of contact
    diluted: feature  # a hazard depends on how many are in the room
    contact: f8  # hazard per tick, from each infectious person in the room
    mixing: f8  # hazard per tick, if everyone in the room were infectious
    mixing_step: i8  # if not 0, `mixing` is a chance in each step of so many ticks
    step: i8  # ticks in a step of the step clock, or 0
    half_step: f8
    long_stay: i8  # ticks; see `LONG_STAY`
    unseen_below: f8  # in a probe: the share of cases whom screening would have kept out
    weight: f8  # after a day with a forced case: the first of its `likelihoods`
    no_case: f8  # and the second
    bodies: Table[Body]  # [slot]
    hazards: Daily[Table[Hazard]]  # [room]
    tolls: Daily[Table[Toll]]  # [2 × room + whether the people are counted]
    own_hazards: Daily[Table[f8]]  # [room]: per tick, as the hook last gave it
    breaths: Table[Breath]  # [kind]
    near: Daily[Table[Near]]  # [room]
    reach: Table[CloseRange]  # [kind, room]: of one quantum a tick
    doorways: Doorways
    history: Table[Note]  # [room, note]
    history_size: i8  # notes for each room
    groups: Table[GroupHealth]
    roster: Table[Course]
    outbreak: Outbreak


def pack_contagion(
    contagion: Contagion, chain: Chain, laws: LawList, disease: Disease | None
) -> None:
    hazards, groups, kinds, places = chain.hazards, chain.groups, chain.kinds, chain.outside + 1
    contagion.by_air, contagion.by_mixing = hazards.air, hazards.mixing.value > 0
    contagion.step = ticks(chain.clock.step or 0.0)
    contagion.half_step = contagion.step / 2
    contagion.long_stay = NEVER if disease else LONG_STAY
    contagion.mixing_step = contagion.step if hazards.mixing.per_step else 0
    contagion.mixing = hazards.mixing.value / (1 if hazards.mixing.per_step else TICKS_PER_MINUTE)
    contagion.contact = hazards.contact / TICKS_PER_MINUTE
    contagion.hazards.allocate(places)
    contagion.tolls.allocate(2 * places)
    contagion.own_hazards.allocate(places)
    _pack_doorways(contagion.doorways, chain)
    contagion.breaths.allocate(
        len(kinds),
        group=[kind.group for kind in kinds],
        inward=[1 - kind.mask.inward for kind in kinds],
        outward=[1 - kind.mask.outward for kind in kinds],
        breathing=[groups[kind.group].breathing / TICKS_PER_MINUTE for kind in kinds],
    )
    _pack_near(contagion, chain)
    contagion.history_size = min(max(HISTORY_CELLS // places, 64), 8192)
    contagion.history.allocate(places, contagion.history_size)
    cases = [group.infectious.count for group in groups]
    contagion.groups.allocate(
        len(groups),
        immune=[group.immune for group in groups],
        shares=[laws.add(Law(Shape.SAMPLES, group.infectious.shares)) for group in groups],
        cases=[NONE if count is None else count for count in cases],
        stay_home=[group.stay_home for group in groups],
        mean_quanta=[group.quanta.mean if group.quanta else 0 for group in groups],
        quanta=[laws.add(group.quanta) for group in groups],
    )
    if disease:
        outbreak = contagion.outbreak
        outbreak.on = outbreak.spreading = True
        outbreak.latent, outbreak.illness = laws.add(disease.latent), laws.add(disease.infectious)
        if symptoms := disease.symptoms:
            outbreak.symptomatic, outbreak.symptoms_after = symptoms.share, laws.add(symptoms.after)


def _pack_near(contagion: Contagion, chain: Chain) -> None:
    near, places = chain.hazards.near, chain.outside + 1
    contagion.by_near, contagion.diluted = near is not None, contagion.by_mixing
    contagion.near.allocate(places, not_sharing=np.arange(places) < chain.outside)
    if near:
        groups = [kind.group for kind in chain.kinds]
        zone, shared = (each[groups] * TICKS_PER_MINUTE for each in (near.zone, near.shared))
        contagion.reach.allocate(len(groups), places, zone=zone, shared=shared)
        contagion.breaths.array["passing"] = near.passing[groups] * float(TICKS_PER_MINUTE) ** 2
        contagion.diluted |= bool(near.shared[:, :-1].any()) or chain.has_queues


def _pack_doorways(doorways: Doorways, chain: Chain) -> None:
    hazards, lanes = chain.hazards, chain.lanes
    doorways.window = ticks(hazards.meeting_window)
    doorways.by_breath, doorways.infect = hazards.doorways_by_breath, hazards.in_doorways
    dose = lanes["per_width"] if doorways.by_breath else hazards.doorway_dose
    doorways.traffic.allocate(lanes.size, end=lanes["end"], doorway=lanes["doorway"])
    doorways.shed.allocate(lanes.size, dose=dose)
    doorways.passers.allocate(256)
    doorways.passes.allocate(256)
