from dashboard.cli.arguments import OutputFile, check_output
from dashboard.cli.terminal import say


def example(output: OutputFile) -> None:
    """Write the bundled scenario, with its roads beside it."""
    from dashboard.example import write_example

    check_output(output)
    write_example(output)
    say(f"Wrote {output}, with its roads and their credit beside it.")
