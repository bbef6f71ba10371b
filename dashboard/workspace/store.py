"""Scenarios and their plans. Every edit adds a revision, and none is ever rewritten."""

import hashlib
import json
import logging
import secrets
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from dashboard.workspace.database import Database
from solver.errors import InputError
from solver.model.network import Network
from solver.model.plan import Plan
from solver.model.scenario import Scenario
from solver.model.site_numbers import keeping_numbers

Edit = Callable[[Scenario], Scenario]


@dataclass(frozen=True, eq=False)
class Revision:
    """A scenario as it stood after one edit. It never changes; `parent` is the one that Undo returns to."""

    id: int
    scenario_id: str
    parent: int | None
    note: str  # what the edit did
    scenario: Scenario
    network_digest: str  # names its network for `WorkspaceStore.network`

    def fits(self, scenario: Scenario) -> bool:
        """Whether the two differ in nothing that a plan rests on."""
        aside = ["name", "repair_times", "site_numbers", "hazards"]
        if not any(crew.shifts for crew in scenario.crews):
            aside += ["start", "time_zone"]
        return all(value == getattr(scenario, field) for field, value in self.scenario if field not in aside)


class ScenarioEntry(NamedTuple):
    """A scenario as the menu lists it."""

    id: str
    name: str
    changed: datetime


class SearchSample(NamedTuple):
    """One moment of a search."""

    seconds: float
    cost: float
    bound: float | None


@dataclass(frozen=True, eq=False)
class PlanResult:
    """A plan, with the revision that it was made for."""

    revision: Revision
    plan: Plan
    baseline: Plan | None  # by the nearest-first rule
    trace: tuple[SearchSample, ...]

    @classmethod
    def untraced(cls, revision: Revision, plan: Plan, baseline: Plan | None = None) -> Self:
        """For a plan of whose search only the end is known."""
        return cls(revision, plan, baseline, (SearchSample(plan.seconds, plan.cost or 0, plan.bound),))

    def fits(self, scenario: Scenario) -> bool:
        """False once an edit has put the plan out of date. A new name does not, nor a new clock without shifts."""
        return self.revision.fits(scenario)


