// copyImage, against copies between plain arrays of packed rows.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import {
  allocate,
  BINDING,
  BLOCK,
  bindAll,
  bindRegions,
  COLOR,
  DEPTH,
  expectBytes,
  extentOf,
  levelExtent,
  noise,
  onDevices,
  RESIDENCY,
  RGBA8,
  readImage,
  STENCIL,
  sequence,
} from "../support/resources.js";

/** One level and aspect of an image, filled with noise, and the same as an array: slices or layers of rows of elements. */
function level(device, { bytes, step = [1, 1], mipLevel = 0, aspectMask = COLOR, image, ...info }, seed) {
  const createInfo = { flags: RESIDENCY, mipLevels: mipLevel + 1, arrayLayers: 1, ...info };
  const resource = image ?? device.createImage(createInfo);
  if (!image) bindAll(device, resource);
  const extent = levelExtent(info.extent, mipLevel);
  const size = [
    Math.ceil(extent.width / step[0]),
    Math.ceil(extent.height / step[1]),
    extent.depth * createInfo.arrayLayers,
  ];
  const layerBytes = size[0] * size[1] * extent.depth * bytes;
  const array = noise(layerBytes * createInfo.arrayLayers, seed);
  const layers = sequence(createInfo.arrayLayers).map((arrayLayer) => ({
    region: { subresource: { aspectMask, mipLevel, arrayLayer }, extent },
    part: array.subarray(arrayLayer * layerBytes, (arrayLayer + 1) * layerBytes),
  }));
  for (const { region, part } of layers) resource.write(region, part);
  const is3D = info.imageType === vk.VK_IMAGE_TYPE_3D;
  return {
    resource,
    size,
    is3D,
    texelsOf: (start, count, axis) =>
      Math.min(count * step[axis], [extent.width, extent.height][axis] - start * step[axis]),
    row: ([x, y, z], count) => array.subarray(((z * size[1] + y) * size[0] + x) * bytes).subarray(0, count * bytes),
    subresource: (z, count) => ({ aspectMask, mipLevel, baseArrayLayer: is3D ? 0 : z, layerCount: is3D ? 1 : count }),
    offset: ([x, y, z]) => ({ x: x * step[0], y: y * step[1], z: is3D ? z : 0 }),
    check() {
      for (const { region, part } of layers) expectBytes(readImage(resource, region, layerBytes), part);
    },
  };
}

/** Copies between the arrays, and gives the region that does the same. Positions and counts are in elements. */
function regionFor(from, to, fromAt, toAt, counts) {
  for (let z = 0; z < counts[2]; z++)
    for (let y = 0; y < counts[1]; y++) {
      const rowOf = (side, at) => side.row([at[0], at[1] + y, at[2] + z], counts[0]);
      rowOf(to, toAt).set(rowOf(from, fromAt));
    }
  const [width, height] = [0, 1].map((axis) => from.texelsOf(fromAt[axis], counts[axis], axis));
  return {
    srcSubresource: from.subresource(fromAt[2], counts[2]),
    srcOffset: from.offset(fromAt),
    dstSubresource: to.subresource(toAt[2], counts[2]),
    dstOffset: to.offset(toAt),
    extent: { width, height, depth: from.is3D || to.is3D ? counts[2] : 1 },
  };
}

const rgba = { format: RGBA8, bytes: 4, extent: extentOf(300, 200), arrayLayers: 3 };
const volume = { format: vk.VK_FORMAT_R32_SFLOAT, bytes: 4, imageType: 2, extent: extentOf(70, 40, 20) };
const bc1 = { format: vk.VK_FORMAT_BC1_RGB_UNORM_BLOCK, bytes: 8, step: [4, 4], extent: extentOf(1030, 270) };
const wide = { format: vk.VK_FORMAT_R32G32_UINT, bytes: 8, extent: extentOf(300, 90) };
const multisampled = { format: RGBA8, bytes: 16, samples: 4, extent: extentOf(150, 100) };
const line = { format: RGBA8, bytes: 4, flags: BINDING, imageType: 0, extent: extentOf(500), arrayLayers: 2 };
const packed = { format: vk.VK_FORMAT_G8B8G8R8_422_UNORM, bytes: 4, step: [2, 1], extent: extentOf(600, 140) };

