// A plain static host: no special headers, and the site under a sub-path.

import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { setTimeout } from "node:timers/promises";

const PREFIX = "/some/where/";
/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/**
 * Sends a body in ten pieces, as a slow line would.
 * @param {Buffer} body
 * @param {import("node:http").ServerResponse} response
 * @param {number} seconds
 */
export async function trickle(body, response, seconds) {
  const size = Math.ceil(body.length / 10);
  for (let start = 0; start < body.length; start += size) {
    response.write(body.subarray(start, start + size));
    await setTimeout(100 * seconds);
  }
  response.end();
}

/**
 * Change `folder` to publish another release, and `fails` to break downloads. `sends` may write a
 * body in its own way, and returns whether it has.
 * @param {string} folder
 */
export async function serve(folder) {
  const host = {
    folder,
    url: "",
    /** @type {(path: string) => boolean} */
    fails: () => false,
    /** @type {(path: string, body: Buffer, response: import("node:http").ServerResponse) => boolean} */
    sends: () => false,
    /** @type {{ method?: string, path: string, hasBody: boolean }[]} */
    requests: [],
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url ?? "/", "http://localhost");
    const path = pathname.replace(/\/$/, "/index.html").slice(PREFIX.length);
    const hasBody = "content-length" in request.headers || "transfer-encoding" in request.headers;
    host.requests.push({ method: request.method, path, hasBody });
    if (host.fails(path)) return response.writeHead(503).end();
    const body = await readFile(join(host.folder, path)).catch(() => undefined);
    if (!body || !pathname.startsWith(PREFIX)) return response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(path)] ?? "application/octet-stream" });
    if (!host.sends(path, body, response)) response.end(body);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  host.url = `http://127.0.0.1:${port}${PREFIX}`;
  return host;
}
