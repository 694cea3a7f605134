// Reads a tile source, and the options of a texture, into plain values.
import { failType, mapList, readBoolean } from "../validation/arguments.js";
import { fail } from "../validation/errors.js";
import { StructReader } from "../validation/struct-reader.js";
import { readFormat } from "./formats.js";
import type { TileLayer, TileSource, WrapMode } from "./types.js";

/** As many textures as every WebGL2 context and WebGPU device lets one shader sample. */
export const MAX_LAYER_COUNT = 16;

/** All of a source but its size. */
export interface SourceTraits {
  readonly loadTile: TileSource["loadTile"];
  readonly hasWrappedBorders: boolean;
  /** Whether a tile is an array, with an item for each layer. */
  readonly isLayered: boolean;
  /** One for a source that is not layered. */
  readonly layers: readonly (TileLayer | null)[];
}

function readLayer(layer: StructReader): TileLayer {
  const { tileFormat } = layer.members;
  return {
    tileFormat: tileFormat === undefined ? undefined : readFormat(tileFormat, layer.pathOf("tileFormat")).name,
    hasIndependentAlpha: layer.read("hasIndependentAlpha", false, readBoolean),
    loadTail: layer.callback<TileLayer["loadTail"]>("loadTail")?.bind(layer.members),
  };
}

/** Reads an array with a struct or null for each layer. */
export function readLayerList<T>(value: unknown, path: string, read: (item: StructReader) => T): (T | null)[] {
  if (!Array.isArray(value)) failType(path, value, "an array with an item or null for each layer");
  if (value.length > MAX_LAYER_COUNT)
    fail("MIPTAIL-layer-count", `${path}.length`, value.length, `there are at most ${MAX_LAYER_COUNT} layers`);
  const items = mapList(value, path, (item, itemPath) =>
    item === null ? null : read(new StructReader(item, itemPath)),
  );
  if (items.every((item) => item === null)) fail("MIPTAIL-layer-count", path, value, "it must have at least one layer");
  return items;
}

export function readSourceTraits(source: StructReader): SourceTraits {
  const loadTile =
    source.callback<TileSource["loadTile"]>("loadTile") ?? failType(source.pathOf("loadTile"), undefined, "a function");
  const { tileLayers } = source.members;
  const isLayered = tileLayers !== undefined;
  return {
    loadTile: loadTile.bind(source.members),
    hasWrappedBorders: source.read("hasWrappedBorders", false, readBoolean),
    isLayered,
    layers: isLayered ? readLayerList(tileLayers, source.pathOf("tileLayers"), readLayer) : [readLayer(source)],
  };
}

function readWrapMode(value: unknown, path: string): WrapMode {
  return value === "clamp" || value === "repeat" || value === "mirror"
    ? value
    : failType(path, value, '"clamp", "repeat" or "mirror"');
}

/** One mode, or one for each axis. */
export function readWrap(value: unknown, path: string): readonly [WrapMode, WrapMode] {
  if (!Array.isArray(value)) return Object.freeze([readWrapMode(value, path), readWrapMode(value, path)] as const);
  if (value.length !== 2) failType(path, value, "one wrap mode, or two: for u and for v");
  return Object.freeze([readWrapMode(value[0], `${path}[0]`), readWrapMode(value[1], `${path}[1]`)] as const);
}

export function readTextureOptions(value: unknown = {}): { wrap: readonly [WrapMode, WrapMode] } {
  return { wrap: new StructReader(value, "options").only(["wrap"]).read("wrap", "clamp", readWrap) };
}
