import bz2
import gzip
import io
import json
import random
import zipfile

import networkx as nx
import numpy as np
import osmium
import osmnx
import pytest

from solver import InputError, Network
from solver.roads import osm_file
from solver.roads.compact import roads_to_bytes, save_roads
from solver.roads.inline import network_of
from solver.roads.load import forget_networks, load_network
from tests.roads.driving import km_from, road_named
from tests.roads.town import as_xml, town_elements


def load(path):
    return load_network(Network(file=str(path)))


@pytest.fixture
def samples(town_file, tmp_path):
    """The town in every kind of file."""
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for element in osmium.FileProcessor(town_file):
            writer.add(element)
    osmnx.save_graphml(osmnx.graph_from_xml(town_file, retain_all=True, simplify=False), tmp_path / "town.graphml")
    xml = town_file.read_bytes()
    return {
        "osm": xml,
        "osm.gz": gzip.compress(xml, mtime=0),
        "osm.bz2": bz2.compress(xml),
        "osm.pbf": (tmp_path / "town.osm.pbf").read_bytes(),
        "roads": roads_to_bytes(load(town_file)),
        "graphml": (tmp_path / "town.graphml").read_bytes(),
        "utf-16": xml.decode().replace("UTF-8", "UTF-16").encode("utf-16"),
        "backwards": as_xml(town_elements()[::-1]).encode(),
    }


@pytest.mark.parametrize("kind", ["osm.gz", "osm.bz2", "osm.pbf", "roads", "utf-16", "backwards"])
def test_every_kind_of_file_gives_the_same_graph_whatever_its_name(samples, tmp_path, kind):
    path = tmp_path / "Río (1).DAT"
    path.write_bytes(samples[kind])
    assert roads_to_bytes(load(path)) == samples["roads"]


@pytest.mark.parametrize("kind", ["osm", "osm.gz", "osm.bz2", "osm.pbf", "roads", "graphml"])
def test_a_damaged_file_gives_our_own_error_or_still_loads(samples, tmp_path, kind):
    draw = random.Random(0)
    whole = samples[kind]
    path = tmp_path / f"cut.{kind}"
    path.write_bytes(whole[:-30])
    with pytest.raises(InputError, match=rf"cut\.{kind}: .*damaged or cut short.* again"):
        load(path)
    messages = []
    for trial in range(3 if kind == "osm.pbf" else 40):
        content = bytearray(whole)
        content[draw.randrange(len(whole))] = draw.randrange(256)
        path = tmp_path / f"flipped{trial}"
        path.write_bytes(content)
        try:
            load(path)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert all("flipped" in message for message in messages)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"<html>Sign in</html>", "not a road file.*osm.pbf"),
        (b'<osm version="0.6"></osm>', "no road that a vehicle can use"),
        (gzip.compress(b"<graphml></graphml>"), "Unpack it"),
        (b"PK\x05\x06" + bytes(18), "zip archive"),
    ],
)
def test_a_file_without_roads_says_what_it_is(tmp_path, content, words):
    (tmp_path / "x.osm").write_bytes(content)
    with pytest.raises(InputError, match=rf"x\.osm: .*{words}"):
        load(tmp_path / "x.osm")


@pytest.mark.parametrize("kind", ["osm", "graphml"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_xml_saved_in_another_encoding_than_it_declares(samples, tmp_path, kind, encoding):
    (tmp_path / "edited").write_bytes(samples[kind].decode().encode(encoding))
    with pytest.raises(InputError, match=r"edited: line \d+: this is not UTF-8 text"):
        load(tmp_path / "edited")


@pytest.mark.parametrize(("name", "words"), [("gone.osm", "no such"), ("", "cannot be read"), ("a\0b", "no such")])
def test_a_path_that_is_no_file(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path / name)


@pytest.mark.parametrize(
    ("member", "change", "words"),
    [
        ("head", lambda old: np.int64(999).tobytes() + old[8:], "damaged"),
        ("km", lambda old: np.float64("nan").tobytes() + old[8:], "damaged"),
        ("points", lambda old: old[16:], "damaged"),
        ("roads.json", lambda old: json.dumps(json.loads(old) | {"tags": [[1]]}), "damaged"),
        ("roads.json", lambda old: json.dumps(json.loads(old) | {"format": 3}), "newer Roadmend"),
    ],
)
def test_a_compact_file_is_checked_throughout(town, tmp_path, member, change, words):
    with zipfile.ZipFile(io.BytesIO(roads_to_bytes(load_network(town)))) as old:
        members = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(tmp_path / "x.roads", "w") as new:
        for name, content in (members | {member: change(members[member])}).items():
            new.writestr(name, content)
    with pytest.raises(InputError, match=words):
        load(tmp_path / "x.roads")


def test_inline_roads_keep_their_hours_in_a_compact_file(tmp_path):
    road = {"from": "a", "to": "b", "km": 1, "hours": 7, "road_class": "primary"}
    given = Network(nodes=[{"id": "a"}, {"id": "b"}], roads=[road])
    save_roads(load_network(given), tmp_path / "x.roads")
    assert network_of(load(tmp_path / "x.roads")) == given


def test_a_pbf_that_crashes_its_reader_is_refused(town_file, tmp_path):
    """A zero byte in a tag makes osmium read past its buffer."""
    path = tmp_path / "town.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,pbf_compression=none")) as writer:
        for element in osmium.FileProcessor(town_file):
            writer.add(element)
    path.write_bytes(path.read_bytes().replace(b"waterway", b"wat\0rway"))
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_a_parsed_file_is_not_parsed_again_after_a_restart(town_file, monkeypatch):
    first = roads_to_bytes(load(town_file))
    forget_networks()
    monkeypatch.delattr(osm_file, "read_osm")
    assert roads_to_bytes(load(town_file)) == first


