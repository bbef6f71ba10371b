"""What the Live page does to a scenario. A refusal raises InputError before anything is stored."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property, lru_cache

from dashboard.live.logbook import Logbook, ReplanDecision, record_of
from dashboard.views.plan_view import is_drawable
from dashboard.workspace import planning
from dashboard.workspace.jobs import Job
from dashboard.workspace.roads import snapped_of
from dashboard.workspace.store import Edit, PlanResult, Revision
from dashboard.workspace.workspace import Workspace
from solver import InputError, Plan, Scenario, solve
from solver.analysis.overtime import OvertimeOption
from solver.live import pins
from solver.live.advancing import advance_by, entry_for
from solver.live.amending import AdvanceStep, amend
from solver.live.duty_news import staying_on
from solver.live.orders import Orders, changes, orders_of, standing_orders
from solver.live.replan_comparison import ReplanComparison
from solver.live.response import ResponseSchedule, ResponseScore
from solver.model.events import Event
from solver.model.past import MOMENT, LogEntry

QUICK_SECONDS = 0.3  # the search starts from good orders, and somebody is waiting by the radio
PINS_SECONDS = 0.8
PINS_LANE = "pins"


@lru_cache(maxsize=8)
def response_of(result: PlanResult) -> ResponseSchedule:
    """The schedule of a stored plan, joined to its scenario's past. The last few are cached."""
    return ResponseSchedule(snapped_of(result.revision), result.plan)


