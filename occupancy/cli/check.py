"""`occupancy check`."""

from typer import Exit

from occupancy.cli import options
from occupancy.cli.output import finish, progress_bar

DISAGREES = 1


def command(
    scenario: options.Scenario,
    engine: options.Engine = "bulk",
    replications: options.Replications = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    set_: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Set the agents beside theory, figure by figure. Exits with 1 if they disagree."""
    from occupancy.experiments.check.check import check

    loaded = options.load(scenario, set_)
    with progress_bar("Checking") as progress:
        result = check(
            loaded,
            engine=engine,
            replications=replications,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    finish(result.to_dict(), f"{loaded.name}-check", as_json, out)
    if result.disagreements:
        raise Exit(DISAGREES)
