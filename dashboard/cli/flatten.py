from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output, read_snapped
from dashboard.terminal import complain, say


def flatten(scenario: ScenarioFile, output: OutputFile) -> None:
    """Write the scenario with its roads inline and every point on a node."""
    from solver.roads.flatten import inline

    snapped = read_snapped(scenario)
    check_output(output, scenario, snapped.scenario.network.file)
    inline(snapped).write(output)
    for warning in snapped.warnings:
        complain(f"Warning: {warning}")
    say(f"Wrote {output}: {len(snapped.graph.node_ids):,} nodes and {len(snapped.graph.tail):,} roads.")
