"""Measures speed and memory, and prints one Markdown table. docs/speed.md has the method."""

import argparse
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.speed.table import Row, Unmeasured, markdown
from benchmarks.speed.timing import Options

QUICK_REPEATS, REPEATS = 2, 5
# Each is a function, in a module of speed/, that yields rows.
PARTS = {
    "bulk": "walks",
    "rebop": "walks",
    "crowd": "walks",
    "workers": "walks",
    "processes": "sharing",
    "events": "walks",
    "supermarket": "shopping",
    "unsure": "doubts",
    "office": "working",
    "tills": "tills",
    "gillespie": "epidemics",
    "million": "commands",
    "memory": "commands",
    "startup": "commands",
    "compiling": "commands",
    "plan": "compiling_plans",
    "features": "operations",
    "physics": "building",
    "rare": "building",
    "queue": "operations",
    "steps": "walks",
}


def topics() -> list[str]:
    """The modules beside this one that print figures of their own."""
    files = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    runnable = [file.stem for file in files if b"\ndef main(" in file.read_bytes()]
    return [name for name in runnable if name not in PARTS]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="PART",
        help=f"parts of the table (default: all): {', '.join(PARTS)}; "
        f"or topics that print their own figures, at full size: {', '.join(topics())}",
    )
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the command")
    parser.add_argument("--repeats", type=int, help=f"default: {REPEATS}; quick: {QUICK_REPEATS}")
    parser.add_argument(
        "--supermarket", type=Path, metavar="FOLDER", help="the published supermarket's data"
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in (*PARTS, *topics())]:
        parser.error(f"there is no part {unknown[0]}. Use {', '.join([*PARTS, *topics()])}.")
    if arguments.repeats is not None and arguments.repeats < 1:
        parser.error("--repeats must be at least 1.")
    if arguments.supermarket and not (arguments.supermarket / "scenario.yaml").is_file():
        parser.error(f"{arguments.supermarket} has no scenario.yaml. See docs/speed.md.")
    return arguments


def measure(part: str, options: Options) -> list[Row | Unmeasured]:
    """A part that fails says so in the table, and the others still run."""
    print(f"Measuring {part}", file=sys.stderr, flush=True)
    rows_of = getattr(import_module(f"benchmarks.speed.{PARTS[part]}"), part)
    rows = []
    try:
        for row in rows_of(options):
            rows.append(row)
    except (RuntimeError, subprocess.CalledProcessError) as error:
        rows.append(Unmeasured(part, str(error), failed=True))
    for row in rows:
        print(" ", " | ".join(row.cells()), file=sys.stderr, flush=True)
    return rows


def main() -> int:
    arguments = parse_arguments()
    # Idle threads of the linear algebra library would count as CPU time.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    repeats = arguments.repeats or (QUICK_REPEATS if arguments.quick else REPEATS)
    options = Options(arguments.quick, repeats, arguments.supermarket)
    names = arguments.names or list(PARTS)
    rows = [row for name in names if name in PARTS for row in measure(name, options)]
    if rows:
        sys.stdout.reconfigure(encoding="utf-8")
        print(markdown(rows, options.quick), flush=True)
    failed = any(isinstance(row, Unmeasured) and row.failed for row in rows)
    for name in names:
        if name not in PARTS:
            print(f"\n{name}:", flush=True)
            failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{name}"]) != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
