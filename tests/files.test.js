// Audio and text as visitors bring them.

import assert from "node:assert/strict";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import {
  addTakes,
  button,
  choose,
  download,
  problem,
  ready,
  settled,
  visitor,
} from "./support/page.js";
import { convert, scratch, sentences, upload, uploads } from "./support/speech.js";

const open = await visitor();

test("one bad file does not stop the rest, whatever their formats and encodings", async (t) => {
  const { page } = await open(t);
  const [first, second] = sentences(2);
  const encoded = ({ file }, extension) => readFileSync(convert(["-i", file], extension));
  await choose(page, "Your audio files", [
    upload("a.wav", "This is not audio."),
    upload("b.wav", encoded(first, "mp3")),
    upload("c.m4a", encoded(second, "m4a")),
    upload("text", Buffer.from(`\ufeffb ${first.text}\r\nc\t${second.text}\r\n`, "utf16le")),
  ]);
  assert.match(await problem(page), /^a\.wav: /);
  await settled(page, 2);
});

test("a dropped file asks for its text, which stays text on the page and in CSV", async (t) => {
  const { page } = await open(t);
  const [{ file, text }] = sentences(1);
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], "<i>take.wav"));
      return transfer;
    },
    [...readFileSync(file)],
  );
  await page.locator("#prompt").dispatchEvent("drop", { dataTransfer });

  const [head, ...rest] = text.split(" ");
  const written = `-"<${head.toLowerCase()}>", ${rest.join(" ")}`;
  await page.getByLabel("What is said in <i>take.wav?").fill(written);
  await button(page, "Add take").click();
  await settled(page, 1);
  assert.ok((await page.locator(".said").textContent()).endsWith(written));
  const csv = (await download(page, "Results as CSV")).bytes.toString();
  assert.ok(csv.includes(`,"'${written.replaceAll('"', '""')}",`), csv);
});

test("a file over the limit is refused without being read", async (t) => {
  const { page } = await open(t);
  const huge = scratch("huge.wav");
  writeFileSync(huge, "");
  truncateSync(huge, 2 ** 30);
  await choose(page, "Your audio files", huge);
  assert.match(await problem(page), /limit of 256 MiB/);
});

test("a ten-minute recording becomes a take", async (t) => {
  const { page } = await open(t, { query: "?method=mllr" });
  const [{ file, text }] = sentences(1);
  const once = convert(["-i", file, "-ar", "16000"]);
  const times = Math.ceil((600 * 32000) / readFileSync(once).length);
  const long = convert(["-stream_loop", String(times - 1), "-i", once]);
  await addTakes(page, [{ file: long, text: `${text} `.repeat(times) }]);
  await page.getByText("Only the first minute is drawn.").waitFor();
});

test("two hundred takes are kept and measured", async (t) => {
  const { page } = await open(t, { query: "?method=map&curves=" });
  const length = ({ text }) => text.length;
  const [shortest] = sentences(20).sort((a, b) => length(a) - length(b));
  await choose(page, "Your audio files", uploads(Array(200).fill(shortest)));
  await page.locator("#summary").waitFor();
  await page.reload();
  await ready(page);
  await button(page, "Show all 200 takes").click();
  assert.equal(await page.locator(".take").count(), 200);
  await page.locator("#summary").waitFor();
});
