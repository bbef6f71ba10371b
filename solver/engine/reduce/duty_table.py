"""Turns the crews' duty calendars into one table for the kernels."""

import numpy as np

from solver.engine.arrays import INF
from solver.engine.compiled import Table
from solver.engine.problem import DUTY_SPAN
from solver.model.scenario import Scenario
from solver.schedule.duty import ROUND_THE_CLOCK, DutyCalendar, duty_calendar


def duty_table(scenario: Scenario, crews: Table) -> Table:
    """Every distinct calendar, round the clock first. It sets `duty_first` and `duty_end` in the table of crews."""
    tables = [_spans(ROUND_THE_CLOCK)]
    rows = {ROUND_THE_CLOCK: (0, 1)}
    for crew, row in zip(scenario.crews, crews, strict=True):
        calendar = duty_calendar(scenario, crew)
        if calendar not in rows:
            first = sum(map(len, tables))
            tables.append(_spans(calendar))
            rows[calendar] = (first, first + len(tables[-1]))
        row["duty_first"], row["duty_end"] = rows[calendar]
    return np.concatenate(tables)


def _spans(calendar: DutyCalendar) -> Table:
    ends_some_time = not calendar.ends or calendar.ends[-1] < INF
    never = [INF] * ends_some_time
    spans = np.zeros(len(calendar.ends) + len(never), DUTY_SPAN)
    spans["begin"] = [*calendar.begins, *never]
    spans["end"] = [*calendar.ends, *never]
    spans["hours_before"][1:] = np.cumsum(spans["end"][:-1] - spans["begin"][:-1])
    return spans
