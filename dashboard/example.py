"""The bundled exercises: invented damage on the real roads of Coquimbo and La Serena."""

from itertools import count
from pathlib import Path

from dashboard.resources import data_folder
from solver import InputError, Scenario
from solver.files.disk import replacing
from solver.model.record import suggest

FIRST_EXAMPLE = "coquimbo"
# After the first two, each has the shape of one paper's problem.
EXAMPLES = {
    FIRST_EXAMPLE: "A quake and tsunami",
    "lifelines": "The same, with hospitals and power",
    "power-lines": "Power lines, with teams and areas",
    "deadlines": "Several depots, with deadlines",
    "golden-times": "Golden times",
    "uncertain-repairs": "Uncertain repairs",
}
_ROADS = "coquimbo.roads"
_CREDIT = "coquimbo-credit.txt"


def example_scenario(name: str = FIRST_EXAMPLE) -> Scenario:
    """Its network names the bundled road file by its full path."""
    if name not in EXAMPLES:
        raise InputError(f"There is no example {name!r}. {suggest(name, list(EXAMPLES))}")
    return Scenario.read(data_folder() / f"{name}.json")


def write_example(path: str | Path, name: str = FIRST_EXAMPLE) -> list[Path]:
    """Writes the scenario to `path` with its roads and their credit beside it, and returns the three paths.

    `path` itself is replaced, as any output is. The other two take a free name if theirs holds something else.
    """
    path = Path(path)
    scenario = example_scenario(name)
    if path.is_dir():
        raise InputError(
            f"{path}: cannot be written, since it is a folder. Name a file, such as {path / 'example.json'}."
        )
    with replacing(path) as draft:  # first, so that a bad path is the one that the error names
        draft.touch()
        roads, credit = (_copy_beside(path.resolve(), file) for file in (_ROADS, _CREDIT))
        scenario.replace(network=scenario.network.replace(file=str(roads))).write(draft)
    return [path, roads, credit]


def _copy_beside(scenario: Path, name: str) -> Path:
    source = data_folder() / name
    content = source.read_bytes()
    names = (source.with_stem(f"{source.stem}-{number}").name if number > 1 else name for number in count(1))
    target = next(path for path in map(scenario.with_name, names) if path != scenario and _fits(path, content))
    if not target.exists():
        with replacing(target) as draft:
            draft.write_bytes(content)
    return target


def _fits(path: Path, content: bytes) -> bool:
    """Whether the name is free, or already holds this content."""
    if not path.exists() and not path.is_symlink():
        return True
    try:
        return path.is_file() and path.read_bytes() == content
    except OSError:
        return False
