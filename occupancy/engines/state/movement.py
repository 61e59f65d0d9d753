"""The routes that people take."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from occupancy.chain import chain as chains
from occupancy.chain.chain import DRAWN, NONE, OPTION, STOP, UNLIMITED, Chain, Choices
from occupancy.engines.state.time import NEVER, TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, feature, flag, i4, i8, record

# More choices than this do not fit in the processor's cache.
MANY_CHOICES = 100_000
Stop = Annotated[Any, STOP]
Option = Annotated[Any, OPTION]


@record
class Lane:
    start: i4  # room
    end: i4  # room
    takes: i4  # law of its stairs or lift, or NONE
    approach: i4  # of someone who has just passed it
    first_way: i4  # where the ways on from it start in `ways`
    exit: i4  # its rank among the lanes that leave its start
    hindered: flag  # by stairs or a lift, by its flow or by a capacity beyond it
    spare: i4  # makes its size a power of two


@record
class Kind:
    pace: f8  # ticks per metre
    group: i4
    first_stop: i4  # the first of its group's in `first_stops`
    first_stops: i4  # how many; 0 for those who walk or hop
    start: i4  # the room in which they appear, or NONE
    avoids_queues: flag


@record
class Movement:
    outside: i8  # the room that stands for the outside queue, after the last true one
    period: i8  # the part of the day, within which the doors and the limit stay as they are
    queues: feature  # someone may wait for more than a door to open
    timed: feature  # there is more than one period
    choosy: feature  # some choose a room late, or a door by its queue
    asking: feature  # hooks have a say at every door
    limited: Table[flag]  # [room]: it has a capacity or servers
    lanes: Table[Lane]
    kinds: Table[Kind]
    dwell: Table[i4]  # [kind, room]: law of a crossing, or of a walker's stay; or WALKED
    routes: Table[i4]  # [kind, period, target]: row of choices at approach 0
    first_choice: Table[i4]  # [row]: where it starts in the next two
    choice_lane: Table[i4]
    choice_upto: Table[f8]  # cumulative chance within the row
    many_choices: flag
    even: flag  # within every row, the chances are equal
    ways: Table[f8]  # metres across a room, from one lane to another
    entrances: Table[i4]  # [kind, period]: row of choices; NONE: by the route to the first stop
    first_stops: Table[i4]
    stops: Table[Stop]
    options: Table[Option]
    late: Table[flag]  # [stop]: its room is chosen only where the routes part
    masked: Table[flag]  # [stop]: some wear another mask there
    allowed: Table[flag]  # [kind, period, lane]; only if someone avoids queues

    period_starts: Table[i8]  # ticks from the opening
    next_change: i8 = NEVER  # tick at which the period ends
    shut_in: i8 = NONE  # slot of someone whom the doors hold overnight


def first_kinds(chain: Chain) -> NDArray[np.int64]:
    return np.unique([kind.group for kind in chain.kinds], return_index=True)[1]


def as_walked(chain: Chain) -> Chain:
    """Those who disobey are a kind of their own only if that gives them other doors."""
    kinds: list[chains.Kind] = []
    for kind in chain.kinds:
        last = kinds[-1] if kinds else None
        if last and last.group == kind.group and np.array_equal(last.allowed, kind.allowed):
            kinds[-1] = replace(last, share=1.0)
        else:
            kinds.append(kind)
    return replace(chain, kinds=tuple(kinds))


def masked_stops(chain: Chain) -> NDArray[np.bool_]:
    masked = np.zeros(chain.stops.size, bool)
    for kind in chain.kinds:
        stop = chain.groups[kind.group].first_stops[0] if kind.stop_masks else NONE
        while stop != NONE:
            masked[stop] |= kind.stop_masks[chain.stops["number"][stop] - 1] is not None
            stop = chain.stops["next"][stop]
    return masked


def pack_movement(movement: Movement, chain: Chain) -> None:
    lanes, kinds = chain.lanes, chain.kinds
    movement.outside = chain.outside
    capacity = np.append(chain.rooms["capacity"] < UNLIMITED, False)
    movement.timed = chain.periods.starts.size > 1
    movement.limited.hold(np.append(chain.has_waits, False))
    movement.lanes.allocate(
        lanes.size,
        **{
            name: lanes[name] for name in ("start", "end", "takes", "approach", "first_way", "exit")
        },
        hindered=(lanes["takes"] != NONE)
        | (lanes["headway"] > 0)
        | (lanes["carries"] > 0)
        | capacity[lanes["end"]],
    )
    groups = [kind.group for kind in kinds]
    paths = np.array([group.first_stops.size for group in chain.groups])
    avoiding = [chain.groups[g].avoids_queues and not chain.groups[g].walks for g in groups]
    movement.kinds.allocate(
        len(kinds),
        pace=[TICKS_PER_MINUTE / chain.groups[group].speed for group in groups],
        group=groups,
        start=[chain.groups[group].start for group in groups],
        avoids_queues=avoiding,
        first_stop=(paths.cumsum() - paths)[groups],
        first_stops=paths[groups],
    )
    movement.dwell.hold([chain.groups[group].dwell for group in groups])
    movement.routes.hold([kind.routes for kind in kinds])
    movement.first_choice.hold(chain.choices.first)
    movement.choice_lane.hold(chain.choices.lane)
    movement.choice_upto.hold(chain.choices.upto)
    movement.many_choices = chain.choices.lane.size > MANY_CHOICES
    movement.even = not movement.many_choices and _is_even(chain.choices)
    movement.ways.hold(chain.ways)
    movement.entrances.hold([kind.entrances for kind in kinds])
    movement.first_stops.hold(np.concatenate([group.first_stops for group in chain.groups]))
    movement.stops.hold(chain.stops)
    movement.options.hold(chain.options)
    movement.late.hold(_chosen_late(chain))
    movement.choosy = any(avoiding) or bool(movement.late.array.any())
    movement.queues = movement.choosy or chain.has_queues or chain.screening is not None
    if any(avoiding):
        movement.allowed.hold([kind.allowed for kind in kinds])
    movement.period_starts.hold(ticks(chain.periods.starts))


def _is_even(choices: Choices) -> bool:
    counts = np.diff(choices.first)
    counts, firsts = counts[counts > 1], choices.first[:-1][counts > 1].astype(int)
    ranks = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    shares = choices.upto[np.repeat(firsts, counts) + ranks]
    return np.allclose(shares, (ranks + 1) / np.repeat(counts, counts), rtol=0, atol=1e-13)


def _chosen_late(chain: Chain) -> NDArray[np.bool_]:
    """Even a room drawn at random is, if one of them is shut at times."""
    stops, periods = chain.stops, chain.periods
    shuts = ((periods.servers == 0) | (periods.capacity == 0)).any(axis=0)
    shut_before = np.append(0, shuts[chain.options["room"]].cumsum())
    first, end = stops["first_option"], stops["first_option"] + stops["options"]
    may_be_shut = shut_before[end] > shut_before[first]
    return (stops["choose"] != DRAWN) | (may_be_shut & (stops["options"] > 1))
