"""From hazards to sites. Near the equator, 0.01° is 1.112 km."""

import random
from itertools import product

import numpy as np
import pytest
import shapely

from solver import InputError, Scenario, flatten
from solver.analysis.isolation import cut_off
from solver.intake import Options, QuestionError, Source, import_area, import_hazard
from solver.intake.hazard.outline import MOST_POINTS, with_outline
from solver.model.features import features_of
from solver.model.fingerprint import fingerprint
from tests.intake.leaks import leaks
from tests.intake.samples import UTM, coast, gdal_files, geojson, geotiff, projected, said, scenario_on, zipped

ENDS = {"depots": [{"id": "base", "node": "w"}], "demands": [{"id": "far", "node": "e"}]}
LINE = {"w": (10, 0), "p": (10.01, 0), "q": (10.02, 0), "e": (10.03, 0)}
MIDDLE = shapely.box(10.012, -0.002, 10.018, 0.002)


def line(**middle):
    return scenario_on(LINE, [("w", "p"), ("p", "q", middle), ("q", "e")], **ENDS)


def hit(scenario, *shapes, **options):
    return import_hazard(scenario, geojson(shapes), Options(**options))


def is_cut(outcome):
    return cut_off(flatten(outcome.scenario)) == {"far"}


@pytest.mark.parametrize(("road_class", "factor"), [("primary", 1.5), ("tertiary", 1), ("track", 0.6)])
def test_hours_come_from_length_and_class(road_class, factor):
    outcome = hit(line(road_class=road_class, name="A1"), MIDDLE, hazard_kind="landslide")
    (site,) = outcome.scenario.sites
    assert (site.name, site.lon, site.lat) == ("Landslide, 667 m of A1", 10.015, 0)
    assert site.repair_hours == pytest.approx(0.5 + 80 * 0.6672 * factor, abs=0.02)
    assert "assumptions" in said(outcome)


def test_the_scenario_s_own_repair_times_count():
    scenario = line().replace(repair_times={"setup": 2, "flood": 0})
    assert hit(scenario, MIDDLE, hazard_kind="flood").scenario.sites[0].repair_hours == 2


def test_one_stretch_is_one_site_across_bends_and_overlapping_areas():
    outcome = hit(line(), shapely.box(10.005, -1e-3, 10.016, 1e-3), shapely.box(10.014, -1e-3, 10.025, 1e-3))
    assert [site.name for site in outcome.scenario.sites] == ["Hazard, 2.2 km of road"]
    assert hit(outcome.scenario, shapely.box(10.005, -1e-3, 10.025, 1e-3)).scenario == outcome.scenario


def test_a_hole_parts_two_stretches_and_a_crossed_outline_still_counts():
    assert len(hit(line(), MIDDLE.difference(shapely.box(10.014, -1e-3, 10.016, 1e-3))).ids) == 2
    assert is_cut(import_area(line(), [(10.012, -0.002), (10.018, 0.003), (10.018, -0.002), (10.012, 0.003)]))


@pytest.mark.parametrize("depot", ["w", "e"])
def test_a_village_in_the_water_is_cut_off_from_both_sides(depot):
    scenario = line().replace(depots=[{"id": "base", "node": depot}], demands=[{"id": "far", "lon": 10.013, "lat": 0}])
    assert is_cut(hit(scenario, MIDDLE))


@pytest.mark.parametrize(
    ("structure", "options", "cut"),
    [
        ("bridge", {"hazard_kind": "flood"}, False),
        ("bridge", {"hazard_kind": "flood", "bridges": "closed"}, True),
        ("bridge", {"hazard_kind": "tsunami"}, True),
        ("bridge", {"hazard_kind": "landslide"}, True),
        ("tunnel", {"hazard_kind": "landslide"}, False),
        ("tunnel", {"hazard_kind": "flood"}, False),
    ],
)
def test_bridges_and_tunnels(structure, options, cut):
    outcome = hit(line(**{structure: True}), MIDDLE, **options)
    assert is_cut(outcome) == cut
    assert (f"1 {structure}" in said(outcome)) != cut


