// Binds of single blocks, of ranges and of image regions.
import {
  type BufferResource,
  VK_FORMAT_R8G8B8A8_UNORM,
  VK_IMAGE_CREATE_SPARSE_ALIASED_BIT,
  VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
  VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
  type VkBindSparseInfo,
} from "miptail";
import { distinct, seededRandom } from "../numbers.js";
import { loadAsBindTable } from "../rivals/as-bind-table.js";
import { loadCTable } from "../rivals/c-table.js";
import { CheckedTable } from "../rivals/checked-table.js";
import { FlatTable } from "../rivals/flat-table.js";
import { MapTable } from "../rivals/map-table.js";
import { RangeMap } from "../rivals/range-map.js";
import { defineRow, type EngineName, NO_WORSE, type Row, type SetUp, type Trial, withRelease } from "../row.js";
import { type Binds, bindAll, bufferScene, createScene, type PageTable, type Scene, Size } from "../scene.js";
import { type BindPlan, batchTrial, bindTrial, planBinds, planScatteredBinds } from "./bind-plans.js";

const enum Scattered {
  PerBatch = 4096,
  PerLap = 65536,
}

const enum Ranges {
  Blocks = 4096,
  PerBatch = 16,
  PerLap = 64,
}

const enum Regions {
  SideBlocks = 32,
  PerBatch = 64,
  PerLap = 256,
  ImageSideBlocks = 1024,
  /** Of RGBA8. */
  BlockSideTexels = 128,
}

function rivalTrial(table: PageTable, plan: BindPlan, runs: readonly Binds[]): Trial {
  return bindTrial(bindAll(table, plan.scene), plan, runs, (binds) => bindAll(table, binds));
}

/** `rangesOf` gives the ranges that the rivals bind in place of one of the plan's runs. */
function rivals(rangesOf = (binds: Binds): Binds => binds): Row<BindPlan>["contestants"] {
  const on =
    (createTable: () => PageTable): SetUp<BindPlan> =>
    (plan) =>
      rivalTrial(createTable(), plan, plan.runs.map(rangesOf));
  return {
    checked: on(() => new CheckedTable()),
    flat: on(() => new FlatTable()),
    map: on(() => new MapTable()),
    ranges: on(() => new RangeMap(Size.BlockBytes)),
    async c(plan, host) {
      const table = await loadCTable(host, plan.scene);
      return bindTrial(table, plan, plan.runs.map(rangesOf), table.bindMany);
    },
  };
}

function structTrial(plan: BindPlan, engine: EngineName): Trial {
  const { queue, memory, resource } = bufferScene(engine, plan.scene);
  const submissions = plan.runs.map((binds): VkBindSparseInfo[] => {
    const pBinds = Array.from({ length: binds.length / 3 }, (_, index) => ({
      resourceOffset: binds[3 * index],
      size: binds[3 * index + 1],
      memory,
      memoryOffset: binds[3 * index + 2],
    }));
    return [{ pBufferBinds: [{ buffer: resource, pBinds }] }];
  });
  return bindTrial(resource, plan, submissions, (submission) => queue.bindSparse(submission));
}

/** Each range lies at a random block of its own stretch of the buffer. */
function planRanges(): BindPlan {
  const random = seededRandom(4);
  const stretchBlocks = Size.BlockCount / Ranges.PerLap;
  const firstBlocks = distinct(random, Ranges.PerLap, Ranges.PerLap).map(
    (stretch) => stretch * stretchBlocks + random(stretchBlocks - Ranges.Blocks),
  );
  return planBinds(firstBlocks, Ranges.Blocks, Ranges.PerBatch);
}

/** Each region lies at a random block of its own cell of the image. A bind's offset is that of its first block. */
function planRegions(): BindPlan {
  const random = seededRandom(5);
  const cellsPerSide = Math.sqrt(Regions.PerLap);
  const cellBlocks = Regions.ImageSideBlocks / cellsPerSide;
  const place = (cell: number): number => cell * cellBlocks + random(cellBlocks - Regions.SideBlocks);
  const firstBlocks = distinct(random, Regions.PerLap, Regions.PerLap).map(
    (cell) => place(Math.floor(cell / cellsPerSide)) * Regions.ImageSideBlocks + place(cell % cellsPerSide),
  );
  return planBinds(firstBlocks, Regions.SideBlocks ** 2, Regions.PerBatch);
}

function regionTrial(plan: BindPlan, engine: EngineName): Trial {
  const imageSide = Regions.ImageSideBlocks * Regions.BlockSideTexels;
  const { device, queue, memory, resource } = createScene(engine, plan.scene, (owner) =>
    owner.createImage({
      flags:
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT | VK_IMAGE_CREATE_SPARSE_ALIASED_BIT,
      format: VK_FORMAT_R8G8B8A8_UNORM,
      extent: { width: imageSide, height: imageSide },
    }),
  );
  const batch = device.createBindBatch();
  const submission = [{ batch }];
  const side = Regions.SideBlocks * Regions.BlockSideTexels;
  return bindTrial(resource, plan, plan.runs, (binds) => {
    batch.reset();
    for (let at = 0; at < binds.length; at += 3) {
      const block = (binds[at] / Size.BlockBytes) | 0;
      const x = (block % Regions.ImageSideBlocks) * Regions.BlockSideTexels;
      const y = ((block / Regions.ImageSideBlocks) | 0) * Regions.BlockSideTexels;
      batch.bindImage(resource, 0, 0, x, y, 0, side, side, 1, memory, binds[at + 2]);
    }
    queue.bindSparse(submission);
  });
}

