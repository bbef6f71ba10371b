"""Before any disaster: candidate depots, compared over the same sampled disasters."""

import statistics
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field
from scipy.special import stdtrit

from solver.analysis.batch import run_all
from solver.analysis.relief_routes import ReliefRoutes
from solver.analysis.tasks import Effort, StopCheck, Task, TaskContext
from solver.errors import InputError
from solver.model.communities import people_in
from solver.model.graph import Floats
from solver.model.members import Depot, Site
from solver.model.plan import OPTIMALITY_TOLERANCE
from solver.model.record import Number, Record
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario
from solver.roads.flatten import flatten

REPAIR_HOURS = (2.0, 12.0)  # of a random cut
BRIDGE_KM = 1.0  # a bridge or tunnel is as likely to fail as this much more road


class Disasters(Record):
    """Each either strikes every site of the scenario by `chance`, or makes `cuts` cuts at random in their place."""

    count: Annotated[int, Field(ge=1, le=10_000)] = 20
    chance: Annotated[Number, Field(gt=0, le=1)] = 0.5
    cuts: Annotated[int, Field(ge=1, le=500)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0


class DepotOutcome(NamedTuple):
    """One depot in one disaster. Sorts the better first."""

    unreached: float
    cost: float
    relief_travel: float


class DepotSummary(NamedTuple):
    """One depot over all disasters: its means, and the share in which no other did better."""

    depot: str
    mean: DepotOutcome
    worst_cost: float
    wins: float


DisasterOutcomes = dict[str, DepotOutcome]  # one disaster, by depot


def try_depots(
    scenario: Scenario,
    candidates: Sequence[Depot],
    disasters: Disasters,
    *,
    effort: Effort | None = None,
    stop: StopCheck | None = None,
) -> Generator[tuple[int, DisasterOutcomes]]:
    """Plans each disaster with each candidate as the only base of crews and relief. Yields it with its number.

    Hospitals and other services stay where they are.
    """
    if len(candidates) < 2:
        raise InputError("candidates: there is nothing to compare. Choose two or more.")
    if not scenario.crews or not scenario.demands:
        raise InputError("Depots cannot be compared without a crew and a community. Add them first.")
    if disasters.cuts is None and not scenario.sites:
        raise InputError("cuts: the scenario has no sites to strike. Mark some, or ask for random cuts.")
    snapped = flatten(_with_candidates(_undamaged(scenario) if disasters.cuts else scenario, candidates))
    exposure = _exposure(snapped) if disasters.cuts else None
    tasks: dict[int, Task[int, DisasterOutcomes]] = {}
    for number in range(disasters.count):
        random = np.random.default_rng([disasters.seed, number])
        if exposure is None:
            tasks[number] = Task(
                partial(_try_each, _strike_sites(snapped, disasters.chance, random), snapped.site_nodes)
            )
        else:
            tasks[number] = Task(partial(_try_each, *_cut_roads(snapped, exposure, disasters.cuts or 0, random)))
    with closing(run_all(snapped, tasks, effort, stop)) as trials:
        yield from trials


def rank_depots(disasters: Sequence[DisasterOutcomes]) -> list[DepotSummary]:
    """The best first: by the people never reached, then the cost, then the relief's drive."""
    summaries = []
    for depot in disasters[0] if disasters else ():
        own = [trials[depot] for trials in disasters]
        wins = statistics.fmean(_is_as_good(trials[depot], min(trials.values())) for trials in disasters)
        mean = DepotOutcome(*map(statistics.fmean, zip(*own, strict=True)))
        summaries.append(DepotSummary(depot, mean, max(trial.cost for trial in own), wins))
    return sorted(summaries, key=lambda summary: summary.mean)


def is_clear(disasters: Sequence[DisasterOutcomes], better: str, worse: str) -> bool:
    """Whether the difference in cost is too steady to be the luck of the draw: a paired t-test at 5%."""
    gaps = [trials[worse].cost - trials[better].cost for trials in disasters]
    if len(gaps) < 2:
        return False
    return bool(statistics.fmean(gaps) > stdtrit(len(gaps) - 1, 0.975) * statistics.stdev(gaps) / len(gaps) ** 0.5)


def _is_as_good(trial: DepotOutcome, best: DepotOutcome) -> bool:
    return trial.unreached <= best.unreached and trial.cost <= best.cost * (1 + OPTIMALITY_TOLERANCE)


def _undamaged(scenario: Scenario) -> Scenario:
    return scenario.replace(sites=(), demands=[demand.replace(waits_for=()) for demand in scenario.demands])


def _with_candidates(scenario: Scenario, candidates: Sequence[Depot]) -> Scenario:
    """The candidates offer no service, and the other depots nothing else."""
    bases = [candidate.replace(offers=()) for candidate in candidates]
    taken = {base.id for base in bases}
    free_ids = (name for number in count(1) if (name := f"service-{number}") not in taken)
    services = [depot.replace(id=next(free_ids), supply=False) for depot in scenario.depots if depot.offers]
    crews = [crew.replace(depot=bases[0].id, node=None, lon=None, lat=None) for crew in scenario.crews]
    return scenario.replace(depots=[*bases, *services], crews=crews)


def _candidate_nodes(snapped: SnappedScenario) -> dict[str, int]:
    return {depot.id: snapped.depot_nodes[depot.id] for depot in snapped.scenario.depots if not depot.offers}


def _strike_sites(snapped: SnappedScenario, chance: float, random: np.random.Generator) -> list[Site]:
    """A spared site stays, open from the start, so that every disaster shares one reduction of the roads."""
    sites = snapped.scenario.sites
    spared = random.random(len(sites)) >= chance
    return [site.replace(open_at=0) if is_spared else site for site, is_spared in zip(sites, spared, strict=True)]


def _exposure(snapped: SnappedScenario) -> Floats:
    """By junction, the km of road there that some candidate's relief would use. Cuts elsewhere matter little."""
    graph = snapped.graph
    routes = ReliefRoutes(snapped)
    used = set()
    for node in _candidate_nodes(snapped).values():
        routes.search([node])
        for demand in snapped.demand_nodes:
            used |= routes.roads_to(demand)
    exposure = np.zeros(len(graph.node_ids))
    for road in sorted(used):
        tags = graph.tags[road]
        exposure[[graph.tail[road], graph.head[road]]] += graph.km[road] + BRIDGE_KM * (tags.bridge or tags.tunnel)
    exposure[list(snapped.depot_nodes.values())] = 0
    if not exposure.any():
        raise InputError("No road leads from these depots to a community. Choose other candidates.")
    return exposure


def _cut_roads(
    snapped: SnappedScenario, exposure: Floats, cuts: int, random: np.random.Generator
) -> tuple[list[Site], dict[str, int]]:
    cuts = min(cuts, int(np.count_nonzero(exposure)))
    nodes = random.choice(len(exposure), cuts, replace=False, p=exposure / exposure.sum()).tolist()
    names = snapped.graph.node_ids
    sites = [Site(id=names[node], node=names[node], repair_hours=random.uniform(*REPAIR_HOURS)) for node in nodes]
    return sites, {names[node]: node for node in nodes}


def _try_each(
    sites: list[Site], site_nodes: dict[str, int], context: TaskContext, _: list[DisasterOutcomes]
) -> DisasterOutcomes:
    snapped = context.snapped
    plans = {}
    for base, node in _candidate_nodes(snapped).items():
        if context.stop():
            break
        scenario = snapped.scenario.replace(
            sites=sites,
            depots=[depot.replace(supply=depot.id == base) for depot in snapped.scenario.depots],
            crews=[crew.replace(depot=base) for crew in snapped.scenario.crews],
        )
        crew_nodes = dict.fromkeys(snapped.crew_nodes, node)
        plans[base] = context.solve(replace(snapped, scenario=scenario, site_nodes=site_nodes, crew_nodes=crew_nodes))
    never = {base: {relief.id for relief in plan.demands if relief.opens is None} for base, plan in plans.items()}
    # Counting those who lack a service under every candidate would hide that one of them fails these people twice.
    services = {demand.id for demand in snapped.scenario.demands if demand.service is not None}
    hopeless = services.intersection(*never.values())
    trials = {}
    for base, plan in plans.items():
        unreached = people_in(snapped.scenario, never[base] - hopeless)
        trials[base] = DepotOutcome(unreached, plan.cost or 0.0, plan.terms["relief_travel"])
    return trials
