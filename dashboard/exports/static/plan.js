// Starts the map and the charts of an exported page.
"use strict";

(async () => {
  const { gantts, curves, scenes, roads } = JSON.parse(document.getElementById("data").textContent);
  const dark = matchMedia("(prefers-color-scheme: dark)");

  const chosen = (name, otherwise) => document.querySelector(`[name=${name}]:checked`)?.value ?? otherwise;

  function drawCharts() {
    const curve = chosen("curve", "0");
    const charts = { gantt: gantts[chosen("reach", "whole")], ...(curves.length && { curve: curves[curve] }) };
    for (const note of document.querySelectorAll("[data-curve]")) note.hidden = note.dataset.curve !== curve;
    document.documentElement.dataset.theme = dark.matches ? "dark" : "light";
    const { color, fontFamily: family } = getComputedStyle(document.body);
    const axis = { gridcolor: "rgba(138,148,154,0.25)", zeroline: false };
    const clear = "rgba(0,0,0,0)";
    const look = { font: { color, family }, paper_bgcolor: clear, plot_bgcolor: clear, xaxis: axis, yaxis: axis };
    for (const [name, { data, layout }] of Object.entries(charts)) {
      Plotly.react(name, data, { ...layout, template: { layout: look } }, { displayModeBar: false, responsive: true });
    }
  }

  const scene = () => scenes[chosen("reach", "whole")];
  if (scene()) {
    const map = L.map("map", { preferCanvas: true, zoomSnap: 0.25, maxZoom: 19, center: [20, 0], zoom: 2 });
    const view = Roadmend.mount(map, {});
    view.show(scene());
    document.querySelector("header").addEventListener("change", () => view.show(scene()));
    const packed = new Blob([Uint8Array.from(atob(roads), (letter) => letter.charCodeAt(0))]);
    const unpacked = await new Response(packed.stream().pipeThrough(new DecompressionStream("gzip"))).blob();
    view.loadRoads(URL.createObjectURL(unpacked));
    dark.addEventListener("change", () => Roadmend.followTheme(map));
  }
  drawCharts();
  dark.addEventListener("change", drawCharts);
  for (const choices of document.querySelectorAll(".choices")) choices.addEventListener("change", drawCharts);
})();
