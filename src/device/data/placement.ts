// Where the bytes of a region lie: in an image, or in the rows of a buffer or an array.
import type { ImageBox, Pitches } from "../../validation/data-regions.js";
import { VK_IMAGE_ASPECT_STENCIL_BIT, VK_IMAGE_TYPE_3D } from "../../vulkan/constants.js";
import { texelOffset } from "../resource/texel-address.js";
import { findPlane, type PlaneLayout } from "../state/image-layout.js";
import type { ImageState, ResourceState } from "../state/state.js";

/**
 * `x` counts the bytes that move in a row, `y` rows, and `z` slices or layers. Offsets rise along each axis.
 * Of every `strideBytes` in a row, the first `laneBytes` move: one aspect of interleaved depth and stencil is such a lane.
 */
export interface Placement {
  readonly laneBytes: number;
  readonly strideBytes: number;
  offsetAt(x: number, y: number, z: number): number;
  /** How many of the bytes that move, from `x` on, follow one another at that stride. */
  runAt(x: number): number;
}

/** One region, in the source and in the destination. */
export interface Move {
  readonly counts: readonly number[];
  readonly places: readonly Placement[];
}

export function linearPlacement([offset, rowPitch, slicePitch]: Pitches, laneBytes = 1, strideBytes = 1): Placement {
  return {
    laneBytes,
    strideBytes,
    offsetAt: (x, y, z) =>
      offset + z * slicePitch + y * rowPitch + x + Math.floor(x / laneBytes) * (strideBytes - laneBytes),
    runAt: () => Number.POSITIVE_INFINITY,
  };
}

export function imageMove(resource: ResourceState, box: ImageBox, pitches: Pitches, isImageSource: boolean): Move {
  const { layout, info } = resource.image as ImageState;
  const { aspectMask, mipLevel, arrayLayer, offset, counts, packedBytes } = box;
  const { elementWidth, elementHeight, depthBytes } = layout.format;
  const plane = findPlane(layout, aspectMask) as PlaneLayout;
  // An interleaved sample holds its depth first, and then its byte of stencil.
  const isLane = aspectMask !== plane.aspectMask;
  const depthLaneBytes = Math.min(depthBytes, plane.elementBytes - 1);
  const isStencilLane = isLane && aspectMask === VK_IMAGE_ASPECT_STENCIL_BIT;
  const laneBytes = isLane && !isStencilLane ? depthLaneBytes : packedBytes;
  const texelBytes = laneBytes * info.samples;
  const blockRowBytes =
    mipLevel < plane.tailFirstLevel ? (plane.granularity.width / elementWidth) * texelBytes : Number.POSITIVE_INFINITY;
  const inTexel = linearPlacement([isStencilLane ? depthLaneBytes : 0, 0, 0], laneBytes, plane.elementBytes);
  const is3D = info.imageType === VK_IMAGE_TYPE_3D;
  const inImage: Placement = {
    laneBytes,
    strideBytes: plane.elementBytes,
    offsetAt: (x, y, z) =>
      texelOffset(
        layout,
        plane,
        resource.blockBytes,
        mipLevel,
        is3D ? 0 : arrayLayer + z,
        offset[0] + Math.floor(x / texelBytes) * elementWidth,
        offset[1] + y * elementHeight,
        is3D ? offset[2] + z : 0,
      ) + inTexel.offsetAt(x % texelBytes, 0, 0),
    runAt: (x) => blockRowBytes - ((x + (offset[0] / elementWidth) * texelBytes) % blockRowBytes),
  };
  const inRows = linearPlacement(pitches, laneBytes, packedBytes);
  return {
    counts: [counts[0] * texelBytes, counts[1], counts[2]],
    places: isImageSource ? [inImage, inRows] : [inRows, inImage],
  };
}
