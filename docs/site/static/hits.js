// On a page that a search led to: mark what was found, and show it. No answer is ever opened.

(() => {
  const { ANSWER } = Passages;
  const isFolded = (node) => node.parentElement.closest(ANSWER) && !node.parentElement.closest(`${ANSWER} > summary`);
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
      const found = [...node.data.matchAll(Passages.WORD)].filter(([word]) => hits.has(Passages.bare(word)));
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

  // The terms that only an answer can hold.
  function lackingTerms(article, terms) {
    const shown = textOf(textNodes(article).filter((node) => !isFolded(node)));
    return terms.filter((term) => !hitsIn(shown, [term]).size);
  }

  // The answers that hold the whole query. Failing those, the ones with a term that the page lacks.
  function answersWith(article, query, lacking) {
    const answers = [...article.querySelectorAll(ANSWER)];
    const inside = (answer) => textOf(textNodes(answer).filter(isFolded));
    const whole = answers.filter((answer) => Passages.holds(inside(answer), query));
    return whole.length ? whole : answers.filter((answer) => hitsIn(inside(answer), lacking).size);
  }

  // The note is part of the fold's own line, so a screen reader says it with the fold's name.
  function flag(answer) {
    const note = Object.assign(document.createElement("span"), { className: "hit-note" });
    note.textContent = "Your search has a match in here";
    answer.querySelector("summary").append(" ", note);
  }

  document.addEventListener("DOMContentLoaded", () => {
    const query = new URLSearchParams(location.search).get("highlight");
    if (!query) return;
    const article = document.querySelector("article"), terms = Passages.terms(query);
    const isPhrase = Passages.words(query).length > 1;
    // These ask first, since marking cuts the hits out of their nodes.
    const passages = Passages.find(article, query).map(({ passage }) => passage), [best] = passages;
    const lacking = best ? [] : lackingTerms(article, terms);
    const answers = answersWith(article, query, lacking);
    const isOnlyInAnswers = !best && (isPhrase || lacking.length > 0);
    const answer = isOnlyInAnswers ? answers[0] : undefined;

    const places = best && isPhrase ? [...passages, ...answers] : [article];
    mark([...new Set(places.flatMap(textNodes))], terms);
    for (const code of article.querySelectorAll("details.hide:has(> :not(summary) .hit)")) code.open = true;
    answers.forEach(flag);
    (best ?? answer)?.classList.add("found");

    addEventListener("load", async () => {
      await window.MathJax?.startup?.promise; // formulas move what follows them
      const returning = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
      if (location.hash || returning) return;
      const line = answer?.querySelector("summary");
      const hit = (best ?? article).querySelector(".hit:not(details:not([open]) *)");
      (line ?? hit ?? best)?.scrollIntoView({ block: "center", behavior: "instant" });
      line?.focus({ preventScroll: true });
    });
  });
})();
