// An operand is a resource that one device of the group reads or writes. These are the checks on it.
import { Skip } from "../../engine/engine.js";
import { Entry } from "../../engine/layout.js";
import { entryOf } from "../../engine/table-reader.js";
import { SPARSE_BINDING, SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { tableAt } from "../resource/lookups.js";
import type { MemoryInstance, ResourceState } from "../state/state.js";

const JUNK_BYTE = 0xcd;

/** The peer-memory features, any one of which allows an access. */
export const enum Access {
  Read = 4,
  Write = 8,
  CopyFrom = 1 | Read,
  CopyTo = 2 | Write,
}

export interface Operand {
  readonly resource: ResourceState;
  readonly table: number;
  readonly deviceIndex: number;
  readonly access: Access;
  readonly path: string;
}

function failBlock(
  { resource, deviceIndex, path }: Operand,
  vuid: RuleId,
  state: string,
  block: number,
  need: string,
): never {
  fail(vuid, path, new Described(`${state} at offset ${block * resource.blockBytes} on device ${deviceIndex}`), need);
}

function failFreed(operand: Operand, block: number): never {
  failBlock(operand, "MIPTAIL-freed-memory", "bound to freed memory", block, "it must be bound again or unbound first");
}

/** Checks what any use of the resource needs, whichever bytes it touches. */
export function openOperand(
  resource: ResourceState,
  deviceIndex: number,
  access: Access,
  path: string = resource.kind,
  unboundId: RuleId = "MIPTAIL-resource-not-bound",
): Operand {
  const table = tableAt(resource, deviceIndex);
  const operand = { resource, table, deviceIndex, access, path };
  const { flags, blockCount, device, heap } = resource;
  const metadata = resource.image?.layout.metadata;
  // With SPARSE_RESIDENCY only the metadata must be bound, which is the last blocks of an image.
  let block = flags & SPARSE_RESIDENCY ? (metadata?.firstBlock ?? blockCount) : resource.isBound ? blockCount : 0;
  while (block < blockCount) {
    block = device.engine.findResidency(table, block, blockCount, Skip.Resident);
    if (block < 0) break;
    if (entryOf(heap.words, table, block) === Entry.Hole) {
      const vuid = metadata
        ? "MIPTAIL-metadata-not-bound"
        : flags & SPARSE_BINDING
          ? "MIPTAIL-partly-bound"
          : unboundId;
      failBlock(
        operand,
        vuid,
        "unbound",
        block,
        `${metadata ? "all metadata" : "a resource without SPARSE_RESIDENCY"} must be bound completely before use`,
      );
    }
    if (metadata) failFreed(operand, block);
    block = device.engine.runEnd(table, block, blockCount);
  }
  return operand;
}

/** What every byte of a hole reads as. */
export function holeByteOf({ device }: ResourceState): number {
  return device.config.sparseProperties.residencyNonResidentStrict ? 0 : JUNK_BYTE;
}

export function hasPeerAccess({ memory, deviceIndex: remote }: MemoryInstance, local: number, access: Access): boolean {
  if (local === remote) return true;
  const { peerFeatures, memoryTypes } = memory.device.config;
  return (peerFeatures[memoryTypes[memory.memoryTypeIndex].heapIndex][local][remote] & access) !== 0;
}

/** Checks a bound block that an access touches. A null instance means that its memory was freed. */
export function checkBlock(operand: Operand, block: number, instance: MemoryInstance | null): void {
  if (!instance) failFreed(operand, block);
  const { deviceIndex, access } = operand;
  instance.contents.assertAttached(operand.path);
  if (hasPeerAccess(instance, deviceIndex, access)) return;
  const bit = `VK_PEER_MEMORY_FEATURE_${access & 3 ? "COPY" : "GENERIC"}_${access & Access.Read ? "SRC" : "DST"}_BIT`;
  const need = `device ${deviceIndex} lacks ${bit} for that heap`;
  failBlock(operand, "MIPTAIL-peer-memory-feature", `in the memory of device ${instance.deviceIndex}`, block, need);
}
