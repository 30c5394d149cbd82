// Stepping through the exploration of a game, and playing against its winner.

import { button, element } from "./dom.js";

/** @import { Graph, Viewer } from "./viewer.js" */

const PLAYERS = ["Even", "Odd"];

/**
 * @param {number} player
 * @returns {HTMLElement}
 */
function named(player) {
  return element("span", { class: PLAYERS[player].toLowerCase() }, PLAYERS[player]);
}

export class GamePanel {
  /**
   * @param {Graph} graph
   * @param {Viewer} viewer
   */
  constructor(graph, viewer) {
    this.graph = graph;
    this.viewer = viewer;
    this.winner = graph.nodes[0].winner ?? 0;
    this.said = element("div", { "aria-live": "polite", class: "moves" });
    this.controls = element("div", { class: "moves" });
    /** @type {((node: number) => void) | undefined} */
    this.pick = undefined;
    /** @type {[string, () => void][]} */
    const modes = [
      ["Solved", () => this.solved()],
      ["Explore", () => this.explore()],
      ["Play", () => this.play([0])],
    ];
    const buttons = modes.map(([name, start]) =>
      button(name, () => {
        buttons.forEach((other) => other.setAttribute("aria-pressed", String(other.textContent === name)));
        this.pick = undefined;
        start();
      }),
    );
    this.element = element(
      "div",
      { class: "game" },
      element("div", { class: "bar" }, ...buttons),
      this.said,
      this.controls,
    );
    viewer.svg.addEventListener("click", ({ target }) => {
      const offered = target instanceof Element && target.closest(".offered");
      if (offered) this.pick?.(Number(offered.getAttribute("data-node")));
    });
    buttons[0].click();
  }

  /** @returns {void} */
  solved() {
    this.paint(
      () => "",
      () => "",
      true,
    );
    this.controls.replaceChildren();
    this.said.replaceChildren(
      element("p", {}, named(0), " moves at round positions, and ", named(1), " at square ones."),
      element("p", {}, "A position has the colour of whoever wins from it, and the winning move is bold."),
      ...(this.graph.nodes.some(({ priority }) => priority === 1)
        ? [element("p", {}, "A double border is priority 2, and a node that owes has priority 1.")]
        : []),
    );
  }

  /**
   * The positions are made breadth first, and each step adds one.
   * @returns {void}
   */
  explore() {
    const count = this.graph.nodes.length;
    const slider = element("input", {
      type: "range",
      min: "1",
      max: String(count),
      value: "1",
      "aria-label": "Positions explored",
    });
    /** @type {(by: number) => void} */
    const step = (by) => {
      slider.valueAsNumber += by;
      const last = slider.valueAsNumber - 1;
      const hide = (/** @type {number} */ node) => (node > last ? "ahead" : "");
      this.paint(
        (node) => (node === last ? "current" : hide(node)),
        (from, to) => hide(Math.max(from, to)),
        false,
      );
      const { owner, priority } = this.graph.nodes[last];
      this.said.replaceChildren(
        element("p", {}, `Position ${last + 1} of ${count}: `, element("strong", {}, this.describe(last))),
        element(
          "p",
          {},
          named(owner),
          this.moves(last).length || this.graph.nodes[last].is_cut ? " is to move" : " is stuck",
          `, at priority ${priority}.`,
        ),
      );
    };
    slider.addEventListener("input", () => step(0));
    const [back, on] = [
      button("‹", () => step(-1), { "aria-label": "Step back" }),
      button("›", () => step(1), { "aria-label": "Step on" }),
    ];
    this.controls.replaceChildren(element("div", { class: "bar" }, back, slider, on));
    step(0);
  }

  /**
   * The reader takes the side that loses. The winner replies until it is the reader's turn, or the play is decided.
   * @param {number[]} path
   * @returns {void}
   */
  play(path) {
    const [here, reader] = [path[path.length - 1], 1 - this.winner];
    const { owner, choice, is_cut: isCut } = this.graph.nodes[here];
    const cycle = path.slice(path.indexOf(here), -1);
    if (!cycle.length && owner === this.winner && choice !== null) return this.play([...path, choice]);

    const offers = cycle.length || owner === this.winner ? [] : this.moves(here);
    const isOnPath = (/** @type {number} */ from, /** @type {number} */ to) =>
      path.some((node, at) => node === from && path[at + 1] === to);
    this.paint(
      (node) =>
        node === here
          ? "current"
          : offers.some(({ to }) => to === node)
            ? "offered"
            : path.includes(node)
              ? ""
              : "aside",
      (from, to) => (isOnPath(from, to) || (from === here && offers.length) ? "" : "aside"),
      false,
    );
    /** @type {(Node | string)[]} */
    let outcome = ["Your move."];
    if (cycle.length) {
      const highest = Math.max(...cycle.map((node) => this.graph.nodes[node].priority));
      outcome = [
        `The play has come round to this position again. The highest priority on the way is ${highest}, so `,
        named(highest % 2),
        " wins.",
      ];
    } else if (!offers.length) {
      outcome =
        isCut || owner === this.winner
          ? ["The game goes on past the cut. Show more states to follow it."]
          : ["You cannot move, so ", named(this.winner), " wins."];
    }
    this.said.replaceChildren(
      element("p", {}, "You are ", named(reader), ". The play is at ", element("strong", {}, this.describe(here)), "."),
      element("p", { class: "outcome" }, ...outcome),
    );
    this.pick = (node) => this.play([...path, node]);
    const hadFocus = this.controls.contains(document.activeElement);
    const moves = offers.map(({ to, label }) =>
      button(`→ ${label && `${label}: `}${this.describe(to)}`, () => this.pick?.(to)),
    );
    this.controls.replaceChildren(
      ...moves,
      button("Start again", () => this.play([0])),
    );
    if (hadFocus) this.controls.querySelector("button")?.focus();
  }

  /**
   * @param {number} node
   * @returns {Graph["edges"]}
   */
  moves(node) {
    return this.graph.edges.filter(({ from }) => from === node);
  }

  /**
   * A junction goes by where it leads.
   * @param {number} node
   * @returns {string}
   */
  describe(node) {
    const { title, owner } = this.graph.nodes[node];
    const onward = this.moves(node).map(({ to }) => this.graph.nodes[to].title || "one of several");
    if (title) return title;
    if (owner === 0) return `one of: ${onward.join("; ")}`;
    return onward.length ? `the children ${onward.join("; ")}` : "no children";
  }

  /**
   * @param {(node: number) => string} ofNode
   * @param {(from: number, to: number) => string} ofEdge
   * @param {boolean} isSolved
   * @returns {void}
   */
  paint(ofNode, ofEdge, isSolved) {
    const { svg } = this.viewer;
    svg.classList.toggle("unsolved", !isSolved);
    for (const part of svg.querySelectorAll("g")) {
      const { node, from, to } = part.dataset;
      const look = node === undefined ? ofEdge(Number(from), Number(to)) : ofNode(Number(node));
      ["ahead", "aside", "current", "offered"].forEach((name) => part.classList.toggle(name, name === look));
    }
    this.viewer.centre(svg.querySelector(".current"));
  }
}
