// Whatever goes wrong, nothing already saved is lost.

import assert from "node:assert/strict";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { writeServiceWorker } from "../scripts/site/finish.js";
import {
  addTakes,
  button,
  choose,
  DIST,
  go,
  idle,
  passages,
  problem,
  ready,
  settled,
  summary,
  visitor,
} from "./support/page.js";
import { scratch, shortSentences, uploads } from "./support/speech.js";
import { readStore, writeStore } from "./support/store.js";

const open = await visitor();

// A store in each version of the records, with speech from eSpeak NG. Every later release must open them.
// The voice in the second is cut short, since a whole one is a megabyte and profiles test its format.
const fixture = (version = 1) =>
  JSON.parse(
    gunzipSync(readFileSync(new URL(`fixtures/store-${version}.json.gz`, import.meta.url))),
  );

async function reloadWith(page, dump) {
  await writeStore(page, dump);
  await page.reload();
  await ready(page);
}

test("stored records", async (t) => {
  const { page } = await open(t, { query: "#use" });
  await t.test("the first release's open, and the profile is rebuilt for this model", async () => {
    await reloadWith(page, fixture());
    await settled(page, 2);
    const profiles = page.getByLabel("Profile", { exact: true });
    assert.equal(await profiles.textContent(), "Synthetic voice");
    const { fit } = await summary(page);
    assert.ok(fit[1] > fit[0]);
  });
  await t.test("a profile's words open", async () => {
    const dump = JSON.parse(readFileSync(new URL("fixtures/store-1-words.json", import.meta.url)));
    await reloadWith(page, dump);
    assert.equal(await page.locator("#own-words").inputValue(), "kubectl = cube control");
    assert.equal(await page.locator("#own-text").inputValue(), "Ask Siobhán.");
  });
  await t.test(
    "the second version's open: a guessed take, a transcript and its edits",
    async () => {
      await reloadWith(page, fixture(2));
      await settled(page, 1);
      assert.equal(await page.locator(".guess").count(), 1);
      await button(page.locator("#transcripts"), "Open").click();
      await page.getByText("learnt", { exact: true }).waitFor();
      assert.deepEqual(await passages(page), ["Good lord it all!"]);
      assert.equal(await page.locator(".problem").count(), 0);
    },
  );
  await t.test("the third version's open: a take that was insisted on, and a passage", async () => {
    await reloadWith(page, fixture(3));
    await settled(page, 1);
    assert.equal(await page.locator(".guess, .take .warning").count(), 0);
    await button(page.locator("#transcripts"), "Open").click();
    await page.getByText("learnt", { exact: true }).waitFor();
    assert.deepEqual(await passages(page), ["Zebras juggle walnuts."]);
    await button(page, "Compare with the stock model").click();
    await page.getByText("Its model is not known").waitFor();
  });
  await t.test("the fourth version's open: an unfinished file that was heard again", async () => {
    await reloadWith(page, fixture(4));
    await button(page.locator("#transcripts"), "Open").click();
    await page.locator("#cut-off").waitFor();
    assert.match(await page.locator("#heard-by").innerText(), /small model, with the profile/);
    assert.equal((await passages(page))[0], "Zebras juggle walnuts.");
    assert.ok((await page.locator(".passage ins").count()) > 0);
    assert.equal(await page.getByLabel("Speaker of this passage").first().inputValue(), "Ann");
    assert.equal(await page.locator(".problem").count(), 0);
  });
  await t.test("the phrases that all profiles once shared go to the open one", async () => {
    await page.evaluate(() => localStorage.setItem("attune.phrases", "Lights on"));
    await reloadWith(page, fixture(4));
    await page.reload();
    await button(page, "My phrases").click();
    assert.equal(await page.locator("#phrases").inputValue(), "Lights on");
  });
  await t.test("damaged and newer ones are explained and left as they are", () => unreadable(page));
});

