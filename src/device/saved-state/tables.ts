// The third section: for each resource and device, the longest runs of blocks that are not holes, with their tags.
import { NoMemory, Opcode } from "../../engine/command-format.js";
import { Entry, TreeNode } from "../../engine/layout.js";
import { tableOf } from "../../engine/records.js";
import type { BlockRange } from "../../engine/span-list.js";
import { leafOf } from "../../engine/table-reader.js";
import { SPARSE_BINDING } from "../../validation/buffer-info.js";
import { outOfTableMemory } from "../../validation/errors.js";
import { fitsNoResource } from "../../validation/memory-fit.js";
import { VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT } from "../../vulkan/constants.js";
import { forEachRun, tablesOf } from "../resource/runs.js";
import { changeTags, forEachTagRun } from "../resource/tags.js";
import { bindCheckedRanges } from "../resource/whole-binds.js";
import type { DeviceState, MemoryState, ResourceState } from "../state/state.js";
import type { ByteReader, ByteWriter } from "./byte-stream.js";
import { objectsOf, readHandle } from "./objects.js";

/** Runs go to the engine in groups, which bounds its scratch memory. */
const RUNS_AT_ONCE = 4096;

interface SavedRun extends BlockRange {
  readonly resource: ResourceState;
  readonly deviceIndex: number;
  /** Null for a dangling run. */
  readonly memory: MemoryState | null;
  readonly instance: number;
  readonly memoryBlock: number;
}

interface TagRun extends BlockRange {
  readonly table: number;
  readonly tag: number;
}

interface TableVisitor {
  run(run: SavedRun): void;
  /** The tags lie inside the run that was given last. */
  tag(run: TagRun): void;
}

function writeTable(writer: ByteWriter, { device, blockCount }: ResourceState, table: number): void {
  let lastEnd = 0;
  const writeRange = (firstBlock: number, endBlock: number): void => {
    writer.number(endBlock - firstBlock);
    writer.number(firstBlock - lastEnd);
  };
  const writeTag = (firstBlock: number, endBlock: number, tag: number): void => {
    writeRange(firstBlock, endBlock);
    writer.number(tag);
    lastEnd = endBlock;
  };
  forEachRun(device, table, 0, blockCount, (firstBlock, endBlock, entry, instance) => {
    if (entry === Entry.Hole) return;
    writeRange(firstBlock, endBlock);
    writer.number(instance?.memory.handle ?? 0);
    if (instance) {
      writer.number(instance.deviceIndex);
      writer.number(~entry - instance.firstBlock);
      lastEnd = firstBlock;
      forEachTagRun(device, table, firstBlock, endBlock, writeTag);
      writer.number(0);
    }
    lastEnd = endBlock;
  });
  writer.number(0);
}

export function writeTables(writer: ByteWriter, device: DeviceState): void {
  for (const resource of objectsOf(device, "buffer", "image"))
    for (const table of tablesOf(resource)) writeTable(writer, resource, table);
}

function readTags(reader: ByteReader, run: SavedRun, visitor: TableVisitor): void {
  const table = tableOf(run.resource.record, run.deviceIndex);
  for (let endBlock = run.firstBlock, length = reader.number(); length > 0; length = reader.number()) {
    const firstBlock = endBlock + reader.number();
    const tag = reader.number();
    endBlock = firstBlock + length;
    reader.require(endBlock <= run.endBlock && tag >= 1 && tag <= 0xff, "a tag must be 1 to 255, inside its run");
    visitor.tag({ table, firstBlock, endBlock, tag });
  }
}

function readTable(reader: ByteReader, resource: ResourceState, deviceIndex: number, visitor: TableVisitor): void {
  for (let endBlock = 0, length = reader.number(); length > 0; length = reader.number()) {
    const firstBlock = endBlock + reader.number();
    endBlock = firstBlock + length;
    reader.require(endBlock <= resource.blockCount, "a run must lie inside its resource");
    const memory = readHandle(reader, resource.device, "memory");
    const instance = memory ? reader.number() : 0;
    const memoryBlock = memory ? reader.number() : 0;
    reader.require(
      !memory ||
        (memory.instances.has(instance) && (memoryBlock + length) * resource.blockBytes <= memory.allocationSize),
      "a run must lie inside an instance of its memory",
    );
    reader.require(
      !memory || !fitsNoResource(resource.device.config, memory.memoryTypeIndex),
      "a run must have memory of a type that resources can use",
    );
    const run = { resource, deviceIndex, firstBlock, endBlock, memory, instance, memoryBlock };
    visitor.run(run);
    if (memory) readTags(reader, run, visitor);
  }
}

