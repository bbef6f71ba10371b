"""News of crews, and of the roads that they drive."""

from collections.abc import Collection
from itertools import pairwise

from solver.errors import InputError
from solver.live.ledger import Ledger
from solver.live.naming import fresh_id, matches, resolved
from solver.model.communities import communities_of
from solver.model.events import CREW_TRAITS, POSITION, Event
from solver.model.graph import Graph
from solver.model.members import Crew
from solver.model.network import RoadFactor
from solver.model.past import MOMENT, AbsentCrew, Activity
from solver.model.record import suggest
from solver.roads.flatten import roads_between
from solver.roads.load import load_network
from solver.roads.snap import FAR_KM, snap

_NOWHERE = dict.fromkeys(POSITION)


def new_crew(ledger: Ledger, event: Event) -> Event:
    """A crew that is new, one that is back from a breakdown, or one that was expected at another time."""
    absent = {key: Crew.from_dict(one.crew) for key, one in ledger.absent.items()}
    known = absent | ledger.crews
    name = resolved(event.id, known, "crews") if matches(event.id, known) else event.id
    name = name or fresh_id("crew", ledger.days)
    if name in ledger.crews and not ledger.is_awaited(name):
        raise InputError(f"{known[name].label!r} is on duty already. Give a new crew an id of its own.")
    depots = {depot.id: depot for depot in ledger.snapped.scenario.depots}
    fields = known[name].to_dict() if name in known else {}
    if event.depot is not None or fields.get("depot") not in depots:
        if event.depot is None and len(depots) != 1:
            raise InputError(f"the crew names no depot. {suggest('', list(depots))}")
        fields["depot"] = resolved(event.depot or next(iter(depots)), depots, "depots")
    position = event.given(*POSITION)
    fields |= event.given("name", *CREW_TRAITS) | (position and _NOWHERE | position)
    require_start(ledger, event)
    crew = Crew.from_dict(fields | {"id": name})
    ledger.crews[name] = crew.replace(shifts=known[name].shifts if name in known else ())
    ledger.change_duty(name, shifts=crew.shifts)
    ledger.days.setdefault(name, [])
    _resume(ledger, name, event, elsewhere=bool(position))
    ledger.crews = {crew: ledger.crews[crew] for crew in ledger.days if crew in ledger.crews}
    if (back := ledger.absent.pop(name, None)) is not None:
        for site in ledger.sites.values():
            own = {name: back.hours[site.id]} if site.id in back.hours else {}
            barred = (name,) if site.id in back.forbidden else ()
            ledger.change_site(site.id, crew_hours=site.crew_hours | own, not_crews=(*site.not_crews, *barred))
    ledger.reflatten()
    return event.replace(id=name)


def breakdown(ledger: Ledger, event: Event) -> Event:
    """Stops a crew. Without `until` it leaves the scenario, since a plan may count on every crew in it."""
    name = _stopped(ledger, event)
    if event.until is not None:
        _resume(ledger, name, event)
        return event.replace(id=name)
    sites = list(ledger.sites.values())
    ledger.absent[name] = AbsentCrew(
        crew=ledger.crews.pop(name).to_dict(),
        hours={site.id: site.crew_hours[name] for site in sites if name in site.crew_hours},
        forbidden=tuple(site.id for site in sites if name in site.not_crews),
    )
    for site in sites:
        ledger.change_site(
            site.id,
            crew_hours={crew: hours for crew, hours in site.crew_hours.items() if crew != name},
            not_crews=[crew for crew in site.not_crews if crew != name],
            **({"crew": None, "turn": None} if site.crew == name else {}),
        )
    return event.replace(id=name)


def moved(ledger: Ledger, event: Event) -> Event:
    """Takes a crew off its work and puts it where it was reported to be."""
    name = _stopped(ledger, event)
    position = event.given(*POSITION) or {"node": _node_of_place(ledger, event.place)}
    ledger.change_crew(name, **(_NOWHERE | position))
    _resume(ledger, name, event, elsewhere=True)
    ledger.reflatten()
    return event.replace(id=name)


def place_at_site(ledger: Ledger, crew: str, site: str) -> None:
    """Takes a crew off whatever it is doing, and has it stand at a site now."""
    moved(ledger, Event(kind="moved", id=crew, node=ledger.node_of(site)))


def road(ledger: Ledger, event: Event) -> Event:
    """Changes the driving time of some roads. A crew that was to use one stops at its next node, for new orders."""
    base = load_network(ledger.snapped.scenario.network)
    factor = event.factor or 1
    ends = [(base.node_ids[base.tail[one]], base.node_ids[base.head[one]]) for one in _roads(base, event)]
    pairs = {frozenset(pair): pair for pair in ends}
    for crew in list(ledger.crews):
        ahead = [one for one in ledger.days[crew] if one.kind == "Driving" and one.end > ledger.now + MOMENT]
        if any(_uses(ledger, crew, activity, pairs) for activity in ahead):
            ledger.recall(crew, ledger.now)
            if (day := ledger.days[crew]) and day[-1].kind == "Driving" and _uses(ledger, crew, day[-1], pairs):
                ledger.finish_drive_after(crew, factor * ledger.duty(crew).hours_between(ledger.now, day[-1].end))
    ledger.road_factors += [RoadFactor.from_dict({"from": a, "to": b, "factor": factor}) for a, b in pairs.values()]
    ledger.reflatten()
    return event


