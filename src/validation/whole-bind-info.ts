// The rules for binding a non-sparse resource to memory, device groups included.
import * as vk from "../vulkan/constants.js";
import type { VkExtent3D } from "../vulkan/structs.js";
import { isMultiInstance } from "./allocate-info.js";
import { readUint32 } from "./arguments.js";
import { ANY_SPARSE } from "./buffer-info.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, fail, hex, type RuleId } from "./errors.js";
import { type FitIds, failFit, fits, type MemoryTraits } from "./memory-fit.js";
import { StructReader } from "./struct-reader.js";

export interface WholeBindIds extends FitIds {
  readonly resource: readonly [invalid: RuleId, foreign: RuleId];
  readonly memory: readonly [invalid: RuleId, foreign: RuleId];
  readonly bound: RuleId;
  readonly sparse: RuleId;
  readonly offset: RuleId;
  readonly alignment: RuleId;
  readonly size: RuleId;
  readonly dedicated: RuleId;
  readonly dedicatedToOtherKind: RuleId;
}

export const BIND_BUFFER_IDS: WholeBindIds = {
  resource: ["VUID-vkBindBufferMemory-buffer-parameter", "VUID-vkBindBufferMemory-buffer-parent"],
  memory: ["VUID-vkBindBufferMemory-memory-parameter", "VUID-vkBindBufferMemory-memory-parent"],
  bound: "VUID-vkBindBufferMemory-buffer-07459",
  sparse: "VUID-vkBindBufferMemory-buffer-01030",
  offset: "VUID-vkBindBufferMemory-memoryOffset-01031",
  alignment: "VUID-vkBindBufferMemory-None-10739",
  size: "VUID-vkBindBufferMemory-None-10741",
  memoryType: "VUID-vkBindBufferMemory-memory-01035",
  dedicated: "VUID-vkBindBufferMemory-memory-01508",
  dedicatedToOtherKind: "VUID-vkBindBufferMemory-memory-10925",
  exported: "VUID-vkBindBufferMemory-memory-02726",
};

export const BIND_BUFFER_2_IDS: WholeBindIds = {
  resource: ["VUID-VkBindBufferMemoryInfo-buffer-parameter", "VUID-VkBindBufferMemoryInfo-commonparent"],
  memory: ["VUID-VkBindBufferMemoryInfo-memory-parameter", "VUID-VkBindBufferMemoryInfo-commonparent"],
  bound: "VUID-VkBindBufferMemoryInfo-buffer-07459",
  sparse: "VUID-VkBindBufferMemoryInfo-buffer-01030",
  offset: "VUID-VkBindBufferMemoryInfo-memoryOffset-01031",
  alignment: "VUID-VkBindBufferMemoryInfo-None-10739",
  size: "VUID-VkBindBufferMemoryInfo-None-10741",
  memoryType: "VUID-VkBindBufferMemoryInfo-memory-01035",
  dedicated: "VUID-VkBindBufferMemoryInfo-memory-01508",
  dedicatedToOtherKind: "VUID-VkBindBufferMemoryInfo-memory-10925",
  exported: "VUID-VkBindBufferMemoryInfo-memory-02726",
};

export const BIND_IMAGE_IDS: WholeBindIds = {
  resource: ["VUID-vkBindImageMemory-image-parameter", "VUID-vkBindImageMemory-image-parent"],
  memory: ["VUID-vkBindImageMemory-memory-parameter", "VUID-vkBindImageMemory-memory-parent"],
  bound: "VUID-vkBindImageMemory-image-07460",
  sparse: "VUID-vkBindImageMemory-image-01045",
  offset: "VUID-vkBindImageMemory-memoryOffset-01046",
  alignment: "VUID-vkBindImageMemory-None-10735",
  size: "VUID-vkBindImageMemory-None-10737",
  memoryType: "VUID-vkBindImageMemory-memory-01047",
  dedicated: "VUID-vkBindImageMemory-memory-02628",
  dedicatedToOtherKind: "VUID-vkBindImageMemory-memory-10926",
  exported: "VUID-vkBindImageMemory-memory-02728",
};

