// Where an access is cut into pieces: at the edge of a page, and between the lanes of interleaved depth and stencil.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { formatNamed } from "../support/formats.js";
import {
  allocate,
  bindAll,
  bindRanges,
  DEPTH,
  expectBytes,
  extentOf,
  importMemory,
  noise,
  RESIDENCY,
  readBuffer,
  readImage,
  STENCIL,
} from "../support/resources.js";

const PAGE = 4096;
const HOLE_BYTE = 0xcd;
const OPTIONS = { sparseBlockSize: PAGE, sparseProperties: { residencyNonResidentStrict: false } };
const KINDS = ["hole", "unwritten", "written", "imported"];
const COUNTS = [1, 2, 3, 4, 5, 8, 32, 33, PAGE, PAGE + 1];

/** A buffer with a page of each of these kinds, and the bytes that it must read as. */
function bufferOf(device, kinds) {
  const buffer = device.createBuffer({ size: kinds.length * PAGE, flags: RESIDENCY });
  const model = new Uint8Array(buffer.size);
  for (const [page, kind] of kinds.entries()) {
    const bytes = noise(PAGE, page).slice();
    if (kind === "hole") bytes.fill(HOLE_BYTE);
    if (kind === "unwritten") bytes.fill(0);
    model.set(bytes, page * PAGE);
    if (kind === "hole") continue;
    const memory = kind === "imported" ? importMemory(device, bytes) : allocate(device, PAGE);
    bindRanges(device, buffer, [{ resourceOffset: page * PAGE, size: PAGE, memory }]);
    if (kind === "written") buffer.write(page * PAGE, bytes);
  }
  return { buffer, model };
}

describeEngines("an access at the edge of a page", (makeDevice) => {
  it.each(KINDS.flatMap((first) => KINDS.map((second) => [first, second])))("from %s into %s", (...kinds) => {
    const device = makeDevice(OPTIONS);
    for (const count of COUNTS) {
      for (const headBytes of new Set([0, 1, count >> 1, count - 1, count])) {
        const offset = PAGE - headBytes;
        if (offset < 0 || offset + count > 2 * PAGE) continue;
        const { buffer, model } = bufferOf(device, kinds);
        expectBytes(readBuffer(buffer, offset, count), model.subarray(offset, offset + count));
        const bytes = noise(count, 9);
        buffer.write(offset, bytes);
        for (const [index, byte] of bytes.entries())
          if (kinds[Math.floor((offset + index) / PAGE)] !== "hole") model[offset + index] = byte;
        expectBytes(readBuffer(buffer, 0, 2 * PAGE), model);
      }
    }
  });

  it.each([0, 1])("changes nothing if the memory of page %i was freed", (freedPage) => {
    const device = makeDevice(OPTIONS);
    const { buffer, model } = bufferOf(device, ["written", "written"]);
    device.freeMemory(buffer.bindings()[freedPage].memory);
    const bytes = Uint8Array.of(1, 2, 3, 4);
    expectViolation(() => buffer.write(PAGE - 2, bytes), "MIPTAIL-freed-memory");
    expectViolation(() => buffer.read(PAGE - 2, bytes), "MIPTAIL-freed-memory");
    expect([...bytes]).toEqual([1, 2, 3, 4]);
    const kept = (1 - freedPage) * PAGE;
    expectBytes(readBuffer(buffer, kept, PAGE), model.subarray(kept, kept + PAGE));
  });

  it.each([2, 3, 4, 8, 100])("moves %i bytes that overlap their own array as copyWithin does", (count) => {
    const device = makeDevice(OPTIONS);
    const [ram, expected] = [noise(2 * PAGE), noise(2 * PAGE)];
    const buffer = device.createBuffer({ size: ram.length });
    device.bindBufferMemory(buffer, importMemory(device, ram));
    for (const from of [10, PAGE - 1, PAGE - count + 1]) {
      for (const to of [from - 1, from + 1]) {
        buffer.read(from, ram.subarray(to, to + count));
        buffer.write(to, ram.subarray(from, from + count));
        expected.copyWithin(to, from, from + count).copyWithin(to, from, from + count);
        expectBytes(ram, expected);
      }
    }
  });
});

describeEngines("one aspect of interleaved depth and stencil", (makeDevice) => {
  // The bytes of depth in a buffer, those of them that count, and those of an interleaved texel.
  it.each([
    ["D16_UNORM_S8_UINT", 2, 2, 4],
    ["D24_UNORM_S8_UINT", 4, 3, 4],
    ["D32_SFLOAT_S8_UINT", 4, 4, 8],
  ])(
    "%s takes holes, zeros and bytes, and leaves the other aspect alone",
    (name, depthBytes, usedBytes, texelBytes) => {
      const device = makeDevice({ ...OPTIONS, interleavedDepthStencil: true });
      const extent = extentOf(70, 66);
      const texelCount = extent.width * extent.height;
      const [image, twin] = [0, 1].map((seed) => {
        const made = device.createImage({ flags: RESIDENCY, format: formatNamed(name).format, extent });
        bindAll(device, made);
        made.write({ extent }, noise(texelCount * texelBytes, seed));
        return made;
      });
      const expected = noise(texelCount * texelBytes, 0);
      const twinBytes = noise(texelCount * texelBytes, 1);
      const { buffer, model } = bufferOf(device, [...KINDS, "written", "unwritten"].reverse());
      for (const [aspectMask, packedBytes, firstByte, laneBytes] of [
        [DEPTH, depthBytes, 0, usedBytes],
        [STENCIL, 1, usedBytes, 1],
      ]) {
        const expectLanes = (byteOf) => {
          for (let texel = 0; texel < texelCount; texel++)
            for (let byte = 0; byte < laneBytes; byte++)
              expected[texel * texelBytes + firstByte + byte] = byteOf(texel, byte);
          expectBytes(readImage(image, { extent }, expected.length), expected);
        };
        for (const bufferOffset of [4, (buffer.size - texelCount * packedBytes) & ~3]) {
          device.copyBufferToImage(buffer, image, [
            { bufferOffset, imageSubresource: { aspectMask }, imageExtent: extent },
          ]);
          expectLanes((texel, byte) => model[bufferOffset + texel * packedBytes + byte]);
        }
        device.copyImage(twin, image, [{ srcSubresource: { aspectMask }, dstSubresource: { aspectMask }, extent }]);
        expectLanes((texel, byte) => twinBytes[texel * texelBytes + firstByte + byte]);
      }
    },
  );

  it("moves a row of more blocks than are walked at once, which is halved inside a lane", () => {
    const device = makeDevice({ ...OPTIONS, interleavedDepthStencil: true });
    const extent = extentOf(70_001, 1);
    const image = device.createImage({ flags: RESIDENCY, format: vk.VK_FORMAT_D24_UNORM_S8_UINT, extent });
    bindAll(device, image);
    const depth = noise(4 * extent.width);
    image.write({ subresource: { aspectMask: DEPTH }, extent }, depth);
    expectBytes(
      readImage(image, { extent }, depth.length),
      depth.map((byte, index) => (index % 4 < 3 ? byte : 0)),
    );
  });
});
