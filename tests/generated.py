"""Hypothesis strategies for whole scenarios, with every kind of operation."""

from contextlib import contextmanager

from hypothesis import reject
from hypothesis import strategies as st

from occupancy import InputError

LAWS = st.sampled_from(
    [
        "2 min",
        "1 s",
        {"exponential": "2 min"},
        {"lognormal": {"mean": "3 min", "sd": "2 min"}},
        {"gamma": {"mean": "1 min", "sd": "2 min"}},
        {"uniform": ["0 s", "4 min"]},
        {"samples": ["1 min", "5 min"]},
        {"triangular": ["0 s", "1 min", "5 min"]},
        {"normal": {"mean": "1 min", "sd": "2 min"}},
    ]
)
STREAMS = st.sampled_from(
    [
        "40/h",
        {"09:00": "90/h", "09:30": "10/h"},
        {"every": "3 min"},
        {"every": "1 min", "between": ["09:05", "09:30"], "chance": "70%"},
    ]
)
HEAD_COUNTS = st.sampled_from(
    [
        {"count": 12, "at": "09:00"},
        {"count": 15, "at": "09:05", "chance": "80%"},
        [{"count": 8, "between": ["09:00", "09:20"]}, {"count": 5, "at": "09:30"}],
    ]
)
QUEUES = st.fixed_dictionaries({}, optional={"max": st.sampled_from([0, 2, 5]), "patience": LAWS})
# Every party fits the least of these, and every table ends open.
PARTIES = st.sampled_from([2, {"samples": [1, 1, 2]}, {"uniform": [0, 2]}])
CAPACITIES = st.sampled_from([2, 4, {"09:00": 4, "09:10": 1, "09:20": 0, "09:30": 3}])
SERVERS = st.sampled_from([1, 2, {"09:00": 0, "09:05": 3, "09:15": 1, "09:25": 0, "09:35": 2}])
LIFTS = st.fixed_dictionaries({"carries": st.sampled_from([2, 5]), "every": st.just("45 s")})
CHOICES = st.sampled_from(["by-area", "nearest", "shortest-queue", "first-free"])
DISEASE = {"latent": "1 d", "infectious": "3 d", "symptoms": {"share": "70%", "after": "12 h"}}
CONTAGION = st.fixed_dictionaries(
    {},
    optional={
        "mixing": st.just("2/h"),
        "contact": st.just("0.02/min"),
        "air": st.just({"quanta": "300/h", "loss": "1/h"}),
        "doorway": st.just({"dose": 0.1, "window": "20 s"}),
    },
) | st.just({"air": {"quanta": "300/h"}, "near": {}})


@st.composite
def layouts(draw):
    """Connected, and with a door `front` that is never restricted."""
    names = [f"r{number}" for number in range(draw(st.integers(1, 5)))]
    sizes = {"capacity": CAPACITIES, "servers": SERVERS, "queue": QUEUES}
    airing = st.sampled_from(["2/h", {"09:00": "1/h", "09:20": "300 m3/h"}])
    shared = {"space": st.just("open-plan"), "talk": st.just({"share": "20%", "distance": "1 m"})}
    room = st.fixed_dictionaries(
        {"area": st.just(30), "air_changes": airing}, optional=sizes | shared
    )
    pairs = [("outside", names[0])]
    pairs += [(draw(st.sampled_from(names[:at])), names[at]) for at in range(1, len(names))]
    places = st.lists(st.sampled_from(["outside", *names]), min_size=2, max_size=2, unique=True)
    spare = draw(st.lists(places, max_size=4))
    extras = {"flow": st.sampled_from(["2/min", "20/min"]), "takes": LAWS, "lift": LIFTS}
    extras |= {
        "air": st.just("200 m3/h"),
        "at": st.lists(st.integers(0, 40), min_size=2, max_size=2),
    }
    door = st.fixed_dictionaries({}, optional=extras)
    doors = {f"main{at}": {"between": list(pair), **draw(door)} for at, pair in enumerate(pairs)}
    doors |= {f"spare{at}": {"between": pair, **draw(door)} for at, pair in enumerate(spare)}
    return {"rooms": {name: draw(room) for name in names}, "doors": doors}


