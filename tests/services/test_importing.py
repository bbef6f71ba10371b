import pytest

from solver import InputError, Scenario
from solver.intake import Options, Source, import_hospitals, import_lines, import_table
from solver.intake.templates import template
from solver.model.communities import communities_of
from tests.cli.conftest import roadmend  # noqa: F401
from tests.exports.cases import exported, winding
from tests.services.feeder import MAIN, SPUR, feeder, layer, said, table

HOSPITALS = "id,name,amenity,lat,lon\n1,General,hospital,0,10.01\n2,Botica,pharmacy,0,10.02\n3,Far,clinic,0.06,10.06\n"


def test_hospitals_from_a_file_offer_care_and_every_community_needs_one():
    outcome = import_hospitals(feeder(), table(HOSPITALS), Options(hospital_minutes=45, hospitals_wait=True))
    base, hospital = outcome.scenario.depots
    assert base == feeder().depots[0]
    assert (hospital.name, hospital.supply, hospital.offers) == ("General", False, ("hospital",))
    needs = {one.label: one.need("hospital") for one in communities_of(outcome.scenario)}
    assert {name: need and need.max_hours for name, need in needs.items()} == dict.fromkeys("ABC", 0.75) | {
        "General (estimate)": None
    }
    assert "row 3 (pharmacy)" in said(outcome)
    assert "from any road: Far" in said(outcome)
    assert "not used" not in said(outcome)
    assert (
        import_hospitals(outcome.scenario, table(HOSPITALS), Options(hospitals_wait=True)).scenario == outcome.scenario
    )


def test_a_crew_with_no_depot_is_not_based_at_a_hospital():
    scenario = import_hospitals(feeder(), table(HOSPITALS)).scenario
    assert import_table(scenario, "crews", table("name,skills\nDozer,rock")).scenario.crews[-1].depot == "1"


def test_a_row_for_each_need():
    rows = "Community,Service,Faults,People,lat,lon\nAlto,,,50,0,10.03\nAlto,Electricidad,x; y,40,0,10.03\n"
    outcome = import_table(feeder(demands=[]), "demands", table(rows))
    (alto,) = communities_of(outcome.scenario)
    assert (alto.label, alto.people) == ("Alto", 50)
    assert (alto.need("power").waits_for, alto.need("power").by_road) == (("x", "y"), False)
    assert "'Electricidad' as power" in said(outcome)
    assert import_table(outcome.scenario, "demands", table(rows)).scenario == outcome.scenario


def test_two_spellings_of_a_community_at_one_position_are_the_same_people():
    rows = table("Community,Service,People,lat,lon\nPeña,,50,0,10.03\nPENA.,power,50,0,10.03\npeña,water,5,0,10.05")
    outcome = import_table(feeder(demands=[]), "demands", rows)
    assert [(one.label, len(one.needs)) for one in communities_of(outcome.scenario)] == [("Peña", 2), ("peña", 1)]
    assert "one position: 'PENA.' and 'Peña'." in said(outcome)
    assert import_table(outcome.scenario, "demands", rows).scenario == outcome.scenario


def test_a_need_that_is_listed_twice_names_both_rows():
    rows = table("Community,Service,lat,lon\nAlto,power,0,10.03\nAlto,luz,0,10.03")
    with pytest.raises(InputError, match=r"row 3: 'Alto' already has a need of power, in row 2. Give"):
        import_table(feeder(), "demands", rows)


def test_a_plain_list_of_villages_is_read_as_before():
    outcome = import_table(feeder(demands=[]), "demands", table("Community,Service,People,lat,lon\nAlto,bus,5,0,10.03"))
    assert outcome.scenario.demands[0].to_dict() == {
        "id": "community-1",
        "name": "Alto",
        "lon": 10.03,
        "lat": 0,
        "weight": 5,
    }
    assert "Service (it names no service" in said(outcome)


def test_a_new_population_holds_for_every_need():
    scenario = import_lines(feeder(), layer(MAIN, SPUR)).scenario
    recounted = import_table(scenario, "demands", table("id,population\nA,30")).scenario
    assert [need.weight for need in communities_of(recounted)[0].needs] == [30, 30]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("hospital,,,", r"table.csv, row 2: no depot offers 'hospital'. Add it to a depot's offers"),
        ("power,x; pole,,", r"table.csv, row 2, column 'waits_for': .*'pole', which names no site. Choose from: x"),
        (",,5,1", r"table.csv, row 2: has both max_km and max_hours. Keep one."),
    ],
)
def test_a_bad_need_is_refused_with_its_place_and_cure(cells, words):
    with pytest.raises(InputError, match=words):
        import_table(feeder(), "demands", table(f"lat,lon,service,waits_for,max_km,max_hours\n0,10.03,{cells}"))


def test_the_templates_have_the_columns_of_services():
    assert b"max_hours,service,waits_for,by_road,community,headcount" in template("demands")
    assert b"supply,offers" in template("depots")


@pytest.mark.parametrize("ending", ["xlsx", "gpkg", "geojson", "kml"])
def test_exported_needs_import_again_unchanged(tmp_path, ending):
    scenario = needy()
    source = Source.read(exported(tmp_path, scenario, ending))
    blank = scenario.replace(demands=(), depots=scenario.depots[:1])
    with_depots = import_table(blank, "depots", source).scenario
    assert import_table(with_depots, "demands", source).scenario == scenario
    assert import_table(scenario, "demands", source).scenario == scenario


def needy():
    fields = winding().to_dict()
    first = fields["demands"][0]
    same = {"community": first["id"], **{key: first[key] for key in ("node", "lon", "lat") if key in first}}
    sites = [site["id"] for site in fields["sites"]]
    fields["depots"].append({"id": "clinic", "node": "near", "supply": False, "offers": ["hospital", "Fuel oil"]})
    fields["demands"] += [
        {
            "id": "upper/hospital",
            "service": "hospital",
            "max_hours": 500 / 60,
            "weight": 2400,
            "headcount": 1200,
            **same,
        },
        {"id": "p", "service": "power", "by_road": False, "waits_for": sites, "weight": 0.1, "headcount": 1, **same},
        {"id": "near/fuel", "service": "Fuel oil", "node": "near", "waits_for": sites[:1]},
    ]
    return winding(**fields)


def test_the_command_takes_hospitals_lines_and_a_table_of_needs(roadmend, tmp_path):  # noqa: F811
    feeder(sites=[]).write("in.json")
    (tmp_path / "h.csv").write_text(HOSPITALS)
    (tmp_path / "l.geojson").write_bytes(layer(MAIN, SPUR, points=()).content)
    (tmp_path / "s.csv").write_text("id,lat,lon,repair_hours,blocks\nx,0.001,10.03,2,no")
    (tmp_path / "d.csv").write_text("name,lat,lon,service,waits_for\nD,0,10.05,hospital,x")
    (tmp_path / "p.csv").write_text("lat,lon\n0.001,10")
    line = "import in.json --demands d.csv --sites s.csv --hospitals h.csv --lines l.geojson -o out.json"
    status, words = roadmend(line)
    assert (status, "no source" in words, (tmp_path / "out.json").exists()) == (2, True, False)
    assert roadmend(f"{line} --sources p.csv --service water")[0] == 0
    water = [one.need("water").waits_for for one in communities_of(Scenario.read("out.json"))]
    assert water == [(), ("x",), ("x",), ("x",)]
    assert roadmend("import in.json --sites s.csv --switching -o out.json")[0] == 2
