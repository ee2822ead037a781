// What Sphinx's search page lacks: it finds numbers and phrases, and keeps TeX and answers out of
// its excerpts.

// A page opened from disk cannot fetch, so its search lists titles without excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

(() => {
  const SIGNS = { ...Passages.GREEK, le: "≤", ge: "≥", times: "×", ast: "*" };
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const parsed = (html) => new DOMParser().parseFromString(html, "text/html");

  // A formula as plain text if it is simple, such as κ₁ = 0.1, and otherwise as three dots.
  function plain(tex) {
    const text = tex.trim().slice(2, -2)
      .replace(/\\([a-z]+)/g, (command, name) => SIGNS[name] ?? command)
      .replace(/_(\d)/g, (_, digit) => "₀₁₂₃₄₅₆₇₈₉"[digit])
      .replaceAll("^*", "*");
    return /[\\^_{]/.test(text) ? "…" : text;
  }

  // What an element shows when its page opens: no fold, no button and no TeX.
  function shownText(element) {
    const copy = element.cloneNode(true);
    const unseen = "script, style, noscript, details, .headerlink, .buttons, .no-search";
    for (const hidden of copy.querySelectorAll(unseen)) hidden.remove();
    for (const formula of copy.querySelectorAll(".math")) formula.textContent = plain(formula.textContent);
    return copy.textContent;
  }

  // An excerpt quotes the passage that was found. A heading or a formula needs its section too.
  function cleanExcerpts() {
    Search.htmlToText = (html, anchor) => {
      const page = parsed(html);
      const part = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
      const passage = Passages.find(part, query)[0]?.passage;
      if (!passage) return shownText(part);
      return shownText(passage.matches(`${Passages.HEADING}, .math`) ? passage.closest("section") : passage);
    };
  }

  // Where only an answer holds the query, an excerpt would have nothing to do with it.
  function pointToAnswers() {
    const summarize = Search.makeSearchSummary;
    Search.makeSearchSummary = (html, ...more) => {
      const excerpt = summarize(html, ...more), article = parsed(html).querySelector("article");
      const answers = [...article.querySelectorAll(Passages.ANSWER)];
      const isFolded = answers.some((answer) => Passages.holds(answer.textContent, query));
      const isShown = Passages.find(article, query).length > 0 || Passages.holds(shownText(article), query);
      if (isFolded && !isShown) excerpt.textContent = "The match is in a folded answer.";
      return excerpt;
    };
  }

  // Sphinx drops the numbers from a query. Put them back.
  function searchNumbers() {
    const parse = Search._parseQuery;
    Search._parseQuery = () => {
      const terms = Passages.terms(query), numbers = terms.filter(Passages.isNumber);
      const [, sought, excluded, marked, objects] = parse(terms.filter((term) => !numbers.includes(term)).join(" "));
      for (const number of numbers) for (const set of [sought, marked]) set.add(number);
      return [query, sought, excluded, marked, objects];
    };
  }

  // Sphinx's results for the pages that hold the query as a whole, the best first.
  function wholeMatches() {
    const results = [];
    for (const [name, html] of Object.entries(ARTICLES)) {
      const page = parsed(html), [best] = Passages.find(page, query);
      if (!best) continue;
      const headings = [page, best.passage.closest("section")].map((part) => part?.querySelector(Passages.HEADING));
      const title = [...new Set(headings.filter(Boolean))].map(shownText).join(" > ");
      results.push({ name, title, rank: best.rank });
    }
    results.sort((a, b) => b.rank - a.rank);
    return results.map(({ name, title, rank }) => [name, title, "", null, rank, name, SearchResultKind.text]);
  }

  // Sphinx finds the pages that have each word somewhere. Those come after. It lists from the end.
  function searchPhrases() {
    const search = Search._performSearch;
    Search._performSearch = (...parts) => {
      const whole = wholeMatches(), listed = new Set(whole.map(([name]) => name));
      return [...search(...parts).filter(([name]) => !listed.has(name)), ...whole.reverse()];
    };
  }

  // Each result's link carries the query, for hits.js.
  function carryQuery(results) {
    new MutationObserver(() => {
      for (const link of results.querySelectorAll("li > a")) link.search = new URLSearchParams({ highlight: query });
    }).observe(results, { childList: true, subtree: true });
  }

  // Sphinx's words for an empty result ask the reader to select categories, and the book has none.
  function rewordEmptyResult() {
    const { gettext } = Documentation;
    const ours = "No page has all of these words. Check their spelling, or try fewer.";
    Documentation.gettext = (text) => (text.startsWith("Your search did not match") ? ours : gettext(text));
  }

  // This runs before Sphinx's own listener, which starts the search.
  document.addEventListener("DOMContentLoaded", () => {
    cleanExcerpts();
    pointToAnswers();
    searchNumbers();
    searchPhrases();
    rewordEmptyResult();
    carryQuery(document.getElementById("search-results"));
  });
})();