def test_an_edited_file_is_read_again(town_file):
    load(town_file)
    town_file.write_bytes(town_file.read_bytes().replace(b"Mill Lane", b"New Mill Lane"))
    assert "New Mill Lane" in {tags.name for tags in load(town_file).tags}


def test_a_damaged_or_unwritable_cache_is_harmless(town_file, tmp_path, monkeypatch):
    first = roads_to_bytes(load(town_file))
    (stored,) = (tmp_path / "cache").rglob("*.roads")
    stored.write_bytes(b"PK rubbish")
    forget_networks()
    assert roads_to_bytes(load(town_file)) == first
    assert stored.stat().st_size > 100
    monkeypatch.setenv("ROADMEND_CACHE", str(town_file))
    forget_networks()
    assert roads_to_bytes(load(town_file)) == first


@pytest.mark.parametrize("form", ["plain", "projected", "undirected"])
def test_graphml_from_osmnx(town_file, tmp_path, form):
    source = osmnx.graph_from_xml(town_file, retain_all=True, simplify=False)
    source = osmnx.simplify_graph(source, edge_attrs_differ=["osmid"])
    convert = {"plain": nx.MultiDiGraph, "projected": osmnx.project_graph, "undirected": osmnx.convert.to_undirected}
    osmnx.save_graphml(convert[form](source), tmp_path / "town.graphml")
    graph = load(tmp_path / "town.graphml")
    assert [tags.name for tags, oneway in zip(graph.tags, graph.oneway, strict=True) if oneway] == ["R 5"]
    assert km_from(graph, "1")["5"] == pytest.approx(3.336, abs=1e-3)
    assert "3" not in km_from(graph, "5")
    assert graph.km.sum() == pytest.approx(1.11195 * (6 + 2**0.5), abs=1e-3)
    assert np.isclose(graph.points, [10.01, -0.01], rtol=0, atol=1e-6).all(axis=1).any()
    main = road_named(graph, "Main Street")
    assert graph.km[main] / graph.hours[main] == pytest.approx(48.28032)
    assert {tags.name for tags in graph.tags if tags.bridge} == {"Pont de l'Église", "Flyover"}


def graphml(tmp_path, edge, node=None):
    source = nx.Graph()
    source.add_nodes_from([("a", {"x": 0.0, "y": 0.0}), ("b", {"x": 0.01, "y": 0.0} if node is None else node)])
    source.add_edge("a", "b", **edge)
    nx.write_graphml(source, tmp_path / "own.graphml")
    return load(tmp_path / "own.graphml")


@pytest.mark.parametrize(
    ("edge", "km", "hours"),
    [
        ({"oneway": "False", "bridge": "False"}, 1.111951, 1.111951 / 25),
        ({"length": "500", "travel_time": 360}, 0.5, 0.1),
        ({"length": 600, "highway": "['primary', 'track']", "maxspeed": "['50', '0']"}, 0.6, 0.05),
    ],
)
def test_graphml_from_elsewhere(tmp_path, edge, km, hours):
    graph = graphml(tmp_path, edge)
    assert (graph.km[0], graph.hours[0]) == pytest.approx((km, hours))
    assert not graph.oneway[0]
    assert not graph.tags[0].bridge


@pytest.mark.parametrize(
    ("edge", "node", "words"),
    [
        ({"length": "-3"}, None, "edge 'a' to 'b': length must be a number, 0 or more"),
        ({"geometry": "POINT (0 0)"}, None, "not a LINESTRING"),
        ({"geometry": "GEOMETRYCOLLECTION (" * 100_000}, None, "not a LINESTRING"),
        ({"geometry": "LINESTRING (0 0, 1e999 0)"}, None, "not a LINESTRING"),
        ({"oneway": "True"}, None, "Export the directed graph"),
        ({"highway": "['residential', 'steps']"}, None, "no road"),
        ({}, {}, "node 'b' has no position"),
        ({}, {"x": 500000.0, "y": 0.0}, "Set the graph's crs"),
    ],
)
def test_bad_graphml_names_the_place(tmp_path, edge, node, words):
    with pytest.raises(InputError, match=words):
        graphml(tmp_path, edge, node)
