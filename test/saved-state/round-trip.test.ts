// Saving on one engine and restoring on the other: random states, the size of the bytes, and states at the edges.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { FIRST_PAGE, PAGE_COUNT, PageModel } from "../emulator/page-model.js";
import { allocate, bind, binds, PAGE, pages, SPARSE, sparseBuffer, synced, timeline } from "../emulator/support.js";
import { describeEngines } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { hexOf } from "./listing.js";

describeEngines("saved state", (makeDevice, engine) => {
  const other = engine === "wasm" ? "js" : "wasm";
  const reopen = (device, options = {}) => {
    const bytes = vk.saveState(device);
    const restored = vk.restoreDevice(bytes, { engine: other, ...options });
    expect(restored.engine).toBe(other);
    expectConsistent(restored);
    expect(hexOf(vk.saveState(restored))).toBe(hexOf(bytes));
    return restored;
  };

  it("has the same lookups, tags, bytes and handles on the other engine", () => {
    const model = new PageModel(makeDevice, 21);
    const lookUp = (device) =>
      model.tables.map(({ space: { handle }, deviceIndex }) => {
        const space = device.fromHandle(handle);
        return Array.from({ length: PAGE_COUNT }, (_, index) => {
          const offset = (FIRST_PAGE + index) * PAGE;
          const [{ memory, dangling }] = space.bindings(offset, 1, deviceIndex);
          const out = new Uint8Array(1);
          if (memory) space.read(offset + 9, out, deviceIndex);
          const address = device.wasmImports.translate(space.tableId(deviceIndex), BigInt(offset));
          return [memory?.handle, dangling, address, space.getTag(offset, deviceIndex), out[0]].join();
        });
      });
    for (let step = 1; step <= 400; step++) {
      model.step();
      const { space, deviceIndex } = model.pick(model.tables);
      const offset = (FIRST_PAGE + model.random(PAGE_COUNT)) * PAGE;
      space.setTag(offset, model.random(6) * PAGE, model.random(3), deviceIndex);
      if (step % 8 === 0 && space.isResident(offset, deviceIndex))
        space.write(offset + 9, Uint8Array.of(step), deviceIndex);
      if (step % 50 === 0) expect(lookUp(reopen(model.device))).toEqual(lookUp(model.device));
    }
  });

  it("does not depend on how the device came to its state", () => {
    const [direct, roundabout] = [0, 1].map(() => makeDevice());
    const objectsOf = (device) => [allocate(device, 2 ** 28, 1), sparseBuffer(device, 2 ** 40)];
    const block = (index, count, memory) => ({
      resourceOffset: index * 65536,
      size: count * 65536,
      memory,
      memoryOffset: index * 65536,
    });
    const [memory, space] = objectsOf(direct);
    bind(direct, space, block(0, 3000, memory));
    space.setTag(0, 2000 * 65536, 4);
    space.write(65535, Uint8Array.of(1, 2));

    const [itsMemory, itsSpace] = objectsOf(roundabout);
    for (const first of [3000, 2000, 1000, 0]) bind(roundabout, itsSpace, block(first, 1000, itsMemory));
    itsSpace.setTag(0, vk.VK_WHOLE_SIZE, 4);
    itsSpace.setTag(2000 * 65536, vk.VK_WHOLE_SIZE, 0);
    bind(roundabout, itsSpace, block(3000, 1000, null));
    for (const byte of [1, 0]) itsSpace.write(2 ** 20, new Uint8Array(70_000).fill(byte));
    roundabout.mapMemory(itsMemory, 65535, 2).set([1, 2]);
    roundabout.unmapMemory(itsMemory);
    itsSpace.trackChanges();
    expect(hexOf(vk.saveState(roundabout))).toBe(hexOf(vk.saveState(direct)));
  });

  it("follows the runs in size: 100 runs in 2^47 bytes take under 16 KiB, however long", () => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [memory, space] = [allocate(device, 2 ** 30), sparseBuffer(device, 2 ** 47)];
    bind(
      device,
      space,
      ...Array.from({ length: 100 }, (_, run) => pages(run * 2 ** 28 + run, 2000, memory, run * 2001)),
    );
    space.setTag(0, vk.VK_WHOLE_SIZE, 1);
    space.write(0, new Uint8Array(20_000).fill(1));
    const bytes = vk.saveState(device, { contents: false });
    expect(bytes.length).toBeLessThan(16 * 1024);
    // Five pages, their count and their gap, and the end of the list.
    expect(vk.saveState(device).length).toBe(bytes.length + 5 * PAGE + 3);
    const restored = vk.restoreDevice(bytes, { engine: other }).fromHandle(space.handle);
    const out = Uint8Array.of(9);
    restored.read(0, out);
    expect([restored.residentBytes(), out[0]]).toEqual([200_000 * PAGE, 0]);
  });

  it("restores many short runs and tags", () => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [memory, space] = [allocate(device, 5000 * PAGE), sparseBuffer(device, 2 ** 32)];
    bind(
      device,
      space,
      pages(0, 5000, memory),
      ...Array.from({ length: 5000 }, (_, page) => pages(5000 + page, 1, memory)),
    );
    for (let page = 0; page < 10_000; page++) space.setTag(page * PAGE, 1, 1 + (page % 7));
    const restored = reopen(device).fromHandle(space.handle);
    expect([4999, 9999].map((page) => [restored.translate(page * PAGE), restored.getTag(page * PAGE)])).toEqual([
      [4999 * PAGE, 2],
      [0, 4],
    ]);
  });

  it("restores a device whose tables, tags and waiting batch use its whole budget", () => {
    const fill = (options) => {
      const device = makeDevice({ sparseBlockSize: PAGE, ...options });
      const [memory, space, gate] = [allocate(device, 2 ** 26), sparseBuffer(device, 2 ** 47), timeline(device)];
      bind(device, space, pages(0, 9000, memory), pages(2 ** 30, 1, memory));
      space.setTag(0, vk.VK_WHOLE_SIZE, 1);
      device
        .getDeviceQueue()
        .bindSparse([{ ...synced([[gate, 1]]), ...binds(space, pages(2 ** 34, 2000, memory, 10_000)) }]);
      return device;
    };
    const maxTableBytes = fill({}).getStats().tableBytes;
    const restored = reopen(fill({ maxTableBytes }));
    restored.signalSemaphore({ semaphore: restored.fromHandle(3), value: 1 });
    expect([restored.getStats().tableBytes, restored.fromHandle(2).residentBytes()]).toEqual([
      maxTableBytes,
      11_001 * PAGE,
    ]);
  });

  it("restores 32 devices, the last physical block, a split image, and a non-sparse buffer that dangles", () => {
    const device = makeDevice({ physicalDeviceCount: 32, memoryHeaps: [{ size: 2 ** 42, flags: 3 }] });
    const freed = allocate(device, 65536);
    const memory = allocate(device, 2 ** 42 - 65536);
    const plain = device.createBuffer({ size: 1 });
    const image = device.createImage({
      flags: vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT,
      format: 37,
      extent: { width: 256, height: 128 },
    });
    // Every device has the left block on instance 0 and the right one on instance 31.
    const halves = { 0: 0, 31: 128 };
    const pSplitInstanceBindRegions = Array.from({ length: 1024 }, (_, index) =>
      index % 32 in halves ? { offset: { x: halves[index % 32] }, extent: { width: 128, height: 128 } } : {},
    );
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, pSplitInstanceBindRegions };
    device.bindImageMemory2([{ image, memory, memoryOffset: 2 ** 42 - 3 * 65536, pNext }]);
    device.bindBufferMemory(plain, freed);
    device.freeMemory(freed);
    const restored = reopen(device);
    expect(restored.fromHandle(image.handle).translate(2 * 65536 - 1, 31)).toBe(2 ** 47 - 1);
    expect(restored.fromHandle(plain.handle).bindings(0, 1, 31)).toMatchObject([{ dangling: true }]);
  });

  it("keeps a waiting signal that has become bad, and the paths of late errors", () => {
    const device = makeDevice({ enabledFeatures: { sparseResidencyAliased: false } });
    const [first, second] = [0, 1].map((index) => device.getDeviceQueue(0, index));
    const [memory, gate, counter] = [allocate(device, 4 * 65536), timeline(device), timeline(device)];
    const image = device.createImage({ flags: 3, format: 37, extent: { width: 512, height: 128 } });
    const tile = (index) => ({
      offset: { x: index * 128 },
      extent: { width: 128, height: 128 },
      memory,
      memoryOffset: index * 65536,
    });
    const batch = device.createBindBatch();
    batch.bind(image, 0, 65536, null);
    batch.bindImage(image, 0, 0, 384, 0, 0, 128, 128, 1, memory, 3 * 65536);
    first.bindSparse([
      synced([[gate, 1]]),
      synced(
        [],
        [
          [gate, 2],
          [counter, 5],
        ],
      ),
      {
        pImageBinds: [
          { image, pBinds: [tile(0)] },
          { image, pBinds: [tile(1), tile(2)] },
        ],
      },
      { batch },
    ]);
    const rival = device.createBuffer({ flags: 3, size: 2 * 65536 });
    second.bindSparse([
      { ...synced([], [[counter, 9]]), ...binds(rival, { size: 2 * 65536, memory, memoryOffset: 2 * 65536 }) },
    ]);

    const errors = [];
    const restored = reopen(device, { onError: (error) => errors.push([error.vuid, error.path]) });
    restored.signalSemaphore({ semaphore: restored.fromHandle(gate.handle), value: 1 });
    expect(errors).toEqual([
      ["VUID-VkBindSparseInfo-pSignalSemaphores-03249", "pBindInfo[1].pSignalSemaphores[1]"],
      ["VUID-VkSparseImageMemoryBind-memory-01104", "pBindInfo[2].pImageBinds[1].pBinds[1].memory"],
      ["VUID-VkSparseImageMemoryBind-memory-01104", "pBindInfo[3].batch[1].memory"],
    ]);
    expect(restored.getSemaphoreCounterValue(restored.fromHandle(counter.handle))).toBe(9n);
  });

  it("keeps an empty call that waits behind another, with its fence", async () => {
    const device = makeDevice();
    const [gate, fence] = [timeline(device), device.createFence()];
    device.getDeviceQueue().bindSparse([synced([[gate, 1]])]);
    device.getDeviceQueue().bindSparse([], fence);
    const restored = reopen(device);
    const waiting = restored.waitForFences([restored.fromHandle(fence.handle)]);
    restored.signalSemaphore({ semaphore: restored.fromHandle(gate.handle), value: 1 });
    expect([await waiting, device.getFenceStatus(fence)]).toEqual([vk.VK_SUCCESS, vk.VK_NOT_READY]);
  });

  it("keeps custom shapes by type, samples and aspect", () => {
    const customBlockShape = ({ format, imageType, samples, aspectMask }) =>
      format === vk.VK_FORMAT_D32_SFLOAT_S8_UINT
        ? { width: (aspectMask === 2 ? 16384 : 65536) / samples / imageType, height: imageType }
        : null;
    const restored = reopen(makeDevice({ customBlockShape }));
    const image = restored.createImage({
      flags: SPARSE,
      format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT,
      samples: 16,
      extent: { width: 8, height: 8 },
    });
    expect(
      restored.getImageSparseMemoryRequirements(image).map((it) => it.formatProperties.imageGranularity.width),
    ).toEqual([1024, 4096]);
  });
});
