// Memory instances, their heaps, and the binds that choose among them.
import * as vk from "miptail";
import { expect, it, vi } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import {
  allocate,
  BLOCK,
  bindRanges,
  bindRegions,
  expectBytes,
  extentOf,
  memoryBytes,
  noise,
  onDevices,
  RESIDENCY,
  RGBA8,
  readBuffer,
  sequence,
} from "../support/resources.js";

const instancesSeenBy = (device, resource, count) =>
  sequence(count).map((index) => device.resolve(resource.translate(0, index))?.memoryDeviceIndex);

describeEngines("memory instances", (makeDevice) => {
  it("have their own bytes, addresses and alias counts on all 32 devices", () => {
    const device = makeDevice({ physicalDeviceCount: 32 });
    expect(device.getPhysicalDeviceGroupProperties()).toEqual({ physicalDeviceCount: 32, subsetAllocation: true });
    const memory = allocate(device, BLOCK);
    const buffer = device.createBuffer({ size: 64 });
    device.bindBufferMemory(buffer, memory);
    const all = sequence(32);
    for (const index of all) buffer.write(0, noise(64, index), index);
    for (const index of all) expectBytes(readBuffer(buffer, 0, 64, index), noise(64, index));
    expect(new Set(all.map((index) => memory.physicalAddress(index))).size).toBe(32);
    expect(all.map((index) => buffer.translate(9, index))).toEqual(
      all.map((index) => memory.physicalAddress(index) + 9),
    );
    bindRanges(device, device.createBuffer({ flags: RESIDENCY, size: 1 }), [{ size: BLOCK, memory }], onDevices(3, 31));
    expect(all.map((index) => memory.aliasCount(0, index))).toEqual(all.map((index) => (index === 31 ? 2 : 1)));
  });

  it.each([2 ** 31 + 2, (1 << 31) | 2])("exist only for the bits of the mask %i", (mask) => {
    const device = makeDevice({ physicalDeviceCount: 32 });
    const memory = allocate(device, BLOCK, mask);
    expect(device.getStats().heapUsage[0]).toEqual(
      sequence(32).map((index) => (index === 1 || index === 31 ? BLOCK : 0)),
    );
    expectViolation(() => memory.physicalAddress(0), "MIPTAIL-memory-instance");
    const buffer = device.createBuffer({ flags: RESIDENCY, size: BLOCK });
    bindRanges(device, buffer, [{ size: BLOCK, memory }], onDevices(31, 31));
    buffer.write(0, noise(BLOCK), 31);
    expectBytes(memoryBytes(device, memory, BLOCK, 31), noise(BLOCK));
    expectBytes(memoryBytes(device, memory, BLOCK, 1), new Uint8Array(BLOCK));
  });

  it.each([
    [true, [3, 1, 3]],
    [false, [3, 3, 3]],
  ])("are charged with subsetAllocation %s as %j", (subsetAllocation, blocks) => {
    const device = makeDevice({ physicalDeviceCount: 3, subsetAllocation });
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, deviceMask: 0b001 };
    const memories = [
      allocate(device, BLOCK + 1, 0b101),
      // Without its flag the mask is ignored.
      device.allocateMemory({ allocationSize: BLOCK, pNext }),
      device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1 }),
    ];
    expect(device.getStats().heapUsage).toEqual([blocks.map((count) => count * BLOCK), [BLOCK, 0, 0]]);
    for (const memory of memories) device.freeMemory(memory);
    expect(device.getStats().heapUsage).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);
  });

  it("charge nobody when one device's heap is full", () => {
    const device = makeDevice({ physicalDeviceCount: 3, memoryHeaps: [{ size: 4 * BLOCK, flags: 0b11 }] });
    allocate(device, 3 * BLOCK, 0b100);
    const before = device.getStats();
    expect(thrownBy(() => allocate(device, BLOCK + 1)).result).toBe(vk.VK_ERROR_OUT_OF_DEVICE_MEMORY);
    expect(device.getStats()).toEqual(before);
    allocate(device, BLOCK);
    allocate(device, 3 * BLOCK, 0b011);
    expect(device.getStats().heapUsage).toEqual([[4 * BLOCK, 4 * BLOCK, 4 * BLOCK]]);
  });

  it.each([
    ["bindBufferMemory2", 0, [], [0, 1, 2]],
    ["bindBufferMemory2", 1, [], [0, 0, 0]],
    ["bindBufferMemory2KHR", 0, [2, 0, 2], [2, 0, 2]],
    ["bindImageMemory2", 0, [], [0, 1, 2]],
    ["bindImageMemory2", 1, [], [0, 0, 0]],
    ["bindImageMemory2KHR", 0, [1, 1, 0], [1, 1, 0]],
  ])("%s on memory type %i with indices %j binds %j", (call, memoryTypeIndex, pDeviceIndices, expected) => {
    const device = makeDevice({ physicalDeviceCount: 3 });
    const [resource, sType] = call.includes("Buffer")
      ? [device.createBuffer({ size: 1 }), vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO]
      : [
          device.createImage({ format: RGBA8, extent: extentOf(1) }),
          vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
        ];
    const memory = device.allocateMemory({ allocationSize: 2 * BLOCK, memoryTypeIndex });
    device[call]([{ [resource.kind]: resource, memory, memoryOffset: BLOCK, pNext: { sType, pDeviceIndices } }]);
    expect(sequence(3).map((index) => resource.translate(0, index))).toEqual(
      expected.map((instance) => memory.physicalAddress(instance) + BLOCK),
    );
  });

  it("are bound sparsely for one device at a time, by structs or by a batch", () => {
    const device = makeDevice({ physicalDeviceCount: 3 });
    const memory = allocate(device, BLOCK);
    const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(128, 128) });
    bindRegions(device, image, [{ extent: extentOf(128, 128), memory }]);
    expect(instancesSeenBy(device, image, 3)).toEqual([0, undefined, undefined]);
    const batch = device.createBindBatch();
    batch.bindImage(image, 0, 0, 0, 0, 0, 128, 128, 1, memory, 0);
    device.getDeviceQueue().bindSparse([
      { batch, pNext: onDevices(1, 2) },
      { batch, pNext: onDevices(2, 1) },
    ]);
    bindRanges(device, image, [{ size: BLOCK, memory: null }], onDevices(0, 2));
    expect(instancesSeenBy(device, image, 3)).toEqual([undefined, 2, 1]);
    expect(sequence(3).map((index) => image.minResidentLod(0, 0, 0, 0, undefined, index))).toEqual([1, 0, 0]);
  });

  it("every lookup answers for its device", () => {
    const device = makeDevice({ physicalDeviceCount: 2 });
    const memory = allocate(device, BLOCK);
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 2 * BLOCK });
    const trackers = [0, 1].map((deviceIndex) => buffer.trackChanges({ deviceIndex }));
    bindRanges(device, buffer, [{ size: BLOCK, memory }], onDevices(1, 1));
    buffer.setTag(0, 1, 5, 1);
    const answers = (index) => {
      const out = new Float64Array(1);
      buffer.translateMany(Uint32Array.of(7), out, index);
      return [
        buffer.isResident(7, index),
        buffer.isRangeResident(0, BLOCK, index),
        buffer.residentBytes(0, vk.VK_WHOLE_SIZE, index),
        buffer.nextResident(7, index),
        buffer.nextHole(7, index),
        buffer.bindings(0, vk.VK_WHOLE_SIZE, index).length,
        buffer.getTag(7, index),
        trackers[index].take().length,
        out[0],
        buffer.translateIf(7, 4, index),
        Number(device.wasmImports.translate(buffer.tableId(index), 7n)),
      ];
    };
    const address = memory.physicalAddress(1) + 7;
    expect(answers(0)).toEqual([false, false, 0, -1, 7, 1, 0, 0, -1, -1, -1]);
    expect(answers(1)).toEqual([true, true, BLOCK, 7, BLOCK, 2, 5, 1, address, address, address]);
  });

  it.each(["original", "restored"])("of the %s device are freed without a scan of non-sparse resources", (which) => {
    const original = makeDevice({ physicalDeviceCount: 2 });
    // Both devices use the one instance of host memory, so each block has two mappings.
    const [freed, kept] = sequence(2).map(() => original.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1 }));
    const buffers = [freed, freed, kept].map((memory) => {
      const buffer = original.createBuffer({ size: 1 });
      original.bindBufferMemory(buffer, memory);
      return buffer;
    });
    const device =
      which === "original" ? original : vk.restoreDevice(vk.saveState(original), { engine: original.engine });
    const [destroyed, dangling, resident] = buffers.map(({ handle }) => device.fromHandle(handle));
    device.destroyBuffer(destroyed);
    // It takes the place of the destroyed buffer in the engine.
    const successor = device.createBuffer({ size: 1 });
    device.bindBufferMemory(successor, device.fromHandle(kept.handle));
    // The first few frees of a device scan, which is cheaper than keeping counters.
    for (let count = 0; count < 8; count++)
      device.freeMemory(device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1 }));
    const scan = vi.spyOn(device.constructor.stateOf(device).engine, "findMapping");
    device.freeMemory(device.fromHandle(freed.handle));
    expect(scan).not.toHaveBeenCalled();
    for (const index of [0, 1]) {
      const isDangling = [dangling, resident, successor].map((buffer) => buffer.bindings(0, 1, index)[0].dangling);
      expect(isDangling).toEqual([true, false, false]);
    }
  });

  it("a table that was never bound takes next to no memory", () => {
    const [alone, group] = [1, 32].map((physicalDeviceCount) => {
      const device = makeDevice({ physicalDeviceCount });
      bindRanges(device, device.createBuffer({ flags: RESIDENCY, size: 2 ** 48 }), [
        { size: BLOCK, memory: allocate(device, BLOCK, 1) },
      ]);
      return device.getStats().tableBytes;
    });
    expect(group - alone).toBeLessThan(31 * 64);
  });
});
