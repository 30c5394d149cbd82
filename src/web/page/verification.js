// A proof that the actions are safe, or a counterexample before and after.

import { cite } from "./answers.js";
import { byId, element, verdict } from "./dom.js";
import { Viewer } from "./viewer.js";

/** @import { Citation } from "./answers.js" */
/** @import { Drawing } from "./viewer.js" */

/**
 * @typedef {object} Verification
 * @property {string} [verdict]
 * @property {{run: string, breaches: Citation[], before: Drawing, after: Drawing}} [counterexample]
 */

/**
 * @param {Verification} reply
 * @param {HTMLElement[]} trouble What stopped the work, if anything did.
 * @param {(citation: Citation) => void} reveal
 * @returns {void}
 */
export function showVerification({ verdict: word, counterexample }, trouble, reveal) {
  const finding = byId("finding");
  finding.replaceChildren(...trouble);
  if (word === "preserved") finding.append(verdict(word, "yes", "no database is a counterexample, whatever its size"));
  if (!counterexample) return;
  const { run, breaches, before, after } = counterexample;
  /** @type {(drawing: Drawing, ...title: (Node | string)[]) => HTMLElement} */
  const side = (drawing, ...title) => element("section", {}, element("h3", {}, ...title), new Viewer(drawing).element);
  finding.append(
    verdict("violated", "no", "from this database, the run breaks"),
    cite(breaches, reveal),
    element("div", { class: "pair" }, side(before, "Before"), side(after, "After ", element("code", {}, run))),
  );
}
