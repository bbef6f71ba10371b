"""Tables as people save and type them."""

import datetime
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, Site
from solver.intake import Options, QuestionError, Source, import_repair_times
from solver.intake.templates import template
from tests.intake.samples import UTM, coast, said, take

CLEAN = "id,name,lat,lon,repair_hours\n007,Peñón,-30,-71.275,1.5\nNA,L'Église,-29.975,-71.25,48\n"
SITES = (
    Site(id="007", name="Peñón", lat=-30, lon=-71.275, repair_hours=1.5),
    Site(id="NA", name="L'Église", lat=-29.975, lon=-71.25, repair_hours=48),
)
HEAD, BODY = CLEAN.split("\n", 1)
SAME = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "padded": CLEAN.replace(",", " , "),
    "titles and gaps": "Damage report, 3 May\nName:,Roads office,,,\n\n" + CLEAN.replace("\n", "\n,,,,\n\n"),
    "repeated headings": CLEAN + HEAD,
    "upper case": f"{HEAD.upper()}\n{BODY}",
    "hxl": "A,B,C,D,repair_hours\n#meta+id,#loc +name,#geo+lat,#geo+lon,\n" + BODY,
    "spanish": "Código,Nombre del sitio,Latitud,Longitud,Tiempo de reparación (horas)\n" + BODY,
    "french": "Identifiant,Nom,Latitude (°),Longitude (°),Durée de réparation en heures\n" + BODY,
    "portuguese": "Código,Nome,Latitude,Longitude,Horas de reparo\n" + BODY,
    "unit in heading": CLEAN.replace("repair_hours", "Repair (min)").replace("1.5", "90").replace("48", "2880"),
    "unit in a row": CLEAN.replace("repair_hours", "Duration\n,,deg,deg,[min]")
    .replace("1.5", "90")
    .replace("48", "2880"),
    "unit with a plural": CLEAN.replace("repair_hours", "Hour(s)"),
    "exponents": CLEAN.replace("-71.275", "-7.1275E+01").replace("48", "4.8e1"),
    "ruled": f"{HEAD}\n---,---,---,---,---\n{BODY}```",
    "unit in cell": CLEAN.replace("1.5", "1h30").replace("48", "2 días"),
    "clock": CLEAN.replace("1.5", "1:30").replace("48", "1 day 24 h"),
    "minutes and seconds": CLEAN.replace("-71.275", "71°16'30\"W").replace("-29.975", "S 29 58.5"),
    "hemispheres": CLEAN.replace("-71.275", "71.275° O").replace("-30", "30S").replace("-71.25", "−71.25"),
    **{
        f"one cell: {heading}": f"id,name,{heading},repair_hours\n007,Peñón,{first},1.5\nNA,L'Église,{second},48"
        for heading, first, second in (
            ("Coordenadas", '"-30, -71.275"', '"-29,975; -71,25"'),
            ("lon/lat", "-71.275 -30", '"(-71.25,-29.975)"'),
            ("GPS", "30°S 71°16'30\"W", "71 15 W 29 58 30 S"),
            ("WKT", "POINT (-71.275 -30)", "POINT(-71.25 -29.975)"),
        )
    },
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_as_people_save_it_gives_the_clean_sites(content):
    assert take(content).scenario.sites == SITES


