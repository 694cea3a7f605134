import { type FormatInfo, formatInfo, readFormat } from "../streaming/formats.js";
import type { TileFormat } from "../streaming/index.js";
import { MAX_LAYER_COUNT } from "../streaming/read-source.js";
import { failType, mapList, readBoolean, readIntegerIn } from "../validation/arguments.js";
import { fail } from "../validation/errors.js";
import { StructReader } from "../validation/struct-reader.js";

/** How an atlas stores its tiles, and how they are filtered. */
export interface AtlasOptions {
  /**
   * Whether the tiles hold sRGB colours, which sampling then turns into linear light, as lighting needs.
   * By default the stored values are sampled as they are. It is short for `layers: ["rgba8unorm-srgb"]`.
   */
  srgb?: boolean;
  /** The format of each layer, of which there may be 16. A slot has a tile in each. `["rgba8unorm"]` by default. */
  layers?: readonly TileFormat[];
  /** The most taps that a pixel takes of a surface that it sees at a slant, from 1, the default, to 16. */
  anisotropy?: number;
  /** How long a new tile takes to fade in from the coarser level. 0, the default, shows it at once. */
  fadeMs?: number;
}

export interface AtlasConfig {
  readonly layers: readonly FormatInfo[];
  readonly anisotropy: number;
  readonly fadeMs: number;
}

const MAX_ANISOTROPY = 16;
const MAX_FADE_MS = 60_000;

export function requireLayerCount(count: number, path: string): void {
  if (count > MAX_LAYER_COUNT) fail("MIPTAIL-layer-count", path, count, `there are at most ${MAX_LAYER_COUNT} layers`);
}

function readLayers(value: unknown, path: string, isSrgb: boolean): FormatInfo[] {
  if (value === undefined) return [formatInfo(isSrgb ? "rgba8unorm-srgb" : "rgba8unorm")];
  if (!Array.isArray(value)) failType(path, value, "an array of tile formats");
  requireLayerCount(value.length, `${path}.length`);
  if (isSrgb) failType("options.srgb", true, 'left out beside layers: give a layer a format that ends in "-srgb"');
  return mapList(value, path, readFormat);
}

function readFadeMs(value: unknown, path: string): number {
  if (typeof value === "number" && value >= 0 && value <= MAX_FADE_MS) return value;
  fail("MIPTAIL-argument-range", path, value, `it must be a number from 0 to ${MAX_FADE_MS}`);
}

export function readAtlasConfig(value: unknown = {}): AtlasConfig {
  const options = new StructReader(value, "options").only(["srgb", "layers", "anisotropy", "fadeMs"]);
  return {
    layers: options.read("layers", undefined, readLayers, options.read("srgb", false, readBoolean)),
    anisotropy: options.read("anisotropy", 1, readIntegerIn, 1, MAX_ANISOTROPY),
    fadeMs: options.read("fadeMs", 0, readFadeMs),
  };
}
