// Properties of the layout, over formats, extents, levels, layers and kinds of hardware.
import fc from "fast-check";
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { FORMATS, hasShape } from "../support/formats.js";
import {
  allocate,
  bindRegions,
  bindTails,
  blocksOf,
  extentOf,
  fullChain,
  levelExtent,
  METADATA,
  RESIDENCY,
  requiredSize,
  sequence,
  tailRanges,
} from "../support/resources.js";

const RUNS = { seed: 33, numRuns: 80 };

/** A side in blocks: often a whole number, or just off one. */
const side = fc
  .tuple(fc.integer({ min: 0, max: 4 }), fc.constantFrom(0, 0, 0.001, 0.3, 0.999))
  .map(([whole, part]) => whole + part);
const shaped = FORMATS.filter(hasShape);
const images = fc.record({
  options: fc.record({
    sparseBlockSize: fc.constantFrom(65536, 4096, 2 ** 21),
    singleMipTail: fc.boolean(),
    interleavedDepthStencil: fc.boolean(),
    metadataAspect: fc.boolean(),
    sparseProperties: fc.record({ residencyAlignedMipSize: fc.boolean() }),
  }),
  format: fc.oneof(
    fc.constantFrom(...shaped),
    fc.constantFrom(...shaped),
    fc.constantFrom(...shaped.filter(({ isColor }) => !isColor)),
  ),
  kind: fc.constantFrom(1, 1, 1, 1, "3D", "3D", 2, 4, 8, 16),
  sides: fc.tuple(side, side, side),
  levels: fc.integer({ min: 1, max: 14 }),
  layers: fc.integer({ min: 1, max: 3 }),
});

function build(makeDevice, { options, format, kind, sides, levels, layers }) {
  const device = makeDevice(options);
  const is3D = kind === "3D";
  const [imageType, samples] = is3D ? [vk.VK_IMAGE_TYPE_3D, 1] : [vk.VK_IMAGE_TYPE_2D, format.width > 1 ? 1 : kind];
  const [{ imageGranularity }] = device.getPhysicalDeviceSparseImageFormatProperties(format.format, imageType, samples);
  const extent = extentOf(
    ...Object.values(imageGranularity)
      .slice(0, is3D ? 3 : 2)
      .map((step, axis) => Math.ceil(sides[axis] * step) || 1),
  );
  const mipLevels = samples > 1 ? 1 : Math.min(levels, fullChain(extent));
  const info = {
    flags: RESIDENCY,
    format: format.format,
    imageType,
    samples,
    extent,
    mipLevels,
    arrayLayers: is3D ? 1 : layers,
  };
  const image = device.createImage(info);
  const entries = device
    .getImageSparseMemoryRequirements(image)
    .filter((entry) => entry.formatProperties.aspectMask !== METADATA);
  const subresources = entries.flatMap((entry) =>
    sequence(info.arrayLayers).flatMap((arrayLayer) =>
      sequence(mipLevels).map((mipLevel) => ({
        entry,
        subresource: { aspectMask: entry.formatProperties.aspectMask, mipLevel, arrayLayer },
        extent: levelExtent(extent, mipLevel),
        blocks: blocksOf(levelExtent(extent, mipLevel), entry.formatProperties.imageGranularity),
        isTail: mipLevel >= entry.imageMipTailFirstLod,
      })),
    ),
  );
  /** The offsets of the blocks that hold the first and the last texel of a box. */
  const cornerOffsets = (
    { aspectMask, mipLevel, arrayLayer },
    { offset: { x, y, z }, extent: { width, height, depth } },
  ) => [
    image.blockOffset(mipLevel, arrayLayer, x, y, z, aspectMask),
    image.blockOffset(mipLevel, arrayLayer, x + width - 1, y + height - 1, z + depth - 1, aspectMask),
  ];
  const tiled = subresources.filter(({ isTail }) => !isTail);
  return { device, info, image, subresources, tiled, cornerOffsets, blockBytes: options.sparseBlockSize };
}