@pytest.mark.parametrize(("structure", "kind"), list(product(["bridge", "tunnel"], ["flood", "landslide"])))
def test_a_hit_approach_or_portal_closes_the_road(structure, kind):
    assert is_cut(hit(line(**{structure: True}), shapely.box(10.0095, -1e-3, 10.012, 1e-3), hazard_kind=kind))


def test_a_site_under_a_flyover_lands_on_the_flooded_road():
    nodes = LINE | {"n": (10.015, 0.01), "s": (10.015, -0.01)}
    scenario = scenario_on(nodes, [("n", "s", {"bridge": True}), ("w", "p"), ("p", "q"), ("q", "e")], **ENDS)
    outcome = hit(scenario, MIDDLE, hazard_kind="flood")
    assert is_cut(outcome)
    assert [node[:3] for node in flatten(outcome.scenario).graph.node_ids[len(nodes) :]] == ["p-q"]


@pytest.mark.parametrize(
    ("second", "sites"),
    [
        (("q", "p", {"oneway": True, "bends": [(10.019, 1e-4), (10.011, 1e-4)]}), 2),  # the other carriageway
        (("q", "p", {"oneway": True}), 1),  # one street, written as two
        (("p", "q", {}), 2),  # a second road exactly on top of it
    ],
)
def test_both_of_two_roads_side_by_side_are_closed(second, sites):
    scenario = scenario_on(LINE, [("w", "p"), ("p", "q", {"oneway": True}), second, ("q", "e")], **ENDS)
    outcome = hit(scenario, MIDDLE)
    assert len(outcome.ids) == sites
    assert is_cut(outcome)
    assert is_cut(
        hit(scenario.replace(depots=[{"id": "b", "node": "e"}], demands=[{"id": "far", "node": "w"}]), MIDDLE)
    )


@pytest.mark.parametrize("seed", range(30))
def test_no_road_passes_through_an_area_unblocked(seed):
    """A grid of junctions, with crossing flyovers, one-way pairs, doubled roads and loops."""
    draw = random.Random(seed)
    nodes = {f"{x}{y}": (10 + x / 200, y / 200) for x, y in product(range(6), repeat=2)}
    roads = []
    for (x, y), (dx, dy) in product(product(range(5), repeat=2), [(1, 0), (0, 1), (1, 1)]):
        one = f"{x}{y}"
        other = f"{x + dx}{y + dy}"
        (lon, lat) = nodes[one]
        chance = draw.random()
        if chance < 0.5:
            roads.append((one, other, {"bridge": dx == dy}))
        elif chance < 0.7:
            bends = [(lon + dx / 400 + 5e-5, lat + dy / 400 - 5e-5)] * (chance < 0.6)
            roads += [(one, other, {"oneway": True}), (other, one, {"oneway": True, "bends": bends})]
        elif chance < 0.8:
            roads += [(f"{x + 1}{y}", f"{x}{y + 1}")] * (dx == dy)
        elif chance < 0.85:
            roads.append(
                (one, one, {"bends": [(lon + 1e-3, lat + 2e-3 + dx / 1e4), (lon + 2e-3, lat + 1e-3 + dy / 1e4)]})
            )
    areas = [shapely.Point(10 + draw.random() / 40, draw.random() / 40).buffer(draw.random() / 150) for _ in range(5)]
    scenario = scenario_on(nodes, roads)
    area = shapely.union_all(areas)
    outcome = hit(scenario, *areas)
    assert leaks(scenario, area)
    assert leaks(outcome.scenario, area) == []
    snapped = flatten(outcome.scenario)
    spots = shapely.points([(snapped.graph.lon[node], snapped.graph.lat[node]) for node in snapped.site_nodes.values()])
    assert shapely.dwithin(area, spots, 2e-5).all()


def test_an_area_across_the_antimeridian():
    scenario = scenario_on({"w": (179.99, -17), "e": (-179.99, -17)}, [("w", "e")], **ENDS)
    assert is_cut(import_area(scenario, [(179.999, -17.1), (-179.998, -17.1), (-179.998, -16.9), (179.999, -16.9)]))


