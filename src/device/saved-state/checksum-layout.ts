// The memory of assembly/checksum, in bytes. Both AssemblyScript and TypeScript compile this file.
//
//     0                               Chunk
//     | history: the last 300 vectors | the next bytes of the message |

export const enum Fold {
  VectorBytes = 16,
  HistoryBytes = 300 * VectorBytes,
  Chunk = HistoryBytes,
  /** Small enough to stay in the processor's first cache. */
  ChunkBytes = 16384,
}
