"""Reads the workbooks that openpyxl does not: OpenDocument's ods, and Excel's xls and xlsb."""

import json
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.xml_guard import check_xml
from solver.intake.formats.grid import Line, tidy
from solver.intake.source import Source

_PROGRAM = Path(__file__).with_name("calamine_process.py")
_PATIENCE_SECONDS = 60
_ROW_OR_CELL = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^<>]*)?>")
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated\s*=\s*[\"'](\d{1,12})")


def sheets_in(source: Source, parts: Mapping[str, bytes]) -> dict[str, list[Line]]:
    """The filled rows of each sheet that has any. `parts` are the files in the workbook's zip, if it is one."""
    with naming(source.name):
        for part in parts.values():
            check_xml(part)
        _check_repeats(parts.get("content.xml", b""))
    command = [sys.executable, "-P", str(_PROGRAM), str(limits.UNPACKED.most * limits.MEGABYTE), str(limits.ROWS.most)]
    try:
        done = subprocess.run(command, input=source.content, capture_output=True, timeout=_PATIENCE_SECONDS, check=True)
    except (subprocess.CalledProcessError, subprocess.TimeoutExpired):
        raise InputError(
            f"{source.name}: the workbook is damaged, far too large, or has a password. Save it again as xlsx or CSV."
        ) from None
    sheets = {}
    for name, rows in json.loads(done.stdout).items():
        limits.ROWS.check(len(rows), source.name)
        limits.COLUMNS.check(max(len(cells) for _, cells in rows), source.name)
        sheets[name] = [(number, list(map(tidy, cells))) for number, cells in rows]
    return sheets


def _check_repeats(content: bytes) -> None:
    """A few bytes of ods can repeat a filled cell a million times down and across. Empty ones are commonly so."""
    filled_rows = row_repeats = column = 0
    for tag in _ROW_OR_CELL.finditer(content):
        attributes = tag[2] or b""
        repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if not tag[1]:
            filled_rows = 0
        elif tag[1] == b"-row":
            row_repeats = repeats
            column = 0
        else:
            column += repeats
            if b"value-type" in attributes:
                filled_rows += row_repeats
                row_repeats = 0
                limits.ROWS.check(filled_rows)
                limits.COLUMNS.check(column)