def step_back(ledger: Ledger) -> None:
    """Nobody leaves a closed node. So that news traps no crew, one with nothing to do there goes back a node."""
    for site in (ledger.sites[name] for name in sorted(ledger.delayed) if ledger.sites[name].blocks):
        for crew in list(ledger.crews.values()):
            done = [activity for activity in ledger.days[crew.id] if activity.kind != "Waiting"]
            if crew.node != ledger.node_of(site.id) or not done or done[-1].kind != "Driving":
                continue
            passage = ledger.passage(crew.id, done[-1])
            behind = [(node, time) for node, time in passage[:-1] if ledger.drives.is_lasting(node)]
            if not behind or passage[-1][0] != crew.node:
                continue
            node = behind[-1][0]
            duty = ledger.duty(crew.id)
            hours = duty.hours_between(behind[-1][1], done[-1].end)
            free = duty.on_duty_from(max(crew.available, ledger.now))
            if not crew.can_repair(site) if site.open_at is None else site.open_at > duty.after(free, 2 * hours):
                back = Activity(kind="Driving", begin=free, end=duty.after(free, hours), site=site.id)
                ledger.days[crew.id].append(back)
                ledger.put(crew.id, node)
                ledger.change_crew(crew.id, available=back.end)


def present_crew(ledger: Ledger, name: str | None) -> str:
    """The id of the crew that an event names. Raises InputError if that has broken down."""
    if name in ledger.absent:
        raise InputError(f"{name!r} has broken down. Report first that it is back, as a new_crew with its id.")
    return resolved(name, ledger.crews, "crews")


def require_start(ledger: Ledger, event: Event) -> None:
    """Refuses shifts in a scenario that is not tied to the calendar."""
    if event.shifts and ledger.snapped.scenario.start is None:
        raise InputError("shifts need to know when hour 0 is. Give the scenario a start and a time_zone.")


def _resume(ledger: Ledger, crew: str, event: Event, *, elsewhere: bool = False) -> None:
    """A crew that was on the road must still get to its node, unless it is known to be elsewhere."""
    if event.until is not None and event.until < ledger.now - MOMENT:
        raise InputError(f"until is {event.until:g} h, before this report of {ledger.now:g} h. Give a later time.")
    day = ledger.days[crew]
    while elsewhere and day and day[-1].end > ledger.now:
        if (last := day.pop()).begin < ledger.now:
            day.append(last.replace(end=ledger.now, path=()))
    ledger.change_crew(crew, available=max(ledger.now, event.until or 0, day[-1].end if day else 0))


def _stopped(ledger: Ledger, event: Event) -> str:
    """Takes the crew off whatever it is doing. `hours` is the work left at its site."""
    name = present_crew(ledger, event.id)
    at_work = (one for one in ledger.days[name] if one.kind == "Repairing" and one.begin < ledger.now < one.end)
    site = next((activity.site for activity in at_work if activity.site in ledger.sites), None)
    ledger.recall(name, ledger.now, interrupt=True)
    if event.hours is not None:
        if site is None or ledger.sites[site].open_at is not None:
            raise InputError(f"{ledger.crews[name].label!r} leaves no site unattended then. Remove hours.")
        ledger.change_site(site, repair_hours=event.hours, crew_hours={})
    return name


def _node_of_place(ledger: Ledger, place: str | None) -> str:
    snapped = ledger.snapped
    depots = {depot.id: depot for depot in snapped.scenario.depots}
    for members, nodes in (
        (ledger.sites, snapped.site_nodes),
        (depots, snapped.depot_nodes),
        ({one.main.id: one.main for one in communities_of(snapped.scenario)}, snapped.demand_nodes),
        (ledger.demands, snapped.demand_nodes),
    ):
        if matches(place, members):
            return snapped.graph.node_ids[nodes[resolved(place, members, "places")]]
    known = [*ledger.sites, *depots, *ledger.demands]
    raise InputError(f"{place!r} is not a site, depot or community. {suggest(place or '', known)}")


def _roads(base: Graph, event: Event) -> list[int]:
    if event.lon is not None and event.lat is not None:
        spot = snap(base, event.lon, event.lat)
        if spot.distance_km > FAR_KM:
            raise InputError(f"the nearest road is {spot.distance_km:,.1f} km from there. Check the position.")
        return [spot.road]
    if event.node is not None and event.to is not None:
        if not (roads := roads_between(base, event.node, event.to)):
            raise InputError(f"no road joins {event.node!r} and {event.to!r}. Name two neighbouring junctions.")
        return sorted(roads)
    wanted = (event.name or "").strip().casefold()
    if not wanted or not (named := [row for row, tags in enumerate(base.tags) if tags.name.casefold() == wanted]):
        names = sorted({tags.name for tags in base.tags} - {""})
        raise InputError(
            f"no road is called {event.name!r}. {suggest(wanted, names) if names else 'Give lon and lat.'}"
        )
    return named


def _uses(ledger: Ledger, crew: str, activity: Activity, pairs: Collection[frozenset[str]]) -> bool:
    """Whether the part of a drive that is still ahead runs along one of these roads."""
    for (here, _), (there, time) in pairwise(ledger.passage(crew, activity)):
        if time > ledger.now + MOMENT and ledger.drives.road_of(here, there) in pairs:
            return True
    return False
