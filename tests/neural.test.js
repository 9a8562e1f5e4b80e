// The neural model in the page.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { attune } from "./support/command.js";
import { addTakes, button, DIST, idle, problem, transcribe, visitor } from "./support/page.js";
import { needsEncoder, shortSentences } from "./support/speech.js";

const open = await visitor();
const [{ file, text }, other, ...takes] = shortSentences(4);
const NEURAL_PART = /model\/(encoder|neural)/;

const offer = (page) => page.getByRole("button", { name: /^Add the neural model \(\d\d MB\)$/ });
const started = (page) => page.getByText("The neural model is ready").waitFor();

test("it loads when asked, hears as the command does and is kept", needsEncoder, async (t) => {
  const { page, host } = await open(t, { query: "#use", allowErrors: /Failed to load|503/ });
  await offer(page).waitFor();
  assert.ok(!host.requests.some(({ path }) => NEURAL_PART.test(path)));

  host.fails = (path) => path.endsWith("encoder.attune");
  await offer(page).click();
  assert.match(await problem(page, "#use"), /download of model\/encoder.attune failed/);
  host.fails = () => false;
  await offer(page).click();
  await started(page);
  const heard = await transcribe(page, file);
  const [, native] = attune("recognize", "--family", "neural", file).trim().split("\t");
  const wordsOf = (written) => written.toUpperCase().match(/[A-Z']+/g);
  assert.deepEqual(wordsOf(heard.join(" ").replace("Mrs", "missus")), wordsOf(native));

  await addTakes(page, takes);
  await idle(page);
  assert.match(await page.locator("#neural").innerText(), /ready.*gains only a little/);
  await transcribe(page, file);
  await button(page, "Compare with the stock model").click();
  await page.locator(".stock span + span", { hasText: /\w/ }).first().waitFor();
  const stock = await page.locator(".stock span + span").first().textContent();
  const changed = wordsOf(stock).filter((word) => !wordsOf(heard.join(" ")).includes(word));
  assert.ok(changed.length < 2, `the stock model is the neural one, but it heard ${stock}`);

  const kept = async () => {
    const stores = await Promise.all((await caches.keys()).map((name) => caches.open(name)));
    return (await Promise.all(stores.map((store) => store.keys()))).flat().map(({ url }) => url);
  };
  while ((await page.evaluate(kept)).filter((url) => NEURAL_PART.test(url)).length < 3)
    await page.waitForTimeout(100);
  host.fails = (path) => NEURAL_PART.test(path);
  await page.reload();
  await started(page);
  await button(page, "My phrases").click();
  await page.locator("#phrases").fill(`Call Siobhán\n${text}`);
  assert.deepEqual(await transcribe(page, file), [text]);
  assert.deepEqual(new Set(await transcribe(page, other.file)), new Set(["None of your phrases."]));
});

test("a site without the encoder says so, and works", async (t) => {
  const site = JSON.parse(readFileSync(join(DIST, "site.json")));
  site.parts = site.parts.filter(([name]) => name !== "encoder");
  const before = (page) => page.route("**/site.json", (route) => route.fulfill({ json: site }));
  const { page } = await open(t, { query: "#use", before, serviceWorkers: "block" });
  assert.match(await page.locator("#neural").innerText(), /missing.*without encoder.attune/);
  assert.ok((await transcribe(page, file)).length > 0);
});
