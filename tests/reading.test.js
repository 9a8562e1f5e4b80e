// The main flow, through Chromium's own fake microphone.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { test } from "node:test";
import {
  addTakes,
  button,
  choose,
  go,
  number,
  problem,
  ready,
  settled,
  summary,
  visitor,
} from "./support/page.js";
import {
  asMicrophone,
  convert,
  needsRealSpeech,
  scratch,
  shortSentences,
  spoken,
  upload,
} from "./support/speech.js";

// Chromium reads the file anew each time the device is opened.
const DEVICE = scratch("microphone.wav");
const open = await visitor([
  "--use-fake-ui-for-media-stream",
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${DEVICE}%noloop`,
]);

/** Presses Space, and waits for the take to end by itself. */
async function say(page, file) {
  copyFileSync(file, DEVICE);
  await ready(page);
  await page.keyboard.press("Space");
  await page.locator("[data-phase=busy]").waitFor();
  await ready(page);
}

const readPrompt = async (page) =>
  say(page, asMicrophone(spoken(await page.locator("#prompt").innerText()).file));

function watch() {
  window.seen = { tracks: [], words: "", level: 0 };
  const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
  navigator.mediaDevices.getUserMedia = async (constraints) => {
    const stream = await open(constraints);
    window.seen.tracks.push(...stream.getTracks());
    window.seen.settings = stream.getTracks()[0].getSettings();
    return stream;
  };
  new MutationObserver(() => {
    const level = document.querySelector("#meter")?.style.getPropertyValue("--level");
    window.seen.level = Math.max(window.seen.level, Number(level ?? 0));
    window.seen.words ||= document.querySelector(".transport:has(.listening) .live")?.textContent;
    window.seen.kept ||= document.querySelector(".take .live")?.textContent;
  }).observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
}

test("reading prompts shows a held-out gain from the second take on", async (t) => {
  const { page } = await open(t, { before: (page) => page.addInitScript(watch) });
  await readPrompt(page);
  await settled(page, 1);
  assert.equal(await page.locator("#summary").count(), 0);
  assert.match(await page.locator(".hearing.after").innerText(), /second sentence/);

  await readPrompt(page);
  await settled(page, 2);
  const { fit, mistakes } = await summary(page);
  assert.ok(fit[1] > fit[0], `fit went from ${fit[0]} to ${fit[1]}`);
  for (const [index, when] of ["before", "after"].entries()) {
    const errors = await page.locator(`.hearing.${when} .errors`).allTextContents();
    assert.equal(number(errors[0]) + number(errors[1]), mistakes[index]);
    const marked = page.locator(`.hearing.${when} :is(.wrong, .newly-wrong)`);
    assert.equal(await marked.count(), mistakes[index]);
  }

  const seen = await page.evaluate(() => ({
    ...window.seen,
    tracks: window.seen.tracks.map((track) => track.readyState),
  }));
  assert.deepEqual(seen.tracks, ["ended", "ended"], "the microphone is released");
  const { echoCancellation, noiseSuppression, autoGainControl } = seen.settings;
  assert.deepEqual([echoCancellation, noiseSuppression, autoGainControl], [false, false, false]);
  assert.ok(seen.level > 0.3, "the meter moves");
  assert.ok(seen.words, "words appear during the take");
  assert.ok(seen.kept, "and stay until its results replace them");
  assert.equal(await page.locator(".live").count(), 0);

  await t.test("the prompt that is shown beside a sample is the one that is recorded", async () => {
    const shown = await page.locator("#prompt").innerText();
    await page.locator("#samples button").last().click();
    await button(page, "Back to my voice").waitFor();
    await ready(page);
    assert.equal(await page.locator("#prompt").innerText(), shown);
    await page.locator("#record").focus();
    await readPrompt(page);
    await settled(page, 3);
    assert.ok((await page.locator(".said").first().innerText()).endsWith(shown));
  });

  await t.test("a text of one's own is offered a sentence at a time", async () => {
    const own = ["My sister lives near the old harbour.", "We walk there on most Sundays."];
    await page.getByText("Read a text of your own").click();
    await page.locator("#own-prompts textarea").fill(own.join(" "));
    await button(page, "Read this text").click();
    assert.equal(await page.locator("#prompt").innerText(), own[0]);
    await readPrompt(page);
    await page.reload();
    await settled(page, 4);
    assert.equal(await page.locator("#prompt").innerText(), own[1]);
  });

  await t.test("a new profile has none of that text, and no notice of the last one", async () => {
    const own = await page.locator("#prompt").innerText();
    await choose(page, "Your audio files", upload("notes.txt", "No audio."));
    assert.match(await problem(page), /no audio/);
    await go(page, "keep");
    await button(page, "New profile").click();
    await settled(page, 0);
    assert.notEqual(await page.locator("#prompt").textContent(), own);
    assert.equal(await page.locator(".notice").count(), 0);
    await page.getByLabel("Profile", { exact: true }).selectOption("My voice");
    await page.locator("#prompt", { hasText: own }).waitFor({ state: "attached" });
  });
});

test("with three takes", async (t) => {
  const { page } = await open(t, { query: "?curves=" });
  const [other, ...takes] = shortSentences(4);
  await addTakes(page, takes.slice(0, 2));
  const withTwo = await summary(page);
  await addTakes(page, takes.slice(2), 3);
  const withThree = await summary(page);
  assert.notDeepEqual(withThree, withTwo);
  const newest = page.locator(".take").first();

  await t.test("a take can be played, deleted and brought back", async () => {
    await button(newest, "Play").click();
    await page.waitForFunction(
      () => document.querySelector("#timeline").style.getPropertyValue("--now") > 0,
    );
    await button(newest, "Delete").click();
    await settled(page, 2);
    assert.deepEqual(await summary(page), withTwo);

    await button(newest, "Edit text").click();
    await page.locator("#take-text").fill(`${takes[1].text}!`);
    await button(page, "Save").click();
    await page.getByText("Changed the text").waitFor();
    await ready(page);
    await button(page, "Undo").click();
    await ready(page);
    assert.ok((await newest.locator(".said").innerText()).endsWith(takes[1].text));
    await button(page, "Undo").click();
    await settled(page, 3);
    await page.reload();
    await settled(page, 3);
    assert.deepEqual(await summary(page), withThree);
  });

  await t.test("silence and the wrong sentence are explained, and the takes stay", async () => {
    await say(page, convert(["-f", "lavfi", "-i", "anullsrc=r=48000:cl=mono", "-t", "1"]));
    assert.match(await problem(page), /silent/);
    await button(newest, "Redo").click();
    await say(page, asMicrophone(other.file));
    assert.match(await problem(page), /sentence/);
    await page.getByLabel("What did you say?").waitFor();
    await settled(page, 3);
    assert.deepEqual(await summary(page), withThree);
  });

  await t.test("once the old take is kept, the waiting one is added beside it", async () => {
    await button(page, "Keep the old take").click();
    await page.evaluate(() => {
      navigator.mediaDevices.getUserMedia = async () => {
        delete navigator.mediaDevices.getUserMedia;
        throw new DOMException("", "NotAllowedError");
      };
    });
    await page.locator("#record").click();
    assert.match(await problem(page), /denied/, "a refused microphone does not lose it");
    await page.getByLabel("What did you say?").fill(other.text);
    await button(page, "Add take").click();
    await settled(page, 4);
    await button(newest, "Delete").click();
    await settled(page, 3);
  });

  await t.test("a real voice is recognised, and fits better after", needsRealSpeech, async () => {
    // Redoing a take prompts its text, which is how a recorded speaker can read the prompt.
    await button(page.locator(".take").last(), "Redo").click();
    assert.equal(await page.locator("#prompt").innerText(), takes[0].text);
    await say(page, asMicrophone(takes[0].file));
    await settled(page, 3);

    assert.match(await newest.locator(".said").innerText(), new RegExp(takes[0].text));
    const [before, after] = (await newest.locator(".fit").allTextContents()).map(number);
    assert.ok(after > before, `fit went from ${before} to ${after}`);
    const words = takes.flatMap(({ text }) => text.split(" ")).length;
    assert.ok((await summary(page)).mistakes[1] < words / 2);
    assert.ok((await page.locator("#results .notice").innerText()).includes(takes[0].text));

    await button(page, "Undo").click();
    await ready(page);
    await settled(page, 3);
    assert.deepEqual(await summary(page), withThree, "the old take is back in the new one's place");
  });
});
