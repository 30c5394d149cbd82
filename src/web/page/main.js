// Ties the example, the address, the server and the three views together.

import { BLANK, exampleOf, fromFragment, stateCount, toFragment } from "./address.js";
import { showAnswers } from "./answers.js";
import { button, byId, element, field, paragraph, selectTab, steerTabs, verdict } from "./dom.js";
import { Editor } from "./editor.js";
import { showStage } from "./stages.js";
import { showVerification } from "./verification.js";

/** @import { Example, Lesson } from "./address.js" */
/** @import { Answers } from "./answers.js" */
/** @import { Mark } from "./editor.js" */
/** @import { Verification } from "./verification.js" */
/** @import { Drawing } from "./viewer.js" */

/** @typedef {Mark & {message: string, notes: string[], file: string | null}} Fault */
/** @typedef {Answers & Verification & {stage?: Drawing, faults?: Fault[], unknown?: string, idle?: string}} Reply */

/**
 * @typedef {object} Setup
 * @property {Lesson[]} lessons
 * @property {{name: string, needsQuery: boolean}[]} stages
 * @property {string | null} opened
 * @property {string[]} loaded
 * @property {boolean} uniqueNames
 */

/** How long the typing must pause, in milliseconds. */
const PAUSE = 450;
const TEXTS = /** @type {const} */ (["kb", "query", "pre", "run", "post"]);
const SWITCHES = /** @type {const} */ (["uniqueNames", "withFiles", "keepsQueryWhole"]);

/** @type {Setup} */
const setup = await (await fetch("setup.json")).json();
const editors = new Map(["kb", "query"].map((id) => [id, new Editor(byId(id))]));
const hasFiles = setup.opened !== null || setup.loaded.length > 0;
const own = { ...BLANK, kb: setup.opened ?? "", withFiles: setup.loaded.length > 0, uniqueNames: setup.uniqueNames };

/** @type {Lesson | undefined} */
let lesson;
let example = own;
let lastStage = setup.stages[0].name;
let pending = new AbortController();
let timer = 0;

/**
 * @param {Lesson | undefined} chosen
 * @param {Example} given
 * @returns {void}
 */
function open(chosen, given) {
  const isKnown = ["answers", "verification", ...setup.stages.map(({ name }) => name)].includes(given.view);
  [lesson, example] = [chosen, { ...given, view: isKnown ? given.view : BLANK.view }];
  field("lessons").value = lesson?.name ?? "";
  byId("lesson").hidden = !lesson;
  byId("lesson").replaceChildren(element("h2", {}, lesson?.title ?? ""), ...(lesson?.paragraphs.map(paragraph) ?? []));
  TEXTS.forEach((id) => (field(id).value = example[id]));
  SWITCHES.forEach((id) => (field(id).checked = example[id]));
  field("maxStates").value = String(example.maxStates);
  field("row").value = "";
  editors.forEach((editor) => editor.mark([]));
  change({});
}

/** @returns {void} */
function openAddress() {
  if (location.hash.length > 1) return open(...fromFragment(location.hash, setup.lessons));
  return hasFiles ? open(undefined, own) : open(setup.lessons[0], exampleOf(setup.lessons[0]));
}

/**
 * @param {Partial<Example>} difference
 * @param {number} [delay]
 * @returns {void}
 */
function change(difference, delay = 0) {
  example = { ...example, ...difference };
  const isStage = example.view !== "answers" && example.view !== "verification";
  const tab = isStage ? "construction" : example.view;
  lastStage = isStage ? example.view : lastStage;
  selectTab(byId("tabs"), `tab-${tab}`);
  selectTab(byId("stages"), `stage-${lastStage}`);
  ["answers", "construction", "verification"].forEach((id) => (byId(id).hidden = id !== tab));
  byId("outputs").setAttribute("aria-busy", "true");
  pending.abort();
  clearTimeout(timer);
  timer = setTimeout(work, delay);
}

/** @returns {Promise<void>} */
async function work() {
  const { signal } = (pending = new AbortController());
  history.replaceState(null, "", toFragment(lesson, example));
  byId("status").textContent = "Working…";
  const reply = await ask(signal).catch(() => ({ unknown: "the server does not answer" }));
  if (signal.aborted) return;
  show(reply);
  byId("status").textContent = "";
  byId("outputs").setAttribute("aria-busy", "false");
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Reply>}
 */
