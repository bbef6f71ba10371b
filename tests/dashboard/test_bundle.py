import io
import json
import zipfile

import pytest

from dashboard.workspace import bundle, library, regions
from dashboard.workspace.roads import Upload
from dashboard.workspace.store import WorkspaceStore
from dashboard.workspace.workspace import Workspace
from solver import InputError, Network, Scenario, flatten
from tests.dashboard.valley import valley
from tests.intake.samples import coast
from tests.roads.loopback import map_services
from tests.roads.town import as_xml, town_elements

TOWN = Upload("town.osm", as_xml(town_elements()).encode())


@pytest.fixture(autouse=True)
def services(monkeypatch, tmp_path):
    with map_services(monkeypatch, tmp_path) as running:
        yield running


def naming(file):
    return Upload("plan b.json", json.dumps({"network": {"file": file, "speeds": {"by_class": {"track": 5}}}}).encode())


def zipped(*files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in files:
            archive.writestr(name, member)
    return Upload("all.ZIP", content.getvalue())


def test_a_download_opens_in_another_workspace_and_from_the_command_line(store, tmp_path):
    original = library.add_example(store).scenario
    content = bundle.pack(original)
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path / "unpacked")
    other = WorkspaceStore(tmp_path / "other")
    uploaded = other.create(bundle.unpack(other, [Upload("x.zip", content)])).scenario
    for copy in (uploaded, Scenario.read(tmp_path / "unpacked" / "scenario.json")):
        assert copy.replace(network=original.network) == original
        assert flatten(copy).graph.node_ids == flatten(original).graph.node_ids
        assert flatten(copy).graph.hours.tolist() == flatten(original).graph.hours.tolist()


def test_inline_roads_travel_inside_the_scenario(store):
    assert bundle.unpack(store, [Upload("x.zip", bundle.pack(valley()))]) == valley()


def test_an_upload_cannot_name_a_file_of_the_server(store, tmp_path, monkeypatch):
    (tmp_path / "town.osm").write_bytes(TOWN.content)
    monkeypatch.chdir(tmp_path)
    for path in (str(tmp_path / "town.osm"), "town.osm", "../../town.osm"):
        with pytest.raises(InputError, match=r"its roads are in 'town\.osm'"):
            bundle.unpack(store, [naming(path)])
    assert list(store.roads_folder.iterdir()) == []


@pytest.mark.parametrize(
    "uploads",
    [
        [naming("C:\\maps\\Town.osm"), TOWN],
        [
            zipped(
                ("a/plan b.json", naming("town.osm").content), ("../town.osm", TOWN.content), ("__MACOSX/._x.json", "")
            )
        ],
    ],
)
def test_a_scenario_finds_its_roads_among_the_uploads(store, tmp_path, uploads):
    scenario = bundle.unpack(store, uploads)
    assert (scenario.name, scenario.network.speeds.by_class) == ("plan b", {"track": 5})
    assert "Main Street" in {tags.name for tags in flatten(scenario).graph.tags}
    assert not list(tmp_path.rglob("town.osm"))


@pytest.mark.parametrize(
    ("uploads", "words"),
    [
        ([Upload("a.zip", b"PK broken")], "a.zip: the zip is damaged"),
        ([Upload("a.json", b"{")], "a.json: line 1, column 2"),
        ([Upload("a.json", b'{"format": 2}')], "Upgrade Roadmend"),
        ([TOWN], "No scenario"),
        ([naming("x"), naming("y")], "could each be"),
        ([naming("town.osm"), Upload("town.osm", b"hello")], "^town.osm: this is not a road file"),
        ([zipped(), zipped()], "Upload one at a time"),
    ],
)
def test_a_bad_upload_is_refused_with_its_name(store, uploads, words):
    with pytest.raises(InputError, match=words):
        bundle.unpack(store, uploads)


def test_a_new_region_keeps_points_by_their_coordinates_and_outlives_the_cache(tmp_path):
    workspace = Workspace(tmp_path / "workspace")
    scenario_id = workspace.store.create(valley()).scenario_id
    job = regions.start_loading(workspace, scenario_id, Network(place="Lowtown"))
    assert job.finished.wait(120)
    assert job.error is None
    latest = workspace.store.latest(scenario_id)
    assert (latest.scenario.sites[0].node, latest.scenario.sites[0].lon) == (None, 10.01)
    assert latest.scenario.network.file.startswith(str(workspace.store.roads_folder))
    assert workspace.store.undo(latest).scenario == valley()


def test_roads_of_another_region_start_a_scenario_and_a_blank_one_takes_their_name(tmp_path):
    workspace = Workspace(tmp_path / "workspace")
    store = workspace.store
    upload = TOWN._replace(name="lowtown-latest.osm")
    far = store.create(coast()).scenario_id
    blank = library.add_blank(store).scenario_id
    job = regions.start_loading(workspace, far, upload)
    assert job.finished.wait(120)
    assert store.latest(far).scenario == coast()
    assert (job.outcome.scenario.name, job.outcome.scenario.depots) == ("Lowtown", ())
    job = regions.start_loading(workspace, blank, upload)
    assert job.finished.wait(120)
    assert (job.outcome, store.latest(blank).scenario.name) == (None, "Lowtown")
