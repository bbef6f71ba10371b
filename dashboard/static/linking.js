// A click on a crew, an order or a Gantt bar shows that one alone, in all three and on the map.
// It needs maps/static/choice.js. Crews and orders are the elements with a data-label.
"use strict";

window.roadmendLinking ??= (() => {
  const isShown = (label) => RoadmendChoice.overlap(RoadmendChoice.label, label);
  const isGantt = (chart) => chart.data?.[0]?.meta === "gantt";

  function show() {
    const chosen = RoadmendChoice.label;
    for (const element of document.querySelectorAll("[data-label]")) {
      element.classList.toggle("rm-aside", Boolean(chosen) && !isShown(element.dataset.label));
      element.classList.toggle("rm-chosen", chosen === element.dataset.label);
    }
    for (const chart of [...document.querySelectorAll(".js-plotly-plot")].filter(isGantt)) {
      const rowsOf = ({ customdata }) => (chosen && customdata?.flatMap((label, row) => (isShown(label) ? row : []))) || null;
      const selectedpoints = chart.data.map(rowsOf);
      const present = chart.data.map((trace) => trace.selectedpoints ?? null);
      if (JSON.stringify(selectedpoints) !== JSON.stringify(present)) Plotly.restyle(chart, { selectedpoints });
    }
  }

  // The page may draw a table or the chart again while something is chosen.
  const redraws = new MutationObserver(show);
  RoadmendChoice.follow(() => {
    show();
    if (RoadmendChoice.label) redraws.observe(document.body, { childList: true, subtree: true });
    else redraws.disconnect();
  });

  function choose({ target }) {
    const label = target.closest("[data-label]")?.dataset.label;
    if (label && getSelection().isCollapsed) RoadmendChoice.toggle(label);
  }
  addEventListener("click", choose);
  addEventListener("keydown", (event) => event.key === "Enter" && choose(event));

  const chooseBar = ({ points: [point] }) => point?.customdata && RoadmendChoice.toggle(point.customdata);
  addEventListener("pointerover", ({ target }) => {
    const chart = target.closest?.(".js-plotly-plot");
    if (!chart || !isGantt(chart)) return;
    chart.removeListener("plotly_click", chooseBar);
    chart.on("plotly_click", chooseBar);
  });
  return true;
})();
