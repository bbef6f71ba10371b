// Draws a scene (see dashboard/maps/scene.py) on the Leaflet map that Folium made.
"use strict";

Roadmend.View = class {
  static MOST_RELIEF_PATHS = 150; // more are hidden at first

  constructor(map, { roads, background, memory }) {
    this.map = map;
    this.memory = memory;
    this.places = [];
    this.chosen = "";
    const container = map.getContainer();
    Object.assign(container.style, { height: "100vh", width: "100%" });
    map.setMaxZoom(19).invalidateSize();
    // Leaflet would focus it and so scroll the page, and the click would end somewhere else.
    container.addEventListener("mousedown", () => container.focus({ preventScroll: true }), true);
    map.attributionControl.setPrefix(false);
    L.control.scale({ imperial: false }).addTo(map);
    this.tools = new Roadmend.Tools(map);
    this.lines = new Roadmend.Lines(map, (marker) => this.click(marker));
    this.markers = new Roadmend.Markers(map, {
      onClick: (marker, label) => this.click(marker, label),
      onDrag: ({ kind, id }, { lat, lng: lon }) => this.tools.send({ type: "drag", kind, id, lon, lat }),
    });
    this.legend = new Roadmend.Legend(map, this.lines, () => this.draw());
    // The frame's size and its style sheets may come after the first scene.
    const sizes = new ResizeObserver(() => {
      const refit = this.isUnmoved() && this.refit;
      map.invalidateSize();
      if (refit) refit();
    });
    [container, this.legend.box].forEach((box) => sizes.observe(box));
    container.addEventListener("pointerdown", () => (this.refit = null), true);
    this.showAll = Roadmend.element("button", "panel show-all", null, container);
    L.DomEvent.disableClickPropagation(this.showAll);
    this.showAll.onclick = () => RoadmendChoice.choose("");
    Roadmend.followTheme(map);
    Roadmend.borrowFonts();
    map.on("moveend", () => this.arrange());
    map.on("themechange", () => this.scene && this.draw());
    map.on("click", () => this.chosen && RoadmendChoice.choose(""));
    RoadmendChoice.follow(() => this.scene && this.followChoice());
    if (background) this.loadBackground(background);
    if (roads) this.loadRoads(roads);
  }

  async loadBackground(url) {
    const reply = await fetch(url);
    if (reply.ok) Roadmend.Ground.drawTiles(this.map, await reply.json());
  }

  async loadRoads(url) {
    const reply = await fetch(url);
    if (!reply.ok) return;
    const { ranks, water, places, credit } = await reply.json();
    Roadmend.Ground.credit(this.map, credit);
    if (water) Roadmend.Ground.drawWater(this.map, water); // a browser may still hold roads that came without it
    Roadmend.Ground.drawRoads(this.map, ranks);
    this.places = places;
    this.arrange();
    this.map.getContainer().dataset.roads = "drawn";
  }

  show(scene) {
    const previous = this.scene;
    this.scene = null; // until the view is set, there is nothing to arrange
    if (!previous?.crews.length && scene.relief.length > Roadmend.View.MOST_RELIEF_PATHS) this.lines.hidden.add("relief");
    this.legend.show(scene);
    this.tools.use(scene);
    if (!previous) this.frame(scene);
    else if (this.followsBounds(scene, previous)) this.fit(scene, scene.bounds, 16);
    if (scene.focus && String(scene.focus) !== String(previous?.focus)) this.fit(scene, scene.focus, scene.focus_zoom);
    const selected = scene.markers.find((marker) => marker.selected);
    const wasSelected = previous?.markers.some((old) => old.selected && old.kind === selected?.kind && old.id === selected.id);
    if (selected && !wasSelected && !this.map.getBounds().contains(selected.at)) this.map.panTo(selected.at);
    this.scene = scene;
    this.draw();
    this.map.getContainer().dataset.sites = scene.markers.filter(({ kind }) => kind === "sites").length;
  }

  draw() {
    const { scene } = this;
    const { label } = RoadmendChoice;
    const isChosen = ({ badges }) => badges.some(({ text }) => RoadmendChoice.overlap(label, text));
    const stops = label && scene.crews.length ? scene.markers.filter(isChosen) : [];
    this.chosen = stops.length ? label : "";
    this.showAll.hidden = !this.chosen;
    this.showAll.textContent = `${this.chosen} · ${scene.words.showAll}`;
    if (this.chosen) {
      const shown = this.isByStop() ? stops.map((stop) => ({ ...stop, faint: false })) : stops;
      this.shown = [...shown, ...scene.markers.filter(({ kind }) => kind === "depots")];
    } else {
      this.shown = scene.markers.flatMap((marker) => this.byService(marker));
    }
    this.lines.show(scene, this.chosen);
    this.arrange();
    this.useClock();
  }

  isByStop() {
    return /\d/.test(this.chosen);
  }

  // A community as the chosen service sees it, or nothing if it has no such need.
  byService(marker) {
    const { service } = this.legend;
    if (service === null || marker.kind !== "demands") return marker;
    if (!Object.hasOwn(marker.needs, service)) return [];
    const done = marker.needs[service];
    return done === 0 ? { ...marker, symbol: "connected", size: 9, done: null } : { ...marker, done };
  }

  arrange() {
    if (!this.scene) return;
    const parked = this.scene.steps.length ? [] : this.lines.lineUpTrucks(); // a slider would move them on
    const layout = new Roadmend.Layout(this.map, this.shown, this.places, { byStop: this.isByStop(), parked });
    this.markers.show(layout, this.scene.words);
  }

  useClock() {
    const { scene } = this;
    const tick = (hours) => [this.lines, this.markers].forEach((part) => part.tick(hours));
    if (scene.steps.length) {
      this.clock ??= new Roadmend.Clock(this.map, scene.words, tick);
      this.clock.use(scene, (scene.services.find(({ id }) => id === this.legend.service) ?? scene).steps);
    } else if (this.clock) {
      this.clock = this.clock.remove();
      tick(-Infinity);
    }
  }

  // Returns whether the click did anything.
  click({ kind, id, badges }, label) {
    if (this.scene.tool) this.tools.send({ type: "pick", kind, id });
    else if (badges[0]?.order) RoadmendChoice.toggle(label ?? badges[0].order);
    else return false;
    return true;
  }

  // The map turns to what is chosen, and back when all is shown again.
  followChoice() {
    const wasChosen = this.chosen;
    this.draw();
    if (this.chosen) {
      if (!wasChosen) this.overview = [this.map.getCenter(), this.map.getZoom()];
      const stops = this.shown.filter(({ kind }) => kind === "sites");
      const coming = stops.some(({ faint }) => !faint) ? stops.filter(({ faint }) => !faint) : stops;
      const drive = this.isByStop() ? this.scene.crews.flatMap((crew) => Roadmend.Lines.routeOf(crew, this.chosen)) : [];
      this.fit(this.scene, [...coming.map(({ at }) => at), ...drive], 16.5);
    } else if (wasChosen && this.overview) {
      this.map.setView(...this.overview, { animate: false });
      this.fitted = null;
    }
  }

  // Clear of the slider and the legend.
  fit(scene, bounds, maxZoom) {
    const margins = { paddingTopLeft: [46, scene.steps.length ? 80 : 44], paddingBottomRight: [46, this.legend.height + 30] };
    this.map.fitBounds(bounds, { ...margins, maxZoom, animate: false });
    this.fitted = this.viewpoint();
    this.refit = () => this.fit(scene, bounds, maxZoom);
  }

  // The view follows a new plan until somebody moves it, and never where one works on the map.
  followsBounds({ bounds }, previous) {
    return bounds && String(bounds) !== String(previous.bounds) && !this.memory && !this.chosen && this.isUnmoved();
  }

  isUnmoved() {
    return this.fitted === this.viewpoint();
  }

  viewpoint() {
    const { lat, lng } = this.map.getCenter();
    return `${lat.toFixed(3)} ${lng.toFixed(3)} ${this.map.getZoom()}`;
  }

  frame(scene) {
    const kept = this.memory && JSON.parse(sessionStorage.getItem(this.memory));
    if (kept) this.map.setView(kept.centre, kept.zoom, { animate: false });
    else if (scene.bounds) this.fit(scene, scene.bounds, 16);
    if (!this.memory) return;
    this.map.on("moveend", () =>
      sessionStorage.setItem(this.memory, JSON.stringify({ centre: this.map.getCenter(), zoom: this.map.getZoom() })),
    );
  }
};

Roadmend.mount = (map, options) => (Roadmend.view = new Roadmend.View(map, options));
Roadmend.show = (encoded) => Roadmend.view.show(JSON.parse(atob(encoded)));
