// Audio and text as visitors bring them.

import assert from "node:assert/strict";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { PROMPTS } from "../scripts/site/speech.js";
import {
  button,
  choose,
  download,
  go,
  problem,
  ready,
  settled,
  summary,
  visitor,
} from "./support/page.js";
import {
  convert,
  joined,
  scratch,
  sentences,
  shortSentences,
  spoken,
  upload,
  uploads,
} from "./support/speech.js";

const open = await visitor();

const [first, second, third, fourth, fifth] = shortSentences(5);

test("files of every kind", async (t) => {
  const { page } = await open(t, { query: "?method=mllr&curves=" });
  const add = (files) => choose(page, "Your audio files", files);

  await t.test("one bad file does not stop the rest, whatever their encodings", async () => {
    const encoded = ({ file }, extension) => readFileSync(convert(["-i", file], extension));
    await add([
      upload("a.wav", "This is not audio."),
      upload("b.wav", encoded(first, "mp3")),
      upload("c.m4a", encoded(second, "m4a")),
      upload("text", Buffer.from(`\ufeffb ${first.text}\r\nc\t${second.text}\r\n`, "utf16le")),
    ]);
    assert.match(await problem(page), /^a\.wav: /);
    await settled(page, 2);
  });

  await t.test("a recording that is already a take is refused, however it is encoded", async () => {
    const measured = await summary(page);
    const file = convert(["-i", first.file, "-af", "adelay=137,volume=0.5", "-b:a", "48k"], "mp3");
    await add(uploads([second, { file, text: first.text }]));
    assert.equal((await problem(page)).match(/already a take/g).length, 1);
    await settled(page, 2);
    assert.deepEqual(await summary(page), measured);
  });

  await t.test("and so is one that comes without its text", async () => {
    await add(upload("again.wav", readFileSync(second.file)));
    assert.match(await problem(page), /already a take/);
    assert.equal(await page.locator(".untexted").count(), 0);
  });

  await t.test("a wrong text can be corrected, beside what was heard", async () => {
    await add(uploads([{ file: third.file, text: second.text }]));
    assert.match(await problem(page), /correct the text/);
    await page.getByText("It heard:").waitFor();
    const field = page.getByLabel("What is said in");
    assert.equal(await field.inputValue(), second.text);
    await field.fill(third.text);
    await button(page, "Add take").click();
    await settled(page, 3);
  });

  await t.test(
    "a dropped file asks for its text, which stays text on screen and in CSV",
    async () => {
      const dataTransfer = await page.evaluateHandle(
        (bytes) => {
          const transfer = new DataTransfer();
          transfer.items.add(new File([new Uint8Array(bytes)], "<i>take.wav"));
          return transfer;
        },
        [...readFileSync(fourth.file)],
      );
      await page.locator("#prompt").dispatchEvent("drop", { dataTransfer });

      const [head, ...rest] = fourth.text.split(" ");
      const written = `-"<${head.toLowerCase()}>", ${rest.join(" ")}`;
      const field = page.getByLabel("What is said in <i>take.wav?");
      await page.getByText("It heard:").waitFor();
      assert.ok((await field.inputValue()).split(" ").length > 2, "it suggests a text");
      await button(page.locator(".untexted"), "Play").click();
      await button(page.locator(".untexted"), "Stop").waitFor();
      await field.fill(written);
      await button(page, "Add take").click();
      await settled(page, 4);
      assert.ok((await page.locator(".said").first().textContent()).endsWith(written));
      await go(page, "keep");
      const csv = (await download(page, "Results as CSV")).bytes.toString();
      assert.ok(csv.includes(`,"'${written.replaceAll('"', '""')}",`), csv);
      await go(page, "read");
    },
  );

  await t.test(
    "a recording waits in its own profile, and its guessed text counts no mistakes",
    async () => {
      await add(upload("guessed.wav", readFileSync(fifth.file)));
      await page.getByText("It heard:").waitFor();
      await go(page, "keep");
      await button(page, "New profile").click();
      await settled(page, 0);
      assert.equal(await page.locator(".untexted").count(), 0);
      assert.match(await page.locator("#open-profile").textContent(), /Voice 2/);
      await page.getByLabel("Profile", { exact: true }).selectOption("My voice");
      await go(page, "read");
      await settled(page, 4);

      const counted = () => page.locator("#mistakes h3").innerText();
      const earlier = await counted();
      await button(page, "Add take").click();
      await settled(page, 5);
      await page.reload();
      await settled(page, 5);
      assert.equal(await counted(), earlier);
      await button(page.locator(".take:has(.guess)"), "Edit text").click();
      await page.locator("#take-text").fill(`${fifth.text} too`);
      await button(page, "Save").click();
      await page.locator(".guess").waitFor({ state: "detached" });
      await settled(page, 5);
      assert.notEqual(await counted(), earlier);
    },
  );

  await t.test("a right guess can be confirmed, and a refused text insisted on", async () => {
    const [guessed, refused] = shortSentences(7).slice(5);
    await add(upload("right.wav", readFileSync(guessed.file)));
    await page.getByText("It heard:").waitFor();
    await button(page, "Add take").click();
    await settled(page, 6);
    const earlier = await page.locator("#mistakes h3").innerText();
    await button(page, "The text is right").click();
    await page.locator(".guess").waitFor({ state: "detached" });
    await settled(page, 6);
    assert.notEqual(await page.locator("#mistakes h3").innerText(), earlier);

    await add(uploads([{ file: refused.file, text: "Zebras juggle walnuts." }]));
    assert.match(await problem(page), /correct the text/);
    await page.getByLabel("so do not check it").check();
    await button(page, "Add take").click();
    await settled(page, 7);
    await page.reload();
    await settled(page, 7);
    assert.equal(await page.locator(".guess").or(page.getByText("Kept, but not used")).count(), 0);
  });

  await t.test("a file over the limit is refused without being read", async () => {
    const huge = scratch("huge.wav");
    writeFileSync(huge, "");
    truncateSync(huge, 2 ** 30);
    await add(huge);
    assert.match(await problem(page), /limit of 256 MiB/);
  });

  await t.test("files that a reload loses are named", async () => {
    await add(upload("lost.wav", readFileSync(spoken(PROMPTS[9]).file)));
    await page.locator(".untexted").waitFor();
    await ready(page);
    await page.reload();
    assert.match(await problem(page), /reloaded before it had added lost\.wav/);
  });
});

