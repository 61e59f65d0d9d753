"""The one folder in which the editor reads and writes."""

import hashlib
import itertools
import re
from collections.abc import Collection
from pathlib import Path

from occupancy.errors import InputError, Place
from occupancy.files.output import write_new
from occupancy.files.text import read_bytes

# Holds unsaved work, and the pictures under plans.
OWN = ".occupancy-editor"
YAML = (".yaml", ".yml")
MOST_LISTED = 200


class Folder:
    """Files go by their paths from `root`."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str | Path) -> Path:
        """Links are followed first, so that none leads out."""
        try:
            path = (self.root / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise InputError("this is no path of a file.", "Check it.", Place(str(name))) from None
        if not path.is_relative_to(self.root):
            raise InputError(
                f'"{name}" is outside the folder that the editor was started on.',
                "Copy it into that folder, or run occupancy edit in one that holds both files.",
            )
        return path

    def write(self, files: dict[str, str] | dict[str, bytes]) -> None:
        write_new({self.path(name): content for name, content in files.items()}, force=True)

    def digest(self, name: str) -> str:
        """Empty if there is no such file."""
        path = self.path(name)
        return hashlib.sha256(read_bytes(path)).hexdigest() if path.exists() else ""

    def free_stem(self, wanted: str, *endings: str, taken: Collection[str] = ()) -> str:
        """A stem like `wanted` that, with each of these endings, names no file yet."""
        stem = re.sub(r"[^\w-]+", "-", wanted).strip("-")[:60] or "building"
        stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        return next(
            each
            for each in stems
            if not any(each + end in taken or self._holds(each + end) for end in endings)
        )

    def yaml_files(self) -> list[str]:
        """Those in the folder, and one level down."""
        found = (path for pattern in ("*", "*/*") for path in sorted(self.root.glob(pattern)))
        names = (path.relative_to(self.root).as_posix() for path in found if path.suffix in YAML)
        shown = (name for name in names if not re.search(r"(^|/)\.|-report/", name))
        return list(itertools.islice(shown, MOST_LISTED))

    def _holds(self, name: str) -> bool:
        return (self.root / name).exists() or (self.root / name).is_symlink()
