/** Calls into the package's worker. */

import { isBlob, readBlob } from "./blobs.js";
import { failure, freedRecogniser } from "./errors.js";
import { importUnbundled, isPrebundled, ownFile } from "./files.js";
import type { Reply, Request } from "./messages.js";
import type { Service } from "./service.js";
import type { Sentence, TranscribeOptions } from "./types.js";

type Hooks = Pick<TranscribeOptions, "onProgress" | "onSegment" | "signal">;
type Arguments<Name extends keyof Service> =
  Parameters<Service[Name]> extends [unknown, ...infer Rest] ? Rest : never;

/** A browser's worker, or Node's, which alone has `ref` and `unref`. */
interface Thread {
  postMessage(request: Request): void;
  terminate(): void;
  ref?(): void;
  unref?(): void;
}

interface Call {
  hooks: Hooks;
  resolve(value: never): void;
  reject(error: unknown): void;
}

export function workletUrl(): URL {
  // Vite would inline so small a file as a `data:` address, which `script-src 'self'` forbids.
  return new URL("./capture.js?no-inline", import.meta.url);
}

async function startThread(hear: (reply: Reply) => void, fail: () => void): Promise<Thread> {
  if (typeof Worker === "undefined") {
    const [threads, here] = [await importUnbundled("node:worker_threads"), import.meta.url];
    // Some of the parent's flags, such as --input-type, are refused for a file.
    const thread = new threads.Worker(new URL("worker.js", here), { execArgv: [] });
    return thread.on("message", hear).on("error", fail);
  }
  const worker = isPrebundled(workletUrl())
    ? new Worker(new URL("worker.js", ownFile(workletUrl())), { type: "module" })
    : new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => hear(data);
  worker.onerror = fail;
  return worker;
}

/** An argument is a file, a list of sentences that have files, or neither. */
function holdsBlob(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(holdsBlob);
  return isBlob(value) || isBlob((value as Sentence | undefined)?.audio);
}

export class Connection {
  #thread: Thread | undefined;
  #count = 0;
  readonly #calls = new Map<number, Call>();

  static async open(): Promise<Connection> {
    const connection = new Connection();
    const cause = "The worker could not run. Serve the package from the page's origin.";
    connection.#thread = await startThread(
      (reply) => connection.#hear(reply),
      () => connection.close(failure("io", cause)),
    );
    return connection;
  }

  /** An abort rejects at once, and the worker stops at its next step. */
  async call<Name extends keyof Service>(
    name: Name,
    { onProgress, onSegment, signal, ...options }: Parameters<Service[Name]>[0] & Hooks,
    ...args: Arguments<Name>
  ): Promise<Awaited<ReturnType<Service[Name]>>> {
    signal?.throwIfAborted();
    const [thread, id] = [this.#thread, ++this.#count];
    if (!thread) throw freedRecogniser();
    try {
      thread.postMessage({ id, name, options, args });
    } catch (error) {
      // Node cannot post a Blob that is backed by a file, as those of `openAsBlob` are.
      if (holdsBlob(args)) {
        const again = { ...options, onProgress, onSegment, signal } as Parameters<Service[Name]>[0];
        return this.call(name, again, ...((await this.#withBlobsRead(args)) as Arguments<Name>));
      }
      const cause = `An argument cannot be sent to the worker (${error})`;
      throw failure("invalid-option", `${cause}. See the package's types.`);
    }
    const abort = () => this.#cancel(id, signal?.reason);
    signal?.addEventListener?.("abort", abort);
    thread.ref?.();
    try {
      return await new Promise<never>((resolve, reject) => {
        this.#calls.set(id, { hooks: { onProgress, onSegment }, resolve, reject });
      });
    } finally {
      signal?.removeEventListener?.("abort", abort);
      this.#calls.delete(id);
      // An idle worker does not keep Node from exiting.
      if (this.#calls.size === 0) thread.unref?.();
    }
  }

  close(reason = freedRecogniser()): void {
    this.#thread?.terminate();
    this.#thread = undefined;
    for (const call of this.#calls.values()) call.reject(reason);
  }

  async #withBlobsRead(value: unknown): Promise<unknown> {
    if (!holdsBlob(value)) return value;
    if (Array.isArray(value)) return Promise.all(value.map((one) => this.#withBlobsRead(one)));
    if (isBlob(value)) return this.call("checkSize", {}, value.size).then(() => readBlob(value));
    const sentence = value as Sentence;
    return { ...sentence, audio: await this.#withBlobsRead(sentence.audio) };
  }

  #cancel(id: number, reason: unknown): void {
    this.#thread?.postMessage({ id, name: "cancel" });
    this.#calls.get(id)?.reject(reason);
    this.#calls.delete(id);
  }

  #hear({ id, type, value }: Reply): void {
    const call = this.#calls.get(id);
    try {
      if (type === "failed") call?.reject(Object.assign(failure(value.kind, value.message), value));
      else if (type === "done") call?.resolve(value as never);
      else call?.hooks[type]?.(value as never);
    } catch (error) {
      this.#cancel(id, error);
    }
  }
}
