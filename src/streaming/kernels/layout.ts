// What both sets of kernels agree on. AssemblyScript compiles this file too.

/**
 * An entry of an indirection table. 0 means that nothing is resident.
 *
 *     31        24 23                     0
 *     | level + 1 |         slot          |
 */
export const enum IndirectionEntry {
  LevelShift = 24,
  SlotMask = (1 << LevelShift) - 1,
}

/** A hash table of recent feedback ids, one in each bucket, by which repeats are dropped. */
export const enum Filter {
  Bits = 12,
  Words = 1 << Bits,
  /** 2^32 over the golden ratio, as a signed integer. */
  Multiplier = -1640531535,
}

/**
 * The kernels' memory, by word address. Staging is small enough to stay in the processor's first cache.
 *
 *     | recent ids | 16 swizzles | zeros | staging | room to overrun | indirection tables …
 */
export const enum Area {
  RecentIds = 0,
  Swizzles = RecentIds + Filter.Words,
  Staging = Swizzles + 16 * 4 + 16,
  StagingWords = 8192,
  Tables = Staging + StagingWords + 16,
  /** 2 GiB. A byte address past that would be negative as a 32-bit integer. */
  Limit = 1 << 29,
}
