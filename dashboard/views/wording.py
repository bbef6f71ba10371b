"""Numbers with their units, in plain words and in the language being spoken. `counted` is English only."""

import math
import re
from collections.abc import Iterable, Sequence

from dashboard.languages import _, ngettext
from dashboard.languages import number as number
from solver.model.counting import counted as counted
from solver.model.plan import optimality_gap
from solver.model.scenario import Scenario

WIDE_GAP = 0.2  # beyond this, a gap says more of the proof than of the plan


def duration(hours: float) -> str:
    """Hours, no more precisely than they are known: "8 h 20 min" as somebody typed it, but "about 33 h".

    A time that is a whole number of minutes comes straight from the inputs. Any other includes estimates of driving.
    """
    minutes = hours * 60
    typed_step = 1 if hours < 10 else 5
    if abs(minutes - typed_step * round(minutes / typed_step)) < 1e-4:
        return _hours_and_minutes(round(minutes))
    if 0 < minutes < 1:
        return _("under 1 min")
    step = 1 if minutes < 10 else 5 if hours < 2 else 15 if hours < 10 else 60
    return _("about {duration}", duration=_hours_and_minutes(step * round(minutes / step)))


def _hours_and_minutes(total_minutes: int) -> str:
    hours, minutes = divmod(total_minutes, 60)
    if not hours:
        return _("{minutes} min", minutes=minutes)
    if not minutes:
        return _("{hours} h", hours=number(hours, 0))
    return _("{hours} h {minutes} min", hours=number(hours, 0), minutes=minutes)


def people(weight: float) -> str:
    """A count of people with its noun, such as "1,200 people"."""
    return ngettext("{count} person", "{count} people", weight)


def communities(count: int) -> str:
    """A count of communities with its noun."""
    return ngettext("{count} community", "{count} communities", count)


def listing(names: Sequence[str], most: int = 3) -> str:
    """Names in a sentence, such as "Encamp, Canillo and 4 more"."""
    if len(names) > most > 1:
        rest = len(names) - most + 1
        return ngettext(
            "{names} and {count} more", "{names} and {count} more", rest, names=", ".join(names[: most - 1])
        )
    return _("{names} and {last}", names=", ".join(names[:-1]), last=names[-1]) if len(names) > 1 else "".join(names)


def gap_words(cost: float, bound: float) -> str:
    """The optimality gap in percent, rounded up to a tenth so that "at most" stays true."""
    return _("{percent}%", percent=number(math.ceil(1000 * optimality_gap(cost, bound)) / 10))


def spans(hours: Iterable[Sequence[float]]) -> str:
    """Spans of hours as a table's cell holds them, such as "12-20; 40-48.5"."""
    return "; ".join("-".join(f"{hour:.9f}".rstrip("0").rstrip(".") for hour in span) for span in hours)


def share_left(share: float) -> str:
    """Such as "40% of the repair left". It never rounds to nothing or to all."""
    return _("{percent}% of the repair left", percent=min(99, max(1, round(100 * share))))


def worst_case(gamma: int) -> str:
    """The sentence that tells a reader that the times allow for overruns."""
    return ngettext(
        "Every time is a worst case: it allows for {count} overrun for each crew.",
        "Every time is a worst case: it allows for {count} overruns for each crew.",
        gamma,
    )


def title(name: str) -> str:
    """A scenario's name, or a stand-in if it is blank."""
    return name.strip() or _("Unnamed scenario")


def file_name(scenario: Scenario, ending: str) -> str:
    """A name that is safe on every system."""
    stem = re.sub(r'[\s\x00-\x1f\x7f<>:"/\\|?*%.\u202a-\u202e\u2066-\u2069]+', "-", scenario.name)[:50].strip("-")
    return f"roadmend-{stem or 'scenario'}{ending}"