function readTablesOf(reader: ByteReader, resource: ResourceState, visitor: TableVisitor): void {
  for (let deviceIndex = 0; deviceIndex < resource.device.config.physicalDeviceCount; deviceIndex++)
    readTable(reader, resource, deviceIndex, visitor);
}

/** Whether one bind of a non-sparse resource can give both runs. */
function isOfSameBind(first: SavedRun, run: SavedRun): boolean {
  const { image, flags, blockCount } = run.resource;
  const isSplit = image !== null && (flags & VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT) !== 0;
  return (
    (isSplit || run.endBlock - run.firstBlock === blockCount) &&
    run.memory === first.memory &&
    (!run.memory || run.memoryBlock - run.firstBlock === first.memoryBlock - first.firstBlock)
  );
}

/** Reads the section without binding anything, so that a bad state never fills the tables. */
export function checkTables(reader: ByteReader, device: DeviceState): void {
  const { physicalDeviceCount, maxTableBytes } = device.config;
  let leafCount = 0;
  for (const resource of objectsOf(device, "buffer", "image")) {
    const isSparse = (resource.flags & SPARSE_BINDING) !== 0;
    let last: SavedRun | undefined;
    let boundBlocks = 0;
    readTablesOf(reader, resource, {
      run(run) {
        reader.require(isSparse || isOfSameBind(last ?? run, run), "a non-sparse resource must have one bind");
        const sharesLeaf =
          last?.deviceIndex === run.deviceIndex && leafOf(last.endBlock - 1) === leafOf(run.firstBlock);
        leafCount += leafOf(run.endBlock - 1) - leafOf(run.firstBlock) + (sharesLeaf ? 0 : 1);
        boundBlocks += run.endBlock - run.firstBlock;
        last = run;
      },
      tag() {},
    });
    resource.isBound = !isSparse && boundBlocks > 0;
    if (resource.isBound && last?.memory) resource.listedIn = last.memory.wholeBinds.add(resource);
    reader.require(
      !resource.isBound || boundBlocks === resource.blockCount * physicalDeviceCount,
      "a non-sparse resource must be bound whole, on every device",
    );
  }
  if (leafCount * TreeNode.Words * 4 > maxTableBytes) throw outOfTableMemory(maxTableBytes);
}

function bindRuns(device: DeviceState, runs: readonly SavedRun[]): void {
  const blockBytes = device.config.sparseBlockSize;
  bindCheckedRanges(device, (plan) => {
    for (const [index, run] of runs.entries()) {
      device.commands.pushRange(
        Opcode.CheckedRange,
        run.resource.record,
        run.firstBlock * blockBytes,
        (run.endBlock - run.firstBlock) * blockBytes,
        run.memory?.record ?? NoMemory.Dangle,
        run.memoryBlock * blockBytes,
        0,
      );
      const next: SavedRun | undefined = runs[index + 1];
      if (next?.deviceIndex !== run.deviceIndex || next.instance !== run.instance) plan(run.deviceIndex, run.instance);
    }
  });
}

/** Reads the section again, and binds it. */
export function restoreTables(reader: ByteReader, device: DeviceState): void {
  const runs: SavedRun[] = [];
  const tagRuns: TagRun[] = [];
  const flush = (): void => {
    bindRuns(device, runs.splice(0));
    for (const run of tagRuns.splice(0)) changeTags(device, run.table, run, 0, run.tag);
  };
  const visitor: TableVisitor = {
    run(run) {
      if (runs.push(run) === RUNS_AT_ONCE) flush();
    },
    tag(run) {
      if (tagRuns.push(run) === RUNS_AT_ONCE) flush();
    },
  };
  for (const resource of objectsOf(device, "buffer", "image")) readTablesOf(reader, resource, visitor);
  flush();
}
