// New speech, with and without the profile.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { installMicrophone, willSay } from "./support/microphone.js";
import { addTakes, button, choose, problem, ready, settled, visitor } from "./support/page.js";
import { asMicrophone, needsRealSpeech, sentences, spoken, upload } from "./support/speech.js";

const open = await visitor();

async function recognise(page, file) {
  await choose(page, "Recognise a file", upload("speech", readFileSync(file)));
  await ready(page);
  return page.locator("#utterance .hearing p").allTextContents();
}

test("free speech is heard both ways, and a confirmed take is learnt from", async (t) => {
  const { page } = await open(t, { before: (page) => page.addInitScript(installMicrophone) });
  const [first, second, fresh] = sentences(3);
  await addTakes(page, [first, second]);
  await willSay(page, asMicrophone(fresh.file));
  await page.locator("#speak").click();
  await page.locator("#utterance").waitFor();

  const said = fresh.text.toLowerCase().split(/\W+/);
  const heard = await page.locator("#utterance .words").allTextContents();
  assert.equal(heard.length, 2);
  for (const words of heard)
    assert.ok(
      words.split(" ").some((word) => said.includes(word)),
      words,
    );
  const field = page.getByLabel("Confirm or correct");
  assert.equal(await field.inputValue(), heard[1]);
  await field.fill(fresh.text);
  await button(page, "Learn from this").click();
  await settled(page, 3);
});

test("digit strings are recognised", async (t) => {
  const { page } = await open(t);
  await addTakes(
    page,
    ["Nine, six, three, zero, eight.", "Two, four, seven, five, one."].map(spoken),
  );
  await button(page, "Digits").click();
  const [, adapted] = await recognise(page, spoken("seven, one, nine, four").file);
  assert.equal(adapted, "seven one nine four");
});

test("a phrase comes back as it was written, and other speech is turned away", async (t) => {
  const { page } = await open(t);
  const [first, second, listed, other] = sentences(4);
  await addTakes(page, [first, second]);
  await button(page, "My phrases").click();
  await recognise(page, listed.file);
  assert.match(await problem(page, "#use"), /phrase/);

  const phrase = `“${listed.text}”!`;
  const list = ["Call Siobhán O’Grady", "", "Pay $5 on the 3rd", phrase].join("\r\n");
  await choose(page, "Open a phrase list", upload("list.txt", `\ufeff${list}`));
  const [unadapted, adapted] = await recognise(page, listed.file);
  assert.equal(adapted, phrase);
  // The synthetic voice is so unlike a person's that only its profile is sure to accept it.
  if (!needsRealSpeech.skip) assert.equal(unadapted, phrase);
  assert.deepEqual(await recognise(page, other.file), Array(2).fill("None of your phrases."));

  await page.reload();
  await button(page, "My phrases").click();
  assert.ok((await page.locator("#phrases").inputValue()).includes(phrase));
});
