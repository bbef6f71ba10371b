"""Headings that only look right, the exports of survey forms, and rows that meet what is already there."""

import pytest

from solver.intake import QuestionError
from tests.intake.samples import EAST, WEST, closed_at, coast, said, take, warned


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Time", "14:30"),
        ("Fecha,Hora", "3/4/27,14"),
        ("date,time", "2027-04-03,0930"),
        ("_duration", "312"),
        ("duration,SubmissionDate", "312,2027-04-03"),
        ("Days since repair", "14"),
    ],
)
def test_another_time_is_not_the_repair_time(headings, cells):
    outcome = take(f"lat,lon,{headings}\n-30,{WEST},{cells}")
    assert outcome.scenario.sites[0].repair_hours == 4
    unused = said(outcome).partition("Columns not used")[2]
    assert [heading for heading in headings.split(",") if heading not in unused] == []


def test_the_user_may_overrule_a_doubt():
    assert (
        take(f"lat,lon,Time\n-30,{WEST},14:30", column={"repair_hours": "Time"}).scenario.sites[0].repair_hours == 14.5
    )


@pytest.mark.parametrize(
    "headings",
    [
        "Population (households),Population 2020",
        "Famílias,Pessoas afetadas",
        "Pessoas (óbitos),Hab.",
        "Population (65+),POBTOT",
        "Population (HHs),Persons",
        "Nombre,Nombre d'habitants",
        "Muertos,Nº de habitantes",
        "a,b\n#loc+name,#geo+lat,#geo+lon,#affected+killed,#affected+total",
        "a,b\n#loc+name,#geo+lat,#geo+lon,#population+hh,#population",
    ],
)
def test_deaths_and_households_are_not_the_people(headings):
    (demand,) = take(f"Village,lat,lon,{headings}\nAlto,-30,{EAST},12,900", "demands").scenario.demands
    assert (demand.name, demand.weight) == ("Alto", 900)


@pytest.mark.parametrize(("unit", "people"), [("millions", 1_500_000), ("in lakhs", 150_000), ("hundreds", 150)])
def test_people_are_counted_in_the_unit_of_their_heading(unit, people):
    assert take(f"lat,lon,Population ({unit})\n-30,{EAST},1.5", "demands").scenario.demands[0].weight == people


def test_available_as_1_and_0_is_asked_about_and_as_words_is_understood():
    table = "name,available\nA,1\nB,0"
    with pytest.raises(QuestionError, match="whether a crew is available, or after how many hours"):
        take(table, "crews")
    assert [crew.available for crew in take(table, "crews", column={"available": "available"}).scenario.crews] == [1, 0]
    for outcome in (
        take(table, "crews", column={"in_service": "available"}),
        take("nome,Disponível\nA,sim\nB,não", "crews"),
    ):
        assert [(crew.name, crew.available) for crew in outcome.scenario.crews] == [("A", 0)]
        assert "not being available: row 3 (B)" in warned(outcome)


FORMS = {
    "Kobo": "start;end;g/Nom du site;g/Lieu GPS;g/_Lieu GPS_latitude;g/_Lieu GPS_longitude;g/Route praticable ?;"
    "g/Réparation (heures);_id;_uuid;_status\n"
    "2027-03-01T10:00;2027-03-01T10:05;Ford;-30.0 -71.275 5 4;-30.0;-71.275;non;6;7;u;submitted_via_web",
    "ODK": "SubmissionDate,site-name,site-where-Latitude,site-where-Longitude,site-repair_hours,KEY,ReviewState\n"
    "2027-03-01T10:00,Ford,-30,-71.275,6,uuid:1,approved\n2027-03-01T11:00,Test,-30,-71.21,1,uuid:2,rejected",
    "Survey123": "ObjectID,GlobalID,Name of inspector,Site name,Road status,Estimated hours to clear,CreationDate,x,y\n"
    "1,a,Inspector 1,Ford,road_closed,6,3/4/2027,-71.275,-30\n2,b,Inspector 2,No fix,not_passable,,3/4/2027,0,0",
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_s_export_is_read_as_it_comes(form):
    outcome = take(FORMS[form])
    assert [(site.name, site.repair_hours) for site in outcome.scenario.sites] == [("Ford", 6)]
    assert closed_at(outcome) == [WEST]


def test_skills_match_whatever_their_case_from_either_side():
    with_crew = coast(crews=[{"id": "A", "depot": "base", "skills": ["grúa"]}])
    assert take(f"lat,lon,needs\n-30,{WEST},GRUA", scenario=with_crew).scenario.sites[0].needs == ("grúa",)
    with_site = coast(sites=[{"id": "s", "node": "b", "repair_hours": 1, "needs": ["Heavy lift"]}])
    assert take("name,skills\nA,heavy_lift", "crews", with_site).scenario.crews[0].skills == ("Heavy lift",)


def test_a_row_that_replaces_another_site_names_it_and_a_correction_does_not():
    first = take(f"id,name,lat,lon,hours\n1,Ford,-30,{WEST},2").scenario
    assert "'Ford' (id '1') by 'Slide'" in warned(take(f"id,name,lat,lon\n1,Slide,-30,{EAST}", scenario=first))
    assert "'Ford' (id '1')" in warned(take(f"id,lat,lon\n1,-30,{EAST}", scenario=first))
    assert warned(take(f"id,name,lat,lon,hours\n1,FORD,-30.0001,{WEST},5", scenario=first)) == ""


@pytest.mark.parametrize("word", ["nan", "None", "NULL", "#N/A"])
def test_a_word_for_nothing_is_empty_in_every_column(word):
    headings = ["id", "name", "hours", "blocks", "needs", "after", "area", "status", "node"]
    outcome = take(f"lat,lon,{','.join(headings)}\n-30,{WEST}" + f",{word}" * len(headings))
    assert outcome.scenario.sites == take(f"lat,lon\n-30,{WEST}").scenario.sites
