"""The `roadmend` command, and a real Dask cluster on this machine's loopback address."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from distributed import Client

PATIENCE_SECONDS = 900  # the first search on a machine compiles the kernels
COMMAND = [sys.executable, "-m", "dashboard.cli"]


class Cluster(NamedTuple):
    address: str
    client: Client
    workers: dict[str, subprocess.Popen]  # by name


def roadmend(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, check=False)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


@contextmanager
def process(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as child:
        try:
            yield child
        finally:
            child.kill()


@contextmanager
def cluster(folder, names):
    file = folder / "scheduler.json"
    common = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def dask(*arguments):
            return stack.enter_context(process(sys.executable, "-m", "dask", *arguments, *common))

        scheduler = dask("scheduler", "--port", 0, "--scheduler-file", file)
        alone = ("--scheduler-file", file, "--no-nanny", "--nthreads", 1, "--local-directory", folder)
        workers = {name: dask("worker", "--name", name, *alone) for name in names}
        wait_for(lambda: scheduler.poll() is not None or (file.exists() and file.read_text().rstrip().endswith("}")))
        address = json.loads(file.read_text())["address"]
        client = stack.enter_context(Client(address, set_as_default=False))
        wait_for(lambda: len(client.nthreads()) == len(names))
        yield Cluster(address, client, workers), scheduler
