"""Each edit changes a copy of the work in place. It may answer with what to `select`, and with
what is to be `said`."""

from collections.abc import Callable

from occupancy.editor.edits import day, doors, names, options, people, rooms, underlay, values
from occupancy.editor.work import Data

EDITS: dict[str, Callable[..., Data | None]] = {
    edit.__name__: edit
    for edit in (
        values.set_values,
        values.move_item,
        values.check_doubt,
        names.rename,
        names.delete,
        names.delete_all,
        rooms.add_room,
        rooms.reshape_room,
        rooms.split_room,
        rooms.merge_rooms,
        doors.add_door,
        doors.join_rooms,
        doors.move_door,
        doors.mark_door,
        underlay.set_scale,
        underlay.move_picture,
        underlay.remove_picture,
        underlay.trace_room,
        day.make_day,
        people.add_group,
        people.toggle_door,
        people.toggle_room,
        options.add_option,
        options.set_door,
        options.make_baseline,
    )
}
