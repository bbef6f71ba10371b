"""Starts the dashboard."""

import ipaddress
import socket
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress
from pathlib import Path
from threading import Thread
from typing import Any

import platformdirs
import streamlit as st
import uvicorn
from streamlit.web.bootstrap import load_config_options

from dashboard.ui import session, text
from dashboard.views import charts
from dashboard.web.routes import routes
from dashboard.web.theme import THEME
from dashboard.workspace.jobs import describe_failure
from dashboard.workspace.workspace import Workspace
from solver.model.errors import InputError

ENTRY_SCRIPT = Path(__file__).parent / "web" / "app.py"
UPLOAD_MEGABYTES = 500


def serve(host: str, port: int, workspace: Path | None, open_browser: bool) -> None:
    """Blocks until interrupted. Port 0 takes a free one; `workspace` defaults to the user's data folder."""
    folder = workspace or platformdirs.user_data_path("roadmend", appauthor=False)
    with _listen(host, port) as listener, closing(Workspace(folder)) as shared:
        address, port = listener.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        name = "localhost" if bound.is_unspecified else f"[{address}]" if bound.version == 6 else address
        url = f"http://{name}:{port}"

        @asynccontextmanager
        async def lifespan(_: st.App) -> AsyncIterator[None]:
            shared.kernels.prepare()
            Thread(target=charts.warm_up, daemon=True).start()
            print(f"Roadmend is at {url} (Ctrl-C stops it). Your work is saved in {folder}", flush=True)
            if not bound.is_loopback:
                print("Anyone who can reach this address can read and change that work.", flush=True)
            if open_browser:
                Thread(target=webbrowser.open, args=(url,), daemon=True).start()
            try:
                yield
            finally:
                shared.close()  # here too, since uvicorn ends the process itself after SIGTERM

        session.attach(shared)
        app = st.App(ENTRY_SCRIPT, lifespan=lifespan, routes=routes(shared.store), on_script_error=_apologise)
        load_config_options(_options(address, port, loopback=bound.is_loopback))
        config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2, ws_per_message_deflate=False)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run(sockets=[listener])


def _apologise(error: Exception) -> bool:
    """Takes the place of Streamlit's traceback, which still goes to the terminal."""
    text.notice(describe_failure(error), "error")
    return True


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"--port: {port} is not a port. Choose one from 1 to 65535.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. "
            "If Roadmend is already running, use that one; else choose another --port or --host."
        ) from None


def _options(address: str, port: int, *, loopback: bool) -> dict[str, Any]:
    return THEME | {
        "browser.gatherUsageStats": False,
        "client.allowedOrigins": [],
        "client.showErrorDetails": "none",
        "client.showErrorLinks": False,
        "client.toolbarMode": "viewer",
        "global.developmentMode": False,
        "logger.enableRich": False,
        "logger.level": "warning",
        # A fast rerun abandons the running script in another thread, perhaps in the middle of an edit.
        "runner.fastReruns": False,
        "runner.magicEnabled": False,
        "runner.postScriptGC": False,  # a full collection costs every click a tenth of a second
        "server.address": address,
        "server.allowedHosts": ["localhost", address] if loopback else [],
        "server.baseUrlPath": "",
        "server.fileWatcherType": "none",
        "server.headless": True,
        "server.maxUploadSize": UPLOAD_MEGABYTES,
        "server.port": port,
    }
