/*
 * miptail.h: guest memory for an emulator that is written in C or C++ and compiled to wasm32.
 *
 * The host makes a WasmTlb of "miptail/emulator", passes its imports as the module "miptail", and switches it to a
 * space. A hit is inline code, and a miss calls one import. docs/wasm-guests.md has the whole story.
 *
 * By default the host throws a fault through the guest. Whoever catches it must put __stack_pointer back.
 *
 * Define these, the same in every file, before you include it:
 *   MIPTAIL_BIG_ENDIAN   if the guest's byte order is big-endian
 *   MIPTAIL_TLB_ENTRIES  a power of two from 16 to 2^20, 65536 by default; each takes 32 bytes
 */
#ifndef MIPTAIL_H
#define MIPTAIL_H

#include <stdint.h>

#ifndef __wasm32__
#error "miptail.h is for wasm32"
#endif

#ifndef MIPTAIL_TLB_ENTRIES
#define MIPTAIL_TLB_ENTRIES 65536
#endif

#if MIPTAIL_TLB_ENTRIES < 16 || MIPTAIL_TLB_ENTRIES > 1048576 || (MIPTAIL_TLB_ENTRIES & (MIPTAIL_TLB_ENTRIES - 1))
#error "MIPTAIL_TLB_ENTRIES must be a power of two from 16 to 2^20"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The kinds of access. */
enum { MIPTAIL_READ = 1, MIPTAIL_WRITE = 2, MIPTAIL_EXECUTE = 4 };

/* The reasons of a fault. */
enum { MIPTAIL_UNMAPPED = 1, MIPTAIL_PROTECTION = 2, MIPTAIL_PAST_END = 3 };

typedef struct {
  uint64_t address; /* the first byte refused */
  uint32_t access;  /* 0 if there is no fault */
  uint32_t reason;
} miptail_fault;

typedef struct {
  uint64_t tags[3]; /* to read, write and execute: the address of the page's last byte, or 0 */
  uint32_t addend;  /* an address plus this is a pointer */
  uint32_t unused;
} miptail_entry;

typedef struct {
  uint32_t magic;
  uint32_t entry_count;
  uint64_t address;
  uint64_t data;
  miptail_fault fault;
  uint64_t unused[3];
  miptail_entry entries[MIPTAIL_TLB_ENTRIES];
} miptail_table;

/* Weak, so that all the files of a program have the same one. Zeros are an empty TLB. */
extern miptail_table miptail_tlb;
__attribute__((weak, aligned(64))) miptail_table miptail_tlb;

__attribute__((import_module("miptail"), import_name("miss"))) void *miptail_miss(miptail_table *tlb, uint32_t access,
                                                                                  uint32_t width);

#define MIPTAIL_INLINE static inline __attribute__((always_inline, unused))

MIPTAIL_INLINE uint32_t miptail_home_slot(uint64_t address) {
  return (uint32_t)((address >> 12) * 0x19e3779b9u >> 32) & (MIPTAIL_TLB_ENTRIES - 1);
}

/* The slot follows from the first byte and the tag from the last, so an access that crosses 4 KiB never hits. */
MIPTAIL_INLINE int miptail_hits(uint32_t slot, uint64_t address, uint32_t access, uint32_t width) {
  return miptail_tlb.entries[slot].tags[access >> 1] == ((address + (width ? width - 1 : 0)) | 0xfff);
}

MIPTAIL_INLINE void *miptail_pointer_in(uint32_t slot, uint64_t address) {
  return (void *)(uintptr_t)((uint32_t)address + miptail_tlb.entries[slot].addend);
}

static __attribute__((noinline, cold, unused)) void *miptail_locate_slowly(uint64_t address, uint32_t access,
                                                                           uint32_t width, uint64_t data) {
  uint32_t slot = miptail_home_slot(address) ^ (MIPTAIL_TLB_ENTRIES / 2);
  if (miptail_hits(slot, address, access, width)) return miptail_pointer_in(slot, address);
  miptail_tlb.magic = 0x31424c54; /* "TLB1" */
  miptail_tlb.entry_count = MIPTAIL_TLB_ENTRIES;
  miptail_tlb.address = address;
  miptail_tlb.data = data;
  return miptail_miss(&miptail_tlb, access, width);
}

/* Where to make one access, at once. `data` is what a store will write, for the host to use if RAM cannot take it. */
MIPTAIL_INLINE void *miptail_locate(uint64_t address, uint32_t access, uint32_t width, uint64_t data) {
  uint32_t slot = miptail_home_slot(address);
  if (__builtin_expect(miptail_hits(slot, address, access, width), 1)) return miptail_pointer_in(slot, address);
  return miptail_locate_slowly(address, access, width, data);
}

#ifdef MIPTAIL_BIG_ENDIAN
#define MIPTAIL_ORDER(bits, value) ((uint##bits##_t)(__builtin_bswap64(value) >> (64 - bits)))
#else
#define MIPTAIL_ORDER(bits, value) (value)
#endif

/* Defines miptail_load8, miptail_fetch8 and miptail_store8, and the same for 16, 32 and 64 bits. */
#define MIPTAIL_ACCESSORS(bits)                                                                   \
  MIPTAIL_INLINE uint##bits##_t miptail_load##bits(uint64_t address) {                            \
    uint##bits##_t value;                                                                         \
    __builtin_memcpy(&value, miptail_locate(address, MIPTAIL_READ, bits / 8, 0), bits / 8);       \
    return MIPTAIL_ORDER(bits, value);                                                            \
  }                                                                                               \
  MIPTAIL_INLINE uint##bits##_t miptail_fetch##bits(uint64_t address) {                           \
    uint##bits##_t value;                                                                         \
    __builtin_memcpy(&value, miptail_locate(address, MIPTAIL_EXECUTE, bits / 8, 0), bits / 8);    \
    return MIPTAIL_ORDER(bits, value);                                                            \
  }                                                                                               \
  MIPTAIL_INLINE void miptail_store##bits(uint64_t address, uint##bits##_t value) {               \
    uint##bits##_t data = MIPTAIL_ORDER(bits, value);                                             \
    __builtin_memcpy(miptail_locate(address, MIPTAIL_WRITE, bits / 8, data), &data, bits / 8);    \
  }

MIPTAIL_ACCESSORS(8)
MIPTAIL_ACCESSORS(16)
MIPTAIL_ACCESSORS(32)
MIPTAIL_ACCESSORS(64)

/*
 * A pointer to the byte, good for the rest of its page; null if the access is refused or is I/O, which is no fault.
 * `access` is one of the three kinds, and MIPTAIL_WRITE counts as a write of the whole page.
 */
MIPTAIL_INLINE void *miptail_translate(uint64_t address, uint32_t access) {
  return miptail_locate(address, access, 0, 0);
}

/* With the host's option throwFaults: false, whether an access was refused since miptail_take_fault was last called. */
MIPTAIL_INLINE int miptail_has_fault(void) { return miptail_tlb.fault.access != 0; }

/* Gives the latest fault, and forgets it. */
MIPTAIL_INLINE miptail_fault miptail_take_fault(void) {
  miptail_fault fault = miptail_tlb.fault;
  miptail_tlb.fault.access = 0;
  return fault;
}

#undef MIPTAIL_ACCESSORS
#undef MIPTAIL_ORDER
#undef MIPTAIL_INLINE

#ifdef __cplusplus
}
#endif

#endif
