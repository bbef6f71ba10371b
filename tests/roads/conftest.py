import pytest

from solver import Network
from tests.roads.loopback import map_services
from tests.roads.town import as_xml, elements, town_elements


@pytest.fixture(autouse=True)
def services(monkeypatch, tmp_path):
    """Every test gets an empty cache, and can reach no real service."""
    with map_services(monkeypatch, tmp_path) as running:
        yield running


@pytest.fixture
def town_file(tmp_path):
    path = tmp_path / "town.osm"
    path.write_text(as_xml(town_elements()), encoding="utf-8")
    return path


@pytest.fixture
def town(town_file):
    return Network(file=str(town_file))


@pytest.fixture
def osm(tmp_path):
    """Makes a network of nodes, ways and restrictions, through a file."""

    def make(nodes, ways, restrictions=()):
        path = tmp_path / f"map{len(list(tmp_path.iterdir()))}.osm"
        path.write_text(as_xml(elements(nodes, ways, restrictions)), encoding="utf-8")
        return Network(file=str(path))

    return make
