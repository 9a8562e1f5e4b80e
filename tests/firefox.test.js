// The main flow in Firefox, through WebDriver BiDi.

import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { findProgram } from "./support/browser.js";
import { installMicrophone, willSay } from "./support/microphone.js";
import { DIST, number, PATIENCE } from "./support/page.js";
import { serve, trickle } from "./support/server.js";
import { asMicrophone, spoken } from "./support/speech.js";

async function open(t, preferences) {
  const host = await serve(DIST);
  t.after(() => host.close());
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: findProgram("FIREFOX", ["firefox", "firefox-esr"]),
    timeout: PATIENCE,
    extraPrefsFirefox: preferences,
  });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.setViewport({ width: 1280, height: 800 });
  page.setDefaultTimeout(PATIENCE);
  return { page, host };
}

test("in Firefox, two takes give a gain that survives a reload", async (t) => {
  // Without a sound card Firefox never starts its audio, so it is given its own imitation of one.
  const preferences = { "media.autoplay.default": 0, "media.cubeb.force_mock_context": true };
  const { page, host } = await open(t, preferences);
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

test("in Firefox, downloads outlast the time after which it stops a service worker", async (t) => {
  // These are 30 s each by default.
  const { page, host } = await open(t, {
    "dom.serviceWorkers.idle_timeout": 8000,
    "dom.serviceWorkers.idle_extended_timeout": 1000,
  });
  await page.goto(`${host.url}#keep`);
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  await page.waitForSelector("[data-phase=idle] #offline button");
  const slowly = (slow) => (path, body, response) => path === slow && !!trickle(body, response, 14);

  host.sends = slowly("model/tucker.attune");
  await page.goto(`${host.url}?sample=0&experiment=prior#experiment`);
  await page.waitForSelector(
    "#experiment .arm:last-child .held-out .gain, #experiment .arm:last-child .held-out .loss, .problem",
  );
  assert.equal(await page.$(".problem"), null);

  host.sends = slowly("model/maplr.attune");
  await page.goto(`${host.url}#keep`);
  await (await page.waitForSelector("[data-phase=idle] #offline button")).click();
  await page.waitForSelector("#offline:not(:has(button)), .problem");
  assert.equal(await page.$(".problem"), null);
  assert.equal(host.requests.filter(({ path }) => path === "model/maplr.attune").length, 1);
});
