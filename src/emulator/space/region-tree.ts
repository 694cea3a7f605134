// The regions of a space, in a treap by address. Nodes never change, so a fork or a checkpoint just keeps the root.
import { continues, type Region, reshaped } from "./region.js";

export interface RegionNode {
  readonly region: Region;
  readonly priority: number;
  readonly left: RegionTree;
  readonly right: RegionTree;
  /** The bounds of all regions at and below this node, and the widest gap between two of them. */
  readonly start: number;
  readonly end: number;
  readonly widestGap: number;
  /** A cache for `findGap`: by the log of an alignment, the most that fits in one of those gaps. */
  widestAligned: number[] | undefined;
}

export type RegionTree = RegionNode | null;

function makeNode(region: Region, priority: number, left: RegionTree, right: RegionTree): RegionNode {
  const widestGap = Math.max(
    left ? Math.max(left.widestGap, region.start - left.end) : 0,
    right ? Math.max(right.widestGap, right.start - region.end) : 0,
  );
  const start = left ? left.start : region.start;
  const end = right ? right.end : region.end;
  return { region, priority, left, right, start, end, widestGap, widestAligned: undefined };
}

function join(low: RegionTree, high: RegionTree): RegionTree {
  if (!low || !high) return low ?? high;
  return low.priority > high.priority
    ? makeNode(low.region, low.priority, low.left, join(low.right, high))
    : makeNode(high.region, high.priority, join(low, high.left), high.right);
}

/** The regions that end at or before an address. */
function before(node: RegionTree, address: number): RegionTree {
  if (!node || node.end <= address) return node;
  if (node.region.end > address) return before(node.left, address);
  return makeNode(node.region, node.priority, node.left, before(node.right, address));
}

/** The regions that start at or after an address. */
function after(node: RegionTree, address: number): RegionTree {
  if (!node || node.start >= address) return node;
  if (node.region.start < address) return after(node.right, address);
  return makeNode(node.region, node.priority, after(node.left, address), node.right);
}

/** Of regions in order. */
function treeOf(regions: readonly Region[], first = 0, end = regions.length): RegionTree {
  if (end - first > 1) {
    const middle = (first + end) >> 1;
    return join(treeOf(regions, first, middle), treeOf(regions, middle, end));
  }
  return first < end ? makeNode(regions[first], (Math.random() * 2 ** 30) | 0, null, null) : null;
}

export function regionAt(tree: RegionTree, address: number): Region | null {
  for (let node = tree; node; ) {
    if (address < node.region.start) node = node.left;
    else if (address >= node.region.end) node = node.right;
    else return node.region;
  }
  return null;
}

/** The regions that overlap a range, whole and in order. */
export function regionsIn(node: RegionTree, start: number, end: number, found: Region[] = []): Region[] {
  if (!node || node.end <= start || node.start >= end) return found;
  regionsIn(node.left, start, end, found);
  if (node.region.start < end && node.region.end > start) found.push(node.region);
  return regionsIn(node.right, start, end, found);
}

/** The same, cut to the range. */
export function partsIn(tree: RegionTree, start: number, end: number): Region[] {
  return regionsIn(tree, start, end).map((part) =>
    reshaped(part, Math.max(part.start, start), Math.min(part.end, end)),
  );
}

/** A tree in which a range has these regions, in the place of what it had. Regions that continue each other are merged. */
export function withRegions(tree: RegionTree, start: number, end: number, regions: readonly Region[]): RegionTree {
  const [low, high] = [regionAt(tree, start - 1), regionAt(tree, end)];
  const merged: Region[] = low ? [reshaped(low, low.start, start)] : [];
  for (const region of high ? [...regions, reshaped(high, end, high.end)] : regions) {
    const last = merged.at(-1);
    if (last && continues(last, region)) merged[merged.length - 1] = reshaped(last, last.start, region.end);
    else merged.push(region);
  }
  return join(join(before(tree, low ? low.start : start), treeOf(merged)), after(tree, high ? high.end : end));
}
