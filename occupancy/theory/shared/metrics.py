"""The figures that only theory gives, beside those that it shares with the agents."""

from occupancy.model import metrics
from occupancy.model.metrics import STATES, Metric
from occupancy.theory.shared import figures

_RATE = Metric(
    "mean_field_infections_per_hour",
    "Mean-field infections",
    "per hour",
    "Infections if every hazard were that of the mean counts. It overstates them.",
)
_COUNTS = [
    Metric(f"mean_field_{state}", f"Mean field: {state}", "", f"People inside who are {words}.")
    for state, words in STATES.items()
]
_OUTFLOWS = [
    Metric(
        f"mean_field_{state}_outflow_per_hour",
        f"Mean field: {state} outflow",
        "per hour",
        f"People who leave and are {words}.",
    )
    for state, words in STATES.items()
]
LAWS = {
    "stay_law": "Distribution of the stay",
    "infection_time_law": "Distribution of the time to infection",
}

BY_SCOPE: dict[str, dict[str, Metric]] = {
    figures.METRICS: metrics.METRICS | {m.key: m for m in (_RATE, *_COUNTS, *_OUTFLOWS)},
    figures.ROOMS: metrics.ROOM_METRICS | {m.key: m for m in (_RATE, *_COUNTS)},
    figures.DOORS: metrics.DOOR_METRICS,
    figures.GROUPS: metrics.GROUP_METRICS,
}


def heading_of(key: str) -> str:
    """The words for a figure or a law, whatever its scope."""
    found = (table[key].heading for table in BY_SCOPE.values() if key in table)
    return next(found, LAWS.get(key, key))
