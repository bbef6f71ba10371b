from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from solver import Crew, InputError, Plan, Scenario, check, flatten, solve
from solver.analysis.key_sites import delay_harms
from solver.analysis.simulation import BATCH, simulate
from solver.analysis.timetable import Timetable
from solver.analysis.vary import varied
from solver.errors import BrokenRuleError
from solver.live.advancing import advance
from solver.schedule.replay import replay
from solver.schedule.road_lookup import RoadLookup
from tests.analysis.forks import by_day, changed, fork
from tests.engine.scenarios import random_scenario
from tests.live.rotas import on_shifts


def planned(scenario, gamma=0):
    snapped = varied(flatten(scenario), {"gamma": gamma})
    return snapped, solve(snapped, iterations=200)


def overrunning(**demands):
    """The town's repair takes from 2 h to 6 h, and so holds up all three by 0 h to 4 h."""
    scenario = fork()
    sites = changed(scenario.sites, town={"overrun_hours": 4})
    return scenario.replace(sites=sites, demands=changed(scenario.demands, **demands))


@pytest.mark.parametrize("seed", range(40))
def test_with_no_overruns_every_run_has_the_plans_own_times(seed):
    scenario = random_scenario(seed)
    snapped, plan = planned(
        scenario.replace(sites=[site.replace(overrun_hours=0) for site in scenario.sites]), seed % 3
    )
    risk = simulate(snapped, plan, runs=3)
    assert (risk.cost_violation, risk.latency_violation) == (0, 0)
    assert list(risk.cost.values()) == pytest.approx([plan.cost] * 6)
    assert risk.makespan["p95"] == pytest.approx(plan.terms["makespan"])
    for own, relief in zip(risk.demands, plan.demands, strict=True):
        assert (own.opens and own.opens["p5"]) == pytest.approx(relief.opens)


@pytest.mark.parametrize("shifts", [False, True])
def test_each_run_is_what_the_plain_replay_gives_for_its_repair_times(shifts):
    compared = shared = 0
    for seed in range(80):
        snapped, plan = planned(on_shifts(random_scenario(seed), seed) if shifts else random_scenario(seed))
        scenario = snapped.scenario
        overruns = np.random.default_rng(seed).random((len(scenario.sites), 3))
        times = Timetable(snapped, plan).run(overruns)
        for run, shares in enumerate(overruns.T.tolist()):
            sites = [
                site.replace(
                    crew_hours={
                        crew.id: crew.usual_hours(site) + share * (crew.long_hours(site) - crew.usual_hours(site))
                        for crew in scenario.crews
                    }
                )
                for site, share in zip(scenario.sites, shares, strict=True)
            ]
            rules = scenario.rules.replace(teamwork_hours=0)
            try:
                true = replay(RoadLookup(replace(snapped, scenario=scenario.replace(sites=sites, rules=rules))), plan)
            except BrokenRuleError:  # a helper has come too late to help, which no plan may intend
                continue
            assert (times.cost[run], times.makespan[run]) == pytest.approx((true.cost, true.terms["makespan"]))
            stops = [stop.site for route in plan.crews for stop in route.stops]
            compared = compared + 1
            shared = shared + (len(set(stops)) < len(stops))
    assert compared > 200
    assert shared > 0


def test_a_helper_who_comes_after_the_work_is_done_changes_nothing_there():
    scenario = overrunning().replace(
        crews=[{"id": "dozer", "depot": "base"}, {"id": "helper", "depot": "base"}],
        rules={"teamwork_hours": 0, "repair_all": False},
    )
    scenario = scenario.replace(demands=scenario.demands[1:2])
    helper = [{"site": "town", "path": ["base", "town"]}, {"site": "village", "path": ["town", "base", "village"]}]
    crews = [
        {"id": "dozer", "stops": [{"site": "village", "path": ["base", "village"]}]},
        {"id": "helper", "stops": helper},
    ]
    scenario = scenario.replace(sites=changed(scenario.sites, village={"repair_hours": 6}))
    plan = check(scenario, Plan(crews=crews, demands=[{"id": "village", "path": ["base", "village"]}]))
    times = Timetable(flatten(scenario), plan).run(np.array([[0, 1], [0, 0], [0, 0]]))
    assert times.opens.tolist() == [pytest.approx([6, 7])]  # the helper comes at 5 h, or at 9 h
    assert times.makespan.tolist() == pytest.approx([6, 9])


def test_repair_times_are_drawn_evenly_between_usual_and_long():
    snapped, plan = planned(overrunning(town={"golden_hours": 4}, village={"golden_hours": 13}))
    risk = simulate(snapped, plan)
    town, village, hamlet = risk.demands
    assert town.opens == pytest.approx({"mean": 5, "p5": 3.2, "p25": 4, "p50": 5, "p75": 6, "p95": 6.8}, abs=0.06)
    assert (town.promised, town.late, risk.cost_violation, risk.latency_violation) == (3, 1, 1, 1)
    assert (town.golden_chance, village.golden_chance, hamlet.golden_chance) == (pytest.approx(0.25, abs=0.02), 1, None)
    at_five = np.searchsorted(risk.curve["hours"], 5)
    assert [risk.curve[level][at_five] for level in ("p5", "p95")] == [0, 1000]
    assert risk.curve["p5"][-1] == 1101


