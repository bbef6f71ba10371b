"""What a format is asked for, and what it hands back."""

from dataclasses import dataclass
from typing import NamedTuple

from dashboard.languages import ENGLISH, known_language
from dashboard.workspace.crew_links import CrewContact
from solver import InputError
from solver.model.record import suggest

PAPERS = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}  # upright, in points
FIGURES = {"map": "Map", "gantt": "What each crew does", "curve": "People reconnected"}


@dataclass(frozen=True)
class ExportOptions:
    """The choices that some formats take. Raises InputError for an unknown paper, figure or language."""

    paper: str = "a4"
    figure: str | None = None  # for a picture: by default the map, or without coordinates the Gantt chart
    language: str = ENGLISH
    whole: bool = False  # every shift, and not only the next
    contacts: tuple[tuple[str, CrewContact], ...] = ()  # by crew: its own language, and the link to its page

    def __post_init__(self) -> None:
        for name, value, known in (("paper", self.paper, PAPERS), ("figure", self.figure, FIGURES)):
            if value is not None and value not in known:
                raise InputError(f"{name}: {value!r} is not known. {suggest(value, list(known))}")
        known_language(self.language)

    def contact_of(self, crew_id: str) -> CrewContact:
        """A crew's language and link, as far as they are given."""
        return dict(self.contacts).get(crew_id, CrewContact(None, None))


class ExportedFile(NamedTuple):
    """A file's bytes, and what its user should be told about them."""

    content: bytes
    warnings: tuple[str, ...] = ()
