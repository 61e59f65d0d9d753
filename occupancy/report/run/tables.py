"""The tables of a run's report."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from occupancy.experiments.run.reasons import PARTS
from occupancy.model.metrics import METRICS, Metric
from occupancy.report.run.answer import doubts, waits
from occupancy.report.run.answer.waits import NOTICED_WAIT
from occupancy.report.run.reading import Run, mean_of
from occupancy.report.run.wording import terms
from occupancy.report.shared.summary import Stored, Table
from occupancy.report.shared.words import percent, plus_minus, quoted, rounded, signed

HEADLINE = (
    "infections",
    "visitors",
    "turned_away",
    "mean_stay_minutes",
    "mean_wait_minutes",
    "peak_occupancy",
    "door_encounters_per_hour",
)
# A page has room for so many protocols side by side; more get a row each, and fewer figures.
MOST_COLUMNS = 4
MOST_ROWS = 10
# A row with less than this share of the largest is left to the workbook.
TRIFLE = 1e-3
# In per cent, and in minutes.
FINEST = 0.01
# With fewer, the skew of the runs can bring the cover of an interval down to about 92%.
FEW_RUNS = 40


def headline(run: Run) -> Table:
    title = "Means" + ", ± their 95% margins" * (run.replications > 1)
    title += " (a little narrow with so few runs)" * (1 < run.replications < FEW_RUNS)
    keys = [key for key in HEADLINE if run.has(key) or key == "visitors"]
    if all(run.mean(name, "mean_wait_minutes") < NOTICED_WAIT for name in run.protocols):
        keys = [key for key in keys if key != "mean_wait_minutes"]
    keys += ["last_exit_minutes"] * waits.is_emptied(run)
    wide = len(run.protocols) > MOST_COLUMNS
    names = [run.baseline, *run.ranked] if wide else list(run.protocols)
    if wide:
        keys = [key for key in keys if key != "visitors" or len(keys) < 3][:4]
    rows = [_metric_row(run, key, names) for key in keys]
    if run.others and run.mean(run.baseline, "infections"):
        changes = (run.change(name, "infections") for name in names)
        rows.insert(1, ["Change (%)", *map(_change, changes)])
    table = Table(title, ["", *names], rows)
    return _turned(table) if wide else table


def _change(figure: Stored | None, scale: float = 100.0) -> str:
    return plus_minus(figure, scale, sign=True, finest=FINEST * (scale > 1))


def _metric_row(run: Run, key: str, names: Iterable[str]) -> list[str]:
    least = _least_seen(run, key)
    cells = (
        "0"
        if (figure := run.figure(name, key)) and abs(figure["mean"]) < least
        else plus_minus(figure, finest=FINEST * (METRICS[key].unit == "min"))
        for name in names
    )
    return [METRICS[key].heading, *cells]


def _least_seen(run: Run, key: str) -> float:
    """Less than this is noise, or of no interest."""
    if key.startswith(("infections_by", "infections_in")):
        return FINEST / 100 * min(run.mean(name, "infections") for name in run.featured)
    return FINEST / 2 * (METRICS[key].unit == "min" or "queue_length" in key)


def _turned(table: Table) -> Table:
    header, *rows = zip(table.header, *table.rows, strict=True)
    return Table(table.title, header, rows)


def _difference_unit(run: Run) -> tuple[float, str]:
    if run.mean(run.baseline, "infections"):
        return 100.0, f"in % of the infections under {quoted(run.baseline)}"
    return 1.0, "in infections"


def parts(run: Run) -> Table:
    names = [name for name in run.featured if name in run.reasons]
    scale, unit = _difference_unit(run)
    rows = [
        [label, *(_change(figure, scale) for figure in figures)]
        for key, (label, _) in PARTS.items()
        if _any_shows(figures := [run.split(name, "parts")[key] for name in names], scale)
    ]
    return Table(f"The parts of each difference, {unit}", ["", *names], rows)


def _any_shows(figures: Iterable[Stored], scale: float) -> bool:
    """Whether any is more than would be printed as zero."""
    return any(abs(figure["mean"]) * scale > FINEST * (scale > 1) for figure in figures)


def rooms_of_difference(run: Run) -> Table:
    names, (scale, unit) = run.featured[1:], _difference_unit(run)
    figures = {name: run.split(name, "rooms") for name in names}
    title = f"Where the differences arise, {unit}"
    return _largest(title, figures, run.labels, lambda figure: _change(figure, scale))


def break_even(run: Run) -> Table:
    rows = []
    for name in run.featured[1:]:
        if point := run.reasons[name]["doorway_break_even"]:
            key, what = ("factor", "near.factor") if "factor" in point else ("dose", "dose")
            cells = [plus_minus(point[key]), rounded(point[f"assumed_{key}"])]
            rows.append([name, f"{point['pays']} a {what} of", *cells])
    return Table("The break-even of meetings in doorways", ["", "Pays", "Value", "Assumed"], rows)


def over_ranges(run: Run, robustness: Stored) -> Table:
    rows = []
    for name in run.featured:
        own = robustness["protocols"][name]
        ends = [own["relative_difference"][end] for end in ("low", "high")]
        span = " to ".join(dict.fromkeys(signed(percent(round(e, 3)), round(e, 3)) for e in ends))
        shares = (f"{own[key]:.0%}" for key in ("recommended_share", "best_share"))
        rows.append([name, *shares, "–" if name == run.baseline else span])
    header = ["", "The choice in", "Fewest infections in", "Change in 9 of 10 cases"]
    return Table("Each option, over the ranges", header, rows)


def unsure_inputs(robustness: Stored) -> Table:
    rows = [
        [
            terms.sentence(words) if (words := terms.path_words(e["path"])) != e["path"] else words,
            doubts.ends(e),
            "–" if e["stated"] is None else doubts.with_unit(e["stated"], e),
            f"{e['share']:.0%}",
            ", ".join(doubts.with_unit(turn["at"], e, True) for turn in e["turns"]) or "nowhere",
        ]
        for e in robustness["inputs"]
    ]
    header = ["", "Range", "Stated", "Weight", "The choice changes at"]
    return Table("Each input, with the others as stated", header, rows)


def metrics(run: Run, title: str, keys: Iterable[str]) -> Table:
    """Those that are next to zero under every protocol are left out."""
    seen = (k for k in keys if any(run.mean(n, k) > _least_seen(run, k) for n in run.featured))
    rows = [_metric_row(run, key, run.featured) for key in seen]
    return Table(title, ["", *run.featured], rows)


def places_of_waits(run: Run, key: str, title: str) -> Table:
    """Only places where the mean wait is noticed under some protocol."""
    found = {name: waits.places(run, name) for name in run.featured}
    noticed = {each.words for own in found.values() for each in own if each.wait >= NOTICED_WAIT}
    figures = {
        name: {terms.sentence(e.words): e.figures.get(key) for e in own if e.words in noticed}
        for name, own in found.items()
    }
    return _largest(title, figures, {}, partial(plus_minus, finest=FINEST))


def by_name(run: Run, scope: str, metric: Metric) -> Table:
    """One figure for the rooms, the doors or the groups."""
    figures = {
        protocol: {
            name: entry.get(metric.key) for name, entry in run.protocols[protocol][scope].items()
        }
        for protocol in run.featured
    }
    labels = run.labels if scope == "rooms" else {}
    cell = partial(plus_minus, finest=FINEST * (metric.unit == "min"))
    return _largest(f"{metric.heading}, by {scope[:-1]}", figures, labels, cell)


def _largest(
    title: str,
    figures: Mapping[str, Stored],
    labels: Mapping[str, str],
    cell: Callable[[Stored | None], str],
) -> Table:
    """`figures` are by protocol, then by name."""
    sizes: dict[str, float] = {}
    for column in figures.values():
        for name, figure in column.items():
            sizes[name] = max(sizes.get(name, 0.0), abs(mean_of(figure)))
    names = sorted(filter(sizes.get, sizes), key=lambda name: -sizes[name])
    shown = [name for name in names[:MOST_ROWS] if sizes[name] >= TRIFLE * sizes[names[0]]]
    if len(shown) < len(names):
        title += f" (the largest {len(shown)} of {len(names):,})"
    rows = [
        [labels.get(name, name), *(cell(column.get(name)) for column in figures.values())]
        for name in shown
    ]
    return Table(title, ["", *figures], rows)
