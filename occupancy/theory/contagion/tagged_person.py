"""One susceptible person, followed along sampled visits through the mean hazards."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from occupancy.theory.contagion.dose_variation import DoseVariation
from occupancy.theory.contagion.hazards import Field, Hazards
from occupancy.theory.contagion.sampled_visits import SampledVisits, sample_visits
from occupancy.theory.kernels.visits import Visits
from occupancy.theory.movement.presence import Presence
from occupancy.theory.shared.figures import ratio

# The aim for the relative noise of the quadrature, and for that of one kind alone.
NOISE, OWN_NOISE = 0.005, 0.02
RIDGE = 1e-5


class Infections(NamedTuple):
    """Among those who arrive in the window, and in the window by room."""

    of_visitors: float
    by_room: np.ndarray
    # What their own party adds to the sum of `by_room`.
    by_mates: float = 0.0


class Person:
    """Someone susceptible of one kind. Totals are for one such person in each party."""

    def __init__(self, presence: Presence, hazards: Hazards, kind: int) -> None:
        self.presence, self.hazards, self.kind = presence, hazards, kind
        self.grid, self.clock = presence.grid, presence.chain.clock
        self.present = presence.flows[kind].present
        self.field: Field = hazards.found_by(kind)
        self.hazard = np.sum(list(self.field.values()), axis=0)
        self.minutes = np.diff(self.grid.edges)
        self.window_doses = self.grid.window @ (self.present * self.hazard)
        self.doses = {route: self._in_all(hazard) for route, hazard in self.field.items()}
        self.dose = sum(self.doses.values())
        self.group = group = presence.chain.kinds[kind].group
        party = presence.chain.groups[group].party
        self.people = party * presence.shares[group].susceptible
        # A grid cannot say who meets when crowds pass doors at one instant, but the visits can.
        self.trusts_field = hazards.among_bursts(kind) <= 2 * NOISE * self.dose
        each = presence.admitted(kind) / party
        self.everybody = each * presence.arrivals(group, 0.0)
        self.visitors = each * presence.arrivals(group, self.clock.warmup)

    def at_the_mean_dose(self) -> Infections:
        dose = float(ratio(self.dose, self.everybody))
        risk = -np.expm1(-dose)
        return Infections(self.visitors * risk, self.window_doses * ratio(risk, dose))

    def infections(self, levels: list[DoseVariation], part: float) -> Infections:
        """With no more sampled visits than it needs. `part` is the kind's share of all doses."""
        found = self._with(levels[0])
        # Only the gap to the mean dose is left to the quadrature. Saturation and the person's own
        # party pull it opposite ways, but their noise does not cancel.
        total = found.by_room.sum()
        saturation = abs(float(ratio(self.window_doses.sum(), total - found.by_mates, 1.0)) - 1)
        gap = saturation + float(ratio(found.by_mates, total)) if self.trusts_field else 1.0
        needed = gap**2 * max(part / NOISE**2, 1 / OWN_NOISE**2)
        enough = next((variation for variation in levels if variation.visits >= needed), levels[-1])
        return found if enough is levels[0] else self._with(enough)

    def _with(self, variation: DoseVariation) -> Infections:
        tagged = sample_visits(self.presence, self.kind, variation.visits, by_clock=True)
        spells = _Spells(self, tagged)
        dose = spells.by_visit(spells.doses)
        remainder = variation.remainder(self.kind, tagged.visits, self._strangers())
        expected = dose * self._sick_per_dose(variation)
        from_others = dose - remainder.value - remainder.slope * (expected - remainder.sick)
        counted = tagged.real >= self.clock.warmup - 1e-9
        weights = np.full(dose.size, tagged.weight)
        if not self.trusts_field:
            from_others = remainder.sick / self._sick_per_dose(variation) - remainder.value
        else:
            controls = [dose * 0 + 1, counted, dose, spells.by_visit(spells.window_doses)]
            known = [
                self.everybody,
                self.visitors,
                self.dose,
                self.window_doses.sum(),
            ]
            if self.clock.warmup:
                controls.append(dose * counted)
                known.append(self.dose - self._dose_of_early_arrivals)
            weights = _calibrated(weights, np.array(controls), np.array(known))
        from_others = from_others.clip(0)
        from_mates = variation.from_own_party(self.kind, tagged, spells.times)
        by_spell = weights[spells.visit] * spells.infections(from_others, from_mates)
        by_room, by_mates = spells.by_room(by_spell), 0.0
        if from_mates.any():
            alone = weights[spells.visit] @ spells.infections(from_others, 0 * from_mates)
            by_mates = float(by_spell.sum() - alone)
        else:
            by_room = self._sharpened(
                by_room, spells.by_room(weights[spells.visit] * spells.window_doses)
            )
        risks = -np.expm1(-from_others - spells.by_visit(from_mates[:, -1] - from_mates[:, 0]))
        return Infections(float(weights @ (risks * counted)), by_room, by_mates)

    @cached_property
    def _dose_of_early_arrivals(self) -> float:
        """Of those who come before the window."""
        presence, grid, warmup = self.presence, self.grid, self.clock.warmup
        opens = float(grid.own(np.array(warmup)))
        early = presence.inflows[self.kind] - presence.inflow(self.kind, opens)
        followed = (
            grid.width * (presence.renewals[self.kind].run(early).present * self.hazard).sum()
        )
        # The time that the grid skips passes in the stationary state.
        settled = grid.cell_of(grid.plateau[0])
        return float(followed + (warmup - opens) * self.present[settled] @ self.hazard[settled])

    def _in_all(self, hazard: np.ndarray) -> float:
        return float(self.minutes @ (self.present * hazard).sum(axis=1))

    def _strangers(self) -> float:
        doses = list(self.doses.values())
        shares = [self.hazards.from_strangers(self.group, route) for route in self.doses]
        return float(ratio(sum(doses), ratio(doses, shares).sum(), shares[0]))

    def _sick_per_dose(self, variation: DoseVariation) -> float:
        """What the infectious add one by one, over the mean dose: 1 unless people dilute it."""
        if not self.field.keys() & {"mixing", "talk"}:
            return 1.0
        presence, chain = self.presence, self.presence.chain
        own, added = self.group, 0.0
        for other, kind in enumerate(chain.kinds):
            who, crowd = presence.shares[kind.group], chain.groups[kind.group]
            sick = who.infectious * crowd.party * presence.flows[other].present
            if kind.group == own:
                sick = sick * who.kinship * presence.strangers(own, own)
            each = variation.per_person(self.kind, other)[0] - variation.dilution(self.kind)
            added += self._in_all(sick * each)
        total = self.dose
        return float(ratio(total - self.doses.get("mixing", 0.0) + added, total, 1.0))

    def _sharpened(self, by_room: np.ndarray, doses: np.ndarray) -> np.ndarray:
        """Few visits pass a seldom used room, so they give only its infections per dose."""
        usual, guide = ratio(by_room.sum(), doses.sum()), doses.sum() / 500
        sharp = self.window_doses * ratio(by_room + guide * usual, doses + guide).clip(0)
        return sharp * by_room.sum() / sharp.sum() if sharp.sum() > 0 else by_room


