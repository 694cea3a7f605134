// Reads an address-space trace. Its lines, with numbers in hex bytes:
//   map ADDRESS SIZE         the range becomes accessible
//   unmap ADDRESS SIZE       the range becomes inaccessible
//   expect START-END ...     the ranges that are accessible at this moment

export const PAGE_BYTES = 4096;
export const SPACE_BYTES = 2 ** 47;

export interface AddressRange {
  readonly start: number;
  readonly end: number;
}

export type TraceStep =
  | { readonly kind: "map" | "unmap"; readonly line: number; readonly address: number; readonly size: number }
  | { readonly kind: "expect"; readonly line: number; readonly ranges: readonly AddressRange[] };

export class TraceError extends Error {}

/** UTF-8 or UTF-16. Without a byte-order mark, UTF-16 shows by the zero byte in its first character. */
export function decodeTrace(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || first === 0) return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

function readPageMultiple(word: string, name: string): number {
  if (!/^(0x)?[0-9a-f]+$/i.test(word)) throw new TraceError(`the ${name} ${quote(word)} is not a hex number`);
  const value = Number.parseInt(word, 16);
  if (value > SPACE_BYTES) throw new TraceError(`the ${name} ${quote(word)} is past 2^47`);
  if (value % PAGE_BYTES !== 0)
    throw new TraceError(`the ${name} ${quote(word)} is not a multiple of the page size, 0x1000`);
  return value;
}

/** In order, and with ranges that touch joined. */
function readRanges(words: readonly string[]): AddressRange[] {
  const ranges = words.map((word) => {
    const ends = word.split("-");
    if (ends.length !== 2) throw new TraceError(`${quote(word)} is not a range START-END`);
    const range = { start: readPageMultiple(ends[0], "start"), end: readPageMultiple(ends[1], "end") };
    if (range.end <= range.start) throw new TraceError(`the range ${quote(word)} does not end after its start`);
    return range;
  });
  const joined: typeof ranges = [];
  for (const range of ranges.sort((a, b) => a.start - b.start)) {
    const last = joined.at(-1);
    if (last && range.start <= last.end) last.end = Math.max(last.end, range.end);
    else joined.push(range);
  }
  return joined;
}

function readStep([command, ...words]: readonly string[], line: number): TraceStep {
  const kind = command.toLowerCase();
  if (kind === "expect") return { kind, line, ranges: readRanges(words) };
  if (kind !== "map" && kind !== "unmap") throw new TraceError(`${quote(command)} is not map, unmap or expect`);
  if (words.length !== 2) throw new TraceError(`${kind} takes an address and a size, not ${words.length} values`);
  const [address, size] = [readPageMultiple(words[0], "address"), readPageMultiple(words[1], "size")];
  if (size === 0) throw new TraceError("the size is 0, but it must be at least a page");
  if (address + size > SPACE_BYTES) throw new TraceError("the range ends past 2^47");
  return { kind, line, address, size };
}

export function parseTrace(text: string): TraceStep[] {
  const steps: TraceStep[] = [];
  for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
    const words = line
      .split(/\s+/)
      .filter((word) => word !== "")
      .join(" ")
      .replace(/ ?- ?/g, "-");
    try {
      if (words !== "") steps.push(readStep(words.split(" "), index + 1));
    } catch (error) {
      throw error instanceof TraceError ? new TraceError(`line ${index + 1}: ${error.message}`) : error;
    }
  }
  if (steps.length === 0) throw new TraceError("there is no map, unmap or expect line");
  return steps;
}
