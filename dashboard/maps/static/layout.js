// Decides what is drawn at one zoom: which orders get a label, which markers gather, and where each text goes.
// Every text claims its box, the most important first, so that no two overlap.
"use strict";

Roadmend.Layout = class {
  static FEW = 260; // so many markers in view gather only where they touch
  static FEW_DEPOTS = 20; // of more, the hospitals gather
  static MOST_LABELS = 45;
  static MOST_PLACES = 30;
  static GATHER_PIXELS = 62;
  static APART_ZOOM = 18.5; // from here on nothing gathers
  static STOPS_ZOOM = 15.5; // from here on every stop of an order shows
  static CELL_PIXELS = 64;

  // `markers` are in the order of the scene. With `byStop`, each stop has a label, and not only each order.
  // `parked` has the pixels of the crews' trucks.
  constructor(map, markers, places, { byStop, parked }) {
    const { FEW } = Roadmend.Layout;
    this.map = map;
    this.zoom = map.getZoom();
    this.cells = new Map();
    this.singles = []; // { marker, texts, shift, tagShift }
    this.groups = []; // { members, at, shift, size }
    const view = map.getBounds();
    const near = view.pad(0.1);
    const shown = markers.length > FEW ? markers.filter(({ at, selected }) => selected || near.contains(at)) : markers;
    this.isCrowded = shown.length > FEW;
    const hasFewDepots = shown.filter(({ kind }) => kind === "depots").length <= Roadmend.Layout.FEW_DEPOTS;
    const isFixed = ({ selected, symbol, kind }) =>
      selected || kind === "crews" || (kind === "depots" && (hasFewDepots || !symbol.startsWith("hospital")));
    for (const marker of shown.filter((one) => isFixed(one) && !one.badges.length)) {
      this.take(this.box(this.pixel(marker.at), marker.size, marker.size));
      this.singles.push({ marker });
    }
    for (const pixel of parked) this.take(this.box(pixel, Roadmend.Lines.TRUCK_PIXELS, Roadmend.Lines.TRUCK_PIXELS));
    const labelled = this.placeLabels(shown.filter(({ badges }) => badges.length), byStop);
    this.places = this.placeNames(places.filter(([, lat, lon]) => view.contains([lat, lon])));
    // Among crowded orders, a count of those who were never cut off would only be in the way.
    const isLeftOut = ({ symbol }) => this.isCrowded && labelled.size && symbol === "connected";
    const rest = shown.filter((one) => !labelled.has(one) && !isLeftOut(one) && (one.badges.length || !isFixed(one)));
    const alike = Map.groupBy(rest, ({ kind, symbol }) => kind + symbol.replace("stop", "site"));
    [...alike.values()].reverse().forEach((members) => this.gather(members));
    if (!this.isCrowded) this.placeTags();
  }

  pixel(at) {
    return this.map.project(at, this.zoom);
  }

  box(centre, width, height) {
    const half = L.point(width / 2, height / 2);
    return L.bounds(centre.subtract(half), centre.add(half));
  }

  *cellsUnder({ min, max }) {
    const [low, high] = [min, max].map((corner) => corner.divideBy(Roadmend.Layout.CELL_PIXELS).floor());
    for (let x = low.x; x <= high.x; x++) {
      for (let y = low.y; y <= high.y; y++) {
        if (!this.cells.has(`${x} ${y}`)) this.cells.set(`${x} ${y}`, []);
        yield this.cells.get(`${x} ${y}`);
      }
    }
  }

  take(box) {
    for (const cell of this.cellsUnder(box)) cell.push(box);
  }

  // Takes the first free spot at one of these distances from a place, and returns the shift to it.
  claim(at, width, height, distances) {
    const centre = this.pixel(at);
    for (const distance of distances) {
      for (let turn = 0; turn < (distance ? 8 : 1); turn++) {
        const angle = (turn * Math.PI) / 4 - Math.PI / 2;
        const shift = L.point(Math.cos(angle), Math.sin(angle)).multiplyBy(distance).round();
        const box = this.box(centre.add(shift), width + 2, height + 2);
        if ([...this.cellsUnder(box)].some((cell) => cell.some((other) => other.overlaps(box)))) continue;
        this.take(box);
        return shift;
      }
    }
    return null;
  }

  // Each crew's next order comes first, then each one's second. Returns the markers that a label stands for.
  placeLabels(stops, byStop) {
    const { MOST_LABELS, STOPS_ZOOM } = Roadmend.Layout;
    const textOf = (badge) => (!byStop && badge.order) || badge.text;
    const rank = ([{ faint, badges }]) => 1e6 * faint + Math.min(...badges.map(({ turn }) => turn));
    const orders = [...Map.groupBy(stops, ({ badges }) => badges.map(textOf).join()).values()];
    const labelled = new Set();
    let count = 0;
    for (const order of orders.sort((one, other) => rank(one) - rank(other))) {
      const [marker, ...followers] = order.sort((one, other) => one.done - other.done);
      const isNext = rank(order) === 0;
      if (!isNext && (count >= MOST_LABELS || (marker.faint && this.isCrowded))) continue;
      const texts = marker.badges.map(textOf);
      const isLarge = isNext && Boolean(marker.badges[0].order);
      const width = texts.reduce((sum, text) => sum + Roadmend.Layout.width(text, isLarge ? 14 : 12) + 12, 0);
      const distances = isNext ? [0, 24, 38, 54, 72, 92] : this.isCrowded || marker.faint ? [0, 20] : [0, 20, 33, 46];
      const shift = this.claim(marker.at, width, isLarge ? 23 : 18, distances);
      if (!shift) continue;
      count += 1;
      this.singles.push({ marker, texts, shift, isLarge });
      if (this.zoom >= STOPS_ZOOM) this.singles.push(...followers.map((follower) => ({ marker: follower })));
      order.forEach((stop) => labelled.add(stop));
    }
    return labelled;
  }

  // The places come largest first.
  placeNames(places) {
    const named = [];
    for (const [name, ...at] of places) {
      if (named.length >= Roadmend.Layout.MOST_PLACES) break;
      const pixel = this.pixel(at);
      if (named.some((other) => other.pixel.distanceTo(pixel) < 70)) continue;
      const shift = this.claim(at, Roadmend.Layout.width(name, 13), 18, [0, 18]);
      if (shift) named.push({ name, at, pixel, shift });
    }
    return named;
  }

  // Markers of one look join the nearest before them. A count that finds no room joins the nearest that did.
  gather(markers) {
    const { GATHER_PIXELS, APART_ZOOM } = Roadmend.Layout;
    const reach = this.zoom >= APART_ZOOM ? 0 : this.isCrowded ? GATHER_PIXELS : 0.7 * markers[0].size;
    const nearest = (groups, pixel) =>
      groups.reduce((best, group) => (best && best.pixel.distanceTo(pixel) <= group.pixel.distanceTo(pixel) ? best : group), null);
    const groups = [];
    for (const marker of markers) {
      const pixel = this.pixel(marker.at);
      const host = reach && nearest(groups, pixel);
      if (host && host.pixel.distanceTo(pixel) < reach) host.members.push(marker);
      else groups.push({ pixel, members: [marker] });
    }
    const placed = [];
    for (const group of groups.sort((one, other) => other.members.length - one.members.length)) {
      const { members } = group;
      if (members.length === 1) {
        this.singles.push({ marker: members[0] });
        continue;
      }
      const mean = (axis) => members.reduce((sum, { at }) => sum + at[axis], 0) / members.length;
      const at = [mean(0), mean(1)];
      const size = Math.min(30, Math.round(15 + 5 * Math.log10(members.length)));
      const shift = this.claim(at, size, size, placed.length ? [0, 12, 22, 32] : [0, 12, 22, 32, 50, 75, 110, 160]);
      if (shift || !placed.length) placed.push(Object.assign(group, { at, size, shift: shift ?? L.point(0, 0) }));
      else nearest(placed, group.pixel).members.push(...members);
    }
    this.groups.push(...placed);
  }

  // A site's number, beside its symbol where there is room.
  placeTags() {
    const plain = this.singles.filter(({ texts }) => !texts);
    for (const { marker } of plain) this.take(this.box(this.pixel(marker.at), 0.7 * marker.size, 0.7 * marker.size));
    for (const single of plain.filter(({ marker }) => marker.tag)) {
      single.tagShift = this.claim(single.marker.at, Roadmend.Layout.width(single.marker.tag, 11), 12, [16, 23]);
    }
  }

  static width(text, pixels) {
    this.ruler ??= document.createElement("canvas").getContext("2d");
    this.font ??= getComputedStyle(document.querySelector(".leaflet-container")).fontFamily;
    this.ruler.font = `700 ${pixels}px ${this.font}`;
    return this.ruler.measureText(text).width;
  }
};
