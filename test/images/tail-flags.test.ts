// The single-tail and aligned-mip flags of each format and aspect, and the layouts that follow from them.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import {
  BLOCK,
  bindTails,
  DEPTH,
  expectBytes,
  extentOf,
  METADATA,
  noise,
  RESIDENCY,
  RGBA8,
  readImage,
  requiredSize,
  STENCIL,
} from "../support/resources.js";

const [SINGLE, ALIGNED] = [1, 2];
const D32S8 = vk.VK_FORMAT_D32_SFLOAT_S8_UINT;
const sparseProperties = { residencyAlignedMipSize: true };

/** As `[flags, first level, size, offset, stride]`, in blocks. */
const tailsOf = (device, image) =>
  device
    .getImageSparseMemoryRequirements(image)
    .map((each) => [
      each.formatProperties.flags,
      each.imageMipTailFirstLod,
      ...[each.imageMipTailSize, each.imageMipTailOffset, each.imageMipTailStride].map((bytes) => bytes / BLOCK),
    ]);

describeEngines("tail flags", (makeDevice) => {
  it("differ between the aspects of one image", () => {
    const byAspect = { [DEPTH]: 0, [STENCIL]: SINGLE | ALIGNED, [METADATA]: SINGLE | ALIGNED };
    const mipTailFlags = ({ format, aspectMask }) => (format === D32S8 ? byAspect[aspectMask] : undefined);
    const device = makeDevice({ sparseProperties, metadataAspect: true, mipTailFlags });
    const flagsOf = (format) => device.getPhysicalDeviceSparseImageFormatProperties(format).map(({ flags }) => flags);
    expect([flagsOf(D32S8), flagsOf(RGBA8)]).toEqual([
      [0, SINGLE | ALIGNED, SINGLE],
      [ALIGNED, 0],
    ]);

    // Depth, in blocks of 128², has 6×6, 3×3 and 2×2 of them, and a tail of 96² × 4 bytes: 50 blocks in each layer.
    // Stencil, in blocks of 256², has 3×3, and one tail of 2 × (384² + 192² + 96²) bytes.
    const extent = extentOf(768, 768);
    const image = device.createImage({ flags: RESIDENCY, format: D32S8, extent, mipLevels: 4, arrayLayers: 2 });
    expect(tailsOf(device, image)).toEqual([
      [0, 3, 1, 49, 50],
      [SINGLE | ALIGNED, 1, 6, 118, 0],
      [SINGLE, 0, 1, 124, 0],
    ]);
    expect(requiredSize(device, image)).toBe(125 * BLOCK);

    bindTails(device, image, 2);
    const parts = [DEPTH, STENCIL].flatMap((aspectMask) =>
      [0, 1].map((arrayLayer) => ({
        region: { subresource: { aspectMask, mipLevel: 3, arrayLayer }, extent: extentOf(96, 96) },
        bytes: noise(96 * 96 * (aspectMask === DEPTH ? 4 : 1), aspectMask + arrayLayer),
      })),
    );
    for (const { region, bytes } of parts) image.write(region, bytes);
    for (const { region, bytes } of parts) expectBytes(readImage(image, region, bytes.length), bytes);
    expect([DEPTH, STENCIL].map((aspect) => image.minResidentLod(1, 0, 0, 0, aspect))).toEqual([3, 1]);
  });

  it("can be cleared for the metadata alone", () => {
    const mipTailFlags = ({ aspectMask }) => (aspectMask === METADATA ? 0 : null);
    const device = makeDevice({ singleMipTail: true, metadataAspect: true, mipTailFlags });
    const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(64, 64), arrayLayers: 3 });
    expect(tailsOf(device, image)).toEqual([
      [SINGLE, 0, 1, 0, 0],
      [0, 0, 1, 1, 1],
    ]);
    bindTails(device, image, 3);
    expect(image.residentBytes()).toBe(4 * BLOCK);
  });

  it("are asked once for each kind of image, of the later formats too", () => {
    const queries = [];
    makeDevice({ metadataAspect: true, mipTailFlags: (query) => void queries.push(Object.values(query).join()) });
    expect(new Set(queries).size).toBe(queries.length);
    for (const query of [`${D32S8},1,4,2`, `${D32S8},1,4,4`, `${D32S8},1,4,8`, "127,2,1,8", "1000470001,1,1,1"])
      expect(queries).toContain(query);
  });

  it("lack ALIGNED_MIP_SIZE on a split-instance image, which is all blocks", () => {
    const device = makeDevice({ physicalDeviceCount: 2, sparseProperties });
    const create = (flags) => device.createImage({ flags, format: RGBA8, extent: extentOf(200, 200) });
    expect(tailsOf(device, create(RESIDENCY))).toEqual([[ALIGNED, 0, 3, 0, 3]]);
    const split = create(RESIDENCY | vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT);
    expect(tailsOf(device, split)).toEqual([[0, 1, 0, 4, 4]]);
  });
});
