// Tag bits, copies and moves of mappings, and trackers of tags, on cases small enough to work out by hand.
import { VK_WHOLE_SIZE } from "miptail";
import { expect, test } from "vitest";
import { describeEngines } from "../support/engines.js";
import { allocate, BLOCK, bindRanges, RESIDENCY, sequence } from "../support/resources.js";
import { expectConsistent } from "../support/self-check.js";

describeEngines("bulk operations", (makeDevice) => {
  /** From block `first` on: memory blocks 0 and 1 with tags 1 and 2, a hole, and memory block 2 with tag 3. */
  function setUp(first = 0) {
    const device = makeDevice();
    const memory = allocate(device, 4 * BLOCK);
    const create = () => device.createBuffer({ flags: RESIDENCY | 4, size: 2 ** 47 });
    const buffer = create();
    const at = (block) => (first + block) * BLOCK;
    for (const [index, block] of [0, 1, 3].entries()) {
      bindRanges(device, buffer, [{ resourceOffset: at(block), size: BLOCK, memory, memoryOffset: index * BLOCK }]);
      buffer.setTag(at(block), 1, index + 1);
    }
    const show = (resource) =>
      sequence(6)
        .map((block) => [resource.translate(at(block)), resource.getTag(at(block))])
        .map(([address, tag]) => (address < 0 ? "-" : `${(address - memory.physicalAddress()) / BLOCK}:${tag}`))
        .join(" ");
    return { device, memory, buffer, at, create, show };
  }

  test("bits are set and cleared on resident blocks alone", () => {
    const { buffer, at, show } = setUp();
    buffer.setTagBits(at(1), VK_WHOLE_SIZE, 128 | 1);
    expect(show(buffer)).toBe("0:1 1:131 - 2:131 - -");
    buffer.clearTagBits(0, at(1) + 1, 1);
    expect(show(buffer)).toBe("0:0 1:130 - 2:131 - -");
  });

  test.each([0, 1022, 2 ** 20 - 2])("overlapping copies and moves from block %i act as if read first", (first) => {
    for (const [method, from, to, expected] of [
      ["copyMappings", 0, 1, "0:1 0:1 1:2 - 2:3 -"],
      ["moveMappings", 0, 1, "- 0:1 1:2 - 2:3 -"],
      ["copyMappings", 1, 0, "1:2 - 2:3 - - -"],
      ["moveMappings", 0, 0, "0:1 1:2 - 2:3 - -"],
    ]) {
      const { device, buffer, at, show } = setUp(first);
      device[method](buffer, buffer, { srcOffset: at(from), dstOffset: at(to), size: 4 * BLOCK });
      expect(show(buffer), `${method} from ${from} to ${to}`).toBe(expected);
      expectConsistent(device);
    }
  });

  test("a copy of a whole vast buffer takes only the leaves that exist, and counts as aliases", () => {
    const { device, memory, buffer, create, show } = setUp(2 ** 30);
    const before = device.getStats().tableBytes;
    const child = create();
    device.copyMappings(buffer, child, { size: VK_WHOLE_SIZE });
    expect(show(child)).toBe("0:1 1:2 - 2:3 - -");
    expect(device.getStats().tableBytes).toBeLessThanOrEqual(2 * before);
    expect(sequence(4).map((block) => memory.aliasCount(block * BLOCK))).toEqual([2, 2, 2, 0]);
  });

  test("only a tracker that asks for tags hears of them, and only of those that change", () => {
    const { buffer, at } = setUp();
    const [plain, withTags] = [buffer.trackChanges(), buffer.trackChanges({ tags: true })];
    buffer.setTagBits(0, VK_WHOLE_SIZE, 1);
    expect([plain.take(), withTags.take()]).toEqual([[], [{ offset: at(1), size: BLOCK }]]);
  });
});
