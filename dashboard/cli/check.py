from typing import Annotated

import typer

import solver
from dashboard.cli.arguments import PlanFile, ScenarioFile, read_snapped
from dashboard.cli.summary import cost_lines, terminal_summary
from dashboard.terminal import complain, say
from solver.schedule.schedule import Schedule
from solver.schedule.stints import overwork_warning


def check(
    scenario: ScenarioFile,
    plan: PlanFile,
    whole: Annotated[bool, typer.Option("--all", help="Also print every order, name and warning.")] = False,
) -> None:
    """Price a plan, or name the rules that it breaks."""
    stated = solver.Plan.read(plan)
    snapped = read_snapped(scenario)
    priced = solver.check(snapped, stated)
    if whole:
        # A bound in a file is not checked here, so it is not repeated.
        unproven = priced.replace(status="feasible", bound=None, warnings=stated.warnings)
        warnings, lines = terminal_summary(snapped, unproven, whole=True)
    else:
        overwork = overwork_warning(snapped.scenario, Schedule(snapped, priced).activities)
        warnings = [f"Warning: {overwork}"] if overwork else []
        lines = list(cost_lines(priced))
    for warning in warnings:
        complain(warning)
    say("\n".join(["The plan keeps every rule.", *lines]))
