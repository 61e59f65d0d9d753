"""`occupancy chain`."""

from typing import Annotated

from typer import Option

from occupancy.cli import options
from occupancy.cli.output import finish


def command(
    scenario: options.Scenario,
    protocol: Annotated[
        str | None, Option(metavar="NAME", help="The protocol (default: the baseline).")
    ] = None,
    group: Annotated[
        str | None, Option(metavar="NAME", help="The group (default: the first).")
    ] = None,
    at: Annotated[
        str | None,
        Option(metavar="10:30", help="Take the doors and arrivals of then (default: the opening)."),
    ] = None,
    set_: options.Set = None,
    out: options.Out = None,
    as_json: options.Json = False,
) -> None:
    """Give the open Markov chain that a group walks, with a drawing, CSV and GraphML."""
    from occupancy.experiments.chain.export import chain_of

    chain = chain_of(options.load(scenario, set_), protocol, group, at=at)
    finish(chain.to_dict(), f"{chain.scenario.name}-chain", as_json, out)
