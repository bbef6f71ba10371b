"""The workbook, and the schedule as CSV. Dates are on the scenario's own clock, since a cell has no time zone."""

import csv
import io
import re
from datetime import datetime
from typing import Any

from dashboard.exports import layers
from dashboard.exports.assumptions import assumptions
from dashboard.exports.layers import ExportLayer, Value
from dashboard.exports.options import ExportedFile, ExportOptions
from dashboard.exports.plain import printable
from dashboard.exports.report import PlanReport

WIDEST_COLUMN = 60
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def sheets(report: PlanReport) -> list[ExportLayer]:
    """The workbook's tables in order, with the schedule first."""
    members = [layers.communities, layers.sites, layers.crews, layers.depots, assumptions]
    if report.has_rests:
        members = [layers.shifts, layers.rests, *members]
    return [layers.crew_legs(report)._replace(title="Schedule"), *(make(report) for make in members)]


def schedule(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """The schedule as CSV, safe to open in a spreadsheet."""
    legs = layers.crew_legs(report)
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)  # quoted, a semicolon in a name starts no cell of its own
    zone = {"time_zone": report.scenario.time_zone} if report.clock.start else {}
    writer.writerow([*legs.columns, *zone])
    for feature in legs.features:
        writer.writerow([*(_csv_cell(feature.row[column]) for column in legs.columns), *zone.values()])
    return ExportedFile(text.getvalue().encode("utf-8-sig"))  # without the mark, Excel guesses another encoding


def workbook(report: PlanReport, _: ExportOptions) -> ExportedFile:
    """Every sheet in one xlsx file, with real dates and numbers."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    book.properties.title = printable(report.title)
    book.properties.creator = "Roadmend"
    for layer in sheets(report):
        _fill(book.create_sheet(layer.title), layer)
    content = io.BytesIO()
    book.save(content)
    return ExportedFile(content.getvalue())


def _csv_cell(value: Value) -> Value:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M:%S}"
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"  # CSV has no other way to say that a cell is text
    return round(value, 7) if isinstance(value, float) else value


def _fill(sheet: Any, layer: ExportLayer) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    left = Alignment(horizontal="left")
    for number, (column, kind) in enumerate(layer.columns.items(), 1):
        heading = sheet.cell(1, number, column)
        heading.font = Font(name="Calibri", bold=True)
        heading.fill = PatternFill("solid", fgColor="E6EBEC")
        values = [feature.row[column] for feature in layer.features]
        for row, value in enumerate(values, 2):
            if value is not None:
                _put(sheet.cell(row, number), value, _number_format(column))
                if kind is object:
                    sheet.cell(row, number).alignment = left
        longest = max((len(value) for value in values if isinstance(value, str)), default=10)
        width = 21 if kind is datetime else min(WIDEST_COLUMN, max(longest, len(column) + 2) + 2)
        sheet.column_dimensions[heading.column_letter].width = max(width, 21 * (kind is object))
    sheet.freeze_panes = "B2"
    sheet.print_title_rows = "1:1"
    sheet.auto_filter.ref = sheet.dimensions
    sheet.page_setup.orientation = "landscape"


def _number_format(column: str) -> str:
    return "0%" if column == "share_left" else "0.00" if column.endswith("_h") else "General"


def _put(cell: Any, value: Value, number_format: str) -> None:
    if isinstance(value, str):
        cell.value = printable(value)
        cell.data_type = "s"  # openpyxl would take "=1+1" for a formula, and "#N/A" for an error
        if _FORMULA.match(value):
            cell.quotePrefix = True  # and so it stays when somebody edits the cell
    elif isinstance(value, datetime):
        cell.value = value.replace(tzinfo=None)
        cell.number_format = "ddd yyyy-mm-dd hh:mm"
    elif isinstance(value, float):
        cell.value = repr(float(value))  # openpyxl would drop the 17th digit
        cell.number_format = number_format
        cell.data_type = "n"
    else:
        cell.value = value
