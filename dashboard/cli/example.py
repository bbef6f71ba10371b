from typing import Annotated

import typer

from dashboard.cli.arguments import OutputFile, check_output
from dashboard.example import EXAMPLES, FIRST_EXAMPLE, write_example
from dashboard.terminal import say


def example(
    output: OutputFile,
    name: Annotated[str, typer.Option(help=f"One of: {', '.join(EXAMPLES)}.")] = FIRST_EXAMPLE,
) -> None:
    """Write a bundled scenario, with its roads beside it."""
    check_output(output)
    write_example(output, name)
    say(f"Wrote {output}, with its roads and their credit beside it.")
