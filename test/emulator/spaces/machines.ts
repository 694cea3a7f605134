// A RAM, and ways to reach its spaces that all look alike: `load`, `fetch` and `store`, with bigints for values.
import { GuestRam, WasmTlb } from "miptail/emulator";

const LOADS = { 1: "getUint8", 2: "getUint16", 4: "getUint32", 8: "getBigUint64" };
const FETCHES = { 1: "fetchUint8", 2: "fetchUint16", 4: "fetchUint32", 8: "fetchBigUint64" };
const STORES = { 1: "setUint8", 2: "setUint16", 4: "setUint32", 8: "setBigUint64" };

/** Passes each address on as it is given. */
export const FROM_JS = {
  load: (space, address, width) => BigInt(space[LOADS[width]](address)),
  fetch: (space, address, width) => BigInt(space[FETCHES[width]](address)),
  store: (space, address, width, value) => space[STORES[width]](address, width === 8 ? value : Number(value)),
};

export function jsMachine(options) {
  return { ram: new GuestRam(options), port: FROM_JS };
}

/** RAM lies after the guest's own data. */
export function wasmMachine(module, options, tlbOptions = {}) {
  const tlb = new WasmTlb(tlbOptions);
  const counts = { misses: 0 };
  const miss = (...request) => {
    counts.misses++;
    return tlb.imports.miss(...request);
  };
  const guest = new WebAssembly.Instance(module, { miptail: { miss } }).exports;
  const byteOffset = guest.memory.grow(Math.ceil(options.size / 65536)) * 65536;
  const ram = new GuestRam({ ...options, memory: guest.memory, byteOffset });
  const call =
    (name) =>
    (space, address, ...rest) => {
      tlb.switchTo(space);
      // An error that is thrown through C leaves its stack pointer where it was.
      const stack = guest.__stack_pointer ?? {};
      const { value } = stack;
      try {
        return BigInt.asUintN(64, guest[name](BigInt(address), ...rest) ?? 0n);
      } finally {
        stack.value = value;
      }
    };
  const port = { load: call("load"), fetch: call("fetch"), store: call("store") };
  return { ram, port, tlb, guest, counts, byteOffset };
}
