// Batches as wholes: all or nothing, ranges bound twice on each path of the check, and reuse of a BindBatch.
import { expect, test } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { seededRandom } from "../support/random.js";

const BLOCK = 65536;

function shuffled(list, random) {
  return list
    .map((item) => [random(2 ** 30), item])
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item);
}

describeEngines("batches", (makeDevice) => {
  function setUp() {
    const device = makeDevice();
    const memory = device.allocateMemory({ allocationSize: 2 ** 32 });
    const buffer = device.createBuffer({ flags: 7, size: 2 ** 48 });
    return { device, memory, buffer, queue: device.getDeviceQueue(0, 0) };
  }

  test("a call whose last bind is invalid has bound nothing", () => {
    const { device, memory, buffer, queue } = setUp();
    const image = device.createImage({ flags: 3, format: 37, extent: { width: 512, height: 512 } });
    const before = device.getStats();
    const tile = (x) => ({ offset: { x }, extent: { width: 128, height: 128 }, memory });
    const call = () =>
      queue.bindSparse([
        { pBufferBinds: [{ buffer, pBinds: [{ size: BLOCK, memory }] }] },
        {
          pImageBinds: [
            { image, pBinds: [tile(0)] },
            { image, pBinds: [tile(128), tile(256), tile(385)] },
          ],
        },
      ]);
    expectViolation(
      call,
      "VUID-VkSparseImageMemoryBind-offset-01107",
      "pBindInfo[1].pImageBinds[1].pBinds[2].offset.x",
    );
    expect([buffer.residentBytes(), image.residentBytes(), memory.aliasCount(0), device.getStats()]).toEqual([
      0,
      0,
      0,
      before,
    ]);
  });

  // Each is a list of [first block, blocks] that do not overlap.
  const LAYOUTS = {
    "single blocks": Array.from({ length: 3000 }, (_, index) => [index * 7, 1]),
    "blocks that agree in their low 32 bits or lie far apart": Array.from({ length: 300 }, (_, index) => [
      index * 2 ** 23,
      1,
    ]),
    "neighbouring ranges of many lengths": Array.from({ length: 200 }, (_, index) => [
      (index * (index + 1)) / 2,
      index + 1,
    ]),
    "one long range among short ones, which crowds the hash": [
      [2 ** 20, 2 ** 31],
      ...Array.from({ length: 3000 }, (_, index) => [index, 1]),
    ],
  };

  test.each(Object.keys(LAYOUTS))("%s pass in any order, and not with one block repeated", (name) => {
    const { device, memory, buffer, queue } = setUp();
    const random = seededRandom(name.length);
    const batch = device.createBindBatch();
    const record = (ranges) => {
      batch.reset();
      for (const [first, blocks] of ranges)
        batch.bind(buffer, first * BLOCK, blocks * BLOCK, blocks < 2 ** 16 ? memory : null);
    };
    for (let round = 0; round < 5; round++) {
      const ranges = round === 0 ? LAYOUTS[name] : shuffled(LAYOUTS[name], random);
      record(ranges);
      queue.bindSparse([{ batch }]);
      expect(buffer.residentBytes()).toBe(
        ranges.reduce((sum, [, blocks]) => sum + (blocks < 2 ** 16 ? blocks * BLOCK : 0), 0),
      );

      const victim = random(ranges.length);
      record([...ranges, [ranges[victim][0] + random(ranges[victim][1]), 1]]);
      const error = expectViolation(
        () => queue.bindSparse([{ batch }]),
        "MIPTAIL-range-bound-twice",
        `pBindInfo[0].batch[${ranges.length}]`,
      );
      expect(error.message).toContain(`batch[${victim}]`);
    }
  });

  test("the same range of two resources, or in two batches, is not bound twice", () => {
    const { device, memory, buffer, queue } = setUp();
    const other = device.createBuffer({ flags: 7, size: BLOCK });
    const info = (target, memoryOffset) => ({ buffer: target, pBinds: [{ size: BLOCK, memory, memoryOffset }] });
    queue.bindSparse([{ pBufferBinds: [info(other, 0), info(buffer, 0)] }, { pBufferBinds: [info(buffer, BLOCK)] }]);
    expect([other.translate(0), buffer.translate(0)]).toEqual([
      memory.physicalAddress(),
      memory.physicalAddress() + BLOCK,
    ]);
  });

  test("in an ordered batch the last bind of a block wins", () => {
    const { device, memory, buffer, queue } = setUp();
    const batch = device.createBindBatch({ ordered: true });
    for (let index = 0; index < 600; index++)
      batch.bind(buffer, 0, BLOCK, index % 3 === 1 ? null : memory, index * BLOCK);
    queue.bindSparse([{ batch }]);
    expect(buffer.translate(0)).toBe(memory.physicalAddress() + 599 * BLOCK);
    expect([0, 597, 599].map((block) => memory.aliasCount(block * BLOCK))).toEqual([0, 0, 1]);
  });

  test("a batch's binds come after those of the structs beside it", () => {
    const { device, memory, buffer, queue } = setUp();
    const batch = device.createBindBatch({ ordered: true });
    batch.bind(buffer, 0, BLOCK, null);
    queue.bindSparse([{ batch, pBufferBinds: [{ buffer, pBinds: [{ size: 2 * BLOCK, memory }] }] }]);
    expect([buffer.isResident(0), buffer.isResident(BLOCK)]).toEqual([false, true]);
  });

  test.each([0, 1])("structs may not bind a range twice beside an ordered batch of %i binds", (count) => {
    const { device, memory, buffer, queue } = setUp();
    const batch = device.createBindBatch({ ordered: true });
    if (count > 0) batch.bind(buffer, BLOCK, BLOCK, memory);
    const pBinds = Array(2).fill({ size: BLOCK, memory });
    const call = () => queue.bindSparse([{ batch, pBufferBinds: [{ buffer, pBinds }] }]);
    expectViolation(call, "MIPTAIL-range-bound-twice", "pBindInfo[0].pBufferBinds[0].pBinds[1]");
    expect(buffer.residentBytes()).toBe(0);
  });

  test.each(["sType", "waitSemaphoreCount", "bufferBindCount", "pNext", "pBufferBinds", "pSignalSemaphores"])(
    "a null %s beside a lone batch is judged as among structs",
    (member) => {
      const { device, queue } = setUp();
      const verdictOf = (info) => {
        try {
          return queue.bindSparse([{ ...info, [member]: null }]);
        } catch (error) {
          return error.vuid;
        }
      };
      const verdict = verdictOf({ batch: device.createBindBatch() });
      expect(verdict).toBe(verdictOf({}));
      expect(verdict === undefined, "only a pointer may be null").toBe(member.startsWith("p"));
    },
  );

  test.each([0xffffffffff600000n, 0xffffffffff600001n, 2n ** 53n + 1n])("a bind at %s is named exactly", (offset) => {
    const { device, memory, buffer, queue } = setUp();
    const batch = device.createBindBatch();
    batch.bind(buffer, 0, BLOCK, memory);
    batch.bind(buffer, offset, BLOCK, memory);
    const pBufferBinds = [{ buffer, pBinds: [{ resourceOffset: offset, size: BLOCK, memory }] }];
    for (const info of [{ batch }, { pBufferBinds }, { batch, pBufferBinds: [{ buffer, pBinds: [{ size: BLOCK }] }] }])
      expect(() => queue.bindSparse([info])).toThrow(`resourceOffset is ${offset}`);
  });

  test("a batch that names freed memory is refused, though a new allocation has its place", () => {
    const { device, memory, buffer, queue } = setUp();
    const batch = device.createBindBatch();
    batch.bind(buffer, 0, BLOCK, null);
    batch.bind(buffer, BLOCK, BLOCK, memory);
    device.freeMemory(memory);
    const next = device.allocateMemory({ allocationSize: BLOCK });
    expectViolation(
      () => queue.bindSparse([{ batch }]),
      "VUID-VkSparseMemoryBind-memory-parameter",
      "pBindInfo[0].batch[1].memory",
    );
    batch.reset();
    batch.bind(buffer, BLOCK, BLOCK, next);
    queue.bindSparse([{ batch }]);
    expect(next.aliasCount(0)).toBe(1);
  });
});
