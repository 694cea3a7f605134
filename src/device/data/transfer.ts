// Moves bytes between two resources, or between a resource and the caller's array.
import { Entry } from "../../engine/layout.js";
import { entryOf } from "../../engine/table-reader.js";
import { entryAt } from "../resource/lookups.js";
import { allocateBytes, pageBytesOf } from "../state/contents.js";
import type { MemoryInstance } from "../state/state.js";
import { bytesWithin, copyLanes, fillLanes, hasGaps, spanOf } from "./lanes.js";
import { checkBlock, hasPeerAccess, holeByteOf, type Operand } from "./operand.js";
import type { Move, Placement } from "./placement.js";

/** A part of a region that spans more runs than this is halved rather than scanned. */
const MOST_RUNS_SCANNED = 8;
/** A row that spans more blocks than this is halved rather than walked. */
const MOST_BLOCKS_WALKED = 64;

type Side = Operand | { readonly resource?: undefined; readonly bytes: Uint8Array };

/** `count` bytes of a move, which go to `offset` in the destination. `value` is their source, or the byte that they all are. */
type Piece = [offset: number, count: number, value: Uint8Array | number, move: Move];

/** Whether a walk must visit a run of bound blocks. A null instance means that their memory was freed. */
type RunTest = (instance: MemoryInstance | null) => boolean;

function instanceOf({ resource }: Operand, entry: number): MemoryInstance | null {
  return entry < 0 ? resource.device.addressSpace.find(~entry) : null;
}

/** False only if it is sure that no run in these blocks is wanted. */
function mayHoldWanted(side: Operand, firstBlock: number, endBlock: number, isWanted: RunTest): boolean {
  const { heap, device } = side.resource;
  for (let block = firstBlock, runs = 0; block < endBlock; runs++) {
    const entry = entryOf(heap.words, side.table, block);
    const instance = instanceOf(side, entry);
    if (runs === MOST_RUNS_SCANNED || (entry !== Entry.Hole && isWanted(instance))) return true;
    const limit = instance ? Math.min(endBlock, block + instance.endBlock - ~entry) : endBlock;
    block = device.engine.runEnd(side.table, block, limit);
  }
  return false;
}

/**
 * Visits a region's pieces of rows in order; `visit` says how many bytes it took. The region is halved again and
 * again, and a half that spans no wanted run is dropped, so the cost follows what is bound and not the size.
 */
function walk(
  side: Side,
  place: Placement,
  counts: readonly number[],
  isWanted: RunTest,
  visit: (x: number, y: number, z: number, mostBytes: number) => number,
): void {
  const descend = (low: readonly number[], high: readonly number[]): void => {
    const axis = high[2] - low[2] > 1 ? 2 : high[1] - low[1] > 1 ? 1 : 0;
    let isShort = true;
    if (side.resource) {
      const { blocksPerByte } = side.resource;
      const firstBlock = Math.floor(place.offsetAt(low[0], low[1], low[2]) * blocksPerByte);
      const endBlock = Math.floor(place.offsetAt(high[0] - 1, high[1] - 1, high[2] - 1) * blocksPerByte) + 1;
      if (!mayHoldWanted(side, firstBlock, endBlock, isWanted)) return;
      isShort = endBlock - firstBlock <= (axis ? 1 : MOST_BLOCKS_WALKED);
    }
    if (isShort) {
      for (let z = low[2]; z < high[2]; z++)
        for (let y = low[1]; y < high[1]; y++) for (let x = low[0]; x < high[0]; ) x += visit(x, y, z, high[0] - x);
      return;
    }
    const halved = (corner: readonly number[]): number[] =>
      corner.map((value, index) => (index === axis ? Math.floor((low[axis] + high[axis]) / 2) : value));
    descend(low, halved(high));
    descend(halved(low), high);
  };
  if (counts[0] > 0) descend([0, 0, 0], counts);
}

/** The bytes of a piece within one page, or the value that they all read as. */
function viewOf(side: Side, offset: number, count: number, isWriting: boolean): Uint8Array | number {
  if (!side.resource) return side.bytes.subarray(offset, offset + count);
  const { resource } = side;
  const entry = entryAt(resource, side.table, offset);
  const instance = instanceOf(side, entry);
  if (!instance) return holeByteOf(resource);
  const memoryOffset = (~entry - instance.firstBlock) * resource.blockBytes + (offset & (resource.blockBytes - 1));
  return instance.contents.viewAt(memoryOffset, count, isWriting);
}

