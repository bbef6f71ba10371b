// Tells the server what the user does on the map.
"use strict";

Roadmend.Tools = class {
  constructor(map) {
    this.map = map;
    this.events = [];
    this.corners = [];
    this.outline = L.polygon([], { color: "#14939f", weight: 2, dashArray: "5 5", interactive: false });
    this.dots = L.layerGroup().addTo(map);
    this.waiting = L.layerGroup().addTo(map);
    this.hint = Roadmend.control(map, "topright", "panel hint");
    map.on("click", (event) => this.click(event.latlng));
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
    if (!this.tool || repeated) return;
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

  drawArea() {
    // An empty outline would still have a canvas the size of the map repainted.
    this.map[this.corners.length ? "addLayer" : "removeLayer"](this.outline.setLatLngs(this.corners));
    this.dots.clearLayers();
    for (const corner of this.corners) {
      L.circleMarker(corner, { radius: 4, color: "#14939f", fillOpacity: 1, interactive: false }).addTo(this.dots);
    }
  }

  // Streamlit keeps only a component's latest value, so recent events go again and the server skips those it has had.
  // st_folium's own report would come a quarter of a second late, and never for a second click on the same spot.
  send(event) {
    this.events = [...this.events.slice(-19), { ...event, token: Math.random().toString(36).slice(2) }];
    window.Streamlit.setComponentValue({ events: this.events });
  }
};
