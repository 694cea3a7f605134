// A colour for each level, and a tile source that frames its tiles in it.
import type { TileLayout, TileSource } from "miptail/streaming";

export type TileBytes = Uint8Array | Uint8ClampedArray;

/** A tile of each layer. An opened image has only colours. */
export type TileMaps = readonly [colors: TileBytes, normals?: TileBytes];

const LINE_TEXELS = 2;

/** Red, green and blue, going round the colour wheel with the level. */
export function levelColor(level: number): number[] {
  return [0, 1, 2].map((channel) => Math.round(170 + 85 * Math.cos(level * 0.75 - channel * 2.1)));
}

export function withOutlines(
  source: TileSource<TileMaps>,
  { tileSize, border }: TileLayout,
  isOn: () => boolean,
): TileSource<TileMaps> {
  const side = tileSize + 2 * border;
  const isOnLine = (at: number): boolean => at < border + LINE_TEXELS || at >= side - border - LINE_TEXELS;
  return {
    ...source,
    async loadTile(level, x, y, signal) {
      const maps = await source.loadTile(level, x, y, signal);
      if (!isOn()) return maps;
      const color = [...levelColor(level), 255];
      for (let at = 0; at < side * side; at++)
        if (isOnLine(at % side) || isOnLine(Math.floor(at / side))) maps[0].set(color, at * 4);
      return maps;
    },
  };
}
