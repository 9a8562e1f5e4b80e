// Profiles, exports and the visitor's own model.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, utterances } from "../scripts/site/speech.js";
import { attune } from "./support/command.js";
import {
  addTakes,
  button,
  choose,
  DIST,
  download,
  go,
  openComparison,
  problem,
  ready,
  settled,
  summary,
  visitor,
} from "./support/page.js";
import { scratch, shortSentences, upload } from "./support/speech.js";

const open = await visitor();

function unzip({ path }) {
  execFileSync("python3", ["-m", "zipfile", "--extract", path, scratch("unzipped")]);
  return scratch("unzipped/my_voice");
}

test("named profiles survive a reload, and one button erases them all", async (t) => {
  const { page } = await open(t, { query: "#keep" });
  const takes = shortSentences(3);
  await addTakes(page, takes.slice(0, 2));
  const first = await summary(page);
  await button(page, "New profile").click();
  await settled(page, 0);
  await page.getByLabel("New name").fill("my voice");
  await button(page, "Rename").click();
  assert.match(await problem(page, "#keep"), /Another profile is called/);
  await page.getByLabel("New name").fill("<b>Kitchen</b>");
  await button(page, "Rename").click();
  await addTakes(page, takes.slice(2));

  await page.reload();
  await settled(page, 1);
  const profiles = page.getByLabel("Profile", { exact: true });
  assert.equal(await profiles.locator(":checked").textContent(), "<b>Kitchen</b>");
  await profiles.selectOption("My voice");
  await settled(page, 2);
  assert.deepEqual(await summary(page), first);
  await button(page, "Delete profile").click();
  await settled(page, 1);

  await button(page, "Erase everything").click();
  await page.getByText("Everything has been erased.").waitFor();
  await page.reload();
  await settled(page, 0);
  assert.deepEqual(await profiles.locator("option").allTextContents(), ["My voice"]);
  assert.equal(await page.evaluate(() => localStorage.length), 0);
});

test("exports open in the command, and its profiles of every release open here", async (t) => {
  const { page } = await open(t, { query: "?method=mllr-block#keep" });
  const [fresh, ...takes] = shortSentences(3);
  await addTakes(page, takes);
  const measured = await summary(page);
  const exported = await download(page, "Export profile");
  assert.equal(exported.name, "My voice.attune-profile");
  const data = unzip(await download(page, "Kaldi data directory"));
  assert.equal(utterances(data).length, 2);
  const grid = join(unzip(await download(page, "Praat TextGrids")), "my_voice-001.TextGrid");
  const [, words, phones] = readFileSync(grid, "utf8").split("IntervalTier");
  const labels = (tier) =>
    [...tier.matchAll(/text = "(.+)"/g)].map(([, label]) => label.toLowerCase());
  assert.deepEqual(labels(words), takes[0].text.toLowerCase().match(/[a-z']+/g));
  assert.ok(labels(phones).length > 2 * labels(words).length);

  const made = scratch("command.profile");
  attune("adapt", "--data", data, "--method", "mllr-block", "--out", made);
  const heard = (profile) => attune("recognize", "--profile", profile, fresh.file);
  assert.equal(heard(exported.path), heard(made));

  await choose(page, "Import profile", upload("cut.profile", exported.bytes.subarray(0, 999)));
  assert.match(await problem(page, "#keep"), /truncated/);
  await choose(page, "Import profile", made);
  await page.getByText("Imported command.profile").waitFor();
  await page.reload();
  await settled(page, 2);
  await go(page, "read");
  assert.equal(await button(page, "Play").count(), 0, "a profile holds no audio");
  const { fit } = await summary(page);
  assert.ok(
    fit.every((value, index) => Math.abs(value - measured.fit[index]) < 0.05),
    `${fit}`,
  );

  await go(page, "keep");
  const fixture = join(ROOT, "crates/cli/tests/fixtures/release-1.attune-profile");
  await choose(page, "Import profile", fixture);
  await settled(page, 3);
  assert.equal(await page.locator(".problem").count(), 0);
  const [before, after] = (await summary(page)).fit;
  assert.ok(after > before);
  assert.match(page.url(), /method=mllr-block#/, "an import leaves the page's method alone");
});

test("an export gives a partly read take what was read, and says so", async (t) => {
  const { page } = await open(t, { query: "?curves=#keep" });
  const [{ file, text }] = shortSentences(1);
  await addTakes(page, [{ file, text: `${text} zebras juggle walnuts` }]);
  const [exported] = utterances(unzip(await download(page, "Kaldi data directory")));
  assert.equal(exported.text, text.toUpperCase());
  await page.getByText("For one take, only the part that says its text is used.").waitFor();
  assert.doesNotMatch((await download(page, "Results as CSV")).bytes.toString(), /walnuts/i);
});

test("a researcher's own model takes over the takes, and a broken one changes nothing", async (t) => {
  const { page } = await open(t, { query: "?method=mllr#keep" });
  await addTakes(page, shortSentences(2));
  const shipped = await summary(page);
  const part = (name) =>
    upload(`${name}.attune`, readFileSync(join(DIST, "model", `${name}.attune`)));
  const [acoustic, language] = [part("acoustic"), part("language")];

  await choose(page, "Load your own model", [
    upload(acoustic.name, acoustic.buffer.subarray(0, 5000)),
    language,
  ]);
  assert.match(await problem(page, "#keep"), /truncated/);
  await choose(page, "Load your own model", [acoustic, language, part("spelling")]);
  await page.locator("#own-model").waitFor();
  await settled(page, 2);
  assert.deepEqual(await summary(page), shipped);

  await openComparison(page);
  await page.locator("[data-method=two-mode] button").click();
  await button(page, "Use this method").click();
  await go(page, "read");
  await page
    .locator("#results")
    .getByText(/Your model (has no|lacks)/)
    .first()
    .waitFor();
  await go(page, "keep");
  await button(page, "Use the shipped model").click();
  await settled(page, 2);
  await ready(page);
  assert.notDeepEqual(await summary(page), shipped);
});
