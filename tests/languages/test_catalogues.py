"""Every text that the source marks is translated, with the same placeholders."""

import ast
from collections import defaultdict

import pytest
from babel.messages import Message

from dashboard.languages import ENGLISH, language_names
from dashboard.languages.catalogue import CATALOGUES, fault_of, forms_of, key_of, read_catalogue
from dashboard.languages.updating import AREAS, SOURCE, source_texts

LANGUAGES = [code for code in language_names() if code != ENGLISH]


@pytest.mark.parametrize("area", AREAS)
def test_a_catalogue_translates_all_the_texts_of_its_area_and_no_others(area):
    wanted = {key_of(message) for message in source_texts(area, ENGLISH) if message.id}
    assert {"es", "fr"} <= set(LANGUAGES)
    for language in LANGUAGES:
        catalogue = read_catalogue(CATALOGUES / language / f"{area}.po")
        faults = {key_of(message): fault_of(message, catalogue.num_plurals) for message in catalogue if message.id}
        assert set(faults) == wanted, f"Run `python -m dashboard.languages.updating --area {area}`."
        assert {key: fault for key, fault in faults.items() if fault} == {}, language


def test_no_text_is_marked_inside_an_f_string():
    """Babel does not look there, so it would stay English with no fault."""
    hidden = [
        f"{path.name}:{call.lineno}"
        for path in SOURCE.rglob("*.py")
        if "dashboard.languages" in (source := path.read_text(encoding="utf-8"))
        for text in ast.walk(ast.parse(source))
        if isinstance(text, ast.JoinedStr)
        for call in ast.walk(text)
        if isinstance(call, ast.Call) and ast.unparse(call.func) in ("_", "ngettext", "pgettext")
        if isinstance(call.args[0], ast.Constant)
    ]
    assert hidden == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_areas_agree_on_a_text_that_they_share(language):
    translations = defaultdict(set)
    for path in (CATALOGUES / language).glob("*.po"):
        for message in read_catalogue(path):
            if message.id:
                translations[key_of(message)].add(forms_of(message.string))
    assert {key: forms for key, forms in translations.items() if len(forms) > 1} == {}, "Agree, or use pgettext."


@pytest.mark.parametrize(
    "translation", ["", "Vaya", "Vaya a {sitio}", "Vaya a {site", "Vaya a {site.upper}", "Vaya a {site:d}", "{site} {}"]
)
def test_a_translation_that_is_missing_or_has_a_wrong_placeholder_is_a_fault(translation):
    assert fault_of(Message("Go to {site}", "Vaya a {site}"), 2) is None
    assert fault_of(Message("Go to {site}", translation), 2)


def test_only_a_singular_may_leave_out_its_count():
    english = ("{count} site", "{count} sites")
    assert fault_of(Message(english, ("un sitio", "{count} sitios")), 2) is None
    assert fault_of(Message(english, ("un sitio", "sitios")), 2)
    assert fault_of(Message(english, ("un sitio", "{count} sitios")), 3)
