"""Every figure's key, label, unit and meaning. Tables, reports and the manual all read these."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Metric:
    key: str
    label: str
    unit: str
    meaning: str

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def _table(*rows: tuple[str, str, str, str]) -> dict[str, Metric]:
    return {row[0]: Metric(*row) for row in rows}


ROUTES = ("mixing", "contact", "air", "doorway", "near")
CAUSES = {
    "queue_full": "found the queue full",
    "gave_up": "gave up waiting",
    "screened_out": "were screened out",
    "closed": "found the building closed",
}
STATES = {
    "healthy": "neither infectious nor infected during this visit",
    "contagious": "infectious on arrival",
    "exposed": "infected during this visit",
}

# fmt: off
METRICS = _table(
    ("infections", "Infections", "",
     "Expected new infections among those who arrived in the window, the queue included."),
    ("infections_per_hour", "Infections", "per hour",
     "Expected new infections that happen in the window."),
    ("risk_per_visit", "Risk per visit", "",
     "Infections per susceptible visitor admitted."),
    ("infections_per_infectious", "Infections per infectious visitor", "",
     "Infections per infectious visitor admitted."),
    *((f"infections_by_{route}", f"Infections by {route}", "",
       f"The part of `infections` that the {route} route causes.") for route in ROUTES),
    ("infections_in_queue", "Infections in the queue", "",
     "The part of `infections` that happens outside."),
    ("visitors", "Visitors", "", "People admitted."),
    ("susceptible_visitors", "Susceptible visitors", "", "Those admitted who could be infected."),
    ("infectious_visitors", "Infectious visitors", "", "Those admitted who were infectious."),
    ("turned_away", "Turned away", "", "People refused, screened out, or who gave up."),
    *((f"turned_away_{cause}", f"Turned away: {cause.replace('_', ' ')}", "",
       f"People who {words}.") for cause, words in CAUSES.items()),
    ("mean_occupancy", "Mean occupancy", "", "People inside, not counting the outside queue."),
    *((f"mean_{state}", f"Mean {state}", "", f"People inside who are {words}.")
      for state, words in STATES.items()),
    ("outflow_per_hour", "Outflow", "per hour", "People who leave."),
    *((f"{state}_outflow_per_hour", f"{state.title()} outflow", "per hour",
       f"People who leave and are {words}.") for state, words in STATES.items()),
    ("peak_occupancy", "Peak occupancy", "", "The mean of each run's most people inside."),
    ("mean_stay_minutes", "Mean stay", "min", "From entry to exit."),
    ("mean_wait_minutes", "Mean wait", "min", "Before entry, over those admitted."),
    ("p95_wait_minutes", "95th percentile of the wait", "min",
     "The mean of each run's 95th percentile."),
    ("mean_wait_inside_minutes", "Mean wait inside", "min",
     "The part of the stay spent waiting for servers, full rooms and doors."),
    ("mean_total_wait_minutes", "Mean wait in all", "min", "Outside and inside together."),
    ("p95_total_wait_minutes", "95th percentile of the wait in all", "min",
     "The mean of each run's 95th percentile."),
    ("last_exit_minutes", "Last exit", "min",
     "From the opening until the last visitor has left. It is no check of fire or escape rules."),
    ("mean_queue_length", "Mean queue outside", "", "People who have arrived and not entered."),
    ("peak_queue_length", "Peak queue outside", "", "The mean of each run's longest queue."),
    ("exposure_minutes_per_hour", "Exposure", "pair-min per hour",
     "Minutes that susceptible–infectious pairs share a room."),
    ("door_encounters_per_hour", "Doorway meetings", "per hour",
     "Pairs of people who meet head-on in a doorway."),
    ("moves", "Moves", "", "Room changes and exits in the whole run."),
)

ROOM_METRICS = _table(
    ("mean_occupancy", "Mean occupancy", "", "People in the room."),
    *((f"mean_{state}", f"Mean {state}", "", f"The room's part of `mean_{state}`.")
      for state in STATES),
    ("mean_density", "Mean density", "per m²", "People for each m², where the area is known."),
    ("peak_occupancy", "Peak occupancy", "", "The mean of each run's maximum."),
    ("sd_occupancy", "Spread of occupancy", "", "Its standard deviation over time and runs."),
    ("infections", "Infections", "",
     "The room's part of `infections`. A doorway counts with the room that is entered or, "
     "on the way out, left."),
    ("infections_per_hour", "Infections", "per hour", "The room's part of `infections_per_hour`."),
    ("peak_co2_ppm", "Peak CO₂", "ppm", "Where volume and air changes are known."),
    ("minutes_above_co2", "Time above the CO₂ threshold", "min", "Within the window."),
    ("utilisation", "Server utilisation", "", "The share of the open servers that is busy."),
    ("mean_queue_length", "Mean queue for servers", "", "People who wait for a server."),
    ("mean_wait_minutes", "Mean wait", "min",
     "For a place in the room and for its servers, over those served."),
    ("p95_wait_minutes", "95th percentile of the wait", "min",
     "The mean of each run's 95th percentile."),
    ("gave_up", "Gave up", "", "People who left the room's queue, or did not join it."),
)

DOOR_METRICS = _table(
    ("crossings_per_hour", "Crossings", "per hour", "People who pass, in both directions."),
    ("encounters_per_hour", "Meetings", "per hour", "Pairs who meet head-on in this door."),
    ("mean_wait_minutes", "Mean wait", "min", "For a turn or for a place beyond, per crossing."),
)

GROUP_METRICS = {
    key: METRICS[key]
    for key in ("infections", "risk_per_visit", "visitors", "turned_away", "mean_stay_minutes",
                "mean_wait_minutes", "mean_total_wait_minutes", "p95_total_wait_minutes",
                "last_exit_minutes")
}
# fmt: on
