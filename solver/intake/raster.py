"""Reads the part of a GeoTIFF that covers the roads, a tile at a time."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.errors import CRSError, RasterioError
from rasterio.windows import Window

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.extent import Extent, crs_question, transformer
from solver.intake.options import Options
from solver.intake.source import Source
from solver.model.graph import Floats
from solver.roads.crs import require_self_contained

TILE = 1024
_FINEST, _FARTHEST = 1e-30, 1e12  # in any unit
_OWN_SYSTEM = re.compile(rb"ESRI PE String[^\0]*")  # the one way for a GeoTIFF to spell out a coordinate system


class Raster:
    """The first band of an open GeoTIFF. Positions in it are a column and a row, counted from its corner."""

    def __init__(self, name: str, dataset: Any, options: Options, extent: Extent) -> None:
        self._name = name
        self._dataset = dataset
        self._extent = extent
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise InputError(f"{name}: this picture does not say where it is. Export it as a GeoTIFF.")
        if dataset.count > 1 and any(colour.name == "red" for colour in dataset.colorinterp):
            raise InputError(f"{name}: this is a coloured picture of a map. Ask for the raster of its values.")
        block = math.prod(dataset.block_shapes[0]) * dataset.count * _cell_bytes(name, dataset.dtypes[0])
        limits.UNPACKED.check(block, name)  # GDAL unpacks a whole block to read one cell of it
        if not all(_FINEST < abs(number) < _FARTHEST or number == 0 for number in dataset.transform):
            raise InputError(f"{name}: its corner or the size of its cells is absurd. Export it again.")
        crs = dataset.crs.to_wkt() if dataset.crs else options.crs
        if crs is None:
            raise crs_question(name, np.array([shapely.box(*dataset.bounds)]), extent, "it names no coordinate system.")
        self._transformer = transformer(name, crs)
        self.unit: str = (dataset.units[0] or dataset.tags(1).get("units", "")).strip().lower()
        self.description: str = dataset.descriptions[0] or ""
        self.has_palette: bool = dataset.colorinterp[0].name == "palette"
        self.holds_integers: bool = "int" in dataset.dtypes[0] and dataset.scales[0] == 1
        self.class_names = _class_names(dataset.tags() | dataset.tags(1))
        self.bands: int = dataset.count
        outline = self.to_degrees(_outline((0, 0, dataset.width, dataset.height)))
        outline = outline[np.isfinite(outline).all(axis=1)]
        if len(outline):  # a map of the whole world may have its edges off the globe
            extent.require_overlap(name, np.array([shapely.multipoints(outline)]), 0)

    def to_degrees(self, cells: Floats) -> Floats:
        """The lon and lat of each column and row."""
        return np.column_stack(self._transformer.transform(*(self._dataset.transform * tuple(cells.T))))

    def to_cells(self, points: Floats) -> Floats:
        """The column and row of each lon and lat."""
        own = self._transformer.transform(points[:, 0], points[:, 1], direction="INVERSE")
        return np.column_stack(~self._dataset.transform * own)

    def windows(self, margin_km: float) -> list[Window]:
        """The tiles that cover the roads, and a margin round them."""
        corners = self.to_cells(_outline(self._extent.box(margin_km)))
        size = self._dataset.width, self._dataset.height
        corners = np.clip(np.nan_to_num(corners), 0, size)
        if self._extent.east > 180:
            corners = np.vstack([corners, [(0, corners[0, 1]), (size[0], corners[0, 1])]])
        (left, top) = map(math.floor, corners.min(axis=0))
        (right, bottom) = map(math.ceil, corners.max(axis=0))
        limits.RASTER_CELLS.check((right - left) * (bottom - top), self._name)
        return [
            Window(column, row, min(TILE, right - column), min(TILE, bottom - row))
            for row in range(top, bottom, TILE)
            for column in range(left, right, TILE)
        ]

    def values(self, window: Window) -> Floats:
        """A tile's values after the band's scale and offset, with NaN where it has no data."""
        stored = self._dataset.read(1, window=window, masked=True).astype(float).filled(np.nan)
        return np.asarray(stored * self._dataset.scales[0] + self._dataset.offsets[0])


@contextmanager
def open_raster(source: Source, options: Options, extent: Extent) -> Iterator[Raster]:
    """Opens a raster from memory and as GeoTIFF only, so that it cannot lead to other files."""
    with naming(source.name):
        for system in _OWN_SYSTEM.finditer(source.content):
            require_self_contained(system[0])
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(source.content) as file,
            file.open(driver="GTiff") as dataset,
        ):
            yield Raster(source.name, dataset, options, extent)
    except (RasterioError, CRSError, UnicodeError):
        raise source.damaged("GeoTIFF") from None


def _class_names(tags: dict[str, str]) -> dict[int, str]:
    """What its values stand for, where it says so by the CF conventions."""
    values = re.findall(r"-?\d{1,9}", tags.get("flag_values", ""))
    names = tags.get("flag_meanings", "").split()
    return dict(zip(map(int, values), names, strict=True)) if len(values) == len(names) else {}


def _cell_bytes(name: str, kind: str) -> int:
    if "complex" in kind:
        raise InputError(f"{name}: it holds complex numbers, as radar images do. Ask for the raster of its values.")
    return np.dtype(kind).itemsize


def _outline(bounds: tuple[float, float, float, float]) -> Floats:
    ring = shapely.box(*bounds).exterior
    return np.asarray(shapely.get_coordinates(shapely.segmentize(ring, ring.length / 100)))
