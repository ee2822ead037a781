// On a page that a search led to: mark what was found, and show it.

(() => {
  const ANSWERS = "details:not(.hide)"; // every fold but those of code
  const textOf = (nodes) => nodes.map((node) => node.data).join(" ");

  // The words of a text that a search for `terms` finds: those with a term's stem, or else with
  // the term in them.
  function hitsIn(text, terms) {
    const words = [...new Set(Passages.words(text))];
    const hits = terms.flatMap((term) => {
      const same = words.filter((word) => Passages.stem(word) === Passages.stem(term));
      return same.length ? same : words.filter((word) => word.includes(term));
    });
    return new Set(hits);
  }

  function textNodes(element) {
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), nodes = [];
    while (walker.nextNode()) nodes.push(walker.currentNode);
    return nodes.filter((node) => !node.parentElement.closest("script, style, button, .psq"));
  }

  function mark(nodes, terms) {
    const hits = hitsIn(textOf(nodes), terms);
    for (const node of nodes) {
      const found = [...node.data.matchAll(Passages.WORD)].filter(([word]) => hits.has(word.toLowerCase()));
      const formula = node.parentElement.closest(".math"); // marked whole, or its TeX would break
      for (const { 0: word, index } of found.reverse()) {
        const range = new Range(), holder = formula ?? document.createElement("mark");
        holder.classList.add("hit");
        range.setStart(node, index);
        range.setEnd(node, index + word.length);
        if (!formula) range.surroundContents(holder);
      }
    }
  }

  // The terms that only an answer can hold. Ask before marking, which cuts the hits out of their nodes.
  function lackingTerms(article, terms) {
    const shown = textNodes(article).filter((node) => !node.parentElement.closest(`${ANSWERS} > :not(summary)`));
    return terms.filter((term) => !hitsIn(textOf(shown), [term]).size);
  }

  // Code opens for any hit. An answer opens only for a term that the rest of the page lacks.
  function markEverywhere(article, terms, lacking) {
    mark(textNodes(article), terms);
    for (const fold of article.querySelectorAll("details:has(> :not(summary) .hit, > .hit)")) {
      fold.open = !fold.matches(ANSWERS) || hitsIn(fold.textContent, lacking).size > 0;
    }
  }

  document.addEventListener("DOMContentLoaded", () => {
    const query = new URLSearchParams(location.search).get("highlight");
    if (!query) return;
    const article = document.querySelector("article"), terms = Passages.terms(query);
    const isPhrase = Passages.words(query).length > 1;
    const passages = Passages.find(article, query).map(({ passage }) => passage), [best] = passages;
    if (best && isPhrase) mark(passages.flatMap(textNodes), terms);
    else markEverywhere(article, terms, best ? [] : lackingTerms(article, terms));
    best?.classList.add("found");

    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise; // formulas move what follows them
      const returning = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
      if (location.hash || returning) return;
      const hit = (best ?? article).querySelector(".hit:not(details:not([open]) *)");
      (hit ?? best)?.scrollIntoView({ block: "center", behavior: "instant" });
    });
  });
})();
