// The explorer: twelve sliders beside the pictures and the sentences. `setup` is explorer.py's.

// The θ that the jump tries. A widened slider has coarse `stops`, which could step over the
// optimum. So its usual stops join them, and from its usual end go steps of 2%.
function thetasToTry(control, stops) {
  const steps = Array.from({ length: 300 }, (_, k) => Number((control.high * 1.02 ** k).toPrecision(3)));
  const beyond = steps.filter((theta) => theta < stops.at(-1));
  return inOrder([...positions(control, control.low), ...beyond, ...stops]);
}

// The keys of a table that has `best` as a cell, and room to see past it. As in explorer.py.
function gridAround(best, control, usual) {
  const steps = Math.min(Math.max(Math.floor(best.theta / control.step), 1), 5);
  const step = best.theta ? best.theta / steps : usual.theta_step;
  return { n_max: Math.max(2 * best.n, usual.n_max), theta_max: dustless(10 * step), theta_step: dustless(step) };
}

// The shop and its costs as a scenario file, whose tables hold the optimum. As slow as the jump.
function scenarioText(s, { groups, grid, labels, limits }) {
  const { n, theta, ...values } = s, control = Object.values(groups).flat().find((c) => c.name === "theta");
  try {
    const best = isStable(s, limits) && cheapest(s, thetasToTry(control, [theta]), limits);
    if (best) Object.assign(values, gridAround(best, control, grid));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error; // a shop that cannot be solved has no optimum
  }
  return Object.entries(values)
    .map(([name, value]) => `${`${name}: ${value}`.padEnd(17)} # ${labels[name]}\n`)
    .join("");
}

const REST = 400; // ms for which the sliders must be still before the file is shown afresh

// Fills `root`. `changed` hears of the settings after each move that the user makes.
// Returns a function that moves the sliders to other settings, and may drop what is half typed.
function explorer(root, setup, start, changed) {
  const { groups, paper, limits } = setup, controls = Object.values(groups).flat();
  const paragraphs = (lines) => lines.map((line) => element("p", {}, line));

  const sliders = Object.fromEntries(controls.map((c) => [c.name, slider(c, moved)]));
  const settings = () => Object.fromEntries(controls.map((c) => [c.name, sliders[c.name].value()]));
  const [curve, parts, states, trouble] = ["curve", "parts", "states", "trouble"].map((n) => part(n));
  const words = part("words", "div", { "aria-live": "polite" }), file = part("file", "div");
  const gauge = part("load", "span"), notice = part("notice", "div", { role: "status" });
  const pictures = part("pictures", "div", {}, curve, parts, states, trouble);
  trouble.setAttribute("role", "status");

  // Lessons ask what would rescue a shop, so the answer waits in a fold. That stays as it was left.
  const why = element("div"), fold = element("details", {}, element("summary", {}, "Why, and what would help?"), why);

  function explain(heading, line, ...reasons) {
    why.replaceChildren(...paragraphs(reasons));
    trouble.replaceChildren(element("strong", {}, heading), element("p", {}, line), reasons.length ? fold : "");
  }

  const summary = element("summary", {}, "This shop and its costs, as a scenario file");
  const command = part("command", "span", {}, "make SCENARIO=shop.yml");
  const use = element("p", {}, "Save it in the project's folder, then run ", command, ".");
  const fileFold = element("details", {}, summary, file, use);
  let fileTimer;

  function showFile() {
    file.textContent = fileFold.open ? scenarioText(settings(), setup) : "";
  }
  fileFold.addEventListener("toggle", showFile);

  function draw() {
    const s = settings();
    for (const node of [curve, parts, states, trouble, words, notice]) node.replaceChildren();
    clearTimeout(fileTimer);
    if (fileFold.open) fileTimer = setTimeout(showFile, REST);
    gauge.textContent = `load ${loadText(s, limits)}`;
    gauge.classList.toggle("psq-over", !isStable(s, limits));
    try {
      if (!isStable(s, limits)) return explain(...overload(s, limits));
      const view = snapshot(s, limits);
      curve.innerHTML = curvePicture(view, controls.find((c) => c.name === "n").label);
      parts.innerHTML = partsPicture(view);
      states.innerHTML = statesPicture(view);
      words.append(...paragraphs(inWords(view, limits)));
    } catch (error) {
      for (const node of [curve, parts, states]) node.replaceChildren();
      explain("This shop cannot be solved", error.message);
      if (!(error instanceof RangeError)) throw error;
    }
  }

  function moved() {
    draw();
    changed(settings());
  }

  function move(values) {
    for (const [name, value] of Object.entries(values)) sliders[name].set(value);
    moved();
  }

  function jump() {
    if (trouble.hasChildNodes()) {
      notice.textContent = isStable(settings(), limits)
        ? "This shop cannot be solved."
        : "An unstable shop has no optimum.";
      return;
    }
    try {
      const thetas = thetasToTry(controls.find((c) => c.name === "theta"), sliders.theta.stops());
      const { n, theta } = cheapest(settings(), thetas, limits);
      move({ n, theta });
      if (n === limits.n) {
        notice.textContent = `The search stops at n = ${n}: the optimum may lie beyond.`;
      } else if (theta === thetas.at(-1)) {
        notice.textContent = "θ is at its slider's end. Type a larger one to search further.";
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      notice.textContent = error.message;
    }
  }

  function download() {
    const href = `data:text/yaml;charset=utf-8,${encodeURIComponent(scenarioText(settings(), setup))}`;
    element("a", { href, download: "shop.yml" }).click();
  }

  const panels = Object.entries(groups).map(([title, group], k) =>
    element(
      "div",
      { role: "group", "aria-label": title },
      part("heading", "div", {}, title, k ? "" : gauge),
      ...group.map((c) => sliders[c.name].row),
    ),
  );
  panels.unshift(panels.pop()); // n and θ come first: they are what a student is asked to choose
  const buttons = [button("The paper's values", () => move(paper)), button("Jump to the optimum", jump)];
  const inputs = part("controls", "div", {}, ...panels, part("buttons", "div", {}, ...buttons), notice);
  const board = part("board", "div", {}, part("answer", "div", {}, pictures, words), inputs);
  const scenario = part("scenario", "div", {}, fileFold, button("Download shop.yml", download));
  root.append(part("explorer", "div", {}, board, scenario));

  function follow(values, dropTyping = false) {
    if (dropTyping) for (const { revert } of Object.values(sliders)) revert();
    const others = controls.filter(({ name }) => values[name] !== sliders[name].value());
    for (const { name } of others) sliders[name].set(values[name]);
    if (others.length) draw();
  }
  follow(start);
  return follow;
}
