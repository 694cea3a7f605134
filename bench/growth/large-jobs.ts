// Work of size n, which should take ten times as long for ten times the n.
import type * as miptail from "miptail";
import { distinct, seededRandom } from "../numbers.js";
import {
  BLOCK,
  bindRanges,
  createTimeline,
  type GrowthRow,
  RGBA8,
  SPARSE,
  type Stage,
  TILE,
  times,
  waitingFor,
} from "./row.js";

type Job = (stage: Stage, device: miptail.Device) => () => unknown;

function shuffled(n: number): number[] {
  return [...distinct(seededRandom(1), n, n)];
}

/** A buffer of 2n blocks, and binds that map each block of one allocation twice, in no order. */
function mirror({ n }: Stage, device: miptail.Device): [miptail.BufferResource, miptail.VkSparseMemoryBind[]] {
  const memory = device.allocateMemory({ allocationSize: n * BLOCK });
  const binds = shuffled(2 * n).map((block, index) => ({
    resourceOffset: block * BLOCK,
    size: BLOCK,
    memory,
    memoryOffset: (index % n) * BLOCK,
  }));
  return [device.createBuffer({ flags: SPARSE, size: 2 * n * BLOCK }), binds];
}

function onMirror(use: (device: miptail.Device, buffer: miptail.BufferResource, stage: Stage) => () => unknown): Job {
  return (stage, device) => {
    const [buffer, binds] = mirror(stage, device);
    bindRanges(device, buffer, binds);
    return use(device, buffer, stage);
  };
}

function boundBuffers({ n }: Stage, device: miptail.Device): miptail.BufferResource[] {
  const memory = device.allocateMemory({ allocationSize: BLOCK });
  return times(n, () => {
    const buffer = device.createBuffer({ flags: SPARSE, size: BLOCK });
    bindRanges(device, buffer, [{ size: BLOCK, memory }]);
    return buffer;
  });
}

function signalEach(device: miptail.Device, semaphore: miptail.Semaphore, n: number): void {
  for (let value = 1; value <= n; value++) device.signalSemaphore({ semaphore, value });
}

function freeing(mappingsOfEach: number): Job {
  return ({ n }, device) => {
    const memories = times(n, () => device.allocateMemory({ allocationSize: BLOCK }));
    const binds = times(mappingsOfEach * n, (at) => ({
      resourceOffset: at * BLOCK,
      size: BLOCK,
      memory: memories[at % n],
    }));
    bindRanges(device, device.createBuffer({ flags: SPARSE, size: binds.length * BLOCK }), binds);
    return () => memories.map((memory) => device.freeMemory(memory));
  };
}

