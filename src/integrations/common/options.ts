// Reads the arguments that every engine's `VirtualTexturing` takes.
import type { TileCacheOptions, TileSource, WrapMode } from "../../streaming/index.js";
import { CACHE_OPTIONS, readMaxUploads } from "../../streaming/options.js";
import { readSide } from "../../streaming/pyramid.js";
import { readWrap } from "../../streaming/read-source.js";
import { failType, readBoolean, readIntegerIn } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { isStruct, StructReader } from "../../validation/struct-reader.js";

export interface Config {
  readonly cache: TileCacheOptions;
  readonly atlas: { readonly layers: []; readonly anisotropy: number; readonly fadeMs?: number };
  readonly maxUploads: number;
  readonly feedbackScale: number;
}

/** The cache and the atlas check their own options. */
export function readConfig(value: unknown = {}, engineOptions: readonly string[] = []): Config {
  const own = ["anisotropy", "fadeMs", "maxUploads", "feedbackScale", ...engineOptions];
  const options = new StructReader(value, "options").only([...own, ...CACHE_OPTIONS]);
  const { anisotropy = 8, fadeMs, maxUploads, slotCount = 900 } = options.members;
  const cache = Object.fromEntries(Object.entries(options.members).filter(([name]) => !own.includes(name)));
  return {
    cache: { ...cache, slotCount: slotCount as number },
    atlas: { layers: [], anisotropy: anisotropy as number, fadeMs: fadeMs as number | undefined },
    maxUploads: readMaxUploads({ maxUploads }),
    feedbackScale: options.read("feedbackScale", 8, readIntegerIn, 1, 64),
  };
}

/** A map as the user gave it. What was left out is undefined. */
export interface GivenMap {
  readonly source: TileSource;
  readonly srgb?: boolean;
  readonly wrap?: readonly [u: WrapMode, v: WrapMode];
  readonly repeat?: readonly [u: number, v: number];
  readonly offset?: readonly [u: number, v: number];
  readonly uvSet?: number;
  readonly flipY?: boolean;
}

export interface MapRules {
  /** The maps that may be given. Any name will do if it is null. */
  readonly names: readonly string[] | null;
  readonly uvSetCount: number;
  readonly tileSize: number;
}

const PLACEMENT_OPTIONS = ["wrap", "repeat", "offset", "uvSet", "flipY"];

function readPair(value: unknown, path: string): [number, number] {
  const pair = Array.isArray(value) ? [...value] : [];
  return pair.length === 2 && pair.every(Number.isFinite)
    ? [pair[0], pair[1]]
    : failType(path, value, "two finite numbers, [u, v]");
}

function readSettings({ members, path }: StructReader, { uvSetCount }: MapRules): Omit<GivenMap, "source"> {
  const readUvSet = (value: unknown, path: string): number => readIntegerIn(value, path, 0, uvSetCount - 1);
  const readers = { wrap: readWrap, repeat: readPair, offset: readPair, uvSet: readUvSet, flipY: readBoolean };
  return Object.fromEntries(
    Object.entries({ ...readers, srgb: readBoolean })
      .filter(([name]) => members[name] !== undefined)
      .map(([name, read]) => [name, read(members[name], `${path}.${name}`)]),
  );
}

function readSource(value: unknown, path: string, tileSize: number): TileSource {
  if (isStruct(value) && typeof value.then === "function")
    failType(path, new Described("a promise"), "a tile source: await it first");
  if (!isStruct(value) || typeof value.loadTile !== "function")
    failType(path, value, "a tile source, such as imageSource(image, vt) gives");
  if (value.tileLayers !== undefined) failType(path, new Described("a source of layers"), "the source of one map");
  readSide(value.width, `${path}.width`, tileSize);
  readSide(value.height, `${path}.height`, tileSize);
  return value as unknown as TileSource;
}

/** Reads the `maps` and `options` of `attach`. A map that is undefined is left out. */
export function readMaps(maps: unknown, options: unknown, rules: MapRules): Map<string, GivenMap> {
  const list = new StructReader(maps, "maps");
  if (typeof list.members.loadTile === "function")
    failType("maps", new Described("a source"), "sources by the names of their maps");
  if (rules.names) list.only(rules.names);
  const common = readSettings(new StructReader(options ?? {}, "options").only(PLACEMENT_OPTIONS), rules);
  const given = new Map<string, GivenMap>();
  for (const [name, value] of Object.entries(list.members)) {
    if (value === undefined) continue;
    const path = list.pathOf(name);
    // An engine's own texture may have a `source` too, and should be told that it is no tile source.
    if (isStruct(value) && "source" in value && !("loadTile" in value) && !("dispose" in value)) {
      const own = readSettings(new StructReader(value, path).only(["source", "srgb", ...PLACEMENT_OPTIONS]), rules);
      given.set(name, { ...common, ...own, source: readSource(value.source, `${path}.source`, rules.tileSize) });
    } else given.set(name, { ...common, source: readSource(value, path, rules.tileSize) });
  }
  if (given.size === 0) fail("MIPTAIL-argument-range", "maps", new Described("empty"), "it needs at least one map");
  return given;
}