def workbook(sheets, formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in (formats or {}).items():
            sheet[cell].number_format = number_format
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def test_a_workbook_is_read_as_it_is_shown():
    rows = [
        ["Report"],
        HEAD.split(","),
        [7, "Peñón", -30, -71.275, datetime.time(1, 30)],
        ["NA", "L'Église", "-29,975", -71.25, datetime.timedelta(days=2)],
    ]
    assert take(workbook({"Notes": [["Read me"]], "Sites": rows}, {"A3": "000"})).scenario.sites == SITES


def test_a_formula_with_no_saved_value_is_not_an_empty_cell():
    with pytest.raises(InputError, match=r"row 2, column 'hours': '=2\*3' is not"):
        take(workbook({"A": [["lat", "lon", "hours"], [-30, -71.275, "=2*3"]]}))


def asked(content, kind="sites", **options):
    with pytest.raises(QuestionError) as raised:
        take(content, kind, **options)
    return raised.value


@pytest.mark.parametrize(("typed", "point", "comma"), [('"1,200"', 1200, 1.2), ("1.200", 1.2, 1200)])
def test_a_number_that_may_be_a_thousand_times_larger_is_asked_about(typed, point, comma):
    content = f"lat,lon,population\n-30.0,-71.21,{typed}\n"
    assert "row 2, column 'population'" in str(asked(content, "demands"))
    assert "--decimal comma" in str(asked(content, "demands"))
    for mark, weight in (("point", point), ("comma", comma)):
        assert take(content, "demands", decimal=mark).scenario.demands[0].weight == weight


@pytest.mark.parametrize(("other", "weights"), [("1,250,000", [1200, 1250000]), ("2,5", [1.2, 2.5])])
def test_the_rest_of_the_column_settles_a_number(other, weights):
    outcome = take(f"lat;lon;pop\n-30;-71.21;1,200\n-30;-71.22;{other}\n", "demands")
    assert [demand.weight for demand in outcome.scenario.demands] == weights


def test_hours_with_three_decimals_follow_the_file():
    assert take("lat,lon,hours\n-30,-71.21,1.125").scenario.sites[0].repair_hours == 1.125
    assert asked('lat,lon,hours\n-30,-71.21,"1,125"').option == "decimal"


def test_swapped_coordinates_are_asked_about():
    content = CLEAN.replace("lat,lon", "lon,lat")
    assert asked(content).option == "axes"
    assert take(content, axes="swapped").scenario.sites == SITES
    with pytest.raises(InputError, match=r"covers lon -30.0000 to -29.9750.*roads cover lon -71.3000 to -71.2000"):
        take(content, axes="as-given")


@pytest.mark.parametrize("row", ["280556;6679563", "280.556,0;6.679.563"])
def test_metres_need_a_coordinate_system_and_the_fitting_one_is_offered(row):
    assert list(asked(f"x;y\n{row}").choices) == [UTM]
    site = take(f"x;y\n{row}", crs=UTM).scenario.sites[0]
    assert (site.lon, site.lat) == pytest.approx((-71.275, -30), abs=0.005)


def test_another_code_page_is_asked_about_with_samples():
    content = CLEAN.replace("Peñón", "Мост").replace("É", "E").encode("cp1251")
    assert "Мост" in asked(content).choices["cp1251"]
    assert take(content, encoding="cp1251").scenario.sites[0].name == "Мост"


def test_a_time_with_no_unit_is_said_to_be_hours():
    content = CLEAN.replace("repair_hours", "Duration")
    assert "read as hours" in said(take(content))
    assert take(content, time_unit="days").scenario.sites[0].repair_hours == 36


def test_an_unknown_unit_is_asked_about():
    assert asked(CLEAN.replace("repair_hours", "Duration (shifts)")).option == "time_unit"


@pytest.mark.parametrize(
    ("heading", "cell"), [("Population (thousands of people)", "1.5"), ("pop", "1.5k"), ("pop", "1 500 people")]
)
def test_people_may_be_counted_in_thousands(heading, cell):
    assert take(f"lat,lon,{heading}\n-30,-71.21,{cell}", "demands").scenario.demands[0].weight == 1500


def test_one_stray_byte_in_utf8_is_named():
    with pytest.raises(InputError, match="line 3: one character is not UTF-8"):
        take(CLEAN.encode().replace(b"NA", b"N\xe9"))


def test_values_that_are_not_used_are_named():
    outcome = take("name,lat,lon,repair_factor\nA,-30,,n/a\nB\nSource: roads office\n", "crews")
    assert [crew.name for crew in outcome.scenario.crews] == ["A", "B"]
    for words in ("which is no position: row 2", "'n/a' in the column 'repair_factor'", "describing no crew: row 4"):
        assert words in said(outcome)


def test_a_place_may_be_called_like_a_sum():
    outcome = take("name,lat,lon\nTotal,-30,-71.21\nMill,-30,-71.22\nSoma,-30,-71.23", "demands")
    assert [demand.name for demand in outcome.scenario.demands] == ["Total", "Mill", "Soma"]


def test_no_row_is_dropped_without_a_word():
    outcome = take(CLEAN + "9,Lost bridge,,,3\n10,Unset,0,0,3\nTotal,,,,55\n")
    assert outcome.scenario.sites == SITES
    assert "row 4 (Lost bridge), row 5 (Unset)" in said(outcome)
    assert "total or a comment: row 6" in said(outcome)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "soon", "row 2, column 'repair_hours': 'soon' is not a length of time"),
        ("1.5", "2-3 h", "row 2.*is not a length of time"),
        ("1.5", "1.2.3", "row 2.*is not a number"),
        ("1.5", "-1", "row 2.*is negative"),
        ("1.5", "1,5", "row 2: it has 6 cells under 5 headings"),
        ("-30", "30°75'S", "row 2, column 'lat'.*not a coordinate"),
        ("-30", "-130", "row 2: its position is not on the globe"),
        ("NA", "007", "row 2, row 3 share the id '007'"),
        ("Peñón", '"Peñón', "row 2: a quotation mark is never closed"),
        ("lat,lon", "a,b", "no row has a position.*--column"),
        (BODY, "", "it has no rows"),
    ],
)
def test_a_bad_value_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        take(CLEAN.replace(old, new))


