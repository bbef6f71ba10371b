"""The columns of an events file and the kinds of news, in English, Spanish, French and Portuguese."""

from collections.abc import Mapping

from solver.intake.columns import ColumnSpec, ColumnSpecs, plain
from solver.intake.fields import FIELDS, POSITION
from solver.model.events import CREW_TRAITS, SITE_TRAITS, EventKind

_SITE = FIELDS["sites"]
_CREW = FIELDS["crews"]
_DEMAND = FIELDS["demands"]

COLUMNS: ColumnSpecs = {
    "kind": ColumnSpec("text", "event, type, event type, what, news, evento, tipo, suceso, evenement, nature"),
    "at": ColumnSpec(
        "hours", "time, when, date time, datetime, timestamp, reported, date, fecha, cuando, quand, quando, data"
    ),
    "id": ColumnSpec("text", "code, codigo, identifier, subject, ref, reference", "#meta+id"),
    "site": ColumnSpec("text", "site id, sitio, lieu, local"),
    "crew": ColumnSpec("text", "crew id, team, cuadrilla, equipo, equipe, equipa"),
    "demand": ColumnSpec("text", "community, community id, demand id, village, comunidad, communaute, comunidade"),
    "name": ColumnSpec("text", "nombre, nom, nome, site name, crew name", "#loc+name"),
    "road": ColumnSpec("text", "road name, street, calle, camino, route, estrada"),
    **POSITION,
    "node": ColumnSpec("text", f"{POSITION['node'].synonyms}, from"),
    "to": ColumnSpec("text"),
    "place": ColumnSpec("text", "where, lugar, donde, onde"),
    "repair_hours": ColumnSpec(
        "hours", "repair time, work left, work, tiempo de reparacion, temps de reparation, reparo"
    ),
    "delay": ColumnSpec("hours", "extra hours, late by, retraso, demora, retard, atraso"),
    "hours": ColumnSpec("hours", "horas, heures, duration, duracion, duree, duracao"),
    "until": ColumnSpec(
        "hours", "finish, new finish, expected, available, available at, back at, ready, hasta, jusqua, ate"
    ),
    "factor": ColumnSpec("number", "time factor, times as long, facteur, fator"),
    **{name: _SITE[name] for name in SITE_TRAITS},
    "needs": ColumnSpec("list", "requires, skills needed, requiere, necesita, besoins, requer"),
    "overrun_hours": ColumnSpec("hours", "overrun"),
    **{name: _CREW[name] for name in ("depot", *CREW_TRAITS) if name != "shifts"},
    "shifts": ColumnSpec("text", "shift, new shifts, working hours, turno, turnos, horario, horaires, poste"),
    **{name: _DEMAND[name] for name in ("weight", "weight_after", "golden_penalty")},
    "golden_hours": ColumnSpec("hours", "golden time, horas criticas, heures critiques"),
}
MOMENTS = ("at", "until", "start_by", "golden_hours")  # these may be given as a date and time

_KIND_WORDS: Mapping[EventKind, str] = {
    "new_site": "site, new, damage, new damage, blocked, nuevo sitio, nuevo dano, nouveau site, novo local",
    "started": "start, starts, begun, work started, iniciado, empezado, commence, debut, comecado",
    "finished": "finish, done, finished early, site finished, repaired, completed, terminado, termine, concluido",
    "late": "running late, site late, delay, delayed, retraso, retrasado, retard, atraso, atrasado",
    "clear": "found clear, site clear, not blocked, no damage, despejado, libre, degage, livre",
    "failed": "fails again, failed again, site failed, blocked again, falla, fallo, rechute, falha",
    "deadline": "new deadline, deadline changes, deadline changed, start by, urgency, plazo, nuevo plazo, echeance, "
    "nouvelle echeance, prazo, novo prazo",
    "new_crew": "crew arrives, crew arrived, arrives, arrival, crew back, nueva cuadrilla, nouvelle equipe, "
    "nova equipe",
    "breakdown": "breaks down, broken down, broke down, crew breakdown, averia, panne, avaria",
    "moved": "crew moved, elsewhere, somewhere else, crew position, position, traslado, deplace, deslocado",
    "works_until": "work until, working until, works late, works on, stays on, overtime, trabaja hasta, horas extra, "
    "travaille jusqua, heures supplementaires, trabalha ate, horas extras",
    "stood_down": "stand down, stands down, rest, rests, resting, off duty, descanso, descansa, repos, au repos, folga",
    "new_shifts": "shift, shifts, new shift, shift change, shift changed, shifts change, changed shift, turno, "
    "cambio de turno, changement de poste, horaires, mudanca de turno",
    "road": "road speed, speed, road factor, camino, carretera, route, estrada",
    "need": "community, demand, golden time, need changes, necesidad, besoin, necessidade",
}
KIND_BY_WORD = {plain(word): kind for kind, words in _KIND_WORDS.items() for word in (kind, *words.split(","))}
