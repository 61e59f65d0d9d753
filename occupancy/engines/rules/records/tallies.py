"""The figures of each visit."""

import math

from occupancy.engines.rules.draws import whole_steps
from occupancy.engines.rules.records.histograms import bin_of, count_wait
from occupancy.engines.state.body import Body
from occupancy.engines.state.person import Person
from occupancy.engines.state.records import (
    FIRST_GROUP_WAITS,
    INFECTION_TIMES,
    OUTSIDE_WAITS,
    STAYS,
    TOTAL_WAITS,
    Records,
)
from occupancy.engines.state.time import NEVER
from occupancy.jit import rule

QUEUE_FULL, GAVE_UP, SCREENED_OUT, CLOSED = range(4)


@rule
def next_census(records: Records) -> int:
    """The last is at the end of the window."""
    left = records.census < records.census_ticks.size
    return records.census_ticks[records.census] if left else NEVER


@rule
def count_inside(records: Records, change: int, now: int) -> None:
    if now > records.inside_since:
        records.peak = max(records.peak, records.inside)
    records.inside += change
    records.inside_since = now


@rule
def count_turned_away(records: Records, group: int, people: int, cause: int) -> None:
    tally = records.groups[group]
    tally.queue_full += people * (cause == QUEUE_FULL)
    tally.gave_up += people * (cause == GAVE_UP)
    tally.screened_out += people * (cause == SCREENED_OUT)
    tally.closed += people * (cause == CLOSED)


@rule
def count_risk(records: Records, body: Body, step: int) -> None:
    tally = records.groups[body.group]
    tally.infections += body.risk
    if body.left != NEVER:
        tally.susceptible += body.susceptible
        tally.infectious += body.infectious
        tally.admitted_infections += body.risk
    if body.risk > 0:
        # The same visit, had every dose been a tenth as large, or ten times.
        dose = -math.log1p(-min(body.risk, 1 - 1e-16))
        tally.if_tenth -= math.expm1(-dose / 10)
        tally.if_tenfold -= math.expm1(-dose * 10)
    if body.infected_at != NEVER:
        # Someone infected as they arrive has still been there for the first step.
        age = whole_steps(step, body.infected_at - body.arrived + 1)
        records.histograms[INFECTION_TIMES, bin_of(records, age)] += 1


@rule
def count_visitors(records: Records, group: int, leader: Person, left: int) -> None:
    tally, visit, people = records.groups[group], leader.visit, leader.size
    stay, wait = left - visit.entered, visit.entered - visit.arrived
    tally.visitors += people
    tally.stay += people * float(stay)
    tally.wait += people * float(wait)
    tally.wait_inside += people * float(leader.wait.inside)
    tally.last_exit = max(tally.last_exit, left)
    records.histograms[STAYS, bin_of(records, stay)] += people
    total = bin_of(records, wait + leader.wait.inside)
    count_wait(records, OUTSIDE_WAITS, bin_of(records, wait), people)
    count_wait(records, TOTAL_WAITS, total, people)
    count_wait(records, FIRST_GROUP_WAITS + group, total, people)


@rule
def count_served(records: Records, person: Person) -> None:
    """They have got what they waited for in a room with servers or a capacity."""
    wait, people = person.wait, person.size * person.counted
    ticks = wait.for_room + wait.for_stop * person.at_stop
    records.rooms[person.room].served += people
    records.rooms[person.room].wait += people * float(ticks)
    count_wait(records, records.room_waits[person.room], bin_of(records, ticks), people)
