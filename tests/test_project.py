"""Conventions that hold across the whole project."""

import ast
import re
import tomllib
from collections import defaultdict
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.released.public import PUBLIC, public_names
from tests.released.reference import PAGE, reference

ROOT = Path(__file__).parents[1]


def sources():
    paths = [path for package in ("solver", "dashboard") for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8") for path in paths}


def test_no_class_name_stands_twice():
    homes = defaultdict(list)
    for path, source in sources().items():
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.ClassDef):
                homes[node.name.lstrip("_")].append(path)
    assert homes["Scenario"] == ["solver/model/scenario.py"]
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_no_page_takes_a_style_class_of_the_shared_sheet_for_its_own():
    def classes(sheet):
        return set(re.findall(r"^\.(rm-[\w-]+) \{", sheet.read_text(encoding="utf-8"), re.MULTILINE))

    own = {name for sheet in (ROOT / "dashboard" / "ui").rglob("*.css") for name in classes(sheet)}
    assert own
    assert own & classes(ROOT / "dashboard" / "static" / "page.css") == set()


def public_definitions(body):
    """Classes, functions and methods whose names have no leading underscore."""
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef) and not node.name.startswith("_"):
            yield node
            if isinstance(node, ast.ClassDef):
                yield from public_definitions(node.body)


def test_most_public_classes_and_functions_have_a_docstring():
    """`pytest -s` shows the share."""
    nodes = [node for source in sources().values() for node in public_definitions(ast.parse(source).body)]
    documented = sum(bool(ast.get_docstring(node)) for node in nodes)
    print(f"{documented:,} of {len(nodes):,} have a docstring: {documented / len(nodes):.0%}")
    assert documented > 0.8 * len(nodes)


def test_the_guide_for_contributors_names_only_files_that_exist():
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:solver|dashboard|tests)/[\w/.]+)`", guide)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_glossary_names_only_what_is_in_the_code():
    words = set(re.findall(r"\w+", "\n".join(sources().values())))
    names = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "glossary.md").read_text(encoding="utf-8")))
    assert "Scenario" in names
    assert names - words == set()


def test_the_reference_is_current_and_says_something_of_every_name():
    assert [name for module in PUBLIC for name, thing in public_names(module).items() if not thing.__doc__] == []
    assert PAGE.read_text(encoding="utf-8") == reference(), "Run `make reference`."


def test_every_dependency_has_a_pin_that_it_allows():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / "constraints.txt").read_text(encoding="utf-8").split()
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    needs = [need for group in groups for need in map(Requirement, group) if need.name != project["name"]]
    assert [need.name for need in needs if canonicalize_name(need.name) not in pins] == []
    assert [need.name for need in needs if pins[canonicalize_name(need.name)] not in need.specifier] == []
