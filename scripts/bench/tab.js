// Opens the built site in a tab of Chromium, and measures that tab.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { launchChromium } from "../../tests/support/browser.js";
import { serve } from "../../tests/support/server.js";
import { ROOT } from "../site/speech.js";

/** @typedef {import("../site/speech.js").Utterance} Utterance */

export const DIST = join(ROOT, "dist");
const LOOK_MS = 100;
/**
 * The page's names for the families that it offers only for transcripts.
 * @type {Record<string, string>}
 */
export const LARGE_MODELS = { joint: "Accurate", neural: "Light" };
/** The benchmark brings its takes as files, and a visitor with a microphone fetches none of this. */
const FOR_FILES = /^decoder/;

/** @param {{ file: string }} recording */
export const seconds = ({ file }) =>
  Number(
    execFileSync("ffprobe", [
      "-v",
      "error",
      "-show_entries",
      "format=duration",
      "-of",
      "csv=p=0",
      file,
    ]),
  );

/** @param {import("playwright-core").Page} page */
async function renderers(page) {
  const session = await page.context().browser()?.newBrowserCDPSession();
  const answer = await session?.send("SystemInfo.getProcessInfo");
  return answer?.processInfo.filter(({ type }) => type === "renderer") ?? [];
}

/**
 * What the work takes: seconds by the clock, seconds of the tab's processor time, and its most
 * megabytes. Workers are included.
 * @param {import("playwright-core").Page} page
 * @param {() => Promise<unknown>} work
 */
export async function timed(page, work) {
  const used = async () => (await renderers(page)).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const [before, start] = [await used(), performance.now()];
  const processes = await renderers(page);
  let most = 0;
  const look = () => (most = Math.max(most, megabytesOf(processes)));
  const timer = setInterval(look, LOOK_MS);
  await work().finally(() => clearInterval(timer));
  return [(performance.now() - start) / 1000, (await used()) - before, look()];
}

/**
 * Chooses a large model, and times it from when it is ready until it has learnt the voice.
 * @param {import("playwright-core").Page} page
 * @param {string} family
 */
export async function chooseModel(page, family) {
  await page.locator('#steps [href="#use"]').click();
  await page.getByRole("button", { name: `${LARGE_MODELS[family]} model` }).click();
  await page.getByText(/model is (ready|learning)/).waitFor();
  return timed(page, async () => {
    await page.getByText("has not learnt your voice yet").waitFor({ state: "detached" });
    await page.locator("[data-phase=idle]").waitFor();
  });
}

/**
 * The memory of the tab's process, workers included: what it alone holds where Linux can tell.
 * @param {{ id: number }[]} processes
 */
function megabytesOf(processes) {
  /** @param {number} id */
  const kilobytes = (id) =>
    process.platform === "linux"
      ? readFileSync(`/proc/${id}/status`, "utf8").match(/RssAnon:\s*(\d+)/)?.[1]
      : execFileSync("ps", ["-o", "rss=", "-p", String(id)]);
  const sizes = processes.map(({ id }) => Number(kilobytes(id) ?? 0));
  return (Math.max(...sizes) * 1024) / 1e6;
}

/**
 * Opens the page with these takes, and does the `work` there.
 * @param {{ takes?: Utterance[], device?: string, query?: string, cores?: number }} setting
 *   `device` is a file for the microphone to play, and `cores` the number that the page is told of.
 * @param {(page: import("playwright-core").Page) => Promise<number[]>} work
 */
export async function visit({ takes = [], device, query = "", cores }, work) {
  const host = await serve(DIST);
  const browser = await launchChromium([
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    ...(device ? [`--use-file-for-fake-audio-capture=${device}%noloop`] : []),
  ]);
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(600_000);
    const idle = () => page.locator("[data-phase=idle]").waitFor();
    if (cores) {
      const claim = (/** @type {number} */ value) =>
        void Object.defineProperty(navigator, "hardwareConcurrency", { value });
      await page.addInitScript(claim, cores);
    }
    await page.goto(host.url + query);
    await idle();
    const files = takes.flatMap(({ file, text }, index) => [
      { name: `${takes.length - index}.audio`, mimeType: "audio/wav", buffer: readFileSync(file) },
      { name: `${takes.length - index}.txt`, mimeType: "text/plain", buffer: Buffer.from(text) },
    ]);
    if (takes.length > 0) {
      await page.getByLabel("Your audio files").setInputFiles(files);
      await page.locator("#summary").waitFor();
      await idle();
    }
    const wait = await work(page);
    await idle();
    const paths = [...new Set(host.requests.map(({ path }) => path))];
    const zipped = paths
      .filter((path) => !FOR_FILES.test(path))
      .map((path) => gzipSync(readFileSync(join(DIST, path))));
    return {
      wait,
      heap: Number(
        await page
          .workers()[0]
          .evaluate("wasm_bindgen().then((wasm) => wasm.memory.buffer.byteLength)"),
      ),
      memory: megabytesOf(await renderers(page)),
      download: Buffer.concat(zipped).length / 1e6,
    };
  } finally {
    await browser.close();
    host.close();
  }
}
