"""The kinds of room that people do not stay in, and the mark of a one-way door."""

VERTICAL = frozenset({"stairs", "escalator", "lift", "ramp"})
CIRCULATION = frozenset({"corridor", "lobby", "entrance"})
BACK_OF_HOUSE = frozenset(
    {"storage", "service", "private", "disused", "emergency", "inaccessible-space"}
)
# A door whose name begins with this carries people from its first room to its second.
ONE_WAY = "one-way"
