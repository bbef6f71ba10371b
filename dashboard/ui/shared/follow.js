// Has the page drawn again when its scenario changes elsewhere, but never under the user's hands.
const POLL_MS = 1000;
const REST_MS = 3000; // after an action or a redraw: the next action brings the news too, and must not queue behind it
const AFTER_TABLE_ACTION_MS = 5000; // a redraw loses one's place in a table
const LONGEST_DRAG_MS = 30000; // a release outside the window may go unseen
const MISSES_TO_TELL = 3;
const TEXT_BOX = ":is(textarea, [type=text], [type=number]):not([role=combobox])";

const state = { page: null, behind: false, misses: 0, lastAction: 0, lastNews: 0, pressed: false, typedIn: null };
const status = Object.assign(document.createElement("div"), { className: "rm-follow", role: "status", hidden: true });

function isBusy() {
  const focused = document.activeElement;
  const idle = Date.now() - state.lastAction;
  const inTable = focused?.closest(".stDataFrame");
  return Boolean(
    (state.pressed && idle < LONGEST_DRAG_MS) ||
      (state.typedIn && state.typedIn === focused) ||
      document.querySelector("#portal :is(input, textarea), [role=combobox][aria-expanded=true]") ||
      (inTable && (idle < AFTER_TABLE_ACTION_MS || document.querySelector(".rm-notice.error"))),
  );
}

function tell(words) {
  status.hidden = !words;
  status.textContent = words;
  status.classList.toggle("lost", state.misses >= MISSES_TO_TELL);
}

async function look() {
  const { data } = state.page;
  const reply = await fetch(data.url, { cache: "no-store", signal: AbortSignal.timeout(10 * POLL_MS) });
  if (reply.status === 401) return location.reload(); // the token has been changed
  if (!reply.ok) throw new Error(reply.statusText);
  const stamp = await reply.text();
  state.misses = 0;
  const behind = data.stamp === state.page.data.stamp && stamp !== data.stamp;
  const drawing = document.querySelector(".stApp").dataset.testScriptState !== "notRunning";
  const held = behind && !drawing && isBusy();
  tell(held && state.behind ? "There are changes from elsewhere. They show when you have finished here." : "");
  state.behind = held;
  if (behind && !drawing && !held && Date.now() - Math.max(state.lastAction, state.lastNews) > REST_MS) {
    state.lastNews = Date.now();
    state.page.setTriggerValue("news", stamp);
  }
}

async function follow() {
  if (!document.hidden) {
    await look().catch(() => {
      if (++state.misses === MISSES_TO_TELL) {
        tell(`No contact with the server since ${new Date().toLocaleTimeString()}. This page may be out of date.`);
      }
    });
  }
  setTimeout(follow, POLL_MS);
}

function watchUser() {
  const on = (type, note) => addEventListener(type, (event) => ((state.lastAction = Date.now()), note(event)), true);
  on("pointerdown", () => (state.pressed = true));
  for (const type of ["pointerup", "pointercancel", "contextmenu"]) on(type, () => (state.pressed = false));
  on("map-pointer", (event) => (state.pressed = event.detail)); // a map's frame keeps its own events
  on("input", ({ target }) => (state.typedIn = target.matches(TEXT_BOX) ? target : null));
  on("keydown", ({ key, target }) => key === "Enter" && !target.matches("textarea") && (state.typedIn = null));
  addEventListener("focusout", ({ target }) => target === document.activeElement || (state.typedIn = null), true);
}

// Streamlit calls this whenever the page has been drawn with a new stamp, and may load this script more than once.
export default function (page) {
  if (!window.roadmendFollow) {
    window.roadmendFollow = state;
    document.body.append(status);
    watchUser();
    setTimeout(follow, POLL_MS);
  }
  window.roadmendFollow.page = page;
}
