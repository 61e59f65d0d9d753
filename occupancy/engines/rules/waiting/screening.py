"""Tests at the entrance."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.agenda import announce, plan_move
from occupancy.engines.rules.draws import draw_ticks, hashed, once
from occupancy.engines.rules.waiting.limit import stop_queueing
from occupancy.engines.rules.waiting.lines import call_next
from occupancy.engines.state.agenda import Agenda
from occupancy.engines.state.laws import Laws
from occupancy.engines.state.person import Person
from occupancy.engines.state.stages import HEAR_RESULT
from occupancy.engines.state.waiting import SCREENING_LINE, Screening, Waiting
from occupancy.jit import rare, rule


@rare
def try_test(waiting: Waiting, agenda: Agenda, laws: Laws, person: Person) -> bool:
    screening = waiting.screening
    if screening.testing == screening.testers:
        return False
    screening.testing += 1
    stop_queueing(waiting, person)
    takes = draw_ticks(laws, screening.takes, hashed(person.key, draws.TEST_TIME, 0, 0))
    plan_move(agenda, person, HEAR_RESULT, agenda.now + takes)
    return True


@rule
def hand_on_tester(waiting: Waiting, agenda: Agenda, laws: Laws) -> None:
    waiting.screening.testing -= 1
    following = call_next(waiting, agenda, SCREENING_LINE)
    if following != NONE:
        try_test(waiting, agenda, laws, agenda.people[following])
        announce(agenda, agenda.people[following])


@rule
def anyone_tests_positive(screening: Screening, agenda: Agenda, leader: Person) -> bool:
    member = leader.slot
    while member != NONE:
        tested = agenda.people[member]
        chance = screening.sensitivity if tested.visit.infectious else 1 - screening.specificity
        if once(tested.key, draws.TEST_RESULT) < chance:
            return True
        member = tested.next_member
    return False
