// A crew's page. It keeps its orders and its unsent reports on the phone. Text goes in as text nodes, never as HTML.
// Old phones run it, so it uses nothing newer than ES2017.
"use strict";
const POLL_MS = 10000;
const PATIENCE_MS = 20000;
const REPORTS_KEPT = 12;
const SNAP_UNITS = 70; // a tap this near the route is taken to be on it
const KINDS = ["started", "finished", "late", "clear", "new_site", "breakdown"];
const [WIDTH, HEIGHT] = [1000, 750];
const LINK = location.pathname;

// What the phone keeps. Each report has an entry of its own, so that two tabs cannot overwrite each other's.

const memory = new Map(); // for whatever the browser refuses to store
const storage = {
  get(name) {
    try {
      return memory.has(name) ? memory.get(name) : JSON.parse(localStorage.getItem(`${LINK} ${name}`));
    } catch (error) {
      return null;
    }
  },
  set(name, value) {
    memory.delete(name);
    try {
      if (value === null) localStorage.removeItem(`${LINK} ${name}`);
      else localStorage.setItem(`${LINK} ${name}`, JSON.stringify(value));
    } catch (error) {
      if (value !== null) memory.set(name, value);
    }
  },
  names() {
    try {
      const own = Object.keys(localStorage).filter((name) => name.startsWith(`${LINK} `));
      return [...new Set([...memory.keys(), ...own.map((name) => name.slice(LINK.length + 1))])];
    } catch (error) {
      return [...memory.keys()];
    }
  },
};

const firstTexts = JSON.parse(document.getElementById("texts").textContent);
const state = { view: storage.get("view"), tag: null, contact: "unknown", busy: false, again: false, drawn: null };
const texts = () => (state.view ? state.view.texts : firstTexts);
const say = (name) => texts().words[name];
const keep = (report) => storage.set(`report ${report.sent.key}`, report);

function reports() {
  const names = storage.names().filter((name) => name.startsWith("report "));
  return names.map(storage.get).filter(Boolean).sort((one, other) => one.made - other.made);
}

// Talking to the server

function ask(path, options) {
  const late = new Promise((_, fail) => setTimeout(fail, PATIENCE_MS, new Error("No reply")));
  const read = async (reply) => ({ reply, body: reply.status === 304 ? null : await reply.json() });
  return Promise.race([fetch(`${LINK}/${path}`, Object.assign({ cache: "no-store" }, options)).then(read), late]);
}

// The age goes with it, not the time, since the phone's clock may be set wrong.
function post(path, fields, made) {
  const body = JSON.stringify(Object.assign({ age: Math.max(0, (Date.now() - made) / 1000) }, fields));
  return ask(path, { method: "POST", headers: { "Content-Type": "application/json" }, body });
}

async function sendQueue() {
  for (const report of reports().filter((one) => one.state === "queued")) {
    const { reply, body } = await post("reports", report.sent, report.made);
    if (reply.ok && body.key === report.sent.key) report.state = "waiting";
    else if ([409, 413, 422].includes(reply.status)) report.state = "refused";
    else break;
    keep(report);
  }
  const receipt = storage.get("receipt");
  if (receipt && (await post("read", { version: receipt.version }, receipt.made)).reply.ok) storage.set("receipt", null);
}

async function fetchOrders() {
  const query = `?language=${encodeURIComponent(storage.get("language") || "")}`;
  const { reply, body } = await ask(`orders${query}`, { headers: state.tag ? { "If-None-Match": state.tag } : {} });
  if (reply.status === 401) {
    Object.assign(state, { contact: "withdrawn", view: null, tag: null });
    return storage.set("view", null);
  }
  if (reply.status === 422) storage.set("language", null); // no longer on offer
  if (!reply.ok && reply.status !== 304) throw new Error(body.error);
  if (body) {
    Object.assign(state, { view: body, tag: reply.headers.get("ETag") });
    storage.set("view", body);
    noteFates(body.reports);
  }
  state.contact = "online";
  storage.set("heard", Date.now());
}

function noteFates(fates) {
  const all = reports();
  all.forEach((report, index) => {
    if (fates[report.sent.key]) keep(Object.assign(report, { state: fates[report.sent.key] }));
    if (report.state !== "queued" && index < all.length - REPORTS_KEPT) storage.set(`report ${report.sent.key}`, null);
  });
}

