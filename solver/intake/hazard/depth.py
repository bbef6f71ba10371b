"""From a raster of water depth to the areas where roads are too deep to drive."""

import numpy as np
import shapely
from rasterio import features
from scipy.ndimage import binary_dilation
from shapely.geometry import shape

from solver.errors import InputError
from solver.intake.columns import by_word
from solver.intake.extent import Shapes
from solver.intake.hazard.overlay import RoadOverlay
from solver.intake.options import Options
from solver.intake.outcome import Note
from solver.intake.raster import open_raster
from solver.intake.source import Source
from solver.roads.geometry import packed_shapes

_METRES_IN = by_word(
    {1: "m metre metres meter meters", 0.1: "dm", 0.01: "cm centimetres centimeters", 0.001: "mm", 0.3048: "ft feet"}
)
_DEEPEST_METRES = 50
_STORED_PRECISION = 1e-6  # 0.3 as a 32-bit number is not quite 0.3


def deep_areas(roads: RoadOverlay, source: Source, options: Options, notes: list[Note]) -> Shapes:
    """Polygons round the cells that are too deep. Only cells beside a road count, which keeps a fine raster quick."""
    areas = []
    deepest = 0.0
    with open_raster(source, options, roads.extent) as raster:
        if raster.unit and raster.unit not in _METRES_IN:
            raise InputError(f"{source.name}: its values are in {raster.unit!r:.40}. Give depths in m, cm or ft.")
        points, counts = packed_shapes(roads.graph, roads.graph.mapped)
        lines = shapely.linestrings(raster.to_cells(points), indices=np.repeat(np.arange(len(counts)), counts))
        tree = shapely.STRtree(lines)
        for window in raster.windows(0.1):
            corner = np.array([window.col_off, window.row_off])
            near = lines[tree.query(shapely.box(*corner, *(corner + np.array([window.width, window.height]))))]
            if not len(near):
                continue
            metres = raster.values(window) * _METRES_IN.get(raster.unit, 1)
            deep = (metres >= options.depth - _STORED_PRECISION) & (metres > 0)
            if not deep.any():
                continue
            deepest = max(deepest, metres[deep].max())
            shift = features.Affine.translation(*corner)
            deep &= binary_dilation(features.rasterize(near, deep.shape, transform=shift, all_touched=True))
            areas += [shape(one) for one, _ in features.shapes(deep.astype(np.uint8), deep, transform=shift)]
        unit = "" if raster.unit else " The file names no unit, so its values are taken as metres."
        notes.append(Note(f"Water of {options.depth:g} m or more is assumed to close a road.{unit}", "depth"))
        if raster.bands > 1:
            notes.append(Note(f"Only the first of its {raster.bands} bands was read.", warning=True))
        if deepest > _DEEPEST_METRES:
            text = f"It reaches {deepest:,.0f} m. Check that it holds depth, not height or centimetres."
            notes.append(Note(text, "depth", warning=True))
        return np.asarray(shapely.transform(np.array(areas, object), raster.to_degrees))