/** Zeros that go to a page that was never written leave it so. */
function store(side: Side, offset: number, count: number, value: Uint8Array | number, { places }: Move): void {
  const [from, to] = places;
  const target = viewOf(side, offset, spanOf(to, count), value !== 0);
  if (typeof target === "number") return;
  const isSolid = count <= to.laneBytes || !(hasGaps(from) || hasGaps(to));
  if (typeof value === "number") {
    if (isSolid) target.fill(value);
    else fillLanes(target, to, value);
  } else if (isSolid) target.set(value);
  else copyLanes(value, from, target, to);
}

/** A key that is the same for arrays that may overlap. Two SharedArrayBuffers can be one memory, so all have the key null. */
function storeOf({ buffer }: Uint8Array): object | null {
  return buffer instanceof ArrayBuffer ? buffer : null;
}

/** How many of the bytes that move from `x`, which is at `offset`, can be one piece: evenly spaced, and within one page. */
function pieceBytes({ resource }: Side, place: Placement, x: number, offset: number): number {
  const pageBytes = resource && pageBytesOf(resource.blockBytes);
  const roomBytes = pageBytes ? pageBytes - (offset & (pageBytes - 1)) : Number.POSITIVE_INFINITY;
  return Math.min(place.runAt(x), bytesWithin(place, x, roomBytes));
}

/** Checks all that the moves touch of the source (0) or the destination (1), and gives the keys of what holds those bytes. */
function checkSide(side: Side, index: number, moves: readonly Move[]): Set<object | null> {
  const stores = new Set<object | null>();
  if (!side.resource) return stores.add(storeOf(side.bytes));
  const isSuspect: RunTest = (instance) => {
    if (!instance) return true;
    const { contents } = instance;
    stores.add(contents.window ? storeOf(contents.window.bytes) : instance);
    return contents.isDetached || !hasPeerAccess(instance, side.deviceIndex, side.access);
  };
  for (const { counts, places } of moves) {
    walk(side, places[index], counts, isSuspect, (x, y, z, mostBytes) => {
      const offset = places[index].offsetAt(x, y, z);
      const entry = entryAt(side.resource, side.table, offset);
      const instance = instanceOf(side, entry);
      if (entry !== Entry.Hole && isSuspect(instance))
        checkBlock(side, Math.floor(offset * side.resource.blocksPerByte), instance);
      return Math.min(mostBytes, pieceBytes(side, places[index], x, offset));
    });
  }
  return stores;
}

/**
 * Checks every block that is touched, makes the destination's pages, and only then moves bytes. New pages are zeros,
 * so a failure changes nothing that can be seen. The result is as if all of the source had been read first.
 */
export function transfer(sides: readonly [source: Side, destination: Side], moves: readonly Move[]): void {
  const [source, destination] = sides;
  const [read, written] = sides.map((side, index) => checkSide(side, index, moves));
  const forEachPiece = (isWanted: RunTest, visit: (...piece: Piece) => void): void => {
    for (const move of moves) {
      const [from, to] = move.places;
      const laneBytes = hasGaps(from) || hasGaps(to) ? to.laneBytes : 1;
      walk(destination, to, move.counts, isWanted, (x, y, z, mostBytes) => {
        const fromOffset = from.offsetAt(x, y, z);
        const toOffset = to.offsetAt(x, y, z);
        const most = Math.min(
          mostBytes,
          pieceBytes(source, from, x, fromOffset),
          pieceBytes(destination, to, x, toOffset),
        );
        // A piece is whole lanes, or a part of one.
        const count = most > laneBytes ? most - (most % laneBytes) : most;
        visit(toOffset, count, viewOf(source, fromOffset, spanOf(from, count), false), move);
        return count;
      });
    }
  };
  const makeRoom = (offset: number, _count: number, value: Piece[2]): unknown =>
    viewOf(destination, offset, 1, value !== 0);

  if ([...read].some((key) => written.has(key))) {
    // The source is copied before any page is made. Otherwise a new page could be read as source, and be copied in turn.
    const staged: Piece[] = [];
    forEachPiece(Boolean, (offset, count, value, move) =>
      staged.push([offset, count, typeof value === "number" ? value : allocateBytes(value.length, value), move]),
    );
    for (const [offset, count, value] of staged) makeRoom(offset, count, value);
    for (const piece of staged) store(destination, ...piece);
  } else {
    if (destination.resource) forEachPiece((instance) => !instance?.contents.importedBytes, makeRoom);
    forEachPiece(Boolean, (offset, count, value, move) => store(destination, offset, count, value, move));
  }
}
