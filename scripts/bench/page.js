// What a visitor waits for, downloads and keeps in memory, on the built site.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { launchChromium } from "../../tests/support/browser.js";
import { serve } from "../../tests/support/server.js";
import { filesIn } from "../site/finish.js";
import { ROOT } from "../site/speech.js";

/** @typedef {import("../site/speech.js").Utterance} Utterance */
/** @typedef {import("./engine.js").Print} Print */

const DIST = join(ROOT, "dist");
const TAKE_SECONDS = 5;
const TAKES = 6;
const COMPARED_TAKES = 8;
const LESSON_SECONDS = 60;
/**
 * The page's names for the families that it offers only for transcripts.
 * @type {Record<string, string>}
 */
const LARGE_MODELS = { joint: "Accurate", neural: "Light" };
/** The benchmark brings its takes as files, and a visitor with a microphone fetches none of this. */
const FOR_FILES = /^decoder/;

/** @param {Utterance} utterance */
const seconds = ({ file }) =>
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

/**
 * Runs in the page: the seconds from the end of the next take until its first words show, and until both
 * its results do.
 * @returns {Promise<number[]>}
 */
function waitForWords() {
  const rows = () => [...document.querySelectorAll(".take")];
  const earlier = rows();
  let [end, first] = [0, 0];
  return new Promise((resolve) => {
    new MutationObserver(() => {
      if (document.querySelector(".listening")) end = -1;
      else if (end < 0) end = performance.now();
      const row = rows().find((row) => !earlier.includes(row));
      const waited = (performance.now() - end) / 1000;
      if (row?.querySelector(".words")) first ||= waited;
      if (row?.querySelector(".after .words")) resolve([first, waited]);
      if (document.querySelector(".problem")) resolve([Number.NaN, Number.NaN]);
    }).observe(document.body, { subtree: true, childList: true, attributes: true });
  });
}

/** Runs in the page: presses Stop, and waits until dictation is finished. */
function stopDictating() {
  document.getElementById("speak")?.click();
  return new Promise((resolve, reject) => {
    new MutationObserver(() => {
      const problem = document.querySelector(".problem");
      if (problem) reject(new Error(problem.textContent));
      if (!document.querySelector("[data-phase=busy]")) resolve(undefined);
    }).observe(document.body, { subtree: true, childList: true, attributes: true });
  });
}

/** @param {import("playwright-core").Page} page */
async function redoTake(page) {
  // Redoing the newest take prompts its text.
  await page.getByRole("button", { name: "Redo" }).first().click();
  return (await Promise.all([page.evaluate(waitForWords), page.locator("#record").click()]))[0];
}

/** @param {import("playwright-core").Page} page */
async function renderers(page) {
  const session = await page.context().browser()?.newBrowserCDPSession();
  const answer = await session?.send("SystemInfo.getProcessInfo");
  return answer?.processInfo.filter(({ type }) => type === "renderer") ?? [];
}

/**
 * The seconds that the work takes: by the clock, and of the tab's processor time, workers included.
 * @param {import("playwright-core").Page} page
 * @param {() => Promise<unknown>} work
 */
async function timed(page, work) {
  const used = async () => (await renderers(page)).reduce((sum, { cpuTime }) => sum + cpuTime, 0);
  const [before, start] = [await used(), performance.now()];
  await work();
  return [(performance.now() - start) / 1000, (await used()) - before];
}

/**
 * Chooses a large model, and times it from when it is ready until it has learnt the voice.
 * @param {import("playwright-core").Page} page
 * @param {string} family
 */
async function chooseModel(page, family) {
  await page.locator('#steps [href="#use"]').click();
  await page.getByRole("button", { name: `${LARGE_MODELS[family]} model` }).click();
  await page.getByText(/model is (ready|learning)/).waitFor();
  return timed(page, async () => {
    await page.getByText("has not learnt your voice yet").waitFor({ state: "detached" });
    await page.locator("[data-phase=idle]").waitFor();
  });
}

/**
 * @param {import("playwright-core").Page} page
 * @param {string} family
 */
async function dictate(page, family) {
  await chooseModel(page, family);
  await page.locator("#speak").click();
  await page.locator(".listening").waitFor();
  await page.waitForTimeout(1000 * (TAKE_SECONDS + 0.5));
  return timed(page, () => page.evaluate(stopDictating));
}

/**
 * The seconds until every row of the quick comparison is filled in.
 * @param {import("playwright-core").Page} page
 */
async function compareAll(page) {
  await page.locator('header nav a[href="#papers"]').click();
  await page.getByRole("button", { name: "The full comparison" }).click();
  await page.locator("[data-phase=idle]").waitFor();
  const start = performance.now();
  await page.getByRole("button", { name: "Compare all methods" }).click();
  const rows = await page.locator("tr.method").count();
  await page
    .locator("tr.method .fit")
    .nth(rows - 1)
    .waitFor();
  return [(performance.now() - start) / 1000];
}

