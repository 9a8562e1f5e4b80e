// Sample speakers, the figures and the table of methods.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  addTakes,
  button,
  DIST,
  idle,
  inSight,
  number,
  openComparison,
  ready,
  settled,
  summary,
  visitor,
} from "./support/page.js";
import { shortSentences } from "./support/speech.js";

const open = await visitor();

test("one click runs a sample speaker and fills every figure", async (t) => {
  const { page } = await open(t);
  // The last sample has the shortest sentences.
  await page.locator("#samples button").last().click();
  await page.locator("#summary").waitFor();
  await page.locator("#voices").scrollIntoViewIfNeeded();
  await page.locator("#map .visitor").waitFor();
  await idle(page);

  const { fit } = await summary(page);
  assert.ok(fit[1] > fit[0]);
  assert.match(
    await page.locator("#results .notice").innerText(),
    /speechocean|Libri|eSpeak|Supplied/,
  );
  const { families } = JSON.parse(readFileSync(join(DIST, "typical.json")));
  assert.ok((await page.locator("#typical").innerText()).includes(families.gmm.after.toFixed(1)));

  for (const layer of ["spectrogram", "cepstra"]) {
    const shades = await page.locator(`canvas.${layer}`).evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(data.buffer)).size;
    });
    assert.ok(shades > 50, `the ${layer} has ${shades} shades`);
  }
  assert.match(await page.locator("#timeline").innerText(), /250 Hz.*6 kHz.*c12.*c0.*0\.5 s/s);
  assert.match(await page.locator("#timeline-key").innerText(), /−55.*dB.*−2\.5.*deviations/s);
  const words = page.locator(".word-tier button");
  assert.ok((await page.locator(".gains i").count()) > (await words.count()));
  await words.last().click();
  await page.waitForFunction(
    () => document.querySelector("#timeline").style.getPropertyValue("--now") > 0.5,
  );

  assert.ok((await page.locator("#map .speaker").count()) > 50);
  assert.ok((await page.locator("#vowels .trail").count()) >= 8);
  for (const chart of ["#vowels", "#map"]) {
    const collisions = await page.locator(`${chart} text`).evaluateAll((labels) => {
      const boxes = labels.map((label) => label.getBoundingClientRect());
      const meet = (a, b) =>
        a.left < b.right - 3 &&
        b.left < a.right - 3 &&
        a.top < b.bottom - 3 &&
        b.top < a.bottom - 3;
      return boxes.filter((a) => boxes.some((b) => a !== b && meet(a, b))).length;
    });
    assert.equal(collisions, 0, chart);
  }
  const lastPoint = (line) => page.locator(`#fit-curves ${line} circle title`).last().textContent();
  const gain = async (line) => number((await lastPoint(line)).split(": ").at(-1));
  assert.ok(
    (await gain(".series-1.dashed")) > (await gain(".series-1:not(.dashed)")),
    "overfitting shows",
  );
  assert.match(await page.locator("#curve-certainty").innerText(), /too few|more than chance/);

  await button(page, "Back to my voice").click();
  await settled(page, 0);
});

test("the table fills in for every method, can be cancelled, survives a reload and leaves the page responsive", async (t) => {
  const { page, host } = await open(t, { serviceWorkers: "block" });
  await addTakes(page, shortSentences(2));
  await openComparison(page);
  await idle(page);
  const [rows, filled] = [page.locator("tr.method"), page.locator("tr.method .fit")];
  const fetched = () => host.requests.filter(({ path }) => path.startsWith("model/")).length;
  const atFirst = fetched();

  // Both clicks are made from within the page, so no result can come between them.
  await button(page, "Compare all methods").evaluate(async (start) => {
    start.click();
    await new Promise(queueMicrotask);
    while (start.textContent !== "Cancel") await new Promise(setTimeout);
    start.click();
  });
  await idle(page);
  assert.ok((await filled.count()) < (await rows.count()));

  await button(page, "Compare all methods").click();
  // Were the measuring done on the page's own thread, it could not draw frames meanwhile.
  const frames = await page.evaluate(async () => {
    let frames = 0;
    for (; !document.querySelector("[data-phase=idle]"); frames++)
      await new Promise(requestAnimationFrame);
    return frames;
  });
  assert.ok(frames > 2 * (await rows.count()), `${frames} frames`);
  assert.equal(await filled.count(), await rows.count());
  assert.ok((await filled.allTextContents()).map(number).every(Number.isFinite));
  assert.ok(fetched() > atFirst, "other bases come on demand");
  assert.match(await page.locator("#table-certainty").innerText(), /too few.*Test on every take/);

  const measured = await filled.allTextContents();
  host.requests = [];
  await page.reload();
  await settled(page, 2);
  await idle(page);
  assert.deepEqual(await filled.allTextContents(), measured);
  assert.ok(fetched() <= atFirst, "nothing is measured again");
});

test("the method, its settings and the unsupervised switch live in the address", async (t) => {
  const { page } = await open(t, { query: "?method=nonsense&two-mode.rank=NaN" });
  await addTakes(page, shortSentences(2));
  const fits = new Set([(await summary(page)).fit[1]]);
  await openComparison(page);
  const unsupervised = page.getByRole("switch", { name: "unsupervised" });
  const changes = [
    async () => {
      await page.locator("[data-method=two-mode] button").click();
      await button(page, "Use this method").click();
    },
    () => page.getByRole("slider", { name: "Rank", exact: true }).fill("2"),
    async () => {
      const weight = page.getByRole("slider", { name: "Prior weight" });
      assert.equal(await weight.getAttribute("aria-valuetext"), "auto");
      await weight.press("End");
    },
  ];
  for (const change of changes) {
    await change();
    await idle(page);
    fits.add((await summary(page)).fit[1]);
  }
  assert.equal(fits.size, changes.length + 1, "each change gives another result");
  await page.getByRole("switch", { name: "every take" }).check();
  await idle(page);
  const row = page.locator("[data-method=two-mode] .errors");
  assert.equal(number(await row.innerText()), (await summary(page)).mistakes[1]);
  await unsupervised.check();
  await idle(page);
  assert.match(
    page.url(),
    /\?method=two-mode&unsupervised=1&two-mode.rank=2&two-mode.prior-weight=\d/,
  );

  const shared = await summary(page);
  await page.reload();
  await ready(page);
  await settled(page, 2);
  assert.deepEqual(await summary(page), shared);
  assert.ok(await unsupervised.isChecked(), "the opened row opens the comparison");
  await inSight(page, "[data-method=two-mode]");
  await page.mouse.wheel(0, -1e5);
  await page.waitForURL(/#papers$/);
});
