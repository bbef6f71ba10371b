"""The settings that a sweep can vary: how each is written, and how it changes a scenario."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal, DecimalException
from functools import partial
from itertools import count, cycle, islice
from typing import NamedTuple

from solver.errors import InputError
from solver.files import limits
from solver.model.members import Crew
from solver.model.record import LARGEST, suggest
from solver.model.scenario import TERMS, Scenario, Term
from solver.model.snapped import SnappedScenario

MOST_RUNS = 10_000
MOST_CREWS = limits.CREWS.most
NO_LIMIT = "none"


def with_crews(scenario: Scenario, number: int) -> Scenario:
    """The first `number` crews. Past the last they are copied in turn, with their own repair times and bans.

    A site that is pinned to a crew that is gone is free again.
    """
    pairs = _crews_and_originals(scenario, number)
    kept = {crew.id for crew, _ in pairs}
    sites = [
        site.replace(
            crew_hours={crew.id: site.crew_hours[old] for crew, old in pairs if old in site.crew_hours},
            not_crews=[crew.id for crew, old in pairs if old in site.not_crews],
            **({} if site.crew in kept else {"crew": None, "turn": None}),
        )
        for site in scenario.sites
    ]
    return scenario.replace(crews=[crew for crew, _ in pairs], sites=sites)


def with_repair_factor(scenario: Scenario, factor: float) -> Scenario:
    """Multiplies every repair time and overrun."""
    sites = [
        site.replace(
            repair_hours=site.repair_hours * factor,
            overrun_hours=site.overrun_hours * factor,
            crew_hours={crew: hours * factor for crew, hours in site.crew_hours.items()},
        )
        for site in scenario.sites
    ]
    return scenario.replace(sites=sites)


def without_golden_times(scenario: Scenario) -> Scenario:
    """Every hour of a wait harms alike: the rival against which Kim et al. (2018) measure golden times."""
    plain = {"golden_hours": None, "weight_after": None, "golden_penalty": 0}
    return scenario.replace(demands=[demand.replace(**plain) for demand in scenario.demands])


def _crews_and_originals(scenario: Scenario, number: int) -> list[tuple[Crew, str]]:
    if not scenario.crews:
        raise InputError("crews: the scenario has no crew to copy. Add one first.")
    pairs = [(crew, crew.id) for crew in scenario.crews[:number]]
    taken = {crew.id for crew in scenario.crews}
    for crew in islice(cycle(scenario.crews), number - len(pairs)):
        copy = next(copy for copy in count(2) if f"{crew.id}-{copy}" not in taken)
        taken.add(f"{crew.id}-{copy}")
        pairs.append((crew.replace(id=f"{crew.id}-{copy}", name=crew.name and f"{crew.name} ({copy})"), crew.id))
    return pairs


def _crews(snapped: SnappedScenario, number: float) -> SnappedScenario:
    nodes = {crew.id: snapped.crew_nodes[old] for crew, old in _crews_and_originals(snapped.scenario, int(number))}
    return replace(snapped, scenario=with_crews(snapped.scenario, int(number)), crew_nodes=nodes)


def _rule(name: str, snapped: SnappedScenario, value: float) -> SnappedScenario:
    rules = snapped.scenario.rules.replace(**{name: None if value == math.inf else value})
    return replace(snapped, scenario=snapped.scenario.replace(rules=rules))


def _repair_factor(snapped: SnappedScenario, factor: float) -> SnappedScenario:
    return replace(snapped, scenario=with_repair_factor(snapped.scenario, factor))


def _travel_factor(snapped: SnappedScenario, factor: float) -> SnappedScenario:
    """Slows the roads themselves, and so relief as well as crews."""
    return replace(snapped, graph=replace(snapped.graph, hours=snapped.graph.hours * factor))


def _weight(term: Term, snapped: SnappedScenario, weight: float) -> SnappedScenario:
    return replace(snapped, scenario=snapped.scenario.replace(objective=snapped.scenario.objective | {term: weight}))


class _Setting(NamedTuple):
    apply: Callable[[SnappedScenario, float], SnappedScenario]
    wanted: str
    accepts: Callable[[float], bool]
    more_is_easier: bool = False


_FACTOR = ("a number above 0, up to 1000", lambda value: 0 < value <= 1000)
_SETTINGS = {
    "crews": _Setting(
        _crews, f"a whole number from 1 to {MOST_CREWS}", lambda n: 1 <= n <= MOST_CREWS and n % 1 == 0, True
    ),
    "max_detour": _Setting(
        partial(_rule, "max_detour"), f"0 or more, or {NO_LIMIT}", lambda x: 0 <= x <= LARGEST or x == math.inf, True
    ),
    "gamma": _Setting(partial(_rule, "gamma"), "a whole number, 0 or more", lambda n: 0 <= n <= LARGEST and n % 1 == 0),
    "repair_factor": _Setting(_repair_factor, *_FACTOR),
    "travel_factor": _Setting(_travel_factor, *_FACTOR),
    **{f"objective.{t}": _Setting(partial(_weight, t), "0 or more", lambda x: 0 <= x <= LARGEST) for t in TERMS},
}
NAMES = tuple(_SETTINGS)


@dataclass(frozen=True)
class Axis:
    """One setting and its values. A `max_detour` of infinity is no limit."""

    name: str
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        setting = _setting(self.name)
        if not self.values:
            raise InputError(f"{self.name} has no values. Give at least one.")
        for value in self.values:
            if not setting.accepts(value):
                raise InputError(f"{self.name} must be {setting.wanted}, not {spell(value)}.")
        object.__setattr__(self, "values", tuple(dict.fromkeys(self.values)))

    @classmethod
    def parse(cls, text: str) -> "Axis":
        """Such as crews=1..6, gamma=0,2,5 or max_detour=0..1:0.25,none"""
        name, equals, values = (part.strip() for part in text.partition("="))
        try:
            if not equals:
                raise InputError("write a name, = and its values, such as crews=1..6.")
            _setting(name)
            return cls(name, tuple(value for part in values.split(",") for value in _values(part.strip())))
        except InputError as error:
            raise InputError(f"--vary {text!r}: {error}") from None

    @property
    def hardest_first(self) -> list[float]:
        """In this order, a plan for one value does at least as well under the next."""
        return sorted(self.values, reverse=not _SETTINGS[self.name].more_is_easier)


def varied(snapped: SnappedScenario, settings: Mapping[str, float]) -> SnappedScenario:
    """The scenario with each of these settings applied, in turn."""
    for name, value in settings.items():
        snapped = _SETTINGS[name].apply(snapped, value)
    return snapped


def spell(value: float) -> str:
    """A setting's value as `--vary` would take it."""
    return NO_LIMIT if value == math.inf else f"{value:.12g}"


