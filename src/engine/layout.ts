// The heap of both engines. AssemblyScript compiles this file too, so it holds only constant enums.
// An address is the index of a 32-bit word. An f64 takes two words and starts at an even address.

/**
 * One node size serves leaves, directories and counter pages.
 *
 *     0                          1024       1056      1072
 *     +--------------------------+----------+---------+
 *     | slots                    | bitmap   | header  |
 *     +--------------------------+----------+---------+
 *
 * A leaf's slots are entries, a directory's are addresses of children, a counter page's are counters.
 * Nodes start at multiples of `Words`. The node at address 0 is all zeros for ever: it stands for every
 * absent node, so a lookup descends without a branch.
 */
export const enum TreeNode {
  SlotBits = 10,
  Slots = 1 << SlotBits,
  SlotMask = Slots - 1,
  /** Leaf: one bit for each resident entry. */
  Bitmap = Slots,
  /** Entries that are not holes, or children. */
  Population = Bitmap + (Slots >> 5),
  /** Leaf: how many spans of waiting batches need it. */
  Pins,
  /** The directory above, or 0. */
  Parent,
  /** The word that points here. */
  ParentSlot,
  /** Link in the list of nodes that may be empty; 0 when not listed. */
  NextIdle,
  /** Index of the first leaf at or below this node. */
  FirstLeaf,
  /** Leaf: the table that owns it. */
  Table,
  /** Leaf: a chunk with one tag byte for each entry, or 0. */
  Tags,
  /** Leaf: 16-bit index of its count of resident entries. */
  Tally,
  /** Leaf without a directory: where `Tally` points. */
  OwnTally,
  /** Directory of leaves: a chunk with its leaves' tallies side by side, for scans. */
  Tallies,
  /** Counter page: the address of its `PageLink.Total`, which stands for its population. */
  Total,
  /** 1 in counter pages and their directories. */
  IsCounter,
  Words = Population + 16,
}

/** A resident entry is `~physicalBlock`, so it is negative and a run of blocks counts down. */
export const enum Entry {
  Hole = 0,
  Dangling = 1,
}

/**
 * A physical block's counter: how many entries name it, and the sum of their addresses less the block, modulo 2^32.
 * At count 1 that gives the only entry that names the block.
 *
 *     | count | owner sum |
 *
 * Counters are a cache of what the tables say. They exist only while `Control.IsCounting` is set.
 *
 * Both are the same all along a run. So a page holds each counter as its difference from the one before, and a run
 * changes two of them. The first counter of each group is held whole instead, where a leaf has its bitmap.
 */
export const enum Counter {
  Count = 0,
  OwnerSum = 1,
  PageBits = TreeNode.SlotBits - 1,
  PerPage = 1 << PageBits,
  PageMask = PerPage - 1,
  GroupBits = 6,
  GroupMask = (1 << GroupBits) - 1,
  GroupStarts = TreeNode.Bitmap,
}

/**
 * A counter directory holds 512 of these. The total lies beside the pointer, so that a bind touches no header.
 *
 *     | page | sum of its counts |
 */
export const enum PageLink {
  Page,
  Total,
}

export const enum SizeClass {
  Node,
  /** A directory's tallies. */
  Half,
  /** A leaf's tags, or an image descriptor. */
  Quarter,
  /** A resource or an allocation. */
  Record,
  Count,
}

/** Buffers that only grow, outside the table budget. Each has an address and a capacity in `Control`. */
export const enum Scratch {
  Input,
  Spans,
  Hash,
  /** The buckets of resource ids, once `Region.IdBuckets` is too small. */
  Ids,
  Count,
}

/** The words that steer an engine, right after the empty node. */
export const enum Control {
  /** f64 */
  BlockBytes = TreeNode.Words,
  /** f64 */
  BlocksPerByte = BlockBytes + 2,
  /** f64: blocks covered by the spans of the batch being planned. */
  BatchBlocks = BlocksPerByte + 2,
  /** f64: blocks that all planned spans bind. */
  BoundBlocks = BatchBlocks + 2,
  /** f64: a call that binds more is measured against the budget before anything is reserved. */
  EstimateAboveBlocks = BoundBlocks + 2,
  BlockShift = EstimateAboveBlocks + 2,
  DeviceCount,
  /** The first word never handed out. */
  Top,
  UsedWords,
  /** The part of `UsedWords` that holds counters. */
  CounterWords,
  /** 1 while the alias counters are kept in step with the tables. */
  IsCounting,
  /** Where the buckets of resource ids are, and 32 less the bits of a bucket's index. */
  IdBuckets,
  IdShift,
  MaxWords,
  /** When positive, the allocation that counts it down to 0 fails. Tests sweep faults with it. */
  FailureCountdown,
  IdleList,
  SpanCount,
  /** Word offset of the command that the last failed plan refused. */
  FailedCommand,
  /** For `Status.BoundTwice`: the earlier command. */
  OtherCommand,
  /** Steps that the hash of spans may still take before a sort takes over. */
  ProbesLeft,
  ClassWords,
  FreeLists = ClassWords + SizeClass.Count,
  ScratchAddresses = FreeLists + SizeClass.Count,
  ScratchCapacities = ScratchAddresses + Scratch.Count,
}

