"""Turns sites and crews into the tables of a Problem."""

import numpy as np

from solver.engine.arrays import INF, NONE
from solver.engine.compiled import Table
from solver.engine.problem import (
    CREW,
    DEMAND,
    NO_RELIEF_NETWORK,
    REPAIR_SET_NODE,
    SITE,
    CrewNetwork,
    Objective,
    Problem,
)
from solver.engine.reduce.duty_table import duty_table
from solver.engine.reduce.reachability import nearest_sites, plannable_sites
from solver.engine.reduce.reduction import Reduction
from solver.model.graph import Floats, Ints
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario


def problem_without_demands(snapped: SnappedScenario, reduction: Reduction) -> Problem:
    """The sites, crews and objective, with each site marked by whether a crew can ever come to it."""
    scenario = snapped.scenario
    roads = reduction.crews.roads
    place = {node: index for index, node in enumerate(reduction.places.tolist())}
    areas = {area: index for index, area in enumerate(dict.fromkeys(c.area for c in scenario.crews if c.area))}
    sites, after, first_blocker = _sites(snapped, place, areas)
    usual, long = _hours(scenario)
    crews = _crews(snapped, place, areas)
    duty = duty_table(scenario, crews)
    by_place = np.argsort(sites["place"], kind="stable")
    problem = Problem(
        roads=roads,
        sites=sites,
        crews=crews,
        duty=duty,
        demands=np.empty(0, DEMAND),
        repair_sets=np.empty(0, REPAIR_SET_NODE),
        relief=NO_RELIEF_NETWORK,
        usual=usual,
        long=long,
        after=after,
        first_blocker=first_blocker,
        sites_by_place=by_place,
        first_site=np.searchsorted(sites["place"][by_place], np.arange(len(place) + 1)),
        neighbours=np.empty((0, 0), np.int64),
        objective=_objective(scenario, roads, duty, usual, long),
    )
    sites["plannable"] = plannable_sites(problem)
    sites["required"] &= sites["plannable"]
    usual[:, ~sites["plannable"]] = long[:, ~sites["plannable"]] = INF
    _link_turns(problem, scenario)
    neighbours, hours_apart = nearest_sites(problem)
    _rate(problem, hours_apart[:, :3])
    return problem._replace(neighbours=neighbours)


def _sites(snapped: SnappedScenario, place: dict[int, int], areas: dict[str, int]) -> tuple[Table, Ints, Ints]:
    scenario = snapped.scenario
    index = {site.id: number for number, site in enumerate(scenario.sites)}
    sites = np.zeros(len(index), SITE)
    first_blocker = np.full(len(place), NONE)
    after: list[int] = []
    for number, (site, row) in enumerate(zip(scenario.sites, sites, strict=True)):
        row["place"] = here = place[snapped.site_nodes[site.id]]
        row["area"] = areas.get(site.area or "", NONE)
        row["after_first"] = len(after)
        after += [index[other] for other in site.after]
        row["after_end"] = len(after)
        row["open_at"] = INF if site.open_at is None else site.open_at
        if site.start_by is not None:
            row["start_by"] = site.start_by
            row["late_weight"] = site.late_weight * scenario.weight("lateness")
        row["required"] = site.is_required(scenario.rules)
        row["blocks"] = site.blocks
        if site.blocks:
            row["next_blocker"] = first_blocker[here]
            first_blocker[here] = number
    return sites, np.array(after, np.int64), first_blocker


def _hours(scenario: Scenario) -> tuple[Floats, Floats]:
    factors = np.array([crew.repair_factor for crew in scenario.crews], float)[:, None]
    usual = factors * [site.repair_hours for site in scenario.sites]
    for s, site in enumerate(scenario.sites):
        if site.crew_hours or site.needs or site.crew or site.not_crews or site.leave_out:
            usual[:, s] = [crew.usual_hours(site) if crew.can_repair(site) else INF for crew in scenario.crews]
    overruns = [site.overrun_hours if scenario.rules.gamma else 0.0 for site in scenario.sites]
    return usual, usual + factors * overruns


def _crews(snapped: SnappedScenario, place: dict[int, int], areas: dict[str, int]) -> Table:
    rows = [
        (
            place[snapped.crew_nodes[crew.id]],
            place[snapped.depot_nodes[crew.depot]] if crew.returns else NONE,
            areas.get(crew.area or "", NONE),
            NONE,
            NONE,
            0,
            1,
            crew.available,
            crew.travel_factor,
            1,
        )
        for crew in snapped.scenario.crews
    ]
    return np.array(rows, CREW)


def _objective(scenario: Scenario, roads: CrewNetwork, duty: Table, usual: Floats, long: Floats) -> Objective:
    rules = scenario.rules
    crews = scenario.crews
    overruns = min(rules.gamma, int((long > usual).any(axis=0).sum()))
    longest_leg = roads.links["hours"].max(initial=0) * len(roads.first)
    horizon = (
        max((crew.available for crew in crews), default=0)
        + max((site.open_at or 0 for site in scenario.sites), default=0)
        + duty["begin"].max(where=np.isfinite(duty["begin"]), initial=0)
        + long.max(axis=0, where=np.isfinite(long), initial=0).sum()
        + longest_leg * max((crew.travel_factor for crew in crews), default=0) * (len(scenario.sites) + 1)
    )
    hourly = len(crews) + sum(site.late_weight for site in scenario.sites)
    hourly += sum(2 * d.weight + (d.weight_after or 0) + d.golden_penalty for d in scenario.demands)
    return Objective(
        makespan=float(scenario.weight("makespan")),
        driving=float(scenario.weight("crew_travel")),
        fixed=0.0,
        penalty=float((1 + horizon) * (1 + hourly) * (1 + sum(scenario.objective.values()))),
        teamwork=INF if rules.teamwork_hours is None or len(crews) < 2 else float(rules.teamwork_hours),
        overruns=overruns,
    )


def _link_turns(problem: Problem, scenario: Scenario) -> None:
    """A site that is out of all reach gives up its turn."""
    sites = problem.sites
    index = {site.id: number for number, site in enumerate(scenario.sites) if sites["plannable"][number]}
    sites["next_turn"] = NONE
    for crew, row in zip(scenario.crews, problem.crews, strict=True):
        if turns := [index[site.id] for site in scenario.turns(crew.id) if site.id in index]:
            row["first_turn"] = turns[0]
            sites["next_turn"][turns[:-1]] = turns[1:]


def _rate(problem: Problem, nearby: Floats) -> None:
    """Fills in each site's effort, and each crew's speed and twin."""
    sites = problem.sites
    crews = problem.crews
    approach = nearby.max(axis=1, where=np.isfinite(nearby), initial=0)
    hours = problem.long + crews["pace"][:, None] * approach
    quickest = hours.min(axis=0, initial=INF)
    sites["effort"] = np.where(np.isfinite(sites["open_at"]), sites["open_at"], quickest) + 1e-3
    last_alike: dict[object, int] = {}
    for index, crew in enumerate(crews):
        traits = (crew.item(), problem.usual[index].tobytes(), problem.long[index].tobytes())
        crew["twin"] = last_alike.get(traits, NONE)
        last_alike[traits] = index
        able = np.isfinite(hours[index])
        crew["speed"] = (quickest[able].sum() + 1e-3) / (hours[index, able].sum() + 1e-3)
