"""Each reader of users' files, with good files to spoil. What a reader accepts must also be usable."""

import bz2
import gzip
import json
from functools import cache, partial

import networkx as nx
import osmium
import shapely

from dashboard.workspace import bundle
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import WorkspaceStore
from solver import Network, Plan, Scenario, flatten, intake
from solver.analysis.vary import Axis, varied
from solver.intake import Options, Source
from solver.intake.templates import template
from solver.live.advancing import advance
from solver.live.reading import read_events
from solver.roads.compact import roads_from_bytes, roads_to_bytes
from solver.roads.load import load_network
from solver.roads.snap import snap
from solver.schedule.fit import fitted
from tests.dashboard.valley import valley, valley_plan
from tests.exports.cases import winding
from tests.fuzz.mutations import in_bytes, in_table, in_words, spoilt
from tests.intake.samples import (
    UTM,
    esri_json,
    gdal_files,
    geodatabase,
    geojson,
    geoparquet,
    geotiff,
    ods,
    projected,
    scenario_on,
    xls,
    zipped,
)
from tests.intake.test_guards import COAST, SHAKEMAP, TOWN
from tests.intake.test_layers import FEATURES, FORMATS, gpx, kml
from tests.intake.test_tables import workbook

SITES = (
    b"id,name,lat,lon,Repair (min),crew_hours,blocks,needs,after,start_by,pinned_crew,pinned_turn,not_crews,leave_out\n"
    b"a,Slide,-30.0,-71.27,90,A=3,yes,rock,,1:30,A,1,,no\nb,Ford,30 00 00 S,71 13 W,2 days,,no,,a,1.5,,,A,yes\n"
)
DEMANDS = (
    b"id,village,coordinates,Population (thousands),max_km\nv,Alto,-29.96 -71.25,1.5,3 mi\nw,Bajo,30S 71.21W,2k,4\n"
)
CREWS = b"id,name,depot,available,travel_factor,skills,returns\nA,Dozer,base,1h30,1.5,rock;mud,yes\nB,,Yard,0,1,,no\n"
SHIFTS = b"id,shifts,overtime,rest\nA,7am to 7pm,13-14.5; 37-38,2-3\nB,19h00-07h00,,\n"
POSITIONS = (
    b'name,location,status\na,19JBG8007079025,Closed\nb,572C2P2C+22,Open\nc,"geo:-30,-71.21",B2\n'
    b'd,"LINESTRING (-71.24 -30, -71.22 -30)",One lane open\ne,-30.0 -71.28 0 0;-30.0 -71.27 0 0,\n'
)
AREA = shapely.box(-71.28, -30.01, -71.27, -29.99).difference(shapely.Point(-71.275, -29.995).buffer(0.001, 1))
LINE = shapely.LineString([(-71.24, -30), (-71.23, -30), (-71.22, -30)])
SHAPES = [AREA, LINE, shapely.Point(-71.25, -29.97), shapely.MultiPolygon([AREA]), shapely.GeometryCollection([LINE])]
KML_SHAPES = (
    b"<kml><Folder><name>Flood</name><Placemark><MultiGeometry><Polygon><outerBoundaryIs><LinearRing><coordinates>"
    b"-71.28,-30.01 -71.27,-30.01 -71.27,-29.99 -71.28,-30.01</coordinates></LinearRing></outerBoundaryIs></Polygon>"
    b"<LineString><coordinates>-71.24,-30,0 -71.22,-30,0</coordinates></LineString><Track><coord>-71.25 -29.98 0"
    b"</coord><coord>-71.25 -29.97 0</coord></Track></MultiGeometry></Placemark></Folder></kml>"
)
GPX_TRACK = b'<gpx><trk><trkseg><trkpt lon="-71.24" lat="-30"/><trkpt lon="-71.22" lat="-30"/></trkseg></trk></gpx>'


@cache
def region():
    return scenario_on(
        {"a": (-71.3, -30.0), "b": (-71.25, -30.0), "c": (-71.2, -30.0), "d": (-71.25, -29.95)},
        [("a", "b"), ("b", "c", {"bridge": True}), ("b", "d", {"tunnel": True})],
        depots=[{"id": "base", "name": "Yard", "node": "a"}],
        crews=[{"id": "A", "depot": "base", "skills": ["rock"]}],
        demands=[{"id": "town", "node": "d"}],
        start="2027-03-27T06:00",
        time_zone="America/Santiago",
    )


def usable(scenario):
    assert Scenario.from_json(scenario.to_json().encode()) == scenario
    if scenario.network.roads is not None:
        flatten(scenario)


