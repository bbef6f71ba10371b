"""Finds the columns that say whether a row is open or closed, and reads each row's status from them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, lru_cache
from typing import Self

from solver.intake.cells import CellReader
from solver.intake.columns import ColumnSpec, heading_words, plain
from solver.intake.options import STATUSES, Options, Status
from solver.intake.outcome import Note, StatusWord, listed
from solver.intake.status_words import is_only_of_a_road, is_vague, status_in, tells_of_closure, tells_of_walking
from solver.intake.table import Cell, InputTable, text_of
from solver.intake.words import folded, is_blank, words_in, yes_or_no

# A reader lists this as its field "status", so that the user can name the column, or none.
STATUS = ColumnSpec("text")
NO_WORD = "(empty)"  # stands for an empty cell among the words

_ABOUT_TRAFFIC = re.compile(
    r"passab|pract?icab|transitab|trafegab|trafficab|circulab|vehicle ?impact|closure|cierre|fermeture|interdicao"
    r"|^(traffic|tra[fn]s?i[ct]o|trafego|trafic|circula(tion|cion|cao)|paso|passagem?)$"
    r"|\b(road|bridge|traffic|access) ?(stat|cond)|\b(estado|etat|situacao) .*(via|route|carretera|estrada|transito)"
)
_ABOUT_STATUS = re.compile(r"status|statut|estatus|\b(stat|estado|etat|situacao|situacion)\b")
_OF_THE_RECORD = re.compile(
    r"valid|review|approv|submi|verif|sync|date|time|fecha|\bdata\b|updated|\bby\b|assess|survey|inspec|evalua|avalia"
    r"|encuesta|enquete|vistoria|\bform|ticket|payment|funding|\b(report|informe|rapport|relatorio)\b"
)
# Under these, "open" may be a job that is still to do.
_OF_THE_WORK = re.compile(r"\b(repair|works?|job|task|incident\w*|case|issue|repar\w+|obras?|trabajos?|travaux)\b")
_OPEN_OR_CLOSED = re.compile(r"open|closed|(abiert|cerrad|abert|fechad|encerrad)[oa]|(ouvert|ferme)e?")
_OF_OTHER_THINGS = re.compile(
    r"weather|clima|meteo|\btiempo\b|surface cond|pavement|priori|\bgps\b|detour|desvio|deviation|altern"
    r"|\b(school|escuela|ecole|escola|hospital|hopital|clinic\w*|market|power|electri\w+|crew|team|cuadrilla|equipe)\b"
)
_WAY_IN = re.compile(r"((vehicle|truck|road) )?(access|acceso|acces|acesso)( (vehicular|routier|de veiculos))?")
_CAN_PASS = re.compile(r"\b(can|able|puede|pueden|peut|peuvent|possivel|pode|podem)\b.*\b(pass|pas+ar|passer|cross)\b")
_ONE_CAUSE = re.compile(r"flood|inund|inond|alagad|slide|slip|fall|debris|derrumbe|desliza|eboul|glisse")
_AT_RISK = re.compile(r"\b(zone|zona|area)\b")
_RASTER_CLASS = re.compile("gridcode|grid code|dn")  # what ArcGIS and GDAL call the value of cells made into polygons
_MASK = re.compile("value|val|valor|valeur|class|clase|classe")  # likewise, where it holds only 0 and 1
# These hold a status in some files, and something else in others.
_PERHAPS = re.compile(
    r"\b(state|situation|condi[tc]\w*|acc?ess?o?|impact\w*|damage\w*|danos?|degats?|clas\w*|categor\w*|type|tipo|kind"
    r"|legend\w*|leyenda|label|notation|water ?stat\w*|flood\w*|result\w*"
    r"|severi\w+|gravedad|gravi\w+|stage|avance|etapa)\b"
)
# These hold free text, unless every cell is a status.
_REMARKS = re.compile(r"desc\w*|obs\w*|remar\w+|notes?|notas?|comm?ent\w*|value|valor|valeur")
_ABOUT_KIND = re.compile(r"\b(type|tipo|clas\w*|categor\w*|kind|layer)\b")
_DETOUR = re.compile(r"(detour|diversion)( route)?|desvio|deviation")
_YES_FOR_NO: Mapping[Status, Status] = {"open": "closed", "closed": "open"}
_TICKET_WORDS = re.compile(
    r"\b(new|pending|assigned|acknowledged|resolved|completed?|done|in progress|pendiente|pendente|en cours)\b"
)
_MOST_WORDS = 200  # more than this is free text


class _Relevance(IntEnum):
    """What a column tells of. The lowest has the last word on a row."""

    TRAFFIC = 1
    STATUS = 2
    CLOSURE = 3
    DAMAGE = 4
    PERHAPS = 5


@dataclass(frozen=True)
class RowStatuses:
    """The status of each row of a table, and the words that it was read from."""

    meanings: Sequence[Status]  # for each row
    stated: Sequence[bool]  # False where a row's meaning is only the default
    headings: Sequence[str] = ()  # the columns that were read
    words: Sequence[StatusWord] = ()
    notes: Sequence[Note] = ()

    @classmethod
    def unstated(cls, rows: int, default: Status = "closed") -> Self:
        """For a table that has no status."""
        return cls([default] * rows, [False] * rows)


def read_statuses(
    cells: CellReader, options: Options, default: Status = "closed", *, reported: bool = False, also: Sequence[str] = ()
) -> RowStatuses:
    """Reads each row's status from the most relevant column that has a known word for it.

    `default` is the meaning of an unknown word, and of every row if no column holds a status. In `reported` damage,
    a row that says "not assessed" is still damage. `options.status` overrules the meaning of any word. A column
    that holds another field is not looked at, unless it is among `also`.
    """
    table = cells.table
    ranks = _status_columns(cells, options, default, also)
    headings = list(ranks)
    if not headings:
        doubts = [] if "status" in options.column else _unread_status_notes(cells, default)
        return replace(RowStatuses.unstated(len(table.rows), default), notes=doubts)

    @cache
    def reading(heading: str, cell: Cell) -> tuple[str, Status | None]:
        word, meaning = _reading(heading, cell)
        other_cause = meaning == "open" and yes_or_no(cell) is False and _ONE_CAUSE.search(heading_words(heading))
        if reported and (meaning == "unseen" or other_cause):  # what is not flooded may be buried
            meaning = None
        return word, chosen_status(options, word, text_of(cell)) or meaning

    read = []
    torn = []
    for row in table.rows:
        found = {heading: reading(heading, row.cells.get(heading)) for heading in headings}
        known = [(ranks[heading], meaning, word) for heading, (word, meaning) in found.items() if meaning]
        unknown = [one for at, one in found.items() if ranks[at] <= _Relevance.STATUS and one[0] != NO_WORD]
        # A lesser column, such as "Flooded: no", cannot open a road whose own status is not understood.
        if default == "closed" and unknown and all(rank > _Relevance.STATUS for rank, _, _ in known):
            known = [one for one in known if one[1] == "closed"]
        if not known:
            read.append(min(found.values(), key=lambda one: one[0] == NO_WORD))
            continue
        _, taken, word = min(known, key=lambda one: (one[0], STATUSES.index(one[1])))  # closed comes first
        read.append((word, taken))
        # "Closed" beside "not flooded" is no contradiction.
        said = {meaning for rank, meaning, _ in known if meaning == "closed" or rank <= _Relevance.STATUS}
        if {"open", "closed"} <= {taken, *said}:
            torn.append(f"{cells.label(row)} as {taken}")
    words = [
        StatusWord(word, count, meaning or default, understood=meaning is not None)
        for (word, meaning), count in Counter(read).most_common()
    ]
    notes = status_notes(f"Status, from {listed(map(repr, headings))}", words, options)
    if torn:
        notes.append(Note(f"Its columns of status disagree. Taken: {listed(torn)}.", "status", True))
    meanings = [meaning or default for _, meaning in read]
    return RowStatuses(meanings, [meaning is not None for _, meaning in read], headings, words, notes)


def chosen_status(options: Options, *spellings: str) -> Status | None:
    """The meaning that the user gave to a word, under the first of its spellings that has one."""
    chosen = {folded(word): meaning for word, meaning in options.status.items()}
    return next(filter(None, (chosen.get(folded(word)) for word in spellings)), None) if chosen else None


def unclosed_notes(statuses: RowStatuses, labels: Sequence[str]) -> list[Note]:
    """Names the rows that close no road, given a label for each row."""
    titles: Mapping[Status, str] = {
        "open": "Open, so closing no road",
        "restricted": "Restricted, and taken as open to crews and relief",
        "unseen": "Not seen, so roads there are taken as open but may be closed",
    }
    notes = []
    for status, title in titles.items():
        if rows := [label for label, meaning in zip(labels, statuses.meanings, strict=True) if meaning == status]:
            notes.append(Note(f"{title}: {listed(rows, 12 if status == 'open' else 200)}.", warning=status != "open"))
    return notes


def status_notes(title: str, words: Sequence[StatusWord], options: Options) -> list[Note]:
    """Says how each word was read, and warns of those that were not understood or may mean the opposite."""
    notes = []
    if known := [f"{one.word!r:.60} ({one.rows:,}) is {one.meaning}" for one in words if one.understood]:
        notes.append(Note(f"{title}: {listed(known, 30)}.", "status"))
    if unknown := [one for one in words if not one.understood]:
        named = listed((f"{one.word!r:.60} ({one.rows:,})" for one in unknown), 30)
        notes.append(Note(f"{title}: not understood, so taken as {unknown[0].meaning}: {named}.", "status", True))
    spelt = {" ".join(words_in(one.word)) for one in words}
    if not options.status and spelt & {"open", "abierto", "ouvert", "aberto"} and any(map(_TICKET_WORDS.search, spelt)):
        text = "These words may describe reports, not roads: an open report is a closed road. Check their meanings."
        notes.append(Note(text, "status", warning=True))
    return notes


def _reading(heading: str, cell: Cell) -> tuple[str, Status | None]:
    """The word to show for a cell, and its meaning. Yes and no take theirs from the heading, as in "Passable?"."""
    text = " ".join(text_of(cell).split())
    if (answer := yes_or_no(cell)) is not None and (asked := _asked_by(heading)):
        return f"{heading}: {text}", asked if answer else _YES_FOR_NO.get(asked)
    if _DETOUR.fullmatch(folded(text)) and _ABOUT_KIND.search(heading_words(heading)):
        return text, "open"  # the way round a closure. As a status, "detour" is the closure itself.
    if "?" in text or (_OPEN_OR_CLOSED.fullmatch(folded(text)) and _OF_THE_WORK.search(heading_words(heading))):
        return text, None
    meaning = status_in(text)
    if meaning is None and _asked_by(heading) and words_in(text) and status_in(f"{text} closed") == "restricted":
        meaning = "restricted"  # "Passable? Partly"
    if meaning is None and folded(text) in ("none", "ninguno", "aucun", "nenhum"):
        meaning = "open" if _asked_by(heading) == "closed" and text != "None" else None  # "None" may be Python's
    return NO_WORD if meaning is None and is_blank(cell) else text, meaning


@lru_cache(maxsize=1000)
def _asked_by(heading: str) -> Status | None:
    """What a yes under this heading would mean."""
    if _CAN_PASS.search(title := heading_words(heading)):
        return None if re.search(r"\b(no|not|ne|nao)\b", title) else "open"
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|\((y|yes|s|si|sim|oui|o)/.*\)", " ", re.split(r"/(?=\w{4})", heading)[-1])
    questions = filter(is_only_of_a_road, (spaced, spaced.rpartition("-")[2]))  # a form puts its groups first
    asked = next(filter(None, map(status_in, questions)), "open" if _WAY_IN.fullmatch(title) else None)
    for_trucks = re.search(r"(passable|open|accessible|transitable|praticable|transitavel) .*(truck|cami|lourd)", title)
    return "open" if for_trucks and not re.search(r"\b(no|not|non|nao|im)", title) else asked


def _status_columns(cells: CellReader, options: Options, default: Status, also: Sequence[str]) -> dict[str, _Relevance]:
    """The most relevant first."""
    if "status" in options.column:
        return {cells.columns["status"]: _Relevance.STATUS} if "status" in cells.columns else {}
    taken = {heading for name, heading in cells.columns.items() if name not in ("status", "name")}
    free = [heading for heading in cells.table.headings if heading not in taken or heading in also]
    ranks = {heading: rank for heading in free if (rank := _relevance(cells.table, heading, default))}
    if not ranks and (name := cells.columns.get("name", "")) in also and _names_are_statuses(cells.table, name):
        return {name: _Relevance.PERHAPS}
    return dict(sorted(ranks.items(), key=lambda pair: pair[1]))


def _unread_status_notes(cells: CellReader, default: Status) -> list[Note]:
    """Warns of each column that would change what a row means, if it were about the road."""
    notes = []
    for heading in cells.table.headings:
        title = heading_words(heading)
        if heading in cells.columns.values() or _OF_OTHER_THINGS.search(title) or _OF_THE_RECORD.search(title):
            continue
        values = list(dict.fromkeys(row.cells.get(heading) for row in cells.table.rows))[:_MOST_WORDS]
        telling = (value for value in values if _might_overturn(default, title, value))
        if (example := next(telling, None)) is not None:
            text = (
                f"The column {heading!r} was not read as the status, so {text_of(example)!r:.60} there is not heeded."
            )
            notes.append(Note(f"{text} If it tells of the road, choose it as the status.", "column", warning=True))
    return notes


def _might_overturn(default: Status, title: str, cell: Cell) -> bool:
    if (answer := yes_or_no(cell)) is not None:
        return answer == (default == "open") and tells_of_closure(title)
    if not isinstance(cell, str) or is_blank(cell) or is_vague(cell):
        return False
    return status_in(cell) == "closed" and tells_of_closure(cell) if default == "open" else status_in(cell) == "open"


def _names_are_statuses(table: InputTable, heading: str) -> bool:
    """As in a KML whose areas are called "Flooded" and "Cloud"."""
    names = {text_of(row.cells.get(heading)) for row in table.rows} - {""}
    if len(names) > _MOST_WORDS or any(map(is_vague, names)):
        return False
    meanings = set(map(status_in, names))
    return None not in meanings and bool(meanings - {"closed"})


def _relevance(table: InputTable, heading: str, default: Status) -> _Relevance | None:
    """None if the column holds no status."""
    title = heading_words(heading)
    if _OF_OTHER_THINGS.search(title) or tells_of_walking(title):
        return None
    tagged = (table.tags or {}).get(heading, "").startswith(("#status", "#access"))
    asked = _asked_by(heading)
    named = (_ABOUT_STATUS.search(title) or tagged) and not _OF_THE_RECORD.search(title) and heading[0] != "_"
    of_traffic = _ABOUT_TRAFFIC.search(title)
    if default == "open" and _AT_RISK.search(title):  # a road in a flood zone is not flooded
        return None
    if default == "open" and (is_vague(title) or title == "access"):  # the second is OpenStreetMap's key
        asked = None
    perhaps = asked or named or of_traffic or _PERHAPS.search(title)
    if not (perhaps or any(pattern.fullmatch(title) for pattern in (_RASTER_CLASS, _MASK, _REMARKS))):
        return None
    values = {row.cells.get(heading) for row in table.rows} - {None}
    if not values:
        return None
    if _RASTER_CLASS.fullmatch(title) or (_MASK.fullmatch(title) and values == {0, 1} and table.has_geometry):
        return _Relevance.PERHAPS if default == "closed" and 1 < len(values) <= _MOST_WORDS else None
    read = {value: _reading(heading, value)[1] for value in list(values)[: None if named else _MOST_WORDS]}
    meanings = set(read.values()) - {None}
    if not perhaps and None in read.values():
        return None
    if asked and meanings and any(yes_or_no(value) is not None for value in values):
        if not all(yes_or_no(value) is not None for value in values if not isinstance(value, str)):
            return None  # a count or a depth, such as "flooded" in hectares
        if asked == "open" or of_traffic:
            return _Relevance.TRAFFIC
        return _Relevance.CLOSURE if tells_of_closure(title) else _Relevance.DAMAGE
    if of_traffic and (meanings or named):
        return _Relevance.TRAFFIC
    if named and (meanings or plain(heading) != "estado" or default == "closed"):
        return _Relevance.STATUS
    telling = [text_of(value) for value, meaning in read.items() if meaning]
    if default == "open":  # "Flood plain" closes no road
        telling = [text_of(one) for one, meaning in read.items() if meaning in ("closed", "restricted")]
        telling = [word for word in telling if status_in(word) == "restricted" or is_only_of_a_road(word)]
    return _Relevance.PERHAPS if meanings - {default} and not all(map(is_vague, telling)) else None
