// Asks the `mipTailFlags` hook about every kind of image and each of its aspects.
import * as vk from "../vulkan/constants.js";
import { readFlags } from "./arguments.js";
import { type BlockShapeQuery, blockKinds, shapeKey } from "./custom-shapes.js";
import type { DeviceConfig } from "./device-config.js";
import { fail, hex } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

const SINGLE = vk.VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT;
const ALIGNED = vk.VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT;

type TailOptions = Pick<
  DeviceConfig,
  "singleMipTail" | "sparseProperties" | "interleavedDepthStencil" | "metadataAspect"
>;

/** Metadata has no levels, so their sizes mean nothing to it. */
function bitsOfAspect(aspectMask: number): number {
  return aspectMask === vk.VK_IMAGE_ASPECT_METADATA_BIT ? SINGLE : SINGLE | ALIGNED;
}

function deviceWideFlags({ singleMipTail, sparseProperties }: TailOptions, aspectMask: number): number {
  const flags = (singleMipTail ? SINGLE : 0) | (sparseProperties.residencyAlignedMipSize ? ALIGNED : 0);
  return flags & bitsOfAspect(aspectMask);
}

/** The single-tail and aligned-mip bits of these aspects of this kind of image. */
export function tailFlagsOf(config: DeviceConfig, query: BlockShapeQuery): number {
  return config.tailFlags.get(shapeKey(query)) ?? deviceWideFlags(config, query.aspectMask);
}

function tailQueries(device: TailOptions): BlockShapeQuery[] {
  return [...blockKinds(device.interleavedDepthStencil)].flatMap(([query, format]) => {
    const isLastPlane = query.aspectMask * 2 > format.aspectMask;
    return device.metadataAspect && isLastPlane
      ? [query, { ...query, aspectMask: vk.VK_IMAGE_ASPECT_METADATA_BIT }]
      : [query];
  });
}

export function readTailFlags(options: StructReader, device: TailOptions): Map<number, number> {
  const hook = options.callback<(query: BlockShapeQuery) => unknown>("mipTailFlags");
  const tailFlags = new Map<number, number>();
  if (!hook) return tailFlags;
  for (const query of tailQueries(device)) {
    const answer = hook({ ...query });
    if (answer === undefined || answer === null) continue;
    const path = options.pathOf(`mipTailFlags(${JSON.stringify(query)})`);
    const flags = readFlags(answer, path, SINGLE | ALIGNED, "MIPTAIL-argument-range") & bitsOfAspect(query.aspectMask);
    if (flags & ALIGNED && !device.sparseProperties.residencyAlignedMipSize)
      fail(
        "MIPTAIL-option-conflict",
        path,
        hex(flags),
        "ALIGNED_MIP_SIZE needs sparseProperties.residencyAlignedMipSize",
      );
    if (flags !== deviceWideFlags(device, query.aspectMask)) tailFlags.set(shapeKey(query), flags);
  }
  return tailFlags;
}
