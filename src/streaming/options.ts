// Reads the options of a cache and of an update.
import type { EngineKind } from "../engine/engine.js";
import { failType, readIntegerIn } from "../validation/arguments.js";
import { fail } from "../validation/errors.js";
import { StructReader } from "../validation/struct-reader.js";
import { readWasmModule } from "../validation/wasm-module.js";
import { WASM_STAMP } from "./kernels.generated.js";
import type { LoaderOptions } from "./loader.js";
import { readTileLayout } from "./pyramid.js";
import { readMaxDecodedBytes } from "./sources/decoded-files.js";
import type { Tile, TileLayout } from "./types.js";

const MAX_SLOT_COUNT = 1 << 20;
const DEFAULT_MAX_UPLOADS = 16;

export const CACHE_OPTIONS: readonly string[] = [
  "slotCount",
  "tileSize",
  "border",
  "engine",
  "wasmModule",
  "maxLoads",
  "maxDecodedBytes",
  "loadTimeoutMs",
  "retryDelayMs",
  "onError",
];

export interface CacheConfig extends TileLayout, LoaderOptions {
  readonly slotCount: number;
  readonly maxDecodedBytes: number;
  readonly engine: EngineKind | "auto";
  readonly wasmModule: WebAssembly.Module | undefined;
}

function readBudget(value: unknown, path: string, min: number): number {
  if (value === Number.POSITIVE_INFINITY || (Number.isInteger(value) && (value as number) >= min))
    return value as number;
  fail("MIPTAIL-argument-range", path, value, `it must be an integer from ${min} up, or Infinity`);
}

function readEngine(value: unknown, path: string): CacheConfig["engine"] {
  return value === "auto" || value === "wasm" || value === "js"
    ? value
    : failType(path, value, '"auto", "wasm" or "js"');
}

function logFailure(error: unknown, { level, x, y }: Tile): void {
  console.error(`miptail: tile (${x}, ${y}) of level ${level} failed to load, and will be tried again:`, error);
}

export function readCacheConfig(value: unknown): CacheConfig {
  const options = new StructReader(value, "options").only(CACHE_OPTIONS);
  return {
    slotCount: options.read("slotCount", undefined, readIntegerIn, 1, MAX_SLOT_COUNT),
    ...readTileLayout(options),
    engine: options.read("engine", "auto", readEngine),
    wasmModule: options.read("wasmModule", undefined, readWasmModule, "miptail/streaming.wasm", WASM_STAMP),
    maxLoads: options.read("maxLoads", 16, readBudget, 1),
    maxDecodedBytes: readMaxDecodedBytes(options),
    loadTimeoutMs: options.read("loadTimeoutMs", 15_000, readBudget, 1),
    retryDelayMs: options.read("retryDelayMs", 250, readIntegerIn, 0, 2 ** 31 - 1),
    onError: options.callback<CacheConfig["onError"]>("onError") ?? logFailure,
  };
}

export function readMaxUploads(value: unknown): number {
  if (value === undefined) return DEFAULT_MAX_UPLOADS;
  return new StructReader(value, "options").only(["maxUploads"]).read("maxUploads", DEFAULT_MAX_UPLOADS, readBudget, 0);
}
