"""Shifts as people write them."""

import pytest

from solver import InputError
from solver.intake.shifts import read_shifts
from tests.intake.samples import coast, said, take

WRITTEN = {
    ("07:00-19:00",): "7-19|7am to 7pm|07h00–19h00|0700-1900|7.00 - 19.00|7h-19h|7 a.m. – 7 p.m.|7-7pm|7am-7|"
    "de 7 a 19 hs|de las 7 de la mañana a las 7 de la tarde|de 7 h à 19 h|das 7h às 19h|Day (07:00:00-19:00:00)",
    ("19:00-07:00",): "19-7|7pm-7am|Night: 1900-0700|7 h du soir à 7 h du matin",
    ("06:30-12:00", "13:00-18:15"): "6:30-12; 13-18:15|6h30-12h et 13h-18h15|6:30am-noon, 1-6:15pm|630-1200/1300-1815",
    ("16:00-00:00",): "16-24|4pm till midnight|16h à minuit|4 pm - 12 am",
    (): "|nan|24h|24/7|24 horas|24h/24|round the clock|0-24|00:00-24:00",
}


@pytest.mark.parametrize("spans", WRITTEN)
def test_shifts_are_read_as_people_write_them(spans):
    texts = WRITTEN[spans].split("|")
    assert {text: read_shifts(text) for text in texts} == dict.fromkeys(texts, spans)
    assert read_shifts("; ".join(spans)) == spans


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("7-25", "25:00, which is no time"),
        ("7:75-19", "7:75, which is no time"),
        ("14am-7pm", "no time of day"),
        ("9-5", "morning or afternoon"),
        ("7-12, 1-5", "morning or afternoon"),
        ("07:00-07:00", "ends as it begins"),
        ("2027-07-19 00:00:00", "is a date"),
        ("Mon-Fri 7-19", "not a list of daily times"),
        ("day", "not a list of daily times"),
        ("7-12-19", "not a list of daily times"),
        ("12", "not a list of daily times"),
    ],
)
def test_what_is_no_shift_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^'{text}' .*{cause}"):
        read_shifts(text)


def timed():
    return coast(start="2027-03-27T06:00", time_zone="America/Santiago")


@pytest.mark.parametrize(
    "table",
    [
        "name,Shift\nA,7am to 7pm\nB,19-7\nC,",
        "Cuadrilla;Horario de trabajo\nA;de 7 a 19 hs\nB;19:00 a 07:00\nC;24 horas",
        "Équipe;Heure de début;Heure de fin\nA;7h;19h\nB;19h00;07h00\nC;;",
        "Equipe,Turno,Entrada,Saída\nA,Dia,07:00,19:00\nB,Noite,19:00,07:00\nC,,,",
        "Team,Hours\nA,0700-1900\nB,1900-0700\nC,24/7",
    ],
)
def test_a_table_of_crews_gives_shifts(table):
    outcome = take(table, "crews", timed())
    assert [crew.shifts for crew in outcome.scenario.crews] == [("07:00-19:00",), ("19:00-07:00",), ()]
    assert "Shifts: 07:00-19:00 (1), 19:00-07:00 (1), round the clock (1)" in said(outcome)


def test_counts_and_dates_are_not_times_on_duty():
    outcome = take("name,Hours,Overtime,Start,End\nA,12.5,yes,2027-03-27,2027-04-02", "crews")
    assert outcome.scenario.crews[0].to_dict().keys() == {"id", "name", "depot"}
    assert "Columns not used: Hours (no times of day), Overtime (no spans" in said(outcome)


def test_overtime_and_rest_are_hours_from_the_start_and_that_is_said():
    outcome = take('name,overtime,rest\nA,"13 to 14,5; 37h-38h","[[2, 3], [50, 60.25]]"', "crews")
    (crew,) = outcome.scenario.crews
    assert (crew.overtime, crew.rest) == (((13, 14.5), (37, 38)), ((2, 3), (50, 60.25)))
    assert "'rest' was read as hours from the start" in said(outcome)


def test_a_table_changes_only_the_times_that_it_has_columns_for():
    scenario = take("id,shifts,overtime\nA,7-19,13-14", "crews", timed()).scenario
    assert take("id,skills\nA,rock", "crews", scenario).scenario.crews[0].shifts == ("07:00-19:00",)
    (crew,) = take("id,name,shifts\nA,Dozer,", "crews", scenario).scenario.crews
    assert (crew.shifts, crew.overtime) == ((), ((13, 14),))
