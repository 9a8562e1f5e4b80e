// Transcripts are kept as they grow, whatever the visitor does next.

import assert from "node:assert/strict";
import { test } from "node:test";
import { installMicrophone, willSay } from "./support/microphone.js";
import {
  button,
  choose,
  download,
  go,
  inSight,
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

/** Runs in the page. Once there is a passage, no worker gets another request until a reload. */
function stallAfterOnePassage() {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (...args) {
    if (!document.querySelector("#transcript-end .live")) postMessage.apply(this, args);
  };
}

/** Runs in the page. The first preview cannot be stored, and is tried again only after its passage. */
function delayFirstPreview() {
  const [{ open }, wait] = [IDBFactory.prototype, setTimeout];
  const afterPassage = (act) =>
    document.querySelector(".passage") ? wait(act, 300) : wait(() => afterPassage(act), 50);
  IDBFactory.prototype.open = function (...args) {
    if (!document.querySelector("#transcript-end .live")?.textContent)
      return open.apply(this, args);
    IDBFactory.prototype.open = open;
    window.setTimeout = (act, ms) => (ms === 200 ? afterPassage(act) : wait(act, ms));
    throw new DOMException("", "UnknownError");
  };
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
    assert.match(await page.locator("#cut-off").innerText(), /dictation was cut off at 0:\d\d/);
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

  await t.test("is deleted with its corrections, as the question says", async () => {
    assert.match(await page.locator("#own-text").inputValue(), /The first\./);
    const [question] = await Promise.all([
      page.waitForEvent("dialog"),
      button(listed, "Delete").click(),
    ]);
    assert.match(question.message(), /corrections will leave Your words/);
    await listed.waitFor({ state: "detached" });
    assert.equal(await page.locator("#own-text").inputValue(), "");
  });

  await t.test("is not overwritten by a late preview", async () => {
    await willSay(page, asMicrophone(shortSentences(1)[0].file));
    await page.evaluate(delayFirstPreview);
    await page.locator("#speak").click();
    await passage.first().waitFor();
    await page.locator("#speak").click();
    await ready(page);
    const dictated = await passages(page);
    await page.locator("#own-words").fill("Quokka");
    await page.getByText("Saved in “").waitFor();
    await reload(page);
    assert.deepEqual(await passages(page), dictated);
    assert.equal(await page.locator("#cut-off, .passage .warning").count(), 0);
  });

  await t.test("is erased with everything else", async () => {
    await go(page, "keep");
    await button(page, "Erase everything").click();
    await page.getByText("Everything has been erased.").waitFor();
    assert.deepEqual((await readStore(page)).stores.takes, []);
    assert.equal(await listed.count(), 0);
  });
});