export const BIND_IMAGE_2_IDS: WholeBindIds = {
  resource: ["VUID-VkBindImageMemoryInfo-image-parameter", "VUID-VkBindImageMemoryInfo-commonparent"],
  memory: ["VUID-VkBindImageMemoryInfo-pNext-01632", "VUID-VkBindImageMemoryInfo-commonparent"],
  bound: "VUID-VkBindImageMemoryInfo-image-07460",
  sparse: "VUID-VkBindImageMemoryInfo-image-01045",
  offset: "VUID-VkBindImageMemoryInfo-memoryOffset-01046",
  alignment: "VUID-VkBindImageMemoryInfo-pNext-01616",
  size: "VUID-VkBindImageMemoryInfo-pNext-01617",
  memoryType: "VUID-VkBindImageMemoryInfo-pNext-01615",
  dedicated: "VUID-VkBindImageMemoryInfo-memory-02628",
  dedicatedToOtherKind: "VUID-VkBindImageMemoryInfo-memory-10926",
  exported: "VUID-VkBindImageMemoryInfo-memory-02728",
};

const GROUP_IDS = {
  buffer: {
    sType: vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO,
    list: "VUID-VkBindBufferMemoryDeviceGroupInfo-pDeviceIndices-parameter",
    count: "VUID-VkBindBufferMemoryDeviceGroupInfo-deviceIndexCount-01606",
    index: "VUID-VkBindBufferMemoryDeviceGroupInfo-pDeviceIndices-01607",
    instance: "VUID-VkBindBufferMemoryInfo-pNext-01605",
  },
  image: {
    sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
    list: "VUID-VkBindImageMemoryDeviceGroupInfo-pDeviceIndices-parameter",
    count: "VUID-VkBindImageMemoryDeviceGroupInfo-deviceIndexCount-01634",
    index: "VUID-VkBindImageMemoryDeviceGroupInfo-pDeviceIndices-01635",
    instance: "VUID-VkBindImageMemoryInfo-pNext-01626",
  },
} as const;

interface WholeBindTarget {
  readonly kind: "buffer" | "image";
  readonly handle: number;
  readonly flags: number;
  readonly handleTypes: number;
  readonly sizeBytes: number;
  readonly isBound: boolean;
  readonly image: { readonly extent: VkExtent3D; readonly granularities: readonly VkExtent3D[] } | null;
}

interface WholeBindMemory extends MemoryTraits {
  readonly allocationSize: number;
  readonly instanceMask: number;
}

/** A rectangle of texels, as device `deviceIndex` sees it, on one memory instance. */
export interface SplitRegion {
  readonly deviceIndex: number;
  readonly instance: number;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  readonly path: string;
}

/** Either `instances`, one for each device, or `regions` is empty. */
export interface WholeBind {
  readonly memoryOffset: number;
  readonly instances: readonly number[];
  readonly regions: readonly SplitRegion[];
}

function readRegion(value: unknown, path: string, index: number, deviceCount: number): SplitRegion {
  const rect = new StructReader(
    value,
    path,
    "VUID-VkBindImageMemoryDeviceGroupInfo-pSplitInstanceBindRegions-parameter",
  );
  const [offset, extent] = [rect.struct("offset"), rect.struct("extent")];
  const [deviceIndex, instance] = [Math.floor(index / deviceCount), index % deviceCount];
  return {
    deviceIndex,
    instance,
    x: offset.int32("x"),
    y: offset.int32("y"),
    width: extent.uint32("width"),
    height: extent.uint32("height"),
    path,
  };
}

