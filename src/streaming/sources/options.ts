// The options that sources share.
import { failType, mapList, readBoolean, readList } from "../../validation/arguments.js";
import { fail } from "../../validation/errors.js";
import { isStruct, StructReader } from "../../validation/struct-reader.js";
import { type FormatInfo, formatInfo, readFormat, type TileFormat } from "../formats.js";
import { readTileLayout } from "../pyramid.js";
import type { TileLayer, TileLayout } from "../types.js";
import { BASIS_TARGETS, type BasisModule, PREFERRED_BASIS_TARGETS } from "./decode/basis.js";
import type { Translucency } from "./decode/bitmap.js";
import { budgetOf, type DecodeBudget } from "./decoded-files.js";

/** What a source gives for a tile of a format: floats with the format's channels, or else RGBA bytes or blocks. */
export type TileTexels<Format extends TileFormat> = Format extends `${string}${16 | 32}float`
  ? Float32Array
  : Uint8Array;

/** The options of every source. */
export interface SourceOptions<Format extends TileFormat = TileFormat> {
  /** The channels are independent values, not a colour: no profile is applied, and mips are not weighted by alpha. */
  data?: boolean;
  /** The format of the layer that the tiles are for. A float format keeps all 16 bits of a PNG, as 0 to 1. */
  tileFormat?: Format;
}

/** The options of a source that reads files, together with those of `fetch`. A `signal` applies to opening it alone. */
export interface PyramidOptions<Format extends TileFormat = TileFormat> extends SourceOptions<Format>, RequestInit {
  /** A file that is not there is blank on purpose, and the coarser level shows in its place. */
  sparse?: boolean;
  /**
   * For KTX2 files of Basis Universal: the URL of a folder with `basis_transcoder.js` and `basis_transcoder.wasm`, which
   * then run in a worker, or their loaded module, which runs on the calling thread.
   */
  transcoder?: string | URL | BasisModule;
  /** What the GPU can hold, from `supportedFormats`. Without `tileFormat`, Basis is transcoded to the best of them. */
  formats?: readonly TileFormat[];
}

export interface SourceConfig {
  readonly layout: TileLayout;
  readonly isData: boolean;
  /** Undefined unless it was asked for, or chosen for Basis files. */
  readonly format: FormatInfo | undefined;
}

export interface PyramidConfig extends SourceConfig {
  readonly budget: DecodeBudget;
  readonly isSparse: boolean;
  readonly transcoder: string | BasisModule | undefined;
  readonly gpuFormats: readonly TileFormat[];
  readonly init: RequestInit;
}

export function readUrl(url: unknown, path: string, kind: string): URL {
  try {
    if (typeof url === "string" || url instanceof URL)
      return new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {}
  failType(path, url, kind);
}

function readTranscoder(value: unknown, path: string): PyramidConfig["transcoder"] {
  if (value === undefined) return undefined;
  if (isStruct(value) && typeof value.KTX2File === "function" && typeof value.initializeBasis === "function") {
    value.initializeBasis();
    return value as unknown as BasisModule;
  }
  const folder = readUrl(value, path, "the URL of the folder of basis_transcoder.js, or what its BASIS() resolves to");
  if (!/\/$|\.js$/.test(folder.pathname)) folder.pathname += "/";
  return new URL(".", folder).href;
}

export function readSourceConfig(layout: unknown, options: StructReader): SourceConfig {
  return {
    layout: readTileLayout(new StructReader(layout, "layout")),
    isData: options.read("data", false, readBoolean),
    format: options.read("tileFormat", undefined, (value, path) =>
      value === undefined ? undefined : readFormat(value, path),
    ),
  };
}

/** What is not ours, or among `ownNames`, is for `fetch`. */
export function readPyramidConfig(layout: unknown, options: StructReader, ownNames: string[] = []): PyramidConfig {
  const config = readSourceConfig(layout, options);
  const layoutMembers = new StructReader(layout, "layout");
  const names = ["data", "tileFormat", "sparse", "transcoder", "formats", ...ownNames];
  const transcoder = options.read("transcoder", undefined, readTranscoder);
  const readFormats = (value: unknown, path: string): TileFormat[] =>
    mapList(readList(value, path, "MIPTAIL-argument-type"), path, (name, at) => readFormat(name, at).linearName);
  return {
    ...config,
    budget: budgetOf(layoutMembers),
    isSparse: options.read("sparse", false, readBoolean),
    transcoder,
    gpuFormats: transcoder ? options.read("formats", layoutMembers.members.formats ?? [], readFormats) : [],
    init: Object.fromEntries(Object.entries(options.members).filter(([name]) => !names.includes(name))),
  };
}

/** For a pyramid of KTX2 files. With a transcoder they are taken to be Basis, and the format may be left to us. */
export function withKtx2Format(config: PyramidConfig): PyramidConfig {
  if (config.format || !config.transcoder) return config;
  const best = PREFERRED_BASIS_TARGETS.find((name) => config.gpuFormats.includes(name));
  return { ...config, format: formatInfo(best ?? "rgba8unorm") };
}

/** For files that are known to be Basis. */
export function requireTranscoder({ transcoder, format }: PyramidConfig): void {
  if (!transcoder)
    failType("init.transcoder", undefined, "the URL of the folder of basis_transcoder.js, since the tiles are KTX2");
  if (format?.isCompressed && BASIS_TARGETS[format.linearName] === undefined) {
    const need = `Basis Universal is transcoded only to ${Object.keys(BASIS_TARGETS).join(", ")}`;
    fail("MIPTAIL-source-format", "init.tileFormat", format.name, need);
  }
}

export function translucencyFor({ isData, format }: SourceConfig): Translucency {
  return isData || format?.isFloat ? "exact" : "exact if possible";
}

/** What a source says of itself. */
export function layerOf({ format, isData }: SourceConfig): TileLayer {
  return { ...(format && { tileFormat: format.name }), ...(isData && { hasIndependentAlpha: true }) };
}
