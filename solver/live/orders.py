"""A plan as orders: who repairs what, in which sequence, without the times and paths that news puts out of date."""

from collections.abc import Sequence
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from typing import NamedTuple

from solver.model.past import RepairOrder
from solver.model.scenario import Scenario
from solver.schedule.schedule import Schedule

Orders = Sequence[RepairOrder]


class OrderChange(NamedTuple):
    """One crew's sites, before and after."""

    crew: str
    before: tuple[str, ...]
    after: tuple[str, ...]

    @property
    def turns_round(self) -> bool:
        """Whether it is taken off the site that it was to go to next."""
        return bool(self.before) and self.before[:1] != self.after[:1]


def standing_orders(scenario: Scenario) -> Orders:
    """The orders that an advanced scenario carries; none before the first advance."""
    return scenario.past.orders if scenario.past else ()


def prerequisites(days: Schedule) -> dict[str, set[str]]:
    """For each planned site, the planned sites that must be finished for it to go as planned."""
    sites = {site.id: site for site in days.scenario.sites}
    needs: dict[str, set[str]] = {stop.site: set() for route in days.routes.values() for stop in route.stops}
    for crew in days.scenario.crews:
        own_area = [site for site in needs if crew.area is not None and sites[site].area == crew.area]
        previous: list[str] = []
        for stop in days.routes[crew.id].stops:
            first = [*previous, *days.sites_on(stop.path[:-1]), *sites[stop.site].after]
            first += own_area if sites[stop.site].area != crew.area else ()
            needs[stop.site].update(site for site in first if site in needs)
            previous = [stop.site]
    return needs


def orders_of(days: Schedule) -> list[RepairOrder]:
    """A schedule's repairs by finish. Those that take no time tie, and then each follows those that it needs."""
    teams: dict[str, list[str]] = {}
    for route in days.routes.values():
        for stop in route.stops:
            teams.setdefault(stop.site, []).append(route.id)
    sorter = TopologicalSorter(prerequisites(days))
    sorter.prepare()
    ready: list[tuple[float, str]] = []
    orders = []
    while sorter.is_active():
        for site in sorter.get_ready():
            heappush(ready, (days.finish[site], site))
        finish, site = heappop(ready)
        orders.append(RepairOrder(site=site, crews=tuple(teams[site]), finish=finish))
        sorter.done(site)
    return orders


def still_due(scenario: Scenario, orders: Orders) -> list[RepairOrder]:
    """The orders without the sites that need no crew any more, and without the crews that have gone."""
    due = {site.id for site in scenario.sites if site.open_at is None}
    crews = {crew.id for crew in scenario.crews}
    teams = [(order, tuple(crew for crew in order.crews if crew in crews)) for order in orders if order.site in due]
    return [order if team == order.crews else order.replace(crews=team) for order, team in teams if team]


def stops_of(orders: Orders, crew: str) -> tuple[str, ...]:
    """One crew's sites, in the order in which it is to repair them."""
    return tuple(order.site for order in orders if crew in order.crews)


def changes(scenario: Scenario, before: Orders, after: Orders) -> list[OrderChange]:
    """The crews whose orders differ."""
    before = still_due(scenario, before)
    every = (OrderChange(crew.id, stops_of(before, crew.id), stops_of(after, crew.id)) for crew in scenario.crews)
    return [change for change in every if change.before != change.after]
