"""Who comes, and when."""

import hashlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from occupancy.chain.chain import NONE, Appointments, Chain, Crowd, Rates
from occupancy.engines.state import Daily
from occupancy.engines.state.health import Course, GroupHealth
from occupancy.engines.state.movement import first_kinds
from occupancy.engines.state.time import NEVER, TICKS_PER_DAY, TICKS_PER_MINUTE, ticks
from occupancy.jit.records import Table, f8, flag, i4, i8, record, u8
from occupancy.model.arrivals import Trials

POISSON, BATCH, TRIALS, APPOINTMENTS = range(4)
GOLDEN_SECTION = (math.sqrt(5) - 1) / 2


@record
class Group:
    name: u8  # hashed: adding a group leaves the draws of the others as they were
    obeying: f8  # the share who are of `first_kind`; the others are of the next
    first_kind: i4
    party: i4  # people in its largest arrival
    mixed: flag  # its parties differ in size
    first_party: i4  # where its fixed head count starts in `party_starts`
    parties: i4  # in that head count
    roster: i4  # where its fixed head count starts in the roster
    roster_size: i4  # people
    brought: i8  # people made today
    away: flag  # does not come on this day of an outbreak
    days_off: i4  # a bit for each weekday of a long run on which it does not come


@record
class Source:
    """One stream of a group's arrivals."""

    form: i4  # POISSON, BATCH, TRIALS or APPOINTMENTS
    group: i4
    number: i8 = -1  # of the arrival that it brings next
    day: i8  # of that arrival

    time: f8  # POISSON: tick of the latest arrival
    first_rate: i4  # its day runs from here in `rates`
    last_rate: i4  # to here
    rate: i4  # the one in force

    showing_up: f8 = 1.0  # BATCH and APPOINTMENTS: the chance of each
    every: i8  # ticks between appointments
    count: i8  # arrivals a day
    before: i8  # arrivals a day in the group's earlier batches
    start: i8  # ticks between which they come
    end: i8
    overnight: flag  # their `until` times are on the next day

    trials: i8  # TRIALS: in each step
    tried: i8  # so far
    chance: f8  # of each
    lane: i4 = NONE  # its entrance
    rank: i4  # of that entrance among the group's
    share: f8  # the highest that this entrance ever has


@record
class Rate:
    end: i8  # tick of the day until which it holds
    rate: f8  # arrivals per tick


@record
class Arrivals:
    groups: Table[Group]
    sources: Daily[Table[Source]]
    rates: Table[Rate]
    party_upto: Table[f8]  # [group, size − 1]: cumulative chance
    party_starts: Table[i4]  # where each party of a head count starts in its roster, and one more
    same_parties: flag  # in every run, as an outbreak needs a known number of people
    # These two are a ledger's own. Health decides who stays at home, and who tests positive.
    roster: Table[Course]
    healths: Table[GroupHealth]


def usual_parties(group: Crowd) -> NDArray[np.int64]:
    """Sizes for the parties of a fixed head count, in the proportions of their law."""
    parties = group.head_count // group.party
    order = np.argsort(np.arange(parties) * GOLDEN_SECTION % 1)
    sizes = 1 + np.searchsorted(np.cumsum(group.party_chances), (order + 0.5) / max(parties, 1))
    return np.minimum(sizes, group.party)


def pack_arrivals(arrivals: Arrivals, chain: Chain, same_parties: bool) -> None:
    groups = chain.groups
    first = first_kinds(chain)
    starts = [np.append(0, usual_parties(group).cumsum()) for group in groups]
    lengths = np.array([each.size for each in starts])
    heads = np.array(
        [each[-1] for each in starts] if same_parties else [g.head_count for g in groups]
    )
    arrivals.party_starts.hold(np.concatenate(starts))
    arrivals.same_parties = same_parties
    arrivals.party_upto.hold(np.ones((len(groups), max(group.party for group in groups))))
    for upto, group in zip(arrivals.party_upto.array, groups, strict=True):
        upto[: group.party - 1] = np.cumsum(group.party_chances)[:-1]
    arrivals.groups.allocate(
        len(groups),
        name=np.array([_hashed(group.name) for group in groups], np.uint64),
        obeying=[chain.kinds[kind].share for kind in first],
        first_kind=first,
        party=[group.party for group in groups],
        mixed=[group.party_chances[-1] < 1 for group in groups],
        first_party=lengths.cumsum() - lengths,
        parties=lengths - 1,
        roster=heads.cumsum() - heads,
        roster_size=heads,
        days_off=[sum(1 << day for day in group.days_off(chain.clock)) for group in groups],
    )
    rates: list[tuple[int, float]] = []
    sources = [
        {"group": group} | source
        for group in range(len(groups))
        for source in _sources(chain, group, rates)
    ]
    arrivals.rates.hold(rates)
    arrivals.sources.allocate(len(sources))
    for number, source in enumerate(sources):
        for name, value in source.items():
            setattr(arrivals.sources[number], name, value)


def _hashed(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode(errors="backslashreplace")).digest()[:8])


def _sources(chain: Chain, group: int, rates: list[tuple[int, float]]) -> Iterator[dict[str, Any]]:
    arrivals = chain.groups[group].arrivals
    if isinstance(arrivals, Rates):
        first, ends = len(rates), [*ticks(arrivals.starts[1:]), TICKS_PER_DAY]
        rates += zip(ends, np.divide(arrivals.rates, TICKS_PER_MINUTE), strict=True)
        yield {"form": POISSON, "first_rate": first, "rate": first, "last_rate": len(rates) - 1}
    elif isinstance(arrivals, Trials):
        yield from _trial_sources(chain, group, arrivals) if arrivals.chance > 0 else ()
    elif isinstance(arrivals, Appointments):
        start, every = ticks(arrivals.start), ticks(arrivals.every)
        count = NEVER if arrivals.end is None else -((start - ticks(arrivals.end)) // every)
        times = {"start": start, "every": every, "count": count}
        yield from [{"form": APPOINTMENTS, "showing_up": arrivals.chance, **times}] * bool(count)
    else:
        assert isinstance(arrivals, tuple)
        before = 0
        for batch in filter(lambda batch: batch.count, arrivals):
            times = {"start": ticks(batch.start), "end": ticks(batch.end)}
            times |= {"overnight": batch.overnight, "showing_up": batch.chance}
            yield {"form": BATCH, "before": before, "count": batch.count, **times}
            before += batch.count


def _trial_sources(chain: Chain, group: int, trials: Trials) -> Iterator[dict[str, Any]]:
    """Each entrance has its own trials, at the highest share that it ever has."""
    rows = next(kind for kind in chain.kinds if kind.group == group).entrances
    shares: dict[int, float] = {NONE: 1.0} if rows[0] == NONE else {}
    for row in rows[rows != NONE]:
        for lane, share in zip(*chain.choices.row(row), strict=True):
            shares[int(lane)] = max(shares.get(int(lane), 0.0), float(share))
    for rank, (lane, share) in enumerate(sorted(shares.items())):
        door = {"lane": lane, "rank": rank, "share": share}
        yield {"form": TRIALS, "trials": trials.trials, "chance": trials.chance * share, **door}
