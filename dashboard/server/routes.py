"""What the pages fetch from this server: all that a map needs, and whether there is news."""

import gzip
from functools import lru_cache
from pathlib import Path

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from xstatic.pkg import leaflet

from dashboard import addresses, maps
from dashboard.maps.roads import roads_json
from dashboard.workspace.workspace import Workspace
from solver import InputError
from solver.roads.load import load_network


def routes(workspace: Workspace) -> list[BaseRoute]:
    """The routes beside Streamlit's own: the change stamp, the roads, Leaflet and the map's scripts."""

    @lru_cache(maxsize=4)
    def packed(digest: str) -> bytes:
        return gzip.compress(roads_json(load_network(workspace.store.network(digest))), compresslevel=1)

    def roads(request: Request) -> Response:
        try:
            content = packed(request.path_params["digest"])
        except InputError:
            return PlainTextResponse("No such roads.", status_code=404)
        headers = {"Content-Encoding": "gzip", "Cache-Control": "private, max-age=86400"}
        return Response(content, media_type="application/json", headers=headers)

    def stamp(request: Request) -> Response:
        workspace.presence.hear(request.query_params.get("browser", "")[:32])
        try:
            return PlainTextResponse(workspace.stamp(request.query_params.get("scenario", "")))
        except InputError:
            return PlainTextResponse("The workspace cannot be read.", status_code=503)

    return [
        Route(addresses.STAMP_URL, stamp),
        Route(addresses.ROADS_URL, roads),
        Mount(addresses.LEAFLET_URL, StaticFiles(directory=leaflet.BASE_DIR)),
        Mount(addresses.SCRIPTS_URL, StaticFiles(directory=Path(maps.__file__).parent / "static")),
    ]
