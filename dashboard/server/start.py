"""Starts the dashboard."""

import gc
import ipaddress
import os
import socket
import sys
import tempfile
import webbrowser
from collections.abc import Collection
from contextlib import closing, suppress
from pathlib import Path
from threading import Thread
from urllib.parse import quote

import platformdirs

from dashboard.maps.background import Background
from dashboard.server.access import ENTRANCE, Access
from dashboard.terminal import complain, say
from dashboard.workspace.workspace import Workspace
from solver.errors import InputError
from solver.machine import cache_folder

# A page gives up the interpreter at each query and array operation, and a busy search keeps it this long each time.
SWITCH_SECONDS = 0.001


def serve(
    host: str,
    port: int,
    workspace: Path | None,
    open_browser: bool,
    token: str | None = None,
    allowed_hosts: Collection[str] = (),
    background: Background | None = None,
) -> None:
    """Blocks until interrupted. Port 0 takes a free one; `workspace` defaults to the user's data folder."""
    access = Access(host, token, allowed_hosts)
    folder = workspace or platformdirs.user_data_path("roadmend", appauthor=False)
    with _listen(host, port) as listener, closing(Workspace(folder)) as shared, suppress(KeyboardInterrupt):
        address, port = listener.getsockname()[:2]
        _ensure_cache(folder)
        _announce(ipaddress.ip_address(address), port, folder, access, open_browser)
        sys.setswitchinterval(SWITCH_SECONDS)
        gc.disable()  # until the imports are done, which make no garbage

        # Only now, so that a fault is told at once and the browser starts meanwhile. The listener holds its request.
        import uvicorn

        from dashboard.server.application import application

        app = application(shared, access, address, port, background)
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2, ws_per_message_deflate=False)
        uvicorn.Server(config).run(sockets=[listener])


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port: {port} is not a port. Choose one from 1 to 65535.")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. "
            "If Roadmend is already running, use that one; else choose another --port or --host."
        ) from None
    # asyncio leaves Nagle's algorithm on for this kind of socket, which holds back each reply's body for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _ensure_cache(workspace: Path) -> None:
    """With no cache, each start would compile the search in the server itself and hold up every page."""
    cache = cache_folder()
    try:
        cache.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache).close()
    except OSError as error:
        os.environ["ROADMEND_CACHE"] = spare = str(workspace.absolute() / "cache")
        complain(f"{cache}: the cache cannot be kept here ({error.strerror}), so it goes in {spare}.")


def _announce(
    bound: ipaddress.IPv4Address | ipaddress.IPv6Address, port: int, folder: Path, access: Access, open_browser: bool
) -> None:
    """Never prints a token, since the output may go to a log."""
    name = "localhost" if bound.is_unspecified else f"[{bound}]" if bound.version == 6 else bound
    url = f"http://{name}:{port}"
    say(f"Roadmend is at {url} (Ctrl-C stops it). Your work is saved in {folder}")
    if bound.is_unspecified:
        say(f"Other machines reach it at http://{socket.gethostname()}:{port}, or by this machine's IP address.")
    if not access.is_open:
        say("Each browser asks for the access token once. The wall display's link is in the Scenarios menu.")
        url += f"{ENTRANCE}#{quote(access.token('planner'), safe='')}"
    if open_browser:
        Thread(target=webbrowser.open, args=(url,), daemon=True).start()
