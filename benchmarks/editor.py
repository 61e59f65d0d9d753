"""How quickly the editor draws, pans, checks and runs in Chromium.

docs/reference/editor.md has the method.
"""

import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import occupancy
from benchmarks.plan_files import Office, write_geojson

COMMAND = [sys.executable, "-m", "occupancy"]
REPEATS, PAN_STEPS, PATIENCE_MS = 5, 120, 600_000
# Each is run in the page. A frame has been painted once the one after it begins.
PAINTED = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
WATCH = """(selectors) => {
    const until = (selector) => new Promise(done => new MutationObserver((_, watch) => {
        if (document.querySelector(selector)) { watch.disconnect(); done(); }
    }).observe(document.body, {subtree: true, childList: true, attributes: true}));
    let last = Promise.resolve();
    window.awaited = selectors.map(selector => last = last.then(() => until(selector)));
}"""
STAGES = [f"[data-checked={stage}]" for stage in ("nothing", "first", "all")]
COUNT_FRAMES = """() => {
    window.frames_at = [];
    const count = (time) => { frames_at.push(time); requestAnimationFrame(count); };
    requestAnimationFrame(count);
}"""


@dataclass
class Server:
    process: subprocess.Popen[str]
    address: str
    folder: Path


@contextlib.contextmanager
def started(folder: Path, *arguments: str) -> Iterator[Server]:
    command = [*COMMAND, "edit", "--no-browser", *arguments]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process, process.stdout.readline().strip(), folder)
        finally:
            process.kill()


def settled(page: Any) -> None:
    page.wait_for_selector(".problems[aria-busy=false]")


def stopwatch() -> Callable[[], np.ndarray]:
    """Reads the wall clock, and the CPU time of what this process started: editor and browser."""
    import psutil

    children = psutil.Process().children(recursive=True)

    def now() -> np.ndarray:
        wall, cpu = time.perf_counter(), 0.0
        for child in children:
            with contextlib.suppress(psutil.NoSuchProcess):
                cpu += sum(child.cpu_times()[:2])
        return np.array([wall, cpu])

    start = now()
    return lambda: now() - start


def open_office(page: Any, rooms: int, folder: Path) -> tuple[np.ndarray, float]:
    """From opening a floor of offices until it is painted; and the CPU time of its import alone."""
    (folder / str(rooms)).mkdir()
    plan = write_geojson(Office(pairs=rooms // 2 - 1, levels=1), folder / str(rooms))
    before = time.process_time()
    occupancy.import_plan(plan)
    importing = time.process_time() - before
    page.evaluate(WATCH, [f"[data-room=office-{rooms - 2}]"])
    elapsed = stopwatch()
    page.get_by_label("Open a plan").set_input_files(plan)
    page.evaluate(f"awaited[0].then(() => {PAINTED})")
    return elapsed(), importing


def time_edit(page: Any, height: str) -> list[np.ndarray]:
    """Until the first check has answered, and until that of every protocol has."""
    page.get_by_label("Height, m").fill(height)
    page.evaluate(WATCH, STAGES)
    elapsed, times = stopwatch(), []
    page.keyboard.press("Enter")
    for stage in 1, 2:
        page.evaluate(f"awaited[{stage}]")
        times.append(elapsed())
    with page.expect_response("**/do/check"):  # That of the unsure ranges.
        return times


def frames_a_second(page: Any) -> float:
    page.mouse.move(800, 250)
    page.mouse.down()
    page.evaluate(COUNT_FRAMES)
    for step in range(PAN_STEPS):
        page.mouse.move(800 + 4 * abs(step % 60 - 30), 250 + step)
    times = page.evaluate("frames_at")
    page.mouse.up()
    return 1000 * (len(times) - 1) / (times[-1] - times[0])


def time_run(page: Any) -> float:
    verdict, start = page.get_by_role("region", name="Verdict"), time.perf_counter()
    with page.expect_response("**/do/run"):
        page.get_by_role("button", name="Run").click()
    verdict.wait_for(state="detached")
    verdict.wait_for()
    seconds = time.perf_counter() - start
    page.get_by_role("link", name="Download PDF").wait_for()
    return seconds


def time_command(folder: Path) -> float:
    start = time.perf_counter()
    command = [*COMMAND, "run", "supermarket", "--json"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def spread(values: Sequence[float]) -> str:
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def measure(page: Any, folder: Path) -> Iterator[str]:
    page.get_by_role("button", name="supermarket").click()
    time_run(page)
    ratios = [time_run(page) / time_command(folder) for _ in range(REPEATS)]
    yield f"A warm run of the supermarket, over `run --json`: {spread(ratios)}"

    open_office(page, 200, folder)
    page.get_by_label("Find a room or door").select_option(index=5)
    settled(page)
    times = np.array([time_edit(page, f"3.{tenth + 1}") for tenth in range(REPEATS)])
    for stage, what in enumerate(("its first check", "the check of all six protocols")):
        wall, cpu = map(spread, times[:, stage].T)
        yield f"200 rooms, from an edit to {what}: {wall} s; CPU {cpu} s"

    (wall, cpu), importing = open_office(page, 2000, folder)
    yield (
        f"2,000 rooms, from opening to drawn: {wall:.1f} s; CPU {cpu:.1f} s, "
        f"which is {cpu - importing:.1f} s more than the import alone"
    )
    settled(page)
    rooms = page.locator(".room").count()
    yield f"Panning with {rooms:,} rooms drawn: {frames_a_second(page):.0f} frames a second"


def main() -> None:
    from playwright.sync_api import sync_playwright

    with (
        tempfile.TemporaryDirectory() as scratch,
        started(Path(scratch)) as server,
        sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1360, "height": 820})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.address)
        for line in measure(page, server.folder):
            print(line, flush=True)


if __name__ == "__main__":
    main()
