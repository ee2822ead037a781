// The two charts beside the counter: Fig. 1's grid with the state lit, and the running mean.

const TOP = 5; // the grid's last column stands for every longer queue too
const KINDS = ["lam", "alpha", "theta", "beta", "gamma", "delta"];

const phaseName = (j) => ({ "-1": "0₂", 0: "0₁" })[j] ?? String(j);
const stateName = ([i, j]) => `(${i}, ${i ? phaseName(j) : j})`;

// `id` sets this grid's arrowheads apart from those of any other on the page.
function gridPicture({ s, state, last }, id) {
  const across = scale(-0.45, TOP + 0.45), up = scale(s.n + 0.5, -1.5), radius = s.n > 5 ? 4 : 6;
  const phases = list(s.n + 2, (k) => k - 1);
  const states = list(TOP + 1, (i) => phases.map((j) => [i, j])).flat().slice(1); // no (0, 0₂)
  const same = (a, b) => a[0] === b[0] && a[1] === b[1];
  const heads = KINDS.map(
    (kind) => `<marker id="${id}-${kind}" class="psq-by-${kind}" markerUnits="userSpaceOnUse"
      refX="${radius + 1}" orient="auto" overflow="visible"><path d="M0 0l-6 2.8v-5.6z"/></marker>`,
  );
  const arrow = (from, { kind, to }) => {
    const taken = last?.kind === kind && same(last.from, from) ? " psq-taken" : "";
    const aside = from[0] ? 0 : { alpha: 3, theta: -3 }[kind] ?? 0; // these two share a gap
    return `<line class="psq-by-${kind}${taken}" transform="translate(${aside})" marker-end="url(#${id}-${kind})"
      x1="${across(from[0])}%" y1="${up(from[1])}%" x2="${across(to[0])}%" y2="${up(to[1])}%"/>`;
  };
  const arrows = states.flatMap((from) =>
    movesFrom(s, from).filter(({ to }) => to[0] <= TOP).map((move) => arrow(from, move)),
  );
  const dot = ([i, j], style, r) => `<circle class="${style}" cx="${across(i)}%" cy="${up(j)}%" r="${r}"/>`;
  const dots = states.map((each) => dot(each, each[0] ? "psq-state" : "psq-state psq-empty", radius));
  // An empty shop is in neither 0₁ nor 0₂, so those two are named on the side of the queue.
  const stages = [0, -1].map((j) => `<text x="100%" y="${up(j)}%" dx="0.6em" dy="0.35em">${phaseName(j)}</text>`);
  const axes = {
    x: (tick) => across(parseInt(tick)),
    y: up,
    xTicks: [...list(TOP, String), `${TOP}+`],
    yTicks: phases.slice(1),
    xLabel: "Customers i",
    yLabel: "PSs j",
    alt: `The grid of Fig. 1, with the state ${stateName(state)} lit.`,
  };
  const lit = dot([Math.min(state[0], TOP), state[1]], "psq-lit", radius + 1.5);
  return `<div class="psq-title">State ${stateName(state)}</div>
    ${plot(axes, [...heads, ...arrows, ...dots, ...stages, lit].join(""))}`;
}

// L is the exact mean, or null where there is none.
function meanPicture(run, L) {
  const mean = runningMean(run), soFar = Math.max(run.counts.lam, 1);
  const trail = [...run.trail, [soFar, mean]];
  const decades = Math.max(2, Math.ceil(Math.log10(soFar)));
  const high = Math.max(L ? 2 * L : 4, ...trail.map(([, value]) => 1.05 * value));
  const along = scale(0, decades), x = (customers) => along(Math.log10(customers)), y = scale(high, 0);
  const yTicks = ticks(0, high, 5), every = Math.ceil(decades / 3);
  const lines = `<path class="psq-grid" d="${yTicks.map((t) => `M0 ${y(t)}H100`).join("")}"/>
    ${L ? `<path class="psq-exact" d="M0 ${y(L)}H100"/>` : ""}
    <polyline points="${trail.map(([k, value]) => `${x(k)},${y(value)}`).join(" ")}"/>`;
  const exact = L ? `exact L ${digits(L, 3)}` : "no L";
  const axes = {
    x,
    y,
    xTicks: list(Math.floor(decades / every) + 1, (k) => 10 ** (k * every)),
    yTicks,
    xLabel: "Arrivals (log scale)",
    yLabel: "Mean customers",
    alt: `The running mean of the customers in the shop is ${digits(mean, 3)}, beside ${exact}.`,
  };
  return `<div class="psq-title psq-key" aria-hidden="true"><span class="psq-by-beta">Mean ${digits(mean, 3)}</span>
    <span class="psq-by-theta">${exact}</span></div>
    ${plot(axes, `${stretched(100, 100, lines)}<circle class="psq-tip" cx="${x(soFar)}%" cy="${y(mean)}%" r="3.5"/>`)}`;
}
