"""The What if page's maps."""

import math
from collections.abc import Sequence

from dashboard.maps.scene import Badge, Marker, Scene, box_round, situation_scene
from dashboard.views import wording
from dashboard.views.colours import CUT_OFF
from dashboard.what_if.answers import length, road_name
from dashboard.what_if.studies import WeakRoad
from solver import Demand
from solver.analysis.comparison import NOTICEABLE_HOURS, Opens
from solver.model.communities import Community, community_by_demand
from solver.model.snapped import SnappedScenario

_CHANGES = {"sooner": "Reached sooner", "later": "Reached later", "cut": "Never reached", "connected": "No change"}


def winners_scene(snapped: SnappedScenario, before: Opens, after: Opens) -> Scene:
    """The communities of `snapped`, which `before` belongs to, by what `after` does to their wait."""
    communities = community_by_demand(snapped.scenario)
    changes = {demand: _community_change(community, before, after) for demand, community in communities.items()}
    scene = situation_scene(snapped, {demand for demand, (symbol, _) in changes.items() if symbol != "connected"})
    scene.markers = [marker for marker in scene.markers if marker.kind in ("demands", "depots")]
    for marker in (marker for marker in scene.markers if marker.kind == "demands"):
        marker.symbol, words = changes[marker.id]
        marker.lines = [f"{wording.people(communities[marker.id].people)}, {words}"]
    shown = {marker.symbol for marker in scene.markers}
    scene.legend = [(symbol, name) for symbol, name in (_CHANGES | {"depot": "Depot"}).items() if symbol in shown]
    _frame(scene, [marker.at for marker in scene.markers if marker.symbol != "connected"])
    return scene


def weak_roads_scene(snapped: SnappedScenario, roads: Sequence[WeakRoad]) -> Scene:
    """The weak stretches, numbered by rank, and the communities that hang on them."""
    at_risk = {demand for road in roads for demand in road.stretch.demands}
    communities = community_by_demand(snapped.scenario)
    scene = situation_scene(snapped, at_risk)
    scene.markers = [marker for marker in scene.markers if marker.kind in ("demands", "depots")]
    for marker in (marker for marker in scene.markers if marker.kind == "demands"):
        marker.lines = [wording.people(communities[marker.id].people)]  # nobody is cut off yet
    for rank, road in enumerate(roads, start=1):
        lines = [[(lat, lon) for lon, lat in line] for line in road.lines]
        scene.stretches += lines
        if lines:
            longest = max(lines, key=len)
            words = [f"{length(road.stretch.km)}; a cut here isolates {wording.people(road.stretch.people)}"]
            place = longest[len(longest) // 2]
            name = road_name(snapped.scenario, road)
            badges = [Badge(str(rank), CUT_OFF, "#ffffff")]
            scene.markers.append(Marker("sites", str(rank), place, "stop", 18, name, words, badges=badges))
    scene.legend = [("cut", "Hangs on one road"), ("connected", "Other community"), ("depot", "Depot")]
    _frame(scene, [marker.at for marker in scene.markers if marker.symbol != "connected"])
    return scene


def _frame(scene: Scene, places: Sequence[tuple[float, float]]) -> None:
    if len(set(places)) > 2:
        scene.bounds = box_round(places)


def _community_change(community: Community, before: Opens, after: Opens) -> tuple[str, str]:
    """The symbol is that of the need whose wait changes most. The words tell of each need that changes."""
    changed = [(need, *_change(before[need.id], after, need.id)) for need in community.needs]
    changed = [change for change in changed if change[1] != "connected"]
    if not changed:
        return "connected", "no change"

    def hours(need: Demand) -> float:
        old = before[need.id]
        new = after.get(need.id)
        return (0 if old == new else math.inf) if old is None or new is None else abs(new - old)

    _, symbol, _ = max(changed, key=lambda change: hours(change[0]))
    return symbol, "; ".join(f"{need.service}: {words}" if need.service else words for need, _, words in changed)


def _change(old: float | None, after: Opens, demand: str) -> tuple[str, str]:
    new = after.get(demand, 0 if old == 0 else None)
    if new is None:
        return "cut", "never reached"
    if old is None:
        return "sooner", f"now reached, after {wording.duration(new)}"
    if abs(new - old) < NOTICEABLE_HOURS:
        return "connected", "no change"
    symbol = "sooner" if new < old else "later"
    return symbol, f"reached {wording.duration(abs(new - old))} {symbol}"
