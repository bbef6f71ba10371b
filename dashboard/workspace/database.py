"""The SQLite file of a workspace: its version, and transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dashboard.workspace.schema import MIGRATIONS
from solver.model.errors import InputError

APPLICATION_ID = int.from_bytes(b"RdMd")
LOCK_SECONDS = 30


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self.reading() as db:
            current = self._version(db) == len(MIGRATIONS)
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
            raise InputError(
                f"{self.path}: the workspace cannot be used ({error}). Nothing in it was changed. "
                "Check that its disk has room and can be written to, or choose another folder with --workspace."
            ) from None

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One writer at a time. Nothing is kept unless the block ends well."""
        with self.reading() as db:
            db.execute("BEGIN IMMEDIATE")
            yield db
            db.execute("COMMIT")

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
