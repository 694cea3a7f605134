// Change tracking: against a plain model, at its bound, and around waiting batches.
import { expect, it, vi } from "vitest";
import { ChangedRanges } from "../../src/device/state/changed-ranges.js";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { FIRST_PAGE, PageModel } from "./page-model.js";
import { allocate, bind, binds, PAGE, pages, SPARSE, sparseBuffer, synced, timeline } from "./support.js";

const describePage = (page) => (page?.memory ? `${page.memory.handle} ${page.instance} ${page.memoryPage}` : page);
const range = (firstPage, count) => ({ offset: firstPage * PAGE, size: count * PAGE });

function rangesOf(pageIndices) {
  const ranges = [];
  for (const index of [...pageIndices].sort((a, b) => a - b)) {
    if (pageIndices.has(index - 1)) ranges.at(-1).size += PAGE;
    else ranges.push(range(FIRST_PAGE + index, 1));
  }
  return ranges;
}

describeEngines("trackChanges", (makeDevice) => {
  const machine = () => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    return { device, memory: allocate(device, 64 * PAGE), space: sparseBuffer(device, 2 ** 47) };
  };

  it("gives each tracker exactly what changed since its last take, or a cover of it past maxRanges", () => {
    const model = new PageModel(makeDevice, 11);
    const watchers = model.tables.flatMap((table) =>
      [4096, 4096, 2].map((maxRanges) => {
        const tracker = table.space.trackChanges({ maxRanges, deviceIndex: table.deviceIndex });
        return { table, maxRanges, tracker, changed: new Set() };
      }),
    );
    let joined = 0;
    for (let step = 0; step < 1000; step++) {
      const before = new Map(model.tables.map((table) => [table, table.pages.map(describePage)]));
      model.step();
      for (const { table, changed } of watchers)
        for (const [index, page] of table.pages.entries())
          if (describePage(page) !== before.get(table)[index]) changed.add(index);
      if (model.random(2)) continue;
      const { tracker, changed, maxRanges } = model.pick(watchers);
      const [taken, expected] = [tracker.take(), rangesOf(changed)];
      changed.clear();
      if (maxRanges > 2) {
        expect(taken).toEqual(expected);
        continue;
      }
      joined += Number(expected.length > 2);
      expect(taken.length).toBeLessThanOrEqual(2);
      const isCovered = ({ offset, size }) =>
        taken.some((it) => it.offset <= offset && offset + size <= it.offset + it.size);
      expect(expected.filter((it) => !isCovered(it))).toEqual([]);
    }
    expect(joined).toBeGreaterThan(20);
    expectConsistent(model.device);
  });

  it("joins the nearest neighbours first", () => {
    const { device, memory, space } = machine();
    const tracker = space.trackChanges({ maxRanges: 2 });
    bind(device, space, ...[2 ** 34, 0, 2 ** 34 + 9, 3].map((page) => pages(page, 1, memory)));
    expect(tracker.take()).toEqual([range(0, 4), range(2 ** 34, 10)]);
  });

  it("is complete when a waiting batch's fence signals, and silent until then", async () => {
    const { device, memory, space } = machine();
    const [gate, fence] = [timeline(device), device.createFence()];
    device.getDeviceQueue().bindSparse([{ ...synced([[gate, 1]]), ...binds(space, pages(5, 2, memory)) }], fence);
    const tracker = space.trackChanges();
    const atFence = device.waitForFences([fence]).then(() => tracker.take());
    expect(tracker.take()).toEqual([]);
    device.signalSemaphore({ semaphore: gate, value: 1 });
    expect(await atFence).toEqual([range(5, 2)]);
  });

  it("sees every way to bind: a BindBatch, an image region and a whole bind", () => {
    const { device, memory, space } = machine();
    // R8G8B8A8 has 32×32 texels in a page, so the image is 4×2 pages.
    const image = device.createImage({ flags: SPARSE, format: 37, extent: { width: 128, height: 64 } });
    const plain = device.createBuffer({ size: PAGE + 1 });
    const trackers = [space, image, plain].map((resource) => resource.trackChanges());
    const batch = device.createBindBatch();
    batch.bind(space, 3 * PAGE, PAGE, memory);
    batch.bindImage(image, 0, 0, 32, 0, 0, 64, 64, 1, memory);
    device.getDeviceQueue().bindSparse([{ batch }]);
    device.bindBufferMemory(plain, memory);
    expect(trackers.map((tracker) => tracker.take())).toEqual([
      [range(3, 1)],
      [range(1, 2), range(5, 2)],
      [range(0, 2)],
    ]);
  });

  it("tells of no call that failed, no tag, and only the bound part of a huge unbind", () => {
    const { device, memory, space } = machine();
    bind(device, space, pages(2 ** 33, 2, memory));
    const tracker = space.trackChanges();
    expectViolation(
      () => bind(device, space, pages(0, 1, memory), pages(1, 0, memory)),
      "VUID-VkSparseMemoryBind-size-01098",
    );
    space.setTag(2 ** 45, PAGE, 1);
    expect(tracker.take()).toEqual([]);
    bind(device, space, pages(0, 2 ** 35, null));
    expect(tracker.take()).toEqual([range(2 ** 33, 2)]);
  });

  it("leaves binds to one call into the engine once the last tracker is closed", () => {
    const { device, memory, space } = machine();
    const execute = vi.spyOn(stateOf(device).engine, "execute");
    const [first, second] = [space.trackChanges(), space.trackChanges()];
    first.close();
    first.close();
    bind(device, space, pages(0, 8, memory));
    expect([second.take(), execute.mock.calls.length]).toEqual([[range(0, 8)], 0]);
    second.close();
    bind(device, space, pages(0, 8, memory, 1));
    expect(execute).toHaveBeenCalledTimes(1);
    expectViolation(() => second.take(), "MIPTAIL-destroyed-object", "tracker");
  });

  it("ends with its resource's unbinding, and hears nothing of the next resource", () => {
    const { device, memory, space } = machine();
    bind(device, space, pages(1, 1, memory));
    const old = space.trackChanges();
    device.destroyBuffer(space);
    const next = sparseBuffer(device, 2 ** 47);
    const tracker = next.trackChanges();
    bind(device, next, pages(4, 1, memory));
    expect(old.take()).toEqual([range(1, 1)]);
    old.close();
    bind(device, next, pages(5, 1, memory));
    expect(tracker.take()).toEqual([range(4, 2)]);
    expectViolation(() => space.trackChanges(), "MIPTAIL-destroyed-object", "buffer");
    expectViolation(() => next.trackChanges({ maxRanges: 0 }), "MIPTAIL-argument-range", "options.maxRanges");
    expectViolation(() => next.trackChanges({ deviceIndex: 1 }), "MIPTAIL-device-index", "options.deviceIndex");
  });
});

it("a tracker that nobody reads holds a bounded list", () => {
  const changed = new ChangedRanges(8, false);
  let most = 0;
  for (let block = 0; block < 20_000; block += 2) {
    changed.add(block >> 10, block & 1023, (block & 1023) + 1);
    most = Math.max(most, changed.length);
  }
  expect(most).toBe(4 * 8 + 256);
  const taken = changed.take();
  expect([taken.length, taken[0].firstBlock, taken.at(-1).endBlock]).toEqual([8, 0, 19_999]);
});
