// The release site in Chromium, and what a visitor does with it.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { ROOT } from "../../scripts/site/speech.js";
import { launchChromium } from "./browser.js";
import { serve } from "./server.js";
import { upload, uploads } from "./speech.js";

export const DIST = join(ROOT, "dist");
assert.ok(existsSync(join(DIST, "index.html")), "Build the site first: scripts/build-site");

/** Only a hang should reach it, however slow the machine. */
export const PATIENCE = Number(process.env.ATTUNE_PATIENCE ?? 240) * 1000;

/**
 * Starts Chromium for a test file, and returns the function that opens the page for one test.
 * The test fails if the page logs an error, or makes a request that is not a plain download from
 * its own host.
 */
export async function visitor(args) {
  const browser = await launchChromium(args);
  after(() => browser.close());
  return async (t, { query = "", before, allowErrors, wait = true, ...options } = {}) => {
    const host = await serve(DIST);
    const context = await browser.newContext(options);
    context.setDefaultTimeout(PATIENCE);
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (line) => line.type() === "error" && faults.push(line.text()));
    context.on("dialog", (dialog) => dialog.accept());
    context.on("request", (request) => {
      const isOwn = request.url().startsWith(host.url) || request.url().startsWith("blob:");
      if (!isOwn || request.method() !== "GET") faults.push(`request to ${request.url()}`);
    });
    t.after(async () => {
      const unexpected = faults.filter((fault) => !allowErrors?.test(fault));
      await context.close();
      host.close();
      assert.deepEqual(unexpected, []);
      assert.ok(host.requests.every(({ method, hasBody }) => method === "GET" && !hasBody));
    });
    const page = await context.newPage();
    await before?.(page, host);
    await page.goto(host.url + query);
    if (wait) await ready(page);
    return { page, host, context };
  };
}

/** The page takes orders. It may still be measuring. */
export const ready = (page) => page.locator("[data-phase=idle], [data-phase=working]").waitFor();

export const idle = (page) => page.locator("[data-phase=idle]").waitFor();

/** The before and after are complete for this many takes. */
export async function settled(page, takes) {
  await page
    .locator(`#outcome[data-settled=true][data-takes="${takes}"]`)
    .waitFor({ state: "attached" });
  await ready(page);
}

/** Waits until the whole element is within the window. */
export const inSight = (page, selector) =>
  page.waitForFunction((selector) => {
    const { top, bottom, height } = document.querySelector(selector)?.getBoundingClientRect() ?? {};
    return height > 0 && top >= 0 && bottom <= innerHeight;
  }, selector);

/** Follows a link of the bar of steps: `read`, `use`, `papers` or `keep`. */
export async function go(page, section) {
  await page.locator(`header nav a[href="#${section}"]`).click();
  await page.locator(`#${section}`).waitFor();
}

export async function openComparison(page) {
  await go(page, "papers");
  await button(page, "The full comparison").click();
}

/** The text of each passage of the file's transcript. */
export async function transcribe(page, file) {
  await choose(page, "Transcribe a file", upload("speech.wav", readFileSync(file)));
  await ready(page);
  return passages(page);
}

export const passages = async (page) =>
  (await page.locator(".passage .text").allTextContents()).map((text) => text.trim());

export const button = (within, name) => within.getByRole("button", { name, exact: true });

export async function choose(page, label, files) {
  await ready(page);
  await page.getByLabel(label).setInputFiles(files);
}

export async function addTakes(page, sentences, total = sentences.length) {
  await choose(page, "Your audio files", uploads(sentences));
  await ready(page);
  assert.deepEqual(await page.locator("#read .problem").allTextContents(), []);
  await settled(page, total);
}

export const number = (text) => Number.parseFloat(text.replace("−", "-"));

export async function summary(page) {
  const pair = async (tile) =>
    (await page.locator(`${tile} .before, ${tile} .after`).allTextContents()).map(number);
  return { mistakes: await pair("#mistakes"), fit: await pair("#fit") };
}

export async function problem(page, section = "#read") {
  await ready(page);
  return page.locator(`${section} .problem, main > .problem`).innerText();
}

export async function download(page, name) {
  await ready(page);
  const [saved] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  const path = await saved.path();
  return { path, name: saved.suggestedFilename(), bytes: readFileSync(path) };
}
