"""Merges roads that are drawn twice: a row for each direction, a route on top of its streets, a copy a little off.

Where a line runs along one of higher rank, that stretch of it is cut out, and the other takes over its direction of
travel and its closure. Everything here is on a plane, in km.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from solver.intake.extent import Shapes
from solver.intake.road_columns import Flow
from solver.model.graph import Flags, Floats, Ints, RoadTags
from solver.roads.road_classes import UNKNOWN_CLASS

LEAST_OVERLAP_KM = 0.025  # two roads that fork run side by side for less than this
_PARALLEL = 0.7  # the least cosine between two segments of one road
_ROUNDING_KM = 1e-6
_SEGMENTS_AT_ONCE = 50_000

Interval = tuple[float, float]  # km along a line


class RoadLine(NamedTuple):
    """A line of a layer, or a part of one."""

    shape: shapely.LineString
    tags: RoadTags
    flow: Flow


class _Overlaps(NamedTuple):
    """Where a line runs along another, from `start` to `stop` km along itself. A row for each pair of segments."""

    line: Ints
    other: Ints
    start: Floats
    stop: Floats
    opposed: Flags
    other_segment: Shapes


class _Overlap(NamedTuple):
    """One row of `_Overlaps`. It is `sure` if the line runs along all of the other."""

    start: float
    stop: float
    other: int
    other_segment: shapely.LineString
    sure: bool


def merge_duplicates(lines: Sequence[RoadLine], reach_km: float) -> tuple[list[RoadLine], int]:
    """The lines with each road once, and how many of them ran, wholly or in part, within `reach_km` of another."""
    order = sorted(range(len(lines)), key=lambda at: _rank(lines[at]))
    ranked = [lines[at] for at in order]
    overlaps = _overlaps(ranked, None, reach_km)
    doubled = _runs(ranked, ranked, overlaps, reach_km)
    if not doubled:
        return list(lines), 0
    kept = []
    copies = []
    for at in np.argsort(order).tolist():
        line = ranked[at]
        stretches = doubled.get(at, [])
        copies += [_part(line, stretch) for stretch in stretches]
        kept += [_part(line, rest) for rest in _between(stretches, line.shape.length)] if stretches else [line]
    return _with_traits_of(copies, kept, reach_km), len(doubled)


def _rank(line: RoadLine) -> tuple[int, ...]:
    """The line that says more stays, and then the far shorter one: a street rather than a route along it."""
    tags = line.tags
    return (
        not _is_off_ground(line),
        tags.road_class == UNKNOWN_CLASS,
        not tags.name,
        int(np.log2(1 + line.shape.length)),
    )


def _is_off_ground(line: RoadLine) -> bool:
    return line.tags.bridge or line.tags.tunnel


def _with_traits_of(copies: list[RoadLine], kept: list[RoadLine], reach_km: float) -> list[RoadLine]:
    """The kept lines, cut where only a part of one gains a direction or a closure from a copy."""
    needs_flow = any(line.flow in (Flow.FORWARD, Flow.BACKWARD) for line in kept)
    if not (needs_flow or any(copy.tags.closed for copy in copies)):
        return kept
    overlaps = _overlaps(kept, copies, reach_km)
    # A route with neither class nor direction says nothing of how its streets are driven.
    flows = np.array([copy.flow or Flow.BOTH * (copy.tags.road_class != UNKNOWN_CLASS) for copy in copies], int)
    own = np.array([line.flow or Flow.BOTH for line in kept], int)[overlaps.line]
    offered = flows[overlaps.other]
    offered = np.where(overlaps.opposed & np.isin(offered, (Flow.FORWARD, Flow.BACKWARD)), offered ^ Flow.BOTH, offered)
    closing = np.array([bool(copy.tags.closed) for copy in copies])[overlaps.other]
    two_way = _runs(kept, copies, _where(overlaps, (offered & ~own) != 0), reach_km, generous=True)
    closed = _runs(kept, copies, _where(overlaps, closing), reach_km)
    return [part for at, line in enumerate(kept) for part in _changed(line, two_way.get(at, []), closed.get(at, []))]


def _changed(line: RoadLine, two_way: list[Interval], closed: list[Interval]) -> Iterator[RoadLine]:
    if not two_way and not closed:
        yield line
        return
    cuts = sorted({0, line.shape.length, *(end for stretch in two_way + closed for end in stretch)})
    for start, stop in pairwise(cuts):
        part = _part(line, (start, stop))
        if any(first <= start and stop <= last for first, last in two_way):
            part = part._replace(flow=Flow.BOTH)
        if any(first <= start and stop <= last for first, last in closed):
            part = part._replace(tags=part.tags._replace(closed=part.tags.closed or "closed"))
        yield part


def _segments(lines: Sequence[RoadLine]) -> tuple[Ints, Floats, Floats]:
    """Each straight segment's line, its two ends, and how far along its line it starts."""
    points, owners = shapely.get_coordinates([line.shape for line in lines], return_index=True)
    firsts = np.flatnonzero((owners[:-1] == owners[1:]) & (points[:-1] != points[1:]).any(axis=1))
    ends = np.stack([points[firsts], points[firsts + 1]], axis=1)
    lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    before = np.cumsum(lengths) - lengths
    owners = owners[firsts]
    return owners, ends, before - before[np.searchsorted(owners, owners)]


