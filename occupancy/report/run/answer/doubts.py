"""What was assumed, and what the `unsure` ranges make of the answer, in plain words."""

from collections import defaultdict
from collections.abc import Iterator

from occupancy.experiments.shared.verdict import TRIFLING
from occupancy.files.room_kinds import BACK_OF_HOUSE, VERTICAL
from occupancy.model.contagion import MASKS, Mask
from occupancy.model.layout import AIR_KEYS
from occupancy.report.run.reading import Run
from occupancy.report.run.wording import terms
from occupancy.report.shared.summary import Stored
from occupancy.report.shared.words import joined, percent, quoted, rounded

NOT_TRIED = 'Every input is taken as stated. To see if the answer depends on one, add "unsure".'
# A gain below this is told as a trifle, to which it rounds.
SMALL_GAIN = 1.5 * TRIFLING
# Of the floor that is open to people. Less is left to the plan.
MUCH_UNUSED = 0.1


def assumed(run: Run) -> Iterator[str]:
    if run.scenario.illustrative:
        yield "The people are made up: their numbers, routes and stays are illustrative."
        yield from _unused_floor(run)
    setting = run.setting(run.baseline)
    rooms, by_key = setting.layout.rooms, defaultdict(list)
    for room, keys in setting.assumed.items():
        for key in keys:
            by_key[key].append(room)
    for key, names in by_key.items():
        written = setting.assumed[names[0]][key]
        value = f" of {written}" if isinstance(written, str | int | float) else ""
        if key in AIR_KEYS:
            value = f" of {terms.air_changes([getattr(rooms[name], key) for name in names])}"
        where = (
            f"{len(names):,} of {len(rooms):,} rooms" if len(names) < len(rooms) else "every room"
        )
        yield f"{terms.sentence(terms.key_words(key))}{value} is assumed in {where}, not measured."
    yield from _masks(run)
    yield from _inferred_doors(run)
    if run.robustness:
        inputs = run.robustness["inputs"]
        ranges = [f"{terms.path_words(each['path'])} ({ends(each)})" for each in inputs]
        yield f"Unsure, and tried over a range: {joined(ranges)}."
        if not _is_close(run, run.robustness):
            yield from _what_to_measure(run, inputs)
    elif run.others and run.has("infections"):
        yield NOT_TRIED


def _unused_floor(run: Run) -> Iterator[str]:
    areas = {
        name: room.area or 0.0
        for name, room in run.setting(run.baseline).layout.rooms.items()
        if (BACK_OF_HOUSE | VERTICAL).isdisjoint(room.tags)
    }
    people = [run.by_room(name, "mean_occupancy") for name in run.protocols]
    unused = {name: area for name, area in areas.items() if not any(own[name] for own in people)}
    if sum(unused.values()) > MUCH_UNUSED * sum(areas.values()):
        largest = run.labels[max(unused, key=unused.__getitem__)]
        yield (
            f"Nobody goes into {len(unused):,} of the {len(areas):,} public rooms, which are "
            f"{percent(sum(unused.values()) / sum(areas.values()))} of their floor"
            f"{'; the largest is' if len(unused) > 1 else ':'} {quoted(largest)}."
        )


def _masks(run: Run) -> Iterator[str]:
    """A mask that is given by name hides the figures on which its recommendation rests."""
    groups = run.setting(run.recommended).groups.values()
    worn = {group.mask for group in groups}
    bare = (stop for group in groups for stop in group.visit or () if stop.mask == Mask())
    rooms = [run.labels.get(room, room) for room in dict.fromkeys(r for s in bare for r in s.room)]
    off = f", and to come off in {terms.some(rooms, 'room')}" if rooms else ""
    for mask in MASKS.values():
        if mask in worn and mask != Mask():
            yield (
                f"{terms.sentence(terms.mask(mask))} are taken to stop {percent(mask.inward)} of "
                f"the virus going in and {percent(mask.outward)} going out{off}."
            )


def _inferred_doors(run: Run) -> Iterator[str]:
    doors = run.scenario.layout.doors
    used = [
        name
        for name in doors
        if any(each["doors"][name]["crossings_per_hour"]["mean"] for each in run.protocols.values())
    ]
    if inferred := [name for name in used if doors[name].inferred]:
        named = [*map(quoted, inferred[: terms.MOST_NAMED])]
        named += [f"{len(inferred) - len(named):,} more"] * (len(inferred) > len(named))
        yield (
            f"The plan did not show {len(inferred):,} of the {len(used):,} doors that people use, "
            f"so they were inferred: {joined(named)}. Check that they exist."
        )


def _what_to_measure(run: Run, inputs: list[Stored]) -> Iterator[str]:
    for each in inputs:
        changes = [
            f"{side} about {with_unit(turn['at'], each, True)}, choose {quoted(turn[side])}"
            for turn in each["turns"]
            for side, other in (("below", "above"), ("above", "below"))
            if turn[other] == run.recommended
        ]
        if changes:
            yield f"The answer turns on {terms.path_words(each['path'])}: {'; '.join(changes[:2])}."
            return


def with_unit(value: float, entry: Stored, roughly: bool = False) -> str:
    unit = "quanta" * ("quanta" in entry["path"]) + entry["unit"]
    return f"{rounded(value) if roughly else terms.amount(value)}{' ' * unit[:1].isalpha()}{unit}"


def ends(entry: Stored) -> str:
    return f"{terms.amount(entry['low'])} to {with_unit(entry['high'], entry)}"


def how_often(run: Run) -> Iterator[str]:
    if not run.robustness:
        return
    if _is_close(run, run.robustness):
        yield f"Over what is unsure, no other choice gains more than about {percent(TRIFLING)}."
        return
    share = run.robustness["protocols"][run.recommended]["recommended_share"]
    tenths = round(10 * share)
    often = {0: "fewer than 1 in 10 cases", 10: "nearly every case"}.get(tenths)
    often = "every case tried" if share == 1 else often or f"{tenths} of 10 cases"
    yield f"Over what is unsure, {quoted(run.recommended)} is the choice in {often}."
    if tenths < 10:
        yield _otherwise(run, _rivals(run, run.robustness))


def _rivals(run: Run, robustness: Stored) -> dict[str, Stored]:
    """The other protocols that are the choice somewhere, the most often first."""
    ranked = sorted(robustness["protocols"].items(), key=lambda e: -e[1]["recommended_share"])
    return {n: own for n, own in ranked if n != run.recommended and own["recommended_share"]}


def _is_close(run: Run, robustness: Stored) -> bool:
    """Whether the choice changes, but only for a trifle. A return to the baseline is no trifle:
    the recommendation is of no use there. Older results hold no gains."""
    rivals = _rivals(run, robustness)
    gains = [own.get("gain", 1) for own in rivals.values()]
    return run.baseline not in rivals and max(gains, default=1) < SMALL_GAIN


def _otherwise(run: Run, rivals: dict[str, Stored]) -> str:
    name, own = next(iter(rivals.items()))
    text = f"Otherwise it is {'most often ' * (len(rivals) > 1)}{quoted(name)}"
    if (gain := own.get("gain", 0)) >= SMALL_GAIN:
        text += (
            f", with up to {min(gain, 0.99):.0%} fewer infections than {quoted(run.recommended)}"
        )
    inputs = own.get("favoured_by", [])[:2]
    if where := [
        f"the {end} end for {' and for '.join(paths)}"
        for end in ("low", "high")
        if (paths := [terms.path_words(each["path"]) for each in inputs if each["end"] == end])
    ]:
        text += f", toward {joined(where)}"
    return f"{text}."
