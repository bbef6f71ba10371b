"""Writes the model of `mip` for another solver."""

import json
from collections.abc import Iterator
from contextlib import closing
from errno import EIO
from pathlib import Path

from solver.engine.arrays import INF
from solver.engine.instance import Instance
from solver.errors import InputError
from solver.files.disk import replacing
from solver.methods.exact.attempt import model_data_of
from solver.methods.exact.inequalities import add_inequalities
from solver.methods.exact.master import MasterProblem, ModelUnits
from solver.methods.exact.program import ScipProgram, TooLargeError
from solver.methods.exact.whole_model import complete
from solver.methods.support import WHOLE_MODEL
from solver.model.features import features_of
from solver.model.scenario import Scenario
from solver.model.snapped import SnappedScenario

FORMATS = {".lp": ("\\", "End"), ".mps": ("*", "ENDATA")}  # how a comment begins, and how a file ends
LARGEST_WRITTEN = 1_000_000  # rows and variables
LONGEST_ID = 200  # characters in a comment; some readers limit a line


def write_model(snapped: SnappedScenario, path: Path, *, valid_inequalities: bool = True) -> tuple[int, int, list[str]]:
    """Writes an .lp or .mps file. Returns the numbers of variables and of rows, and warnings.

    Times are hours, and the objective is the cost.
    """
    ending = path.suffix.lower()
    if ending not in FORMATS:
        raise InputError(f"{path}: the ending must say which format to write. Use .lp or .mps.")
    if rule := WHOLE_MODEL.first_unsupported(features_of(snapped.scenario)):
        raise InputError(f"the model does not cover {rule}. Remove that rule, or solve with the method auto.")
    instance = Instance(snapped, tabled=True)
    with closing(ScipProgram(LARGEST_WRITTEN, lambda: False)) as program:
        try:
            master = MasterProblem(program, model_data_of(instance.relaxation), ModelUnits(), strong=valid_inequalities)
            if valid_inequalities:
                add_inequalities(master)
            complete(master)
        except TooLargeError:
            raise InputError(
                f"the model would be too large (the limit is {LARGEST_WRITTEN:,} rows and variables). "
                "Take fewer sites, or solve with the method auto."
            ) from None
        _write(program, path, ending, list(_legend(snapped.scenario)))
        return program.scip.getNVars(), program.scip.getNConss(), [*snapped.warnings, *_freedoms(instance)]


def _freedoms(instance: Instance) -> Iterator[str]:
    """Warns of what the model allows and the rules do not. `mip` prices its answers; another solver would not."""
    problem = instance.relaxation
    lower = "so its optimum may be lower than the scenario's."
    if not instance.lists_every_repair_set:
        yield "The relief paths are too many to list, so the model's optimum is only a lower bound."
    if problem.roads.is_gate.any() and (problem.objective.overruns or problem.objective.driving):
        yield f"The model lets a crew take any legal way, not only the soonest, {lower}"
    if 0 < problem.objective.teamwork < INF:
        yield f"The model lets a crew start late in order that another's help saves enough, {lower}"


def _write(program: ScipProgram, path: Path, ending: str, legend: list[str]) -> None:
    comment, last_word = FORMATS[ending]
    with replacing(path) as temporary:
        # SCIP goes by the ending, and `path` may be a link.
        raw = temporary.with_name(temporary.stem + "-scip" + ending)
        try:
            raw.touch()
            program.scip.writeProblem(str(raw), verbose=False)
            body = raw.read_text(encoding="ascii")
        finally:
            raw.unlink(missing_ok=True)
        if not body.rstrip().endswith(last_word):  # SCIP does not notice a full disk
            raise OSError(EIO, "it was cut short")
        temporary.write_text("".join(f"{comment} {line}\n" for line in legend) + body, encoding="ascii")


def _legend(scenario: Scenario) -> Iterator[str]:
    """Users' ids stand only in comments, quoted as JSON."""
    yield "Roadmend's mip model. next_cK_sI_sJ is 1 if crew K repairs site J straight after site I."
    for letter, members in (("c", scenario.crews), ("s", scenario.sites)):
        for index, member in enumerate(members):
            quoted = json.dumps(member.id)
            yield f"{letter}{index} is {quoted if len(quoted) <= LONGEST_ID else quoted[:LONGEST_ID] + '...'}"