def _overlaps(lines: Sequence[RoadLine], others: Sequence[RoadLine] | None, reach_km: float) -> _Overlaps:
    """Where the lines run along the others. With no others, along earlier lines and earlier parts of themselves."""
    owners, ends, chainage = own = _segments(lines)
    other_owners, other_ends, _ = own if others is None else _segments(others)
    tree = shapely.STRtree(shapely.linestrings(other_ends))
    found = []
    for first in range(0, len(ends), _SEGMENTS_AT_ONCE):
        batch = ends[first : first + _SEGMENTS_AT_ONCE]
        segment, other = tree.query(shapely.box(*(batch.min(axis=1) - reach_km).T, *(batch.max(axis=1) + reach_km).T))
        segment += first
        if others is None:
            segment, other = np.compress(other < segment, [segment, other], axis=1)
        start, stop, cosine = _side_by_side(ends[segment], other_ends[other], reach_km)
        start += chainage[segment]
        stop += chainage[segment]
        pairs = _Overlaps(owners[segment], other_owners[other], start, stop, cosine < 0, tree.geometries[other])
        found.append(_where(pairs, (stop - start > _ROUNDING_KM) & (np.abs(cosine) > _PARALLEL)))
    return _Overlaps._make(map(np.concatenate, zip(*found, strict=True)))


def _side_by_side(segments: Floats, others: Floats, reach_km: float) -> tuple[Floats, Floats, Floats]:
    """From and to where along each segment the other lies abreast and within reach, and the cosine between them."""
    step = segments[:, 1] - segments[:, 0]
    length = np.hypot(*step.T)
    east, north = (step / length[:, None]).T[:, :, None]
    x, y = np.moveaxis(others - segments[:, :1], 2, 0)
    along = x * east + y * north
    aside = y * east - x * north
    advance = along[:, 1] - along[:, 0]
    drift = aside[:, 1] - aside[:, 0]
    # The shares of the other segment between which it is within reach.
    slope = np.where(np.abs(drift) < 1e-15, 1e-15, drift)[:, None]
    shares = np.clip((np.array([-reach_km, reach_km]) - aside[:, :1]) / slope, 0, 1)
    start, stop = np.sort(np.clip(along[:, :1] + shares * advance[:, None], 0, length[:, None]), axis=1).T
    return start, stop, advance / np.hypot(advance, drift)


def _where(overlaps: _Overlaps, wanted: Flags) -> _Overlaps:
    return _Overlaps._make(column[wanted] for column in overlaps)


