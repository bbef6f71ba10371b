// Tells the server what the user does on the map.
"use strict";

Roadmend.Tools = class {
  constructor(map) {
    this.map = map;
    this.events = [];
    this.corners = [];
    const renderer = Roadmend.canvas(map, "drawing", 620);
    this.outline = L.polygon([], { renderer, color: "#14939f", weight: 2, dashArray: "5 5", interactive: false });
    this.dots = L.layerGroup().addTo(map);
    this.waiting = L.layerGroup().addTo(map);
    this.hint = Roadmend.control(map, "topright", "panel hint");
    map.on("click", (event) => this.click(event.latlng));
    map.getContainer().addEventListener("pointerdown", (event) => this.tool === "lasso" && this.lasso(event));
    // The page holds back others' changes during a drag, which a redraw would cut short.
    for (const type of ["pointerdown", "pointerup", "pointercancel"]) {
      const news = () => new CustomEvent("map-pointer", { detail: type === "pointerdown" });
      addEventListener(type, () => window.frameElement?.dispatchEvent(news()), true);
    }
  }

  use(scene) {
    this.tool = scene.tool;
    this.hint.textContent = scene.hint ?? "";
    this.map.getContainer().dataset.tool = scene.tool ?? "";
    // A double click must not both zoom and mark.
    this.map.doubleClickZoom[!scene.tool || scene.tool === "select" ? "enable" : "disable"]();
    for (const gesture of [this.map.dragging, this.map.boxZoom]) gesture[scene.tool === "lasso" ? "disable" : "enable"]();
    this.waiting.clearLayers();
    if (scene.tool !== "area" || !scene.area.length) this.corners = [];
    // Corners may also be typed.
    else if (scene.area.length > this.corners.length) this.corners = scene.area.map(([lon, lat]) => L.latLng(lat, lon));
    this.drawArea();
  }

  click(place) {
    const { lat, lng: lon } = place.wrap();
    const pixel = this.map.latLngToContainerPoint(place);
    const repeated = this.last && Date.now() - this.last.time < 400 && pixel.distanceTo(this.last.pixel) < 4;
    this.last = { time: Date.now(), pixel };
    if (!this.tool || this.tool === "lasso" || repeated) return;
    if (this.tool === "area") {
      this.corners.push(place);
      this.drawArea();
      this.send({ type: "area", corners: this.corners.map((corner) => [corner.wrap().lng, corner.lat]) });
      return;
    }
    if (this.tool !== "select") {
      const icon = L.divIcon({ className: "awaited", iconSize: [20, 20] });
      L.marker(place, { icon, interactive: false, keyboard: false }).addTo(this.waiting);
      setTimeout(() => this.waiting.clearLayers(), 3000);
    }
    this.send({ type: "click", lon, lat });
  }

  // Follows the pointer until it is let go, and reports the loop that it has drawn.
  lasso(press) {
    if (press.button || press.target.closest(".leaflet-control, .legend")) return;
    const loop = L.polygon([], this.outline.options).addTo(this.map);
    const corners = [this.map.mouseEventToLatLng(press)];
    const drawing = new AbortController();
    const on = (type, listener) => addEventListener(type, listener, { signal: drawing.signal });
    const end = () => {
      drawing.abort();
      loop.remove();
    };
    on("pointermove", (move) => {
      corners.push(this.map.mouseEventToLatLng(move));
      loop.setLatLngs(corners);
    });
    on("pointercancel", end);
    on("pointerup", () => {
      end();
      const points = corners.map((corner) => [corner.wrap().lng, corner.lat]);
      if (points.length > 2) this.send({ type: "lasso", corners: points, adds: press.shiftKey });
    });
  }

  drawArea() {
    // An empty outline would still have a canvas the size of the map repainted.
    this.map[this.corners.length ? "addLayer" : "removeLayer"](this.outline.setLatLngs(this.corners));
    this.dots.clearLayers();
    for (const corner of this.corners) {
      const { renderer } = this.outline.options;
      L.circleMarker(corner, { renderer, radius: 4, color: "#14939f", fillOpacity: 1, interactive: false }).addTo(this.dots);
    }
  }

  // Streamlit keeps only a component's latest value, so recent events go again and the server skips those it has had.
  // st_folium's own report would come a quarter of a second late, and never for a second click on the same spot.
  send(event) {
    this.events = [...this.events.slice(-19), { ...event, token: Math.random().toString(36).slice(2) }];
    window.Streamlit.setComponentValue({ events: this.events });
  }
};
