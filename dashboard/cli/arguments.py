"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

import solver
from solver import InputError, Scenario
from solver.model.flat import Flat

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's JSON file.")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="The plan's JSON file.")]
OutputFile = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]


def read_flat(path: Path) -> Flat:
    """The scenario on its roads. Every error names the scenario's file."""
    scenario = Scenario.read(path)
    try:
        return solver.flatten(scenario)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def check_output(output: Path, *inputs: Path | str | None) -> None:
    """Refuses, before any long work, an output that has no folder or would replace an input."""
    if output.is_dir():
        raise InputError(f"{output}: this is a folder. Name a file.")
    if not output.parent.is_dir():
        raise InputError(f"{output}: the folder {output.parent} does not exist. Create it, or choose another.")
    if any(source and Path(source).resolve() == output.resolve() for source in inputs):
        raise InputError(f"{output}: this is one of the input files. Choose another name for the output.")
