"""The routes for phones and for other systems, on a server with a token that listens on loopback."""

import json
import re
from contextlib import closing
from urllib.parse import quote

import pyogrio
import pytest
import requests
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from hypothesis_jsonschema import from_schema
from jsonschema import Draft202012Validator

from benchmarks.browser import PATIENCE_SECONDS, server_process
from dashboard.field.receiving import CREW_LIMITS, PhoneReport
from dashboard.server.access import Access
from dashboard.server.api import ApiRoutes
from dashboard.server.crew_routes import PhoneRoutes
from dashboard.server.openapi import openapi
from dashboard.workspace import library
from dashboard.workspace.crew_links import CrewLinks
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.store import WorkspaceStore
from solver import Plan, Scenario, check
from tests.dashboard.valley import HOSTILE, valley
from tests.field.room import planned

TOKEN = "the-token-of-this-room"
WALL_TOKEN = Access("127.0.0.1", TOKEN).token("wall")
FINISHED = {"key": "one", "kind": "finished", "sites": ["bridge"]}
NEWS = {"key": "one", "events": [{"kind": "clear", "id": "Slide", "at": 1}]}


class Client:
    def __init__(self, url, store, session):
        self.url = url
        self.store = store
        self.links = CrewLinks(store.database)
        self.box = ReportBox(store.database)
        self._session = session

    def ask(self, path, token=TOKEN, method="GET", **options):
        options["headers"] = ({"Authorization": f"Bearer {token}"} if token else {}) | options.get("headers", {})
        return self._session.request(method, self.url + path, timeout=PATIENCE_SECONDS, **options)

    def post(self, path, body, token=TOKEN):
        return self.ask(path, token, "POST", json=body)

    def fresh(self, scenario=None):
        """A new scenario's id, and the path of each crew's link."""
        scenario_id = planned(self.store, scenario or valley())
        crews = self.ask(f"/api/scenarios/{scenario_id}/crews").json()
        return scenario_id, {crew["id"]: crew["link"].removeprefix(self.url) for crew in crews}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("routes")
    with (
        (folder / "log").open("w") as log,
        server_process(folder, "--token", TOKEN, stderr=log) as (url, _),
        closing(requests.Session()) as session,
    ):
        session.trust_env = False
        yield Client(url, WorkspaceStore(folder), session)
    assert "Traceback" not in (folder / "log").read_text()


def listed(app, **values):
    return [(min(route.methods), route.path.format(**values)) for route in app.routes]


def test_a_crews_link_opens_nothing_else_and_the_read_only_token_only_the_layer(client, workspace):
    scenario_id, links = client.fresh()
    secret = links["dozer"].rpartition("/")[2]
    routes = listed(ApiRoutes(workspace).app, id=scenario_id)
    assert {path for _, path in listed(ApiRoutes(workspace).app, id="{id}")} == {
        *openapi()["paths"],
        "/api/openapi.json",
    }
    for method, path in routes:
        for token, query in (
            (None, ""),
            (secret, ""),
            ("wrong", ""),
            (None, f"?token={secret}"),
            (None, f"?token={TOKEN}"),
        ):
            reply = client.ask(path + query, token, method)
            assert (reply.status_code, list(reply.json())) == (401, ["error"]), (path, token, query)
        for reply in (client.ask(path, WALL_TOKEN, method), client.ask(f"{path}?token={WALL_TOKEN}", None, method)):
            assert reply.status_code == (200 if path.endswith("json") else 403), path
        assert client.ask(path, TOKEN, method, headers={"Origin": "http://other.invalid"}).status_code == 403
    assert client.ask("/enter", None, "POST", data=secret).status_code == 401
    assert client.ask("/", secret).status_code == 401
    for beyond in ("_stcore/health", "%2e%2e/%2e%2e/api/scenarios", "roadmend/stamp"):
        assert client.ask(f"{links['dozer']}/{beyond}", None).status_code == 404


