import pytest

from occupancy import compare, load, optimize, predict, simulate
from occupancy.chain.compiler import compile_chain
from occupancy.chain.traffic import rushes, used_lanes
from occupancy.model.scenario import setting_of
from tests.buildings import ring

AIR = {"contagion.air.quanta": "10/h", "assume.air_changes": "2/h", "everyone.infectious": "5%"}
GUESTS, STOP = "people.guests", "people.guests.visit.0"
DESK = {"rooms.c.servers": 9}
ILLNESS = {"disease": {"latent": "1 d", "infectious": "3 d"}, f"{GUESTS}.arrivals": {"count": 9}}
SYMPTOMS = {"disease.symptoms": {"share": "50%", "after": "1 d"}}
STAFF = {"people.staff": {"arrivals": "1/h", "walk": "random", "stay": "1 min"}}
LIFT = {"carries": 9, "every": "1 min"}
CUPBOARD = {"layout.rooms.e": {"area": 9}, "layout.doors.ce": ["c", "e"]}


def scenario(changes):
    return load(ring(replications=2), changes)


def warnings(changes):
    return compare(scenario(changes), workers=1).warnings


# What is written, what the warning names, and a further change after which it has an effect.
@pytest.mark.parametrize(
    ("idle", "named", "cure"),
    [
        ({"queue.patience": "5 min"}, "queue.patience", {"protocols.cap.limit": 20}),
        ({"queue.max": 3}, "queue.max", {"doors.front.width": 1}),
        ({**AIR, "limit": 30, "queue.spacing": 2}, "queue.spacing", None),
        ({**AIR, "rooms.c.talk.share": "10%"}, "rooms.c.talk", None),
        ({"compliance": "50%"}, "compliance", {"protocols.signs.doors.back": "out"}),
        (
            {**AIR, "compliance": "50%", "everyone.mask": "cloth"},
            "compliance",
            {"protocols.rule.everyone.mask": "ffp2"},
        ),
        (
            {"screening": {"sensitivity": "80%", "servers": 4}},
            "screening.servers",
            {"screening.takes": "5 s"},
        ),
        ({f"{GUESTS}.arrivals": {"count": 9}, "limit": 9}, "limit", {"limit": 8}),
        ({"contagion.contact": "1/h"}, "contagion", {"everyone.infectious": "1%"}),
        ({"everyone.mask": "cloth"}, "everyone.mask", AIR),
        ({"everyone.crossing": "2 min"}, "everyone.crossing", {f"{GUESTS}.crossing": None}),
        ({f"{GUESTS}.quanta": "5/h"}, "guests.quanta", {**AIR, "contagion.air": {}}),
        ({**AIR, f"{GUESTS}.quanta": "5/h"}, "air.quanta", {f"{GUESTS}.quanta": None}),
        ({f"{GUESTS}.breathing": 1}, "breathing", {"assume.air_changes": "1/h"}),
        ({"rooms.c.filtration": "3/h"}, "rooms.c.filtration", AIR),
        ({"rooms.c.space": "hall"}, "rooms.c.space", {"rooms.b.space": "hall"}),
        ({"co2.threshold": 900}, "co2", AIR),
        ({"assume.area": 5}, "assume.area", {"layout.rooms.b": {}}),
        ({f"{GUESTS}.days": ["mon"]}, "guests.days", {"duration": "2 d"}),
        ({f"{GUESTS}.arrivals": {"09:00": "9/h", "15:00": "5/h"}}, "15:00", {"duration": "7 h"}),
        ({"doors.front": "out"}, "entrances.front", {"protocols.other.doors.front": "open"}),
        ({f"{GUESTS}.stay": "2 min"}, "guests.stay", {f"{STOP}.stay": None}),
        ({f"{STOP}.choose": "by-area"}, "choose", {f"{STOP}.room": ["b", "c"]}),
        ({STOP: {"room": "c", "until": "09:20", "again": "5%"}}, "again", None),
        ({STOP: {"room": "c", "until": "08:50"}}, "until", {f"{STOP}.until": "09:10"}),
        ({"rooms.b.servers": 3}, "rooms.b.servers", {f"{STOP}.room": ["b", "c"]}),
        ({**CUPBOARD, "protocols.x.doors.ce": "closed"}, "x.doors.ce", None),
        ({**CUPBOARD, "doors.ce": "split"}, "doors.ce", {f"{STOP}.room": "e"}),
        ({**AIR, **CUPBOARD, "protocols.x.rooms.e.filtration": "9/h"}, "x.rooms.e", None),
        ({"rooms.c.queue.max": 3}, "rooms.c.queue", DESK),
        ({"rooms.b": {"capacity": 9, "queue": {"max": 3}}}, "b.queue", {f"{STOP}.room": "b"}),
        ({"doors.ab": {"lift": LIFT, "flow": "9/min"}}, "ab.flow", {"doors.ab.lift": None}),
        ({f"{STOP}.room": ["b", "c"], f"{STOP}.choose": "first-free"}, "choose", DESK),
        ({**AIR, f"{STOP}.mask": "none"}, "0.mask", {"protocols.x.everyone.mask": "ffp2"}),
        ({**DESK, f"{GUESTS}.priority": 1}, "priority", STAFF),
        ({**STAFF, f"{GUESTS}.priority": 1}, "priority", DESK),
        ({**STAFF, f"{GUESTS}.exempt": ["limit"]}, "exempt", {"protocols.x.limit": 9}),
        ({f"{GUESTS}.exempt": "limit", "limit": 9}, '"limit"', STAFF),
        ({f"{GUESTS}.exits": ["front", "back"]}, "exits", {f"{GUESTS}.exits": ["front"]}),
        ({f"{GUESTS}.exits": ["back"], "doors.back": "in"}, "exits.0", {"doors.back": "out"}),
        ({f"{GUESTS}.avoid_queues": True}, "avoid_queues", {"doors.ab.width": 1}),
        ({**ILLNESS, **SYMPTOMS}, "symptoms", {"protocols.x.everyone.stay_home": "50%"}),
        ({**ILLNESS, f"{GUESTS}.stay_home": "50%"}, "stay_home", SYMPTOMS),
    ],
)
def test_a_key_with_no_effect_is_named_unless_some_protocol_needs_it(idle, named, cure):
    [warning] = warnings(idle)
    assert named in warning and "no effect" in warning
    if cure:
        assert compare(load(scenario(idle), cure), workers=1).warnings == ()


