import os
from pathlib import Path
from typing import Annotated

import typer


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on. Off loopback it needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")] = 8501,
    workspace: Annotated[Path | None, typer.Option(help="The folder for saved work. Default: your own.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    token: Annotated[str | None, typer.Option(help="The access token to ask for. Default: ROADMEND_TOKEN.")] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="Another name that the server is reached by. May be repeated.")
    ] = None,
    tiles: Annotated[
        str | None,
        typer.Option(
            metavar="FILE_OR_ADDRESS",
            help="The map's background: an MBTiles file of pictures, an address with {z}, {x} and {y}, or none.",
        ),
    ] = None,
    tiles_credit: Annotated[str | None, typer.Option(help="Whom the map credits for that background.")] = None,
) -> None:
    """Open the dashboard."""
    from dashboard import server
    from dashboard.maps.background import open_background

    token = os.environ.get("ROADMEND_TOKEN") if token is None else token
    server.serve(host, port, workspace, not no_browser, token, allow_host or (), open_background(tiles, tiles_credit))
