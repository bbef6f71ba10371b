"""Ways to spoil a good file. Each takes a seeded `random.Random` and the content, and knows a little of its form."""

import io
import json
import re
import sqlite3
import struct
import zipfile
from contextlib import closing, suppress

NUMBERS = [
    0,
    -0.0,
    -1,
    1,
    2,
    0.5,
    90,
    180,
    -180,
    181,
    360,
    1e-320,
    1e-9,
    1e12,
    1e13,
    1e308,
    -1e308,
    2**31,
    2**63,
    10**400,
]
NUMBERS += [float("nan"), float("inf"), -float("inf")]
WORDS = [*map(str, NUMBERS), "", " ", "\0", "\n", "\t", "'", '"', "\\", "-", "+", ".", ",", ";", ":", "..", "=", "e"]
WORDS += [
    "9" * 5000,
    "1e999",
    "1e-999",
    "1,200",
    "1.2.3",
    "1 000",
    "²",
    "٣",
    "①",
    "½",
    "İ",
    "ß",
    "\ud800",
    "\u202e",
    "😀",
]
WORDS += ["N", "S", "°", "29°57'00\"S", "1:30", "1h30", "2 days", "5 km", "1.5k", "yes", "no", "none", "n/a", "Total"]
WORDS += [
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    "{}",
    "[]",
    "{0}",
    "%s",
    '{"a": []}',
    "[[1], 2]",
    "[" * 300,
    "a=1",
    "#geo+lat",
    "#",
]
WORDS += [
    "POINT (1 2)",
    "POINT (nan inf)",
    "LINESTRING (0 0, inf 1, 1 1)",
    "LINESTRING EMPTY",
    "EPSG:4978",
    "EPSG:5703",
]
WORDS += ["../x", "/", "a/b", "UTC", "__init__.py/x", "0001-01-01", "9999-12-31T23:59", "utf-7", "idna", "x" * 300]
VALUES = [None, True, False, [], {}, [[]], [None], [0, 0], [[0, 0]], {"type": None}, *NUMBERS]
_TOKEN = re.compile(r"-?\d[\d.]*|[^\W\d]\w*|[^\w\s]")


def in_bytes(draw, content):
    content = bytearray(content)
    for _ in range(draw.choice([1, 1, 2, 6])):
        at = draw.randrange(len(content) or 1)
        length = draw.choice([1, 2, 4, 8, 40])
        match draw.randrange(9):
            case 0:
                del content[at : draw.choice([None, at + length])]
            case 1:
                content[at:at] = content[draw.randrange(len(content) or 1) :][:length]
            case 2 | 3:
                content[at : at + length] = draw.choice([b"\0", b"\xff", b"\x7f"]) * length
            case 4:
                content[at & ~3 : (at & ~3) + 8] = struct.pack("<d", draw.choice(NUMBERS[:17] + NUMBERS[-3:]))
            case _:
                content[at : at + 1] = draw.randbytes(1)
    return bytes(content)


def in_words(draw, text):
    """Swaps a word, number or sign for an awkward one, or for another of the text's own."""
    for _ in range(draw.choice([1, 1, 2, 4])):
        if not (tokens := list(_TOKEN.finditer(text))):
            break
        token = draw.choice(tokens)
        new = draw.choice(tokens)[0] if draw.random() < 0.3 else draw.choice(WORDS)
        text = text[: token.start()] + draw.choice([new, new, token[0] + new, new + token[0]]) + text[token.end() :]
    return text