@pytest.mark.parametrize("seed", range(0, 40, 2))
def test_a_plan_that_allows_for_every_overrun_never_breaks_its_promise(seed):
    scenario = on_shifts(random_scenario(seed), seed) if seed % 4 else random_scenario(seed)
    risk = simulate(*planned(scenario, gamma=4), runs=300)
    assert (risk.cost_violation, risk.latency_violation) == (0, 0)


def test_an_overrun_or_a_delay_can_cost_a_night():
    """The shift ends at 4 h, and the next begins at 16 h. The town's repair is done by then in one run of four."""
    snapped, plan = planned(by_day(overrunning(town={"golden_hours": 4}), "15:00"))
    town = simulate(snapped, plan).demands[0]
    assert town.golden_chance == pytest.approx(0.25, abs=0.02)
    assert (town.opens["p5"], town.opens["p50"]) == pytest.approx((3.2, 17), abs=0.06)
    harm = next(harm for harm in delay_harms(snapped, plan, 2) if harm.site == "town")
    assert harm.cost == pytest.approx(1000 * 14 + 101 * 2)


def test_a_plan_made_for_another_start_is_warned_of_though_it_costs_the_same():
    snapped, plan = planned(by_day(overrunning(), "07:00"))
    assert simulate(snapped, plan, runs=1).warnings == []
    (warning,) = simulate(flatten(snapped.scenario.replace(start="2027-03-02T07:00")), plan, runs=1).warnings
    assert "start or time zone has changed" in warning


def test_a_delay_at_a_repair_under_way_is_time_on_duty_too():
    snapped, plan = planned(by_day(fork(), "15:00"))
    snapped, plan = planned(advance(snapped, plan, 2))
    assert (delay_harms(snapped, plan, 2)[0].site, delay_harms(snapped, plan, 2)[0].cost >= 14_000) == ("town", True)


def test_a_rule_that_the_simulation_does_not_know_is_declined():
    class ThirstyCrew(Crew):
        fuel_hours: float = 0

    snapped, plan = planned(fork())
    thirsty = fork().replace(crews=[ThirstyCrew(id="dozer", depot="base", fuel_hours=3)])
    for study in (simulate, partial(delay_harms, hours=1)):
        with pytest.raises(InputError, match=r"cannot be simulated with the field `crews\.fuel_hours`"):
            study(replace(snapped, scenario=thirsty), plan)


def test_the_robust_reference_case_breaks_its_promise_only_without_a_margin(shared):
    scenario = Scenario.read(shared / "cases/shapes/robust.json")
    assert simulate(*planned(scenario, gamma=0)).cost_violation > 0.99
    assert simulate(*planned(scenario, gamma=14)).cost_violation == 0


def test_the_seed_settles_the_runs_and_a_stop_keeps_those_done():
    snapped, plan = planned(overrunning())
    seen = []
    stopped = simulate(snapped, plan, runs=3 * BATCH, progress=seen.append, stop=lambda: len(seen) == 2)
    assert seen == [BATCH, 2 * BATCH]
    assert stopped == simulate(snapped, plan, runs=2 * BATCH)
    assert stopped.cost != simulate(snapped, plan, runs=2 * BATCH, seed=1).cost


def test_the_promise_is_what_the_plan_states_even_if_the_scenario_has_changed():
    snapped, plan = planned(fork())
    risk = simulate(varied(snapped, {"repair_factor": 2}), plan, runs=5)
    assert (risk.promised_cost, risk.cost_violation) == (3912, 1)
    assert "plan again" in risk.warnings[0]


def test_a_community_that_is_never_reached_has_no_times_and_misses_its_golden_time():
    scenario = overrunning(hamlet={"golden_hours": 99})
    hamlet = simulate(*planned(scenario.replace(sites=changed(scenario.sites, hamlet={"needs": ["boat"]})))).demands[2]
    assert (hamlet.opens, hamlet.late, hamlet.golden_chance) == (None, None, 0)


def test_a_scenario_with_nothing_in_it_keeps_its_promise():
    snapped, plan = planned(fork(sites=[], demands=[]))
    assert simulate(snapped, plan, runs=2).cost["mean"] == 0
    assert delay_harms(snapped, plan, 1) == []


@pytest.mark.parametrize("settings", [{"runs": 0}, {"runs": 10**9}, {"runs": 2.5}, {"seed": -1}])
def test_bad_settings_are_named(settings):
    with pytest.raises(InputError, match=f"^{next(iter(settings))}: must be"):
        simulate(*planned(fork()), **settings)
