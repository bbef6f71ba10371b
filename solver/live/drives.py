"""Where a crew is during a recorded drive, on roads that may have gained or lost nodes since."""

from itertools import accumulate, pairwise

from solver.model.past import MOMENT, Activity
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import locate_node_id
from solver.roads.load import load_network
from solver.schedule.duty import DutyCalendar


class DriveLocator:
    """Lays recorded drives on a scenario's present roads, to tell when a crew is at each node."""

    def __init__(self, snapped: SnappedScenario) -> None:
        self._graph = snapped.graph
        self._base = load_network(snapped.scenario.network)
        names = snapped.graph.node_ids
        sites = set(snapped.site_nodes.values())
        self._bans_ahead = {(names[a], names[b]) for a, b, _ in snapped.graph.banned_turns.tolist() if b not in sites}

    def passage(self, activity: Activity, duty: DutyCalendar) -> list[tuple[str, float]]:
        """Each node, and when the crew is there. Empty if these roads do not hold the drive.

        The recorded time on duty is shared among the roads by their hours, which may have changed since.
        """
        path = self._retraced(activity.path)
        marks = list(accumulate(self._graph.hours[self._graph.roads_along(path)].tolist(), initial=0.0))
        pace = duty.hours_between(activity.begin, activity.end) / marks[-1] if marks[-1] else 0
        return [(node, duty.after(activity.begin, mark * pace)) for node, mark in zip(path, marks, strict=False)]

    def cut_short(self, activity: Activity, duty: DutyCalendar, hours: float) -> Activity:
        """The drive as far as the first node, from this time on, at which the crew can take any new order."""
        passage = self.passage(activity, duty)
        for step, ((before, _), (node, time)) in enumerate(pairwise(passage[:-1]), 2):
            if time >= hours - MOMENT and self.can_restart(before, node):
                return activity.replace(end=time, path=tuple(node for node, _ in passage[:step]))
        return activity

    def can_restart(self, before: str, node: str) -> bool:
        """Whether a plan may start a crew at a node. It would miss a turn banned to one that came from `before`."""
        return (before, node) not in self._bans_ahead and self.is_lasting(node)

    def is_lasting(self, node: str) -> bool:
        """Whether the id keeps its meaning whatever points come and go."""
        return node in self._base.node_index or locate_node_id(self._base, node) is not None

    def road_of(self, here: str, there: str) -> frozenset[str]:
        """The two junctions of the road that holds a step."""
        base = self._base
        for road, _ in filter(
            None, (locate_node_id(base, node) for node in (here, there) if node not in base.node_index)
        ):
            return frozenset((base.node_ids[base.tail[road]], base.node_ids[base.head[road]]))
        return frozenset((here, there))

    def _retraced(self, path: tuple[str, ...]) -> list[str]:
        known = [node for node in path if node in self._graph.node_index]
        nodes = known[:1]
        for here, there in pairwise(known):
            if (between := self._between(here, there, {here})) is None:
                return []
            nodes += between
        return nodes

    def _between(self, here: str, there: str, seen: set[str]) -> list[str] | None:
        """The way on to a node that was next to this one before new points split their road."""
        index = self._graph.node_index
        if self._graph.arcs_between(index[here], index[there]):
            return [there]
        for added in self._graph.node_ids[len(self._base.node_ids) :]:
            if added not in seen and self._graph.arcs_between(index[here], index[added]):
                seen.add(added)
                if (rest := self._between(added, there, seen)) is not None:
                    return [added, *rest]
        return None
