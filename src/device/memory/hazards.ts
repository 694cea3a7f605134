// Finds memory that is aliased in a way that Vulkan does not call consistent: neither in the Sparse Resources
// chapter, nor in the section on memory aliasing.
import { SPARSE_ALIASED, SPARSE_BINDING, SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { MAX_PHYSICAL_BLOCKS } from "../../validation/device-config.js";
import { VK_IMAGE_CREATE_ALIAS_BIT, VK_IMAGE_TILING_LINEAR } from "../../vulkan/constants.js";
import { describeBlock } from "../resource/texel-address.js";
import { findPlane, type PlaneLayout } from "../state/image-layout.js";
import type { DeviceState, MemoryInstance, ResourceState } from "../state/state.js";
import type { Mapping } from "./indexed-mappings.js";
import { ensureCounting, scanMappings } from "./mappings.js";

type Cause =
  "missing-aliased-flag" | "buffer-with-image" | "mip-tail" | "incompatible-formats" | "different-block-shapes";

/** An `AliasHazard`, with its memory as the object that users hold. */
interface Hazard {
  readonly memory: object;
  readonly memoryOffset: number;
  readonly memoryDeviceIndex: number;
  size: number;
  readonly cause: Cause;
}

/** A run of physical blocks that one resource reads in one way. */
interface Use {
  readonly firstPhysical: number;
  readonly endPhysical: number;
  /** Its values for the traits that `Tally` counts. */
  readonly traits: Readonly<Record<Trait, string | null>>;
}

/** Uses with one `reading` agree on what the bytes mean. If there are several, the other traits say why they differ. */
type Trait = "reading" | "kind" | "unflagged" | "tail" | "format" | "shape";

/** How the image reads the block, and up to which block it reads them so. */
function imageTraits(
  { image, flags, blockBytes, blockCount }: ResourceState,
  block: number,
): [Partial<Use["traits"]>, endBlock: number] {
  if (!image) return [{}, blockCount];
  const { layout, info } = image;
  const part = describeBlock(layout, blockBytes, block);
  const { aspectMask } = part.kind === "mipTail" ? part : part.subresource;
  const format = `${layout.format.compatibilityClass} ${aspectMask}`;
  if (part.kind === "mipTail") {
    // Only an image with residency has a mip tail to speak of. Others are opaque throughout.
    return [
      {
        format,
        shape: flags & SPARSE_RESIDENCY ? null : `${info.samples}`,
        tail: flags & SPARSE_RESIDENCY ? "tail" : null,
      },
      (part.tailOffset + part.tailSize) / blockBytes,
    ];
  }
  const plane = findPlane(layout, aspectMask) as PlaneLayout;
  const endBlock =
    plane.tailFirstBlock + (plane.isSingleTail ? 0 : part.subresource.arrayLayer * plane.layerStrideBlocks);
  return [{ format, shape: Object.values(plane.granularity).join() }, endBlock];
}

/** `shift` is the distance from a block of the resource to its physical block. */
function readingOf({ flags, handle, image }: ResourceState, shift: number): string {
  const isSparse = (flags & SPARSE_BINDING) !== 0;
  // The host can address the bytes of buffers and of linear images, so all of them read those bytes alike.
  if (image ? !isSparse && image.info.tiling === VK_IMAGE_TILING_LINEAR : !isSparse || flags & SPARSE_ALIASED)
    return "bytes";
  // Images with ALIAS agree if they were created alike and are bound alike.
  if (image && !isSparse && flags & VK_IMAGE_CREATE_ALIAS_BIT) return `${JSON.stringify(image.info)} ${shift}`;
  // The device is left out: two devices that see one block of a resource in one place are no aliases.
  return `${handle} ${shift}`;
}

function usesOf({ resource, firstBlock, endBlock, firstPhysical }: Mapping): Use[] {
  const shift = firstPhysical - firstBlock;
  const common = {
    reading: readingOf(resource, shift),
    kind: resource.kind,
    unflagged: resource.flags & SPARSE_ALIASED ? null : "unflagged",
    tail: null,
    format: null,
    shape: null,
  };
  const uses: Use[] = [];
  for (let block = firstBlock; block < endBlock; ) {
    const [traits, partEnd] = imageTraits(resource, block);
    const stop = Math.min(partEnd, endBlock);
    uses.push({ firstPhysical: block + shift, endPhysical: stop + shift, traits: { ...common, ...traits } });
    block = stop;
  }
  return uses;
}

/** Counts the values of each trait among the uses of the block that a sweep has reached. */
class Tally {
  readonly #counts = new Map<string, Map<string, number>>();

  add({ traits }: Use, delta: number): void {
    for (const [trait, value] of Object.entries(traits)) {
      if (value === null) continue;
      const counts = this.#counts.get(trait) ?? new Map<string, number>();
      this.#counts.set(trait, counts.set(value, (counts.get(value) ?? 0) + delta));
      if (counts.get(value) === 0) counts.delete(value);
    }
  }

  causes(): Cause[] {
    const distinct = (trait: Trait): number => this.#counts.get(trait)?.size ?? 0;
    const causes: [Cause, boolean][] = [
      ["missing-aliased-flag", distinct("unflagged") > 0],
      ["buffer-with-image", distinct("kind") > 1],
      ["mip-tail", distinct("tail") > 0],
      ["incompatible-formats", distinct("format") > 1],
      ["different-block-shapes", distinct("shape") > 1],
    ];
    return causes.filter(([, applies]) => applies && distinct("reading") > 1).map(([cause]) => cause);
  }
}

export function findAliasHazards(device: DeviceState): Hazard[] {
  const firstAliased = ensureCounting(device) ? device.engine.nextCounted(0, MAX_PHYSICAL_BLOCKS - 1, 2) : 0;
  if (firstAliased < 0) return [];
  const blockBytes = device.config.sparseBlockSize;
  const events = scanMappings(device, firstAliased, MAX_PHYSICAL_BLOCKS)
    .flatMap(usesOf)
    .flatMap((use) => [
      { block: use.firstPhysical, use, delta: 1 },
      { block: use.endPhysical, use, delta: -1 },
    ])
    .sort((a, b) => a.block - b.block);

  const hazards: Hazard[] = [];
  const latest = new Map<Cause, { hazard: Hazard; instance: MemoryInstance; endBlock: number }>();
  const report = (cause: Cause, firstBlock: number, end: number): void => {
    for (let block = firstBlock; block < end; ) {
      const instance = device.addressSpace.find(block) as MemoryInstance;
      const endBlock = Math.min(end, instance.endBlock);
      const last = latest.get(cause);
      const memoryOffset = (block - instance.firstBlock) * blockBytes;
      const continues = last?.instance === instance && last.endBlock === block;
      const hazard = continues
        ? last.hazard
        : { memory: instance.memory.api, memoryOffset, memoryDeviceIndex: instance.deviceIndex, size: 0, cause };
      if (!continues) hazards.push(hazard);
      hazard.size += (endBlock - block) * blockBytes;
      latest.set(cause, { hazard, instance, endBlock });
      block = endBlock;
    }
  };
  const tally = new Tally();
  for (const [index, { block, use, delta }] of events.entries()) {
    tally.add(use, delta);
    const next = events[index + 1]?.block ?? block;
    if (next > block) for (const cause of tally.causes()) report(cause, block, next);
  }
  return hazards;
}
