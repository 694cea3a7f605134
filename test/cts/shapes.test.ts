// Families 11 and 12, for every format.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { FORMATS, standardShape } from "../support/formats.js";
import { levelExtent, RESIDENCY, sequence } from "../support/resources.js";
import { imageCase } from "./scenario.js";

// biome-ignore format: a table
const SHAPES = [["2D", [512, 256, 1]], ["array", [512, 256, 6]], ["cube", [256, 256, 1]], ["cube array", [256, 256, 6]], ["3D", [512, 256, 16]]];
const STANDARD_FORMATS = FORMATS.filter(({ bytes }) => [1, 2, 4, 8, 16].includes(bytes));

function firstEntry(device, info) {
  const image = device.createImage({ ...info, flags: info.flags | RESIDENCY });
  return device.getImageSparseMemoryRequirements(image)[0];
}

describeEngines("CTS block shapes", (makeDevice) => {
  it.each(SHAPES)("11: %s images have the standard shapes", (type, size) => {
    const device = makeDevice({ interleavedDepthStencil: true });
    for (const format of STANDARD_FORMATS) {
      const counts = ["2D", "array"].includes(type) && format.width === 1 ? [1, 2, 4, 8, 16] : [1];
      const { info } = imageCase(type, size, format.name);
      expect(
        counts.map((samples) => firstEntry(device, { ...info, samples, mipLevels: 1 }).formatProperties),
        format.name,
      ).toMatchObject(
        counts.map((samples) => ({ imageGranularity: standardShape(format, type === "3D", samples), flags: 0 })),
      );
    }
  });

  it.each([...SHAPES, ["2D", [3840, 1536, 1]]])("12: aligned mip size of %s %j", (type, size) => {
    const [aligned, plain] = [true, false].map((residencyAlignedMipSize) =>
      makeDevice({ interleavedDepthStencil: true, sparseProperties: { residencyAlignedMipSize } }),
    );
    for (const format of STANDARD_FORMATS) {
      const { info } = imageCase(type, size, format.name);
      const shape = standardShape(format, type === "3D");
      const isRagged = (level) =>
        Object.entries(levelExtent(info.extent, level)).some(([side, texels]) => texels % shape[side] !== 0);
      const { imageMipTailFirstLod, formatProperties } = firstEntry(aligned, info);
      expect(
        [imageMipTailFirstLod, formatProperties.flags, firstEntry(plain, info).formatProperties.flags],
        format.name,
      ).toEqual([sequence(info.mipLevels).find(isRagged), vk.VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT, 0]);
    }
  });
});
