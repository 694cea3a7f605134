// Random reads, writes and copies against a plain model: one array for each level of each layer.
import * as vk from "miptail";
import { it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { formatNamed, hasShape } from "../support/formats.js";
import { seededRandom } from "../support/random.js";
import {
  allocate,
  BINDING,
  bindAll,
  bindRanges,
  bindRegions,
  bindTails,
  blocksOf,
  expectBytes,
  extentOf,
  filledBuffer,
  forEachRow,
  fullChain,
  levelExtent,
  noise,
  packedSize,
  RESIDENCY,
  readBuffer,
  readImage,
  sequence,
} from "../support/resources.js";

const SMALL_BLOCK = 4096;
// biome-ignore format: a list
const NAMES = ["R8_UINT", "R16_UINT", "R8G8B8_UNORM", "R8G8B8A8_UNORM", "R32G32B32_UINT", "R64G64B64A64_UINT", "BC1_RGB_UNORM_BLOCK", "ASTC_5x4_UNORM_BLOCK", "ASTC_12x10_SRGB_BLOCK"];

function randomRegion(random, level, format) {
  const [[x, width], [y, height], [z, depth]] = [
    [level.width, format.width],
    [level.height, format.height],
    [level.depth, 1],
  ].map(([edge, step]) => {
    const start = random(Math.ceil(edge / step)) * step;
    return [start, Math.min((1 + random(Math.ceil(edge / step))) * step, edge - start)];
  });
  return { offset: { x, y, z }, extent: { width, height, depth } };
}

function randomImage(random, device, format, hole) {
  const imageType = random(3);
  const tiling = random(6) === 0 ? vk.VK_IMAGE_TILING_LINEAR : vk.VK_IMAGE_TILING_OPTIMAL;
  const most = [[6000], [150 * format.width, 100 * format.height], [40 * format.width, 30 * format.height, 20]][
    imageType
  ];
  const extent = extentOf(...most.map((size) => 1 + random(size)));
  const [mipLevels, arrayLayers] = [1 + random(Math.min(fullChain(extent), 4)), imageType === 2 ? 1 : 1 + random(3)];
  const hasHoles = hasShape(format) && imageType > 0 && tiling === vk.VK_IMAGE_TILING_OPTIMAL;
  const image = device.createImage({
    flags: hasHoles ? RESIDENCY : BINDING,
    format: format.format,
    imageType,
    tiling,
    extent,
    mipLevels,
    arrayLayers,
  });
  const [entry] = device.getImageSparseMemoryRequirements(image);
  if (hasHoles) bindTails(device, image, arrayLayers);
  else bindAll(device, image);
  const levels = sequence(mipLevels).map((mipLevel) => {
    const size = levelExtent(extent, mipLevel);
    const layers = sequence(arrayLayers).map((arrayLayer) => {
      const blocks =
        mipLevel < entry?.imageMipTailFirstLod ? blocksOf(size, entry.formatProperties.imageGranularity) : [];
      const holes = blocks.filter(() => random(3) === 0);
      const binds = blocks.filter((block) => !holes.includes(block));
      bindRegions(
        device,
        image,
        binds.map((block) => ({
          ...block,
          subresource: { mipLevel, arrayLayer },
          memory: allocate(device, SMALL_BLOCK),
        })),
      );
      const bytes = new Uint8Array(packedSize(size, format));
      const dropWrites = () => {
        for (const block of holes) forEachRow(size, block, format, (start, end) => bytes.fill(hole, start, end));
      };
      dropWrites();
      return { bytes, dropWrites };
    });
    return { size, layers };
  });
  return { image, levels, arrayLayers };
}

describeEngines("data against a model", (makeDevice) => {
  it.each(sequence(54))("image %i", (seed) => {
    const random = seededRandom(seed);
    const format = formatNamed(NAMES[seed % NAMES.length]);
    const isStrict = random(2) === 0;
    const device = makeDevice({
      sparseBlockSize: SMALL_BLOCK,
      singleMipTail: random(2) === 0,
      metadataAspect: random(2) === 0,
      sparseProperties: { residencyNonResidentStrict: isStrict, residencyAlignedMipSize: random(5) === 0 },
    });
    const { image, levels, arrayLayers } = randomImage(random, device, format, isStrict ? 0 : 0xcd);
    for (let step = 0; step < 12; step++) {
      const mipLevel = random(levels.length);
      const { size, layers } = levels[mipLevel];
      const region = randomRegion(random, size, format);
      const [isCopy, isWriting] = [random(2) === 0, step % 3 < 2];
      const arrayLayer = random(arrayLayers);
      const layerCount = isCopy ? 1 + random(arrayLayers - arrayLayer) : 1;
      const rows = Math.ceil(region.extent.height / format.height);
      const rowElements = Math.ceil(region.extent.width / format.width) + (isCopy ? random(4) : 0);
      const sliceRows = rows + (isCopy ? random(3) : 0);
      const bufferOffset = isCopy ? random(2000) * format.bytes : 0;
      const bytes = noise(
        bufferOffset + rowElements * format.bytes * sliceRows * region.extent.depth * layerCount,
        step,
      );

      const expected = bytes.slice();
      let row = 0;
      for (const layer of layers.slice(arrayLayer, arrayLayer + layerCount)) {
        forEachRow(size, region, format, (start, end) => {
          const at = bufferOffset + (Math.floor(row / rows) * sliceRows + (row % rows)) * rowElements * format.bytes;
          if (isWriting) layer.bytes.set(bytes.subarray(at, at + end - start), start);
          else expected.set(layer.bytes.subarray(start, end), at);
          row++;
        });
        layer.dropWrites();
      }

      if (isCopy) {
        const buffer = filledBuffer(device, bytes);
        const copy = {
          bufferOffset,
          bufferRowLength: rowElements * format.width,
          bufferImageHeight: sliceRows * format.height,
          imageSubresource: { mipLevel, baseArrayLayer: arrayLayer, layerCount },
          imageOffset: region.offset,
          imageExtent: region.extent,
        };
        if (isWriting) device.copyBufferToImage(buffer, image, [copy]);
        else device.copyImageToBuffer(image, buffer, [copy]);
        buffer.read(0, bytes);
      } else image[isWriting ? "write" : "read"]({ ...region, subresource: { mipLevel, arrayLayer } }, bytes);
      expectBytes(bytes, expected, `step ${step}`);
    }
    for (const [mipLevel, { size, layers }] of levels.entries())
      for (const [arrayLayer, { bytes }] of layers.entries())
        expectBytes(readImage(image, { subresource: { mipLevel, arrayLayer }, extent: size }, bytes.length), bytes);
  });

  it.each(sequence(10))("buffer %i, with holes and aliased blocks", (seed) => {
    const random = seededRandom(seed);
    const device = makeDevice({ sparseBlockSize: SMALL_BLOCK });
    const size = 12 * SMALL_BLOCK - 5;
    const buffer = device.createBuffer({ size, flags: RESIDENCY });
    const memory = allocate(device, 8 * SMALL_BLOCK);
    const blocks = sequence(12).map(() => random(11));
    bindRanges(
      device,
      buffer,
      blocks.map((block, index) => ({
        resourceOffset: index * SMALL_BLOCK,
        size: SMALL_BLOCK,
        memory: block < 8 ? memory : null,
        memoryOffset: block * SMALL_BLOCK,
      })),
    );
    // Addresses past the model's end stand for holes: a typed array drops such writes.
    const model = new Uint8Array(8 * SMALL_BLOCK);
    const addressOf = (offset) => blocks[offset >> 12] * SMALL_BLOCK + (offset % SMALL_BLOCK);
    const modelRead = (offset, length) =>
      new Uint8Array(length).map((_, index) => model[addressOf(offset + index)] ?? 0);
    for (let step = 0; step < 30; step++) {
      const length = 1 + random(step % 4 ? 3 * SMALL_BLOCK : 40);
      const [srcOffset, dstOffset] = [random(size - length + 1), random(size - length + 1)];
      const bytes = step % 3 ? noise(length, step) : modelRead(srcOffset, length);
      if (step % 3) buffer.write(dstOffset, bytes);
      else device.copyBuffer(buffer, buffer, [{ srcOffset, dstOffset, size: length }]);
      for (let index = 0; index < length; index++) model[addressOf(dstOffset + index)] = bytes[index];
      expectBytes(readBuffer(buffer, srcOffset, length), modelRead(srcOffset, length));
    }
    expectBytes(readBuffer(buffer, 0, size), modelRead(0, size));
  });
});
