"""`chain_of`: the open chain that one group walks."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from occupancy.chain.chain import DRAWN, NEAREST, Chain, Crowd, Rates
from occupancy.chain.compiler import compile_chain
from occupancy.errors import InputError, suggest
from occupancy.experiments.chain.result import GroupChain
from occupancy.files.scenarios import ScenarioSource, load
from occupancy.model.arrivals import Trials
from occupancy.model.node import Node
from occupancy.model.scenario import setting_of
from occupancy.model.units import clock_text, clock_time
from occupancy.theory.markov.arrival_laws import Poisson, Slots, Stream
from occupancy.theory.movement.arrivals import is_screened, shares_of
from occupancy.theory.movement.named_states import NamedStates, named_states
from occupancy.theory.shared.figures import NotCovered

DISOBEYING = "ignoring signs: "
# Chances come back from cumulative sums and logarithms, which blur the digits after these.
DIGITS, NOISE = 13, 1e-14


def chain_of(
    scenario: ScenarioSource,
    protocol: str | None = None,
    group: str | None = None,
    *,
    at: str | None = None,
) -> GroupChain:
    """The open chain of a group, by default the first, under a protocol, by default the baseline.

    Where doors or arrivals follow the clock, it is that of the clock time `at`, or of the opening.
    """
    loaded = load(scenario)
    setting = setting_of(loaded, protocol)
    names = list(setting.groups)
    if group is not None and group not in names:
        raise InputError(
            f'there is no group "{group}" under protocol "{setting.name}".', suggest(group, names)
        )
    number, chain = names.index(names[0] if group is None else group), compile_chain(setting)
    crowd = chain.groups[number]
    time = chain.clock.opens if at is None else clock_time(Node.of_flag("at", at))
    minute = chain.clock.since_opening(time)
    ways = _ways_of_choosing(chain, crowd)
    if NEAREST in ways:
        setting.groups[crowd.name].node.fail(
            "chooses the nearest room, which the chain does not follow.",
            'Name one room for that stop, or use "choose: random".',
        )
    states = _together(_parts(chain, number, minute))
    moves = _per_step(chain, states) if chain.clock.step else states.moves
    moves.data = _rounded(moves.data * (moves.data > NOISE))
    moves.eliminate_zeros()
    moves.sort_indices()
    warnings = [*loaded.warnings, *_cautions(chain, crowd, states, ways)]
    if at is None and _follows_the_clock(chain, crowd):
        warnings.append(
            "Doors, rooms or arrivals change by the clock, and this is the chain of "
            f"{clock_text(time)}. Choose another time with --at."
        )
    return GroupChain(
        scenario=loaded,
        protocol=chain.protocol,
        group=crowd.name,
        at=clock_text(time),
        step_minutes=chain.clock.step,
        states=tuple(states.names),
        warnings=tuple(warnings),
        _rooms=tuple(chain.room_names[room] for room in states.rooms),
        _entry=_rounded(states.entries.sum(axis=0)),
        _moves=moves,
        _minutes=_rounded(states.minutes),
        _streams=_streams(chain, crowd, states.entries, minute),
    )


def _ways_of_choosing(chain: Chain, crowd: Crowd) -> set[int]:
    ways, stop = set(), int(crowd.first_stops[0]) if crowd.first_stops.size == 1 else -1
    while stop >= 0:
        if chain.stops["options"][stop] > 1:
            ways.add(int(chain.stops["choose"][stop]))
        stop = int(chain.stops["next"][stop])
    return ways


def _parts(chain: Chain, group: int, minute: float) -> list[tuple[float, NamedStates]]:
    """The share and states of those who obey signs, and of the others if they move otherwise."""
    period = int(np.searchsorted(chain.periods.starts, minute, "right")) - 1
    kinds = [kind for kind in chain.kinds if kind.group == group]
    try:
        parts = [(kind.share, named_states(chain, kind, period)) for kind in kinds]
    except NotCovered as why:
        fix = "Choose another time with --at." if chain.periods.starts.size > 1 else ""
        when = clock_text(chain.clock.opens + minute)
        raise InputError(f"there is no chain at {when}. {why}", fix, chain.place) from why
    return [(1.0, parts[0][1])] if _are_alike(parts[0][1], parts[-1][1]) else parts


def _are_alike(one: NamedStates, other: NamedStates) -> bool:
    return (
        one.names == other.names
        and abs(one.moves - other.moves).max() < NOISE
        and np.allclose(one.minutes, other.minutes, rtol=1e-12, atol=0, equal_nan=True)
        and np.array_equal(one.entries, other.entries)
    )


def _together(parts: list[tuple[float, NamedStates]]) -> NamedStates:
    (share, first), *others = parts
    own = [states for _, states in parts]
    inner = sparse.block_diag([states.moves[:, :-1] for states in own])
    leaving = sparse.vstack([states.moves[:, [-1]] for states in own])
    # Arrivals are drawn for the entrances of those who obey. The others then choose their own.
    anew = (np.outer(first.entries.sum(axis=1), rest * s.entries.sum(axis=0)) for rest, s in others)
    return first._replace(
        names=[DISOBEYING * rank + name for rank, s in enumerate(own) for name in s.names],
        rooms=np.concatenate([states.rooms for states in own]),
        moves=sparse.csr_array(sparse.hstack([inner, leaving])),
        minutes=np.concatenate([states.minutes for states in own]),
        entries=np.hstack([share * first.entries, *anew]),
        forgets=all(states.forgets for states in own),
    )


def _per_step(chain: Chain, states: NamedStates) -> sparse.csr_array:
    """A stay of n steps on average ends in each step with the chance 1/n."""
    steps = states.minutes / chain.clock.step
    if (odd := np.flatnonzero(~(steps > 1 - 1e-9))).size:
        why = "ends by the clock" if np.isnan(steps[odd[0]]) else "lasts under a step on average"
        raise InputError(
            f'"{states.names[odd[0]]}" {why}, so it has no chances per step.',
            'Give it a "stay" or "takes" of a step or more, or remove the scenario\'s "step".',
            chain.place,
        )
    ending = 1 / steps.clip(1)
    staying = sparse.diags_array(1 - ending, shape=states.moves.shape)
    return sparse.csr_array(staying + sparse.diags_array(ending) @ states.moves)


def _rounded(values: np.ndarray) -> np.ndarray:
    return np.array([float(f"{value:.{DIGITS}g}") for value in values.tolist()])


def _streams(
    chain: Chain, crowd: Crowd, entries: np.ndarray, minute: float
) -> tuple[Stream, ...] | None:
    """The parties admitted in a step, or in a minute. None if they come at set times."""
    given = crowd.arrivals
    if not isinstance(given, Rates | Trials) or (is_screened(chain, crowd) and crowd.party > 1):
        return None
    admitted = shares_of(chain, crowd).admitted
    if isinstance(given, Trials):
        chances = (given.chance * admitted * entry for entry in entries)
        return tuple(Slots(np.flatnonzero(own), own[own > 0], given.trials) for own in chances)
    rate = given.rates[int(np.searchsorted(given.starts, minute, "right")) - 1]
    means = rate * admitted * (chain.clock.step or 1.0) * entries.sum(axis=0)
    return (Poisson(np.flatnonzero(means), means[means > 0]),)


def _follows_the_clock(chain: Chain, crowd: Crowd) -> bool:
    rates = crowd.arrivals.rates if isinstance(crowd.arrivals, Rates) else ()
    return chain.periods.starts.size > 1 or len(set(rates)) > 1


def _cautions(chain: Chain, crowd: Crowd, states: NamedStates, ways: set[int]) -> Iterator[str]:
    """Where the agents do something that the chain does not."""
    if chain.has_queues:
        yield (
            "The chain is that of someone who never waits. It leaves out queues at doors, "
            "servers, full rooms and the limit, and those who give up or go another way."
        )
    if ways - {DRAWN}:
        yield "Rooms that are chosen by their queues are shared here by their servers or places."
    if chain.clock.step and not states.forgets:
        yield (
            "Some stays are not geometric, but a matrix makes them so, with the same mean. "
            "Stationary means are exact; spreads, the law of the stay and early counts are not."
        )
    if np.isnan(states.minutes).any():
        yield 'Stops that last "until" a clock time have no mean time of their own.'
    if states.is_merged:
        yield (
            "There are many recorded paths, so each room is one stop, and the next is drawn "
            "as often as it follows in the recordings. That keeps means, but not whole paths."
        )
    if crowd.party > 1:
        yield "A party moves as one, so the chain counts parties and not people."
