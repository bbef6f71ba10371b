import csv
from datetime import datetime

import openpyxl
import pyogrio
import pytest

from tests.exports.cases import CODE, SCRIPTS, exported, named, winding


def rows_of(sheet):
    headings, *rows = sheet.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_workbook_holds_real_numbers_and_dates(tmp_path):
    path = exported(tmp_path, winding(), "xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Schedule", "Communities", "Sites", "Crews", "Depots", "Assumptions"]
    assert [(row["stop"], row["finish_h"], row["finish_time"]) for row in rows_of(book["Schedule"])] == [
        ("A1", 3, datetime(2027, 3, 28, 3)),
        ("A home", None, None),
        ("B1", 7, datetime(2027, 3, 28, 7)),
    ]
    assert [(row["weight"], row["reached_h"]) for row in rows_of(book["Communities"])] == [(1200, 7), (30, 3), (500, 0)]
    assumed = {row["what"]: row["value"] for row in rows_of(book["Assumptions"])}
    assert (assumed["Start"], assumed["Cost"], assumed["Proven best"]) == (datetime(2027, 3, 27, 23), 8490, False)
    by_gdal = pyogrio.read_dataframe(path, layer="Schedule", HEADERS="FORCE")
    assert by_gdal["km"].tolist() == [1.1, 1.1, 2.2]
    assert by_gdal["arrive_time"].dt.hour.tolist() == [0, 4, 4]


def test_the_csv_is_the_schedule(tmp_path):
    *_, last = rows = csv_rows(exported(tmp_path, winding(), "csv"))
    assert [(row["stop"], float(row["arrive_h"])) for row in rows] == [("A1", 1), ("A home", 4), ("B1", 4)]
    assert (last["finish_time"], last["time_zone"], last["lon"]) == ("2027-03-28 07:00:00", "Europe/Madrid", "10.02")


@pytest.mark.parametrize("name", [*SCRIPTS, *CODE, "-2+3", "@SUM(A1)", " +1"])
def test_a_name_is_text_and_never_a_formula(tmp_path, name):
    book = openpyxl.load_workbook(exported(tmp_path, named(name), "xlsx"))
    assert {row["name"] for row in rows_of(book["Sites"])} == {name}
    assert not {cell.data_type for sheet in book for row in sheet for cell in row} & {"f", "e"}
    guard = "'" if name.strip()[0] in "=+-@" else ""
    assert {row["crew"] for row in csv_rows(exported(tmp_path, named(name), "csv"))} == {guard + name}
