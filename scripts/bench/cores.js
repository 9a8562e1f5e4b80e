// The accurate model's heavy work on one core and on two, in the page and in the command.

import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { attune } from "../../tests/support/command.js";
import { chooseModel, seconds, timed, visit } from "./tab.js";

/** @typedef {import("../site/speech.js").Utterance} Utterance */
/** @typedef {import("./engine.js").Print} Print */

const LEARNT_SECONDS = 60;

/**
 * @param {string} work
 * @param {(cores: number) => ReturnType<typeof visit>} inPage
 * @param {string[]} command
 * @param {Print} print
 */
async function compare(work, inPage, command, print) {
  const [ofPage, ofCommand] = /** @type {number[][]} */ ([[], []]);
  for (const cores of [1, 2]) {
    const { wait, heap, memory } = await inPage(cores);
    const title = `joint: ${work}, ${cores === 1 ? "one core" : "two cores"}`;
    print(title, wait[0], 1, "s");
    print("  the tab's processor time", wait[1], 1, "CPU s");
    print("  the tab's memory at its peak", wait[2], 0, "MB");
    print("  and afterwards", memory, 0, "MB");
    print("  of which the engine's WebAssembly memory", heap / 1e6, 0, "MB");
    const start = performance.now();
    attune(...command, "--threads", String(cores));
    ofCommand.push((performance.now() - start) / 1000);
    ofPage.push(wait[0]);
    print("  the command", ofCommand[cores - 1], 1, "s");
  }
  print("  speed-up in the page", ofPage[0] / ofPage[1], 2, "times");
  print("  speed-up in the command", ofCommand[0] / ofCommand[1], 2, "times");
}

/**
 * @param {string} file
 * @param {Print} print
 */
export function measureFile(file, print) {
  /** @param {import("playwright-core").Page} page */
  const transcribe = async (page) => {
    await chooseModel(page, "joint");
    return timed(page, async () => {
      await page.getByLabel("Transcribe a file").setInputFiles(file);
      await page.locator(".passage").first().waitFor();
      await page.locator("[data-phase=idle]").waitFor();
    });
  };
  return compare(
    `transcribing ${seconds({ file }).toFixed(0)} s`,
    (cores) => visit({ cores }, transcribe),
    ["recognize", "--family", "joint", file],
    print,
  );
}

/**
 * @param {Utterance[]} speech One speaker's.
 * @param {Print} print
 */
export async function measureLearning(speech, print) {
  const [takes, folder] = [/** @type {Utterance[]} */ ([]), mkdtempSync(join(tmpdir(), "attune-"))];
  let length = 0;
  for (const take of speech) {
    if (length + seconds(take) > LEARNT_SECONDS + 1) continue;
    length += seconds(take);
    takes.push(take);
    copyFileSync(take.file, join(folder, take.id + extname(take.file)));
    writeFileSync(join(folder, `${take.id}.txt`), take.text);
  }
  const out = join(folder, "bench.attune-profile");
  await compare(
    `learning ${length.toFixed(0)} s`,
    (cores) => visit({ takes, cores, query: "?curves=" }, (page) => chooseModel(page, "joint")),
    ["adapt", "--family", "joint", "--no-test", "--data", folder, "--out", out],
    print,
  ).finally(() => rmSync(folder, { recursive: true }));
}
