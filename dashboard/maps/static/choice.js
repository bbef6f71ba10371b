// The crew or the stops that are shown alone, by their label: B, B3 or B3-7. A page and its map's frame share one.
"use strict";

window.RoadmendChoice = {
  page: window.frameElement?.ownerDocument ?? document,

  get label() {
    return this.page.documentElement.dataset.chosen ?? "";
  },

  choose(label) {
    if (label === this.label) return;
    this.page.documentElement.dataset.chosen = label;
    this.page.dispatchEvent(new Event("roadmend-choice"));
  },

  toggle(label) {
    this.choose(label === this.label ? "" : label);
  },

  follow(listener) {
    this.page.addEventListener("roadmend-choice", listener);
    addEventListener("pagehide", ({ persisted }) => persisted || this.page.removeEventListener("roadmend-choice", listener));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.choose(""));
  },

  parse(label) {
    const [, crew, first, last] = label.match(/^([A-Z]*)(\d*)-?(\d*)/);
    return { crew, first: Number(first), last: Number(last || first || Infinity) };
  },

  // Whether two labels have a stop in common.
  overlap(one, other) {
    const [a, b] = [one, other].map(this.parse);
    return a.crew === b.crew && a.first <= b.last && b.first <= a.last;
  },
};
