"""The editable tables: members as rows of cells, and changed cells as an edit."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from dashboard.views.fields import FormField
from dashboard.workspace import edits
from dashboard.workspace.edits import FieldChange
from solver import InputError, Scenario
from solver.errors import naming
from solver.model.members import Kind
from solver.model.scenario import members_of

Row = dict[str, Any]


def rows_of(scenario: Scenario, kind: Kind) -> list[Row]:
    """The members of one kind as plain values, with every field."""
    return [member.model_dump(mode="json") for member in members_of(scenario, kind)]


def to_cell(field: FormField, value: Any, clock: ScenarioClock | None = None) -> Any:
    """A field's value as a table's cell holds it. Only a date needs the `clock`."""
    if field.shape == "date" and clock:
        return clock.wall_time(value)
    if field.shape == "crew_hours":
        return "; ".join(f"{crew} = {hours:.12g}" for crew, hours in value.items())
    if field.shape == "shifts":
        return "; ".join(value)
    if field.shape == "spans":
        return wording.spans(value)
    return value


def from_cells(fields: Sequence[FormField], cells: Mapping[str, Any], clock: ScenarioClock) -> Row:
    """The fields that a row of cells stands for. An emptied cell gives None, which stands for the field's default."""
    return {field.name: from_cell(field, cells[field.name], clock) for field in fields if field.name in cells}


def merge(
    scenario: Scenario,
    kind: Kind,
    changed: Mapping[str, Mapping[str, FieldChange]],
    added: Sequence[Row],
    gone: Sequence[str],
) -> Scenario:
    """Applies only a table's changed cells, new rows and deletions, so that others' edits to it stand."""
    for member_id, changes in changed.items():
        scenario = edits.update(scenario, kind, member_id, changes)
    for row in added:
        scenario = edits.add(scenario, kind, {name: value for name, value in row.items() if value is not None})
    for member_id in gone:
        scenario = edits.remove(scenario, kind, member_id)
    return scenario


def from_cell(field: FormField, cell: Any, clock: ScenarioClock) -> Any:
    """The value that a cell stands for. Raises InputError, with the cure, for one that cannot be read."""
    if cell is None or cell == "":
        return None
    match field.shape:
        case "date":  # the browser sends the clock time that it shows, whatever zone it appends
            return clock.hours_at(datetime.fromisoformat(str(cell)).replace(tzinfo=None), field.name)
        case "crew_hours":
            return _crew_hours(cell)
        case "shifts":
            return list(shifts_in(cell))
        case "spans":
            return _spans(field.name, cell)
    return cell


def shifts_in(typed: str) -> tuple[str, ...]:
    """Shifts as people write them, read and refused just as in an imported table of crews."""
    from solver.intake.shifts import read_shifts  # the importer is slow to load, and the first map does without it

    try:
        return read_shifts(typed)
    except InputError as error:
        raise InputError(f"shifts: {error}") from None


def _spans(name: str, typed: str) -> list[list[float]]:
    from solver.intake.shifts import read_hour_spans

    with naming(name):
        return list(map(list, read_hour_spans(typed)))


def _crew_hours(cell: str) -> dict[str, float]:
    hours: dict[str, float] = {}
    for part in filter(str.strip, cell.split(";")):
        crew, _, amount = part.rpartition("=")
        try:
            value = float(amount)
        except ValueError:
            crew = ""
        if not crew.strip() or crew.strip() in hours:
            raise InputError(
                f"crew_hours: cannot read {part.strip()!r}. "
                "Give each crew's id once, with its hours, as: crew-1 = 3; crew-2 = 4.5"
            )
        hours[crew.strip()] = value
    return hours
