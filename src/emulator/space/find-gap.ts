// Finds room between the regions of a space. Subtrees without a gap that fits are skipped.
import type { RegionNode, RegionTree } from "./region-tree.js";

export interface GapQuery {
  /** The bounds of the search. */
  readonly start: number;
  readonly end: number;
  readonly size: number;
  /** A power of two, and at least the page size. */
  readonly alignment: number;
  readonly pageSize: number;
  readonly topDown: boolean;
}

function alignUp(address: number, alignment: number): number {
  return Math.ceil(address / alignment) * alignment;
}

/** Kept in the node, so only the nodes that are new since the last search with this alignment cost anything. */
function widestAligned(node: RegionNode, alignment: number): number {
  if (node.widestGap === 0) return 0;
  const { left, right, region } = node;
  const index = Math.round(Math.log2(alignment));
  node.widestAligned ??= [];
  node.widestAligned[index] ??= Math.max(
    left ? Math.max(widestAligned(left, alignment), region.start - alignUp(left.end, alignment)) : 0,
    right ? Math.max(widestAligned(right, alignment), right.start - alignUp(region.end, alignment)) : 0,
  );
  return node.widestAligned[index];
}

function fitIn(gapStart: number, gapEnd: number, query: GapQuery): number | undefined {
  const { size, alignment } = query;
  const lowest = alignUp(Math.max(gapStart, query.start), alignment);
  const highest = Math.floor((Math.min(gapEnd, query.end) - size) / alignment) * alignment;
  if (lowest > highest) return undefined;
  return query.topDown ? highest : lowest;
}

function hasInnerFit(node: RegionNode, { size, alignment, pageSize }: GapQuery): boolean {
  // A gap this much wider than needed fits wherever it starts.
  if (node.widestGap >= size + alignment - pageSize) return true;
  return node.widestGap >= size && widestAligned(node, alignment) >= size;
}

/** Searches from `start` to `end`, between which there are no regions but the node's. */
function search(node: RegionTree, start: number, end: number, query: GapQuery): number | undefined {
  if (Math.min(end, query.end) - Math.max(start, query.start) < query.size) return undefined;
  if (!node) return fitIn(start, end, query);
  if (!hasInnerFit(node, query)) {
    const [below, above] = [fitIn(start, node.start, query), fitIn(node.end, end, query)];
    return query.topDown ? (above ?? below) : (below ?? above);
  }
  const { left, right, region } = node;
  return query.topDown
    ? (search(right, region.end, end, query) ?? search(left, start, region.start, query))
    : (search(left, start, region.start, query) ?? search(right, region.end, end, query));
}

/** The lowest address that fits, or the highest. */
export function findGap(tree: RegionTree, query: GapQuery): number | undefined {
  return search(tree, Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY, query);
}
