// The main flow in Firefox, through WebDriver BiDi.

import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { findProgram } from "./support/browser.js";
import { installMicrophone, willSay } from "./support/microphone.js";
import { DIST, number, PATIENCE } from "./support/page.js";
import { serve } from "./support/server.js";
import { asMicrophone, spoken } from "./support/speech.js";

test("in Firefox, two takes give a gain that survives a reload", async (t) => {
  const host = await serve(DIST);
  t.after(() => host.close());
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: findProgram("FIREFOX", ["firefox", "firefox-esr"]),
    timeout: PATIENCE,
    // Without a sound card Firefox never starts its audio, so it is given its own imitation of one.
    extraPrefsFirefox: { "media.autoplay.default": 0, "media.cubeb.force_mock_context": true },
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.setViewport({ width: 1280, height: 800 });
  page.setDefaultTimeout(PATIENCE);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
  await page.evaluateOnNewDocument(installMicrophone);
  await page.goto(host.url);

  const texts = (selector) => page.$$eval(selector, (all) => all.map((one) => one.textContent));
  const fitWith = async (takes) => {
    await page.waitForSelector(
      `[data-phase=idle] [data-settled=true][data-takes="${takes}"], .problem`,
    );
    assert.deepEqual(await texts(".problem"), []);
    return (await texts("#fit b")).map(number);
  };
  for (const takes of [0, 1]) {
    await fitWith(takes);
    await willSay(page, asMicrophone(spoken((await texts("#prompt"))[0]).file));
    await page.click("#record");
  }
  const fit = await fitWith(2);
  assert.ok(fit[1] > fit[0], `${fit}`);
  await page.reload();
  assert.deepEqual(await fitWith(2), fit);
  assert.deepEqual(faults, []);
});
