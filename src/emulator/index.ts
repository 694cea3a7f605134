export type { AddressSpace } from "./api/address-space.js";
export type { Checkpoint } from "./api/checkpoint.js";
export {
  type FaultHandler,
  GuestRam,
  type GuestRamHostOptions,
  type GuestRamOptions,
  type RestoreGuestRamOptions,
  type SaveGuestRamOptions,
  type SpaceOptions,
} from "./api/guest-ram.js";
export { WasmTlb, type WasmTlbImports, type WasmTlbOptions } from "./api/wasm-tlb.js";
export { OutOfPagesError, PageFault } from "./errors.js";
export {
  EXECUTE,
  type Fault,
  type FaultReason,
  type FindFreeOptions,
  type GuestAddress,
  type GuestRamStats,
  type GuestRegion,
  type IoHandler,
  type MapOptions,
  READ,
  type Watch,
  type WatchCallback,
  WRITE,
} from "./types.js";
