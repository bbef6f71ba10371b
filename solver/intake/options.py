"""What a file cannot say for itself, and the question that asks for it."""

import shlex
from collections.abc import Mapping
from typing import Annotated, Literal, get_args

from pydantic import Field

from solver.errors import InputError
from solver.model.record import Amount, Factor, Flag, Id, Number, Record, Text

HazardKind = Literal["flood", "landslide", "tsunami", "other"]
# What a row says of its road. A restricted road stays open; an unseen one, as under cloud, is not known to be closed.
Status = Literal["closed", "restricted", "open", "unseen"]
STATUSES: tuple[Status, ...] = get_args(Status)
_FORMS = {"status": " WORD=MEANING", "column": " FIELD=HEADING", "crs": " EPSG:N"}


class Options(Record):
    """How to read a file, where it cannot say for itself. Each field is also a flag of `roadmend import`."""

    layer: Id | None = None
    column: dict[Id, Text] = Field(default={})  # a field to the heading that holds it, or to "" for none
    status: dict[Id, Status] = Field(default={})  # a word of a status column to its meaning
    encoding: Id | None = None
    decimal: Literal["point", "comma"] | None = None
    axes: Literal["as-given", "swapped"] | None = None
    crs: Id | None = None
    time_unit: Literal["minutes", "hours", "days"] | None = None
    tolerance: Annotated[Number, Field(ge=0, le=100)] = 5  # metres
    hazard_kind: HazardKind | None = None
    bridges: Literal["open", "closed"] | None = None
    depth: Amount = 0.3  # metres
    depth_unit: Literal["m", "cm", "mm", "ft"] | None = None
    recedes_at: Amount | None = None
    fragility: Literal["conventional", "seismic"] = "conventional"
    seed: Annotated[int, Field(ge=0)] = 0
    hospital_minutes: Factor | None = None
    hospitals_wait: Flag = False  # for relief
    service: Id = "power"  # that a layer of lines carries
    switching: Flag = False  # a community on a loop is fed by a way with no fault, if there is one


def flag(option: str) -> str:
    """The command's flag for a field of `Options`."""
    return "--" + option.replace("_", "-")


class QuestionError(InputError):
    """The file can be read in several ways. Setting `option` to one of `choices` settles it."""

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        """`choices` takes each value to its meaning."""
        answers = [
            f"\n  {flag(option)} {shlex.quote(value)}" + (f"  ({meaning})" if meaning != value else "")
            for value, meaning in choices.items()
        ]
        super().__init__(
            f"{question} Answer with {flag(option)}{_FORMS.get(option, '')}{':' if answers else '.'}{''.join(answers)}"
        )
        self.question = question
        self.option = option
        self.choices = dict(choices)
