// Who said what, in the page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { addTakes, button, download, go, ready, transcribe, visitor } from "./support/page.js";
import { convert, dialogue, joined, needsEncoder, needsRealSpeech } from "./support/speech.js";
import { stored } from "./support/store.js";

const open = await visitor();
const needs = { skip: needsEncoder.skip || needsRealSpeech.skip };

const labels = (page) =>
  page.locator(".passage select.who").evaluateAll((all) => all.map(({ value }) => value));
const turns = (names) => names.filter((name, at) => name !== names[at - 1]);

async function label(page) {
  await page.locator("#speakers summary").click();
  await button(page, "Label the speakers").click();
  await page.getByText(/It found \d+ speaker/).waitFor();
  await ready(page);
}

test("speakers are found, named and put right, and the downloads follow", needs, async (t) => {
  const { said, lesson } = dialogue();
  const { page } = await open(t);
  await addTakes(page, lesson);
  await go(page, "use");
  await page.getByRole("button", { name: /^Light model/ }).click();
  await page.getByText("The light model is ready").waitFor();
  await transcribe(page, joined(said));
  await label(page);
  assert.deepEqual(turns(await labels(page)), ["My voice", "Speaker 1", "My voice", "Speaker 1"]);

  await page.getByLabel("Rename Speaker 1").fill("<Bob>");
  await page.keyboard.press("Enter");
  await page.locator(".passage select.who").last().selectOption("Someone new");
  const named = await labels(page);
  assert.deepEqual(new Set(named), new Set(["My voice", "<Bob>", "Speaker 1"]));
  await page.getByRole("form", { name: "<Bob>" }).getByRole("combobox").selectOption("My voice");
  assert.deepEqual(turns(await labels(page)), ["My voice", "Speaker 1"]);
  await page.getByRole("button", { name: "Undo the merging" }).click();
  assert.deepEqual(await labels(page), named);

  await stored(page, "<Bob>");
  await page.reload();
  await page.locator(".passage select.who").first().waitFor();
  assert.deepEqual(await labels(page), named);
  const file = async (name) => (await download(page, name)).bytes.toString();
  assert.match(await file("Download text"), /^\[00:00:00\] My voice: .*\n\n\[.*\] <Bob>: /);
  assert.match(await file("Subtitles (WebVTT)"), /\n<v &lt;Bob&gt;>\w/);
  assert.match(await file("Word (DOCX)"), /^PK.*word\/document\.xml/s);
});

test("one voice on two channels is two people, even after a reload", needs, async (t) => {
  const { lesson } = dialogue();
  const sides = ["-i", lesson[0].file, "-i", lesson[1].file, "-filter_complex"];
  const apart = "[0]apad=whole_dur=14[a];[1]adelay=7000,apad=whole_dur=14[b];[a][b]amerge";
  const { page } = await open(t, { query: "#use" });
  await transcribe(page, convert([...sides, apart]));
  await stored(page, "/channels");
  await page.reload();
  await ready(page);
  await label(page);
  assert.deepEqual(turns(await labels(page)), ["Speaker 1", "Speaker 2"]);
});
