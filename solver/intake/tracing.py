"""Who waits for this fault? Traces each community along power lines or pipes to its source."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from solver.errors import InputError, naming
from solver.intake.columns import plain
from solver.intake.extent import Extent, Shapes
from solver.intake.line_network import SOURCE_KM, LineNetwork
from solver.intake.options import Options
from solver.intake.outcome import Note, Outcome, listed
from solver.intake.services import SERVICE_BY_WORD
from solver.model.communities import Community, communities_of
from solver.model.counting import counted
from solver.model.graph import Graph
from solver.model.members import Located, Site
from solver.model.needs import UTILITIES, with_need
from solver.model.scenario import Scenario
from solver.roads.load import load_network

FAULT_KM = 0.1  # a fault further than this from every line is on none
COMMUNITY_KM = 5.0  # a community further than this from every line is fed by none
_DOUBTFUL_KM = 1.0


class UtilityLayer(NamedTuple):
    """Single lines, and the points or areas that feed them, in lon and lat. `name` says where they came from."""

    name: str
    lines: Shapes
    sources: Shapes


def trace(scenario: Scenario, layer: UtilityLayer, options: Options, notes: Sequence[Note] = ()) -> Outcome:
    """Sets each community's `waits_for` to the faults between it and its source, and `after` from the source outwards.

    The faults are the sites on the lines that do not block a road. Links to any other site are kept.
    """
    service = options.service
    graph = load_network(scenario.network)
    extent = Extent(graph, layer.name)
    if not scenario.demands:
        raise InputError(f"{layer.name}: there is no community to trace. Add the communities first.")
    extent.require_overlap(layer.name, layer.lines)
    remarks = list(notes)
    network = _network(layer, extent, options, remarks)
    faults = _fault_vertices(scenario, service, network, _Positions(graph, extent), remarks)
    homes = _community_vertices(scenario, service, network, _Positions(graph, extent), remarks)
    if not homes:
        raise InputError(
            f"{layer.name}: no community lies within {COMMUNITY_KM:g} km of a line that has a source. "
            "Check that it is the layer of this region."
        )
    awaited, upstream = _follow(scenario, network, faults, homes, options.switching, remarks)
    on_lines = {site for sites in faults.values() for site in sites}
    with naming(layer.name):
        changed = _linked(with_need(scenario, service, homes), service, awaited, upstream, on_lines, remarks)
    needs = [need.id for one in communities_of(changed) if one.id in homes and (need := one.need(service))]
    felt = {site for sites in awaited.values() for site in sites}
    if unfelt := [site.label for site in scenario.sites if site.id in on_lines - felt]:
        remarks.append(Note(f"On a line, but nobody waits for them: {listed(unfelt)}."))
    summary = (
        f"{counted(len(homes), 'community')} traced to a source of {service}; "
        f"{sum(map(bool, awaited.values())):,} of them behind {counted(len(felt), 'fault')}."
    )
    return Outcome(changed, summary, remarks, "demands", needs, [*layer.lines, *layer.sources])


class _Positions(NamedTuple):
    graph: Graph
    extent: Extent

    def of(self, member: Located) -> shapely.Point | None:
        node = self.graph.node_index.get(member.node or "")
        place = (member.lon, member.lat) if node is None else (self.graph.lon[node], self.graph.lat[node])
        point = np.array([place], float)
        return None if np.isnan(point).any() else self.extent.in_km(shapely.points(point))[0]


def _network(layer: UtilityLayer, extent: Extent, options: Options, notes: list[Note]) -> LineNetwork:
    network = LineNetwork(extent.in_km(layer.lines), extent.in_km(layer.sources), options.tolerance / 1000)
    reach = f"{1000 * SOURCE_KM:g} m"
    if not network.fed_km:
        raise InputError(f"{layer.name}: no source lies within {reach} of a line. Put each source on its line.")
    if network.idle_sources:
        notes.append(Note(f"Not used, as over {reach} from every line: {counted(network.idle_sources, 'source')}."))
    if network.unfed_km:
        total = network.fed_km + network.unfed_km
        text = f"{network.unfed_km:,.1f} of the {total:,.1f} km of line lead to no source, and were left out."
        notes.append(Note(f"{text} Lines join where they end within {options.tolerance:g} m.", "tolerance", True))
    return network


def _fault_vertices(
    scenario: Scenario, service: str, network: LineNetwork, positions: _Positions, notes: list[Note]
) -> dict[int, list[str]]:
    faults = defaultdict(list)
    left_out = defaultdict(list)
    other_faults = _faults_of_other_utilities(scenario, service)
    for site in (site for site in scenario.sites if not site.blocks):
        point = positions.of(site)
        if site.id in other_faults:
            left_out["faults of another service"].append(site.label)
        elif point is not None and (source := network.source_vertex(point)) is not None:
            faults[source].append(site.id)
        elif point is not None and (spot := network.attach(point, FAULT_KM)):
            faults[spot[0]].append(site.id)
        else:
            left_out[f"over {1000 * FAULT_KM:g} m from every line that has a source"].append(site.label)
    notes += [Note(f"Not traced, as {why}: {listed(names)}.", warning=True) for why, names in left_out.items()]
    if not faults:
        text = "No fault lies on these lines. Mark each as a site that does not block the road, and trace again."
        notes.append(Note(text, warning=True))
    return faults


def _faults_of_other_utilities(scenario: Scenario, service: str) -> set[str]:
    """A water main often runs under a power line. A fault's skills, or else those who wait for it, tell whose it is."""
    awaited_by = defaultdict(set)
    for demand in (demand for demand in scenario.demands if not demand.by_road):
        for name in demand.waits_for:
            awaited_by[name].add(demand.service)

    def is_foreign(site: Site) -> bool:
        by_skill = {SERVICE_BY_WORD.get(plain(skill)) for skill in site.needs} & set(UTILITIES)
        owners = by_skill or awaited_by[site.id] - {None}
        return bool(owners) and service not in owners

    return {site.id for site in scenario.sites if is_foreign(site)}


