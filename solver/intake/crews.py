"""What is special to a table of crews: whether "available" is a time or an answer."""

from solver.intake.cells import CellReader
from solver.intake.columns import unit_in
from solver.intake.options import Options, QuestionError
from solver.intake.table import text_of
from solver.intake.words import is_blank


def check_availability(cells: CellReader, options: Options) -> None:
    """Asks about a column of only 1 and 0, which as hours would send out first the crews that are not there."""
    heading = cells.columns.get("available")
    own_table = {"travel_factor", "repair_factor"} <= set(cells.table.headings)  # a template or an export
    if heading is None or own_table or "available" in options.column or options.time_unit or unit_in(heading, "hours"):
        return
    values = {text_of(cell) for row in cells.table.rows if not is_blank(cell := cells.raw(row, "available"))}
    if "1" in values and values <= {"0", "1"}:
        raise QuestionError(
            f"{cells.table.name}: the column {heading!r} holds only 1 and 0. "
            "Does it say whether a crew is available, or after how many hours?",
            "column",
            {f"in_service={heading}": "1 is yes, and 0 is no", f"available={heading}": "hours from the start"},
        )
