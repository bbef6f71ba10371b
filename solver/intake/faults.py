"""Reads on past a bad row, so that one message names them all."""

from collections.abc import Iterator
from contextlib import contextmanager

from solver.errors import InputError
from solver.intake.options import QuestionError
from solver.model.record import first_faults


class RowFaults:
    """Collects the errors of a table's rows, to raise them together."""

    def __init__(self) -> None:
        self._found: list[str] = []

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Records an InputError from the block and carries on. A question concerns all rows, and is raised at once."""
        try:
            yield
        except QuestionError:
            raise
        except InputError as error:
            self._found.append(str(error))

    def raise_any(self) -> None:
        """Raises one InputError that lists the recorded errors, if there are any."""
        if self._found:
            raise InputError(first_faults(self._found))
