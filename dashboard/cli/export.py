from typing import Annotated, Any

import typer

from dashboard.cli.arguments import OutputFile, PlanFile, ScenarioFile, check_output, read_snapped
from dashboard.terminal import complain, say
from solver import InputError, Plan
from solver.files.disk import replacing


def export(
    scenario: ScenarioFile,
    plan: PlanFile,
    output: OutputFile,
    paper: Annotated[str | None, typer.Option(help="For pdf, png and svg: a4 (the default) or letter.")] = None,
    figure: Annotated[str | None, typer.Option(help="For png and svg: map (the default), gantt or curve.")] = None,
    language: Annotated[
        str | None, typer.Option(help="For pdf, html, png and svg: en (the default), es or fr.")
    ] = None,
    whole: Annotated[bool, typer.Option("--all", help="For pdf, png and svg: every shift, not only the next.")] = False,
) -> None:
    """Write a plan as pdf, html, png, svg, xlsx, csv, gpx, gpkg, geojson, kml or zip, by the output's ending."""
    from dashboard.exports.formats import FORMATS, ending_of, render
    from dashboard.exports.options import ExportOptions
    from dashboard.exports.report import PlanReport
    from dashboard.languages import known_language

    ending = ending_of(output)
    given: dict[str, Any] = {
        name: value.lower() for name, value in (("paper", paper), ("figure", figure)) if value is not None
    }
    if language is not None:
        given["language"] = known_language(language, "--language")
    if whole:
        given["whole"] = True
    for idle in (name for name in given if name not in FORMATS[ending].options):
        flag = "all" if idle == "whole" else idle
        raise InputError(f"--{flag} does not apply to a .{ending} file. Leave it out.")
    options = ExportOptions(**given)
    stated = Plan.read(plan)
    snapped = read_snapped(scenario)
    check_output(output, scenario, plan, snapped.scenario.network.file)
    try:
        report = PlanReport(snapped, stated)
    except InputError as error:
        raise InputError(f"{plan} does not fit {scenario}. {error}") from None
    content, warnings = render(report, ending, options)
    with replacing(output) as draft:
        draft.write_bytes(content)
    for warning in warnings:
        complain(f"Warning: {warning}")
    say(f"Wrote {output}.")
