// What lies under every scene: tiles, water, and roads by class.
"use strict";

Roadmend.Ground = {
  credits: new Set(),

  // See dashboard/maps/background.py.
  drawTiles(map, { address, credit, zooms: [minNativeZoom, maxNativeZoom] }) {
    if (!address) return;
    // Far out, the coarsest tiles of a file would be fetched by the thousand.
    const zooms = { minZoom: Math.max(0, minNativeZoom - 2), maxZoom: map.getMaxZoom(), minNativeZoom, maxNativeZoom };
    const tiles = L.tileLayer(address, { ...zooms, referrerPolicy: "origin" }).addTo(map);
    const isStreetMap = address.includes("openstreetmap");
    tiles.once("tileload", () => (map.getContainer().dataset.tiles = isStreetMap ? "streets" : "own"));
    this.credit(map, credit);
  },

  // The tiles and the roads may have one source, which is then named once.
  credit(map, words) {
    const control = map.attributionControl;
    const link = '<a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a>';
    const html = (text) => Roadmend.element("span", "", text).innerHTML.replace("OpenStreetMap", link);
    this.credits.forEach((one) => control.removeAttribution(html(one)));
    this.credits.add(words);
    const all = [...this.credits];
    for (const one of all) {
      if (one && !all.some((other) => other !== one && other.includes(one))) control.addAttribution(html(one));
    }
  },

  drawWater(map, { areas, rivers, streams }) {
    if (!areas.length && !rivers.length && !streams.length) return;
    const look = { renderer: Roadmend.canvas(map, "water", 150), interactive: false };
    const lakes = L.featureGroup(areas.map((rings) => L.polygon(rings, { ...look, stroke: false, fillOpacity: 1 })));
    const lines = L.featureGroup([L.polyline(rivers, { ...look, weight: 1.6 }), L.polyline(streams, { ...look, weight: 0.6 })]);
    const restyle = () => {
      lakes.setStyle({ fillColor: Roadmend.isDark() ? "#16303f" : "#c5dce8" });
      lines.setStyle({ color: Roadmend.isDark() ? "#2a5670" : "#8fb8d0" });
    };
    restyle();
    lines.addTo(map);
    lakes.addTo(map);
    map.on("themechange", restyle);
    map.getContainer().dataset.water = "drawn";
  },

  drawRoads(map, ranks) {
    // From tracks up to trunk roads: width in pixels, colour when light, colour when dark.
    const styles = [
      [0.6, "#cbc8bd", "#333f44"],
      [0.8, "#bcbdb8", "#3e4b51"],
      [1.4, "#a2a59f", "#55646b"],
      [2.2, "#868b87", "#71828a"],
    ];
    const renderer = Roadmend.canvas(map, "roads", 300);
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
};
