"""Past a limit a file is refused before it can fill the memory; at the limit it is read."""

import io
import json
import struct
import tracemalloc
import zipfile
from pathlib import Path

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.limits import CASES
from dashboard.workspace.roads import Upload, keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, Scenario
from solver.files import json_size, limits
from solver.files.limits import MEGABYTE, Limit, LimitError
from solver.intake import Source, import_hazard, import_roads
from tests.intake.samples import coast, geojson, take, zipped
from tests.roads.town import as_xml, town_elements

QUICK = {
    "zip in a zip in a zip": "2 archives",
    "zips of 10 GB in a zip": "1,000 MB unpacked",
    "gz of 10 GB": "1,000 MB unpacked",
    "bz2 of 10 GB": "1,000 MB unpacked",
    "pbf of 3 GB": "1,000 MB unpacked",
    "raster block of 4 GB": "1,000 MB unpacked",
    "raster of 10 billion cells": "2,000,000,000 raster cells",
    "JSON nested 10 million deep": "100 levels",
    "KML nested 10 million deep": "100 levels",
    "GraphML nested 10 million deep": "100 levels",
    "CSV of 2 million rows": "20,000 rows",
    "CSV of 1 million columns": "2,000 columns",
    "road file of 600,000 junctions": "500,000 junctions",
    "GraphML of 600,000 junctions": "500,000 junctions",
    "layer of 300,000 lines of road": "200,000 lines",
    "scenario of 10,001 communities": "10,000 communities",
    "scenario of 501 depots": "500 depots",
}


def peak_of_refusal(read, words):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", QUICK)
def test_a_refusal_names_its_limit_and_takes_little_memory(name, tmp_path):
    read, make = CASES[name]
    store = WorkspaceStore(tmp_path)
    content = make()
    with pytest.raises(LimitError):  # and imports the reader, which is not to be counted
        read(store, content)
    peak = peak_of_refusal(lambda: read(store, content), rf"over the limit of {QUICK[name]}.*\. \w+ ")
    assert peak < len(content) + 16 * MEGABYTE


@pytest.mark.parametrize(("method", "words"), [(zipfile.ZIP_DEFLATED, "damaged"), (zipfile.ZIP_BZIP2, "unusual")])
def test_a_member_that_lies_about_its_size_is_not_inflated(method, words):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        archive.writestr("a.csv", bytes(20 * MEGABYTE))
    content = packed.getvalue().replace(struct.pack("<I", 20 * MEGABYTE), struct.pack("<I", 100))
    assert peak_of_refusal(Source("a.zip", content).unpacked, words) < MEGABYTE


def crews(count):
    return [{"id": str(row), "depot": "base"} for row in range(count)]


def test_the_limit_itself_is_allowed_and_one_more_is_not():
    full = coast(crews=crews(limits.CREWS.most))
    assert Scenario.from_json(full.to_json()) == full
    disguised = json.dumps(full.to_dict() | {"crews": crews(501)}).replace('"crews"', r'"cr\u0065ws"')
    for one_more in (
        lambda: full.replace(crews=crews(501)),
        lambda: Scenario.from_json(disguised),
        lambda: take("name\nNew\n", "crews", full),
    ):
        with pytest.raises(LimitError, match="crews: over the limit of 500 crews"):
            one_more()


def test_what_a_workspace_holds_opens_whatever_the_limits(tmp_path):
    large = coast(crews=crews(501))
    scenario_id = WorkspaceStore(tmp_path).create(large).scenario_id
    assert WorkspaceStore(tmp_path).latest(scenario_id).scenario == large


LINES = [shapely.LineString([(-71.3 + x / 100, -30.01), (-71.3 + x / 100, -29.99)]) for x in (1, 2, 3)]
TOWN = Upload("town.osm", as_xml(town_elements()).encode())


@pytest.mark.parametrize(
    ("limit", "most", "read"),
    [
        ("UPLOAD", 0, lambda store: keep_roads(store, TOWN)),
        ("JUNCTIONS", 6, lambda store: keep_roads(store, TOWN)),
        ("JUNCTIONS", 5, lambda _: import_roads(coast(depots=[]), geojson(LINES))),
        ("MEMBERS", 2, lambda _: take(zipped({"a.kmz": zipped({"a.kml": "", "b.kml": ""}).content}))),
        ("UNPACKED", 0, lambda _: Source.read(__file__)),
        ("VALUES", 10, lambda _: take(geojson(LINES))),
        ("VALUES", 10, lambda _: take("<kml>" + "<a/>" * 10 + "</kml>")),
        ("ROWS", 2, lambda _: take(geojson(LINES))),
        ("SITES", 2, lambda _: import_hazard(coast(), geojson([line.buffer(0.001) for line in LINES]))),
    ],
)
def test_each_reader_heeds_a_lowered_limit(monkeypatch, tmp_path, limit, most, read):
    monkeypatch.setenv("ROADMEND_CACHE", str(tmp_path / "cache"))
    lowered = getattr(limits, limit)._replace(most=most)
    monkeypatch.setattr(limits, limit, lowered)
    with pytest.raises(LimitError, match=f"over the limit of {most} {lowered.what}"):
        read(WorkspaceStore(tmp_path))


def test_empty_rows_do_not_count():
    assert len(take("node,name\nb,Slide\n" + ",\n" * (limits.ROWS.most + 1)).scenario.sites) == 1


def depth_of(value):
    inner = list(value.values()) if isinstance(value, dict) else value
    return 1 + max(map(depth_of, inner), default=0) if isinstance(inner, list) else 0


_TEXT = st.text('[]{},"\\aé', max_size=6)
_JSON = st.recursive(_TEXT | st.none(), lambda inner: st.lists(inner) | st.dictionaries(_TEXT, inner), max_leaves=12)


@settings(max_examples=50, derandomize=True, deadline=None, database=None)
@given(st.lists(_JSON, min_size=1, max_size=5), st.integers(1, 9), st.booleans())
def test_json_is_measured_exactly_wherever_its_chunks_end(items, chunk, as_bytes):
    document = {"before": items[0], "list": items, "after": [1, 2, 3]}
    text = json.dumps(document, ensure_ascii=False)

    def passes(depth, length):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(json_size, "_CHUNK", chunk)
            patch.setattr(limits, "NESTING", Limit(depth, "", ""))
            try:
                json_size.check_json(text.encode() if as_bytes else text, {"list": Limit(length, "", "")})
            except LimitError:
                return False
        return True

    depth = depth_of(document)
    length = len(items)
    assert (passes(depth, length), passes(depth - 1, length), passes(depth, length - 1)) == (True, False, False)


def test_the_manual_states_every_limit():
    manual = (Path(__file__).parents[2] / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = [f"| {one.most:,} {one.what} |" for one in vars(limits).values() if isinstance(one, Limit)]
    assert [row for row in stated if row not in manual] == []
