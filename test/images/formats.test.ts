// The format table, against what each format's name says.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { FORMATS, formatNamed, hasShape, standardShape } from "../support/formats.js";
import {
  ALIASED,
  allocate,
  BINDING,
  BLOCK,
  bindAll,
  bindRanges,
  COLOR,
  DEPTH,
  extentOf,
  readImage,
  requiredSize,
  STENCIL,
  sequence,
} from "../support/resources.js";

describeEngines("formats", (makeDevice) => {
  it("are the 184 core values", () => {
    expect(FORMATS.map(({ format }) => format)).toEqual(sequence(184).map((index) => index + 1));
  });

  it("have the sizes and block extents of their names", () => {
    const device = makeDevice({ interleavedDepthStencil: true });
    for (const { name, format, bytes, width, height } of FORMATS) {
      const extent = extentOf(256 * width, 256 * height);
      const image = device.createImage({ flags: BINDING, tiling: vk.VK_IMAGE_TILING_LINEAR, format, extent });
      bindAll(device, image);
      const oneElement = readImage(image, { offset: { x: width, y: height }, extent: extentOf(width, height) }, 40);
      expect([requiredSize(device, image) / BLOCK, oneElement.indexOf(0xff)], name).toEqual([bytes, bytes]);
    }
  });

  it.each([false, true])("report their aspects and shapes (interleaved: %s)", (interleavedDepthStencil) => {
    const device = makeDevice({ interleavedDepthStencil });
    for (const format of FORMATS.filter(({ bytes }) => bytes !== 32)) {
      const aspects = [
        [COLOR, format.isColor && format.bytes],
        [DEPTH, format.depthBytes],
        [STENCIL, format.hasStencil && 1],
      ].filter(([, bytes]) => bytes);
      const planes = interleavedDepthStencil && aspects.length > 1 ? [[DEPTH | STENCIL, format.bytes]] : aspects;
      for (const type of [vk.VK_IMAGE_TYPE_2D, vk.VK_IMAGE_TYPE_3D]) {
        const expected = (hasShape(format) ? planes : []).map(([aspectMask, bytes]) => ({
          aspectMask,
          imageGranularity: standardShape({ ...format, bytes }, type === vk.VK_IMAGE_TYPE_3D),
          flags: 0,
        }));
        expect(device.getPhysicalDeviceSparseImageFormatProperties(format.format, type), format.name).toEqual(expected);
      }
    }
  });

  it("of 256 bits have a shape that is flagged as non-standard", () => {
    expect(makeDevice().getPhysicalDeviceSparseImageFormatProperties(vk.VK_FORMAT_R64G64B64A64_UINT)).toEqual([
      {
        aspectMask: COLOR,
        imageGranularity: extentOf(64, 32),
        flags: vk.VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT,
      },
    ]);
  });

  // biome-ignore format: a table
  it.each([
    ["BC1_RGB_UNORM_BLOCK", [512, 256], [128, 64, 16]], ["EAC_R11_SNORM_BLOCK", [512, 256], [128, 64, 16]],
    ["BC7_SRGB_BLOCK", [256, 256], [64, 64, 16]], ["ASTC_5x4_UNORM_BLOCK", [320, 256], [80, 64, 16]],
    ["ASTC_12x12_SRGB_BLOCK", [768, 768], [192, 192, 16]],
  ])("%s has its granularity in texels", (name, ...shapes) => {
    const device = makeDevice();
    const query = (type) => device.getPhysicalDeviceSparseImageFormatProperties(formatNamed(name).format, type)[0].imageGranularity;
    expect([vk.VK_IMAGE_TYPE_2D, vk.VK_IMAGE_TYPE_3D].map(query)).toEqual(shapes.map((shape) => extentOf(...shape)));
  });

  it("are compatible by size, or as variants of one compressed format", () => {
    const classOf = ({ name, isColor, width, bytes }) =>
      !isColor ? name : width > 1 ? name.replace(/_[A-Z]+_BLOCK$/, "") : bytes;
    const device = makeDevice({ interleavedDepthStencil: true });
    const memory = allocate(device, BLOCK);
    const bound = ({ format }) => {
      const image = device.createImage({ flags: BINDING | ALIASED, format, extent: extentOf(1) });
      bindRanges(device, image, [{ size: BLOCK, memory }]);
      return image;
    };
    const sorted = [...FORMATS].sort((a, b) => a.bytes - b.bytes);
    for (const [index, format] of sorted.slice(1).entries()) {
      const images = [format, sorted[index]].map(bound);
      const isCompatible = !device.aliasHazards().some(({ cause }) => cause === "incompatible-formats");
      expect(isCompatible, `${format.name} and ${sorted[index].name}`).toBe(classOf(format) === classOf(sorted[index]));
      for (const image of images) device.destroyImage(image);
    }
  });
});
