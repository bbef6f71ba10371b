"""The solver's usual reasons for leaving something out. A plan stores them in English; here they can be translated."""

from dashboard.languages import N_, _

USUAL_REASONS = (
    N_("No depot holds supplies."),
    N_("The repairs that it needs could not be fitted into the plan."),
    N_("No road leads to it from a supply depot, even with no damage."),
    N_("Every acceptable road to it crosses damage that no crew can repair."),
    N_("Every community is reached without it."),
    N_("The planner left it out."),
    N_("There is no crew."),
    N_("Every crew with the skills for it is forbidden."),
    N_("The crew that it is pinned to cannot get there."),
    N_("No crew with the skills for it can get there."),
)


def reason_words(reason: str) -> str:
    """The reason in the current language if it is a usual one, or else as it is."""
    return _(reason) if reason in USUAL_REASONS else reason