// The native tests of the session go on to ten minutes and two hundred takes.
test("many takes and a long recording's are kept and listed", async (t) => {
  const { page } = await open(t, { query: "?method=map&curves=" });
  const short = shortSentences(7);
  const isNew = ({ text }) => short.every((one) => one.text !== text);
  const turns = sentences(13).filter(isNew).slice(0, 6);
  const all = [...short, ...turns];
  const cue = ({ text }, at) =>
    `00:00:0${at},000 --> 00:00:0${at},500\n${"DP"[at % 2]}: ${text}\n\n`;
  const talk = convert(["-i", joined(turns), "-af", "apad=whole_dur=35"]);
  const long = [
    upload("talk.wav", readFileSync(talk)),
    upload("talk.srt", turns.map(cue).join("")),
  ];
  await choose(page, "Your audio files", [...uploads(short), ...long]);
  await page.locator(".take").first().waitFor();
  await ready(page);
  await page.reload();
  await page.getByRole("button", { name: /^Show all \d+ takes$/ }).click();
  const texts = await page.locator(".take .said").allTextContents();
  assert.ok(texts.length > short.length + 1 && texts.length < all.length, `${texts}`);
  assert.ok(
    all.every(({ text }) => texts.join().includes(text)),
    `${texts}`,
  );
  assert.doesNotMatch(texts.join(), /\b[DP]:|-->/);
});
