"""Responders' real files, where the shared folder is at hand."""

from pathlib import Path

import pytest
import shapely

from solver import InputError, Network, Scenario, check, solve
from solver.intake import Source, import_hazard, import_roads, suggest_communities
from solver.roads.load import load_network
from tests.intake.leaks import leaks
from tests.intake.samples import coast, geojson, scenario_on

GEODATA = Path(__file__).parents[3] / "shared" / "geodata"
pytestmark = pytest.mark.skipif(not GEODATA.is_dir(), reason="the shared geodata is absent")


def hazard(pattern):
    return Source.read(next((GEODATA / "hazard").glob(pattern)))


def on(extract):
    return Scenario(network=Network(file=str(GEODATA / "osm" / extract)))


def test_arquata_gives_six_road_blocks_from_each_file_and_a_valid_plan():
    scenario = import_roads(coast(depots=[]), hazard("EMSR190*")).scenario
    package, kml, kmz = (import_hazard(scenario, hazard(name)).scenario for name in ("EMSR190*", "*.kml", "*.kmz"))
    assert len(kml.sites) == 6
    assert kml.sites == kmz.sites
    blocks = [site for site in package.sites if site.id.startswith("block")]
    for axis in ("lon", "lat"):  # the package's own KML and Shapefile lie some centimetres apart
        assert [getattr(site, axis) for site in blocks] == pytest.approx(
            [getattr(site, axis) for site in kml.sites], abs=2e-6
        )
    assert import_hazard(package, hazard("*.kml")).scenario == package
    nodes = [road.from_ for road in scenario.network.roads if "Salaria" in road.name]
    whole = package.replace(
        depots=[{"id": "base", "node": nodes[0]}],
        crews=[{"id": "dozer", "depot": "base"}],
        demands=[{"id": node.id, "node": node.id} for node in scenario.network.nodes],
    )
    plan = solve(whole, method="nearest")
    assert check(whole, plan).cost == pytest.approx(plan.cost)
    assert {stop.site for stop in plan.crews[0].stops} >= {site.id for site in kml.sites}


@pytest.mark.parametrize(("name", "word"), [("landslides.fgb", "Landslide"), ("tsunami-extent.fgb", "Tsunami")])
def test_noto_s_areas_hit_roads_across_the_peninsula(name, word):
    nodes = {f"{end}{at}": (lon, 37.2 + at / 100) for at in range(33) for end, lon in (("w", 136.8), ("e", 137.4))}
    outcome = import_hazard(scenario_on(nodes, [(f"w{at}", f"e{at}") for at in range(33)]), hazard(name))
    assert {site.name.split(",")[0] for site in outcome.scenario.sites} == {word}
    with pytest.raises(InputError, match=r"lon 136\..*roads cover lon -71\."):
        import_hazard(coast(), hazard(name))


@pytest.mark.parametrize("name", ["loma-prieta-grid.xml", "loma-prieta-grid-small.xml"])
def test_loma_prieta_closes_some_bridges_near_the_epicentre(name):
    nodes = {str(at): (-121.9 + at / 1000, 37.04) for at in range(101)}
    scenario = scenario_on(nodes, [(str(at), str(at + 1), {"bridge": at % 2 == 0}) for at in range(100)])
    assert 15 < len(import_hazard(scenario, hazard(name)).ids) < 50


@pytest.mark.parametrize("extract", ["monaco.osm.pbf", "andorra.osm.pbf", "campo-grande.osm.gz"])
def test_no_real_road_passes_through_an_area_unblocked(extract):
    scenario = on(extract)
    graph = load_network(scenario.network)
    step = len(graph.lon) // 12
    areas = shapely.buffer(shapely.points(graph.lon[::step], graph.lat[::step] + 3e-4), 0.002)
    outcome = import_hazard(scenario, geojson(areas))
    assert len(outcome.ids) > 50
    assert leaks(outcome.scenario, shapely.union_all(areas), spared=lambda tags: tags.tunnel) == []


def test_mopti_s_communities_are_mostly_estimates():
    demands = suggest_communities(on("mopti.osm.pbf")).scenario.demands
    assert len(demands) > 150
    assert 0 < sum(not demand.name.endswith("(estimate)") for demand in demands) <= 3
    assert any(demand.id.startswith("hospital") for demand in demands)