class LiveController:
    """Works on the scenario as it is in one revision, and refuses if somebody has changed it meanwhile."""

    def __init__(self, workspace: Workspace, revision: Revision, save: Callable[[str, Edit], Revision]) -> None:
        self.revision = revision
        self.scenario = revision.scenario
        self.logbook = Logbook(workspace.store)
        self._workspace = workspace
        self._save = save
        last = workspace.store.result(revision)
        self._last = last if last and last.revision.scenario.past == self.scenario.past else None
        fits = self._last and self._last.fits(self.scenario) and is_drawable(snapped_of(revision), self._last.plan)
        self.result = self._last if fits else None  # the plan in force, unless it is out of date

    @property
    def has_orders(self) -> bool:
        """Whether there is a plan or a past to follow."""
        return self._last is not None or self.scenario.past is not None

    @cached_property
    def orders(self) -> Orders:
        """Those in force: the last plan's, even if it is out of date, or else the scenario's own."""
        if self._last and is_drawable(snapped_of(self._last.revision), self._last.plan):
            return orders_of(response_of(self._last))
        return standing_orders(self.scenario)

    def report(self, at: float, events: Sequence[Event]) -> None:
        """Advances the clock, enters the news, and replans."""
        snapped = snapped_of(self.revision)
        if self.result is None:
            from solver.live.dispatcher import follow  # Numba is slow to import

            response = ResponseSchedule(snapped, follow(snapped, self.orders))
        else:
            response = response_of(self.result)
        entry = entry_for(response, at, events).replace(entered=_wall_clock())
        after = advance_by(snapped, entry if self.result else entry.replace(orders=self.orders), response)
        self.logbook.keep_steps([AdvanceStep(self.scenario, after)])
        self._replan(self._store("Report news" if events else "Advance the clock", after), standing_orders(after))

    def enter(self, at: float, events: Sequence[Event], *, strictly: bool = False) -> float:
        """As `report`, but news from before the last advance is worked into the entry that covers its time.

        Returns the hour from which the news counts: the last advance's, if the record cannot be reopened here.
        `strictly` refuses that instead.
        """
        record = record_of(self.scenario)
        number = next((number for number, entry in enumerate(record) if entry.at >= at), None)
        is_late = at < self.scenario.now - MOMENT
        if number is None or not is_late or not (strictly or self.logbook.can_amend(self.scenario, number)):
            self.report(max(at, self.scenario.now), events)
            return max(at, self.scenario.now)
        dated = [event.replace(at=at) for event in events]
        self._amend("Report late news", number, record[number].replace(events=[*record[number].events, *dated]))
        return at

    def grant_overtime(self, option: OvertimeOption) -> None:
        """Reports that the crews of an offer work until its end, and replans."""
        self.report(self.scenario.now, staying_on(option.crews, option.end))

    def correct(self, number: int, row: int | None, at: float, event: Event | None) -> None:
        """Puts this time and event in place of one row of an entry. An entry with no events has the row None."""
        entry = record_of(self.scenario)[number]
        events = list(entry.events)
        events[row or 0 : (row or 0) + 1] = [event.replace(at=at)] if event else []
        at = max(at, entry.at) if len(entry.events) > 1 else at
        self._amend("Correct the record", number, entry.replace(at=at, events=events, entered=_wall_clock()))

    def strike(self, number: int, row: int | None) -> None:
        """Takes back one event, and with an entry's only event the entry itself."""
        entry = record_of(self.scenario)[number]
        others = [event for index, event in enumerate(entry.events) if index != row]
        self._amend("Undo an entry", number, entry.replace(events=others) if others else None)

    def replan(self, seconds: float = QUICK_SECONDS) -> None:
        """Starts a search from the orders in force, in the background."""
        self._replan(self.revision, self.orders, seconds)

    def tried(self, pinned: Scenario) -> ResponseSchedule:
        """The present orders, changed only as these pins demand."""
        snapped = replace(snapped_of(self.revision), scenario=pinned)
        return ResponseSchedule(snapped, pins.obeying(snapped, self.orders))

    def pin(self, pinned: Scenario) -> None:
        """Solves round the pins, if they can be followed."""
        self.tried(pinned)
        self._replan(self._store("Change a pin", pinned), self.orders)

    def keep_by_hand(self, tried: ResponseSchedule) -> None:
        """Stores the pins and the plan of an order that the planner has tried, with no search."""
        self._overrule(self._store("Reorder a crew's stops", tried.scenario), tried)

    def return_to(self, earlier: PlanResult) -> None:
        """Gives an earlier plan's orders again, for the sites that still need a crew."""
        snapped = snapped_of(self.revision)
        self._overrule(self.revision, ResponseSchedule(snapped, pins.obeying(snapped, orders_of(response_of(earlier)))))

    def price_pins(self, result: PlanResult) -> Job:
        """Starts a job. Its outcome is `result`, and the best scores found with the pins and without."""

        def work(job: Job) -> tuple[PlanResult, ResponseScore, ResponseScore]:
            job.stage = "Working out what the pins cost"
            snapped = snapped_of(result.revision)
            scores = [response_of(result).score]
            start = result.plan
            for one in (snapped, replace(snapped, scenario=pins.without_pins(snapped.scenario))):
                start = solve(one, start=start, seconds=PINS_SECONDS, workers=1, stop=job.stopping.is_set)
                scores.append(min(ResponseSchedule(one, start).score, scores[-1], key=lambda score: score[::2]))
            return result, scores[1], scores[2]

        return self._workspace.jobs.start(PINS_LANE, self.revision.scenario_id, work)

    def _store(self, note: str, scenario: Scenario) -> Revision:
        def change(latest: Scenario) -> Scenario:
            if latest != self.scenario:
                raise InputError("The scenario has changed in another window meanwhile. Look at it, then try again.")
            return scenario

        return self._save(note, change)

    def _amend(self, note: str, number: int, corrected: LogEntry | None) -> None:
        steps, scenario, orders = amend(
            self.logbook.steps(self.scenario, number), self.scenario, self.orders, corrected
        )
        if scenario.past is not None:
            scenario = scenario.replace(past=scenario.past.replace(orders=orders))
        self.logbook.keep_steps(steps)
        self._replan(self._store(note, scenario), orders)

    def _overrule(self, revision: Revision, chosen: ResponseSchedule) -> None:
        before = response_of(self.result) if self.result else chosen
        scores = {"chosen": chosen.score, "carrying_on": before.score, "best": min(chosen.score, before.score)}
        verdict = ReplanComparison.from_dict(scores | {"to_come": before.cost_to_come, "least_gain": 0})
        changed = tuple(changes(chosen.scenario, self.orders, orders_of(chosen)))
        if job := self._workspace.jobs.running(planning.LANE, revision.scenario_id):
            job.stopping.set()  # or its plan would come after this one
            job.finished.wait(10)
        self._keep(revision, chosen.plan, ReplanDecision(verdict=verdict, changes=changed))

    def _replan(self, revision: Revision, orders: Orders, seconds: float = QUICK_SECONDS) -> None:
        least_gain = self.logbook.least_gain(revision.scenario_id)

        def work(job: Job) -> None:
            if not planning.await_kernels(self._workspace, job):
                return
            job.stage = "Replanning"
            from solver.live.steady import replan

            new = replan(
                snapped_of(revision), orders=orders, least_gain=least_gain, seconds=seconds, stop=job.stopping.is_set
            )
            # News that came in meanwhile was entered against the orders before these, which nobody has seen.
            if self._workspace.store.latest(revision.scenario_id).scenario.past == revision.scenario.past:
                self._keep(revision, new.plan, ReplanDecision(verdict=new.verdict, changes=tuple(new.changes)))

        self._workspace.jobs.start(planning.LANE, revision.scenario_id, work)

    def _keep(self, revision: Revision, plan: Plan, decision: ReplanDecision) -> None:
        self.logbook.save(PlanResult.untraced(revision, plan), decision)


def _wall_clock() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")