describeEngines("copyImage", (makeDevice) => {
  it.each([
    ["layers to layers", rgba, { ...rgba, extent: extentOf(260, 400) }],
    ["blocks to a mip tail", rgba, { ...rgba, mipLevel: 2 }],
    ["layers to slices", rgba, volume],
    ["slices to layers", volume, rgba],
    ["slices to slices", volume, { ...volume, mipLevel: 1 }],
    ["compressed blocks to texels", bc1, wide],
    ["texels to compressed blocks", wide, bc1],
    ["texels to a level smaller than a compressed block", wide, { ...bc1, mipLevel: 9 }],
    ["samples to samples", multisampled, multisampled],
    ["1D to 2D", line, rgba],
    ["4:2:2 to texels", packed, rgba],
    ["linear to optimal", { ...rgba, flags: BINDING, tiling: 1 }, rgba],
  ])("copies %s", (_, fromInfo, toInfo) => {
    const [device, random] = [makeDevice(), seededRandom(18)];
    const [from, to] = [level(device, fromInfo, 1), level(device, toInfo, 2)];
    const most = from.size.map((size, axis) => Math.min(size, to.size[axis]));
    // The first region ends at the far corner of both levels.
    const regions = sequence(8).map((index) => {
      const counts = most.map((size) => (index === 0 ? size : 1 + random(size)));
      const [fromAt, toAt] = [from, to].map(({ size }) =>
        counts.map((count, axis) => (index === 0 ? size[axis] - count : random(size[axis] - count + 1))),
      );
      return regionFor(from, to, fromAt, toAt, counts);
    });
    for (const region of regions) device.copyImage(from.resource, to.resource, [region]);
    to.check();
    from.check();
  });

  it.each([
    [false, DEPTH | STENCIL],
    [false, STENCIL],
    [true, DEPTH | STENCIL],
    [true, DEPTH],
    [true, STENCIL],
  ])("copies only the named aspects (interleaved: %s, mask %i)", (interleavedDepthStencil, mask) => {
    const device = makeDevice({ interleavedDepthStencil });
    const info = { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT, extent: extentOf(300, 270) };
    const [from, to] = [1, 3].map((seed) => {
      const depth = level(device, { ...info, aspectMask: DEPTH, bytes: 4 }, seed);
      const stencil = level(device, { ...info, aspectMask: STENCIL, bytes: 1, image: depth.resource }, seed + 1);
      return { [DEPTH]: depth, [STENCIL]: stencil };
    });
    const [region] = [DEPTH, STENCIL]
      .filter((aspect) => mask & aspect)
      .map((aspect) => regionFor(from[aspect], to[aspect], [3, 100, 0], [20, 7, 0], [270, 170, 1]));
    const subresource = { aspectMask: mask };
    device.copyImage(from[DEPTH].resource, to[DEPTH].resource, [
      { ...region, srcSubresource: subresource, dstSubresource: subresource },
    ]);
    for (const aspect of Object.values(to)) aspect.check();
  });

  it("reads holes as zeros and drops writes to them, on the device that is named, however large the images", () => {
    const device = makeDevice({ physicalDeviceCount: 2 });
    const extent = extentOf(2 ** 20, 2 ** 20);
    const [from, to] = [0, 1].map(() => device.createImage({ flags: RESIDENCY, format: RGBA8, extent }));
    const tile = (x) => ({ offset: { x, y: 2 ** 19 }, extent: extentOf(128, 128) });
    const bind = (image, x, seed) => {
      bindRegions(device, image, [{ ...tile(x), memory: allocate(device, BLOCK) }], onDevices(1, 1));
      image.write(tile(x), noise(BLOCK, seed), 1);
    };
    bind(from, 0, 1);
    bind(from, 256, 2);
    bind(to, 0, 3);
    bind(to, 128, 4);
    device.copyImage(from, to, [{ extent }]);
    expectBytes(readImage(to, tile(0), BLOCK, 1), noise(BLOCK, 3));
    device.copyImage(from, to, [{ extent }], 1);
    expectBytes(readImage(to, tile(0), BLOCK, 1), noise(BLOCK, 1));
    for (const x of [128, 256]) expectBytes(readImage(to, tile(x), BLOCK, 1), new Uint8Array(BLOCK));
    expect(to.residentBytes(0, vk.VK_WHOLE_SIZE, 1)).toBe(2 * BLOCK);
  });

  it("reads all of the source first where it overlaps the destination", () => {
    const device = makeDevice();
    const image = level(device, rgba, 1);
    const before = level(device, rgba, 1);
    device.copyImage(image.resource, image.resource, [regionFor(before, image, [0, 0, 0], [5, 3, 0], [290, 190, 3])]);
    image.check();
  });
});
