"""The features that each part of the engine supports. It imports no Numba, so that a refusal is quick."""

from solver.model.features import Feature, Support

# The general evaluator and search. What is missing here, `auto` and `nearest` refuse.
EVALUATOR = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TEAMWORK,
        Feature.AREAS,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)

# The lower bound, and branch and bound. Without them a plan has no bound.
BOUNDS = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TEAMWORK,
        Feature.AREAS,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)

# The Lagrangian bound. It leaves out the rules that only delay a plan, and with teamwork it only pools the crews.
PRICES = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TEAMWORK,
        Feature.AREAS,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)

# Searching the core: the problem without the repairs that follow the last opening.
CORE = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TEAMWORK,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)

# Pricing one crew's tour by the changed window, and A* over tours.
TOUR = Support(
    {
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.PRECEDENCE,
        Feature.RETURNS,
    }
)

# Ruin and recreate on a fixed matrix of travel times.
SISR = Support({Feature.SEVERAL_CREWS, Feature.MAKESPAN, Feature.CREW_TRAVEL, Feature.RETURNS})

# Estimating a move from the legs and relief paths of the plan in hand, before it is priced.
SCREEN = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.MAKESPAN,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.GOLDEN_TIMES,
        Feature.PRECEDENCE,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)
