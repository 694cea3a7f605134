// Bytes that restoreDevice must refuse, each with its cause. An inconsistent state has a correct checksum.
import { gzipSync } from "node:zlib";
import { restoreDevice, saveState, VK_ERROR_OUT_OF_HOST_MEMORY } from "miptail";
import { expect, it, vi } from "vitest";
import { importRam, PAGE } from "../emulator/support.js";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { bodyOf, LISTING, sealed, stateWith, tokensOf } from "./listing.js";

const GOOD = stateWith({});
const raw = (...bytes) => Uint8Array.from(bytes);

// biome-ignore format: a table
const INCONSISTENT = [
  ["a number in a longer form", { nextHandle: raw(0x8f, 0) }, "shortest form"],
  ["a number past 2^53", { nextHandle: 2 ** 53 }, "below 2^53"],
  ["a number without end", { nextHandle: new Uint8Array(500).fill(0x80) }, "below 2^53"],
  ["a value past 2^64", { done: [10, 4, 2n ** 64n] }, "below 2^64"],
  ["a boolean of 2", { fence: [12, 5, 2] }, "0 or 1"],
  ["a count past the bytes left", { objectCount: 2 ** 40 }, "bytes left"],
  ["a body that ends early", { mappedContents: [] }, "must not end"],
  ["a body that goes on", { mappedContents: [LISTING.mappedContents, 0] }, "nothing may follow"],
  ["a bad option", { device: [5000, 2, 1, 0, 0, 1, 2 ** 20] }, "options.sparseBlockSize"],
  ["a shape that fills no block", { shapes: [1, [37, 1, 1, 1, 64, 32, 1]] }, "MIPTAIL-block-shape"],
  ["a shape of no kind of image", { shapes: [2, LISTING.shapes[1], [37, 1, 3, 1, 64, 16, 1]] }, "answers of hooks"],
  ["a peer that does not exist", { peers: [1, [0, 2, 0, 3]] }, "answers of hooks"],
  ["a next handle of 0", { nextHandle: 0 }, "next handle"],
  ["a handle past the next", { nextHandle: 13 }, "handles must rise"],
  ["a handle twice", { signaledFence: [12, 5, 1] }, "handles must rise"],
  ["two resources with one table id", { nextHandle: 2 ** 27, signaledFence: [2 ** 26 + 5, 1, 0, 5, 3] }, "table ids"],
  ["an unknown kind", { fence: [12, 6, 0] }, "kind"],
  ["a binary semaphore at 2", { binary: [11, 3, 2] }, "0 or 1"],
  ["a memory type that does not exist", { ram: [3, 0, 3 * PAGE, 2, 1, 36, 1, 0, 0] }, "01714"],
  ["more memory than the heap has", { heaps: [2, [2 ** 30, 3], [4 * PAGE, 0]] }, "VK_ERROR_OUT_OF_DEVICE_MEMORY"],
  ["memory over other memory", { ram: [3, 0, 3 * PAGE, 1, 1, 37, 1, 0, 0] }, "overlap"],
  ["memory past the address space", { ram: [3, 0, 3 * PAGE, 1, 1, 2 ** 31 - 2, 1, 0, 0] }, "2^31"],
  ["imported memory with two instances", { local: [1, 0, 16 * PAGE, 0, 3, 0, 16, 1, 0, 0] }, "one instance"],
  ["a mapping past its memory", { mapped: [4, 0, PAGE + 10, 1, 1, 39, 0, 16, PAGE - 5] }, "00681"],
  ["a buffer with bad flags", { space: [5, 1, 6, 2 ** 47, 3] }, "00918"],
  ["an image past a limit", { image: [6, 2, 7, 1, 37, 4, 13, 1, 0, 3, 128, 32, 1] }, "02256"],
  ["a run past its resource", { imageOn0: [[2, 13, 1, 0, 8, 0], 0] }, "inside its resource"],
  ["a run on the part block of its memory", { mappedRun: [1, 11, 4, 0, 1, 0] }, "inside an instance"],
  ["a run on a missing instance", { mappedRun: [1, 11, 4, 1, 0, 0] }, "inside an instance"],
  ["a run on freed memory", { mappedRun: [1, 11, 2, 0, 0, 0] }, "live object"],
  ["a run on a fence", { mappedRun: [1, 11, 12, 0, 0, 0] }, "right kind"],
  ["a tag past its run", { mappedRun: [1, 11, 4, 0, 0, [2, 0, 1], 0] }, "a tag"],
  ["a tag of nine bits", { mappedRun: [1, 11, 4, 0, 0, [1, 0, 256], 0] }, "a tag"],
  ["a non-sparse buffer bound on one device", { plainOn1: 0 }, "bound whole"],
  ["a non-sparse buffer bound at two offsets", { plainOn1: [[2, 0, 1, 1, 13, 0], 0] }, "one bind"],
  ["a batch on a transfer queue", { transferQueue: LISTING.secondQueue }, "queue that can bind"],
  ["a batch that could have run", { gate: [9, 4, 6] }, "something to wait for"],
  ["a batch on a missing device", { structHead: [0, 2, 0, 0] }, "01118"],
  ["a batch with a signaled fence", { structHead: [0, 0, 0, 13] }, "fence"],
  ["two batches with one fence", { structHead: [0, 0, 0, 12] }, "fence"],
  ["a waiting bind past its memory", { bufferBinds: [1, 5, 1, [0, 2 * PAGE, 0, 1, 15 * PAGE]] }, "pBinds[0].size"],
  ["a waiting region of a buffer", { recordedBinds: [1, [5, 1, 1, 0, 0, 0, 0, 0, 64, 16, 1, 0]] }, "must be an image"],
  ["contents past their memory", { mappedContents: [[1, 2, raw(1)], 0] }, "inside their memory"],
];

