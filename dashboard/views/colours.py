"""One colour and one letter for each crew, everywhere."""

from string import ascii_uppercase
from typing import NamedTuple

from solver.model.scenario import Scenario

CUT_OFF = "#d7301f"
REACHED = "#14939f"
NEUTRAL = "#8a949a"
NIGHT = "#5468a8"  # drawn faintly behind the time off duty
NIGHT_OPACITY = 0.16
INK = "#1c2529"  # on paper
WATER = "#c5dce8"
WATER_EDGE = "#8fb8d0"  # also rivers
HAZARD = "#8c6bb1"
LATER_OPACITY = 0.3  # of work after the next shift
PAST_OPACITY = 0.45  # of what a crew did before the present plan

_DARK_INK = "#11181c"
_LIGHT_INK = "#ffffff"

# From the colour-blind-safe sets of Okabe and Ito and of Paul Tol, less their reds, which here mean "cut off".
_CREW_COLOURS = (
    ("#0072b2", _LIGHT_INK),
    ("#e69f00", _DARK_INK),
    ("#aa4499", _LIGHT_INK),
    ("#56b4e9", _DARK_INK),
    ("#117733", _LIGHT_INK),
    ("#ddcc77", _DARK_INK),
    ("#cc79a7", _DARK_INK),
    ("#999933", _DARK_INK),
)


class CrewStyle(NamedTuple):
    """How one crew is marked on every page and export."""

    letter: str  # tells crews apart in grey, and once the colours repeat
    colour: str
    ink: str  # for text on that colour


def crew_styles(scenario: Scenario) -> dict[str, CrewStyle]:
    """Each crew's style, by its id. A crew that has broken down keeps its own, so that no other crew's changes."""
    crews = dict.fromkeys([*(scenario.past.days if scenario.past else ()), *(crew.id for crew in scenario.crews)])
    return {crew: CrewStyle(_letters(row), *_CREW_COLOURS[row % len(_CREW_COLOURS)]) for row, crew in enumerate(crews)}


def _letters(row: int) -> str:
    rounds, letter = divmod(row, len(ascii_uppercase))
    return (_letters(rounds - 1) if rounds else "") + ascii_uppercase[letter]
