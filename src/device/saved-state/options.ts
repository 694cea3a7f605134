// The first section: the device's options, with what its hooks answered.
// The lists of names fix the order of the format. They do not follow the options of later releases.
import { type BlockShapeQuery, shapeKey } from "../../validation/custom-shapes.js";
import { type DeviceConfig, readDeviceConfig } from "../../validation/device-config.js";
import { StructReader } from "../../validation/struct-reader.js";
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
  peer: ["heapIndex", "local", "remote", "flags"],
} as const;

/** What a pair of devices has unless the list names it. */
const ALL_PEER_FEATURES = 0xf;
/** More than any list of options can have: 16 heaps, each with 32 × 32 pairs of devices. */
const MAX_ELEMENTS = 16384;

type Struct<Names extends readonly string[]> = Record<Names[number], number>;

function customShapesOf({ customShapes }: DeviceConfig): Struct<typeof NAMES.shape>[] {
  return [...customShapes]
    .sort(([a], [b]) => a - b)
    .map(([key, shape]) => ({
      format: key >> 16,
      imageType: (key >> 12) & 0xf,
      samples: (key >> 4) & 0xff,
      aspectMask: key & 0xf,
      ...shape,
    }));
}

function limitedPeersOf({ peerFeatures }: DeviceConfig): Struct<typeof NAMES.peer>[] {
  return peerFeatures
    .flatMap((byLocal, heapIndex) =>
      byLocal.flatMap((byRemote, local) => byRemote.map((flags, remote) => ({ heapIndex, local, remote, flags }))),
    )
    .filter(({ flags }) => flags !== ALL_PEER_FEATURES);
}

export function writeOptions(writer: ByteWriter, config: DeviceConfig): void {
  const struct = <Name extends string>(
    names: readonly Name[],
    members: Record<NoInfer<Name>, number | boolean>,
  ): void => writer.numbers(...names.map((name) => members[name]));
  struct(NAMES.device, config);
  struct(NAMES.enabledFeatures, config.enabledFeatures);
  struct(NAMES.sparseProperties, config.sparseProperties);
  struct(NAMES.limits, config.limits);
  writer.list(config.memoryHeaps, (heap) => struct(NAMES.heap, heap));
  writer.list(config.memoryTypes, (type) => struct(NAMES.type, type));
  writer.list(config.queueFamilies, (family) => struct(NAMES.family, family));
  writer.list(customShapesOf(config), (shape) => struct(NAMES.shape, shape));
  writer.list(limitedPeersOf(config), (peer) => struct(NAMES.peer, peer));
}

export function readOptions(reader: ByteReader): DeviceConfig {
  const list = <Name extends string>(names: readonly Name[]): Record<Name, number>[] =>
    reader.list(MAX_ELEMENTS, () => reader.struct(names));
  const options = {
    ...reader.struct(NAMES.device),
    enabledFeatures: reader.struct(NAMES.enabledFeatures),
    sparseProperties: reader.struct(NAMES.sparseProperties),
    limits: reader.struct(NAMES.limits),
    memoryHeaps: list(NAMES.heap),
    memoryTypes: list(NAMES.type),
    queueFamilies: list(NAMES.family),
  };
  const [shapes, peers] = [list(NAMES.shape), list(NAMES.peer)];
  const shapeByKey = new Map(shapes.map((shape) => [shapeKey(shape), shape]));
  const flagsByPeer = new Map(
    peers.map(({ heapIndex, local, remote, flags }) => [`${heapIndex} ${local} ${remote}`, flags]),
  );
  const hooks = {
    customBlockShape: shapes.length > 0 ? (query: BlockShapeQuery) => shapeByKey.get(shapeKey(query)) : undefined,
    peerMemoryFeatures: (...peer: number[]) => flagsByPeer.get(peer.join(" ")) ?? ALL_PEER_FEATURES,
  };
  const config = readDeviceConfig(new StructReader({ ...options, ...hooks }, "options"));
  reader.require(
    JSON.stringify([shapes, peers]) === JSON.stringify([customShapesOf(config), limitedPeersOf(config)]),
    "the answers of hooks must be in order, differ from the default, and be to questions that are asked",
  );
  return config;
}
