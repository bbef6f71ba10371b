import json
from dataclasses import asdict
from typing import Annotated

import typer

from dashboard.cli.arguments import OutputFile, PlanFile, ScenarioFile, check_output, read_snapped
from dashboard.cli.long_run import counting
from dashboard.terminal import complain, say
from solver import BrokenRuleError, InputError, Plan
from solver.files.disk import write_text
from solver.model.record import FORMAT


def simulate(
    scenario: ScenarioFile,
    plan: PlanFile,
    output: OutputFile,
    runs: Annotated[int, typer.Option(help="How many times to replay the plan.")] = 10_000,
    seed: Annotated[int, typer.Option(help="Seed of the random repair times.")] = 0,
) -> None:
    """Replay a plan under random repair times, and count the runs that break its promise."""
    from dashboard.what_if.sentences import risk_sentence
    from solver.analysis import simulation

    fixed = Plan.read(plan)
    snapped = read_snapped(scenario)
    check_output(output, scenario, plan, snapped.scenario.network.file)
    try:
        with counting(runs) as (show, stop):
            risk = simulation.simulate(snapped, fixed, runs=runs, seed=seed, progress=show, stop=stop)
    except BrokenRuleError as error:
        raise InputError(f"{plan}: it does not fit {scenario}. {error.rules[0]} Run `roadmend solve` again.") from None
    write_text(output, json.dumps({"format": FORMAT} | asdict(risk), ensure_ascii=False, indent=1) + "\n")
    for warning in risk.warnings:
        complain(f"Warning: {warning}")
    say(risk_sentence(risk))
    say(f"Wrote {output}: {risk.runs:,} runs{f' of the {runs:,} asked for' * (risk.runs < runs)}.")
