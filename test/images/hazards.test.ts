// Each cause of `aliasHazards`, beside its clean neighbour.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import {
  ALIASED,
  allocate,
  BINDING,
  BLOCK,
  bindRanges,
  extentOf,
  onDevices,
  RESIDENCY,
  RGBA8,
} from "../support/resources.js";

const flags = RESIDENCY | ALIASED;
const buffer = (changes = {}) => ({ flags, size: 4 * BLOCK, ...changes });
// Blocks 0 to 3 are level 0, block 4 is level 1, and block 5 is the tail.
const image = (changes = {}) => ({ flags, format: RGBA8, extent: extentOf(256, 256), mipLevels: 9, ...changes });
const create = (device, info) => (info.format ? device.createImage(info) : device.createBuffer(info));
const hazardsOf = (device) =>
  device
    .aliasHazards()
    .map(({ cause, memory, memoryOffset, size, memoryDeviceIndex }) => [
      cause,
      memory.handle,
      memoryOffset / BLOCK,
      size / BLOCK,
      memoryDeviceIndex,
    ]);

const volume = { imageType: vk.VK_IMAGE_TYPE_3D, extent: extentOf(64, 64, 64), mipLevels: 1 };
const depthStencil = { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT, mipLevels: 1 };

describeEngines("aliasHazards", (makeDevice) => {
  // biome-ignore format: a table
  it.each([
    ["two flagged buffers", buffer(), buffer({ flags: BINDING | ALIASED }), 0, []],
    ["a buffer without the flag", buffer(), buffer({ flags: RESIDENCY }), 0, ["missing-aliased-flag"]],
    ["two images of other extents", image(), image({ extent: extentOf(1024, 512) }), 4, []],
    ["an image without the flag", image(), image({ flags: RESIDENCY }), 0, ["missing-aliased-flag"]],
    ["a buffer and an image", buffer(), image(), 0, ["buffer-with-image"]],
    ["the block before a tail", image(), image(), 4, []],
    ["a tail", image(), image(), 5, ["mip-tail"]],
    ["formats of one size", image(), image({ format: vk.VK_FORMAT_R32_SFLOAT }), 0, []],
    ["colour and depth", image(), image({ format: vk.VK_FORMAT_D32_SFLOAT }), 0, ["incompatible-formats"]],
    ["two depth planes", image(depthStencil), image(depthStencil), 3, []],
    ["depth and stencil", image(depthStencil), image(depthStencil), 4, ["incompatible-formats", "different-block-shapes"]],
    ["two volumes", image(volume), image(volume), 1, []],
    ["a flat image and a volume", image(), image(volume), 0, ["different-block-shapes"]],
    ["other sample counts", image(), image({ samples: 4, mipLevels: 1 }), 0, ["different-block-shapes"]],
    ["an unflagged buffer and a tail", buffer({ flags: BINDING }), image(), 5, ["missing-aliased-flag", "buffer-with-image", "mip-tail"]],
  ])("%s", (_, first, second, secondBlock, causes) => {
    const device = makeDevice();
    const memory = allocate(device, 4 * BLOCK);
    const resources = [first, second].map((info) => create(device, info));
    bindRanges(device, resources[0], [{ size: 4 * BLOCK, memory }]);
    const bind = { resourceOffset: secondBlock * BLOCK, size: BLOCK };
    bindRanges(device, resources[1], [{ ...bind, memory, memoryOffset: 2 * BLOCK }]);
    expect(hazardsOf(device)).toEqual(causes.map((cause) => [cause, memory.handle, 2, 1, 0]));
    bindRanges(device, resources[1], [bind]);
    expect(device.aliasHazards()).toEqual([]);
  });

  const ALIAS = vk.VK_IMAGE_CREATE_ALIAS_BIT;
  const plainBuffer = buffer({ flags: 0 });
  const plainImage = (changes = {}) => image({ flags: ALIAS, mipLevels: 1, ...changes });
  const linear = (changes = {}) => plainImage({ flags: 0, tiling: vk.VK_IMAGE_TILING_LINEAR, ...changes });
  const UNFLAGGED = "missing-aliased-flag";

  // Each takes four blocks. The second is bound this many blocks after the first.
  // biome-ignore format: a table
  it.each([
    ["two plain buffers", plainBuffer, plainBuffer, 1, []],
    ["a plain buffer and a flagged sparse one", plainBuffer, buffer(), 1, []],
    ["a plain buffer and an unflagged sparse one", plainBuffer, buffer({ flags: RESIDENCY }), 0, [UNFLAGGED]],
    ["a plain buffer and a linear image", plainBuffer, linear(), 1, []],
    ["linear images of two formats", linear(), linear({ format: vk.VK_FORMAT_R8_UINT, extent: extentOf(512, 512) }), 2, []],
    ["a plain buffer and an optimal image", plainBuffer, plainImage(), 0, [UNFLAGGED, "buffer-with-image"]],
    ["equal images with ALIAS", plainImage(), plainImage(), 0, []],
    ["equal images without it", plainImage({ flags: 0 }), plainImage({ flags: 0 }), 0, [UNFLAGGED]],
    ["an image with it and one without", plainImage(), plainImage({ flags: 0 }), 0, [UNFLAGGED]],
    ["equal images with it at two offsets", plainImage(), plainImage(), 1, [UNFLAGGED]],
    ["images with it of two usages", plainImage(), plainImage({ usage: 4 }), 0, [UNFLAGGED]],
    ["images with it of two extents", plainImage(), plainImage({ extent: extentOf(512, 128) }), 0, [UNFLAGGED]],
  ])("%s", (_, first, second, shift, causes) => {
    const device = makeDevice();
    const memory = allocate(device, 6 * BLOCK);
    for (const [info, memoryOffset] of [[first, 0], [second, shift * BLOCK]]) {
      const resource = create(device, info);
      if (info.flags & BINDING) bindRanges(device, resource, [{ size: 4 * BLOCK, memory, memoryOffset }]);
      else device[info.format ? "bindImageMemory" : "bindBufferMemory"](resource, memory, memoryOffset);
    }
    expect(hazardsOf(device)).toEqual(causes.map((cause) => [cause, memory.handle, shift, 4 - shift, 0]));
  });

  it("sees aliases within one resource, and joins ranges within an allocation only", () => {
    const device = makeDevice();
    const resource = create(device, buffer({ flags: RESIDENCY, size: 8 * BLOCK }));
    const memories = [0, 1].map(() => allocate(device, 2 * BLOCK));
    const binds = [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
      [1, 1],
      [1, 0],
      [0, 0],
      [0, 1],
    ].map(([index, block], at) => ({
      resourceOffset: at * BLOCK,
      size: BLOCK,
      memory: memories[index],
      memoryOffset: block * BLOCK,
    }));
    bindRanges(device, resource, binds);
    expect(hazardsOf(device)).toEqual(memories.map(({ handle }) => ["missing-aliased-flag", handle, 0, 2, 0]));
  });

  it("takes one resource on two devices for no alias, and names the instance of a real one", () => {
    const device = makeDevice({ physicalDeviceCount: 2 });
    const memory = allocate(device, BLOCK);
    const [first, second] = [0, 1].map(() => create(device, buffer({ flags: RESIDENCY })));
    for (const deviceIndex of [0, 1]) bindRanges(device, first, [{ size: BLOCK, memory }], onDevices(deviceIndex, 1));
    bindRanges(device, second, [{ size: BLOCK, memory }], onDevices(0, 0));
    expect(device.aliasHazards()).toEqual([]);
    bindRanges(device, second, [{ size: BLOCK, memory }], onDevices(1, 1));
    expect(hazardsOf(device)).toEqual([["missing-aliased-flag", memory.handle, 0, 1, 1]]);
  });
});