def in_table(draw, content):
    rows = [line.split(",") for line in content.decode().splitlines()]
    for _ in range(draw.choice([1, 1, 2, 4])):
        row = draw.choice(rows)
        at = draw.randrange(len(row))
        cell = draw.choice([draw.choice(WORDS), in_words(draw, row[at]), draw.choice(draw.choice(rows))])
        row[at] = '"' + cell.replace('"', '""') + '"' if draw.random() < 0.8 else cell
        if draw.random() < 0.15:
            rows.insert(draw.randrange(len(rows)), row[: draw.randint(1, len(row))])
    text = "\n".join(map(draw.choice(",,,;\t").join, rows))
    return text.encode(draw.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")


def in_json(draw, content):
    root = [json.loads(content)]
    for _ in range(draw.choice([1, 1, 2, 3])):
        slots = list(_slots(root))
        (owner, key) = draw.choice(slots)
        (other, other_key) = draw.choice(slots)
        match draw.randrange(7):
            case 0 if owner is not root:
                del owner[key]
            case 1:
                owner[key] = json.loads(json.dumps(other[other_key]))
            case 2 if isinstance(owner, dict):
                owner[draw.choice([*WORDS, *[str(other_key)] * 50])] = owner.pop(key)
            case 3 | 4 if isinstance(owner[key], str):
                owner[key] = draw.choice([draw.choice(WORDS), in_words(draw, owner[key])])
            case 3 | 4 if isinstance(owner[key], int | float):
                owner[key] = draw.choice(NUMBERS)
            case _:
                owner[key] = json.loads(json.dumps(draw.choice(draw.choice([VALUES, WORDS]))))
    return json.dumps(root[0]).encode()


def _slots(owner):
    for key, value in owner.items() if isinstance(owner, dict) else enumerate(owner):
        yield owner, key
        if isinstance(value, dict | list):
            yield from _slots(value)


def in_xml(draw, content):
    """Mostly stays well formed, so that it gets past the parser."""
    text = content.decode()
    for _ in range(draw.choice([1, 1, 2, 3])):
        pattern = draw.choice(
            [r'(?<==")[^"]*', r"(?<=>)[^<>]*\w[^<>]*", r' \w+="[^"]*"', r"<(\w+)\b[^<>]*(/>|>.*?</\1>)"]
        )
        if found := list(re.compile(pattern).finditer(text, text.find(">"))):
            one = draw.choice(found)
            other = draw.choice(found)
            if pattern.startswith("(?"):
                new = draw.choice([draw.choice(WORDS), in_words(draw, one[0]), other[0]]).replace('"', "&quot;")
            else:
                new = draw.choice(["", "", other[0], one[0] + other[0]])
            text = text[: one.start()] + new + text[one.end() :]
    return text.encode(errors="replace")


def in_zip(draw, content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    name = draw.choice(list(files))
    member = files.pop(name)
    if draw.random() < 0.95:
        renamed = in_words(draw, name).encode(errors="replace").decode() if draw.random() < 0.05 else name
        files[renamed or "x"] = spoilt(draw, member)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, member in files.items():
            archive.writestr(zipfile.ZipInfo(name), member)
    return packed.getvalue()


def in_database(draw, content):
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as database:
        database.deserialize(content)
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        table = draw.choice([name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type='table'")])
        column = draw.choice([row[1] for row in database.execute(f'PRAGMA table_info("{table}")')])
        with suppress(sqlite3.Error, OverflowError, UnicodeError):
            for (old,) in database.execute(f'SELECT "{column}" FROM "{table}"').fetchall()[-1:]:
                changed = in_bytes(draw, old) if isinstance(old, bytes) else in_words(draw, str(old))
                new = draw.choice([changed, changed, None, b"\xff", draw.choice(NUMBERS)])
                database.execute(f'UPDATE "{table}" SET "{column}" = ? WHERE "{column}" IS ?', (new, old))
        return database.serialize()


def spoilt(draw, content):
    """By its form, or else blindly."""
    forms = {b"PK": in_zip, b"{": in_json, b"<": in_xml, b"SQLite": in_database, b"id,": in_table}
    fitting = [change for start, change in forms.items() if content.startswith(start)]
    return fitting[0](draw, content) if fitting and draw.random() < 0.85 else in_bytes(draw, content)