describeEngines("image layout properties", (makeDevice) => {
  const check = (property, ...more) =>
    fc.assert(
      fc.property(images, ...more, (each, ...values) => property(build(makeDevice, each), ...values)),
      RUNS,
    );

  it("regions and tails never overlap, and fill the image", () =>
    check(({ device, info, image, tiled, cornerOffsets, blockBytes }) => {
      const regions = tiled.flatMap(({ subresource, blocks }) =>
        blocks.map((block) => cornerOffsets(subresource, block)),
      );
      expect(regions.filter(([first, last]) => first !== last)).toEqual([]);
      const tails = tailRanges(device, image, info.arrayLayers).flatMap(({ resourceOffset, size }) =>
        sequence(size / blockBytes).map((block) => resourceOffset + block * blockBytes),
      );
      const offsets = [...regions.map(([first]) => first), ...tails].sort((a, b) => a - b);
      expect(offsets).toEqual(sequence(requiredSize(device, image) / blockBytes).map((block) => block * blockBytes));
    }));

  it("describeBlock inverts blockOffset", () =>
    check(({ image, subresources, cornerOffsets }) => {
      const pairs = subresources.flatMap(({ entry, subresource, blocks, isTail }) => {
        const { aspectMask, arrayLayer } = subresource;
        const tail = {
          kind: "mipTail",
          aspectMask,
          arrayLayer: entry.formatProperties.flags & vk.VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT ? null : arrayLayer,
          tailOffset: entry.imageMipTailOffset + arrayLayer * entry.imageMipTailStride,
          tailSize: entry.imageMipTailSize,
        };
        return blocks.map((block) => [
          image.describeBlock(cornerOffsets(subresource, block)[1]),
          isTail ? tail : { kind: "region", subresource, ...block },
        ]);
      });
      expect(pairs.map(([actual]) => actual)).toEqual(pairs.map(([, expected]) => expected));
    }));

  it("binding every region and tail makes every texel resident, and no sooner", () =>
    check(({ device, info, image, subresources, tiled, cornerOffsets, blockBytes }) => {
      const residency = () =>
        subresources.map(({ subresource, blocks }) => [
          ...new Set(
            blocks.flatMap((block) => cornerOffsets(subresource, block)).map((offset) => image.isResident(offset)),
          ),
        ]);
      bindRegions(
        device,
        image,
        tiled.map(({ subresource, extent, blocks }) => ({
          subresource,
          extent,
          memory: allocate(device, blocks.length * blockBytes),
        })),
      );
      expect(residency()).toEqual(subresources.map(({ isTail }) => [!isTail]));
      bindTails(device, image, info.arrayLayers);
      expect(residency()).toEqual(subresources.map(() => [true]));
      expect(image.residentBytes()).toBe(requiredSize(device, image));
    }));

  it("a region bind takes memory in x, y, z order, packed to the region", () =>
    check(
      ({ device, image, tiled, cornerOffsets, blockBytes }, picks) => {
        fc.pre(tiled.length > 0);
        const { subresource, blocks } = tiled[picks[0] % tiled.length];
        const [a, b] = [picks[1], picks[2]].map((pick) => blocks[pick % blocks.length].offset);
        const inside = blocks.filter(({ offset }) =>
          ["x", "y", "z"].every((axis) => (offset[axis] - a[axis]) * (offset[axis] - b[axis]) <= 0),
        );
        const [{ offset }, last] = [inside[0], inside.at(-1)];
        const extent = extentOf(
          last.offset.x + last.extent.width - offset.x,
          last.offset.y + last.extent.height - offset.y,
          last.offset.z + last.extent.depth - offset.z,
        );
        const memory = allocate(device, (inside.length + 2) * blockBytes);
        bindRegions(device, image, [{ subresource, offset, extent, memory, memoryOffset: 2 * blockBytes }]);
        expect(inside.map((block) => image.translate(cornerOffsets(subresource, block)[0]))).toEqual(
          inside.map((_, index) => memory.physicalAddress() + (2 + index) * blockBytes),
        );
        expect(image.residentBytes()).toBe(inside.length * blockBytes);
      },
      fc.tuple(fc.nat(999), fc.nat(999), fc.nat(999)),
    ));

  it("the size never shrinks as the extent grows", () =>
    check(({ device, info }, axis) => {
      const name = ["width", "height", "depth"][axis % (info.imageType + 1)];
      const sizes = [-1, 0, 1, 2, 64, info.extent[name] + 64]
        .map((growth) => ({ ...info.extent, [name]: info.extent[name] + growth }))
        .filter((extent) => extent[name] > 0 && fullChain(extent) >= info.mipLevels)
        .map(
          (extent) =>
            device.getDeviceImageMemoryRequirements({ pCreateInfo: { ...info, extent } }).memoryRequirements.size,
        );
      expect(sizes).toEqual([...sizes].sort((a, b) => a - b));
    }, fc.nat(5)));
});
