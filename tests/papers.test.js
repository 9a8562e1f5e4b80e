// The papers' cards and their experiments.

import assert from "node:assert/strict";
import { test } from "node:test";
import {
  addTakes,
  button,
  go,
  idle,
  inSight,
  number,
  ready,
  settled,
  visitor,
} from "./support/page.js";
import { trickle } from "./support/server.js";
import { needsRealSpeech, shortSentences } from "./support/speech.js";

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
  const level = { ...claim, paper: "Song", fewer_errors_percent: -0.4, interval: [-1.4, 0.8] };
  const claims = [claim, { ...level, verdict: "holds" }];
  const json = { version: 1, unadapted_word_error_percent: 50, claims, curves: [] };
  const points = [1, 5, 20].map((sentences) => [sentences, 8 - sentences / 10]);
  const matched = {
    paper: "Jeong",
    task: "matched",
    unadapted_word_error_percent: 9,
    claims: [{ ...claim, word_error_percent: [7.7, 9.9] }],
    curves: [{ method: "two-mode", points }],
  };
  const given = {
    ...matched,
    task: "given",
    claims: [{ ...claim, word_error_percent: [12.4, 45.7] }],
  };
  const before = async (page) => {
    await page.route("**/papers.json", (route) => route.fulfill({ json }));
    await page.route("**/headlines.json", (route) =>
      route.fulfill({ json: { outcomes: [given, matched] } }),
    );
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
  assert.match(ours, /12\.3.*45\.6.*reversed\. “Two-mode” makes 7.% more errors than “Tucker”/s);
  assert.match(await page.locator("#paper-jeong li").textContent(), /^<b>A claim<\/b>/);
  assert.match(await page.locator("#paper-song li").textContent(), /no gain worth.*0\.4.% more/);
  assert.match(await page.locator("#paper-lu .ours").innerText(), /without that measurement/);
  assert.match(await page.locator("#paper-jeong .matched").innerText(), /control.*7\.7.*9\.9/s);
  assert.match(await page.locator(".paper .control").innerText(), /not Attune's accuracy/);
  const readings = await page.locator("#paper-jeong-curves circle").allTextContents();
  assert.equal(readings.length, 3);
  assert.match(readings[2], /from 20: 6\.0.%/);
});

test("experiments on the default sample", needsRealSpeech, async (t) => {
  const before = (_, host) => {
    host.sends = (path, body, response) =>
      path === "model/language.attune" && !!trickle(body, response, 2);
    host.fails = (path) => path.startsWith("samples/");
  };
  const options = { query: "?method=mllr#papers", before, wait: false, allowErrors: /503/ };
  const { page, host } = await open(t, options);
  const preset = (paper, label = "Run the claim") => button(page.locator(`#paper-${paper}`), label);
  const fitted = () => page.locator("#experiment[data-fitted=true]").waitFor();

  await t.test(
    "one that is asked for while the model loads starts, and a failure shows in it",
    async () => {
      await preset("song").click();
      await inSight(page, "#experiment .problem");
      assert.match(page.url(), /method=mllr/);
      assert.doesNotMatch(await page.locator("#experiment").innerText(), /two different sentences/);
      Object.assign(host, { fails: () => false, sends: () => false });
      await preset("song").click();
      await fitted();
      assert.deepEqual(await page.locator(".arm h4").allTextContents(), [
        "Bilinear, rank 5",
        "Bilinear, rank 40",
      ]);
    },
  );

  await t.test("a gain in fit is over the method's own family", async () => {
    await preset("lu", "Adjust the shared space to a voice").click();
    await page.getByText("Gain in fit over the unadapted SGMM").nth(1).waitFor();
  });

  await t.test("every preset shows its effect: the first system wins", async () => {
    // Those that need more sentences come last, so that the sample is loaded again only once.
    const [all, long] = [page.locator(".presets button"), /all the speech|stop learning/];
    const groups = [all.filter({ hasNotText: long }), all.filter({ hasText: long })];
    for (const preset of (await Promise.all(groups.map((group) => group.all()))).flat()) {
      await preset.click();
      await fitted();
      const [first, second = 0] = await gains(page, "held-out");
      if (first !== undefined) {
        assert.ok(first > second, `${await preset.innerText()}: ${first} against ${second}`);
        continue;
      }
      await done(page);
      const mistakes = (await page.locator(".mistakes").allTextContents()).map(number);
      assert.ok(mistakes[0] < mistakes[1], `${mistakes}`);
    }
  });

  await t.test("eigenvoices stop learning, and PPCA does not", async () => {
    await preset("huang", "Watch eigenvoices stop learning").click();
    await fitted();
    const most = await page.getByRole("slider", { name: "Sentences" }).inputValue();
    const last = page.locator("#own-curves .series-1 title", { hasText: `from ${most}:` });
    await last.waitFor({ state: "attached" });
    const lateGain = async (series) => {
      const readings = await page.locator(`#own-curves .series-${series} title`).allTextContents();
      const points = readings.map((reading) => number(reading.split(": ").at(-1)));
      return points.at(-1) - points.at(-3);
    };
    const [ppca, eigenvoice] = [await lateGain(0), await lateGain(1)];
    assert.ok(ppca > 0.3 && eigenvoice < ppca / 3, `${ppca} and ${eigenvoice}`);
    assert.equal(await page.locator("#experiment .legend .swatch").count(), 3);
  });

  await t.test("its address reproduces an experiment, scrolled to it", async () => {
    await preset("jeong").click();
    await ready(page);
    await page.getByLabel("Speaker", { exact: true }).selectOption("A child");
    await ready(page);
    await page.getByRole("slider", { name: "Sentences" }).fill("2");
    await page.getByRole("slider", { name: "Rank", exact: true }).first().fill("7");
    await done(page);
    const [shown, address] = [await page.locator("#experiment-tiles").innerText(), page.url()];
    const mistakes = (await page.locator(".mistakes").allTextContents()).map(number);
    const finding = new RegExp(
      `2-mode” makes ${mistakes[0]} mistakes, and “Tucker.*” makes ${mistakes[1]}`,
    );
    assert.match(await page.locator("#experiment [role=status]").innerText(), finding);
    await page.goto("about:blank");
    await page.goto(address);
    await done(page);
    assert.equal(await page.locator("#experiment-tiles").innerText(), shown);
    await inSight(page, "#experiment > p");
  });
});

test("fMLLR gains fit on a child's own sentences", needsRealSpeech, async (t) => {
  const { page } = await open(t, { query: "?sample=3&method=fmllr&curves=#learning" });
  await settled(page, 10);
  await idle(page);
  await inSight(page, "#fit-curves");
  const readings = await page.locator("#learning .dashed title").allTextContents();
  const gains = readings.map((reading) => number(reading.split(": ").at(-1)));
  assert.ok(gains.length > 2 && gains.every((gain) => gain >= 0), `${readings}`);
});

test("MLLR overfits one sentence, and sliders move the figures", async (t) => {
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

  await t.test("Back returns to it, and it can be closed", async () => {
    await go(page, "results");
    await page.goBack();
    await inSight(page, "#experiment > p");
    await button(page, "Close the experiment").click();
    assert.equal(await page.locator("#experiment").count(), 0);
    assert.doesNotMatch(page.url(), /experiment/);
  });
});
