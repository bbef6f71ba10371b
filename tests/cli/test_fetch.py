from pathlib import Path

import pytest

from solver import Scenario
from solver.roads.load import forget_networks, load_network
from tests.roads.loopback import Reply, map_services, place_hit, town_outline
from tests.roads.town import town_with_bridge_down


@pytest.fixture
def services(monkeypatch, tmp_path):
    with map_services(monkeypatch, tmp_path) as running:
        running.nominatim = [Reply([place_hit(town_outline()) | {"display_name": "Lowtown, Mill District"}])]
        yield running


def test_newer_roads_bring_their_closures_and_leave_the_stored_scenario_as_it_was(roadmend, services):
    old = Scenario(network={"place": "Lowtown"}, depots=[{"id": "yard", "node": "n1"}])
    old.write("town.json")
    assert "Roads of Lowtown, Mill District, fetched" in roadmend("inspect town.json")[1]
    services.overpass = [Reply({"elements": town_with_bridge_down()})]
    assert roadmend("fetch town.json -o newer.json")[0] == 0
    newer = Scenario.read("newer.json")
    assert [site.name for site in newer.sites] == ["Collapsed bridge, Pont de l'Église"]
    assert (newer.depots[0].lon, newer.depots[0].lat) == (10, 0)
    forget_networks()
    assert not any(tags.closed for tags in load_network(old.network).tags)

    first_file = Path(newer.network.file).read_bytes()
    services.overpass = [Reply({"elements": town_with_bridge_down("yes")})]
    assert "show the road as open" in roadmend("fetch newer.json -o newest.json")[1]
    assert Scenario.read("newest.json").sites == ()
    assert roadmend("fetch town.json -o newer.json")[0] == 0
    assert Path(newer.network.file).read_bytes() == first_file


def test_roads_of_another_source_cannot_be_fetched(roadmend, services):
    status, said = roadmend("fetch gorge.json -o newer.json")
    assert (status, "not OpenStreetMap's" in said, services.queries) == (2, True, [])
