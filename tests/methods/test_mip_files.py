"""The model as a file, read back and solved with no help from the product."""

import math
import sys

import pyscipopt
import pytest

from benchmarks.generate import generate
from dashboard.cli import main
from solver import InputError, flatten
from solver.methods.exact import writing
from solver.methods.exact.writing import write_model
from tests.methods.exact_cases import SEEDS, covered_scenario, network, optimum_of, solved

VALLEY = network(["base a 1", "a b 1", "base c 2"], {"a": 2, "b": 1, "c": 1}, {"b": 3, "c": 1})
VALLEY_COST = 3 * 5 + 10


@pytest.fixture
def formulate(monkeypatch, tmp_path, capfd):
    monkeypatch.chdir(tmp_path)

    def run(scenario, *arguments):
        scenario.write("scenario.json")
        monkeypatch.setattr(sys, "argv", ["roadmend", "formulate", "scenario.json", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capfd.readouterr())

    return run


def test_the_optimum_of_the_file_is_that_of_the_scenario(tmp_path):
    """It can be lower only where the file allows more: any legal way with overruns."""
    for seed in (seed for seed in SEEDS if optimum_of(seed) < math.inf):
        scenario = covered_scenario(seed)
        path = tmp_path / ("model.lp" if seed % 4 < 2 else "model.mps")
        write_model(flatten(scenario), path, valid_inequalities=seed % 3 > 0)
        cost = solved(path).getObjVal()
        assert cost <= optimum_of(seed) + 1e-4, seed
        if not scenario.rules.gamma:
            assert cost == pytest.approx(optimum_of(seed), abs=1e-3), seed


def test_repairs_that_take_no_time_still_need_a_crew_to_come(tmp_path):
    """a and b could follow each other in a circle at no cost, and leave the crew free for the slow site."""
    scenario = network(["base a 5", "a b 0", "base c 1"], {"a": 0, "b": 0, "c": 10}, {"b": 1, "c": 1})
    write_model(flatten(scenario), tmp_path / "model.lp")
    assert solved(tmp_path / "model.lp").getObjVal() == pytest.approx(5 + 21)


@pytest.mark.parametrize("name", ["model.lp", "model.mps", "MODEL.LP"])
def test_ids_cannot_break_the_file(formulate, tmp_path, name):
    ids = ["x\nEnd\nENDATA", "río >= 1 \\ *", "long" * 60]
    scenario = VALLEY.replace(sites=[site.replace(id=id_) for site, id_ in zip(VALLEY.sites, ids, strict=True)])
    status, said = formulate(scenario, "-o", name)
    assert (status, said.startswith(f"Wrote {name}: "), said.count("\n")) == (0, True, 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted([name, "scenario.json"])
    assert 's0 is "x\\nEnd\\nENDATA"' in (tmp_path / name).read_text()
    model = solved((tmp_path / name).rename(tmp_path / name.lower()))
    taken = {v.name for v in model.getVars() if v.name.startswith("next") and model.getVal(v) > 0.5}
    assert model.getObjVal() == pytest.approx(VALLEY_COST)
    assert taken == {"next_c0_start_s0", "next_c0_s0_s1", "next_c0_s1_s2", "next_c0_s2_end"}


@pytest.mark.parametrize(
    ("scenario", "output", "words"),
    [
        (VALLEY, "model.txt", "Use .lp or .mps"),
        (VALLEY, "nowhere/model.lp", "does not exist"),
        (VALLEY.replace(crews=[VALLEY.crews[0].replace(rest=[(1, 2)])]), "model.lp", "does not cover time off duty"),
        (generate(30), "model.lp", "too large"),
    ],
)
def test_a_refusal_exits_2_and_keeps_the_old_file(formulate, tmp_path, monkeypatch, scenario, output, words):
    monkeypatch.setattr(writing, "LARGEST_WRITTEN", 2000)
    (tmp_path / "model.lp").write_text("old")
    status, said = formulate(scenario, "-o", output)
    assert (status, words in said, (tmp_path / "model.lp").read_text()) == (2, True, "old")


def test_a_file_that_is_cut_short_does_not_replace_the_old_one(tmp_path, monkeypatch):
    class FullDisk(pyscipopt.Model):
        def writeProblem(self, filename, **options):  # noqa: N802
            super().writeProblem(filename, **options)
            with open(filename, "r+") as file:  # noqa: PTH123
                file.truncate(300)

    monkeypatch.setattr(pyscipopt, "Model", FullDisk)
    (path := tmp_path / "model.lp").write_text("old")
    with pytest.raises(InputError, match="cannot be written"):
        write_model(flatten(VALLEY), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