class WorkspaceStore:
    """The saved scenarios, each a tree of revisions, and their plans. Any thread may call it."""

    def __init__(self, folder: Path) -> None:
        self.roads_folder = folder.absolute() / "roads"
        try:
            self.roads_folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{folder}: the workspace cannot be made here ({error.strerror}). Choose another with --workspace."
            ) from None
        self.database = Database(folder.absolute() / "workspace.sqlite")
        # Rows never change, so what is parsed from them can be kept.
        self.revision = lru_cache(maxsize=16)(self._read_revision)
        self.network = lru_cache(maxsize=4)(self._read_network)
        self._results = lru_cache(maxsize=8)(self._result_reader)

    def scenarios(self, *, deleted: bool = False) -> list[ScenarioEntry]:
        """The scenarios, or else the deleted ones. The last opened comes first."""
        with self.database.reading() as db:
            rows = db.execute(
                """SELECT s.id, iif(json_valid(r.document), json_extract(r.document, '$.name'), 'Damaged'), r.created
                FROM scenarios s JOIN revisions r ON r.id = s.head
                WHERE (s.deleted IS NOT NULL) = ? ORDER BY s.opened DESC""",
                (deleted,),
            ).fetchall()
        return [ScenarioEntry(key, name or "", datetime.fromisoformat(changed)) for key, name, changed in rows]

    def create(self, scenario: Scenario, *, variant_of: str | None = None) -> Revision:
        """Stores a scenario under a new id, and returns its first revision."""
        scenario_id = secrets.token_hex(5)
        with self.database.writing() as db:
            db.execute("INSERT INTO scenarios (id, opened) VALUES (?, ?)", (scenario_id, _now()))
            head = self._append(db, scenario_id, None, "Create the scenario", scenario)
            if variant_of is not None:
                db.execute("INSERT INTO variants (scenario, base) VALUES (?, ?)", (scenario_id, variant_of))
        return self.revision(head)

    def family(self, scenario_id: str) -> list[Revision]:
        """The scenario that this one is a variant of, or else itself, and then its variants, oldest first."""
        with self.database.reading() as db:
            links = db.execute(
                """SELECT v.scenario, v.base FROM variants v
                JOIN scenarios s ON s.id = v.scenario JOIN scenarios b ON b.id = v.base
                WHERE s.deleted IS NULL AND b.deleted IS NULL ORDER BY v.rowid"""
            ).fetchall()
            base = dict(links).get(scenario_id, scenario_id)
            return [self.revision(_head(db, one)) for one in (base, *(own for own, of in links if of == base))]

    def last_edited(self) -> str | None:
        """The id of the scenario that was edited last, leaving variants aside."""
        with self.database.reading() as db:
            row = db.execute(
                """SELECT id FROM scenarios WHERE deleted IS NULL AND id NOT IN (SELECT scenario FROM variants)
                ORDER BY head DESC LIMIT 1"""
            ).fetchone()
        return row[0] if row else None

    def stamp(self, scenario_id: str) -> list[Any]:
        """Changes with an edit, an undo, a plan or a deletion, of the scenario or of a variant of it."""
        with self.database.reading() as db:
            return db.execute(
                """SELECT s.head, s.deleted IS NULL, (
                    SELECT p.id FROM plans p CROSS JOIN revisions r ON r.id = p.revision
                    WHERE r.scenario = s.id ORDER BY p.id DESC LIMIT 1
                ) FROM scenarios s WHERE s.id = :id OR s.id IN (SELECT scenario FROM variants WHERE base = :id)""",
                {"id": scenario_id},
            ).fetchall()

    def latest(self, scenario_id: str) -> Revision:
        """The revision that a scenario now stands at."""
        with self.database.reading() as db:
            return self.revision(_head(db, scenario_id))

    def edit(self, scenario_id: str, note: str, change: Edit) -> Revision:
        """Applies `change` to the latest revision, whoever made that one. If it raises, nothing is stored."""
        with self.database.writing() as db:
            before = self.revision(_head(db, scenario_id))
            after = keeping_numbers(before.scenario, change(before.scenario))
            if after == before.scenario:
                return before
            head = self._append(db, scenario_id, before, note, after)
        return self.revision(head)

    def undo(self, seen: Revision) -> Revision:
        """Steps back to the revision before `seen`, and returns it."""
        return self._move_head(seen, seen.parent)

    def redo(self, seen: Revision) -> Revision:
        """Steps forward to the edit that was last undone from `seen`, and returns it."""
        undone = self.undone(seen)
        return self._move_head(seen, undone.id if undone else None)

    def undone(self, revision: Revision) -> Revision | None:
        """The edit that `redo` would bring back."""
        with self.database.reading() as db:
            (child,) = db.execute("SELECT max(id) FROM revisions WHERE parent = ?", (revision.id,)).fetchone()
        return None if child is None else self.revision(child)

    def mark_opened(self, scenario_id: str) -> None:
        """Puts a scenario first in the list. On a full disk that is skipped, so that it still opens."""
        with suppress(InputError), self.database.writing() as db:
            db.execute("UPDATE scenarios SET opened = ? WHERE id = ?", (_now(), scenario_id))

    def delete(self, scenario_id: str) -> None:
        """Hides a scenario until `restore`."""
        with self.database.writing() as db:
            db.execute("UPDATE scenarios SET deleted = ? WHERE id = ?", (_now(), scenario_id))

    def restore(self, scenario_id: str) -> None:
        """Brings back a deleted scenario."""
        with self.database.writing() as db:
            db.execute("UPDATE scenarios SET deleted = NULL WHERE id = ?", (scenario_id,))

    def save_result(self, result: PlanResult) -> None:
        """Stores a plan with its revision. Earlier plans are kept."""
        baseline = _dump(result.baseline.to_dict()) if result.baseline else None
        with self.database.writing() as db:
            db.execute(
                "INSERT INTO plans (revision, created, document, baseline, trace) VALUES (?, ?, ?, ?, ?)",
                (result.revision.id, _now(), _dump(result.plan.to_dict()), baseline, _dump(result.trace)),
            )

    def result(self, revision: Revision) -> PlanResult | None:
        """The newest plan for this revision, or else the scenario's newest."""
        with self.database.reading() as db:
            row = db.execute(
                """SELECT p.id FROM plans p JOIN revisions r ON r.id = p.revision
                WHERE r.scenario = ? ORDER BY r.id = ? DESC, p.id DESC LIMIT 1""",
                (revision.scenario_id, revision.id),
            ).fetchone()
        return self._results(revision.scenario_id)(row[0], revision) if row else None

    def _result_reader(self, _scenario_id: str) -> Callable[[int, Revision], PlanResult | None]:
        """One for each scenario, since plans are large and its older ones are seldom wanted again."""
        read = lru_cache(maxsize=2)(self._read_result)
        seen_from = lru_cache(maxsize=2)(_seen_from)
        return lambda plan_id, revision: (result := read(plan_id)) and seen_from(result, revision)

    def _move_head(self, seen: Revision, target: int | None) -> Revision:
        with self.database.writing() as db:
            if _head(db, seen.scenario_id) != seen.id:
                raise InputError("The scenario has changed since this page was drawn. Look at it, then try again.")
            if target is None:
                return seen
            db.execute("UPDATE scenarios SET head = ? WHERE id = ?", (target, seen.scenario_id))
        return self.revision(target)

    def _append(
        self, db: sqlite3.Connection, scenario_id: str, parent: Revision | None, note: str, scenario: Scenario
    ) -> int:
        fields = scenario.to_dict()
        network = fields.pop("network")
        if scenario.network.file is not None:
            file = Path(scenario.network.file)
            if file.parent != self.roads_folder:
                raise ValueError(f"{file} is outside the workspace: pass the network through keep_roads first")
            network["file"] = file.name  # so that the workspace can be moved
        text = _dump(network)
        digest = hashlib.sha256(text.encode()).hexdigest()
        db.execute("INSERT OR IGNORE INTO networks (digest, document) VALUES (?, ?)", (digest, text))
        head: int = db.execute(
            """INSERT INTO revisions (scenario, parent, created, note, network, document)
            VALUES (?, ?, ?, ?, ?, ?) RETURNING id""",
            (scenario_id, parent and parent.id, _now(), note, digest, _dump(fields)),
        ).fetchone()[0]
        db.execute("UPDATE scenarios SET head = ? WHERE id = ?", (head, scenario_id))
        return head

    def _read_revision(self, revision_id: int) -> Revision:
        with self.database.reading() as db:
            scenario_id, parent, note, digest, document = db.execute(
                "SELECT scenario, parent, note, network, document FROM revisions WHERE id = ?", (revision_id,)
            ).fetchone()
        network = self.network(digest)
        with self.database.parsing("scenario"):
            scenario = Scenario.from_dict(json.loads(document) | {"network": network})
        return Revision(revision_id, scenario_id, parent, note, scenario, digest)

    def _read_network(self, digest: str) -> Network:
        with self.database.reading() as db:
            row = db.execute("SELECT document FROM networks WHERE digest = ?", (digest,)).fetchone()
        if row is None:
            raise InputError("These roads are not in this workspace.")
        with self.database.parsing("network"):
            fields = json.loads(row[0])
            if "file" in fields:
                fields["file"] = str(self.roads_folder / Path(fields["file"]).name)
            return Network.from_dict(fields)

    def _read_result(self, plan_id: int) -> PlanResult | None:
        with self.database.reading() as db:
            revision, plan, baseline, trace = db.execute(
                "SELECT revision, document, baseline, trace FROM plans WHERE id = ?", (plan_id,)
            ).fetchone()
        made_for = self.revision(revision)
        try:
            with self.database.parsing("plan"):
                samples = tuple(SearchSample(*sample) for sample in json.loads(trace))
                return PlanResult(
                    made_for, Plan.from_json(plan), Plan.from_json(baseline) if baseline else None, samples
                )
        except InputError as error:  # a plan can be made again, so its loss must not block the page that does so
            logging.getLogger(__name__).warning("%s", error)
            return None


def _seen_from(result: PlanResult, revision: Revision) -> PlanResult:
    """A plan that still fits is shown under the revision's name and clock."""
    return replace(result, revision=revision) if result.fits(revision.scenario) else result


def _head(db: sqlite3.Connection, scenario_id: str) -> int:
    row = db.execute("SELECT head FROM scenarios WHERE id = ? AND deleted IS NULL", (scenario_id,)).fetchone()
    if row is None:
        raise InputError("That scenario is not in this workspace, or was deleted. Open or restore one under Scenarios.")
    return int(row[0])


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")
