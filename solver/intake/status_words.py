"""Reads a phrase such as "Reopened", "no transitable" or "one lane closed" as the state of a road.

It knows English, Spanish, French and Portuguese, and the vehicle impacts of the Work Zone Data Exchange (WZDx).
Taking a closed road for open is the worse mistake, so a phrase is open or restricted only if every word of it is
understood.
"""

import re

from solver.intake.options import Status
from solver.intake.words import folded, words_in


def _any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(patterns)})\b")


# Patterns are matched against `words_in`. These two stand for the endings of gender and number.
_O = "[oa]s?"
_E = "e?s?"

_CLOSED = _any_of(
    "closed?|closures?|blocked|blockage|road ?block|impass[ai]ble|unpassable|inaccessible|cut( off)?|shut|obstructed",
    "severed|interrupted|unusable|out of service|unrepaired|unresolved|barricaded|(bridge|road) (out|gone)",
    f"cerrad{_O}|cierre|cortad{_O}|corte|bloquead{_O}|bloqueo|intransitables?|inaccesibles?|interrumpid{_O}",
    f"inhabilitad{_O}|obstruid{_O}|clausurad{_O}|incomunicad{_O}|suspendid{_O}|fuera de servicio",
    f"ferme{_E}|fermeture|coupe{_E}|coupure|barre{_E}|bloque{_E}|impraticables?|infranchissables?|interrompu{_E}",
    f"obstrue{_E}|hors service|interdite?",
    f"fechad{_O}|interditad{_O}|interdicao|bloqueio|intransitave(l|is)|intrafegavel|inacessivel|interrompid{_O}",
    f"encerrad{_O}|impedid{_O}",
)
_DAMAGED = _any_of(
    "damaged?|destroyed|collapsed?|washed (out|away)|wash ?out|flood(ed|ing|s)?|inundated|submerged|under ?water",
    "affected|buried|(land|mud|rock) ?(slide|slip|fall)s?|debris",
    f"danad{_O}|danos?|destruid{_O}|colapsad{_O}|caid{_O}|inundad{_O}|inundacion|anegad{_O}|afectad{_O}|afectacion",
    "derrumbes?|deslizamientos?",
    f"endommage{_E}|degats?|dommages?|detruit{_E}|effondre{_E}|emporte{_E}|inonde{_E}|inondation|submerge{_E}",
    f"affecte{_E}|eboulement|glissement",
    f"danificad{_O}|desabad{_O}|desabou|caiu|alagad{_O}|inundacao|submers{_O}|afetad{_O}|deslizamentos?",
)
_MENDED = _any_of(
    "repaired|re ?opened|cleared|fixed|restored|resolved|completed?|done|finished|lifted|(water )?receded|ended",
    f"mended|rebuilt|reinstated|reconstruid{_O}|reconstruit{_E}|(?<!bridge )(?<!road )removed",
    f"reparad{_O}|reabiert{_O}|despejad{_O}|(re)?habilitad{_O}|restablecid{_O}|resuelt{_O}|solucionad{_O}",
    f"terminad{_O}|finalizad{_O}",
    f"repare{_E}|(r|re)ouvert{_E}|degage{_E}|deblaye{_E}|retabli{_E}|resolu{_E}|termine{_E}",
    "reouverture|reapertura|reabertura|liberacao",
    f"reabert{_O}|liberad{_O}|desobstruid{_O}|recuperad{_O}|restabelecid{_O}|resolvid{_O}|concluid{_O}",
    f"consertad{_O}|desbloquead{_O}|desinterditad{_O}|normalizad{_O}",
)
_OPEN = _any_of(
    "(?<!re )open(ed)?|pass[ai]ble|clear|accessible|trafficable|driv(e)?able|motorable|usable|operational|in service",
    "normal|ok|good|intact|undamaged|unaffected|unflooded|functional|unblocked|unrestricted|dry|serviceable",
    "(permanent|reference|pre ?(flood|event)|normal) water( bod(y|ies))?",
    f"abiert{_O}|transitables?|accesibles?|libres?|operativ{_O}|expedit{_O}|buen{_O}|intact{_O}|sec{_O}",
    "aguas? permanentes?",
    f"ouvert{_E}|praticables?|circulables?|carrossables?|franchissables?|bon(ne)?|intacte|sec|normale",
    "eaux? permanentes?|hors eau|en service|en servicio|em servico",
    f"abert{_O}|transitave(l|is)|trafegavel|acessivel|livres?|bom|boa",
)
# These say something only after a negative: "no access", "sin paso", "no restrictions".
_PASSAGE = _any_of("access|entry|passage|through (road|traffic)|paso|acceso|acces|acesso|passagem|transito")
_HINDRANCE = _any_of("restrictions?|restriccion(es)?|restric(ao|oes)|issues?|problem[ae]?s?|novedad|water|agua|eau")
_NEGATIVE = re.compile(
    r"\b(?:not?|non|pas|sin|sem|nao|sans|n est plus|isn t|aucune?|ningun[oa]?|nenhuma?|without|never|cannot)"
    r"(?: (?:yet|longer|fully|been|be|visible|apparent|es|esta|hay|ha|sido|se|de|encore|foi|ainda))* $"
)
_UNDER_WAY = _any_of(
    r"(to be|being|will( be)?|until|awaiting|needs?|under|por|en|em|a|aguardando|pendiente de) "
    r"(repair\w*|repar\w*|clear\w*|fix\w*|re ?open\w*|obras|travaux)",
    "in progress|en curso|en proceso|en cours|em andamento",
)
_ON_FOOT = _any_of(
    r"pedestrians?|foot|walk\w*|(motor ?)?(bi)?(cycle|bike)s?|boats?|peaton\w*|a pie|motos?|pietons?|a pied",
    "pedestres?|a pe",
)
_TRUCKS = r"(trucks?|lorries|hgvs?|heavy|(vehiculos |veiculos )?pesados|camion(e)?s|poids lourds|caminhoes)"
# These say how much of a road is closed, or to whom.
_SCOPE = _any_of(
    "(one|single|1|some|left|right) lanes?(?! (bridge|road))|lane closures?|shoulder",
    "(un|1) (solo )?carril|media calzada|(une|1) (seule )?voie|meia pista|(uma|1) faixa",
    rf"(to|for|no|a|para|aux?|pour) {_TRUCKS}|(except|sauf|excepto|exceto) (for |pour |para )?\w+",
    r"(local( traffic| access)?|residents?|emergency( \w+)?|4 ?x ?4|4 ?wd|light vehicles) only",
)
_LIMITED = _any_of(
    r"restrict\w*|restring\w*|restreint\w*|restric\w*|restrit\w*|limit\w*|caution|care|precau\w*|prudence|cuidado",
    r"alternat\w*( one way)?|altern[ea]\w*|flagging|temporary traffic signal|pare e siga|4 ?x ?4|4 ?wd",
    r"high clearance|light vehicles?|livianos|ligeros|legers|leves|diffic\w+|dificil|dificuldades?",
)
_WAY_ROUND = _any_of(r"alternat\w+ (routes?|roads?)|(ruta|rota|via|itineraire) altern\w+")
_PARTLY = _any_of(r"part(ly|ial\w*|iel\w*)|parcial\w*")
_UNSEEN = _any_of(
    r"cloud(s|y|ed)?( (cover(ed)?|shadows?|obstruction|mask))?|shadows?|no ?data|obscured|unobserved|masked",
    "not (analy[sz]ed|observed|visible|mapped|assessed|surveyed)|(area|limit) of (interest|analysis)|analysis extent",
    f"((cubiert|cobert)[oa] de |cobertura de |sombra de )?nubes?|nubosidad|nublad{_O}|sin datos",
    f"no (analizad|observad|evaluad){_O}",
    f"(ombres? de )?nuages?|nuageu(x|se)|couverture nuageuse|(pas de|sans) donnees|non (analyse|observe|evalue){_E}",
    f"(cobert(o|ura) (de|por) )?nuve(m|ns)|sem dados|nao (analisad|observad|avaliad){_O}",
)
_BESIDE_LIMITS = _any_of(
    r"with|use|only|due|merge( left| right)?|weight|height|width|load|speed|access|one way",
    r"\d+ ?(t|tons?|tonnes|m)|trucks?",
    "con|solo|debido|peso|acceso",
    "avec|uniquement|seulement|cause|tonnage|acces|com|apenas|somente|devido|acesso",
)
_VAGUE = _any_of(
    f"normal[e]?|ok|good|clear|dry|done|complete|buen{_O}|sec{_O}|sec|libres?|livres?|bon(ne)?|bom|boa",
    "close|cut(?! off)",
)
# These make an open road a hope or a task: "30% done", "open by 15", "repaired: 0", "clear the road".
_NOT_YET = re.compile(
    r"(?<![\d.,])\d\d?([.,]\d+)? ?%|[:=] ?0$|\b(by|para el|pour le) \d|^clear \w"
    r"|^par[tc]\w+ (repa\w+|clear\w*|fixed|complet\w+|done|despej\w+)$|^(repa|despej)\w+ par[tc]\w+$"
)
_WITH_VEHICLES = _any_of("(and|y|et|e) (vehic|veic)\\w+|(vehic|veic)\\w+ (and|y|et|e)")
# What a question or a remark may add, and still be about the road's present state.
_OF_NOW = _any_of(
    r"\w*\d\w*|currently|still|completely|today|temporarily|at|on|in|this|here|site|point|location|section|due|only",
    "it|there|any|flag|yn|actualmente|completamente|sigue|tramo|sitio|punto|ruta|calle|debido|solo",
    "actuellement|completement|toujours|elle|il|t|ce|que|troncon|rue|atualmente|ainda|trecho|rua|local|foi",
)
# Words that add nothing to a state.
_NEUTRAL = _any_of(
    r"\d+|now|fully|again|already|and|but|is|has|been|the|to|for|of|by|all|both|roads?|route|bridge|street|lanes?",
    "traffic|vehicles?|directions?|ways?|area|zone|land|condition|status|works?|repairs?|shift( left| right)?|covered",
    "ya|y|pero|al?|el|la|los|de|del|para|por|en|tod[oa]s?|tipo|via|carretera|camino|puente|transito|trafico|paso",
    "vehicul(o|e)s?|ambos|sentidos|zona|estado|total(e?mente?)?|esta|with|back|remise?",
    "et|mais|le|les|aux?|tous|toute?|est|pont|voies?|circulation|deux|sens|etat|travaux",
    "e|mas|ao|o|os|em|ja|estrada|rodovia|pista|ponte|trafego|veiculos?",
)


