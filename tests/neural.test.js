// The larger models in the page.

import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { filesIn } from "../scripts/site/finish.js";
import { LARGEST_FILE } from "../scripts/site/volumes.js";
import { attune } from "./support/command.js";
import { installMicrophone, willSay } from "./support/microphone.js";
import {
  addTakes,
  button,
  choose,
  DIST,
  download,
  go,
  idle,
  passages,
  problem,
  ready,
  transcribe,
  visitor,
} from "./support/page.js";
import { trickle } from "./support/server.js";
import {
  asMicrophone,
  convert,
  joined,
  needsEncoder,
  shortSentences,
  spoken,
  spokenInDutch,
} from "./support/speech.js";
import { stored } from "./support/store.js";

const open = await visitor();
const [{ file, text }, other, ...takes] = shortSentences(4);
const NEURAL_PART = /model\/(encoder|decoder|neural)/;

const offer = (page, name = "Light") =>
  page.getByRole("button", { name: new RegExp(`^${name} model \\(\\d+ MB\\)`) });
const started = (page, name = "light") => page.getByText(`The ${name} model is ready`).waitFor();

test(
  "the light one loads when asked, hears as the command does and is kept",
  needsEncoder,
  async (t) => {
    const { page, host } = await open(t, {
      query: "#use",
      allowErrors: /Failed to|503|another release/,
    });
    await offer(page).waitFor();
    assert.ok(!host.requests.some(({ path }) => NEURAL_PART.test(path)));

    host.fails = (path) => path.endsWith("encoder.attune");
    await offer(page).click();
    assert.match(await problem(page, "#use"), /download of model\/encoder.attune failed/);
    host.fails = () => false;
    host.sends = (path, body, response) =>
      path.endsWith("encoder.attune") && !!response.end(body.subarray(0, 999));
    await offer(page).click();
    await page.getByText("download of model/encoder.attune failed").waitFor();
    host.sends = () => false;
    await offer(page).click();
    await started(page);
    const heard = await transcribe(page, file);
    const [, native] = attune("recognize", "--family", "neural", file).trim().split("\t");
    const wordsOf = (written) => written.toUpperCase().match(/[A-Z']+/g);
    assert.deepEqual(wordsOf(heard.join(" ").replace("Mrs", "missus")), wordsOf(native));

    await addTakes(page, takes);
    await idle(page);
    assert.match(await page.locator("#model").innerText(), /ready.*gains only a little/);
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
    await page.getByRole("button", { name: /^Small model/ }).click();
    await page.reload();
    await ready(page);
    await button(page, "Compare with the stock model").click();
    await page.locator(".stock span + span", { hasText: /\w/ }).first().waitFor();
    assert.equal(await page.locator(".stock span + span").first().textContent(), stock);
    assert.match(await page.locator("#heard-by").innerText(), /light model, with the profile/);
    await button(page, "Compare with the stock model").click();
    await page.getByRole("button", { name: /^Light model Faster/ }).click();
    await started(page);
    await button(page, "My phrases").click();
    await page.locator("#phrases").fill(`Call Siobhán\n${text}`);
    assert.deepEqual(await transcribe(page, file), [text]);
    assert.deepEqual(
      new Set(await transcribe(page, other.file)),
      new Set(["None of your phrases."]),
    );
  },
);

/** Runs in the page. */
function noticeTraining() {
  new MutationObserver(() => {
    if (document.querySelector("progress[aria-label^=Learning]")) window.hasLearnt = true;
  }).observe(document, { subtree: true, childList: true });
}

/** Runs in the page. A tab that crashes is given no `pagehide`. */
function allowCrash() {
  addEventListener("pagehide", (event) => window.isCrashing && event.stopImmediatePropagation());
}

/** Runs in the page. */
function haveTwoCores() {
  Object.defineProperties(navigator, {
    hardwareConcurrency: { value: 2 },
    deviceMemory: { value: 8 },
  });
}

/** Runs in the page. It lets the next worker compute one gradient, and then fails as if it crashed. */
function crashOnSecondGradient() {
  window.gradients = 0;
  window.Worker = class extends Worker {
    postMessage(message, transfer) {
      // Only the model's first parts and a gradient's job are this large.
      const isLarge = message[0].byteLength > 1e6;
      const isJob = isLarge && this.isLoaded;
      this.isLoaded ||= isLarge;
      if (isJob && ++window.gradients === 2)
        setTimeout(() => this.dispatchEvent(new Event("error")));
      else super.postMessage(message, transfer);
    }
  };
}

/** Runs in the page. The first engine waits until a second is at work. */
function shareWithSecondEngine() {
  const [{ postMessage }, held, started] = [Worker.prototype, [], []];
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      started.push(this);
    }
  };
  let blocks = 0;
  // The first engine's decoder starts, then the second engine, and then its decoder.
  Object.getPrototypeOf(Worker.prototype).postMessage = function (...args) {
    if (this === started[2] && ++blocks === 3) for (const send of held) send();
    const send = () => postMessage.apply(this, args);
    if (started.length > 1 && blocks < 3 && !started.includes(this)) held.push(send);
    else send();
  };
}

