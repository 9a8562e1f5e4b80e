// The papers' cards and their experiments.

import assert from "node:assert/strict";
import { test } from "node:test";
import { addTakes, button, number, visitor } from "./support/page.js";
import { shortSentences } from "./support/speech.js";

const open = await visitor();

const done = (page) => page.locator("#experiment[data-done=true]").waitFor();
const gains = async (page, kind) =>
  (await page.locator(`#experiment .${kind} b`).allTextContents()).map(number);

test("each card has its parts, and our figure is the data file's", async (t) => {
  const claim = {
    paper: "Jeong",
    claim: "<b>A claim</b>",
    runs: ["two-mode@20x35-1", "tucker@20x35-1"],
    word_error_percent: [12.3, 45.6],
    fewer_errors_percent: -7,
    interval: [-9, -5],
    verdict: "reversed",
  };
  const json = { version: 1, unadapted_word_error_percent: 50, claims: [claim], curves: [] };
  const before = async (page) => {
    await page.route("**/papers.json", (route) => route.fulfill({ json }));
    await page.route("**/site.json", async (route) => {
      const site = await (await route.fetch()).json();
      await route.fulfill({ json: { ...site, files: [...site.files, ["papers.json", 1]] } });
    });
  };
  const { page } = await open(t, { query: "#papers", before, serviceWorkers: "block" });
  for (const part of ["cite", ".diagram", ".equation", ".published", ".presets"])
    assert.equal(await page.locator(`.paper ${part}`).count(), 5, part);
  await page.locator("#paper-jeong .ours .bar").first().waitFor();
  const ours = await page.locator("#paper-jeong .ours").innerText();
  assert.match(ours, /12\.3.*45\.6.*reversed\. 7.% more errors/s);
  assert.match(await page.locator("#paper-jeong li").textContent(), /^<b>A claim<\/b>/);
  assert.match(await page.locator("#paper-lu .ours").innerText(), /without that measurement/);

  await t.test("without takes, a claim runs on a sample speaker", async () => {
    await button(page.locator("#paper-song"), "Run the claim").click();
    await page.locator("#experiment .held-out b", { hasText: /\d/ }).nth(1).waitFor();
    assert.match(await page.locator("#paper-song .presets").innerText(), /On a sample speaker \(/);
  });
});

test("MLLR overfits one sentence, sliders move the figures, and every preset runs", async (t) => {
  const { page } = await open(t, { query: "?method=mllr&curves=#papers" });
  await addTakes(page, shortSentences(3));
  await button(page, "Watch MLLR overfit on one sentence").click();
  await done(page);
  const [learnt, fresh] = [await gains(page, "training"), await gains(page, "held-out")];
  assert.ok(learnt[1] > learnt[0] && fresh[1] < fresh[0], `${learnt} ${fresh}`);

  const moved = async (slider, value) => {
    const earlier = await gains(page, "held-out");
    await page.getByRole("slider", { name: slider, exact: true }).fill(value);
    await done(page);
    return (await gains(page, "held-out")).map((gain, arm) => gain !== earlier[arm]);
  };
  assert.deepEqual(await moved("Sentences", "2"), [true, true]);
  assert.deepEqual(await moved("Rank", "2"), [true, false]);

  for (const preset of await page.locator(".presets button").all()) {
    await preset.click();
    await page.locator("#experiment .held-out b", { hasText: /\d/ }).nth(1).waitFor();
  }
});