/**
 *     | empty node | control | counter roots | id buckets | lookups | nodes, chunks and scratch ...
 */
export const enum Region {
  /** One root for each 2^18 physical blocks: a directory of counter pages. */
  CounterRoots = Control.BlockBytes + 64,
  /** Chains of resource records, by a hash of their id. */
  IdBuckets = CounterRoots + 8192,
  IdBucketBits = 12,
  /** Where the core leaves one chunk of `translateMany` answers, as f64. */
  Results = IdBuckets + (1 << IdBucketBits),
  ResultCount = 1024,
  /** Its work on that chunk, a word for each offset: the leaf's index, the offset in the leaf, and the node reached. */
  LeafIndices = Results + 2 * ResultCount,
  LeafOffsets = LeafIndices + ResultCount,
  Nodes = LeafOffsets + ResultCount,
  HeapStart = 18 * TreeNode.Words,
  /** Just under 4 GiB. */
  HeapLimit = 0x3fff0000,
  /** Ends the idle list. No node has this address. */
  EndOfList = 1,
}

export const enum Hash {
  /** 2^32 over the golden ratio. The high bits of a product with it are a hash. */
  Multiplier = -1640531535,
}

/** One resource as one device sees it. */
export const enum Table {
  Root,
  /** Index bits that the directories resolve: 0, 10, 20 or 30. */
  DirectoryBits,
  Resource,
  /** 1 once any of its leaves has had tags. */
  HasTags,
  Words,
}

/**
 *     | size (f64) | flags | descriptor | id | next with this bucket | - - | table 0 | table 1 | ...
 */
export const enum ResourceRecord {
  SizeBytes = 0,
  Flags = 2,
  /** An `ImageDescriptor`, for images with sparse residency. */
  Descriptor,
  Id,
  NextInBucket,
  Tables = 8,
}

/** A table id is its resource record's id, then the device index. */
export const enum TableId {
  DeviceBits = 5,
}

export const enum ResourceFlag {
  Sparse = 1,
  Image = 2,
}

/**
 *     | size (f64) | lazily allocated | first entry of instance 0 | of instance 1 | ...
 *
 * An instance that does not exist has a hole there.
 */
export const enum MemoryRecord {
  SizeBytes = 0,
  IsLazy = 2,
  FirstEntries,
}

/** What the region-to-block math needs of an image. It has room for two planes of 25 levels. */
export const enum ImageDescriptor {
  /** f64 */
  MetadataOffsetBytes = 0,
  /** f64: of one tail; 0 without metadata. */
  MetadataTailBytes = 2,
  Width = 4,
  Height,
  Depth,
  MipLevels,
  ArrayLayers,
  Planes = 10,
}

export const enum PlaneDescriptor {
  /** f64 */
  LayerStrideBlocks = 0,
  AspectMask = 2,
  GranularityWidth,
  GranularityHeight,
  GranularityDepth,
  TailFirstLevel,
  Levels = 8,
  Words = Levels + 25 * 4,
}

export const enum LevelDescriptor {
  /** f64: in layer 0. */
  FirstBlock = 0,
  BlocksX = 2,
  BlocksY,
  Words,
}

/** A checked run of blocks in one table. A block index takes 40 bits, so it is split into leaf and slot. */
export const enum Span {
  Table,
  FirstLeaf,
  FirstSlot,
  LastLeaf,
  /** One past the last slot in the last leaf: 1 to 1024. */
  EndSlot,
  FirstEntry,
  /** Word offset of the command that it came from. */
  Command,
  /** Its first leaf, if that was there when the span was planned; else 0. */
  Leaf,
  /** Once a one-block span is applied: the entry that it replaced. */
  OldEntry = EndSlot,
  Words = 8,
  /** Spans applied together: few enough to stay in the first-level cache from one loop over them to the next. */
  AtOnce = 256,
  /** How many steps each may take in the hash, on average, before a sort takes over. */
  Probes = 16,
  /** In one call. */
  MaxCount = 1 << 23,
}