async function ask(signal) {
  if (!example.query.trim() && setup.stages.some(({ name, needsQuery }) => needsQuery && name === example.view)) {
    return { idle: "This stage is made from the query, and there is none." };
  }
  const headers = { "content-type": "application/json" };
  const response = await fetch("work", { method: "POST", headers, body: JSON.stringify(example), signal });
  return response.ok ? response.json() : { unknown: await response.text() };
}

/**
 * @param {Reply} reply
 * @returns {void}
 */
function show(reply) {
  const { faults = [], unknown, idle, explanation, counterexample } = reply;
  const cited = (explanation?.citations ?? counterexample?.breaches ?? []).map((it) => ({
    ...it,
    level: counterexample ? "warning" : "cited",
  }));
  editors.forEach((editor, id) => editor.mark([...faults, ...cited].filter(({ file }) => file === id)));
  byId("faults").replaceChildren(...faults.map(listed));
  const error = faults.find(({ level }) => level === "error");
  const trouble = [
    ...(error ? [verdict("error", "no", error.message)] : []),
    ...(unknown ? [verdict("unknown", "open", unknown)] : []),
    ...(idle ? [element("p", { class: "faint" }, idle)] : []),
  ];
  if (example.view === "answers") showAnswers(reply, trouble, (row) => change({ row }), reveal);
  else if (example.view === "verification") showVerification(reply, trouble, reveal);
  else showStage(reply, trouble, example.row);
}

/**
 * @param {Fault} fault
 * @returns {HTMLElement}
 */
function listed(fault) {
  const { level, message, notes, file, line } = fault;
  const text = `${[file, line].filter(Boolean).join(", line ")}${file ? ": " : ""}${[message, ...notes].join("; ")}`;
  return element(
    "li",
    { class: level },
    editors.has(file ?? "") ? button(text, () => reveal(fault), { class: "link" }) : text,
  );
}

/**
 * @param {Omit<Mark, "level"> & {file: string | null}} place
 * @returns {void}
 */
function reveal(place) {
  widen(false);
  editors.get(place.file ?? "")?.reveal(place);
}

/**
 * @param {boolean} isWide
 * @returns {void}
 */
function widen(isWide) {
  document.querySelector("main")?.classList.toggle("wide", isWide);
  byId("widen").setAttribute("aria-pressed", String(isWide));
}

byId("lessons").append(
  ...setup.lessons.map(({ name, title }, index) => element("option", { value: name }, `${index + 1}. ${title}`)),
  element("option", { value: "" }, hasFiles ? "Your files" : "Your own example"),
);
byId("lessons").addEventListener("change", () => {
  const chosen = setup.lessons.find(({ name }) => name === field("lessons").value);
  // The way back leads to what was typed.
  history.pushState(null, "", location.hash);
  open(chosen, chosen ? exampleOf(chosen) : own);
});
byId("stages").append(
  ...setup.stages.map(({ name }, index) =>
    button(`${index + 1} ${name}`, () => change({ view: name }), {
      id: `stage-${name}`,
      role: "tab",
      "aria-controls": "stage",
    }),
  ),
);
byId("files").hidden = !setup.loaded.length;
byId("files").lastElementChild?.append(`With ${setup.loaded.join(", ")}`);
["answers", "verification"].forEach((view) => byId(`tab-${view}`).addEventListener("click", () => change({ view })));
byId("tab-construction").addEventListener("click", () => change({ view: lastStage }));
["tabs", "stages"].forEach((id) => steerTabs(byId(id)));
TEXTS.forEach((id) => field(id).addEventListener("input", () => change({ [id]: field(id).value, row: "" }, PAUSE)));
SWITCHES.forEach((id) => field(id).addEventListener("change", () => change({ [id]: field(id).checked })));
field("maxStates").addEventListener("input", () => change({ maxStates: stateCount(field("maxStates").value) }, PAUSE));
byId("why-not").addEventListener("submit", (event) => {
  event.preventDefault();
  change({ row: field("row").value });
});
byId("widen").addEventListener("click", () => widen(byId("widen").getAttribute("aria-pressed") === "false"));
byId("copy").addEventListener("click", async () => {
  history.replaceState(null, "", toFragment(lesson, example));
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  byId("status").textContent = isCopied ? "The link is copied." : "Copy the link from the address bar.";
});
addEventListener("hashchange", openAddress);
openAddress();
