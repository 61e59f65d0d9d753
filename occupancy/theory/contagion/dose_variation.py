"""How far a person's risk falls below what their mean dose gives, as doses vary widely.

Given one person's visit, the other parties are independent, so the chance of escaping them all
is a product over their slots. Its logarithm is minus the mean dose, which is known exactly, plus
a remainder, which is found here by setting sampled visits against each other.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from occupancy.model.arrivals import Trials
from occupancy.theory.contagion.hazards import Hazards
from occupancy.theory.contagion.own_party import escape_from_mates
from occupancy.theory.contagion.sampled_visits import SampledVisits, sample_visits
from occupancy.theory.kernels.air import NO_AIR
from occupancy.theory.kernels.visits import (
    CROSS,
    LINEAR,
    RISK,
    SAME_SLOT,
    SICK,
    SQUARE,
    Coupling,
    Source,
    Visits,
    sum_over_partners,
)
from occupancy.theory.movement.presence import Presence
from occupancy.theory.shared.figures import NotCovered, ratio

# Air is followed until so many e-foldings after its source has left.
AIR_FOLDS = 7
MOST_WORK = 2e8
# So many products, in a change of modes, take as long as one step of one mode.
PRODUCTS_PER_STEP = 10


class Members(NamedTuple):
    """A part of a group whose slots are alike. `slots` is 0 unless their number is fixed."""

    part: float
    share: float
    party: int
    slots: float
    slot_chance: float = 0.0


class Remainder(NamedTuple):
    """For each tagged visit: the remainder, and the quadrature's value of the dose from the sick.

    `slope` is how the error in the first follows the error in the second, which is known.
    """

    value: np.ndarray
    sick: np.ndarray
    slope: float


class DoseVariation:
    """Each kind is stood for by up to `visits`, each set against `partners` of each source."""

    def __init__(self, presence: Presence, hazards: Hazards, visits: int, partners: int) -> None:
        self.visits, self.partners = visits, partners
        self.presence, self.chain, self.hazards = presence, presence.chain, hazards
        self._pools: dict[int, SampledVisits] = {}

    def remainder(self, kind: int, tagged: Visits, strangers: float) -> Remainder:
        """`strangers` is the part of the person's own group that is not of their own slot."""
        own = self.chain.kinds[kind].group
        value, total = np.zeros(tagged.arrives.size), np.zeros((tagged.arrives.size, 6))
        for group in range(len(self.chain.groups)):
            for members in self._members(group, group == own, strangers if group == own else 1.0):
                sums = np.zeros_like(total)
                for other in self.presence.kinds_of(group):
                    if self.presence.inflows[other].any():
                        coupling = self._coupling(kind, other)
                        source = self._affordable(self._source(other, members), tagged, coupling)
                        sum_over_partners(tagged, source, coupling, sums)
                risk = _log_risk(sums[:, RISK], members.slots) + sums[:, SAME_SLOT]
                value += sums[:, LINEAR] - risk
                total += sums
        slope = ratio(total[:, CROSS].sum(), total[:, SQUARE].sum())
        return Remainder(value, total[:, SICK], float(slope))

    def from_own_party(self, kind: int, tagged: SampledVisits, times: np.ndarray) -> np.ndarray:
        """Minus the logarithm of the chance of escaping the other members up to each of `times`."""
        group = self.chain.kinds[kind].group
        who, mates = self.presence.shares[group], self.chain.groups[group].party - 1
        if not (mates and who.infectious):
            return np.zeros(times.shape)
        share = min(who.infectious * who.kinship, 1.0)
        escapes = escape_from_mates(tagged, times, self._coupling(kind, kind, True), mates, share)
        return -np.log(escapes.clip(1e-12))

    def _members(self, group: int, own: bool, others: float) -> Iterator[Members]:
        crowd, who = self.chain.groups[group], self.presence.shares[group]
        parties = max(crowd.daily_parties - own, 0)
        share = min(who.infectious * (who.kinship if own else 1.0), 1.0)
        if crowd.infectious.count is not None:
            found = [
                Members(crowd.party * part * others, sick, 1, crowd.party * part * parties)
                for part, sick in ((share, 1.0), (1 - share, 0.0))
            ]
        elif isinstance(crowd.arrivals, Trials):
            chance = crowd.arrivals.chance * who.admitted * self._same_entrance(group)
            found = [Members(others, share, crowd.party, 0, chance)]
        else:
            found = [Members(others, share, crowd.party, parties)]
        dilutes = self.chain.hazards.mixing.value or self.hazards.has_talk
        return (members for members in found if members.part and (members.share or dilutes))

    def _same_entrance(self, group: int) -> float:
        passing = self.presence.parties[group].passing
        entries = passing[:, self.chain.lanes["start"] == self.chain.outside].sum(axis=0)
        return float(ratio(entries @ entries, entries.sum() ** 2))

    def _source(self, kind: int, members: Members) -> Source:
        if kind not in self._pools:
            self._pools[kind] = sample_visits(self.presence, kind, self.visits, by_clock=False)
        pool = self._pools[kind]
        weight = float(pool.weight * members.part)
        return Source(
            pool.visits,
            pool.quanta,
            weight,
            float(members.share),
            members.party,
            members.slot_chance,
            self.partners,
        )

    def per_person(
        self, kind: int, other: int, mates: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """By room, the hazard that someone adds by `mixing` if infectious, and if not."""
        if not self.chain.hazards.mixing.value:
            return np.zeros(self.chain.outside), np.zeros(self.chain.outside)
        inward, outward = self._unmasked(kind, other)
        mixing = self.hazards.mixing(self.chain.kinds[kind].group)
        if mates:
            return inward * outward * mixing.per_sick_mate, 0 * mixing.per_well
        sick = mixing.per_well + outward * (mixing.per_sick - mixing.per_well)
        return inward * sick, inward * mixing.per_well

    def dilution(self, kind: int) -> np.ndarray:
        """By room, what one more person takes off the hazard at talk."""
        if not self.hazards.has_talk:
            return np.zeros(self.chain.outside)
        which = self.chain.kinds[kind]
        intake = (1 - which.mask.inward) * self.chain.groups[which.group].breathing
        return intake * self.hazards.talk(which.group).dilution

    def _coupling(self, kind: int, other: int, mates: bool = False) -> Coupling:
        chain, rules, air = self.chain, self.chain.hazards, self.hazards.air
        rooms, lanes = chain.outside, chain.lanes.size
        own, theirs = chain.kinds[kind].group, chain.kinds[other].group
        passed = float(np.prod(self._unmasked(kind, other)))
        intake = passed * chain.groups[own].breathing
        sick, well = self.per_person(kind, other, mates)
        swing = sick * (self.hazards.mixing(own).spread if rules.mixing.value else 0.0)
        near, near_swing = intake * self._close_range(own, theirs, mates)
        # A party passes a door together, and is part of every count that its members find.
        dilution = self.dilution(kind) * (not mates)
        given, per_quantum = np.array(self.hazards.per_meeting(kind, theirs)) * passed * (not mates)
        return Coupling(
            sick=np.append(sick + passed * rules.contact - dilution, given),
            swing=np.pad(swing, (0, lanes)),
            well=np.pad(well - dilution, (0, lanes)),
            near=np.append(near, per_quantum),
            near_swing=np.pad(near_swing, (0, lanes)),
            breathing=intake * rules.air,
            modes=air.modes if air else NO_AIR,
            lingers=float(ratio(AIR_FOLDS, air.modes.rates.min(), np.inf)) if air else 0.0,
            window=rules.meeting_window * bool((given + per_quantum).any()) * (1 - 1e-9),
            opposite=np.append(np.arange(rooms), rooms + (np.arange(lanes) ^ 1)),
            rooms=rooms,
        )

    def _close_range(self, own: int, theirs: int, mates: bool) -> np.ndarray:
        """By room, per quantum and per m³ breathed: the usual hazard, and its swing."""
        near, found = self.chain.hazards.near, np.zeros((2, self.chain.outside))
        if near:
            found[0] = near.zone[theirs, :-1]
        if near and self.hazards.has_talk:
            talk = self.hazards.talk(own)
            facing = near.shared[theirs, :-1] * (
                talk.to_a_mate if mates else talk.attention[theirs]
            )
            found += facing, facing * talk.spread
        return found

    def _affordable(self, source: Source, tagged: Visits, coupling: Coupling) -> Source:
        """With fewer partners if visits are long, or their air reaches many spaces."""
        spells = sum(visits.place.size / visits.arrives.size for visits in (tagged, source.visits))
        work = spells + 1
        if air := self.hazards.air:
            changes = coupling.modes.starts.size - 2
            work += air.typical_cluster * (
                spells + changes * air.typical_cluster / PRODUCTS_PER_STEP
            )
        partners = MOST_WORK / (tagged.arrives.size * work)
        if partners < 1:
            raise NotCovered("Visits have too many moves to set against each other.")
        return source._replace(partners=int(min(source.partners, partners)))

    def _unmasked(self, kind: int, other: int) -> tuple[float, float]:
        kinds = self.chain.kinds
        return 1 - kinds[kind].mask.inward, 1 - kinds[other].mask.outward


def _log_risk(risk: np.ndarray, slots: float) -> np.ndarray:
    """Minus the logarithm of the chance of escaping so many slots, whose risks sum to `risk`."""
    if not slots:
        return risk
    slots = max(slots, 1.0)
    return -slots * np.log1p(-np.minimum(risk / slots, 1 - 1e-12))
