"""The verdict, in plain words."""

import math
from collections.abc import Iterator

from occupancy.experiments.shared.verdict import BETTER, SAME, TRIFLING, UNCLEAR, WORSE
from occupancy.model.scenario import MAX_REPLICATIONS
from occupancy.report.run.answer import doubts, effects, waits, why
from occupancy.report.run.reading import Run, is_clear
from occupancy.report.run.wording import terms
from occupancy.report.shared.words import (
    counted,
    duration,
    joined,
    known_percent,
    percent,
    quoted,
    rounded,
)

# A true difference of this many standard errors shows at 95% four times in five.
TELLING = 2.8
# An option told in more letters than this is left to the table.
LONGEST_LEAD = 90
ABSOLUTE_RISK = "That number is far less sure than a comparison between options."
UNCOUNTED = "Costs leave out money and comfort."


def sentences(run: Run) -> list[str]:
    """The first is the answer."""
    if not run.has("visitors") and not run.has("infections"):
        return ["Nobody comes in, so nobody is infected."]
    queues = [*waits.time_to_empty(run), *waits.where(run, run.recommended)]
    if not run.has("infections"):
        # A scenario without contagion is asked about its queues.
        found, queues = [*queues, _why_none(run), *_baseline(run)], []
    elif not run.others:
        found = [_infections(run), ABSOLUTE_RISK, *why.sources(run), *_baseline(run)]
        found.append("Add protocols to the scenario to compare them.")
    elif run.replications == 1:
        found = ["One run cannot tell which option is best."]
    else:
        found = [*(_keep(run) if run.recommended == run.baseline else _choose(run))]
        undecided = [*_undecided(run)]
        found += [*(undecided or doubts.how_often(run)), *_too_dear(run), *_backfires(run)]
    found += queues
    if run.replications == 1:
        found.append("With no intervals, any figure may be chance: ask for more replications.")
    return found


def scale(run: Run) -> Iterator[str]:
    if run.others and run.has("infections"):
        yield f"{_infections(run)} {ABSOLUTE_RISK} {UNCOUNTED}"


def against_baseline(run: Run, name: str) -> Iterator[str]:
    """One protocol's finding, with its reasons."""
    this, baseline = quoted(name), quoted(run.baseline)
    finding = run.verdict["protocols"][name]["finding"]
    if finding == SAME:
        yield f"{this} makes no practical difference: it is within 1% of {baseline}."
    elif finding == UNCLEAR:
        yield f"{counted(run.replications, 'run')} cannot tell {this} from {baseline}."
    else:
        yield f"{this} gives {_size(run, name)} infections than {baseline}."
        yield from why.explanation(run, name)
    yield from why.break_even(run, name)


def _having(run: Run, finding: str, too_dear: bool = False) -> list[str]:
    """From the fewest infections."""
    judged = run.verdict["protocols"]
    return [
        name
        for name in run.ranked
        if judged[name]["finding"] == finding and bool(judged[name]["costs"]) == too_dear
    ]


def _size(run: Run, name: str) -> str:
    change = run.change(name, "infections")
    way = "more" if run.mean(name, "infections") > run.mean(run.baseline, "infections") else "fewer"
    return f"about {known_percent(change)} {way}" if change else way


def _choose(run: Run) -> Iterator[str]:
    name, words = run.recommended, run.words(run.recommended)
    yield f"Choose {quoted(name)}{f': {words}' * (len(words) <= LONGEST_LEAD)}."
    costs = joined(effects.costs(run, name))
    price = f"at a cost: {costs}" if costs else "and adds no waiting"
    yield f"It gives {_size(run, name)} infections than {quoted(run.baseline)}, {price}."
    for second in [other for other in _having(run, BETTER) if other != name][:1]:
        own, next_best = (run.change(each, "infections") for each in (name, second))
        if run.ranking["order"][:2] == [name, second]:
            if not is_clear(run.ranking["lead"]):
                yield f"The runs cannot tell it from {quoted(second)}."
        elif own and next_best and own["high"] >= next_best["low"]:
            yield f"{quoted(second)} is close behind."