def test_a_door_that_is_avoided_because_it_is_closed_is_not_idle():
    # Without the back door, people leave by b or d; closing a–b is what sends them all by d.
    assert warnings({"protocols.baseline.doors": {"back": "closed", "ab": "closed"}}) == ()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({f"{GUESTS}.arrivals": {"count": 5}, "warmup": "1 h"}, 'warmup leaves out "guests"'),
        ({f"{GUESTS}.arrivals": {"09:00": "9/h", "10:00": 0}, "warmup": "1 h"}, "warmup"),
        (
            {"layout.rooms.b.air_changes": "8/h", "rooms.default.air_changes": "2/h"},
            'replaces the air_changes that the layout gives for "b"',
        ),
        (
            {**AIR, "rooms.b.air_changes": "8/h", "protocols.x.rooms.default.air_changes": "4/h"},
            'lowers it in "b"',
        ),
        ({"limit": 30, "protocols.x.limit": 30}, '"x" changes nothing'),
        ({f"{GUESTS}.arrivals": {"count": 60}, "rooms.c.area": 99, "rooms.a.area": 99}, '"front"'),
        ({"rooms.c.area": 1}, 'people per m² are in "c"'),
        ({**AIR, f"{GUESTS}.arrivals": {"count": 5}, "duration": "2 d"}, "occupancy outbreak"),
    ],
)
def test_what_would_mislead_is_warned_of(changes, words):
    assert words in warnings(changes)[0]


def test_a_steady_stream_may_be_cut_by_the_warmup():
    assert warnings({"warmup": "3 h"}) == ()


def test_other_commands_warn_too_but_not_of_what_a_search_needs():
    patient = scenario({"queue.patience": "5 min"})
    assert "patience" in predict(patient).warnings[0]
    assert "patience" in simulate(patient).warnings[0]
    search = optimize(patient, minimize="mean_occupancy", limit=[5, 6], workers=1)
    assert not any("patience" in warning for warning in search.warnings)


def test_routes_give_the_doors_that_agents_pass():
    loaded = scenario({**CUPBOARD, "doors.ab": {"from": "b"}})
    passed = [door["crossings_per_hour"].mean > 0 for door in simulate(loaded).doors.values()]
    chain = compile_chain(setting_of(loaded))
    used = used_lanes(chain, chain.kinds[0])
    assert used.reshape(-1, 2).any(axis=1).tolist() == passed
    assert not all(passed)


def test_a_crowd_that_is_let_out_at_once_is_followed_through_the_doors():
    people = {"count": 120, "between": ["09:00", "11:00"]}
    changes = {f"{GUESTS}.arrivals": people, f"{STOP}": {"room": "c", "until": "12:00"}}
    chain = compile_chain(setting_of(scenario(changes | {"doors.back": "closed"})))
    assert rushes(chain).tolist() == pytest.approx([120, 0, 60, 60, 60, 60])
