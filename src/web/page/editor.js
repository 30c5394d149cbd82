// A text area over a backdrop with the same text, which holds the line numbers and the marks.

import { element } from "./dom.js";

/**
 * @typedef {object} Mark
 * @property {string} level `error`, `warning` or `cited`
 * @property {number | null} line
 * @property {[number, number] | null} [columns]
 */

export class Editor {
  /** @param {HTMLElement} area */
  constructor(area) {
    this.area = /** @type {HTMLTextAreaElement} */ (area);
    this.backdrop = /** @type {HTMLElement} */ (area.previousElementSibling);
    area.addEventListener("input", () => this.mark([]));
    area.addEventListener("scroll", () => (this.backdrop.scrollTop = area.scrollTop));
  }

  /**
   * Of several marks on a line, the first shows.
   * @param {Mark[]} marks
   * @returns {void}
   */
  mark(marks) {
    const byLine = new Map(marks.toReversed().map((mark) => [mark.line, mark]));
    const lines = document.createDocumentFragment();
    this.area.value.split("\n").forEach((text, index) => {
      const mark = byLine.get(index + 1);
      const [start, end] = mark?.columns ?? [];
      const parts = mark?.columns
        ? [text.slice(0, start), element("mark", {}, text.slice(start, end)), text.slice(end)]
        : [text];
      lines.append(element("div", mark ? { class: mark.level } : {}, ...parts));
    });
    this.backdrop.replaceChildren(lines);
    this.backdrop.scrollTop = this.area.scrollTop;
    this.area.setAttribute("aria-invalid", String(marks.some(({ level }) => level === "error")));
  }

  /**
   * Selects the columns of a mark, or else its line.
   * @param {Omit<Mark, "level">} mark
   * @returns {void}
   */
  reveal({ line, columns }) {
    const lines = this.area.value.split("\n").slice(0, line ?? 1);
    const length = lines.pop()?.length ?? 0;
    const offset = lines.reduce((sum, text) => sum + text.length + 1, 0);
    const [start, end] = columns ?? [0, length];
    const shown = /** @type {HTMLElement | undefined} */ (this.backdrop.children[lines.length]);
    this.area.focus();
    this.area.setSelectionRange(offset + start, offset + end);
    this.area.scrollTop = (shown?.offsetTop ?? 0) - this.area.clientHeight / 2;
  }
}
