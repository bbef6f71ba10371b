"""What is special to a table of sites: a row's status, and a row that is a closed length of road."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely

from solver.files import limits
from solver.intake.cells import CellReader
from solver.intake.extent import Shapes
from solver.intake.hazard.damage import on_stretches
from solver.intake.hazard.overlay import OverlayHit, RoadOverlay
from solver.intake.hazard.reports import line_hits, stretches_along
from solver.intake.options import Options, Status
from solver.intake.outcome import Note, listed
from solver.intake.positions import Placing
from solver.intake.status import RowStatuses, read_statuses
from solver.model.members import Site
from solver.model.scenario import Scenario

# An exported plan has these. Its column "status" tells of the plan, and these of the roads.
_EXPORTED = {"blocks", "open_at", "why"}
_LATER_PART = re.compile(r"(.+)~\d+")


class LinePart(NamedTuple):
    """One stretch of a closed line, which gets a site of its own."""

    position: Placing
    share: float  # of the line's length on the roads
    assumed_hours: float


def site_statuses(cells: CellReader, options: Options) -> RowStatuses:
    """Each row's status. A row is damage unless it says otherwise."""
    if _EXPORTED.issubset(cells.table.headings) and "status" not in options.column:
        return RowStatuses.unstated(len(cells.table.rows))
    return read_statuses(cells, options, reported=True)


def line_parts(scenario: Scenario, cells: CellReader, shapes: Shapes, notes: list[Note]) -> dict[int, list[LinePart]]:
    """For each row whose shape is a line along roads, its stretches between junctions."""
    rows = np.flatnonzero(shapely.get_dimensions(shapes) == 1).tolist()
    if not rows:
        return {}
    roads = RoadOverlay(scenario, cells.table.name)
    by_row: dict[int, list[OverlayHit]] = defaultdict(list)
    for hit in line_hits(roads, shapes[rows], [cells.label(cells.table.rows[at]) for at in rows], notes):
        by_row[rows[hit.owner]].append(hit)
    stretches = [(at, stretch) for at, hits in by_row.items() for stretch in stretches_along(roads, hits)]
    limits.SITES.check(len(stretches), cells.table.name)
    lengths = [sum(piece.km for piece in stretch) for _, stretch in stretches]
    totals = np.bincount([at for at, _ in stretches], lengths)
    sites = on_stretches(roads, [stretch for _, stretch in stretches], "road_damaged", "")
    parts = defaultdict(list)
    for (at, _), km, site in zip(stretches, lengths, sites, strict=True):
        parts[at].append(LinePart(site.position, km / totals[at], site.hours))
    if divided := [cells.label(cells.table.rows[at]) for at, own in parts.items() if len(own) > 1]:
        text = "These lines pass junctions, so each stretch has a site of its own, with its share of the hours"
        notes.append(Note(f"{text}: {listed(divided)}."))
    return parts


def part_values(given: Mapping[str, Any], part: LinePart, number: int) -> dict[str, Any]:
    """What a row gives to one part of its line. The first part is number 1, and keeps the row's id and name."""
    values = shared_values(given, part.share) | {"node": None, "lon": None, "lat": None} | part.position
    if number > 1:
        values["id"] = f"{given['id']}~{number}"
        values["name"] = f"{given.get('name') or given['id']}, part {number}"
    return values


def shared_values(given: Mapping[str, Any], share: float) -> dict[str, Any]:
    """A row's values, with only a share of its hours."""
    hours = {name: _share_of(given[name], share) for name in ("repair_hours", "overrun_hours") if name in given}
    if given.get("crew_hours"):
        hours["crew_hours"] = {crew: _share_of(own, share) for crew, own in given["crew_hours"].items()}
    return {**given, **hours}


def line_of(site_id: str) -> str:
    """The id of the row that a site came from, which differs for the later parts of a line."""
    found = _LATER_PART.fullmatch(site_id)
    return found[1] if found else site_id


def status_values(status: Status, was: Mapping[str, Any], now: float) -> dict[str, Any]:
    """The fields that a stated status sets. `was` is the site as the scenario has it, if it does."""
    is_open = was.get("open_at") is not None and was["open_at"] <= now
    if status == "open":
        return {"open_at": was["open_at"] if is_open else now}
    return {"blocks": status == "closed"} | ({"open_at": None} if is_open else {})


def after_all_parts(sites: Sequence[Site], changed: Mapping[str, object]) -> list[Site]:
    """Makes each changed site that comes after a line come after every part of it."""
    parts = defaultdict(list)
    for site in sites:
        parts[line_of(site.id)].append(site.id)

    def widened(site: Site) -> Site:
        after = tuple(dict.fromkeys(part for one in site.after for part in parts.get(one, [one])))
        return site if after == site.after else site.replace(after=after)

    return [widened(site) if site.id in changed else site for site in sites]


def _share_of(hours: Any, share: float) -> Any:
    """What is no number is left for the site's own check to refuse."""
    return round(hours * share, 4) if isinstance(hours, float | int) and abs(hours) < 1e15 else hours
