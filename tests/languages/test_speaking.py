"""Numbers, dates and plurals follow the language, and each thread has its own."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from threading import Barrier
from zoneinfo import ZoneInfo

import pytest

from dashboard.languages import _, catalogue, date_text, known_language, language_names, ngettext, number, speaking
from dashboard.views import wording
from dashboard.views.clock import ScenarioClock
from solver import InputError
from tests.dashboard.valley import valley

LATE_ON_TUESDAY = datetime(2027, 3, 9, 23, 30, tzinfo=ZoneInfo("America/Santiago"))
POLISH = r"""
msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\n"
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

msgid "{count} road"
msgid_plural "{count} roads"
msgstr[0] "{count} droga"
msgstr[1] "{count} drogi"
msgstr[2] "{count} dróg"

msgid "Go to {site}"
msgstr "Jedź do {miejsce}"
"""


@pytest.mark.parametrize(
    ("language", "large", "small", "day", "full"),
    [
        ("en", "12,346", "2.5", "Tue 9 Mar", "Tuesday 9 March 2027"),
        ("es", "12.346", "2,5", "mar, 9 mar", "martes, 9 de marzo de 2027"),
        ("fr", "12\u202f346", "2,5", "mar. 9 mars", "mardi 9 mars 2027"),
    ],
)
def test_numbers_and_dates(language, large, small, day, full):
    with speaking(language):
        assert (number(12345.6), number(2.5), number(2.46, 1)) == (large, small, small)
        assert (date_text(LATE_ON_TUESDAY, "day"), date_text(LATE_ON_TUESDAY, "full")) == (day, full)
    assert number(2.5) == "2.5"


def test_threads_speak_their_own_languages_at_once():
    all_inside = Barrier(3)

    def weekday(language):
        with speaking(language):
            all_inside.wait()
            text = date_text(LATE_ON_TUESDAY, "weekday")
            all_inside.wait()
        return text

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(weekday, ["en", "es", "fr"])) == ["Tue", "mar", "mar."]


def test_a_folder_with_a_catalogue_adds_a_language_and_a_faulty_text_stays_english(tmp_path, monkeypatch):
    (tmp_path / "pl").mkdir()
    (tmp_path / "pl" / "field.po").write_text(POLISH, encoding="utf-8")
    monkeypatch.setattr(catalogue, "CATALOGUES", tmp_path)
    assert language_names() == {"en": "English", "pl": "Polski"}
    with speaking("pl"):
        assert [ngettext("{count} road", "{count} roads", count) for count in (1, 3, 5)] == [
            "1 droga",
            "3 drogi",
            "5 dróg",
        ]
        assert _("Go to {site}", site="{the} bridge") == "Go to {the} bridge"


def test_a_language_is_known_by_any_spelling_of_its_code_and_an_unknown_one_is_refused():
    assert [known_language(code) for code in ("ES", "es-CL", "fr_CA")] == ["es", "es", "fr"]
    with pytest.raises(InputError, match="--language: 'xx' is not known"):
        known_language("xx", "--language")


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", ["0 people", "1 person", "1,200 people", "A, B and 2 more", "about 33 h", "by Tue 14:20"]),
        ("es", ["0 personas", "1 persona", "1.200 personas", "A, B y 2 más", "aprox. 33 h", "para el mar 14:20"]),
        (
            "fr",
            ["0 personne", "1 personne", "1\u202f200 personnes", "A, B et 2 autres", "env. 33 h", "d’ici mar. 14:20"],
        ),
    ],
)
def test_counts_lists_and_times(language, expected):
    clock = ScenarioClock(valley(start="2027-03-09T14:00", time_zone="UTC"), 10)
    with speaking(language):
        people = map(wording.people, (0, 1, 1200))
        assert [*people, wording.listing("ABCD"), wording.duration(33.123), clock.by(1 / 3)] == expected
