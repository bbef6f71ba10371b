"""Roadmend's own road file: a zip of one JSON text and plain arrays. Nothing in it is ever run."""

import io
import json
import zipfile
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, TypeAdapter

from solver.errors import InputError
from solver.files import limits
from solver.files.archives import DamagedArchiveError, stated_sizes, unpacked
from solver.files.disk import replacing
from solver.files.json_size import check_json
from solver.model.graph import Graph, Place, RoadTags
from solver.model.map_details import Barrier, ClosureReason, DownloadRecord, DroppedWays, PowerGrid, Water, WaterKind
from solver.model.record import LARGEST, Flag, Id, Latitude, Longitude, Number, Text
from solver.roads.geometry import packed_shapes, spans_of

SUFFIX = ".roads"
_FORMAT = 2
_OPEN_FORMAT = 1  # written where nothing is closed, since earlier versions would read a closed road as open
_HEADER = "roads.json"
_COLUMNS = {
    "lon": "<f8",
    "lat": "<f8",
    "tail": "<i8",
    "head": "<i8",
    "km": "<f8",
    "hours": "<f8",
    "oneway": "u1",
    "banned_turns": "<i8",
    "tag_rows": "<i8",
    "point_counts": "<i8",
    "points": "<f8",
}
_Limit = Annotated[Number, Field(ge=1)]
_Words = tuple[
    list[Id],
    list[tuple[Text, Text, Text, _Limit | None, Flag, Flag, Flag, Flag]],
    list[tuple[Text, Longitude, Latitude, Text, Annotated[int, Field(ge=0, le=LARGEST)] | None]],
    Text,
]
_DROPPED_COLUMNS = {"dropped_points": "<f8", "dropped_counts": "<i8"}
_WATER_COLUMNS = {"water_points": "<f8", "water_counts": "<i8"}
_POWER_COLUMNS = {"power_points": "<f8", "power_counts": "<i8"}
_OPEN_TAGS = RoadTags._fields.index("closed")  # how many fields a row of the table of tags has


class _MapDetails(BaseModel):
    """The parts of the header that a file may lack."""

    model_config = ConfigDict(defer_build=True)

    closed: dict[int, tuple[ClosureReason, Flag]] = {}  # by row of the table of tags
    barriers: list[tuple[Longitude, Latitude, ClosureReason]] = []
    dropped: list[Text] = []
    download: tuple[Text, Text, Text] | None = None
    water: list[tuple[WaterKind, Annotated[int, Field(ge=1)]]] = []  # with how many lines or rings each has
    power: tuple[NonNegativeInt, NonNegativeInt] = (0, 0)  # how many lines, and how many sources


def save_roads(graph: Graph, path: str | Path) -> None:
    """Writes a file that `Network(file=...)` reads, whole or not at all. Its name should end in `SUFFIX`."""
    with replacing(Path(path)) as draft:
        draft.write_bytes(roads_to_bytes(graph))


def roads_to_bytes(graph: Graph) -> bytes:
    """The same graph always gives the same bytes."""
    rows = {tags: row for row, tags in enumerate(dict.fromkeys(graph.tags))}
    points, counts = packed_shapes(graph, np.arange(len(graph.tail)))
    derived = {"tag_rows": [rows[tags] for tags in graph.tags], "point_counts": counts, "points": points}
    grid = graph.power_grid or PowerGrid((), ())
    details = _MapDetails(
        closed={row: (tags.closed, tags.struck_off) for tags, row in rows.items() if tags.closed},
        barriers=list(graph.barriers),
        dropped=graph.dropped_ways.tags if graph.dropped_ways else [],
        download=graph.download,
        water=[(water.kind, len(water.lines)) for water in graph.water],
        power=(len(grid.lines), len(grid.sources)),
    )
    header = {
        "format": _FORMAT if details.closed or details.barriers else _OPEN_FORMAT,
        "credit": graph.credit,
        "nodes": graph.node_ids,
        "tags": [tags[:_OPEN_TAGS] for tags in rows],
        "places": graph.places,
        **details.model_dump(mode="json", exclude_defaults=True),
    }
    members = {_HEADER: json.dumps(header, ensure_ascii=False, separators=(",", ":")).encode()}
    for name, kind in _COLUMNS.items():
        members[name] = np.asarray(derived[name] if name in derived else getattr(graph, name), kind).tobytes()
    if graph.dropped_ways:
        for (name, kind), column in zip(_DROPPED_COLUMNS.items(), graph.dropped_ways[1:], strict=True):
            members[name] = np.asarray(column, kind).tobytes()
    members |= _packed([line for water in graph.water for line in water.lines], _WATER_COLUMNS)
    members |= _packed([*grid.lines, *grid.sources], _POWER_COLUMNS)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED, compresslevel=3)
    return content.getvalue()


def _packed(lines: list[np.ndarray], columns: dict[str, str]) -> dict[str, bytes]:
    """The points of some lines end to end, and how many each has."""
    arrays = (np.concatenate(lines), list(map(len, lines))) if lines else ()
    return {name: np.asarray(array, columns[name]).tobytes() for name, array in zip(columns, arrays, strict=False)}