def test_a_link_speaks_for_its_own_crew_until_it_is_withdrawn(client, workspace):
    scenario_id, links = client.fresh()
    assert "Slide" not in client.ask(f"{links['dozer']}/orders?crew=digger", None).text
    assert client.post(f"{links['dozer']}/reports", FINISHED | {"crew": "digger"}, None).status_code == 422
    assert client.post(f"{links['digger']}/reports", FINISHED, None).status_code == 201
    assert client.ask(f"{links['dozer']}/orders", None).json()["reports"] == {}

    client.links.withdraw(scenario_id, "dozer")
    assert client.ask(f"/api/scenarios/{scenario_id}/crews").json()[0]["link"] is None
    client.links.renew(scenario_id, "dozer")
    for secret in (links["dozer"].rpartition("/")[2], "0" * 32, TOKEN, WALL_TOKEN, "é", ""):
        for method, path in listed(PhoneRoutes(workspace).app, secret=secret):
            assert client.ask(path, None, method, json=FINISHED).status_code == 401, path
    assert [report.sender for report in client.box.reports(scenario_id)] == ["digger"]
    assert client.ask(links["digger"], None).status_code == 200
    client.store.edit(scenario_id, "Remove a crew", lambda latest: latest.replace(crews=latest.crews[:1]))
    assert client.ask(links["digger"], None).status_code == 401


def test_a_report_arrives_once_and_within_limits(client):
    scenario_id, links = client.fresh()

    def send(crew="dozer", **changes):
        return client.post(f"{links[crew]}/reports", FINISHED | changes, None).status_code

    assert [send(), send(age=60), send(kind="clear")] == [201, 200, 409]
    assert [send(key="long", note="x" * 301), send(key="large", sites=["bridge"] * 2000)] == [422, 413]
    most = CREW_LIMITS[0].most
    assert [send(key=str(number)) for number in range(most)] == [201] * (most - 1) + [429]
    assert [send(), send("digger")] == [200, 201]
    assert len(client.box.reports(scenario_id, "dozer")) == most


