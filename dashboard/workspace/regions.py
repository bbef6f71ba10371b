"""Loads the roads of a region for a scenario."""

import re

import shapely

from dashboard.workspace import library
from dashboard.workspace.jobs import Job
from dashboard.workspace.places import named_places
from dashboard.workspace.roads import NO_ROADS, Upload, keep_graph, keep_roads
from dashboard.workspace.shifts import started_now
from dashboard.workspace.store import Revision
from dashboard.workspace.workspace import Workspace
from solver import InputError, Network, Scenario, flatten
from solver.model.graph import Graph
from solver.model.members import KINDS
from solver.model.scenario import members_of
from solver.roads.closure_sites import with_closure_sites
from solver.roads.load import load_network
from solver.roads.unpin import by_coordinates

LANE = "roads"
_UNNAMED = re.compile(r"(New scenario( \(\d+\))?)?")


def start_loading(
    workspace: Workspace, scenario_id: str, source: Network | Upload, zone_name: str = "UTC", *, newer: bool = False
) -> Job:
    """Puts a scenario on other roads, as one edit that can be undone.

    Roads far from all its points would make nonsense of it. They start a new scenario, now and in that time zone,
    which is the job's outcome. Set `newer` to fetch an area that the cache holds already.
    """
    store = workspace.store

    def work(job: Job) -> Revision | None:
        job.stage = "Reading the road file" if isinstance(source, Upload) else "Fetching roads from OpenStreetMap"
        if isinstance(source, Network) and source.file is None and source.roads is None:
            network = keep_graph(store, _fetched(source, job, newer=newer))
        else:
            network = keep_roads(store, source)
        name = _name_of(source, network)
        scenario = store.latest(scenario_id).scenario
        if _lies_elsewhere(scenario, network):
            fresh = started_now(with_closure_sites(Scenario(name=name, network=network)), zone_name)
            return None if job.stopping.is_set() else library.add(store, fresh)
        flatten(_moved(scenario, network, name))  # slow once: not in the edit
        if not job.stopping.is_set():
            store.edit(scenario_id, "Change the region", lambda latest: _moved(latest, network, name))
        return None

    return workspace.jobs.start(LANE, scenario_id, work, queue=False)


def _fetched(area: Network, job: Job, *, newer: bool) -> Graph:
    from solver.roads.download import download_again, download_roads  # loaded only now, so that the page starts quickly

    def progress(arrived: int, tiles: int) -> None:
        if job.stopping.is_set():
            raise InputError("The download was stopped.")
        if tiles > 1:
            job.stage = f"Fetching roads from OpenStreetMap: tile {arrived + 1} of {tiles}"
            job.share = arrived / tiles

    def wait(seconds: float) -> None:
        stage = job.stage
        job.stage = f"The server is busy, and will be asked again after {seconds:g} s"
        if job.stopping.wait(seconds):
            raise InputError("The download was stopped.")
        job.stage = stage

    try:
        return (download_again if newer else download_roads)(area, progress, wait)
    except InputError as error:  # the page's user has seen no file, so the name of its field would mean nothing
        message = re.sub(r"^network\.(place |bbox: |polygon: )", "", str(error))
        raise InputError(message[:1].upper() + message[1:]) from None


def _lies_elsewhere(scenario: Scenario, network: Network) -> bool:
    from solver.intake.extent import Extent  # loaded only now, so that the page starts quickly

    points = [member for kind in KINDS for member in members_of(scenario, kind)]
    if any(point.node for point in points):
        if load_network(scenario.network).bounds is None:
            return True
        placed = by_coordinates(scenario)
        points = [member for kind in KINDS for member in members_of(placed, kind)]
    positions = [(point.lon, point.lat) for point in points if point.lon is not None]
    return bool(positions) and not Extent(load_network(network), "The new roads").meets(shapely.points(positions)).any()


def _moved(scenario: Scenario, network: Network, name: str) -> Scenario:
    is_blank = scenario.network == NO_ROADS and _UNNAMED.fullmatch(scenario.name)
    moved = by_coordinates(scenario).replace(
        network=network.replace(speeds=scenario.network.speeds), name=name if is_blank else scenario.name
    )
    return with_closure_sites(moved)


def _name_of(source: Network | Upload, network: Network) -> str:
    """As the user called it, or else after its largest place."""
    if isinstance(source, Upload):
        stem = re.sub(r"[-_](latest|\d{6})$", "", source.name.partition(".")[0])  # as Geofabrik names its extracts
        return stem[:1].upper() + stem[1:]
    return source.place or next((place.name for place in named_places(load_network(network))), "New region")
