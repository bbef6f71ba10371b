"""A timed plan as what each crew does, hour by hour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from solver.model.flat import Flat
from solver.model.graph import Graph
from solver.model.members import Crew
from solver.model.past import MOMENT, Spell
from solver.model.plan import Plan, Route


class Days:
    def __init__(self, flat: Flat, plan: Plan) -> None:
        self.flat, self.scenario, self.plan = flat, flat.scenario, plan
        self.routes = {crew.id: Route(id=crew.id, stops=()) for crew in self.scenario.crews}
        self.routes |= {route.id: route for route in plan.crews}
        self.finish = {site.id: site.open_at for site in self.scenario.sites if site.open_at is not None}
        self.finish |= {stop.site: stop.finish or 0.0 for route in plan.crews for stop in route.stops}
        self.blockers: dict[str, list[str]] = defaultdict(list)  # by node
        for site in self.scenario.sites:
            if site.blocks:
                self.blockers[flat.graph.node_ids[flat.site_nodes[site.id]]].append(site.id)
        self.days = {crew.id: list(self._day(crew)) for crew in self.scenario.crews}

    def sites_on(self, path: Sequence[str]) -> list[str]:
        return [site for node in path for site in self.blockers.get(node, ())]

    def drive(self, crew: Crew, path: tuple[str, ...], now: float, goal: str | None) -> Iterator[Spell]:
        """A plan gives only the arrival, so the waits at closed sites on the way are worked out again."""
        first, left = 0, now
        for step, hours in enumerate(hours_along(self.flat.graph, path)):
            for site in self.blockers.get(path[step], ()):
                if self.finish[site] > now + MOMENT:
                    if step > first:
                        yield Spell(activity="Driving", begin=left, end=now, site=goal, path=path[first : step + 1])
                    yield Spell(activity="Waiting", begin=now, end=self.finish[site], site=site)
                    first, left, now = step, self.finish[site], self.finish[site]
            now += hours * crew.travel_factor
        if len(path) - 1 > first:
            yield Spell(activity="Driving", begin=left, end=now, site=goal, path=path[first:])

    def _day(self, crew: Crew) -> Iterator[Spell]:
        now, route = crew.available, self.routes[crew.id]
        for stop in route.stops:
            arrive, start, finish = stop.arrive or 0.0, stop.start or 0.0, stop.finish or 0.0
            yield from self.drive(crew, stop.path, now, stop.site)
            if start > arrive + MOMENT:
                yield Spell(activity="Waiting", begin=arrive, end=start, site=stop.site)
            yield Spell(activity="Repairing", begin=start, end=finish, site=stop.site)
            now = finish
        if route.stops and route.return_path:
            yield from self.drive(crew, route.return_path, now, None)


def hours_along(graph: Graph, path: Sequence[str]) -> list[float]:
    """Of each road on a path, for a crew of factor 1."""
    return [float(graph.hours[road]) for road in graph.roads_along(path)]
