/** A model's parts, each read when it is first needed. */

import { Engine } from "./attune_wasm.js";
import { failure } from "./errors.js";
import {
  completed,
  DECODER_PACKAGE,
  fileUrl,
  folderUrl,
  importUnbundled,
  ownFile,
  read,
  readIfPresent,
  SMALL_PACKAGE,
} from "./files.js";
import { start } from "./instance.js";
import { FILES } from "./parts.js";
import type { FamilyName, LoadOptions } from "./types.js";

/** Whisper's weights are the parts that a whole model folder may lack. */
const REMEDIES: Record<string, string | undefined> = {
  encoder: "Put it there with `attune fetch-encoder --out FOLDER`",
  decoder: `The joint family needs it: install ${DECODER_PACKAGE}, and in a browser pass its \`decoder\` to \`load\``,
};

const SMALL_REMEDY = `Whisper small needs it: install ${SMALL_PACKAGE}, and in a browser pass its \`weights\` to \`load\``;

/** A size implies the family that has sizes. */
export function familyOf({ family, size }: LoadOptions): FamilyName | undefined {
  if (size === undefined) return family;
  if (size !== "base" && size !== "small") {
    throw failure("invalid-option", `there is no size called "${size}". Choose base or small.`);
  }
  if (family === undefined || family === "joint") return "joint";
  throw failure("invalid-option", `the ${family} family has no sizes. Use \`size\` with joint.`);
}

export class Model {
  private constructor(
    readonly engine: Engine,
    private readonly locate: (file: string) => URL,
    private readonly options: LoadOptions,
  ) {}

  static async load(options: LoadOptions): Promise<Model> {
    const folder = options.model === undefined ? undefined : await folderUrl(options.model);
    const locate = (file: string) => (folder ? new URL(file, folder) : inPackage(file));
    const [acoustic, language, spelling, calibration] = await Promise.all([
      read(locate("acoustic.attune")),
      readIfPresent(locate("language.attune")),
      readIfPresent(locate("spelling.attune")),
      // The package's own calibration is built into its code.
      folder && readIfPresent(locate("calibration.attune")),
      start(read),
    ]);
    const [lexicon, arpa] = [options.lexicon, options.languageModel].map((file) =>
      typeof file === "string" ? new TextEncoder().encode(file) : file,
    );
    const engine = new Engine(acoustic, language, spelling, lexicon, arpa);
    if (calibration) engine.addPart("calibration", calibration);
    return new Model(engine, locate, options);
  }

  /** Adds the named parts. The model need not have a family's own language model. */
  async add(names: string[]): Promise<void> {
    const add = async (name: string) => {
      const file = await this.#read(name);
      if (file) this.engine.addPart(name, file);
    };
    const hasOwnEncoder = this.options.size === "small" && names.includes("decoder");
    await Promise.all([...names, ...(hasOwnEncoder ? ["second-encoder"] : [])].map(add));
  }

  async #read(name: string): Promise<Uint8Array | undefined> {
    const file = `${name}.attune`;
    const url = this.locate(file);
    if (name.endsWith("-language")) {
      return this.options.languageModel ? undefined : readIfPresent(url);
    }
    if (name !== "decoder" && name !== "second-encoder") return read(url, REMEDIES[name]);
    if (this.options.size === "small") return this.#readSmall(file);
    const given = this.options.decoder ?? (await installed(DECODER_PACKAGE))?.decoder;
    const first = await read(given ? await fileUrl(given) : url, REMEDIES[name]);
    // The end of base's decoder is in this package, wherever its start has been put.
    return completed(first, async (number) => {
      const volume = `${file}.${number}`;
      const own = given ? undefined : await readIfPresent(this.locate(volume));
      return own ?? read(inPackage(volume), "Build the package again, with Whisper's weights");
    });
  }

  async #readSmall(file: string): Promise<Uint8Array> {
    const weights = this.options.weights ?? (await installed(SMALL_PACKAGE))?.weights;
    const volume = async (name: string) => {
      const given = weights?.[name];
      return read(given ? await fileUrl(given, SMALL_PACKAGE) : this.locate(name), SMALL_REMEDY);
    };
    return completed(await volume(file), (number) => volume(`${file}.${number}`));
  }
}

function inPackage(file: string): URL {
  // A part that the package was built without is looked for where it would have been.
  const own = (name: string) => FILES[name] && ownFile(FILES[name]());
  return own(file) ?? new URL(file, own("acoustic.attune"));
}

/** Node finds an optional package by itself. A bundler would fail where it is not installed. */
function installed(name: string): Promise<Pick<LoadOptions, "decoder" | "weights"> | undefined> {
  return importUnbundled(name).catch(() => undefined);
}
