"""The guards, on a server with a token that listens on loopback."""

import json
import re
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import PATIENCE_SECONDS, TILE_HOST, drawn_map, figure, server_process
from dashboard.server import serve
from dashboard.server.access import ROLE_HEADER, Access
from dashboard.workspace import edits
from dashboard.workspace.store import PlanResult, WorkspaceStore
from solver import InputError
from tests.dashboard.browsing import Server, button, menu
from tests.dashboard.valley import HOSTILE, valley, valley_plan

TOKEN = "a-token/of+the%room#1"
WALL_TOKEN = Access("127.0.0.1", TOKEN).token("wall")
NAME = "room.invalid"
STREAM = "/_stcore/stream"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
# In a process of its own, since Streamlit allows one runtime in each.
LIST_ROUTES = """
import json, pathlib, sys
from dashboard.server.access import Access
from dashboard.server.application import application
from dashboard.workspace.workspace import Workspace
app = application(Workspace(pathlib.Path(sys.argv[1])), Access("127.0.0.1"), "127.0.0.1", 1).app._build_starlette_app()
print(json.dumps([(type(one).__name__, one.path, [*getattr(one, "methods", ["GET"])]) for one in app.routes]))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guarded")
    with (
        (folder / "log").open("w") as log,
        server_process(folder, "--token", TOKEN, "--allow-host", NAME, stderr=log) as (url, process),
    ):
        yield Server(url, WorkspaceStore(folder), None)
        process.terminate()
        said = process.stdout.read() + (folder / "log").read_text()
    assert "access token" in said
    assert not re.search(f"a-token|{WALL_TOKEN}|Traceback", said), said


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    """The method, path and headers of a request to each route."""
    listed = subprocess.check_output([sys.executable, "-c", LIST_ROUTES, tmp_path_factory.mktemp("routes")])
    requests = [
        (method, re.sub(r"{.*?}", "x", path) + "/map.js" * (kind == "Mount"), UPGRADE if "Socket" in kind else {})
        for kind, path, methods in json.loads(listed)
        for method in methods
    ]
    assert {STREAM, "/_stcore/upload_file/x/x", "/roadmend/roads/x", "/media/x"} <= {path for _, path, _ in requests}
    return [*requests, ("GET", "/", {}), ("GET", "/wall", {}), ("GET", "/enter", {}), ("POST", "/enter", {})]


def ask(server, method, path, headers=(), body=None):
    with closing(HTTPConnection(urlsplit(server.url).netloc, timeout=PATIENCE_SECONDS)) as connection:
        connection.request(method, path, body, dict(headers))
        reply = connection.getresponse()
        reply.text = reply.read().decode(errors="replace")
        return reply


def cookie(server, token):
    return {"Cookie": ask(server, "POST", "/enter", body=token).headers["Set-Cookie"].partition(";")[0]}


@pytest.mark.parametrize(
    ("host", "token", "names", "words"),
    [
        ("0.0.0.0", None, (), "needs an access token"),
        ("::", None, (), "needs an access token"),
        ("", None, (), "needs an access token"),
        (NAME, None, (), "needs an access token"),
        ("127.0.0.1", None, (NAME,), "needs an access token"),
        ("0.0.0.0", "", (), "16 to 256"),
        ("0.0.0.0", "short", (), "16 to 256"),
        ("127.0.0.1", TOKEN, (f"https://{NAME}/",), "Give it bare"),
    ],
)
def test_an_unsafe_server_is_refused_before_it_listens(monkeypatch, tmp_path, host, token, names, words):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("It began to listen."))
    with pytest.raises(InputError, match=words):
        serve(host, 0, tmp_path, False, token, names)


def test_a_server_answers_to_its_own_names_only():
    room = Access("0.0.0.0", TOKEN, ["Room.invalid:443"])
    alone = Access("127.0.0.1")
    for name in ("localhost:9000", "127.0.0.1", "[::1]:8501"):
        assert alone.answers_to(name, "127.0.0.1")
    for name in ("192.0.2.7:8501", "ROOM.invalid.", socket.gethostname()):
        assert room.answers_to(name, "192.0.2.7")
    for name in ("", "192.0.2.8", "localhost.evil.invalid", "evil.invalid@localhost", f"x.{NAME}", "localhost/x"):
        assert not room.answers_to(name, "192.0.2.7")
        assert not alone.answers_to(name, "127.0.0.1")


def test_each_route_is_refused_without_the_token(server, routes):
    name = cookie(server, TOKEN)["Cookie"].partition("=")[0]
    for offer in ({}, {"Cookie": f"{name}={'0' * 32}"}, {"Cookie": f"{name}=é"}, {ROLE_HEADER: "planner"}):
        for method, path, headers in routes:
            reply = ask(server, method, path, headers | offer)
            assert (reply.status, reply.headers["Set-Cookie"]) == (403 if headers else 401, None), (method, path)


def test_each_route_is_refused_to_a_foreign_host_or_origin(server, routes):
    planner = cookie(server, TOKEN)
    origins = ("http://evil.invalid", "null", "http://127.0.0.1:1")
    for foreign in ({"Host": "evil.invalid"}, *({"Origin": origin} for origin in origins)):
        for method, path, headers in routes:
            assert ask(server, method, path, headers | planner | foreign).status == 403, (method, path, foreign)
    for own in ({"Origin": server.url}, {"Host": NAME, "Origin": f"https://{NAME}"}):
        assert ask(server, "GET", "/roadmend/map/map.js", planner | own).status == 200
        assert ask(server, "GET", STREAM, UPGRADE | planner | own).status == 101


def test_the_token_buys_a_cookie_that_scripts_cannot_read(server):
    for wrong in (TOKEN[:-1], TOKEN + "1", TOKEN * 999, b"\xff"):
        assert ask(server, "POST", "/enter", body=wrong).status == 401
    given = ask(server, "POST", "/enter", {"Host": NAME, "Origin": f"https://{NAME}"}, TOKEN).headers["Set-Cookie"]
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(given.split("; "))
    assert "a-token" not in given


def test_a_wall_is_refused_uploads_and_whatever_else_is_no_read(server, routes):
    wall = cookie(server, WALL_TOKEN) | {ROLE_HEADER: "planner"}
    for method, path, _ in routes:
        if ("upload" in path or method not in ("GET", "HEAD")) and path != "/enter":
            assert ask(server, method, path, wall).text == "The wall display can change nothing.", (method, path)


@pytest.mark.thorough
def test_a_planner_signs_in_and_hands_a_link_to_a_wall_that_only_follows(server, page, other_page):
    revision = server.store.create(valley(name=HOSTILE))
    page.goto(f"{server.url}/plan?scenario={revision.scenario_id}")
    for token, words in (("a wrong one", "not this server's token"), (TOKEN, "No plan yet")):
        page.get_by_label("Access token").fill(token)
        button(page, "Enter").click()
        expect(page.get_by_text(words)).to_be_visible()
    menu(page)
    page.get_by_text("Wall display").click()
    link = page.get_by_test_id("stCode").filter(has_text="/enter").text_content()
    assert link.endswith(f"#{WALL_TOKEN}")

    wall = other_page
    referers = set()
    wall.on("request", lambda request: TILE_HOST in request.url and referers.add(request.headers.get("referer")))
    wall.goto(link)
    expect(wall.get_by_role("heading", level=1)).to_have_text(HOSTILE)
    expect(drawn_map(wall, "wall").locator("[data-kind=sites]")).to_have_count(2)
    assert (WALL_TOKEN in wall.url, referers) == (False, {f"{server.url}/"})
    server.store.save_result(PlanResult.untraced(revision, valley_plan(revision.scenario), None))
    expect(figure(wall, "Everyone reached in")).to_have_text("7 h")
    server.store.edit(revision.scenario_id, "Edit", lambda latest: edits.remove(latest, "demands", "mill"))
    expect(figure(wall, "People cut off")).to_have_text("1,200")
    expect(wall.get_by_text("The situation has changed since the last plan")).to_be_visible()

    newest = server.store.create(valley(name="Newest"))
    stored = server.store.database.path.read_bytes()
    wall.goto(f"{server.url}/what_if")
    expect(wall.get_by_role("heading", level=1)).to_have_text(newest.scenario.name)
    expect(wall.locator("button, input").filter(visible=True)).to_have_count(0)
    assert server.store.database.path.read_bytes() == stored
