from typing import Annotated

import typer

from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output, read_snapped
from dashboard.terminal import complain, say


def formulate(
    scenario: ScenarioFile,
    output: OutputFile,
    valid_inequalities: Annotated[bool, typer.Option(help="Include the rows that only speed up a solver.")] = True,
) -> None:
    """Write the mixed-integer model of the method mip, as an .lp or .mps file."""
    from solver.methods.exact.writing import write_model

    snapped = read_snapped(scenario)
    check_output(output, scenario, snapped.scenario.network.file)
    variables, rows, warnings = write_model(snapped, output, valid_inequalities=valid_inequalities)
    for warning in warnings:
        complain(f"Warning: {warning}")
    say(f"Wrote {output}: {variables:,} variables and {rows:,} rows.")