const JOBS = {
  "one call of n binds": (stage, device) => {
    const [buffer, binds] = mirror(stage, device);
    return () => bindRanges(device, buffer, binds);
  },
  "one call of n batches": (stage, device) => {
    const [buffer, binds] = mirror(stage, device);
    const infos = binds.map((bind) => ({ pBufferBinds: [{ buffer, pBinds: [bind] }] }));
    return () => device.getDeviceQueue().bindSparse(infos);
  },
  "n binds, each with a search for aliases": (stage, device) => {
    const [buffer, binds] = mirror(stage, device);
    return () => {
      for (const bind of binds) {
        bindRanges(device, buffer, [bind]);
        bind.memory?.aliases(bind.memoryOffset ?? 0);
      }
    };
  },
  "n image binds to one dummy block, without aliasing": ({ vk, engine, n }) => {
    const device = vk.createDevice({ engine, enabledFeatures: { sparseResidencyAliased: false } });
    const extent = { width: 100 * TILE.width, height: (n / 100) * TILE.height };
    const image = device.createImage({ flags: 3, format: RGBA8, extent });
    const memory = device.allocateMemory({ allocationSize: BLOCK });
    return () => {
      for (let tile = 0; tile < n; tile++) {
        const offset = { x: (tile % 100) * TILE.width, y: Math.floor(tile / 100) * TILE.height };
        device.getDeviceQueue().bindSparse([{ pImageBinds: [{ image, pBinds: [{ offset, extent: TILE, memory }] }] }]);
      }
    };
  },
  "n batches that wait, released one by one": (stage, device) => () => {
    const semaphore = createTimeline(stage, device);
    for (let value = 1; value <= stage.n; value++)
      device.getDeviceQueue().bindSparse([waitingFor(stage, semaphore, value)]);
    signalEach(device, semaphore, stage.n);
  },
  "n host waits on one timeline, signalled one by one": (stage, device) => () => {
    const semaphore = createTimeline(stage, device);
    for (const index of shuffled(stage.n)) device.waitSemaphores({ pSemaphores: [semaphore], pValues: [index + 1] });
    signalEach(device, semaphore, stage.n);
  },
  "n waits for an idle device": (stage, device) => () => {
    const semaphore = createTimeline(stage, device);
    for (let value = 1; value <= stage.n; value++) {
      device.getDeviceQueue().bindSparse([waitingFor(stage, semaphore, value)]);
      device.waitIdle();
    }
    signalEach(device, semaphore, stage.n);
  },
  "one wait for n fences, signalled one by one": ({ n }, device) => {
    const fences = times(n, () => device.createFence());
    return () => {
      device.waitForFences(fences);
      for (const fence of fences) device.getDeviceQueue().bindSparse([], fence);
      device.resetFences(fences);
    };
  },
  "n allocations into the gaps that n others left": ({ n }, device) => {
    const memories = times(2 * n, () => device.allocateMemory({ allocationSize: BLOCK }));
    for (let index = 0; index < 2 * n; index += 2) device.freeMemory(memories[index]);
    return () => times(n, (index) => device.allocateMemory({ allocationSize: (1 + (index & 1)) * BLOCK }));
  },
  "n times creating and destroying, among n others": (stage, device) => {
    boundBuffers(stage, device);
    return () => times(stage.n, () => device.destroyBuffer(device.createBuffer({ flags: SPARSE, size: BLOCK })));
  },
  "freeing n bound allocations": freeing(1),
  "freeing n aliased allocations": freeing(2),
  "destroying n buffers that share a block": (stage, device) => {
    const buffers = boundBuffers(stage, device);
    return () => buffers.map((buffer) => device.destroyBuffer(buffer));
  },
  "destroying a device of n buffers": (stage, device) => {
    boundBuffers(stage, device);
    return () => device.destroy();
  },
  "one bindBufferMemory2 of n buffers": ({ n }, device) => {
    const memory = device.allocateMemory({ allocationSize: n * BLOCK });
    const infos = times(n, (at) => ({
      buffer: device.createBuffer({ size: BLOCK }),
      memory,
      memoryOffset: at * BLOCK,
    }));
    return () => device.bindBufferMemory2(infos);
  },
  "aliases of a block with n mappings": (stage, device) => {
    const memory = boundBuffers(stage, device)[0].bindings()[0].memory;
    return () => memory?.aliases(0);
  },
  "aliasHazards among n aliased blocks": onMirror((device) => () => device.aliasHazards()),
  "bindings of n blocks": onMirror((_, buffer) => () => buffer.bindings()),
  "one copyBuffer of n regions": onMirror((device, buffer, { n }) => {
    const regions = shuffled(n).map((index) => ({ srcOffset: 8 * index, dstOffset: 8 * index + 4, size: 4 }));
    return () => device.copyBuffer(buffer, buffer, regions);
  }),
  "taking n changes": (stage, device) => {
    const [buffer, binds] = mirror(stage, device);
    const tracker = buffer.trackChanges({ maxRanges: stage.n });
    return () => {
      bindRanges(device, buffer, binds.slice(stage.n));
      tracker.take();
    };
  },
  "closing n trackers": onMirror((_, buffer, { n }) => {
    const trackers = times(n, () => buffer.trackChanges());
    return () => trackers.map((tracker) => tracker.close());
  }),
  "saving and restoring n buffers and mappings": onMirror((device, _, stage) => {
    boundBuffers(stage, device);
    return () => stage.vk.restoreDevice(stage.vk.saveState(device), { engine: stage.engine }).destroy();
  }),
} satisfies Record<string, Job>;

export type LargeJob = keyof typeof JOBS;

export const LARGE_JOBS: readonly GrowthRow[] = Object.entries<Job>(JOBS).map(([title, job]) => ({
  title,
  expected: 10,
  runsOnce: true,
  setUp: (stage) => job(stage, stage.vk.createDevice({ engine: stage.engine })),
}));
