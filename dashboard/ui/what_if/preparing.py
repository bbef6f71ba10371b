"""The tabs for before any disaster: Weak roads and Depots."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard.ui.what_if import frame
from dashboard.views import wording
from dashboard.views.colours import CUT_OFF, REACHED
from dashboard.views.fields import distinct_labels
from dashboard.views.goals import cost_unit
from dashboard.what_if import answers, charts, studies
from dashboard.what_if.findings import StudyFinding
from dashboard.what_if.scenes import weak_roads_scene
from dashboard.what_if.sentences import percent
from dashboard.what_if.studies import DepotTrials, WeakRoad
from dashboard.workspace.roads import snapped_of
from solver import Depot, Scenario
from solver.analysis.depots import Disasters, rank_depots
from solver.model.communities import communities_of
from solver.model.scenario import bases_of

MOST_CANDIDATES = 8
RANDOM_CUTS = 15
_ALSO_RAN = "#667278"  # a grey that white text can be read on
_MARKED = "Half the marked sites"
_RANDOM = f"{RANDOM_CUTS} cuts at random"


def _lacks_places(scenario: Scenario) -> str | None:
    if not any(depot.supply or depot.offers for depot in scenario.depots):
        return "Pick the Depot tool and click where relief starts."
    return None if scenario.demands else "Pick the Community tool and click the places that need relief."


def _lacks_crews(scenario: Scenario) -> str | None:
    return _lacks_places(scenario) or (None if scenario.crews else "Add a crew in the Crews table, below the map.")


def _draw_weak_roads(finding: StudyFinding[list[WeakRoad]]) -> None:
    revision = finding.revision
    roads = finding.data
    if not roads:
        return
    bars = [
        charts.RankingBar(
            f"{rank}. {answers.road_name(revision.scenario, road)}", people, wording.number(people), CUT_OFF
        )
        for rank, road in enumerate(roads, start=1)
        for people in [road.stretch.people]
    ]
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("People cut off by one cut", charts.ranking(bars, "people"), "weak-ranking")
    with right:
        frame.map_panel("Where they are", revision, weak_roads_scene(snapped_of(revision), roads), "weak")


def _candidates(scenario: Scenario) -> dict[str, Depot]:
    """The depots, and then the communities as places for one, the largest first."""
    largest_first = sorted(communities_of(scenario), key=lambda community: -community.people)
    places = [*bases_of(scenario), *(community.main for community in largest_first)]
    keyed = {f"{type(place).__name__.lower()} {place.id}": place for place in places}
    return {key: Depot(id=key, name=one.label, node=one.node, lon=one.lon, lat=one.lat) for key, one in keyed.items()}


def _depot_controls(scenario: Scenario) -> Callable[[], dict[str, Any]]:
    known = _candidates(scenario)
    names = distinct_labels(list(known.values()))
    usual = list(known)[: min(len(bases_of(scenario)) + 1, MOST_CANDIDATES)]
    st.multiselect("Candidates", max_selections=MOST_CANDIDATES, width=560, **frame.choices("bases", usual, names))
    damage = [_MARKED, _RANDOM] if scenario.sites else [_RANDOM]
    st.selectbox("Each disaster strikes", damage, width=210, **frame.remembered(f"damage-{len(damage)}", damage[0]))
    st.number_input("Disasters", 1, 1000, width=130, **frame.remembered("disasters", Disasters().count))

    def options() -> dict[str, Any]:
        cuts = RANDOM_CUTS if frame.value_of(f"damage-{len(damage)}") == _RANDOM else None
        candidates = [known[key].replace(name=names[key]) for key in frame.value_of("bases")]
        return {"candidates": candidates, "disasters": Disasters(count=frame.value_of("disasters"), cuts=cuts)}

    return options


def _draw_depots(finding: StudyFinding[DepotTrials]) -> None:
    names = finding.data.names
    summaries = rank_depots(finding.data.disasters)
    fewest = summaries[0].mean.unreached
    costs = []
    wins = []
    for summary in summaries:
        name = names[summary.depot]
        mean = summary.mean
        colour = CUT_OFF if mean.unreached > fewest else REACHED if summary is summaries[0] else _ALSO_RAN
        left_out = f", and {wording.people(mean.unreached)} unreached" * (mean.unreached > 0)
        words = f"{wording.number(mean.cost)} (worst {wording.number(summary.worst_cost)}){left_out}"
        costs.append(charts.RankingBar(name, mean.cost, words, colour))
        wins.append(charts.RankingBar(name, 100 * summary.wins, percent(summary.wins), colour))
    left, right = st.columns(2, gap="medium")
    with left:
        frame.panel("Mean cost", charts.ranking(costs, cost_unit(finding.revision.scenario)), "depot-costs")
    with right:
        frame.panel("How often no other base does better", charts.ranking(wins, "disasters (%)", end=100), "depot-wins")


weak_roads_view = frame.StudyView(
    studies.WEAK_ROADS,
    "Before a disaster: which roads can you least afford to lose?",
    "Takes the undamaged roads, cuts one at a time, and counts the people left with no acceptable path.",
    "Find the weak roads",
    lambda finding: answers.weak_roads(finding.revision.scenario, finding.data, complete=finding.share == 1),
    _draw_weak_roads,
    lacks=_lacks_places,
)
depots_view = frame.StudyView(
    studies.DEPOTS,
    "Before a disaster: where should the depot be?",
    "Plans the same sampled disasters with each candidate as the only base of crews and relief. "
    "Any depot or community can be a candidate. The damage is drawn by lot, and is no forecast.",
    "Compare the depots",
    lambda finding: answers.depots(finding.revision.scenario, finding.data),
    _draw_depots,
    _depot_controls,
    _lacks_crews,
)
