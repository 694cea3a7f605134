// Reverse lookups, against a search of a plain model.
import { VK_WHOLE_SIZE } from "miptail";
import { expect, it, vi } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { FIRST_PAGE, MEMORY_PAGES, PageModel } from "./page-model.js";
import { allocate, bind, PAGE, pages, sparseBuffer } from "./support.js";

function searchModel({ tables }, memory, instance, firstPage, endPage) {
  const found = [];
  for (const { space, deviceIndex, pages } of tables) {
    let run = null;
    for (const [index, page] of pages.entries()) {
      const isWanted =
        page?.memory === memory &&
        page.instance === instance &&
        page.memoryPage >= firstPage &&
        page.memoryPage < endPage;
      if (!isWanted) {
        run = null;
      } else if (run && run.memoryOffset + run.size === page.memoryPage * PAGE) {
        run.size += PAGE;
      } else {
        const resourceOffset = (FIRST_PAGE + index) * PAGE;
        run = {
          resource: space.handle,
          resourceOffset,
          resourceDeviceIndex: deviceIndex,
          memoryOffset: page.memoryPage * PAGE,
          size: PAGE,
        };
        found.push(run);
      }
    }
  }
  return found;
}

const byHandle = (aliases) => aliases.map((alias) => ({ ...alias, resource: alias.resource.handle }));

describeEngines("aliases", (makeDevice) => {
  it("finds every mapping of a page or a range, as longest runs", () => {
    const model = new PageModel(makeDevice, 5);
    const seen = new Set();
    for (let step = 0; step < 600; step++) {
      model.step();
      const [memory, instance, first] = [model.pick(model.memories), model.random(2), model.random(MEMORY_PAGES)];
      const ofPage = searchModel(model, memory, instance, first, first + 1);
      expect(byHandle(memory.aliases(first * PAGE + 7, { instance }))).toEqual(ofPage);
      expect(memory.aliasCount(first * PAGE + 7, instance)).toBe(ofPage.length);
      seen.add(ofPage.length);
      const count = 1 + model.random(12);
      expect(byHandle(memory.aliases(first * PAGE + 1, { instance, size: count * PAGE }))).toEqual(
        searchModel(model, memory, instance, first, first + count + 1),
      );
    }
    expect([...seen]).toEqual(expect.arrayContaining([0, 1, 2, 3]));
    expectConsistent(model.device);
  });

  it("scans no table, whether a page has one mapping or more", () => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [memory, space] = [allocate(device, 4 * PAGE), sparseBuffer(device, 2 ** 47)];
    bind(device, space, pages(5, 4, memory), pages(2 ** 34, 2, memory, 1));
    bind(device, space, pages(6, 1, null));
    const scan = vi.spyOn(stateOf(device).engine, "findMapping");
    const offsetsOf = (memoryPage) => memory.aliases(memoryPage * PAGE).map((alias) => alias.resourceOffset);
    expect([0, 1, 3].map(offsetsOf)).toEqual([[5 * PAGE], [2 ** 46], [8 * PAGE]]);
    expect(offsetsOf(2)).toEqual([7 * PAGE, 2 ** 46 + PAGE]);
    expect(scan).not.toHaveBeenCalled();
  });

  it("stops at the ends of the allocation, though its neighbour's pages follow on", () => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [low, high, space] = [allocate(device, 2 * PAGE), allocate(device, 2 * PAGE), sparseBuffer(device, 2 ** 32)];
    bind(device, space, pages(0, 2, low), pages(2, 2, high));
    expect(low.aliases(0, { size: VK_WHOLE_SIZE })).toMatchObject([{ resourceOffset: 0, size: 2 * PAGE }]);
    expect(high.aliases(-PAGE, { size: 2 * PAGE })).toMatchObject([{ resourceOffset: 2 * PAGE, size: PAGE }]);
    expect([low.aliases(2 * PAGE), high.aliases(-1), low.aliases(0, { size: 0 }), low.aliasCount(2 * PAGE)]).toEqual([
      [],
      [],
      [],
      0,
    ]);
  });

  it("refuses an instance that does not exist, a misspelt option and freed memory", () => {
    const device = makeDevice();
    const memory = allocate(device, PAGE);
    expectViolation(() => memory.aliases(0, { instance: 1 }), "MIPTAIL-memory-instance", "options.instance");
    expectViolation(() => memory.physicalAddress(-1), "MIPTAIL-memory-instance", "instance");
    expectViolation(() => memory.aliases(0, { length: 1 }), "MIPTAIL-unknown-option", "options.length");
    device.freeMemory(memory);
    expectViolation(() => memory.aliases(0), "MIPTAIL-destroyed-object", "memory");
  });
});
