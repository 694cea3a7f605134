// Each rule of the data calls is broken once, beside a neighbour that just passes. A refused call changes nothing.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import {
  allocate,
  BINDING,
  BLOCK,
  bindAll,
  bindRanges,
  bindRegions,
  bindTails,
  COLOR,
  DEPTH,
  expectBytes,
  extentOf,
  filledBuffer,
  importMemory,
  METADATA,
  noise,
  RESIDENCY,
  RGBA8,
  readBuffer,
  STENCIL,
  tailRanges,
} from "../support/resources.js";

const SOURCE = vk.VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
const DESTINATION = vk.VK_BUFFER_USAGE_TRANSFER_DST_BIT;
const BC1 = vk.VK_FORMAT_BC1_RGB_UNORM_BLOCK;
const D24S8 = vk.VK_FORMAT_D24_UNORM_S8_UINT;

// biome-ignore format: a table
/** The id towards the image, the id from it, the path, the region that passes, the one that does not, and the image. */
const REGION_RULES = [
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07967", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07967", "imageSubresource.mipLevel", { imageSubresource: { mipLevel: 1 } }, { imageSubresource: { mipLevel: 2 } }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07968", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07968", "imageSubresource.baseArrayLayer", { imageSubresource: { baseArrayLayer: 2 } }, { imageSubresource: { baseArrayLayer: 3, layerCount: vk.VK_REMAINING_ARRAY_LAYERS } }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07968", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07968", "imageSubresource.layerCount", { imageSubresource: { baseArrayLayer: 1, layerCount: 2 } }, { imageSubresource: { baseArrayLayer: 1, layerCount: 3 } }],
  ["VUID-VkImageSubresourceLayers-layerCount-01700", null, "imageSubresource.layerCount", { imageSubresource: { layerCount: 1 } }, { imageSubresource: { layerCount: 0 } }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-09105", "VUID-vkCmdCopyImageToBuffer-imageSubresource-09105", "imageSubresource.aspectMask", { imageSubresource: { aspectMask: COLOR } }, { imageSubresource: { aspectMask: METADATA } }],
  ["VUID-VkBufferImageCopy-aspectMask-09103", null, "imageSubresource.aspectMask", { imageSubresource: { aspectMask: STENCIL } }, { imageSubresource: { aspectMask: DEPTH | STENCIL } }, { format: D24S8 }],
  ["VUID-VkBufferImageCopy-aspectMask-09103", null, "imageSubresource.aspectMask", { imageSubresource: { aspectMask: DEPTH } }, {}, { format: D24S8 }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07971", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07971", "imageOffset.x", { imageOffset: { x: 0 } }, { imageOffset: { x: -1 } }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07971", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07971", "imageExtent.width", { imageOffset: { x: 26 } }, { imageOffset: { x: 27 } }],
  ["VUID-vkCmdCopyBufferToImage-imageSubresource-07972", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07972", "imageExtent.height", { imageSubresource: { mipLevel: 1 }, imageOffset: { y: 7 } }, { imageSubresource: { mipLevel: 1 }, imageOffset: { y: 8 } }],
  ["VUID-vkCmdCopyBufferToImage-imageOffset-09104", "VUID-vkCmdCopyImageToBuffer-imageOffset-09104", "imageOffset.z", { imageOffset: { z: 0 } }, { imageOffset: { z: 1 } }],
  ["VUID-VkBufferImageCopy-imageExtent-06659", null, "imageExtent.width", { imageExtent: extentOf(1) }, { imageExtent: extentOf(0) }],
  ["VUID-VkBufferImageCopy-imageExtent-06660", null, "imageExtent.height", { imageExtent: extentOf(1) }, { imageExtent: extentOf(1, 0) }],
  ["VUID-VkBufferImageCopy-imageExtent-06661", null, "imageExtent.depth", { imageExtent: extentOf(1) }, { imageExtent: extentOf(1, 1, 0) }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-07274", "VUID-vkCmdCopyImageToBuffer-srcImage-07274", "imageOffset.x", { imageOffset: { x: 4 } }, { imageOffset: { x: 2 } }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-07275", "VUID-vkCmdCopyImageToBuffer-srcImage-07275", "imageOffset.y", { imageOffset: { y: 4 } }, { imageOffset: { y: 2 } }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-00207", "VUID-vkCmdCopyImageToBuffer-srcImage-00207", "imageExtent.width", { imageExtent: extentOf(30, 4) }, { imageExtent: extentOf(29, 4) }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-00208", "VUID-vkCmdCopyImageToBuffer-srcImage-00208", "imageExtent.height", { imageExtent: extentOf(4, 22) }, { imageExtent: extentOf(4, 21) }, { format: BC1 }],
  ["VUID-VkBufferImageCopy-bufferRowLength-09101", null, "bufferRowLength", { bufferRowLength: 4 }, { bufferRowLength: 3 }],
  ["VUID-VkBufferImageCopy-bufferImageHeight-09102", null, "bufferImageHeight", { bufferImageHeight: 4 }, { bufferImageHeight: 3 }],
  ["VUID-vkCmdCopyBufferToImage-bufferRowLength-09106", "VUID-vkCmdCopyImageToBuffer-bufferRowLength-09106", "bufferRowLength", { bufferRowLength: 8 }, { bufferRowLength: 7 }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-bufferImageHeight-09107", "VUID-vkCmdCopyImageToBuffer-bufferImageHeight-09107", "bufferImageHeight", { bufferImageHeight: 8 }, { bufferImageHeight: 7 }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-bufferRowLength-09108", "VUID-vkCmdCopyImageToBuffer-bufferRowLength-09108", "bufferRowLength", { imageExtent: extentOf(1), bufferRowLength: 2 ** 29 - 1 }, { imageExtent: extentOf(1), bufferRowLength: 2 ** 29 }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-07975", "VUID-vkCmdCopyImageToBuffer-srcImage-07975", "bufferOffset", { bufferOffset: 8 }, { bufferOffset: 4 }, { format: BC1 }],
  ["VUID-vkCmdCopyBufferToImage-dstImage-07978", "VUID-vkCmdCopyImageToBuffer-srcImage-07978", "bufferOffset", { bufferOffset: 4 }, { bufferOffset: 2 }, { format: vk.VK_FORMAT_D16_UNORM }],
  // Three rows of 40 bytes, and a last one of 16.
  ["VUID-vkCmdCopyBufferToImage-pRegions-00171", "VUID-vkCmdCopyImageToBuffer-pRegions-00183", "bufferOffset", { bufferRowLength: 10, bufferOffset: 1000 - 136 }, { bufferRowLength: 10, bufferOffset: 1000 - 132 }],
];

// biome-ignore format: a table
const COPIES = [
  { name: "copyBuffer", kinds: ["buffer", "buffer"], region: { size: 4 },
    invalid: ["VUID-vkCmdCopyBuffer-srcBuffer-parameter", "VUID-vkCmdCopyBuffer-dstBuffer-parameter"],
    usage: ["VUID-vkCmdCopyBuffer-srcBuffer-00118", "VUID-vkCmdCopyBuffer-dstBuffer-00120"],
    unbound: ["VUID-vkCmdCopyBuffer-srcBuffer-00119", "VUID-vkCmdCopyBuffer-dstBuffer-00121"],
    foreign: "VUID-vkCmdCopyBuffer-commonparent", list: "VUID-vkCmdCopyBuffer-pRegions-parameter", empty: "VUID-vkCmdCopyBuffer-regionCount-arraylength" },
  { name: "copyBufferToImage", kinds: ["buffer", "image"], region: { imageExtent: extentOf(1) },
    invalid: ["VUID-vkCmdCopyBufferToImage-srcBuffer-parameter", "VUID-vkCmdCopyBufferToImage-dstImage-parameter"],
    usage: ["VUID-vkCmdCopyBufferToImage-srcBuffer-00174", "VUID-vkCmdCopyBufferToImage-dstImage-00177"],
    unbound: ["VUID-vkCmdCopyBufferToImage-srcBuffer-00176", "VUID-vkCmdCopyBufferToImage-dstImage-07966"],
    foreign: "VUID-vkCmdCopyBufferToImage-commonparent", list: "VUID-vkCmdCopyBufferToImage-pRegions-parameter", empty: "VUID-vkCmdCopyBufferToImage-regionCount-arraylength" },
  { name: "copyImageToBuffer", kinds: ["image", "buffer"], region: { imageExtent: extentOf(1) },
    invalid: ["VUID-vkCmdCopyImageToBuffer-srcImage-parameter", "VUID-vkCmdCopyImageToBuffer-dstBuffer-parameter"],
    usage: ["VUID-vkCmdCopyImageToBuffer-srcImage-00186", "VUID-vkCmdCopyImageToBuffer-dstBuffer-00191"],
    unbound: ["VUID-vkCmdCopyImageToBuffer-srcImage-07966", "VUID-vkCmdCopyImageToBuffer-dstBuffer-00192"],
    foreign: "VUID-vkCmdCopyImageToBuffer-commonparent", list: "VUID-vkCmdCopyImageToBuffer-pRegions-parameter", empty: "VUID-vkCmdCopyImageToBuffer-regionCount-arraylength" },
];

const create = (device, kind, info = {}) =>
  kind === "buffer"
    ? device.createBuffer({ flags: RESIDENCY, size: 1000, ...info })
    : device.createImage({
        flags: RESIDENCY,
        format: RGBA8,
        extent: extentOf(30, 22),
        mipLevels: 2,
        arrayLayers: 3,
        ...info,
      });

describeEngines("the rules of data access", (makeDevice) => {
  it.each(REGION_RULES)("%s", (toId, fromId, path, good, bad, imageInfo = {}) => {
    const device = makeDevice();
    const [buffer, image] = [create(device, "buffer"), create(device, "image", imageInfo)];
    const regions = (...changes) => changes.map((change) => ({ imageExtent: extentOf(4, 4), ...change }));
    device.copyBufferToImage(buffer, image, regions(good));
    device.copyImageToBuffer(image, buffer, regions(good));
    expectViolation(() => device.copyBufferToImage(buffer, image, regions(good, bad)), toId, `pRegions[1].${path}`);
    expectViolation(
      () => device.copyImageToBuffer(image, buffer, regions(good, bad)),
      fromId ?? toId,
      `pRegions[1].${path}`,
    );
  });

  it.each(COPIES)("$name checks its arguments", ({ name, kinds, region, ...ids }) => {
    const device = makeDevice();
    const pair = kinds.map((kind) => create(device, kind));
    for (const [index, kind] of kinds.entries()) {
      const copyWith = (resource) => () =>
        device[name](index ? pair[0] : resource, index ? resource : pair[1], [region]);
      expectViolation(copyWith(create(device, kind === "buffer" ? "image" : "buffer")), ids.invalid[index]);
      expectViolation(copyWith(null), ids.invalid[index]);
      expectViolation(copyWith(create(makeDevice(), kind)), ids.foreign);
      copyWith(create(device, kind, { usage: index ? DESTINATION : SOURCE }))();
      expectViolation(copyWith(create(device, kind, { usage: index ? SOURCE : DESTINATION })), ids.usage[index]);
      const plain = create(device, kind, { flags: 0 });
      expectViolation(copyWith(plain), ids.unbound[index]);
      device[kind === "buffer" ? "bindBufferMemory" : "bindImageMemory"](plain, allocate(device, 3 * BLOCK));
      copyWith(plain)();
    }
    expectViolation(() => device[name](...pair, region), ids.list, "pRegions");
    expectViolation(() => device[name](...pair, [null]), ids.list, "pRegions[0]");
    expectViolation(() => device[name](...pair, []), ids.empty);
    expectViolation(() => device[name](...pair, [region], 1), "MIPTAIL-device-index");
  });

  it("copies take one sample", () => {
    const device = makeDevice();
    const [buffer, image] = [create(device, "buffer"), create(device, "image", { samples: 2, mipLevels: 1 })];
    const regions = [{ imageExtent: extentOf(1) }];
    expectViolation(
      () => device.copyBufferToImage(buffer, image, regions),
      "VUID-vkCmdCopyBufferToImage-dstImage-07973",
      "dstImage",
    );
    expectViolation(
      () => device.copyImageToBuffer(image, buffer, regions),
      "VUID-vkCmdCopyImageToBuffer-srcImage-07973",
      "srcImage",
    );
  });

  // biome-ignore format: a table
  it.each([
    ["VUID-VkBufferCopy-size-01988", { size: 1 }, { size: 0 }],
    ["VUID-vkCmdCopyBuffer-srcOffset-00113", { srcOffset: 99, size: 1 }, { srcOffset: 100, size: 1 }],
    ["VUID-vkCmdCopyBuffer-dstOffset-00114", { dstOffset: 199n, size: 1 }, { dstOffset: 200n, size: 1 }],
    ["VUID-vkCmdCopyBuffer-size-00115", { srcOffset: 1, size: 99 }, { srcOffset: 1, size: 100 }],
    ["VUID-vkCmdCopyBuffer-size-00115", { size: 100n }, { size: vk.VK_WHOLE_SIZE }],
    ["VUID-vkCmdCopyBuffer-size-00116", { dstOffset: 150, size: 50 }, { dstOffset: 150, size: 51 }],
  ])("%s", (vuid, good, bad) => {
    const device = makeDevice();
    const [source, destination] = [filledBuffer(device, noise(100, 1)), filledBuffer(device, noise(200, 2))];
    expectViolation(() => device.copyBuffer(source, destination, [{ size: 100 }, bad]), vuid);
    expectBytes(readBuffer(destination, 0, 200), noise(200, 2));
    device.copyBuffer(source, destination, [good]);
  });

  it.each(["read", "write"])("buffer.%s stops at the created size, and takes only bytes", (call) => {
    const device = makeDevice();
    const buffer = filledBuffer(device, noise(100));
    buffer[call](96n, new Uint8Array(4));
    buffer[call](100, new Uint8Array(0));
    expectViolation(() => buffer[call](97, new Uint8Array(4)), "MIPTAIL-buffer-range", "offset");
    expectViolation(() => buffer[call](101, new Uint8Array(0)), "MIPTAIL-buffer-range");
    for (const offset of [-1, 0.5, Number.NaN, "0"])
      expectViolation(() => buffer[call](offset, new Uint8Array(1)), "MIPTAIL-argument-type");
    for (const bytes of [[1], new Uint32Array(1), null, Object.create(Uint8Array.prototype)])
      expectViolation(() => buffer[call](0, bytes), "MIPTAIL-argument-type");
    expectViolation(() => buffer[call](0, new Uint8Array(1), 1), "MIPTAIL-device-index");
    device.destroyBuffer(buffer);
    expectViolation(() => buffer[call](0, new Uint8Array(1)), "MIPTAIL-destroyed-object");
  });

  it.each(["read", "write"])("image.%s checks its region and its array", (call) => {
    const device = makeDevice();
    const image = create(device, "image", { format: BC1 });
    const good = { subresource: { mipLevel: 1, arrayLayer: 2 }, offset: { x: 12, y: 4 }, extent: extentOf(3, 7) };
    image[call](good, new Uint8Array(16));
    expectViolation(() => image[call](good, new Uint8Array(15)), "MIPTAIL-array-size");
    for (const [path, change] of [
      ["subresource.mipLevel", { subresource: { mipLevel: 2 } }],
      ["subresource.arrayLayer", { subresource: { arrayLayer: 3 } }],
      ["subresource.aspectMask", { subresource: { aspectMask: DEPTH } }],
      ["offset.x", { offset: { x: 11 } }],
      ["offset.y", { offset: { x: 12, y: -4 } }],
      ["extent.width", { extent: extentOf(4, 7) }],
      ["extent.height", { extent: extentOf(3, 6) }],
      ["extent.depth", { extent: extentOf(3, 7, 0) }],
    ])
      expectViolation(
        () => image[call]({ ...good, ...change }, new Uint8Array(99)),
        "MIPTAIL-image-region",
        `region.${path}`,
      );
    const apart = create(device, "image", { format: D24S8 });
    for (const aspectMask of [undefined, DEPTH | STENCIL])
      expectViolation(
        () => apart[call]({ subresource: { aspectMask }, extent: extentOf(1) }, new Uint8Array(4)),
        "MIPTAIL-image-region",
      );
  });

  it("a resource without residency must be bound completely, whichever bytes are used", () => {
    const device = makeDevice();
    const plain = device.createBuffer({ size: 4 });
    expectViolation(() => readBuffer(plain, 0, 4), "MIPTAIL-resource-not-bound", "buffer");
    device.bindBufferMemory(plain, allocate(device, BLOCK));
    const sparse = device.createBuffer({ flags: BINDING, size: 2 * BLOCK + 1 });
    bindRanges(device, sparse, [{ size: 2 * BLOCK, memory: allocate(device, 2 * BLOCK) }]);
    expect(expectViolation(() => readBuffer(sparse, 0, 4), "MIPTAIL-partly-bound").message).toContain(`${2 * BLOCK}`);
    expectViolation(() => device.copyBuffer(plain, sparse, [{ size: 4 }]), "MIPTAIL-partly-bound", "dstBuffer");
    const last = allocate(device, BLOCK);
    bindRanges(device, sparse, [{ resourceOffset: 2 * BLOCK, size: BLOCK, memory: last }]);
    device.copyBuffer(plain, sparse, [{ size: 4 }]);
    device.freeMemory(last);
    expectBytes(readBuffer(sparse, 0, 4), new Uint8Array(4));
    expectViolation(() => readBuffer(sparse, 2 * BLOCK, 1), "MIPTAIL-freed-memory");
  });

  it("all metadata must be bound to live memory", () => {
    const device = makeDevice({ metadataAspect: true });
    const image = create(device, "image");
    const read = () => image.read({ extent: extentOf(1) }, new Uint8Array(4));
    const metadata = tailRanges(device, image, 3)
      .filter(({ flags }) => flags)
      .map((bind) => ({ ...bind, memory: allocate(device, bind.size) }));
    bindRanges(device, image, metadata.slice(0, 2));
    expectViolation(read, "MIPTAIL-metadata-not-bound", "image");
    bindRanges(device, image, metadata.slice(2));
    read();
    device.freeMemory(metadata[1].memory);
    expectViolation(read, "MIPTAIL-freed-memory");
    bindAll(device, image);
    read();
  });

  it("freed memory is an error only where it is touched, until it is unbound", () => {
    const device = makeDevice();
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 3 * BLOCK });
    bindAll(device, buffer);
    const freed = allocate(device, BLOCK);
    bindRanges(device, buffer, [{ resourceOffset: BLOCK, size: BLOCK, memory: freed }]);
    const image = create(device, "image", { extent: extentOf(384, 256) });
    bindTails(device, image, 3);
    bindRegions(device, image, [{ offset: { x: 128 }, extent: extentOf(128, 128), memory: freed }]);
    device.freeMemory(freed);
    allocate(device, BLOCK);

    buffer.write(BLOCK - 8, noise(8));
    expectViolation(() => buffer.write(BLOCK - 8, noise(9, 2)), "MIPTAIL-freed-memory", "buffer");
    expectBytes(readBuffer(buffer, BLOCK - 8, 8), noise(8));
    const column = (width) => [{ imageExtent: extentOf(width, 256) }];
    const empty = device.createBuffer({ flags: RESIDENCY, size: 4 * BLOCK });
    device.copyImageToBuffer(image, empty, column(128));
    expectViolation(() => device.copyImageToBuffer(image, empty, column(129)), "MIPTAIL-freed-memory", "srcImage");
    // The padding between two rows holds the freed block.
    const rows = (bufferRowLength) => [{ bufferRowLength, imageExtent: extentOf(1, 2) }];
    device.copyBufferToImage(buffer, image, rows(BLOCK / 2));
    expectViolation(
      () => device.copyBufferToImage(buffer, image, rows(BLOCK / 2 - 1)),
      "MIPTAIL-freed-memory",
      "srcBuffer",
    );
    bindRanges(device, buffer, [{ resourceOffset: BLOCK, size: BLOCK, memory: null }]);
    expectBytes(readBuffer(buffer, BLOCK, 4), new Uint8Array(4));
  });

  it("detached imported memory is an error only where it is touched, until it is replaced", () => {
    const device = makeDevice();
    const ram = new WebAssembly.Memory({ initial: 1 });
    const memory = importMemory(device, new Uint8Array(ram.buffer));
    const buffer = device.createBuffer({ flags: RESIDENCY, size: 2 * BLOCK });
    bindAll(device, buffer);
    bindRanges(device, buffer, [{ resourceOffset: BLOCK, size: BLOCK, memory }]);
    buffer.write(BLOCK - 4, noise(8));
    ram.grow(1);
    expectViolation(() => readBuffer(buffer, BLOCK, 1), "MIPTAIL-host-pointer-detached");
    expectViolation(() => buffer.write(BLOCK - 4, noise(8, 2)), "MIPTAIL-host-pointer-detached");
    expectBytes(readBuffer(buffer, BLOCK - 4, 4), noise(4));
    memory.setHostPointer(new Uint8Array(ram.buffer));
    expectBytes(readBuffer(buffer, BLOCK - 4, 8), noise(8));
  });

  it("a getter cannot change the device under a call, nor its own answer", () => {
    const device = makeDevice();
    const [source, destination] = [filledBuffer(device, noise(8)), filledBuffer(device, new Uint8Array(8))];
    const sizeAfter = (act) => [
      {
        get size() {
          act();
          return 8;
        },
      },
    ];
    for (const act of [() => device.destroyBuffer(source), () => source.write(0, new Uint8Array(1))])
      expectViolation(() => device.copyBuffer(source, destination, sizeAfter(act)), "MIPTAIL-reentrant-call");
    const image = create(device, "image");
    const region = {
      get extent() {
        device.destroyImage(image);
        return extentOf(1);
      },
    };
    expectViolation(() => image.write(region, new Uint8Array(4)), "MIPTAIL-reentrant-call");
    let size = 4;
    device.copyBuffer(source, destination, [
      {
        get size() {
          return size++;
        },
      },
    ]);
    expect([...readBuffer(destination, 0, 8)]).toEqual([...noise(4), 0, 0, 0, 0]);
  });
});
