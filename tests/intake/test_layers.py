"""GIS layers: every format and system gives the same sites, and none leads to another file."""

import json
import random
from xml.sax.saxutils import escape

import pytest
import shapely

from solver import InputError, Site
from solver.intake import QuestionError, Source
from tests.intake.samples import UTM, coast, gdal_files, geojson, projected, said, take, zipped
from tests.intake.test_tables import SITES, workbook

FEATURES = [
    (shapely.Point(site.lon, site.lat), {"id": site.id, "name": site.name, "repair_hours": site.repair_hours})
    for site in SITES
]


def kml(features):
    marks = "".join(
        "<Placemark><ExtendedData>"
        + "".join(f'<Data name="{key}"><value>{escape(str(value))}</value></Data>' for key, value in row.items())
        + f"</ExtendedData><Point><coordinates>{point.x},{point.y},0</coordinates></Point></Placemark>"
        for point, row in features
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'.encode()


def gpx():
    points = "".join(
        f'<wpt lat="{site.lat}" lon="{site.lon}"><name>{site.name}</name>'
        f"<extensions><id>{site.id}</id><hours>{site.repair_hours}</hours></extensions></wpt>"
        for site in SITES
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{points}</gpx>'.encode()


def shapefile(without=()):
    files = gdal_files("s.shp", {"s": FEATURES}, UTM)
    return {name: content for name, content in files.items() if name[-4:] not in without}


def single(name, crs):
    return Source.gather(gdal_files(name, {"s": FEATURES}, crs))[0]


pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered")
FORMATS = {
    "geojson": lambda: geojson(FEATURES),
    "geojson in utm": lambda: single("s.geojson", UTM),
    "geopackage": lambda: single("s.gpkg", "EPSG:3857"),
    "flatgeobuf": lambda: single("s.fgb", UTM),
    "shapefile": lambda: single("s.shp", UTM),
    "shapefile with no code page": lambda: Source.gather(shapefile(without=[".cpg"]))[0],
    "zipped shapefile": lambda: zipped({f"../../{name}": data for name, data in shapefile().items()}),
    "zip behind a web page": lambda: Source("s.zip", b"<html>Moved</html>" + zipped(shapefile()).content),
    "kml": lambda: Source("s.kml", kml(FEATURES)),
    "kmz": lambda: zipped({"doc.kml": kml(FEATURES), "icon.png": b""}, "s.kmz"),
    "gpx": lambda: Source("s.gpx", gpx()),
    "xlsx": lambda: Source(
        "s.xlsx", workbook({"A": [[*FEATURES[0][1], "x", "y"], *([*r.values(), p.x, p.y] for p, r in FEATURES)]})
    ),
}


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_every_format_gives_the_same_sites(make):
    assert tuple(sorted(take(make()).scenario.sites, key=lambda site: site.id)) == SITES


@pytest.mark.parametrize("make", FORMATS.values(), ids=FORMATS)
def test_a_damaged_file_gives_only_a_clear_error(make):
    source = make()
    draw = random.Random(1)
    errors = []
    with pytest.raises(InputError, match=source.name):
        take(Source(source.name, source.content[: len(source.content) * 3 // 4], source.parts))
    for _ in range(25):
        content = bytearray(source.content)
        content[draw.randrange(len(content))] = draw.randrange(256)
        try:
            take(Source(source.name, bytes(content), source.parts))
        except InputError as error:
            errors.append(str(error))
    assert all(error.startswith(source.name) for error in errors)


def test_the_user_picks_among_several_layers():
    source = Source.gather(gdal_files("all.gpkg", {"Monday": FEATURES[:1], "Tuesday": FEATURES[1:]}))[0]
    with pytest.raises(QuestionError, match="--layer Tuesday"):
        take(source)
    assert take(source, layer="tues").scenario.sites == SITES[1:]


@pytest.mark.parametrize(
    "make", [lambda: zipped(shapefile(without=[".prj"])), lambda: geojson([(projected(p), r) for p, r in FEATURES])]
)
def test_a_layer_with_no_coordinate_system_is_asked_about(make):
    with pytest.raises(QuestionError, match=f"--crs {UTM}"):
        take(make())
    assert take(make(), crs=UTM).scenario.sites == SITES


def test_a_shapefile_needs_its_parts():
    with pytest.raises(InputError, match=r"\.dbf did not come with it"):
        take(zipped(shapefile(without=[".dbf"])))


def test_a_prj_may_be_in_a_code_page():
    files = shapefile()
    files["s.prj"] = b'PROJCS["R\xe9seau",' + files["s.prj"].partition(b",")[2]
    assert take(zipped(files)).scenario.sites == SITES


@pytest.mark.parametrize("number", [float("nan"), float("inf"), 1e308])
def test_a_coordinate_that_is_no_number_is_named(number):
    content = geojson([*FEATURES, shapely.box(-71.3, -30, -71.29, -29.99)]).content
    with pytest.raises(InputError, match="feature 3"):
        take(Source("a.geojson", content.replace(b"-29.99", json.dumps(number).encode())))


def test_half_an_emoji_is_no_obstacle():
    outcome = take(geojson([(FEATURES[0][0], {"name": "Slide \ud83d", "note \ud83d": 1})]))
    assert outcome.scenario.sites[0].name == "Slide ?"
    assert "Columns not used: note ?." in said(outcome)


def test_a_feature_with_no_shape_is_named():
    assert "feature 3 (Lost)" in said(take(geojson([*FEATURES, (None, {"name": "Lost"})])))


EXPORTED = (
    Site(id="007", name="=1+1", lon=-71.275, lat=-30.001, repair_hours=1.125, crew_hours={"A": 2.5}, area="1"),
    Site(id="pin", lon=-71.22, lat=-30, repair_hours=1, crew="A", turn=2),
    Site(id="out", lon=-71.23, lat=-30, repair_hours=1, not_crews=("A",), leave_out=True),
    Site(id="a,b", node="b", repair_hours=0, needs=("crane", "dozer"), blocks=False, open_at=3, start_by=1.001),
    Site(id="3", name="1,200", lon=-71.21, lat=-30, repair_hours=1200, after=("a,b",), both_carriageways=True),
)


@pytest.mark.parametrize("form", ["geojson", "gpkg", "kml", "xlsx"])
def test_exported_sites_come_back_unchanged(form):
    """Their shapes lie on the road, lists are joined, and a plan's columns stand beside the site's."""
    rows = []
    for site in EXPORTED:
        row = dict(site) | {"needs": "; ".join(site.needs), "after": "; ".join(site.after)}
        row |= {"pinned_crew": row.pop("crew"), "pinned_turn": row.pop("turn"), "not_crews": "; ".join(site.not_crews)}
        row["crew_hours"] = "; ".join(f"{crew}={hours}" for crew, hours in site.crew_hours.items())
        del row["stretch"]
        rows.append({key: "" if value is None else value for key, value in row.items()} | {"crew": "A", "start": 1})
    features = [(shapely.Point(site.lon or -71.25, -30), row) for site, row in zip(EXPORTED, rows, strict=True)]
    source = {
        "geojson": lambda: geojson(
            [*((point, row | {"layer": "sites"}) for point, row in features), (features[0][0], {"layer": "depots"})]
        ),
        "gpkg": lambda: Source.gather(gdal_files("p.gpkg", {"depots": FEATURES, "sites": features}))[0],
        "kml": lambda: Source("p.kml", kml(features)),
        "xlsx": lambda: workbook({"Sites": [list(rows[0]), *([*(row | {"name": None}).values()] for row in rows)]}),
    }[form]()
    expected = tuple(site.replace(name=None) for site in EXPORTED) if form == "xlsx" else EXPORTED
    assert take(source, scenario=coast(crews=[{"id": "A", "depot": "base"}])).scenario.sites == expected


def test_a_point_moved_in_a_gis_wins_over_its_stale_columns():
    outcome = take(geojson([(shapely.Point(-71.21, -30), {"lon": -71.29, "lat": -30, "node": "a"})]))
    assert outcome.scenario.sites[0].lon == -71.21


def test_a_plain_crew_or_turn_column_is_no_pin():
    scenario = coast(crews=[{"id": "A", "depot": "base"}])
    outcome = take("id,node,crew,turn,team\ns,b,A,1,A\n", scenario=scenario)
    assert (outcome.scenario.sites[0].crew, outcome.scenario.sites[0].turn) == (None, None)
    assert "Columns not used: crew, turn, team." in said(outcome)


def test_a_pin_names_its_crew_by_id_or_name_and_an_empty_cell_lifts_it():
    scenario = coast(crews=[{"id": "A", "name": "Dozer, big", "depot": "base"}, {"id": "B", "depot": "base"}])
    table = 'id,node,Pinned to crew,not_crews\ns,b,"dozer, big",B\nt,c,,"Dozer, big"\n'
    pinned = take(table, scenario=scenario).scenario
    assert [(site.crew, site.not_crews) for site in pinned.sites] == [("A", ("B",)), (None, ("A",))]
    assert take("id,name\ns,Slide\n", scenario=pinned).scenario.sites[0].crew == "A"
    assert take("id,pinned_crew\ns,\n", scenario=pinned).scenario.sites[0].crew is None
    with pytest.raises(InputError, match="row 2, column 'pinned_crew': 'C' does not name one of the crews"):
        take("id,pinned_crew\ns,C\n", scenario=pinned)
