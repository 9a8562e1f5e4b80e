// The page's IndexedDB, from outside. Records are `[key, base64]`.

export function readStore(page) {
  return page.evaluate(async () => {
    const result = (request) =>
      new Promise((done) => {
        request.onsuccess = () => done(request.result);
      });
    const database = await result(indexedDB.open("attune"));
    const stores = {};
    for (const name of database.objectStoreNames) {
      const store = database.transaction(name).objectStore(name);
      const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(result));
      const base64 = (bytes) =>
        btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
      stores[name] = keys.map((key, index) => [key, base64(values[index])]);
    }
    database.close();
    return { version: database.version, stores };
  });
}

/** Replaces the whole database. */
export function writeStore(page, dump) {
  return page.evaluate(async ({ version, stores }) => {
    indexedDB.deleteDatabase("attune");
    const opening = indexedDB.open("attune", version);
    opening.onupgradeneeded = () => {
      for (const [name, records] of Object.entries(stores)) {
        const store = opening.result.createObjectStore(name);
        for (const [key, value] of records) {
          store.put(
            Uint8Array.from(atob(value), (letter) => letter.charCodeAt(0)),
            key,
          );
        }
      }
    };
    await new Promise((done) => {
      opening.onsuccess = done;
    });
    opening.result.close();
  }, dump);
}

/** Waits until a key or a record holds this text, as it does a moment after a change. */
export async function stored(page, text) {
  const holds = ([key, record]) =>
    key.includes(text) || Buffer.from(record, "base64").includes(text);
  while (!(await readStore(page)).stores.takes.some(holds)) await page.waitForTimeout(50);
}