def importing(read, content, _, **options):
    outcome = read(region(), source=Source("file", content), options=Options(**options))
    " ".join([outcome.summary, *(note.text for note in outcome.notes)]).encode()
    usable(outcome.scenario)


def table(kind, **options):
    return partial(importing, partial(intake.import_table, kind=kind), **options)


def road_file(content, folder):
    path = folder / f"roads-{hash(content)}"
    path.write_bytes(content)
    graph = load_network(Network(file=str(path)))
    path.unlink()
    assert roads_from_bytes(roads_to_bytes(graph)).node_ids == graph.node_ids
    snap(graph, 10.01, 0.001, connected=True)


def upload(content, folder):
    store = WorkspaceStore(folder / "workspace")
    uploads = [Upload("a.zip", content)]
    scenario = bundle.unpack(store, uploads)
    bundle.unpack_variants(store, uploads)
    bundle.unpack_plans(uploads, scenario)


def plan(content, _):
    fitted(flatten(valley()), Plan.from_json(content)).to_json().encode()


def vary(text, _):
    axis = Axis.parse(text)
    for value in (axis.values[0], axis.values[-1]):
        varied(flatten(valley()), {axis.name: value})


def events(content, _):
    scenario = winding()
    news = read_events(scenario, Source("events", content))
    usable(advance(scenario, valley_plan(scenario), 4, news.events))


def event_files(_):
    table = b"id,kind,at,hours,until,lon,lat,factor,depot,weight\nbridge,late,2,90 min\nnew,new site,1,3,,10.005,0\n"
    table += b"digger,breakdown,2027-03-28 00:30,,5\n,road,1,,,10.025,0,2\n"
    table += b"third,new crew,3,,,,,,base\nmill,need,1,,,,,,,70\n"
    rows = [{"kind": "finished", "id": "bridge", "at": 2}, {"kind": "failed", "id": "bridge", "at": 3, "hours": 1}]
    rows += [{"kind": "moved", "id": "dozer", "at": 3.5, "node": "mill"}, {"kind": "clear", "id": "slide", "at": 4}]
    return [table, json.dumps({"events": rows}).encode()]


def scenarios(_):
    full = winding(rules={"max_detour": 0.5, "gamma": 1}, objective={"makespan": 1}, repair_times={"site": 2}).to_dict()
    full["sites"][0] |= {"crew": "dozer", "turn": 1, "not_crews": ["digger"], "crew_hours": {"dozer": 1}}
    full["sites"][1] |= {"node": None, "lon": 10.02, "lat": 0, "after": ["bridge"], "both_carriageways": True}
    full["network"]["banned_turns"] = [["base", "bridge", "mill"]]
    others = [{"bbox": [1, 2, 3, 4], "speeds": {"by_class": {"track": 5}}}, {"polygon": [[0, 0], [1, 0], [1, 1]]}]
    return [json.dumps(one).encode() for one in (full, full, full, *({"network": other} for other in others))]


def town_file(folder):
    (folder / "town.osm").write_bytes(TOWN)
    return Network(file=str(folder / "town.osm"))


def pbf(folder):
    """Not compressed, or a checksum would catch every change."""
    with osmium.SimpleWriter(osmium.io.File(str(folder / "plain.pbf"), "pbf,pbf_compression=none")) as writer:
        for element in osmium.FileProcessor(town_file(folder).file):
            writer.add(element)
    return [(folder / "plain.pbf").read_bytes()]


def graphmls(_):
    graph = nx.MultiDiGraph(crs="epsg:4326", edge_default={"surface": "mud"})
    graph.add_nodes_from([("a", {"x": 10.0, "y": 0.0}), ("b", {"x": 10.01, "y": 0.0}), ("c", {"x": "10", "y": "1"})])
    graph.add_edge("a", "b", highway="['primary', 'track']", length=900.0, geometry="LINESTRING (10 0, 10 1, 10.01 0)")
    graph.add_edge("b", "a", travel_time=60, oneway=False, maxspeed="['50', '30 mph']", name="Main", osmid=5)
    graph.add_edge("b", "c", highway="track", bridge="yes")
    return ["\n".join(nx.generate_graphml(one)).encode() for one in (graph, graph.to_undirected())]


def bundles(folder):
    return [bundle.pack(valley(), [Scenario(network=town_file(folder))], plan=valley_plan(valley()))]


def copernicus(_):
    layers = {
        "a_transportationL": [(LINE, {"obj_type": "Road", "damage_gra": "Destroyed"})],
        "a_crisis_information_point": [(SHAPES[2], {"interpret": "Road block", "grading": "Not Affected"})],
        "a_observedEventA": [(AREA, {"obj_desc": "Landslide", "notation": "Landslide"})],
    }
    shapefiles = {}
    for name, features in layers.items():
        shapefiles |= gdal_files(f"{name}.shp", {name: features}, UTM)
    return [zipped(shapefiles).content, zipped({f"{n}.json": geojson(f).content for n, f in layers.items()}).content]


