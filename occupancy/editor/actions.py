"""All that the page can ask for. Each action takes its message's keys, and answers with data."""

import contextlib
import posixpath
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from occupancy.editor import opening, pictures, tasks
from occupancy.editor.desk import ChangedOnDisk, Desk
from occupancy.editor.edits import EDITS
from occupancy.editor.edits.day import follow_plan
from occupancy.editor.edits.values import put
from occupancy.editor.folder import YAML, Folder
from occupancy.editor.jobs import Jobs
from occupancy.editor.problems import about, left_out, problem_of
from occupancy.editor.view import size_of
from occupancy.editor.work import Data, Work, mapping_at, same
from occupancy.editor.worker import Stopped, Worker
from occupancy.errors import InputError
from occupancy.files.copies import choices
from occupancy.files.starter.kinds import KINDS
from occupancy.files.text import MAX_FILE_BYTES

# Those that take a message, and those that take files first.
MESSAGES = (
    "state", "choices", "open", "discard", "edit", "undo", "redo", "save", "check", "run",
    "search", "cancel", "stop_reading", "progress", "open_first_plan", "revert",
)  # fmt: skip
UPLOADS = ("open_plan", "put_picture", "take_counts", "fit_co2")


class Actions:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.desk, self._lock = folder, Desk(folder), threading.RLock()
        # Checks and imports have a worker of their own, so that they never wait for a run.
        self.jobs, self._reader = Jobs(folder.root), Worker(folder.root)
        self.first_plan: Path | None = None  # named on the command line
        threading.Thread(target=self._warm, daemon=True).start()

    def close(self) -> None:
        self.jobs.close()
        self._reader.stop()

    def state(self) -> Data:
        with self._lock:
            desk = self.desk
            return {
                "revision": desk.revision,
                "work": desk.view,
                "is_unsaved": desk.is_unsaved,
                "can_undo": bool(desk.past),
                "can_redo": bool(desk.future),
                "trouble": desk.draft_trouble,
            }

    def choices(self) -> Data:
        return {
            "folder": str(self.folder.root),
            "bundled": list(choices().items()),
            "files": self.folder.yaml_files(),
            "unsaved": self.desk.unsaved_files(),
            "kinds": list(KINDS),
            "most_bytes": MAX_FILE_BYTES,
            "first_plan": self.first_plan and self.first_plan.name,
        }

    def open(self, file: str = "", bundled: str = "") -> Data:
        """With neither a file nor a bundled name, an empty building."""
        with self._lock:
            if file:
                self.desk.open(file)
            elif bundled:
                self.desk.change_to(opening.from_bundled(bundled, self.desk.free_stem))
            else:
                self.desk.change_to(opening.from_nothing(self.desk.free_stem(""), "Building"))
            return self.state()

    def open_plan(self, paths: list[Path], trace: bool = False, page: int = 1, **how: Any) -> Data:
        first, free_stem = paths[0], self.desk.free_stem
        if all(path.suffix.lower() in YAML for path in paths):
            work = opening.from_uploads(self.folder, paths, free_stem)
        elif trace or (len(paths) == 1 and pictures.is_picture(first)):
            work = opening.from_nothing(free_stem(first.stem), first.stem)
            work.pictures["0"] = self._picture(first, page)
        else:
            text, imported = self._reader.call(tasks.read_plan, paths, how)
            stem = first.stem if len(paths) == 1 else imported["layout"]["name"]
            work = opening.from_import(free_stem(stem), text, imported)
        work.source = first.name
        with self._lock:
            self.desk.change_to(work)
            return self.state()

    def open_first_plan(self, **how: Any) -> Data:
        if self.first_plan is None:
            raise InputError("the editor was not started on a plan.", "Open one.")
        return self.open_plan([self.first_plan], **how)

    def discard(self, file: str) -> Data:
        with self._lock:
            self.desk.discard(file)
            return self.state()

    def edit(self, revision: int, edit: str, details: Data) -> Data:
        with self._lock:
            if revision != self.desk.revision:
                said = "The work was changed in another window. This is how it stands now."
                return self.state() | {"said": said}
            if edit == "trace_room":
                details = details | {"folder": self.folder}
            with self._changing() as work:
                outcome = EDITS[edit](work, **details) or {}
            return self.state() | outcome

    def revert(self) -> Data:
        return self._after(self.desk.revert)

    def undo(self) -> Data:
        return self._after(self.desk.undo)

    def redo(self) -> Data:
        return self._after(self.desk.redo)

    def save(self, overwrite: bool = False, as_copy: bool = False) -> Data:
        try:
            return self._after(
                self.desk.save_copy if as_copy else lambda: self.desk.save(overwrite)
            )
        except ChangedOnDisk as conflict:
            return self.state() | {"changed_on_disk": conflict.files}

    def put_picture(self, paths: list[Path], level: float, page: int = 1) -> Data:
        picture = self._picture(paths[0], page)
        with self._changing() as work:
            work.pictures[f"{level:g}"] = picture
        return self.state()

    def take_counts(self, paths: list[Path], group: str) -> Data:
        """Keeps the table beside the scenario, which names it."""
        with self._changing() as work:
            beside, ending = Folder(self.folder.path(posixpath.dirname(work.file))), paths[0].suffix
            name = beside.free_stem(paths[0].stem, ending) + ending
            beside.write({name: paths[0].read_bytes()})
            put(work.data, ["people", group, "arrivals"], {"file": name})
        return self.state()

    def fit_co2(self, paths: list[Path], room: str, **how: Any) -> Data:
        area, height = size_of(mapping_at(self.desk.copy().rooms, room))
        if not area:
            raise InputError(f'"{room}" has no area, and so no volume.', "Give it one under Plan.")
        return self._reader.call(tasks.read_co2, paths[0], how | {"volume": area * height})

    def check(self, first: list[str] | None = None, with_unsure: bool = False) -> Data:
        """With `first`, a quick look for errors under these protocols and the baseline only."""
        with self._lock:
            work, revision = self.desk.copy(), self.desk.revision
        protocols = mapping_at(work.data, "protocols")
        for name in list(protocols)[1:] if first is not None else ():
            # A door may be kept for a group that only some protocol has.
            if name not in (first or ()) and "people" not in mapping_at(protocols, name):
                del protocols[name]
        try:
            found = self._reader.call(tasks.check, work, with_unsure, gives_way=first is None)
        except InputError as error:
            return {"revision": revision, "problems": [problem_of(error, work)]}
        except Stopped:
            return {"revision": None}
        warnings = [*left_out(work), *(about(text, work, []) for text in found.pop("warnings"))]
        return {"revision": revision, "problems": warnings if first is None else [], **found}

    def run(self) -> Data:
        self.jobs.start("run", tasks.run, self.desk.copy())
        return self.progress()

    def search(self, doors: list[str] | None = None) -> Data:
        self.jobs.start("search", tasks.search, self.desk.copy(), doors)
        return self.progress()

    def cancel(self) -> Data:
        self.jobs.cancel()
        return self.progress()

    def stop_reading(self) -> Data:
        self._reader.stop()
        return {}

    def progress(self) -> Data:
        return {kind: job.status() for kind, job in list(self.jobs.latest.items())}

    @contextlib.contextmanager
    def _changing(self) -> Iterator[Work]:
        """A copy of the work, which becomes the next step of its history if nothing is raised."""
        with self._lock:
            work, before = self.desk.copy(), self.desk.work
            yield work
            if before and not same(work.layout, before.layout):
                follow_plan(work)
            self.desk.change_to(work)

    def _after(self, action: Callable[[], None]) -> Data:
        with self._lock:
            action()
            return self.state()

    def _picture(self, path: Path, page: int) -> Data:
        return pictures.keep(self.folder, *self._reader.call(pictures.as_png, path, page))

    def _warm(self) -> None:
        with contextlib.suppress(InputError, Stopped):
            self._reader.call(tasks.warm_checks)
