// Gets the files of a pyramid decoded, whatever they are called and wherever they come from.
import type { TileFormat } from "../formats.js";
import { BadFile } from "./decode/bytes.js";
import type { Decoded } from "./decode/decode.js";
import { decodeAside } from "./decode/workers.js";
import { DecodedFiles, type FilePixels } from "./decoded-files.js";
import { AbsentFile } from "./file-server.js";
import { type PyramidConfig, type SourceConfig, translucencyFor } from "./options.js";

/** The largest file that is decoded is a gibibyte of RGBA. */
export const MAX_FILE_SIDE = 2 ** 14;
const MAX_FILE_TEXELS = MAX_FILE_SIDE ** 2;
/** Below this, a file of the wrong size is decoded, so that the error can say what size it should have. */
const MIN_TEXEL_LIMIT = 2 ** 22;

export interface FileRef {
  /** For errors. No two files of a source have the same. */
  readonly name: string;
  /** The part of the name that is the path of a `ValidationError`, if not all of it. */
  readonly path?: string;
  /** Gives bytes that become ours, or null if it is blank on purpose. It may throw `AbsentFile`. */
  read(signal: AbortSignal): Promise<Uint8Array | null>;
}

/** Puts the file's name before the message of an error from decoding. */
export function nameError(name: string, cause: unknown): Error {
  const message = cause instanceof Error ? cause.message : `${cause}`;
  return new (cause instanceof BadFile ? BadFile : Error)(`${name} ${message}`, { cause });
}

/** Gives a function that warns of the first file whose 16 bits were cut to 8, unless 8 were asked for. */
export function watchLostBits({ format }: SourceConfig): (name: string, decoded: Decoded) => void {
  let mayWarn = format === undefined;
  return (name, { hasLostBits }) => {
    if (!hasLostBits || !mayWarn) return;
    mayWarn = false;
    console.warn(`miptail: ${name} has 16-bit samples, which are rounded to 8. { tileFormat: "r32float" } keeps them.`);
  };
}

export class PyramidFiles {
  readonly decoded: DecodedFiles;
  readonly #config: PyramidConfig;
  readonly #maxTexels: number;
  readonly #noteLostBits: ReturnType<typeof watchLostBits>;

  /** `fileTexels` is the size of a full file. */
  constructor(config: PyramidConfig, fileTexels: number) {
    this.decoded = new DecodedFiles(config.budget);
    this.#config = config;
    this.#maxTexels = Math.min(Math.max(4 * fileTexels, MIN_TEXEL_LIMIT), MAX_FILE_TEXELS);
    this.#noteLostBits = watchLostBits(config);
  }

  /** In the source's format, and kept for other tiles. */
  get(file: FileRef, signal: AbortSignal | undefined): Promise<FilePixels> {
    const format = this.#config.format?.name ?? "rgba8unorm";
    return this.decoded.get(file.name, signal, (shared) => this.load(file, format, shared));
  }

  async load(file: FileRef, format: TileFormat, signal: AbortSignal): Promise<FilePixels> {
    const { isSparse, isData, transcoder } = this.#config;
    const input = await file.read(signal).catch((error) => {
      if (isSparse && error instanceof AbsentFile) return null;
      throw error;
    });
    if (!input) return null;
    const job = {
      input,
      format,
      isData,
      translucency: translucencyFor(this.#config),
      isUpright: false,
      maxTexels: this.#maxTexels,
    };
    const decoding =
      typeof transcoder === "string"
        ? decodeAside({ ...job, transcoderUrl: transcoder })
        : decodeAside(job, transcoder);
    const decoded = await decoding.catch((error) => Promise.reject(nameError(file.name, error)));
    this.#noteLostBits(file.name, decoded);
    return decoded;
  }
}
