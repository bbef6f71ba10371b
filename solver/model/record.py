"""The base of every validated object, and the wording of its errors."""

import difflib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from solver.errors import InputError, naming
from solver.files import limits
from solver.files.disk import read_bytes, write_text
from solver.files.json_text import parse_json

FORMAT = 1
LARGEST = 1e12  # products of a few such numbers stay finite
FAULTS_SHOWN = 8
_MOST_FAULTS = 100_000  # listing more would take gigabytes

Id = Annotated[str, Field(strict=True, min_length=1)]
Text = Annotated[str, Field(strict=True, min_length=0)]  # the constraint makes pydantic refuse broken Unicode
Flag = Annotated[bool, Field(strict=True)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0, le=LARGEST)]
Factor = Annotated[Number, Field(gt=0, le=LARGEST)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]

_CURES = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes or a unit",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text, in quotes",
    "string_too_short": "must be at least one character long",
    "tuple_type": "must be a list, in [ ]",
    "dict_type": "must be an object, in {{ }}",
    "model_type": "must be an object, in {{ }}",
    "greater_than_equal": "must be {ge:g} or more",
    "greater_than": "must be more than {gt:g}",
    "less_than_equal": "must be {le:g} or less",
    "literal_error": "must be one of {expected}",
}


class Record(BaseModel):
    """Immutable, and valid once constructed. Bad values raise InputError.

    The limits hold for what is constructed, changed or read from a file. `from_dict` leaves them out, so that what a
    workspace has stored always opens.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    def __init__(self, /, **fields: Any) -> None:
        _check_lengths(fields)
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise InputError(_describe(error, type(self), fields)) from None

    # Keeps pydantic from calling __init__ for nested records, which would lose the place of a fault.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def from_dict(cls, fields: Any) -> Self:
        """Builds it from JSON values. Raises InputError, which names the place of a fault."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError(_describe(error, cls, fields)) from None

    def to_dict(self) -> dict[str, Any]:
        """Its fields as JSON values, without those at their defaults."""
        return self.model_dump(mode="json", by_alias=True, exclude_defaults=True)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**(dict(self) | changes))


class Document(Record):
    """A record that is stored as a JSON file of its own."""

    format: int = FORMAT

    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, fields: Any) -> Any:
        version = fields.get("format", FORMAT) if isinstance(fields, dict) else FORMAT
        if type(version) in (int, float) and version > FORMAT:
            raise ValueError(f"format: {version} is newer than this Roadmend reads ({FORMAT}). Upgrade Roadmend.")
        if type(version) not in (int, float) or version < 1:
            raise ValueError(f"format: must be {FORMAT}, not {version!r}. Correct it.")
        return fields

    @classmethod
    def from_json(cls, content: bytes | str, *, source: str = "") -> Self:
        """`source` names the file in errors."""
        with naming(source):
            fields = parse_json(content, limits.LISTS)
            _check_lengths(fields)
            return cls.from_dict(fields)

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Reads a JSON file. Raises InputError, with the place and the cure, if it is not valid."""
        return cls.from_json(read_bytes(Path(path)), source=str(path))

    def to_dict(self) -> dict[str, Any]:
        """As for any record, but always with `format`."""
        return {"format": self.format} | super().to_dict()

    def to_json(self) -> str:
        """The text of its file."""
        return json.dumps(self.to_dict(), ensure_ascii=False, indent=1) + "\n"

    def write(self, path: str | Path) -> None:
        """Writes a JSON file, whole or not at all."""
        write_text(Path(path), self.to_json())


def suggest(word: str, known: list[str]) -> str:
    """A cure for a name that is not among the known ones."""
    if close := difflib.get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {close[0]!r}?"
    if not known:
        return "There is none yet: add it first."
    return f"Choose from: {', '.join(known[:16])}{', …' * (len(known) > 16)}."


def _check_lengths(fields: Any) -> None:
    for name, value in fields.items() if isinstance(fields, dict) else ():
        if name == "network":
            _check_lengths(value)
        elif name in limits.LISTS and isinstance(value, list | tuple):
            limits.LISTS[name].check(len(value), name)


def _describe(error: ValidationError, model: type[Record], fields: Any) -> str:
    if error.error_count() > _MOST_FAULTS:
        return f"{error.error_count():,} of its values are wrong. Check that it is the right file, or export it again."
    faults = error.errors()
    return first_faults([_describe_one(fault, model, fields) for fault in faults[:FAULTS_SHOWN]], len(faults))


def first_faults(faults: list[str], count: int | None = None) -> str:
    """A line for each of the first few. `count` is the number of all, if `faults` holds only those."""
    rest = (count or len(faults)) - FAULTS_SHOWN
    return "\n".join([*faults[:FAULTS_SHOWN], *[f"… and {rest:,} more."] * (rest > 0)])


def _describe_one(fault: ErrorDetails, model: type[Record], fields: Any) -> str:
    kind = fault["type"]
    steps = fault["loc"]
    if kind == "value_error":
        message = str(fault["ctx"]["error"])
    elif kind == "missing":
        message = "is missing. Add it."
    elif kind == "extra_forbidden":
        message = f"is not a known field. {suggest(str(steps[-1]), _fields_at(model, steps[:-1]))}"
    else:
        cure = _CURES[kind].format(**fault.get("ctx", {})) if kind in _CURES else fault["msg"]
        message = f"{cure}, not {fault['input']!r:.60}."
    place = _place(steps, fields)
    return f"{place}: {message}" if place else message


def _place(steps: tuple[int | str, ...], value: Any) -> str:
    """Such as: sites[2] (id 's3').repair_hours"""
    place = ""
    for step in steps:
        if isinstance(step, int):
            value = value[step] if isinstance(value, list | tuple) and step < len(value) else None
            place += f"[{step}]"
            if isinstance(value, Mapping) and "id" in value:
                place += f" (id {value['id']!r})"
        elif step != "[key]":
            value = value.get(step) if isinstance(value, Mapping) else None
            place += f".{step}" if place else step
    return place


def _fields_at(model: type[Record], steps: tuple[int | str, ...]) -> list[str]:
    for step in steps:
        if isinstance(step, str):
            model = _record_in(model.model_fields[step].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _record_in(annotation: Any) -> type[Record] | None:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)