def test_columns_can_be_mapped_by_hand():
    outcome = take("k,a,b,name,c\n1,-30,-71.275,x,2", column={"lat": "a", "lon": "B", "repair_hours": "c", "name": ""})
    assert outcome.scenario.sites == (Site(id="site-1", lat=-30, lon=-71.275, repair_hours=2),)
    assert "not used: k, name" in said(outcome)


def test_twin_columns_that_differ_are_asked_about():
    assert list(asked("lat,lon,hours,hours\n-30,-71.275,1,2").choices.values()) == ["hours", "hours [2]"]


def test_a_known_id_updates_only_the_columns_given():
    outcome = take("id,hours\n007,9\n", scenario=take(CLEAN).scenario)
    assert outcome.scenario.sites == (SITES[0].replace(repair_hours=9), SITES[1])
    assert outcome.summary == "0 sites added, 1 updated."


def test_importing_twice_adds_nothing_even_without_ids():
    content = CLEAN.replace("id,", "other,", 1)
    once = take(content).scenario
    assert take(content, scenario=once).scenario == once


def test_crews_find_their_depot_by_name_and_take_lists_and_flags():
    content = "Cuadrilla;Base;Habilidades;Regresa;Disponible (min)\nUno;main yard;dozer, crane;sí;30\nDos;;;no;\n"
    first, second = take(content, "crews").scenario.crews
    assert (first.name, first.depot, first.skills, first.returns) == ("Uno", "base", ("dozer", "crane"), True)
    assert (first.available, second.depot, second.returns) == (0.5, "base", False)
    with pytest.raises(InputError, match=r"row 2, column 'Base'.*Did you mean 'base'"):
        take(content.replace("main yard", "bose"), "crews")


@pytest.mark.parametrize("kind", ["sites", "demands", "crews", "depots"])
def test_a_filled_template_uses_every_column(kind):
    head = template(kind).decode("utf-8-sig").strip()
    row = ",".join({"id": "x", "lat": "-30", "lon": "-71.21"}.get(name, "") for name in head.split(","))
    outcome = take(f"{head}\n{row}\n", kind)
    assert outcome.ids == ["x"]
    assert "not used" not in said(outcome)


def test_own_repair_times_replace_the_assumed_ones():
    content = template("repair-times").replace(b"site,4,", b"site,7.5,")
    scenario = import_repair_times(coast(), Source("times.csv", content), Options()).scenario
    assert scenario.repair_times == {"site": 7.5}
    outcome = take("lat,lon\n-30,-71.275", scenario=scenario)
    assert outcome.scenario.sites[0].repair_hours == 7.5
    assert "assumption of 7.5 h" in said(outcome)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.text("0123456789.,:;-+ eEhd°'\"NSW\n", max_size=9), min_size=3, max_size=3), st.booleans())
def test_any_cell_gives_a_site_or_a_clear_error(cells, one_cell):
    rows = [f"-30\t-71.2\t{cells[0]}", f"{cells[1]}\t{cells[2]}\t1"]
    try:
        outcome = take("\n".join(["gps\tneeds\thours" if one_cell else "lat\tlon\thours", *rows]))
    except InputError as error:
        message = str(error)
    else:
        message = f"table.csv {outcome.summary}"
    assert message.startswith("table.csv")
