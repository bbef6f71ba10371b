import shutil

import pytest

from dashboard.example import example_scenario, write_example
from dashboard.resources import data_folder, pages_folder
from solver import InputError, Scenario, flatten
from solver.roads.load import load_network
from solver.roads.snap import snap


def test_the_example_is_whole_named_and_on_its_roads():
    scenario = example_scenario()
    assert "invented" in scenario.name
    assert len({demand.name for demand in scenario.demands}) == 133
    assert sum(demand.weight for demand in scenario.demands) == 451_899
    assert flatten(scenario).warnings == ()
    graph = load_network(scenario.network)
    assert "OpenStreetMap" in graph.credit
    for site in scenario.sites:
        spot = snap(graph, site.lon, site.lat)
        assert spot.distance_km < 0.001
        assert spot.divided == site.both_carriageways


def test_the_written_example_can_be_moved(tmp_path):
    (tmp_path / "a").mkdir()
    write_example(tmp_path / "a" / "s.json")
    shutil.move(tmp_path / "a", tmp_path / "b")
    assert flatten(Scenario.read(tmp_path / "b" / "s.json")).site_nodes == flatten(example_scenario()).site_nodes
    credit = (tmp_path / "b" / "coquimbo-credit.txt").read_text(encoding="utf-8")
    assert all(word in credit for word in ("OpenStreetMap", "AequilibraE Developers", "invented"))


def test_a_users_file_of_the_same_name_is_left_alone(tmp_path):
    (tmp_path / "coquimbo.roads").write_text("mine")
    for _ in range(2):
        written = write_example(tmp_path / "s.json")
    assert [path.name for path in written] == ["s.json", "coquimbo-2.roads", "coquimbo-credit.txt"]
    assert (tmp_path / "coquimbo.roads").read_text() == "mine"
    assert Scenario.read(tmp_path / "s.json").network.file == str(written[1])
    assert len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize("name", ["missing/s.json", "folder"])
def test_a_bad_path_is_named_and_nothing_is_written(tmp_path, name):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match=f"{name.rpartition('/')[2]}: cannot be written"):
        write_example(tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


def test_data_and_pages_lie_side_by_side():
    assert pages_folder().is_dir()
    assert pages_folder().parent == data_folder().parent
