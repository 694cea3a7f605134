// Mapped ranges on both sides of 256 KiB, above which a range keeps its array, and views whose buffer is transferred.
import * as vk from "miptail";
import { afterEach, describe, expect, it, vi } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import {
  BLOCK,
  bindRanges,
  expectBytes,
  extentOf,
  filledBuffer,
  noise,
  RESIDENCY,
  RGBA8,
  readBuffer,
} from "../support/resources.js";

const SIZE = 12 * BLOCK;

afterEach(() => vi.unstubAllGlobals());

function mappable(device) {
  const memory = device.allocateMemory({ allocationSize: SIZE, memoryTypeIndex: 1 });
  const buffer = device.createBuffer({ size: SIZE, flags: RESIDENCY });
  bindRanges(device, buffer, [{ size: SIZE, memory }]);
  return { memory, buffer };
}

const transferAway = (view) => structuredClone(view, { transfer: [view.buffer] });

describeEngines("mapped memory", (makeDevice) => {
  describe.each([1, 4, 5, 10])("%i blocks", (blockCount) => {
    it("refuse their data by name once the view is transferred, and are zeros after unmapMemory", () => {
      const device = makeDevice();
      const { memory, buffer } = mappable(device);
      const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(128, 128) });
      bindRanges(device, image, [{ size: BLOCK, memory, memoryOffset: BLOCK }]);
      const other = filledBuffer(device, noise(8));
      device.mapMemory(memory).set(noise(SIZE));
      device.unmapMemory(memory);
      transferAway(device.mapMemory(memory, BLOCK, blockCount * BLOCK));

      const [bytes, texel] = [new Uint8Array(4), { extent: extentOf(1, 1) }];
      const imageCopy = [{ imageExtent: extentOf(1, 1) }];
      for (const call of [
        () => buffer.read(BLOCK, bytes),
        () => buffer.write(BLOCK, bytes),
        () => buffer.read(BLOCK - 2, bytes),
        () => buffer.write(BLOCK - 2, bytes),
        () => buffer.write(0, new Uint8Array(SIZE)),
        () => image.read(texel, bytes),
        () => image.write(texel, bytes),
        () => device.copyBuffer(buffer, other, [{ srcOffset: BLOCK, size: 8 }]),
        () => device.copyBuffer(other, buffer, [{ dstOffset: BLOCK, size: 8 }]),
        () => device.copyBufferToImage(other, image, imageCopy),
        () => device.copyImageToBuffer(image, other, imageCopy),
        () => vk.saveState(device),
      ])
        expectViolation(call, "MIPTAIL-mapping-detached");
      expectBytes(readBuffer(other, 0, 8), noise(8));
      expect(
        vk
          .restoreDevice(vk.saveState(device, { contents: false }))
          .fromHandle(buffer.handle)
          .residentBytes(),
      ).toBe(SIZE);

      device.unmapMemory(memory);
      const expected = noise(SIZE).fill(0, BLOCK, (1 + blockCount) * BLOCK);
      expectBytes(readBuffer(buffer, 0, SIZE), expected);
      expectBytes(device.mapMemory(memory), expected);
    });

    it.each([
      ["as it is", structuredClone],
      ["missing", undefined],
      ["a stand-in", (value) => JSON.parse(JSON.stringify(value))],
    ])("are out of an old view's reach after unmapMemory, with structuredClone %s", (_, clone) => {
      const device = makeDevice();
      const { memory, buffer } = mappable(device);
      const view = device.mapMemory(memory, 0, blockCount * BLOCK);
      view[7] = 1;
      vi.stubGlobal("structuredClone", clone);
      device.unmapMemory(memory);
      vi.unstubAllGlobals();
      view[7] = 2;
      if (view.length > 0) transferAway(view);
      expect([...readBuffer(buffer, 6, 3)]).toEqual([0, 1, 0]);
    });
  });

  it("agrees with one plain array through any order of ranges, writes and saves", () => {
    const random = seededRandom(1);
    const device = makeDevice();
    const { memory, buffer } = mappable(device);
    const model = new Uint8Array(SIZE);
    let [offset, size] = [0, SIZE];
    for (let step = 0; step < 60; step++) {
      if (random(2)) {
        offset = random(SIZE);
        size = 1 + random(SIZE - offset);
      }
      const view = device.mapMemory(memory, offset, size);
      expectBytes(view, model.subarray(offset, offset + size));
      const at = random(size);
      view[at] = model[offset + at] = 1 + step;
      device.unmapMemory(memory);
      const written = random(SIZE - 100);
      for (const target of [(bytes) => buffer.write(written, bytes), (bytes) => model.set(bytes, written)])
        target(noise(100, step));
      const restored = vk.restoreDevice(vk.saveState(device)).fromHandle(buffer.handle);
      for (const each of [buffer, restored]) expectBytes(readBuffer(each, 0, SIZE), model);
    }
  });

  it("gives up the arrays of ranges that are no longer mapped when the host has no room for another", () => {
    const device = makeDevice();
    const [old, live, next] = [mappable(device), mappable(device), mappable(device)];
    device.mapMemory(old.memory)[BLOCK] = 5;
    device.unmapMemory(old.memory);
    const liveView = device.mapMemory(live.memory);
    // There is room once the old range's one written page has been copied out of its array.
    let hasRoom = false;
    const construct = (Type, args) => {
      if (args[0] === SIZE && !hasRoom) throw new RangeError("Array buffer allocation failed");
      hasRoom ||= args[0] === BLOCK;
      return new Type(...args);
    };
    vi.stubGlobal("Uint8Array", new Proxy(Uint8Array, { construct }));
    expect(device.mapMemory(next.memory)).toHaveLength(SIZE);
    liveView[0] = 6;
    expect([readBuffer(old.buffer, BLOCK, 1)[0], readBuffer(live.buffer, 0, 1)[0]]).toEqual([5, 6]);
  });
});
