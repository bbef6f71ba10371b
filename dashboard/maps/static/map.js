// Draws a scene (see dashboard/maps/scene.py) on the Leaflet map that Folium made.
"use strict";

Roadmend.View = class {
  constructor(map, { roads, memory }) {
    this.map = map;
    this.memory = memory;
    this.layers = {};
    this.markers = new Map(); // what is drawn, by the JSON of the marker that it stands for
    this.hidden = new Set();
    this.stops = [];
    const container = map.getContainer();
    Object.assign(container.style, { height: "100vh", width: "100%" });
    map.invalidateSize();
    new ResizeObserver(() => map.invalidateSize()).observe(container);
    map.attributionControl.setPrefix(false);
    map.eachLayer((layer) => layer.once("tileload", () => container.classList.add("tiled")));
    L.control.scale({ imperial: false }).addTo(map);
    this.legend = Roadmend.control(map, "bottomright", "panel legend");
    this.tools = new Roadmend.Tools(map);
    Roadmend.followTheme(map);
    Roadmend.borrowFonts();
    map.on("zoomend", () => this.tidy());
    map.on("themechange", () => this.scene && this.show(this.scene));
    if (roads) this.loadRoads(roads);
  }

  async loadRoads(url) {
    const reply = await fetch(url);
    if (!reply.ok) return;
    const { ranks, places, credit } = await reply.json();
    const credits = this.map.attributionControl;
    if (credit.includes("OpenStreetMap")) this.map.eachLayer((layer) => credits.removeAttribution(layer.getAttribution()));
    credits.addAttribution(Roadmend.element("span", "", credit).innerHTML);
    Roadmend.drawRoads(this.map, ranks);
    Roadmend.drawPlaces(this.map, places);
    this.map.getContainer().dataset.roads = "drawn";
  }

  show(scene) {
    const previous = this.scene;
    this.scene = scene;
    if (!previous) this.frame(scene);
    if (scene.focus && String(scene.focus) !== String(previous?.focus)) {
      this.map.fitBounds(scene.focus, { padding: [50, 50], maxZoom: scene.focus_zoom, animate: false });
    }
    Object.values(this.layers).forEach((layer) => layer.remove());
    this.layers = { relief: L.layerGroup(), shapes: L.layerGroup() };
    this.timed = [];
    scene.relief.forEach((path) => this.drawRelief(path));
    scene.crews.forEach((crew) => this.drawCrew(crew));
    for (const rings of scene.outlines) {
      L.polygon(rings, { color: "#e69f00", weight: 1, fillOpacity: 0.25, interactive: false }).addTo(this.layers.shapes);
    }
    if (scene.traces.length) L.polyline(scene.traces, { color: "#e69f00", weight: 2.5, interactive: false }).addTo(this.layers.shapes);
    if (scene.stretches.length) L.polyline(scene.stretches, { color: "#d7301f", weight: 5, interactive: false }).addTo(this.layers.shapes);
    for (const at of scene.rings) {
      const icon = L.divIcon({ className: "ring", iconSize: [46, 46] });
      L.marker(at, { icon, interactive: false, keyboard: false }).addTo(this.layers.shapes);
    }
    this.showMarkers(scene.markers, previous);
    Object.entries(this.layers).forEach(([name, layer]) => this.hidden.has(name) || layer.addTo(this.map));
    this.tidy();
    this.drawLegend(scene);
    this.tools.use(scene);
    if (scene.steps.length) {
      this.clock ??= new Roadmend.Clock(this.map, (hours) => this.timed.forEach((update) => update(hours)));
      this.clock.use(scene);
    } else {
      this.clock = this.clock?.remove();
    }
  }

  frame(scene) {
    const kept = this.memory && JSON.parse(sessionStorage.getItem(this.memory));
    const margins = { paddingTopLeft: [30, scene.steps.length ? 84 : 30], paddingBottomRight: [30, 26] };
    if (kept) this.map.setView(kept.centre, kept.zoom, { animate: false });
    else if (scene.bounds) this.map.fitBounds(scene.bounds, { ...margins, maxZoom: 16, animate: false });
    if (!this.memory) return;
    this.map.on("moveend", () =>
      sessionStorage.setItem(this.memory, JSON.stringify({ centre: this.map.getCenter(), zoom: this.map.getZoom() })),
    );
  }

  // An edit changes few markers, so the others stay: that is quicker, and keeps an open tooltip and the focus.
  showMarkers(markers, previous) {
    const old = this.markers;
    this.markers = new Map();
    for (const marker of markers) {
      const key = JSON.stringify(marker);
      if (this.markers.has(key)) continue;
      const drawn = old.get(key) ?? this.drawMarker(marker, previous);
      old.delete(key);
      this.markers.set(key, drawn);
      if (!drawn.layer.getLatLng().equals(marker.at)) drawn.layer.setLatLng(marker.at); // after a refused drag
      if (marker.done !== null) this.timed.push((hours) => drawn.shape.classList.toggle("done", hours >= marker.done));
    }
    old.forEach(({ layer }) => layer.remove());
    this.stops = [...this.markers.values()].flatMap(({ stop }) => stop ?? []);
  }

  drawMarker(marker, previous) {
    const { element } = Roadmend;
    let stop;
    const shape = element("div", `symbol ${marker.symbol}`);
    shape.classList.toggle("selected", marker.selected);
    shape.style.setProperty("--size", `${marker.size}px`);
    if (marker.badges.length) {
      const leader = element("div", "leader", null, shape);
      const label = element("div", "badges", null, shape);
      for (const badge of marker.badges) this.badge(badge, badge.text, label);
      stop = { at: marker.at, label, leader };
    }
    const icon = L.divIcon({ className: "marker", iconSize: [marker.size, marker.size], html: shape });
    const rank = marker.selected || shape.classList.contains("fresh") ? 5 : ({ sites: 4, depots: 3, crews: 3 }[marker.kind] ?? Number(marker.symbol === "cut"));
    const layer = L.marker(marker.at, { icon, zIndexOffset: rank * 1000, draggable: marker.selected });
    const tip = element("div");
    element("strong", "", marker.title, tip);
    for (const line of marker.lines) element("div", "", line, tip);
    layer.bindTooltip(tip, { direction: "auto", offset: [marker.size / 2 + 2, 0], opacity: 1 });
    layer.on("add", () => {
      layer.getElement().setAttribute("aria-label", marker.title);
      layer.getElement().dataset.kind = marker.kind;
    });
    const { kind, id } = marker;
    layer.on("click", () => this.scene.tool && this.tools.send({ type: "pick", kind, id }));
    layer.on("dragend", () => {
      const { lat, lng: lon } = layer.getLatLng().wrap();
      this.tools.send({ type: "drag", kind, id, lon, lat });
    });
    layer.addTo(this.map);
    const wasSelected = previous?.markers.some((old) => old.selected && old.kind === kind && old.id === id);
    if (marker.selected && !wasSelected && !this.map.getBounds().contains(marker.at)) this.map.panTo(marker.at);
    return { layer, shape, stop };
  }

  // Shrinks communities where they crowd, and moves each stop's number clear of the others.
  tidy() {
    if (!this.scene) return;
    const pixel = (at) => this.map.project(at);
    const dots = this.scene.markers.filter((marker) => marker.kind === "demands").slice(0, 400).map(({ at }) => pixel(at));
    const gaps = dots.map((dot) => Math.min(...dots.map((other) => (other === dot ? Infinity : dot.distanceTo(other)))));
    const usualGap = gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? Infinity;
    this.map.getPane("markerPane").style.setProperty("--crowding", Math.min(1, Math.max(0.62, usualGap / 24)));

    const taken = [];
    const spots = [[0, 0]];
    for (const radius of [19, 32, 46]) {
      for (let turn = 0; turn < 8; turn++) spots.push([radius, (turn * Math.PI) / 4 - Math.PI / 2]);
    }
    for (const { at, label, leader } of this.stops) {
      const half = L.point(4 + 4 * label.textContent.length + 3 * label.children.length, 8.5);
      const shift = ([radius, angle]) => L.point(Math.cos(angle), Math.sin(angle)).multiplyBy(radius);
      const box = (spot) => L.bounds(pixel(at).add(shift(spot)).subtract(half), pixel(at).add(shift(spot)).add(half));
      const spot = spots.find((one) => !taken.some((other) => other.overlaps(box(one)))) ?? spots[0];
      taken.push(box(spot));
      label.style.translate = `${shift(spot).x}px ${shift(spot).y}px`;
      Object.assign(leader.style, { width: `${spot[0]}px`, rotate: `${spot[1]}rad` });
    }
  }

  drawRelief({ line, opens }) {
    const color = Roadmend.isDark() ? "#d5e3e6" : "#26343a";
    const path = L.polyline(line, { color, weight: 1.5, dashArray: "1 5", interactive: false }).addTo(this.layers.relief);
    this.timed.push((hours) => {
      const opacity = hours >= opens ? 0.95 : 0.3;
      if (path.options.opacity !== opacity) path.setStyle({ opacity });
    });
  }

  drawCrew(crew) {
    const group = (this.layers[crew.letter] = L.layerGroup());
    if (!crew.line.length) return;
    // Earlier crews are drawn wider, so that crews on one road all show.
    const weight = Math.max(2.5, 5.5 - 1.4 * this.scene.crews.indexOf(crew));
    L.polyline(crew.line, { color: crew.colour, weight, opacity: 0.95, interactive: false }).addTo(group);
    const html = Roadmend.element("div", "truck");
    this.badge(crew, crew.letter, html);
    const icon = L.divIcon({ className: "", iconSize: [0, 0], html });
    const truck = L.marker(crew.line[0], { icon, zIndexOffset: 6000, interactive: false, keyboard: false }).addTo(group);
    this.timed.push((hours) => {
      html.hidden = hours === 0;
      html.classList.toggle("resting", crew.rests.some(([from, to]) => from <= hours && hours < to));
      const next = crew.times.findIndex((time) => time > hours);
      if (next <= 0) return truck.setLatLng(crew.line.at(next));
      const share = (hours - crew.times[next - 1]) / (crew.times[next] - crew.times[next - 1]);
      return truck.setLatLng(crew.line[next - 1].map((from, axis) => from + share * (crew.line[next][axis] - from)));
    });
  }

  badge({ colour, ink }, text, parent) {
    Object.assign(Roadmend.element("span", "badge", text, parent).style, { background: colour, color: ink });
  }

  drawLegend(scene) {
    const { element } = Roadmend;
    this.legend.hidden = !scene.legend.length;
    const open = this.legend.firstChild?.open ?? true;
    this.legend.replaceChildren();
    const box = Object.assign(element("details", "", null, this.legend), { open });
    element("summary", "", "Legend", box);
    const row = (text, layer) => {
      const label = element("label", "", null, box);
      const key = element("span", "key", null, label);
      element("span", "name", text, label);
      if (!layer) return key;
      const tick = Object.assign(element("input", "", null, label), { type: "checkbox", checked: !this.hidden.has(layer) });
      tick.onchange = () => {
        this.hidden[tick.checked ? "delete" : "add"](layer);
        this.map[tick.checked ? "addLayer" : "removeLayer"](this.layers[layer]);
      };
      return key;
    };
    for (const crew of scene.crews) this.badge(crew, crew.letter, row(crew.name, crew.letter));
    if (scene.relief.length) element("div", "dotted", null, row("Relief path", "relief"));
    for (const [symbol, text] of scene.legend) element("div", `symbol ${symbol}`, null, row(text));
  }
};

Roadmend.mount = (map, options) => (Roadmend.view = new Roadmend.View(map, options));
Roadmend.show = (encoded) => Roadmend.view.show(JSON.parse(atob(encoded)));
