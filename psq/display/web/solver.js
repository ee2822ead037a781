// The steady state of the paper's model, step for step as in psq/solver.py.
// Apart from 1 − ρ, which `slack` takes exactly, nothing is subtracted.
// Phases are in the paper's order: 0₂, 0₁, 1, ..., n. So phase j has the index j + 1.

const zeros = (size) => new Float64Array(size);
const list = (size, entry) => Array.from({ length: size }, (_, k) => entry(k));

function sum(values) {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

function dot(u, v) {
  let total = 0;
  for (let k = 0; k < u.length; k++) total += u[k] * v[k];
  return total;
}

// A row vector times a matrix. R and (I − R)⁻¹ are lower triangular but for their entry [0][1].
function times(row, matrix) {
  const product = zeros(matrix.length);
  for (let i = 0; i < row.length; i++) {
    const x = row[i], from = matrix[i], last = Math.max(i, 1);
    if (x) for (let j = 0; j <= last; j++) product[j] += x * from[j];
  }
  return product;
}

const load = ({ lam, gamma, delta }) => lam / gamma + lam / delta;

function integerRatio(x) {
  let bottom = 1n;
  for (; !Number.isInteger(x); x *= 2) bottom *= 2n;
  return [BigInt(x), bottom];
}

// 1 − ρ, in whole numbers.
function slack(shop) {
  if (load(shop) > 2) return 1 - load(shop);
  const [[a, b], [c, d], [e, f]] = [shop.lam, shop.gamma, shop.delta].map(integerRatio);
  const one = b * c * e;
  return Number(((one - a * (d * e + f * c)) << 200n) / one) / 2 ** 200;
}

// R of Theorem 2, and N = (I − R)⁻¹. Stock never grows while a customer is present,
// so each row needs only the rows above it.
function rateMatrices(shop, n, theta) {
  const { lam, beta, gamma, delta } = shop;
  const [R, N] = list(2, () => list(n + 2, () => zeros(n + 2)));
  const x = lam / gamma, y = lam / delta, spare = slack(shop), u = spare + x;
  R[0].set([y, x * y]);
  R[1].set([y, x + x * y]);
  N[0].set([(1 + (x * y * y) / spare) / u, (x * y) / spare]);
  N[1].set([y / spare, u / spare]);

  const spoil = (j) => (j - 2) * theta, leave = (j) => lam + beta + spoil(j);
  const runsOut = zeros(n + 2);
  for (let i = 2; i < n + 2; i++) {
    const row = R[i], squared = zeros(i + 1); // row i of R², filled in from the right
    row[i] = lam / leave(i);
    squared[i] = row[i] * row[i];
    for (let j = i - 1; j >= 2; j--) {
      const r = (spoil(j + 1) * row[j + 1] + beta * squared[j + 1]) / leave(j), above = R[j];
      row[j] = r;
      squared[j] += row[i] * r;
      for (let k = 2; k <= j; k++) squared[k] += r * above[k];
    }
    const pivot = (beta + spoil(i)) / leave(i); // 1 − R[i][i]
    runsOut[i] = (beta * squared[2] + dot(row.subarray(0, i), runsOut)) / pivot;
    row.set([runsOut[i] / delta, (runsOut[i] * (1 + y)) / gamma]);
    N[i] = times(row.subarray(0, i), N).map((entry) => entry / pivot); // N = I + RN
    N[i][i] = 1 / pivot;
  }
  return [R, N];
}

// At [j][k] for k < j, the rate at which idle stock falls from j to k or less.
function fallRates(shop, R, theta) {
  return R.slice(1).map((row, j) => {
    const falls = zeros(j);
    let rate = shop.delta * row[0];
    for (let k = 0; k < j; k++) falls[k] = rate += shop.beta * row[k + 2];
    if (j) falls[j - 1] += j * theta;
    return falls;
  });
}

// The means of section 4, with p₀, R and N. Eq. 4 is solved cut by cut.
function steadyState(shop, n, theta) {
  const [R, N] = rateMatrices(shop, n, theta), falls = fallRates(shop, R, theta);
  let p0 = zeros(n + 1).fill(1);
  for (let k = n - 1; k >= 0; k--) {
    let flow = 0;
    for (let j = k + 1; j <= n; j++) flow += p0[j] * falls[j][k];
    if (flow <= shop.alpha) p0[k] = flow / shop.alpha;
    else for (let j = k + 1; j <= n; j++) p0[j] *= shop.alpha / flow; // so that nothing overflows
  }
  let busy = times(times([0, ...p0], R), N); // p₁ + p₂ + ...
  const total = sum(p0) + sum(busy), stock = list(n + 1, (j) => j);
  [p0, busy] = [p0, busy].map((p) => p.map((x) => x / total));
  const L = dot(busy, N.map(sum)); // Eq. 5
  const Sq = dot(p0, stock) + dot(busy.subarray(2), stock); // Eq. 10
  const made = shop.alpha * sum(p0.subarray(0, n)); // Eq. 11
  const eta = Math.min((shop.beta * sum(busy.subarray(2))) / shop.lam, 1); // Proposition 1
  return { L, W: L / shop.lam, Sq, made, spoiled: theta * Sq, eta, p0, R, N };
}

// L and Sq for each capacity up to nMax, in one pass. τ(j) is the time, customer-time and
// stock-time gathered from (0, j) until (0, j + 1) is first reached.
function everyCapacity(shop, nMax, theta) {
  const [R, N] = rateMatrices(shop, nMax, theta), falls = fallRates(shop, R, theta);
  const apply = (matrix, column) => matrix.map((row) => dot(row, column));
  const rewards = [N.map(() => 1), N.map(sum), N.map((_, i) => Math.max(i - 2, 0))];
  const tau = rewards.map((reward) => apply(R.slice(1), apply(N, reward)));
  for (let j = 0; j <= nMax; j++) {
    tau[0][j] += 1;
    tau[2][j] += j;
  }
  return falls.map((fall, j) => {
    const gathered = tau.map((t) => t[j] + dot(fall, t)), time = gathered[0];
    tau.forEach((t, m) => {
      for (let k = 0; k <= nMax; k++) t[k] *= shop.alpha / time; // so that nothing overflows
      t[j] = gathered[m] / time;
    });
    return { L: tau[1][j], Sq: tau[2][j] };
  });
}