def test_water_recedes_in_place_of_repair():
    (site,) = hit(line(), MIDDLE, hazard_kind="flood", recedes_at=36).scenario.sites
    assert (site.open_at, site.repair_hours) == (36, 0)
    assert hit(line(), MIDDLE, hazard_kind="landslide", recedes_at=36).scenario.sites[0].open_at is None


def test_a_hazard_elsewhere_gives_both_extents():
    with pytest.raises(InputError, match=r"not overlap.*lon 20.0000 to 21.0000.*roads cover lon 10.0000 to 10.0300"):
        hit(line(), shapely.box(20, 40, 21, 41))


@pytest.mark.parametrize(("unit", "scale"), [(None, 1), ("cm", 100)])
def test_depth_closes_roads_from_the_threshold_up(unit, scale):
    depths = np.array([[0, 0.1, 0.3, 0, 0, 0.8]] * 2) * scale
    depths[:, 0] = 9999  # no data
    raster = geotiff(depths, (10, -0.004, 10.03, 0.006), unit=unit)
    for depth, lons in ((0.3, [10.0125, 10.0275]), (0.5, [10.0275]), (1, [])):
        sites = import_hazard(line(), raster, Options(depth=depth)).scenario.sites
        assert [site.lon for site in sites] == pytest.approx(lons)


def test_a_projected_raster_of_several_tiles_gives_one_site_for_one_pool():
    x, y = projected(shapely.Point(-71.275, -30)).coords[0]
    values = np.ones((200, 1500))
    bounds = (x - 750, y - 100, x + 750, y + 100)
    assert [site.name for site in import_hazard(coast(), geotiff(values, bounds, UTM)).scenario.sites] == [
        "Flood, 1.5 km of Coast Road"
    ]
    with pytest.raises(QuestionError, match=UTM):
        import_hazard(coast(), geotiff(values, bounds, None))
    with pytest.raises(InputError, match="does not overlap"):
        import_hazard(line(), geotiff(values, bounds, UTM))
    with pytest.raises(InputError, match="damaged"):
        import_hazard(coast(), Source("cut.tif", geotiff(values, bounds, UTM).content[:5000]))


ALONG = shapely.LineString([(-71.252, -30.00005), (-71.248, -30.00005)])  # 5 m off, and across the branch
BLOCK = shapely.Point(-71.25, -29.96)


def test_an_old_copernicus_package():
    layers = {
        "EMSR1_crisis_information_point": [(BLOCK, {"grading": "Not Affected", "interpret": "Road Block"})],
        "EMSR1_transportation_line": [
            (ALONG, {"grading": "Highly Damaged", "subtype": "AP030 - Road"}),
            (shapely.LineString([(-71.3, -30), (-71.28, -30)]), {"grading": "Not Affected", "subtype": "AP030 - Road"}),
        ],
        "EMSR1_settlements_point": [(shapely.Point(-71.21, -30), {"grading": "Destroyed"})],
    }
    files = {}
    for name, features in layers.items():
        files |= gdal_files(f"{name}.shp", {name: features}, UTM)
    assert [site.name for site in import_hazard(coast(), zipped(files)).scenario.sites] == [
        "Road block",
        "Highly damaged, 193 m of Coast Road",
        "Highly damaged, 193 m of road",
    ]