def _runs(
    lines: Sequence[RoadLine],
    others: Sequence[RoadLine],
    overlaps: _Overlaps,
    reach_km: float,
    *,
    generous: bool = False,
) -> dict[int, list[Interval]]:
    """For each line, the stretches on which it is one road with the others: long ones, or all of either line.

    A `generous` answer also has every overlap with a short line, and no gaps: a direction of travel must not be lost.
    """
    lengths = shapely.length([line.shape for line in lines])
    other_lengths = shapely.length([line.shape for line in others])[overlaps.other]
    _, pair = np.unique(overlaps.line * len(others) + overlaps.other, return_inverse=True)
    shared = np.bincount(pair, overlaps.stop - overlaps.start)[pair]
    all_of_line = shared >= _nearly_all(lengths[overlaps.line], reach_km)
    all_of_other = shared >= _nearly_all(other_lengths, reach_km)
    # A bridge or tunnel that follows another road for a while lies above or below it.
    off_ground = np.array(list(map(_is_off_ground, lines)))[overlaps.line]
    other_off_ground = np.array(list(map(_is_off_ground, others)))[overlaps.other]
    level = ~(off_ground | other_off_ground) | (off_ground & all_of_line) | (other_off_ground & all_of_other)
    sure = all_of_other & (other_lengths > 2 * reach_km)
    if generous:
        sure |= (other_lengths < 2 * LEAST_OVERLAP_KM) & (shared > np.minimum(reach_km, other_lengths / 2))
    columns = (overlaps.line, overlaps.start, overlaps.stop, overlaps.other, overlaps.other_segment, sure)
    by_line = defaultdict(list)
    for line, *fields in zip(*(column[level].tolist() for column in columns), strict=True):
        by_line[line].append(_Overlap(*fields))
    runs = {line: _stretches(found, float(lengths[line]), reach_km, generous) for line, found in by_line.items()}
    return {line: stretches for line, stretches in runs.items() if stretches}


def _nearly_all(lengths: Floats, reach_km: float) -> Floats:
    """A copy may be shifted along its road as well as across it."""
    return np.asarray(np.clip(lengths - reach_km, 0.5 * lengths, 0.9 * lengths))


def _stretches(overlaps: list[_Overlap], length: float, reach_km: float, generous: bool) -> list[Interval]:
    """The stretches of one line that other lines can replace, in order."""
    found = []
    for run in _connected_runs(overlaps, reach_km):
        start = min(overlap.start for overlap in run)
        stop = max(overlap.stop for overlap in run)
        first = 0 if start <= reach_km else start
        last = length if stop >= length - reach_km else stop
        is_whole = last - first == length and stop - start > length / 2
        if is_whole or stop - start >= LEAST_OVERLAP_KM or any(overlap.sure for overlap in run):
            found.append((first, last))
    stretches: list[Interval] = []
    for start, stop in sorted(found, key=lambda stretch: (stretch[0], -stretch[1])):
        # Where the line passes from one road to another that does not meet it, enough of it stays to link the two.
        first = max(start, stretches[-1][1] + 4 * reach_km) if stretches else start
        if generous and first > start:
            stretches[-1] = (stretches[-1][0], max(stop, stretches[-1][1]))
        elif first < stop:
            stretches.append((first, stop))
    return stretches


def _connected_runs(overlaps: list[_Overlap], reach_km: float) -> list[list[_Overlap]]:
    """Groups overlaps that follow one another along one line, or along lines that meet there."""
    runs: list[list[_Overlap]] = []
    recent: list[tuple[_Overlap, list[_Overlap]]] = []  # with the run of each
    for overlap in sorted(overlaps, key=lambda overlap: overlap.start):
        # Bends and jitter leave gaps.
        recent = [(earlier, run) for earlier, run in recent if overlap.start <= earlier.stop + 3 * reach_km]
        continued = (
            run
            for earlier, run in recent
            if earlier.other == overlap.other or earlier.other_segment.dwithin(overlap.other_segment, reach_km / 2)
        )
        if (run := next(continued, None)) is None:
            runs.append(run := [])
        run.append(overlap)
        recent.append((overlap, run))
    return runs


def _between(stretches: list[Interval], length: float) -> list[Interval]:
    ends = [0, *(end for stretch in stretches for end in stretch), length]
    return [(start, stop) for start, stop in zip(ends[::2], ends[1::2], strict=True) if stop > start]


def _part(line: RoadLine, stretch: Interval) -> RoadLine:
    start, stop = stretch
    if start == 0 and stop == line.shape.length:
        return line
    points = shapely.get_coordinates(line.shape)
    chainage = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    stations = [start, *chainage[(chainage > start) & (chainage < stop)], stop]
    shape = shapely.LineString(np.column_stack([np.interp(stations, chainage, axis) for axis in points.T]))
    return line._replace(shape=shape)
