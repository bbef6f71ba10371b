"""A plan as what each crew does, hour by hour. Charts, exports, Live and the studies read their times here."""

from collections.abc import Sequence

from solver.model.members import Crew
from solver.model.past import Activity
from solver.model.plan import Plan, Route
from solver.model.snapped import SnappedScenario
from solver.schedule.crew_clock import CrewClock
from solver.schedule.duty import duty_calendar
from solver.schedule.replay import Replay
from solver.schedule.road_lookup import RoadLookup


class Schedule:
    """The replay of a plan. Raises BrokenRuleError if the plan cannot be carried out.

    `plan` is the plan with its true times and cost. `routes` and `activities` have an entry for every crew, and
    `finish` has one for every site that is repaired or opens by itself.
    """

    def __init__(self, snapped: SnappedScenario, plan: Plan) -> None:
        self.snapped = snapped
        self.scenario = snapped.scenario
        self.lookup = RoadLookup(snapped)
        run = Replay(self.lookup, plan)
        self.plan = run.plan
        self.finish = run.finish
        self.routes = {crew.id: Route(id=crew.id, stops=()) for crew in self.scenario.crews}
        self.routes |= {route.id: route for route in self.plan.crews}
        self.activities = {crew.id: run.activities.get(crew.id, []) for crew in self.scenario.crews}

    def sites_on(self, path: Sequence[str]) -> list[str]:
        """The sites that close a path until they are finished, in the order met."""
        return [site for node in path for site in self.lookup.blockers.get(node, ())]

    def drive_home(self, crew: Crew, path: Sequence[str]) -> list[Activity]:
        """A further drive, begun when the crew is `available`, with its waits for this plan's repairs."""
        if not path:
            return []
        clock = CrewClock(crew, duty_calendar(self.scenario, crew), path[0])
        for node, road in zip(path[1:], self.lookup.along(path, f"Crew {crew.id!r}"), strict=True):
            for site in self.lookup.blockers.get(clock.node, ()):
                clock.wait_until(self.finish[site], at=site, cause=site)
            clock.drive(node, road.hours, None)
        clock.halt()
        return clock.activities
