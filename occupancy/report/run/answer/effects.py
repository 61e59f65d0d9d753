"""What a protocol does to people apart from infecting them, in plain words."""

import math
from collections.abc import Iterator

from occupancy.experiments.shared.verdict import share_turned_away
from occupancy.model.scenario import setting_of
from occupancy.report.run.answer import waits
from occupancy.report.run.answer.waits import NOTICED_WAIT
from occupancy.report.run.reading import Run, is_clear
from occupancy.report.shared.words import duration, percent, quoted, rounded

# A change by a smaller share is left to the tables.
NOTICED_SHARE = 0.02
STAY = "mean_stay_minutes"


def costs(run: Run, name: str) -> list[str]:
    """What gets worse than under the baseline, in a few words each. What is too much comes last,
    where the table marks it."""
    return sorted((words for words, _ in _costs(run, name)), key=too_much(run, name).__contains__)


def too_much(run: Run, name: str) -> list[str]:
    beyond = run.verdict["protocols"][name]["costs"]
    return [words for words, key in _costs(run, name) if key in beyond]


def _costs(run: Run, name: str) -> Iterator[tuple[str, str | None]]:
    """Each with the key of `accept` that bounds it."""
    if not run.mean(name, "visitors"):
        yield "nobody comes in", "turned_away"
        return
    beyond = run.verdict["protocols"][name]["costs"]
    if "turned_away" in beyond or _clear_difference(run, name, "turned_away") > 0:
        now, usual = (_share_turned_away(run, each) for each in (name, run.baseline))
        was = f", up from {_one_in(usual)}" if usual else ""
        yield f"{_one_in(now)} turned away{was}", "turned_away"
    elif (change := _noticed_change(run, name, "visitors")) < 0:
        yield f"{percent(change)} fewer people come", None
    yield from ((words, None) for words in _giving_up(run, name))
    waited_inside = 0.0
    for key, where in (("mean_wait_minutes", "to come in"), ("mean_wait_inside_minutes", "inside")):
        added = run.mean(name, key) - run.mean(run.baseline, key)
        if added >= NOTICED_WAIT and ("wait" in beyond or _clear_difference(run, name, key)):
            yield f"{duration(added)} more waiting {where}", "wait"
            waited_inside = added if where == "inside" else 0.0
    longer = _longer_stay(run, name) - waited_inside
    if longer >= NOTICED_WAIT and longer >= NOTICED_SHARE * run.mean(run.baseline, STAY):
        yield f"{duration(longer)} longer inside", None
    if waits.is_emptied(run) and _noticed_change(run, name, "last_exit_minutes") > 0:
        later = _clear_difference(run, name, "last_exit_minutes")
        yield f"{duration(later)} longer to empty", None


def _longer_stay(run: Run, name: str) -> float:
    """Group by group, as turning brief visitors away raises the mean and keeps nobody longer."""
    now, usual = (run.protocols[each]["groups"] for each in (name, run.baseline))
    added = sum(
        own["visitors"]["mean"] * (own[STAY]["mean"] - usual[group][STAY]["mean"])
        for group, own in now.items()
        if own.get(STAY) and usual.get(group, {}).get(STAY)
    )
    return min(added / run.mean(name, "visitors"), _clear_difference(run, name, STAY))


def _giving_up(run: Run, name: str) -> Iterator[str]:
    """Those who give up on a room were let in, so they are not among the turned away."""
    now, usual = (waits.given_up(run, each) for each in (name, run.baseline))
    risen = {room: n for room, n in now.items() if n > (1 + NOTICED_SHARE) * usual.get(room, 0)}
    rooms = [run.protocols[each]["rooms"] for each in (name, run.baseline)]
    added = sum(now.values()) - sum(usual.values())
    # Rooms have no paired differences, so the margin is that of independent runs: a wide one.
    errors = [own[room].get("gave_up", {}).get("se") or 0 for own in rooms for room in risen]
    if risen and added > 0 and (not usual or added > 2 * math.hypot(*errors)):
        share, before = (
            sum(times.get(room, 0) for room in risen) / (run.mean(each, "visitors") or 1)
            for times, each in ((now, name), (usual, run.baseline))
        )
        # Someone who stops twice can give up twice.
        how_many = f"{_one_in(share)} give up" if share < 1 else f"{share:.1f} tries each fail"
        was = f", up from {_one_in(before)}" * (0 < before < 1)
        yield f"{how_many} at {waits.room_words(run, risen)}{was}"


def _one_in(share: float) -> str:
    """As "1 in 3" where that is near enough."""
    people = round(1 / share) if share else 0
    is_near = people > 1 and abs(people * share - 1) < 0.05
    return f"1 in {rounded(people)}" if is_near else percent(share)


def description(run: Run, name: str) -> Iterator[str]:
    under = f"Under {quoted(name)}, visitors" if run.others else "Visitors"
    yield (
        f"{under} stay {duration(run.mean(name, 'mean_stay_minutes'))} on average, and the crowd "
        f"inside peaks at {rounded(run.mean(name, 'peak_occupancy'))}."
    )
    if run.mean(name, "turned_away"):
        yield f"Of those who come, {percent(_share_turned_away(run, name))} are turned away."
    peaks = run.by_room(name, "peak_co2_ppm")
    if max(peaks.values(), default=0) > setting_of(run.scenario).co2.threshold:
        room = max(peaks, key=peaks.__getitem__)
        yield f"CO₂ reaches {rounded(peaks[room])} ppm in {quoted(run.labels[room])}."


def _share_turned_away(run: Run, name: str) -> float:
    return share_turned_away(run.protocols[name]["metrics"])


def _clear_difference(run: Run, name: str, key: str) -> float:
    """With one run nothing is clear, so what it showed is given; the verdict warns of that."""
    difference = run.difference(name, key)
    shown = difference and (is_clear(difference) or run.replications == 1)
    return difference["mean"] if difference and shown else 0.0


def _noticed_change(run: Run, name: str, key: str) -> float:
    change = run.change(name, key)
    if change and _clear_difference(run, name, key) and abs(change["mean"]) >= NOTICED_SHARE:
        return change["mean"]
    return 0.0
