"""Version 1.0.0 as it was released, taken from this repository's history."""

import io
import subprocess
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

COMMIT = "acaf1be"


@contextmanager
def released() -> Iterator[dict[str, str]]:
    """The variables under which Python runs it, with today's libraries and a cache of its own."""
    command = ["git", "archive", "--format=zip", COMMIT]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        raise RuntimeError(f"this checkout lacks commit {COMMIT}, the release")
    with TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        cache = str(Path(folder, "cache"))
        yield {"PYTHONPATH": folder, "PYTHONSAFEPATH": "1", "OCCUPANCY_CACHE": cache}
