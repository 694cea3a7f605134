// The host of the guest: it puts RAM in the guest's own memory, and points the guest's TLB at a space.
import type { EngineKind } from "miptail";
import { type AddressSpace, type FaultHandler, GuestRam, WasmTlb } from "miptail/emulator";

const WASM_PAGE_BYTES = 65536;
const RAM_BYTES = 16 * WASM_PAGE_BYTES;

interface Core {
  readonly memory: WebAssembly.Memory;
  run(wordCount: number): void;
}

export interface Machine {
  readonly core: Core;
  readonly ram: GuestRam;
  readonly space: AddressSpace;
}

/** Starts empty, or from the bytes of `ram.save`. */
export function startMachine(
  guest: WebAssembly.Module,
  engine: EngineKind,
  onFault: FaultHandler,
  saved?: Uint8Array,
): Machine {
  const tlb = new WasmTlb();
  const core = new WebAssembly.Instance(guest, { miptail: tlb.imports }).exports as unknown as Core;
  // RAM lies after the core's own data.
  const byteOffset = core.memory.grow(RAM_BYTES / WASM_PAGE_BYTES) * WASM_PAGE_BYTES;
  const host = { memory: core.memory, byteOffset, engine };
  const ram = saved ? GuestRam.restore(saved, { ...host, onFault }) : new GuestRam({ ...host, size: RAM_BYTES });
  const space = saved ? ram.spaces()[0] : ram.createSpace({ onFault });
  tlb.switchTo(space);
  return { core, ram, space };
}
