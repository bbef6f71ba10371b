"""Why each repair is in the plan."""

from collections import defaultdict

from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView


def reasons(plan_view: PlanView) -> dict[str, str]:
    """For each site with a crew: whom it reconnects, or which repair it leads to."""
    reconnects, helps = _beneficiaries(plan_view)
    leads_to = _successors(plan_view)

    def who(demand_ids: list[str]) -> str:
        demands = sorted(map(plan_view.demands.__getitem__, demand_ids), key=lambda demand: -demand.weight)
        count = wording.people(sum(demand.weight for demand in demands))
        return f"{count} in {wording.listing([demand.label for demand in demands])}"

    def why(site_id: str) -> str:
        site = plan_view.sites[site_id]
        parts = []
        if reconnects[site_id]:
            parts.append(f"Reconnects {who(reconnects[site_id])}.")
        elif helps[site_id]:
            parts.append(f"One of the repairs needed to reach {who(helps[site_id])}.")
        if leads_to[site_id] and not reconnects[site_id]:
            parts.append(f"Leads to {wording.listing([plan_view.sites[later].label for later in leads_to[site_id]])}.")
        if site.start_by is not None:
            parts.append(f"Due to start by {plan_view.clock.time(site.start_by)}.")
        return " ".join(parts) or ("Reopens the road; nobody waits for it." if site.blocks else "Mends the fault.")

    return {stop.site: why(stop.site) for route in plan_view.plan.crews for stop in route.stops}


def last_obstacles(plan_view: PlanView) -> dict[str, str]:
    """For each demand that has to wait, the site that it waits longest for."""
    return {
        relief.id: max(plan_view.sites_on(relief.path), key=plan_view.finish.__getitem__)
        for relief in plan_view.plan.demands
        if relief.opens and relief.path
    }


def _beneficiaries(plan_view: PlanView) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """By site: the demands that open when it does, and those that need it and a later one."""
    reconnects: dict[str, list[str]] = defaultdict(list)
    helps: dict[str, list[str]] = defaultdict(list)
    last = last_obstacles(plan_view)
    for relief in plan_view.plan.demands:
        if relief.id in last:
            for site in set(plan_view.sites_on(relief.path or ())):
                (reconnects if site == last[relief.id] else helps)[site].append(relief.id)
    return reconnects, helps


def _successors(plan_view: PlanView) -> dict[str, list[str]]:
    """By site: the repairs whose crew drives through it, or that must come after it."""
    leads_to: dict[str, list[str]] = defaultdict(list)
    for route in plan_view.plan.crews:
        for stop in route.stops:
            # The first node is only where the crew happened to be.
            for site in [*plan_view.sites_on(stop.path[1:-1]), *plan_view.sites[stop.site].after]:
                if stop.site not in leads_to[site] and plan_view.finish[site] <= (stop.start or 0) + MOMENT:
                    leads_to[site].append(stop.site)
    for later in leads_to.values():
        later.sort(key=plan_view.finish.__getitem__)
    return leads_to
