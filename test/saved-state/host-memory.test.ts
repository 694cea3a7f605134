// Handing guest RAM in again: with and without contents, with and without an array.
import { restoreDevice, saveState, VK_ERROR_OUT_OF_HOST_MEMORY } from "miptail";
import { expect, it } from "vitest";
import { bind, importRam, PAGE, pages, sparseBuffer } from "../emulator/support.js";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { hexOf, stateWith } from "./listing.js";

const SIZE = 40 * PAGE + 3;
const [FIRST_RAM, SECOND_RAM, SPACE] = [1, 2, 3];

function guestBytes() {
  const bytes = new Uint8Array(SIZE);
  for (const at of [PAGE + 1, 2 * PAGE, 35 * PAGE - 1, SIZE - 1]) bytes[at] = 1 + (at % 200);
  return bytes;
}

const dirtyRam = (size = SIZE) => new Uint8Array(size).fill(0xcc);

function byteAt(device, offset) {
  const out = new Uint8Array(1);
  device.fromHandle(SPACE).read(offset, out);
  return out[0];
}

describeEngines("hostMemory", (makeDevice, engine) => {
  const saved = (contents = true) => {
    const device = makeDevice({ sparseBlockSize: PAGE });
    const [ram] = [importRam(device, guestBytes()), importRam(device, new Uint8Array(PAGE))];
    bind(device, sparseBuffer(device, 2 ** 32), pages(0, 40, ram));
    return saveState(device, { contents });
  };
  const restore = (bytes, ram) =>
    restoreDevice(bytes, { engine, hostMemory: (handle) => (handle === FIRST_RAM ? ram : null) });

  it("gets the saved contents, zeros too, up to the allocation's end, and is used in place", () => {
    const ram = new Uint8Array(new SharedArrayBuffer(SIZE + 2)).fill(0xcc);
    restore(saved(), ram).fromHandle(SPACE).write(7, Uint8Array.of(9));
    expect(Buffer.compare(ram, Buffer.concat([guestBytes().fill(9, 7, 8), dirtyRam(2)]))).toBe(0);
  });

  it("is left as it is by a state without contents", () => {
    const ram = dirtyRam();
    expect(byteAt(restore(saved(false), ram), PAGE + 1)).toBe(0xcc);
    expect(Buffer.compare(ram, dirtyRam())).toBe(0);
  });

  it("may hold the state itself", () => {
    const [ram, bytes] = [dirtyRam(), saved()];
    ram.set(bytes);
    restore(ram.subarray(0, bytes.length), ram);
    expect(Buffer.compare(ram, guestBytes())).toBe(0);
  });

  it("may be left out: the device then holds the contents until it gets an array", () => {
    const device = restoreDevice(saved(), { engine });
    const ram = device.fromHandle(FIRST_RAM);
    expect(Buffer.compare(device.mapMemory(ram), guestBytes())).toBe(0);
    device.unmapMemory(ram);
    expect(hexOf(saveState(device))).toBe(hexOf(saved()));
    ram.setHostPointer(new Uint8Array(SIZE));
    expect(byteAt(device, PAGE + 1)).toBe(0);
    expect(saveState(device).length).toBeLessThan(PAGE);
  });

  it("may be left out without contents too: the memory is then detached", () => {
    const device = restoreDevice(saved(false), { engine });
    expect(device.fromHandle(SPACE).translate(5)).toBe(5);
    expectViolation(() => byteAt(device, 0), "MIPTAIL-host-pointer-detached");
    device.fromHandle(FIRST_RAM).setHostPointer(dirtyRam());
    expect(byteAt(device, 0)).toBe(0xcc);
  });

  it("is asked once for each imported allocation, with its size", () => {
    const calls = [];
    restoreDevice(saved(), { engine, hostMemory: (...call) => void calls.push(call) });
    expect(calls).toEqual([
      [FIRST_RAM, SIZE],
      [SECOND_RAM, PAGE],
    ]);
  });

  it("is not written unless the whole restore succeeds", () => {
    const ram = dirtyRam();
    const withSecond = (second) => () =>
      restoreDevice(saved(), { engine, hostMemory: (handle) => (handle === FIRST_RAM ? ram : second()) });
    expectViolation(
      withSecond(() => new Uint8Array(PAGE - 1)),
      "MIPTAIL-host-pointer-size",
      "options.hostMemory(2)",
    );
    expectViolation(
      withSecond(() => []),
      "MIPTAIL-argument-type",
      "options.hostMemory(2)",
    );
    expect(withSecond(() => JSON.parse("{"))).toThrow(SyntaxError);
    // This budget holds the leaves but not their directories, which shows only once the tables are filled.
    const tight = stateWith({ device: [PAGE, 2, 1, 0, 0, 1, 40_000] });
    let wasAsked = false;
    const hostMemory = () => {
      wasAsked = true;
      return ram;
    };
    expect([thrownBy(() => restoreDevice(tight, { engine, hostMemory })).result, wasAsked]).toEqual([
      VK_ERROR_OUT_OF_HOST_MEMORY,
      true,
    ]);
    expect(Buffer.compare(ram, dirtyRam())).toBe(0);
  });

  it("is refused if it grows a wasm memory under an earlier array, or under the state", () => {
    const memory = new WebAssembly.Memory({ initial: 1 });
    const grown = () => {
      memory.grow(3);
      return new Uint8Array(memory.buffer);
    };
    expectViolation(
      () => restoreDevice(saved(), { engine, hostMemory: grown }),
      "MIPTAIL-host-pointer-size",
      "options.hostMemory(1)",
    );
    const inWasm = new Uint8Array(memory.buffer, 0, saved().length);
    inWasm.set(saved());
    const hostMemory = (handle) => (handle === FIRST_RAM ? grown() : null);
    expectViolation(() => restoreDevice(inWasm, { engine, hostMemory }), "MIPTAIL-saved-state-truncated", "bytes");
  });
});
