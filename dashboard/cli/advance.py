import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dashboard.cli.arguments import OutputFile, PlanFile, ScenarioFile, check_output, column_choice, read_snapped
from dashboard.cli.long_run import interruptible
from dashboard.cli.summary import terminal_summary
from dashboard.terminal import complain, say
from solver import InputError, Plan, Scenario
from solver.errors import naming
from solver.planning import DEFAULT_SECONDS

if TYPE_CHECKING:
    from solver.live.reading import EventsFile


def _answer(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="How to read the events file")


def advance(
    scenario: ScenarioFile,
    plan: PlanFile,
    output: OutputFile,
    at: Annotated[str, typer.Option(metavar="HOURS", help="Hours from the start, or such as '2027-03-27 14:30'.")],
    events: Annotated[Path | None, typer.Option(metavar="FILE", help="News, as JSON or a spreadsheet.")] = None,
    layer: Annotated[str | None, _answer("The sheet or layer.", "NAME")] = None,
    column: Annotated[list[str] | None, _answer("Where a field is. FIELD= reads none.", "FIELD=HEADING")] = None,
    crs: Annotated[str | None, _answer("For coordinates that are not lon and lat.", "EPSG:N")] = None,
    axes: Annotated[str | None, _answer("Whether lat and lon are the right way round.", "as-given|swapped")] = None,
    decimal: Annotated[str | None, _answer("The decimal mark in a number like 1,200.", "point|comma")] = None,
    encoding: Annotated[str | None, _answer("For text that is not Unicode, such as cp1251.", "NAME")] = None,
    time_unit: Annotated[str | None, _answer("For times that name no unit.", "minutes|hours|days")] = None,
) -> None:
    """Move the clock on and enter the news. Writes the scenario as it stands then, ready to solve again."""
    from solver.live import advancing
    from solver.schedule.fit import fitted

    snapped = read_snapped(scenario)
    followed = Plan.read(plan)
    check_output(output, scenario, plan, events, snapped.scenario.network.file)
    with naming(str(plan)):
        followed = fitted(snapped, followed)
    answers = {"layer": layer, "crs": crs, "axes": axes, "decimal": decimal, "encoding": encoding}
    news = _read(snapped.scenario, events, answers | {"time_unit": time_unit}, column or []) if events else None
    try:
        advanced = advancing.advance(snapped, followed, _hours(snapped.scenario, at), news.events if news else ())
    except advancing.EventError as error:
        raise (news.placed(error) if news else error) from None
    advanced.write(output)
    for note in news.notes if news else ():
        (complain if note.warning else say)(f"{'Warning: ' * note.warning}{events}: {note.text}")
    say("\n".join([*_state(advanced), f"Wrote {output}. For new orders, run `roadmend replan` on it."]))


def replan(
    scenario: ScenarioFile,
    output: OutputFile,
    least_gain: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="Of the cost still to come: for less, orders stay. Default: 2."),
    ] = None,
    seconds: Annotated[float | None, typer.Option(help=f"Longest search. Default: {DEFAULT_SECONDS:g}.")] = None,
    iterations: Annotated[int | None, typer.Option(help="Steps to take. The same seed gives the same plan.")] = None,
    seed: Annotated[int, typer.Option(help="Seed of the search's random choices.")] = 0,
    workers: Annotated[int | None, typer.Option(help="Threads. Default: one for each core.")] = None,
) -> None:
    """Solve an advanced scenario, changing the crews' orders only for a gain that is worth it."""
    from dashboard.views.news import change_words, crew_names, verdict_words
    from solver.live import steady
    from solver.live.replan_comparison import LEAST_GAIN

    snapped = read_snapped(scenario)
    check_output(output, scenario, snapped.scenario.network.file)
    if snapped.scenario.past is None:
        raise InputError(f"{scenario}: it holds no orders to carry on. Run `roadmend advance` first, or use `solve`.")
    least_gain = LEAST_GAIN if least_gain is None else least_gain
    with interruptible("Stopped. No plan was written."):
        new = steady.replan(
            snapped, least_gain=least_gain, seconds=seconds, iterations=iterations, seed=seed, workers=workers
        )
    new.plan.write(output)
    told = terminal_summary(snapped, new.plan)
    for warning in told.warnings:
        complain(warning)
    names = crew_names(snapped.scenario)
    lines = [
        *told.lines,
        f"The whole response, with its past, costs {new.verdict.chosen.cost:.10g}.",
    ]
    lines += [f"New orders for {names[one.crew]}: {change_words(snapped.scenario, one)}" for one in new.changes]
    lines.append(verdict_words(snapped.scenario, new.verdict, appended=bool(new.changes)))
    say("\n".join([*lines, f"Wrote {output}."]))


def _hours(scenario: Scenario, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        from solver.live.reading import hours_at

    try:
        hours = hours_at(scenario, text)
    except InputError as error:
        raise InputError(f"--at: {text!r} {error}") from None
    if hours is None:
        raise InputError(f"--at: {text!r} is not a time. Give hours, such as 6.5, or such as '2027-03-27 14:30'.")
    return hours


def _read(scenario: Scenario, path: Path, answers: dict[str, Any], columns: list[str]) -> "EventsFile":
    from solver.intake import Options, Source
    from solver.live.reading import read_events

    options = Options(column=dict(map(column_choice, columns)), **answers)
    return read_events(scenario, Source.read(path), options)


def _state(scenario: Scenario) -> list[str]:
    from dashboard.views.clock import ScenarioClock
    from dashboard.views.news import event_words
    from solver.schedule.duty import duty_calendar

    time = ScenarioClock(scenario, scenario.now).time
    now = scenario.now
    events = scenario.past.record[-1].events if scenario.past else ()
    done = sum(site.is_open(now) for site in scenario.sites)
    left = sum(site.open_at is None for site in scenario.sites)
    free = [(crew, duty_calendar(scenario, crew).on_duty_from(crew.available)) for crew in scenario.crews]
    return [
        *(f"{time(event.at or 0)}: {event_words(scenario, event, time)}" for event in events),
        f"Sites at {time(now)}: {done} open, {len(scenario.sites) - done - left} under way, {left} to plan.",
        *(f"{crew.label} is next free at {time(hours)}." for crew, hours in free if math.isfinite(hours)),
    ]
