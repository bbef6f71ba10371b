"""Each crew's private link and its language. They lie beside the scenario, so a change puts no plan out of date."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.languages import ENGLISH, known_language, language_names
from dashboard.workspace.database import Database

CREW_PAGE = "/crew"


class CrewContact(NamedTuple):
    """How a crew is reached."""

    language: str | None  # None until one is chosen for it
    link: str | None  # None once it is withdrawn


class LinkHolder(NamedTuple):
    """The crew that a link belongs to."""

    scenario_id: str
    crew_id: str
    language: str


class CrewLinks:
    """The links and languages of the crews in a workspace. Any thread may call it."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def contacts(self, scenario_id: str, crew_ids: Sequence[str], origin: str) -> dict[str, CrewContact]:
        """By crew. One that never had a link gets it now. `origin` is the server's address, as phones reach it."""
        rows = self._rows(scenario_id)
        if new := [crew_id for crew_id in crew_ids if crew_id not in rows]:
            with self._database.writing() as db:
                db.executemany(
                    "INSERT OR IGNORE INTO crew_links (scenario, crew, secret) VALUES (?, ?, ?)",
                    [(scenario_id, crew_id, _new_secret()) for crew_id in new],
                )
            rows = self._rows(scenario_id)
        contacts = {}
        offered = language_names()
        for crew_id in crew_ids:
            secret, language = rows[crew_id]
            link = f"{origin}{CREW_PAGE}/{secret}" if secret else None
            contacts[crew_id] = CrewContact(language if language in offered else None, link)
        return contacts

    def holder(self, secret: str) -> LinkHolder | None:
        """Whose link this is, or None if it is wrong or withdrawn, or its scenario is deleted."""
        with self._database.reading() as db:
            row = db.execute(
                """SELECT l.scenario, l.crew, l.language FROM crew_links l JOIN scenarios s ON s.id = l.scenario
                WHERE l.secret = ? AND s.deleted IS NULL""",
                (secret,),
            ).fetchone()
        if row is None:
            return None
        scenario_id, crew_id, language = row
        return LinkHolder(scenario_id, crew_id, language if language in language_names() else ENGLISH)

    def withdraw(self, scenario_id: str, crew_id: str) -> None:
        """Ends a crew's link for good. The others go on."""
        self._set_secret(scenario_id, crew_id, None)

    def renew(self, scenario_id: str, crew_id: str) -> None:
        """Gives a crew a new link, in place of any that it had."""
        self._set_secret(scenario_id, crew_id, _new_secret())

    def set_language(self, scenario_id: str, crew_id: str, language: str) -> None:
        """Sets the language of a crew's page, text messages and sheet."""
        with self._database.writing() as db:
            db.execute(
                """INSERT INTO crew_links (scenario, crew, secret, language) VALUES (?, ?, ?, ?)
                ON CONFLICT (scenario, crew) DO UPDATE SET language = excluded.language""",
                (scenario_id, crew_id, _new_secret(), known_language(language)),
            )

    def _set_secret(self, scenario_id: str, crew_id: str, secret: str | None) -> None:
        with self._database.writing() as db:
            db.execute(
                """INSERT INTO crew_links (scenario, crew, secret) VALUES (?, ?, ?)
                ON CONFLICT (scenario, crew) DO UPDATE SET secret = excluded.secret""",
                (scenario_id, crew_id, secret),
            )

    def _rows(self, scenario_id: str) -> dict[str, tuple[str | None, str | None]]:
        with self._database.reading() as db:
            rows = db.execute("SELECT crew, secret, language FROM crew_links WHERE scenario = ?", (scenario_id,))
            return {crew_id: (secret, language) for crew_id, secret, language in rows}


def _new_secret() -> str:
    """128 bits. In hexadecimal, because a messaging app may drop a link's last dash."""
    return secrets.token_hex(16)
