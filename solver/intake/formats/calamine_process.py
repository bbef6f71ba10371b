"""A program that turns an xls, xlsb or ods workbook on its input into JSON on its output.

calamine lays out a whole sheet at the size that the file states, and a failed allocation ends its process. So it runs
apart from the server, with a ceiling on its memory. This file imports nothing of Roadmend's, to start quickly.
"""

import datetime
import io
import json
import sys

import python_calamine


def _main(most_bytes: int, most_rows: int) -> None:
    """Writes each sheet's filled rows with their numbers, and stops once a sheet has more than `most_rows`."""
    if sys.platform == "linux":
        import resource

        ceiling = resource.getrlimit(resource.RLIMIT_AS)[1]
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes if ceiling < 0 else min(most_bytes, ceiling), ceiling))
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets: dict[str, list[tuple[int, list[object]]]] = {}
    for name in book.sheet_names:
        for number, row in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1):
            while row and row[-1] == "":
                row.pop()
            if row and len(sheets.setdefault(name, [])) <= most_rows:
                sheets[name].append((number, list(row)))
    json.dump(sheets, sys.stdout, default=_as_text)


def _as_text(value: object) -> str:
    return f"{value.total_seconds()} s" if isinstance(value, datetime.timedelta) else str(value)


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
