"""The communities that have to wait, grouped by the order that reaches them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.views.reasons import last_obstacles
from dashboard.views.services import service_named
from dashboard.views.work_orders import WorkOrder, work_orders
from solver import Demand
from solver.model.communities import community_by_demand, people_of


class NeedGroup(NamedTuple):
    """Some needs, told as communities and people, each counted once. The largest community comes first."""

    needs: Sequence[Demand]
    names: list[str]  # "Encamp", or "Encamp (Power)" if it has other needs that are not among these
    people: float

    def words(self, most: int) -> str:
        """The names in a sentence, at most so many."""
        return wording.listing(self.names, most)


class Arrival(NamedTuple):
    """The needs that one order meets, or else a site that has no order: it is under way, or opens by itself."""

    cause: WorkOrder | str
    group: NeedGroup
    opens: float  # for the last of them


class Arrivals:
    """When and by which order each need of a plan is met."""

    def __init__(self, plan_view: PlanView) -> None:
        self._view = plan_view
        self._communities = community_by_demand(plan_view.scenario)
        order_at = {site: order for own in work_orders(plan_view).values() for order in own for site in order.site_ids}
        needs: dict[WorkOrder | str, list[Demand]] = defaultdict(list)
        for demand, site in last_obstacles(plan_view).items():
            if self._opens(demand) > plan_view.scenario.now:
                needs[order_at.get(site, site)].append(plan_view.demands[demand])
        found = [
            Arrival(cause, self.group(own), max(self._opens(one.id) for one in own)) for cause, own in needs.items()
        ]
        self.in_time = sorted(found, key=lambda arrival: arrival.opens)
        self.by_cause = {arrival.cause: arrival for arrival in found}

    def group(self, needs: Sequence[Demand]) -> NeedGroup:
        """These needs as communities."""
        by_community: dict[str, list[Demand]] = defaultdict(list)
        for need in sorted(needs, key=lambda need: -people_of(need)):
            by_community[self._communities[need.id].id].append(need)
        people = sum(people_of(own[0]) for own in by_community.values())
        return NeedGroup(needs, list(map(self._name, by_community.values())), people)

    def served(self) -> NeedGroup:
        """The communities that have all that they need now."""
        now = self._view.scenario.now
        lacking = {one.id for demand, one in self._communities.items() if self._opens(demand) > now}
        return self.group(
            [need for need in self._view.demands.values() if self._communities[need.id].id not in lacking]
        )

    def never(self) -> dict[str, NeedGroup]:
        """The needs that the plan does not meet, by the reason."""
        needs = defaultdict(list)
        for relief in self._view.plan.demands:
            if relief.opens is None:
                needs[relief.reason or ""].append(self._view.demands[relief.id])
        return {reason: self.group(own) for reason, own in needs.items()}

    def late(self, group: NeedGroup) -> list[tuple[str, float]]:
        """Those of the needs that miss their golden time: each one's name, and by how many hours."""
        due = [(need, need.golden_hours) for need in group.needs if need.golden_hours is not None]
        return [(self._name([need]), late) for need, golden in due if (late := self._opens(need.id) - golden) > MOMENT]

    def _opens(self, demand_id: str) -> float:
        opens = self._view.opens[demand_id]
        return float("inf") if opens is None else opens

    def _name(self, needs: Sequence[Demand]) -> str:
        community = self._communities[needs[0].id]
        is_plain = len(community.needs) == 1 and needs[0].service is None
        if is_plain or len(needs) == len(community.needs) > 1:
            return community.label
        return f"{community.label} ({', '.join(service_named(need.service).name for need in needs)})"
