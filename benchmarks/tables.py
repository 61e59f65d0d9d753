"""Time and memory to read a million rows of door counts, in each shape, and of a badge log."""

import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

ROWS = 1_000_000
DOORS = 20
SHAPES = (
    "running totals in rows",
    "two-row header",
    "dates in parts, 1430",
    "from and to, no pm",
    "hours across",
    "a row for each person",
    "daily totals",
    "badge log",
)


def write(path: Path, shape: str, rows: int) -> None:
    """Illustrative counts."""
    import numpy as np
    import pandas as pd

    random, row = np.random.default_rng(1), np.arange(rows)
    counts, door = random.poisson(20, rows), np.char.add("gate ", (row % DOORS).astype(str))

    def after(seconds: np.ndarray) -> pd.DatetimeIndex:
        return pd.to_datetime(seconds, unit="s", origin="2015-01-01")

    above, columns = "", {}
    if shape == "running totals in rows":
        totals = (counts.reshape(-1, DOORS).cumsum(axis=0).ravel() + 50_000) % 100_000
        columns = {"time": after(row // DOORS * 900 + row % DOORS), "door": door, "n": totals}
    elif shape == "two-row header":
        above = ",North,,South,\ntime,In,Out,In,Out\n"
        columns = {"time": after(row * 300), **{n: random.poisson(9, rows) for n in range(4)}}
    elif shape == "dates in parts, 1430":
        when = after(row * 300)
        columns = {"year": when.year, "month": when.month, "day": when.day}
        columns |= {"time": when.hour * 100 + when.minute, "count": counts}
    elif shape == "from and to, no pm":
        hour = row // DOORS % 8 + 8
        columns = {"date": after(row // (8 * DOORS) * 86400), "door": door, "count": counts}
        for name, hours in (("from", hour), ("to", hour + 1)):
            columns[name] = np.char.add(((hours - 1) % 12 + 1).astype(str), ":00")
    elif shape == "hours across":
        columns = {"date": after(row // DOORS * 86400), "door": door}
        columns |= {f"{hour:02}:00": random.poisson(20, rows) for hour in range(24)}
    elif shape == "daily totals":
        columns = {"date": after(row // DOORS * 86400), "door": door, "ins": counts}
    else:
        ways = np.where(row % 2, "Check Out", "Check In")
        columns = {"time": after(row * 7), "badge": row // 2 % 5000, "door": door, "event": ways}
        columns["result"] = np.where(random.random(rows) < 0.01, "Denied", "Granted")
    path.write_text(above + pd.DataFrame(columns).to_csv(index=False, header=not above))


def read(path: Path, shape: str) -> tuple[float, float, str]:
    """CPU seconds, peak megabytes, and how the table was read."""
    from occupancy.files.door_counts import Hours, read_door_counts
    from occupancy.files.movement_logs import LogFormat, read_log
    from occupancy.model.arrivals import DoorCounts

    if shape == "badge log":
        said = read_log(path, LogFormat(), []).reading
    else:
        said = read_door_counts(path, DoorCounts(path.name), Hours(8 * 3600, 8 * 3600))[1][0]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return time.process_time(), megabytes, said[said.index("Read as") :].partition(". ")[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        # Each step has a process of its own, so that no peak of memory carries over.
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
            for shape in SHAPES:
                fresh.submit(write, path, shape, ROWS).result()
                seconds, megabytes, said = fresh.submit(read, path, shape).result()
                print(f"{shape}: {seconds:.1f} CPU s, {megabytes:.0f} MB. {said}", flush=True)


if __name__ == "__main__":
    main()
