"""Shows each distinct status word of a file with its count, and lets the user change its meaning."""

from functools import partial

import streamlit as st

from dashboard.importing.answers import ImportAnswers
from dashboard.ui.shared import text
from dashboard.ui.situation.importing.questions import select
from solver.intake.options import STATUSES

_WORDS_A_PAGE = 10
_LONGEST_WORD = 80
_MEANINGS = {status: status.capitalize() for status in map(str, STATUSES)}


def status_words(draft: ImportAnswers) -> None:
    """A row for each word, the commonest first. A long list is shown a page at a time."""
    words = draft.status_words
    if not words:
        return
    text.heading("What each status means")
    first = 0
    if len(words) > _WORDS_A_PAGE:
        first = st.selectbox(
            "Words shown",
            range(0, len(words), _WORDS_A_PAGE),
            format_func=lambda at: f"{at + 1} to {min(at + _WORDS_A_PAGE, len(words))} of {len(words):,}",
            key=f"{draft.token}/status page",
        )
    for number, one in enumerate(words[first : first + _WORDS_A_PAGE], first + 1):
        left, right = st.columns(2, vertical_alignment="center")
        with left:
            text.note(f"“{one.word[:_LONGEST_WORD]}” × {one.rows:,}")
        with right:
            select(
                f"Meaning of word {number}",  # a label is read as Markdown, so the word itself stays out of it
                f"{draft.token}/status/{number}",
                _MEANINGS,
                draft.meanings.get(one.word, one.meaning if one.understood else None),
                partial(draft.give_meaning, one.word),
                f"{one.meaning.capitalize()}?",
                labelled=False,
            )
    text.note("Only what is closed stops traffic. Restricted and unseen roads stay open, and are named.")
