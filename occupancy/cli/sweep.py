"""occupancy sweep"""

import sys
from typing import Annotated

from typer import Exit, Option

from occupancy.cli import options
from occupancy.cli.output import default_folder, finish, progress_bar

INTERRUPTED = 130
Vary = Annotated[
    list[str] | None,
    Option(
        metavar="PATH=A,B,C",
        help="A value of the scenario and what it takes, such as 10,20,30 or 10..60:5. Repeatable.",
    ),
]
Metric = Annotated[
    str | None, Option(help="The figure that the best protocol has least of (default: infections).")
]


def command(
    scenario: options.Scenario,
    vary: Vary = None,
    metric: Metric = None,
    theory: Annotated[bool, Option("--theory", help="Set theory beside each point.")] = False,
    engine: options.Engine = "bulk",
    replications: options.Replications = None,
    precision: options.Precision = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    changes: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Run a grid of values, and find where the best protocol changes. Resumes if interrupted."""
    from occupancy.experiments.sweep.grid import parse_vary
    from occupancy.experiments.sweep.sweep import sweep
    from occupancy.jit.caching import cache_root

    loaded, name = options.load(scenario, changes), f"{options.stem(scenario)}-sweep"
    folder = out or (cache_root() / "sweeps" if as_json else default_folder(name))
    try:
        with progress_bar("Sweeping") as progress:
            result = sweep(
                loaded,
                parse_vary(vary or []),
                metric=metric,
                theory=theory,
                engine=engine,
                replications=replications,
                precision=precision,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                checkpoint=folder,
                progress=progress,
            )
        if result.resumed:
            print(f"Resumed: {result.resumed:,} points were finished already.", file=sys.stderr)
        finish(result.to_dict(), name, as_json, out)
    except KeyboardInterrupt:
        print("Interrupted. Run the same command to resume from here.", file=sys.stderr)
        raise Exit(INTERRUPTED) from None
    if result.checkpoint:
        result.checkpoint.unlink(missing_ok=True)
