"""What a study found, saved with its scenario. A new run of a study replaces the last."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from dashboard.workspace.store import Revision, WorkspaceStore
from solver import Plan

Data = TypeVar("Data")


@dataclass(frozen=True)
class Study(Generic[Data]):
    """One question of the page. `work` takes a StudyInput and options, and yields the share done with its data."""

    name: str
    shape: type[Data]
    work: Callable[..., Iterator[tuple[float, Data]]]
    needs_plan: bool = True


@dataclass(frozen=True, eq=False)
class StudyFinding(Generic[Data]):
    """A study's data, with the revision and the plan that it was run on."""

    revision: Revision
    plan: Plan | None  # the scenario's own at the time, if the study needs one
    share: float  # below 1 if it was stopped
    data: Data

    @property
    def basis(self) -> Plan:
        """The plan that was studied."""
        assert self.plan is not None, "only a study that needs a plan has one"
        return self.plan

    def is_current(self, store: WorkspaceStore, revision: Revision) -> bool:
        """Whether the scenario and its plan are still those that were studied."""
        if not self.revision.fits(revision.scenario):
            return False
        result = store.result(revision)
        return self.plan is None or (result is not None and result.plan.crews == self.plan.crews)


def save_finding(store: WorkspaceStore, study: Study[Data], finding: StudyFinding[Data]) -> None:
    """Stores a finding in place of the study's last one for that scenario."""
    revision = finding.revision
    plan = finding.plan and finding.plan.model_dump_json()
    document = _adapter(study).dump_json(finding.data).decode()
    with store.database.writing() as db:
        db.execute(
            "REPLACE INTO findings (scenario, study, revision, plan, share, document) VALUES (?, ?, ?, ?, ?, ?)",
            (revision.scenario_id, study.name, revision.id, plan, finding.share, document),
        )


def last_finding(store: WorkspaceStore, study: Study[Data], scenario_id: str) -> StudyFinding[Data] | None:
    """None if the study has not been run on this scenario, or its data cannot be read any more."""
    with store.database.reading() as db:
        query = "SELECT id FROM findings WHERE scenario = ? AND study = ?"
        row = db.execute(query, (scenario_id, study.name)).fetchone()
    return _read(store, study, row[0]) if row else None


@lru_cache(maxsize=8)
def _read(store: WorkspaceStore, study: Study[Any], finding_id: int) -> StudyFinding[Any] | None:
    with store.database.reading() as db:
        row = db.execute("SELECT revision, plan, share, document FROM findings WHERE id = ?", (finding_id,)).fetchone()
    if row is None:  # replaced this moment
        return None
    revision, plan, share, document = row
    try:
        data = _adapter(study).validate_json(document)
    except ValidationError:  # saved by a release that kept other figures; the study can be run again
        return None
    return StudyFinding(store.revision(revision), Plan.from_json(plan) if plan else None, share, data)


@cache
def _adapter(study: Study[Any]) -> TypeAdapter[Any]:
    return TypeAdapter(study.shape)
