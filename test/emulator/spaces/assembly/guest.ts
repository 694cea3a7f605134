// A guest that makes one access for each call. test/package/programs/guest.c is its twin.
import { Guest } from "miptail/assembly";

export function load(address: u64, width: u32): u64 {
  if (width === 1) return Guest.load<u8>(address);
  if (width === 2) return Guest.load<u16>(address);
  return width === 4 ? Guest.load<u32>(address) : Guest.load<u64>(address);
}

export function fetch(address: u64, width: u32): u64 {
  if (width === 1) return Guest.fetch<u8>(address);
  if (width === 2) return Guest.fetch<u16>(address);
  return width === 4 ? Guest.fetch<u32>(address) : Guest.fetch<u64>(address);
}

export function loadSigned16(address: u64): i64 {
  return Guest.load<i16>(address);
}

export function store(address: u64, width: u32, value: u64): void {
  if (width === 1) Guest.store<u8>(address, u8(value));
  else if (width === 2) Guest.store<u16>(address, u16(value));
  else if (width === 4) Guest.store<u32>(address, u32(value));
  else Guest.store<u64>(address, value);
}

export function translate(address: u64, access: u32): usize {
  return Guest.translate(address, access);
}

export function faultAddress(): u64 {
  return Guest.faultAddress;
}

/** The access, plus 16 times the reason; 0 without a fault. */
export function takeFault(): u32 {
  if (!Guest.hasFault) return 0;
  const fault = Guest.faultAccess + 16 * Guest.faultReason;
  Guest.clearFault();
  return fault;
}
