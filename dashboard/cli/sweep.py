import time
from collections import Counter
from contextlib import closing
from typing import Annotated

import typer

from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output, read_snapped
from dashboard.cli.long_run import counting
from dashboard.terminal import complain, say
from solver.files.disk import write_text

SAVE_SECONDS = 1.0
VARY_HELP = (
    "NAME=VALUES, such as crews=1..6, gamma=0,2,5 or max_detour=0..1:0.25,none. Repeat it for a grid. "
    "Names: crews, max_detour, gamma, repair_factor, travel_factor, and objective.TERM for a weight."
)


def sweep(
    scenario: ScenarioFile,
    output: OutputFile,
    vary: Annotated[list[str], typer.Option(help=VARY_HELP)],
    seconds: Annotated[float | None, typer.Option(help="Longest search for each row. Default: 1.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Moves for each row. Gives the same rows anywhere.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the searches' random choices.")] = 0,
    workers: Annotated[int | None, typer.Option(help="Threads on this machine. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Plan for many settings, and write a CSV row for each. Ctrl-C keeps the rows that are finished."""
    from dashboard.what_if.sentences import sweep_sentence
    from solver.analysis import sweep as sweeps
    from solver.analysis.batch import Effort
    from solver.analysis.vary import Axis

    axes = [Axis.parse(text) for text in vary]
    total = sweeps.count_runs(axes)
    effort = Effort(seconds=seconds, iterations=iterations, seed=seed, workers=workers, scheduler=scheduler)
    snapped = read_snapped(scenario)
    check_output(output, scenario, snapped.scenario.network.file)

    rows: list[sweeps.SweepRow] = []
    saved_at = -SAVE_SECONDS
    is_pipe = output.exists() and not output.is_file()
    with counting(total) as (show, stop), closing(sweeps.sweep(snapped, axes, effort=effort, stop=stop)) as coming:
        try:
            for row in coming:
                rows.append(row)
                show(len(rows))
                if not is_pipe and time.monotonic() - saved_at >= SAVE_SECONDS:
                    write_text(output, sweeps.to_csv(axes, rows))
                    saved_at = time.monotonic()
        finally:
            if rows:
                write_text(output, sweeps.to_csv(axes, rows))
            if 0 < len(rows) < total:
                complain(f"Stopped early. {output} has the {len(rows):,} of {total:,} rows that were finished.")
    for warning, times in Counter(warning for row in rows for warning in row.plan.warnings).items():
        complain(f"Warning{f' for {times:,} of the rows' * (times < len(rows))}: {warning}")
    say(sweep_sentence(snapped.scenario, rows))
    say(f"Wrote {output}: {len(rows):,} {'row' if len(rows) == 1 else 'rows'}.")
