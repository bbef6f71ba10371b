"""Where overtime would pay, in words, and granting it."""

import time
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from dashboard.views import wording
from dashboard.views.clock import WEEKDAY_HOURS, ScenarioClock
from dashboard.views.goals import cost_unit
from dashboard.what_if.sentences import about
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import PlanResult
from solver import InputError, Scenario
from solver.analysis.overtime import OvertimeOption, is_overwork, overtime_options, with_overtime
from solver.live.response import ResponseSchedule


class OvertimeSearch(NamedTuple):
    """The options found, and the share of the shifts' ends that there was time to look at, earliest first."""

    options: list[OvertimeOption]
    share: float


@lru_cache(maxsize=4)
def find_overtime(result: PlanResult, seconds: float) -> OvertimeSearch:
    """Prices overtime for a stored plan, for about so long at most. The last few answers are cached."""
    return _search(partial(overtime_options, snapped_of(result.revision), result.plan), seconds)


@lru_cache(maxsize=4)
def find_overtime_today(result: PlanResult, seconds: float) -> OvertimeSearch:
    """As `find_overtime`, for the shifts that are being worked now, repairs under way included."""
    from solver.live.overtime import overtime_today  # Numba is slow to import

    return _search(partial(overtime_today, ResponseSchedule(snapped_of(result.revision), result.plan)), seconds)


def _search(options_of: Callable[..., list[OvertimeOption]], seconds: float) -> OvertimeSearch:
    deadline = time.monotonic() + seconds
    shares = [1.0]

    def is_over() -> bool:
        return len(shares) > 1 and time.monotonic() > deadline

    options = options_of(progress=shares.append, stop=is_over)
    return OvertimeSearch(options, shares[-1])


def granted(result: PlanResult, option: OvertimeOption, latest: Scenario) -> Scenario:
    """The latest scenario with the overtime. Raises InputError unless it is still the one that was planned."""
    if not result.fits(latest):
        raise InputError("The situation has changed since this overtime was worked out. Press Plan repairs first.")
    return with_overtime(latest, option.crews, option.begin, option.end)


def overtime_sentence(scenario: Scenario, clock: ScenarioClock, option: OvertimeOption) -> str:
    """Such as: 40 more minutes on Monday reconnects 19,000 people 12 h sooner."""
    hours, minutes = divmod(round(60 * (option.end - option.begin)), 60)
    length = f"{wording.duration(hours + minutes / 60)} more" if hours else f"{max(1, minutes)} more minutes"
    day = clock.moment(option.begin - 1 / 60 * (option.begin > 0))  # a shift that ends at midnight is that day's
    when = ""
    if day is not None:
        when = f" on {day:%A}" if clock.horizon <= WEEKDAY_HOURS else f" on {day:%A} {day.day} {day:%B}"
    people, sooner = option.main_gain
    if people:
        return f"{length}{when} reconnects {wording.people(people)} {about(sooner)} sooner."
    return f"{length}{when} saves {wording.number(option.saved)} {cost_unit(scenario)}."


def overtime_details(scenario: Scenario, clock: ScenarioClock, option: OvertimeOption) -> str:
    """Who stays until when, to finish what, and what that saves."""
    crews = [crew.label for crew in scenario.crews if crew.id in option.crews]
    site = next(site.label for site in scenario.sites if site.id == option.site)
    words = f"{wording.listing(crews)} {'stays' if len(crews) == 1 else 'stay'} until {clock.time(option.end)} "
    words += f"to finish {site}."
    if others := round(option.people_sooner - option.main_gain[0]):
        words += f" Another {wording.people(others)} gain less."
    if option.main_gain[0]:
        words += f" It saves {wording.number(option.saved)} {cost_unit(scenario)}."
    if is_overwork(option):
        words += f" That makes {about(option.stint)} of work on end."
    return words
