"""The `occupancy` command."""

import gc
import sys
from importlib import import_module
from typing import Annotated

import typer

from occupancy.cli.console import forgive_missing_signs
from occupancy.errors import InputError
from occupancy.version import VERSION

BAD_INPUT = 2
# Each is a module of this package with a function `command`.
COMMANDS = (
    "edit",
    "init",
    "run",
    "theory",
    "check",
    "chain",
    "import_",
    "calibrate",
    "ventilation",
    "sweep",
    "optimize",
    "outbreak",
    "epidemic",
    "fit",
    "report",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for name in COMMANDS:
    app.command(name.rstrip("_"))(import_module(f"occupancy.cli.{name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"occupancy {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Simulate people moving through a building, and the infections that happen there."""


def main(arguments: list[str] | None = None) -> None:
    forgive_missing_signs()
    # Importing numba and matplotlib makes many objects that are never garbage.
    gc.set_threshold(50_000)
    try:
        app(arguments, prog_name="occupancy")
    except InputError as error:
        from occupancy.report.shared.summary import printable

        print(printable(str(error)), file=sys.stderr)
        sys.exit(BAD_INPUT)
    except MemoryError:
        print(
            "this job needs more memory than there is.\nAsk for fewer people, runs or workers.",
            file=sys.stderr,
        )
        sys.exit(BAD_INPUT)
    finally:
        if arguments is None:
            # The process is about to end, and need not look through them all once more.
            gc.freeze()
