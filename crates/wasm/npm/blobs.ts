/** Files that must be read before they can be used. */

import { failure } from "./errors.js";
import type { BlobLike } from "./types.js";

export function isBlob(input: unknown): input is BlobLike {
  return typeof (input as BlobLike | undefined)?.arrayBuffer === "function";
}

export function readBlob(blob: BlobLike): Promise<ArrayBuffer> {
  return blob.arrayBuffer().catch((error) => {
    throw failure("io", `The file could not be read (${error}). Choose it again.`);
  });
}