def test_a_phone_hears_its_crews_language_or_its_own_choice_and_is_spared_repeats(client):
    scenario_id, links = client.fresh()
    client.links.set_language(scenario_id, "dozer", "es")
    orders = f"{links['dozer']}/orders"
    first = client.ask(orders, None)
    assert first.json()["orders"][0]["title"] == "Reparar Bridge (#1) (1,1 km al norte de Mill)"
    assert client.ask(f"{orders}?language=fr", None).json()["orders"][0]["title"].startswith("Réparer Bridge (#1)")
    assert client.ask(orders, None, headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
    assert client.post(f"{links['dozer']}/read", {"version": "older"}, None).json() == {"current": False}
    assert client.post(f"{links['dozer']}/read", {"version": first.json()["version"]}, None).json() == {"current": True}
    assert client.ask(orders, None, headers={"If-None-Match": first.headers["ETag"]}).json()["unread"] is None


def test_other_systems_get_the_public_formats_and_can_send_news(client):
    scenario_id, _ = client.fresh()
    one = f"/api/scenarios/{scenario_id}"
    assert {"id": scenario_id, "name": "Valley"}.items() <= client.ask("/api/scenarios").json()[0].items()
    assert check(Scenario.from_json(client.ask(one).text), Plan.from_json(client.ask(f"{one}/plan").text)).cost == 8490
    assert [client.post(f"{one}/events", NEWS).status_code for _ in range(2)] == [201, 200]
    unknown = client.post(
        f"{one}/events", {"key": "two", "events": [*NEWS["events"], {"kind": "clear", "id": "brige"}]}
    )
    assert unknown.json() == {"error": "events[1]: 'brige' is not among the sites. Did you mean 'bridge'?"}
    assert "not valid JSON" in client.ask(f"{one}/events", method="POST", data="{").json()["error"]
    assert len(client.box.reports(scenario_id)) == 1
    client.store.edit(scenario_id, "Remove a site", lambda latest: latest.replace(sites=latest.sites[:1]))
    assert [client.ask(path).status_code for path in (f"{one}/plan", f"{one}x", "/api/x")] == [409, 404, 404]


@pytest.mark.thorough
def test_a_scenario_on_a_road_file_comes_with_its_roads(client):
    revision = library.add_example(client.store)
    scenario = Scenario.from_json(client.ask(f"/api/scenarios/{revision.scenario_id}").text)
    assert scenario.network.file is None
    assert len(scenario.sites) == len(revision.scenario.sites)


def test_a_scenario_with_no_roads_yet_is_answered_too(client):
    one = f"/api/scenarios/{library.add_blank(client.store).scenario_id}"
    assert Scenario.from_json(client.ask(one).text).sites == ()
    assert client.ask(f"{one}/status.geojson").json()["features"] == []
    assert client.ask(f"{one}/crews").json() == []
    assert client.ask(f"{one}/plan").status_code == 404


def test_gdal_reads_the_live_layer(client, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    sites = [valley().sites[0].replace(name=HOSTILE), valley().sites[1].replace(open_at=0)]
    scenario = valley(start="2027-03-09T07:00", time_zone="UTC")
    scenario_id, _ = client.fresh(scenario)
    address = f"{client.url}/api/scenarios/{scenario_id}/status.geojson?token={WALL_TOKEN}"
    layer = pyogrio.read_dataframe(f"GeoJSON:{address}")
    assert layer.crs.to_epsg() == 4326
    assert list(layer["id"]) == ["bridge", "slide", "upper", "mill", "near"]
    assert list(layer["state"]) == ["planned", "planned", "cut_off", "cut_off", "open"]
    assert list(layer["opens_hours"][:4]) == [3, 7, 7, 3]
    assert (layer["opens_at"][1].hour, layer.geometry[1].x) == (14, 10.02)
    client.store.edit(scenario_id, "Open a site", lambda latest: latest.replace(sites=sites))
    layer = pyogrio.read_dataframe(f"GeoJSON:{address}")
    assert (layer["name"][0], layer["state"][1], set(layer["plan"])) == (HOSTILE, "open", {"out_of_date"})


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(st.characters(codec=None, exclude_categories=())),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["key", "events", "kind", "id"]), inner)
    ),
    max_leaves=6,
)


@pytest.mark.thorough
def test_whatever_the_schema_allows_or_forbids_gets_a_reply_that_it_describes(client):
    document = client.ask("/api/openapi.json").json()
    components = {"components": document["components"]}
    scenario_id, links = client.fresh()
    operations = [
        (method, path, one)
        for path, item in document["paths"].items()
        for method, one in item.items()
        if method != "parameters"
    ]
    schemas = document["components"]["schemas"]
    events = from_schema(
        schemas["Event"] | {"properties": {name: schemas["Event"]["properties"][name] for name in ("kind",)}}
    )
    batches = from_schema(schemas["NewsBatch"] | components)
    of_the_valley = st.fixed_dictionaries(
        {"key": st.text(), "events": st.lists(events.map(lambda one: one | {"id": "bridge"}), min_size=1, max_size=2)}
    )
    reports = from_schema(PhoneReport.model_json_schema())
    seen = set()

    @settings(max_examples=60, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck))
    @given(st.just(scenario_id) | st.text(min_size=1), batches | of_the_valley | ANY_JSON, reports | ANY_JSON)
    @example(scenario_id, NEWS, FINISHED)
    def ask_all(identifier, body, report):
        for method, path, operation in operations:
            data = json.dumps(body) if "requestBody" in operation else None
            reply = client.ask(path.format(id=quote(re.sub(r"[./]", "-", identifier))), method=method, data=data)
            assert reply.status_code < 500
            described = operation["responses"][str(reply.status_code)]["content"][reply.headers["Content-Type"]]
            Draft202012Validator(described["schema"] | components).validate(reply.json())
            seen.add(reply.status_code)
        for route in ("reports", "read"):
            assert client.ask(f"{links['dozer']}/{route}", None, "POST", data=json.dumps(report)).status_code < 500

    ask_all()
    assert seen >= {200, 201, 404, 422}
