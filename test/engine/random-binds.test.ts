// Seeded sequences of binds, rebinds, unbinds and frees, against a Map from block to its place in memory.
// The buffers have 0, 1, 2 and 3 levels of directories, and the binds crowd around the seams between nodes.
import { expect, test } from "vitest";
import { describeEngines } from "../support/engines.js";
import { seededRandom } from "../support/random.js";

const BLOCK = 4096;
const MEMORY_BLOCKS = 3000;
const WINDOW = 2500;

function windowsOf(blockCount) {
  const starts = [0, 2 ** 20 - 1200, 2 ** 30 - 1200, 2 ** 32 - 1200, blockCount - WINDOW];
  return blockCount <= WINDOW
    ? [[0, blockCount]]
    : starts.filter((at) => at + WINDOW <= blockCount).map((at) => [at, at + WINDOW]);
}

function modelRuns(model, blockCount) {
  const runs = [];
  const push = (block, blocks, place) => {
    const run = {
      resourceOffset: block * BLOCK,
      size: blocks * BLOCK,
      memory: place?.memory ?? null,
      memoryOffset: place?.memory ? place.block * BLOCK : 0,
      memoryDeviceIndex: 0,
      dangling: place?.memory === null,
    };
    const last = runs.at(-1);
    const continues = last?.memory === run.memory && last.dangling === run.dangling;
    if (continues && (!run.memory || last.memoryOffset + last.size === run.memoryOffset)) last.size += run.size;
    else if (blocks > 0) runs.push(run);
  };
  let next = 0;
  for (const block of [...model.keys()].sort((a, b) => a - b)) {
    if (block > next) push(next, block - next);
    push(block, 1, model.get(block));
    next = block + 1;
  }
  if (blockCount > next) push(next, blockCount - next);
  return runs;
}

function expectLookups(buffer, model, blockCount, random) {
  const runs = modelRuns(model, blockCount);
  expect(buffer.bindings()).toEqual(runs);
  const resident = runs.filter((run) => run.memory);
  const windows = windowsOf(blockCount);
  const someOffset = () => {
    const [first, end] = windows[random(windows.length)];
    return first * BLOCK + random((end - first) * BLOCK);
  };
  const offsets = Array.from({ length: 101 }, someOffset);
  const addresses = offsets.map((offset) => {
    const place = model.get(Math.floor(offset / BLOCK));
    return place?.memory ? place.memory.physicalAddress() + place.block * BLOCK + (offset % BLOCK) : -1;
  });
  expect(offsets.map((offset) => buffer.translate(offset))).toEqual(addresses);
  expect(offsets.map((offset) => buffer.isResident(offset))).toEqual(addresses.map((address) => address >= 0));
  const out = new Float64Array(offsets.length);
  for (const array of [
    Float64Array.from(offsets),
    BigUint64Array.from(offsets, BigInt),
    ...(blockCount <= 2 ** 20 ? [Uint32Array.from(offsets)] : []),
  ]) {
    buffer.translateMany(array, out.fill(7));
    expect([...out]).toEqual(addresses);
  }
  for (const offset of offsets.slice(0, 12)) {
    const end = random(2)
      ? Math.max(someOffset(), offset + 1)
      : Math.min(offset + 1 + random(40 * BLOCK), blockCount * BLOCK);
    const overlap = (run) =>
      Math.max(0, Math.min(end, run.resourceOffset + run.size) - Math.max(offset, run.resourceOffset));
    const bytes = resident.reduce((sum, run) => sum + overlap(run), 0);
    const next = (list, none) =>
      Math.max(offset, list.find((run) => run.resourceOffset + run.size > offset)?.resourceOffset ?? Number.NaN) ||
      (offset === 0 && list[0]?.resourceOffset === 0 ? 0 : none);
    expect([
      buffer.residentBytes(offset, end - offset),
      buffer.isRangeResident(offset, end - offset),
      buffer.nextResident(offset),
      buffer.nextHole(offset),
    ]).toEqual([
      bytes,
      bytes === end - offset,
      next(resident, -1),
      next(
        runs.filter((run) => !run.memory),
        blockCount * BLOCK,
      ),
    ]);
  }
}

function expectAliasCounts(memory, model) {
  const counts = new Array(MEMORY_BLOCKS).fill(0);
  for (const place of model.values()) if (place.memory === memory) counts[place.block]++;
  expect(counts.map((_, block) => memory.aliasCount(block * BLOCK)).join()).toBe(counts.join());
}

describeEngines("random binds", (makeDevice) => {
  test.each([700, 1025, 2 ** 20, 2 ** 20 + 1301, 2 ** 35, 2 ** 40])("a buffer of %d blocks", (blockCount) => {
    const random = seededRandom(blockCount % 9973);
    const device = makeDevice({ sparseBlockSize: BLOCK, limits: { maxBufferSize: 2 ** 52 } });
    const buffer = device.createBuffer({ flags: 7, size: blockCount * BLOCK });
    const allocate = () => device.allocateMemory({ allocationSize: MEMORY_BLOCKS * BLOCK });
    const memories = [allocate(), allocate()];
    const emptyBytes = device.getStats().tableBytes;
    const batch = device.createBindBatch({ ordered: true });
    const windows = windowsOf(blockCount);
    const model = new Map();

    for (let round = 0; round < 40; round++) {
      batch.reset();
      for (let count = 1 + random(12); count > 0; count--) {
        const [start, end] = windows[random(windows.length)];
        const blocks = 1 + random([1, 9, 70, end - start][random(4)]);
        const first = start + random(end - start - blocks + 1);
        const memory = random(3) ? memories[random(2)] : null;
        const memoryBlock = random(MEMORY_BLOCKS - blocks + 1);
        batch.bind(buffer, first * BLOCK, blocks * BLOCK, memory, memoryBlock * BLOCK);
        for (let index = 0; index < blocks; index++) {
          if (memory) model.set(first + index, { memory, block: memoryBlock + index });
          else model.delete(first + index);
        }
      }
      device.getDeviceQueue(0, 0).bindSparse([{ batch }]);
      if (round % 7 === 6) {
        const freed = memories.shift();
        device.freeMemory(freed);
        for (const place of model.values()) if (place.memory === freed) place.memory = null;
        memories.push(allocate());
      }
      expectLookups(buffer, model, blockCount, random);
      for (const memory of memories) expectAliasCounts(memory, model);
    }

    device.getDeviceQueue(0, 0).bindSparse([{ pBufferBinds: [{ buffer, pBinds: [{ size: blockCount * BLOCK }] }] }]);
    expect(device.getStats().tableBytes).toBe(emptyBytes);
  });
});
