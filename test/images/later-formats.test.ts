// The single-plane formats that joined the core after Vulkan 1.0, against what each one's name says.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { standardShape } from "../support/formats.js";
import {
  allocate,
  BLOCK,
  bindRegions,
  expectBytes,
  extentOf,
  noise,
  RESIDENCY,
  readImage,
} from "../support/resources.js";

function describeFormat([constant, format]) {
  const name = constant.slice("VK_FORMAT_".length);
  const astc = /^ASTC_(\d+)x(\d+)/.exec(name);
  if (astc) return { name, format, bytes: 16, width: Number(astc[1]), height: Number(astc[2]) };
  const bits = [...name.split("_")[0].matchAll(/\d+/g)].reduce((sum, [size]) => sum + Number(size), 0);
  return { name, format, bytes: bits / 8, width: name.includes("_422_") ? 2 : 1, height: 1 };
}

const LATER_FORMATS = Object.entries(vk)
  .filter(([name, value]) => /^VK_FORMAT_(?!.*_(KHR|EXT)$)/.test(name) && value > 184)
  .map(describeFormat);

it("there are 14 later ASTC formats, 14 of Y′CbCr's, and 4 others", () => {
  const countIn = (extension) =>
    LATER_FORMATS.filter(({ format }) => Math.floor(format / 1000) === 1e6 + extension).length;
  expect([LATER_FORMATS.length, ...[66, 156, 340, 470].map(countIn)]).toEqual([32, 14, 14, 2, 2]);
});

describeEngines("later formats", (makeDevice) => {
  it.each(LATER_FORMATS)("$name has the standard shape, and a block of it holds its bytes", (format) => {
    const [device, shape] = [makeDevice(), standardShape(format)];
    const properties = device.getPhysicalDeviceSparseImageFormatProperties(format.format);
    expect(properties).toEqual([{ aspectMask: 1, imageGranularity: shape, flags: 0 }]);

    const extent = extentOf(2 * shape.width, shape.height);
    const image = device.createImage({ flags: RESIDENCY, format: format.format, extent });
    const region = { offset: { x: shape.width }, extent: shape };
    bindRegions(device, image, [{ ...region, memory: allocate(device, BLOCK) }]);
    image.write(region, noise(BLOCK));
    expectBytes(readImage(image, region, BLOCK), noise(BLOCK));
    expect([image.isResident(0), image.isResident(BLOCK)]).toEqual([false, true]);
  });

  it("take the custom shapes of the formats of Vulkan 1.0, the only ones that the hook is asked about", () => {
    const shapes = {
      [vk.VK_FORMAT_R8G8B8A8_UNORM]: extentOf(256, 64),
      [vk.VK_FORMAT_ASTC_5x4_UNORM_BLOCK]: extentOf(640, 128),
      [vk.VK_FORMAT_R8_UNORM]: extentOf(1024, 64),
    };
    const device = makeDevice({
      customBlockShape({ format, imageType, samples }) {
        expect(format).toBeLessThan(185);
        return imageType === vk.VK_IMAGE_TYPE_2D && samples === 1 ? shapes[format] : null;
      },
    });
    const formats = [vk.VK_FORMAT_B8G8R8G8_422_UNORM, vk.VK_FORMAT_ASTC_5x4_SFLOAT_BLOCK, vk.VK_FORMAT_A8_UNORM];
    expect(formats.flatMap((format) => device.getPhysicalDeviceSparseImageFormatProperties(format))).toEqual(
      [extentOf(512, 64), extentOf(640, 128), extentOf(1024, 64)].map((imageGranularity) => ({
        aspectMask: 1,
        imageGranularity,
        flags: vk.VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT,
      })),
    );
  });

  it.each([
    ["ASTC_6x5_SFLOAT_BLOCK", "ASTC_6x5_SRGB_BLOCK", true],
    ["ASTC_6x5_SFLOAT_BLOCK", "ASTC_6x6_SFLOAT_BLOCK", false],
    ["A4B4G4R4_UNORM_PACK16", "R16_SFLOAT", true],
    ["R10X6G10X6_UNORM_2PACK16", "R32_UINT", true],
    ["R10X6G10X6B10X6A10X6_UNORM_4PACK16", "R16G16B16A16_UNORM", false],
    ["G8B8G8R8_422_UNORM", "B8G8R8G8_422_UNORM", false],
    ["A8_UNORM", "R8_UNORM", false],
  ])("%s is compatible with %s: %s", (first, second, isCompatible) => {
    const [format, view] = [first, second].map((name) => Reflect.get(vk, `VK_FORMAT_${name}`));
    const pNext = { sType: vk.VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO, pViewFormats: [format, view] };
    const flags = vk.VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    const create = () => makeDevice().createImage({ flags, format, extent: extentOf(2), pNext });
    if (isCompatible) expect(create().kind).toBe("image");
    else expectViolation(create, "VUID-VkImageCreateInfo-pNext-06722", "pCreateInfo.pNext.pViewFormats[1]");
  });
});