async function exchange() {
  state.again = state.busy;
  if (state.busy) return;
  state.busy = true;
  try {
    await sendQueue();
    await fetchOrders();
  } catch (error) {
    if (state.contact !== "withdrawn") state.contact = "offline";
  }
  state.busy = false;
  draw();
  if (state.again) exchange();
}

// Drawing

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

const el = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function refill(id, ...children) {
  const node = document.getElementById(id);
  node.textContent = "";
  return filled(node, {}, children);
}

function clock(milliseconds) {
  const format = { weekday: "short", hour: "2-digit", minute: "2-digit", hour12: false };
  return new Date(milliseconds).toLocaleString(texts().language.replace("_", "-"), format);
}

function badge(label) {
  const node = el("span", { class: "badge" }, label);
  Object.assign(node.style, { background: state.view.crew.colour, color: state.view.crew.ink });
  return node;
}

function pointsOf(path) {
  const numbers = (path.match(/-?\d+/g) || []).map(Number);
  return numbers.filter((_, index) => index % 2 === 0).map((x, index) => [x, numbers[2 * index + 1]]);
}

function drawnMap(order) {
  const { map } = order;
  const line = (d, stroke, width) => shape("path", { d, stroke, "stroke-width": width });
  const dot = ([cx, cy], r, fill, stroke) => shape("circle", { cx, cy, r, fill, stroke, "stroke-width": 7 });
  const [origin] = pointsOf(map.drive);
  const [x, y] = map.sites[0];
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": say("map") },
    line(map.roads, "#aab4b9", 3),
    line(map.drive, "#fff", 22),
    line(map.drive, state.view.crew.colour, 13),
    line(map.work, "#d7301f", 16),
    origin && dot(origin, 15, "#fff", "#11181c"),
    ...map.sites.map((point, index) => dot(point, index ? 13 : 22, "#d7301f", "#fff")).reverse(),
    shape("text", { x, y: y - 36, "text-anchor": "middle" }, order.label),
    line(`M30 ${HEIGHT - 24}h${map.scale.length}`, "#11181c", 6),
    shape("text", { x: 30, y: HEIGHT - 40 }, map.scale.words),
  );
}

function placeLink([lon, lat]) {
  const place = `${lat.toFixed(5)},${lon.toFixed(5)}`;
  const isApple = /iPhone|iPad|Macintosh/.test(navigator.userAgent); // which knows no geo: links
  const href = isApple ? `https://maps.apple.com/?daddr=${place}` : `geo:${place}?q=${place}`;
  return el("div", { class: "place" }, el("a", { href, rel: "noreferrer" }, say("openMaps")), place.replace(",", ", "));
}

const paragraph = (words) => words && el("p", {}, words);
const changeMark = (order) => state.view.changed.includes(order.label) && el("span", { class: "changed" }, say("changed"));
const heading = (order) => [badge(order.label), `${order.title} `, changeMark(order)];
const facts = (order) => [order.times, order.size, order.purpose].map(paragraph);
const way = (order) => [order.map && drawnMap(order), paragraph(order.directions), order.position && placeLink(order.position)];

// With no signal the crew still goes on to its next order.
function ordersLeft() {
  const unheeded = ["queued", "waiting", ...(state.view.outdated ? ["accepted"] : [])];
  const told = reports().filter((one) => ["finished", "clear"].includes(one.sent.kind) && unheeded.includes(one.state));
  const done = new Set([].concat(...told.map((one) => one.sent.sites)));
  return state.view.orders.filter((order) => !order.sites.every((site) => done.has(site.id)));
}

function unreadNotice() {
  const { unread, version } = state.view;
  const receipt = storage.get("receipt");
  if (!unread || (receipt && receipt.version === version)) return null;
  const onclick = () => {
    storage.set("receipt", { version, made: Date.now() });
    draw();
    exchange();
  };
  return el("div", { class: "notice", role: "alert" }, el("span", {}, unread), el("button", { onclick }, say("read")));
}

