// A drawing that can be zoomed and moved, by mouse or by keys, or read as text.

import { button, element } from "./dom.js";

/**
 * @typedef {object} GraphNode
 * @property {string} title
 * @property {{text: string}[]} lines
 * @property {number} owner
 * @property {number} priority
 * @property {number | null} winner
 * @property {number | null} choice
 * @property {boolean} is_cut
 */

/**
 * @typedef {object} Graph
 * @property {string} title
 * @property {string[]} notes
 * @property {string | null} cut
 * @property {{actual: string, worst_case: string}} [size]
 * @property {GraphNode[]} nodes
 * @property {{from: number, to: number, label: string}[]} edges
 */

/** @typedef {{svg: string, text: string, graph: Graph}} Drawing */

const STEP = 1.25;
/** A drawing starts no smaller than can be read, and no larger than looks well. */
const [READABLE, LARGEST] = [0.72, 1.35];

export class Viewer {
  /** @param {Drawing} drawing */
  constructor({ svg, text, graph }) {
    const parsed = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    this.svg = /** @type {SVGSVGElement} */ (/** @type {Element} */ (document.adoptNode(parsed)));
    this.size = ["width", "height"].map((side) => Number(this.svg.getAttribute(side)));
    this.scale = 1;
    this.isZoomed = false;
    const label = `Drawing: ${graph.title}. The keys +, - and 0 zoom it, and the arrows move it.`;
    this.canvas = element("div", { class: "canvas", tabindex: "0", role: "group", "aria-label": label }, this.svg);
    const listing = element("pre", {}, text);
    const asText = button("Text", () => {
      const showsText = this.canvas.firstChild !== listing;
      this.canvas.replaceChildren(showsText ? listing : this.svg);
      asText.setAttribute("aria-pressed", String(showsText));
    });
    asText.setAttribute("aria-pressed", "false");
    const tools = [
      button("−", () => this.zoom(this.scale / STEP), { "aria-label": "Zoom out" }),
      button("+", () => this.zoom(this.scale * STEP), { "aria-label": "Zoom in" }),
      button("Fit", () => this.zoom(this.fitting())),
      asText,
    ];
    this.element = element("div", { class: "viewer" }, element("div", { class: "tools" }, ...tools), this.canvas);
    this.listen();
  }

  /** @returns {void} */
  listen() {
    const { canvas } = this;
    new ResizeObserver(() => {
      if (this.isZoomed || !canvas.offsetWidth) return;
      this.resize(Math.max(READABLE, this.fitting()));
      this.centre(this.svg.querySelector(".current") ?? this.svg.querySelector(".node"));
    }).observe(this.element);
    canvas.addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
      const factors = new Map([
        ["+", STEP],
        ["=", STEP],
        ["-", 1 / STEP],
        ["0", this.fitting() / this.scale],
      ]);
      if (factors.has(key) && !ctrlKey && !metaKey) this.zoom(this.scale * (factors.get(key) ?? 1));
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(this.scale * STEP ** -Math.max(-1, Math.min(1, event.deltaY / 40)));
    });
    canvas.addEventListener("pointermove", ({ buttons, pointerType, movementX, movementY }) => {
      if (buttons === 1 && pointerType === "mouse" && this.svg.isConnected) canvas.scrollBy(-movementX, -movementY);
    });
  }

  /** @returns {number} */
  fitting() {
    const textSize = parseFloat(getComputedStyle(document.documentElement).fontSize);
    return Math.min(
      (LARGEST * textSize) / 15,
      (this.canvas.offsetWidth - 4) / this.size[0],
      (this.canvas.offsetHeight - 4) / this.size[1],
    );
  }

  /**
   * Keeps the middle of the view where it is.
   * @param {number} scale
   * @returns {void}
   */
  zoom(scale) {
    const { scrollLeft, scrollTop, clientWidth, clientHeight, scrollWidth, scrollHeight } = this.canvas;
    this.isZoomed = true;
    this.resize(Math.max(0.02, Math.min(6, scale)));
    this.canvas.scrollLeft = ((scrollLeft + clientWidth / 2) / scrollWidth) * this.canvas.scrollWidth - clientWidth / 2;
    this.canvas.scrollTop =
      ((scrollTop + clientHeight / 2) / scrollHeight) * this.canvas.scrollHeight - clientHeight / 2;
  }

  /**
   * @param {number} scale
   * @returns {void}
   */
  resize(scale) {
    this.scale = scale;
    this.svg.setAttribute("width", String(this.size[0] * scale));
    this.svg.setAttribute("height", String(this.size[1] * scale));
  }

  /**
   * Scrolls the drawing, and never the page.
   * @param {Element | null} part
   * @returns {void}
   */
  centre(part) {
    if (!part) return;
    const [inner, outer] = [part, this.canvas].map((it) => it.getBoundingClientRect());
    this.canvas.scrollBy(
      inner.x - outer.x + (inner.width - outer.width) / 2,
      inner.y - outer.y + (inner.height - outer.height) / 2,
    );
  }
}