test("the desk", async (t) => {
  const before = (page) => page.addInitScript(countWakeLocks);
  const { page } = await open(t, { query: "?method=map&curves=#use", before });
  // The first has a pause that would make two passages of it.
  const said = shortSentences(5).slice(1);
  const file = joined(said);
  const [passage, cursor] = [page.locator(".passage"), page.locator("#cursor")];
  const place = () =>
    page.locator(".word").evaluateAll((all) => all.findIndex(({ id }) => id === "cursor"));
  const correct = async (at, text) => {
    await button(passage.nth(at), "Correct").click();
    await page.locator("#correction").fill(text);
    await page.keyboard.press("Enter");
  };
  const heard = await transcribe(page, file);
  assert.equal(heard.length, said.length);

  await t.test("a file that a reload cuts off says where, and is continued", async () => {
    await page.evaluate(stallAfterOnePassage);
    await choose(page, "Transcribe a file", file);
    await page.locator("#transcript-end .live").waitFor();
    const locksWhen = (hidden) =>
      page.evaluate(async (value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
        await new Promise((done) => setTimeout(done));
        return window.wakeLocks;
      }, hidden);
    assert.deepEqual([await locksWhen(true), await locksWhen(false)], [0, 1]);
    await stored(page, "converted");
    await reload(page);
    assert.deepEqual(await passages(page), heard.slice(0, 1));
    assert.match(await page.locator("#cut-off").innerText(), /stopped at 0:0\d, before the end/);
    await download(page, "Download text");
    await page.getByText("It stops before the speech does.").waitFor();
    await choose(page, "Continue the file", said[0].file);
    assert.match(await problem(page, "#cut-off"), /is not the file/);
    await choose(page, "Continue the file", file);
    await ready(page);
    assert.deepEqual(await passages(page), heard);
    assert.equal(await page.locator("#cut-off").count(), 0);
  });

  await t.test("keys play on through the passages, pause and step back", async () => {
    await passage.first().locator(".word").last().click();
    await page.locator(".playing").waitFor({ state: "detached" });
    await page.keyboard.press("k");
    await passage.nth(1).locator(".word ~ #cursor").waitFor();
    await page.keyboard.press("k");
    assert.equal(await page.locator(".playing").count(), 0);
    const paused = await place();
    await page.keyboard.press("j");
    await page.keyboard.press("k");
    assert.ok((await place()) < paused);
  });

  await t.test("one key goes to each doubtful word, and another selects it", async () => {
    const visited = new Set();
    for (const _ of await page.locator(".passage .doubtful").all()) {
      await page.keyboard.press("n");
      await inSight(page, "#cursor.doubtful");
      visited.add(await place());
    }
    assert.equal(visited.size, await page.locator(".passage .doubtful").count());
    const word = await cursor.innerText();
    await page.keyboard.press("e");
    const selected = ({ value, selectionStart, selectionEnd }) =>
      value.slice(selectionStart, selectionEnd);
    assert.equal(await page.locator("#correction").evaluate(selected), word.replace(/[.?]$/, ""));
    await page.keyboard.type("jenk\n");
    assert.match((await passages(page)).join(" "), /jenk/, "in the editor, they are only letters");
    await page.keyboard.press("ControlOrMeta+z");
    assert.deepEqual(await passages(page), heard);
  });

  await t.test("an emptied passage comes back, even after a reload", async () => {
    await correct(0, "");
    await button(page, "Undo the correction").click();
    assert.deepEqual(await passages(page), heard);
    await button(page, "Redo the correction").click();
    await page.getByText("Saved in “").waitFor();
    await reload(page);
    assert.equal((await passages(page))[0], "Left out.");
    await button(passage.first(), "Correct").click();
    await button(page, "Restore what it first heard").click();
    assert.deepEqual(await passages(page), heard);
  });

  await t.test("a name is replaced everywhere, in one step", async () => {
    await correct(0, "Shiv on came.");
    await correct(2, "It was shiv on's turn, not Shiv only's.");
    await page.getByText("Replace a name everywhere").click();
    await page.getByLabel("It wrote").fill("shiv on");
    await page.getByLabel("It should be").fill("Siobhán");
    await button(page, "Replace all").click();
    const replaced = ["Siobhán came.", "It was Siobhán's turn, not Shiv only's."];
    assert.deepEqual(await passages(page), [replaced[0], heard[1], replaced[1], heard[3]]);
    assert.equal(await page.locator("#own-text").inputValue(), replaced.join("\n"));
    await button(page, "Undo the replacement").click();
    await button(page, "Undo the correction").click();
    await button(page, "Undo the correction").click();
    assert.deepEqual(await passages(page), heard);
    assert.equal(await page.locator("#own-text").inputValue(), "");
  });

  await t.test("one action learns, hears the rest again and shows what changed", async () => {
    await correct(0, said[0].text);
    // Its own words are given to the profile too, so that the last passage is sure to change.
    await page.locator("#own-text").fill(`${said[0].text}.\n${`${said[3].text}.\n`.repeat(5)}`);
    await button(page, "Learn and hear again").click();
    await page
      .getByText(/1 correction and heard 3 passages again, of which [1-3] changed/)
      .waitFor();
    const again = await passages(page);
    assert.equal(again[0], said[0].text);
    assert.notEqual(again[3], heard[3]);
    assert.ok((await passage.last().locator("ins, del").count()) > 0);
    assert.equal((await passage.last().locator(".first span + span").innerText()).trim(), heard[3]);
    await button(page, "Undo hearing again").click();
    assert.deepEqual((await passages(page)).slice(1), heard.slice(1));
    await button(page, "Redo hearing again").click();
    await page.locator("#own-words").fill("Quokka");
    await page.getByText("Saved in “").waitFor();
    await reload(page);
    assert.deepEqual(await passages(page), again);
  });

  await t.test("a correction is not shown as a gain over the stock model", async () => {
    await button(page, "Compare with the stock model").click();
    const rows = await passage.first().locator(":is(.first, .stock) span + span").allInnerTexts();
    assert.deepEqual(
      rows.map((text) => text.trim()),
      [heard[0], heard[0]],
    );
    assert.match(await page.locator("#heard-by").innerText(), /small model, with an empty profile/);
  });

  await t.test("it is learnt from as far as it has been corrected", async () => {
    await correct(2, said[2].text);
    await button(page, "Learn up to here").click();
    await settled(page, 3);
    assert.equal(await page.locator(".passage .badge").count(), 3);
    assert.equal(await page.locator(".guess").or(button(page, "Learn up to here")).count(), 0);
  });
});
