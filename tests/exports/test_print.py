"""The PDF through pypdf, and the pictures through Pillow and an XML parser."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
import typst
from PIL import Image
from pypdf import PdfReader

from dashboard.exports.formats import render
from dashboard.exports.options import ExportOptions
from dashboard.exports.print import typesetting
from dashboard.exports.report import PlanReport
from dashboard.views.colours import HAZARD, WATER
from dashboard.workspace.crew_links import CrewContact
from solver import Plan, Scenario, flatten, solve
from solver.live.advancing import advance
from tests.dashboard.street import street, street_plan, street_report
from tests.dashboard.valley import valley
from tests.exports.cases import CODE, SCRIPTS, exported, many_faults, named, report_of, winding, without_coordinates
from tests.roads.test_water import seaside
from tests.roads.town import as_xml
from tests.services.lifelines import lifelines, lifelines_plan

UNASSIGNED = "\U0005abcd"  # no font has it


def pdf_of(report, **options):
    return PdfReader(io.BytesIO(render(report, "pdf", ExportOptions(**options)).content))


def pages_of(report, **options):
    return [" ".join(page.extract_text().split()) for page in pdf_of(report, **options).pages]


def texts_of(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_briefing_has_a_summary_an_overview_and_each_crews_orders():
    summary, overview, dozer, digger = pages_of(report_of(winding()))
    for words in ("Valley", "1,230", "Everyone reached by Sun 07:00", "People reconnected", "valley's surveyor"):
        assert words in summary
    assert "A Dozer A1 Repair Bridge (#1) on High Road Sun 03:00 B digger B1 Repair Slide (#2)" in summary
    assert "What each crew does" in overview
    assert "Not cut off: 500 people in 1 community." in overview
    assert "Sun 03:00 A1 Repair Bridge (#1) on High Road 30 Mill Sun 07:00 B1 Repair Slide" in overview
    assert "Reconnects 30 people in Mill. Sun 00:00 Sun 03:00" in dozer
    assert "Back to base Drive 1.1 km on Low Road. Sun 04:00" in dozer
    for words in (
        "FIRST B1 Repair Slide (#2) on High Road Drive 2.2 km: Low Road (1.1 km) › High Road (1.1 km).",
        "Sun 04:00 Sun 07:00",
        "Latitude 0.00000, longitude 10.02000",
        "waits for Dozer to finish Bridge (A1), at Sun 03:00.",
        "valley's surveyor",
    ):
        assert words in digger


def test_stops_along_a_road_are_printed_as_one_order():
    summary, _, sheet = pages_of(street_report())
    assert "A1-3 Clear Avenida Mar from First Street (#1) to Last Street (#3)" in summary
    assert "Sites: #1 › #2 › #3." in sheet
    assert "Flood, 40 m" not in sheet


def test_an_order_keeps_the_names_that_tell_its_sites_apart():
    first, second, *rest = street().sites
    sheet = pages_of(street_report(street(sites=[first, second.replace(name="Boat on the road"), *rest])))[2]
    assert "Sites: #1 › Boat on the road (#2) › #3." in sheet


def test_orders_name_a_wait_for_an_earlier_repair_and_a_shared_site():
    sites = [site.replace(blocks=False) for site in valley().sites]
    waiting = report_of(valley(sites=[sites[0], sites[1].replace(after=["bridge"])]))
    assert waiting.legs["digger"][0].waits == ["Before starting, waits for Dozer to finish Bridge (A1), after 3 h."]
    snapped = flatten(valley(sites=sites[:1], demands=[], rules={"teamwork_hours": 0}))
    together = [{"id": crew, "stops": [{"site": "bridge", "path": ["base", "bridge"]}]} for crew in ("dozer", "digger")]
    assert "Works with Dozer." in pages_of(PlanReport(snapped, Plan.from_dict({"crews": together})))[-1]


def test_the_briefing_has_the_next_day_and_says_what_follows_unless_all_is_asked_for():
    def faults(pages):
        return [int(number) for number in re.findall(r"Fault (\d+)\. \(#\d+\), 1 h", " ".join(pages))]

    report = many_faults(60)
    pages = pages_of(report)
    assert faults(pages) == list(range(24))
    assert "After this: 36 more orders, done at 60 h. Next is A25" in pages[-2]
    assert "Stand by" in pages[-1]
    whole = pages_of(report, whole=True)
    assert faults(whole) == list(range(60))
    assert "Crew A, shift 3 of 3" in whole[-2]
    assert re.search(r"No room to label \d+ orders", whole[0])


def test_a_long_plans_gantt_chart_shows_the_next_day_and_the_whole_has_a_bar_for_each_day():
    def labels(**options):
        drawing = render(many_faults(60), "svg", ExportOptions(figure="gantt", **options)).content.decode()
        return re.findall(r">(A[\d-]+)<", drawing)

    assert labels() == [f"A{number}" for number in range(1, 28)]
    assert labels(whole=True) == ["A1-24", "A25-48", "A49-60"]


def test_repairs_that_take_no_time_are_on_the_sheet():
    assert len(re.findall(r"Fault \d\. \(#\d\), 0 min", pages_of(many_faults(3, hours=0))[2])) == 3


def test_a_long_list_of_communities_is_told_by_day_and_counts_everybody():
    fields = {"node": "base", "service": "power", "by_road": False, "weight": 10}
    report = many_faults(40, demands=[{"id": f"d{n}", "waits_for": [f"s{n}"], **fields} for n in range(40)])
    assert "40 h 10 more orders 100 Power: d30" in " ".join(pages_of(report))
    assert "Power: d39" in " ".join(pages_of(report, whole=True))


def test_the_summary_stays_one_page_with_many_crews_and_long_names():
    name = "A very long name, " * 40
    fields = named(name).to_dict()
    fields["crews"] += [{"id": f"crew{n}", "name": "W" * 300, "depot": "base"} for n in range(14)]
    pages = pages_of(report_of(winding(**fields)), paper="letter")
    assert "and 4 more crews" in pages[0]
    assert "Overview" in pages[1]


def test_the_sheet_of_a_crew_under_way_begins_with_what_it_has_in_hand():
    _, overview, sheet = pages_of(street_report(advance(street(), street_plan(street()), 1.5)))
    assert "Now" in overview.split()
    assert "First finishes Flood, 40 m of road (at 2 h 12 min). THEN A3 Clear Avenida Mar" in sheet


def test_the_summary_says_when_a_repair_in_hand_ends_though_its_name_is_long():
    name = "Ruta 5 at the Culebrón: the bridge is scoured on both sides"
    scenario = street().replace(sites=[site.replace(name=name) for site in street().sites])
    summary = pages_of(street_report(advance(scenario, street_plan(scenario), 1.5)))[0]
    assert "(at 2 h 12 min)." in summary


def test_each_service_has_a_curve_and_people_count_once():
    scenario = lifelines()
    summary, *rest = pages_of(PlanReport(flatten(scenario), lifelines_plan(scenario)))
    overview = " ".join(rest)
    assert "Power 10 people 12 h Customer-hours lost: 120" in summary
    assert "People waiting for a road or service 11 in 2 communities" in summary
    for service in ("Relief", "Hospital", "Power"):
        assert f"{service}: people who have it again" in overview
    assert "Before Now After the next shift After all repairs" in overview
    assert "60 min 9% 9% 9% 9% 120 min 100% 9% 100% 100%" in overview
    assert "Repair pole (#3) 10 Power: Village" in overview


def test_a_crews_sheet_is_in_its_own_language_with_its_own_link():
    link = "http://192.0.2.1:8501/crew/secret"
    options = {"language": "es", "contacts": (("digger", CrewContact("fr", link)),)}
    summary, _, dozer, digger = pages_of(report_of(winding()), **options)
    assert "Reparar Slide (#2) en High Road" in summary
    assert "Conducir 1,1 km por Low Road." in dozer
    assert "Réparer Slide (#2) sur High Road" in digger
    assert "En chemin, attend que Dozer termine Bridge (A1)" in digger
    pages = pdf_of(report_of(winding()), **options).pages
    assert [[one.get_object()["/A"]["/URI"] for one in page.get("/Annots", ())][:1] for page in pages] == [[]] * 3 + [
        [link]
    ]


def test_services_are_named_in_the_briefings_language():
    scenario = lifelines()
    summary = pages_of(PlanReport(flatten(scenario), lifelines_plan(scenario)), language="fr")[0]
    assert "Électricité 10 personnes 12 h Heures-clients perdues : 120" in summary


def test_data_stays_in_english_whatever_was_printed_before():
    report = report_of(winding())
    render(report, "pdf", ExportOptions(language="fr"))
    assert b"On the way, waits for Dozer" in render(report, "csv", ExportOptions(language="fr")).content


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_paper_sizes(tmp_path, paper, size):
    reader = PdfReader(exported(tmp_path, winding(), "pdf", paper=paper))
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in reader.pages} == {size}


def test_the_png_is_at_print_size_and_shows_both_routes(tmp_path):
    with Image.open(exported(tmp_path, winding(), "png")) as picture:
        assert picture.size == (3508, 2480)
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
        above_the_legend = np.asarray(picture.convert("RGB"))[:2000]
    for colour in ((0, 114, 178), (230, 159, 0)):
        columns = np.flatnonzero((above_the_legend == colour).all(axis=2).any(axis=0))
        assert np.ptp(columns) > 900


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("map", {"Valley", "N", "A1", "B1", "Dozer", "Depot", "Damaged road", "Roads by the valley's surveyor"}),
        ("gantt", {"What each crew does", "Waiting", "A1", "B1", "03:00"}),
        ("curve", {"People reconnected", "1,000", "Sun 28 Mar"}),
    ],
)
def test_each_figure_is_a_picture(tmp_path, figure, words):
    texts = texts_of(exported(tmp_path, winding(), "svg", figure=figure))
    assert words <= set(texts)
    assert any(text.startswith("Made with Roadmend on") for text in texts)


def test_the_scale_bar_is_true(tmp_path):
    """The dozer drives 0.01° east along the equator, which is 1,112 m."""
    path = exported(tmp_path, winding(), "svg")

    def first_width(**look):
        drawn = next(
            one for one in ElementTree.parse(path).iterfind(".//{*}path") if look.items() <= one.attrib.items()
        )
        return np.ptp([float(x) for x in re.findall(r"[ML](\S+)", drawn.get("d"))])

    assert "200 m" in texts_of(path)
    assert first_width(fill="#ffffff", stroke="#1c2529") / first_width(stroke="#0072b2") == pytest.approx(
        200 / 1112, 1e-3
    )


def test_the_map_has_the_sea_and_a_hazard_under_its_roads(tmp_path):
    (tmp_path / "town.osm").write_text(as_xml(seaside()), encoding="utf-8")
    scenario = Scenario(
        network={"file": str(tmp_path / "town.osm")},
        depots=[{"id": "base", "lon": 10, "lat": 0}, {"id": "pier", "lon": 10.01, "lat": -0.017}],
        hazards=[{"areas": [[[(9.99, -0.004), (10.004, -0.004), (10.004, 0.01), (9.99, 0.01), (9.99, -0.004)]]]}],
    )
    report = PlanReport(flatten(scenario), solve(scenario, method="nearest"))
    root = ElementTree.fromstring(render(report, "svg").content)
    paths = list(root.iterfind(".//{*}g/{*}path"))
    sea, hazard = (next(one for one in paths if one.get("fill") == colour) for colour in (WATER, HAZARD))
    roads = next(one for one in paths if one.get("stroke") in ("#c3c5bf", "#a9ada6", "#8f958f"))
    assert paths.index(sea) < paths.index(hazard) < paths.index(roads)
    assert "Hazard" in root.itertext()


def test_labels_never_overlap():
    from dashboard.exports.print.labels import LabelGrid
    from dashboard.exports.print.sheet import Box

    room = LabelGrid(Box(0, 0, 200, 200))
    spots = np.random.default_rng(0).normal(100, 25, (200, 2))
    boxes = [box for x, y in spots if (box := room.place(x, y, 18, 10, (4, 12)))]
    assert 40 < len(boxes) < 200
    for number, one in enumerate(boxes):
        for other in boxes[:number]:
            assert min(one.right, other.right) <= max(one.left, other.left) or (
                min(one.bottom, other.bottom) <= max(one.top, other.top)
            )


def test_names_stay_their_text(tmp_path):
    names = [*CODE[:-1], *SCRIPTS[:2], r"$\frac{$", '#read("x")', "*a* @b // c"]
    demands = [{"id": "near", "name": " ".join(names[:4]), "node": "near"}]
    crews = [*winding().crews, *({"id": name, "depot": "base"} for name in names)]
    scenario = winding(crews=crews, demands=demands)
    overview = pages_of(report_of(scenario))[1]
    assert [name for name in names if name not in overview] == []
    crews += [{"id": name, "depot": "base"} for name in SCRIPTS[2:]]
    assert {*names, *SCRIPTS} <= set(texts_of(exported(tmp_path, winding(crews=crews), "svg", figure="gantt")))


@pytest.fixture
def _no_system_fonts(monkeypatch):
    monkeypatch.setattr(typesetting, "installed_fonts", lambda: typst.Fonts(include_system_fonts=False))


@pytest.mark.usefixtures("_no_system_fonts")
def test_latin_and_arabic_need_no_system_font():
    assert "valley's surveyor" in pages_of(report_of(winding()))[0]
    assert render(report_of(named(SCRIPTS[3])), "pdf").warnings == ()


@pytest.mark.parametrize("ending", ["pdf", "png"])
def test_a_name_that_no_font_covers_is_warned_of(ending):
    (warning,) = render(report_of(named(f"Bridge {UNASSIGNED}")), ending).warnings
    assert f"“Bridge {UNASSIGNED}”" in warning


@pytest.mark.usefixtures("_no_system_fonts")
def test_the_warning_names_the_script():
    japanese, tamil = render(report_of(named("சென்னை（東京）")), "svg").warnings
    assert "covers Tamil" in tamil
    assert "covers Japanese" in japanese


def test_without_coordinates_the_tables_and_charts_remain():
    report = report_of(without_coordinates())
    summary, overview, _, digger = pages_of(report)
    assert "People reconnected" in summary
    assert "7 h B1 Repair Slide (#2) 1,200 Upper" in overview
    assert "in Upper. 4 h 7 h" in digger
    content, (warning,) = render(report, "svg")
    assert b"What each crew does" in content
    assert "no map" in warning
    assert render(report, "svg", ExportOptions(figure="curve")).warnings == ()
