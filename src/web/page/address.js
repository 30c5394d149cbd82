// The example lives in the fragment of the address, as its differences from a lesson. A browser sends no fragment.

/**
 * All that a request to the server holds.
 * @typedef {typeof BLANK} Example
 */

/**
 * @typedef {object} Lesson
 * @property {string} name
 * @property {string} title
 * @property {string[]} paragraphs
 * @property {string} kb
 * @property {string} query
 * @property {string} view
 */

export const BLANK = {
  view: "answers",
  kb: "",
  query: "",
  row: "",
  pre: "",
  run: "",
  post: "",
  maxStates: 30,
  uniqueNames: false,
  withFiles: false,
  keepsQueryWhole: false,
};

/**
 * @param {Lesson | undefined} lesson
 * @returns {Example}
 */
export function exampleOf(lesson) {
  return lesson ? { ...BLANK, kb: lesson.kb, query: lesson.query, view: lesson.view } : { ...BLANK };
}

/**
 * @param {Lesson | undefined} lesson
 * @param {Example} example
 * @returns {string}
 */
export function toFragment(lesson, example) {
  const given = new Map(Object.entries(exampleOf(lesson)));
  const changed = Object.entries(example).filter(
    ([key, value]) => value !== given.get(key) || (key === "view" && !lesson),
  );
  const pairs = changed.map(([key, value]) => [key, String(value)]);
  return `#${new URLSearchParams(lesson ? [["lesson", lesson.name], ...pairs] : pairs)}`;
}

/**
 * @param {string} fragment
 * @param {Lesson[]} lessons
 * @returns {[Lesson | undefined, Example]}
 */
export function fromFragment(fragment, lessons) {
  const pairs = new URLSearchParams(fragment.slice(1));
  const lesson = lessons.find(({ name }) => name === pairs.get("lesson"));
  const entries = Object.entries(exampleOf(lesson)).map(([key, given]) => {
    const text = pairs.get(key);
    if (text === null) return [key, given];
    if (typeof given === "number") return [key, stateCount(text)];
    return [key, typeof given === "boolean" ? text === "true" : text];
  });
  return [lesson, Object.fromEntries(entries)];
}

/**
 * @param {string} text
 * @returns {number}
 */
export function stateCount(text) {
  return Math.min(300, Math.max(1, Math.round(Number(text)) || BLANK.maxStates));
}
