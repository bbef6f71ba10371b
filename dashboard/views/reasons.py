"""Why each repair is in the plan."""

from collections import defaultdict
from collections.abc import Collection
from weakref import WeakKeyDictionary

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.plan_view import MOMENT, PlanView
from dashboard.views.services import service_named
from solver.model.communities import ServiceId, people_among, people_of

_NAMED = 3


def reasons(plan_view: PlanView) -> dict[str, str]:
    """For each site with a crew: whom it reconnects, or which repair it leads to."""
    return {site: reason_for(plan_view, [site]) for site in plan_view.visits}


def reason_for(plan_view: PlanView, site_ids: Collection[str]) -> str:
    """Why these repairs, taken as one job, are in the plan."""
    links = _links_of(plan_view)
    restored = [demand for site in site_ids for demand in links.restores.get(site, ())]
    parts = [_restores(plan_view, service, demands) for service, demands in _by_service(plan_view, restored).items()]
    if not restored:
        if helped := list(dict.fromkeys(demand for site in site_ids for demand in links.helps.get(site, ()))):
            parts.append(_helps(plan_view, helped))
        later = dict.fromkeys(other for site in site_ids for other in links.leads_to.get(site, ()))
        if names := [plan_view.sites[other].label for other in later if other not in site_ids]:
            parts.append(_("Leads to {sites}.", sites=wording.listing(names)))
    sites = [plan_view.sites[site] for site in site_ids]
    if deadlines := [site.start_by for site in sites if site.start_by is not None]:
        parts.append(_("Due to start by {time}.", time=plan_view.clock.time(min(deadlines))))
    if parts:
        return " ".join(parts)
    return _("Reopens the road; nobody waits for it.") if any(site.blocks for site in sites) else _("Mends the fault.")


def last_obstacles(plan_view: PlanView) -> dict[str, str]:
    """For each demand that has to wait, the site that it waits longest for."""
    return _links_of(plan_view).last


def _restores(plan_view: PlanView, service: ServiceId, demand_ids: list[str]) -> str:
    who = _who(plan_view, demand_ids)
    if service is None:
        return _("Reconnects {who}.", who=who)
    return _("{service} again for {who}.", service=service_named(service).name, who=who)


def _helps(plan_view: PlanView, demand_ids: list[str]) -> str:
    who = _who(plan_view, demand_ids)
    if any(plan_view.demands[demand].service for demand in demand_ids):
        return _("One of the repairs needed by {who}.", who=who)
    return _("One of the repairs needed to reach {who}.", who=who)


def _by_service(plan_view: PlanView, demand_ids: list[str]) -> dict[ServiceId, list[str]]:
    groups = defaultdict(list)
    for demand in demand_ids:
        groups[plan_view.demands[demand].service].append(demand)
    return groups


def _who(plan_view: PlanView, demand_ids: list[str]) -> str:
    links = _links_of(plan_view)
    largest_first = sorted(demand_ids, key=links.people.__getitem__, reverse=True)
    rows = list(dict.fromkeys(map(links.community.__getitem__, largest_first)))
    if len(rows) == len(demand_ids):
        people = sum(map(links.people.__getitem__, demand_ids))
    else:
        people = people_among(map(plan_view.communities.__getitem__, rows), demand_ids)
    # A list of bare ids tells the reader nothing.
    if len(rows) > _NAMED and not any(need.name for need in plan_view.communities[rows[0]].needs):
        places = wording.communities(len(rows))
    else:
        places = wording.listing(list(map(links.labels.__getitem__, rows)), _NAMED)
    return _("{people} in {places}", people=wording.people(people), places=places)


class _RepairLinks:
    """What hangs on each site of a plan."""

    def __init__(self, plan_view: PlanView) -> None:
        self.people = {demand.id: people_of(demand) for demand in plan_view.scenario.demands}
        self.labels = [community.label for community in plan_view.communities]
        self.community = {need.id: row for row, one in enumerate(plan_view.communities) for need in one.needs}
        self.last: dict[str, str] = {}  # by demand
        self.restores: dict[str, list[str]] = defaultdict(list)  # the demands that open when the site does
        self.helps: dict[str, list[str]] = defaultdict(list)  # those that need it and a later one
        for relief in plan_view.plan.demands:
            if relief.opens and (sites := plan_view.awaited_by(relief)):
                last = self.last[relief.id] = max(sites, key=plan_view.finish.__getitem__)
                for site in set(sites):
                    (self.restores if site == last else self.helps)[site].append(relief.id)
        self.leads_to = _successors(plan_view)


_LINKS: WeakKeyDictionary[PlanView, _RepairLinks] = WeakKeyDictionary()


def _links_of(plan_view: PlanView) -> _RepairLinks:
    if plan_view not in _LINKS:
        _LINKS[plan_view] = _RepairLinks(plan_view)
    return _LINKS[plan_view]


def _successors(plan_view: PlanView) -> dict[str, list[str]]:
    """By site: the repairs whose crew drives through it, or that must come after it."""
    leads_to: dict[str, dict[str, None]] = defaultdict(dict)
    for route in plan_view.plan.crews:
        for stop in route.stops:
            # The first node is only where the crew happened to be.
            for site in [*plan_view.sites_on(stop.path[1:-1]), *plan_view.sites[stop.site].after]:
                if plan_view.finish[site] <= (stop.start or 0) + MOMENT:
                    leads_to[site][stop.site] = None
    return {site: sorted(later, key=plan_view.finish.__getitem__) for site, later in leads_to.items()}
