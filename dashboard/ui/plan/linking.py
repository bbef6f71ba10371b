"""Has a click on a crew, an order or a Gantt bar show that one alone. It runs in the browser, with no redraw."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard import maps
from dashboard.resources import STATIC
from dashboard.workspace.store import PlanResult

# Streamlit calls this for each new plan, in which a label means another order, and its result when the page is left.
_ENTRY = """
export default function ({ data }) {
  if (window.roadmendPlan !== data) RoadmendChoice.choose("");
  window.roadmendPlan = data;
  document.body.classList.add("rm-linked");
  return () => {
    document.body.classList.remove("rm-linked");
    RoadmendChoice.choose("");
  };
}
"""


def link_views(result: PlanResult) -> None:
    """Links the lists, the chart and the map of this plan."""
    _linker()(key="linker", data=f"{result.revision.id} {result.plan.cost}")


@cache
def _linker() -> Any:
    scripts = [Path(maps.__file__).parent / "static" / "choice.js", STATIC / "linking.js"]
    source = "".join(path.read_text(encoding="utf-8") for path in scripts) + _ENTRY
    return st.components.v2.component("linker", js=source, isolate_styles=False)
