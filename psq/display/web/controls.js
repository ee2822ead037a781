// A slider with a number box. A typed number is kept as it is, and the slider gives way.

// An element. Its children are elements or text, never markup.
function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  // JupyterLab takes keys for its own commands, unless the focused element itself says no.
  if (["input", "button", "summary"].includes(tag)) node.dataset.lmSuppressShortcuts = "true";
  return node;
}

const part = (name, tag = "div", attributes = {}, ...children) =>
  element(tag, { class: `psq-${name}`, ...attributes }, ...children);

function button(words, act) {
  const node = element("button", { type: "button" }, words);
  node.addEventListener("click", act);
  return node;
}

const inOrder = (values) => [...new Set(values)].sort((a, b) => a - b);

// A slider's positions: its own `stops` or the multiples of its step, and `value` among them.
// A value outside the range widens it, with room to go further, and the step grows to suit.
function positions({ low, high, step, most, stops: own }, value) {
  if (own) return inOrder([...own, value]);
  if (value > high) high = value > 0 ? Math.min(roundUp(1.1 * value), most ?? Infinity) : 0;
  if (value < low && value < 0) low = -roundUp(-1.1 * value);
  if ((high - low) / step > 1000) step = roundUp((high - low) / 250);
  const stops = [low, high, value], first = Math.ceil(dustless(low / step));
  for (let k = 0; k <= 1000 && (first + k) * step < high; k++) {
    stops.push(dustless((first + k) * step));
  }
  return inOrder(stops);
}

const WANDER = 8; // pixels that a finger may move in a tap
const GLIDING = 100; // ms since the page last scrolled, within which a touch has come to stop it

let lastScroll = -Infinity;
addEventListener("scroll", () => (lastScroll = performance.now()), { capture: true, passive: true });

// Calls `moved` with each position that the user gives to a range input. A browser moves the thumb
// as soon as a finger lands, even one that has come to scroll. So that move is undone at once, by
// `putBack`, and counts only if the touch turns out to be a tap or a sideways drag.
function onSlide(range, moved, putBack) {
  let finger = null; // where it landed, and what it does: "tap", "unclear", "drag" or "scroll"
  const listen = (type, act) => range.addEventListener(type, act, { passive: true });

  listen("touchstart", ({ changedTouches: [touch] }) => {
    const does = performance.now() - lastScroll < GLIDING ? "unclear" : "tap";
    finger = { x: touch.clientX, y: touch.clientY, does };
  });
  listen("touchmove", ({ changedTouches: [touch] }) => {
    if (!finger || finger.does === "drag" || finger.does === "scroll") return;
    const across = Math.abs(touch.clientX - finger.x);
    const upright = Math.abs(touch.clientY - finger.y);
    if (Math.max(across, upright) <= WANDER) return;
    if (across > 2 * upright) finger.does = "drag";
    else finger.does = upright > across ? "scroll" : "unclear";
  });
  listen("pointercancel", () => {
    if (finger) finger.does = "scroll"; // the browser has taken the touch
  });
  listen("touchend", () => {
    if (finger?.does === "tap" && "position" in finger) moved(finger.position);
    finger = null;
  });
  listen("touchcancel", () => (finger = null));

  listen("input", () => {
    if (!finger || finger.does === "drag") {
      moved(range.valueAsNumber);
    } else {
      finger.position = range.valueAsNumber;
      putBack();
    }
  });
}

// Calls `act` once, when the press that has just begun is over, and before a button hears of it.
function afterPress(act) {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  function finish() {
    if (listening.signal.aborted) return;
    listening.abort();
    act();
  }
  addEventListener("click", finish, options);
  addEventListener("pointercancel", finish, options);
  addEventListener("contextmenu", finish, options);
  addEventListener("pointerup", () => setTimeout(finish, 400), options); // a click need not follow
}

// Returns the row, and a way to set it. `changed` hears of each value that the user gives.
function slider(control, changed) {
  const range = element("input", {
    type: "range",
    min: 0,
    autocomplete: "off", // or Back would put the thumb where it was, and nothing else
    "aria-label": control.label,
  });
  const box = element("input", {
    type: "text",
    inputmode: control.whole ? "numeric" : "decimal",
    autocomplete: "off",
    spellcheck: "false",
    "aria-label": `${control.label}, as a number`,
  });
  const refusal = element("div", { class: "psq-refusal", role: "alert" });
  const [, words, unit = ""] = control.label.match(/^(.*?)( \(.*\))?$/s);
  const label = element("span", { class: "psq-label" }, words, element("small", {}, unit));
  const row = element("div", { class: "psq-slider", "data-name": control.name });
  row.append(label, range, box, refusal);
  let value, text, stops;
  let pressing = false;

  function show(x, spelling = String(x)) {
    [value, text] = [x, spelling];
    // The defaults too: after Back, Safari resets each input to its default.
    range.value = range.defaultValue = stops.indexOf(x);
    box.value = box.defaultValue = text;
    range.setAttribute("aria-valuetext", x);
    range.style.setProperty("--filled", `${(100 * range.value) / range.max}%`);
    box.title = x;
    refusal.textContent = "";
  }
  function set(x, spelling) {
    stops = positions(control, x);
    range.max = stops.length - 1;
    show(x, spelling);
  }
  function moveTo(index) {
    if (index in stops) show(stops[index]);
    changed(value);
  }
  function read() {
    if (box.value === text) return;
    try {
      set(readNumber(box.value, control), box.value.trim());
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      box.value = text; // so that every box agrees with the picture
      refusal.textContent = `${error.message} It stays at ${text}.`;
      return;
    }
    changed(value);
  }

  const revert = () => show(value, text);
  // A phone's number pad has no Enter, and there a touch elsewhere need not take the focus away.
  // Reading the box may add or remove a refusal, which would move a button from under the press.
  // So it waits, except for a slider, which keeps hold of its press and needs the number now.
  function leave({ target }) {
    if (target === box) return;
    if (target.type !== "range") {
      pressing = true;
      afterPress(() => {
        pressing = false;
        read();
      });
    }
    box.blur();
  }

  onSlide(range, moveTo, () => (range.value = stops.indexOf(value)));
  box.addEventListener("focus", () => {
    box.select();
    document.addEventListener("pointerdown", leave, true);
  });
  box.addEventListener("blur", () => {
    document.removeEventListener("pointerdown", leave, true);
    if (!pressing) read();
  });
  box.addEventListener("keydown", (event) => {
    const by = { ArrowUp: 1, ArrowDown: -1, Enter: 0 }[event.key];
    if (event.key === "Escape") revert();
    if (by === undefined) return;
    event.preventDefault();
    read();
    if (by) moveTo(range.valueAsNumber + by);
    box.select();
  });
  return { row, set, revert, value: () => value, stops: () => stops };
}
