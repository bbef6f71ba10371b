import json
import math

import pytest

from solver import Crew, InputError, Network, Scenario, Site
from tests.engine.scenarios import random_scenario
from tests.model.gorge import gorge, gorge_fields


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"slide": {"repair_hours": -1}}, "sites[0] (id 'slide').repair_hours: must be 0 or more, not -1"),
        ({"slide": {"repair_hours": math.nan}}, "must be a finite number"),
        ({"slide": {"repair_hours": "4 h"}}, "must be a number, without quotes"),
        ({"slide": {"repair_hours": True}}, "must be a number"),
        ({"slide": {"repair_hour": 4}}, "Did you mean 'repair_hours'?"),
        ({"slide": {"id": 7}}, "must be text, in quotes"),
        ({"slide": {"id": "bridge"}}, "2 have the id 'bridge'"),
        ({"slide": {"node": "moon"}}, "'moon' is not in the network"),
        ({"slide": {"node": None}}, "has no position"),
        ({"slide": {"node": None, "lon": 1}}, "only one of lon and lat"),
        ({"slide": {"node": None, "lon": 1, "lat": 91}}, "must be 90 or less"),
        ({"slide": {"needs": "digger"}}, "must be a list"),
        ({"slide": {"name": "\ud800"}}, "sites[0] (id 'slide').name"),
        ({"slide": {"crew_hours": {"z": 1}}}, "'z' is not among the crews"),
        ({"slide": {"after": ["bridge"]}, "bridge": {"after": ["slide"]}}, "goes round in a cycle"),
        ({"slide": {"after": ["slide"]}}, "'slide' after 'slide'"),
        ({"a": {"depot": "depo"}}, "Did you mean 'depot'?"),
        ({"a": {"travel_factor": 0}}, "must be more than 0"),
        ({"rules": {"gamma": 1.5}}, "rules.gamma: must be a whole number"),
        ({"rules": {"max_detuor": 1}}, "Did you mean 'max_detour'?"),
        ({"objective": {"speed": 1}}, "objective.speed: must be one of 'isolation'"),
        ({"network": {"file": "more.osm"}}, "exactly one of"),
        ({"format": 2, "novelty": 1}, "Upgrade Roadmend"),
    ],
)
def test_a_fault_is_named_with_its_place_and_cure(changes, words):
    with pytest.raises(InputError) as raised:
        gorge(**changes)
    assert words in str(raised.value)


def test_constructors_and_copies_validate():
    with pytest.raises(InputError, match="repair_hours: must be 0 or more"):
        Site(id="s", node="n", repair_hours=-2)
    with pytest.raises(InputError, match="available"):
        Crew(id="c", depot="d").replace(available=math.inf)


@pytest.mark.parametrize("seed", range(20))
def test_a_scenario_comes_back_from_its_json_unchanged(seed):
    scenario = random_scenario(seed)
    assert Scenario.from_json(scenario.to_json()) == scenario


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_any_unicode_encoding_is_read(encoding):
    text = json.dumps(gorge_fields() | {"name": "Peñuelas", "format": 1.0}, ensure_ascii=False)
    assert Scenario.from_json(text.encode(encoding)).name == "Peñuelas"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b'{\n"name": }', "line 2, column 9"),
        (b'{\n"name": "Pe\xf1uelas"}', "line 2: this is not UTF-8"),
        (b'{"name": "a", "name": "b"}', "given twice"),
        (b"[]", "must be an object"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_named(content, words):
    with pytest.raises(InputError, match=f"^valley.json: .*{words}"):
        Scenario.from_json(content, source="valley.json")


def test_a_road_file_stays_relative_to_the_scenario(tmp_path):
    (tmp_path / "plans").mkdir()
    Scenario(network=Network(file=str(tmp_path / "roads.osm"))).write(tmp_path / "plans" / "s.json")
    assert json.loads((tmp_path / "plans" / "s.json").read_text())["network"] == {"file": "../roads.osm"}
    assert Scenario.read(tmp_path / "plans" / "s.json").network.file == str(tmp_path / "roads.osm")


def test_any_one_wrong_value_is_either_accepted_or_refused_clearly():
    """Every field in turn takes every kind of JSON value. Nothing but InputError may come of it."""
    fields = random_scenario(4).model_dump(mode="json", by_alias=True)

    def slots(value):
        keys = value if isinstance(value, dict) else range(min(1, len(value))) if isinstance(value, list) else ()
        for key in keys:
            yield value, key
            yield from slots(value[key])

    refused = 0
    for holder, key in list(slots(fields)):
        usual = holder[key]
        for wrong in (None, "", "{x}", -1, 1e300, 10**400, True, [], [[]], ["x"], {}, {"x": None}):
            holder[key] = wrong
            try:
                Scenario.from_dict(fields)
            except InputError:
                refused += 1
        holder[key] = usual
    assert refused > 500
