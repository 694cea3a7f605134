// What the facade sends and what an engine answers. AssemblyScript compiles this file too.

export const enum Opcode {
  /** A `VkSparseMemoryBind`. */
  Range,
  /** A `VkSparseImageMemoryBind`. */
  Region,
  /** A range that the facade has checked itself: non-sparse binds and restored state. */
  CheckedRange,
}

/**
 *     | opcode | flags | resource | memory | memoryOffset (f64) | then a range or a region
 *
 * `resource` and `memory` are addresses of records.
 */
export const enum Command {
  Opcode,
  Flags,
  Resource,
  Memory,
  MemoryOffset,
  HeaderWords = MemoryOffset + 2,
}

/**
 *     | header | resourceOffset (f64) | size (f64) |
 */
export const enum RangeCommand {
  ResourceOffset = Command.HeaderWords,
  Size = ResourceOffset + 2,
  Words = Size + 2,
}

/**
 *     | header | aspectMask | mipLevel | arrayLayer | x | y | z | width | height | depth | - |
 */
export const enum RegionCommand {
  AspectMask = Command.HeaderWords,
  MipLevel,
  ArrayLayer,
  X,
  Y,
  Z,
  Width,
  Height,
  Depth,
  Words = Depth + 2,
}

/** Values of `Command.Memory` that name no record. Each equals the `Entry` that it writes. */
export const enum NoMemory {
  Unbind = 0,
  /** Only in a checked range. */
  Dangle = 1,
}

/** Values of `CommandList.orderedFrom` that hold for a list of any length. */
export const enum Ordered {
  All = 0,
  None = 0x3fffffff,
}

export const enum BindFlag {
  Metadata = 1,
}

export const enum Status {
  Ok,
  OutOfMemory,
  TooManySpans,
  /** The spans are planned, but they crowd the hash: a sort has to look for a range bound twice. */
  NeedsSort,
  /** The spans are planned, but they may be far more than the table budget holds. */
  NeedsEstimate,
  BoundTwice,
  NotSparse,
  NotResidencyImage,
  UnknownFlags,
  MetadataFlagMisplaced,
  OutsideMetadata,
  ZeroSize,
  OffsetOutsideResource,
  SizeOutsideResource,
  UnalignedOffset,
  UnalignedSize,
  MissingInstance,
  LazyMemory,
  OffsetOutsideMemory,
  SizeOutsideMemory,
  UnalignedMemoryOffset,
  BadAspect,
  BadMipLevel,
  BadArrayLayer,
  LevelInTail,
  // Each of the next four is three codes: add the axis, 0 to 2.
  UnalignedRegionOffset,
  ZeroExtent = UnalignedRegionOffset + 3,
  UnalignedExtent = ZeroExtent + 3,
  RegionOutsideLevel = UnalignedExtent + 3,
}
