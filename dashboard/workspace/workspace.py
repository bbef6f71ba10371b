"""Everything that the browsers of one server share."""

from pathlib import Path

from dashboard.workspace.jobs import Jobs
from dashboard.workspace.kernels import Kernels
from dashboard.workspace.store import Store

STOP_SECONDS = 3


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.store = Store(folder)
        self.jobs = Jobs()
        self.kernels = Kernels()

    def close(self) -> None:
        self.jobs.stop_all(STOP_SECONDS)
        self.kernels.close()
