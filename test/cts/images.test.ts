// Families 6 to 10 and 13 to 15, and their device-group forms. Only a format's size matters to bytes, so the
// formats take turns over the shapes; test/images checks each format's size.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { formatNamed, standardShape } from "../support/formats.js";
import {
  ALIASED,
  allocate,
  BINDING,
  BLOCK,
  bindAll,
  blocksOf,
  expectBytes,
  extentOf,
  forEachRow,
  noise,
  packedSize,
  RESIDENCY,
  readImage,
  requiredSize,
} from "../support/resources.js";
import { aloneOn, blockOffsets, describeSites, imageCase, subresourcesOf } from "./scenario.js";

// biome-ignore format: a table
const SHAPES = [
  ["2D", [512, 256, 1]], ["2D", [384, 128, 1]], ["2D", [503, 137, 1]], ["2D", [11, 137, 1]], ["2D", [11, 37, 1]],
  ["array", [256, 256, 2]], ["array", [259, 137, 3]], ["array", [128, 128, 4]], ["array", [11, 137, 3]],
  ["cube", [128, 128, 1]], ["cube", [137, 137, 1]], ["cube", [11, 11, 1]], ["cube array", [70, 70, 2]],
  ["3D", [64, 64, 32]], ["3D", [70, 37, 35]], ["3D", [259, 137, 3]], ["3D", [11, 37, 3]],
];
const SIZED_FORMATS = ["R8_UNORM", "R16_SINT", "R8G8B8A8_UINT", "R64_UINT", "R32G32B32A32_SINT"];
const SPECIAL_CASES = [
  imageCase("2D", [1030, 515, 1], "BC1_RGBA_UNORM_BLOCK"),
  imageCase("array", [643, 257, 2], "ASTC_5x4_UNORM_BLOCK"),
  imageCase("2D", [300, 300, 1], "D32_SFLOAT"),
  imageCase("2D", [137, 137, 1], "R64G64B64A64_UINT"),
];
const BINDING_ONLY_CASES = [
  ...[
    [512, 1, 1],
    [11, 1, 3],
    [1024, 1, 8],
    [512, 1, 64],
  ].map((size, index) => imageCase("1D", size, SIZED_FORMATS[index])),
  imageCase("array", [503, 137, 2], "R8G8B8_UNORM"),
];

/** Each family pairs shapes and formats differently. */
const casesOf = (family) => [
  ...SHAPES.map(([type, size], index) => imageCase(type, size, SIZED_FORMATS[(index + family) % SIZED_FORMATS.length])),
  ...SPECIAL_CASES,
];

function createImage({ device }, { info, format }, flags, changes = {}) {
  const fullInfo = { ...info, flags: info.flags | flags, ...changes };
  const image = device.createImage(fullInfo);
  const [entry] = device.getImageSparseMemoryRequirements(image);
  const layout = subresourcesOf(fullInfo, format);
  const tiled = layout.parts.filter(({ subresource }) => subresource.mipLevel < entry?.imageMipTailFirstLod);
  return { image, ...layout, tiled, granularity: entry?.formatProperties.imageGranularity };
}

const levelBinds = (device, parts, granularity) =>
  parts.map(({ subresource, extent }) => ({
    subresource,
    extent,
    memory: allocate(device, blocksOf(extent, granularity).length * BLOCK),
  }));

const upload = (site, { image, copies }, bytes) =>
  site.device.copyBufferToImage(site.upload(bytes), image, copies, site.deviceIndex);
const download = (site, { image, copies, size }) =>
  site.download(size, (out) => site.device.copyImageToBuffer(image, out, copies, site.deviceIndex));

function writeParts({ deviceIndex }, image, parts, bytes) {
  for (const part of parts) image.write(part, bytes.subarray(part.start, part.end), deviceIndex);
}

function expectRoundTrip(site, created) {
  const bytes = noise(created.size);
  upload(site, created, bytes);
  expectBytes(download(site, created), bytes);
  site.expectConfinedTo(created.image);
}

const PACKAGINGS = [
  (image, binds) => [{ pImageOpaqueBinds: [{ image, pBinds: binds }] }],
  (image, binds) => [{ pImageOpaqueBinds: binds.map((bind) => ({ image, pBinds: [bind] })) }],
  (image, binds) => binds.map((bind) => ({ pImageOpaqueBinds: [{ image, pBinds: [bind] }] })),
];

async function bindEachBlock({ device, pNext }, image, packaging, queueFamily = 0) {
  const binds = blockOffsets(device, image).map((resourceOffset) => ({
    resourceOffset,
    size: BLOCK,
    memory: allocate(device, BLOCK),
  }));
  const fence = device.createFence();
  device.getDeviceQueue(queueFamily).bindSparse(
    packaging(image, binds).map((info) => ({ ...info, pNext })),
    fence,
  );
  expect(await device.waitForFences([fence])).toBe(vk.VK_SUCCESS);
}

