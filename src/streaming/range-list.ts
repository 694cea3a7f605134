/** A range, and the root of a subtree of ranges. */
interface Node<Owner> {
  readonly start: number;
  readonly end: number;
  readonly owner: Owner;
  /** No child's is higher. Priorities are evenly scattered, which keeps the tree about log n deep. */
  readonly priority: number;
  left: Node<Owner> | null;
  right: Node<Owner> | null;
  /** Of the subtree: where its first range starts, where its last one ends, and the most room between two. */
  firstStart: number;
  lastEnd: number;
  widestGap: number;
}

type Tree<Owner> = Node<Owner> | null;

const GOLDEN_RATIO = 0x9e3779b9;

function withChildren<Owner>(node: Node<Owner>, left: Tree<Owner>, right: Tree<Owner>): Node<Owner> {
  node.left = left;
  node.right = right;
  node.firstStart = left ? left.firstStart : node.start;
  node.lastEnd = right ? right.lastEnd : node.end;
  const gapBefore = left ? Math.max(left.widestGap, node.start - left.lastEnd) : 0;
  const gapAfter = right ? Math.max(right.widestGap, right.firstStart - node.end) : 0;
  node.widestGap = Math.max(gapBefore, gapAfter);
  return node;
}

/** All of `before` lies before all of `after`. */
function join<Owner>(before: Tree<Owner>, after: Tree<Owner>): Tree<Owner> {
  if (!before || !after) return before ?? after;
  return before.priority > after.priority
    ? withChildren(before, before.left, join(before.right, after))
    : withChildren(after, join(before, after.left), after.right);
}

/** The ranges that start before `value`, and the others. */
function split<Owner>(tree: Tree<Owner>, value: number): [Tree<Owner>, Tree<Owner>] {
  if (!tree) return [null, null];
  if (tree.start < value) {
    const [before, after] = split(tree.right, value);
    return [withChildren(tree, tree.left, before), after];
  }
  const [before, after] = split(tree.left, value);
  return [before, withChildren(tree, after, tree.right)];
}

function without<Owner>(tree: Tree<Owner>, start: number): Tree<Owner> {
  if (!tree) return null;
  if (tree.start === start) return join(tree.left, tree.right);
  return start < tree.start
    ? withChildren(tree, without(tree.left, start), tree.right)
    : withChildren(tree, tree.left, without(tree.right, start));
}

function findGap<Owner>(tree: Tree<Owner>, size: number, from: number): number {
  if (!tree || tree.lastEnd <= from || tree.firstStart >= from + size) return from;
  if (tree.widestGap < size) return tree.lastEnd;
  const start = findGap(tree.left, size, from);
  return start + size <= tree.start ? start : findGap(tree.right, size, Math.max(start, tree.end));
}

/** Ranges of integers that do not overlap, each with an owner. They form a treap, so each call takes about log n steps. */
export class RangeList<Owner> {
  size = 0;
  #root: Tree<Owner> = null;
  #lastPriority = 0;

  /** In the order of their ranges. */
  owners(): Owner[] {
    const owners: Owner[] = [];
    const visit = (tree: Tree<Owner>): void => {
      if (!tree) return;
      visit(tree.left);
      owners.push(tree.owner);
      visit(tree.right);
    };
    visit(this.#root);
    return owners;
  }

  ownerAt(value: number): Owner | undefined {
    let node = this.#root;
    while (node !== null && (value < node.start || value >= node.end))
      node = value < node.start ? node.left : node.right;
    return node?.owner;
  }

  /** The first place at or after `from` where `size` integers are free. */
  findGap(size: number, from: number): number {
    return findGap(this.#root, size, from);
  }

  add(start: number, size: number, owner: Owner): void {
    const end = start + size;
    const priority = (this.#lastPriority + GOLDEN_RATIO) | 0;
    const node = {
      start,
      end,
      owner,
      priority,
      left: null,
      right: null,
      firstStart: start,
      lastEnd: end,
      widestGap: 0,
    };
    const [before, after] = split(this.#root, start);
    this.#root = join(join(before, node), after);
    this.#lastPriority = priority;
    this.size++;
  }

  /** Takes out the range that starts here. */
  remove(start: number): void {
    this.#root = without(this.#root, start);
    this.size--;
  }
}
