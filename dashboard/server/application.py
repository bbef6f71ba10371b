"""Puts the pages, the routes and the guard together."""

import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.maps.background import Background, background_routes, open_background
from dashboard.server.access import ROLE_HEADER, Access
from dashboard.server.api import ApiRoutes
from dashboard.server.crew_routes import PhoneRoutes
from dashboard.server.guard import AccessGuard
from dashboard.server.routes import routes
from dashboard.server.streamlit_internals import safeguard_callbacks, set_options
from dashboard.server.theme import THEME
from dashboard.server.warm_up import warm_up
from dashboard.workspace.jobs import describe_failure
from dashboard.workspace.workspace import Workspace
from solver.files.limits import UPLOAD_MEGABYTES

ENTRY_SCRIPT = Path(__file__).with_name("app.py")


def application(
    workspace: Workspace, access: Access, address: str, port: int, background: Background | None = None
) -> AccessGuard:
    """The ASGI application for a server that listens on this address and port."""

    @asynccontextmanager
    async def lifespan(_: st.App) -> AsyncIterator[None]:
        threading.Thread(target=warm_up, args=(workspace, access), name="warm-up", daemon=True).start()
        try:
            yield
        finally:
            workspace.close()  # uvicorn ends the process itself after SIGTERM

    safeguard_callbacks()
    own_routes = [*routes(workspace), *background_routes(background or open_background(None))]
    app = st.App(ENTRY_SCRIPT, lifespan=lifespan, routes=own_routes, on_script_error=_apologise)
    set_options(_options(address, port))
    return AccessGuard(app, access, PhoneRoutes(workspace), ApiRoutes(workspace).app)


def _apologise(error: Exception) -> bool:
    """Takes the place of Streamlit's traceback, which still goes to the terminal."""
    from dashboard.ui.shared import text

    text.notice(describe_failure(error), "error")
    return True


def _options(address: str, port: int) -> dict[str, Any]:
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
        "server.allowedHosts": [],  # the guard has seen to it
        "server.baseUrlPath": "",
        "server.enableAgentApi": False,
        "server.enableStaticServing": False,
        "server.fileWatcherType": "none",
        "server.headless": True,
        "server.maxUploadSize": UPLOAD_MEGABYTES,
        "server.port": port,
        # Streamlit also resumes a session only for the same role, so a wall cannot take over a planner's.
        "server.trustedUserHeaders": {ROLE_HEADER: "role"},
    }
