"""The most rewarding route of one crew through steps of time, by dynamic programming.

A route may visit a site twice, which only makes the bound weaker. To keep that rare, a label remembers which of its
site's nearest neighbours it has just been to, and may not go back to them: the ng-routes of Baldacci, Mingozzi and
Roberti. Where labels are too many, the worst two merge into one that is as good as both.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.arrays import INF, NONE, widen
from solver.engine.compiled import Table, inline, kernel
from solver.engine.references import refer
from solver.model.graph import Floats, Ints

MEMORY = 8  # neighbours, one bit each
REMEMBERING = 32  # a longer leg forgets
NEAR = 160  # legs from farther sites all count as the shortest of them
# `before` is the label that the route had at its last site. `step` is when it finished this one.
LABEL = np.dtype([("value", "f8"), ("before", "i4"), ("step", "u2"), ("memory", "u2")])
MOST_STEPS = 60_000
ANY_LAG = 2 * MOST_STEPS
MOST_LABELS = 1_500_000
LABELS_PER_CALL = 20_000
_LEADER = np.dtype([("value", "f8"), ("site", "i8")])


class Neighbourhoods(NamedTuple):
    """The legs into each site. After `near` legs from its nearest sites comes one that stands for all others."""

    near: Ints  # by site
    origin: Ints  # [site, leg]
    hours: Floats  # [site, leg], at a pace of 1; the last two are the far leg, and room for the leg from a crew's start
    returns: NDArray[np.uint8]  # [site, leg]: the bit that this site has in the origin's memory
    remembered: NDArray[np.uint8]  # [site, leg, the origin's memory]


FAR, FROM_START = -2, -1


def neighbourhoods(hours: Floats) -> Neighbourhoods:
    """`hours` is [to, from]."""
    count = len(hours)
    others = np.where(np.eye(count, dtype=bool), INF, hours)
    width = max(min(count, NEAR), MEMORY) + 2
    padded = np.pad(others, ((0, 0), (0, width)), constant_values=INF)
    origin = np.ascontiguousarray(np.argsort(padded, axis=1, kind="stable")[:, :width])
    legs = np.take_along_axis(padded, origin, axis=1)
    near = np.count_nonzero(legs[:, :FAR] < legs[:, [FAR]], axis=1)
    origin = np.minimum(origin, count - 1)
    bit = np.zeros((count, count), np.uint8)  # [site, neighbour]
    for slot in range(MEMORY):
        has_slot = np.flatnonzero(near > slot)
        bit[has_slot, origin[has_slot, slot]] = 1 << slot
    site = np.arange(count)[:, None]
    close = origin[:, :REMEMBERING]
    remembered = bit[site, close][:, :, None]
    for slot in range(MEMORY):
        carried = bit[site, origin[close, slot]] * (near[close] > slot)
        remembered = np.concatenate([remembered, remembered | carried[:, :, None]], axis=2)
    return Neighbourhoods(near, origin, legs, bit[origin, site], np.ascontiguousarray(remembered))


class RouteSearch(NamedTuple):
    """One crew's problem, and room to solve it."""

    steps: Ints  # [site, leg]: the drive and the repair; at least 1, but from the start
    hours: Floats  # [site, leg]: the drive
    hour_costs: Floats  # by step: of a drive to a site that is finished then
    rewards: Floats  # [step, site]: for finishing it then; -INF if that cannot be
    least_reward: float  # a visit that earns no more is never made
    may_wait: bool
    most_lag: int  # a route is dropped if another had earned as much so many steps before; then `best` is no bound
    best: Floats  # [step, site]: the most that a route can have earned that is there
    labels: Table  # [step, site, slot], the best first. Steps wrap round if they are more than its rows.
    leaders: Table  # [step, 2]: the two best sites

    @property
    def keeps_routes(self) -> bool:
        """Whether `visits_to` may be asked."""
        return len(self.labels) == len(self.rewards)


