"""Work orders: stops that follow each other along a road, told as one job."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.directions import Directions, directions, distance, is_same_road, landmark_words
from dashboard.views.duty_periods import duty_periods
from dashboard.views.landmarks import Gazetteer, Landmark
from dashboard.views.numbering import range_label, site_tags, stop_numbers
from dashboard.views.plan_view import MOMENT, PlanView
from solver import Crew, Site
from solver.model.graph import Graph
from solver.model.past import Activity
from solver.roads.geometry import km_along

# The furthest that the next stop of one order may be: along a road with a name, and along any other.
NAMED_GAP_KM = 1.0
UNNAMED_GAP_KM = 0.4

# The name that a hazard's import gives, such as "Flood, 38 m of road", tells one site from no other.
_IMPORTED_NAME = re.compile(r".+, (\d+(?:\.\d)?) (k?m) of .+", re.DOTALL)


class OrderStop(NamedTuple):
    """One repair within an order."""

    site: Site
    tag: str  # the site's number, such as #12
    number: int  # among the crew's stops
    node: int
    path: tuple[str, ...]  # from where the crew was
    arrive: float
    start: float
    finish: float
    activities: Sequence[Activity]  # from the end of the crew's last repair, rests included

    @property
    def words(self) -> str:
        """Its number, with its name if that tells it from the others."""
        is_telling = self.site.name and not _IMPORTED_NAME.fullmatch(self.site.name)
        return f"{self.site.name} ({self.tag})" if is_telling else self.tag


@dataclass(frozen=True, eq=False)
class WorkOrder:
    """One job for a crew. Its words are made when they are asked for, in the language then spoken."""

    crew: Crew
    label: str  # of its stops: B3, or B3-7
    stops: tuple[OrderStop, ...]
    road: str  # its name; empty if it has none
    period: int  # the `DutyPeriod` in which work on it starts: 0 is the crew's next shift or day
    graph: Graph = field(repr=False)
    gazetteer: Gazetteer = field(repr=False)

    @property
    def site_ids(self) -> list[str]:
        """Its sites, in the order of work."""
        return [stop.site.id for stop in self.stops]

    @property
    def activities(self) -> list[Activity]:
        """All from the end of the crew's last order to the end of this one."""
        return [activity for stop in self.stops for activity in stop.activities]

    @property
    def depart(self) -> float:
        """When the crew sets out for it."""
        return next((one.begin for one in self.stops[0].activities if one.kind != "Resting"), self.arrive)

    @property
    def arrive(self) -> float:
        """When the crew is at its first site."""
        return self.stops[0].arrive

    @property
    def start(self) -> float:
        """When work begins at its first site."""
        return self.stops[0].start

    @property
    def finish(self) -> float:
        """When its last site is finished."""
        return self.stops[-1].finish

    @property
    def hours(self) -> float:
        """The hours on duty from its start to its finish."""
        return sum(one.end - one.begin for one in self.activities if one.kind != "Resting" and one.end > self.start)

    @cached_property
    def path(self) -> tuple[str, ...]:
        """The nodes from its first site to its last."""
        return (self.stops[0].path[-1], *(node for stop in self.stops[1:] for node in stop.path[1:]))

    @cached_property
    def km(self) -> float:
        """The length of road from its first damage to its last, as far as that is known."""
        between = float(self.graph.km[self._roads].sum()) if len(self.stops) > 1 else 0
        return between + (_damaged_km(self.stops[0].site) + _damaged_km(self.stops[-1].site)) / 2

    @cached_property
    def directions(self) -> Directions:
        """The drive to its first site."""
        return directions(self.graph, self.stops[0].path)

    @cached_property
    def landmark(self) -> Landmark | None:
        """What its first site lies near, if its road has no name."""
        return None if self.road else self.gazetteer.nearest(self.stops[0].node)

    @property
    def task(self) -> str:
        """What to do: "Clear Avenida X from A (#4) to B (#9)", or "Repair Bridge (#1) on High Road"."""
        return self._run_task() if len(self.stops) > 1 else self._site_task()

    @property
    def nearby(self) -> str:
        """Where that is, if the task does not tell: "400 m north of Port". Else nothing."""
        return landmark_words(self.landmark) if self.landmark and not self._has_own_name else ""

    @property
    def title(self) -> str:
        """The task, with what is nearby."""
        return f"{self.task} ({self.nearby})" if self.nearby else self.task

    @property
    def size(self) -> str:
        """How much: "1.2 km, about 5 h"."""
        length = [distance(self.km)] if self.km else []
        return ", ".join([*length, wording.duration(self.hours)])

    @property
    def sentence(self) -> str:
        """The title and the size."""
        return f"{self.title}, {self.size}"

    @property
    def _has_own_name(self) -> bool:
        """Whether it is one site whose name says more than "Blockage 7" does."""
        name = self.stops[0].site.name or ""
        return len(self.stops) == 1 and len(name.split()) > 2 and not _IMPORTED_NAME.fullmatch(name)

    @cached_property
    def _roads(self) -> list[int]:
        return self.graph.roads_along(self.path)

    def _site_task(self) -> str:
        stop = self.stops[0]
        if stop.site.blocks and _IMPORTED_NAME.fullmatch(stop.site.label):
            if self.road:
                return _("Clear {road} at {site}", road=self.road, site=self._end(stop))
            return _("Clear the road at {site}", site=stop.tag)
        site = f"{stop.site.label} ({stop.tag})"
        if self.road and self.road.casefold() not in stop.site.label.casefold():
            return _("Repair {site} on {road}", site=site, road=self.road)
        return _("Repair {site}", site=site)

    def _run_task(self) -> str:
        first = self.stops[0]
        last = self.stops[-1]
        if not self.road:
            return _("Clear the road from {first} to {last}", first=first.tag, last=last.tag)
        is_one_street = self._crossing(first) == self._crossing(last)
        ends = [stop.tag if is_one_street else self._end(stop) for stop in (first, last)]
        return _("Clear {road} from {first} to {last}", road=self.road, first=ends[0], last=ends[1])

    def _crossing(self, stop: OrderStop) -> str:
        return self.gazetteer.crossing(stop.node, self.road, self._roads)

    def _end(self, stop: OrderStop) -> str:
        street = self._crossing(stop)
        return f"{street} ({stop.tag})" if street and not is_same_road(street, self.road) else stop.tag


