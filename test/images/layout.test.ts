// Sizes, mip tails, metadata and shapes, with numbers worked out by hand.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import {
  allocate,
  BINDING,
  BLOCK,
  bindRanges,
  bindRegions,
  bindTails,
  COLOR,
  DEPTH,
  extentOf,
  fullChain,
  METADATA,
  RESIDENCY,
  RGBA8,
  requiredSize,
  STENCIL,
} from "../support/resources.js";

const SINGLE = vk.VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT;
const NONSTANDARD = vk.VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT;

function createImage(device, size, changes = {}) {
  const extent = extentOf(...size);
  const imageType = size.length === 3 ? vk.VK_IMAGE_TYPE_3D : vk.VK_IMAGE_TYPE_2D;
  return device.createImage({
    flags: RESIDENCY,
    format: RGBA8,
    imageType,
    extent,
    mipLevels: fullChain(extent),
    ...changes,
  });
}

/** In blocks: the image's size, then for each entry its aspects, flags, first level, and the tail's size, offset and stride. */
function summary(device, image) {
  const { size, alignment } = device.getImageMemoryRequirements(image);
  const entries = device
    .getImageSparseMemoryRequirements(image)
    .map((entry) => [
      entry.formatProperties.aspectMask,
      entry.formatProperties.flags,
      entry.imageMipTailFirstLod,
      ...[entry.imageMipTailSize, entry.imageMipTailOffset, entry.imageMipTailStride].map((bytes) => bytes / alignment),
    ]);
  return [size / alignment, ...entries];
}

