"""Who is infectious: at first and, in an outbreak, later on."""

from occupancy.chain.chain import NONE
from occupancy.engines.rules import draws
from occupancy.engines.rules.contagion.sampling import is_case
from occupancy.engines.rules.draws import Key, draw, draw_ticks, hashed, once, traits_of
from occupancy.engines.state.arrivals import Group
from occupancy.engines.state.body import Body
from occupancy.engines.state.contagion import Contagion
from occupancy.engines.state.health import Course, GroupHealth
from occupancy.engines.state.laws import Laws
from occupancy.engines.state.person import Identity
from occupancy.engines.state.time import NEVER, TICKS_PER_MINUTE
from occupancy.jit import rare, rule
from occupancy.jit.records import Table

# No risk reaches this threshold, so nobody is infected twice.
SPENT = 2.0


@rare
def draw_roster(
    contagion: Contagion, laws: Laws, group: Group, health: GroupHealth, run_key: Key
) -> None:
    """Draw each of a head count, for a whole replication."""
    cases_left, outbreak = health.cases, contagion.outbreak
    for ordinal in range(group.roster_size):
        course, traits = (
            contagion.roster[group.roster + ordinal],
            traits_of(run_key, group, ordinal),
        )
        # Selection sampling picks exactly so many, each set of them being equally likely.
        others = group.roster_size - ordinal
        share = health.infectious if health.cases == NONE else cases_left / others
        first_case = is_case(health, traits, ordinal, share)
        health.found += first_case
        cases_left -= first_case
        course.immune = not first_case and once(traits, draws.IMMUNITY) < health.immune
        course.risk, course.latent, course.illness = 0.0, 0, NEVER - 1
        course.home_after = NEVER
        if outbreak.on:
            course.latent = draw_ticks(laws, outbreak.latent, hashed(traits, draws.LATENT, 0, 0))
            course.illness = draw_ticks(laws, outbreak.illness, hashed(traits, draws.ILLNESS, 0, 0))
            if once(traits, draws.SYMPTOMS) < outbreak.symptomatic * health.stay_home:
                bits = hashed(traits, draws.SYMPTOMS, 1, 0)
                course.home_after = draw_ticks(laws, outbreak.symptoms_after, bits)
        course.infected_at = course.onset = 0 if first_case else NEVER
        course.recovery = course.illness if first_case else NEVER


@rule
def draw_health(contagion: Contagion, laws: Laws, body: Body, identity: Identity, now: int) -> None:
    health = contagion.groups[identity.group]
    body.infectious = is_ill(identity, health, contagion.roster, contagion.outbreak.opening + now)
    if identity.roster == NONE:
        health.found += body.infectious
        spared = body.infectious or once(identity.traits, draws.IMMUNITY) < health.immune
    else:
        course = contagion.roster[identity.roster]
        spared = course.immune or course.infected_at != NEVER
    body.susceptible, body.risk, body.quanta = not spared, 0.0, 0.0
    body.infected_at, body.in_doorway = NEVER, False
    body.intake = 0.0 if spared else contagion.breaths[body.kind].intake
    body.threshold = once(identity.key, draws.THRESHOLD)
    if contagion.by_air and (body.infectious or contagion.outbreak.on):
        emitted = draw(laws, health.quanta, hashed(identity.traits, draws.QUANTA, 0, 0))
        body.quanta = (health.mean_quanta if health.halved else emitted) / TICKS_PER_MINUTE
    if identity.screened and once(identity.key, draws.TEST_RESULT) < contagion.unseen_below:
        body.infectious = False


@rule
def is_ill(identity: Identity, health: GroupHealth, roster: Table[Course], moment: int) -> bool:
    """Whether someone is infectious as they arrive. The moment is in ticks from day 0."""
    if identity.roster == NONE:
        return is_case(health, identity.traits, identity.ordinal, health.infectious)
    return is_infectious(roster[identity.roster], moment)


@rule
def is_infectious(course: Course, moment: int) -> bool:
    return course.onset <= moment < course.recovery


@rare
def infect(contagion: Contagion, body: Body, tick: int) -> None:
    outbreak = contagion.outbreak
    body.infected_at, body.threshold = tick, SPENT
    if outbreak.on and body.roster != NONE:
        course = contagion.roster[body.roster]
        course.infected_at = outbreak.opening + tick
        course.onset = course.infected_at + course.latent if outbreak.spreading else NEVER
        course.recovery = course.onset + course.illness


@rare
def next_change_of_health(contagion: Contagion, now: int) -> int:
    soonest, opening = now + contagion.outbreak.check_every, contagion.outbreak.opening
    for index in range(contagion.roster.size):
        course = contagion.roster[index]
        if course.onset - opening > now:
            soonest = min(soonest, course.onset - opening)
        elif course.recovery - opening > now:
            soonest = min(soonest, course.recovery - opening)
    return soonest
