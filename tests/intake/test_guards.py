"""Whatever an upload names, the server opens no other file and asks no address."""

import gzip
import io
import json
import os
import sqlite3
import stat
import zipfile
from contextlib import closing, suppress
from urllib.request import ProxyHandler, build_opener

import networkx as nx
import pyproj
import pytest
import rasterio

from dashboard.workspace import bundle
from dashboard.workspace.roads import Upload, keep_roads
from dashboard.workspace.store import WorkspaceStore
from solver import InputError, Network, flatten
from solver.intake import QuestionError, Source, import_hazard
from solver.roads.crs import require_self_contained
from tests.intake.canary import watched
from tests.intake.samples import (
    UTM,
    coast,
    esri_json,
    gdal_files,
    geodatabase,
    geojson,
    geoparquet,
    geotiff,
    ods,
    said,
    take,
    zipped,
)
from tests.intake.test_layers import FEATURES, gpx, kml, shapefile
from tests.intake.test_tables import SITES, workbook
from tests.roads.loopback import map_services
from tests.roads.town import BBOX, as_xml, town_elements

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="the canary is a named pipe"),
    pytest.mark.filterwarnings("ignore:Normalized/laundered"),
]
TOWN = as_xml(town_elements()).encode()
COAST = (-71.3, -30.01, -71.2, -29.94)


@pytest.fixture
def canary(tmp_path):
    with watched(tmp_path) as watching:
        yield watching
    assert watching.touched == []


@pytest.fixture
def store(tmp_path):
    return WorkspaceStore(tmp_path / "workspace")


def test_the_canary_tells_of_a_c_library_and_of_a_request(tmp_path):
    with watched(tmp_path) as canary:
        with suppress(pyproj.exceptions.ProjError):
            pyproj.Transformer.from_crs(f"+proj=longlat +ellps=GRS80 +nadgrids={canary.path}", 4326)
        with suppress(OSError):
            build_opener(ProxyHandler({})).open(canary.url)
    assert set(canary.touched) == {"file", "address"}


def scenario_with(network):
    return json.dumps({"network": network}).encode()


@pytest.mark.parametrize("document", ["scenario.json", "variant-1.json"])
@pytest.mark.parametrize(
    "form", ["{path}", "../../../../../../../..{path}", "file://{path}", "{url}", "/vsicurl/{url}"]
)
def test_a_network_file_is_only_looked_for_among_the_uploads(store, canary, document, form):
    files = {"scenario.json": coast().to_json(), document: scenario_with({"file": form.format(**vars(canary))})}
    unpack = bundle.unpack if document == "scenario.json" else bundle.unpack_variants
    with pytest.raises(InputError, match=f"{document}: network.file: its roads are in 'canary'"):
        unpack(store, [Upload("a.zip", zipped(files).content)])


@pytest.mark.parametrize("area", [{"place": "Lowtown"}, {"bbox": BBOX}, {"polygon": [BBOX[:2], BBOX[2:], [10, 0.02]]}])
def test_an_upload_starts_no_download_but_may_use_an_earlier_one(store, tmp_path, monkeypatch, area):
    content = scenario_with(area | {"speeds": {"by_class": {"track": 5}}})
    alone = [Upload("a.json", content)]
    inside = [Upload("a.zip", zipped({"scenario.json": coast().to_json(), "variant-1.json": content}).content)]
    with map_services(monkeypatch, tmp_path) as services:
        for unpack, uploads in ((bundle.unpack, alone), (bundle.unpack_variants, inside)):
            with pytest.raises(InputError, match="an upload starts no download"):
                unpack(store, uploads)
        assert services.searches == services.queries == []
        keep_roads(store, Network(**area))
        asked = len(services.queries)
        scenario = bundle.unpack(store, alone)
        assert len(services.queries) == asked
    assert scenario.network.speeds.by_class == {"track": 5}
    assert "Hill Track" in {tags.name for tags in flatten(scenario).graph.tags}


