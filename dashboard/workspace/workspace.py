"""Everything that the browsers of one server share."""

import threading
from pathlib import Path

from dashboard.workspace.jobs import Jobs
from dashboard.workspace.kernels import Kernels
from dashboard.workspace.presence import Presence
from dashboard.workspace.reports import ReportBox
from dashboard.workspace.store import WorkspaceStore

STOP_SECONDS = 3


class Workspace:
    """One server's store, background jobs, compiled search and list of browsers."""

    def __init__(self, folder: Path) -> None:
        self.store = WorkspaceStore(folder)
        self.jobs = Jobs()
        self.kernels = Kernels()
        self.presence = Presence()
        self.closed = threading.Event()

    def stamp(self, scenario_id: str) -> str:
        """Changes whenever a page for this scenario should be drawn again. An empty id means the one last edited."""
        scenario_id = scenario_id or self.store.last_edited() or ""
        from_the_field = ReportBox(self.store.database).stamp(scenario_id)
        return f"{scenario_id} {self.store.stamp(scenario_id)} {self.jobs.stamp(scenario_id)} {from_the_field}"

    def close(self) -> None:
        """Stops the jobs, which get a moment to save their plans, and any compiling."""
        self.closed.set()
        self.jobs.stop_all(STOP_SECONDS)
        self.kernels.close()
