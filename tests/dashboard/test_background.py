import asyncio
import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from starlette.routing import Router

from dashboard.maps.background import background_routes, open_background
from solver import InputError

PNG = b"\x89PNG\r\n\x1a\n"


def mbtiles(path, tiles, credit="<a href='x'>Roads &amp; Rivers Office</a>"):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE metadata (name, value)")
        database.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        database.execute("INSERT INTO metadata VALUES ('attribution', ?)", (credit,))
        database.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(path)


def get(background, path):
    sent = []

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "path": path, "headers": [], "query_string": b""}
    with ThreadPoolExecutor() as pool:  # Playwright may have an event loop running in this thread
        pool.submit(asyncio.run, Router(background_routes(background))(scope, None, send)).result()
    return sent[0]["status"], sent[1]["body"]


def test_a_file_is_served_with_its_rows_turned_over_and_its_credit_as_text(tmp_path):
    background = open_background(mbtiles(tmp_path / "a #1?.mbtiles", [(2, 1, 0, PNG + b"south"), (3, 1, 7, PNG)]))
    assert get(background, "/roadmend/tiles/2/1/3") == (200, PNG + b"south")
    for missing in ("2/1/0", "2/9/0", "99999/0/0", f"2/{10**30}/0"):
        assert get(background, f"/roadmend/tiles/{missing}")[0] == 404
    told = json.loads(get(background, "/roadmend/background")[1])
    assert told == {"address": "/roadmend/tiles/{z}/{x}/{y}", "credit": "Roads & Rivers Office", "zooms": [2, 3]}


def test_an_address_is_only_handed_to_the_browser():
    background = open_background("https://tiles.example.org/{z}/{x}/{-y}.png", "Survey")
    assert json.loads(get(background, "/roadmend/background")[1])["credit"] == "Survey"
    assert get(background, "/roadmend/tiles/0/0/0")[0] == 404
    assert open_background("none").address is None


def test_a_bad_background_is_refused_with_its_cure(tmp_path):
    (tmp_path / "notes.txt").write_text("These are no tiles, and no database either.")
    cases = {
        str(tmp_path / "missing.mbtiles"): "there is no file",
        str(tmp_path / "notes.txt"): "is no MBTiles file",
        mbtiles(tmp_path / "empty.mbtiles", []): "holds no tiles",
        mbtiles(tmp_path / "vector.mbtiles", [(0, 0, 0, b"\x1f\x8b")]): "vector tiles",
        "https://tiles.example.org/": "holds {z}",
        "https://tiles.example.org/{z}/{x}/{y}?key={key}": "key filled in",
        "ftp://tiles.example.org/{z}/{x}/{y}": "starts with http",
    }
    for source, words in cases.items():
        with pytest.raises(InputError) as refusal:
            open_background(source)
        assert words in str(refusal.value)
