"""A limit on the people inside: Erlang's formulas, where they apply."""

import math

import numpy as np
from scipy import special

from occupancy.chain.chain import NONE, UNLIMITED, Rates
from occupancy.model.laws import Shape
from occupancy.model.units import DAY
from occupancy.theory.contagion import infections, mean_field
from occupancy.theory.contagion.infections import SHARED_OUT, Causes
from occupancy.theory.movement.counts import EXPOSURE, FLOWS, MEETINGS, VISITORS
from occupancy.theory.movement.presence import Presence
from occupancy.theory.movement.time_grid import is_steady
from occupancy.theory.queues import formulas
from occupancy.theory.shared.figures import GROUPS, METRICS, ROOMS, Figures, NotCovered, ratio
from occupancy.theory.time_laws import INFECTION_TIME

# A bound that holds up a smaller share of people than this is taken as absent.
SELDOM = 0.002
# The stated error of a wait from two moments of the service, and the most that a start may leave.
TWO_MOMENTS, MOST_UNSETTLED = 0.25, 0.1
EXACT_ENOUGH = 1e-4
# Infections are scaled from free flow only while a limit leaves this share of its doses.
LEAST_DOSES = 0.4
CONTAGION = (*infections.KEYS, *mean_field.KEYS, INFECTION_TIME)
PAIRS = ("sd_occupancy", EXPOSURE, *MEETINGS, *infections.KEYS)
WAITS = ("mean_wait_minutes", "mean_total_wait_minutes", "mean_queue_length")
UNMOVED = {*VISITORS, "turned_away", "turned_away_screened_out", "moves"}


