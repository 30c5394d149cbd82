// The workbench in Chromium.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { after, before, test } from "node:test";
import { launch, serve, settled } from "./workbench.js";

const STAGES = ["normal-form", "two-way", "one-way", "query", "complement", "product", "game", "strategy"];

const append = (line) => (kb) => `${kb}${line}\n`;
const dropLast = (kb) => kb.replace(/.*\n$/, "");

/** For each lesson: its verdict, the change that it suggests, and the verdict then. */
const LESSONS = {
  "1-case-split": ["1 answer", dropLast, "0 answers"],
  "2-unnamed-match": ["1 answer", dropLast, "0 answers"],
  "3-infinite-model": ["consistent", append("Odd SubClassOf next value zero"), "inconsistent"],
  "4-folded-model": ["false", append("Symmetric parent"), "true"],
  "5-eventuality": ["inconsistent", dropLast, "consistent"],
  "6-genealogy": ["true", dropLast, "false"],
  "7-tiling": ["false", append("Right and White SubClassOf down only White"), "true"],
  "8-unsafe-update": ["violated", (kb) => kb.replace(/}\n$/, "worksFor -= worksFor/[{?p}]\n}"), "preserved"],
};

let server;
let browser;
before(async () => ([server, browser] = await Promise.all([serve(), launch()])));
after(async () => {
  server?.stop();
  await browser?.close();
});

/** Runs a test on a page, which may log no error and ask no other server. */
function onPage(name, fragment, act, options = {}) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, ...options });
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => message.type() === "error" && troubles.push(message.text()));
    page.on("request", (request) => request.url().startsWith(server.address) || troubles.push(request.url()));
    await page.goto(`${server.address}#${new URLSearchParams(fragment)}`);
    await settled(page);
    await act(page);
    assert.deepEqual(troubles, []);
    await page.close();
  });
}

async function press(page, role, name) {
  await page.getByRole(role, { name }).first().click();
  await settled(page);
}

async function type(page, id, text) {
  await page.fill(id, text);
  await settled(page);
}

const verdict = (page) => page.locator(".verdict:visible").first().textContent();

onPage("the page has the lessons of examples/", {}, async (page) => {
  const names = await page.locator("#lessons option").evaluateAll((all) => all.map((option) => option.value));
  const files = readdirSync("examples/lessons").map((file) => file.replace(".kb", ""));
  assert.deepEqual([names, Object.keys(LESSONS)], [[...files, ""], files]);
});

for (const [lesson, [first, edit, then]] of Object.entries(LESSONS)) {
  onPage(`the lesson ${lesson} does what it says`, {}, async (page) => {
    await page.selectOption("#lessons", lesson);
    await settled(page);
    assert.ok((await page.textContent("#lesson")).length > 100);
    const hasQuery = (await page.inputValue("#query")) !== "";
    await press(page, "tab", "Construction");
    for (const stage of STAGES) {
      await press(page, "tab", stage);
      const isIdle = !hasQuery && ["query", "complement"].includes(stage);
      assert.match(await page.textContent("#note"), isIdle ? /there is none/ : /Here .* worst case/, stage);
      assert.ok(isIdle || (await page.locator("#stage .node, #stage > p").count()) > 0, stage);
    }
    await press(page, "tab", first === "violated" ? "Verification" : "Answers");
    assert.equal(await verdict(page), first);
    await type(page, "#kb", edit(await page.inputValue("#kb")));
    assert.equal(await verdict(page), then);
  });
}

onPage("a row is explained, and a missing one gets a model", { lesson: "1-case-split" }, async (page) => {
  assert.match(await page.textContent("#explanation"), /Case 1, if .*Case 2, if /s);
  assert.equal(await page.locator(".backdrop .cited").count(), 6);
  await page.fill("#row", "oedipus");
  await press(page, "button", "Ask");
  assert.match(await page.textContent("#model h2"), /no match for oedipus/);
  await press(page, "button", "Why ?x = iokaste");
  assert.match(await page.textContent("#explanation h2"), /^Why \?x = iokaste/);
});

onPage("an error is marked in place", { query: "q(?x) :- A(?x)" }, async (page) => {
  await type(page, "#kb", 'A(a)\ng(a, "😀") and and B(a)');
  assert.equal(await page.textContent(".backdrop > .error:nth-child(2) mark"), "and");
  await page.click("#faults button");
  assert.deepEqual(await page.$eval("#kb", (area) => [area.selectionStart, area.selectionEnd]), [20, 23]);
  await type(page, "#kb", "Ab(a)");
  assert.equal(await page.textContent(".backdrop .warning mark"), "A");
  assert.equal(await page.locator(".backdrop .error").count(), 0);
});

