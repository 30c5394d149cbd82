// One stage of the construction: what it is, how large, and its drawing.

import { byId, element } from "./dom.js";
import { GamePanel } from "./game.js";
import { Viewer } from "./viewer.js";

/** @import { Drawing } from "./viewer.js" */

/**
 * @param {{stage?: Drawing}} reply
 * @param {HTMLElement[]} trouble What stopped the work, if anything did.
 * @param {string} row The row that the stage is about, if there is one.
 * @returns {void}
 */
export function showStage({ stage }, trouble, row) {
  byId("note").replaceChildren(...trouble);
  byId("stage").replaceChildren();
  if (!stage) return;
  const { title, notes, size, cut, nodes } = stage.graph;
  const figures = [
    ["Here", size?.actual],
    ["The paper’s worst case", size?.worst_case],
    ["For", row],
    ["Shown", cut],
  ];
  const given = figures.flatMap(([term, text]) =>
    term && text ? [element("div", {}, element("dt", {}, term), " ", element("dd", {}, text))] : [],
  );
  byId("note").append(element("p", {}, notes.join(" ")), element("dl", {}, ...given));
  if (!nodes.length)
    return byId("stage").append(element("p", { class: "faint" }, "This example needs nothing of this stage."));
  const viewer = new Viewer(stage);
  byId("stage").append(viewer.element, ...(title === "game" ? [new GamePanel(stage.graph, viewer).element] : []));
}