def status_in(phrase: str) -> Status | None:
    """What a phrase says of a road or an area, or None if it is not understood or contradicts itself."""
    text = _WAY_ROUND.sub("detour", " ".join(words_in(re.sub("(?<=[a-z])(?=[A-Z])", " ", phrase[:200]))))
    if _UNSEEN.search(text) and _is_neutral(_UNSEEN.sub("", text)):
        return "unseen"
    under_way = bool(_UNDER_WAY.search(text))
    said, rest = _statements(_UNDER_WAY.sub("", text))
    if _ON_FOOT.search(rest):  # what only people on foot can pass is closed to a truck
        is_about_others = "closed" in said and "open" not in said
        return None if is_about_others or ("closed" not in said and _WITH_VEHICLES.search(rest)) else "closed"
    if said & {"open", "mended"} and "closed" not in said and _NOT_YET.search(folded(phrase[:200])):
        return None
    if _SCOPE.search(rest) or _LIMITED.search(rest) or (_PARTLY.search(rest) and said & {"closed", "open", "mended"}):
        return _limited(said, rest)
    if "closed" in said:
        return None if said & {"open", "mended"} else "closed"
    if not said & {"open", "mended"}:
        return "closed" if said or under_way else None
    if not _is_neutral(rest):
        return None
    return "restricted" if under_way or said == {"open", "damaged"} else "open"


