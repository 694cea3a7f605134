// Binds of non-sparse resources. They end in the same page tables as sparse ones.
import { Opcode, Ordered, Status } from "../../engine/command-format.js";
import { clearSpans, planList, reservePlanned, spanCount } from "../../engine/span-list.js";
import { mapList, readList, requireElements, typedArrayName } from "../../validation/arguments.js";
import { Described, outOfTableMemory } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import {
  BIND_BUFFER_2_IDS,
  BIND_BUFFER_IDS,
  BIND_IMAGE_2_IDS,
  BIND_IMAGE_IDS,
  readWholeBind,
  type SplitRegion,
  type WholeBind,
  type WholeBindIds,
} from "../../validation/whole-bind-info.js";
import { VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS, VK_SUCCESS } from "../../vulkan/constants.js";
import { memoryArgument, resourceArgument } from "../state/objects.js";
import type { DeviceState, MemoryState, ResourceState } from "../state/state.js";
import { applySpans } from "./changes.js";

type Kind = ResourceState["kind"];

interface CheckedBind extends WholeBind {
  readonly resource: ResourceState;
  readonly memory: MemoryState;
}

/** Applies ranges that the facade has checked, all or none. `encode` plans lists of them, one after another. */
export function bindCheckedRanges(
  device: DeviceState,
  encode: (plan: (deviceIndex: number, instance: number) => void) => void,
): void {
  const { commands, engine } = device;
  const require = (status: Status): void => {
    if (status !== Status.Ok) throw outOfTableMemory(device.config.maxTableBytes);
  };
  clearSpans(engine.heap);
  commands.clear();
  encode((resourceDeviceIndex, memoryDeviceIndex) => {
    const end = commands.wordCount;
    require(
      planList(engine, { commands, start: 0, end, resourceDeviceIndex, memoryDeviceIndex, orderedFrom: Ordered.All }),
    );
    commands.trim();
  });
  require(reservePlanned(engine));
  applySpans(device, 0, spanCount(engine.heap));
  engine.sweep();
}

/** A block lies at the same place in every instance: where it would, were the whole image bound there. */
function pushRange({ resource, memory, memoryOffset }: CheckedBind, firstBlock: number, blockCount: number): void {
  const offset = firstBlock * resource.blockBytes;
  resource.device.commands.pushRange(
    Opcode.CheckedRange,
    resource.record,
    offset,
    blockCount * resource.blockBytes,
    memory.record,
    memoryOffset + offset,
    0,
  );
}

function pushRegion(bind: CheckedBind, region: SplitRegion): void {
  for (const { granularity, firstBlock, levels } of bind.resource.image?.layout.planes ?? []) {
    const rowBlocks = Math.ceil(region.width / granularity.width);
    for (let y = region.y; y < region.y + region.height; y += granularity.height) {
      pushRange(
        bind,
        firstBlock + (y / granularity.height) * levels[0].blocksX + region.x / granularity.width,
        rowBlocks,
      );
    }
  }
}

function applyBinds(device: DeviceState, binds: readonly CheckedBind[]): void {
  bindCheckedRanges(device, (plan) => {
    for (const bind of binds) {
      for (const [deviceIndex, instance] of bind.instances.entries()) {
        pushRange(bind, 0, bind.resource.blockCount);
        plan(deviceIndex, instance);
      }
      for (const region of bind.regions) {
        pushRegion(bind, region);
        plan(region.deviceIndex, region.instance);
      }
    }
  });
  for (const { resource, memory } of binds) {
    resource.isBound = true;
    resource.listedIn = memory.wholeBinds.add(resource);
  }
}

function readBind(device: DeviceState, info: StructReader, kind: Kind, ids: WholeBindIds): CheckedBind {
  const resource = info.read(kind, null, resourceArgument, device, kind, ids.resource);
  const memory = info.read("memory", null, memoryArgument, device, ids.memory);
  const image = resource.image && {
    extent: resource.image.info.extent,
    granularities: resource.image.layout.planes.map((plane) => plane.granularity),
  };
  return { resource, memory, ...readWholeBind(info, device.config, ids, { ...resource, image }, memory) };
}

export function bindWhole(
  device: DeviceState,
  kind: Kind,
  resource: unknown,
  memory: unknown,
  memoryOffset: unknown,
): void {
  const info = new StructReader({ [kind]: resource, memory, memoryOffset }, "");
  applyBinds(device, [readBind(device, info, kind, kind === "buffer" ? BIND_BUFFER_IDS : BIND_IMAGE_IDS)]);
}

export function bindWhole2(device: DeviceState, kind: Kind, infos: unknown): void {
  const isBuffer = kind === "buffer";
  const listId = isBuffer
    ? "VUID-vkBindBufferMemory2-pBindInfos-parameter"
    : "VUID-vkBindImageMemory2-pBindInfos-parameter";
  const list = readList(infos, "pBindInfos", listId);
  requireElements(
    list,
    "pBindInfos",
    isBuffer
      ? "VUID-vkBindBufferMemory2-bindInfoCount-arraylength"
      : "VUID-vkBindImageMemory2-bindInfoCount-arraylength",
  );
  const seen = new Set<ResourceState>();
  const results: unknown[] = [];
  const binds = mapList(list, "pBindInfos", (value, path) => {
    const info = new StructReader(value, path, listId).typed(
      isBuffer ? "VkBindBufferMemoryInfo" : "VkBindImageMemoryInfo",
    );
    const bind = readBind(device, info, kind, isBuffer ? BIND_BUFFER_2_IDS : BIND_IMAGE_2_IDS);
    if (seen.has(bind.resource)) {
      info.fail(
        isBuffer ? BIND_BUFFER_2_IDS.bound : "VUID-vkBindImageMemory2-pBindInfos-04006",
        kind,
        new Described("in this call twice"),
        "it can be bound once",
      );
    }
    seen.add(bind.resource);
    results.push(info.chained(VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS)?.members.pResult);
    return bind;
  });
  applyBinds(device, binds);
  for (const result of results) if (typedArrayName(result) === "Int32Array") (result as Int32Array)[0] = VK_SUCCESS;
}
