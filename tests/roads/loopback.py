"""A stand-in for Nominatim and Overpass on this machine, for any test that downloads roads.

with map_services(monkeypatch, tmp_path) as services:
    load_network(Network(place="Lowtown"))
"""

import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from solver.roads.load import forget_networks
from tests.roads.town import BBOX, town_elements


@dataclass
class Reply:
    """`body` is sent as it is if bytes, else as JSON. A reply that hangs is never sent."""

    body: object = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hangs: bool = False


def place_hit(geometry, importance=0.5):
    return {"importance": importance, "lat": "0", "lon": "0", "boundingbox": ["0"] * 4, "geojson": geometry}


def town_outline():
    west, south, east, north = BBOX
    return {
        "type": "Polygon",
        "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
    }


class Services(ThreadingHTTPServer):
    """Each service gives its list of replies in turn, and then the last one again. By default they tell of the town."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.nominatim = [Reply([place_hit(town_outline())])]
        self.overpass = [Reply({"elements": town_elements()})]
        self.searches = []
        self.queries = []
        self.closing = threading.Event()

    @property
    def environment(self):
        """The variables that point Roadmend here, for a process of its own."""
        url = f"http://127.0.0.1:{self.server_port}"
        return {"ROADMEND_NOMINATIM_URL": url, "ROADMEND_OVERPASS_URL": url, "no_proxy": "127.0.0.1"}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.searches.append(parse_qs(urlsplit(self.path).query)["q"][0])
        self._send(self.server.nominatim)

    def do_POST(self):
        form = self.rfile.read(int(self.headers["Content-Length"])).decode()
        self.server.queries.append(parse_qs(form)["data"][0])
        self._send(self.server.overpass)

    def _send(self, replies):
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply.hangs:
            self.server.closing.wait()
            return
        body = reply.body if isinstance(reply.body, bytes) else json.dumps(reply.body).encode()
        self.send_response(reply.status)
        for name, value in ({"Content-Length": len(body)} | reply.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def map_services(monkeypatch, folder):
    """Runs the services, and points this process and its children at them and at an empty cache in `folder`."""
    with Services() as services:
        threading.Thread(target=services.serve_forever, args=(0.01,), daemon=True).start()
        for name, value in (services.environment | {"ROADMEND_CACHE": str(folder / "cache")}).items():
            monkeypatch.setenv(name, value)
        forget_networks()
        try:
            yield services
        finally:
            services.closing.set()
            services.shutdown()
