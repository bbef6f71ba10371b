"""Every field of the model, as the side panel and the tables name and explain it."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from solver.model.communities import HOSPITAL
from solver.model.members import Kind, Located
from solver.model.scenario import Scenario

Shape = Literal[
    "text",
    "number",
    "whole",
    "degrees",
    "flag",
    "hour",  # counted from the start of the response
    "date",  # an "hour", shown on the calendar
    "skills",
    "sites",
    "crews",
    "crew",
    "depot",
    "crew_hours",
    "shifts",
    "spans",  # of hours
]


class FormField(NamedTuple):
    """A field of the model as the user sees it. `shape` picks the widget; an `advanced` one is folded away."""

    name: str
    label: str
    shape: Shape
    help: str | None = None
    advanced: bool = True

    def as_date(self) -> "FormField":
        """The same field on the calendar if it is an hour, and else the field itself."""
        if self.shape != "hour":
            return self
        return self._replace(label=self.label.replace("(h)", "(date)"), shape="date")


_NAME = FormField("name", "Name", "text", advanced=False)
_ID = FormField("id", "Id", "text", "How files and other rows refer to it.")
POSITION = (
    FormField("lat", "Latitude (°)", "degrees"),
    FormField("lon", "Longitude (°)", "degrees"),
    FormField("node", "Node", "text", "A node of the road network, in place of coordinates."),
)
WAITS_FOR = FormField("waits_for", "Waits for", "sites", "Sites that must be finished too, such as faults on its line.")

FIELDS: dict[Kind, tuple[FormField, ...]] = {
    "sites": (
        _NAME,
        FormField("repair_hours", "Repair time (h)", "number", "Work for one ordinary crew.", advanced=False),
        FormField("both_carriageways", "Both carriageways", "flag", "On a divided highway, blocks both directions."),
        FormField("closes_within_m", "Closes roads within (m)", "number", "Also blocks those that run alongside."),
        FormField("needs", "Skills needed", "skills", "Only a crew with all of these can repair it."),
        FormField("overrun_hours", "May overrun by (h)", "number", "Counts when the rules allow for overruns."),
        FormField("blocks", "Blocks the road", "flag", "Untick for a power or water fault that traffic can pass."),
        FormField("after", "Only after", "sites", "Sites that must be finished before work starts here."),
        FormField("start_by", "Start by (h)", "hour", "A deadline for the start of work."),
        FormField("late_weight", "Cost of an hour late", "number", "Counts when the goal includes lateness."),
        FormField("open_at", "Opens by itself at (h)", "hour", "No crew is sent: under way, or water receding."),
        FormField("area", "Area", "text", "Crews of this area finish here before they work elsewhere."),
        FormField("crew", "Pinned to crew", "crew", "That crew repairs it, and no other."),
        FormField("turn", "Pinned turn", "whole", "Its crew does sites with a turn before all others, lowest first."),
        FormField("not_crews", "Forbidden crews", "crews", "These crews may not repair it."),
        FormField("leave_out", "Leave out", "flag", "No crew is sent, and it stays closed."),
        FormField(
            "crew_hours", "Hours by crew", "crew_hours", "In place of the repair time, as: crew-1 = 3; crew-2 = 5"
        ),
        *POSITION,
        _ID,
    ),
    "demands": (
        _NAME,
        FormField("weight", "People", "number", "Or any measure of the harm of an hour cut off.", advanced=False),
        FormField("golden_hours", "Golden time (h)", "hour", "The harm grows if it is reached later than this."),
        FormField("weight_after", "Harm an hour after it", "number", "Empty: the same as before the golden time."),
        FormField("golden_penalty", "Penalty for missing it", "number", "Charged once, in person-hours."),
        FormField("max_km", "Longest relief path (km)", "number", "Empty: the detour rule decides."),
        FormField("max_hours", "Longest drive (h)", "number", "In place of any limit in km."),
        FormField("service", "Service", "text", "What it needs, such as hospital, power or water. Empty: relief."),
        WAITS_FOR,
        FormField("by_road", "Comes by road", "flag", "Untick for power or water, which only wait for their faults."),
        FormField("community", "Need of community", "text", "Needs with the same id here are the same people's."),
        FormField("headcount", "Headcount", "number", "Its people, where the need counts each more or less than once."),
        *POSITION,
        _ID,
    ),
    "crews": (
        _NAME,
        FormField("depot", "Depot", "depot", "Its base. It starts there, unless it has a position.", advanced=False),
        FormField("available", "Starts at (h)", "hour", "When it is ready to leave.", advanced=False),
        FormField("repair_factor", "Repair time (×)", "number", "0.5 repairs twice as fast.", advanced=False),
        FormField("travel_factor", "Driving time (×)", "number", "2 drives half as fast.", advanced=False),
        FormField("skills", "Skills", "skills", "What it can do, such as bridge or power.", advanced=False),
        FormField("shifts", "Shifts", "shifts", "Daily, as 7-19, or 7-12; 13-19. Empty: round the clock.", False),
        FormField("overtime", "Overtime (h)", "spans", "On duty besides its shifts, in hours, as: 5-6.5; 29-31"),
        FormField("rest", "Rest (h)", "spans", "Off duty whatever else holds, in hours, as: 12-20; 40-48"),
        FormField("returns", "Returns to depot", "flag", "It drives back at the end."),
        FormField("area", "Area", "text", "It works nowhere else until the repairs of this area are finished."),
        *POSITION,
        _ID,
    ),
    "depots": (
        _NAME,
        FormField("supply", "Relief starts here", "flag", "Untick for a yard that only houses crews.", advanced=False),
        FormField("offers", "Offers", "skills", "Other services that start here, such as hospital."),
        *POSITION,
        _ID,
    ),
}

RULES = (
    FormField(
        "max_detour",
        "Longest detour for relief (0.5 is 50% further than usual)",
        "number",
        "A place counts as cut off if every way round is longer than this. Empty: any way will do.",
        advanced=False,
    ),
    FormField("repair_all", "Repair every site", "flag", "Untick to leave sites that nobody needs.", advanced=False),
    FormField(
        "teamwork_hours",
        "Share a site if each crew saves (h)",
        "number",
        "Empty: crews never share a site.",
    ),
    FormField(
        "gamma", "Overruns to allow for, each crew (Γ)", "whole", "Above 0, every time in the plan is a worst case."
    ),
)


def fields_for(kind: Kind, scenario: Scenario) -> tuple[FormField, ...]:
    """The fields of a kind. Once a need counts more or less than its people, its weight is no longer called that."""
    if kind != "demands" or all(demand.headcount is None for demand in scenario.demands):
        return FIELDS[kind]
    weight = FormField("weight", "Weight", "number", "Its people, times how much the need counts.", advanced=False)
    return tuple(weight if field.name == "weight" else field for field in FIELDS[kind])


def choices(field: FormField, scenario: Scenario) -> dict[str, str]:
    """The values that a field may take from elsewhere in the scenario, with their labels."""
    match field.shape:
        case "depot":
            return distinct_labels(scenario.depots)
        case "crew" | "crews":
            return distinct_labels(scenario.crews)
        case "sites":
            return distinct_labels(scenario.sites)
        case "skills" if field.name == "offers":
            services = [HOSPITAL, *(service for depot in scenario.depots for service in depot.offers)]
            return {service: service for service in services}
        case "skills":
            lists = [crew.skills for crew in scenario.crews] + [site.needs for site in scenario.sites]
            return {skill: skill for skills in lists for skill in skills}
    return {}


def distinct_labels(members: Sequence[Located]) -> dict[str, str]:
    """The members' labels by id. Namesakes get their id added."""
    uses = Counter(member.label for member in members)
    return {one.id: one.label if uses[one.label] == 1 else f"{one.label} ({one.id})" for one in members}
