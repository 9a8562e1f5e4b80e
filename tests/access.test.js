// Keyboards, screen readers, both colour schemes and small screens.

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import {
  addTakes,
  button,
  go,
  idle,
  inSight,
  openComparison,
  settled,
  transcribe,
  visitor,
} from "./support/page.js";
import { shortSentences } from "./support/speech.js";

const open = await visitor();

async function check(page) {
  const backgrounds = new Set();
  for (const [colorScheme, width] of [
    ["light", 1280],
    ["dark", 1280],
    ["light", 360],
    ["dark", 360],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    // The dark scheme changes only colours, so only the rules about colour run again.
    const ofColour = { runOnly: ["color-contrast", "link-in-text-block"] };
    const rules = colorScheme === "dark" ? ofColour : {};
    const findings = await page.evaluate(async (rules) => {
      const { violations } = await window.axe.run({ resultTypes: ["violations"], ...rules });
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
    }, rules);
    assert.deepEqual(findings, [], `${colorScheme} at ${width} px`);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  assert.equal(backgrounds.size, 2);
  for (const width of [360, 1024, 1440]) {
    await page.setViewportSize({ width, height: 800 });
    assert.deepEqual(await page.evaluate(coveredSections), [], `at ${width} px`);
    assert.deepEqual(await page.evaluate(spillingCharts), [], `at ${width} px`);
  }
}

/** Runs in the page. Names the figures whose drawing runs out of them, and so over what follows. */
function spillingCharts() {
  const bottom = (element) => element.getBoundingClientRect().bottom;
  const drawings = [...document.querySelectorAll("figure > svg")];
  const spilling = drawings.filter((svg) => bottom(svg) > bottom(svg.parentElement) + 1);
  return spilling.map((svg) => svg.parentElement.id);
}

/** Runs in the page. Scrolls through the view, and names the sections that ever overlap. */
function coveredSections() {
  const sections = [...document.querySelectorAll("section, footer")];
  const found = new Set();
  for (let top = 0; top < document.documentElement.scrollHeight; top += innerHeight / 4) {
    scrollTo(0, top);
    const boxes = sections.map((section) => section.getBoundingClientRect());
    for (const [index, a] of boxes.entries()) {
      const meets = (b) =>
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
      const other = boxes.slice(0, index).findIndex(meets);
      if (other >= 0) found.add(`${sections[other].id} and ${sections[index].id}`);
    }
  }
  return [...found];
}

test("no view has a serious axe finding, scrolls sideways or covers a section", async (t) => {
  const { page } = await open(t, { query: "?method=two-mode&curves=" });
  await page.evaluate(axe.source);
  await check(page);
  const [fresh, ...takes] = shortSentences(4);
  await addTakes(page, takes);
  const checkUnfolded = async () => {
    for (const summary of await page.locator("summary:visible").all()) await summary.click();
    await idle(page);
    await check(page);
  };
  await page.locator("#voices").scrollIntoViewIfNeeded();
  await checkUnfolded();
  await go(page, "use");
  await transcribe(page, fresh.file);
  await button(page, "My phrases").click();
  await checkUnfolded();
  await openComparison(page);
  await page.locator("[data-method=two-mode] button").click();
  await button(page, "Run the claim").first().click();
  await checkUnfolded();
  await go(page, "keep");
  await checkUnfolded();
});

test("with two takes", async (t) => {
  const { page, host } = await open(t, { viewport: { width: 1280, height: 800 } });
  await addTakes(page, shortSentences(2));
  await t.test("the steps and the first result are in sight", async () => {
    assert.match(await page.locator("#steps").innerText(), /2 of 10 read/);
    for (const selector of ["#record", "#summary", "#typical"]) await inSight(page, selector);
    assert.equal(await page.evaluate(() => scrollY), 0);
  });
  await t.test("the keyboard alone reaches and works the controls", () => useKeyboard(page));
  await t.test("on a phone the steps are legible, and fit with large text", async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    const size = (caption) => Number.parseFloat(getComputedStyle(caption).fontSize);
    assert.ok((await page.locator("#steps small").first().evaluate(size)) >= 12);
    const overflow = await page.locator("header").evaluate((bar) => {
      document.documentElement.style.fontSize = "200%";
      const overflow = bar.scrollWidth - bar.clientWidth;
      document.documentElement.style.fontSize = "";
      return overflow;
    });
    assert.equal(overflow, 0);
    const lines = await page.locator("#speak").evaluate((button) => {
      document.documentElement.style.fontSize = "200%";
      const label = new Range();
      label.selectNodeContents(button);
      const { length } = label.getClientRects();
      document.documentElement.style.fontSize = "";
      return length;
    });
    assert.equal(lines, 1, "“Dictate” is not broken in two");
  });
  await t.test("a link opens at its section, however the page above it fills", async () => {
    for (const section of ["learning", "paper-lu", "compare"]) {
      await page.goto("about:blank");
      await page.goto(`${host.url}#${section}`);
      await idle(page);
      const { y } = await page.locator(`#${section}`).boundingBox();
      assert.ok(y > 0 && y < 350, `#${section} is at ${y}`);
    }
  });
  await t.test("old addresses still lead to their sections", async () => {
    await page.setViewportSize({ width: 360, height: 700 });
    for (const section of ["results", "inside", "compare", "use", "keep"]) {
      await page.goto(`${host.url}#${section}`);
      await inSight(page, `#${section} > :is(h1, h2)`);
      await inSight(page, "#steps");
    }
  });
});

async function useKeyboard(page) {
  await page.locator("nav a").first().focus();
  const press = async (name, key) => {
    const focused = () => page.evaluate(() => document.activeElement.textContent);
    for (let tabs = 0; !(await focused()).replace(/^\d/, "").startsWith(name); tabs++) {
      assert.ok(tabs < 200, `Tab never reaches ${name}`);
      await page.keyboard.press("Tab");
    }
    await page.keyboard.press(key);
  };
  const prompt = await page.locator("#prompt").innerText();
  await press("Another sentence", "Enter");
  assert.notEqual(await page.locator("#prompt").innerText(), prompt);
  await press("Delete", "Space");
  await settled(page, 1);
  assert.equal(await page.evaluate(() => document.activeElement.textContent), "Undo");
  await page.keyboard.press("Enter");
  await settled(page, 2);
  await page.locator("nav a").first().focus();
  await press("Use it", "Enter");
  await press("My phrases", "Space");
  await page.keyboard.press("Tab");
  await page.keyboard.type("lights on");
  assert.equal(await page.locator("#phrases").inputValue(), "lights on");
  assert.equal(
    await page.locator(".problem, .listening").count(),
    0,
    "typing a space records nothing",
  );
}
