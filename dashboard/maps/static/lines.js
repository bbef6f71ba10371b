// The lines and areas of a scene: hazards, an import's shapes, relief paths, the crews' routes and the closed roads.
"use strict";

Roadmend.Lines = class {
  static CLOSED = "#d7301f";
  static OPEN = "#14939f";
  static MARKED = "#e69f00";
  static TRUCK_PIXELS = 26;

  constructor(map, onClick) {
    Object.assign(this, { map, onClick });
    this.still = Roadmend.canvas(map, "routes", 350);
    this.changing = Roadmend.canvas(map, "damage", 360, { interactive: true });
    this.layers = {}; // those that the legend can hide, and "rest"
    this.hidden = new Set();
    this.timed = [];
    this.trucks = [];
    // One group for all the stretches, so that thousands share their listeners and their tooltip.
    this.damage = L.featureGroup().addTo(map);
    this.damage.bindTooltip(({ marker }) => Roadmend.Markers.tooltip(marker), { sticky: true, opacity: 1 });
    this.damage.on("click", (event) => this.onClick(event.propagatedFrom.marker) && L.DomEvent.stopPropagation(event));
    this.stretches = new Map(); // by their points
    map.on("zoomend", () => this.tick(this.hours));
  }

  // `chosen` is the label of what is shown alone, or empty.
  show(scene, chosen) {
    Object.values(this.layers).forEach((layer) => layer.remove());
    this.layers = { hazard: L.layerGroup(), relief: L.layerGroup(), rest: L.layerGroup() };
    this.timed = [];
    this.trucks = [];
    this.drawShapes(scene);
    if (!chosen) scene.relief.forEach((path) => this.drawRelief(path));
    scene.crews.forEach((crew, row) => this.drawCrew(crew, row, chosen));
    this.drawDamage(scene, chosen);
    Object.keys(this.layers).forEach((name) => this.setHidden(name, this.hidden.has(name)));
    this.tick(this.hours);
  }

  setHidden(name, isHidden) {
    this.hidden[isHidden ? "add" : "delete"](name);
    this.map[isHidden ? "removeLayer" : "addLayer"](this.layers[name]);
  }

  tick(hours = -Infinity) {
    this.hours = hours;
    this.timed.forEach((update) => update(hours));
    this.lineUpTrucks();
    const weight = Math.min(7, Math.max(2.5, Math.round(this.map.getZoom() - 11)));
    this.stretches.forEach((line) => this.styleStretch(line, weight));
  }

  drawShapes(scene) {
    const { CLOSED, MARKED } = Roadmend.Lines;
    const look = { renderer: this.still, interactive: false };
    const hazard = { ...look, color: "#8c6bb1", weight: 1, opacity: 0.7, fillOpacity: 0.16 };
    for (const rings of scene.hazard_areas) L.polygon(rings, hazard).addTo(this.layers.hazard);
    if (scene.hazard_lines.length) L.polyline(scene.hazard_lines, { ...hazard, weight: 2.5 }).addTo(this.layers.hazard);
    const { rest } = this.layers;
    for (const rings of scene.outlines) L.polygon(rings, { ...look, color: MARKED, weight: 1, fillOpacity: 0.25 }).addTo(rest);
    if (scene.traces.length) L.polyline(scene.traces, { ...look, color: MARKED, weight: 2.5 }).addTo(rest);
    if (scene.stretches.length) L.polyline(scene.stretches, { ...look, color: CLOSED, weight: 5 }).addTo(rest);
    for (const at of scene.rings) {
      const icon = L.divIcon({ className: "ring", iconSize: [46, 46] });
      L.marker(at, { icon, interactive: false, keyboard: false }).addTo(rest);
    }
  }

  drawRelief({ line, opens }) {
    const color = Roadmend.isDark() ? "#d5e3e6" : "#26343a";
    const look = { renderer: this.changing, color, weight: 1.5, dashArray: "1 5", interactive: false };
    const path = L.polyline(line, look).addTo(this.layers.relief);
    this.timed.push((hours) => {
      const opacity = hours >= opens ? 0.95 : 0.3;
      if (path.options.opacity !== opacity) path.setStyle({ opacity });
    });
  }

  // The part of a crew's route that leads to the stops of a label, and between them.
  static routeOf(crew, label) {
    const { crew: letter, first, last } = RoadmendChoice.parse(label);
    if (letter !== crew.letter) return [];
    const from = crew.stops.findLast(([number]) => number < first)?.[1] ?? -Infinity;
    const to = crew.stops.find(([number]) => number === last)?.[1] ?? Infinity;
    return this.between(crew, from, to);
  }

  static between({ line, times }, from, to) {
    const begin = Math.max(0, times.findLastIndex((time) => time <= from));
    return line.slice(begin, times.findLastIndex((time) => time <= to) + 1);
  }

  drawCrew(crew, row, chosen) {
    const { Lines } = Roadmend;
    const group = (this.layers[crew.letter] = L.layerGroup());
    if (!crew.line.length || (chosen && RoadmendChoice.parse(chosen).crew !== crew.letter)) return;
    const look = { renderer: this.still, color: crew.colour, interactive: false };
    const faintFrom = crew.faint_from ?? Infinity;
    const isStops = /\d/.test(chosen);
    if (crew.faint_from !== null && !isStops) {
      L.polyline(Lines.between(crew, faintFrom, Infinity), { ...look, weight: 2, opacity: 0.3 }).addTo(group);
    }
    // Earlier crews are drawn wider, so that crews on one road all show.
    const weight = chosen ? 5 : Math.max(2.5, 5.5 - 1.1 * row);
    const coming = isStops ? Lines.routeOf(crew, chosen) : Lines.between(crew, -Infinity, faintFrom);
    L.polyline(coming, { ...look, weight, opacity: 0.95 }).addTo(group);
    this.drawTruck(crew, group);
  }

  drawTruck(crew, group) {
    const html = Roadmend.element("div", "truck");
    Roadmend.badge(crew, crew.letter, html);
    const icon = L.divIcon({ className: "", iconSize: [0, 0], html });
    const truck = L.marker(crew.line[0], { icon, zIndexOffset: 8000, interactive: false, keyboard: false }).addTo(group);
    this.trucks.push({ truck, html });
    this.timed.push((hours) => {
      html.hidden = hours === 0;
      html.classList.toggle("resting", crew.rests.some(([from, to]) => from <= hours && hours < to));
      const next = crew.times.findIndex((time) => time > hours);
      if (next <= 0) return truck.setLatLng(crew.line.at(next));
      const share = (hours - crew.times[next - 1]) / (crew.times[next] - crew.times[next - 1]);
      return truck.setLatLng(crew.line[next - 1].map((from, axis) => from + share * (crew.line[next][axis] - from)));
    });
  }

  // Crews at one place stand side by side. Returns the pixels of those that show.
  lineUpTrucks() {
    const { TRUCK_PIXELS } = Roadmend.Lines;
    const taken = [];
    for (const { truck, html } of this.trucks) {
      const place = this.map.project(truck.getLatLng());
      let shift = 0;
      while (taken.some((other) => other.distanceTo(place.add([shift, 0])) < TRUCK_PIXELS - 1)) {
        shift = shift > 0 ? -shift : TRUCK_PIXELS - shift;
      }
      taken.push(place.add([shift, 0]));
      html.style.translate = `${shift}px 0`;
    }
    const lift = L.point(0, 0.8 * TRUCK_PIXELS); // map.css stands a truck above its place
    return taken.filter((_, row) => !this.trucks[row].html.hidden).map((place) => place.subtract(lift));
  }

  drawDamage({ markers }, chosen) {
    const old = this.stretches;
    this.stretches = new Map();
    for (const marker of markers.filter(({ stretch }) => stretch.length)) {
      const key = `${marker.id} ${marker.stretch}`;
      const line = old.get(key) ?? L.polyline(marker.stretch, { renderer: this.changing, lineCap: "butt" }).addTo(this.damage);
      old.delete(key);
      line.marker = marker;
      line.isFaint = chosen ? !marker.badges.some(({ text }) => RoadmendChoice.overlap(chosen, text)) : marker.faint;
      this.stretches.set(key, line);
    }
    old.forEach((line) => this.damage.removeLayer(line));
  }

  styleStretch(line, fullWeight) {
    const { CLOSED, OPEN, MARKED } = Roadmend.Lines;
    const { symbol, done } = line.marker;
    const isOpen = symbol.includes("done") || (done !== null && this.hours >= done);
    const color = symbol.includes("picked") ? MARKED : isOpen ? OPEN : CLOSED;
    const weight = isOpen || line.isFaint ? 0.7 * fullWeight : fullWeight;
    const opacity = line.isFaint ? (isOpen ? 0.6 : 0.3) : 0.9;
    const now = line.options;
    if (now.color !== color || now.weight !== weight || now.opacity !== opacity) line.setStyle({ color, weight, opacity });
  }
};
