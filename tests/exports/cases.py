"""The valley of the dashboard's tests, with named and winding roads, on the night that Madrid's clocks go forward.

The response starts on Saturday at 23:00. The dozer opens the bridge after 3 h, which is 03:00 and not 02:00,
and is home at 04:00. The digger waits for it there, and clears the slide from 04:00 to 07:00.
"""

from datetime import UTC, datetime, timedelta

from dashboard.exports.formats import render
from dashboard.exports.options import ExportOptions
from dashboard.exports.report import PlanReport
from solver import Plan, check, flatten
from tests.dashboard.valley import HOSTILE, valley, valley_plan

START = datetime(2027, 3, 27, 22, tzinfo=UTC)
BEND = (10.005, 0.004)
SCRIPTS = ["Puente Ñuble", "Şişli İğneada", "東京都の橋", "جسر الملك فهد", "काठमाडौं"]
CODE = ["</script>", "${x}", "{{x}}", "$x$", "=1+1", "#N/A", "]]> & <b>", HOSTILE]


def after(hours):
    return START + timedelta(hours=hours)


def winding(**changes):
    fields = valley().to_dict()
    fields["network"]["credit"] = "Roads by the valley's surveyor"
    fields["network"]["roads"][0] |= {"name": "Low Road", "bends": [BEND]}
    fields["network"]["roads"][1] |= {"name": "High Road"}
    fields["crews"][0]["returns"] = True
    return valley(**fields | {"start": "2027-03-27T23:00", "time_zone": "Europe/Madrid"} | changes)


def without_coordinates():
    network = valley().network.to_dict()
    return valley(network=network | {"nodes": [{"id": node["id"]} for node in network["nodes"]]})


def named(name):
    """Everything that can have a name has this one."""
    fields = winding().to_dict()
    for members in (fields["network"]["roads"], *(fields[kind] for kind in ("depots", "crews", "sites", "demands"))):
        for member in members:
            member["name"] = name
    return winding(**fields | {"name": name})


def report_of(scenario):
    return PlanReport(flatten(scenario), valley_plan(scenario))


def many_faults(count, hours=1, demands=()):
    """One crew mends them one after another at its base."""
    sites = [
        {"id": f"s{n}", "name": f"Fault {n}.", "node": "base", "repair_hours": hours, "blocks": False}
        for n in range(count)
    ]
    snapped = flatten(valley(sites=sites, demands=demands))
    crews = [{"id": "dozer", "stops": [{"site": site["id"], "path": ["base"]} for site in sites]}]
    reliefs = [{"id": demand["id"]} for demand in demands]
    return PlanReport(snapped, check(snapped, Plan.from_dict({"crews": crews, "demands": reliefs})))


def exported(folder, scenario, ending, **options):
    path = folder / f"plan.{ending}"
    path.write_bytes(render(report_of(scenario), ending, ExportOptions(**options)).content)
    return path
