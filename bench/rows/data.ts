// Moving bytes: short reads and writes, one aspect of a depth and stencil image, and saved state.
import * as vk from "miptail";
import { digestOf, distinct, seededRandom } from "../numbers.js";
import { defineRow, type EngineName, type Row, withRelease } from "../row.js";
import { createSparseBuffer } from "../scene.js";

const PAGE_BYTES = 4096;
const PAGE_COUNT = 256;
const ACCESSES_PER_RUN = 4096;
const IMAGE_SIDE = 1024;
const SAVED_BYTES = 64 * 2 ** 20;

function randomBytes(length: number): Uint8Array {
  const random = seededRandom(1);
  const pattern = new Uint8Array(65521).map(() => random(256));
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at += pattern.length) bytes.set(pattern.subarray(0, length - at), at);
  return bytes;
}

function digestOfBytes(bytes: Uint8Array): number {
  return digestOf(new Uint32Array(bytes.buffer, 0, bytes.length >> 2));
}

/** Pages in shuffled order, in the device's own memory or in the caller's array. */
function pagedBuffer(engine: EngineName, isImported: boolean): vk.BufferResource {
  const device = vk.createDevice({ engine, sparseBlockSize: PAGE_BYTES });
  const size = PAGE_COUNT * PAGE_BYTES;
  const pNext = isImported
    ? ({ sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, pHostPointer: new Uint8Array(size) } as const)
    : null;
  const memory = device.allocateMemory({ allocationSize: size, memoryTypeIndex: 1, pNext });
  const buffer = createSparseBuffer(device, size);
  const batch = device.createBindBatch();
  for (const [page, frame] of distinct(seededRandom(2), PAGE_COUNT, PAGE_COUNT).entries())
    batch.bind(buffer, page * PAGE_BYTES, PAGE_BYTES, memory, frame * PAGE_BYTES);
  device.getDeviceQueue().bindSparse([{ batch }]);
  buffer.write(0, randomBytes(size));
  return buffer;
}

function readWords(buffer: vk.BufferResource, offsets: Int32Array, word: Uint8Array): number {
  let sum = 0;
  for (let index = 0; index < offsets.length; index++) {
    buffer.read(offsets[index], word);
    sum = (sum + word[0] + word[3]) | 0;
  }
  return sum;
}

function writeWords(buffer: vk.BufferResource, offsets: Int32Array, word: Uint8Array): number {
  for (let index = 0; index < offsets.length; index++) {
    word[0] = word[3] = index;
    buffer.write(offsets[index], word);
  }
  return offsets.length;
}

function accessRow(call: "read" | "write", place: "page" | "imported" | "across"): Row {
  const title = { page: "in a page", imported: "in a page of imported RAM", across: "across two pages" }[place];
  return defineRow<Int32Array>({
    id: `${call}-${place}`,
    title: `A 4-byte ${call} ${title}`,
    workload: "at random in 1 MiB of shuffled 4 KiB pages, all of them written",
    operation: call,
    operationsPerRun: ACCESSES_PER_RUN,
    targets: [{ against: "release", atLeast: place === "across" ? 10 : 2 }],
    inputs() {
      const random = seededRandom(3);
      const inPage = (): number => (place === "across" ? PAGE_BYTES - 1 - random(3) : 4 * random(PAGE_BYTES / 4));
      return new Int32Array(ACCESSES_PER_RUN).map(() => random(PAGE_COUNT - 1) * PAGE_BYTES + inPage());
    },
    contestants: withRelease((offsets, engine) => {
      const buffer = pagedBuffer(engine, place === "imported");
      const word = new Uint8Array(4);
      const access = call === "read" ? readWords : writeWords;
      return {
        run: () => access(buffer, offsets, word),
        digest() {
          const all = new Uint8Array(PAGE_COUNT * PAGE_BYTES);
          buffer.read(0, all);
          return digestOfBytes(all);
        },
      };
    }),
  });
}

function depthRow(isInterleaved: boolean): Row {
  return defineRow<Uint8Array>({
    id: isInterleaved ? "depth-interleaved" : "depth-planes",
    title: `Writing depth, ${isInterleaved ? "interleaved with stencil" : "in its own plane"}`,
    workload: "the depth aspect of a 1,024² image of D32_SFLOAT_S8_UINT",
    operation: "image",
    operationsPerRun: 1,
    targets: isInterleaved ? [{ against: "wasm", row: "depth-planes", atLeast: 1 / 3 }] : [],
    inputs: () => randomBytes(4 * IMAGE_SIDE ** 2),
    contestants: withRelease((depth, engine) => {
      const device = vk.createDevice({ engine, interleavedDepthStencil: isInterleaved });
      const extent = { width: IMAGE_SIDE, height: IMAGE_SIDE, depth: 1 };
      const flags = vk.VK_IMAGE_CREATE_SPARSE_BINDING_BIT | vk.VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
      const image = device.createImage({ flags, format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT, extent });
      const { size } = device.getImageMemoryRequirements(image);
      const pBinds = [{ size, memory: device.allocateMemory({ allocationSize: size }) }];
      device.getDeviceQueue().bindSparse([{ pImageOpaqueBinds: [{ image, pBinds }] }]);
      const region = { subresource: { aspectMask: vk.VK_IMAGE_ASPECT_DEPTH_BIT }, extent };
      return {
        run() {
          image.write(region, depth);
          return 0;
        },
        digest() {
          const out = new Uint8Array(depth.length);
          image.read(region, out);
          return digestOfBytes(out);
        },
      };
    }),
  });
}

function savedStateRow(call: "saveState" | "restoreDevice"): Row {
  return defineRow<Uint8Array>({
    id: call === "saveState" ? "save-state" : "restore-device",
    title: `${call} of 64 MiB`,
    workload: "one buffer in the device's own memory, with no page of zeros",
    operation: "call",
    operationsPerRun: 1,
    targets: [{ against: "release", atLeast: 3 }],
    inputs: () => randomBytes(SAVED_BYTES),
    contestants: withRelease((bytes, engine) => {
      let device = vk.createDevice({ engine });
      const buffer = device.createBuffer({ size: SAVED_BYTES });
      device.bindBufferMemory(buffer, device.allocateMemory({ allocationSize: SAVED_BYTES }));
      buffer.write(0, bytes);
      let saved = vk.saveState(device);
      return {
        run() {
          if (call === "saveState") saved = vk.saveState(device);
          else device = vk.restoreDevice(saved, { engine });
          return saved.length;
        },
        digest: () => digestOfBytes(vk.saveState(device)),
      };
    }),
  });
}

export const DATA_ROWS: readonly Row[] = [
  ...(["page", "imported", "across"] as const).flatMap((place) => [
    accessRow("read", place),
    accessRow("write", place),
  ]),
  depthRow(false),
  depthRow(true),
  savedStateRow("saveState"),
  savedStateRow("restoreDevice"),
];