def is_vague(phrase: str) -> bool:
    """Whether a phrase has a word that may as well describe the weather, a priority or a place: "Dry", "Normal"."""
    return bool(_VAGUE.search(" ".join(words_in(phrase[:200]))))


def is_only_of_a_road(phrase: str) -> bool:
    """Whether all its words tell of a road as it is now: "Is it still closed", but not "Power cut" or "Flood prone"."""
    text = " ".join(words_in(re.sub("(?<=[a-z])(?=[A-Z])", " ", phrase[:200])))
    _, rest = _statements(_UNDER_WAY.sub("", text))
    for known in (_OF_NOW, _PASSAGE, _ON_FOOT, _PARTLY, _SCOPE):
        rest = known.sub("", rest)
    return _is_neutral(rest)


def tells_of_closure(phrase: str) -> bool:
    """Whether a phrase speaks of a road being closed, and not only of damage."""
    return bool(_CLOSED.search(" ".join(words_in(phrase[:200]))))


def tells_of_walking(phrase: str) -> bool:
    """Whether a phrase is about people on foot, on two wheels or in boats."""
    return bool(_ON_FOOT.search(" ".join(words_in(phrase[:200]))))


def _limited(said: set[str], rest: str) -> Status | None:
    """Beside a closure, a limit must say to whom or to how much it is closed: "closed, use caution" is closed."""
    if "closed" in said and not said & {"open", "mended"}:
        scopes = len(list(_SCOPE.finditer(rest))) or len(list(_PARTLY.finditer(rest)))
        if not scopes or re.search(r"\b(all|both|even|tod[oa]s|tous|total\w*)\b", rest):
            return "closed"
        if scopes > 1:
            return None
    for known in (_SCOPE, _LIMITED, _PARTLY, _BESIDE_LIMITS):
        rest = known.sub("", rest)
    return "restricted" if _is_neutral(rest) else None


def _statements(text: str) -> tuple[set[str], str]:
    """What the known words state, each turned round by a negative before it, and the text without them."""
    said = set()
    for pattern, stated, denied in (
        (_OPEN, "open", "closed"),
        (_MENDED, "mended", "damaged"),
        (_CLOSED, "closed", "open"),
        (_DAMAGED, "damaged", "open"),
        (_PASSAGE, None, "closed"),
        (_HINDRANCE, None, "open"),
    ):
        for found in reversed(list(pattern.finditer(text))):
            negative = _NEGATIVE.search(text[: found.start()])
            if meaning := denied if negative else stated:
                said.add(meaning)
                text = f"{text[: (negative or found).start()]}|{text[found.end() :]}"
    return said, text


def _is_neutral(text: str) -> bool:
    return not re.search(r"\w", _NEUTRAL.sub("", text))
