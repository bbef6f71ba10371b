from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dashboard.cli.arguments import OutputFile, check_output, column_choice
from dashboard.cli.summary import serious_lines
from dashboard.terminal import complain, say
from solver import InputError, Network, Scenario, flatten
from solver.model.site_numbers import keeping_numbers

if TYPE_CHECKING:
    from solver.intake import Outcome

# In the order of importing: crews name depots, sites name crews, and a hazard's stretches end at communities.
INPUTS = ("roads", "repair-times", "depots", "crews", "demands", "population", "sites", "hazard", "hospitals", "lines")
# For a table of needs, which names the sites and the hospitals.
_NEEDS_LAST = (
    "roads",
    "repair-times",
    "depots",
    "crews",
    "sites",
    "hospitals",
    "demands",
    "population",
    "hazard",
    "lines",
)
_SERVICES = "Hospitals, power and water"


def _file(text: str) -> Any:
    return typer.Option(help=text, metavar="FILE", rich_help_panel="What to import")


def _answer(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="How to read it (sites:VALUE for one input only)")


def _setting(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="Hazards and roads")


def _service(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=_SERVICES)


def _switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=_SERVICES)


def _clock(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel="The scenario's clock")


def import_files(
    output: OutputFile,
    scenario: Annotated[
        Path | None, typer.Argument(metavar="[SCENARIO]", help="The scenario to add to. Not needed with --roads.")
    ] = None,
    sites: Annotated[list[Path] | None, _file("A table or layer of damaged sites.")] = None,
    demands: Annotated[list[Path] | None, _file("A table or layer of communities.")] = None,
    crews: Annotated[list[Path] | None, _file("A table of crews.")] = None,
    depots: Annotated[list[Path] | None, _file("A table or layer of depots.")] = None,
    hazard: Annotated[list[Path] | None, _file("Areas, a depth GeoTIFF, a Copernicus package or a ShakeMap.")] = None,
    roads: Annotated[Path | None, _file("A layer of lines or a road file, in place of the scenario's roads.")] = None,
    population: Annotated[Path | None, _file("A GeoTIFF or polygons that give the communities' weights.")] = None,
    repair_times: Annotated[Path | None, _file("Your own repair times, in place of the assumed ones.")] = None,
    places: Annotated[
        bool, typer.Option("--places", help="Add OpenStreetMap's places, hospitals and shelters as communities.")
    ] = False,
    hospitals: Annotated[list[Path] | None, _file("A table or layer of hospitals and clinics.")] = None,
    map_hospitals: Annotated[bool, _switch("--map-hospitals", "Add OpenStreetMap's hospitals and clinics.")] = False,
    hospital_minutes: Annotated[float | None, _service("The longest drive to one. Default: 60.", "MINUTES")] = None,
    hospitals_wait: Annotated[bool, _switch("--hospitals-wait", "They wait for relief too.")] = False,
    lines: Annotated[Path | None, _file("Power lines or pipes, to trace who waits for each fault.")] = None,
    sources: Annotated[Path | None, _file("The places that feed those lines, if not in the same file.")] = None,
    map_lines: Annotated[bool, _switch("--map-lines", "Trace along OpenStreetMap's power lines.")] = False,
    service: Annotated[str | None, _service("What the lines carry: power (default), water or another.", "NAME")] = None,
    switching: Annotated[bool, _switch("--switching", "On a loop, a way with no fault feeds a community.")] = False,
    template: Annotated[
        str | None, typer.Option(help="Only write a table to fill in: sites, demands, crews, depots or repair-times.")
    ] = None,
    layer: Annotated[list[str] | None, _answer("The sheet or layer, or part of its name.", "NAME")] = None,
    column: Annotated[list[str] | None, _answer("Where a field is. FIELD= reads none.", "FIELD=HEADING")] = None,
    status: Annotated[
        list[str] | None, _answer("What a status word means: closed, restricted, open or unseen.", "WORD=MEANING")
    ] = None,
    crs: Annotated[list[str] | None, _answer("For a file that names no coordinate system.", "EPSG:N")] = None,
    axes: Annotated[
        list[str] | None, _answer("Whether lat and lon are the right way round.", "as-given|swapped")
    ] = None,
    decimal: Annotated[list[str] | None, _answer("The decimal mark in a number like 1,200.", "point|comma")] = None,
    encoding: Annotated[list[str] | None, _answer("For text that is not Unicode, such as cp1251.", "NAME")] = None,
    time_unit: Annotated[list[str] | None, _answer("For times that name no unit.", "minutes|hours|days")] = None,
    hazard_kind: Annotated[str | None, _setting("flood, landslide, tsunami or other.", "KIND")] = None,
    bridges: Annotated[str | None, _setting("Inside an area. Default: open only in a flood.", "open|closed")] = None,
    depth: Annotated[float | None, _setting("The depth that closes a road. Default: 0.3.", "METRES")] = None,
    depth_unit: Annotated[str | None, _setting("Of depths that name no unit. Default: m.", "m|cm|mm|ft")] = None,
    recedes_at: Annotated[float | None, _setting("Water goes by itself then, with no repair.", "HOURS")] = None,
    fragility: Annotated[str | None, _setting("Bridges' design: conventional (default) or seismic.", "DESIGN")] = None,
    seed: Annotated[int | None, _setting("Of a ShakeMap's random draw. Default: 0.", "N")] = None,
    tolerance: Annotated[float | None, _setting("Lines this near are joined. Default: 5.", "METRES")] = None,
    start: Annotated[str | None, _clock("When hour 0 is, such as 2027-03-27T06:00. Shifts need it.", "TIME")] = None,
    time_zone: Annotated[str | None, _clock("Of the start and the shifts, such as America/Santiago.", "ZONE")] = None,
) -> None:
    """Add spreadsheets, GIS layers and hazard maps to a scenario."""
    given = ([roads], [repair_times], depots, crews, demands, [population], sites, hazard, hospitals, [lines])
    files = {name: [path for path in paths or () if path] for name, paths in zip(INPUTS, given, strict=True)}
    paths = [path for group in files.values() for path in group]
    of_map = {"population": places, "hospitals": map_hospitals, "lines": map_lines}
    from_map = [name for name, is_wanted in of_map.items() if is_wanted]
    _require_partners(
        (sources, "--sources", lines, "--lines"),
        (service, "--service", lines, "--lines"),
        (switching, "--switching", lines or map_lines, "--lines or --map-lines"),
        (hospital_minutes, "--hospital-minutes", hospitals or map_hospitals, "--hospitals or --map-hospitals"),
        (hospitals_wait, "--hospitals-wait", hospitals or map_hospitals, "--hospitals or --map-hospitals"),
    )
    if template is not None:
        _write_template(template, output, alone=not (scenario or paths or from_map))
        return
    if not paths and not from_map:
        raise InputError("There is nothing to import. Name a file with --sites, --demands, --hazard or the like.")
    if scenario is None and roads is None:
        raise InputError("There are no roads to put it on. Name a scenario, or a layer of lines with --roads.")
    current = Scenario.read(scenario) if scenario else Scenario(network=Network(nodes=(), roads=()))
    check_output(output, scenario, current.network.file, sources, *paths)
    if start or time_zone:
        current = current.replace(start=start or current.start, time_zone=time_zone or current.time_zone)
    answers = {"layer": layer, "column": column, "crs": crs, "axes": axes, "decimal": decimal}
    answers |= {"encoding": encoding, "time_unit": time_unit, "status": status}
    settings = {"hazard_kind": hazard_kind, "bridges": bridges, "depth": depth, "recedes_at": recedes_at}
    settings |= {"fragility": fragility, "seed": seed, "tolerance": tolerance, "depth_unit": depth_unit}
    settings |= {"hospital_minutes": hospital_minutes, "hospitals_wait": hospitals_wait}
    settings |= {"service": service, "switching": switching}
    outcomes = []
    for title, step in _steps(files, from_map, sources, answers, settings):
        outcomes.append((title, step(current)))
        current = keeping_numbers(current, outcomes[-1][1].scenario)
    snapped = flatten(current)
    current.write(output)
    for title, outcome in outcomes:
        _report(title, outcome)
    for warning in snapped.warnings:
        complain(f"Warning: {warning}")
    if snapped.scenario.sites or hazard:  # until then it is merely unfinished
        from solver.checkup import serious_findings

        for line in serious_lines(serious_findings(snapped)):
            complain(line)
    say(f"Wrote {output}.")