function orderParts() {
  const [next, ...rest] = ordersLeft();
  const button = (kind) => el("button", { class: kind, onclick: () => openForm(kind) }, say(kind));
  const kinds = jobs().length ? KINDS : ["new_site", "breakdown"];
  return [
    unreadNotice(),
    state.view.outdated && el("div", { class: "notice" }, say("outdated")),
    el("h2", {}, say("next")),
    ...(next ? [el("h3", { id: "next" }, ...heading(next)), ...facts(next), ...way(next)] : [el("h3", {}, say("standBy"))]),
    el("div", { class: "buttons" }, ...kinds.map(button)),
    rest.length > 0 && el("h2", {}, say("rest")),
    ...rest.map((order) => el("details", {}, el("summary", {}, ...heading(order)), ...facts(order), ...way(order))),
    ...state.view.notes.map(paragraph),
  ];
}

function reportParts() {
  const row = ({ sent, about, made, state: fate }) => {
    const shown = fate === "queued" && state.contact === "withdrawn" ? "refused" : fate;
    const words = [say(sent.kind), about, sent.note].filter(Boolean).join(" · ");
    return el("div", { class: `report ${shown}` }, words, el("small", {}, `${clock(made)} · ${say(shown)}`));
  };
  const rows = reports().reverse().map(row);
  return rows.length ? [el("h2", {}, say("reports")), ...rows] : [];
}

function languageChoice() {
  const options = Object.entries(texts().languages).map(([value, name]) => el("option", { value }, name));
  const onchange = (event) => {
    storage.set("language", event.target.value);
    exchange();
  };
  return Object.assign(el("select", { "aria-label": say("language"), onchange }, ...options), { value: texts().language });
}

function drawContact() {
  const heard = storage.get("heard") ? clock(storage.get("heard")) : "–";
  const unsent = reports().filter((one) => one.state === "queued").length;
  const words = { online: `${say("online")} · ${heard}`, offline: `${say("offline")} ${heard}`, withdrawn: say("withdrawn") };
  const node = refill(
    "contact",
    words[state.contact] || "…",
    unsent > 0 && el("p", {}, `${say("queued")}: ${unsent}`),
    memory.size > 0 && el("p", {}, say("noStorage")),
  );
  node.className = ["offline", "withdrawn"].includes(state.contact) ? "lost" : "";
}

// Only on a change, so that an order that is folded open stays so.
function draw() {
  const { view } = state;
  drawContact();
  const shown = JSON.stringify([state.tag, state.contact === "withdrawn", reports(), storage.get("receipt")]);
  if (shown === state.drawn) return;
  state.drawn = shown;
  document.documentElement.lang = texts().language.replace("_", "-");
  document.title = view ? view.crew.name : "Roadmend";
  const names = view && el("div", {}, el("h1", {}, view.crew.name), el("small", {}, view.scenario));
  refill("header", ...(view ? [badge(view.crew.letter), names, languageChoice()] : []));
  refill("main", ...(view ? orderParts() : []), ...reportParts());
}

// Reporting

// What a report can be about. The job that the crew last started comes first, wherever the plan supposes it to be.
function jobs() {
  const whole = (order) => ({ name: `${order.label} ${order.title}`, sites: order.sites.map((site) => site.id) });
  const single = (site) => ({ name: site.name, sites: [site.id] });
  const left = ordersLeft();
  const parts = left.length && left[0].sites.length > 1 ? left[0].sites : [];
  const all = [...left.slice(0, 1).map(whole), ...[...parts, ...state.view.others].map(single), ...left.slice(1).map(whole)];
  const last = reports().filter((one) => one.sent.sites && one.state !== "dismissed").pop();
  if (!last || !["started", "late"].includes(last.sent.kind)) return all;
  const known = new Set([].concat(...all.map((job) => job.sites)));
  const begun = { name: last.about, sites: last.sent.sites.filter((site) => known.has(site)) };
  return begun.sites.length ? [begun, ...all.filter((job) => String(job.sites) !== String(begun.sites))] : all;
}

function jobChoice(choices) {
  const choice = (job, value) => {
    const input = Object.assign(el("input", { type: "radio", name: "job", value }), { checked: value === 0 });
    return el("label", {}, input, job.name);
  };
  return el("fieldset", {}, el("legend", {}, say("which")), ...choices.map(choice));
}

function hoursChoice(label, choices, chosen) {
  const select = el("select", { name: "hours" }, ...choices.map(([value, words]) => el("option", { value }, words)));
  return el("label", {}, label, Object.assign(select, { value: chosen }));
}