/**
 * The memory of the tab's process, workers included: what it alone holds where Linux can tell.
 * @param {import("playwright-core").Page} page
 */
async function megabytesInUse(page) {
  /** @param {number} id */
  const kilobytes = (id) =>
    process.platform === "linux"
      ? readFileSync(`/proc/${id}/status`, "utf8").match(/RssAnon:\s*(\d+)/)?.[1]
      : execFileSync("ps", ["-o", "rss=", "-p", String(id)]);
  const sizes = (await renderers(page)).map(({ id }) => Number(kilobytes(id)));
  return (Math.max(...sizes) * 1024) / 1e6;
}

/**
 * @param {Utterance[]} takes The first is also spoken into the microphone, from `device`.
 * @param {string} device
 * @param {string} query
 * @param {typeof redoTake} speak
 */
async function visit(takes, device, query, speak) {
  const host = await serve(DIST);
  const browser = await launchChromium([
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    `--use-file-for-fake-audio-capture=${device}%noloop`,
  ]);
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(600_000);
    const idle = () => page.locator("[data-phase=idle]").waitFor();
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
    const wait = await speak(page);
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
      memory: await megabytesInUse(page),
      download: Buffer.concat(zipped).length / 1e6,
    };
  } finally {
    await browser.close();
    host.close();
  }
}

/**
 * @param {Utterance[]} speech
 * @param {string} device
 * @param {Print} print
 */
async function measureLesson(speech, device, print) {
  const takes = [];
  let length = 0;
  for (const take of speech) {
    if (length + seconds(take) > LESSON_SECONDS + 1) continue;
    length += seconds(take);
    takes.push(take);
  }
  const { wait, heap, memory } = await visit(takes, device, "?curves=", (page) =>
    chooseModel(page, "joint"),
  );
  print(`joint: learning the voice from ${length.toFixed(1)} s in the page`, wait[0], 1, "s");
  print("joint: the tab's processor time for that", wait[1], 1, "CPU s");
  print("joint: WebAssembly memory of the engine after that", heap / 1e6, 0, "MB");
  print("joint: memory of the tab after that", memory, 0, "MB");
}

/**
 * @param {Utterance[]} speech One speaker's.
 * @param {(readonly string[])[]} methods Each family with its default method.
 * @param {Print} print
 */
export async function measurePage(speech, methods, print) {
  const distances = new Map(speech.map((one) => [one, Math.abs(seconds(one) - TAKE_SECONDS)]));
  const nearest = speech.toSorted((a, b) => Number(distances.get(a)) - Number(distances.get(b)));
  const takes = nearest.slice(0, TAKES);
  const folder = mkdtempSync(join(tmpdir(), "attune-bench-"));
  try {
    const device = join(folder, "microphone.wav");
    execFileSync("ffmpeg", [
      "-v",
      "error",
      "-i",
      takes[0].file,
      "-af",
      "adelay=500",
      "-ar",
      "48000",
      device,
    ]);
    for (const [family, method] of methods) {
      const { wait, heap, memory, download } = await (family in LARGE_MODELS
        ? visit(takes, device, "", (page) => dictate(page, family))
        : visit(takes, device, `?method=${family}.${method}`, redoTake));
      const take = `a ${seconds(takes[0]).toFixed(1)} s take`;
      print(`${family}: words on screen after ${take}`, wait[0], 2, "s");
      if (family in LARGE_MODELS)
        print(`${family}: the tab's processor time for that`, wait[1], 2, "CPU s");
      else print(`${family}: both results on screen after ${take}`, wait[1], 2, "s");
      print(`${family}: WebAssembly memory of the engine`, heap / 1e6, 0, "MB");
      print(`${family}: memory of the tab with ${takes.length} takes`, memory, 0, "MB");
      print(`${family}: download to load, recognise and adapt`, download, 2, "MB gzipped");
    }
    if (methods.some(([family]) => family === "joint")) {
      // WebAssembly's memory never shrinks, so the figure above includes a lesson.
      const { memory } = await visit([], device, "", (page) => dictate(page, "joint"));
      print("joint: memory of the tab with no takes", memory, 0, "MB");
      await measureLesson(speech, device, print);
    }
    if (methods.some(([family]) => !(family in LARGE_MODELS))) {
      const compared = nearest.slice(0, COMPARED_TAKES);
      const { wait } = await visit(compared, device, "", compareAll);
      print(`comparing every method on ${compared.length} takes`, wait[0], 1, "s");
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  const bytes = filesIn(DIST).reduce((sum, path) => sum + statSync(join(DIST, path)).size, 0);
  print("the whole site", bytes / 1e6, 1, "MB");
}
