"""Who is ill: each group's share, each course of an illness, and an outbreak."""

from occupancy.jit.records import f8, flag, i4, i8, record

# How cases are drawn: as on a real day, or for a probe of `engines/rare_cases.py`.
REAL, FORCED, FORCED_FAINT, HALF_ILL = range(4)


@record
class GroupHealth:
    infectious: f8  # share, in this replication
    immune: f8  # share of the others
    shares: i4  # law from which `infectious` is drawn
    cases: i4  # exactly so many of its head count are infectious; or NONE
    quanta: i4  # law, per minute
    stay_home: f8  # share of those with symptoms
    mean_quanta: f8  # per minute
    found: i8  # cases so far in this run
    population: i8  # in a probe: people that the run will bring
    forced: i8  # in a probe: the one of them who must be a case, or NONE
    halved: flag  # in a probe: half of them stand in for the cases


@record
class Course:
    """The illness of one of a fixed head count, who is the same from day to day."""

    infected_at: i8  # ticks from day 0, or NEVER
    onset: i8  # likewise: turns infectious
    recovery: i8  # likewise
    latent: i8  # ticks from infection to onset
    illness: i8  # ticks from onset to recovery
    home_after: i8  # ticks from onset until symptoms keep them at home, or NEVER
    risk: f8  # summed over their visits
    immune: flag


@record
class Outbreak:
    on: flag
    spreading: flag  # those infected turn infectious
    opening: i8  # ticks from day 0 to the opening of this day
    latent: i8  # law
    illness: i8  # law
    symptomatic: f8  # share of cases
    symptoms_after: i8  # law, from onset
    check_every: i8  # ticks; nobody who is infected turns infectious sooner
