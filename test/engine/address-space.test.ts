import { expect, test } from "vitest";
import { AddressSpace } from "../../src/device/state/address-space.js";
import { seededRandom } from "../support/random.js";

test("the physical address space is first fit, as a scan of an array would be", () => {
  const random = seededRandom(5);
  const space = new AddressSpace();
  const owners = new Array(8000).fill(null);
  const live = [];
  for (let step = 0; step < 1500; step++) {
    if (live.length > random(200)) {
      const [range] = live.splice(random(live.length), 1);
      space.remove(range);
      owners.fill(null, range.firstBlock, range.endBlock);
    } else {
      const blocks = 1 + random(20);
      const firstBlock = owners.findIndex(
        (owner, at) => !owner && owners.slice(at, at + blocks).every((other) => !other),
      );
      expect(space.findRoom(blocks)).toBe(firstBlock);
      live.push({ firstBlock, endBlock: firstBlock + blocks });
      space.insert(live.at(-1));
      owners.fill(live.at(-1), firstBlock, firstBlock + blocks);
    }
    const block = random(1500);
    expect(space.find(block)).toBe(owners[block]);
  }
});
