"""The pictures under every map: OpenStreetMap's tiles, another tile server's, an MBTiles file's, or none."""

import html
import re
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import BaseRoute, Route

from dashboard.addresses import BACKGROUND_URL, TILES_URL
from solver import InputError

DEEPEST_ZOOM = 19
_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_FIELDS = {"z", "x", "y", "-y", "s", "r"}  # those that Leaflet fills in
_MOST_LEVELS = 30


@dataclass(frozen=True)
class Background:
    """Where the browser gets its tiles. Beyond the zoom levels that there are, it scales the nearest."""

    address: str | None
    credit: str = ""  # plain text
    file: Path | None = None
    zooms: tuple[int, int] = (0, DEEPEST_ZOOM)


def open_background(source: str | None, credit: str | None = None) -> Background:
    """`source` is an MBTiles file, an address with {z}, {x} and {y}, or "none". Without one, it is OpenStreetMap."""
    if source is None:
        return Background(_OPENSTREETMAP, "© OpenStreetMap contributors")
    if source.lower() == "none":
        return Background(None)
    if "://" not in source:
        return _from_file(Path(source), credit)
    fields = set(re.findall(r"\{([^}]*)\}", source))
    is_complete = {"z", "x"} <= fields <= _FIELDS and not fields.isdisjoint({"y", "-y"})
    if not source.lower().startswith(("http://", "https://")) or not is_complete:
        raise InputError(
            "--tiles: an address starts with http:// or https://, holds {z}, {x} and {y}, and has any key filled in. "
            "Give one such as https://tiles.example.org/{z}/{x}/{y}.png."
        )
    return Background(source, credit or "")


def background_routes(background: Background) -> list[BaseRoute]:
    """One route tells the browser of the background, and the other serves the tiles of a file."""

    def describe(_: Request) -> Response:
        content = {"address": background.address, "credit": background.credit, "zooms": background.zooms}
        return JSONResponse(content, headers={"Cache-Control": "no-store"})

    def tile(request: Request) -> Response:
        picture = _tile(background.file, **request.path_params) if background.file else None
        media_type = picture and _media_type(picture)
        if not media_type:
            return Response(status_code=404)
        return Response(picture, media_type=media_type, headers={"Cache-Control": "private, max-age=600"})

    return [Route(BACKGROUND_URL, describe), Route(TILES_URL.replace("}", ":int}"), tile)]


def _from_file(path: Path, credit: str | None) -> Background:
    if not path.is_file():
        raise InputError(f"--tiles: there is no file {path}. Name an MBTiles file, an address of tiles, or none.")
    try:
        with closing(_connect(path)) as database:
            first = database.execute("SELECT tile_data FROM tiles LIMIT 1").fetchone()
            zooms = [database.execute(f"SELECT {end}(zoom_level) FROM tiles").fetchone()[0] for end in ("min", "max")]
            stated = database.execute("SELECT value FROM metadata WHERE name = 'attribution'").fetchone()
    except sqlite3.Error as error:
        raise InputError(f"--tiles: {path} is no MBTiles file, or is damaged ({error}). Export it again.") from None
    if first is None or not all(isinstance(zoom, int) and 0 <= zoom <= _MOST_LEVELS for zoom in zooms):
        raise InputError(f"--tiles: {path} holds no tiles. Export it again.")
    if _media_type(first[0]) is None:
        raise InputError(f"--tiles: {path} holds vector tiles or other data, not pictures. Export it as PNG or JPEG.")
    own_credit = html.unescape(re.sub(r"<[^<>]*>", "", str(stated[0] or ""))) if stated else ""
    return Background(TILES_URL, credit or own_credit, path.resolve(), (zooms[0], zooms[1]))


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def _tile(path: Path, z: int, x: int, y: int) -> bytes | None:
    """MBTiles counts its rows from the south, and the web from the north."""
    if z > _MOST_LEVELS or max(x, y) >= 2**z:
        return None
    query = "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?"
    try:
        with closing(_connect(path)) as database:
            row = database.execute(query, (z, x, 2**z - 1 - y)).fetchone()
    except sqlite3.Error:  # the map does without
        return None
    return row[0] if row else None


def _media_type(picture: object) -> str | None:
    if not isinstance(picture, bytes):
        return None
    if picture.startswith(b"\x89PNG"):
        return "image/png"
    if picture.startswith(b"\xff\xd8\xff"):
        return "image/jpeg"
    return "image/webp" if picture[:4] == b"RIFF" and picture[8:12] == b"WEBP" else None
