import solver
from dashboard.cli.arguments import PlanFile, ScenarioFile, read_snapped
from dashboard.cli.summary import cost_lines
from dashboard.terminal import say


def check(scenario: ScenarioFile, plan: PlanFile) -> None:
    """Price a plan, or name the rules that it breaks."""
    stated = solver.Plan.read(plan)
    priced = solver.check(read_snapped(scenario), stated)
    say("\n".join(["The plan keeps every rule.", *cost_lines(priced)]))