def new_route_search(
    steps: Ints,
    hours: Floats,
    hour_costs: Floats,
    rewards: Floats,
    slots: int,
    *,
    may_wait: bool,
    most_lag: int = ANY_LAG,
) -> RouteSearch:
    """A crew that may wait leaves out any visit that earns nothing. Legs are shortened to fit the rows of labels."""
    count, sites = rewards.shape
    rows = min(count, max(2, MOST_LABELS // max(1, sites * slots)))
    fitted = np.maximum(steps, 1) if rows == count else np.clip(steps, 1, rows - 1)
    fitted[:, FROM_START] = steps[:, FROM_START]
    return RouteSearch(
        steps=fitted,
        hours=np.where(hours < INF, hours, 0),
        hour_costs=hour_costs,
        rewards=np.ascontiguousarray(rewards),
        least_reward=0.0 if may_wait else -INF,
        may_wait=may_wait,
        most_lag=most_lag,
        best=np.empty(rewards.shape),
        labels=np.empty((rows, sites, slots), LABEL),
        leaders=np.empty((count, 2), _LEADER),
    )


def work_through(legs: Neighbourhoods, search: RouteSearch) -> Iterator[None]:
    """Fills the search, a moment's work at a time."""
    stride = max(1, LABELS_PER_CALL // max(1, search.labels[0].size))
    for first in range(0, len(search.rewards), stride):
        _extend(legs, search, first, min(first + stride, len(search.rewards)))
        yield


def visits_to(search: RouteSearch, step: int, site: int) -> tuple[Ints, Ints]:
    """The sites of the best route there, last first, and the steps at which it finishes them."""
    _, sites, slots = search.labels.shape
    labels = search.labels.reshape(-1)
    before = labels["before"]
    route = [(step * sites + site) * slots]
    while before[route[-1]] != NONE:
        route.append(int(before[route[-1]]))
    return np.array(route) // slots % sites, labels["step"][route].astype(np.int64)


@kernel
def _extend(legs: Neighbourhoods, search: RouteSearch, first: int, end: int) -> None:
    """Works out a range of steps. All before it must be done."""
    legs = refer(legs)
    search = refer(search)
    rows, sites, slots = search.labels.shape
    for step in range(first, end):
        row = step % rows
        leader, second = search.leaders[step, 0], search.leaders[step, 1]
        leader.value = second.value = -INF
        leader.site = second.site = 0
        for site in range(sites):
            labels = search.labels[row, site]
            for slot in range(slots):
                if step and search.may_wait:
                    labels[slot] = search.labels[row - 1, site, slot]
                else:
                    labels[slot].value = -INF
            if search.rewards[step, site] > search.least_reward:
                _arrive(legs, search, step, row, site)
            value = search.best[step, site] = labels[0].value
            if value > leader.value:
                second.value, second.site = leader.value, leader.site
                leader.value, leader.site = value, site
            elif value > second.value:
                second.value, second.site = value, site


@inline
def _arrive(legs: Neighbourhoods, search: RouteSearch, step: int, row: int, site: int) -> None:
    _, sites, slots = search.labels.shape
    labels = search.labels[row, site]
    steps = search.steps[site]
    hours = search.hours[site]
    hour_cost = search.hour_costs[step]
    reward = search.rewards[step, site]
    # No label is of use that lags too far, or has earned less than one with no memory.
    floor = search.leaders[step - search.most_lag, 0].value if step >= search.most_lag else -INF
    for label in labels:
        if label.value > floor and label.memory == 0:
            floor = label.value
    value = -INF
    before = NONE
    if steps[FROM_START] == step or (steps[FROM_START] < step and search.may_wait):
        value = reward - hour_cost * hours[FROM_START]
    if steps[FAR] <= step:
        then = step - steps[FAR]
        leader = search.leaders[then, int(search.leaders[then, 0].site == site)]
        if leader.value + reward - hour_cost * hours[FAR] > value:
            value = leader.value + reward - hour_cost * hours[FAR]
            before = (then * sites + leader.site) * slots
    if value > floor:
        floor = max(floor, _offer(labels, value, before, step, 0))
    for leg in range(legs.near[site]):
        then = step - steps[leg]
        gain = reward - hour_cost * hours[leg]
        if then < 0 or search.leaders[then, 0].value + gain <= floor:  # and so it is for every longer leg
            break
        origin = legs.origin[site, leg]
        if search.best[then, origin] + gain <= floor:
            continue
        earlier = search.labels[row - steps[leg], origin]
        for slot in range(slots):
            value = earlier[slot].value + gain
            if value <= floor:
                break
            if not earlier[slot].memory & legs.returns[site, leg]:
                memory = widen(legs.remembered[site, leg, earlier[slot].memory]) if leg < REMEMBERING else 0
                floor = max(floor, _offer(labels, value, (then * sites + origin) * slots + slot, step, memory))


@inline
def _offer(labels: Table, value: float, before: int, step: int, memory: int) -> float:
    """Returns a value below which no label can be of use here."""
    slots = len(labels)
    place = 0
    while place < slots and labels[place].value >= value:
        if not labels[place].memory & ~memory:
            return -INF
        place += 1
    used = place
    for slot in range(place, slots):
        if labels[slot].value > -INF and memory & ~labels[slot].memory:
            labels[used] = labels[slot]
            used += 1
    last = labels[slots - 1]
    if place == slots:
        last.memory &= memory
        return float(-INF if last.memory else last.value)
    dropped = last.memory if used == slots else 0xFF
    for slot in range(used, slots):
        labels[slot].value = -INF
    for slot in range(min(used, slots - 1), place, -1):
        labels[slot] = labels[slot - 1]
    new = labels[place]
    new.value, new.before, new.step, new.memory = value, before, step, memory
    last.memory &= dropped
    if memory == 0:
        return value
    return float(-INF if last.memory else last.value)