def _require_partners(*pairs: tuple[object, str, object, str]) -> None:
    """Each is a value and its flag, and the value and flag of the input without which it would be ignored."""
    for value, flag, partner, partner_flag in pairs:
        if value and not partner:
            raise InputError(f"{flag} does nothing without {partner_flag}. Add that, or leave it out.")


def _steps(
    files: Mapping[str, list[Path]],
    from_map: Collection[str],
    sources: Path | None,
    answers: Mapping[str, list[str] | None],
    settings: Mapping[str, Any],
) -> list[tuple[str, Callable[[Scenario], "Outcome"]]]:
    from solver import intake
    from solver.intake.fields import FIELDS
    from solver.intake.members import lists_needs
    from solver.roads.files import holds_network

    readers: dict[str, Callable[..., Outcome]] = {
        "roads": intake.import_roads,
        "repair-times": intake.import_repair_times,
        "population": intake.import_population,
        "hazard": intake.import_hazard,
        "hospitals": intake.import_hospitals,
        "lines": partial(intake.import_lines, sources=intake.Source.read(sources) if sources else None),
    }
    map_readers: dict[str, Callable[..., Outcome]] = {
        "population": lambda scenario, options: intake.suggest_communities(scenario),
        "hospitals": intake.suggest_hospitals,
        "lines": intake.trace_map_lines,
    }
    for kind in FIELDS:
        readers[kind] = partial(intake.import_table, kind=kind)
    steps: list[tuple[str, Callable[[Scenario], Outcome]]] = []
    chosen = {option: value for option, value in settings.items() if value is not None}
    options_for = {name: intake.Options(**chosen | _answers_for(name, answers)) for name in INPUTS}
    has_needs = any(lists_needs(intake.Source.read(path), options_for["demands"]) for path in files["demands"])
    for name in _NEEDS_LAST if has_needs else INPUTS:
        options = options_for[name]
        if name in from_map:
            steps.append(("OpenStreetMap", partial(map_readers[name], options=options)))
        read = partial(readers[name], options=options)
        for path in files[name]:
            if name == "roads" and holds_network(path):
                steps.append((str(path), partial(_on_road_file, path=path)))
            else:
                steps.append((str(path), partial(read, source=intake.Source.read(path))))
    return steps