def _community_vertices(
    scenario: Scenario, service: str, network: LineNetwork, positions: _Positions, notes: list[Note]
) -> dict[str, int]:
    homes = {}
    doubtful = []
    unfed = []
    for community in communities_of(scenario):
        point = positions.of(community.need(service) or community.main)
        if point is None or not (spot := network.attach(point, COMMUNITY_KM)):
            unfed.append(community.label)
            continue
        homes[community.id] = spot[0]
        if spot[1] > _DOUBTFUL_KM:
            doubtful.append(f"{community.label} ({spot[1]:.1f} km)")
    notes.append(Note("Each community is taken to be fed from the nearest point of a line."))
    if doubtful:
        notes.append(Note(f"That point is over {_DOUBTFUL_KM:g} km away for: {listed(doubtful)}.", warning=True))
    if unfed:
        notes.append(
            Note(f"Left as they are, over {COMMUNITY_KM:g} km from every line: {listed(unfed)}.", warning=True)
        )
    return homes


def _follow(
    scenario: Scenario,
    network: LineNetwork,
    faults: Mapping[int, list[str]],
    homes: Mapping[str, int],
    switching: bool,
    notes: list[Note],
) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    """The faults that each community waits for, and the fault that each fault comes after, if any."""
    still_closed = {site.id for site in scenario.sites if not site.is_open(scenario.now)}
    undamaged = network.tree()
    working = network.tree({vertex for vertex, sites in faults.items() if not still_closed.isdisjoint(sites)})

    def faults_up_to(vertex: int) -> list[str]:
        return [site for passed in undamaged.way_to(vertex) for site in faults.get(passed, ())]

    awaited = {community: faults_up_to(vertex) for community, vertex in homes.items()}
    upstream: dict[str, list[str]] = {}
    for vertex, sites in faults.items():
        chain = faults_up_to(vertex)
        upstream |= {site: chain[: chain.index(site)][-1:] for site in sites}
    loops = undamaged.on_loops()
    looped = [one for one in communities_of(scenario) if one.id in homes]
    looped = [one for one in looped if not loops.isdisjoint(undamaged.way_to(homes[one.id]))]
    spared = [one for one in looped if working.reaches(homes[one.id]) and not still_closed.isdisjoint(awaited[one.id])]
    notes += _loop_notes(looped, spared, switching)
    return awaited | {one.id: [] for one in spared if switching}, upstream


def _loop_notes(looped: Sequence[Community], spared: Sequence[Community], switching: bool) -> list[Note]:
    notes = []
    if looped:
        text = "The lines form a loop, or lead to several sources, so the shortest way on intact lines was taken for"
        notes.append(Note(f"{text}: {listed(one.label for one in looped)}."))
    if spared:
        text = "Taken to be switched to a way" if switching else "They wait, though a switch could feed them by a way"
        notes.append(Note(f"{text} with no fault: {listed(one.label for one in spared)}.", "switching", warning=True))
    return notes


def _linked(
    scenario: Scenario,
    service: str,
    awaited: Mapping[str, list[str]],
    upstream: Mapping[str, list[str]],
    on_lines: Collection[str],
    notes: list[Note],
) -> Scenario:
    """The scenario with the traced links in place of earlier ones to faults on these lines."""
    replaced = []

    def merged(label: str, old: Sequence[str], traced: Sequence[str]) -> list[str]:
        if any(site in on_lines and site not in traced for site in old):
            replaced.append(label)
        return [*traced, *(site for site in old if site not in on_lines)]

    needs = {
        need.id: need.replace(waits_for=merged(one.label, need.waits_for, awaited[one.id]))
        for one in communities_of(scenario)
        if one.id in awaited and (need := one.need(service))
    }
    sites = [
        site.replace(after=merged(site.label, site.after, upstream[site.id])) if site.id in upstream else site
        for site in scenario.sites
    ]
    if replaced:
        notes.append(
            Note(f"Earlier links to faults on these lines were replaced for: {listed(replaced)}.", warning=True)
        )
    return scenario.replace(sites=sites, demands=[needs.get(demand.id, demand) for demand in scenario.demands])