@st.composite
def groups(draw, layout):
    room = st.sampled_from(list(layout["rooms"]))
    stop = st.fixed_dictionaries(
        {"room": room | st.lists(room, min_size=1, max_size=3), "stay": LAWS},
        optional={
            "chance": st.just("60%"),
            "again": st.just("30%"),
            "choose": CHOICES,
            "mask": st.sampled_from(["none", "ffp2"]),
        },
    )
    paths = st.lists(st.lists(room, min_size=1, max_size=3), min_size=1, max_size=3)
    movement = st.one_of(
        st.fixed_dictionaries({"walk": st.just("random"), "stay": LAWS}),
        st.fixed_dictionaries({"visit": st.lists(stop, min_size=1, max_size=3)}),
        st.fixed_dictionaries({"paths": paths, "stay": LAWS}),
    )
    outer = [name for name, door in layout["doors"].items() if "outside" in door["between"]]
    traits = {
        "party": PARTIES,
        "immune": st.just("20%"),
        "mask": st.just("cloth"),
        "priority": st.integers(-1, 2),
        "exempt": st.sampled_from([["limit"], ["screening"], ["limit", "screening"]]),
        "exits": st.lists(st.sampled_from(outer), min_size=1, max_size=2),
        "start": room,
        "avoid_queues": st.just(True),
        "stay_home": st.just("50%"),
    }
    group = draw(st.fixed_dictionaries({"infectious": st.just("20%")}, optional=traits))
    is_tight = "start" in group and "capacity" in layout["rooms"][group["start"]]
    arrivals = draw(STREAMS if is_tight else STREAMS | HEAD_COUNTS)
    return draw(movement) | group | {"arrivals": arrivals}


@st.composite
def door_states(draw, layout):
    """Main doors may shut for a while; spare ones may do anything."""
    states = {}
    for name, door in layout["doors"].items():
        state = st.sampled_from(
            ["open", "closed", "split", *({"from": end} for end in door["between"])]
        )
        pause = st.fixed_dictionaries(
            {"09:00": st.just("open"), "09:10": state, "09:25": st.just("open")}
        )
        options = st.just("open") | pause
        states[name] = draw(options | state if name.startswith("spare") else options)
    return states


@st.composite
def scenarios(draw):
    layout = draw(layouts())
    people = draw(st.lists(groups(layout), min_size=1, max_size=2))
    operations = {
        "limit": st.sampled_from([3, 8, {"09:00": 8, "09:15": 2, "09:30": 0, "09:40": 6}]),
        "queue": QUEUES,
        "interval": st.just("7 min"),
        "disease": st.just(DISEASE),
        "screening": st.just(
            {"sensitivity": "50%", "specificity": "90%", "takes": "30 s", "servers": 1}
        ),
    }
    return {
        "layout": layout,
        "opens": "09:00",
        "duration": "1 h",
        "people": {f"g{number}": group for number, group in enumerate(people)},
        "doors": draw(door_states(layout)),
        "contagion": draw(CONTAGION),
        "replications": 1,
        "seed": draw(st.integers(0, 99)),
    } | draw(st.fixed_dictionaries({}, optional=operations))


@st.composite
def without_queues(draw):
    """Nobody waits or chooses, and the doors stay as they are."""
    scenario = draw(scenarios())

    def drop(mapping, *keys):
        return {key: value for key, value in mapping.items() if key not in keys}

    rooms, doors = (scenario["layout"][part].items() for part in ("rooms", "doors"))
    layout = {
        "rooms": {name: drop(room, "capacity", "servers", "queue") for name, room in rooms},
        "doors": {name: drop(door, "flow", "lift") for name, door in doors},
    }
    people = {name: drop(group, "avoid_queues") for name, group in scenario["people"].items()}
    for group in people.values():
        if "visit" in group:
            group["visit"] = [drop(stop, "choose") for stop in group["visit"]]
    # On the step clock many moves fall on one instant.
    clock = draw(st.sampled_from([{}, {"step": "30 s"}, {"warmup": "10 min"}]))
    free = drop(scenario, "limit", "screening", "doors")
    return free | {"layout": layout, "people": people} | clock


@contextmanager
def unless_gridlocked(scenario):
    """Parties of different sizes may block each other for good, which is an error and no hang."""
    try:
        yield
    except InputError as error:
        if "gridlock" in error.cause and any("party" in g for g in scenario["people"].values()):
            reject()
        raise
