import pytest
import shapely

from solver import InputError, Network, Scenario
from solver.intake import Options, QuestionError, import_population, suggest_communities
from tests.intake.samples import coast, geojson, geotiff, said
from tests.roads.loopback import Reply, map_services
from tests.roads.town import BBOX, as_xml, town_elements


def node(number, lon, lat, **tags):
    return {"type": "node", "id": number, "lon": lon, "lat": lat, "tags": tags}


PLACES = [
    node(31, 10.02, 0.001, place="hamlet", name="Mill"),
    node(32, 10.001, 0.001, social_facility="shelter", name="School"),
    node(33, 10.002, 0.001, amenity="shelter", name="Bus stop"),
]
HOSPITAL = {"type": "way", "id": 200, "tags": {"amenity": "hospital", "name": "St Anne", "beds": "80"}}
EXPECTED = [("Lowtown", 1200), ("Mill (estimate)", 50), ("School (estimate)", 100), ("St Anne", 80)]


def test_places_hospitals_and_shelters_are_suggested_once(tmp_path):
    (tmp_path / "town.osm").write_text(as_xml([*PLACES, *town_elements(), HOSPITAL | {"nodes": [2, 3, 6, 2]}]), "utf-8")
    scenario = suggest_communities(Scenario(network=Network(file=str(tmp_path / "town.osm")))).scenario
    assert [(demand.name, demand.weight) for demand in scenario.demands] == EXPECTED
    assert (scenario.demands[-1].lon, scenario.demands[-1].lat) == (10.015, -0.005)
    assert suggest_communities(scenario).scenario == scenario


def test_a_download_brings_them_too(monkeypatch, tmp_path):
    with map_services(monkeypatch, tmp_path) as services:
        hospital = HOSPITAL | {"center": {"lon": 10.015, "lat": 0}}
        services.overpass = [Reply({"elements": [*PLACES, *town_elements(), hospital]})]
        outcome = suggest_communities(Scenario(network=Network(bbox=BBOX)))
        assert 'nwr["amenity"="hospital"]' in services.queries[0]
    assert [(demand.name, demand.weight) for demand in outcome.scenario.demands] == EXPECTED


def test_a_town_s_districts_are_not_counted_twice(tmp_path):
    places = [node(31, 10.02, 0, place="town", name="Big"), node(32, 10, 0, place="suburb", name="West End")]
    (tmp_path / "town.osm").write_text(as_xml([*places, *town_elements()]), "utf-8")
    scenario = Scenario(network=Network(file=str(tmp_path / "town.osm")))
    assert "counted: West End" in said(suggest_communities(scenario))
    assert suggest_communities(scenario, ["suburb"]).ids == ["suburb-1"]


def test_roads_without_places_say_so():
    with pytest.raises(InputError, match="no places"):
        suggest_communities(coast())


def villages():
    places = {"west": "a", "east": "c", "north": "d", "hospital-1": "c"}
    return coast(demands=[{"id": name, "node": at, "weight": 7} for name, at in places.items()])


def weights(outcome):
    return [demand.weight for demand in outcome.scenario.demands]


def test_each_cell_of_a_raster_goes_to_the_nearest_community():
    outcome = import_population(villages(), geotiff([[10, 20, 9999, 5], [1, 2, 300, 400]], (-71.3, -30.02, -71.2, -30)))
    assert weights(outcome) == [33, 705, 7, 7]
    assert "keep their weight: north" in said(outcome)


def test_communities_in_one_polygon_share_its_people():
    areas = [
        (shapely.box(-71.31, -30.01, -71.19, -29.99), {"Población": 1000}),
        (shapely.box(-71.26, -29.94, -71.24, -29.93), {"Población": 30}),
    ]
    assert weights(import_population(villages(), geojson(areas))) == [500, 500, 30, 7]
    coded = geojson([(area, {"P01": row["Población"]}) for area, row in areas])
    with pytest.raises(QuestionError, match="population=P01"):
        import_population(villages(), coded)
    assert weights(import_population(villages(), coded, Options(column={"population": "P01"}))) == [500, 500, 30, 7]
