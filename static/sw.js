// Serves one whole release, online or not. A new release is downloaded beside it and takes over on
// the next visit, or when the visitor asks. Files are kept under their hash and checked against it,
// so two releases never mix and an unchanged model is not downloaded again.

/**
 * The build fills this in with the hash of every file, and the files that every visit needs.
 * @type {{ hashes: Record<string, string>, essential: string[] }}
 */
const RELEASE = { hashes: {}, essential: [] };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const ROOT = worker.registration.scope;
// Other sites may share the origin.
const CACHE = `attune ${ROOT}`;

/** @param {string} url */
function pathOf(url) {
  const path = url.startsWith(ROOT) && (url.slice(ROOT.length).split(/[?#]/)[0] || "index.html");
  return path && Object.hasOwn(RELEASE.hashes, path) ? path : undefined;
}

/** @param {string} path */
function keyOf(path) {
  return `${ROOT}${path}?${encodeURIComponent(RELEASE.hashes[path])}`;
}

/**
 * Downloads a file of this release, unless it is kept already.
 * @param {string} path
 * @param {RequestCache} mode
 */
async function keep(path, mode = "default") {
  const cache = await caches.open(CACHE);
  if (await cache.match(keyOf(path))) return;
  // Some hosts add to a page's HTML, so it has no hash to hold it to, and must be fetched afresh.
  const isPage = path === "index.html";
  /** @type {RequestInit} */
  const options = isPage ? { cache: "reload" } : { cache: mode, integrity: RELEASE.hashes[path] };
  try {
    const response = await fetch(isPage ? ROOT : ROOT + path, options);
    if (!response.ok) throw new Error(`${path}: HTTP ${response.status}`);
    await cache.put(keyOf(path), new Response(response.body, { headers: typeOf(response) }));
  } catch (error) {
    // The browser's own cache may hold the last release's file.
    if (mode === "reload") throw error;
    await keep(path, "reload");
  }
}

/** @param {Response} response */
function typeOf(response) {
  return { "content-type": response.headers.get("content-type") ?? "application/octet-stream" };
}

async function install() {
  const used = (await (await caches.open(CACHE)).keys()).flatMap(({ url }) => pathOf(url) ?? []);
  await Promise.all([...new Set([...RELEASE.essential, ...used])].map((path) => keep(path)));
}

async function activate() {
  const cache = await caches.open(CACHE);
  const current = new Set(Object.keys(RELEASE.hashes).map(keyOf));
  const stale = (await cache.keys()).filter(({ url }) => !current.has(url));
  await Promise.all(stale.map((request) => cache.delete(request)));
  await worker.clients.claim();
}

/** @param {string} path */
async function respond(path) {
  const kept = await caches.match(keyOf(path), { cacheName: CACHE }).catch(() => undefined);
  if (kept) return kept;
  const response = await fetch(path === "index.html" ? ROOT : ROOT + path, { cache: "no-cache" });
  if (!response.ok || !response.body || path === "index.html") return response;
  const headers = typeOf(response);
  /** @type {Uint8Array<ArrayBuffer>[]} */
  const pieces = [];
  // The body is streamed so that the page can show progress. The stream fails at its end if the
  // hash is wrong, as it is when the host has published a newer release.
  const checked = new TransformStream({
    transform(piece, output) {
      pieces.push(piece);
      output.enqueue(piece);
    },
    async flush() {
      const body = new Blob(pieces);
      if ((await hashOf(body)) !== RELEASE.hashes[path]) {
        worker.registration.update().catch(() => {});
        throw new Error(`${path} is of another release`);
      }
      const store = async () =>
        (await caches.open(CACHE)).put(keyOf(path), new Response(body, { headers }));
      await store().catch(() => {});
    },
  });
  return new Response(response.body.pipeThrough(checked), { headers });
}

/** @param {Blob} body */
async function hashOf(body) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", await body.arrayBuffer()));
  return `sha256-${btoa(String.fromCharCode(...digest))}`;
}

/**
 * The downloads that the page has asked for. It repeats its request for as long as it waits.
 * @type {Map<string, Promise<void>>}
 */
const underWay = new Map();

/** @param {string} path */
function keepOnce(path) {
  const download = underWay.get(path) ?? keep(path).finally(() => underWay.delete(path));
  underWay.set(path, download);
  return download;
}

/**
 * Keeps a file if one is named, and answers with those that are still not kept.
 * @param {ExtendableMessageEvent} event
 */
async function answer({ data, ports }) {
  const path = data.keep && pathOf(ROOT + data.keep);
  if (path) await keepOnce(path).catch(() => {});
  const keys = await caches.open(CACHE).then(
    (cache) => cache.keys(),
    () => [],
  );
  const kept = new Set(keys.map(({ url }) => url));
  ports[0]?.postMessage(Object.keys(RELEASE.hashes).filter((path) => !kept.has(keyOf(path))));
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));

worker.addEventListener("fetch", (event) => {
  const path = pathOf(event.request.url);
  if (path && event.request.method === "GET") event.respondWith(respond(path));
});

worker.addEventListener("message", (event) => {
  // Its arrival is all that a nudge is for: Firefox stops a worker that has had no event for 30 s.
  if (event.data.nudge) return;
  event.waitUntil(event.data.activate ? worker.skipWaiting() : answer(event));
});