def test_a_link_in_an_archive_is_only_its_own_text(store, canary):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("scenario.json", scenario_with({"file": "sites.kml"}))
        link = zipfile.ZipInfo("sites.kml")
        link.external_attr = (stat.S_IFLNK | 0o777) << 16
        archive.writestr(link, canary.path)
    with pytest.raises(InputError, match="not a road file"):
        bundle.unpack(store, [Upload("a.zip", content.getvalue())])
    with pytest.raises(InputError, match="has no rows"):
        take(Source("a.zip", content.getvalue()))


@pytest.mark.parametrize("folder", ["{tmp}/", "../../../../../..{tmp}/", "/vsicurl/{url}/", "/vsizip/{path}/"])
def test_names_are_never_paths(canary, tmp_path, folder):
    folder = folder.format(tmp=tmp_path, **vars(canary))
    files = {folder + name: content for name, content in shapefile().items()}
    assert take(zipped(files)).scenario.sites == take(Source.gather(files)[0]).scenario.sites == SITES
    assert [path.name for path in tmp_path.iterdir()] == ["canary"]


def graphml(**about):
    graph = nx.Graph(**about)
    graph.add_nodes_from([("a", {"x": 0.0, "y": 0.0}), ("b", {"x": 0.01, "y": 0.0})])
    graph.add_edge("a", "b", name="Main Street")
    return "\n".join(nx.generate_graphml(graph)).encode()


def in_workbook(part):
    def read(_, change):
        files = Source("a.xlsx", workbook({"A": [["lat", "lon"], [-30, -71.21]]})).unpacked()
        return take(zipped(files | {part: change(files[part])}))

    return read


SHAKEMAP = (
    b'<shakemap_grid><grid_specification nlon="2" nlat="2"/><grid_field index="1" name="LON"/>'
    b'<grid_field index="2" name="LAT"/><grid_field index="3" name="PSA10" units="pctg"/>'
    b"<grid_data>-72 -29 90\n-71 -29 90\n-72 -31 90\n-71 -31 90</grid_data></shakemap_grid>"
)
OSM = TOWN.partition(b"?>")[2]


def in_ods(_, change):
    files = ods([["lat", "lon"], [-30, -71.21]]).unpacked()
    return take(zipped(files | {"content.xml": change(files["content.xml"])}))


XML_READERS = {
    "osm": lambda store, change: keep_roads(store, Upload("a", change(OSM))),
    "osm.gz": lambda store, change: keep_roads(store, Upload("a", gzip.compress(change(OSM)))),
    "osm after a long comment": lambda store, change: keep_roads(
        store, Upload("a", b"<!-- <osm> " + b" " * 20_000 + b"-->" + change(OSM))
    ),
    "graphml": lambda store, change: keep_roads(store, Upload("a", change(graphml()))),
    "graphml in UTF-16": lambda store, change: keep_roads(
        store, Upload("a", change(graphml()).decode().encode("utf-16"))
    ),
    "kml": lambda _, change: take(Source("a", change(kml(FEATURES)))),
    "kmz": lambda _, change: take(zipped({"doc.kml": change(kml(FEATURES))})),
    "gpx": lambda _, change: take(Source("a", change(gpx()))),
    "shakemap": lambda _, change: import_hazard(coast(), Source("a", change(SHAKEMAP))),
    "sheet": in_workbook("xl/worksheets/sheet1.xml"),
    "styles": in_workbook("xl/styles.xml"),
    "ods": in_ods,
}


@pytest.mark.parametrize("read", XML_READERS.values(), ids=XML_READERS)
def test_xml_entities_are_refused_and_no_dtd_is_fetched(store, canary, read):
    for address in (f"file://{canary.path}", canary.url):
        for entity in (f'<!ENTITY x SYSTEM "{address}">', f'<!ENTITY % x SYSTEM "{address}">%x;', '<!ENTITY x "1">'):
            with pytest.raises(InputError, match="XML entities"):
                read(store, f"<!DOCTYPE a [{entity}]>".encode().__add__)
        assert read(store, f'<!DOCTYPE a SYSTEM "{address}">'.encode().__add__)


