/** A model's parts, each read when it is first needed. */

import { Engine } from "./attune_wasm.js";
import {
  DECODER_PACKAGE,
  fileUrl,
  folderUrl,
  importUnbundled,
  ownFile,
  read,
  readIfPresent,
} from "./files.js";
import { start } from "./instance.js";
import { PARTS } from "./parts.js";
import type { LoadOptions } from "./types.js";

/** Whisper's weights are the parts that a whole model folder may lack. */
const REMEDIES: Record<string, string | undefined> = {
  encoder: "Put it there with `attune fetch-encoder --out FOLDER`",
  decoder: `The joint family needs it: install ${DECODER_PACKAGE}, and in a browser pass its \`decoder\` to \`load\``,
};

export class Model {
  private constructor(
    readonly engine: Engine,
    private readonly locate: (part: string) => URL,
    private readonly options: LoadOptions,
  ) {}

  static async load(options: LoadOptions): Promise<Model> {
    const folder = options.model === undefined ? undefined : await folderUrl(options.model);
    const locate = (part: string) => (folder ? new URL(`${part}.attune`, folder) : ownPart(part));
    const [acoustic, language, spelling] = await Promise.all([
      read(locate("acoustic")),
      readIfPresent(locate("language")),
      readIfPresent(locate("spelling")),
      start(read),
    ]);
    const [lexicon, arpa] = [options.lexicon, options.languageModel].map((file) =>
      typeof file === "string" ? new TextEncoder().encode(file) : file,
    );
    return new Model(new Engine(acoustic, language, spelling, lexicon, arpa), locate, options);
  }

  /** Adds the named parts. The model need not have a family's own language model. */
  async add(names: string[]): Promise<void> {
    const add = async (name: string) => {
      const file = await this.#read(name);
      if (file) this.engine.addPart(name, file);
    };
    await Promise.all(names.map(add));
  }

  async #read(name: string): Promise<Uint8Array | undefined> {
    const url = this.locate(name);
    if (name.endsWith("-language")) {
      return this.options.languageModel ? undefined : readIfPresent(url);
    }
    if (name !== "decoder") return read(url, REMEDIES[name]);
    const given = this.options.decoder ?? (await installedDecoder());
    return read(given ? await fileUrl(given) : url, REMEDIES[name]);
  }
}

function ownPart(part: string): URL {
  // A part that the package was built without is looked for where it would have been.
  const own = (name: string) => PARTS[name] && ownFile(PARTS[name]());
  return own(part) ?? new URL(`${part}.attune`, own("acoustic"));
}

/** Node finds the optional package by itself. A bundler would fail where it is not installed. */
async function installedDecoder(): Promise<URL | undefined> {
  return (await importUnbundled(DECODER_PACKAGE).catch(() => undefined))?.decoder;
}