describeSites("CTS images", (makeSite, isGroup, deviceIndex) => {
  const some = (cases) =>
    cases
      .filter((_, index) => !isGroup || index % 12 === 4 * deviceIndex + 1)
      .map((each, index) => ({ ...each, index }));
  const variedSite = ({ index }) =>
    makeSite({ singleMipTail: index % 2 === 1, metadataAspect: !isGroup && index % 3 === 0 });

  it.each(some([...casesOf(6), ...BINDING_ONLY_CASES]))("6: binding, $title", async (each) => {
    const site = makeSite();
    const created = createImage(site, each, BINDING);
    await bindEachBlock(site, created.image, PACKAGINGS[each.index % 3]);
    expectRoundTrip(site, created);
  });

  it.each(some(casesOf(7)))("7: residency, $title", (each) => {
    const site = variedSite(each);
    const created = createImage(site, each, RESIDENCY, { mipLevels: 1 });
    const { image, parts, tiled, granularity, size } = created;
    const blocks = tiled.flatMap((part) =>
      blocksOf(part.extent, granularity).map((block) => ({ ...block, subresource: part.subresource, part })),
    );
    site.bindRegions(
      image,
      blocks.filter((_, index) => index % 2 === 0).map((block) => ({ ...block, memory: allocate(site.device, BLOCK) })),
    );
    site.bindTails(image, each.info.arrayLayers);
    const bytes = noise(size);
    writeParts(site, image, parts, bytes);
    const clear = (block) =>
      forEachRow(block.part.extent, block, each.format, (start, end) =>
        bytes.fill(0, block.part.start + start, block.part.start + end),
      );
    blocks.filter((_, index) => index % 2 === 1).forEach(clear);
    expectBytes(download(site, created), bytes);
    site.expectConfinedTo(image);

    // Beyond the CTS: an unbind with null memory makes a hole again.
    site.bindRegions(image, blocks.slice(0, 1));
    blocks.slice(0, 1).forEach(clear);
    expectBytes(readImage(image, parts[0], parts[0].end, site.deviceIndex), bytes.subarray(0, parts[0].end));
  });

  it.each(some(casesOf(8)))("8: mipmap residency, $title", (each) => {
    const site = variedSite(each);
    const created = createImage(site, each, RESIDENCY);
    site.bindRegions(created.image, levelBinds(site.device, created.tiled, created.granularity));
    site.bindTails(created.image, each.info.arrayLayers);
    expectRoundTrip(site, created);
  });

  it.each(some(casesOf(9)))("9: aliasing, $title", (each) => {
    const site = variedSite(each);
    const [first, second] = [0, 1].map(() => createImage(site, each, RESIDENCY | ALIASED));
    const binds = levelBinds(site.device, first.tiled, first.granularity);
    for (const { image } of [first, second]) {
      site.bindRegions(image, binds);
      site.bindTails(image, each.info.arrayLayers);
    }
    const [own, shared] = [noise(first.size, 1), noise(first.size, 2)];
    upload(site, first, own);
    writeParts(site, second.image, second.parts, shared);
    for (const { start, end } of first.tiled) own.set(shared.subarray(start, end), start);
    expectBytes(download(site, first), own);
    expect(site.device.aliasHazards()).toEqual([]);
    site.expectConfinedTo(first.image);
  });
});

