// What a guest's kernel asks for: fork, the mmap family, and rewinding.
import { GuestRam, READ, WRITE } from "miptail/emulator";
import { distinct, mix, seededRandom } from "../numbers.js";
import { Guest, TaggedBuffer } from "../rivals/guest-memory.js";
import { defineRow, type EngineName, onBothEngines, type Row, type Trial } from "../row.js";

const [MIB, TIB] = [2 ** 20, 2 ** 40];
const BASE = 0x5555_0000_0000;
const READ_WRITE = READ | WRITE;
const WRITTEN_PAGES = 100;
const SPACE_COUNT = 4096;

/** In the order of their frames. */
function scatteredPages(count: number, amongCount: number): Float64Array {
  return Float64Array.from(distinct(seededRandom(15), count, amongCount), (index) => BASE + index * Guest.PageBytes);
}

const FORK_ROW = defineRow<Float64Array>({
  id: "guest-fork",
  title: "Forking 256 MiB",
  workload: "a fork and the child's end, with a random half of 512 MiB present, in frames of random order",
  operation: "fork",
  operationsPerRun: 1,
  targets: [{ against: "release", atLeast: 15 }],
  inputs: () => scatteredPages(65536, 131072),
  contestants: {
    ...onBothEngines<Float64Array>((pages, engine) => {
      const parent = new GuestRam({ size: 256 * MIB, engine }).createSpace();
      parent.map(BASE, 512 * MIB, READ_WRITE);
      for (const page of pages) parent.translate(page, WRITE);
      return {
        run(step) {
          const child = parent.fork();
          const offset = child.translate(pages[step & 1], READ);
          child.destroy();
          return offset;
        },
      };
    }),
    release(pages) {
      const parent = new TaggedBuffer(pages, new DataView(new ArrayBuffer(0)));
      return {
        run(step) {
          const child = parent.fork();
          const offset = child.translateIf(pages[step & 1], Guest.Read);
          parent.device.destroyBuffer(child);
          return offset;
        },
      };
    },
  },
});

/** The regions are one page each and one page apart, so the only room for a large range is after them all. */
function mmapRow(regionCount: number, targets: Row["targets"]): Row {
  const shown = regionCount.toLocaleString("en");
  return defineRow<undefined>({
    id: `guest-mmap-${regionCount}`,
    title: `Reserving 14 TiB among ${shown} regions`,
    workload: `findFree, map, protect and unmap, after ${shown} regions of one present page each`,
    operation: "four calls",
    operationsPerRun: 1,
    targets,
    inputs: () => undefined,
    contestants: onBothEngines((_, engine) => {
      const space = new GuestRam({ size: regionCount * Guest.PageBytes, engine }).createSpace();
      for (let index = 0; index < regionCount; index++) {
        space.map(BASE + 2 * index * Guest.PageBytes, Guest.PageBytes, READ_WRITE);
        space.setUint8(BASE + 2 * index * Guest.PageBytes, 1);
      }
      return {
        run() {
          const address = space.findFree(14 * TIB, { start: BASE });
          space.map(address, 14 * TIB, 0);
          space.protect(address + TIB, TIB, READ_WRITE);
          space.unmap(address, 14 * TIB);
          return address;
        },
      };
    }),
  });
}

function rewindTrial(ramBytes: number, pages: Float64Array, engine: EngineName): Trial {
  const ram = new GuestRam({ size: ramBytes, engine });
  const space = ram.createSpace();
  space.map(BASE, ramBytes, READ_WRITE);
  for (let page = BASE; page < BASE + ramBytes; page += Guest.PageBytes) space.setUint32(page, 7);
  return {
    run() {
      const checkpoint = ram.checkpoint();
      for (let index = 0; index < pages.length; index++) space.setUint32(pages[index], index);
      const written = space.getUint32(pages[1]);
      ram.rollback(checkpoint);
      checkpoint.release();
      return mix(written, space.getUint32(pages[1]));
    },
  };
}

/** It knows the pages beforehand, and has an array ready for each. */
function copyTrial(ramBytes: number, pages: Float64Array): Trial {
  const bytes = new Uint8Array(ramBytes);
  const view = new DataView(bytes.buffer);
  const frames = Array.from(pages, (page) => page - BASE);
  const copies = frames.map(() => new Uint8Array(Guest.PageBytes));
  for (const frame of frames) view.setUint32(frame, 7, true);
  return {
    run() {
      for (let index = 0; index < frames.length; index++) {
        copies[index].set(bytes.subarray(frames[index], frames[index] + Guest.PageBytes));
        view.setUint32(frames[index], index, true);
      }
      const written = view.getUint32(frames[1], true);
      for (let index = 0; index < frames.length; index++) bytes.set(copies[index], frames[index]);
      return mix(written, view.getUint32(frames[1], true));
    },
  };
}

function rewindRow(ramMib: number): Row {
  return defineRow<Float64Array>({
    id: `guest-rewind-${ramMib}`,
    title: `Rewinding 100 pages of ${ramMib} MiB`,
    workload: "a checkpoint, a store to each of 100 random pages, a rollback and a release, with all of RAM in use",
    operation: "rewind",
    operationsPerRun: 1,
    targets: [{ against: "copy", atLeast: 1 / 5 }],
    inputs: () => scatteredPages(WRITTEN_PAGES, (ramMib * MIB) / Guest.PageBytes),
    contestants: {
      wasm: (pages) => rewindTrial(ramMib * MIB, pages, "wasm"),
      copy: (pages) => copyTrial(ramMib * MIB, pages),
    },
  });
}

const SPACES_ROW = defineRow<undefined>({
  id: "guest-spaces",
  title: "4,096 spaces at once",
  workload: "each is made, has all of its 2^47 bytes mapped and one page written; then all are destroyed",
  operation: "space",
  operationsPerRun: SPACE_COUNT,
  targets: [],
  inputs: () => undefined,
  contestants: onBothEngines((_, engine) => {
    const ram = new GuestRam({ size: SPACE_COUNT * Guest.PageBytes, engine });
    return {
      run() {
        for (let index = 0; index < SPACE_COUNT; index++) {
          const space = ram.createSpace();
          space.map(0, Guest.SpaceBytes, READ_WRITE);
          space.setUint32(BASE, index);
        }
        const { tableBytes } = ram.getStats();
        for (const space of ram.spaces()) space.destroy();
        return tableBytes;
      },
    };
  }),
});

export const GUEST_MAPPING_ROWS: readonly Row[] = [
  FORK_ROW,
  mmapRow(600, []),
  // The logarithm grows 1.7 times.
  mmapRow(60000, [{ against: "wasm", row: "guest-mmap-600", atLeast: 1 / 3 }]),
  rewindRow(16),
  rewindRow(512),
  SPACES_ROW,
];
