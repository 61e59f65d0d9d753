"""What every command shows: progress while it works, and its result at the end."""

import re
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from occupancy.workers import Progress


def finish(document: dict[str, Any], name: str, as_json: bool, out: Path | None) -> None:
    """Print a result and write its report, by default into the folder NAME-report."""
    from occupancy.files.results import to_json
    from occupancy.report.kinds import summarise, write_report

    if as_json:
        if out is not None:
            write_report(document, out)
        print(to_json(document))
        return
    try:
        page = write_report(document, out or default_folder(name))
    finally:
        # The answer is shown even if its report cannot be written.
        summarise(document).show()
    print(f"\nReport: {page}")


def default_folder(name: str) -> Path:
    stem = re.sub(r"[^\w-]+", "-", name).strip("-")[:80]
    return Path(f"{stem or 'occupancy'}-report")


@contextmanager
def progress_bar(label: str) -> Iterator["Progress"]:
    """Gives `progress(done, total)`, which draws a bar when standard error is a terminal."""
    with _compilation_notice():
        if not sys.stderr.isatty():
            yield lambda done, total: None
            return
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(label, total=None)
            yield lambda done, total: bar.update(task, completed=done, total=total)


def _compilation_notice() -> AbstractContextManager[object]:
    from occupancy.jit.numba_internals.cache import on_first_compilation

    notice = "Compiling for this machine. This happens once."
    return on_first_compilation(lambda: print(notice, file=sys.stderr))
