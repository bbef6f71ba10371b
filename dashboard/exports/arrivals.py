"""The communities that have to wait, grouped by the order that reaches them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.exports.report import labelled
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
    names: dict[str, list[str]]  # by which of their needs these are, such as "Relief, Power"; or "" for all of them
    people: float

    @property
    def community_count(self) -> int:
        """How many communities have these needs."""
        return sum(map(len, self.names.values()))

    def lines(self, most: int) -> list[str]:
        """Such as "Power: Encamp and Canillo", with about so many names in all."""
        each = max(2, most // max(1, len(self.names))) if most < self.community_count else most
        listed = {services: wording.listing(names, each) for services, names in self.names.items()}
        return [labelled(services, names) if services else names for services, names in listed.items()]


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

    def group(self, needs: Sequence[Demand]) -> NeedGroup:
        """These needs as communities."""
        by_community: dict[str, list[Demand]] = defaultdict(list)
        for need in sorted(needs, key=lambda need: -people_of(need)):
            by_community[self._communities[need.id].id].append(need)
        people = sum(people_of(own[0]) for own in by_community.values())
        names = defaultdict(list)
        for own in by_community.values():
            names[self._services(own)].append(self._communities[own[0].id].label)
        return NeedGroup(needs, dict(names), people)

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
        return [(self._name(need), late) for need, golden in due if (late := self._opens(need.id) - golden) > MOMENT]

    def _opens(self, demand_id: str) -> float:
        opens = self._view.opens[demand_id]
        return float("inf") if opens is None else opens

    def _name(self, need: Demand) -> str:
        label = self._communities[need.id].label
        return f"{label} ({services})" if (services := self._services([need])) else label

    def _services(self, needs: Sequence[Demand]) -> str:
        """Names these needs of one community, unless they are all that it has, or it has relief alone."""
        all_needs = self._communities[needs[0].id].needs
        if len(needs) == len(all_needs) and (len(needs) > 1 or needs[0].service is None):
            return ""
        return ", ".join(service_named(need.service).name for need in all_needs if need in needs)