class _Spells:
    """The visits' spells in rooms and doors, with their mean doses in all and in the window."""

    def __init__(self, person: Person, tagged: SampledVisits) -> None:
        visits: Visits = tagged.visits
        self.person, self.count = person, tagged.real.size
        rooms, start, end, clock = person.present.shape[1], visits.start, visits.end, person.clock
        self.visit = np.repeat(np.arange(self.count), np.diff(visits.first))
        self.room = np.append(np.arange(rooms), person.hazards.room_of_lane)[visits.place]
        shift = (visits.arrives - tagged.real)[self.visit]
        opens, closes = ((time + shift).clip(start, end) for time in (clock.warmup, clock.duration))
        self.times = np.column_stack([start, opens, closes, end])
        self.ages = np.array([opens, closes]) - visits.arrives[self.visit]
        self.stays = visits.leaves - visits.arrives
        at_start, at_opening, at_closing, at_end = self._cumulative(self.times.T)
        in_doors, real = self._in_doors(visits.place - rooms, start), start - shift + 1e-9
        in_window = (clock.warmup <= real) & (real < clock.duration)
        self.doses = at_end - at_start + in_doors
        self.window_doses = at_closing - at_opening + in_doors * in_window
        totals = self.by_visit(self.doses)
        earlier = np.cumsum(self.doses) - self.doses - (np.cumsum(totals) - totals)[self.visit]
        before = earlier + at_opening - at_start
        self.taken = np.array([before, before + self.window_doses])

    def by_visit(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.visit, values, self.count)

    def by_room(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.room, values, self.person.present.shape[1])

    def infections(self, from_others: np.ndarray, from_mates: np.ndarray) -> np.ndarray:
        """The chance of infection in the window's part of each spell.

        `from_others` is by visit, and `from_mates` is what has been taken by each of `times`.
        """
        totals = self.by_visit(self.doses)
        per_dose = ratio(from_others, totals)[self.visit]
        per_minute = ratio(from_others * (totals <= 0), self.stays)[self.visit]
        taken = per_dose * self.taken.clip(0) + per_minute * self.ages + from_mates[:, 1:3].T
        before, after = np.exp(-taken)
        return before - after

    def _in_doors(self, lanes: np.ndarray, times: np.ndarray) -> np.ndarray:
        """A spell in a room has a negative lane."""
        person = self.person
        if "doorway" not in person.field:
            return np.zeros(lanes.size)
        cells = np.minimum(np.rint(times / person.grid.width).astype(int), person.grid.cells - 1)
        return person.hazards.per_pass(person.kind)[cells, lanes.clip(0)] * (lanes >= 0)

    def _cumulative(self, times: np.ndarray) -> np.ndarray:
        grid, hazard = self.person.grid, self.person.hazard - self.person.field.get("doorway", 0.0)
        place = np.minimum(times / grid.width, grid.cells - 1e-9)
        cell = place.astype(int)
        to_end = np.cumsum(hazard, axis=0)[cell, self.room]
        return grid.width * (to_end - (cell + 1 - place) * hazard[cell, self.room])


def _calibrated(weights: np.ndarray, controls: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The nearest weights that give the known totals of the controls."""
    scaled = controls * ratio(weights.sum(), known)[:, None]
    gram = scaled @ scaled.T / weights.size + RIDGE * np.eye(known.size)
    missing = (known > 0) - scaled @ weights / weights.sum()
    return weights * (1 + np.linalg.solve(gram, missing) @ scaled)
