"""How quickly the editor draws, pans, checks and runs, in Chromium. Times are by the wall clock."""

import contextlib
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import occupancy
from benchmarks.plan_files import Office, write_geojson

COMMAND = [sys.executable, "-m", "occupancy"]
REPEATS, PAN_STEPS, PATIENCE_MS = 5, 120, 600_000
# Each is run in the page. A frame has been painted once the one after it begins.
PAINTED = "await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));"
UNTIL = """const until = (holds) => new Promise(done => new MutationObserver((_, watch) => {
    if (holds()) { watch.disconnect(); done(); }
}).observe(document.body, {subtree: true, childList: true, attributes: true}));"""
WATCH_DRAWING = f"""() => {{ {UNTIL} window.drawn = (async () => {{
    await until(() => document.querySelector(".room")); {PAINTED} return performance.now();
}})(); }}"""
TIME_EDIT = f"""async ([box, text]) => {{ {UNTIL}
    const checked = () => document.querySelector(".problems").dataset.checked;
    const start = performance.now();
    box.value = text;
    box.dispatchEvent(new Event("change"));
    await until(() => checked() === "nothing");
    await until(() => checked() !== "nothing");
    const first = performance.now();
    await until(() => checked() === "all");
    return [first, performance.now()].map(time => (time - start) / 1000);
}}"""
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


def open_office(page: Any, rooms: int, folder: Path) -> tuple[float, float]:
    """Seconds for a floor of offices: by `import_plan` alone, and in the editor until painted."""
    (folder / str(rooms)).mkdir()
    plan = write_geojson(Office(pairs=rooms // 2 - 1, levels=1), folder / str(rooms))
    start = time.process_time()
    occupancy.import_plan(plan)
    importing = time.process_time() - start
    page.evaluate("() => document.getElementById('drawing').replaceChildren()")
    page.evaluate(WATCH_DRAWING)
    page.get_by_label("Open a plan").set_input_files(plan)
    drawn = page.evaluate("window.drawn")
    sent = page.evaluate(
        """() => performance.getEntriesByType("resource")
            .findLast(each => each.name.includes("open_plan")).startTime"""
    )
    return importing, (drawn - sent) / 1000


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


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def measure(page: Any, folder: Path) -> Iterator[str]:
    page.get_by_role("button", name="supermarket").click()
    time_run(page)
    ratios = [time_run(page) / time_command(folder) for _ in range(REPEATS)]
    yield f"A warm run of the supermarket, over `run --json`: {spread(ratios)}"

    open_office(page, 200, folder)
    page.get_by_label("Find a room or door").select_option(index=5)
    settled(page)
    box = page.get_by_label("Height, m").element_handle()
    times = [page.evaluate(TIME_EDIT, [box, f"3.{tenth}"]) for tenth in range(1, 10)]
    first, whole = (spread(list(seconds)) for seconds in zip(*times, strict=True))
    yield f"200 rooms, from an edit to its check: {first} s; under all six protocols {whole} s"

    importing, drawing = open_office(page, 2000, folder)
    yield f"2,000 rooms: drawn {drawing:.2f} s after opening; import alone {importing:.2f} s"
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
        page.evaluate("performance.setResourceTimingBufferSize(100000)")
        for line in measure(page, server.folder):
            print(line, flush=True)


if __name__ == "__main__":
    main()
