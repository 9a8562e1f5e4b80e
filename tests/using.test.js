// Dictation and files: the transcript, its editor and the profile's words.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { installMicrophone, willSay } from "./support/microphone.js";
import {
  addTakes,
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
import {
  asMicrophone,
  convert,
  joined,
  needsRealSpeech,
  shortSentences,
  spoken,
  upload,
} from "./support/speech.js";

const open = await visitor();
const USE = { query: "?curves=#use" };

const wordsOf = (text) => text.toLowerCase().match(/[a-z']+/g) ?? [];
const shared = (a, b) => wordsOf(a).filter((word) => wordsOf(b).includes(word)).length;

test("dictation goes on past a pause, with a channel inverted, and is learnt from", async (t) => {
  const before = (page) => page.addInitScript(installMicrophone);
  const { page } = await open(t, {
    ...USE,
    before,
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const [first, second, ...fresh] = shortSentences(4);
  await addTakes(page, [first, second]);
  const inverted = ["-af", "pan=stereo|c0=c0|c1=-1*c0"];
  await willSay(page, convert(["-i", asMicrophone(joined(fresh)), ...inverted]));
  await page.locator("#speak").click();
  await page.locator(".passage").nth(1).waitFor();
  await inSight(page, ".passage:last-child");
  await button(page, "Stop here").click();
  await ready(page);
  const heard = await passages(page);
  for (const { text } of fresh) assert.ok(shared(heard.join(" "), text) > 1, `${heard}`);

  await button(page, "Compare with the stock model").click();
  await page.locator(".stock span + span", { hasText: /\w/ }).nth(1).waitFor();

  const passage = page.locator(".passage").first();
  await button(passage, "Correct").click();
  assert.equal(await page.locator("#correction").inputValue(), heard[0]);
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(`${fresh[0].text}\n`);
  assert.equal(await page.locator("#own-text").inputValue(), fresh[0].text);
  await button(passage, "Learn from this").click();
  await settled(page, 3);

  await t.test(
    "a later correction reaches the take, and a wrong one is refused beside it",
    async () => {
      const correct = async (text) => {
        await button(passage, "Correct").click();
        await page.locator("#correction").fill(text);
        await button(page, "Save").click();
        await ready(page);
      };
      const said = () => page.locator(".said").first().textContent();
      await correct(`${fresh[0].text}!`);
      assert.ok((await said()).endsWith("!"));
      await correct(first.text);
      await inSight(page, ".passage .problem");
      assert.ok((await said()).endsWith("!"));
      await correct(fresh[0].text);
    },
  );

  await button(page, "Copy").click();
  await page.getByText("Copied.").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(copied, [fresh[0].text, ...heard.slice(1)].join(" "));
});

test("a file gives timed words that play, and subtitles that ffmpeg reads", async (t) => {
  const before = (page) =>
    page.addInitScript(() => {
      navigator.audioSession = { type: "auto" };
      const { start } = AudioBufferSourceNode.prototype;
      AudioBufferSourceNode.prototype.start = function () {
        window.played = [this.buffer.duration, navigator.audioSession.type];
        start.call(this);
      };
    });
  const { page } = await open(t, { ...USE, before });
  const heard = await transcribe(page, joined(shortSentences(3)));
  assert.ok(heard.length >= 3 && /^[A-Z]/.test(heard[0]), `${heard}`);
  const [all, doubtful] = [page.locator(".passage .word"), page.locator(".passage .doubtful")];
  assert.ok(0 < (await doubtful.count()) && (await doubtful.count()) < (await all.count()));
  await all.last().click();
  const [seconds, session] = await page.evaluate(() => window.played);
  assert.ok(seconds > 0.02 && seconds < 1.5, `${seconds}`);
  assert.equal(session, "playback");

  await button(page.locator(".passage").last(), "Correct").click();
  await page.locator("#correction").fill("Zebras & quokkas.");
  const expected = wordsOf([...heard.slice(0, -1), "Zebras & quokkas."].join(" "));
  assert.deepEqual(wordsOf((await download(page, "Download text")).bytes.toString()), expected);
  await page.evaluate(() => delete window.played);
  await all.filter({ hasText: "quokkas" }).click();
  assert.ok((await page.evaluate(() => window.played))[0] > 0.05, "a corrected word plays");
  for (const name of ["Subtitles (SRT)", "Subtitles (WebVTT)"]) {
    const { path } = await download(page, name);
    const read = execFileSync("ffmpeg", ["-v", "error", "-i", path, "-f", "srt", "-"]);
    assert.deepEqual(wordsOf(read.toString()), expected);
  }
  await t.test("a long one shows its progress, is never held whole, and can be cancelled", () =>
    cancelLongFile(page),
  );
});

async function cancelLongFile(page) {
  const once = convert(["-i", joined(shortSentences(2)), "-ar", "48000", "-ac", "2"]);
  const times = Math.ceil(100e6 / readFileSync(once).length);
  await choose(page, "Transcribe a file", convert(["-stream_loop", String(times), "-i", once]));
  await page.locator("#transcript h2", { hasText: "converted" }).waitFor();
  await page.locator(".passage").nth(1).waitFor();
  const share = await page.locator("#use progress").evaluate(({ value }) => value);
  assert.ok(share > 0 && share < 1, `${share}`);
  const decoder = page.workers().at(-1);
  const memory = await decoder.evaluate(
    "wasm_bindgen().then((wasm) => wasm.memory.buffer.byteLength)",
  );
  assert.ok(memory < 50e6, `the decoder holds ${memory} bytes`);
  await button(page, "Cancel").click();
  await ready(page);
  await page.getByText("Stopped.").waitFor();
  await page.getByText("It stopped at").waitFor();
  assert.ok((await passages(page)).length < times);
}

test("digits and the profile's own words are recognised, and the words are exported", async (t) => {
  const { page } = await open(t, USE);
  await addTakes(page, ["The weather is cold today.", "She opened the window slowly."].map(spoken));
  const { file } = spoken("I would like to speak to Zorblatnik.");
  await page.locator("#own-words").fill("Zorblatnik\n= no word");
  await page.getByText("Saved in “My voice”.").waitFor();
  await page.reload();
  assert.match(await problem(page, "#words"), /line 2/i, "a bad line is named");
  assert.match((await transcribe(page, file)).join(" "), /Zorblatnik/);
  await button(page, "Digits").click();
  assert.match((await transcribe(page, spoken("seven one nine four").file)).join(), /^\d+$/);

  await page.reload();
  await go(page, "keep");
  const { path } = await download(page, "Export profile");
  await button(page, "New profile").click();
  await settled(page, 0);
  assert.equal(await page.locator("#own-words").inputValue(), "");
  await choose(page, "Import profile", path);
  await settled(page, 2);
  assert.equal((await page.locator("#own-words").inputValue()).split("\n")[0], "Zorblatnik");
});

test("a phrase comes back as it was written, and other speech is turned away", async (t) => {
  const { page } = await open(t, {
    ...USE,
    before: (page) => page.addInitScript(installMicrophone),
  });
  const [first, second, listed, other] = shortSentences(4);
  await addTakes(page, [first, second]);
  await button(page, "My phrases").click();
  await transcribe(page, listed.file);
  assert.match(await problem(page, "#use"), /phrase/);

  const phrase = `“${listed.text}”!`;
  const list = ["Call Siobhán O’Grady", "", "Pay $5 on the 3rd", phrase].join("\r\n");
  await choose(page, "Open a phrase list", upload("list.txt", `\ufeff${list}`));
  assert.deepEqual(await transcribe(page, listed.file), [phrase]);
  // The synthetic voice is so unlike a person's that only its profile is sure to accept it.
  if (!needsRealSpeech.skip) {
    await button(page, "Compare with the stock model").click();
    await page.locator(".stock", { hasText: phrase }).waitFor();
  }
  assert.deepEqual(new Set(await transcribe(page, other.file)), new Set(["None of your phrases."]));

  await page.reload();
  assert.equal(await button(page, "My phrases").getAttribute("aria-pressed"), "true");
  assert.ok((await page.locator("#phrases").inputValue()).includes(phrase));

  await t.test("a phrase that is added while it listens is heard", async () => {
    await willSay(page, convert(["-i", asMicrophone(other.file), "-af", "adelay=2000"]));
    await ready(page);
    await page.locator("#speak").click();
    await page.locator("#speak.listening").waitFor();
    await page.locator("#phrases").fill(`${phrase}\n${other.text}`);
    await page.locator("#transcript-title", { hasText: "Your dictation" }).waitFor();
    assert.deepEqual(await passages(page), [other.text]);
  });
});
