/* A guest that makes one access for each call, as C or as C++. test/emulator/spaces/assembly/guest.ts is its twin. */
#include "miptail.h"

#define EXPORT(name) __attribute__((export_name(name)))

/* The stores are in a file of their own, to show that all files have one TLB. */
#ifdef STORES

EXPORT("store") void store(uint64_t address, uint32_t width, uint64_t value) {
  if (width == 1) miptail_store8(address, (uint8_t)value);
  else if (width == 2) miptail_store16(address, (uint16_t)value);
  else if (width == 4) miptail_store32(address, (uint32_t)value);
  else miptail_store64(address, value);
}

#else

EXPORT("load") uint64_t load(uint64_t address, uint32_t width) {
  if (width == 1) return miptail_load8(address);
  if (width == 2) return miptail_load16(address);
  return width == 4 ? miptail_load32(address) : miptail_load64(address);
}

EXPORT("fetch") uint64_t fetch(uint64_t address, uint32_t width) {
  if (width == 1) return miptail_fetch8(address);
  if (width == 2) return miptail_fetch16(address);
  return width == 4 ? miptail_fetch32(address) : miptail_fetch64(address);
}

EXPORT("translate") void *translate(uint64_t address, uint32_t access) { return miptail_translate(address, access); }

EXPORT("faultAddress") uint64_t fault_address(void) { return miptail_tlb.fault.address; }

/* The access, plus 16 times the reason; 0 without a fault. */
EXPORT("takeFault") uint32_t take_fault(void) {
  if (!miptail_has_fault()) return 0;
  miptail_fault fault = miptail_take_fault();
  return fault.access + 16 * fault.reason;
}

#endif
