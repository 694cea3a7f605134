// The device-wide physical address space: which range of blocks each memory instance has.
// A treap by first block. Each node knows the widest gap below it, so first fit takes logarithmic time,
// and where a range lands depends only on the ranges that are live.
import type { BlockRange } from "../../engine/span-list.js";
import { MAX_PHYSICAL_BLOCKS } from "../../validation/device-config.js";

interface RangeNode<Range> {
  readonly range: Range;
  readonly priority: number;
  left: Tree<Range>;
  right: Tree<Range>;
  firstBlock: number;
  endBlock: number;
  widestGap: number;
}

type Tree<Range> = RangeNode<Range> | null;

function refreshed<Range extends BlockRange>(node: RangeNode<Range>): RangeNode<Range> {
  const { left, right, range } = node;
  node.firstBlock = (left ?? range).firstBlock;
  node.endBlock = (right ?? range).endBlock;
  node.widestGap = Math.max(
    left ? Math.max(left.widestGap, range.firstBlock - left.endBlock) : 0,
    right ? Math.max(right.widestGap, right.firstBlock - range.endBlock) : 0,
  );
  return node;
}

function join<Range extends BlockRange>(low: Tree<Range>, high: Tree<Range>): Tree<Range> {
  if (!low || !high) return low ?? high;
  if (low.priority > high.priority) {
    low.right = join(low.right, high);
    return refreshed(low);
  }
  high.left = join(low, high.left);
  return refreshed(high);
}

/** The ranges that start before the block, and the rest. */
function split<Range extends BlockRange>(node: Tree<Range>, block: number): [Tree<Range>, Tree<Range>] {
  if (!node) return [null, null];
  if (node.range.firstBlock < block) {
    const [low, high] = split(node.right, block);
    node.right = low;
    return [refreshed(node), high];
  }
  const [low, high] = split(node.left, block);
  node.left = high;
  return [low, refreshed(node)];
}

/** The node has a gap this wide. */
function firstGap<Range extends BlockRange>({ left, right, range }: RangeNode<Range>, blockCount: number): number {
  if (left && left.widestGap >= blockCount) return firstGap(left, blockCount);
  if (left && range.firstBlock - left.endBlock >= blockCount) return left.endBlock;
  return !right || right.firstBlock - range.endBlock >= blockCount ? range.endBlock : firstGap(right, blockCount);
}

export class AddressSpace<Range extends BlockRange> {
  #root: Tree<Range> = null;

  /** The lowest first block of a free range this long, or -1. */
  findRoom(blockCount: number): number {
    const root = this.#root;
    if (!root || root.firstBlock >= blockCount) return 0;
    if (root.widestGap >= blockCount) return firstGap(root, blockCount);
    return root.endBlock + blockCount <= MAX_PHYSICAL_BLOCKS ? root.endBlock : -1;
  }

  /** The range must be free. */
  insert(range: Range): void {
    const [low, high] = split(this.#root, range.firstBlock);
    const node = refreshed({
      range,
      priority: Math.random(),
      left: null,
      right: null,
      firstBlock: 0,
      endBlock: 0,
      widestGap: 0,
    });
    this.#root = join(join(low, node), high);
  }

  remove(range: Range): void {
    const [low, rest] = split(this.#root, range.firstBlock);
    this.#root = join(low, split(rest, range.endBlock)[1]);
  }

  /** The range that holds this block. */
  find(block: number): Range | null {
    let node = this.#root;
    while (node && !(block >= node.range.firstBlock && block < node.range.endBlock))
      node = block < node.range.firstBlock ? node.left : node.right;
    return node?.range ?? null;
  }

  clear(): void {
    this.#root = null;
  }
}
