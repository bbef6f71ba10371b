"""The commands of the README and the tutorial, run as they are printed."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

import pytest

from benchmarks.browser import free_port

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(sh|csv)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_every_command_runs(roadmend, page):
    written = []
    for name, language, block in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if language == "csv":
            Path(name).write_text(block)
            continue
        for line in (line.partition("#")[0].strip() for line in block.splitlines()):
            if line in ("make run", "make test"):  # the test below runs the first; the second runs this test
                continue
            program, _, words = line.partition(" ")
            status, said = roadmend(words)
            assert (program, status, "Warning" in said) == ("roadmend", 0, False), (line, said)
            written += re.findall(r"-o (\S+)", line)
    assert "briefing.pdf" in written
    assert all(Path(name).stat().st_size for name in written)


def test_make_run_serves_the_dashboard(tmp_path):
    port, installed = free_port(), f"--old-file={sys.prefix}/.product"
    options = f"ARGS=--no-browser --port {port} --workspace {tmp_path}"
    command = ["make", "--silent", "run", f"VENV={sys.prefix}", installed, options]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, start_new_session=True) as make:
        try:
            address = next(found[0] for line in make.stdout if (found := re.search(rf"http://\S+:{port}", line)))
            with urlopen(address) as reply:
                assert b"<html" in reply.read()
        finally:
            os.killpg(make.pid, signal.SIGKILL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_within_the_manual_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
