"""The columns of each table, and what people call them in English, Spanish, French and Portuguese."""

from solver.intake import doubts
from solver.intake.columns import ColumnSpec, ColumnSpecs
from solver.intake.services import doubt_community, doubt_service
from solver.intake.status import STATUS
from solver.model.members import Kind

_LAT = "lat|latitude?"
_LON = "lon|lng|longitude?|long"
_SPOT = rf"{_LAT}|{_LON}|point|punto|ponto|coord\w*|location|gps|mgrs|posi\w+|of|de|d[ou]|closure"
POSITION: ColumnSpecs = {
    "lat": ColumnSpec(
        "position",
        "latitude, latitud, y, point y, y coord, coord y, coordenada y, utm y, northing, norte, nord",
        "#geo+lat",
        pattern=rf"^(?!.*\b({_LON})\b).*\b({_LAT})\b",
        doubt=doubts.doubt_coordinate,
    ),
    "lon": ColumnSpec(
        "position",
        "longitude, longitud, long, lng, x, point x, x coord, coord x, coordenada x, utm x, easting, este, leste",
        "#geo+lon",
        pattern=rf"^(?!.*\b({_LAT})\b).*\b(lon|lng|longitude?|(?<!how )long$)\b",
        doubt=doubts.doubt_longitude,
    ),
    "coordinates": ColumnSpec(
        "position",
        "coordinate, coords, coordenadas, coordonnees, gps, lat lon, lat long, lat lng, latitude longitude, "
        "latitud longitud, lon lat, long lat, lng lat, longitude latitude, longitud latitud, xy, wkt, geometry, geom, "
        "geopoint, mgrs, usng, plus code, position, posicion, posicao, location, ubicacion, localisation, localizacao, "
        "map link, google maps",
        "#geo+coord",
        holds=doubts.holds_positions,
        doubt=doubts.doubt_position,
    ),
    "node": ColumnSpec("text", "node id, nodo, noeud"),
}


def _one_end(end: str, words: str, digit: int, alone: str) -> ColumnSpecs:
    """The position of one end of a closed stretch: "from_lat", "Latitud final", "X2", or "To" for both.

    The words in `alone` count only as a whole heading.
    """

    def coordinate(names: str, letter: str) -> ColumnSpec:
        axis = f"({names}|{letter})"
        pattern = rf"^(?=.*\b({words})\b).*\b{axis}\b|^(({words}){axis}|{axis} ?{digit})$"
        return ColumnSpec("position", pattern=pattern, doubt=doubts.doubt_single)

    both = rf"^(({_SPOT}) )*({words})( ({_SPOT}))*$|^({alone})$"
    return {
        f"{end}_lat": coordinate(_LAT, "y"),
        f"{end}_lon": coordinate(_LON, "x"),
        f"{end}_coordinates": ColumnSpec("position", pattern=both, doubt=doubts.doubt_end),
    }


STRETCH: ColumnSpecs = {**_one_end("start", doubts.STARTS, 1, "de"), **_one_end("end", doubts.ENDS, 2, "a|para|vers")}
_PEOPLE = "pop|pob|popula(tion|cao)|poblacion|(in)?habitante?s|people|persons|personas|personnes|pessoas|residente?s"
_OF_A_COUNT = r"(\d{4}|total|no?|number|numero|nombre|nb|of|de|census|censo|af+ec?t\w+|est|estim\w+)"
POPULATION = ColumnSpec(
    "people",
    "population, pop, people, persons, inhabitants, residents, total population, pop total, tot pop, pobtot, "
    "affected population, people affected, affected, beneficiaries, poblacion, poblacion total, habitantes, personas, "
    "afectados, peso, habitants, population totale, personnes, poids, populacao, pessoas, moradores, hab",
    "#population+total, #population, #affected, #inneed",
    pattern=rf"^({_OF_A_COUNT} )*({_PEOPLE})( ?{_OF_A_COUNT})*$|^total affected$",
    doubt=doubts.doubt_people,
)
_AREA = ColumnSpec("text", "work area, zone, sector, zona, secteur, setor", doubt=doubts.doubt_area)