def share_held_up(presence: Presence, counts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """By column, about the share of people who would find no room, if the counts were Poisson."""
    chain = presence.chain
    party = max(crowd.party for crowd in chain.groups)
    heads = [crowd.head_count for crowd in chain.groups]
    # Batches of different days may overlap only if some stays last a day.
    if all(heads) and presence.knows_all_slots:
        sizes = np.where(sizes >= sum(heads), UNLIMITED, sizes)
    full = np.where(
        sizes < UNLIMITED, special.gammainc(np.maximum(sizes // party, 1e-9), counts / party), 0
    )
    weights = np.diff(presence.grid.edges)
    return ratio(weights @ (counts * full), weights @ counts.sum(axis=1))


def by_cell(presence: Presence, by_period: np.ndarray) -> np.ndarray:
    starts = presence.chain.periods.starts
    return by_period[np.searchsorted(starts, presence.grid.edges[:-1] % DAY, "right") - 1]


def limits_of(presence: Presence) -> np.ndarray:
    """[cell, 1]. The capacity of a building's only room is a limit too."""
    periods = presence.chain.periods
    limits = periods.limit[:, None]
    is_one_room = presence.chain.outside == 1
    return by_cell(presence, np.minimum(limits, periods.capacity) if is_one_room else limits)


def unsettled(presence: Presence, relaxation: float) -> float:
    """The share of the window that is lost to an empty start."""
    clock = presence.chain.clock
    share = relaxation * math.exp(-clock.warmup / max(relaxation, 1e-9))
    share /= clock.duration - clock.warmup
    return share if share > EXACT_ENOUGH else 0.0


def is_poisson(presence: Presence, party: int = 1) -> bool:
    """Whether parties of this size arrive in a steady Poisson stream, in continuous time."""
    chain = presence.chain
    return (
        chain.clock.step is None
        and is_steady(chain, presence.networks)
        and all(
            isinstance(c.arrivals, Rates) and c.party == c.mean_party == party for c in chain.groups
        )
    )


def add_limit(figures: Figures, presence: Presence, causes: Causes) -> None:
    """Turns free flow into flow under the limit. The queue's customers are whole parties."""
    chain, party = presence.chain, presence.chain.groups[0].party
    limit = int(limits_of(presence).max()) // party
    tests_take_time = chain.screening and chain.screening.takes.mean
    if (
        not is_poisson(presence, party)
        or np.ptp(limits_of(presence))
        or tests_take_time
        or not limit
    ):
        raise NotCovered(
            "The limit holds people up, and there are formulas for that only with one limit, no "
            "wait for screening, and parties of one size at a steady rate in continuous time."
        )
    is_alike = len({crowd.priority for crowd in chain.groups}) == 1
    if not is_alike or any(crowd.exempt_limit or crowd.start != NONE for crowd in chain.groups):
        raise NotCovered("The limit holds people up, and some go first or do not wait for it.")
    room = chain.rooms[0]
    may_leave = room["queue_max"] < UNLIMITED or room["patience"] != NONE
    if chain.outside == 1 and room["capacity"] < UNLIMITED and may_leave:
        raise NotCovered("People may leave the line for a full room.")
    rates = np.array([inflow[1] for inflow in presence.inflows]) / presence.grid.width
    rate, visits = rates.sum(), [network.visit for network in presence.networks]
    stay = rates @ [visit.mean for visit in visits] / rate
    variation = rates @ [visit.mean**2 + visit.sd**2 for visit in visits] / rate / stay**2 - 1
    places = None if chain.queue.max is None else chain.queue.max // party
    impatience = _impatience(presence, stay)
    load, forgets = rate * stay, places == 0 or _is_exponential(presence)
    if not forgets and (places is not None or impatience):
        raise NotCovered("People leave the queue outside, and their stays are not exponential.")
    if places is None and not impatience and load >= limit:
        raise NotCovered(
            "More people come than the limit lets through, so the queue keeps growing."
        )
    relaxation = stay * max(1, variation) * formulas.relaxation(load, limit, places, impatience)
    start = unsettled(presence, relaxation * max(1.0, math.log(load / limit + 1)))
    if start > MOST_UNSETTLED:
        raise NotCovered("The run is too short for the queue outside to settle.")
    line = formulas.birth_death(load, limit, places, impatience)
    _thin(figures, presence, line, load)
    factor = 1.0 if forgets else (1 + variation) / 2
    error = 0.0 if forgets or limit == 1 else TWO_MOMENTS + abs(math.log(factor))
    for key in ("mean_wait_minutes", "mean_total_wait_minutes"):
        figures.put(METRICS, key, line.wait * stay * factor, error)
    figures.put(METRICS, "mean_queue_length", party * line.waiting * factor, error)
    pairs = _add_pairs(figures, line, load, party, is_exact=forgets)
    if party > 1:
        figures.drop((EXPOSURE, *CONTAGION), "A limit parts strangers, but not those of one party.")
    if (METRICS, infections.PER_HOUR) in figures.entries:
        admitted, by_time = line.served / load, causes.share(*SHARED_OUT)
        _add_infections(
            figures, presence, line, admitted, by_time * admitted + (1 - by_time) * pairs
        )
    figures.widen(figures.names - {"mean_stay_minutes", "stay_law"}, start)
    figures.widen(
        (*WAITS, "turned_away", "turned_away_queue_full", "turned_away_gave_up"), 2 * start
    )


def _impatience(presence: Presence, stay: float) -> float:
    patience = presence.chain.queue.patience
    if patience is None or presence.chain.queue.max == 0:
        return 0.0
    if patience.shape != Shape.EXPONENTIAL or not patience.mean:
        raise NotCovered("People give up waiting, and their patience is not exponential.")
    return stay / patience.mean


def _is_exponential(presence: Presence) -> bool:
    """Whether the whole stay is: everybody leaves at one rate, wherever they are."""
    mean = presence.networks[0].visit.mean
    return all(
        all(dwell.forgets or not dwell.law.mean for dwell in network.dwells)
        and not network.walk.any()
        and np.allclose([network.visit.mean, network.visit.sd], mean, rtol=1e-9)
        for network in presence.networks
    )


def _thin(figures: Figures, presence: Presence, line: formulas.Line, load: float) -> None:
    came, admitted = figures.get(GROUPS, "visitors"), line.served / load
    lost = line.refused + line.gave_up
    figures.scale((*VISITORS, *FLOWS, "mean_occupancy", "moves"), admitted)
    # Those screened out never reach the queue.
    away = figures.get(GROUPS, "turned_away") + came * lost
    figures.put(GROUPS, "turned_away", away)
    figures.put(METRICS, "turned_away", away.sum())
    for cause, share in (("queue_full", line.refused), ("gave_up", line.gave_up)):
        if share:
            figures.put(METRICS, f"turned_away_{cause}", came.sum() * share)
    if lost:
        # The first people of a run all get in, and `moves` counts the whole run.
        clock = presence.chain.clock
        figures.widen(
            ["moves"], 3 * figures.get(METRICS, "mean_stay_minutes").item() / clock.duration
        )
    figures.drop(MEETINGS, "Under a limit, entries follow exits.")


def _add_pairs(
    figures: Figures, line: formulas.Line, load: float, party: int, is_exact: bool
) -> float:
    """Given their number, those inside are spread over the rooms as in free flow.

    Returns the pairs inside, over those of free flow.
    """
    pairs, error = (line.square - line.served) / load**2, 0.0 if is_exact else 0.1
    means = figures.get(ROOMS, "mean_occupancy")
    variance = party * means + means**2 * (pairs * load**2 / line.served**2 - 1)
    figures.put(ROOMS, "sd_occupancy", np.sqrt(variance.clip(0)), 2 * error)
    figures.scale([EXPOSURE], pairs)
    figures.widen([EXPOSURE], error)
    return pairs


def _add_infections(
    figures: Figures, presence: Presence, line: formulas.Line, admitted: float, doses: float
) -> None:
    """`admitted` and `doses` are shares of those of free flow."""
    rules = presence.chain.hazards
    if line.waiting and (rules.mixing.value or rules.contact or rules.near):
        figures.drop(CONTAGION, "People also infect each other in the queue outside.")
    elif doses < LEAST_DOSES:
        figures.drop(CONTAGION, "The limit keeps most people apart, far from free flow.")
    else:
        figures.drop((*mean_field.KEYS, INFECTION_TIME), "The mean field knows of no limit.")
        figures.scale((infections.PER_HOUR, "infections", *infections.BY_ROUTE), doses)
        figures.scale(infections.OF_VISITORS[1:], doses / admitted)
        figures.widen(infections.KEYS, (1 - doses) / 2)
