// The shop in motion: buttons and sliders, round chain.js and its pictures. `setup` is motion.py's.

const FRAME = 80; // ms between pictures: any sooner, and a fast run would only flicker
const MOST_EVENTS = 50000; // in one frame, so that no rates can freeze the page
const ACTED_OUT = 2; // customers a second, above which nothing has the time to glide
const EVENTS = {
  lam: "A customer arrives (λ)",
  alpha: "A PS is made, and goes on the shelf (α)",
  theta: "A PS spoils (θ)",
  beta: "A customer leaves with a PS (β)",
  gamma: "Stage 1 ends (γ)",
  delta: "Stage 2 ends, and a customer leaves (δ)",
};

// The exact L, or null, and a sentence on it.
function longRun(s, limits) {
  const load = `The load, λ times the mean time of a full service, is ${loadText(s, limits)}.`;
  if (!isStable(s, limits)) return [null, `${load} At 1 or more there is no L: the mean grows without end.`];
  const { L } = steadyState(s, s.n, s.theta);
  if (!(L > 1e-300 && L < 1e300)) return [null, "These rates are too far apart for floating point to give L."];
  return [L, `${load} Below 1 the mean settles at L, but slowly, over many thousands of arrivals.`];
}

// Fills `root`, paused. Returns a function that pauses it.
function motion(root, { controls, start, limits }) {
  const id = `psq-${Math.random().toString(36).slice(2)}`;
  const [counter, grid, mean, verdict] = ["counter", "chain", "mean", "verdict"].map((name) => part(name));
  const news = part("news", "div", { role: "status" });
  const sliders = Object.fromEntries(controls.map((c) => [c.name, slider(c, c.name === "speed" ? () => {} : restart)]));
  const toggle = button("Play", () => play(!frame));
  let run, L, acted, frame = 0, then;

  function draw() {
    const slow = !frame || sliders.speed.value() <= ACTED_OUT, { last, state } = run;
    mean.innerHTML = meanPicture(run, L);
    if (acted === last) return; // what is gliding glides on
    acted = last;
    counter.innerHTML = counterPicture(run, slow && last?.kind);
    grid.innerHTML = gridPicture(run, id);
    const move = last && element("span", {}, `${stateName(last.from)} → ${stateName(state)}.`);
    if (!last) news.textContent = "The shop opens, with no customer and no PS.";
    else if (slow) news.replaceChildren(`${EVENTS[last.kind]}: `, move);
    else news.textContent = `Hours since opening: ${count(Math.floor(run.hours))}`;
  }

  function restart() {
    const s = { ...start };
    for (const { name } of controls) s[name] = sliders[name].value();
    [L, verdict.textContent] = longRun(s, limits);
    verdict.classList.toggle("psq-over", !L);
    [run, acted] = [newRun(s), undefined];
    draw();
  }

  function tick(now) {
    frame = requestAnimationFrame(tick);
    if (now - then < FRAME) return;
    const seconds = Math.min((now - then) / 1000, 0.5); // a hidden page gets no frames, and waits
    then = now;
    advance(run, (seconds * sliders.speed.value()) / run.s.lam, MOST_EVENTS);
    draw();
  }

  function play(on) {
    cancelAnimationFrame(frame);
    [frame, then] = [on ? requestAnimationFrame(tick) : 0, performance.now()];
    toggle.textContent = on ? "Pause" : "Play";
    news.setAttribute("aria-live", on ? "off" : "polite"); // a screen reader hears single steps
  }

  function stepOnce() {
    play(false);
    step(run);
    draw();
  }

  const buttons = part("buttons", "div", {}, toggle, button("One step", stepOnce), button("Start again", restart));
  const rows = controls.map(({ name }) => sliders[name].row);
  root.append(
    part("motion", "div", { role: "group", "aria-label": "The shop in motion" },
      counter, grid, mean, news, buttons, part("sliders", "div", {}, ...rows), verdict),
  );
  for (const { name } of controls) sliders[name].set(start[name]);
  restart();
  return () => play(false);
}
