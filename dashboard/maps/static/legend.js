// The legend: a strip along the foot of the map, which every view keeps clear of.
"use strict";

Roadmend.Legend = class {
  constructor(map, lines, onService) {
    Object.assign(this, { lines, onService });
    this.service = null; // the id of the one that colours the communities; null for all needs
    this.box = Roadmend.element("div", "legend", null, map.getContainer());
    L.DomEvent.disableClickPropagation(this.box).disableScrollPropagation(this.box);
    new ResizeObserver(() => map.getContainer().style.setProperty("--legend", `${this.height}px`)).observe(this.box);
  }

  get height() {
    return this.box.offsetHeight;
  }

  show(scene) {
    const { element } = Roadmend;
    const { words } = scene;
    if (!scene.services.some(({ id }) => id === this.service)) this.service = null;
    const hasLater = scene.crews.some((crew) => crew.faint_from !== null);
    const hasRelief = scene.relief.length > 0;
    const hasHazard = scene.hazard_areas.length + scene.hazard_lines.length > 0;
    // An open list would close if it were made again.
    const names = [scene.crews, scene.services].map((list) => list.map(({ name }) => name));
    const facts = JSON.stringify([scene.legend, names, hasLater, hasRelief, hasHazard]);
    if (facts === this.facts) return;
    this.facts = facts;
    this.box.replaceChildren();
    this.box.hidden = !scene.legend.length;
    for (const crew of scene.crews) {
      const badge = Roadmend.badge(crew, crew.letter, this.entry(crew.name, crew.letter), "button");
      badge.onclick = () => RoadmendChoice.toggle(crew.letter);
    }
    if (hasLater) element("div", "later-line", null, this.entry(words.later));
    if (hasRelief) element("div", "dotted", null, this.entry(words.relief, "relief"));
    if (hasHazard) element("div", "hazard", null, this.entry(words.hazard, "hazard"));
    for (const [symbol, text] of scene.legend) element("div", `symbol ${symbol}`, null, this.entry(text));
    if (scene.services.length) this.offerServices(scene);
  }

  // Returns the place for its symbol. With a `layer`, it has a tick that hides that.
  entry(text, layer) {
    const { element } = Roadmend;
    const row = element("div", "entry", null, this.box);
    const key = element("span", "key", null, row);
    const label = element("label", "", null, row);
    element("span", "name", text, label).title = text;
    if (layer) {
      const tick = Object.assign(element("input", "", null, label), { type: "checkbox", checked: !this.lines.hidden.has(layer) });
      tick.onchange = () => this.lines.setHidden(layer, !tick.checked);
    }
    return key;
  }

  offerServices({ services, words }) {
    const list = Roadmend.element("select", "", null, this.box);
    list.setAttribute("aria-label", (list.title = words.service));
    const choices = [{ id: null, name: words.allNeeds }, ...services];
    for (const { id, name } of choices) Roadmend.element("option", "", name, list).selected = id === this.service;
    list.onchange = () => {
      this.service = choices[list.selectedIndex].id;
      this.onService();
    };
  }
};
