// The answers, the explanation and the model.

import { button, byId, element, verdict } from "./dom.js";
import { Viewer } from "./viewer.js";

/** @import { Drawing } from "./viewer.js" */

/** @typedef {{text: string, file: string, line: number | null}} Citation */
/** @typedef {{columns: string[], rows: {cells: string[], row: string}[], count: number, row: string}} Table */

/**
 * @typedef {object} Explanation
 * @property {string} claim
 * @property {boolean} holds
 * @property {Citation[]} citations
 * @property {boolean} isMinimal
 * @property {{assumptions: string[], walks: string[]}[]} cases
 * @property {boolean} hasAllCases
 * @property {string | null} [unmatched]
 */

/**
 * @typedef {object} Answers
 * @property {string} [verdict]
 * @property {Table} [table]
 * @property {Explanation | null} [explanation]
 * @property {Drawing} [model]
 * @property {boolean} [isCountermodel]
 */

/** @type {Record<string, ["yes" | "no", string]>} */
const VERDICTS = {
  true: ["yes", "every model has a match"],
  false: ["no", "some model has no match"],
  consistent: ["yes", "the knowledge base has a model"],
  inconsistent: ["no", "the knowledge base has no model"],
};

/**
 * @param {Answers} reply
 * @param {HTMLElement[]} trouble What stopped the work, if anything did.
 * @param {(row: string) => void} chooseRow
 * @param {(citation: Citation) => void} reveal
 * @returns {void}
 */
export function showAnswers({ verdict: word, table, explanation, model, isCountermodel }, trouble, chooseRow, reveal) {
  const hadFocus = byId("result").contains(document.activeElement);
  const scrolled = document.querySelector(".rows")?.scrollTop ?? 0;
  byId("result").replaceChildren(
    ...(table ? rows(table, chooseRow) : word ? [verdict(word, ...VERDICTS[word])] : []),
    ...trouble,
  );
  document.querySelector(".rows")?.scrollTo(0, scrolled);
  if (hadFocus) /** @type {HTMLElement | null} */ (document.querySelector("[aria-current=true] button"))?.focus();
  if (word) byId("why-not").hidden = !table;
  byId("explanation").replaceChildren(...(explanation ? explain(explanation, reveal) : []));
  const title = isCountermodel
    ? `A model with no match${table?.row ? ` for ${table.row}` : ""}`
    : "One model of the knowledge base";
  byId("model").replaceChildren(...(model ? [element("h2", {}, title), new Viewer(model).element] : []));
}

/**
 * @param {Table} table
 * @param {(row: string) => void} chooseRow
 * @returns {HTMLElement[]}
 */
function rows({ columns, rows, count, row: chosen }, chooseRow) {
  const meaning = count > rows.length ? `the first ${rows.length} are shown` : "certain in every model";
  const heading = verdict(
    `${count} ${count === 1 ? "answer" : "answers"}`,
    count ? "yes" : "no",
    count ? meaning : "none holds in every model",
  );
  const head = element(
    "tr",
    {},
    ...columns.map((name) => element("th", { scope: "col" }, `?${name}`)),
    element("th", { "aria-label": "Explanation" }),
  );
  const body = rows.map(({ cells, row }) => {
    const why = button("why?", () => chooseRow(row), { class: "link", "aria-label": `Why ${row}` });
    return element(
      "tr",
      { "aria-current": String(row === chosen) },
      ...[...cells, why].map((cell) => element("td", {}, cell)),
    );
  });
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  return count ? [heading, element("div", { class: "rows" }, table)] : [heading];
}

/**
 * @param {Explanation} explanation
 * @param {(citation: Citation) => void} reveal
 * @returns {HTMLElement[]}
 */
function explain({ claim, holds, citations, isMinimal, cases, hasAllCases, unmatched }, reveal) {
  if (!holds) {
    const why = unmatched
      ? ["Some model has no match for ", element("code", {}, unmatched), "."]
      : ["Every model has a match, but no names are part of one in all of them."];
    return [element("h2", {}, `Why ${claim}`), element("p", {}, ...why)];
  }
  const summary = isMinimal ? "It follows from these, and each is needed." : "The search or the list was cut short.";
  const walks = cases.flatMap(({ assumptions, walks }, index) => {
    const condition = assumptions.length ? [", if ", element("code", {}, assumptions.join(", "))] : [];
    const title =
      cases.length === 1 && hasAllCases ? ["The walk, in every model"] : [`Case ${index + 1}`, ...condition];
    return walks.length ? [element("h3", {}, ...title), element("pre", { class: "walks" }, walks.join("\n"))] : [];
  });
  return [
    element("h2", {}, `Why ${claim}`),
    element("p", { class: "faint" }, citations.length ? summary : "It needs no statement."),
    cite(citations, reveal),
    ...walks,
    ...(hasAllCases
      ? []
      : [element("p", { class: "faint" }, cases.length ? "There may be more cases." : "No walk was found in time.")]),
  ];
}

/**
 * @param {Citation[]} citations
 * @param {(citation: Citation) => void} reveal
 * @returns {HTMLElement}
 */
export function cite(citations, reveal) {
  const items = citations.map((citation) => {
    const { file, line, text } = citation;
    const isHere = file === "kb" && line !== null;
    const place = isHere
      ? button(`line ${line}`, () => reveal(citation), { class: "link" })
      : element("span", { title: file }, [file.split(/[/\\]/).pop(), line].filter(Boolean).join(":"));
    return element("li", {}, place, element("code", {}, text));
  });
  return element("ul", { class: "citations" }, ...items);
}
