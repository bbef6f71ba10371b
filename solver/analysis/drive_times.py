"""How many people are within so many minutes' drive of a service: before the disaster, now, and as repairs go on."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.isolation import lengths_from
from solver.model.communities import HOSPITAL, ServiceId, communities_of
from solver.model.members import ROUNDING
from solver.model.snapped import SnappedScenario
from solver.model.turns import expand_turns

BANDS_MINUTES = (30, 60, 120)


class Coverage(NamedTuple):
    """Shares, from 0 to 1, of all communities' `people`. Each tuple of shares has one for each of `minutes`."""

    minutes: tuple[int, ...]
    people: float
    before: tuple[float, ...]  # on undamaged roads
    steps: list[tuple[float, tuple[float, ...]]]  # from this hour on; the first is the scenario's now

    @property
    def now(self) -> tuple[float, ...]:
        """The shares before any further repair."""
        return self.steps[0][1]

    def at(self, hours: float) -> tuple[float, ...]:
        """The shares at a time. An earlier time than now is taken as now."""
        return next((shares for since, shares in reversed(self.steps) if since <= hours), self.now)


def coverage(
    snapped: SnappedScenario,
    finish: Mapping[str, float],
    service: ServiceId = HOSPITAL,
    minutes: Sequence[int] = BANDS_MINUTES,
) -> Coverage | None:
    """The share of people within each drive of a depot that offers the service. None without such a depot, or people.

    `finish` has the hour at which each site opens, as a Schedule gives it. Only the drive counts here: neither a
    community's own limit, nor whether it is said to need the service.
    """
    scenario = snapped.scenario
    sources = snapped.source_nodes(service)
    communities = communities_of(scenario)
    people = np.array([community.people for community in communities])
    if not sources or not people.sum():
        return None
    nodes = np.array([snapped.demand_nodes[(one.need(service) or one.main).id] for one in communities])
    limits = np.array(minutes) / 60 * (1 + ROUNDING) + ROUNDING
    opens = _node_opening_times(snapped, finish)
    own_road_opens = np.array([opens.get(node, 0.0) for node in nodes.tolist()])

    def shares(hours: Sequence[float], time: float) -> tuple[float, ...]:
        within = (np.array(hours) <= limits[:, None]) & (own_road_opens <= time)
        return tuple((np.where(within, people, 0).sum(axis=1) / people.sum()).tolist())

    drives = _Drives(snapped, sources, {node for node, time in opens.items() if time > scenario.now}, limits.max())
    intact = lengths_from(snapped, drives.moves, sources, (), "hours")
    steps = [(scenario.now, shares(drives.hours_to(nodes.tolist()), scenario.now))]
    opening_together = defaultdict(list)
    for node, time in opens.items():
        if scenario.now < time < math.inf:
            opening_together[time].append(node)
    for time in sorted(opening_together):
        drives.open(opening_together[time])
        if (reached := shares(drives.hours_to(nodes.tolist()), time)) != steps[-1][1]:
            steps.append((time, reached))
    return Coverage(tuple(minutes), float(people.sum()), shares(intact[nodes].tolist(), math.inf), steps)


def _node_opening_times(snapped: SnappedScenario, finish: Mapping[str, float]) -> dict[int, float]:
    opens: dict[int, float] = {}
    for site in snapped.scenario.sites:
        if site.blocks:
            node = snapped.site_nodes[site.id]
            time = finish.get(site.id, math.inf if site.open_at is None else site.open_at)
            opens[node] = max(opens.get(node, 0.0), time)
    return opens


class _Drives:
    """Dijkstra's algorithm, resumed whenever nodes open, since that can only shorten drives."""

    def __init__(self, snapped: SnappedScenario, sources: Sequence[int], closed: set[int], longest: float) -> None:
        self.moves = expand_turns(snapped)
        self._closed = closed
        self._longest = longest
        self._node: list[int] = self.moves.node.tolist()
        self._first: list[int] = np.searchsorted(self.moves.tail, np.arange(len(self._node) + 1)).tolist()
        self._head: list[int] = self.moves.head.tolist()
        self._move_hours: list[float] = snapped.graph.hours[self.moves.road].tolist()
        self._state_hours = [math.inf] * len(self._node)
        self._node_hours = [math.inf] * len(snapped.graph.node_ids)
        self._held: dict[int, set[int]] = defaultdict(set)  # by closed node: its states that have been entered
        for source in sources:
            self._state_hours[source] = 0.0
        self._spread(sources)

    def hours_to(self, nodes: Sequence[int]) -> list[float]:
        return [self._node_hours[node] for node in nodes]

    def open(self, nodes: Sequence[int]) -> None:
        self._closed.difference_update(nodes)
        self._spread([state for node in nodes for state in self._held.pop(node, ())])

    def _spread(self, states: Sequence[int]) -> None:
        queue = sorted((self._state_hours[state], state) for state in states)
        while queue:
            hours, state = heapq.heappop(queue)
            if hours > self._state_hours[state]:
                continue
            node = self._node[state]
            self._node_hours[node] = min(self._node_hours[node], hours)
            if node in self._closed:
                self._held[node].add(state)
                continue
            for move in range(self._first[state], self._first[state + 1]):
                later = hours + self._move_hours[move]
                head = self._head[move]
                if later < self._state_hours[head] and later <= self._longest:
                    self._state_hours[head] = later
                    heapq.heappush(queue, (later, head))
