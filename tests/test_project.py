"""Conventions that hold across the whole project."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def test_every_dependency_has_a_pin_that_it_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").split()
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    needs = [need for group in groups for need in map(Requirement, group) if need.name != project["name"]]
    assert [need.name for need in needs if canonicalize_name(need.name) not in pins] == []
    assert [need.name for need in needs if pins[canonicalize_name(need.name)] not in need.specifier] == []
