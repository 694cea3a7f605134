import { Command, Opcode, RangeCommand, RegionCommand } from "./command-format.js";

const INITIAL_WORDS = 64;

/** Binds, encoded as an engine reads them. Callers pass numbers of the right kind; the engine judges their values. */
export class CommandBuffer {
  declare words: Int32Array;
  declare floats: Float64Array;
  wordCount = 0;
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
    this.wordCount += end - start;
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
    this.words = new Int32Array(Math.max(old.length * 2, this.wordCount + moreWords));
    this.words.set(old);
    this.floats = new Float64Array(this.words.buffer);
    this.#prefixes = [];
  }
}
