"""A scenario while its clock is moved and news is entered.

It keeps one thing true: nothing on record rests on something that no longer holds. When a repair ends later
than was thought, whatever counted on it is taken back, and so on down the line.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from solver.errors import InputError
from solver.live.drives import DriveLocator
from solver.live.orders import Orders, still_due
from solver.live.rests import Parts, grouped, joined, recorded_duty, rests_between, spliced, split_drive, split_repair
from solver.model.events import Event
from solver.model.members import Crew, Site
from solver.model.past import MOMENT, Activity, Past, RepairOrder
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten
from solver.schedule.duty import ROUND_THE_CLOCK, DutyCalendar, duty_calendar
from solver.schedule.timing import Contribution, share_done, shared_work_end

_WHEREABOUTS = ("moved", "breakdown", "new_crew", "started")  # the kinds of news that say where a crew is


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
        self.absent = dict(self._past.absent)
        self.isolation = dict(self._past.isolation)
        self.lateness = self._past.lateness
        self.relieved = list(self._past.relieved)
        self._duty: dict[str, DutyCalendar] = {}
        self._parts: dict[tuple[str, Activity], Parts] = {}  # of each activity, as it was given
        # Each drive, wait and repair is whole here, and no rest is listed.
        self.days = {crew: self.join(crew, self._past.days.get(crew, ())) for crew in (*self._past.days, *self.crews)}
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
            days={crew: self._record_of(crew) for crew in self.days},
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

    def join(self, crew: str, parts: Iterable[Activity]) -> list[Activity]:
        """A crew's activities, each whole. One that news leaves alone goes back on record in the very same parts."""
        groups = grouped(parts, self.drives.can_restart)
        wholes = [joined(group) for group in groups]
        self._parts |= {(crew, whole): group for whole, group in zip(wholes, groups, strict=True)}
        return wholes

    def duty(self, crew: str) -> DutyCalendar:
        """When a crew is on duty: in the past as the record shows, and from then on as its fields say."""
        if crew not in self._duty:
            self._duty[crew] = spliced(recorded_duty(self._past.days.get(crew, ())), self._past.now, self._ahead(crew))
        return self._duty[crew]

    def change_duty(self, crew: str, **fields: Any) -> None:
        """Sets fields of a crew that change its calendar from now on. It retimes nothing."""
        before = self.duty(crew)
        self.change_crew(crew, **fields)
        self._duty[crew] = spliced(before, self.now, self._ahead(crew))
        self._parts = {key: parts for key, parts in self._parts.items() if key[0] != crew or key[1].end <= self.now}

    def is_awaited(self, crew: str) -> bool:
        """Whether a crew has yet to start, or to come back."""
        day = self.days[crew]
        return self.crews[crew].available > max(self.now, day[-1].end if day else 0) + MOMENT

    def passage(self, crew: str, drive: Activity) -> list[tuple[str, float]]:
        """Each node of a drive, and when the crew is there."""
        return self.drives.passage(drive, self.duty(crew))

    def finish_drive_after(self, crew: str, hours: float) -> None:
        """Ends the drive that a crew is on once it has had so many more hours on duty."""
        day = self.days[crew]
        day[-1] = day[-1].replace(end=self.duty(crew).after(max(self.now, day[-1].begin), hours))
        self.change_crew(crew, available=day[-1].end)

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

    def team_at(self, site: str, since: float) -> list[Contribution]:
        """The parts that those crews have in the repair from a time on."""
        return self._contributions(self.work_at(site), since)

    def hours_needed(self, crew: str, site: Site) -> float:
        """The hours on duty in which a crew alone is planned to repair a site."""
        if crew not in self.crews:
            return site.repair_hours
        hours = Crew.long_hours if self.snapped.scenario.rules.gamma else Crew.usual_hours
        return hours(self.crews[crew], site)

    def make_up(self, crew: str, site: str, hours: float) -> None:
        """Puts a site's finish off until its team has made up these hours of one crew's work."""
        finish = self.sites[site].open_at or 0.0
        rates = {mate: self.hours_needed(mate, self.sites[site]) or 1 for mate, _ in self.work_at(site)}
        team = [Contribution(self.duty(mate), finish, hours * own / rates[crew]) for mate, own in rates.items()]
        self.set_finish(site, max(self.now, shared_work_end(team) if hours else finish))

    def recall(self, crew: str, hours: float, *, keep: int = 0, interrupt: bool = False) -> None:
        """Strikes out what a crew was to do from this time on, apart from its first `keep` activities.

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
                kept[-1] = self.drives.cut_short(last, self.duty(crew), hours)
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
            self._require_unreported(crew, hours, _WHEREABOUTS, "whereabouts")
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
            times = (time for activity in self.days[crew] for time in self._relying(crew, activity, site, since))
            first = next((time for time in times if since - MOMENT <= time < until - MOMENT), None)
            if first is not None:
                self.recall(crew, min(first, self.now))

    def _relying(self, crew: str, activity: Activity, site: str, since: float) -> Iterator[float]:
        if activity.kind == "Repairing" and activity.site in self.sites and site in self.sites[activity.site].after:
            yield activity.begin
        elif activity.kind == "Driving" and self.sites[site].blocks and activity.end >= since - MOMENT:
            gate = self.node_of(site)
            yield from (time for node, time in self.passage(crew, activity)[:-1] if node == gate)

    def _lose(self, crew: str, site: Site, activity: Activity) -> None:
        """The crew does not do this work. Its mates take longer, or else the site must be planned again."""
        finish = self.sites[site.id].open_at
        if finish is None or activity.end != site.open_at:  # that repair has been given up already
            self._require_unreported(site.id, activity.begin, ("failed",), "failure")
            return
        self._require_unreported(site.id, activity.begin, ("finished",), "finish")
        hours = self.hours_needed(crew, site)
        lost = self.duty(crew).hours_between(activity.begin, activity.end)
        share = lost / hours if hours else 1
        mates = [mate for mate, _ in self.work_at(site.id) if mate != crew and self.hours_needed(mate, site)]
        if mates:
            team = [Contribution(self.duty(mate), finish, share * self.hours_needed(mate, site)) for mate in mates]
            self.set_finish(site.id, shared_work_end(team) if share else finish)
            return
        begun = any(_is_work(one, site.id) for day in self.days.values() for one in day)
        self.reopen(site.id, share if begun else 1)
        if begun and not hours:  # it was to take no time, and has run late
            self.change_site(site.id, repair_hours=lost, crew_hours={})
        others = [order for order in self.orders if order.site != site.id]
        self.orders = sorted(
            [RepairOrder(site=site.id, crews=(crew,), finish=finish), *others], key=lambda one: one.finish
        )
        self.close(site.id, finish)

    def _contributions(self, work: Iterable[tuple[str, Activity]], since: float) -> list[Contribution]:
        """Where a repair was to take no time, or its site has been deleted, its crews count alike."""
        team = []
        for crew, repair in work:
            site = self.sites.get(repair.site or "")
            hours = self.hours_needed(crew, site) if site else 0
            team.append(Contribution(self.duty(crew), max(since, repair.begin), hours or 1))
        return team

    def _ahead(self, crew: str) -> DutyCalendar:
        member = Crew.from_dict(self.absent[crew].crew) if crew in self.absent else None
        member = self.crews.get(crew, member)
        scenario = self.snapped.scenario
        return duty_calendar(scenario, member) if member and (scenario.start or not member.shifts) else ROUND_THE_CLOCK

    def _record_of(self, crew: str) -> list[Activity]:
        """A crew's activities in parts, with every rest from the first of them until now."""
        record: list[Activity] = []
        for activity in self.days[crew]:
            parts = self._parts.get((crew, activity)) or self._split(crew, activity)
            if record:
                node = activity.path[0] if activity.path else activity.node
                record += rests_between(self.duty(crew), record[-1].end, activity.begin, node)
            record += parts
        if record and crew in self.crews:
            record += rests_between(self.duty(crew), record[-1].end, self.now, self.crews[crew].node)
        return record

    def _split(self, crew: str, activity: Activity) -> Parts:
        duty = self.duty(crew)
        if activity.kind == "Waiting" or not rests_between(duty, activity.begin, activity.end, None):
            return [activity]
        if activity.kind == "Driving":
            return split_drive(activity, duty, self.passage(crew, activity))
        same = (activity.kind, activity.site, activity.end)
        work = [(mate, one) for mate, day in self.days.items() for one in day if (one.kind, one.site, one.end) == same]
        team = self._contributions(work, 0)
        whole = share_done(team, activity.end) or 1  # not 1, once news has moved the finish
        parts = split_repair(activity, duty, [one._replace(hours=one.hours * whole) for one in team])
        over = {(one.kind, one.begin, one.end): one for one in self._past.days.get(crew, ()) if one.end <= self.now}
        return [part.replace(left=over.get((part.kind, part.begin, part.end), part).left) for part in parts]

    def _origin(self, activity: Activity) -> str | None:
        if activity.kind == "Driving":
            return activity.path[0] if activity.path and self.drives.is_lasting(activity.path[0]) else None
        return self.node_of(activity.site) if activity.site in self.snapped.site_nodes else None

    def _require_unreported(self, member: str, since: float, kinds: tuple[str, ...], what: str) -> None:
        """What a plan only led us to assume can be taken back. What somebody reported cannot."""
        for event in self.news:
            subject = event.crew if event.kind == "started" else event.id
            if subject == member and event.kind in kinds and (event.at or 0) > since + MOMENT:
                raise InputError(
                    f"it cannot be squared with the {what} of {member!r} that was reported for {event.at:g} h. "
                    "Correct that entry first."
                )


def _is_work(activity: Activity, site: str) -> bool:
    return activity.kind == "Repairing" and activity.site == site