describeEngines("CTS images", (makeDevice) => {
  it("7: a mutable image gives the same bytes through a compatible format", () => {
    const site = aloneOn(makeDevice());
    const flags = RESIDENCY | ALIASED | vk.VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    const images = ["R32_UINT", "R16G16_SNORM"].map(
      (name) => createImage(site, imageCase("2D", [512, 256, 1], name), flags, { mipLevels: 1 }).image,
    );
    const leftHalf = [{ extent: extentOf(256, 256), memory: allocate(site.device, 4 * BLOCK) }];
    for (const image of images) site.bindRegions(image, leftHalf);
    const part = (index) => ({ offset: { y: 128 * index }, extent: extentOf(256, 128) });
    for (const [index, image] of images.entries()) image.write(part(index), noise(2 * BLOCK, index));
    for (const [index, image] of images.entries())
      expectBytes(readImage(image, part(1 - index), 2 * BLOCK), noise(2 * BLOCK, 1 - index));
    expect(site.device.aliasHazards()).toEqual([]);
  });

  it.each([
    imageCase("2D", [512, 256, 1], "R8_UNORM"),
    imageCase("2D", [503, 137, 1], "R32_UINT"),
    imageCase("array", [503, 137, 3], "R16G16_SINT"),
    imageCase("cube", [137, 137, 1], "R32G32_UINT"),
    imageCase("cube array", [256, 256, 2], "R16_UINT"),
    imageCase("3D", [70, 37, 35], "R32G32B32A32_UINT"),
  ])("10: rebind, $title", (each) => {
    const site = aloneOn(makeDevice());
    const created = createImage(site, each, RESIDENCY, { mipLevels: 1 });
    const { image, parts, granularity, size } = created;
    const blocks = blocksOf(each.info.extent, granularity);
    const [first, second] = [1, 2].map((seed) => {
      const [memory, bytes] = [allocate(site.device, requiredSize(site.device, image)), noise(size, seed)];
      const binds = parts.flatMap(({ subresource }) => blocks.map((block) => ({ ...block, subresource, memory })));
      site.bindRegions(
        image,
        binds.map((bind, index) => ({ ...bind, memoryOffset: index * BLOCK })),
      );
      writeParts(site, image, parts, bytes);
      return { memory, bytes };
    });
    const isSecond = (start, step, edge) => start === (edge > step ? step : 0);
    const index = blocks.findIndex(({ offset }) =>
      [
        ["x", "width"],
        ["y", "height"],
        ["z", "depth"],
      ].every(([axis, side]) => isSecond(offset[axis], granularity[side], each.info.extent[side])),
    );
    const last = parts.at(-1);
    site.bindRegions(image, [
      { ...blocks[index], subresource: last.subresource, memory: first.memory, memoryOffset: index * BLOCK },
    ]);
    // That memory was written through layer 0.
    forEachRow(last.extent, blocks[index], each.format, (start, end) =>
      second.bytes.set(first.bytes.subarray(start, end), last.start + start),
    );
    expectBytes(download(site, created), second.bytes);
  });

  it.each(
    [2, 4, 8, 16].flatMap((samples) =>
      ["R32_SFLOAT", "R16G16B16A16_UINT", "R32G32B32A32_SINT"].map((name) => [samples, name]),
    ),
  )("13: %i samples of %s", (samples, name) => {
    const site = aloneOn(makeDevice());
    const format = formatNamed(name);
    const shape = standardShape(format, false, samples);
    const extent = extentOf(2 * shape.width + 3, 3 * shape.height);
    const [whole, partial] = [BINDING, RESIDENCY].map((flags) =>
      site.device.createImage({ flags, format: format.format, extent, samples }),
    );
    bindAll(site.device, whole);
    site.bindRegions(partial, [
      { extent: { ...extent, height: 2 * shape.height }, memory: allocate(site.device, 6 * BLOCK) },
    ]);
    const bytes = noise(packedSize(extent, format) * samples);
    for (const image of [whole, partial]) image.write({ extent }, bytes);
    expectBytes(readImage(whole, { extent }, bytes.length), bytes);
    expectBytes(readImage(partial, { extent }, bytes.length), bytes.fill(0, (bytes.length / 3) * 2));
  });

  it.each(casesOf(10))("14: residency of texels, $title", (each) => {
    const site = aloneOn(makeDevice());
    const created = createImage(site, each, RESIDENCY);
    const { image, parts, tiled, granularity, size } = created;
    const isHole = (part) => tiled.includes(part) && part.subresource.mipLevel % 2 === 1;
    site.bindRegions(
      image,
      levelBinds(
        site.device,
        tiled.filter((part) => !isHole(part)),
        granularity,
      ),
    );
    site.bindTails(image, each.info.arrayLayers);
    const bytes = noise(size);
    upload(site, created, bytes);
    const residency = parts.map(({ subresource: { mipLevel, arrayLayer }, extent }) =>
      blocksOf(extent, granularity).map(({ offset: { x, y, z }, extent: { width, height, depth } }) =>
        [0, 1].map((far) =>
          image.isResident(
            image.blockOffset(
              mipLevel,
              arrayLayer,
              x + far * (width - 1),
              y + far * (height - 1),
              z + far * (depth - 1),
            ),
          ),
        ),
      ),
    );
    expect(residency.map((texels) => [...new Set(texels.flat())])).toEqual(parts.map((part) => [!isHole(part)]));
    for (const { start, end } of parts.filter(isHole)) bytes.fill(0, start, end);
    expectBytes(download(site, created), bytes);
  });

  it.each(["R8G8B8A8_UNORM", "R16G16B16A16_SFLOAT", "R32G32B32A32_UINT"])(
    "15: on a transfer queue, %s",
    async (name) => {
      const queueFamilies = [
        { queueFlags: vk.VK_QUEUE_GRAPHICS_BIT, queueCount: 1 },
        { queueFlags: vk.VK_QUEUE_TRANSFER_BIT | vk.VK_QUEUE_SPARSE_BINDING_BIT, queueCount: 1 },
      ];
      const site = aloneOn(makeDevice({ queueFamilies }));
      const created = createImage(site, imageCase("2D", [512, 256, 1], name), BINDING);
      await bindEachBlock(site, created.image, PACKAGINGS[0], 1);
      expectRoundTrip(site, created);
    },
  );
});
