"""Takes in users' tables, GIS layers and hazard maps. See docs/importing.md.

Each function takes a scenario and returns an `Outcome` that holds a new one. Nothing is written.
"""

from solver.intake.communities import suggest_communities
from solver.intake.hazard.reading import import_area, import_hazard
from solver.intake.hospitals import import_hospitals, suggest_hospitals
from solver.intake.members import import_table
from solver.intake.options import Options, QuestionError
from solver.intake.outcome import Outcome
from solver.intake.own_roads import import_roads
from solver.intake.population import import_population
from solver.intake.repair_times import import_repair_times
from solver.intake.source import Source
from solver.intake.utility_lines import import_lines, trace_map_lines

__all__ = [
    "Options",
    "Outcome",
    "QuestionError",
    "Source",
    "import_area",
    "import_hazard",
    "import_hospitals",
    "import_lines",
    "import_population",
    "import_repair_times",
    "import_roads",
    "import_table",
    "suggest_communities",
    "suggest_hospitals",
    "trace_map_lines",
]
