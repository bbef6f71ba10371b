"""What the map fetches from this server, so that it needs no other."""

import gzip
from functools import lru_cache
from pathlib import Path

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles
from xstatic.pkg import leaflet

from dashboard.maps import base
from dashboard.maps.roads import roads_json
from dashboard.workspace.store import Store
from solver import InputError
from solver.roads.load import load_network


def routes(store: Store) -> list[BaseRoute]:
    @lru_cache(maxsize=4)
    def packed(digest: str) -> bytes:
        return gzip.compress(roads_json(load_network(store.network(digest))), compresslevel=1)

    def roads(request: Request) -> Response:
        try:
            content = packed(request.path_params["digest"])
        except InputError:
            return PlainTextResponse("No such roads.", status_code=404)
        headers = {"Content-Encoding": "gzip", "Cache-Control": "private, max-age=86400"}
        return Response(content, media_type="application/json", headers=headers)

    return [
        Route(base.ROADS_URL, roads),
        Mount(base.LEAFLET_URL, StaticFiles(directory=leaflet.BASE_DIR)),
        Mount(base.SCRIPTS_URL, StaticFiles(directory=Path(base.__file__).parent / "static")),
    ]
