"""Spoilt files give a result or our own error: no other exception, and no library's warning.

Each trial is seeded by its reader and number. For a long run: ROADMEND_FUZZ_TRIALS=5000 pytest tests/fuzz
"""

import os
import random

import pytest

from solver import InputError
from tests.fuzz.readers import READERS

TRIALS = int(os.environ.get("ROADMEND_FUZZ_TRIALS", "30"))
LONGEST_MESSAGE = 12_000


def refusal(name, trial, samples, folder):
    """The message, or None where the spoilt file is still read."""
    read, _, spoil = READERS[name]
    draw = random.Random(f"{name} {trial}")
    content = spoil(draw, draw.choice(samples))
    try:
        read(content, folder)
    except InputError as error:
        return str(error)
    except Exception as error:
        error.add_note(f"in trial {trial} of {name}: {content!r:.3000}")
        raise
    return None


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:Normalized/laundered")
@pytest.mark.parametrize("name", READERS)
def test_only_our_own_errors_come_out(name, tmp_path):
    read, make, _ = READERS[name]
    samples = make(tmp_path)
    for sample in samples:
        read(sample, tmp_path)
    trials = TRIALS // 10 if name == "pbf" else TRIALS  # each of those starts a process
    messages = list(filter(None, (refusal(name, trial, samples, tmp_path) for trial in range(trials))))
    assert messages
    assert max(len(message.encode()) for message in messages) < LONGEST_MESSAGE
