"""occupancy edit"""

from typing import Annotated

from typer import Argument, Option


def command(
    file: Annotated[
        str | None,
        Argument(help="A scenario, a layout, a plan or a bundled name.", show_default=False),
    ] = None,
    port: Annotated[
        int,
        Option(min=0, max=65535, metavar="N", help="Default: any free one.", show_default=False),
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Only print the editor's address.")
    ] = False,
) -> None:
    """Go from a floor plan to a verdict in the browser."""
    from occupancy.editor.server import serve

    serve(file, port, open_browser=not no_browser)
