/** The worker's message loop, in a browser or in Node. */

import { isAttuneError } from "./errors.js";
import { importUnbundled } from "./files.js";
import type { Callback, Failure, Reply, Request } from "./messages.js";
import { service } from "./service.js";

const running = new Map<number, AbortController>();

function failureOf(error: unknown): Failure {
  if (!isAttuneError(error)) return { kind: "io", message: String(error) };
  const { kind, message, leftOut } = error;
  return leftOut ? { kind, message, leftOut } : { kind, message };
}

async function answer(request: Request, send: (reply: Reply) => void): Promise<void> {
  const { id } = request;
  if (request.name === "cancel") return running.get(id)?.abort();
  const cancel = new AbortController();
  const tell = (type: Callback) => (value: unknown) => send({ id, type, value });
  const hooks = { onProgress: tell("onProgress"), onSegment: tell("onSegment") };
  const options = { ...request.options, ...hooks, signal: cancel.signal };
  running.set(id, cancel);
  try {
    const value = await Reflect.apply(service[request.name], null, [options, ...request.args]);
    send({ id, type: "done", value });
  } catch (error) {
    send({ id, type: "failed", value: failureOf(error) });
  } finally {
    running.delete(id);
  }
}

function serve(port: Pick<MessagePort, "onmessage" | "postMessage">): void {
  port.onmessage = ({ data }) => answer(data, (reply) => port.postMessage(reply));
}

if ("postMessage" in globalThis) serve(globalThis as unknown as MessagePort);
else importUnbundled("node:worker_threads").then(({ parentPort }) => serve(parentPort));