def lines(_):
    crossing = shapely.LineString([(-71.23, -30.01), (-71.23, -29.99)])
    rows = [(LINE, {"highway": "primary", "oneway": "yes", "maxspeed": 50}), (crossing, {"bridge": "no", "name": "A"})]
    return [geojson(rows).content]


def hazards(_):
    in_utm = geojson(map(projected, SHAPES), crs={"type": "name", "properties": {"name": UTM}})
    return [geojson(SHAPES).content, in_utm.content]


def rasters(_):
    bounds = projected(shapely.box(*COAST)).bounds
    return [geotiff([[1, 0], [2, 9]], COAST, unit="m").content, geotiff([[1, 0], [2, 9]], bounds, UTM).content]


def sheets(_):
    rows = [["id", "lat", "lon", "hours", "blocks"], ["007", -30, -71.21, 1.5, True], [8, -30, -71.22, "=1+1", None]]
    return [workbook({"Sites": rows[:2], "Other": rows})]


def gis_files(_):
    return [FORMATS[name]().content for name in ("geopackage", "flatgeobuf", "zipped shapefile")]


def other_sheets(_):
    rows = [["id", "lat", "lon", "hours", "status"], ["007", -30, -71.21, 1.5, "Closed"]]
    return [ods(rows).content, xls(rows).content]


def agency_layers(_):
    rows = [(AREA, {"status": "Flooded", "depth": 0.5, "hours": 3.5})]
    rings = {"rings": [list(AREA.exterior.coords)]}
    esri = esri_json([(rings, rows[0][1]), ({"paths": [list(LINE.coords)]}, {}), ({"x": -71.25, "y": -29.97}, {})])
    return [esri.content, geoparquet(rows).content, geodatabase(rows).content]


def given(*samples):
    return lambda _: samples


hazard = partial(importing, intake.import_hazard)
population = partial(importing, intake.import_population)
# A reader, what makes its samples in a folder, and how to spoil one.
READERS = {
    "scenario": (lambda content, _: usable(Scenario.from_json(content)), scenarios, spoilt),
    "plan": (plan, lambda _: [valley_plan(valley()).to_json().encode()], spoilt),
    "bundle": (upload, bundles, spoilt),
    "roads": (road_file, lambda folder: [roads_to_bytes(load_network(town_file(folder)))], spoilt),
    "osm": (road_file, given(TOWN), spoilt),
    "packed osm": (road_file, given(gzip.compress(TOWN, mtime=0), bz2.compress(TOWN)), in_bytes),
    "pbf": (road_file, pbf, in_bytes),
    "graphml": (road_file, graphmls, spoilt),
    "sites": (table("sites"), given(SITES), spoilt),
    "metres": (table("sites", crs=UTM), given(b"id,x,y\na,280 000.5,6678800\nb,281000,6678800\n"), spoilt),
    "demands": (table("demands"), given(DEMANDS), spoilt),
    "crews": (table("crews"), given(CREWS), spoilt),
    "repair times": (partial(importing, intake.import_repair_times), given(template("repair-times")), in_table),
    "xlsx": (table("sites"), sheets, spoilt),
    "ods and xls": (table("sites"), other_sheets, spoilt),
    "agency layers": (hazard, agency_layers, spoilt),
    "written positions": (table("sites"), given(POSITIONS), spoilt),
    "shifts": (table("crews"), given(SHIFTS), spoilt),
    "points": (table("sites"), given(kml(FEATURES), gpx(), geojson(FEATURES).content), spoilt),
    "shapes as sites": (table("sites"), hazards, spoilt),
    "gis": (table("sites"), gis_files, spoilt),
    "kml and gpx": (hazard, given(KML_SHAPES, GPX_TRACK), spoilt),
    "geojson": (hazard, hazards, spoilt),
    "shakemap": (hazard, given(SHAKEMAP), spoilt),
    "copernicus": (hazard, copernicus, spoilt),
    "depth": (hazard, rasters, spoilt),
    "population": (population, lambda _: [*rasters(_), geojson([(AREA, {"pop": 50})]).content], spoilt),
    "own roads": (partial(importing, intake.import_roads), lines, spoilt),
    "events": (events, event_files, spoilt),
    "vary": (vary, given("crews=1..3", "max_detour=0..1:0.25,none", "objective.makespan=0,2.5", "gamma=1"), in_words),
}
