import { failType, readIntegerIn } from "../validation/arguments.js";
import type { StructReader } from "../validation/struct-reader.js";
import { NO_TILE, type NoTile } from "./no-tile.js";
import { readLayerList, readSourceTraits, type SourceTraits } from "./read-source.js";
import type { TileSource } from "./types.js";

/**
 * Joins the maps of a material, which are of one size, into the source of one texture: `sources[i]` fills layer `i`
 * of the atlas, and `null` leaves a layer out. A tile arrives when it has loaded from all of them.
 */
export function layeredSource(sources: readonly (TileSource | null)[]): TileSource<unknown[] | NoTile> {
  const size = { width: 0, height: 0 };
  const readMap = (source: StructReader): SourceTraits => {
    for (const name of ["width", "height"] as const) {
      const texels = source.read(name, undefined, readIntegerIn, 1, 2 ** 31 - 1);
      size[name] ||= texels;
      if (texels !== size[name])
        source.fail("MIPTAIL-layer-size", name, texels, `that of the layers before it is ${size[name]}`);
    }
    const traits = readSourceTraits(source);
    return traits.isLayered ? failType(source.path, source.members, "the source of one map") : traits;
  };
  const maps = readLayerList(sources, "sources", readMap);
  return {
    ...size,
    hasWrappedBorders: maps.every((map) => map === null || map.hasWrappedBorders),
    tileLayers: maps.map((map) => map?.layers[0] ?? null),
    async loadTile(level, x, y, signal) {
      const tiles = await Promise.all(maps.map(async (map) => (map ? map.loadTile(level, x, y, signal) : null)));
      return tiles.every((tile, layer) => tile === NO_TILE || maps[layer] === null) ? NO_TILE : tiles;
    },
  };
}
