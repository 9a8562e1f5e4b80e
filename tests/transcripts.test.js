// Transcripts are kept as they grow, whatever the visitor does next.

import assert from "node:assert/strict";
import { test } from "node:test";
import { installMicrophone, willSay } from "./support/microphone.js";
import {
  button,
  choose,
  go,
  passages,
  problem,
  ready,
  settled,
  transcribe,
  visitor,
} from "./support/page.js";
import { asMicrophone, joined, sentences, shortSentences, upload } from "./support/speech.js";
import { readStore, stored } from "./support/store.js";

const open = await visitor();

/** Runs in the page. */
function countWakeLocks() {
  window.wakeLocks = 0;
  const request = async () => {
    window.wakeLocks++;
    return { release: () => window.wakeLocks-- };
  };
  Object.defineProperty(navigator, "wakeLock", { value: { request } });
}

async function reload(page) {
  await page.reload();
  await ready(page);
}

test("a transcript", async (t) => {
  const before = async (page) => {
    await page.addInitScript(installMicrophone);
    await page.addInitScript(countWakeLocks);
  };
  const { page } = await open(t, { query: "#use", before });
  const file = joined(shortSentences(2));
  const heard = await transcribe(page, file);
  const [listed, passage] = [page.locator("#transcripts li"), page.locator(".passage")];

  await t.test("outlasts Space, a refused microphone, a bad file and a reload", async () => {
    await page.locator(".passage .time").first().click();
    await page.evaluate(() => document.activeElement.blur());
    await page.keyboard.press("Space");
    assert.equal(await page.locator(".playing, .listening").count(), 0);
    await willSay(page, file, { refusal: "NotAllowedError" });
    await page.locator("#speak").click();
    assert.match(await problem(page, "#use"), /denied/);
    await choose(page, "Transcribe a file", upload("notes.wav", "This is not audio."));
    assert.match(await problem(page, "#use"), /notes\.wav/);
    assert.deepEqual(await passages(page), heard);
    await reload(page);
    assert.deepEqual(await passages(page), heard);
  });

  await t.test("keeps a correction that is being typed", async () => {
    await button(passage.first(), "Correct").click();
    await page.locator("#correction").fill("The first.");
    await button(passage.last(), "Correct").click();
    await page.locator("#correction").fill("Half typ");
    await stored(page, "Half typ");
    await reload(page);
    assert.equal((await passages(page))[0], "The first.");
    assert.equal(await page.locator("#correction").inputValue(), "Half typ");
  });

  await t.test("keeps the words being spoken at a reload, with the screen awake", async () => {
    const [longest] = sentences(8).toSorted((a, b) => b.text.length - a.text.length);
    await willSay(page, asMicrophone(longest.file));
    await page.locator("#speak").click();
    const words = await page.locator("#transcript-end .live", { hasText: /\w+ \w/ }).innerText();
    assert.equal(await page.evaluate(() => window.wakeLocks), 1);
    await stored(page, words.split(" ")[0]);
    const [warning] = await Promise.all([page.waitForEvent("dialog"), reload(page)]);
    assert.equal(warning.type(), "beforeunload");
    await page.getByText("The page closed during this passage").waitFor();
    assert.match((await passages(page))[0], /\w/);
  });

  await t.test("can be reopened, belongs to its profile, and can be deleted", async () => {
    assert.equal(await listed.count(), 2);
    await button(listed.last(), "Open").click();
    await ready(page);
    assert.equal((await passages(page)).at(-1), "Half typ");
    await go(page, "keep");
    await button(page, "New profile").click();
    await ready(page);
    assert.equal((await listed.count()) + (await passage.count()), 0);
    await page.getByLabel("Profile", { exact: true }).selectOption("My voice");
    await go(page, "use");
    await ready(page);
    await button(listed.first(), "Delete").click();
    while (
      (await readStore(page)).stores.takes.filter(([key]) => /transcripts/.test(key)).length > 1
    )
      await page.waitForTimeout(50);
    await reload(page);
    assert.match(await listed.innerText(), /^speech\.wav/);
  });

  await t.test("is erased with everything else", async () => {
    await go(page, "keep");
    await button(page, "Erase everything").click();
    await page.getByText("Everything has been erased.").waitFor();
    assert.deepEqual((await readStore(page)).stores.takes, []);
    assert.equal(await listed.count(), 0);
  });
});

test("a transcript is learnt from as far as it has been corrected", async (t) => {
  const { page } = await open(t, { query: "?method=map&curves=#use" });
  const heard = await transcribe(page, joined(shortSentences(3)));
  assert.ok(heard.length > 2);
  await button(page.locator(".passage").nth(1), "Correct").click();
  await page.locator("#correction").fill(`${heard[1]}!`);
  await button(page, "Save").click();
  await button(page, "Learn up to here").click();
  await settled(page, 2);
  assert.equal(await page.locator(".passage .badge").count(), 2);
  assert.equal(await page.locator(".guess").or(button(page, "Learn up to here")).count(), 0);
});
