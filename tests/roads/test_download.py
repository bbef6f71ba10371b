import re
import socket
from dataclasses import replace

import osmnx
import pytest
import shapely

from solver import InputError, Network
from solver.roads.compact import roads_to_bytes
from solver.roads.load import forget_networks, load_network
from solver.roads.services import pause_after
from tests.roads.loopback import Reply, place_hit, town_outline
from tests.roads.town import BBOX

POINT = {"type": "Point", "coordinates": [10, 0]}
BUSY = Reply(status=429, headers={"Retry-After": 0})


def without_record(graph):
    return roads_to_bytes(replace(graph, download=None))


def asked_area(query):
    numbers = list(map(float, re.search(r'poly:"([^"]+)"', query)[1].split()))
    return shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))


@pytest.mark.parametrize(
    "source", [{"place": "Lowtown"}, {"bbox": BBOX}, {"polygon": town_outline()["coordinates"][0]}]
)
def test_a_download_equals_the_file_and_is_fetched_once(services, town, source, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    for _ in range(2):
        assert without_record(load_network(Network(**source))) == roads_to_bytes(load_network(town))
        forget_networks()
    (query,) = services.queries
    assert asked_area(query).contains(shapely.box(*BBOX))
    assert all(word in query for word in ('["highway"]', "destroyed:highway", "restriction", "village"))
    assert not list((tmp_path / "here").iterdir())


def test_a_drawn_area_leaves_out_what_lies_beyond_it():
    graph = load_network(Network(polygon=[(10.027, -0.001), (10.03, 0.001), (10.03, -0.001), (10.027, 0.001)]))
    assert ([tags.name for tags in graph.tags], graph.places) == (["R 5"], ())


def test_the_first_match_with_an_outline_is_taken(services):
    services.nominatim = [Reply([place_hit(POINT, 0.9), place_hit(town_outline())])]
    assert load_network(Network(place="Lowtown")).places[0].name == "Lowtown"
    assert services.searches == ["Lowtown"]


def test_a_box_over_the_antimeridian_does_not_span_the_world(services):
    with pytest.raises(InputError, match="no road"):
        load_network(Network(bbox=(179.9, -17, -179.9, -16.9)))
    areas = list(map(asked_area, services.queries))
    assert sum(area.area for area in areas) < 0.03
    assert all(shapely.intersects_xy(areas, lon, -16.95).any() for lon in (179.95, -179.95))


def test_a_wide_area_comes_in_tiles_that_make_one_graph(services, town):
    graph = load_network(Network(bbox=(9.5, -0.1, 10.4, 0.1)))
    assert len(services.queries) == 2
    assert without_record(graph) == roads_to_bytes(load_network(town))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"bbox": (0, 0, 20, 20)}, "limit of 100,000 km² in a download"),
        ({"polygon": [(0, 0), (1, 1), (2, 2)]}, "on one line"),
    ],
)
def test_a_hopeless_area_is_refused_without_asking(services, source, words):
    with pytest.raises(InputError, match=words):
        load_network(Network(**source))
    assert services.queries == []


def test_a_busy_server_is_asked_again(services):
    services.overpass[:0] = [BUSY, BUSY]
    assert load_network(Network(bbox=BBOX)).places
    assert len(services.queries) == 3


@pytest.mark.parametrize(
    ("reply", "words", "tries"),
    [
        (BUSY, "too busy", 3),
        (Reply(status=504, headers={"Retry-After": 3600}), "too busy", 1),
        (Reply(status=403), r"refused the request \(HTTP 403\)", 1),
        (Reply(b"<html>Sign in</html>"), "not map data", 1),
        (Reply({"elements": [], "remark": "runtime error: Query timed out"}), "gave up part way", 1),
        (Reply({"elements": [{"type": "node"}]}), "damaged", 1),
        (Reply({"elements": []}), "no road", 1),
        (Reply(b"{", headers={"Content-Length": 99}), "Check the internet connection", 1),
    ],
)
def test_a_failure_is_plain_bounded_and_not_remembered(services, reply, words, tries):
    good = services.overpass
    services.overpass = [reply]
    with pytest.raises(InputError, match=f"network.bbox: .*{words}"):
        load_network(Network(bbox=BBOX))
    assert len(services.queries) == tries
    services.overpass = good
    assert load_network(Network(bbox=BBOX)).places


@pytest.mark.parametrize(
    ("reply", "words"),
    [(Reply([]), "no such place"), (Reply([place_hit(POINT)]), "no outline"), (Reply(b"<html>"), "not map data")],
)
def test_a_place_that_cannot_be_found(services, reply, words):
    services.nominatim = [reply]
    with pytest.raises(InputError, match=f"network.place 'Nowhere': .*{words}"):
        load_network(Network(place="Nowhere"))


def test_a_silent_server_times_out(services, monkeypatch):
    services.overpass = [Reply(hangs=True)]
    monkeypatch.setenv("ROADMEND_TIMEOUT", "0.2")
    with pytest.raises(InputError, match=r"did not answer in 0\.2 s"):
        load_network(Network(bbox=BBOX))


def test_offline_says_so_and_leaves_no_setting_changed(services):
    services.shutdown()
    services.server_close()
    before = dict(vars(osmnx.settings)), socket.getaddrinfo
    with pytest.raises(InputError, match=r"cannot be reached\. Check the internet connection, or load .* file"):
        load_network(Network(bbox=BBOX))
    assert (vars(osmnx.settings), socket.getaddrinfo) == before


@pytest.mark.parametrize("status", [429, 406])
def test_a_client_that_is_turned_away_waits_as_long_as_overpass_asks(status, monkeypatch):
    monkeypatch.delenv("ROADMEND_RETRY_WAIT", raising=False)
    assert pause_after(status, "", "the road server", 1) == 30
    assert pause_after(status, "45", "the road server", 1) == 45


def test_a_406_is_tried_again(services, monkeypatch):
    monkeypatch.setenv("ROADMEND_RETRY_WAIT", "0.01")
    services.overpass.insert(0, Reply(status=406))
    assert load_network(Network(bbox=BBOX)).places
    assert len(services.queries) == 2


def test_a_second_try_goes_on_from_the_tiles_that_arrived(services, town, tmp_path):
    wide = Network(bbox=(9.6, -0.1, 10.9, 0.1))
    nothing = Reply({"elements": []})
    services.overpass += [nothing, Reply(status=403), nothing]
    with pytest.raises(InputError, match="2 of 3 tiles have arrived"):
        load_network(wide)
    assert without_record(load_network(wide)) == roads_to_bytes(load_network(town))
    assert services.queries[3:] == [services.queries[2]]
    assert list((tmp_path / "cache" / "tiles").iterdir()) == []


HOTEL = place_hit(town_outline(), 0.2) | {"class": "tourism", "type": "hotel", "display_name": "Hotel Lowtown"}


@pytest.mark.parametrize("hits", [[HOTEL], [place_hit(POINT, 0.9), HOTEL]], ids=["alone", "after the town's point"])
def test_a_building_that_shares_the_name_is_refused(services, hits):
    services.nominatim = [Reply(hits)]
    with pytest.raises(InputError, match=r"'Hotel Lowtown' \(hotel\)"):
        load_network(Network(place="Lowtown"))
    assert services.queries == []


def test_the_district_is_taken_rather_than_a_better_known_building(services):
    district = place_hit(town_outline(), 0.1) | {"class": "boundary", "display_name": "Lowtown, Mill District"}
    services.nominatim = [Reply([HOTEL, district])]
    assert load_network(Network(place="Lowtown")).download.matched == "Lowtown, Mill District"