async function unreadable(page) {
  const changes = [
    [/damaged/, (bytes) => bytes.subarray(0, -1)],
    [/newer version/, (bytes) => bytes.fill(200, 0, 1)],
  ];
  for (const [message, change] of changes) {
    const dump = fixture();
    const [record] = dump.stores.takes;
    record[1] = change(Buffer.from(record[1], "base64")).toString("base64");
    await reloadWith(page, dump);
    assert.match(await problem(page), message);
    await settled(page, 1);
    assert.deepEqual(await readStore(page), dump);
  }
  const newer = { ...fixture(), version: 99 };
  await reloadWith(page, newer);
  assert.match(await problem(page), /newer version/);
  assert.deepEqual(await readStore(page), newer);
}

test("with storage blocked the page still works, and says that takes will not last", async (t) => {
  const block = () => {
    IDBFactory.prototype.open = () => {
      throw new DOMException("", "SecurityError");
    };
  };
  const { page } = await open(t, { before: (page) => page.addInitScript(block) });
  await choose(page, "Your audio files", uploads(shortSentences(2)));
  await settled(page, 2);
  assert.match(await problem(page), /blocking storage/);
});

test("a full store keeps what it had, and takes the rest once there is room", async (t) => {
  const { page } = await open(t, { query: "?method=mllr&curves=" });
  const takes = shortSentences(3);
  await addTakes(page, takes.slice(0, 1));
  const saved = await readStore(page);
  await page.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    window.isFull = true;
    IDBObjectStore.prototype.put = function (...args) {
      const request = put.apply(this, args);
      // Browsers find out that there is no room only later, and then abort.
      if (window.isFull && this.name === "takes") queueMicrotask(() => this.transaction.abort());
      return request;
    };
  });
  await choose(page, "Your audio files", uploads(takes.slice(1, 2)));
  await settled(page, 2);
  assert.match(await problem(page), /storage is full/);
  assert.deepEqual(await readStore(page), saved);

  await page.evaluate(() => Object.assign(window, { isFull: false }) && 0);
  await addTakes(page, takes.slice(2), 3);
  // The reload comes in the middle of adaptation, too.
  await page.reload();
  await settled(page, 3);
});

test("a dropped connection to the store is made again, and a fragile store is pointed out", async (t) => {
  const drop = () => {
    const { open } = IDBFactory.prototype;
    let count = 0;
    IDBFactory.prototype.open = function (...args) {
      if (count++ % 2 === 0) throw new DOMException("", "UnknownError");
      return open.apply(this, args);
    };
    navigator.storage.persist = async () => {
      window.wasAsked = true;
      return false;
    };
  };
  const { page } = await open(t, { query: "#keep", before: (page) => page.addInitScript(drop) });
  await addTakes(page, shortSentences(1));
  assert.ok(await page.evaluate(() => window.wasAsked));
  await page.reload();
  await settled(page, 1);
  assert.equal(await page.locator(".problem").count(), 0);
  assert.match(await page.locator("#fragile").innerText(), /Export your profile/);
});

test("two tabs see each other's takes, and a crashed worker restarts with them", async (t) => {
  const { page, host, context } = await open(t, { allowErrors: /crash/ });
  const other = await context.newPage();
  await other.goto(host.url);
  const [first, second] = shortSentences(2);
  await ready(other);
  await addTakes(page, [first]);
  await settled(other, 1);
  await addTakes(other, [second], 2);
  await settled(page, 2);
  assert.deepEqual(await summary(page), await summary(other));
  await other.close();

  await idle(page);
  const earlier = await summary(page);
  const names = await Promise.all(
    page.workers().map((worker) => worker.evaluate("self.name").catch(String)),
  );
  await page
    .workers()
    [names.indexOf("engine")].evaluate(
      () => void setTimeout(() => reportError(new Error("crash")), 100),
    );
  await page.getByText("was restarted").waitFor();
  await ready(page);
  await settled(page, 2);
  assert.deepEqual(await summary(page), earlier);
});

test("a failed download of the engine, the model or a basis can be tried again", async (t) => {
  const before = (_, host) => Object.assign(host, { fails: (path) => path === "engine_bg.wasm" });
  const options = { before, wait: false, serviceWorkers: "block", allowErrors: /503|WebAssembly/ };
  const { page, host } = await open(t, options);
  const retryWith = async (fails) => {
    host.fails = fails;
    await button(page, "Try again").click();
  };
  await page.getByText("could not be downloaded").waitFor();
  await retryWith((path) => path === "model/language.attune");
  await page.getByText("download of model/language.attune failed").waitFor();
  await retryWith((path) => /^model\/(?!acoustic|language|spelling)/.test(path));
  await choose(page, "Your audio files", uploads(shortSentences(2)));
  await page.locator("#results .problem").waitFor();
  await idle(page);
  await retryWith(() => false);
  await page.locator("#summary").waitFor();
});

