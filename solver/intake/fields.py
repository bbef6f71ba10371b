"""The columns of each table, and what people call them in English, Spanish, French and Portuguese."""

from solver.intake.columns import ColumnSpec, ColumnSpecs
from solver.model.members import Kind

POSITION: ColumnSpecs = {
    "lat": ColumnSpec("position", "latitude, latitud, y, point y, y coord, coord y, northing, norte, nord", "#geo+lat"),
    "lon": ColumnSpec(
        "position", "longitude, longitud, long, lng, x, point x, x coord, coord x, easting, este, leste", "#geo+lon"
    ),
    "coordinates": ColumnSpec(
        "position",
        "coordinate, coords, coordenadas, coordonnees, gps, lat lon, lat long, lat lng, latitude longitude, "
        "latitud longitud, lon lat, long lat, lng lat, longitude latitude, longitud latitud, xy, wkt, geometry, geom, "
        "position, posicion, posicao, location, ubicacion, localisation, localizacao",
        "#geo+coord",
    ),
    "node": ColumnSpec("text", "node id, nodo, noeud"),
}
POPULATION = ColumnSpec(
    "people",
    "population, pop, people, persons, inhabitants, residents, total population, pop total, tot pop, "
    "affected population, people affected, affected, beneficiaries, poblacion, poblacion total, habitantes, personas, "
    "afectados, peso, habitants, population totale, personnes, poids, populacao, pessoas, moradores",
    "#population+total, #population, #affected, #inneed",
)
_AREA = ColumnSpec("text", "work area, zone, sector, zona, secteur, setor")


def _identity(nouns: str, hxl_name: str = "") -> ColumnSpecs:
    """A column called "Village", "Village name" or "Nom du village" holds names, and "Village id" ids."""

    def beside(*words: str) -> str:
        return ", ".join(f"{noun} {word}, {word} {noun}" for noun in nouns.split(", ") for word in words)

    ids = f"code, codigo, identifier, identificador, identifiant, {beside('id', 'code', 'codigo')}, ref, reference"
    names = f"nombre, nom, nome, {beside('name', 'nombre', 'nom', 'nome')}, {nouns}, label, title"
    return {
        "id": ColumnSpec("text", f"{ids}, referencia, pcode", "#meta+id, #loc+code"),
        "name": ColumnSpec("text", f"{names}, description, descripcion, descricao", f"#loc+name, {hxl_name}, #loc"),
    }


FIELDS: dict[Kind, ColumnSpecs] = {
    "sites": {
        **_identity("site, damage, sitio, punto, dano, lieu, degat, local, place, lugar"),
        **POSITION,
        "repair_hours": ColumnSpec(
            "hours",
            "repair time, repair duration, time to repair, repair, work hours, work time, clearance time, "
            "tiempo de reparacion, reparacion, duracion de reparacion, temps de reparation, duree de reparation, "
            "reparation, tempo de reparo, tempo de reparacao, reparo, reparacao, duration, duracion, duree, duracao, "
            "hours, work, effort, time, tiempo, temps, tempo",
        ),
        "overrun_hours": ColumnSpec("hours", "overrun, delay, retraso, demora, depassement, retard, atraso"),
        "crew_hours": ColumnSpec("hours_by_id"),
        "blocks": ColumnSpec("flag", "blocks road, blocking, blocked, bloquea, bloqueado, bloque, bloquant, bloqueia"),
        "both_carriageways": ColumnSpec("flag", "ambas calzadas, deux chaussees, ambas as pistas"),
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
    },
    "crews": {
        **_identity("crew, team, unit, cuadrilla, equipo, brigada, equipe, equipa, brigade", "#org+name"),
        "depot": ColumnSpec("text", "depot id, base, home, deposito, almacen, entrepot, armazem"),
        **POSITION,
        "available": ColumnSpec(
            "hours", "available at, available from, available after, ready, disponible, disponibilidad, disponivel"
        ),
        "travel_factor": ColumnSpec("number", "factor de viaje, facteur de trajet, fator de viagem"),
        "repair_factor": ColumnSpec("number", "factor de reparacion, facteur de reparation, fator de reparo"),
        "skills": ColumnSpec("list", "equipment, capabilities, habilidades, capacidades, competences, competencias"),
        "area": _AREA,
        "returns": ColumnSpec("flag", "return, returns to depot, regresa, vuelve, retour, retorna, regressa"),
    },
    "depots": {
        **_identity("depot, base, warehouse, deposito, almacen, bodega, entrepot, armazem"),
        **POSITION,
        "supply": ColumnSpec("flag", "supplies, relief, suministro, abastece, approvisionnement, abastecimento"),
    },
}

# A sheet or layer of one of these names is taken without asking.
LAYER_NAMES: dict[Kind, str] = {
    "sites": "sites?|sitios|locais",
    "demands": "demands?|community|communities|comunidades|communautes",
    "crews": "crews?|teams|cuadrillas|equipos|equipes",
    "depots": "depots?|depositos|bases",
}
