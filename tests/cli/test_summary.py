"""What `solve` and `check` print: one screen, and everything behind a flag."""

import math

import pytest

from dashboard.cli.summary import terminal_summary
from solver import flatten
from tests.dashboard.street import street, street_plan
from tests.dashboard.valley import valley


def rows_of(text):
    return sum(math.ceil(len(line) / 80) for line in text.splitlines())


def crowded(crews):
    """Each crew has about three faults to mend at its base, and a hundred sites are left out."""
    fault = {"node": "base", "repair_hours": 1, "blocks": False}
    sites = [{"id": f"s{n}", "name": f"Pole {n} beside the old road to the mill", **fault} for n in range(3 * crews)]
    sites += [{"id": f"left{n}", "leave_out": True, **fault} for n in range(100)]
    fleet = [{"id": f"crew{n}", "depot": "base"} for n in range(crews)]
    return valley(crews=fleet, sites=sites, demands=[], objective={"makespan": 1})


def test_the_summary_gives_each_crews_next_order_and_the_flag_every_order():
    snapped = flatten(street())
    plan = street_plan(street())
    first = "A1-3 Clear Avenida Mar from First Street (#1) to Last Street (#3)"
    assert f"Dozer: {first}, done at 3 h 15 min; then 1 more" in terminal_summary(snapped, plan).lines
    orders = [line.split()[0] for line in terminal_summary(snapped, plan, whole=True).lines if " Clear " in line]
    assert orders == ["A1-3", "A4-5"]


@pytest.mark.parametrize(("crews", "all_are_shown"), [(20, True), (60, False)])
def test_a_large_plan_fits_one_screen_and_says_what_is_left_off(roadmend, crews, all_are_shown):
    crowded(crews).write("crowded.json")
    status, screen = roadmend("solve crowded.json -o plan.json --method nearest")
    shown = sum(line.startswith("crew") for line in screen.splitlines())
    assert (status, shown == crews) == (0, all_are_shown)
    assert all_are_shown or f"and {crews - shown} more crews" in screen
    assert rows_of(screen) <= 40
    assert "and 98 more" in screen
    _, everything = roadmend("check crowded.json plan.json --all")
    assert everything.count("beside the old road") == 3 * crews
    assert "left99" in everything


def test_hundreds_of_warnings_are_counted():
    warnings = tuple(f"Trouble number {n}. " * 30 for n in range(300))
    plan = street_plan(street()).replace(warnings=warnings)
    told, lines = terminal_summary(flatten(street()), plan)
    assert rows_of("\n".join([*told, *lines])) <= 40
    assert told[-1] == f"… and {300 - len(told[:-1])} more warnings."
    assert len(terminal_summary(flatten(street()), plan, whole=True).warnings) == 300


@pytest.mark.parametrize(
    ("share", "words"), [(0.9, "At most"), (0.5, "The best plan found. The proof is not yet close")]
)
def test_a_wide_gap_is_worded_as_a_proof_that_is_not_close(share, words):
    plan = street_plan(street())
    lines = terminal_summary(flatten(street()), plan.replace(bound=share * plan.cost)).lines
    assert sum(line.startswith(words) for line in lines) == 1
