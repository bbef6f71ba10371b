"""The `roadmend` command. Each subcommand imports what it needs when it runs, so that all start quickly."""

import atexit
import gc
import sys

import typer

from dashboard.cli import (
    advance,
    check,
    example,
    export,
    fetch,
    flatten,
    formulate,
    importing,
    inspect,
    serve,
    simulate,
    solve,
    sweep,
)
from dashboard.terminal import complain
from solver import BrokenRuleError, InputError

BROKEN_RULE = 1
BAD_INPUT = 2

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
for command in (
    serve.serve,
    example.example,
    inspect.inspect,
    solve.solve,
    fetch.fetch,
    flatten.flatten,
    formulate.formulate,
    check.check,
    export.export,
    simulate.simulate,
    sweep.sweep,
    advance.advance,
    advance.replan,
):
    app.command()(command)
app.command("import")(importing.import_files)


@app.callback(invoke_without_command=True)
def _default(context: typer.Context) -> None:
    """Plan which crew repairs which road, in which order. With no command, open the dashboard."""
    if context.invoked_subcommand is None:
        serve.serve()


def main() -> None:
    """The entry point of the `roadmend` command."""
    # Libraries and road networks make very many objects that all stay. Collecting them again and again,
    # and once more at exit, would take a quarter of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="roadmend")
    except BrokenRuleError as error:
        complain("\n".join(f"Broken rule: {rule}" for rule in error.rules))
        sys.exit(BROKEN_RULE)
    except InputError as error:
        complain(str(error))
        sys.exit(BAD_INPUT)
    except OSError as error:  # such as a library's scratch file on a full disk
        complain(f"{error.filename or 'A file'} cannot be used ({error.strerror}). Check that the disk has room.")
        sys.exit(BAD_INPUT)
