"""Every field of the model, as the side panel and the tables name and explain it."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from solver.model.members import Kind, Located
from solver.model.scenario import Scenario

Shape = Literal["text", "number", "whole", "degrees", "flag", "skills", "sites", "crews", "crew", "depot", "crew_hours"]


class Field(NamedTuple):
    name: str
    label: str
    shape: Shape
    help: str | None = None
    advanced: bool = True


_NAME = Field("name", "Name", "text", advanced=False)
_ID = Field("id", "Id", "text", "How files and other rows refer to it.")
POSITION = (
    Field("lat", "Latitude (°)", "degrees"),
    Field("lon", "Longitude (°)", "degrees"),
    Field("node", "Node", "text", "A node of the road network, in place of coordinates."),
)

FIELDS: dict[Kind, tuple[Field, ...]] = {
    "sites": (
        _NAME,
        Field("repair_hours", "Repair time (h)", "number", "Work for one ordinary crew.", advanced=False),
        Field("both_carriageways", "Both carriageways", "flag", "On a divided highway, blocks both directions."),
        Field("needs", "Skills needed", "skills", "Only a crew with all of these can repair it."),
        Field("overrun_hours", "May overrun by (h)", "number", "Counts when the rules allow for overruns."),
        Field("blocks", "Blocks the road", "flag", "Untick for a power or water fault that traffic can pass."),
        Field("after", "Only after", "sites", "Sites that must be finished before work starts here."),
        Field("start_by", "Start by (h)", "number", "A deadline, in hours from the start of the response."),
        Field("late_weight", "Cost of an hour late", "number", "Counts when the goal includes lateness."),
        Field("open_at", "Opens by itself at (h)", "number", "No crew is sent: under way, or water receding."),
        Field("area", "Area", "text", "Crews of this area finish here before they work elsewhere."),
        Field("crew", "Pinned to crew", "crew", "That crew repairs it, and no other."),
        Field("turn", "Pinned turn", "whole", "Its crew does sites with a turn before all others, lowest first."),
        Field("not_crews", "Forbidden crews", "crews", "These crews may not repair it."),
        Field("leave_out", "Leave out", "flag", "No crew is sent, and it stays closed."),
        Field("crew_hours", "Hours by crew", "crew_hours", "In place of the repair time, as: crew-1 = 3; crew-2 = 5"),
        *POSITION,
        _ID,
    ),
    "demands": (
        _NAME,
        Field("weight", "People", "number", "Or any measure of the harm of an hour cut off.", advanced=False),
        Field("golden_hours", "Golden time (h)", "number", "The harm grows if it is reached later than this."),
        Field("weight_after", "Harm an hour after it", "number", "Empty: the same as before the golden time."),
        Field("golden_penalty", "Penalty for missing it", "number", "Charged once, in person-hours."),
        Field("max_km", "Longest relief path (km)", "number", "Empty: the detour rule decides."),
        *POSITION,
        _ID,
    ),
    "crews": (
        _NAME,
        Field("depot", "Depot", "depot", "Its base. It starts there, unless it has a position.", advanced=False),
        Field("available", "Starts at (h)", "number", "Hours from the start of the response.", advanced=False),
        Field("repair_factor", "Repair time (×)", "number", "0.5 repairs twice as fast.", advanced=False),
        Field("travel_factor", "Driving time (×)", "number", "2 drives half as fast.", advanced=False),
        Field("skills", "Skills", "skills", "What it can do, such as bridge or power.", advanced=False),
        Field("returns", "Returns to depot", "flag", "It drives back at the end."),
        Field("area", "Area", "text", "It works nowhere else until the repairs of this area are finished."),
        *POSITION,
        _ID,
    ),
    "depots": (
        _NAME,
        Field("supply", "Relief starts here", "flag", "Untick for a yard that only houses crews.", advanced=False),
        *POSITION,
        _ID,
    ),
}

RULES = (
    Field(
        "max_detour",
        "Longest detour for relief (0.5 is 50% further than usual)",
        "number",
        "A place counts as cut off if every way round is longer than this. Empty: any way will do.",
        advanced=False,
    ),
    Field("repair_all", "Repair every site", "flag", "Untick to leave sites that nobody needs.", advanced=False),
    Field(
        "teamwork_hours",
        "Share a site if each crew saves (h)",
        "number",
        "Empty: crews never share a site.",
    ),
    Field("gamma", "Overruns to allow for, each crew (Γ)", "whole", "Above 0, every time in the plan is a worst case."),
)


def choices(field: Field, scenario: Scenario) -> dict[str, str]:
    """The values that a field may take from elsewhere in the scenario, with their labels."""
    match field.shape:
        case "depot":
            return distinct_labels(scenario.depots)
        case "crew" | "crews":
            return distinct_labels(scenario.crews)
        case "sites":
            return distinct_labels(scenario.sites)
        case "skills":
            lists = [crew.skills for crew in scenario.crews] + [site.needs for site in scenario.sites]
            return {skill: skill for skills in lists for skill in skills}
    return {}


def distinct_labels(members: Sequence[Located]) -> dict[str, str]:
    """By id. Namesakes get their id added."""
    uses = Counter(member.label for member in members)
    return {one.id: one.label if uses[one.label] == 1 else f"{one.label} ({one.id})" for one in members}
