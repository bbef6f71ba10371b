// What lies under every scene: roads by class, place names, and the page's light or dark theme.
"use strict";

// This flag only makes Leaflet's transforms 2D. In 3D each marker is a layer of its own, and slows every frame.
L.Browser.ie3d = true;
L.Map.mergeOptions({ fadeAnimation: false });

window.Roadmend = {
  // Users' text reaches the page through here and nowhere else, so it is never read as markup.
  element(tag, className, text, parent) {
    const element = L.DomUtil.create(tag, className, parent);
    if (text !== undefined && text !== null) element.textContent = text;
    return element;
  },

  control(map, position, className) {
    const box = Roadmend.element("div", className);
    L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
    Object.assign(L.control({ position }), { onAdd: () => box }).addTo(map);
    return box;
  },

  followTheme(map) {
    const app = window.frameElement?.closest(".stApp");
    const apply = () => {
      const dark = app ? getComputedStyle(app).colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
      const theme = dark ? "dark" : "light";
      if (document.documentElement.dataset.theme === theme) return;
      document.documentElement.dataset.theme = theme;
      map.fire("themechange");
    };
    if (app) new MutationObserver(apply).observe(app, { attributes: true });
    apply();
  },

  // The map lives in a frame of its own, which knows nothing of the page's typeface.
  borrowFonts() {
    const app = window.frameElement?.closest(".stApp");
    if (!app) return;
    for (const sheet of app.ownerDocument.styleSheets) {
      if (sheet.href) document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href: sheet.href }));
    }
    document.documentElement.style.setProperty("--font", getComputedStyle(app).fontFamily);
  },

  isDark: () => document.documentElement.dataset.theme === "dark",

  drawRoads(map, ranks) {
    // From tracks up to trunk roads: width in pixels, colour when light, colour when dark.
    const styles = [
      [0.6, "#cbc8bd", "#333f44"],
      [0.8, "#bcbdb8", "#3e4b51"],
      [1.4, "#a2a59f", "#55646b"],
      [2.2, "#868b87", "#71828a"],
    ];
    map.createPane("roads").style.zIndex = 300;
    const renderer = L.canvas({ pane: "roads", padding: 0.3 });
    const layers = ranks.map((lines) => L.polyline(lines, { renderer, interactive: false }));
    const restyle = () =>
      layers.forEach((layer, rank) => {
        const [width, light, dark] = styles[rank];
        const scale = Math.min(3, Math.max(1, 1 + (map.getZoom() - 13) * 0.6));
        layer.setStyle({ weight: width * scale, color: Roadmend.isDark() ? dark : light });
      });
    restyle();
    layers.forEach((layer) => layer.addTo(map));
    map.on("zoomend themechange", restyle);
  },

  // The places come largest first. Each is named only where there is room.
  drawPlaces(map, places) {
    const group = L.layerGroup().addTo(map);
    const redraw = () => {
      group.clearLayers();
      const view = map.getBounds();
      const taken = [];
      for (const [name, lat, lon] of places) {
        if (taken.length >= 40) break;
        if (!view.contains([lat, lon])) continue;
        const centre = map.latLngToContainerPoint([lat, lon]);
        const half = L.point(name.length * 3.5 + 22, 22);
        const box = L.bounds(centre.subtract(half), centre.add(half));
        if (taken.some((other) => other.intersects(box))) continue;
        taken.push(box);
        const icon = L.divIcon({ className: "place", iconSize: [0, 0], html: Roadmend.element("span", "", name) });
        L.marker([lat, lon], { icon, zIndexOffset: 2000, interactive: false, keyboard: false }).addTo(group);
      }
    };
    map.on("moveend", redraw);
    redraw();
  },
};