function rowsOfRegions(regions: Binds): Binds {
  const rowBytes = Regions.SideBlocks * Size.BlockBytes;
  const pitchBytes = Regions.ImageSideBlocks * Size.BlockBytes;
  const rows: number[] = [];
  for (let at = 0; at < regions.length; at += 3) {
    for (let row = 0; row < Regions.SideBlocks; row++)
      rows.push(regions[at] + row * pitchBytes, rowBytes, regions[at + 2] + row * rowBytes);
  }
  return Float64Array.from(rows);
}

const SCATTERED = {
  operation: "bind",
  operationsPerRun: Scattered.PerBatch,
  lapRuns: Scattered.PerLap / Scattered.PerBatch,
  changesTables: true,
  inputs: () => planScatteredBinds(Scattered.PerLap, Scattered.PerBatch),
};

function scatteredBatches(
  prepare: (scene: Scene<BufferResource>) => unknown = () => {},
): ReturnType<typeof withRelease<BindPlan>> {
  return withRelease<BindPlan>((plan, engine) => {
    const scene = bufferScene(engine, plan.scene);
    prepare(scene);
    return batchTrial(scene, plan, Scattered.PerBatch);
  });
}

export const BIND_ROWS: readonly Row[] = [
  defineRow<BindPlan>({
    ...SCATTERED,
    id: "bind-batch",
    title: "Scattered binds, BindBatch",
    workload: "4,096 one-block binds are recorded and submitted; 16 batches in turn move 65,536 random blocks",
    meanEntry: "BindBatch",
    targets: [
      { against: "release", atLeast: 2 },
      { against: "map", atLeast: 1 },
    ],
    contestants: {
      ...scatteredBatches(),
      ...rivals(),
      asBind: async (plan, host) => rivalTrial(await loadAsBindTable(host), plan, plan.runs),
      asBindArray: async (plan, host) => {
        const table = await loadAsBindTable(host);
        table.bindMany(plan.scene);
        return bindTrial(table, plan, plan.runs, table.bindMany);
      },
    },
  }),
  defineRow<BindPlan>({
    ...SCATTERED,
    id: "bind-tracked",
    title: "Scattered binds, with a tracker",
    workload: "the same binds, with a tracker open that nobody reads",
    targets: [{ against: "release", atLeast: 2 }],
    contestants: scatteredBatches(({ resource }) => resource.trackChanges()),
  }),
  defineRow<BindPlan>({
    ...SCATTERED,
    id: "bind-counted",
    title: "Scattered binds, with alias counters",
    workload: "the same binds, after one call of aliasCount has started the counters",
    targets: [NO_WORSE],
    contestants: scatteredBatches(({ memory }) => memory.aliasCount(0)),
  }),
  defineRow<BindPlan>({
    ...SCATTERED,
    id: "bind-structs",
    title: "Scattered binds, Vulkan structs",
    workload: "the same binds as VkSparseMemoryBind objects, which are made outside the timer",
    meanEntry: "structs",
    targets: [NO_WORSE],
    contestants: { ...withRelease(structTrial), batch: scatteredBatches().wasm },
  }),
  defineRow<BindPlan>({
    id: "bind-ranges",
    title: "Rebinding 4,096-block ranges",
    workload: "16 ranges in a batch, each at a random block; 4 batches in turn move 64 ranges to other memory",
    operation: "range",
    operationsPerRun: Ranges.PerBatch,
    lapRuns: Ranges.PerLap / Ranges.PerBatch,
    changesTables: true,
    meanEntry: "ranges",
    targets: [NO_WORSE, { against: "checked", of: "js", atLeast: 0.5 }],
    inputs: planRanges,
    contestants: {
      ...withRelease<BindPlan>((plan, engine) => batchTrial(bufferScene(engine, plan.scene), plan, Ranges.PerBatch)),
      ...rivals(),
    },
  }),
  defineRow<BindPlan>({
    id: "bind-regions",
    title: "Image regions of 32×32 blocks",
    workload: "64 regions in a batch, in an RGBA8 image of 1,024×1,024 blocks; 4 batches in turn move 256 regions",
    operation: "region",
    operationsPerRun: Regions.PerBatch,
    lapRuns: Regions.PerLap / Regions.PerBatch,
    changesTables: true,
    meanEntry: "regions",
    targets: [{ against: "release", atLeast: 1.4 }],
    inputs: planRegions,
    contestants: { ...withRelease(regionTrial), ...rivals(rowsOfRegions) },
  }),
];
