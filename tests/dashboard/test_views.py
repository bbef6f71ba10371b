import base64
import json
import re

import pytest
from streamlit_folium import generate_leaflet_string

from dashboard.maps.base import base_map, scene_layer
from dashboard.maps.scene import plan_scene
from dashboard.views import charts, tables, wording
from dashboard.views.colours import crew_styles
from dashboard.views.figures import plan_figures
from dashboard.views.plan_view import PlanView, is_drawable, reconnected
from dashboard.views.reasons import reasons
from dashboard.views.wording import gap_words
from solver import flatten
from tests.dashboard.valley import HOSTILE, valley, valley_plan


def schedule_for(scenario, **plan_changes):
    return PlanView(flatten(scenario), valley_plan(scenario).replace(**plan_changes))


def changed(kind, **fields):
    """The valley with the first of a kind changed."""
    first, *rest = getattr(valley(), kind)
    return valley(**{kind: [first.replace(**fields), *rest]})


def headlines(schedule, baseline=None):
    return {figure.label: (figure.value, figure.detail) for figure in plan_figures(schedule, baseline)}


def test_a_wait_on_the_way_is_told_from_driving():
    assert [(one.kind, one.begin, one.end, one.site) for one in schedule_for(valley()).activities["digger"]] == [
        ("Driving", 0, 1, "slide"),
        ("Waiting", 1, 3, "bridge"),
        ("Driving", 3, 4, "slide"),
        ("Repairing", 4, 7, "slide"),
    ]


def test_the_way_home_is_part_of_the_day():
    home = schedule_for(changed("crews", returns=True)).activities["dozer"][-1]
    assert (home.kind, home.begin, home.end, home.site) == ("Driving", 3, 4, None)


def test_the_area_above_the_curve_is_the_cost():
    plan = valley_plan(valley())
    assert reconnected(valley(), plan) == [(0, 0), (3, 30), (7, 1230)]
    assert plan.cost == 3 * 1230 + 4 * 1200


def test_each_repair_says_whom_it_reconnects_or_where_it_leads():
    assert reasons(schedule_for(valley())) == {
        "bridge": "Reconnects 30 people in Mill.",
        "slide": "Reconnects 1,200 people in Upper.",
    }
    only_upper = valley(demands=valley().demands[:1])
    assert reasons(schedule_for(only_upper))["bridge"] == (
        "One of the repairs needed to reach 1,200 people in Upper. Leads to Slide."
    )


def test_headlines():
    schedule = schedule_for(valley(), bound=8400.0)
    assert headlines(schedule, schedule.plan.replace(cost=16980.0)) == {
        "People waiting for a road": ("1,230", "in 2 communities"),
        "Everyone reached in": ("7 h", "half of them within 7 h"),
        "Repairs finished in": ("7 h", "2 sites by 2 crews"),
        "Against nearest site first": ("50% better", "8,490 person-hours saved"),
        "How good is it?": ("At most 1.1%", "from the best possible"),
    }


def test_nothing_is_called_proven_without_a_proof():
    assert headlines(schedule_for(valley()))["How good is it?"][0] == "Best found"
    assert headlines(schedule_for(valley(), status="optimal", bound=8490.0))["How good is it?"][0] == "Proven best"
    assert gap_words(100_000, 99_999) == "0.1%"


def test_people_whom_no_plan_reaches_are_not_passed_over():
    document = valley().to_dict()
    document["network"]["nodes"].append({"id": "isle"})
    document["demands"].append({"id": "isle", "node": "isle", "weight": 9})
    schedule = schedule_for(valley(**document))
    assert "Everyone reached in" not in headlines(schedule)
    assert headlines(schedule)["People never reached"] == ("9", "in 1 community; the rest within 7 h")
    assert [row[0] for row in tables.by_community(schedule).rows] == ["isle", "Mill", "Upper", "Near"]
    assert plan_scene(schedule).steps[-1] == (7, "9 people cut off")


def test_tables_give_the_plans_times():
    schedule = schedule_for(changed("demands", golden_hours=6))
    assert list(tables.by_crew(schedule).rows[1][:6]) == ["B1", "digger", "Slide", 4, 4, 7]
    assert tables.by_community(schedule).rows[1][-1] == "Opens with Slide. Misses its golden time by 1 h."


def test_a_crew_has_one_colour_and_letter_on_the_map_and_the_chart():
    schedule = schedule_for(valley())
    scene = plan_scene(schedule)
    bars = charts.gantt(schedule).data[0]
    badges = [marker.badges[0] for marker in scene.markers if marker.kind == "sites"]
    assert [track.colour for track in scene.crews] == [badge.colour for badge in badges] == list(bars.marker.color)
    assert [badge.text for badge in badges] == list(bars.text) == ["A1", "B1"]
    assert (bars.base, bars.x) == ((1, 4), (2, 3))
    assert scene.crews[1].times == [0, 1, 3, 4]


def test_relief_paths_draw_a_shared_road_once():
    assert [(path.opens, path.line) for path in plan_scene(schedule_for(valley())).relief] == [
        (3, [(0, 10), (0, 10.01), (-0.01, 10.01)]),
        (7, [(0, 10.01), (0, 10.02), (0, 10.03)]),
    ]


def test_letters_do_not_run_out():
    styles = crew_styles(valley(crews=[{"id": str(n), "depot": "base"} for n in range(30)]))
    assert (styles["25"].letter, styles["26"].letter) == ("Z", "AA")


def test_a_name_is_never_markup():
    scenario = changed("sites", name=HOSTILE)
    schedule = schedule_for(scenario)
    assert not re.search(r"<(?!br>)|\$", "".join(charts.gantt(schedule).data[0].hovertext))
    page = generate_leaflet_string(base_map(None).add_child(scene_layer(plan_scene(schedule))))
    scene = json.loads(base64.b64decode(re.search(r'Roadmend\.show\("(.*?)"', page)[1]))
    assert "evil" not in page
    assert HOSTILE in [marker["title"] for marker in scene["markers"]]
    assert wording.file_name(valley(name='../Año: "1"\r\n/x'), ".zip") == "roadmend-Año-1-x.zip"


def test_a_plan_on_other_nodes_is_not_drawn():
    plan = valley_plan(valley())
    assert is_drawable(flatten(valley()), plan)
    assert not is_drawable(flatten(valley()), plan.replace(demands=[{"id": "near", "path": ["gone"]}]))


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (0, "0 min"),
        (0.7, "42 min"),
        (26.25, "26 h 15 min"),
        (0.001, "under 1 min"),
        (0.71, "about 45 min"),
        (1.999, "about 2 h"),
        (4.21, "about 4 h 15 min"),
        (32.6, "about 33 h"),
    ],
)
def test_durations(hours, words):
    assert wording.duration(hours) == words
