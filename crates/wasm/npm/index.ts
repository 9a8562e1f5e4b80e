/** A small speech recogniser that learns a voice from a few sentences, on the device. */

export { isAttuneError } from "./errors.js";
export { listen } from "./listen.js";
export { Attune } from "./recogniser.js";
export { AttuneWorker } from "./remote.js";
export type * from "./types.js";
