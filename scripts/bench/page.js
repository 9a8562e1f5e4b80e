// What a visitor waits for, downloads and keeps in memory, on the built site.

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { filesIn } from "../site/finish.js";
import { chooseModel, DIST, LARGE_MODELS, seconds, timed, visit } from "./tab.js";

/** @typedef {import("../site/speech.js").Utterance} Utterance */
/** @typedef {import("./engine.js").Print} Print */

const TAKE_SECONDS = 5;
const TAKES = 6;
const COMPARED_TAKES = 8;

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
        ? visit({ takes, device }, (page) => dictate(page, family))
        : visit({ takes, device, query: `?method=${family}.${method}` }, redoTake));
      const take = `a ${seconds(takes[0]).toFixed(1)} s take`;
      print(`${family}: words on screen after ${take}`, wait[0], 2, "s");
      if (family in LARGE_MODELS)
        print(`${family}: the tab's processor time for that`, wait[1], 2, "CPU s");
      else print(`${family}: both results on screen after ${take}`, wait[1], 2, "s");
      print(`${family}: WebAssembly memory of the engine`, heap / 1e6, 0, "MB");
      print(`${family}: memory of the tab with ${takes.length} takes`, memory, 0, "MB");
      print(`${family}: download to load, recognise and adapt`, download, 2, "MB gzipped");
    }
    if (methods.some(([family]) => !(family in LARGE_MODELS))) {
      const compared = nearest.slice(0, COMPARED_TAKES);
      const { wait } = await visit({ takes: compared }, compareAll);
      print(`comparing every method on ${compared.length} takes`, wait[0], 1, "s");
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  const bytes = filesIn(DIST).reduce((sum, path) => sum + statSync(join(DIST, path)).size, 0);
  print("the whole site", bytes / 1e6, 1, "MB");
}
