"""Cost against time, for each method of a race."""

import plotly.graph_objects as go
from plotly.colors import qualitative

from dashboard.race.racing import Race
from dashboard.views.charts import framed
from dashboard.views.colours import REACHED
from dashboard.views.goals import cost_unit
from solver.methods.catalogue import CATALOGUE

EARLIEST_SECONDS = 0.001  # a logarithmic axis has no 0
_DASHES = ("solid", "dash", "dot", "dashdot")


def race_chart(race: Race) -> go.Figure:
    """Cost against seconds, with a stepped line for each method."""
    runners = [runner for runner in race.runners if runner.trace]
    curves = []
    for runner in runners:
        seconds, costs, _ = zip(*runner.trace, strict=True)
        curves.append(
            go.Scatter(
                name=runner.method,
                x=[max(moment, EARLIEST_SECONDS) for moment in seconds],
                y=costs,
                mode="lines+markers",
                line=_line(runner.method),
                marker={"size": [0] * (len(costs) - 1) + [8], "opacity": 1, "line": {"width": 0}},
                hovertemplate="%{y:,.6~r} after %{x:.3~f} s",
            )
        )
    costs_axis: dict[str, object] = {
        "title": {"text": cost_unit(race.revision.scenario).capitalize()},
        "tickformat": ",~r",
    }
    if finals := [runner.trace[-1].cost for runner in runners]:
        # A first plan can be many times worse than any last one, and would flatten the differences that matter.
        highest = max(sample.cost for runner in runners for sample in runner.trace)
        spread = max(max(finals) - min(finals), 0.05 * min(finals), 1e-9)
        top = min(highest, max(finals) + spread)
        costs_axis["range"] = [min(finals) - 0.08 * spread, top + 0.08 * spread]
    return framed(curves, xaxis={"type": "log", "dtick": 1, "ticksuffix": " s", "tickformat": "~r"}, yaxis=costs_axis)


def _line(method: str) -> dict[str, object]:
    if method == "auto":
        return {"color": REACHED, "width": 3, "shape": "hv"}
    number = list(CATALOGUE).index(method)
    return {"color": qualitative.Safe[number], "width": 2, "shape": "hv", "dash": _DASHES[number % len(_DASHES)]}
