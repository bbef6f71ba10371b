"""What has come in from the field: reports, and which orders each crew has read."""

import json
import secrets
import sqlite3
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from dashboard.workspace.database import Database
from solver.errors import InputError
from solver.model.scenario import Scenario

OTHER_SYSTEM = ""  # the sender of what comes by the API; no crew has this id
NOT_ENTERED = "Not entered: "  # begins the remark on a report that was refused


class ReportContent(NamedTuple):
    """What a report says."""

    fields: dict[str, Any]  # of an Event. New damage may still lack its position
    earlier_sites: Sequence[str] = ()  # of the same order, which are finished or clear too
    note: str = ""


class StoredReport(NamedTuple):
    """A report as it was received. It is accepted once the scenario's record names its id."""

    id: str
    sender: str  # a crew's id, or OTHER_SYSTEM
    key: str  # the sender's own, against doubles
    made: datetime
    content: ReportContent
    dismissed: bool
    remark: str  # why it could not be entered, or how it was

    @property
    def is_refused(self) -> bool:
        """Whether the last attempt to enter it failed."""
        return self.remark.startswith(NOT_ENTERED)


class ReadOrders(NamedTuple):
    """The orders that a crew last said it had read."""

    sites: tuple[str, ...]
    when: datetime


class RateLimit(NamedTuple):
    """The most reports that one sender may add within a time."""

    most: int
    within: timedelta


class KeyTakenError(InputError):
    """A key was sent again with other news."""


class TooManyReportsError(InputError):
    """A sender is over its limit for now."""


class ReportBox:
    """Reads and writes the field's tables in a workspace. Any thread may call it."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self,
        scenario_id: str,
        sender: str,
        key: str,
        made: datetime,
        contents: Sequence[ReportContent],
        limits: Sequence[RateLimit],
    ) -> bool:
        """Stores reports under one key, on the disk before it returns. False if that key had brought them already."""
        documents = [json.dumps(content._asdict(), sort_keys=True) for content in contents]
        now = datetime.now(UTC)
        with self._database.writing() as db:
            stored = db.execute(
                "SELECT document FROM reports WHERE scenario = ? AND sender = ? AND key = ? ORDER BY rowid",
                (scenario_id, sender, key),
            ).fetchall()
            if stored and [document for (document,) in stored] != documents:
                raise KeyTakenError(f"key: {key!r} has brought other news already. Give each sending its own key.")
            if stored:
                return False
            for limit in limits:
                if _count_since(db, scenario_id, sender, now - limit.within) + len(documents) > limit.most:
                    minutes = limit.within // timedelta(minutes=1)
                    raise TooManyReportsError(
                        f"At most {limit.most} reports in {minutes} min are taken. Send it later."
                    )
            db.executemany(
                """INSERT INTO reports (id, scenario, sender, key, made, received, document)
                VALUES (?, ?, ?, ?, ?, ?, ?)""",
                [(secrets.token_hex(6), scenario_id, sender, key, _text(made), _text(now), one) for one in documents],
            )
        return True

    def reports(self, scenario_id: str, sender: str | None = None, most: int = -1) -> list[StoredReport]:
        """A scenario's reports, or the newest `most` of one sender's, in the order in which they were made."""
        of_sender = "" if sender is None else "AND sender = :sender"
        with self._database.reading() as db:
            rows = db.execute(
                f"""SELECT id, sender, key, made, document, dismissed, remark FROM reports
                WHERE scenario = :scenario {of_sender} ORDER BY made DESC, rowid DESC LIMIT :most""",
                {"scenario": scenario_id, "sender": sender, "most": most},
            ).fetchall()
        with self._database.parsing("report"):
            return [_report(*row) for row in reversed(rows)]

    def undismissed(self, scenario_id: str) -> set[str]:
        """The ids of the reports that wait or were accepted."""
        with self._database.reading() as db:
            rows = db.execute("SELECT id FROM reports WHERE scenario = ? AND NOT dismissed", (scenario_id,))
            return {report_id for (report_id,) in rows}

    def set_dismissed(self, report_id: str, dismissed: bool) -> None:
        """Takes a report out of the inbox, or puts it back."""
        with self._database.writing() as db:
            db.execute("UPDATE reports SET dismissed = ? WHERE id = ?", (dismissed, report_id))

    def set_remark(self, report_id: str, remark: str) -> None:
        """Notes beside a report why it could not be entered, or how it was."""
        with self._database.writing() as db:
            db.execute("UPDATE reports SET remark = ? WHERE id = ?", (remark, report_id))

    def lets_routine_through(self, scenario_id: str) -> bool:
        """Whether the planner has routine reports entered as they come."""
        with self._database.reading() as db:
            return bool(db.execute("SELECT 1 FROM routine_passes WHERE scenario = ?", (scenario_id,)).fetchone())

    def let_routine_through(self, scenario_id: str, lets: bool) -> None:
        """Stores that choice for a scenario."""
        with self._database.writing() as db:
            db.execute("DELETE FROM routine_passes WHERE scenario = ?", (scenario_id,))
            if lets:
                db.execute("INSERT INTO routine_passes (scenario) VALUES (?)", (scenario_id,))

    def read_orders(self, scenario_id: str, crew_id: str | None = None) -> dict[str, ReadOrders]:
        """By crew, for all that have read any, or for one."""
        with self._database.reading() as db:
            rows = db.execute(
                "SELECT crew, sites, read FROM read_orders WHERE scenario = ? AND crew = coalesce(?, crew)",
                (scenario_id, crew_id),
            ).fetchall()
        with self._database.parsing("receipt"):
            return {crew: ReadOrders(tuple(json.loads(sites)), datetime.fromisoformat(at)) for crew, sites, at in rows}

    def mark_read(self, scenario_id: str, crew_id: str, orders: ReadOrders) -> None:
        """Stores that a crew has read these orders."""
        with self._database.writing() as db:
            db.execute(
                "REPLACE INTO read_orders (scenario, crew, sites, read) VALUES (?, ?, ?, ?)",
                (scenario_id, crew_id, json.dumps(orders.sites), _text(orders.when)),
            )

    def stamp(self, scenario_id: str) -> list[Any]:
        """Changes when a report comes or is dealt with, when orders are read, and when a link is withdrawn."""
        with self._database.reading() as db:
            return db.execute(
                """SELECT count(*), total(dismissed * rowid), total(length(remark)),
                    (SELECT total(julianday(read)) FROM read_orders WHERE scenario = :id),
                    (SELECT total(rowid) FROM crew_links WHERE scenario = :id AND secret IS NULL)
                FROM reports WHERE scenario = :id""",
                {"id": scenario_id},
            ).fetchall()


def entered_reports(scenario: Scenario) -> set[str]:
    """The ids of the reports that the record names."""
    record = scenario.past.record if scenario.past else ()
    return {event.report for entry in record for event in entry.events if event.report}


def _report(
    report_id: str, sender: str, key: str, made: str, document: str, dismissed: int, remark: str
) -> StoredReport:
    content = ReportContent(**json.loads(document))
    return StoredReport(report_id, sender, key, datetime.fromisoformat(made), content, bool(dismissed), remark)


def _count_since(db: sqlite3.Connection, scenario_id: str, sender: str, since: datetime) -> int:
    query = "SELECT count(*) FROM reports WHERE scenario = ? AND sender = ? AND received > ?"
    return int(db.execute(query, (scenario_id, sender, _text(since))).fetchone()[0])


def _text(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")
