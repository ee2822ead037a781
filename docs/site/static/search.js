// What Sphinx's search lacks: it finds numbers, keeps TeX and answers out of its excerpts,
// and marks the hits on a page.

// A page opened from disk cannot fetch, so its search lists titles without excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

(() => {
  const WORD = /\d+\.\d+|[\p{L}\p{N}_]+/gu; // as in conf.py
  const NUMBER = /^[\d.]+$/;
  const ANSWERS = "details:not(.hide)"; // every fold but those of code
  const SIGNS = {
    alpha: "α", beta: "β", gamma: "γ", delta: "δ", eta: "η", theta: "θ", kappa: "κ", lambda: "λ",
    mu: "μ", xi: "ξ", rho: "ρ", le: "≤", ge: "≥", times: "×", ast: "*",
  };

  // A formula as plain text if it is simple, such as κ₁ = 0.1, and otherwise as three dots.
  function plain(tex) {
    const text = tex.trim().slice(2, -2)
      .replace(/\\([a-z]+)/g, (command, name) => SIGNS[name] ?? command)
      .replace(/_(\d)/g, (_, digit) => "₀₁₂₃₄₅₆₇₈₉"[digit])
      .replaceAll("^*", "*");
    return /[\\^_{]/.test(text) ? "…" : text;
  }

  // An excerpt comes from what a page shows when it opens: no fold, no button and no TeX.
  function cleanExcerpts() {
    Search.htmlToText = (html, anchor) => {
      const page = new DOMParser().parseFromString(html, "text/html");
      for (const hidden of page.querySelectorAll("script, style, noscript, details, .headerlink, .buttons")) hidden.remove();
      for (const formula of page.querySelectorAll(".math")) formula.textContent = plain(formula.textContent);
      return (page.getElementById(anchor.slice(1)) ?? page.querySelector("article")).textContent;
    };
  }

  // Sphinx drops the numbers from a query. Put them back, and have each result's link carry it.
  function searchNumbers() {
    const parse = Search._parseQuery;
    Search._parseQuery = (query) => {
      const all = query.match(WORD) ?? [], words = all.filter((word) => !NUMBER.test(word));
      const [, sought, excluded, marked, objects] = parse(words.join(" "));
      // The 2 of "Theorem 2" is on every page.
      const telling = all.filter((word) => NUMBER.test(word) && (word.length > 2 || !words.length));
      for (const number of telling) for (const terms of [sought, marked]) terms.add(number);
      const results = document.getElementById("search-results");
      const carried = new URLSearchParams({ highlight: [...marked].join(" ") });
      new MutationObserver(() => {
        for (const link of results.querySelectorAll("li > a")) link.search = carried;
      }).observe(results, { childList: true, subtree: true });
      return [query, sought, excluded, marked, objects];
    };
  }

  // The words of a text that a search for `terms` finds: those with a term's stem, or else with
  // the term in them.
  function hitsIn(text, terms) {
    const stemmer = new Stemmer(), words = [...new Set(text.toLowerCase().match(WORD))];
    const hits = terms.flatMap((term) => {
      const stem = stemmer.stemWord(term), same = words.filter((word) => stemmer.stemWord(word) === stem);
      return same.length ? same : words.filter((word) => word.includes(term));
    });
    return new Set(hits);
  }

  function mark(article, terms) {
    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT), nodes = [];
    while (walker.nextNode()) {
      if (!walker.currentNode.parentElement.closest("script, style, button, .psq")) nodes.push(walker.currentNode);
    }
    // Ask this first: marking cuts the hits out of these nodes.
    const shown = nodes.filter((node) => !node.parentElement.closest(`${ANSWERS} > :not(summary)`));
    const lacking = terms.filter((term) => !hitsIn(shown.map((node) => node.data).join(" "), [term]).size);
    const hits = hitsIn(nodes.map((node) => node.data).join(" "), terms);
    for (const node of nodes) {
      const found = [...node.data.matchAll(WORD)].filter(([word]) => hits.has(word.toLowerCase()));
      const formula = node.parentElement.closest(".math"); // marked whole, or its TeX would break
      for (const { 0: word, index } of found.reverse()) {
        const range = new Range(), holder = formula ?? document.createElement("mark");
        holder.classList.add("hit");
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        if (!formula) range.surroundContents(holder);
      }
    }
    // Code opens for any hit. An answer opens only for a term that the rest of the page lacks.
    for (const fold of article.querySelectorAll("details:has(> :not(summary) .hit, > .hit)")) {
      fold.open = !fold.matches(ANSWERS) || hitsIn(fold.textContent, lacking).size > 0;
    }
  }

  // This runs before Sphinx's own listener, which starts the search.
  document.addEventListener("DOMContentLoaded", () => {
    if (document.getElementById("search-results")) {
      cleanExcerpts();
      return searchNumbers();
    }
    const terms = new URLSearchParams(location.search).get("highlight")?.toLowerCase().match(WORD);
    if (!terms) return;
    mark(document.querySelector("article"), terms);
    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise; // formulas move what follows them
      const returning = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
      if (location.hash || returning) return;
      document.querySelector(".hit")?.scrollIntoView({ block: "center", behavior: "instant" });
    });
  });
})();