onPage("the address holds the example", { lesson: "4-folded-model" }, async (page) => {
  await type(page, "#query", "q() :- parent+(ann, ?x) # & more = 100%");
  await page.check("#uniqueNames");
  await press(page, "tab", "Construction");
  await press(page, "tab", "product");
  const other = await browser.newPage();
  await other.goto(page.url());
  await settled(other);
  for (const id of ["#kb", "#query"]) assert.equal(await other.inputValue(id), await page.inputValue(id));
  assert.ok(await other.isChecked("#uniqueNames"));
  assert.equal(await other.textContent("#note"), await page.textContent("#note"));
  await other.close();
});

const MARKUP = "<img src=x onerror=alert(1)></text></svg>&amp;";
onPage(
  "names and literals stay text",
  { kb: `g(a, "${MARKUP}")\nA SubClassOf g value "${MARKUP}"\nA(b)`, query: "q(?v) :- g(a, ?v)" },
  async (page) => {
    for (const part of ["#result", "#explanation"]) assert.ok((await page.textContent(part)).includes(MARKUP), part);
    assert.match(await page.textContent("#model svg"), /<img src=x/);
    await press(page, "tab", "Construction");
    assert.match(await page.textContent("#stage svg"), /<img/);
    assert.equal(await page.locator("main img").count(), 0);
  },
);

onPage(
  "a query beyond explanation still has its table",
  { kb: "A(a)", query: "SELECT ?x ?c { ?x a ?c } LIMIT 5" },
  async (page) => {
    assert.match(await page.textContent("#result"), /owl:Thing/);
    assert.match(await page.textContent("body"), /only a plain query/);
  },
);

onPage(
  "the game is explored and played from the keyboard",
  { lesson: "5-eventuality", view: "product" },
  async (page) => {
    const tabTo = async (name) => {
      for (let presses = 0; presses < 40; presses++) {
        await page.keyboard.press("Tab");
        const label = await page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.textContent);
        if (label.startsWith(name)) return;
      }
      assert.fail(`Tab does not reach ${name}`);
    };
    await tabTo("6 product");
    await page.keyboard.press("ArrowRight");
    await settled(page);

    await tabTo("Drawing: game");
    const width = () => page.$eval("#stage svg", (svg) => svg.getBoundingClientRect().width);
    const fitted = await width();
    await page.keyboard.press("+");
    assert.ok((await width()) > fitted * 1.2);

    await tabTo("Explore");
    await page.keyboard.press("Enter");
    const shown = () => page.locator("#stage .node:not(.ahead)").count();
    assert.equal(await shown(), 1);
    await tabTo("Positions explored");
    await page.keyboard.press("ArrowRight");
    assert.equal(await shown(), 2);

    await tabTo("Play");
    await page.keyboard.press("Enter");
    await tabTo("→ labelling 1");
    for (let moves = 0; moves < 10 && (await page.textContent(".outcome")) === "Your move."; moves++)
      await page.keyboard.press("Enter");
    assert.match(await page.textContent(".outcome"), /highest priority on the way is 1, so Odd wins/);
  },
);

onPage("Odd cannot beat Even's strategy", { lesson: "3-infinite-model", view: "game" }, async (page) => {
  await press(page, "button", "Play");
  for (let moves = 0; moves < 10 && (await page.locator(".offered").count()); moves++)
    await page.locator(".offered").first().click();
  assert.match(await page.textContent(".game"), /You are Odd.*Even wins/s);
});

onPage("a counterexample is drawn before and after", { lesson: "8-unsafe-update" }, async (page) => {
  const [before, after] = await page.locator("#finding svg").allTextContents();
  assert.ok(!before.includes("− Employee") && after.includes("− Employee"));
  await type(page, "#run", "close(?p)");
  await type(page, "#post", "not Project(?p) or Closed(?p)");
  assert.equal(await verdict(page), "preserved");
});

const PHONE = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
onPage(
  "nothing sticks out of a narrow, dark page",
  { lesson: "6-genealogy" },
  async (page) => {
    for (const tab of ["Answers", "Verification", "Construction", "game"]) {
      await press(page, "tab", tab);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), tab);
    }
    assert.notEqual(
      await page.$eval("#stage svg .paper", (paper) => getComputedStyle(paper).fill),
      "rgb(255, 255, 255)",
    );
  },
  PHONE,
);
