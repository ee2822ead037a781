// The counter, seen from the side: the queue, the server's task, the shelf and the bin.
// It is drawn afresh for each state. What the last event moved glides in from where it was.

const IN_SIGHT = 8; // customers; the rest of the queue is a number
const FLOOR = 146, WORKTOP = [236, 107], BIN = [352, 122], STRIDE = 24;
const inQueue = (k) => [190 - STRIDE * k, FLOOR];
const slot = (k, n) => [290 + 21 * (k - (n - 1) / 2), 38];

const OUTLINE = "M-9 0v-7q0-6 9-6t9 6v7z";
const SANDWICH = `<path class="psq-bread" d="M-9-7.5q0-5.5 9-5.5t9 5.5zM-9-3h18v1q0 2-2 2h-14q-2 0-2-2z"/>
  <path class="psq-tomato" d="M-8-4h16"/><path class="psq-lettuce" d="M-9-6.2q1.5 1.4 3 0t3 0 3 0 3 0 3 0 3 0"/>`;
const UNFINISHED = `<path class="psq-unfinished" d="${OUTLINE}"/>`;
const PERSON = '<circle cy="-47" r="7.5"/><path d="M-9-17v-12q0-8 9-8t9 8v12h-2.5v17h-5.5v-15h-2v15h-5.5v-17z"/>';
const COOK = `<circle cy="-57" r="8"/><path d="M-13-36q0-11 13-11t13 11z"/>
  <path class="psq-hat" d="M-6.5-62v-6a4.5 4.5 0 0 1 1.5-8.5a5.5 5.5 0 0 1 10 0a4.5 4.5 0 0 1 1.5 8.5v6z"/>`;

// A shape at a place. With `from`, it glides there; a "gone" one fades as it does.
function put(shape, [x, y], style = "", from = null) {
  const glide = from ? ` psq-glides" style="--dx:${from[0] - x}px;--dy:${from[1] - y}px` : "";
  return `<g transform="translate(${x} ${y})"><g class="${style}${glide}">${shape}</g></g>`;
}

// The rate at which the server's task ends, and that task in words.
function task({ s, state: [i, j] }) {
  if (i === 0 && j < s.n && s.alpha) return ["alpha", "Making a PS for the shelf"];
  if (i === 0) return ["lam", s.n && j === s.n ? "Idle: the shelf is full" : "Idle"];
  if (j > 0) return ["beta", "Finishing a customer's PS"];
  return j ? ["delta", "Full service, stage 2"] : ["gamma", "Full service, stage 1"];
}

function queue({ state: [i], counts }, event) {
  const served = counts.beta + counts.delta, left = event === "beta" || event === "delta";
  const coat = (k) => `psq-coat${(served + k) % 3}`;
  const people = list(Math.min(i, IN_SIGHT), (k) => {
    const came = event === "lam" && k === i - 1;
    return put(PERSON, inQueue(k), coat(k), came ? inQueue(IN_SIGHT) : left && inQueue(k + 1));
  });
  if (left) {
    const fed = PERSON + put(SANDWICH, [12, -22]);
    people.push(put(fed, [290, FLOOR + 8], `${coat(-1)} psq-gone`, inQueue(0)));
  }
  if (i > IN_SIGHT) people.push(`<text class="psq-more" x="12" y="87">← ${count(i - IN_SIGHT)} more</text>`);
  return people.join("");
}

function food({ s, state }, event, doing) {
  const stock = onShelf(state), free = slot(stock, s.n);
  const items = list(s.n, (k) => {
    if (k >= stock) return put(`<path class="psq-vacant" d="${OUTLINE}"/>`, slot(k, s.n));
    return put(SANDWICH, slot(k, s.n), "", event === "alpha" && k === stock - 1 && WORKTOP);
  });
  const fetched = doing === "beta" && (event === "beta" || (event === "lam" && state[0] === 1));
  const inHand = { alpha: UNFINISHED, gamma: UNFINISHED, beta: SANDWICH, delta: SANDWICH }[doing];
  if (inHand) items.push(put(`<g transform="scale(1.25)">${inHand}</g>`, WORKTOP, `psq-by-${doing}`, fetched && free));
  if (event === "theta") items.push(put(SANDWICH, BIN, "psq-spoilt", free));
  return items.join("");
}

const count = (x) => x.toLocaleString("en-GB");

// `event` is the kind of the move to act out, if any.
function counterPicture(run, event) {
  const { s, state, counts } = run, [doing, words] = task(run), half = 10.5 * s.n + 4;
  const shelf = s.n ? `<rect class="psq-wood" x="${290 - half}" y="39" width="${2 * half}" height="4" rx="2"/>` : "";
  const alt = `The counter. Customers: ${state[0]}. PSs on the shelf: ${onShelf(state)}. The server: ${words}.`;
  return `<svg viewBox="0 0 384 168" role="img" aria-label="${alt}">
    <rect class="psq-wall" width="384" height="${FLOOR}" rx="6"/>${shelf}
    <text x="290" y="17">${s.n ? `Shelf: ${onShelf(state)} of ${s.n}` : "No shelf"}</text>
    <g class="psq-by-${doing}">${put(COOK, [276, FLOOR - 2], "psq-cook")}
      <path class="psq-bubble" d="M60 50h180q8 0 8 8v8l13 10-16-3q-2 1-5 1h-180q-8 0-8-8v-8q0-8 8-8z"/>
      <text class="psq-task" x="150" y="66">${words}</text></g>
    <rect class="psq-desk" x="214" y="110" width="98" height="${FLOOR - 110}"/>
    <rect class="psq-wood" x="209" y="107" width="108" height="5" rx="2"/>
    ${food(run, event, doing)}<path class="psq-bin" d="M339 119h26l-3 27h-20z"/>
    <path class="psq-floor" d="M0 ${FLOOR}H384"/>${queue(run, event)}
    <text x="384" y="163" style="text-anchor:end">PSs made: ${count(counts.alpha)} · spoiled: ${count(counts.theta)}</text>
    <text x="0" y="163" style="text-anchor:start">Served: ${count(counts.beta + counts.delta)}</text></svg>`;
}
