"""What the workspace keeps of a live response, beside the record that the scenario itself carries."""

import hashlib
import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from dashboard.workspace.store import PlanResult, Revision, WorkspaceStore
from solver import InputError, Plan, Scenario
from solver.live.amending import AdvanceStep
from solver.live.orders import OrderChange
from solver.live.replan_comparison import LEAST_GAIN, ReplanComparison
from solver.model.past import LogEntry
from solver.model.record import Record


class ReplanDecision(Record):
    """How a plan came to replace the one before it."""

    verdict: ReplanComparison
    changes: tuple[OrderChange, ...]


class StoredPlan(NamedTuple):
    """Where to find one stored plan, and when it was made."""

    id: int
    revision: int
    created: datetime
    now: float  # the hour of the response at which it was made


class Logbook:
    """Reads and writes Live's tables in the workspace: steps, replans and least gains."""

    def __init__(self, store: WorkspaceStore) -> None:
        self._store = store
        self._database = store.database

    def least_gain(self, scenario_id: str) -> float:
        """The percentage below which a replan keeps the orders."""
        with self._database.reading() as db:
            row = db.execute("SELECT percent FROM least_gains WHERE scenario = ?", (scenario_id,)).fetchone()
        return float(row[0]) if row else LEAST_GAIN

    def set_least_gain(self, scenario_id: str, percent: float) -> None:
        """Stores that percentage for a scenario."""
        with self._database.writing() as db:
            db.execute("REPLACE INTO least_gains (scenario, percent) VALUES (?, ?)", (scenario_id, percent))

    def keep_steps(self, steps: Sequence[AdvanceStep]) -> None:
        """They are found by their content, so a copy of the scenario finds them too."""
        rows = [(_digest(record_of(step.after)), _dump(step.before), _dump(step.after)) for step in steps]
        with self._database.writing() as db:
            db.executemany("REPLACE INTO steps (digest, before, after) VALUES (?, ?, ?)", rows)

    def can_amend(self, scenario: Scenario, first: int) -> bool:
        """Whether the workspace has the steps of the record's entries from `first` on."""
        return None not in self._step_rows(scenario, first)

    def steps(self, scenario: Scenario, first: int) -> list[AdvanceStep]:
        """Those of the record's entries from `first` on."""
        rows = self._step_rows(scenario, first)
        if None in rows:
            raise InputError(
                "This entry was made in another workspace or on the command line, and only there is it known how "
                "things stood before it. Correct it there, or report the true state as news."
            )
        with self._database.parsing("record"):
            roads = {"network": scenario.network}
            return [
                AdvanceStep(*(Scenario.from_dict(json.loads(document) | roads) for document in row)) for row in rows
            ]

    def save(self, result: PlanResult, decision: ReplanDecision) -> None:
        """Stores a plan together with the reasons for it."""
        self._store.save_result(result)
        with self._database.writing() as db:
            db.execute(
                "REPLACE INTO replans (plan, document) SELECT max(id), ? FROM plans WHERE revision = ?",
                (decision.model_dump_json(), result.revision.id),
            )

    def decision(self, plan_id: int) -> ReplanDecision | None:
        """None for a plan that was made on the Plan page."""
        with self._database.reading() as db:
            row = db.execute("SELECT document FROM replans WHERE plan = ?", (plan_id,)).fetchone()
        with self._database.parsing("replan"):
            return ReplanDecision.from_dict(json.loads(row[0])) if row else None

    def plans(self, revision: Revision) -> list[StoredPlan]:
        """Of this revision and those before it, the newest first."""
        with self._database.reading() as db:
            rows = db.execute(
                """WITH RECURSIVE line (id) AS (
                    SELECT ? UNION ALL SELECT parent FROM revisions JOIN line USING (id) WHERE parent IS NOT NULL
                )
                SELECT p.id, p.revision, p.created,
                    iif(json_valid(r.document), json_extract(r.document, '$.past.now'), 0)
                FROM line JOIN plans p ON p.revision = line.id JOIN revisions r ON r.id = line.id
                ORDER BY p.revision DESC, p.id DESC""",
                (revision.id,),
            ).fetchall()
        return [
            StoredPlan(key, made_for, datetime.fromisoformat(made), now or 0.0) for key, made_for, made, now in rows
        ]

    def result(self, kept: StoredPlan) -> PlanResult:
        """Loads a plan that `plans` has listed."""
        with self._database.reading() as db:
            (document,) = db.execute("SELECT document FROM plans WHERE id = ?", (kept.id,)).fetchone()
        return PlanResult(self._store.revision(kept.revision), Plan.from_json(document), None, ())

    def _step_rows(self, scenario: Scenario, first: int) -> list[Any]:
        record = record_of(scenario)
        query = "SELECT before, after FROM steps WHERE digest = ?"
        with self._database.reading() as db:
            return [db.execute(query, (_digest(record[: end + 1]),)).fetchone() for end in range(first, len(record))]


def record_of(scenario: Scenario) -> tuple[LogEntry, ...]:
    """A scenario's log entries, oldest first; none before the first advance."""
    return scenario.past.record if scenario.past else ()


def _digest(record: Sequence[LogEntry]) -> str:
    said = [entry.model_dump_json(include={"at", "entered", "events"}, exclude_defaults=True) for entry in record]
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()


def _dump(scenario: Scenario) -> str:
    return scenario.model_dump_json(by_alias=True, exclude_defaults=True, exclude={"network"})