function checkRegion(region: SplitRegion, extent: VkExtent3D, granularities: readonly VkExtent3D[]): void {
  const axes = [
    [
      "x",
      "width",
      "VUID-VkBindImageMemoryDeviceGroupInfo-offset-01638",
      "VUID-VkBindImageMemoryDeviceGroupInfo-extent-01640",
    ],
    [
      "y",
      "height",
      "VUID-VkBindImageMemoryDeviceGroupInfo-offset-01639",
      "VUID-VkBindImageMemoryDeviceGroupInfo-extent-01641",
    ],
  ] as const;
  for (const [offsetName, extentName, offsetId, extentId] of axes) {
    const [offset, length, edge] = [region[offsetName], region[extentName], extent[extentName]];
    if (offset < 0 || offset + length > edge) {
      const value = new Described(`from ${offsetName} ${offset} to ${offset + length}`);
      fail("VUID-VkBindImageMemoryInfo-pNext-01628", region.path, value, `the image's ${extentName} is ${edge}`);
    }
    const step = Math.max(...granularities.map((granularity) => granularity[extentName]));
    if (offset % step !== 0)
      fail(offsetId, `${region.path}.offset.${offsetName}`, offset, `it must be a multiple of ${step}`);
    if (length % step !== 0 && offset + length !== edge) {
      fail(
        extentId,
        `${region.path}.extent.${extentName}`,
        length,
        `it must be a multiple of ${step}, or end at the image's edge, ${edge}`,
      );
    }
  }
}

function overlap(a: SplitRegion, b: SplitRegion): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** Checks that each device's rectangles tile the image, and gives those that are not empty. */
function checkRegions(
  group: StructReader,
  regions: readonly SplitRegion[],
  target: WholeBindTarget,
  deviceCount: number,
): SplitRegion[] {
  const name = "pSplitInstanceBindRegions";
  if (regions.length !== deviceCount ** 2) {
    group.fail(
      "VUID-VkBindImageMemoryDeviceGroupInfo-splitInstanceBindRegionCount-01636",
      group.lengthOf(name),
      regions.length,
      `it must be 0 or ${deviceCount ** 2}`,
    );
  }
  if (!target.image || !(target.flags & vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT)) {
    group.fail(
      "VUID-VkBindImageMemoryInfo-pNext-01627",
      name,
      new Described("given"),
      "the image lacks SPLIT_INSTANCE_BIND_REGIONS",
    );
  }
  const { extent, granularities } = target.image;
  for (const region of regions) checkRegion(region, extent, granularities);
  const used = regions.filter((region) => region.width > 0 && region.height > 0);
  for (let deviceIndex = 0; deviceIndex < deviceCount; deviceIndex++) {
    const own = used.filter((region) => region.deviceIndex === deviceIndex);
    for (const [index, region] of own.entries()) {
      const other = own.slice(0, index).find((earlier) => overlap(earlier, region));
      if (other)
        fail(
          "VUID-VkBindImageMemoryDeviceGroupInfo-pSplitInstanceBindRegions-01637",
          region.path,
          new Described(`over ${other.path}`),
          "one device's rectangles must be disjoint",
        );
    }
    const texels = own.reduce((sum, region) => sum + region.width * region.height, 0);
    if (texels < extent.width * extent.height) {
      group.fail(
        "VUID-VkBindImageMemoryInfo-pNext-01629",
        name,
        new Described(`${texels} texels on device ${deviceIndex}`),
        `they must cover all ${extent.width}×${extent.height}`,
      );
    }
  }
  return used;
}

