import solver
from dashboard.cli.arguments import PlanFile, ScenarioFile, read_snapped
from dashboard.cli.summary import cost_lines
from dashboard.terminal import complain, say
from solver.schedule.schedule import Schedule
from solver.schedule.stints import overwork_warning


def check(scenario: ScenarioFile, plan: PlanFile) -> None:
    """Price a plan, or name the rules that it breaks."""
    stated = solver.Plan.read(plan)
    snapped = read_snapped(scenario)
    priced = solver.check(snapped, stated)
    if overwork := overwork_warning(snapped.scenario, Schedule(snapped, priced).activities):
        complain(f"Warning: {overwork}")
    say("\n".join(["The plan keeps every rule.", *cost_lines(priced)]))
