"""The SQLite file of a workspace: its version, and transactions."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dashboard.workspace.schema import MIGRATIONS
from solver.errors import InputError

APPLICATION_ID = int.from_bytes(b"RdMd")
LOCK_SECONDS = 30

_RESTORE = "Put a backup in its place, or start afresh in another folder with --workspace."
_NO_ROOM = "cannot be written to", "Its disk may be full: make room, then try again."
_DAMAGED = "is damaged", _RESTORE
_FAULTS = {
    sqlite3.SQLITE_FULL: _NO_ROOM,
    sqlite3.SQLITE_IOERR: _NO_ROOM,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_BUSY: ("is in use by another program", "Close that one, then try again."),
}
_UNUSABLE = "cannot be used", "Check that it can be written to, or choose another folder with --workspace."


class Database:
    """The workspace's SQLite file. It is migrated on opening, and SQLite's faults become InputErrors with a cure."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._writer = threading.RLock()  # SQLite's own waiting sleeps, for longer each time
        with self.reading() as db:
            current = self._version(db) == len(MIGRATIONS)
            # Writing to a damaged file can destroy what could still be rescued.
            if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise self._fault(*_DAMAGED, "it fails SQLite's check")
        if not current:
            self._migrate()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A connection of its own, so that any thread may call."""
        try:
            with closing(sqlite3.connect(self.path, timeout=LOCK_SECONDS, isolation_level=None)) as db:
                db.execute("PRAGMA foreign_keys = ON")
                yield db
        except sqlite3.Error as error:
            kind = getattr(error, "sqlite_errorcode", 0) & 0xFF
            raise self._fault(*_FAULTS.get(kind, _UNUSABLE), str(error)) from None

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """A transaction, for one writer at a time. Nothing is kept unless the block ends well."""
        with self._writer, self.reading() as db:
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")

    @contextmanager
    def parsing(self, what: str) -> Iterator[None]:
        """For reading a stored document, in which SQLite sees no damage."""
        try:
            yield
        except (InputError, TypeError, ValueError) as error:
            raise self._fault(f"holds a {what} that cannot be read", _RESTORE, str(error).rstrip(".")) from None

    def _fault(self, state: str, cure: str, cause: str) -> InputError:
        return InputError(f"{self.path}: the workspace {state} ({cause}). Nothing in it was changed. {cure}")

    def _version(self, db: sqlite3.Connection) -> int:
        version: int = db.execute("PRAGMA user_version").fetchone()[0]
        ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
        if not ours and (version or db.execute("SELECT 1 FROM sqlite_master").fetchone()):
            raise InputError(f"{self.path}: this is another program's database. Choose another --workspace.")
        if version > len(MIGRATIONS):
            raise InputError(
                f"{self.path}: workspace version {version} is newer than this Roadmend reads ({len(MIGRATIONS)}). "
                "Upgrade Roadmend."
            )
        return version

    def _migrate(self) -> None:
        with self.writing() as db:
            for migration in MIGRATIONS[self._version(db) :]:
                for statement in migration:
                    db.execute(statement)
            db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")
