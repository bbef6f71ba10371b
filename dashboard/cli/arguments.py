"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

import solver
from dashboard.terminal import complain
from dashboard.views.sources import download_words
from solver import InputError, Scenario
from solver.errors import naming
from solver.model.snapped import SnappedScenario

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's JSON file.")]
PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="The plan's JSON file.")]
OutputFile = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]


def read_snapped(path: Path) -> SnappedScenario:
    """The scenario on its roads. Every error names the scenario's file."""
    scenario = Scenario.read(path)
    with naming(str(path)):
        snapped = solver.flatten(scenario)
    if scenario.network.place and snapped.graph.download:  # the search may have found a namesake
        complain(download_words(snapped.graph.download))
    return snapped


def check_output(output: Path, *inputs: Path | str | None) -> None:
    """Refuses, before any long work, an output that has no folder or would replace an input."""
    if output.is_dir():
        raise InputError(f"{output}: this is a folder. Name a file.")
    if not output.parent.is_dir():
        raise InputError(f"{output}: the folder {output.parent} does not exist. Create it, or choose another.")
    if any(source and Path(source).resolve() == output.resolve() for source in inputs):
        raise InputError(f"{output}: this is one of the input files. Choose another name for the output.")


def column_choice(text: str) -> tuple[str, str]:
    """The field and the heading of a --column."""
    field, equals, heading = text.partition("=")
    if not equals:
        raise InputError(f"--column {text!r} has no '='. Write it as FIELD=HEADING, such as lat=Northing.")
    return field, heading
