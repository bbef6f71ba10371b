"""The `fetch` command: newer roads for a scenario."""

from itertools import count

from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output
from dashboard.terminal import complain, say
from dashboard.views.sources import download_words
from solver import InputError, Network, Scenario
from solver.errors import naming


def fetch(scenario: ScenarioFile, output: OutputFile) -> None:
    """Put a scenario on its area as OpenStreetMap shows it now. The roads go in a file beside the output."""
    from solver.intake.relocating import on_roads
    from solver.roads.compact import SUFFIX, save_roads
    from solver.roads.download import download_again
    from solver.roads.load import source_area

    current = Scenario.read(scenario)
    check_output(output, scenario, current.network.file)
    names = (f"{output.stem}-{number}{SUFFIX}" for number in count(1))  # other scenarios may rest on an older file
    roads = next(path for name in names if not (path := output.with_name(name)).exists())
    with naming(str(scenario)):
        area = source_area(current.network)
        if area is None:
            raise InputError("its roads are not OpenStreetMap's. Import a newer layer with `roadmend import --roads`.")
        graph = download_again(area)
        save_roads(graph, roads)
        outcome = on_roads(current, Network(file=str(roads), speeds=current.network.speeds), str(roads))
    outcome.scenario.write(output)
    if graph.download:
        say(download_words(graph.download))
    say(outcome.summary)
    for note in outcome.notes:
        if note.warning:
            complain(f"Warning: {note.text}")
        else:
            say(note.text)
    say(f"Wrote {output} and {roads}.")