def test_a_map_link_is_read_and_never_opened(canary):
    assert take(f'name,map link\nA,"{canary.url}?q=-30,-71.21"').scenario.sites[0].lon == -71.21
    with pytest.raises(InputError, match="links are never opened"):
        take(f"name,map link\nA,{canary.url}")


def test_a_vrt_is_not_followed_from_a_zip_or_a_geodatabase(canary):
    layer = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{canary.path}</SrcDataSource></OGRVRTLayer>'
    pointer = f"{layer}</OGRVRTDataSource>".encode()
    files = geodatabase(FEATURES).unpacked()
    last = max(name for name in files if name.endswith(".gdbtable"))
    for members in ({"a.tif": pointer}, files | {last: pointer}, files | {last: files[last][:4] + pointer}):
        with pytest.raises(InputError, match=r"files\.zip"):
            import_hazard(coast(), zipped(members))


def test_links_in_kml_are_left_unread(canary):
    links = "".join(f"<NetworkLink><Link><href>{one}</href></Link></NetworkLink>" for one in (canary.path, canary.url))
    outcome = take(Source("a.kml", kml(FEATURES).replace(b"<Document>", f"<Document>{links}".encode())))
    assert "were not fetched" in said(outcome)


@pytest.mark.parametrize("start", [b"", b"fgb\x03fgb\x00", b"\x00\x00\x27\x0a", b"SQLite format 3\x00", b"II*\x00"])
def test_vrt_is_not_followed_under_any_name_or_first_bytes(canary, start):
    for target in (canary.path, f"/vsicurl/{canary.url}"):
        layer = f'<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
        band = f'<VRTRasterBand band="1"><SimpleSource><SourceFilename>{target}</SourceFilename></SimpleSource>'
        raster = f'<VRTDataset rasterXSize="1" rasterYSize="1">{band}</VRTRasterBand></VRTDataset>'
        for name in ("a.vrt", "a.gpkg", "a.shp", "a.fgb", "a.tif", "a.geojson"):
            for pointer in (f"{layer}</OGRVRTDataSource>", raster):
                with pytest.raises(InputError, match=name):
                    import_hazard(coast(), Source(name, start + pointer.encode(), {".shx": b"", ".dbf": bytes(32)}))


def test_a_geotiff_leads_to_no_sidecar(canary):
    with rasterio.MemoryFile() as file:
        with rasterio.open(io.BytesIO(geotiff([[1]], COAST).content)) as old, file.open(**old.profile) as new:
            new.write(old.read())
            new.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=canary.path)
        content = file.read()
    assert canary.path.encode() in content
    assert import_hazard(coast(), Source(canary.path, content)).scenario.sites


def geopackage(folder, *statements):
    path = folder / "a.gpkg"
    path.write_bytes(gdal_files("a.gpkg", {"s": FEATURES}, UTM)["a.gpkg"])
    with closing(sqlite3.connect(path)) as database:
        for statement in statements:
            database.execute(*statement)
        database.commit()
    return Source.read(path)


@pytest.mark.parametrize("page", [0, 2])
def test_a_virtual_table_is_refused_even_if_it_claims_to_be_stored(canary, tmp_path, page):
    sql = f"CREATE VIRTUAL TABLE v USING VirtualOGR('{canary.path}')"
    added = ("INSERT INTO sqlite_master VALUES ('table', 'v', 'v', ?, ?)", (page, sql))
    with pytest.raises(InputError, match="'v' is a virtual table"):
        take(geopackage(tmp_path, ["PRAGMA writable_schema = ON"], added))


def test_a_view_is_never_run(canary, tmp_path):
    """GDAL would ask this one for the file's extensions."""
    failing = f"SELECT ogr_datasource_load_layers('{canary.path}') AS table_name, 1 AS column_name, 1 AS extension_name"
    source = geopackage(
        tmp_path,
        ["DROP TABLE gpkg_extensions"],
        [f"CREATE VIEW gpkg_extensions AS {failing}"],
        ["CREATE VIEW seen AS SELECT * FROM s"],
        ["INSERT INTO gpkg_contents (table_name, data_type) VALUES ('seen', 'attributes')"],
    )
    assert take(source).scenario.sites == SITES


