"""The features that each paper's methods support. It imports neither Numba nor SCIP, so that a refusal is quick."""

from solver.model.features import Feature, Support

# `local-search`, `annealing`, `genetic` and `ants`. The engine times their plans, but a giant tour gives each site to
# one crew, and knows no areas.
GIANT_TOUR = Support(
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
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
        Feature.SHIFTS,
    }
)

# `insertion-ants`. Its stages add up times of their own, which tests/methods holds to the replay.
ROLLING_HORIZON = Support(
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
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
    }
)

# `indirect`. Its decoder adds up times of its own on intact roads, which tests/methods holds to the replay.
PRIORITY_DECODER = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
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
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
    }
)

# `benders`: what the thesis's master and its cuts state.
BENDERS_MASTER = Support(
    {
        Feature.SEVERAL_CREWS,
        Feature.DEMANDS,
        Feature.BLOCKED_ROADS,
        Feature.RELIEF_TRAVEL,
        Feature.DISTANCE_LIMITS,
        Feature.SERVICES,
        Feature.DRIVE_LIMITS,
        Feature.AWAITED_SITES,
        Feature.PRECEDENCE,
        Feature.OVERRUNS,
        Feature.TIMED_OPENINGS,
        Feature.PINNED_TURNS,
        Feature.RETURNS,
    }
)

# `mip` and `roadmend formulate`: the master with the crews' ways, and the rows of the other three papers.
WHOLE_MODEL = Support(
    {
        *BENDERS_MASTER.features,
        Feature.MAKESPAN,
        Feature.GOLDEN_TIMES,
        Feature.CREW_TRAVEL,
        Feature.DEADLINES,
        Feature.TEAMWORK,
        Feature.AREAS,
    }
)
