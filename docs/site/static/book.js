// Paper is white, so a dark page turns light while it is printed.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement, { theme } = dataset;
  dataset.theme = "light";
  if (theme === "dark") addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});

// Lets the printed lines wrap, but for those of a table, whose columns must stay in line.
function wrapSentences(printed) {
  const hasTable = /\S {3}/.test(printed.textContent);
  const lines = [...printed.textContent.matchAll(/.*\n|.+/g)].map(([line]) => {
    if (hasTable && line.includes("  ")) return line;
    return Object.assign(document.createElement("span"), { className: "prose", textContent: line });
  });
  printed.replaceChildren(...lines);
}

document.addEventListener("DOMContentLoaded", () => {
  // The theme leaves its sidebar outside any landmark, and names this button by half of its text.
  document.getElementById("pst-primary-sidebar")?.setAttribute("role", "complementary");
  document.querySelector(".search-button-field")?.removeAttribute("aria-label");

  // On a phone a menu covers the page, and a link within the page would leave it there.
  for (const menu of document.querySelectorAll("dialog[id$='sidebar-modal']")) {
    menu.addEventListener("click", ({ target }) => {
      const link = target.closest("a[href^='#']");
      if (!link) return;
      // The theme then gives the focus back to the menu's button, which may scroll the page to it.
      const section = document.getElementById(link.hash.slice(1));
      menu.addEventListener("close", () => section?.scrollIntoView(), { once: true });
      menu.close();
    });
  }

  // On a phone, a table's sentences keep a readable width, and printed sentences wrap.
  for (const cell of document.querySelectorAll(".bd-article td")) {
    const letters = cell.textContent.length;
    if (letters > 15) cell.classList.add(letters > 36 ? "sentence" : "phrase");
  }
  // Two columns of sentences do not fit there, and words among three columns push the last one
  // out of sight. So each row becomes a paragraph. A table of numbers keeps its shape, and scrolls.
  const crowded = ":has(.sentence ~ .sentence), :has(td + td + td):has(td + :is(.phrase, .sentence))";
  for (const table of document.querySelectorAll(`.bd-article table:is(${crowded})`)) {
    table.classList.add("stacked");
    for (const cell of table.querySelectorAll("tbody td")) {
      const named = cell.cellIndex ? /\S/ : /^\P{L}+$/u; // a first cell needs no name if it has words
      const column = table.rows[0].cells[cell.cellIndex].textContent.trim();
      if (column && named.test(cell.textContent)) cell.dataset.column = column;
    }
  }
  for (const printed of document.querySelectorAll(".cell_output .stream pre")) wrapSentences(printed);

  // A formula cannot wrap. One that may be wider than a phone gets to scroll there.
  window.MathJax?.startup?.promise.then(() => {
    const formulas = [...document.querySelectorAll("span.math")];
    for (const long of formulas.filter((formula) => formula.offsetWidth > 250)) long.classList.add("long");
  });

  // What scrolls sideways takes the focus, so that the arrow keys can scroll it.
  const watcher = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  });
  for (const wide of document.querySelectorAll(".bd-article :is(.scrolls, .math)")) watcher.observe(wide);

  // A wide table opens with its best cell in view, which is the underlined one.
  for (const best of document.querySelectorAll(".bd-article .scrolls u")) {
    const table = best.closest(".scrolls"), frame = table.getBoundingClientRect();
    const { right } = best.getBoundingClientRect();
    if (right > frame.right) table.scrollLeft = right - frame.left - 0.7 * frame.width;
  }

  if (!navigator.clipboard) return;
  for (const code of document.querySelectorAll(".highlight > pre")) {
    if (code.closest(".cell_output")) continue;
    const button = document.createElement("button");
    Object.assign(button, { className: "copy", textContent: "Copy", type: "button" });
    button.onclick = async () => {
      const copied = navigator.clipboard.writeText(code.textContent.trimEnd());
      button.textContent = await copied.then(() => "Copied", () => "Not copied");
      setTimeout(() => (button.textContent = "Copy"), 1500);
    };
    code.before(button);
  }
});
