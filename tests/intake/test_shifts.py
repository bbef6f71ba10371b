"""Shifts as people write them."""

import pytest

from solver import InputError
from solver.intake.shifts import read_shifts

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
