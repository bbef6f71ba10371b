"""Reads a layer of lines that was exported from OpenStreetMap, whose columns are its tags."""

import re
from collections.abc import Collection
from dataclasses import replace

from solver.intake.table import InputRow, InputTable, text_of
from solver.intake.words import folded, is_blank
from solver.roads import osm_tags

_PACKED = "other_tags"  # where GDAL, and so QGIS, puts every tag that has no column of its own
_PAIR = re.compile(r'"([^"]{1,60})"=>"((?:[^"\\]|\\.){0,255})"')
_OTHER_LINES = ("waterway", "railway", "aerialway", "power", "boundary", "man_made")
_RULE_KEYS = (*osm_tags.CONDITION_KEYS, *osm_tags.ACCESS_KEYS, *_OTHER_LINES, "junction")
_UNPACKED = {*_RULE_KEYS, "oneway", "maxspeed", "surface"}


def with_tags_unpacked(table: InputTable) -> InputTable:
    """The table with a column for each tag in `other_tags` that bears on driving."""
    if _PACKED not in table.headings:
        return table
    rows = []
    for row in table.rows:
        pairs = _PAIR.findall(text_of(row.cells.get(_PACKED)))
        own = {heading: cell for heading, cell in row.cells.items() if cell is not None}
        rows.append(row._replace(cells={key: value for key, value in pairs if key in _UNPACKED} | own))
    headings = dict.fromkeys([*table.headings, *(heading for row in rows for heading in row.cells)])
    return replace(table, headings=list(headings), rows=rows)


class TagColumns:
    """The columns of a layer that are named after OpenStreetMap's keys for a road's condition, access and kind."""

    def __init__(self, table: InputTable, taken: Collection[str]) -> None:
        """`taken` are the headings that have another meaning already."""
        free = [heading for heading in table.headings if heading not in taken]
        self._keys = {heading: heading.lower() for heading in free if heading.lower() in _RULE_KEYS}
        # A layer of all the map's lines holds rivers and fences too.
        self._is_mixed = _PACKED in table.headings or any(key in _OTHER_LINES for key in self._keys.values())
        self._highway = next((heading for heading in table.headings if heading.lower() == "highway"), None)
        self.headings = {*self._keys, _PACKED}

    def tags_of(self, row: InputRow) -> dict[str, str]:
        """The row's tags under those keys."""
        cells = ((key, row.cells.get(heading)) for heading, key in self._keys.items())
        return {key: folded(text_of(cell)) for key, cell in cells if not is_blank(cell)}

    def why_undriven(self, row: InputRow) -> str:
        """The tag that makes the row no road for trucks, or "". A road that damage has closed is still one."""
        tags = self.tags_of(row)
        if self._is_mixed and self._highway and is_blank(row.cells.get(self._highway)):
            return next((key for key in (*_OTHER_LINES, "barrier") if key in tags), "no highway")
        return "" if osm_tags.closure_reason(tags) else osm_tags.access_ban(tags) or ""
