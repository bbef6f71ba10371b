"""A line of surface.txt may be added, but never changed or removed: programs rely on it."""

import re
from pathlib import Path

from tests.released.public import PUBLIC, public_names
from tests.released.surface import HAS, surface

ROOT = Path(__file__).parents[2]
PINNED = set(Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines())


def test_nothing_public_has_gone_or_changed():
    assert PINNED - set(surface()) == set()


def test_nothing_has_become_public_by_accident():
    assert {line for line in surface() if HAS not in line} - PINNED == set()


def test_every_import_that_the_manual_shows_is_public():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    shown = {
        (module, name)
        for page in pages
        for module, names in re.findall(r"from (solver[\w.]*) import ([\w, ]+)", page.read_text(encoding="utf-8"))
        for name in names.replace(",", " ").split()
    }
    assert ("solver", "solve") in shown
    assert shown - {(module, name) for module in PUBLIC for name in public_names(module)} == set()
