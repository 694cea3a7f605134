// How the cost of the tile cache's calls depends on the number of its textures.
import { TileCache, type VirtualTexture } from "miptail/streaming";
import { defineRow, type EngineName, type Row, type Trial, withRelease } from "../row.js";

const COUNTS = [2000, 20000] as const;
const IDLE_UPDATES_PER_RUN = 16;

function addTexture(cache: TileCache, tilesASide: number): VirtualTexture {
  const side = tilesASide * cache.tileSize;
  return cache.createTexture({ width: side, height: side, loadTile: () => 0 });
}

function addTextures(cache: TileCache, count: number): VirtualTexture[] {
  return Array.from({ length: count }, () => addTexture(cache, 2));
}

function idleTrial(count: number, engine: EngineName): Trial {
  const cache = new TileCache({ slotCount: count, engine, maxLoads: Number.POSITIVE_INFINITY });
  addTextures(cache, count);
  cache.update({ maxUploads: Number.POSITIVE_INFINITY });
  return {
    run() {
      for (let update = 0; update < IDLE_UPDATES_PER_RUN; update++) cache.update();
      return cache.getStats().wantedTiles;
    },
  };
}

/** Each run ends with the cache as it began, so creating is timed along with the cheapest way of destroying. */
function lifeTrial(count: number, engine: EngineName, hasGap: boolean, isOldestFirst: boolean): Trial {
  const cache = new TileCache({ slotCount: count + 2, engine });
  const small = addTexture(cache, 1);
  addTexture(cache, 2);
  if (hasGap) small.destroy();
  return {
    run() {
      const textures = addTextures(cache, count);
      for (const texture of isOldestFirst ? textures : textures.reverse()) texture.destroy();
      return textures.length;
    },
  };
}

interface Work {
  readonly id: string;
  readonly title: string;
  readonly workload: string;
  readonly operation: string;
  operationsPerRun(count: number): number;
  trial(count: number, engine: EngineName): Trial;
}

const WORKS: readonly Work[] = [
  {
    id: "idle",
    title: "An idle update",
    workload: "an update with no feedback, once every coarsest tile is resident",
    operation: "update",
    operationsPerRun: () => IDLE_UPDATES_PER_RUN,
    trial: idleTrial,
  },
  {
    id: "destroy",
    title: "Destroying textures",
    workload: "textures of 2×2 tiles are created, and destroyed oldest first",
    operation: "texture",
    operationsPerRun: (count) => count,
    trial: (count, engine) => lifeTrial(count, engine, false, true),
  },
  {
    id: "create",
    title: "Creating textures",
    workload: "after a smaller one was destroyed, textures of 2×2 tiles are created, and destroyed newest first",
    operation: "texture",
    operationsPerRun: (count) => count,
    trial: (count, engine) => lifeTrial(count, engine, true, false),
  },
];

/** Each figure is for one operation, so it should be about the same with ten times the textures. */
export const MANY_TEXTURES_ROWS: readonly Row[] = WORKS.flatMap((work) =>
  COUNTS.map((count) =>
    defineRow<undefined>({
      id: `textures-${work.id}-${count}`,
      title: `${work.title}, ${count.toLocaleString("en")} textures`,
      workload: work.workload,
      operation: work.operation,
      operationsPerRun: work.operationsPerRun(count),
      targets:
        count === COUNTS[0] ? [] : [{ against: "wasm", row: `textures-${work.id}-${COUNTS[0]}`, atLeast: 1 / 1.5 }],
      inputs: () => undefined,
      contestants: withRelease<undefined>((_, engine) => work.trial(count, engine)),
    }),
  ),
);