def _setting(name: str) -> _Setting:
    if name not in _SETTINGS:
        cure = f"For its weight, write objective.{name}." if name in TERMS else suggest(name, list(NAMES))
        raise InputError(f"{name!r} cannot be varied. {cure}")
    return _SETTINGS[name]


def _values(part: str) -> list[float]:
    if part.lower() == NO_LIMIT:
        return [math.inf]
    span, colon, stride = part.partition(":")
    low, dots, high = span.partition("..")
    try:
        # Decimals, so that 0..0.3:0.1 ends on 0.3.
        first = Decimal(low)
        last = Decimal(high if dots else low)
        step = Decimal(stride if colon else 1)
        if not all(math.isfinite(number) for number in map(float, (first, last, step))) or (colon and not dots):
            raise ValueError
        steps = (last - first) / step if step > 0 else Decimal(-1)
    except (DecimalException, ValueError):
        raise InputError(f"{part!r} is not a number or a range. Write 3, or 1,2,4, or 1..6, or 0..1:0.25.") from None
    if steps < 0:
        raise InputError(f"{part!r} holds no value. Put the smaller end first, and make any step more than 0.")
    if steps >= MOST_RUNS:
        raise InputError(f"{part!r} holds over {MOST_RUNS:,} values. Narrow it, or take a longer step.")
    if steps % 1 and not colon:
        raise InputError(f"{part!r} does not reach its end in steps of 1. Add a step, as in 0..0.5:0.1.")
    return [float(first + index * step) for index in range(int(steps) + 1)]
