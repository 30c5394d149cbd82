// Builds elements from text, so that no name or literal is ever read as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/**
 * @param {Node | string} content
 * @param {() => void} act
 * @param {Record<string, string>} [attributes]
 * @returns {HTMLButtonElement}
 */
export function button(content, act, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, content);
  made.addEventListener("click", act);
  return made;
}

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} id
 * @returns {HTMLInputElement}
 */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * A paragraph with `code` and *emphasis*.
 * @param {string} text
 * @returns {HTMLParagraphElement}
 */
export function paragraph(text) {
  const parts = text.split(/(`[^`]+`|\*[^*]+\*)/);
  const marked = parts.map((part, index) =>
    index % 2 ? element(part[0] === "`" ? "code" : "em", {}, part.slice(1, -1)) : part,
  );
  return element("p", {}, ...marked);
}

/**
 * A heading with a verdict, and what it means.
 * @param {string} word
 * @param {"yes" | "no" | "open"} kind
 * @param {string} meaning
 * @returns {HTMLHeadingElement}
 */
export function verdict(word, kind, meaning) {
  return element("h2", {}, element("span", { class: `verdict ${kind}` }, word), " ", element("small", {}, meaning));
}

/**
 * Lets the arrow keys, Home and End choose among tabs.
 * @param {HTMLElement} list
 * @returns {void}
 */
export function steerTabs(list) {
  list.addEventListener("keydown", (event) => {
    const tabs = [...list.querySelectorAll("button")];
    const at = tabs.findIndex((tab) => tab === event.target);
    const to = new Map([
      ["ArrowLeft", at - 1],
      ["ArrowRight", at + 1],
      ["Home", 0],
      ["End", -1],
    ]).get(event.key);
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    tabs.at(to % tabs.length)?.focus();
    tabs.at(to % tabs.length)?.click();
  });
}

/**
 * @param {HTMLElement} list
 * @param {string} id
 * @returns {void}
 */
export function selectTab(list, id) {
  for (const tab of list.querySelectorAll("button")) {
    tab.setAttribute("aria-selected", String(tab.id === id));
    tab.tabIndex = tab.id === id ? 0 : -1;
  }
}
