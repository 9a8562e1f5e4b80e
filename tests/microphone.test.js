// Microphones that misbehave.

import assert from "node:assert/strict";
import { test } from "node:test";
import { installMicrophone, willSay } from "./support/microphone.js";
import { addTakes, problem, ready, settled, visitor } from "./support/page.js";
import { asMicrophone, convert, shortSentences, spoken } from "./support/speech.js";

const open = await visitor(["--use-fake-device-for-media-stream", "--deny-permission-prompts"]);
/** Never pauses, so the take goes on until something happens to it. */
const endless = convert([
  "-f",
  "lavfi",
  "-i",
  "sine=f=600,tremolo=f=3:d=1",
  "-t",
  "60",
  "-ar",
  "8000",
]);

async function startTake(page) {
  await ready(page);
  await page.locator("#record").click();
  await page.locator("#record.listening").waitFor();
}

const isReleased = (page) =>
  page.evaluate(() => window.microphone.streams.every((stream) => !stream.active));

test("a denied microphone is explained, and earlier takes stay", async (t) => {
  const { page } = await open(t);
  await addTakes(page, shortSentences(1));
  await page.locator("#record").click();
  assert.match(await problem(page), /denied.*Allow it/s);
  await settled(page, 1);
});

async function cutOff(page) {
  await willSay(page, endless);
  const faults = [
    [
      /unplugged/,
      () => window.microphone.streams.at(-1).getTracks()[0].dispatchEvent(new Event("ended")),
    ],
    [/suspended/, () => window.microphone.pageContext.suspend()],
    [
      /stopped delivering/,
      async () => {
        await window.microphone.pageContext.suspend();
        Object.defineProperty(window.microphone.pageContext, "state", { value: "running" });
      },
    ],
    [
      /background/,
      () => {
        Object.defineProperty(document, "hidden", { value: true, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
        delete document.hidden;
      },
    ],
  ];
  for (const [message, fault] of faults) {
    await startTake(page);
    await page.evaluate(fault);
    assert.match(await problem(page), message);
    assert.ok(await isReleased(page));
  }
  await startTake(page);
  await page.keyboard.press("Escape");
  await ready(page);
  assert.ok(await isReleased(page));
  assert.equal(await page.locator(".take, .problem").count(), 0);
}

async function poorSound(page) {
  const read = async (filter, rate) => {
    const speech = asMicrophone(spoken(await page.locator("#prompt").innerText()).file);
    await willSay(page, convert(["-i", speech, ...filter]), { rate });
    await startTake(page);
    await ready(page);
  };
  await read(["-af", "pan=stereo|c1=c0"], 44100);
  assert.match(await page.locator(".take").innerText(), /Channel 1 of the microphone is silent/);
  // Whether or not the take is good enough to keep, the visitor learns what is wrong.
  await read(["-ar", "8000"], 16000);
  assert.match(await page.locator("#app").innerText(), /narrow-band.*Bluetooth/);
}

async function unavailable(page) {
  for (const [refusal, message] of [
    ["NotFoundError", /No microphone was found/],
    ["NotReadableError", /Close other apps/],
  ]) {
    await willSay(page, endless, { refusal });
    await page.locator("#record").click();
    assert.match(await problem(page), message);
  }
  await page.evaluate(() => Object.defineProperty(window, "isSecureContext", { value: false }));
  await page.locator("#record").click();
  assert.match(await problem(page), /HTTPS/);
}

test("with a stand-in for the microphone", async (t) => {
  const before = async (page) => {
    await page.addInitScript(installMicrophone);
    await page.addInitScript(() => {
      navigator.mediaDevices.enumerateDevices = async () =>
        ["Laptop", "Headset"].map((label) => ({
          kind: "audioinput",
          label,
          deviceId: `id-${label}`,
        }));
    });
  };
  const { page } = await open(t, { before });
  await page.getByLabel("Microphone", { exact: true }).selectOption("Headset");
  await t.test("a take that is cut off says why, and releases the device", () => cutOff(page));
  await t.test("the chosen device is the one asked for", async () => {
    const asked = await page.evaluate(() => window.microphone.requests[0].audio.deviceId);
    assert.deepEqual(asked, { exact: "id-Headset" });
  });
  await t.test("a dead channel and a narrow band are named, at any rate", () => poorSound(page));
  await t.test("a missing or busy device and an insecure address are explained", () =>
    unavailable(page),
  );
});
