import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import solver
from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output, read_snapped
from dashboard.cli.long_run import gentle_stop, interruptible
from dashboard.cli.summary import terminal_summary
from dashboard.terminal import complain, say
from solver import InputError, Plan, Progress
from solver.planning import DEFAULT_SECONDS, METHODS


def solve(
    scenario: ScenarioFile,
    output: OutputFile,
    seconds: Annotated[float | None, typer.Option(help=f"Longest search. Default: {DEFAULT_SECONDS:g}.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps to take. The same seed gives the same plan.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the search's random choices.")] = 0,
    workers: Annotated[int | None, typer.Option(help="Threads. Default: one for each core.")] = None,
    method: Annotated[str, typer.Option(help=f"One of: {', '.join(METHODS)}.")] = "auto",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Changes a parameter of the method. May be repeated."),
    ] = None,
    start: Annotated[Path | None, typer.Option(help="An earlier plan to start from.")] = None,
    whole: Annotated[bool, typer.Option("--all", help="Print every order, name and warning, not one screen.")] = False,
) -> None:
    """Plan the repairs. Ctrl-C ends the search and writes the best plan so far."""
    parameters = _parameters(settings or [])
    began = time.perf_counter()
    with interruptible("Stopped before there was a plan. Nothing was written."):
        snapped = read_snapped(scenario)
        check_output(output, scenario, snapped.scenario.network.file)
        earlier = Plan.read(start) if start else None
        with _watching() as (preparing, progress, stop):
            plan = solver.solve(
                snapped,
                method=method,
                parameters=parameters,
                seconds=seconds,
                iterations=iterations,
                seed=seed,
                workers=workers,
                start=earlier,
                progress=progress,
                stop=stop,
                preparing=preparing,
            )
            plan.write(output)
    warnings, lines = terminal_summary(snapped, plan, whole=whole)
    for warning in warnings:
        complain(warning)
    elapsed = time.perf_counter() - began
    spent = f"{elapsed:.1f} s: {plan.seconds:.1f} s of search, and the rest reading and preparing"
    say("\n".join([*lines, f"Wrote {output} after {spent}."]))


def _parameters(settings: list[str]) -> dict[str, Any]:
    parameters: dict[str, Any] = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"--set: {setting!r} is not of the form name=value. Write, say, --set population=50.")
        if name in parameters:
            raise InputError(f"--set: {name!r} is given twice. Keep one.")
        parameters[name] = _value(value)
    return parameters


def _value(text: str) -> Any:
    """A number, true or false where it reads as one. The method says whether that is what it takes."""
    for read in (int, float):
        with suppress(ValueError):
            return read(text)
    return {"true": True, "false": False}.get(text.lower(), text)


@contextmanager
def _watching() -> Iterator[tuple[Callable[[float], None], Callable[[Progress], None], Callable[[], bool]]]:
    """Shows progress on a terminal. Once there is a plan to keep, Ctrl-C asks the search to stop."""
    with gentle_stop() as (arm, stop), ExitStack() as stack:
        status = None
        if sys.stderr.isatty():
            from rich.console import Console

            words = "Preparing. The first run compiles the solver, which takes about a minute."
            status = stack.enter_context(Console(stderr=True).status(words))

        def show_preparing(share: float) -> None:
            if status:
                status.update(f"Working out the routes: {share:.0%}")

        def show(progress: Progress) -> None:
            arm()
            if status:
                bound = "" if progress.bound is None else f", bound {progress.bound:,.1f}"
                status.update(f"{progress.seconds:.0f} s: cost {progress.cost:,.1f}{bound}")

        yield show_preparing, show, stop
