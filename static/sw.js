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

/**
 * @param {FetchEvent} event
 * @param {string} path
 */
async function respond(event, path) {
  const kept = await caches.match(keyOf(path), { cacheName: CACHE }).catch(() => undefined);
  if (kept) return kept;
  // Passed on as it streams in, so that the page can show progress.
  const response = await fetch(event.request.url, { cache: "no-cache" });
  if (response.ok) event.waitUntil(keepIfCurrent(path, response.clone()).catch(() => {}));
  return response;
}

/**
 * @param {string} path
 * @param {Response} response
 */
async function keepIfCurrent(path, response) {
  const body = await response.arrayBuffer();
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", body));
  if (`sha256-${btoa(String.fromCharCode(...digest))}` !== RELEASE.hashes[path]) return;
  const cache = await caches.open(CACHE);
  await cache.put(keyOf(path), new Response(body, { headers: typeOf(response) }));
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));

worker.addEventListener("fetch", (event) => {
  const path = pathOf(event.request.url);
  if (path && event.request.method === "GET") event.respondWith(respond(event, path));
});

worker.addEventListener("message", (event) => {
  if (event.data.activate) event.waitUntil(worker.skipWaiting());
  const path = event.data.keep && pathOf(ROOT + event.data.keep);
  if (path) event.waitUntil(keep(path).catch(() => {}));
});
