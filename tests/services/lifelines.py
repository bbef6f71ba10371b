"""The gorge with a clinic and a power line, small enough to work out by hand.

base --1h-- slide --1h-- village --1h-- bridge --1h-- farm (clinic)
  \\________________5h________________/

The pole stands at the village. The village has 10 people and the farm 1; power counts half, and a hospital double.
"""

from solver import Plan, Scenario, check
from tests.model.gorge import gorge_fields


def lifelines(**changes):
    fields = gorge_fields()
    fields["depots"].append({"id": "clinic", "node": "farm", "supply": False, "offers": ["hospital"]})
    fields["sites"].append({"id": "pole", "node": "village", "repair_hours": 6, "blocks": False})
    fields["demands"][0]["name"] = "Village"
    of_village = {"node": "village", "community": "village", "headcount": 10}
    by_line = {"service": "power", "by_road": False, "waits_for": ["pole"]}
    fields["demands"] += [
        {"id": "village/hospital", "service": "hospital", "max_hours": 2, "weight": 20, **of_village},
        {"id": "village/power", "weight": 5, **by_line, **of_village},
    ]
    return Scenario.from_dict(fields | changes)


def lifelines_plan(scenario):
    """The slide is done at 5, the bridge at 9 and the pole at 12."""
    road = ["base", "slide", "village", "bridge", "farm"]
    crews = [
        {"id": "a", "stops": [{"site": "slide", "path": road[:2]}, {"site": "bridge", "path": road[1:4]}]},
        {"id": "b", "stops": [{"site": "pole", "path": road[:3]}]},
    ]
    paths = {"village": road[:3], "farm": road, "village/hospital": road[:1:-1]}
    return check(scenario, Plan(crews=crews, demands=[{"id": demand, "path": path} for demand, path in paths.items()]))


def changed(scenario, **changes):
    """A change is named after a site, a demand, or the service of one of the village's needs."""

    def each(members):
        return [one.replace(**changes.get(one.id.rpartition("/")[2], {})) for one in members]

    return scenario.replace(sites=each(scenario.sites), demands=each(scenario.demands))
