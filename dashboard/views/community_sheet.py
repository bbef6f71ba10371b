"""The table with a row for each community, and a tick for each of its needs."""

from collections.abc import Mapping, Sequence

from dashboard.views.fields import FIELDS, FormField
from dashboard.views.needs import tickable_services
from dashboard.views.sheets import Row
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from solver import InputError, Scenario
from solver.model.communities import ServiceId, communities_of, community_by_demand
from solver.model.needs import with_need, without_need

_TICK = "needs:"
_SHOWN = ("name", "weight", "lat", "lon", "id")


def fields_of(scenario: Scenario) -> list[FormField]:
    """The table's columns: the name, the people, the ticks and the position."""
    name, people, *rest = (field for field in FIELDS["demands"] if field.name in _SHOWN)
    ticks = [FormField(_column(one.id), one.name, "flag", advanced=False) for one in tickable_services(scenario)]
    return [name, people, *ticks, *rest]


def is_tick(column: str) -> bool:
    """Whether a column is that of a need."""
    return column.startswith(_TICK)


def rows_of(scenario: Scenario) -> list[Row]:
    """Each community under the id of its main need."""
    services = [service.id for service in tickable_services(scenario)]
    return [
        community.main.model_dump(mode="json")
        | {"weight": community.people}
        | {_column(service): community.need(service) is not None for service in services}
        for community in communities_of(scenario)
    ]


def merge(
    scenario: Scenario, changed: Mapping[str, Mapping[str, FieldChange]], added: Sequence[Row], gone: Sequence[str]
) -> Scenario:
    """As `sheets.merge`, for whole communities."""
    for main, changes in changed.items():
        if "weight" in changes:
            scenario = edits.set_people(scenario, main, changes["weight"])
        scenario = _ticked(scenario, main, {name: change.new for name, change in changes.items() if is_tick(name)})
        if own := {name: change for name, change in changes.items() if name != "weight" and not is_tick(name)}:
            scenario = edits.update(scenario, "demands", main, own)
    for row in added:
        fields = {name: value for name, value in row.items() if value is not None and not is_tick(name)}
        scenario = edits.add(scenario, "demands", fields)
        ticks = {name: True for name, value in row.items() if value and is_tick(name)}
        scenario = _ticked(scenario, scenario.demands[-1].id, ticks)
    for main in gone:
        scenario = edits.remove_community(scenario, main)
    return scenario


def _ticked(scenario: Scenario, demand_id: str, ticks: Mapping[str, bool]) -> Scenario:
    community = community_by_demand(scenario).get(demand_id)
    if community is None:
        raise InputError(f"The community {demand_id!r} has been deleted meanwhile. Undo brings it back.")
    for column in sorted(ticks, key=ticks.__getitem__, reverse=True):  # so that it always has some need
        change = with_need if ticks[column] else without_need
        scenario = change(scenario, column.removeprefix(_TICK) or None, [community.id])
    return scenario


def _column(service: ServiceId) -> str:
    return _TICK + (service or "")
