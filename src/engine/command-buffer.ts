import { Command, Opcode, RangeCommand, RegionCommand } from "./command-format.js";

const INITIAL_WORDS = 64;
const KEPT_WORDS = 1 << 20;

/** Binds, encoded as an engine reads them. Callers pass numbers of the right kind; the engine judges their values. */
export class CommandBuffer {
  declare words: Int32Array;
  declare floats: Float64Array;
  wordCount = 0;
  /** By word, the bigints that were rounded on the way in. Their binds are refused, and the message shows them whole. */
  bigints: Map<number, bigint> | null = null;
  /** Views of the first words, in a few lengths, kept so that copying the commands makes no garbage. */
  #prefixes: Int32Array[] = [];

  constructor(capacityWords: number = INITIAL_WORDS) {
    this.words = new Int32Array(capacityWords);
    this.floats = new Float64Array(this.words.buffer);
  }

  pushRange(
    opcode: Opcode,
    resource: number,
    resourceOffset: number,
    size: number,
    memory: number,
    memoryOffset: number,
    flags: number,
  ): void {
    const at = this.wordCount;
    if (at + RangeCommand.Words > this.words.length) this.#grow(RangeCommand.Words);
    const { words, floats } = this;
    words[at + Command.Opcode] = opcode;
    words[at + Command.Flags] = flags;
    words[at + Command.Resource] = resource;
    words[at + Command.Memory] = memory;
    floats[(at + Command.MemoryOffset) >> 1] = memoryOffset;
    floats[(at + RangeCommand.ResourceOffset) >> 1] = resourceOffset;
    floats[(at + RangeCommand.Size) >> 1] = size;
    this.wordCount = at + RangeCommand.Words;
  }

  pushRegion(
    image: number,
    aspectMask: number,
    mipLevel: number,
    arrayLayer: number,
    x: number,
    y: number,
    z: number,
    width: number,
    height: number,
    depth: number,
    memory: number,
    memoryOffset: number,
    flags: number,
  ): void {
    const at = this.wordCount;
    if (at + RegionCommand.Words > this.words.length) this.#grow(RegionCommand.Words);
    const words = this.words;
    words[at + Command.Opcode] = Opcode.Region;
    words[at + Command.Flags] = flags;
    words[at + Command.Resource] = image;
    words[at + Command.Memory] = memory;
    this.floats[(at + Command.MemoryOffset) >> 1] = memoryOffset;
    words[at + RegionCommand.AspectMask] = aspectMask;
    words[at + RegionCommand.MipLevel] = mipLevel;
    words[at + RegionCommand.ArrayLayer] = arrayLayer;
    words[at + RegionCommand.X] = x;
    words[at + RegionCommand.Y] = y;
    words[at + RegionCommand.Z] = z;
    words[at + RegionCommand.Width] = width;
    words[at + RegionCommand.Height] = height;
    words[at + RegionCommand.Depth] = depth;
    this.wordCount = at + RegionCommand.Words;
  }

  append(source: CommandBuffer, start: number, end: number): void {
    if (this.wordCount + end - start > this.words.length) this.#grow(end - start);
    this.words.set(source.words.subarray(start, end), this.wordCount);
    for (const [at, value] of source.bigints ?? []) if (at >= start && at < end) this.keepBigint(at - start, value);
    this.wordCount += end - start;
  }

  /** For the field at this word of the next command. */
  keepBigint(field: number, value: bigint): void {
    this.bigints ??= new Map();
    this.bigints.set(this.wordCount + field, value);
  }

  /** Empties it and keeps its room. */
  clear(): void {
    this.wordCount = 0;
    this.bigints = null;
  }

  /** Empties it, and gives back the room that only a huge call needs. */
  trim(): void {
    this.clear();
    if (this.words.length > KEPT_WORDS) this.#resize(INITIAL_WORDS);
  }

  /** Where the command after the one at this word starts. */
  next(at: number): number {
    return at + (this.words[at + Command.Opcode] === Opcode.Region ? RegionCommand.Words : RangeCommand.Words);
  }

  countBetween(start: number, end: number): number {
    let count = 0;
    for (let at = start; at < end; at = this.next(at)) count++;
    return count;
  }

  /** A view from word 0 of at least this many words, and at most an eighth more. */
  prefix(wordCount: number): Int32Array {
    const shift = Math.max(28 - Math.clz32(wordCount), 0);
    const steps = (wordCount >> shift) + 1;
    const key = shift * 8 + steps;
    this.#prefixes[key] ??= this.words.subarray(0, steps << shift);
    return this.#prefixes[key];
  }

  #grow(moreWords: number): void {
    const old = this.words;
    this.#resize(Math.max(old.length * 2, this.wordCount + moreWords));
    this.words.set(old);
  }

  #resize(capacityWords: number): void {
    this.words = new Int32Array(capacityWords);
    this.floats = new Float64Array(this.words.buffer);
    this.#prefixes = [];
  }
}