def test_a_new_copernicus_package():
    rails = shapely.LineString([(-71.23, -30), (-71.22, -30)])
    layers = {
        "ancillaryCrisisInfoP": [(BLOCK, {"obj_desc": "Blocked road / interruption"})],
        "transportationL": [
            (ALONG, {"damage_gra": "Destroyed", "obj_type": "211-Highways, Streets and Roads"}),
            (rails, {"damage_gra": "Destroyed", "obj_type": "212-Railways"}),
            (rails, {"damage_gra": "No visible damage", "obj_type": "211-Highways, Streets and Roads"}),
        ],
        "transportationP": [(shapely.Point(-71.21, -30), {"damage_gra": "Damaged", "obj_type": "Bridges"})],
        "observedEventA": [
            (shapely.Point(-71.29, -30).buffer(1e-3), {"event_type": "Flood", "obj_desc": "Riverine flood"})
        ],
    }
    files = {f"EMSR9_AOI01_GRA_{name}_v1.json": geojson(features).content for name, features in layers.items()}
    outcome = import_hazard(coast(), zipped(files))
    hours = {site.id: round(site.repair_hours) for site in outcome.scenario.sites}
    assert hours == {"block-1": 4, "bridge-1": 36, "road-destroyed-1": 20, "road-destroyed-2": 20, "flood-1": 1}
    assert "passed over: unharmed (1)" in said(outcome)
    assert "Mapped as damage, but passed over: destroyed 212-railways (1)" in said(outcome)


def shakemap(percent_g, unit="pctg"):
    rows = "\n".join(f"{lon} {lat} {percent_g}" for lat in (1, -1) for lon in (9, 12))
    fields = "".join(
        f'<grid_field index="{at}" name="{name}" units="{unit}"/>' for at, name in enumerate(("LON", "LAT", "PSA10"), 1)
    )
    body = f'<grid_specification nlon="2" nlat="2"/>{fields}<grid_data>{rows}</grid_data>'
    return Source("grid.xml", f"<shakemap_grid>{body}</shakemap_grid>".encode())


def test_bridges_fail_as_often_as_their_curves_say():
    """At the median of extensive damage, 0.45 g, the three states are reached by 66%, 50% and 23% of long bridges."""
    nodes = {str(at): (10 + at / 1000, 0) for at in range(1601)}
    scenario = scenario_on(nodes, [(str(at), str(at + 1), {"bridge": at % 2 == 0}) for at in range(1600)])
    outcome = import_hazard(scenario, shakemap(45))
    hours = np.array([site.repair_hours for site in outcome.scenario.sites])
    assert [(hours >= least).sum() / 800 for least in (6, 36, 96)] == pytest.approx([0.66, 0.5, 0.23], abs=0.05)
    assert all(site.name.endswith("(estimate)") for site in outcome.scenario.sites)
    assert "Hazus" in said(outcome)
    assert import_hazard(scenario, shakemap(45, unit="")).scenario == outcome.scenario
    assert import_hazard(scenario, shakemap(45), Options(seed=1)).scenario != outcome.scenario
    assert len(import_hazard(scenario, shakemap(45), Options(fragility="seismic")).ids) < len(hours) / 3
    assert not import_hazard(scenario, shakemap(0)).ids


def test_a_damaged_shakemap_is_refused():
    with pytest.raises(InputError, match="grid is damaged"):
        import_hazard(line(bridge=True), Source("grid.xml", shakemap(45).content.replace(b"12 -1 45", b"")))


def test_the_outline_and_the_damaged_stretch_are_kept_and_change_no_plan():
    flooded = hit(line(), shapely.box(10.005, -1e-3, 10.025, 1e-3)).scenario
    flooded = Scenario.from_json(flooded.to_json())
    ((ring,),) = flooded.hazards[0].areas
    assert shapely.Polygon(ring).bounds == (10.005, -1e-3, 10.025, 1e-3)
    (site,) = flooded.sites
    assert shapely.MultiLineString(site.stretch).bounds == pytest.approx((10.005, 0, 10.025, 0))
    bare = flooded.replace(hazards=(), sites=[site.replace(stretch=())])
    assert features_of(bare) == features_of(flooded)
    assert fingerprint(flatten(bare)) == fingerprint(flatten(flooded))


def test_an_outline_of_very_many_shapes_is_thinned_and_says_so():
    ponds = [shapely.Point(10 + at / 1e5, at % 50 / 1e3).buffer(1e-4, quad_segs=2) for at in range(3000)]
    notes = []
    (layer,) = with_outline(line(), flatten(line()).graph, "Ponds", ponds, notes).hazards
    assert 0 < sum(len(ring) for area in layer.areas for ring in area) <= MOST_POINTS
    assert f"the {len(layer.areas):,} largest of its 3,000" in notes[0].text
