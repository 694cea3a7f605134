// Reads the arguments of `copyMappings` and `moveMappings`.
import { readSize, readSizeOrWhole, unrounded } from "../../validation/arguments.js";
import { SPARSE_BINDING } from "../../validation/buffer-info.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { MappingCopy } from "../resource/copy-mappings.js";
import { tableAt } from "../resource/lookups.js";
import { resourceArgument } from "../state/objects.js";
import type { DeviceState, ResourceState } from "../state/state.js";

function readSparseResource(device: DeviceState, value: unknown, path: string): ResourceState {
  const kind = device.wrappers.stateOf(value)?.kind === "image" ? "image" : "buffer";
  const resource = resourceArgument(value, path, device, kind, ["MIPTAIL-argument-type"]);
  if ((resource.flags & SPARSE_BINDING) === 0)
    fail("MIPTAIL-resource-not-sparse", path, new Described("not sparse"), "this call needs SPARSE_BINDING");
  return resource;
}

export function readMappingCopy(
  device: DeviceState,
  srcResource: unknown,
  dstResource: unknown,
  regionArgument: unknown,
  deviceIndex: unknown,
): MappingCopy {
  const source = readSparseResource(device, srcResource, "srcResource");
  const target = readSparseResource(device, dstResource, "dstResource");
  const region = new StructReader(regionArgument, "region").only(["srcOffset", "dstOffset", "size"]);
  const blockBytes = device.config.sparseBlockSize;
  const toBlocks = (bytes: number, value: unknown, path: string, mostBytes: number, room: string): number => {
    if (bytes > mostBytes)
      fail("MIPTAIL-mapping-range", path, unrounded(bytes, value), `${room} has ${mostBytes} bytes`);
    if (bytes % blockBytes !== 0) fail("MIPTAIL-mapping-range", path, bytes, `it must be a multiple of ${blockBytes}`);
    return bytes / blockBytes;
  };
  const readOffset = (name: string, resource: ResourceState): number =>
    region.read(name, 0, (value, path) =>
      toBlocks(readSize(value, path), value, path, resource.sizeBytes, "the resource"),
    );
  const sourceBlock = readOffset("srcOffset", source);
  const targetBlock = readOffset("dstOffset", target);
  const sourceBytes = source.sizeBytes - sourceBlock * blockBytes;
  const roomBytes = Math.min(sourceBytes, target.sizeBytes - targetBlock * blockBytes);
  const blockCount = region.read("size", undefined, (value, path) => {
    const size = readSizeOrWhole(value, path);
    return toBlocks(
      Number.isFinite(size) ? size : sourceBytes,
      value,
      path,
      roomBytes,
      "from its offset on, one of the resources",
    );
  });
  return {
    sourceTable: tableAt(source, deviceIndex),
    sourceBlock,
    targetTable: tableAt(target, deviceIndex),
    targetBlock,
    blockCount,
  };
}
