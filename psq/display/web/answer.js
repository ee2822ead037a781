// What the explorer shows, as numbers and as words. `s` holds the twelve settings by name, and
// `limits` is psq's: the largest n, the heat map's width, the least slack, and what counts as a tie.

function costParts(s, n, theta, { L, Sq }) {
  return {
    waiting: s.c * L,
    holding: s.h * Sq,
    spoilage: s.d * (theta * Sq),
    fridge: (s.kappa1 * n) / (theta + s.kappa2),
  };
}

function finite(values) {
  if (values.every(Number.isFinite)) return values;
  throw new RangeError(
    "These numbers are too large or too far apart for floating point. " +
      "Keep them within a factor of 1e50 of 1.",
  );
}

// G of Eq. 15, for the capacities 0 to nMax.
function costCurve(s, nMax, theta) {
  const total = (means, n) => sum(Object.values(costParts(s, n, theta, means)));
  return finite(everyCapacity(s, nMax, theta).map(total));
}

// The cheapest capacity at any of these θ, as in psq/optimum.py: of equals, the smaller n wins.
function cheapest(s, thetas, limits) {
  let columns = thetas.map((theta) => costCurve(s, 32, theta));
  const least = () => Math.min(...columns.map((G) => Math.min(...G))) * (1 + limits.tie);
  const known = least();
  columns = thetas.map((theta, k) => {
    const byPrice = s.kappa1 ? (known / s.kappa1) * (theta + s.kappa2) : Infinity;
    const mean = s.alpha && s.alpha / theta; // the stock stays below a Poisson count
    const bound = Math.floor(Math.min(byPrice, mean + 10 * Math.sqrt(mean) + 32, limits.n));
    return bound > 32 ? costCurve(s, bound, theta) : columns[k];
  });
  const target = least();
  const n = Math.min(...columns.map((G) => G.findIndex((g) => g <= target)).filter((n) => n >= 0));
  const row = columns.map((G) => G[n] ?? Infinity), cost = Math.min(...row);
  return { n, theta: thetas[row.indexOf(cost)], cost };
}

// All the numbers of a stable shop. law[i][j] is Pr(i customers, j PSs in the shop).
function snapshot(s, limits) {
  const { p0, R, N, ...means } = steadyState(s, s.n, s.theta);
  const best = cheapest(s, [s.theta], limits), parts = costParts(s, s.n, s.theta, means);
  const G = costCurve(s, Math.min(Math.max(20, s.n + 5, best.n + 5), limits.n), s.theta);
  const law = [[...p0]];
  let p = times([0, ...p0], R);
  for (; law.length < limits.levels; p = times(p, R)) law.push([p[0] + p[1], ...p.subarray(2)]);
  const beyond = sum(times(p, N)), before = steadyState(s, 0, s.theta).W;
  finite([...Object.values(means), 60 * means.W, 60 * before, beyond]);
  return { ...means, n: s.n, before, parts, G, best, law, beyond };
}

// As in still.py.
function inWords(view, limits) {
  const { best, G } = view, cost = G[view.n], saved = 100 * (1 - cost / G[0]);
  const change =
    Math.abs(saved) >= 0.05 && Math.abs(saved) < 99.9
      ? `${digits(Math.abs(saved), 1, 1)}% ${saved < 0 ? "more" : "less"} than`
      : `against ${money(G[0])} with`;
  const limit =
    best.n === limits.n ? ", the limit of the search: a larger shelf may be cheaper still" : "";
  return [
    `A customer stays ${digits(60 * view.W, 1)} minutes, ` +
      `against ${digits(60 * view.before, 1)} with no shelf.`,
    `On average ${digits(view.L, 2)} customers are in the shop, and ${percent(view.eta)} get a PS.`,
    `The shelf holds ${digits(view.Sq, 2)} PSs; ` +
      `each hour ${digits(view.made, 2)} are made and ${digits(view.spoiled, 2)} spoil.`,
    `It all costs ${money(cost)} an hour, ${change} no shelf.`,
    `At this θ the best n is ${best.n}, costing ${money(best.cost)}${limit}.`,
  ];
}

const isStable = (s, limits) => slack(s) >= limits.slack;

// The load, or a multiple of it. One that is 1 but for the rounding of its inputs is 1.
function loadText(s, limits, times = 1, places = 3) {
  if (Math.abs(slack(s)) < limits.slack) return String(times);
  return load(s) < 1e300 ? apart(times * load(s), times, places) : "over 1e300";
}

// Why an unstable shop has no results: a heading, what happens, the cause and the cure.
function overload(s, limits) {
  const most = 1 / (1 / s.gamma + 1 / s.delta), minutes = 60 / most;
  finite([minutes, 60 * load(s)]);
  const unit = 10 ** (Math.floor(Math.log10(most)) - 3);
  const safe = dustless(Math.floor(dustless(most / unit)) * unit); // rounded down, so it holds
  return [
    `The shop is unstable: its load is ${loadText(s, limits)}`,
    "The queue grows without end, so there are no long-run averages to show.",
    "In a long rush the shelf runs out, and each customer takes a full service of " +
      `${Number(minutes.toPrecision(4))} minutes. At ${s.lam} customers an hour, that is ` +
      `${loadText(s, limits, 60, 1)} minutes of work an hour, and the server never catches up.`,
    `Bring λ below ${safe}, or raise γ or δ. No α, β, n or θ can help (Theorem 1).`,
  ];
}
