"""The feasibility and optimality cuts that timed routes give the master. Numbers are formulas of Moreno 2020."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from solver.engine.arrays import INF, NONE
from solver.methods.exact.master import Arc, MasterProblem, arcs_of
from solver.methods.exact.model_data import RepairSetChoice, first_opening, within_reach
from solver.methods.exact.program import Constraint, Linear, Values, total
from solver.methods.exact.subproblem import TimedRoutes

VIOLATION = 1e-5  # relative; SCIP takes a row that is broken by much less as kept


class _TimeCut(NamedTuple):
    """A variable is at least this moment in any schedule with `needed` of these arcs; none has more."""

    variable: Linear
    moment: float
    arcs: tuple[Arc, ...]
    needed: int


class CutGenerator:
    """Makes each cut once. With `prefixes`, a cut names only the beginnings of routes that decide it."""

    def __init__(self, master: MasterProblem, *, prefixes: bool, openings: bool) -> None:
        self._with_openings = openings
        self._master = master
        self._data = master.data
        self._prefixes = prefixes
        self._made: set[object] = set()

    def against(self, timing: TimedRoutes, value: Values | None) -> list[Constraint]:
        """New cuts that the solution with these values breaks. With no values, those on each site's own finish."""
        master = self._master
        rows = list(self._feasibility(timing))
        claims = list(self._finishes(timing, onwards=value is not None))
        if value and self._with_openings:
            claims += self._openings(timing)
        for variable, moment, arcs, needed in claims:
            least = variable.getLbOriginal()
            time = master.time(min(moment, self._data.horizon))
            known = value(variable) if value else least
            if known < time - VIOLATION * max(1.0, time) and self._is_new(arcs, variable.name):
                rows.append(variable >= time - (time - least) * (needed - total(master.arcs[arc] for arc in arcs)))
        return rows

    def _feasibility(self, timing: TimedRoutes) -> Iterator[Constraint]:
        """No crew may be stuck, or work past the horizon."""
        finishes = [timing.finish[site] for route in timing.routes for site in route]
        late = [finish for finish in finishes if finish > self._data.horizon]
        if not late or not self._is_new(arcs := self._deciding(timing, min(late)), ""):
            return
        if self._prefixes and len(timing.routes) == 1 and min(late) == INF:
            *before, stuck = (site for _, _, site in arcs)
            # On one-way roads another order might end in a better place, so this needs more than being stuck.
            if not within_reach(self._data.problem, 0, before)[stuck]:
                among = self._among((NONE, *before), (*before, stuck))
                yield total(self._master.arcs[arc] for arc in among) <= len(before)  # (4.32): no order opens a way
                return
        yield self._master.missing(arcs) >= 1  # (4.33), (7.80)

    def _finishes(self, timing: TimedRoutes, *, onwards: bool) -> Iterator[_TimeCut]:
        data = self._data
        finish = self._master.finish
        for route in timing.routes:
            for position, site in enumerate(route):
                if (moment := timing.finish[site]) > data.horizon:
                    break
                arcs = self._deciding(timing, moment, site)
                yield _TimeCut(finish[site][-1], moment, arcs, len(arcs))  # (5.11), (7.81)
                if onwards and self._prefixes and len(timing.routes) == 1:
                    for later in route[position + 1 :]:  # (5.12)
                        hours = data.least_drive(0, site, later) + data.problem.usual[0, later]
                        yield _TimeCut(finish[later][-1], moment + hours, arcs, len(arcs))

    def _openings(self, timing: TimedRoutes) -> Iterator[_TimeCut]:
        for opens, repair_sets in zip(self._master.opens, self._data.repair_sets, strict=True):
            if not 0 < (moment := first_opening(repair_sets, timing.finish)) < INF:
                continue
            arcs = self._deciding(timing, moment)
            yield _TimeCut(opens, moment, arcs, len(arcs))  # (4.36)
            if len(timing.routes) == 1 and self._prefixes:
                before = [site for site in timing.routes[0] if timing.finish[site] < moment]
                yield self._in_any_order(opens, repair_sets, before)

    def _in_any_order(self, opens: Linear, repair_sets: list[RepairSetChoice], before: list[int]) -> _TimeCut:
        """(4.35): if a lone crew begins with these sites, any path that needs more waits for them and for the rest."""
        data = self._data
        usual = self._data.problem.usual[0]
        legs = (min(data.least_drive(0, i, site) for i in (NONE, *before) if i != site) for site in before)
        free = data.problem.crews["available"][0] + usual[before].sum() + sum(legs)
        rests = [
            [data.work.get(site, INF) for site in repair_set.sites if site not in before] for repair_set in repair_sets
        ]
        moment = min(free + sum(rest) if rest else 0 for rest in rests)
        return _TimeCut(opens, moment, self._among((NONE, *before), before), len(before))

    def _among(self, tails: Sequence[int], heads: Sequence[int]) -> tuple[Arc, ...]:
        return tuple(sorted(arc for i in tails for j in heads if (arc := (0, i, j)) in self._master.arcs))

    def _deciding(self, timing: TimedRoutes, moment: float, own: int = NONE) -> tuple[Arc, ...]:
        """Each route up to its first site that is not finished before the moment, and at least up to `own`.

        Whatever comes after these cannot be finished before the moment, so cannot hasten any of them.
        """
        if not self._prefixes:
            return tuple(arcs_of(timing.routes))
        arcs = []
        for crew, route in enumerate(timing.routes):
            for previous, site in pairwise((NONE, *route, NONE)):
                arcs.append((crew, previous, site))
                if site == own or (own not in route and site != NONE and timing.finish[site] >= moment):
                    break
        return tuple(arcs)

    def _is_new(self, arcs: tuple[Arc, ...], subject: str) -> bool:
        """A schedule from the annealing may take an arc that the master has ruled out; it needs no cut."""
        if (arcs, subject) in self._made or not all(arc in self._master.arcs for arc in arcs):
            return False
        self._made.add((arcs, subject))
        return True
