// What all the map's scripts share: elements, panes, and the page's typeface and theme.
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

  // A canvas of its own, so that a change to one layer does not have the others drawn again.
  canvas(map, pane, zIndex, { interactive = false } = {}) {
    Object.assign(map.createPane(pane).style, { zIndex, pointerEvents: interactive ? "" : "none" });
    return L.canvas({ pane, padding: 0.15, tolerance: 4 });
  },

  badge({ colour, ink }, text, parent, tag = "span") {
    const badge = Roadmend.element(tag, "badge", text, parent);
    badge.style.setProperty("--colour", colour);
    badge.style.setProperty("--on-colour", ink);
    return badge;
  },

  tooltip(title, lines) {
    const tip = Roadmend.element("div");
    Roadmend.element("strong", "", title, tip);
    for (const line of lines) Roadmend.element("div", "", line, tip);
    return tip;
  },
};
