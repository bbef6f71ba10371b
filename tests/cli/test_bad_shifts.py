import json
from pathlib import Path

import pytest

from tests.model.gorge import gorge_fields

CLOCK = {"start": "2027-06-01T07:00", "time_zone": "Europe/Andorra"}


@pytest.mark.parametrize(
    ("clock", "crew", "place", "cure"),
    [
        ({}, {"shifts": ["07:00-19:00"]}, ".shifts: need to know when hour 0 is", "Give the scenario a start"),
        (CLOCK, {"shifts": ["07:00-25:00"]}, ".shifts[0]: '07:00-25:00' is not two times", "Write it as 07:00-19:00"),
        (CLOCK, {"shifts": ["07:00-12:00", "13:60-19:00"]}, ".shifts[1]: '13:60-19:00'", "Write it as 07:00-19:00"),
        ({}, {"rest": [[5, 2]]}, ".rest[0]: ends at 2 h, before it begins at 5 h", "Write it as [from, to]"),
        ({}, {"overtime": [[5, 2]]}, ".overtime[0]: ends at 2 h", "Write it as [from, to]"),
        ({}, {"rest": [5, 8]}, ".rest[0]: must be [from, to]", "such as [[12, 14.5]]"),
        ({}, {"rest": [[0, 1e6]]}, ": is never on duty", "Shorten its rest"),
        (CLOCK, {"shifts": ["09:00-19:00"], "rest": [[1, 1e6]]}, ": is never on duty", "Shorten its rest"),
        (CLOCK, {"shifts": ["09:00-19:00"], "available": 1e6}, ": is never on duty", "available"),
    ],
)
def test_bad_hours_of_duty_exit_2_with_the_place_and_the_cure(roadmend, clock, crew, place, cure):
    fields = gorge_fields() | clock
    fields["crews"][1] |= crew
    Path("bad.json").write_text(json.dumps(fields))
    status, said = roadmend("solve bad.json -o out.json --iterations 10")
    assert status == 2
    assert f"bad.json: crews[1] (id 'b'){place}" in said
    assert cure in said
    assert not Path("out.json").exists()
