"""Which step each stage takes."""

from occupancy.engines.state import stages
from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.person import Person
from occupancy.engines.state.time import PHASES
from occupancy.engines.state.world import World
from occupancy.engines.steps import clock, doors, leaving, outside, passing, stays
from occupancy.jit import rare, rule


@rule
def begin_act(agenda: Agenda, slot: int, due: int) -> None:
    agenda.actor, agenda.due, agenda.now = slot, due, due // PHASES


@rule
def act(world: World, actor: Person) -> None:
    """Take all the steps that are due. Those of a plain move are spelt out, which is quicker."""
    stage = int(actor.stage)
    if stage == stages.CHOOSE_DOOR:
        stage = doors.choose_door(world, actor)
    if world.movement.queues and stage != stages.PASS_DOOR:
        if stage == stages.APPROACH_DOOR:
            stage = doors.approach_door(world, actor)
        if stage == stages.CLAIM_PLACE:
            stage = doors.claim_place(world, actor)
        if stage == stages.TAKE_TURN:
            stage = doors.take_turn(world, actor)
    if stage != stages.PASS_DOOR and stage != stages.LATER:
        stage = _take_other_steps(world, actor, stage)
    if stage == stages.PASS_DOOR:
        stage = passing.pass_door(world, actor)
    if stage == stages.STAY:
        stays.stay(world, actor)
    elif stage == stages.LEAVE:
        leaving.leave(world, actor)


@rare
def _take_other_steps(world: World, actor: Person, stage: int) -> int:
    while stage != stages.PASS_DOOR and stage != stages.STAY and stage != stages.LATER:
        stage = _take_other_step(world, actor, stage)
    return stage


@rule
def take_step(world: World, actor: Person, stage: int) -> int:
    """Returns the stage that follows at once, or LATER."""
    if stage == stages.PASS_DOOR:
        return passing.pass_door(world, actor)
    if stage == stages.STAY:
        return stays.stay(world, actor)
    return _take_other_step(world, actor, stage)


@rule
def _take_other_step(world: World, actor: Person, stage: int) -> int:
    if stage == stages.CHOOSE_DOOR:
        return doors.choose_door(world, actor)
    if stage == stages.APPROACH_DOOR:
        return doors.approach_door(world, actor)
    if stage == stages.CLAIM_PLACE:
        return doors.claim_place(world, actor) if world.movement.queues else stages.PASS_DOOR
    if stage == stages.END_STOP:
        return stays.end_stop(world, actor)
    if stage == stages.TAKE_TURN and world.movement.queues:
        return doors.take_turn(world, actor)
    if stage == stages.SKIP_STOP and world.movement.queues:
        return stays.skip_stop(world, actor)
    if stage == stages.CHOOSE_ROOM and world.movement.choosy:
        return doors.choose_room(world, actor)
    if stage == stages.WAIT_FOR_DOOR:
        return doors.wait_for_door(world, actor)
    if stage == stages.ARRIVE:
        return outside.arrive(world, actor)
    if stage == stages.HEAR_RESULT and world.movement.queues:
        return outside.hear_result(world, actor)
    if stage == stages.CHOOSE_ENTRANCE:
        return outside.choose_entrance(world, actor)
    if stage == stages.GIVE_UP:
        return outside.give_up(world, actor)
    if stage == stages.LEAVE:
        return leaving.leave(world, actor)
    if stage == stages.BRING_ARRIVAL:
        return outside.bring_arrival(world, actor)
    return clock.keep_time(world, actor)
