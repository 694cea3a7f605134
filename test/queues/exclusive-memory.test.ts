// Rule 01104 against a plain model, on random calls that move ranges of memory among two images and a buffer.
import { expect, test } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { BLOCK, RESIDENCY, RGBA8 } from "../validation/world.js";

const BLOCKS = 8;
const MEMORY_BLOCKS = 24;

describeEngines("memory that an image may not share", (makeDevice) => {
  test("a call is refused at the first image bind that its batch leaves shared", () => {
    const device = makeDevice({ enabledFeatures: { sparseResidencyAliased: false } });
    const memory = device.allocateMemory({ allocationSize: MEMORY_BLOCKS * BLOCK });
    const row = () =>
      device.createImage({ flags: RESIDENCY, format: RGBA8, extent: { width: BLOCKS * 128, height: 128 } });
    const resources = [row(), row(), device.createBuffer({ flags: RESIDENCY, size: BLOCKS * BLOCK })];
    const random = seededRandom(1104);
    let tables = resources.map(() => Array(BLOCKS).fill(null));
    let refusals = 0;

    for (let round = 0; round < 400; round++) {
      const next = structuredClone(tables);
      let path = null;
      const infos = Array.from({ length: 1 + random(3) }, (_, batchIndex) => {
        const batch = device.createBindBatch({ ordered: true });
        const binds = Array.from({ length: 1 + random(3) }, () => {
          const [owner, first, isUnbind] = [random(3), random(BLOCKS), random(2) === 0];
          const count = 1 + random(BLOCKS - first);
          const start = random(MEMORY_BLOCKS - count + 1);
          const source = [isUnbind ? null : memory, start * BLOCK];
          if (owner === 2) batch.bind(resources[2], first * BLOCK, count * BLOCK, ...source);
          else batch.bindImage(resources[owner], 0, 0, first * 128, 0, 0, count * 128, 128, 1, ...source);
          const blocks = Array.from({ length: count }, (_, at) => (isUnbind ? null : start + at));
          next[owner].splice(first, count, ...blocks);
          return { owner, blocks: isUnbind || owner === 2 ? [] : blocks };
        });
        const isShared = (owner, block) =>
          next[owner].includes(block) && next.some((table, other) => other !== owner && table.includes(block));
        const bad = binds.findIndex(({ owner, blocks }) => blocks.some((block) => isShared(owner, block)));
        if (bad >= 0) path ??= `pBindInfo[${batchIndex}].batch[${bad}].memory`;
        return { batch };
      });

      const submit = () => device.getDeviceQueue().bindSparse(infos);
      if (path) {
        expectViolation(submit, "VUID-VkSparseImageMemoryBind-memory-01104", path);
        refusals++;
      } else {
        submit();
        tables = next;
      }
    }
    expect(refusals).toBeGreaterThan(80);
    expect(refusals).toBeLessThan(320);
  });
});
