// The time slider. It runs in the browser alone, so that dragging it costs no request.
"use strict";

Roadmend.Clock = class {
  static PLAY_MILLISECONDS = 15000;

  constructor(map, words, onChange) {
    const { element } = Roadmend;
    this.words = words;
    this.onChange = onChange;
    this.box = element("div", "panel clock", null, map.getContainer());
    L.DomEvent.disableClickPropagation(this.box);
    this.button = element("button", "play", null, this.box);
    const track = element("div", "track", null, this.box);
    this.bands = element("div", "nights", null, track);
    this.slider = Object.assign(element("input", "", null, track), { type: "range", min: 0, max: 0, value: 0 });
    this.slider.setAttribute("aria-label", words.slider);
    this.time = element("strong", "", null, this.box);
    this.caption = element("span", "", null, this.box);
    this.button.onclick = () => (this.timer ? this.pause() : this.play());
    this.slider.oninput = () => {
      this.pause();
      this.tick();
    };
    this.pause();
  }

  get hours() {
    return this.slider.valueAsNumber / 60;
  }

  // `steps` holds [hours, caption], in order of time. `clock` is empty where the scenario has no start.
  use({ now, horizon, clock, nights, language }, steps) {
    const parts = { timeZone: "UTC", weekday: "short", day: "numeric", month: "short" };
    this.dates = new Intl.DateTimeFormat(language.replace("_", "-"), parts);
    this.settings = clock;
    this.nights = nights;
    this.bands.replaceChildren();
    for (const [from, to] of nights) {
      const band = Roadmend.element("div", "", null, this.bands);
      Object.assign(band.style, { left: `${(100 * from) / horizon}%`, width: `${(100 * (to - from)) / horizon}%` });
    }
    this.steps = steps;
    this.slider.max = Math.ceil(horizon * 60);
    if (now !== this.now) this.slider.value = Math.ceil(now * 60);
    this.now = now;
    this.tick();
  }

  tick() {
    this.time.textContent = this.timeText(this.slider.valueAsNumber);
    const isNight = this.nights.some(([from, to]) => from <= this.hours && this.hours < to);
    this.time.classList.toggle("night", isNight);
    this.time.title = isNight ? this.words.night : "";
    this.slider.setAttribute("aria-valuetext", this.time.textContent + (isNight ? `, ${this.words.night}` : ""));
    this.caption.textContent = this.steps.findLast(([hours]) => hours <= this.hours)?.[1] ?? "";
    this.onChange(this.hours);
  }

  // The server says how the clocks are set, so the browser's own time zone plays no part.
  timeText(minutes) {
    const setting = this.settings.findLast(([hours]) => Math.round(hours * 60) <= minutes);
    if (!setting) return minutes ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : this.words.start;
    const date = new Date((setting[1] + minutes * 60) * 1000);
    const { weekday, day, month } = Object.fromEntries(this.dates.formatToParts(date).map(({ type, value }) => [type, value]));
    return `${weekday} ${day} ${month} ${date.toISOString().slice(-13, -8)}`;
  }

  play() {
    const end = Number(this.slider.max);
    const from = this.slider.valueAsNumber >= end ? 0 : this.slider.valueAsNumber;
    const began = performance.now();
    this.timer = setInterval(() => {
      this.slider.value = from + ((performance.now() - began) / Roadmend.Clock.PLAY_MILLISECONDS) * end;
      this.tick();
      if (this.slider.valueAsNumber >= end) this.pause();
    }, 50);
    this.button.setAttribute("aria-label", this.words.pause);
    this.button.classList.add("playing");
  }

  remove() {
    this.pause();
    this.box.remove();
  }

  pause() {
    this.timer = clearInterval(this.timer);
    this.button.setAttribute("aria-label", this.words.play);
    this.button.classList.remove("playing");
  }
};
