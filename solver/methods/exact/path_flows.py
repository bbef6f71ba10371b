"""The crews' ways between repairs, and their waits on them: what makes the master a whole model.

Each visit has one way into it: a flow over the gates, from wherever its crew was. `ahead` is the driving
still to do on leaving a place. Work starts no sooner than that long after the crew was free, nor that long
after any gate on the way opened.
"""

from collections import defaultdict

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.methods.exact.master import MasterProblem, Visit
from solver.methods.exact.model_data import has_areas
from solver.methods.exact.program import Linear, total


def add_path_flows(master: MasterProblem) -> list["PathFlow"]:
    """Adds a flow into each site and each crew's home, with the waits at the gates on it (Moreno 2020, 6.2)."""
    problem = master.data.problem
    returning = np.flatnonzero(problem.crews["home"] != NONE).tolist()
    for crew in returning:
        master.add_way_home(crew)
    flows = [PathFlow(master, visit) for visit in master.all_visits()]
    # In these cases, dropping a last repair would change what else happens.
    if not (returning or master.data.shareable.any() or has_areas(problem)):
        _forbid_idle_endings(master)
    return flows


def _forbid_idle_endings(master: MasterProblem) -> None:
    """(6.62): no crew ends with a repair that serves nothing."""
    for site in (site for site in master.data.sites if not master.data.problem.sites["required"][site]):
        last = total(master.arcs[crew, site, NONE] for crew in master.data.crews_of(site))
        master.program.add(last <= total(master.needed_by[site]))


class PathFlow:
    """The way by which one visit is reached."""

    def __init__(self, master: MasterProblem, visit: Visit) -> None:
        self.visit = visit
        self._master = master
        self._data = master.data
        data = master.data
        program = master.program
        self._target = visit.place
        self.paces: dict[float, Linear] = defaultdict(int)  # 1 if the visit's crew has this pace
        for crew, makes_it in visit.crews.items():
            self.paces[data.pace[crew]] += makes_it
        sources: dict[int, list[Linear]] = defaultdict(list)
        for arc in visit.arcs:
            if (place := data.leaves_from(*arc[:2])) != self._target:
                sources[place].append(master.arcs[arc])

        links = self._links(list(sources))
        self._drives = {
            here: {there: program.binary(f"drive_{visit.name}_p{here}_p{there}") for there in onwards}
            for here, onwards in links.items()
        }
        # The length of the way, and the most that it can be, for a crew of pace 1.
        self.road_time = total(
            time * self._drives[here][there] for here, onwards in links.items() for there, time in onwards.items()
        )
        self.most_road_time = sum(max(onwards.values(), default=0) for onwards in links.values())
        self._longest = min(master.horizon, max(self.paces) * self.most_road_time)
        self._ahead = {here: program.number(f"ahead_{visit.name}_p{here}", 0, self._longest) for here in links}
        entering = defaultdict(list)
        for drives in self._drives.values():
            for there, drive in drives.items():
                entering[there].append(drive)
        for here, onwards in links.items():
            leaves = total(self._drives[here].values())
            program.add(leaves == total(sources.get(here, ())) + total(entering[here]))
            if onwards:
                program.add(leaves <= visit.made)
                self._add_driving(here, onwards)
                for blocker in data.blockers(here):
                    master.wait_for(visit, blocker, leaves, self._ahead[here], self._longest)
        self._add_departures()

    def _links(self, sources: list[int]) -> dict[int, dict[int, float]]:
        """From each place that the crew may leave, the hours to those that it may come to next."""
        data = self._data
        roads = self._data.problem.roads
        target = self._target
        finish = data.earliest_worst
        passable = roads.is_gate.copy()
        passable[data.problem.sites["place"][data.problem.sites["blocks"] & (finish > data.horizon)]] = False
        links: dict[int, dict[int, float]] = {}
        while sources:
            if (here := sources.pop()) in links:
                continue
            hours = roads.direct[:, here]
            through = hours + roads.intact[target]
            useful = passable & (through * min(self.paces) <= data.horizon)
            if self._master.strong:  # (6.75), (6.76): a way over a gate must be able to beat the way over none
                useful &= through < hours[target] * (1 - 1e-12)
            useful[here] = False
            useful[target] = hours[target] * min(self.paces) <= data.horizon
            links[here] = {there: self._master.time(hours[there]) for there in np.flatnonzero(useful).tolist()}
            sources += [there for there in links[here] if there != target]
        return links

    def _add_driving(self, here: int, onwards: dict[int, float]) -> None:
        master = self._master
        ahead = self._ahead[here]
        drives = self._drives[here]
        intact = self._data.problem.roads.intact[self._target]
        least = {there: hours + master.time(intact[there]) for there, hours in onwards.items()}
        quickest = min(self.paces)
        slowest = max(self.paces)
        for pace, has_it in self.paces.items():
            driving = total(pace * hours * drives[there] for there, hours in least.items())
            master.no_sooner(ahead, driving, pace * max(least.values()), 0 if pace == quickest else 1 - has_it)
        pace = total(pace * has_it for pace, has_it in self.paces.items())
        for there, hours in onwards.items():
            if there != self._target:
                latest = slowest * hours + self._longest
                master.no_sooner(ahead, hours * pace + self._ahead[there], latest, 1 - drives[there])

    def _add_departures(self) -> None:
        master = self._master
        data = self._data
        for previous, arcs in self.visit.arcs_by_previous().items():
            for group in [[arc] for arc in arcs] if previous == NONE else [arcs]:
                crew = group[0][0]
                here = data.leaves_from(crew, previous)
                if here == self._target or (master.strong and self._is_direct(here)):
                    continue
                unless = 1 - total(master.arcs[arc] for arc in group)
                available = master.time(data.problem.crews["available"][crew])
                for clock, start in enumerate(self.visit.start):
                    free, latest = (
                        (available, available) if previous == NONE else (master.finish[previous][clock], master.horizon)
                    )
                    master.no_sooner(start, free + self._ahead[here], latest + self._longest, unless)

    def _is_direct(self, here: int) -> bool:
        """Then the master already has the true driving."""
        roads = self._data.problem.roads
        return bool(roads.direct[self._target, here] == roads.intact[self._target, here] < INF)
