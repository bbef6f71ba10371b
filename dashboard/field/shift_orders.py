"""Each crew's orders for its next shift, as its phone, a text message and Live tell them."""

import hashlib
import json
import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from dashboard.languages import _
from dashboard.views import wording
from dashboard.views.news import site_names
from dashboard.views.numbering import site_tags
from dashboard.views.plan_view import MOMENT, PlanView, is_drawable
from dashboard.views.services import services_of
from dashboard.views.work_orders import WorkOrder, work_orders
from dashboard.workspace.reports import ReadOrders
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult
from solver.model.communities import Community, community_by_demand, people_among

MOST_ORDERS = 40  # of one shift

_replaying = threading.Lock()


@dataclass(frozen=True)
class FieldOrder:
    """A work order, or else a repair that the crew has in hand."""

    label: str
    sites: tuple[str, ...]
    finish: float
    work: WorkOrder | None


class ShiftOrders:
    """A plan from the crews' side. Its words are in the language being spoken."""

    def __init__(self, view: PlanView) -> None:
        self.view = view
        self.tags = site_tags(view.scenario)
        self.site_names = site_names(view.scenario)
        self.told: dict[tuple[str, str], dict[str, Any]] = {}  # what phones are sent, by crew and language
        self._orders = {crew.id: self._next_shift(crew.id) for crew in view.scenario.crews}

    def of(self, crew_id: str) -> list[FieldOrder]:
        """What the crew has in hand, and what it starts in its next shift. If that is nothing, its next order."""
        return self._orders.get(crew_id, [])

    def later(self, crew_id: str) -> int:
        """How many orders come after those."""
        return len(work_orders(self.view).get(crew_id, ())) - sum(order.work is not None for order in self.of(crew_id))

    def sites(self, crew_id: str) -> tuple[str, ...]:
        """The sites of those orders, in the order of work."""
        return tuple(site for order in self.of(crew_id) for site in order.sites)

    def version(self, crew_id: str) -> str:
        """Changes with the crew's sites or their order, but not with their times."""
        return hashlib.sha256(json.dumps(self.sites(crew_id)).encode()).hexdigest()[:16]

    def is_read(self, crew_id: str, read: ReadOrders | None) -> bool:
        """Whether the crew has read these very orders. Working them off changes nothing."""
        return read is not None and self._still_to_do(crew_id, read) == self.sites(crew_id)

    def changed(self, crew_id: str, read: ReadOrders | None) -> set[str]:
        """The labels of the orders that are new since the crew last read them, or that follow another than then."""
        if read is None:
            return set()
        known = set(pairwise((None, *self._still_to_do(crew_id, read))))
        moved = {site for before, site in pairwise((None, *self.sites(crew_id))) if (before, site) not in known}
        return {order.label for order in self.of(crew_id) if moved.intersection(order.sites)}

    def title(self, order: FieldOrder) -> str:
        """What to do, and where."""
        return order.work.title if order.work else _("Finish {site}", site=self.site_names[order.sites[0]])

    def times(self, order: FieldOrder) -> str:
        """When the work should start and end, with the day named once."""
        clock = self.view.clock
        if order.work is None:
            return _("Done {when}.", when=clock.by(order.finish, "at"))
        span = clock.span(order.work.start, order.finish)
        return f"{clock.day(order.work.start)}, {span}." if clock.start else f"{span}."

    def position(self, order: FieldOrder) -> tuple[float, float] | None:
        """The lon and lat of its first site."""
        return self.view.snapped.position(self.view.snapped.site_nodes[order.sites[0]])

    def duty(self, crew_id: str) -> str:
        """When the crew next comes on duty or goes off, if that is before the plan's end."""
        view = self.view
        crew = next((one for one in view.scenario.crews if one.id == crew_id), None)
        if crew is None:
            return _("Out of action.")
        now = view.scenario.now
        day = view.past.get(crew_id)
        if crew.available > max(now, day[-1].end if day else 0) + MOMENT:
            return _("Ready {when}.", when=view.clock.by(crew.available, "at"))
        duty = view.lookup.duty[crew_id]
        on, off = next(duty.spans_from(duty.on_duty_from(now)), (math.inf, math.inf))
        if on > now + MOMENT:
            return _("Off duty until {time}.", time=view.clock.time(on)) if on < math.inf else _("Off duty.")
        return _("On duty until {time}.", time=view.clock.time(off)) if off < view.horizon else ""

    def purpose(self, order: FieldOrder) -> str:
        """Whom the order reconnects, or else helps to. Empty if nobody waits for it."""
        waiting = {demand for site in order.sites for demand in self._waiting_for[site]}
        opened = {demand for demand in waiting if (self.view.opens[demand] or 0) <= order.finish + MOMENT}
        demands = opened or waiting
        communities = {self._communities[demand].id: self._communities[demand] for demand in sorted(demands)}.values()
        people = wording.people(people_among(communities, demands))
        places = wording.listing([one.label for one in sorted(communities, key=lambda one: -one.people)])
        needed = {self.view.demands[demand].service for demand in demands}
        if needed - {None}:
            names = [service.name.lower() for service in services_of(self.view.scenario) if service.id in needed]
            places += f" ({', '.join(names)})"
        if opened:
            return _("Reconnects {people} in {places}.", people=people, places=places)
        return _("Helps to reconnect {people} in {places}.", people=people, places=places) if waiting else ""

    def unconfirmed(self, crew_id: str) -> list[str]:
        """The sites that the crew is only supposed to have finished, the latest first. It may well be there still."""
        now = self.view.scenario.now
        repairs = (one for one in reversed(self.view.past.get(crew_id, ())) if one.kind == "Repairing")
        sites = dict.fromkeys(one.site for one in repairs if one.site and one.site in self.view.sites)
        return [site for site in sites if self.view.sites[site].is_open(now) and site not in self._reported]

    @cached_property
    def _reported(self) -> dict[str | None, str | None]:
        """The sites that were reported finished or clear, each with the crew that said so."""
        record = self.view.scenario.past.record if self.view.scenario.past else ()
        return {one.id: one.crew for entry in record for one in entry.events if one.kind in ("finished", "clear")}

    @cached_property
    def _communities(self) -> dict[str, Community]:
        return community_by_demand(self.view.scenario)

    @cached_property
    def _waiting_for(self) -> dict[str, list[str]]:
        """By site: the demands that cannot open without it."""
        waiting = defaultdict(list)
        for relief in self.view.plan.demands:
            if (relief.opens or 0) > self.view.scenario.now:
                for site in {*self.view.sites_on(relief.path or ()), *self.view.demands[relief.id].waits_for}:
                    waiting[site].append(relief.id)
        return waiting

    def _still_to_do(self, crew_id: str, read: ReadOrders) -> Sequence[str]:
        """A site that others have opened stays, so that its going counts as a change."""
        worked = {one.site for one in self.view.past.get(crew_id, ()) if one.kind == "Repairing"}
        worked |= {site for site, crew in self._reported.items() if crew == crew_id}
        now = self.view.scenario.now
        done = {site for site in worked if site in self.view.sites and self.view.sites[site or ""].is_open(now)}
        return tuple(site for site in read.sites if site not in done)

    def _next_shift(self, crew_id: str) -> list[FieldOrder]:
        in_hand = [
            FieldOrder(self.view.stop_label(crew_id, repair.site), (repair.site,), self.view.finish[repair.site], None)
            for repair in self.view.in_hand(crew_id)
            if repair.site and repair.site in self.view.finish
        ]
        ahead = work_orders(self.view)[crew_id]
        shift = [order for order in ahead[:MOST_ORDERS] if order.period == 0] or ahead[:1]
        return [*in_hand, *(FieldOrder(order.label, tuple(order.site_ids), order.finish, order) for order in shift)]


def shift_orders(result: PlanResult | None) -> ShiftOrders | None:
    """The orders of a stored plan, if there is one that can be drawn. The last few are kept."""
    with _replaying:  # or every phone would replay a new plan at once
        return _replayed(result) if result else None


@lru_cache(maxsize=4)
def _replayed(result: PlanResult) -> ShiftOrders | None:
    snapped = snapped_of(result.revision)
    return ShiftOrders(PlanView(snapped, result.plan)) if is_drawable(snapped, result.plan) else None
