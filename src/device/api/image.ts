import { readIntegerIn, readUint32 } from "../../validation/arguments.js";
import { failAspect } from "../../validation/bind-errors.js";
import type { VkDeviceSize, VkExtent3D } from "../../vulkan/structs.js";
import { accessImage } from "../data/host-access.js";
import { Access } from "../data/operand.js";
import { entryAt, probe, tableAt } from "../resource/lookups.js";
import { type BlockDescription, describeBlock, texelOffset } from "../resource/texel-address.js";
import { findPlane, type PlaneLayout } from "../state/image-layout.js";
import type { ImageState, ResourceState } from "../state/state.js";
import { liveStateOf, Resource } from "./resource.js";
import type { ImageRegion } from "./types.js";

/** Checks that the texel exists, and gives its plane. */
function planeOfTexel(
  { info, layout }: ImageState,
  mipLevel: number,
  arrayLayer: number,
  x: number,
  y: number,
  z: number,
  aspectMask: unknown,
): PlaneLayout {
  const mask = aspectMask === undefined ? layout.defaultAspectMask : readUint32(aspectMask, "aspectMask");
  const plane = findPlane(layout, mask) ?? failAspect("aspectMask", mask, layout.format.aspectMask);
  const { extent } = plane.levels[readBelow(mipLevel, "mipLevel", info.mipLevels)];
  readBelow(arrayLayer, "arrayLayer", info.arrayLayers);
  readBelow(x, "x", extent.width);
  readBelow(y, "y", extent.height);
  readBelow(z, "z", extent.depth);
  return plane;
}

function readBelow(value: unknown, path: string, count: number): number {
  return readIntegerIn(readUint32(value, path), path, 0, count - 1);
}

/** An image, from `device.createImage`. An omitted `aspectMask` means its only aspect. */
export class ImageResource extends Resource {
  /** Tells an image from a buffer. */
  readonly kind = "image";
  /** The `VkFormat` that it was created with. */
  readonly format: number;
  /** Of level 0, in texels. */
  readonly extent: Readonly<VkExtent3D>;
  /** How many levels it has. */
  readonly mipLevels: number;
  /** How many layers it has. */
  readonly arrayLayers: number;

  /** @internal */
  constructor(state: ResourceState) {
    super(state);
    const { info } = state.image as ImageState;
    this.format = info.format;
    this.extent = { ...info.extent };
    this.mipLevels = info.mipLevels;
    this.arrayLayers = info.arrayLayers;
  }

  /**
   * Fills the start of `out` with the region as packed rows of texels, or of compressed blocks. A texel's samples
   * lie side by side. Holes read as 0, or as 0xCD without `residencyNonResidentStrict`.
   */
  read(region: ImageRegion, out: Uint8Array, deviceIndex = 0): void {
    accessImage(liveStateOf(this), region, out, deviceIndex, Access.Read);
  }

  /** Stores packed rows, as `read` gives them, in the region. Texels that fall in holes are dropped. */
  write(region: ImageRegion, bytes: Uint8Array, deviceIndex = 0): void {
    accessImage(liveStateOf(this), region, bytes, deviceIndex, Access.Write);
  }

  /** The offset of the block that holds a texel, in the mip tail too. */
  blockOffset(mipLevel: number, arrayLayer: number, x: number, y: number, z = 0, aspectMask?: number): number {
    const resource = liveStateOf(this);
    const image = resource.image as ImageState;
    const plane = planeOfTexel(image, mipLevel, arrayLayer, x, y, z, aspectMask);
    const offset = texelOffset(image.layout, plane, resource.blockBytes, mipLevel, arrayLayer, x, y, z);
    return Math.floor(offset * resource.blocksPerByte) * resource.blockBytes;
  }

  /** What the block at this offset holds: the inverse of `blockOffset`. Null outside the image. */
  describeBlock(offset: VkDeviceSize): BlockDescription | null {
    const resource = liveStateOf(this);
    const at = probe(resource, offset);
    if (!(at >= 0 && at < resource.sizeBytes)) return null;
    return describeBlock(
      (resource.image as ImageState).layout,
      resource.blockBytes,
      Math.floor(at * resource.blocksPerByte),
    );
  }

  /** At a texel of level 0, the finest level from which all coarser ones are resident; `mipLevels` if there is none. */
  minResidentLod(arrayLayer: number, x: number, y: number, z = 0, aspectMask?: number, deviceIndex = 0): number {
    const resource = liveStateOf(this);
    const image = resource.image as ImageState;
    const plane = planeOfTexel(image, 0, arrayLayer, x, y, z, aspectMask);
    const table = tableAt(resource, deviceIndex);
    for (let level = image.info.mipLevels - 1; level >= 0; level--) {
      // Odd sizes round down, so the last texel of a level may stand for three.
      const { width, height, depth } = plane.levels[level].extent;
      const offset = texelOffset(
        image.layout,
        plane,
        resource.blockBytes,
        level,
        arrayLayer,
        Math.min(x >> level, width - 1),
        Math.min(y >> level, height - 1),
        Math.min(z >> level, depth - 1),
      );
      if (entryAt(resource, table, offset) >= 0) return level + 1;
    }
    return 0;
  }
}