function nearestOn(points, [x, y]) {
  let best = { distance: SNAP_UNITS, point: [x, y] };
  points.slice(1).forEach(([x2, y2], index) => {
    const [x1, y1] = points[index];
    const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1);
    const share = Math.max(0, Math.min(1, along));
    const point = [x1 + share * (x2 - x1), y1 + share * (y2 - y1)];
    const distance = Math.hypot(point[0] - x, point[1] - y);
    if (distance < best.distance) best = { distance, point };
  });
  return best.point;
}

// Fills `place` with a lon and a lat, from the phone's position or from a tap on the map.
function placeChoice(place) {
  const order = ordersLeft().find((one) => one.map);
  const map = order && drawnMap(order);
  const [west, south, east, north] = order ? order.map.window : [];
  const mark = shape("circle", { r: 0, fill: "#ffc845", stroke: "#11181c", "stroke-width": 8 });
  const chosen = el("p", { id: "place", role: "status" });
  const choose = (lon, lat, accuracy) => {
    Object.assign(place, { lon, lat });
    chosen.textContent = `${lat.toFixed(5)}, ${lon.toFixed(5)}${accuracy ? ` ± ${Math.round(accuracy)} m` : ""}`;
    if (map) filled(mark, { r: 26, cx: ((lon - west) / (east - west)) * WIDTH, cy: ((north - lat) / (north - south)) * HEIGHT }, []);
  };
  const tap = (event) => {
    const box = map.getBoundingClientRect();
    const tapped = [((event.clientX - box.left) / box.width) * WIDTH, ((event.clientY - box.top) / box.height) * HEIGHT];
    const [x, y] = nearestOn(pointsOf(`${order.map.drive} ${order.map.work}`), tapped);
    choose(west + (x / WIDTH) * (east - west), north - (y / HEIGHT) * (north - south));
  };
  const locate = () => {
    chosen.textContent = say("locating");
    const found = ({ coords }) => choose(coords.longitude, coords.latitude, coords.accuracy);
    const failed = () => (chosen.textContent = say("noPosition"));
    navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: PATIENCE_MS });
  };
  const canLocate = window.isSecureContext && navigator.geolocation;
  return [
    canLocate ? el("button", { type: "button", class: "locate", onclick: locate }, say("locate")) : paragraph(say("needsHttps")),
    paragraph(say(map ? "tap" : "sayWhere")),
    map && filled(map, { onclick: tap }, [mark]),
    chosen,
  ];
}

function showForm(isShown) {
  document.getElementById("form").hidden = !isShown;
  document.getElementById("main").hidden = isShown;
  scrollTo(0, 0);
}

function newKey() {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join("-");
}

function openForm(kind) {
  const choices = ["new_site", "breakdown"].includes(kind) ? [] : jobs();
  const sent = { key: newKey(), kind };
  const form = refill(
    "form",
    el("h3", {}, say(kind)),
    choices.length > 0 && jobChoice(choices),
    kind === "late" && hoursChoice(say("delay"), texts().delays, 1),
    ...(kind === "new_site" ? [...placeChoice(sent), hoursChoice(say("work"), [["", say("unknown")], ...texts().works], "")] : []),
    el("label", {}, say("note"), el("textarea", { name: "note", rows: 2, maxlength: texts().longestNote })),
    el(
      "div",
      { class: "buttons" },
      el("button", { type: "button", onclick: () => showForm(false) }, say("cancel")),
      el("button", { type: "submit" }, say("send")),
    ),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    if (form.hidden) return; // a second tap
    const { job, hours, note } = form.elements;
    const about = job && choices[job.value];
    Object.assign(sent, { note: note.value }, about && { sites: about.sites }, hours && hours.value && { hours: Number(hours.value) });
    keep({ sent, about: about ? about.name : "", made: Date.now(), state: "queued" });
    showForm(false);
    draw();
    exchange();
  };
  showForm(true);
}

const asked = new URLSearchParams(location.search).get("language");
if (asked && !storage.get("language")) storage.set("language", asked);
draw();
exchange();
setInterval(() => (!document.hidden || reports().some((one) => one.state === "queued")) && exchange(), POLL_MS);
addEventListener("online", exchange);
document.addEventListener("visibilitychange", exchange);
if (navigator.serviceWorker) navigator.serviceWorker.register(`${LINK}/worker.js`, { scope: LINK }).catch(() => {});