def _on_road_file(scenario: Scenario, path: Path) -> "Outcome":
    from solver.intake.relocating import on_roads

    return on_roads(scenario, Network(file=str(path), speeds=scenario.network.speeds), str(path))


def _answers_for(name: str, answers: Mapping[str, list[str] | None]) -> dict[str, Any]:
    """A value holds for every input, unless it begins with the name of one and a colon."""
    fields: dict[str, Any] = {"column": {}, "status": {}}
    for option, values in answers.items():
        general = [value for value in values or () if value.partition(":")[0] not in INPUTS]
        own = [value.partition(":")[2] for value in values or () if value.startswith(f"{name}:")]
        for value in general + own:
            if option == "column":
                fields[option].update([column_choice(value)])
            elif option == "status":
                fields[option].update([_status_choice(value)])
            else:
                fields[option] = value
    return fields


def _status_choice(text: str) -> tuple[str, str]:
    from solver.intake.options import STATUSES

    word, _, meaning = text.rpartition("=")
    if not word.strip() or meaning.strip().lower() not in STATUSES:
        raise InputError(f"--status {text!r}: write a word, = and one of {', '.join(STATUSES)}, such as B2=open.")
    return word.strip(), meaning.strip().lower()


def _report(title: str, outcome: "Outcome") -> None:
    from solver.intake.options import flag

    say(f"{title}: {outcome.summary}")
    for note in outcome.notes:
        text = note.text + (f" ({flag(note.option)})" if note.option else "")
        if note.warning:
            complain(f"Warning: {title}: {text}")
        else:
            say(f"  {text}")


def _write_template(name: str, output: Path, *, alone: bool) -> None:
    from solver.files.disk import replacing
    from solver.intake.templates import TEMPLATES, template

    if name not in TEMPLATES or not alone:
        raise InputError(f"--template takes one of {', '.join(TEMPLATES)}, and no other file than the output.")
    check_output(output)
    with replacing(output) as draft:
        draft.write_bytes(template(name))
    say(f"Wrote {output}, as CSV.")
