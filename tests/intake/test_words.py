"""Words for nothing, for yes and no, and for the state of a road."""

import pytest

from solver.intake.status_words import status_in
from solver.intake.words import is_blank, is_empty, yes_or_no

PHRASES = {
    "closed": "Closed; ROAD CLOSED; Blocked by debris; Impassable; not passable; Not yet repaired; No access; "
    "Under repair; To be cleared; Washed out; Partially collapsed; Flooded; all-lanes-closed; "
    "Open to pedestrians only; "
    "Closed - use caution; Closed to all vehicles including trucks; Cerrada; No transitable; Sin paso; Vía cortada; "
    "En reparación; Cierre total; Solo peatones; Fermée; Route barrée; Non praticable; Pas encore réparé; Détruit; "
    "Interditada; Não transitável; Bloqueio total; Alagado; 3 - Destroyed; Bridge out; Ponte caiu; "
    "Blocked by truck; Closed, heavy flooding; Destroyed by heavy rain; Closed, alternative route via B; "
    "Cerrada, ruta alterna; Route coupée, itinéraire alternatif; Closed at city limits; One lane bridge destroyed; "
    "Bridge collapsed, use alternate route; Impassable even for 4x4; Impassable for light vehicles; Sin tránsito",
    "restricted": "Restricted; One lane closed; Passable with care; 4x4 only; Damaged but passable; Closed to trucks; "
    "Partially blocked; some-lanes-closed; some-lanes-closed-merge-left; alternating-one-way; flagging; "
    "temporary-traffic-signal; Open, repairs in progress; Paso restringido; Cierre parcial; Habilitado un carril; "
    "Circulation alternée; Partiellement ouverte; Meia pista; Parcialmente interditada; Weight limit 10t; "
    "Closed except emergency vehicles; One lane closed due to landslide; Derrumbe, paso restringido; No trucks",
    "open": "Open; Re-opened; Repaired; Open to all traffic; Debris cleared; Not flooded; non-flooded; No damage; "
    "No visible damage; No longer closed; No restrictions; Permanent water; Dry; all-lanes-open; Abierta; "
    "Transitable; Habilitada; No inundado; Sin daños; Ouverte à la circulation; Réparé; Rouverte; Non inondé; "
    "Pas de dégâts; Liberada; Transitável; Não inundado; Sem danos; 1 - Open; NotFlooded; "
    "all-lanes-open-shift-left; Hors d'eau; Liberação total",
    "unseen": "Cloud; Cloud shadow; No data; Not analysed; Nubes; Nuages; Nuvem; Sem dados; Couverture nuageuse",
    None: "B2; Detour; Open crack; Clear Creek; Expected to open on Friday; Reopening soon; Active; Cloud Peak; yes; "
    "3; Closed, detour open; Closed to pedestrians; Left lane and right lane closed; Culvert failed, use caution; "
    "Heavy rain",
}


@pytest.mark.parametrize("meaning", PHRASES)
def test_a_phrase_is_read_for_what_it_means(meaning):
    phrases = PHRASES[meaning].split("; ")
    assert {phrase: status_in(phrase) for phrase in phrases} == dict.fromkeys(phrases, meaning)


def test_a_program_s_word_for_nothing_is_empty_even_in_a_name():
    nothing = [None, float("nan"), "", "nan", "NaN", "None", "NULL", "<Null>", "(null)", "#N/A", "n/a", "<NA>", "--"]
    assert [cell for cell in nothing if not is_empty(cell)] == []
    assert [cell for cell in ("Nan", "Nil", "Nullarbor", "Unknown", "0", 0, False, "N") if is_empty(cell)] == []


def test_not_knowing_is_blank_and_neither_yes_nor_no():
    for cell in ("Unknown", "TBD", "Sin datos", "Non renseigné", "Não informado", "Nan", "?"):
        assert (is_blank(cell), yes_or_no(cell)) == (True, None)
    assert {yes_or_no(cell) for cell in ("Yes", "SÍ", "oui", "Sim", True, 1.0, "1.0", "✔")} == {True}
    assert {yes_or_no(cell) for cell in ("No", "NÃO", "non", False, 0, "0.0")} == {False}
    assert {yes_or_no(cell) for cell in ("maybe", "-1", 2, "No bridge", "")} == {None}
