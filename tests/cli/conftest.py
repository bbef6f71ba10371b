import shlex
import sys

import pytest

from dashboard.cli import main
from tests.model.gorge import gorge


@pytest.fixture
def roadmend(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    gorge().write("gorge.json")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["roadmend", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run