function readGroup(
  info: StructReader,
  config: DeviceConfig,
  target: WholeBindTarget,
  memory: WholeBindMemory,
): Omit<WholeBind, "memoryOffset"> {
  const ids = GROUP_IDS[target.kind];
  const deviceCount = config.physicalDeviceCount;
  const requireInstance = (instance: number, path: string, vuid: RuleId): void => {
    if ((memory.instanceMask >>> instance) & 1) return;
    fail(
      vuid,
      path,
      new Described(`asking for instance ${instance}`),
      `the allocation's instances are ${hex(memory.instanceMask).text}`,
    );
  };
  const group = info.chained(ids.sType);
  const given = group?.each("pDeviceIndices", "deviceIndexCount", ids.list, readUint32) ?? [];
  if (group && target.image) {
    const listId = "VUID-VkBindImageMemoryDeviceGroupInfo-pSplitInstanceBindRegions-parameter";
    const rects = group.each(
      "pSplitInstanceBindRegions",
      "splitInstanceBindRegionCount",
      listId,
      (value, path, index) => readRegion(value, path, index, deviceCount),
    );
    if (rects.length > 0) {
      if (given.length > 0)
        group.fail(
          "VUID-VkBindImageMemoryDeviceGroupInfo-deviceIndexCount-01633",
          group.lengthOf("pDeviceIndices"),
          given.length,
          "it must be 0 beside split-instance regions",
        );
      const regions = checkRegions(group, rects, target, deviceCount);
      for (const region of regions) requireInstance(region.instance, region.path, "MIPTAIL-split-missing-instance");
      return { instances: [], regions };
    }
  }
  if (group && given.length > 0) {
    if (given.length !== deviceCount)
      group.fail(ids.count, group.lengthOf("pDeviceIndices"), given.length, `it must be 0 or ${deviceCount}`);
    for (const [index, instance] of given.entries()) {
      if (instance >= deviceCount)
        group.fail(ids.index, `pDeviceIndices[${index}]`, instance, `the group has ${deviceCount} devices`);
      requireInstance(instance, group.pathOf(`pDeviceIndices[${index}]`), ids.instance);
    }
    return { instances: given, regions: [] };
  }
  const hasOwnInstance = isMultiInstance(config, memory.memoryTypeIndex);
  const instances = Array.from({ length: deviceCount }, (_, deviceIndex) => (hasOwnInstance ? deviceIndex : 0));
  for (const instance of instances) requireInstance(instance, info.pathOf("memory"), ids.instance);
  return { instances, regions: [] };
}

function checkMemoryFits(
  info: StructReader,
  config: DeviceConfig,
  ids: WholeBindIds,
  target: WholeBindTarget,
  memory: WholeBindMemory,
): void {
  const { dedicatedTo } = memory;
  const path = info.pathOf("memory");
  if (dedicatedTo && dedicatedTo.handle !== target.handle) {
    const vuid = dedicatedTo.kind === target.kind ? ids.dedicated : ids.dedicatedToOtherKind;
    fail(
      vuid,
      path,
      new Described(`dedicated to ${dedicatedTo.kind} ${dedicatedTo.handle}`),
      "nothing else can be bound to it",
    );
  }
  // A lazily allocated type is not refused, although `memoryTypeBits` may lack it: programs rely on that.
  if (!fits(config, memory, target.handleTypes)) failFit(config, memory, target.handleTypes, path, ids);
}

export function readWholeBind(
  info: StructReader,
  config: DeviceConfig,
  ids: WholeBindIds,
  target: WholeBindTarget,
  memory: WholeBindMemory,
): WholeBind {
  const memoryOffset = info.size("memoryOffset");
  const { allocationSize } = memory;
  if (target.flags & ANY_SPARSE)
    info.fail(ids.sparse, target.kind, new Described("sparse"), "a sparse resource is bound on a queue");
  if (target.isBound)
    info.fail(ids.bound, target.kind, new Described("bound already"), "a non-sparse resource is bound once");
  checkMemoryFits(info, config, ids, target, memory);
  if (memory.dedicatedTo && memoryOffset !== 0)
    info.fail(ids.dedicated, "memoryOffset", memoryOffset, "dedicated memory is bound from its start");
  if (memoryOffset >= allocationSize)
    info.fail(ids.offset, "memoryOffset", memoryOffset, `the allocation has ${allocationSize} bytes`);
  if (memoryOffset % config.sparseBlockSize !== 0)
    info.fail(ids.alignment, "memoryOffset", memoryOffset, `it must be a multiple of ${config.sparseBlockSize}`);
  if (target.sizeBytes > allocationSize - memoryOffset) {
    info.fail(
      ids.size,
      "memoryOffset",
      memoryOffset,
      `the ${target.kind} needs ${target.sizeBytes} bytes, and the allocation has ${allocationSize - memoryOffset} from there`,
    );
  }
  return { memoryOffset, ...readGroup(info, config, target, memory) };
}
