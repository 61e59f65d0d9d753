"""The compiled functions that SimPy's processes and the hooks call."""

from occupancy.engines.rules.movement.routes import current_row
from occupancy.engines.state.stages import LATER
from occupancy.engines.state.world import World
from occupancy.engines.steps.acting import begin_act, take_step
from occupancy.jit import brief_kernel

# In place of the time at which the next stage is due.
AT_ONCE, AFTER_NEWS = -1, -2
ACTS_BETWEEN_PAUSES = 2**16


@brief_kernel
def step(world: World, slot: int, stage: int, time: int) -> tuple[int, int]:
    """Take one step. Returns the actor's next stage, and when it is due."""
    agenda = world.agenda
    actor = agenda.people[slot]
    begin_act(agenda, slot, time)
    following = take_step(world, actor, stage)
    if following != LATER:
        return following, AT_ONCE
    agenda.acts += 1
    if agenda.acts % ACTS_BETWEEN_PAUSES == 0:
        agenda.paused = True
    news = agenda.awake > 0 or agenda.paused or agenda.watched
    return actor.stage, AFTER_NEWS if news else actor.due


@brief_kernel
def row_of_choices(world: World, slot: int) -> int:
    return current_row(world.movement, world.agenda.people[slot])
