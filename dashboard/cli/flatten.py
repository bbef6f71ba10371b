from dashboard.cli.arguments import OutputFile, ScenarioFile, check_output, read_flat
from dashboard.cli.terminal import complain, say


def flatten(scenario: ScenarioFile, output: OutputFile) -> None:
    """Write the scenario with its roads inline and every point on a node."""
    from solver.roads.flatten import inline

    flat = read_flat(scenario)
    check_output(output, scenario, flat.scenario.network.file)
    inline(flat).write(output)
    for warning in flat.warnings:
        complain(f"Warning: {warning}")
    say(f"Wrote {output}: {len(flat.graph.node_ids):,} nodes and {len(flat.graph.tail):,} roads.")
