"""Real extracts and recorded replies, read where they lie beside the repository."""

import runpy
from pathlib import Path

import pytest

from solver import Network, Scenario, flatten
from solver.roads.flatten import inline
from solver.roads.load import load_network
from tests.roads.driving import is_simple
from tests.roads.loopback import Reply

SHARED = Path(__file__).resolve().parents[3] / "shared"
pytestmark = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared material is not beside the repository")


@pytest.mark.parametrize("name", ["monaco.osm.pbf", "campo-grande.osm.gz"])
def test_a_real_extract_loads(name):
    graph = load_network(Network(file=str(SHARED / "geodata" / "osm" / name)))
    assert is_simple(graph)
    assert graph.km.sum() > 50
    assert 10 < graph.km.sum() / graph.hours.sum() < 60


def test_the_referee_takes_flat_andorra_and_reaches_everyone():
    snapped = inline(flatten(Scenario.read(SHARED / "cases" / "real" / "andorra.json")))
    world = runpy.run_path(str(SHARED / "tools" / "referee.py"))["World"](snapped.to_dict())
    assert world.banned
    assert all(demand.node in world.intact_km for demand in snapped.demands)


def test_recorded_replies(services):
    services.overpass = [Reply((SHARED / "geodata" / "services" / "overpass-beira-2023.json").read_bytes())]
    services.nominatim = [Reply((SHARED / "geodata" / "services" / "nominatim-kathmandu.json").read_bytes())]
    assert load_network(Network(bbox=(34.8, -19.9, 34.95, -19.7))).km.sum() > 50
    with pytest.raises(ValueError, match="no road"):  # Beira's roads lie outside Kathmandu
        load_network(Network(place="Kathmandu"))
    assert '(poly:"27.' in services.queries[-1]
