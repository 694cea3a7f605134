// The first section: the device's options, with what its hooks answered.
// The lists of names fix the order of the format. They do not follow the options of later releases.
import { type BlockShapeQuery, queryOfKey, shapeKey } from "../../validation/custom-shapes.js";
import { type DeviceConfig, readDeviceConfig, structOf } from "../../validation/device-config.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_WHOLE_SIZE } from "../../vulkan/constants.js";
import type { ByteReader, ByteWriter } from "./byte-stream.js";

// biome-ignore format: lists of names
const NAMES = {
  device: [
    "sparseBlockSize", "physicalDeviceCount", "subsetAllocation", "singleMipTail", "interleavedDepthStencil",
    "metadataAspect", "maxTableBytes",
  ],
  enabledFeatures: [
    "sparseBinding", "sparseResidencyBuffer", "sparseResidencyImage2D", "sparseResidencyImage3D",
    "sparseResidency2Samples", "sparseResidency4Samples", "sparseResidency8Samples", "sparseResidency16Samples",
    "sparseResidencyAliased",
  ],
  sparseProperties: [
    "residencyStandard2DBlockShape", "residencyStandard2DMultisampleBlockShape", "residencyStandard3DBlockShape",
    "residencyAlignedMipSize", "residencyNonResidentStrict",
  ],
  limits: [
    "maxImageDimension1D", "maxImageDimension2D", "maxImageDimension3D", "maxImageDimensionCube", "maxImageArrayLayers",
    "maxBufferSize", "sparseAddressSpaceSize", "maxMemoryAllocationCount", "maxTimelineSemaphoreValueDifference",
  ],
  heap: ["size", "flags"],
  type: ["propertyFlags", "heapIndex"],
  family: ["queueFlags", "queueCount"],
  shape: ["format", "imageType", "samples", "aspectMask", "width", "height", "depth"],
  tail: ["format", "imageType", "samples", "aspectMask", "flags"],
  peer: ["heapIndex", "local", "remote", "flags"],
} as const;

/** What a pair of devices has unless the list names it. */
const ALL_PEER_FEATURES = 0xf;
/** More than any list of options can have: 16 heaps, each with 32 × 32 pairs of devices. */
const MAX_ELEMENTS = 16384;

type Struct<Names extends readonly string[]> = Record<Names[number], number>;

function answersOf<Answer>(byKey: ReadonlyMap<number, Answer>): [BlockShapeQuery, Answer][] {
  return [...byKey].sort(([a], [b]) => a - b).map(([key, answer]) => [queryOfKey(key), answer]);
}

function customShapesOf({ customShapes }: DeviceConfig): Struct<typeof NAMES.shape>[] {
  return answersOf(customShapes).map(([query, shape]) => ({ ...query, ...shape }));
}

function tailsOf({ tailFlags }: DeviceConfig): Struct<typeof NAMES.tail>[] {
  return answersOf(tailFlags).map(([query, flags]) => ({ ...query, flags }));
}

function limitedPeersOf({ peerFeatures }: DeviceConfig): Struct<typeof NAMES.peer>[] {
  return peerFeatures
    .flatMap((byLocal, heapIndex) =>
      byLocal.flatMap((byRemote, local) => byRemote.map((flags, remote) => ({ heapIndex, local, remote, flags }))),
    )
    .filter(({ flags }) => flags !== ALL_PEER_FEATURES);
}

export function optionsNeedVersion2({ tailFlags, limits }: DeviceConfig): boolean {
  return (
    tailFlags.size > 0 || "maxMemoryAllocationSize" in limits || !Object.values(limits).every(Number.isSafeInteger)
  );
}

/** The number 2^64 stands for the largest limit, 2^64 - 1. */
function writeLimit(writer: ByteWriter, limit: number): void {
  writer.uint64(limit < 2 ** 64 ? BigInt(limit) : VK_WHOLE_SIZE);
}

function readLimits(reader: ByteReader, version: number): Record<string, number | undefined> {
  if (version === 1) return reader.struct(NAMES.limits);
  const limits = structOf(NAMES.limits, () => Number(reader.uint64()));
  return { ...limits, maxMemoryAllocationSize: Number(reader.uint64()) || undefined };
}

export function writeOptions(writer: ByteWriter, config: DeviceConfig, version: number): void {
  const struct = <Name extends string>(
    names: readonly Name[],
    members: Record<NoInfer<Name>, number | boolean>,
  ): void => writer.numbers(...names.map((name) => members[name]));
  struct(NAMES.device, config);
  struct(NAMES.enabledFeatures, config.enabledFeatures);
  struct(NAMES.sparseProperties, config.sparseProperties);
  for (const name of NAMES.limits) writeLimit(writer, config.limits[name]);
  if (version > 1) writeLimit(writer, config.limits.maxMemoryAllocationSize ?? 0);
  writer.list(config.memoryHeaps, (heap) => struct(NAMES.heap, heap));
  writer.list(config.memoryTypes, (type) => struct(NAMES.type, type));
  writer.list(config.queueFamilies, (family) => struct(NAMES.family, family));
  writer.list(customShapesOf(config), (shape) => struct(NAMES.shape, shape));
  writer.list(limitedPeersOf(config), (peer) => struct(NAMES.peer, peer));
  if (version > 1) writer.list(tailsOf(config), (tail) => struct(NAMES.tail, tail));
}

export function readOptions(reader: ByteReader, version: number): DeviceConfig {
  const list = <Name extends string>(names: readonly Name[]): Record<Name, number>[] =>
    reader.list(MAX_ELEMENTS, () => reader.struct(names));
  const options = {
    ...reader.struct(NAMES.device),
    enabledFeatures: reader.struct(NAMES.enabledFeatures),
    sparseProperties: reader.struct(NAMES.sparseProperties),
    limits: readLimits(reader, version),
    memoryHeaps: list(NAMES.heap),
    memoryTypes: list(NAMES.type),
    queueFamilies: list(NAMES.family),
  };
  const [shapes, peers, tails] = [list(NAMES.shape), list(NAMES.peer), version > 1 ? list(NAMES.tail) : []];
  const tailByKey = new Map(tails.map((tail) => [shapeKey(tail), tail.flags]));
  const shapeByKey = new Map(shapes.map((shape) => [shapeKey(shape), shape]));
  const flagsByPeer = new Map(
    peers.map(({ heapIndex, local, remote, flags }) => [`${heapIndex} ${local} ${remote}`, flags]),
  );
  const hooks = {
    customBlockShape: shapes.length > 0 ? (query: BlockShapeQuery) => shapeByKey.get(shapeKey(query)) : undefined,
    mipTailFlags: tails.length > 0 ? (query: BlockShapeQuery) => tailByKey.get(shapeKey(query)) : undefined,
    peerMemoryFeatures: (...peer: number[]) => flagsByPeer.get(peer.join(" ")) ?? ALL_PEER_FEATURES,
  };
  const config = readDeviceConfig(new StructReader({ ...options, ...hooks }, "options"));
  reader.require(
    JSON.stringify([shapes, peers, tails]) ===
      JSON.stringify([customShapesOf(config), limitedPeersOf(config), tailsOf(config)]),
    "the answers of hooks must be in order, differ from the default, and be to questions that are asked",
  );
  // Release 0.1.0 left the other features on without sparseBinding, and a saved device keeps the options that it had.
  return { ...config, enabledFeatures: structOf(NAMES.enabledFeatures, (name) => options.enabledFeatures[name] === 1) };
}
