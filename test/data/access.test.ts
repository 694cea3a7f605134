// What the model does not show: aspects, samples, shared bytes, mapped memory, and sizes that cannot be walked.
import { runInNewContext } from "node:vm";
import * as vk from "miptail";
import { expect, it, onTestFinished, vi } from "vitest";
import { describeEngines, thrownBy } from "../support/engines.js";
import { formatNamed } from "../support/formats.js";
import {
  allocate,
  BLOCK,
  bindAll,
  bindRanges,
  bindRegions,
  DEPTH,
  expectBytes,
  extentOf,
  filledBuffer,
  importMemory,
  memoryBytes,
  noise,
  RESIDENCY,
  RGBA8,
  readBuffer,
  readImage,
  STENCIL,
} from "../support/resources.js";

// The bytes of depth in a buffer and those that count, and of an interleaved texel.
const DEPTH_STENCIL = [
  ["D16_UNORM_S8_UINT", 2, 2, 4],
  ["D24_UNORM_S8_UINT", 4, 3, 4],
  ["D32_SFLOAT_S8_UINT", 4, 4, 8],
].flatMap((row) => [
  [...row, "apart"],
  [...row, "interleaved"],
]);

describeEngines("data access", (makeDevice) => {
  it.each(DEPTH_STENCIL)("%s (%i, %i, %i) %s keeps each aspect", (name, depthBytes, usedBytes, texelBytes, kind) => {
    const device = makeDevice({ sparseBlockSize: 4096, interleavedDepthStencil: kind === "interleaved" });
    const create = (info) => {
      const image = device.createImage({
        flags: RESIDENCY,
        format: formatNamed(name).format,
        extent: extentOf(70, 66),
        ...info,
      });
      bindAll(device, image);
      return image;
    };
    const used = (bytes) => bytes.filter((_, index) => index % depthBytes < usedBytes);
    for (const [image, mipLevel, extent, samples] of [
      [create({}), 0, extentOf(70, 66), 1],
      [create({ mipLevels: 4 }), 3, extentOf(8, 8), 1],
      [create({ samples: 4 }), 0, extentOf(35, 17), 4],
    ]) {
      const count = extent.width * extent.height * samples;
      const [depth, stencil] = [noise(count * depthBytes, 1), noise(count, 2)];
      const region = (aspectMask?) => ({ subresource: { aspectMask, mipLevel }, extent });
      image.write(region(STENCIL), stencil);
      image.write(region(DEPTH), depth);
      expectBytes(readImage(image, region(STENCIL), count), stencil);
      expectBytes(used(readImage(image, region(DEPTH), depth.length)), used(depth));
      if (kind === "interleaved") {
        const both = readImage(image, region(), count * texelBytes);
        expectBytes(
          both.filter((_, index) => index % texelBytes < usedBytes),
          used(depth),
        );
        expectBytes(
          both.filter((_, index) => index % texelBytes === usedBytes),
          stencil,
        );
      }
      if (samples > 1) continue;
      const copy = (aspectMask) => [{ imageSubresource: { aspectMask, mipLevel }, imageExtent: extent }];
      const buffer = filledBuffer(device, noise(depth.length, 3));
      device.copyBufferToImage(buffer, image, copy(STENCIL));
      device.copyImageToBuffer(image, buffer, copy(DEPTH));
      expectBytes(used(readBuffer(buffer, 0, depth.length)), used(depth));
      expectBytes(readImage(image, region(STENCIL), count), noise(count, 3));
    }
  });

  it("stores a block as packed rows, with a texel's samples side by side", () => {
    const device = makeDevice();
    const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(128, 128), samples: 4 });
    const memory = bindAll(device, image);
    image.write({ offset: { x: 64 + 3, y: 64 + 2 }, extent: extentOf(1) }, noise(16));
    const expected = new Uint8Array(4 * BLOCK);
    expected.set(noise(16), 3 * BLOCK + (2 * 64 + 3) * 16);
    expectBytes(memoryBytes(device, memory, 4 * BLOCK), expected);
  });

  it("copies the remaining layers, and leaves the rest of a longer array alone", () => {
    const device = makeDevice();
    const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(1), arrayLayers: 3 });
    bindAll(device, image);
    const imageSubresource = { baseArrayLayer: 1, layerCount: vk.VK_REMAINING_ARRAY_LAYERS };
    device.copyBufferToImage(filledBuffer(device, Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8)), image, [
      { imageSubresource, imageExtent: extentOf(1) },
    ]);
    const layers = [0, 1, 2].map((arrayLayer) => [
      ...readImage(image, { subresource: { arrayLayer }, extent: extentOf(1) }, 5),
    ]);
    expect(layers).toEqual([
      [0, 0, 0, 0, 255],
      [1, 2, 3, 4, 255],
      [5, 6, 7, 8, 255],
    ]);
  });

  it("reads all regions before it writes any, so a buffer can swap its halves", () => {
    const device = makeDevice();
    const bytes = noise(2 * BLOCK);
    const buffer = filledBuffer(device, bytes);
    device.copyBuffer(buffer, buffer, [
      { dstOffset: BLOCK, size: BLOCK },
      { srcOffset: BLOCK, size: BLOCK },
    ]);
    expectBytes(readBuffer(buffer, 0, 2 * BLOCK), Buffer.concat([bytes.subarray(BLOCK), bytes.subarray(0, BLOCK)]));
  });

  it.each([4, 32, 33, 2 * BLOCK])("moves %i bytes within one guest RAM as copyWithin does", (size) => {
    const device = makeDevice();
    const [ram, expected] = [noise(3 * BLOCK), noise(3 * BLOCK)];
    const [first, second] = [0, 1].map(() => {
      const buffer = device.createBuffer({ size: ram.length });
      device.bindBufferMemory(buffer, importMemory(device, ram));
      return buffer;
    });
    for (const [from, to] of [
      [0, 3],
      [3, 0],
    ]) {
      first.read(from, ram.subarray(to, to + size));
      first.write(to, ram.subarray(from, from + size));
      device.copyBuffer(first, second, [{ srcOffset: from, dstOffset: to, size }]);
      for (let step = 0; step < 3; step++) expected.copyWithin(to, from, from + size);
      expectBytes(ram, expected);
    }
  });

  it("sees that two shared buffers are one memory", () => {
    const device = makeDevice();
    const memory = new WebAssembly.Memory({ initial: 3, maximum: 4, shared: true });
    const ram = new Uint8Array(memory.buffer);
    ram.set(noise(3 * BLOCK));
    const buffer = device.createBuffer({ size: ram.length });
    device.bindBufferMemory(buffer, importMemory(device, ram));
    memory.grow(1);
    buffer.read(0, new Uint8Array(memory.buffer, 3, 2 * BLOCK));
    expectBytes(ram, noise(3 * BLOCK).copyWithin(3, 0, 2 * BLOCK));
  });

  it("takes no room for a copy of memory that was never written", () => {
    const device = makeDevice();
    const size = 2 ** 30;
    const [source, destination] = [0, 1].map(() => device.createBuffer({ flags: RESIDENCY, size }));
    for (const buffer of [source, destination]) bindAll(device, buffer);
    destination.write(size - 4, noise(4));
    const before = process.memoryUsage().arrayBuffers;
    device.copyBuffer(source, destination, [{ size }]);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
    expectBytes(readBuffer(destination, size - 4, 4), new Uint8Array(4));
  });

  it("takes a Node buffer and an array of another realm", () => {
    const device = makeDevice();
    const buffer = filledBuffer(device, Buffer.from([1, 2, 3]));
    const foreign = runInNewContext("new Uint8Array(3)");
    buffer.read(0, foreign);
    expect([...foreign]).toEqual([1, 2, 3]);
  });

  it.each([4096, 2 ** 21])("mapped bytes and resources see each other, with blocks of %i", (sparseBlockSize) => {
    const device = makeDevice({ sparseBlockSize });
    const size = 2 ** 21;
    const memory = device.allocateMemory({ allocationSize: size, memoryTypeIndex: 1 });
    const buffer = device.createBuffer({ size });
    device.bindBufferMemory(buffer, memory);
    const expected = noise(size);
    buffer.write(0, expected);
    const view = device.mapMemory(memory, 70_001, 200_000);
    expectBytes(view, expected.subarray(70_001, 270_001));
    view.set(noise(100, 2), 5);
    expected.set(noise(100, 2), 70_006);
    buffer.write(269_990, noise(90_000, 3));
    expected.set(noise(90_000, 3), 269_990);
    buffer.read(70_000, view);
    expected.copyWithin(70_001, 70_000, 270_000);
    expectBytes(view, expected.subarray(70_001, 270_001));
    device.unmapMemory(memory);
    expectBytes(readBuffer(buffer, 0, size), expected);
    expectBytes(device.mapMemory(memory, 3n), expected.subarray(3));
  });

  it("maps a small part of a huge allocation, but not all of it", () => {
    const device = makeDevice();
    const memory = device.allocateMemory({ allocationSize: 2 ** 35, memoryTypeIndex: 1 });
    expect(thrownBy(() => device.mapMemory(memory)).result).toBe(vk.VK_ERROR_MEMORY_MAP_FAILED);
    device.mapMemory(memory, 2 ** 34 + 5, 8).set(noise(8));
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 2 ** 48 });
    bindRanges(device, buffer, [{ resourceOffset: 2 ** 47, size: BLOCK, memory, memoryOffset: 2 ** 34 }]);
    expectBytes(readBuffer(buffer, 2 ** 47 + 5, 8), noise(8));
  });

  it("copies 2^48 bytes of holes by the few blocks that are bound", () => {
    const device = makeDevice();
    const size = 2 ** 48;
    const [source, destination] = [0, 1].map(() => device.createBuffer({ flags: RESIDENCY, size }));
    const fill = (buffer, resourceOffset, seed) => {
      bindRanges(device, buffer, [{ resourceOffset, size: BLOCK, memory: allocate(device, BLOCK) }]);
      buffer.write(resourceOffset, noise(BLOCK, seed));
    };
    fill(source, 2 ** 40, 1);
    fill(source, 2 ** 41, 2);
    fill(destination, 2 ** 40, 3);
    fill(destination, size - BLOCK, 4);
    device.copyBuffer(source, destination, [{ dstOffset: 7, size: size - 7 }]);
    expectBytes(readBuffer(destination, 2 ** 40, BLOCK), Buffer.concat([new Uint8Array(7), noise(BLOCK - 7, 1)]));
    expectBytes(readBuffer(destination, size - BLOCK, BLOCK), new Uint8Array(BLOCK));
  });

  it.each([
    [true, 0],
    [false, 0xcd],
  ])("a small access of a hole, with strict holes %s, reads %i and stores nothing", (isStrict, byte) => {
    const device = makeDevice({ sparseProperties: { residencyNonResidentStrict: isStrict } });
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 2 ** 40 });
    bindRanges(device, buffer, [{ resourceOffset: 2 ** 33 + BLOCK, size: BLOCK, memory: allocate(device, BLOCK) }]);
    for (const offsetOf of [Number, BigInt]) {
      const edge = offsetOf(2 ** 33 + BLOCK - 2);
      buffer.write(edge, Uint8Array.of(1, 2, 3, 4));
      buffer.write(edge, Uint8Array.of(5, 6));
      for (const expected of [Uint8Array.of(byte, byte), Uint8Array.of(byte, byte, 3, 4)]) {
        const out = new Uint8Array(expected.length).fill(9);
        buffer.read(edge, out);
        expectBytes(out, expected);
      }
    }
  });

  it("makes no page for the unwritten bytes of a copy onto its own source", () => {
    const device = makeDevice();
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 64 * BLOCK });
    bindAll(device, buffer);
    buffer.write(0, noise(BLOCK));
    let arrays = 0;
    const construct = (Type, args) => {
      arrays += Number(args[0] === BLOCK);
      return new Type(...args);
    };
    vi.stubGlobal("Uint8Array", new Proxy(Uint8Array, { construct }));
    onTestFinished(() => vi.unstubAllGlobals());
    device.copyBuffer(buffer, buffer, [{ dstOffset: BLOCK, size: 63 * BLOCK }]);
    // A copy of the written page, and the page that it goes to.
    expect(arrays).toBe(2);
    expectBytes(readBuffer(buffer, 0, 3 * BLOCK), Buffer.concat([noise(BLOCK), noise(BLOCK), new Uint8Array(BLOCK)]));
  });

  it("copies an image of 2^46 bytes both ways by the few blocks that are bound", () => {
    const device = makeDevice();
    const side = 2 ** 20;
    const image = device.createImage({
      flags: RESIDENCY,
      format: RGBA8,
      extent: extentOf(side, side),
      arrayLayers: 16,
    });
    const tile = { subresource: { arrayLayer: 9 }, offset: { x: 2 ** 19, y: 2 ** 18 }, extent: extentOf(128, 128) };
    bindRegions(device, image, [{ ...tile, memory: allocate(device, BLOCK) }]);
    image.write(tile, noise(BLOCK));
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 2 ** 46 });
    const secondRow = ((9 * side + 2 ** 18 + 1) * side + 2 ** 19) * 4;
    bindRanges(device, buffer, [{ resourceOffset: secondRow, size: BLOCK, memory: allocate(device, BLOCK) }]);
    const all = [{ imageSubresource: { layerCount: 16 }, imageExtent: extentOf(side, side) }];
    device.copyImageToBuffer(image, buffer, all);
    device.copyBufferToImage(buffer, image, all);
    const expected = new Uint8Array(BLOCK);
    expected.set(noise(BLOCK).subarray(512, 1024), 512);
    expectBytes(readBuffer(buffer, secondRow, 512), expected.subarray(512, 1024));
    expectBytes(readImage(image, tile, BLOCK), expected);
  });
});