def _identity(nouns: str, hxl_name: str = "") -> ColumnSpecs:
    """A column called "Village", "Village name" or "Nom du village" holds names, and "Village id" ids."""

    def beside(*words: str) -> str:
        return ", ".join(f"{noun} {word}, {word} {noun}" for noun in nouns.split(", ") for word in words)

    ids = f"code, codigo, identifier, identificador, identifiant, {beside('id', 'code', 'codigo')}, ref, reference"
    names = f"nombre, nom, nome, {beside('name', 'nombre', 'nom', 'nome')}, {nouns}, label, title"
    return {
        "id": ColumnSpec("text", f"{ids}, referencia, pcode", "#meta+id, #loc+code"),
        "name": ColumnSpec(
            "text",
            f"{names}, description, descripcion, descricao",
            f"#loc+name, {hxl_name}, #loc",
            doubt=doubts.doubt_name,
        ),
    }


FIELDS: dict[Kind, ColumnSpecs] = {
    "sites": {
        **_identity("site, damage, sitio, punto, dano, lieu, degat, local, place, lugar, tramo, troncon, trecho"),
        **POSITION,
        **STRETCH,
        "status": STATUS,
        "repair_hours": ColumnSpec(
            "hours",
            "repair time, repair duration, time to repair, repair, work hours, work time, clearance time, "
            "tiempo de reparacion, reparacion, duracion de reparacion, temps de reparation, duree de reparation, "
            "reparation, tempo de reparo, tempo de reparacao, reparo, reparacao, duration, duracion, duree, duracao, "
            "hours, work, effort, time, tiempo, temps, tempo",
            pattern=r"^(?!.*\b(since|ago|last|spent|desde|depuis|ultim\w+|dernie\w+)\b)"
            r"(?=.*\b(repair|repar\w+|clear\w*|re ?open)\b).*\b(hours|hrs|days|horas|dias|heures|jours)\b",
            doubt=doubts.doubt_duration,
        ),
        "overrun_hours": ColumnSpec("hours", "overrun, delay, retraso, demora, depassement, retard, atraso"),
        "crew_hours": ColumnSpec("hours_by_id"),
        "blocks": ColumnSpec(
            "flag",
            "blocks road, blocking, blocked, bloquea, bloqueado, bloque, bloquant, bloqueia",
            doubt=doubts.doubt_blocks,
        ),
        "both_carriageways": ColumnSpec("flag", "ambas calzadas, deux chaussees, ambas as pistas"),
        "closes_within_m": ColumnSpec("number", "closes roads within"),
        "needs": ColumnSpec("list", "requires, skills needed, skills, requiere, necesita, besoins, requer, necessita"),
        "after": ColumnSpec("list", "depends on, predecessors, despues de, apres, depois de"),
        "area": _AREA,
        "start_by": ColumnSpec("hours", "deadline, plazo, echeance, delai, prazo"),
        "late_weight": ColumnSpec("number", "lateness cost"),
        "open_at": ColumnSpec("hours", "opens at, reopens at, abre, ouvre a"),
        "pinned_crew": ColumnSpec("text", "pinned to crew, pinned"),
        "pinned_turn": ColumnSpec("number"),
        "not_crews": ColumnSpec("list", "forbidden crews"),
        "leave_out": ColumnSpec("flag"),
    },
    "demands": {
        **_identity(
            "community, demand, village, town, settlement, place, locality, comunidad, localidad, pueblo, lugar, "
            "communaute, localite, ville, commune, comunidade, localidade, aldeia, povoado",
            "#adm4+name, #adm3+name",
        ),
        **POSITION,
        "weight": POPULATION,
        "golden_hours": ColumnSpec(
            "hours", "golden time, horas criticas, heures critiques, deadline, plazo, delai, prazo"
        ),
        "weight_after": ColumnSpec("people"),
        "golden_penalty": ColumnSpec("people", "penalty, penalizacion, penalite, penalidade"),
        "max_km": ColumnSpec("km", "max distance, maximum distance, distancia maxima, distance maximale, distance max"),
        "max_hours": ColumnSpec("hours", "max drive, longest drive, max driving time, max travel time, tiempo maximo"),
        "service": ColumnSpec("text", "servicio, servico", doubt=doubt_service),
        "waits_for": ColumnSpec("list", "faults, espera a, attend"),
        "by_road": ColumnSpec("flag", "comes by road"),
        "community": ColumnSpec("text", doubt=doubt_community),
        "headcount": ColumnSpec("people"),
    },
    "crews": {
        **_identity("crew, team, unit, cuadrilla, equipo, brigada, equipe, equipa, brigade", "#org+name"),
        "depot": ColumnSpec("text", "depot id, base, home, deposito, almacen, entrepot, armazem"),
        **POSITION,
        "available": ColumnSpec(
            "hours",
            "available at, available from, available after, ready, disponible, disponibilidad, disponivel",
            doubt=doubts.doubt_start_time,
        ),
        "in_service": ColumnSpec(
            "flag",
            "available, availability, ready, operational, active, disponible, disponibilidad, operativo, activo, "
            "operationnel, disponivel, operacional",
            doubt=doubts.doubt_answers,
        ),
        "travel_factor": ColumnSpec("number", "factor de viaje, facteur de trajet, fator de viagem"),
        "repair_factor": ColumnSpec("number", "factor de reparacion, facteur de reparation, fator de reparo"),
        "skills": ColumnSpec("list", "equipment, capabilities, habilidades, capacidades, competences, competencias"),
        "area": _AREA,
        "returns": ColumnSpec("flag", "return, returns to depot, regresa, vuelve, retour, retorna, regressa"),
        "shifts": ColumnSpec(
            "text",
            "shift, shift times, shift hours, working hours, work hours, duty hours, on duty, turnos, turno, horario, "
            "horarios, horario de trabajo, horaires, horaire, horaires de travail, heures de travail, "
            "horario de trabalho, schedule, jornada, quart, poste, expediente, hours, horas, heures",
            doubt=doubts.doubt_shifts,
        ),
        "shift_start": ColumnSpec("text", pattern=doubts.SHIFT_STARTS, doubt=doubts.doubt_shift_limit),
        "shift_end": ColumnSpec("text", pattern=doubts.SHIFT_ENDS, doubt=doubts.doubt_shift_limit),
        "overtime": ColumnSpec("text", "horas extra, horas extras, heures supplementaires", doubt=doubts.doubt_spans),
        "rest": ColumnSpec("text", "rests, off duty, descanso, repos, folga", doubt=doubts.doubt_spans),
    },
    "depots": {
        **_identity(
            "depot, base, warehouse, deposito, almacen, bodega, entrepot, armazem, hospital, clinic, facility, hopital"
        ),
        **POSITION,
        "supply": ColumnSpec("flag", "supplies, relief, suministro, abastece, approvisionnement, abastecimento"),
        "offers": ColumnSpec("list", "ofrece, offre, oferece"),
    },
}

# A sheet or layer of one of these names is taken without asking.
LAYER_NAMES: dict[Kind, str] = {
    "sites": "sites?|sitios|locais",
    "demands": "demands?|community|communities|comunidades|communautes",
    "crews": "crews?|teams|cuadrillas|equipos|equipes",
    "depots": "depots?|depositos|bases",
}

# Other ways to say what a table's usual columns say. A template leaves them out.
ALTERNATIVES = frozenset(["coordinates", "node", "status", "in_service", "shift_start", "shift_end", *STRETCH])
