"""One person, as the sweep knows them: where they are, and what they have breathed."""

from occupancy.chain.chain import NONE
from occupancy.jit.records import f8, flag, hot_record, i2, i4, i8, u1, u8


@hot_record
class Body:
    """A move reads the first cache line, up to `in_doorway`; by air it reads the second too."""

    settled_at: i8  # tick up to which their dose is in `risk`
    close_mark: f8  # their room's cumulative hazard at that tick
    risk: f8  # 1 − exp(−dose): their part of the expected infections
    threshold: f8  # uniform; infected once the risk passes it
    intake: f8  # the share that their mask lets in; 0 if they cannot be infected
    last_pass: i8  # their latest in `doorways.passes`, or NONE
    room: i4 = NONE  # where they are; the outside queue counts as a room
    next_member: i4  # slot of the next of their party, or NONE
    size: i2  # people in their party
    susceptible: u1  # 1 or 0
    infectious: flag
    counted: flag  # arrived after the warm-up
    in_doorway: flag  # where they were infected

    air_mark: f8  # as `close_mark`
    near_mark: f8
    mixing_mark: f8
    quanta: f8  # per tick, while they are infectious
    kind: i4  # their group, whether they obey the protocol, and the mask that they wear now
    infected_at: i8  # tick, or NEVER
    arrived: i8  # tick
    entered: i8  # tick
    left: i8  # tick, or NEVER
    key: u8  # these four are their `Identity`'s
    serial: i8
    group: i4
    roster: i4
