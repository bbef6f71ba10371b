"""The crews' ways between repairs, and their waits on them: what makes the master a whole model.

Each site has one way into it: a flow over the gates, from wherever its crew was. `ahead` is the driving
still to do on leaving a place. Work starts no sooner than that long after the crew was free, nor that long
after any gate on the way opened.
"""

from collections import defaultdict

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.methods.exact.master import MasterProblem
from solver.methods.exact.program import Linear, total


def add_path_flows(master: MasterProblem) -> None:
    """Adds a flow into each site, with the waits at the gates that it passes (Moreno 2020, 6.2)."""
    for site in master.data.sites:
        _PathFlow(master, site)
    problem = master.data.problem
    if (problem.crews["home"] != NONE).any():
        return  # a last repair might open the way home, which the model does not see
    for site in (site for site in master.data.sites if not problem.sites["required"][site]):
        # (6.62): no crew ends with a repair that serves nothing.
        last = total(master.arcs[crew, site, NONE] for crew in master.data.crews_of(site))
        master.program.add(last <= total(master.needed_by[site]))


class _PathFlow:
    def __init__(self, master: MasterProblem, site: int) -> None:
        self._master = master
        self._data = master.data
        self._site = site
        data = master.data
        program = master.program
        self._target = data.place[site]
        self._paces: dict[float, Linear] = defaultdict(int)  # 1 if the site's crew has this pace
        for crew in data.crews_of(site):
            self._paces[data.pace[crew]] += master.repairs[crew, site]
        sources: dict[int, list[Linear]] = defaultdict(list)
        for arc in master.arcs_into[site]:
            if (place := data.leaves_from(*arc[:2])) != self._target:
                sources[place].append(master.arcs[arc])

        links = self._links(list(sources))
        self._drives = {
            here: {there: program.binary(f"drive_s{site}_p{here}_p{there}") for there in onwards}
            for here, onwards in links.items()
        }
        longest = max(self._paces) * sum(max(onwards.values(), default=0) for onwards in links.values())
        self._longest = min(master.horizon, longest)
        self._ahead = {here: program.number(f"ahead_s{site}_p{here}", 0, self._longest) for here in links}
        entering = defaultdict(list)
        for drives in self._drives.values():
            for there, drive in drives.items():
                entering[there].append(drive)
        for here, onwards in links.items():
            leaves = total(self._drives[here].values())
            program.add(leaves == total(sources.get(here, ())) + total(entering[here]))
            if onwards:
                program.add(leaves <= master.done[site])
                self._add_driving(here, onwards)
                for blocker in data.blockers(here):
                    master.wait_for(site, blocker, leaves, self._ahead[here], self._longest)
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
            useful = passable & (through * min(self._paces) <= data.horizon)
            if self._master.strong:  # (6.75), (6.76): a way over a gate must be able to beat the way over none
                useful &= through < hours[target] * (1 - 1e-12)
            useful[here] = False
            useful[target] = hours[target] * min(self._paces) <= data.horizon
            links[here] = {there: self._master.time(hours[there]) for there in np.flatnonzero(useful).tolist()}
            sources += [there for there in links[here] if there != target]
        return links

    def _add_driving(self, here: int, onwards: dict[int, float]) -> None:
        master = self._master
        ahead = self._ahead[here]
        drives = self._drives[here]
        intact = self._data.problem.roads.intact[self._target]
        least = {there: hours + master.time(intact[there]) for there, hours in onwards.items()}
        quickest = min(self._paces)
        slowest = max(self._paces)
        for pace, has_it in self._paces.items():
            driving = total(pace * hours * drives[there] for there, hours in least.items())
            master.no_sooner(ahead, driving, pace * max(least.values()), 0 if pace == quickest else 1 - has_it)
        pace = total(pace * has_it for pace, has_it in self._paces.items())
        for there, hours in onwards.items():
            if there != self._target:
                latest = slowest * hours + self._longest
                master.no_sooner(ahead, hours * pace + self._ahead[there], latest, 1 - drives[there])

    def _add_departures(self) -> None:
        master = self._master
        data = self._data
        site = self._site
        for previous, arcs in master.follows(site).items():
            for group in [[arc] for arc in arcs] if previous == NONE else [arcs]:
                crew = group[0][0]
                here = data.leaves_from(crew, previous)
                if here == self._target or (master.strong and self._is_direct(here)):
                    continue
                unless = 1 - total(master.arcs[arc] for arc in group)
                available = master.time(data.problem.crews["available"][crew])
                for clock, start in enumerate(master.start[site]):
                    free, latest = (
                        (available, available) if previous == NONE else (master.finish[previous][clock], master.horizon)
                    )
                    master.no_sooner(start, free + self._ahead[here], latest + self._longest, unless)

    def _is_direct(self, here: int) -> bool:
        """Then the master already has the true driving."""
        roads = self._data.problem.roads
        return bool(roads.direct[self._target, here] == roads.intact[self._target, here] < INF)
