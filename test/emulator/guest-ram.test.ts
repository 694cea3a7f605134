// Imported memory: used in place, from each kind of buffer, and what happens once its array is detached.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { allocate, bind, importRam, PAGE, pages, sparseBuffer } from "./support.js";

const VIEWS = {
  "an ArrayBuffer": () => new Uint8Array(4 * PAGE),
  "a SharedArrayBuffer": () => new Uint8Array(new SharedArrayBuffer(4 * PAGE)),
  "a wasm memory, at an odd offset": () => new Uint8Array(new WebAssembly.Memory({ initial: 1 }).buffer, 13, 4 * PAGE),
  "a Node Buffer that is longer than the allocation": () => Buffer.alloc(5 * PAGE),
};

describeEngines("guest RAM", (makeDevice) => {
  const machineOn = (bytes) => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [ram, space] = [importRam(device, bytes, 4 * PAGE), sparseBuffer(device, 2 ** 47)];
    // Across 2^32: frame 3, frame 0, a hole, frame 2.
    bind(device, space, pages(2 ** 20 - 1, 1, ram, 3), pages(2 ** 20, 1, ram, 0), pages(2 ** 20 + 2, 1, ram, 2));
    return { device, ram, space };
  };

  it.each(Object.keys(VIEWS))("is read and written in place, across pages and a hole, in %s", (kind) => {
    const bytes = VIEWS[kind]();
    const { space } = machineOn(bytes);
    const written = Uint8Array.from({ length: 2 * PAGE + 5 }, (_, index) => (index % 251) + 1);
    space.write(2 ** 32 - 2, written);
    const expected = new Uint8Array(bytes.length);
    expected.set(written.subarray(0, 2), 4 * PAGE - 2);
    expected.set(written.subarray(2, PAGE + 2), 0);
    expected.set(written.subarray(2 * PAGE + 2), 2 * PAGE);
    expect(Buffer.compare(bytes, expected)).toBe(0);

    bytes[1] = 0xee;
    const out = new Uint8Array(written.length).fill(9);
    space.read(2 ** 32 - 2, out);
    expect(Buffer.compare(out, written.fill(0, PAGE + 2, 2 * PAGE + 2).fill(0xee, 3, 4))).toBe(0);
  });

  it("maps to the caller's own bytes, and leaves them alone when it is unmapped or freed", () => {
    const bytes = new Uint8Array(4 * PAGE).fill(7);
    const { device, ram, space } = machineOn(bytes);
    device.mapMemory(ram, 10, 2).set([1, 2]);
    device.unmapMemory(ram);
    space.write(2 ** 32 + 12, Uint8Array.of(3));
    device.freeMemory(ram);
    expect([...bytes.subarray(9, 14)]).toEqual([7, 1, 2, 3, 7]);
  });

  it("says so when the array is detached, and goes on with its replacement", () => {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const { device, ram, space } = machineOn(new Uint8Array(memory.buffer));
    space.write(2 ** 32, Uint8Array.of(42));
    memory.grow(1);
    const out = new Uint8Array(1);
    for (const use of [
      () => space.read(2 ** 32, out),
      () => space.write(2 ** 32, out),
      () => device.mapMemory(ram),
      () => vk.saveState(device),
    ])
      expect(expectViolation(use, "MIPTAIL-host-pointer-detached").message).toContain("setHostPointer");
    expect(space.translate(2 ** 32 + 1)).toBe(ram.physicalAddress() + 1);
    expect(vk.restoreDevice(vk.saveState(device, { contents: false })).getStats().allocationCount).toBe(1);

    ram.setHostPointer(new Uint8Array(memory.buffer));
    space.read(2 ** 32, out);
    expect(out[0]).toBe(42);
  });

  it("needs no replacement when a shared memory grows", () => {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: 2, shared: true });
    const { space } = machineOn(new Uint8Array(memory.buffer));
    memory.grow(1);
    space.write(2 ** 32 + 5, Uint8Array.of(42));
    expect(new Uint8Array(memory.buffer)[5]).toBe(42);
  });

  it("refuses a bad replacement, and keeps the array that it has", () => {
    const bytes = new Uint8Array(4 * PAGE);
    const { device, ram, space } = machineOn(bytes);
    expectViolation(() => ram.setHostPointer(new Uint8Array(4 * PAGE - 1)), "MIPTAIL-host-pointer-size", "bytes");
    expectViolation(() => ram.setHostPointer(new Uint32Array(4 * PAGE)), "MIPTAIL-argument-type", "bytes");
    expectViolation(() => allocate(device, PAGE, 1).setHostPointer(bytes), "MIPTAIL-memory-not-imported", "memory");
    space.write(2 ** 32, Uint8Array.of(42));
    expect(bytes[0]).toBe(42);
    device.freeMemory(ram);
    expectViolation(() => ram.setHostPointer(bytes), "MIPTAIL-destroyed-object", "memory");
  });
});

describeEngines("mapped memory", (makeDevice) => {
  it("shares its bytes with resources, before, while and after it is mapped", () => {
    const device = makeDevice();
    const [memory, buffer] = [allocate(device, 3 * 65536, 1), device.createBuffer({ size: 3 * 65536 })];
    device.bindBufferMemory(buffer, memory);
    buffer.write(65535, Uint8Array.of(1, 2, 3));
    const view = device.mapMemory(memory, 65537, 2);
    buffer.write(65538, Uint8Array.of(4));
    expect([...view]).toEqual([3, 4]);
    view[0] = 5;
    device.unmapMemory(memory);
    const out = new Uint8Array(5);
    buffer.read(65535, out);
    expect([...out]).toEqual([1, 2, 5, 4, 0]);
  });

  it("follows the rules of vkMapMemory", () => {
    const device = makeDevice({
      physicalDeviceCount: 2,
      memoryTypes: [{ heapIndex: 1 }, { heapIndex: 1, propertyFlags: 6 }, { propertyFlags: 7 }],
    });
    const memory = allocate(device, 100, 1);
    expectViolation(() => device.mapMemory(allocate(device, 100, 0)), "VUID-vkMapMemory-memory-00682");
    expectViolation(() => device.mapMemory(allocate(device, 100, 2)), "VUID-vkMapMemory-memory-00683");
    expectViolation(() => device.mapMemory(memory, 100), "VUID-vkMapMemory-offset-00679");
    expectViolation(() => device.mapMemory(memory, 0, 0), "VUID-vkMapMemory-size-00680");
    expectViolation(() => device.mapMemory(memory, 99, 2), "VUID-vkMapMemory-size-00681");
    expectViolation(() => device.unmapMemory(memory), "VUID-vkUnmapMemory-memory-00689");
    expect(device.mapMemory(memory, 99, 1)).toHaveLength(1);
    expectViolation(() => device.mapMemory(memory), "VUID-vkMapMemory-memory-00678");
    expect(thrownBy(() => device.mapMemory(allocate(device, 2 ** 31 + 1, 1))).result).toBe(
      vk.VK_ERROR_MEMORY_MAP_FAILED,
    );
  });
});
