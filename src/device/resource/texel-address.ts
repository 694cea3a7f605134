// From a texel to its place in the image, and from a block back to its texels.
import type { VkExtent3D, VkImageSubresource, VkOffset3D } from "../../vulkan/structs.js";
import type { ImageLayout, PlaneLayout } from "../state/image-layout.js";

/** What one block of an image holds. */
export type BlockDescription =
  | {
      /** A box of texels, cut off at the level's edge. It can be passed on as an image bind or a region. */
      kind: "region";
      subresource: Required<VkImageSubresource>;
      offset: VkOffset3D;
      extent: VkExtent3D;
    }
  | {
      /** A part of a mip tail. So is all metadata, and all of an image that has no block shape. */
      kind: "mipTail";
      aspectMask: number;
      /** Null for a single tail, which all layers share. */
      arrayLayer: number | null;
      /** The whole tail, in bytes of the resource. */
      tailOffset: number;
      tailSize: number;
    };

/** The byte offset of the element that holds a texel. A block is packed rows of its own size, and so is a level in the tail. */
export function texelOffset(
  layout: ImageLayout,
  plane: PlaneLayout,
  blockBytes: number,
  mipLevel: number,
  arrayLayer: number,
  x: number,
  y: number,
  z: number,
): number {
  const { elementWidth, elementHeight } = layout.format;
  const level = plane.levels[mipLevel];
  const { width, height, depth } = mipLevel < plane.tailFirstLevel ? plane.granularity : level.extent;
  const block =
    (Math.floor(z / depth) * level.blocksY + Math.floor(y / height)) * level.blocksX + Math.floor(x / width);
  const row = (z % depth) * Math.ceil(height / elementHeight) + Math.floor((y % height) / elementHeight);
  const element = row * Math.ceil(width / elementWidth) + Math.floor((x % width) / elementWidth);
  return level.offsetBytes + arrayLayer * level.layerStrideBytes + block * blockBytes + element * plane.texelBytes;
}

/** The block must be inside the image. */
export function describeBlock(layout: ImageLayout, blockBytes: number, block: number): BlockDescription {
  const plane = layout.planes.find(({ endBlock }) => block < endBlock) ?? (layout.metadata as PlaneLayout);
  const { aspectMask, granularity, layerStrideBlocks, tailFirstBlock } = plane;
  const inSingleTail = plane.isSingleTail && block >= tailFirstBlock;
  const arrayLayer = inSingleTail ? 0 : Math.floor((block - plane.firstBlock) / layerStrideBlocks);
  const inLayerZero = block - arrayLayer * layerStrideBlocks;
  if (inLayerZero >= tailFirstBlock) {
    const tailOffset = (tailFirstBlock + arrayLayer * layerStrideBlocks) * blockBytes;
    return {
      kind: "mipTail",
      aspectMask,
      arrayLayer: inSingleTail ? null : arrayLayer,
      tailOffset,
      tailSize: plane.tailBlocks * blockBytes,
    };
  }
  let mipLevel = plane.tailFirstLevel - 1;
  while (plane.levels[mipLevel].offsetBytes > inLayerZero * blockBytes) mipLevel--;
  const { extent, offsetBytes, blocksX, blocksY } = plane.levels[mipLevel];
  const index = inLayerZero - offsetBytes / blockBytes;
  const x = (index % blocksX) * granularity.width;
  const y = (Math.floor(index / blocksX) % blocksY) * granularity.height;
  const z = Math.floor(index / (blocksX * blocksY)) * granularity.depth;
  return {
    kind: "region",
    subresource: { aspectMask, mipLevel, arrayLayer },
    offset: { x, y, z },
    extent: {
      width: Math.min(granularity.width, extent.width - x),
      height: Math.min(granularity.height, extent.height - y),
      depth: Math.min(granularity.depth, extent.depth - z),
    },
  };
}
