// Loads the mip tails that a source supplies together with its coarsest tile, so that they arrive and fail as one.
import type { SourceTraits } from "./read-source.js";
import type { TileSource, TileUpload } from "./types.js";

export class TileWithTails {
  readonly data: unknown;
  readonly tails: TileUpload["tails"];

  constructor(data: unknown, tails: TileUpload["tails"]) {
    this.data = data;
    this.tails = tails;
  }
}

/** The source's `loadTile`, except that the coarsest tile is a `TileWithTails` if any layer supplies a tail. */
export function loadingTails({ loadTile, layers }: SourceTraits, lastLevel: number): TileSource["loadTile"] {
  if (!layers.some((layer) => layer?.loadTail)) return loadTile;
  const loadCoarsest = async (signal: AbortSignal): Promise<TileWithTails> => {
    const tile = loadTile(lastLevel, 0, 0, signal);
    const [data, ...tails] = await Promise.all([tile, ...layers.map(async (layer) => layer?.loadTail?.(signal))]);
    return new TileWithTails(data, tails);
  };
  return (level, x, y, signal) => (level === lastLevel ? loadCoarsest(signal) : loadTile(level, x, y, signal));
}
