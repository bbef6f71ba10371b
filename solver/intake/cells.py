"""Reads numbers, times, flags and lists as people type them."""

import json
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Any

from solver.errors import InputError, naming
from solver.files import limits
from solver.intake.columns import HOURS_IN, UNITS, ColumnSpecs, doubted_columns, plain, unit_in
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Note, listed
from solver.intake.table import Cell, InputRow, InputTable, text_of
from solver.intake.words import is_blank, is_empty, words_in, yes_or_no

_DIGITS = r"(?:\d(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*|[.,]\d+)(?:e[-+]?\d+)?"
_QUANTITY = re.compile(rf"({_DIGITS})\s*([^\W\d]+)?\.?[\s,]*(?:(?:and|y|et|e)\s+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # a thousand times apart, by the meaning of the mark
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?\s*h?")
_ISO_DURATION = re.compile(r"p(\d+d)?(t(\d+h)?(\d+m)?([\d.]+s)?)?")  # as ods stores a day or more
_MARKS = {"point": ".", "comma": ","}


def typed(cell: Cell) -> str:
    """A cell's text in lower case, with typographic digits, spaces and minus signs made plain."""
    text = text_of(cell).replace("º", "°").replace("˚", "°").replace("´", "'")
    return re.sub("[−–—]", "-", unicodedata.normalize("NFKC", text)).strip().lower()


class CellReader:
    """The values of a table's matched columns. A bad one raises InputError with its row and column."""

    def __init__(self, table: InputTable, fields: ColumnSpecs, columns: Mapping[str, str], options: Options) -> None:
        self.table = table
        self.columns = columns
        self._fields = fields
        self._options = options
        self.notes: dict[str, Note] = {}
        self._marks = {
            name: _decimal_marks(row.cells.get(heading) for row in table.rows)
            for name, heading in columns.items()
            if fields[name].value_type not in ("text", "flag", "list", "hours_by_id")
            and not name.endswith("coordinates")
        }

    def raw(self, row: InputRow, name: str) -> Cell:
        """The row's cell for a field, as the file has it. None if no column holds the field."""
        return row.cells.get(self.columns[name]) if name in self.columns else None

    def fault(self, row: InputRow, name: str, cure: str) -> InputError:
        """An error that quotes the cell with its row and column. `cure` reads on from the quoted value."""
        return InputError(f"{self._place(row, name)}: {text_of(self.raw(row, name))!r:.80} {cure}")

    def locating(self, row: InputRow, name: str) -> AbstractContextManager[None]:
        """A context that puts the cell's row and column before any InputError."""
        return naming(self._place(row, name))

    def value(self, row: InputRow, name: str, known: Collection[str] = ()) -> Any:
        """The row's value for a field, in the field's type and unit, or None. Text in `known` is never split."""
        cell = self.raw(row, name)
        value_type = self._fields[name].value_type
        if cell is None or value_type == "text":
            is_code = cell in known or (name, cell) == ("id", "NA")  # as NB and NC are
            return None if is_empty(cell) and not is_code else text_of(cell) or None
        if value_type == "list":
            return _items(text_of(cell), known)
        if is_blank(cell):
            text = f"{text_of(cell)!r} in the column {self.columns[name]!r} counts as empty, first in {row.place}."
            self.notes.setdefault(f"{name} blank", Note(text))
            return None
        if value_type == "flag":
            if (flag := yes_or_no(cell)) is None:
                raise self.fault(row, name, "is neither yes nor no. Write one of those.")
            return flag
        if value_type == "hours_by_id":
            return self._hours_by_id(row, name)
        return self._amount(row, name, cell)

    def label(self, row: InputRow) -> str:
        """A row's place in its file, with its name or id if it has one."""
        called = next(filter(None, (self.value(row, name) for name in ("name", "id") if name in self.columns)), None)
        return f"{row.place} ({called:.40})" if called else row.place

    def unused_notes(self, *also_used: str) -> list[Note]:
        """Names the columns that hold no field, with the reason where one looked as if it did."""
        used = {*self.columns.values(), *self.table.shape_headings, *also_used}
        reasons = doubted_columns(self.table, self._fields)
        unused = [heading for heading in self.table.headings if heading not in used]
        named = [f"{heading} ({reasons[heading]})" for heading in unused if heading in reasons]
        named += [heading for heading in unused if heading not in reasons]
        return [Note(f"Columns not used: {listed(named, limits.COLUMNS.most)}.", "column")] if named else []

    def number(self, row: InputRow, name: str, digits: str) -> float:
        """The value of digits that may have marks for thousands and decimals. Asks if the mark is ambiguous."""
        digits = digits.rstrip(",")
        mark = self._mark(row, name, digits) if _EITHER.fullmatch(digits) else _decimal_mark(digits)
        group = "[ '’.,]".replace(mark, "") if mark else "[ '’.,]"
        whole, _, rest = digits.partition(mark) if mark else (digits, "", "")
        if re.search(group, whole) and not re.fullmatch(rf"\d{{1,3}}({group}\d{{2,3}})*{group}\d{{3}}", whole):
            raise self.fault(row, name, "is not a number. Write one such as 1200 or 2.5.")
        try:
            return float(re.sub(group, "", whole) + (f".{rest}" if mark else ""))
        except ValueError:
            raise self.fault(row, name, "is not a number. Write one such as 1200 or 2.5.") from None

    def _amount(self, row: InputRow, name: str, cell: Cell) -> float:
        value_type = self._fields[name].value_type
        text = typed(cell).removeprefix("+")
        if text.startswith("-"):
            raise self.fault(row, name, "is negative. Write 0 or more.")
        if value_type == "hours" and (clock := _CLOCK.fullmatch(text)):
            remark = f"{text!r} in the column {self.columns[name]!r} is a length of time, not a time of day."
            self.notes.setdefault(f"{name} clock", Note(remark))
            return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
        if value_type == "hours" and _ISO_DURATION.fullmatch(text):
            text = re.sub("[pt]", "", text)
        if isinstance(cell, float) and math.isfinite(cell):
            return _scaled(cell, self._unit(name))
        found = list(_QUANTITY.finditer(text))
        units = UNITS.get(value_type, {})
        words = ["".join(words_in(part[2] or "")) for part in found]
        if value_type == "hours" and len(words) == 2 and units.get(words[0]) == 1 and not words[1]:
            words[1] = "min"  # 1h30
        bare = words == [""]
        if not found or "".join(part[0] for part in found) != text or not (bare or all(map(units.get, words))):
            example = {"hours": "a length of time. Write one such as 2.5, 90 min or 2 days"}
            raise self.fault(row, name, f"is not {example.get(value_type, 'a number. Write one such as 1200 or 2.5')}.")
        scales = [self._unit(name)] if bare else [units[word] for word in words]
        return sum(_scaled(self.number(row, name, part[1]), unit) for part, unit in zip(found, scales, strict=True))

    def _unit(self, name: str) -> float:
        heading = self.columns[name]
        value_type = self._fields[name].value_type
        if unit := unit_in(heading, value_type):
            return unit
        if value_type != "hours" or plain(heading) == plain(name) or heading.lower() == name[:10]:
            return 1
        if self._options.time_unit is None:
            if re.search(r"\(\w\w", heading):
                question = f"{self.table.name}: the unit of the column {heading!r} is not known. Which is it?"
                raise QuestionError(question, "time_unit", {unit: unit for unit in ("minutes", "hours", "days")})
            self.notes[name] = Note(f"The column {heading!r} names no unit, and was read as hours.", "time_unit")
        return HOURS_IN[self._options.time_unit or "hours"]

    def _mark(self, row: InputRow, name: str, digits: str) -> str:
        """The decimal mark of a number such as 1,200: by the user's word, or by the numbers around it."""
        if self._options.decimal:
            return _MARKS[self._options.decimal]
        if len(self._marks[name]) == 1:
            return next(iter(self._marks[name]))
        own = digits[-4]
        # People come in thousands, and are often pasted in from elsewhere: other columns prove nothing about them.
        if self._fields[name].value_type != "people" and set().union(*self._marks.values()) == {own}:
            return own
        small = f"{float(digits.replace(own, '.')):g}"
        large = digits.replace(own, "")
        raise QuestionError(
            f"{self._place(row, name)}: {digits!r} may be {large} or {small}. Which is the decimal mark?",
            "decimal",
            {word: f"it means {small if mark == own else large}" for word, mark in _MARKS.items()},
        )

    def _hours_by_id(self, row: InputRow, name: str) -> dict[str, Any]:
        text = text_of(self.raw(row, name))
        try:
            if text.startswith("{"):
                return dict(json.loads(text))
            pairs = [re.split(r"[=:](?=[^=:]*$)", item) for item in text.split(";") if item.strip()]
            return {key.strip(): float(hours.replace(",", ".").rstrip("h ")) for key, hours in pairs}
        except (ValueError, RecursionError):
            raise self.fault(row, name, "is not a list of crews' hours. Write it as: dozer=3; hand=12") from None

    def _place(self, row: InputRow, name: str) -> str:
        return f"{self.table.name}, {row.place}, column {self.columns[name]!r}"


def _scaled(number: float, unit: float) -> float:
    """Divides by a whole number, so that 90 minutes are exactly 1.5 hours."""
    return number * unit if unit >= 1 else number / round(1 / unit)


def _decimal_mark(digits: str) -> str:
    """The decimal mark that these digits imply, if any."""
    marks = re.findall("[.,]", digits)
    if not marks:
        return ""
    return {".": ",", ",": "."}[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    numbers = (one.rstrip(".,") for cell in cells if isinstance(cell, str) for one in re.findall(_DIGITS, typed(cell)))
    return {_decimal_mark(digits) for digits in numbers if not _EITHER.fullmatch(digits)} - {""}


def _items(text: str, known: Collection[str]) -> list[str]:
    if text in known:
        return [text]
    items = [item.strip() for item in re.split(";" if ";" in text else r"[,|\n]", text)]
    # A form separates the choices of one question by spaces.
    items = [word for item in items for word in (item.split() if _are_choices(item, known) else [item])]
    return [item for item in items if item in known or not is_empty(item)]


def _are_choices(text: str, known: Collection[str]) -> bool:
    return text not in known and all(word in known for word in text.split())
