"""Reads the user's own repair times, in place of the assumed ones."""

from solver.errors import InputError
from solver.intake.cells import CellReader
from solver.intake.columns import ColumnSpec, ColumnSpecs, match_columns
from solver.intake.layers import read_table
from solver.intake.options import Options
from solver.intake.outcome import Outcome
from solver.intake.source import Source
from solver.model.counting import counted
from solver.model.record import suggest
from solver.model.repair_times import REPAIR_TIMES
from solver.model.scenario import Scenario

FIELDS: ColumnSpecs = {
    "assumption": ColumnSpec("text", "id, name, supuesto, hypothese, suposicao"),
    "value": ColumnSpec("number", "valor, valeur"),
}


def import_repair_times(scenario: Scenario, source: Source, options: Options | None = None) -> Outcome:
    """Replaces assumed repair times with a table's. They hold for later imports: present sites keep their hours."""
    options = options or Options()
    table = read_table(source, FIELDS, options)
    cells = CellReader(table, FIELDS, match_columns(table, FIELDS, options), options)
    if len(cells.columns) < len(FIELDS):
        raise InputError(f"{table.name}: it needs the columns assumption and value. Start from the template.")
    times = dict(scenario.repair_times)
    for row in table.rows:
        name = (cells.value(row, "assumption") or "").lower()
        value = cells.value(row, "value")
        if name not in REPAIR_TIMES:
            raise cells.fault(row, "assumption", f"is not an assumption. {suggest(name, list(REPAIR_TIMES))}")
        times[name] = REPAIR_TIMES[name].value if value is None else value
    changed = sum(value != scenario.assumed(name) for name, value in times.items())
    own = {name: value for name, value in times.items() if value != REPAIR_TIMES[name].value}
    notes = [*table.notes, *cells.unused_notes("unit", "meaning")]  # the template has these for its reader
    return Outcome(scenario.replace(repair_times=own), f"{counted(changed, 'assumed repair time')} changed.", notes)
