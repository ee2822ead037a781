// Where in a page a query stands as a whole, such as "Theorem 1" or "complementary service".
// search.js orders the results by it, and hits.js shows it.

const Passages = (() => {
  const WORD = /\d+\.\d+|[\p{L}\p{N}_]+(?:['‘’]\p{L}+)?/gu; // as in conf.py, but "Little's" is one
  const NUMBER = /^[\d.]+$/;
  const HEADING = "h1, h2, h3, h4";
  const ANSWER = "details:not(.hide, .psq *)"; // every fold but those of code and of the explorer
  const PASSAGE = `:is(${HEADING}, p, li:not(:has(p)), tr, figcaption, div.math):not(tr *, details *, .psq *, .buttons, .no-search)`;
  const GREEK = {
    alpha: "α", beta: "β", gamma: "γ", delta: "δ", eta: "η", theta: "θ", kappa: "κ", lambda: "λ",
    mu: "μ", xi: "ξ", rho: "ρ",
  };
  const SAME = new Map(Object.entries({ ...GREEK, figure: "fig", equation: "eq", eqs: "eq" }));
  const stems = new Map();

  // A text in small letters, with straight apostrophes and no possessive: "Little’s" is "little".
  const bare = (text) => text.toLowerCase().replace(/[‘’]/g, "'").replace(/(\p{L})'s\b/gu, "$1");
  const words = (text) => bare(text).match(WORD) ?? [];
  const isNumber = (word) => NUMBER.test(word);

  // The words of a query that are worth a search of their own. The 2 of "Theorem 2" is on every page.
  function terms(query) {
    const all = words(query).filter((word) => !stopwords.has(word));
    return all.every(isNumber) ? all : all.filter((word) => !isNumber(word) || word.length > 2);
  }

  function stem(word) {
    if (!stems.has(word)) stems.set(word, SAME.get(word) ?? new Stemmer().stemWord(word));
    return stems.get(word);
  }

  // One spelling for κ₂, κ2, kappa2 and \kappa_2, and one for "Fig. 5" and "figure 5".
  // Each piece has a space on both sides, so that a phrase matches only whole pieces.
  function spelled(text) {
    const pieces = bare(text.normalize("NFKC")).match(/\d+\.\d+|\d+|\p{L}+/gu) ?? [];
    return ` ${pieces.map(stem).join(" ")} `;
  }

  // 4 for a heading that begins with the phrase or a table's best cell, 3 where it is stated or
  // defined, 2 for another heading, 1 for a mere mention, and 0 if it is not there.
  function rank(passage, phrase) {
    const number = passage.textContent.match(/\\tag\{(\d+)\}/)?.[1];
    if (number && spelled(`Eq. ${number}`) === phrase) return 3;
    const text = spelled(passage.textContent);
    if (!text.includes(phrase)) return 0;
    if (passage.matches(HEADING)) return text.startsWith(phrase) ? 4 : 2;
    if (spelled(passage.querySelector("u")?.textContent ?? "") === phrase) return 4;
    const stressed = [...passage.querySelectorAll("strong, em")];
    return stressed.some((part) => spelled(part.textContent).startsWith(phrase)) ? 3 : 1;
  }

  // The passages outside any fold that hold the query, each with its rank, the best first.
  // Formulas must still be TeX.
  function find(article, query) {
    const phrase = spelled(query);
    if (!phrase.trim()) return [];
    return [...article.querySelectorAll(PASSAGE)]
      .map((passage) => ({ passage, rank: rank(passage, phrase) }))
      .filter((found) => found.rank > 0)
      .sort((a, b) => b.rank - a.rank);
  }

  const holds = (text, query) => spelled(query).trim() !== "" && spelled(text).includes(spelled(query));

  return { WORD, HEADING, ANSWER, GREEK, bare, words, isNumber, terms, stem, find, holds };
})();
