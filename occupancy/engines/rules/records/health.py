"""Who leaves in what health, and the course in time of those inside. Counted once a visit."""

from occupancy.engines.rules.draws import within_step
from occupancy.engines.state.body import Body
from occupancy.engines.state.records import (
    ANYONE_OUT,
    CONTAGIOUS_IN,
    CONTAGIOUS_OUT,
    EXPOSED_IN,
    EXPOSED_OUT,
    Records,
)
from occupancy.engines.state.time import NEVER
from occupancy.jit import rule


@rule
def count_health(records: Records, body: Body, left_in_window: bool, step: int) -> None:
    entered, left = body.entered, body.left
    if left_in_window:
        tally = records.totals[0]
        tally.outflow += 1
        tally.contagious_outflow += body.infectious
        tally.exposed_outflow += body.risk
    _count_change(records, ANYONE_OUT, left)
    if body.infectious:
        _count_change(records, CONTAGIOUS_IN, entered)
        _count_change(records, CONTAGIOUS_OUT, left)
    elif body.infected_at != NEVER:
        infected = within_step(step, body.infected_at)
        _count_change(records, EXPOSED_IN, max(infected, entered))
        _count_change(records, EXPOSED_OUT, left)


@rule
def _count_change(records: Records, which: int, tick: int) -> None:
    """Censuses are evenly spaced from 0, but for the last."""
    edges = records.census_ticks
    if tick < edges[edges.size - 1]:
        census = tick // edges[1]
        change = records.changes[census, which]
        change.people += 1
        change.time_left += edges[census + 1] - tick
