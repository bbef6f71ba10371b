"""The PDF through pypdf, and the pictures through Pillow and an XML parser."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from dashboard.exports.formats import render
from dashboard.exports.options import ExportOptions
from dashboard.exports.report import PlanReport
from solver import Plan, check, flatten
from tests.dashboard.valley import valley
from tests.exports.cases import CODE, SCRIPTS, exported, named, report_of, winding, without_coordinates

UNASSIGNED = "\U0005abcd"  # no font has it


def pages_of(report):
    reader = PdfReader(io.BytesIO(render(report, "pdf").content))
    return [" ".join(page.extract_text().split()) for page in reader.pages]


def texts_of(path):
    return [element.text for element in ElementTree.parse(path).iterfind(".//{*}text")]


def test_the_briefing_has_a_summary_an_overview_and_each_crews_orders():
    summary, overview, dozer, digger = pages_of(report_of(winding()))
    for words in ("Valley", "1,230", "Everyone reached by Sun 07:00", "People reconnected", "valley's surveyor"):
        assert words in summary
    assert "What each crew does" in overview
    assert "Mill 30 Sun 03:00 Opens with Bridge." in overview
    assert "Bridge Sun 00:00 Sun 00:00 Sun 03:00" in dozer
    assert "Back to base Sun 04:00" in dozer
    for words in (
        "Slide Sun 04:00 Sun 04:00 Sun 07:00",
        "Latitude 0.00000, longitude 10.02000",
        "Drive 2.2 km by Low Road › High Road.",
        "waits for Dozer to finish Bridge (A1), at Sun 03:00.",
        "valley's surveyor",
    ):
        assert words in digger


def test_orders_name_a_wait_for_an_earlier_repair_and_a_shared_site():
    sites = [site.replace(blocks=False) for site in valley().sites]
    waiting = report_of(valley(sites=[sites[0], sites[1].replace(after=["bridge"])]))
    assert waiting.legs["digger"][0].waits == ["Before starting, waits for Dozer to finish Bridge (A1), after 3 h."]
    snapped = flatten(valley(sites=sites[:1], demands=[], rules={"teamwork_hours": 0}))
    together = [{"id": crew, "stops": [{"site": "bridge", "path": ["base", "bridge"]}]} for crew in ("dozer", "digger")]
    assert "Works with Dozer." in pages_of(PlanReport(snapped, Plan.from_dict({"crews": together})))[-1]


def test_a_long_list_of_stops_runs_on_and_loses_none():
    sites = [{"id": f"s{n}", "name": f"Fault {n}.", "node": "base", "repair_hours": 1} for n in range(40)]
    snapped = flatten(valley(sites=sites, demands=[]))
    stops = [{"site": site["id"], "path": ["base"]} for site in sites]
    pages = pages_of(PlanReport(snapped, check(snapped, Plan.from_dict({"crews": [{"id": "dozer", "stops": stops}]}))))
    assert re.findall(r"Fault (\d+)\.", " ".join(pages[2:])) == list(map(str, range(40)))
    assert "Crew A, continued" in pages[3]
    assert re.search(r"No room to number \d+ repairs", pages[0])
    assert "Stand by" in pages[-1]


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_paper_sizes(tmp_path, paper, size):
    reader = PdfReader(exported(tmp_path, winding(), "pdf", paper=paper))
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in reader.pages} == {size}


def test_the_png_is_at_print_size_and_shows_both_routes(tmp_path):
    with Image.open(exported(tmp_path, winding(), "png")) as picture:
        assert picture.size == (3507, 2480)
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.1)
        above_the_legend = np.asarray(picture.convert("RGB"))[:2000]
    for colour in ((0, 114, 178), (230, 159, 0)):
        columns = np.flatnonzero((above_the_legend == colour).all(axis=2).any(axis=0))
        assert np.ptp(columns) > 900


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("map", {"Valley", "N", "A1", "B1", "Dozer", "Depot", "Relief path", "Roads by the valley's surveyor"}),
        ("gantt", {"What each crew does", "Waiting", "A1", "B1", "03:00"}),
        ("curve", {"People reconnected", "1,200", "Sun 28 Mar"}),
    ],
)
def test_each_figure_is_a_picture(tmp_path, figure, words):
    texts = texts_of(exported(tmp_path, winding(), "svg", figure=figure))
    assert words <= set(texts)
    assert any(text.startswith("Made with Roadmend on") for text in texts)


def test_the_scale_bar_is_true(tmp_path):
    """The dozer drives 0.01° east along the equator, which is 1,112 m."""
    path = exported(tmp_path, winding(), "svg")

    def first_width(style):
        drawn = next(one for one in ElementTree.parse(path).iterfind(".//{*}path") if style in one.get("style", ""))
        return np.ptp([float(x) for x in re.findall(r"[ML] (\S+)", drawn.get("d"))])

    assert "200 m" in texts_of(path)
    assert first_width("fill: #ffffff; stroke: #1c2529") / first_width("stroke: #0072b2") == pytest.approx(
        200 / 1112, 1e-3
    )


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
    names = [*CODE[:-1], *SCRIPTS[:2], r"$\frac{$"]
    demands = [{"id": "near", "name": " ".join(names[:4]), "node": "near"}]
    crews = [*winding().crews, *({"id": name, "depot": "base"} for name in names)]
    scenario = winding(crews=crews, demands=demands)
    overview = pages_of(report_of(scenario))[1]
    assert [name for name in names if name not in overview] == []
    crews += [{"id": name, "depot": "base"} for name in SCRIPTS[2:]]
    assert {*names, *SCRIPTS} <= set(texts_of(exported(tmp_path, winding(crews=crews), "svg", figure="gantt")))


def test_arabic_needs_no_system_font():
    assert render(report_of(named(SCRIPTS[3])), "pdf").warnings == ()


@pytest.mark.parametrize("ending", ["pdf", "png"])
def test_a_name_that_no_font_covers_is_warned_of(ending):
    (warning,) = render(report_of(named(f"Bridge {UNASSIGNED}")), ending).warnings
    assert f"“Bridge {UNASSIGNED}”" in warning


def test_the_warning_names_the_script(monkeypatch):
    import matplotlib as mpl
    from matplotlib.font_manager import fontManager

    from dashboard.exports.print import fonts

    fonts._notice_new_fonts()
    bundled = [entry for entry in fontManager.ttflist if entry.fname.startswith(mpl.get_data_path())]
    monkeypatch.setattr(fontManager, "ttflist", bundled)
    nepali, japanese = render(report_of(named("काठमाडौं（東京）")), "svg").warnings
    assert "covers Devanagari" in nepali
    assert "covers Japanese" in japanese


def test_without_coordinates_the_tables_and_charts_remain():
    report = report_of(without_coordinates())
    summary, overview, _, digger = pages_of(report)
    assert "People reconnected" in summary
    assert "Upper 1,200 7 h" in overview
    assert "Slide 4 h 4 h 7 h" in digger
    content, (warning,) = render(report, "svg")
    assert b"What each crew does" in content
    assert "no map" in warning
    assert render(report, "svg", ExportOptions(figure="curve")).warnings == ()
