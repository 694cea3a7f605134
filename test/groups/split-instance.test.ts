// Split-instance images: the specification's formula, and family 19 of the CTS.
import fc from "fast-check";
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { formatNamed, standardShape } from "../support/formats.js";
import {
  allocate,
  BLOCK,
  blocksOf,
  DEPTH,
  expectBytes,
  extentOf,
  filledBuffer,
  memoryBytes,
  noise,
  readBuffer,
  readImage,
  requiredSize,
  STENCIL,
  sequence,
} from "../support/resources.js";
import { bindInGroup, createSplitImage, rect } from "./split.js";

const KINDS = [
  ["R8_UNORM", 1],
  ["R8G8B8A8_UNORM", 1],
  ["R16_UINT", 4],
  ["ASTC_5x4_UNORM_BLOCK", 1],
  ["D16_UNORM_S8_UINT", 1],
  ["D32_SFLOAT_S8_UINT", 2],
];

/** Cuts the image into `count` rectangles at multiples of the step, in a random order. Some are empty. */
function cut(extent, step, count, pick) {
  const rects = [rect(0, 0, extent.width, extent.height)];
  while (rects.length < count) {
    const whole = rects[pick(rects.length)];
    const [axis, side] = pick(2) ? ["x", "width"] : ["y", "height"];
    const size = pick(Math.ceil(whole.extent[side] / step[side]) || 1) * step[side];
    rects.splice(
      pick(rects.length + 1),
      0,
      size || pick(2) ? { offset: { ...whole.offset }, extent: { ...whole.extent, [side]: size } } : rect(0, 0, 0, 0),
    );
    whole.offset[axis] += size;
    whole.extent[side] -= size;
  }
  return rects;
}

const contains = ({ offset, extent }, { x, y }) =>
  x >= offset.x && x < offset.x + extent.width && y >= offset.y && y < offset.y + extent.height;

describeEngines("split-instance images", (makeDevice) => {
  it.each([2, 3, 4])("put each block where the formula says, on %i devices", (count) => {
    const sides = fc.oneof(fc.integer({ min: 1, max: 1100 }), fc.constantFrom(256, 512, 640, 1024));
    const property = fc.property(
      fc.constantFrom(...KINDS),
      sides,
      sides,
      fc.nat(3),
      fc.infiniteStream(fc.noBias(fc.nat())),
      ([name, samples], width, height, firstBlock, picks) => {
        const device = makeDevice({ physicalDeviceCount: count });
        const format = formatNamed(name);
        const planes = format.isColor
          ? [[undefined, standardShape(format, false, samples)]]
          : [
              [DEPTH, standardShape({ bytes: format.depthBytes }, false, samples)],
              [STENCIL, standardShape({ bytes: 1 }, false, samples)],
            ];
        const extent = extentOf(width, height);
        const image = createSplitImage(device, { format: format.format, samples, extent });
        const memory = allocate(device, requiredSize(device, image) + firstBlock * BLOCK);
        const rects = sequence(count).map(() =>
          cut(extent, planes.at(-1)[1], count, (bound) => picks.next().value % bound),
        );
        bindInGroup(device, image, memory, { pSplitInstanceBindRegions: rects.flat() }, firstBlock * BLOCK);

        for (const [deviceIndex, own] of rects.entries()) {
          const blocks = planes.flatMap(([aspect, shape]) =>
            blocksOf(extent, shape).map(({ offset }) => ({ aspect, ...offset })),
          );
          const addresses = blocks.map(({ aspect, x, y }) =>
            image.translate(image.blockOffset(0, 0, x, y, 0, aspect), deviceIndex),
          );
          // Rows have the pitch of the whole image, so a block's place in the list is its place in memory.
          expect(addresses).toEqual(
            blocks.map(
              (block, index) =>
                memory.physicalAddress(own.findIndex((each) => contains(each, block))) + (firstBlock + index) * BLOCK,
            ),
          );
          expect(requiredSize(device, image)).toBe(blocks.length * BLOCK);
        }
      },
    );
    fc.assert(property, { seed: count, numRuns: 60 });
  });

  it.each([true, false])("CTS 19: two devices draw a half each (peer COPY_SRC: %s)", (canReadPeer) => {
    const features =
      vk.VK_PEER_MEMORY_FEATURE_COPY_DST_BIT | (canReadPeer ? vk.VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT : 0);
    const device = makeDevice({ physicalDeviceCount: 2, peerMemoryFeatures: () => features });
    const extent = extentOf(256, 256);
    const halves = [rect(0, 0, 128, 256), rect(128, 0, 128, 256)];
    const image = createSplitImage(device, { extent });
    const memory = allocate(device, 4 * BLOCK);
    bindInGroup(device, image, memory, { pSplitInstanceBindRegions: [...halves, ...halves] });
    const drawn = [noise(2 * BLOCK, 1), noise(2 * BLOCK, 2)];
    for (const [deviceIndex, half] of halves.entries()) image.write(half, drawn[deviceIndex], deviceIndex);

    const zeros = new Uint8Array(BLOCK);
    const [[topLeft, bottomLeft], [topRight, bottomRight]] = drawn.map((bytes) => [
      bytes.subarray(0, BLOCK),
      bytes.subarray(BLOCK),
    ]);
    expectBytes(memoryBytes(device, memory, 4 * BLOCK, 0), Buffer.concat([topLeft, zeros, bottomLeft, zeros]));
    const secondInstance = Buffer.concat([zeros, topRight, zeros, bottomRight]);
    expectBytes(memoryBytes(device, memory, 4 * BLOCK, 1), secondInstance);

    const out = filledBuffer(device, new Uint8Array(4 * BLOCK));
    const readBack = (source) => device.copyImageToBuffer(source, out, [{ imageExtent: extent }]);
    if (canReadPeer) readBack(image);
    else {
      expectViolation(() => readBack(image), "MIPTAIL-peer-memory-feature");
      const alias = createSplitImage(device, { extent });
      bindInGroup(device, alias, memory, { pDeviceIndices: [0, 0] });
      const right = [{ imageOffset: halves[1].offset, imageExtent: halves[1].extent }];
      device.copyImageToBuffer(image, out, right, 1);
      device.copyBufferToImage(out, alias, right, 1);
      readBack(alias);
      expectBytes(readImage(alias, halves[1], 2 * BLOCK), drawn[1]);
    }
    const rows = sequence(256).flatMap((y) => drawn.map((bytes) => bytes.subarray(512 * y, 512 * (y + 1))));
    expectBytes(readBuffer(out, 0, 4 * BLOCK), Buffer.concat(rows));
    expectBytes(memoryBytes(device, memory, 4 * BLOCK, 1), secondInstance);
  });
});