describeEngines("image layout", (makeDevice) => {
  it("gives 8192×8192 RGBA8 the numbers that an NVIDIA GTX 960 driver reported", () => {
    const device = makeDevice();
    const image = createImage(device, [8192, 8192], { mipLevels: 14 });
    expect(requiredSize(device, image)).toBe(357_957_632);
    expect(device.getImageSparseMemoryRequirements(image)).toMatchObject([
      {
        formatProperties: { aspectMask: COLOR, imageGranularity: extentOf(128, 128, 1) },
        imageMipTailFirstLod: 7,
        imageMipTailSize: 65_536,
        imageMipTailOffset: 357_892_096,
      },
    ]);
  });

  // biome-ignore format: a table
  it.each([
    [[512, 256], 2, 2], [[1024, 128], 1, 1], [[137, 137], 1, 0], [[503, 137], 1, 0], [[11, 137], 0, 0],
    [[256, 256, 16], 1, 1], [[1024, 128, 8], 0, 0], [[1024, 64], 0, 0], [[768, 768], 3, 2],
  ])("starts the tail of %j at level %i, or %i when aligned", (size, ...levels) => {
    const firstLevels = [false, true].map((residencyAlignedMipSize) => {
      const device = makeDevice({ sparseProperties: { residencyAlignedMipSize } });
      return device.getImageSparseMemoryRequirements(createImage(device, size))[0].imageMipTailFirstLod;
    });
    expect(firstLevels).toEqual(levels);
  });

  const D32S8 = { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT };
  // 512×256 RGBA8 has 8 + 2 blocks before its tail, and 43,692 bytes in it.
  // biome-ignore format: a table
  it.each([
    ["a tail for each layer", {}, [512, 256], { arrayLayers: 4 }, [44, [COLOR, 0, 2, 1, 10, 11]]],
    ["a single tail", { singleMipTail: true }, [512, 256], { arrayLayers: 4 }, [43, [COLOR, SINGLE, 2, 3, 40, 0]]],
    ["no tail", {}, [512, 256], { mipLevels: 2, arrayLayers: 3 }, [30, [COLOR, 0, 2, 0, 10, 10]]],
    ["a tail of several blocks from level 0", {}, [1024, 64], { mipLevels: 1 }, [4, [COLOR, 0, 0, 4, 0, 4]]],
    ["whole blocks at ragged edges", {}, [129, 257], { mipLevels: 1 }, [6, [COLOR, 0, 1, 0, 6, 6]]],
    ["a ragged level in the tail when aligned", { sparseProperties: { residencyAlignedMipSize: true } }, [129, 257], { mipLevels: 1 }, [3, [COLOR, 2, 0, 3, 0, 3]]],
    ["cube faces as layers", {}, [256, 256], { flags: RESIDENCY | vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, arrayLayers: 6 }, [36, [COLOR, 0, 2, 1, 5, 6]]],
    ["depth in the tail test", {}, [64, 64, 32], {}, [10, [COLOR, 0, 2, 1, 9, 10]]],
    ["depth and stencil apart", {}, [512, 256], D32S8, [14, [DEPTH, 0, 2, 1, 10, 11], [STENCIL, 0, 1, 1, 13, 3]]],
    ["depth and stencil interleaved", { interleavedDepthStencil: true }, [512, 256], D32S8, [22, [DEPTH | STENCIL, 0, 3, 1, 21, 22]]],
    ["metadata for each layer", { metadataAspect: true }, [512, 256], { arrayLayers: 2 }, [24, [COLOR, 0, 2, 1, 10, 11], [METADATA, 0, 0, 1, 22, 1]]],
    ["metadata in a single tail", { metadataAspect: true, singleMipTail: true }, [512, 256], { arrayLayers: 2 }, [23, [COLOR, SINGLE, 2, 2, 20, 0], [METADATA, SINGLE, 0, 1, 22, 0]]],
    ["no entry and no metadata without residency", { metadataAspect: true }, [512, 256], { flags: BINDING }, [11]],
    ["blocks of 4 KiB, 32×32", { sparseBlockSize: 4096 }, [128, 64], {}, [11, [COLOR, NONSTANDARD, 2, 1, 10, 11]]],
    ["blocks of 2 MiB, 1024×512", { sparseBlockSize: 2 ** 21 }, [2048, 2048], {}, [11, [COLOR, NONSTANDARD, 2, 1, 10, 11]]],
    ["sizes past 2^32", {}, [2 ** 20, 2 ** 20], { mipLevels: 1, arrayLayers: 1024 }, [2 ** 36, [COLOR, 0, 1, 0, 2 ** 26, 2 ** 26]]],
  ])("has %s", (_, options, size, changes, expected) => {
    const device = makeDevice(options);
    expect(summary(device, createImage(device, size, changes))).toEqual(expected);
  });

  it("uses a custom shape, and drops only the standard property that it breaks", () => {
    const device = makeDevice({
      customBlockShape: ({ format, imageType, samples }) =>
        format === RGBA8 && imageType === vk.VK_IMAGE_TYPE_2D && samples === 1 ? { width: 512, height: 32 } : null,
    });
    const image = createImage(device, [1024, 128]);
    expect(summary(device, image)).toEqual([11, [COLOR, NONSTANDARD, 2, 1, 10, 11]]);
    expect(image.blockOffset(0, 0, 512, 64)).toBe(5 * BLOCK);
    expect(device.getPhysicalDeviceSparseImageFormatProperties(vk.VK_FORMAT_R32_UINT)[0].flags).toBe(0);
    expect(device.getPhysicalDeviceProperties().sparseProperties).toMatchObject({
      residencyStandard2DBlockShape: false,
      residencyStandard2DMultisampleBlockShape: true,
      residencyStandard3DBlockShape: true,
    });
  });

  it("describes regions, tails and metadata, and nothing outside", () => {
    const device = makeDevice({ metadataAspect: true });
    const image = createImage(device, [503, 137], { arrayLayers: 2 });
    // A layer is 8 blocks, then a tail of 90,644 bytes.
    expect([17, 19, 21, 22, -1].map((block) => image.describeBlock(block * BLOCK + 5))).toEqual([
      {
        kind: "region",
        subresource: { aspectMask: COLOR, mipLevel: 0, arrayLayer: 1 },
        offset: { x: 384, y: 128, z: 0 },
        extent: extentOf(119, 9),
      },
      { kind: "mipTail", aspectMask: COLOR, arrayLayer: 1, tailOffset: 18 * BLOCK, tailSize: 2 * BLOCK },
      { kind: "mipTail", aspectMask: METADATA, arrayLayer: 1, tailOffset: 21 * BLOCK, tailSize: BLOCK },
      null,
      null,
    ]);
  });

  it("keeps opaque and region binds in one table, where the last wins", () => {
    const device = makeDevice();
    const image = createImage(device, [512, 256]);
    const [opaque, region] = [allocate(device, 11 * BLOCK), allocate(device, 2 ** 33)];
    bindRanges(device, image, [{ size: 11 * BLOCK, memory: opaque }]);
    bindRegions(device, image, [
      { offset: { x: 128, y: 128 }, extent: extentOf(256, 128), memory: region, memoryOffset: 2 ** 32 },
    ]);
    bindRanges(device, image, [{ resourceOffset: 6 * BLOCK, size: BLOCK, memory: null }]);
    expect(
      image.bindings().map(({ size, memory, memoryOffset }) => [size / BLOCK, memory?.handle, memoryOffset]),
    ).toEqual([
      [5, opaque.handle, 0],
      [1, region.handle, 2 ** 32],
      [1, undefined, 0],
      [4, opaque.handle, 7 * BLOCK],
    ]);
  });

  it("finds the finest level from which all coarser ones are resident", () => {
    const device = makeDevice();
    const image = createImage(device, [513, 512], { arrayLayers: 2 });
    const bind = (mipLevel, x, y, width = 128) =>
      bindRegions(device, image, [
        {
          subresource: { mipLevel, arrayLayer: 1 },
          offset: { x, y },
          extent: extentOf(width, 128),
          memory: allocate(device, BLOCK),
        },
      ]);
    const lods = () => [
      image.minResidentLod(1, 512, 511),
      image.minResidentLod(1, 511, 256),
      image.minResidentLod(1, 255, 0),
      image.minResidentLod(0, 512, 511),
    ];
    expect(lods()).toEqual([10, 10, 10, 10]);
    bind(0, 512, 384, 1);
    bind(1, 128, 128);
    const tails = bindTails(device, image, 2);
    expect(lods()).toEqual([3, 3, 3, 3]);
    bind(2, 0, 0);
    expect(lods()).toEqual([0, 1, 2, 3]);
    device.freeMemory(tails[1].memory);
    expect(lods()).toEqual([10, 10, 10, 3]);
  });

  it("answers minResidentLod for each aspect, and along z", () => {
    const device = makeDevice();
    const image = createImage(device, [256, 256], { ...D32S8, mipLevels: 1 });
    bindRegions(device, image, [
      { subresource: { aspectMask: STENCIL }, extent: extentOf(256, 256), memory: allocate(device, BLOCK) },
    ]);
    expect([DEPTH, STENCIL].map((aspect) => image.minResidentLod(0, 9, 9, 0, aspect))).toEqual([1, 0]);
    const volume = createImage(device, [64, 64, 64], { mipLevels: 2 });
    bindRegions(device, volume, [
      {
        subresource: { mipLevel: 1 },
        offset: { z: 16 },
        extent: extentOf(32, 32, 16),
        memory: allocate(device, BLOCK),
      },
    ]);
    expect([31, 32].map((z) => volume.minResidentLod(0, 0, 0, z))).toEqual([2, 1]);
  });
});