def test_a_linked_system_in_geojson_is_asked_about(canary):
    for address in (canary.path, canary.url):
        with pytest.raises(QuestionError, match="Which coordinate system"):
            take(geojson(FEATURES, crs={"type": "link", "properties": {"href": address, "type": "proj4"}}))


def overwritten(content, start, text):
    at = content.index(start)
    return content[:at] + text.encode() + content[at + len(text) :]


def in_flatgeobuf(system, *_):
    content = gdal_files("a.fgb", {"s": FEATURES}, "+proj=tmerc +lon_0=-70.1 +ellps=GRS80")["a.fgb"]
    take(Source("a.fgb", overwritten(content, b"PROJCRS", system + "\0")))


def in_geotiff(system, *_):
    content = geotiff([[1]], (-1e5, -4e6, 1e5, -3e6), "+proj=moll +lon_0=-70 +ellps=GRS80").content
    import_hazard(coast(), Source("a.tif", overwritten(content, b"PROJCS[", system + " ")))


def in_geodatabase(system, *_):
    files = geodatabase(FEATURES).unpacked()
    start = "PROJCS[".encode("utf-16-le")
    name = max(name for name in files if name.endswith(".gdbtable") and start in files[name])
    take(zipped(files | {name: overwritten(files[name], start, (system + "\0").encode("utf-16-le").decode())}))


_OWN_SYSTEM = "UPDATE gpkg_spatial_ref_sys SET organization = 'x', definition = ? WHERE srs_id = 32719"
SYSTEM_READERS = {
    "typed": lambda system, *_: take("x,y\n500000,6000000\n", crs=system),
    "graphml": lambda system, store, _: keep_roads(store, Upload("a", graphml(crs=system))),
    "prj": lambda system, *_: take(zipped(shapefile() | {"s.prj": system.encode()})),
    "geopackage": lambda system, _, folder: take(geopackage(folder, (_OWN_SYSTEM, (system,)))),
    "flatgeobuf": in_flatgeobuf,
    "geotiff": in_geotiff,
    "geoparquet": lambda system, *_: take(geoparquet(FEATURES, crs=system)),
    "esri json": lambda system, *_: take(esri_json([({"x": 1, "y": 2}, {})], {"wkt": system})),
    "geodatabase": in_geodatabase,
}
_EARTH = 'GEOGCS["x",DATUM["y",SPHEROID["z",6378137,298]%s],PRIMEM["G",0],UNIT["degree",0.01745]]'
_CUSTOM = f'PROJCS["p",{_EARTH % ""},PROJECTION["%s"],UNIT["metre",1],%s]'
SYSTEMS = [
    "+init={}:a",
    "+proj=longlat +ellps=GRS80 +nadgrids=@null,{}",
    _EARTH % ',EXTENSION["PROJ4_GRIDS","{}"]',
    _CUSTOM % ("custom_proj4", 'EXTENSION["PROJ4","+proj=tinshift +file={}"]'),
    _CUSTOM % ("PROJ defmodel", 'PARAMETER["model","{}"]'),
]


@pytest.mark.parametrize("read", SYSTEM_READERS.values(), ids=SYSTEM_READERS)
def test_a_coordinate_system_leads_to_no_file(store, canary, tmp_path, read):
    for system in SYSTEMS:
        with pytest.raises(InputError, match="refers to another file"):
            read(system.format(canary.path), store, tmp_path)


@pytest.mark.parametrize("code", [3857, 4326, 27700, 2154, 31467, 32719])
def test_ordinary_systems_pass_in_every_spelling(code):
    system = pyproj.CRS.from_epsg(code)
    for text in (*map(system.to_wkt, ("WKT1_GDAL", "WKT1_ESRI", "WKT2_2019")), system.to_json(), f"+init=epsg:{code}"):
        require_self_contained(text)
