"""A scenario while its clock is moved and news is entered.

It keeps one thing true: nothing on record rests on something that no longer holds. When a repair ends later
than was thought, whatever counted on it is taken back, and so on down the line.
"""

import math
from collections.abc import Iterator
from typing import Any

from solver.errors import InputError
from solver.live.drives import DriveLocator
from solver.live.orders import Orders, still_due
from solver.model.events import Event
from solver.model.members import Site
from solver.model.past import MOMENT, Activity, Past, RepairOrder
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten


class Ledger:
    """An editable copy of a scenario and its past, for one moment of an advance."""

    def __init__(self, snapped: SnappedScenario, orders: Orders) -> None:
        scenario = snapped.scenario
        self.snapped = snapped
        self.drives = DriveLocator(snapped)
        self._past = scenario.past or Past(now=0)
        self.now = self._past.now
        self.orders = list(orders)
        self.sites = {site.id: site for site in scenario.sites}
        self.crews = {crew.id: crew for crew in scenario.crews}
        self.demands = {demand.id: demand for demand in scenario.demands}
        self.road_factors = list(scenario.road_factors)
        self.days = {crew: list(self._past.days.get(crew, ())) for crew in (*self._past.days, *self.crews)}
        self.absent, self.isolation = dict(self._past.absent), dict(self._past.isolation)
        self.lateness, self.relieved = self._past.lateness, list(self._past.relieved)
        self.news: list[Event] = [event for entry in self._past.record for event in entry.events]
        self.delayed: set[str] = set()  # the sites that the news in hand keeps closed for longer

    def scenario(self) -> Scenario:
        """The validated scenario, with all the changes made so far."""
        members: dict[str, dict[str, Any]] = {"sites": self.sites, "crews": self.crews, "demands": self.demands}
        scenario = self.snapped.scenario.replace(
            road_factors=self.road_factors, **{kind: list(by_id.values()) for kind, by_id in members.items()}
        )
        past = self._past.replace(
            now=self.now,
            days=self.days,
            orders=still_due(scenario, self.orders),
            absent=self.absent,
            isolation=self.isolation,
            lateness=self.lateness,
            relieved=self.relieved,
        )
        return scenario.replace(past=past)

    def reflatten(self) -> SnappedScenario:
        """Snaps the scenario again, after a change to the roads or to the points on them."""
        self.snapped = flatten(self.scenario())
        self.drives = DriveLocator(self.snapped)
        return self.snapped

    def change_site(self, site: str, **fields: Any) -> None:
        """Sets fields of a site, with no effect on anything else."""
        self.sites[site] = self.sites[site].replace(**fields)

    def change_crew(self, crew: str, **fields: Any) -> None:
        """Sets fields of a crew, with no effect on anything else."""
        self.crews[crew] = self.crews[crew].replace(**fields)

    def put(self, crew: str, node: str) -> None:
        """Makes a node the place from which a crew is next planned."""
        self.change_crew(crew, node=node, lon=None, lat=None)

    def node_of(self, site: str) -> str:
        """The id of the node on which a site lies."""
        return self.snapped.graph.node_ids[self.snapped.site_nodes[site]]

    def work_at(self, site: str) -> Iterator[tuple[str, Activity]]:
        """The crews that finish a site, each with its activity there."""
        finish = self.sites[site].open_at
        for crew, day in self.days.items():
            for activity in day:
                if activity.kind == "Repairing" and activity.site == site and activity.end == finish:
                    yield crew, activity

    def recall(self, crew: str, hours: float, *, keep: int = 0, interrupt: bool = False) -> None:
        """Strikes out what a crew was to do from this time on, apart from its first `keep` spells.

        It finishes the repair that it is at, unless `interrupt`. On the road it drives on to the next node.
        """
        for site, activity in self.cut(crew, hours, keep=keep, interrupt=interrupt):
            self._lose(crew, site, activity)

    def cut(self, crew: str, hours: float, *, keep: int = 0, interrupt: bool = False) -> list[tuple[Site, Activity]]:
        """As `recall`, but only returns the work that is struck out, and leaves its sites as they are."""
        day = self.days[crew]
        count = next((step for step in range(keep, len(day)) if day[step].begin >= hours - MOMENT), len(day))
        kept = day[:count]
        struck = day[count:]
        node = next(filter(None, map(self._origin, struck)), None)
        if count > keep and (last := kept[-1]).end > hours + MOMENT:
            if last.kind == "Driving":
                kept[-1] = self.drives.cut_short(last, hours)
                node = node if kept[-1] is last else kept[-1].path[-1]
            elif last.kind == "Waiting" or interrupt:
                kept[-1] = last.replace(end=hours)
                struck = [last.replace(begin=hours), *struck]
        self.days[crew] = kept
        if crew in self.crews and kept != day:
            self.change_crew(crew, available=max(self.now, kept[-1].end if kept else 0))
            if node is not None:
                self.put(crew, node)
        if hours < self.now - MOMENT and kept != day:
            self._require_unreported(crew, hours, ("moved", "breakdown", "new_crew"), "whereabouts")
        return [(self.sites[one.site], one) for one in struck if one.kind == "Repairing" and one.site in self.sites]

    def set_finish(self, site: str, finish: float) -> None:
        """Moves the `open_at` of a site, and takes back whatever counted on the earlier time."""
        before = self.sites[site].open_at or 0.0
        team = list(self.work_at(site))
        self.change_site(site, open_at=finish)
        for crew, activity in team:
            day = self.days[crew]
            step = self.days[crew].index(activity)
            if activity.begin >= finish - MOMENT and finish < before:  # it is no longer needed there
                del day[step]
            else:
                day[step] = activity.replace(end=finish)
            if crew in self.crews and step >= len(day) - 1:
                self.change_crew(crew, available=max(self.now, day[-1].end if day else 0))
        for crew, activity in team:
            if (own := activity.replace(end=finish)) not in self.days[crew]:
                self.recall(crew, self.now)
            elif finish > before:
                self.recall(crew, before, keep=self.days[crew].index(own) + 1)
        if finish > before:
            self.close(site, before, finish)

    def reopen(self, site: str, share: float = 1) -> None:
        """Gives a site back to the planner, with this share of its work left."""
        old = self.sites[site]
        begins = [one.begin for day in self.days.values() for one in day if _is_work(one, site)]
        if begins and old.start_by is not None:  # work has begun, so the deadline is settled
            self.lateness += old.late_weight * max(0.0, min(begins) - old.start_by)
            self.change_site(site, late_weight=0)
        self.change_site(
            site,
            open_at=None,
            turn=None,
            repair_hours=old.repair_hours * share,
            overrun_hours=old.overrun_hours * share,
            crew_hours={crew: hours * share for crew, hours in old.crew_hours.items()},
        )

    def close(self, site: str, since: float, until: float = math.inf) -> None:
        """Recalls the crews that were to pass a site in this time, or to start work that must come after it."""
        self.delayed.add(site)
        for crew in list(self.days):
            times = (time for activity in self.days[crew] for time in self._relying(activity, site, since))
            first = next((time for time in times if since - MOMENT <= time < until - MOMENT), None)
            if first is not None:
                self.recall(crew, min(first, self.now))

    def _relying(self, activity: Activity, site: str, since: float) -> Iterator[float]:
        if activity.kind == "Repairing" and activity.site in self.sites and site in self.sites[activity.site].after:
            yield activity.begin
        elif activity.kind == "Driving" and self.sites[site].blocks and activity.end >= since - MOMENT:
            gate = self.node_of(site)
            yield from (time for node, time in self.drives.passage(activity)[:-1] if node == gate)

    def _lose(self, crew: str, site: Site, activity: Activity) -> None:
        """The crew does not do this work. Its mates take longer, or else the site must be planned again."""
        finish = self.sites[site.id].open_at
        if finish is None or activity.end != site.open_at:  # that repair has been given up already
            self._require_unreported(site.id, activity.begin, ("failed",), "failure")
            return
        self._require_unreported(site.id, activity.begin, ("finished",), "finish")
        hours = self._hours(crew, site)
        share = (activity.end - activity.begin) / hours if hours else 1
        mates = [mate for mate, _ in self.work_at(site.id) if mate != crew]
        if rate := sum(1 / own for mate in mates if (own := self._hours(mate, site))):
            self.set_finish(site.id, finish + share / rate)
            return
        begun = any(_is_work(one, site.id) for day in self.days.values() for one in day)
        self.reopen(site.id, share if begun else 1)
        if begun and not hours:  # it was to take no time, and has run late
            self.change_site(site.id, repair_hours=activity.end - activity.begin, crew_hours={})
        others = [order for order in self.orders if order.site != site.id]
        self.orders = sorted(
            [RepairOrder(site=site.id, crews=(crew,), finish=finish), *others], key=lambda one: one.finish
        )
        self.close(site.id, finish)

    def _hours(self, crew: str, site: Site) -> float:
        if crew not in self.crews:
            return site.repair_hours
        return (self.crews[crew].long_hours if self.snapped.scenario.rules.gamma else self.crews[crew].usual_hours)(
            site
        )

    def _origin(self, activity: Activity) -> str | None:
        if activity.kind == "Driving":
            return activity.path[0] if activity.path and self.drives.is_lasting(activity.path[0]) else None
        return self.node_of(activity.site) if activity.site in self.snapped.site_nodes else None

    def _require_unreported(self, member: str, since: float, kinds: tuple[str, ...], what: str) -> None:
        """What a plan only led us to assume can be taken back. What somebody reported cannot."""
        for event in self.news:
            if event.id == member and event.kind in kinds and (event.at or 0) > since + MOMENT:
                raise InputError(
                    f"it cannot be squared with the {what} of {member!r} that was reported for {event.at:g} h. "
                    "Correct that entry first."
                )


def _is_work(activity: Activity, site: str) -> bool:
    return activity.kind == "Repairing" and activity.site == site
