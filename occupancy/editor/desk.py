"""The work that is open: its history, its draft on disk, and saving it."""

import hashlib
import json
import zlib
from collections import deque
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

from occupancy.editor.folder import OWN, Folder
from occupancy.editor.opening import LAYOUT_END, SCENARIO_END, from_file
from occupancy.editor.view import view_of
from occupancy.editor.work import Data, Work, data_of, same
from occupancy.errors import InputError

MOST_UNDOS = 500
DRAFT_FORMAT = 1


class ChangedOnDisk(Exception):
    def __init__(self, files: list[str]) -> None:
        self.files = files


class Desk:
    """Every change is written to a draft at once, so that nothing is lost with the server."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.work: Work | None = None
        self.view: Data | None = None
        self.revision = 0
        self.past: deque[bytes] = deque(maxlen=MOST_UNDOS)
        self.future: deque[bytes] = deque()
        # By file, as last read or saved: the digest of its bytes, and that of its data.
        self.seen: dict[str, tuple[str, str]] = {}
        self.is_unsaved = False
        self.draft_trouble = ""

    def copy(self) -> Work:
        if self.work is None:
            raise InputError("nothing is open yet.", "Open a plan first.")
        return Work.thawed(self.work.frozen())

    def change_to(self, work: Work) -> None:
        if self.work and work == self.work and same(work.data, self.work.data):
            return
        self.future.clear()
        self._show(work, self.past)

    def undo(self) -> None:
        if self.past:
            self._show(Work.thawed(zlib.decompress(self.past.pop())), self.future)

    def redo(self) -> None:
        if self.future:
            self._show(Work.thawed(zlib.decompress(self.future.pop())), self.past)

    def open(self, name: str, afresh: bool = False) -> None:
        """A file of the folder, with any unsaved work on it unless `afresh`."""
        drafts = [
            d for d in self._drafts() if name in (d["work"]["file"], d["work"]["layout_file"])
        ]
        if drafts and drafts[0]["unsaved"] and not afresh:
            self._resume(drafts[0])
            return
        work = from_file(self.folder, name, self.free_stem)
        for file, text in (work.file, work.text), (work.layout_file, work.layout_text):
            if file and (digest := self.folder.digest(file)):
                self.seen[file] = digest, _digest(data_of(text, file))
        if drafts:
            before = Work(**drafts[0]["work"])
            work.pictures, work.level_names = before.pictures, before.level_names
            if _digest(before.contents()) == _digest(work.contents()):
                work = before
        self.change_to(work)
        self._keep_draft()

    def revert(self) -> None:
        work = self.copy()
        self.open(work.file if self.folder.digest(work.file) else work.layout_file, afresh=True)

    def resume(self, source: str | None = None) -> bool:
        """Takes up the latest unsaved work, or the latest that was started from `source`."""
        for draft in self._drafts():
            if draft["unsaved"] and source in (None, draft["work"]["source"]):
                self._resume(draft)
                return True
        return False

    def unsaved_files(self) -> list[str]:
        return [draft["work"]["file"] for draft in self._drafts() if draft["unsaved"]]

    def discard(self, file: str) -> None:
        """Drops unsaved work. Undo brings it back."""
        path = self.folder.path(_draft_name(file))
        if draft := self._read_draft(path):
            self._recall(draft)
            self.past.append(_packed(Work(**draft["work"])))
        path.unlink(missing_ok=True)
        if self.work and self.work.file == file:
            self.work, self.view, self.is_unsaved = None, None, False
            self.revision += 1

    def free_stem(self, wanted: str) -> str:
        return self.folder.free_stem(wanted, SCENARIO_END, LAYOUT_END, taken=self.unsaved_files())

    def save(self, overwrite: bool = False) -> None:
        from occupancy.editor.rewriting import rewritten

        work = self.copy()
        contents = work.contents()
        texts = {work.layout_file: work.layout_text, work.file: work.text}
        changed = [
            file for file in contents if self.folder.digest(file) not in ("", self._seen(file)[0])
        ]
        if changed and not overwrite:
            raise ChangedOnDisk(changed)
        self.folder.write(
            {
                file: rewritten(texts[file], data, file)
                for file, data in contents.items()
                if (self.folder.digest(file), _digest(data)) != self._seen(file)
            }
        )
        self.seen |= {file: (self.folder.digest(file), _digest(d)) for file, d in contents.items()}
        self._keep_draft()

    def save_copy(self) -> None:
        """Under new names, beside the scenario so that the files it names are still found."""
        work = self.copy()
        old = PurePosixPath(work.file)
        beside = Folder(self.folder.path(str(old.parent)))
        stem = beside.free_stem(
            f"{old.stem.removesuffix('-scenario')}-copy", SCENARIO_END, LAYOUT_END
        )
        work.file = str(old.with_name(stem + SCENARIO_END))
        if work.layout_file:
            work.layout_name = stem + LAYOUT_END
            work.layout_file = str(old.with_name(work.layout_name))
        self.change_to(work)
        self.save()
        self.folder.path(_draft_name(str(old))).unlink(missing_ok=True)

    def _seen(self, file: str) -> tuple[str, str]:
        return self.seen.get(file, ("", ""))

    def _show(self, work: Work, history: deque[bytes]) -> None:
        self.view = view_of(work)  # First, so that work which cannot be shown is not taken.
        if self.work:
            history.append(_packed(self.work))
        self.work = work
        self.revision += 1
        self._keep_draft()

    def _resume(self, draft: Data) -> None:
        self._recall(draft)
        self.change_to(Work(**draft["work"]))

    def _recall(self, draft: Data) -> None:
        self.seen |= {file: (pair[0], pair[1]) for file, pair in draft["seen"].items()}

    def _keep_draft(self) -> None:
        assert self.work
        contents = self.work.contents()
        self.is_unsaved = any(_digest(d) != self._seen(file)[1] for file, d in contents.items())
        draft = {
            "format": DRAFT_FORMAT,
            "unsaved": self.is_unsaved,
            "seen": {file: self._seen(file) for file in contents},
            "work": vars(self.work),
        }
        try:
            self.folder.write({_draft_name(self.work.file): json.dumps(draft)})
            self.draft_trouble = ""
        except InputError as error:
            self.draft_trouble = f"Unsaved work will not outlast the editor. {error}"

    def _drafts(self) -> Iterator[Data]:
        """The latest first."""
        paths = list((self.folder.root / OWN).glob("*.json"))
        for path in sorted(paths, key=lambda path: -path.lstat().st_mtime_ns):
            if draft := self._read_draft(path):
                yield draft

    def _read_draft(self, path: Path) -> Data | None:
        try:
            draft = json.loads(self.folder.path(path).read_bytes())
            Work(**draft["work"])
            return draft if draft["format"] == DRAFT_FORMAT else None
        except (OSError, ValueError, LookupError, TypeError):
            return None


def _packed(work: Work) -> bytes:
    return zlib.compress(work.frozen().encode(), 1)


def _draft_name(file: str) -> str:
    return f"{OWN}/{_digest(file)[:16]}.json"


def _digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()