_ORDERS: WeakKeyDictionary[PlanView, dict[str, list[WorkOrder]]] = WeakKeyDictionary()


def work_orders(plan_view: PlanView) -> dict[str, list[WorkOrder]]:
    """Each crew's orders, by its id. They are worked out once for a view, and shared: never change the lists."""
    if plan_view not in _ORDERS:
        gazetteer = Gazetteer(plan_view.snapped)
        tags = site_tags(plan_view.scenario)
        crews = plan_view.scenario.crews
        _ORDERS[plan_view] = {crew.id: _orders_of(plan_view, crew, tags, gazetteer) for crew in crews}
    return _ORDERS[plan_view]


def _orders_of(plan_view: PlanView, crew: Crew, tags: dict[str, str], gazetteer: Gazetteer) -> list[WorkOrder]:
    graph = plan_view.snapped.graph
    begins = [period.begin - MOMENT for period in duty_periods(plan_view, crew.id)]
    runs: list[_Run] = []
    for stop in _stops_of(plan_view, crew, tags):
        period = max(0, bisect_right(begins, stop.start) - 1)
        road = gazetteer.road_at(stop.node)
        stands_alone = not stop.site.blocks or len(plan_view.visits[stop.site.id]) > 1
        if runs and not stands_alone and runs[-1].period == period and runs[-1].leads_on_to(stop, road, graph):
            runs[-1].stops.append(stop)
            runs[-1].passed.update(stop.path)
        else:
            runs.append(_Run([stop], road, period, stands_alone, {stop.path[-1]}))
    letter = plan_view.styles[crew.id].letter
    return [
        WorkOrder(
            crew=crew,
            label=range_label(letter, [stop.number for stop in run.stops]),
            stops=tuple(run.stops),
            road=run.road,
            period=run.period,
            graph=graph,
            gazetteer=gazetteer,
        )
        for run in runs
    ]


class _Run(NamedTuple):
    """An order while its stops are gathered."""

    stops: list[OrderStop]
    road: str
    period: int
    stands_alone: bool
    passed: set[str]  # nodes

    def leads_on_to(self, stop: OrderStop, road: str, graph: Graph) -> bool:
        """Whether the stop is a little further along the same road, with no turning back and no wait."""
        if self.stands_alone or not is_same_road(road, self.road) or not self.passed.isdisjoint(stop.path[1:]):
            return False
        if any(activity.kind == "Waiting" for activity in stop.activities):
            return False
        roads = graph.roads_along(stop.path)
        names = {graph.tags[one].name for one in roads} - {""}
        is_near = graph.km[roads].sum() <= (NAMED_GAP_KM if road else UNNAMED_GAP_KM)
        return bool(is_near) and all(is_same_road(name, road) for name in names)


def _stops_of(plan_view: PlanView, crew: Crew, tags: dict[str, str]) -> Iterator[OrderStop]:
    route = plan_view.routes[crew.id]
    numbers = stop_numbers(plan_view.scenario, route)
    day = plan_view.activities[crew.id]
    ends = {activity.site: index + 1 for index, activity in enumerate(day) if activity.kind == "Repairing"}
    first = 0
    for stop in route.stops:
        yield OrderStop(
            site=plan_view.sites[stop.site],
            tag=tags[stop.site],
            number=numbers[stop.site],
            node=plan_view.snapped.site_nodes[stop.site],
            path=stop.path,
            arrive=stop.arrive or 0,
            start=stop.start or 0,
            finish=stop.finish or 0,
            activities=day[first : ends[stop.site]],
        )
        first = ends[stop.site]


def _damaged_km(site: Site) -> float:
    if site.stretch:
        return sum(float(km_along(np.array(line))[-1]) for line in site.stretch)
    match = _IMPORTED_NAME.fullmatch(site.label)
    return float(match[1]) / (1 if match[2] == "km" else 1000) if match else 0
