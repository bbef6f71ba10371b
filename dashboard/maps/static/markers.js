// Puts a layout's markers, counts and place names on the map.
"use strict";

Roadmend.Markers = class {
  constructor(map, { onClick, onDrag }) {
    Object.assign(this, { map, onClick, onDrag });
    this.drawn = new Map(); // by the JSON of what each stands for
    this.hours = -Infinity;
  }

  // An edit or a pan changes few, so the others stay: that is quicker, and keeps an open tooltip and the focus.
  show(layout, words) {
    const old = this.drawn;
    this.drawn = new Map();
    const keep = (facts, draw) => {
      const key = JSON.stringify(facts);
      if (!this.drawn.has(key)) this.drawn.set(key, old.get(key) ?? draw());
      old.delete(key);
      return this.drawn.get(key);
    };
    for (const single of layout.singles) {
      const { marker, texts, isLarge } = single;
      const drawn = keep([marker, texts, isLarge], () => this.drawSingle(single));
      if (!drawn.layer.getLatLng().equals(marker.at)) drawn.layer.setLatLng(marker.at); // after a refused drag
      drawn.place(single);
    }
    for (const group of layout.groups) {
      const { members, shift } = group;
      keep([shift, members.map(({ id, at, symbol, done, faint }) => [id, at, symbol, done, faint])], () => this.drawGroup(group, words));
    }
    for (const { name, at, shift } of layout.places) keep([name, at, shift], () => this.drawPlace(name, at, shift));
    old.forEach(({ layer }) => layer.remove());
    this.tick(this.hours);
  }

  tick(hours) {
    this.hours = hours;
    this.drawn.forEach(({ tick }) => tick?.(hours));
  }

  drawSingle({ marker, texts, isLarge }) {
    const { element } = Roadmend;
    const shape = element("div", `symbol ${marker.symbol}`);
    shape.classList.toggle("selected", marker.selected);
    shape.classList.toggle("faint", marker.faint);
    shape.style.setProperty("--size", `${marker.size}px`);
    const leader = texts && element("div", "leader", null, shape);
    const label = element("div", texts ? "badges" : "tag", texts ? null : marker.tag, shape);
    label.classList.toggle("next", Boolean(isLarge));
    texts?.forEach((text, row) => Roadmend.badge(marker.badges[row], text, label));
    const icon = L.divIcon({ className: "marker", iconSize: [marker.size, marker.size], html: shape });
    const usualRank = { sites: 2, depots: 3, crews: 3 }[marker.kind] ?? Number(marker.symbol === "cut");
    const rank = marker.selected ? 7 : texts ? 6 : shape.classList.contains("fresh") ? 4 : usualRank;
    const layer = L.marker(marker.at, { icon, zIndexOffset: rank * 1000, draggable: marker.selected });
    const offset = [marker.size / 2 + 2, 0];
    layer.bindTooltip(() => Roadmend.Markers.tooltip(marker), { direction: "auto", offset, opacity: 1 });
    layer.on("click", ({ originalEvent }) => this.onClick(marker, originalEvent.target.closest(".badge")?.textContent));
    layer.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && this.onClick(marker));
    layer.on("dragend", () => this.onDrag(marker, layer.getLatLng().wrap()));
    layer.addTo(this.map).getElement().setAttribute("aria-label", marker.title);
    layer.getElement().dataset.kind = marker.kind;
    const place = ({ shift, tagShift }) => {
      const { x, y } = shift ?? tagShift ?? L.point(0, 0);
      label.hidden = !shift && !tagShift;
      label.style.translate = `${x}px ${y}px`;
      if (!leader) return;
      Object.assign(leader.style, { width: `${Math.hypot(x, y)}px`, rotate: `${Math.atan2(y, x)}rad` });
      // A leader runs under the labels that pushed its own aside, and under every crew's next order.
      layer.setZIndexOffset(rank * 1000 + (isLarge ? 950 : 450) - 4 * Math.round(Math.hypot(x, y)));
    };
    const tick = marker.done === null ? null : (hours) => shape.classList.toggle("done", hours >= marker.done);
    return { layer, place, tick };
  }

  static tooltip({ tag, title, lines }) {
    return Roadmend.tooltip(title, tag ? [`${tag} · ${lines[0]}`, ...lines.slice(1)] : lines);
  }

  // Its ring fills as its members are repaired or reached.
  drawGroup({ members, at, size, shift }, words) {
    const [{ kind, symbol }] = members;
    const looks = symbol.replace("stop", "site").split(" ").map((look) => `of-${look}`);
    const shape = Roadmend.element("div", ["count", ...looks].join(" "), members.length);
    shape.classList.toggle("faint", members.every(({ faint }) => faint));
    const icon = L.divIcon({ className: "marker group", iconSize: [size, size], iconAnchor: [size / 2 - shift.x, size / 2 - shift.y], html: shape });
    const layer = L.marker(at, { icon, zIndexOffset: 5000 });
    const title = `${words[kind]}: ${members.length}`;
    layer.bindTooltip(() => Roadmend.tooltip(title, [words.zoom]), { direction: "auto", offset: [size / 2, 0], opacity: 1 });
    layer.on("click", () => this.zoomTo(members));
    layer.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && this.zoomTo(members));
    layer.addTo(this.map).getElement().setAttribute("aria-label", title);
    layer.getElement().dataset.gathers = kind;
    const times = members.map(({ done }) => done ?? Infinity);
    let shown = 0;
    const tick = (hours) => {
      const share = times.filter((time) => time <= hours).length / times.length;
      if (share !== shown) shape.style.setProperty("--done", `${(shown = share)}turn`);
    };
    return { layer, tick };
  }

  zoomTo(members) {
    const bounds = L.latLngBounds(members.map(({ at }) => at));
    const now = this.map.getZoom();
    const fitting = this.map.getBoundsZoom(bounds, false, L.point(120, 200));
    this.map.setView(bounds.getCenter(), Math.min(Math.max(fitting, now + 1), now + 3));
  }

  drawPlace(name, at, shift) {
    const html = Roadmend.element("span", "", name);
    const icon = L.divIcon({ className: "place", iconSize: [0, 0], iconAnchor: [-shift.x, -shift.y], html });
    return { layer: L.marker(at, { icon, zIndexOffset: 1500, interactive: false, keyboard: false }).addTo(this.map) };
  }
};
