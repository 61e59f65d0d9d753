"""The evidence, topic by topic: the same on the page and in the PDF."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from occupancy.experiments.run.reasons import PARTS
from occupancy.model.metrics import (
    CAUSES,
    DOOR_METRICS,
    GROUP_METRICS,
    ROOM_METRICS,
    ROUTES,
    Metric,
)
from occupancy.model.scenario import setting_of
from occupancy.report.run import assumptions, curves, tables
from occupancy.report.run.answer import waits
from occupancy.report.run.answer.verdict import against_baseline
from occupancy.report.run.charts import Chart
from occupancy.report.run.reading import Run
from occupancy.report.run.wording import terms
from occupancy.report.shared.page import Section
from occupancy.report.shared.plots import canvas, to_svg
from occupancy.report.shared.summary import Stored, Table
from occupancy.report.shared.words import joined, quoted

# In inches: a chart, and the box of its lines. It is narrow, for phones.
CHART_SIZE = (3.7, 2.85)
PLOT_BOX = (0.5, 0.3, 3.0, 1.65)
INFECTIONS = (
    *("infections", "infections_per_hour", "risk_per_visit", "infections_per_infectious"),
    *(f"infections_by_{route}" for route in ROUTES),
    *("infections_in_queue", "exposure_minutes_per_hour"),
)
WAITS = (
    *("mean_wait_minutes", "p95_wait_minutes", "mean_queue_length", "peak_queue_length"),
    *("mean_wait_inside_minutes", "p95_total_wait_minutes", "turned_away"),
    *(f"turned_away_{cause}" for cause in CAUSES),
)
WAITING = (
    "Waits are over those who got through, so a queue that many give up can look short. A wait "
    "for a place in a full room counts for the room and for its door."
)


@dataclass(frozen=True)
class Topic:
    title: str
    paragraphs: Sequence[str]
    charts: Sequence[Chart]
    tables: Sequence[Table]
    protocols: Sequence[str]

    def section(self) -> Section:
        return Section(self.title, self.paragraphs, [*map(self._svg, self.charts)], self.tables)

    def _svg(self, chart: Chart) -> str:
        with canvas(*CHART_SIZE, layout=None) as figure:
            chart.draw(figure, PLOT_BOX, self.protocols)
            return to_svg(figure)


def topics(run: Run) -> list[Topic]:
    found = [_why(run)] if run.reasons else []
    found += [_unsure(run, run.robustness)] if run.robustness else []
    found += [_topic(run, "The main figures", (), (), [tables.headline(run)])]
    found += [_crowding(run), _infections(run), _waits(run), _air(run), _times(run)]
    found = [topic for topic in found if topic.charts or topic.tables]
    return [
        *found,
        _topic(run, "Assumptions", assumptions.LIMITS, (), assumptions.tables(run)),
        _topic(run, "To repeat this", [assumptions.how_to_repeat(run)]),
    ]


def _topic(
    run: Run,
    title: str,
    paragraphs: Sequence[str],
    charts: Iterable[Chart] = (),
    shown: Iterable[Table] = (),
) -> Topic:
    return Topic(title, paragraphs, [*charts], [each for each in shown if each.rows], run.featured)


def _by(run: Run, scope: str, metrics: dict[str, Metric], *keys: str) -> list[Table]:
    return [tables.by_name(run, scope, metrics[key]) for key in keys]


def _by_group(run: Run, *keys: str) -> list[Table]:
    several = any(len(protocol["groups"]) > 1 for protocol in run.protocols.values())
    return _by(run, "groups", GROUP_METRICS, *keys) if several else []


def _why(run: Run) -> Topic:
    told = [name for name in run.ranked if name in run.featured]
    paragraphs = [" ".join(against_baseline(run, name)) for name in told]
    if len(run.featured) < len(run.protocols):
        paragraphs.append(
            f"From here on, charts and tables show the baseline and the {len(run.featured) - 1} "
            "best of the others. The workbook and the CSV files have every protocol."
        )
    shown = [tables.parts(run), Table("What the parts mean", (), [*PARTS.values()], prose=True)]
    shown += [tables.rooms_of_difference(run), tables.break_even(run)]
    return _topic(run, "Why", paragraphs, (), shown)


def _unsure(run: Run, robustness: Stored) -> Topic:
    paragraphs = [
        "Every option was run again over the ranges of the inputs that nobody knows. An input's "
        "weight is its share in how much the gap between the two options with the fewest "
        "infections varies. Costs are taken as they are at the stated values."
    ]
    paragraphs += [
        f"The range of {terms.path_words(each['path'])} does not move "
        f"{terms.some(each['fixed_in'], 'option')}, where the option's own value stands."
        for each in robustness["inputs"]
        if each["fixed_in"]
    ]
    shown = [tables.over_ranges(run, robustness), tables.unsure_inputs(robustness)]
    return _topic(run, "What is unsure", paragraphs, (), shown)


def _crowding(run: Run) -> Topic:
    theory, reasons = curves.theory_curves(run)
    text = "Means over the runs, for the building and its fullest rooms."
    if theory:
        text += " Dashes are the theory of the same scenario, which needs no simulation."
    if run.clock.warmup:
        text += " The warm-up is shaded."
    for reason in dict.fromkeys(reasons.values()):
        names = [quoted(name) for name in reasons if reasons[name] == reason]
        text += f" There is no theory curve for {joined(names)}. {reason}"
    shown = _by(run, "rooms", ROOM_METRICS, "peak_occupancy")
    shown += _by(run, "doors", DOOR_METRICS, "encounters_per_hour")
    return _topic(run, "Crowding", [text], curves.crowding(run, theory), shown)


def _infections(run: Run) -> Topic:
    shown = [tables.metrics(run, "In all, and by route", INFECTIONS)]
    shown += _by(run, "rooms", ROOM_METRICS, "infections")
    shown += _by_group(run, "infections", "risk_per_visit")
    return _topic(run, "Infections", (), (), shown)


def _waits(run: Run) -> Topic:
    where = tables.places_of_waits(run, "mean_wait_minutes", "Where people wait: the mean (min)")
    shown = [where, tables.places_of_waits(run, "p95_wait_minutes", "1 in 20 waits over (min)")]
    shown += _by(run, "rooms", ROOM_METRICS, "gave_up")
    shown += [tables.metrics(run, "Waits, queues and people turned away", WAITS)]
    shown += _by(run, "rooms", ROOM_METRICS, "utilisation", "mean_queue_length")
    shown += _by_group(run, "turned_away", *["mean_total_wait_minutes"] * bool(where.rows))
    return _topic(run, "Waits and queues", [WAITING] * bool(where.rows), curves.queues(run), shown)


def _air(run: Run) -> Topic:
    threshold = setting_of(run.scenario).co2.threshold
    text = f"The rooms with the most CO₂. The dotted line is the threshold, {threshold:,.0f} ppm."
    shown = _by(run, "rooms", ROOM_METRICS, "peak_co2_ppm", "minutes_above_co2")
    return _topic(run, "Air", [text], curves.carbon_dioxide(run), shown)


def _times(run: Run) -> Topic:
    text = "The share of people whose time is at most that shown."
    charts = list(curves.laws(run))
    if len(charts) > 1:
        text += " Times to infection rest on those infected in the runs, who may be few."
    shown = _by_group(run, "mean_stay_minutes")
    if waits.is_emptied(run):
        text += f" {waits.NO_FIRE_CHECK}"
        shown += [tables.metrics(run, "The time to empty", ["last_exit_minutes"])]
        shown += _by_group(run, "last_exit_minutes")
    return _topic(run, "Time inside", [text], charts, shown)
