// Bulk operations on 1 GiB of scattered 4 KiB pages, beside the loops over other calls that would do the same.
import { type BindBatch, type BufferResource, createDevice, type Device } from "miptail";
import { distinct, mix, seededRandom } from "../numbers.js";
import { defineRow, type EngineName, onBothEngines, type Row, type Trial } from "../row.js";
import { createSparseBuffer } from "../scene.js";

const enum Guest {
  PageBytes = 4096,
  PageCount = 1 << 18,
  Bytes = PageBytes * PageCount,
  /** Moves go between 0 and here, so the ranges overlap and no leaf lines up. */
  ShiftBytes = 12345 * PageBytes,
}

const enum Bit {
  Read = 1,
  Write = 2,
}

const RETAGGED_PAGES = 100;

interface Machine {
  readonly device: Device;
  readonly batch: BindBatch;
  readonly parent: BufferResource;
  readonly child: BufferResource;
}

/** Sets up the work of one run. Runs come in pairs, of which the second undoes the first. */
type Work = (machine: Machine) => (isUndoing: boolean) => unknown;

function submit({ device, batch }: Machine): void {
  device.getDeviceQueue().bindSparse([{ batch }]);
  batch.reset();
}

function trial(work: Work, physicalPages: Uint32Array, engine: EngineName): Trial {
  const device = createDevice({ engine, sparseBlockSize: Guest.PageBytes });
  const ram = device.allocateMemory({ allocationSize: Guest.Bytes });
  const [parent, child] = [0, 1].map(() => createSparseBuffer(device, 2 ** 47));
  const machine = { device, batch: device.createBindBatch({ ordered: true }), parent, child };
  for (const [page, physicalPage] of physicalPages.entries())
    machine.batch.bind(parent, page * Guest.PageBytes, Guest.PageBytes, ram, physicalPage * Guest.PageBytes);
  submit(machine);
  parent.setTag(0, Guest.Bytes, Bit.Read);
  const run = work(machine);
  return {
    run: (step) => Number(run(step % 2 === 1) ?? 0),
    digest() {
      let digest = 0;
      for (const space of [parent, child])
        for (let at = 0; at < Guest.Bytes + Guest.ShiftBytes; at += Guest.PageBytes)
          digest = mix(mix(digest, space.translate(at)), space.getTag(at));
      return digest;
    },
  };
}

function tagsOf(space: BufferResource, from: number): Uint8Array {
  return new Uint8Array(Guest.PageCount).map((_, page) => space.getTag(from + page * Guest.PageBytes));
}

function copyInLoop(machine: Machine, from: number, target: BufferResource, to: number, unbindsSource: boolean): void {
  const { batch, parent } = machine;
  const tags = tagsOf(parent, from);
  if (unbindsSource) batch.bind(parent, from, Guest.Bytes, null);
  for (const run of parent.bindings(from, Guest.Bytes))
    batch.bind(target, run.resourceOffset - from + to, run.size, run.memory, run.memoryOffset);
  submit(machine);
  for (let page = 0; page < tags.length; page++)
    target.setTag(to + page * Guest.PageBytes, Guest.PageBytes, tags[page]);
}

const targetOffsetOf = (isUndoing: boolean): number => (isUndoing ? 0 : Guest.ShiftBytes);

function retagSome(space: BufferResource, isUndoing: boolean): void {
  for (let index = 0; index < RETAGGED_PAGES; index++)
    space.setTag(index * 2003 * Guest.PageBytes, 1, isUndoing ? Bit.Read : Bit.Write);
}

function bulkRow(id: string, title: string, workload: string, bulk: Work, loop: Work): Row {
  return defineRow<Uint32Array>({
    id: `bulk-${id}`,
    title,
    workload: `1 GiB of scattered, tagged 4 KiB pages; ${workload}`,
    operation: "call",
    operationsPerRun: 1,
    changesTables: true,
    targets: [
      { against: "loop", atLeast: 20 },
      { against: "loop", of: "js", atLeast: 20 },
    ],
    inputs: () => distinct(seededRandom(6), Guest.PageCount, Guest.PageCount),
    contestants: {
      ...onBothEngines<Uint32Array>((pages, engine) => trial(bulk, pages, engine)),
      loop: (pages) => trial(loop, pages, "wasm"),
    },
  });
}

export const BULK_ROWS: readonly Row[] = [
  bulkRow(
    "tags",
    "setTagBits or clearTagBits of 1 GiB",
    "one bit is set and cleared in turn, and the loop uses getTag and setTag",
    ({ parent }) =>
      (isUndoing) =>
        parent[isUndoing ? "clearTagBits" : "setTagBits"](0, Guest.Bytes, Bit.Write),
    ({ parent }) =>
      (isUndoing) => {
        for (let at = 0; at < Guest.Bytes; at += Guest.PageBytes)
          parent.setTag(at, 1, isUndoing ? parent.getTag(at) & ~Bit.Write : parent.getTag(at) | Bit.Write);
      },
  ),
  bulkRow(
    "copy",
    "copyMappings of 1 GiB",
    "they are copied to another buffer, and the loop uses bindings, a batch, getTag and setTag",
    ({ device, parent, child }) =>
      (isUndoing) =>
        device.copyMappings(parent, child, { dstOffset: targetOffsetOf(isUndoing), size: Guest.Bytes }),
    (machine) => (isUndoing) => copyInLoop(machine, 0, machine.child, targetOffsetOf(isUndoing), false),
  ),
  bulkRow(
    "move",
    "moveMappings of 1 GiB",
    "they are moved back and forth over themselves, and the loop is that of the copy",
    ({ device, parent }) =>
      (isUndoing) =>
        device.moveMappings(parent, parent, {
          srcOffset: targetOffsetOf(!isUndoing),
          dstOffset: targetOffsetOf(isUndoing),
          size: Guest.Bytes,
        }),
    (machine) => (isUndoing) =>
      copyInLoop(machine, targetOffsetOf(!isUndoing), machine.parent, targetOffsetOf(isUndoing), true),
  ),
  bulkRow(
    "tag-tracker",
    "Finding 100 changed tags in 1 GiB",
    "100 tags are changed, and then found by a tracker or by a loop that compares getTag with a copy",
    ({ parent }) => {
      const tracker = parent.trackChanges({ tags: true });
      return (isUndoing) => {
        retagSome(parent, isUndoing);
        return tracker.take().length;
      };
    },
    ({ parent }) => {
      const known = tagsOf(parent, 0);
      return (isUndoing) => {
        retagSome(parent, isUndoing);
        let changedCount = 0;
        for (let page = 0; page < known.length; page++) {
          const tag = parent.getTag(page * Guest.PageBytes);
          if (tag !== known[page]) changedCount++;
          known[page] = tag;
        }
        return changedCount;
      };
    },
  ),
];
