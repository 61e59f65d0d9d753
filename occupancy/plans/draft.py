"""What a reader finds in a plan, whatever its format, and the doors that are made of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from shapely import Geometry, Point, Polygon

from occupancy.errors import InputError, Place
from occupancy.files.room_kinds import CIRCULATION, VERTICAL

MAX_ROOMS = 20_000
MAX_DOORS = 100_000
ITEMS_SHOWN = 4
# The shape of a room that is listed but not drawn.
NO_OUTLINE = Polygon()

Fate = Literal["dropped", "repaired", "guessed", "unreachable"]
# A "window" may still be a door if there are rooms on both sides of it.
# A "gap" in a wall is a passage indoors, and in an outer wall is more often a window.
Role = Literal["door", "passage", "gap", "entrance", "window"]
# Outer doors that visitors do not come in by. Their names in the layout begin with these.
EMERGENCY, SERVICE, PRIVATE, EXIT_ONLY = RESTRICTIONS = (
    "emergency-exit",
    "service-entrance",
    "private-entrance",
    "exit-only",
)


@dataclass(eq=False)
class Space:
    """A room to be. Most stand on one level; an atrium or a stairwell may span several."""

    shape: Geometry
    levels: tuple[float, ...] = (0,)
    label: str = ""
    number: str = ""
    kind: str = ""
    tags: tuple[str, ...] = ()
    height: float | None = None
    area: float | None = None
    # It has no walls of its own: people walk into an open neighbour unless a wall is drawn.
    open: bool = False
    inferred: bool = False
    name: str = ""
    # Further keys of the layout's room, passed on as they are.
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def level(self) -> float:
        return self.levels[0]

    @property
    def size(self) -> float:
        return self.area or self.shape.area

    @property
    def vertical(self) -> bool:
        return self.kind in VERTICAL

    @property
    def circulation(self) -> bool:
        return self.kind in CIRCULATION

    @property
    def title(self) -> str:
        words = self.name or f"{self.label} {self.number}".strip()
        return words or f"{self.kind or 'outline'}{where(self.shape, self.level)}"


@dataclass(eq=False)
class Opening:
    """A door as it is drawn: a point, a line along the wall, or an outline."""

    shape: Geometry
    level: float = 0
    role: Role = "door"
    width: float | None = None
    label: str = ""
    # The rooms that the file says it bounds, which may be too few or too many.
    bounds: tuple[Space, ...] = ()
    # One of RESTRICTIONS, which counts if it leads outside.
    restriction: str = ""
    # The file says that it does not lead outside.
    inner: bool = False
    # The file gives it no level, so it takes that of the room beside it.
    floating: bool = False
    # It is not drawn as the plan's other doors are.
    odd: bool = False
    # It lies past a check of tickets or baggage.
    gate: bool = False

    @property
    def title(self) -> str:
        return f"{self.label or self.role}{where(self.shape, self.level)}"


@dataclass(eq=False)
class Label:
    """Text that may name the room around it, or the floor beside it."""

    shape: Geometry
    level: float
    text: str


@dataclass(eq=False)
class Flight:
    """Stairs or a lift, by the place where it stops on each level."""

    kind: str
    stops: list[tuple[float, Geometry]]
    width: float | None = None
    # 1 if it only carries people up, and -1 if only down.
    direction: int = 0
    # The file does not say which of its ends is the foot.
    reversible: bool = False


@dataclass(eq=False)
class Link:
    """A door of the layout. Without a second room it leads outside."""

    first: Space
    second: Space | None
    # A role, or the kind of stairs.
    kind: str = "door"
    at: Point | None = None
    width: float | None = None
    level: float = 0
    storeys: float = 0
    inferred: bool = False
    # No wall stands between its rooms, so they share one air and it is no doorway.
    unwalled: bool = False
    # It carries people from the first room to the second only.
    one_way: bool = False
    drawn: Opening | None = None
    label: str = ""
    name: str = ""
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def title(self) -> str:
        ends = " – ".join(end.title for end in (self.first, self.second) if end)
        return f"{self.name or self.kind} ({ends})"

    @property
    def is_marked(self) -> bool:
        """The plan calls it an entrance, and does not just draw a door in an outer wall."""
        return self.drawn is None or self.drawn.role == "entrance"

    @property
    def is_public_entrance(self) -> bool:
        return self.second is None and self.kind not in RESTRICTIONS


@dataclass(frozen=True)
class Note:
    """Things that were dropped, repaired, guessed or left unreachable for one reason."""

    fate: Fate
    reason: str
    items: tuple[str, ...]

    def __str__(self) -> str:
        head = f"{self.fate.capitalize()}: {self.reason}"
        if not self.items:
            return f"{head}."
        more = f"; and {len(self.items) - ITEMS_SHOWN:,} more" * (len(self.items) > ITEMS_SHOWN)
        return f"{head}: {'; '.join(self.items[:ITEMS_SHOWN])}{more}."


@dataclass(frozen=True)
class Doubt:
    """Something that a person should check before trusting a result."""

    message: str
    about: tuple[Space | Link, ...] = ()


@dataclass
class Draft:
    source: str
    format: str
    name: str = ""
    spaces: list[Space] = field(default_factory=list)
    openings: list[Opening] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    flights: list[Flight] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    walls: dict[float, list[Geometry]] = field(default_factory=dict)
    floors: dict[float, list[Geometry]] = field(default_factory=dict)
    outdoors: dict[float, list[Geometry]] = field(default_factory=dict)
    level_names: dict[float, str] = field(default_factory=dict)
    # Open spaces this far apart, in metres, still count as touching.
    open_gap: float = 0.1
    # What the file holds, for the message if it turns out to hold no rooms.
    found: str = "nothing"
    advice: str = "Export the plan with its rooms as closed outlines."
    doubts: list[Doubt] = field(default_factory=list)
    _notes: dict[tuple[Fate, str], list[str | Space | Link]] = field(default_factory=dict)

    def add_space(self, space: Space) -> Space:
        self._make_room_in(self.spaces, MAX_ROOMS, "rooms")
        self.spaces.append(space)
        return space

    def add_opening(self, opening: Opening) -> None:
        self._make_room_in(self.openings, MAX_DOORS, "doors")
        self.openings.append(opening)

    def add_link(self, link: Link, guess: str = "") -> None:
        """`guess` says why a link that the plan does not show was made."""
        self._make_room_in(self.links, MAX_DOORS, "doors")
        self.links.append(link)
        if guess:
            link.inferred = True
            self.note("guessed", guess, link)

    def note(self, fate: Fate, reason: str, *items: "str | Space | Link") -> None:
        self._notes.setdefault((fate, reason), []).extend(items)

    def noted(self, fate: Fate, reason: str) -> list[Any]:
        return self._notes.get((fate, reason), [])

    def doubt(self, message: str, *about: Space | Link) -> None:
        self.doubts.append(Doubt(message, about))

    def notes(self) -> tuple[Note, ...]:
        """The gravest first. Rooms and doors go by the names that they have by now."""
        order = ("unreachable", "guessed", "repaired", "dropped")
        return tuple(
            Note(fate, reason, tuple(map(_title, items)))
            for (fate, reason), items in sorted(
                self._notes.items(), key=lambda entry: order.index(entry[0][0])
            )
        )

    def refusal(self, cause: str, fix: str) -> InputError:
        return InputError(cause, fix, Place(self.source))

    @property
    def levels(self) -> list[float]:
        return sorted({level for space in self.spaces for level in space.levels})

    @property
    def ground(self) -> float:
        return min(self.levels, key=lambda level: (abs(level), -level))

    def _make_room_in(self, items: list[Any], limit: int, what: str) -> None:
        if len(items) >= limit:
            raise self.refusal(
                f"the plan has more {what} than the limit of {limit:,}.",
                "Export one building, or a few levels, at a time.",
            )


def put(layer: dict[float, list[Geometry]], levels: Iterable[float], shape: Geometry) -> None:
    for level in levels:
        layer.setdefault(level, []).append(shape)


def where(shape: Geometry, level: float) -> str:
    if shape.is_empty:
        return ""
    left, bottom, right, top = shape.bounds
    return f" at {(left + right) / 2:.1f}, {(bottom + top) / 2:.1f} on level {level:g}"


def _title(item: str | Space | Link) -> str:
    return item if isinstance(item, str) else item.title