describeEngines("restoreDevice", (makeDevice, engine) => {
  const restore =
    (bytes, options = {}) =>
    () =>
      restoreDevice(bytes, { engine, ...options });

  it("refuses foreign bytes", () => {
    for (const bytes of [gzipSync(GOOD), new Uint8Array(100), GOOD.subarray(1), Buffer.from("{}")])
      expectViolation(restore(bytes), "MIPTAIL-saved-state-foreign", "bytes");
  });

  it("refuses a truncated state", () => {
    for (const length of [0, 3, 8, 19, 20, 21, 200, GOOD.length - 4, GOOD.length - 1]) {
      const error = expectViolation(restore(GOOD.subarray(0, length)), "MIPTAIL-saved-state-truncated", "bytes");
      expect(error.message).toContain(`truncated to ${length} bytes`);
    }
  });

  it("refuses an altered state", () => {
    const inBody = Array.from({ length: 100 }, (_, index) => 16 + index * 43);
    for (const at of [8, 11, ...inBody, GOOD.length - 5, GOOD.length - 1]) {
      const bytes = Uint8Array.from(GOOD);
      bytes[at] ^= 1 << (at % 8);
      expect(expectViolation(restore(bytes), "MIPTAIL-saved-state-altered", "bytes").message).toContain("checksum");
    }
    expectViolation(restore(Buffer.concat([GOOD, raw(0)])), "MIPTAIL-saved-state-altered", "bytes");
  });

  it("refuses a newer state", () => {
    const error = expectViolation(restore(sealed(bodyOf(tokensOf()), 3)), "MIPTAIL-saved-state-version", "bytes");
    expect(error.message).toMatch(/version 3.*newer/);
  });

  it.each(INCONSISTENT)("refuses %s, before it asks for RAM", (_, changes, cause) => {
    const hostMemory = vi.fn();
    const error = expectViolation(
      restore(stateWith(changes), { hostMemory }),
      "MIPTAIL-saved-state-inconsistent",
      "bytes",
    );
    expect(error.message).toContain(cause);
    expect(hostMemory).not.toHaveBeenCalled();
  });

  it("fills no table for a state that is bad further on, or far past its budget", () => {
    const device = [PAGE, 2, 1, 0, 0, 1, 2 ** 31];
    const peakKib = process.resourceUsage().maxRSS;
    // 2^28 dangling blocks would take 1 GiB.
    const badLater = stateWith({ device, ramRun: [2 ** 28, 0, 0], hasContents: 2 });
    expectViolation(restore(badLater), "MIPTAIL-saved-state-inconsistent");
    expect(thrownBy(restore(stateWith({ device, ramRun: [2 ** 34, 0, 0] }))).result).toBe(VK_ERROR_OUT_OF_HOST_MEMORY);
    expect(process.resourceUsage().maxRSS - peakKib).toBeLessThan(100 * 1024);
  });

  it("names a bad argument", () => {
    expectViolation(restore(GOOD.buffer), "MIPTAIL-argument-type", "bytes");
    expectViolation(restore(GOOD, { sparseBlockSize: PAGE }), "MIPTAIL-unknown-option", "options.sparseBlockSize");
    expectViolation(restore(GOOD, { engine: "gpu" }), "MIPTAIL-argument-type", "options.engine");
    expectViolation(restore(GOOD, { hostMemory: raw() }), "MIPTAIL-argument-type", "options.hostMemory");
    const device = makeDevice();
    expectViolation(() => saveState({}), "MIPTAIL-argument-type", "device");
    expectViolation(() => saveState(device, { content: false }), "MIPTAIL-unknown-option", "options.content");
    expectViolation(() => saveState(device, { contents: "no" }), "MIPTAIL-argument-type", "options.contents");
    device.destroy();
    expectViolation(() => saveState(device), "MIPTAIL-destroyed-object", "device");
  });
});

describeEngines("saveState", (makeDevice) => {
  it("refuses more than 2 GiB without copying it", () => {
    const device = makeDevice();
    const ram = new Uint8Array(2 ** 24).fill(1);
    for (let count = 0; count < 128; count++) importRam(device, ram);
    const peakKib = process.resourceUsage().maxRSS;
    const error = thrownBy(() => saveState(device));
    expect([error.result, error.message]).toEqual([VK_ERROR_OUT_OF_HOST_MEMORY, expect.stringContaining("2 GiB")]);
    expect(process.resourceUsage().maxRSS - peakKib).toBeLessThan(100 * 1024);
    expect(saveState(device, { contents: false }).length).toBeLessThan(4096);
  });
});
