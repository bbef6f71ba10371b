"""Finds where lines meet. Everything here is on a plane, in km."""

from typing import NamedTuple

import numpy as np
import shapely

from solver.intake.components import component_labels
from solver.intake.extent import Shapes, parts_of
from solver.model.graph import Flags, Floats, Ints

TOUCHING_KM = 0.00005  # nearer than this is the same spot, rounded differently


class LineNodes(NamedTuple):
    """Where nodes lie on lines, sorted by line and then along it. Each line has one at either end."""

    line: Ints
    along: Floats
    node: Ints
    gaps: int  # how many ends had to reach for another line
    crossings: int  # how many junctions are not at any line's end


def node_lines(lines: Shapes, off_ground: Flags, tolerance_km: float) -> LineNodes:
    """Lines join where they cross or touch, and an end joins lines within the tolerance.

    A bridge or tunnel (`off_ground`) meets other lines only at its own ends, or where one ends exactly on it.
    """
    lengths = shapely.length(lines)
    tree = shapely.STRtree(lines)
    # Stop 2i is the start of line i, and 2i + 1 its end.
    ends = np.column_stack([shapely.get_point(lines, 0), shapely.get_point(lines, -1)]).ravel()
    end_along = np.column_stack([np.zeros(len(lines)), lengths]).ravel()
    first, second = tree.query(lines, predicate="dwithin", distance=TOUCHING_KM)

    end, target, along, gaps = _end_snaps(lines, ends, tree, off_ground, tolerance_km, (first, second))
    level = (first < second) & ~off_ground[first] & ~off_ground[second]
    points, pair = parts_of(shapely.intersection(lines[first[level]], lines[second[level]]), 0)
    crossed = np.concatenate([first[level][pair], second[level][pair]])

    line = np.concatenate([np.arange(len(ends)) // 2, target, crossed])
    along = np.concatenate([end_along, along, shapely.line_locate_point(lines[crossed], np.tile(points, 2))])
    crossing = len(ends) + len(end) + np.arange(len(points))
    order = np.lexsort((along, line))
    # An end that stops beside a junction takes it, and does not make a second one next to it.
    reaching = (order >= len(ends)) & (order < len(ends) + len(end))
    reaching[reaching] = gaps[order[reaching] - len(ends)]
    nearness = np.where(reaching[:-1] | reaching[1:], max(tolerance_km, TOUCHING_KM), TOUCHING_KM)
    same = (np.diff(line[order]) == 0) & (np.diff(along[order]) <= nearness)
    rings = 2 * np.flatnonzero(shapely.distance(ends[::2], ends[1::2]) <= TOUCHING_KM)
    links = [
        (end, len(ends) + np.arange(len(end))),
        (crossing, crossing + len(points)),
        (order[:-1][same], order[1:][same]),
        (rings, rings + 1),
    ]
    node = component_labels(len(line), np.concatenate([np.column_stack(link) for link in links]))
    crossings = len(np.setdiff1d(node[crossing], node[: len(ends)]))
    return LineNodes(line[order], along[order], node[order], len(np.unique(node[end[gaps]])), crossings)


def _end_snaps(
    lines: Shapes, ends: Shapes, tree: shapely.STRtree, off_ground: Flags, tolerance: float, touch: tuple[Ints, Ints]
) -> tuple[Ints, Ints, Floats, Flags]:
    """Each end that joins another line, that line, how far along it, and whether there is a gap between them."""
    end, target = tree.query(ends, predicate="dwithin", distance=max(tolerance, TOUCHING_KM))
    on_another = end // 2 != target
    end = end[on_another]
    target = target[on_another]
    along = shapely.line_locate_point(lines[target], ends[end])
    length = shapely.length(lines[target])
    gap = shapely.distance(ends[end], lines[target]) > TOUCHING_KM
    loose = ~np.isin(end, end[~gap])
    # A short line's free end lies near the lines at its other end, and that is no gap.
    neighbours = np.isin(end // 2 * len(lines) + target, touch[0] * len(lines) + touch[1])
    short = shapely.length(lines[end // 2]) <= 2 * tolerance
    at_its_end = np.minimum(along, length - along) <= tolerance
    reaches = np.where(loose, ~(neighbours & short), ~neighbours & (length > 2 * tolerance))
    kept = ~gap | (reaches & (at_its_end | ~off_ground[target]))
    return end[kept], target[kept], along[kept], gap[kept]
