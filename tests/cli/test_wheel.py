import os
import subprocess
import sys
import zipfile
from pathlib import Path

from solver import Scenario

ROOT = Path(__file__).resolve().parents[2]


def test_the_wheel_carries_the_pages_and_the_example_under_its_own_names(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    installed = tmp_path / "installed"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)
    assert {path.name for path in installed.iterdir() if path.suffix != ".dist-info"} == {"dashboard", "solver"}

    def run(*words):
        where = os.environ | {"PYTHONPATH": str(installed)}
        return subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=where, check=True, capture_output=True, text=True
        )

    pages = Path(run("-c", "from dashboard.resources import pages_folder; print(pages_folder())").stdout.strip())
    assert pages.is_relative_to(installed)
    assert {page.name for page in pages.glob("*.py")} == {page.name for page in (ROOT / "pages").glob("*.py")}
    catalogues = {path.relative_to(ROOT) for path in (ROOT / "dashboard").rglob("*.po")}
    assert catalogues
    assert {path.relative_to(installed) for path in installed.rglob("*.po")} == catalogues
    run("-m", "dashboard.cli", "example", "-o", "city.json")
    assert len(Scenario.read(tmp_path / "city.json").demands) == 133