def _keep(run: Run) -> Iterator[str]:
    baseline = quoted(run.baseline)
    if _open_questions(run):
        yield f"Keep {baseline} for now."
        return
    yield f"Keep {baseline}."
    findings = {each["finding"] for each in run.verdict["protocols"].values()}
    if findings == {SAME}:
        yield "No option makes a practical difference to infections."
    elif findings == {WORSE} and len(run.others) == 1:
        yield f"{quoted(run.others[0])} gives {_size(run, run.others[0])} infections."
    else:
        dear = _having(run, BETTER, True) or _having(run, UNCLEAR, True)
        yield f"No option lowers infections enough to matter{' at an accepted cost' * bool(dear)}."


def _too_dear(run: Run) -> Iterator[str]:
    for name in _having(run, BETTER, too_dear=True)[:1]:
        if run.mean(name, "infections") < run.mean(run.recommended, "infections"):
            costs = joined(effects.too_much(run, name) or effects.costs(run, name))
            yield f"{quoted(name)} gives {_size(run, name)}, but costs too much: {costs}."


def _backfires(run: Run) -> Iterator[str]:
    """A measure that does harm is a surprise, so its reason is given at once."""
    worse = [n for n in run.ranked if run.verdict["protocols"][n]["finding"] == WORSE]
    for name in worse[-1:]:
        if causes := why.causes(run, name):
            yield f"{quoted(name)} does harm, through {causes}."
            if causes.startswith(why.CAUSES["queue"][1]) and run.setting(name).contagion.near:
                apart = f"{run.setting(name).queue.spacing:g} m apart"
                yield f"That rests on a rough model of breath between people who queue {apart}."


def _open_questions(run: Run) -> list[str]:
    """Protocols that the runs cannot place, and that could beat the recommendation."""
    chosen = run.change(run.recommended, "infections")
    bar = min(chosen["mean"] if chosen else 0, -TRIFLING)
    changes = {name: run.change(name, "infections") for name in _having(run, UNCLEAR)}
    return [name for name, change in changes.items() if change and change["low"] < bar]


def _undecided(run: Run) -> Iterator[str]:
    for name in _open_questions(run)[:1]:
        change = run.document["relative_differences"][name]["infections"]
        # Enough runs either show the difference, or show that it is too small to matter.
        gap = max(abs(change["mean"]), TRIFLING - abs(change["mean"]))
        # With very few runs the spread itself is unsure, and the formula asks for too few.
        times = (TELLING * change["se"] / gap) ** 2
        needed = max(math.ceil(times * run.replications), 2 * run.replications, 10)
        more = f"about {rounded(needed)} would" if needed <= MAX_REPLICATIONS else "nor may more"
        yield (
            f"{counted(run.replications, 'run')} cannot tell whether {quoted(name)} helps; if the "
            f"difference is as it looks, {more}."
        )


def _infections(run: Run) -> str:
    mean = run.mean(run.baseline, "infections")
    under = f"Under {quoted(run.baseline)}, expect" if run.others else "Expect"
    if mean <= 0:
        return f"{under} no infections."
    visitors = run.mean(run.baseline, "visitors")
    size = f"about {rounded(mean)}" if mean >= 1e-4 else "under 0.0001"
    text = f"{under} {size} infection{'s' * (size != 'about 1')} among "
    people = round(visitors if visitors < 100 else float(f"{visitors:.2g}"))
    is_exact = not (run.figure(run.baseline, "visitors") or {}).get("se") and run.replications > 1
    text += counted(round(visitors) if is_exact else people, "person", "people")
    text += f" over {duration(run.clock.duration - run.clock.warmup)}{_if_infectious(run)}"
    if (risk := run.mean(run.baseline, "risk_per_visit")) > 1e-7:
        chance = percent(risk) if risk > 0.1 else f"1 in {rounded(1 / risk)}"
        text += f": a risk of {chance} for each who could catch it"
    return f"{text}."


def _if_infectious(run: Run) -> str:
    """The share, where every group has the same."""
    groups = run.setting(run.baseline).groups.values()
    shares = {terms.infectious(group) for group in groups}
    is_one = len(shares) == 1 and all(group.infectious.count is None for group in groups)
    return f", with {shares.pop()}" if is_one else ""


def _why_none(run: Run) -> str:
    if not run.has("infectious_visitors"):
        return 'Nobody is infected, as no visitor in these runs is "infectious".'
    if not run.has("susceptible_visitors"):
        return "Nobody is infected, as every visitor is infectious or immune."
    return (
        'Nobody is infected: the scenario has no route under "contagion" by which the '
        "infectious reach the others."
    )


def _baseline(run: Run) -> Iterator[str]:
    if run.mean(run.baseline, "visitors"):
        yield from effects.description(run, run.baseline)