def roads_from_bytes(content: bytes) -> Graph:
    """Reads the content of a road file. Raises InputError if it is damaged, too new or past a limit."""
    damaged = InputError("the road file is damaged or cut short. Copy or save it again.")
    try:
        sizes = stated_sizes(content)
        if _HEADER not in sizes:
            raise InputError("this is a zip archive, not a road file. Unpack it, and name the road file inside.")
        for limit, column in ((limits.JUNCTIONS, "lon"), (limits.ROADS, "km"), (limits.VALUES, "points")):
            limit.check(sizes.get(column, 0) / np.dtype(_COLUMNS[column]).itemsize)
        for column in ("dropped_points", "water_points", "power_points"):
            limits.VALUES.check(sizes.get(column, 0) / np.dtype(float).itemsize)
        members = unpacked(content)
        check_json(members[_HEADER], {"nodes": limits.JUNCTIONS})
        header = json.loads(members[_HEADER].decode())
        if header["format"] > _FORMAT:
            raise InputError("it was saved by a newer Roadmend. Upgrade Roadmend.")
        columns = {name: np.frombuffer(members.pop(name), kind).copy() for name, kind in _COLUMNS.items()}
        optional = _DROPPED_COLUMNS | _WATER_COLUMNS | _POWER_COLUMNS
        columns |= {name: np.frombuffer(members.get(name, b""), kind) for name, kind in optional.items()}
        return _graph(header, columns)
    except DamagedArchiveError:
        raise damaged from None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError):
        raise damaged from None


def _graph(header: dict[str, Any], columns: dict[str, np.ndarray]) -> Graph:
    words = [header[key] for key in ("nodes", "tags", "places", "credit")]
    nodes, tag_table, places, credit = TypeAdapter(_Words).validate_python(words)
    _check(columns, nodes, len(tag_table))
    details = _MapDetails.model_validate(header)
    table = [RoadTags(*row, *details.closed.get(at, ())) for at, row in enumerate(tag_table)]
    return Graph(
        node_ids=nodes,
        lon=columns["lon"],
        lat=columns["lat"],
        tail=columns["tail"],
        head=columns["head"],
        km=columns["km"],
        hours=columns["hours"],
        oneway=columns["oneway"].astype(bool),
        banned_turns=columns["banned_turns"].reshape(-1, 3),
        tags=[table[row] for row in columns["tag_rows"].tolist()],
        points=columns["points"].reshape(-1, 2),
        spans=spans_of(columns["point_counts"]),
        places=tuple(Place(*row) for row in places),
        credit=credit,
        barriers=tuple(Barrier(*row) for row in details.barriers),
        dropped_ways=_dropped_ways(details.dropped, columns),
        download=DownloadRecord(*details.download) if details.download else None,
        water=_water(details.water, columns),
        power_grid=_power_grid(*details.power, columns),
    )


def _dropped_ways(tags: list[str], columns: dict[str, np.ndarray]) -> DroppedWays | None:
    points = columns["dropped_points"].reshape(-1, 2)
    counts = columns["dropped_counts"]
    _check_lines(points, counts, len(tags))
    return DroppedWays(tags, points, counts) if tags else None


def _water(shapes: list[tuple[WaterKind, int]], columns: dict[str, np.ndarray]) -> tuple[Water, ...]:
    points = columns["water_points"].reshape(-1, 2)
    counts = columns["water_counts"]
    _check_lines(points, counts, sum(size for _, size in shapes))
    lines = (points[start:stop] for start, stop in spans_of(counts).tolist())
    return tuple(Water(kind, tuple(islice(lines, size))) for kind, size in shapes)


def _power_grid(lines: int, sources: int, columns: dict[str, np.ndarray]) -> PowerGrid | None:
    points = columns["power_points"].reshape(-1, 2)
    counts = columns["power_counts"]
    _check_lines(points, counts, lines + sources)
    shapes = tuple(points[start:stop] for start, stop in spans_of(counts).tolist())
    return PowerGrid(shapes[:lines], shapes[lines:]) if lines else None


def _check_lines(points: np.ndarray, counts: np.ndarray, lines: int) -> None:
    fits = len(counts) == lines and counts.sum() == len(points) and ((counts >= 2) & (counts <= len(points))).all()
    if not (fits and (np.abs(points) <= [180, 90]).all()):
        raise ValueError("the lines do not fit together")


def _check(columns: dict[str, np.ndarray], nodes: list[str], tag_count: int) -> None:
    """Compiled code trusts a graph's indices, so none may leave here out of range."""

    def within(name: str, least: float, most: float) -> bool:
        return bool(((columns[name] >= least) & (columns[name] <= most)).all())

    by_road = ("tail", "head", "km", "hours", "oneway", "tag_rows", "point_counts")
    positions = np.concatenate([np.column_stack([columns["lon"], columns["lat"]]), columns["points"].reshape(-1, 2)])
    if not (
        len(set(nodes)) == len(nodes) == len(columns["lon"])
        and len({len(columns[name]) for name in by_road}) == 1
        and all(within(name, 0, len(nodes) - 1) for name in ("tail", "head", "banned_turns"))
        and all(within(name, 0, LARGEST) for name in ("km", "hours"))
        and within("tag_rows", 0, tag_count - 1)
        and within("point_counts", 2, len(columns["points"]))
        and 2 * columns["point_counts"].sum() == len(columns["points"])
        and ((np.abs(positions) <= [180, 90]).all(axis=1) | np.isnan(positions).all(axis=1)).all()
    ):
        raise ValueError("the arrays do not fit together")