test("the accurate one comes first, and a file waits for it", needsEncoder, async (t) => {
  const { page, host } = await open(t, {
    query: "#use",
    before: async (page) => {
      await page.addInitScript(installMicrophone);
      await page.addInitScript(allowCrash);
      await page.addInitScript(haveTwoCores);
    },
  });
  assert.match(await page.locator(".model").first().innerText(), /^Accurate/);
  host.sends = (path, body, response) =>
    path === "model/decoder.attune" && !!trickle(body, response, 2);
  await offer(page, "Accurate").click();
  assert.equal(await page.locator("#speak").getAttribute("aria-disabled"), "true");
  const heard = await transcribe(page, file);
  const native = attune("recognize", "--family", "joint", "--format", "text", file);
  assert.deepEqual(heard, native.trim().split("\n"));

  await t.test(
    "a long file is shared between two cores, and gives the command's text",
    async () => {
      const spaced = (one) => ({ file: convert(["-i", one.file, "-af", "apad=whole_dur=48"]) });
      const long = joined([{ file }, other, takes[0]].map(spaced));
      await page.evaluate(shareWithSecondEngine);
      await choose(page, "Transcribe a file", long);
      await page.getByText("It is using 2 cores").waitFor();
      await ready(page);
      const native = attune("recognize", "--family", "joint", "--format", "text", long);
      assert.deepEqual(await passages(page), native.trim().split("\n"));
      while (page.workers().length > 1) await page.waitForTimeout(50);
    },
  );

  await t.test("speech in another language is marked", async () => {
    const warning = page.locator(".passage .warning", { hasText: "may not be English" });
    assert.equal(await warning.count(), 0);
    await transcribe(page, spokenInDutch());
    assert.equal(await warning.count(), 1);
  });

  await t.test("each sentence is a passage, and a style is obeyed and remembered", async () => {
    const { file } = spoken("Good morning. New paragraph. How are you today?");
    const obey = () => button(page, "Obey “comma” and “new paragraph”");
    assert.match((await transcribe(page, file)).join(" "), /new paragraph/i);
    await obey().click();
    await page.reload();
    await started(page, "accurate");
    assert.equal(await obey().getAttribute("aria-pressed"), "true");
    const obeyed = await transcribe(page, file);
    assert.ok(obeyed.length === 2 && !/paragraph/i.test(obeyed.join(" ")), `${obeyed}`);
    await obey().click();
  });

  await t.test("dictation is previewed, and then written", async () => {
    await willSay(page, asMicrophone(other.file));
    await page.locator("#speak").click();
    await page.locator("#transcript-end .live", { hasText: /\w/ }).waitFor();
    await page.locator(".passage").first().waitFor();
    await page.locator("#speak").click();
    await ready(page);
    const words = new Set(
      (await passages(page))
        .join(" ")
        .toUpperCase()
        .match(/[A-Z']+/g),
    );
    const said = other.text.toUpperCase().match(/[A-Z']+/g);
    assert.ok(said.filter((word) => words.has(word)).length > 0.7 * said.length, `${[...words]}`);
  });

  const learnt = page.getByText(/It has learnt your voice from \d+ s of speech\./);
  const learning = page.getByRole("progressbar", { name: "Learning in the background" });
  await t.test(
    "its training shows progress, can be cancelled, asks after a crash, uses two cores and is kept",
    async () => {
      await addTakes(page, takes);
      await learning.waitFor();
      await button(page, "Cancel").click();
      await idle(page);
      assert.equal(await learnt.count(), 0);
      await button(page, "Learn the voice").click();
      await learning.waitFor();
      await page.evaluate(() => Object.assign(window, { isCrashing: true }) && 0);
      await page.reload();
      await started(page, "accurate");
      await idle(page);
      const questions = await page.locator(".crash").allInnerTexts();
      assert.match(questions.join(), /while learning the voice.*while working on several cores/s);
      assert.equal(await learnt.count(), 0);
      await page.evaluate(crashOnSecondGradient);
      await button(page, "Use several again").click();
      await button(page, "Learn again").click();
      await page.getByText(/Learning in the background: [1-9]/).waitFor();
      await learnt.waitFor();
      await stored(page, "0/voice");
      assert.ok((await page.evaluate(() => window.gradients)) > 0, "a second engine took part");
      while (page.workers().length > 1) await page.waitForTimeout(50);
      await page.addInitScript(noticeTraining);
      await page.reload();
      await learnt.waitFor();
      await idle(page);
      assert.equal(await page.evaluate(() => window.hasLearnt), undefined);
    },
  );

  await t.test("the voice travels in the profile, to the command and back", async () => {
    await go(page, "keep");
    const { path } = await download(page, "Export profile");
    await choose(page, "Import profile", path);
    await page.getByText("as a new profile").waitFor();
    await go(page, "use");
    await learnt.waitFor();
    assert.equal(await page.evaluate(() => window.hasLearnt), undefined);
    const timed = (...args) =>
      attune("recognize", "--family", "joint", "--format", "json", ...args, file);
    assert.notEqual(timed("--profile", path), timed());
  });

  await t.test("step 2 measures its before and after, and keeps them", async () => {
    await go(page, "read");
    assert.match(await page.locator("#more-reading").innerText(), /18 more sentences/);
    await button(page, "Measure it").click();
    const counted = await page.locator("#accurate-mistakes").innerText();
    const small = await page.locator("#mistakes").innerText();
    const figures = (text) => text.match(/\d+/g).map(Number);
    assert.equal(figures(counted)[0], figures(small)[0], "both count the same words");
    assert.ok(figures(counted)[1] < figures(small)[1]);
    await stored(page, "examination");
    await page.reload();
    assert.equal(await page.locator("#accurate-mistakes").innerText(), counted);
    await idle(page);
    await go(page, "keep");
    const csv = (await download(page, "Results as CSV")).bytes.toString();
    const [words, before, after] = figures(counted);
    assert.ok(csv.includes(`\naccurate,joint,auto,true,,,${words},${before},${after},`), csv);
  });

  await t.test("that result is marked as old once a take is deleted", async () => {
    await go(page, "read");
    assert.equal(await page.locator("#accurate-outdated").count(), 0);
    await button(page.locator(".take").first(), "Delete").click();
    await page.locator("#accurate-outdated").waitFor();
    assert.ok(!(await page.locator("#accurate").textContent()).includes(takes[1].text));
    await ready(page);
    await button(page, "Undo").click();
    await page.locator("#accurate-outdated").waitFor({ state: "detached" });
  });

  await t.test("learning goes on from a passage", async () => {
    await go(page, "use");
    await transcribe(page, other.file);
    await button(page, "Learn from this").first().click();
    await page.getByText("and the takes have changed since").waitFor();
    await learning.waitFor();
  });
});

test("no file of the site is too large for a static host", () => {
  const isTooLarge = (path) => statSync(join(DIST, path)).size > LARGEST_FILE;
  assert.deepEqual(filesIn(DIST).filter(isTooLarge), []);
});

/** The site's list of files, as a build without Whisper small makes it. */
function siteWithoutSmall() {
  const site = JSON.parse(readFileSync(join(DIST, "site.json")));
  const isKept = ([name]) => !name.includes("small/");
  return { ...site, files: site.files.filter(isKept), parts: site.parts.filter(isKept) };
}

test("Whisper small is offered for files, if the site has it", needsEncoder, async (t) => {
  const [site, asked] = [siteWithoutSmall(), []];
  const before = async (page) => {
    await page.route("**/site.json", (route) => route.fulfill({ json: site }));
    // Base's parts stand in for it, since it is too large to download for a test.
    await page.route("**/model/small/*", (route) => {
      const url = route.request().url();
      asked.push(url.split("/").at(-1));
      return route.continue({ url: url.replace(/small\/(second-)?/, "") });
    });
  };
  const { page } = await open(t, { query: "#use", before, serviceWorkers: "block" });
  await offer(page).waitFor();
  assert.equal(await page.getByLabel("larger Whisper").count(), 0);

  for (const list of [site.files, site.parts]) {
    const ofBase = list.filter(([name]) => /^(model\/)?(en|de)coder(\.attune|$)/.test(name));
    const renamed = (name) => name.replace("enc", "small/second-enc").replace("dec", "small/dec");
    list.push(...ofBase.map(([name, size]) => [renamed(name), size]));
  }
  await page.reload();
  await page.getByLabel(/larger Whisper on a file \(\d+ MB\)/).waitFor({ state: "attached" });
  assert.deepEqual(asked, []);
  await choose(page, "larger Whisper", file);
  await ready(page);
  const native = attune("recognize", "--family", "joint", "--format", "text", file);
  const lines = native.trim().split("\n");
  assert.deepEqual(await passages(page), lines);
  assert.deepEqual(asked, ["second-encoder.attune", "decoder.attune", "decoder.attune.2"]);
  assert.notDeepEqual(await transcribe(page, file), lines, "the choice stays");
});

test("a site without the encoder says so, and works", async (t) => {
  const site = JSON.parse(readFileSync(join(DIST, "site.json")));
  site.parts = site.parts.filter(([name]) => name !== "encoder");
  const before = (page) => page.route("**/site.json", (route) => route.fulfill({ json: site }));
  const { page } = await open(t, { query: "#use", before, serviceWorkers: "block" });
  assert.match(await page.locator("#model").innerText(), /Missing.*without encoder.attune/);
  assert.ok((await transcribe(page, file)).length > 0);
});
