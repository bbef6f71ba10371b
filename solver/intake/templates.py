"""Tables to fill in."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence

from solver.intake.fields import ALTERNATIVES, FIELDS
from solver.model.repair_times import REPAIR_TIMES

TEMPLATES = (*FIELDS, "repair-times")


def template(name: str) -> bytes:
    """An empty table as CSV. Its byte-order mark makes Excel save it again in UTF-8."""
    rows: Iterable[Sequence[object]]
    if name == "repair-times":
        rows = [("assumption", "value", "unit", "meaning"), *((key, *row) for key, row in REPAIR_TIMES.items())]
    else:
        fields = next(fields for kind, fields in FIELDS.items() if kind == name)
        rows = [[field for field in fields if field not in ALTERNATIVES]]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return codecs.BOM_UTF8 + text.getvalue().encode()
