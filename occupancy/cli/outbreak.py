"""occupancy outbreak"""

from typing import Annotated

from typer import Option

from occupancy.cli import options
from occupancy.cli.output import finish, progress_bar


def command(
    scenario: options.Scenario,
    days: Annotated[int | None, Option(help="Days to follow, from a Monday (default: 90).")] = None,
    trace: Annotated[bool, Option("--trace", help="Work out who infected whom.")] = False,
    engine: options.Engine = "bulk",
    replications: options.Replications = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    changes: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Follow an illness among the same people over many days, beside the SEIR model."""
    from occupancy.experiments.outbreak.outbreak import DAYS, outbreak

    loaded = options.load(scenario, changes)
    with progress_bar("Simulating outbreaks") as progress:
        result = outbreak(
            loaded,
            DAYS if days is None else days,
            engine=engine,
            replications=replications,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            trace=trace,
            progress=progress,
        ).to_dict()
    finish(result, f"{options.stem(scenario)}-outbreak", as_json, out)