test("the page works offline after one visit, and picks up a new release", async (t) => {
  const { page, host } = await open(t, { allowErrors: /503|fetching the script/ });
  await addTakes(page, shortSentences(2));
  await idle(page);
  const online = await summary(page);
  const parts = [...new Set(host.requests.map(({ path }) => path))].filter((path) =>
    path.startsWith("model/"),
  );
  await page.evaluate(async (paths) => {
    for (const path of paths) {
      while (!(await caches.match(path, { ignoreSearch: true })))
        await new Promise((go) => setTimeout(go, 100));
    }
  }, parts);

  host.fails = () => true;
  await page.reload();
  await settled(page, 2);
  assert.deepEqual(await summary(page), online);

  const next = scratch("next-release");
  cpSync(DIST, next, { recursive: true });
  appendFileSync(join(next, "index.html"), '<p id="next-release">Next</p>');
  writeServiceWorker(next);
  Object.assign(host, { folder: next, fails: () => false, requests: [] });
  await page.reload();
  await button(page, "Update now").click();
  await page.locator("#next-release").waitFor();
  await settled(page, 2);
  assert.ok(
    !host.requests.some(({ path }) => parts.includes(path)),
    "the same model is not fetched again",
  );
});

test("offline, one line says what is missing, until everything has been kept", async (t) => {
  const { page, host } = await open(t, { query: "#keep", allowErrors: /503|fetching the script/ });
  await page.getByText(/Not yet offline: opening files/).waitFor();
  host.fails = () => true;
  await choose(page, "Your audio files", uploads(shortSentences(3)));
  await ready(page);
  assert.equal(await page.locator("#read .problem p").count(), 1);

  host.fails = () => false;
  await page.getByRole("button", { name: "Keep everything" }).click();
  await page.getByText("Everything works offline.").waitFor();
  host.fails = () => true;
  await page.reload();
  await addTakes(page, shortSentences(2));
  await go(page, "papers");
  await button(page.locator("#paper-lu"), "Run the claim").click();
  await page.locator("#experiment[data-done=true]").waitFor();
});

test("a file of the next release is not mixed into this one", async (t) => {
  const { page, host } = await open(t, { allowErrors: /another release|Failed to/ });
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  const next = scratch("other-model");
  cpSync(DIST, next, { recursive: true });
  appendFileSync(join(next, "model/tucker.attune"), "changed");
  host.folder = next;
  const fetches = (path) =>
    fetch(path)
      .then((response) => response.arrayBuffer())
      .then(
        () => true,
        () => false,
      );
  assert.equal(await page.evaluate(fetches, "model/tucker.attune"), false);
  assert.equal(await page.evaluate(fetches, "model/maplr.attune"), true);
});

test("another application's waiting worker does not hold up the start", async (t) => {
  const root = scratch("shared-host");
  cpSync(DIST, join(root, "attune"), { recursive: true });
  writeFileSync(join(root, "index.html"), "<!doctype html><link rel=icon href=data:,>");
  writeFileSync(join(root, "other.js"), "");
  const before = (_, host) => Object.assign(host, { folder: root });
  const { page, host } = await open(t, { before, wait: false });
  const register = (script) => navigator.serviceWorker.register(script).then(() => {});
  await page.evaluate(register, "other.js");
  await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  await page.reload();
  await page.evaluate(register, "other.js?next");
  await page.evaluate(async () => {
    const registration = await navigator.serviceWorker.getRegistration();
    while (!registration.waiting) await new Promise((go) => setTimeout(go, 50));
  });
  const attune = await page.context().newPage();
  await attune.goto(`${host.url}attune/#keep`);
  await ready(attune);
  await attune.getByText("Not yet offline").waitFor();
  assert.equal(await button(attune, "Update now").count(), 0);
});
