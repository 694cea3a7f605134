// The tile cache's work in a frame.
import { type FrameUpdate, TileCache, type VirtualTexture } from "miptail/streaming";
import { digestOf, mix } from "../numbers.js";
import { defineRow, type EngineName, NO_WORSE, type Row, type Trial, withRelease } from "../row.js";
import { FLIGHT_FRAMES, renderFlight } from "./camera.js";

const SLOT_COUNT = 1024;
const TEXTURE_SIDE = 131072;

function createTexture(
  engine: EngineName,
  slotCount: number,
  side: number,
): { cache: TileCache; texture: VirtualTexture } {
  const cache = new TileCache({ slotCount, engine });
  return { cache, texture: cache.createTexture({ width: side, height: side, loadTile: () => 0 }) };
}

/** The first texture of every cache has the same feedback ids. */
function flight(): Uint32Array[] {
  return renderFlight(createTexture("js", SLOT_COUNT, TEXTURE_SIDE).texture, TEXTURE_SIDE);
}

function digestFrame({ uploads, indirectionUpdates }: FrameUpdate, digest: number): number {
  let result = digest;
  for (const { level, x, y, slot } of uploads) result = digestOf([level, x, y, slot], result);
  for (const { level, x, y, width, height, data } of indirectionUpdates) {
    result = digestOf(data, digestOf([level, x, y, width, height], result));
  }
  return result;
}

/** With two slots, one for the root, each update swaps one quarter of the texture for another. */
function indirectionTrial(engine: EngineName): Trial {
  const { cache, texture } = createTexture(engine, 2, 65536);
  let frame = cache.update();
  return {
    run(step) {
      texture.request(texture.levelCount - 2, step & 1, 0);
      frame = cache.update();
      return frame.indirectionUpdates.length;
    },
    digest() {
      if (frame.uploads.length !== 1) throw new Error("the update did not swap a tile");
      return digestFrame(frame, 0);
    },
  };
}

function feedbackTrial(frames: readonly Uint32Array[], engine: EngineName): Trial {
  const { cache } = createTexture(engine, SLOT_COUNT, TEXTURE_SIDE);
  const wantedTiles = (): number => {
    cache.update({ maxUploads: 0 });
    return cache.getStats().wantedTiles;
  };
  return {
    run() {
      for (const ids of frames) cache.addFeedback(ids);
      return 0;
    },
    // First what the runs have gathered, then what each frame wants alone.
    digest: () =>
      frames.reduce((digest, ids) => {
        cache.addFeedback(ids);
        return mix(digest, wantedTiles());
      }, wantedTiles()),
  };
}

/** A run is the whole flight, so that the frames which load most count too. */
function frameTrial(frames: readonly Uint32Array[], engine: EngineName): Trial {
  const { cache } = createTexture(engine, SLOT_COUNT, TEXTURE_SIDE);
  const options = { maxUploads: 16 };
  const draw = (ids: Uint32Array): FrameUpdate => {
    cache.addFeedback(ids);
    return cache.update(options);
  };
  return {
    run: () => frames.reduce((uploadCount, ids) => uploadCount + draw(ids).uploads.length, 0),
    digest() {
      const before = cache.getStats().evictions;
      const digest = frames.reduce((sum, ids) => digestFrame(draw(ids), sum), 0);
      if (cache.getStats().evictions - before < frames.length) throw new Error("the flight hardly changes the atlas");
      return digest;
    },
  };
}

const FLIGHT = { operation: "frame", operationsPerRun: FLIGHT_FRAMES, inputs: flight };

export const STREAMING_ROWS: readonly Row[] = [
  defineRow<undefined>({
    id: "stream-indirection",
    title: "Updating the indirection table",
    workload: "an update swaps one coarse tile for another, which rewrites two quarters of a table of 512×512 tiles",
    operation: "update",
    operationsPerRun: 1,
    changesTables: true,
    meanEntry: "indirection",
    targets: [NO_WORSE],
    inputs: () => undefined,
    contestants: withRelease<undefined>((_, engine) => indirectionTrial(engine)),
  }),
  defineRow<Uint32Array[]>({
    ...FLIGHT,
    id: "stream-feedback",
    title: "Reducing a feedback frame",
    workload:
      "addFeedback with no update between, for 120 buffers of 240×135 from a camera that circles over 131,072² texels",
    meanEntry: "feedback",
    targets: [NO_WORSE],
    contestants: withRelease(feedbackTrial),
  }),
  defineRow<Uint32Array[]>({
    ...FLIGHT,
    id: "stream-frame",
    title: "addFeedback and update",
    workload: "the mean frame of that flight, with 1,024 slots, up to 16 uploads a frame and tiles that load at once",
    hasHistory: true,
    targets: [{ under: 0.2e6 }, NO_WORSE],
    contestants: withRelease(frameTrial),
  }),
];
