// Turns the alias counters on and off. A program that never looks a physical block up never pays for them, and since
// the tables can always give them again, they make way when the tables need the room.
import { Status } from "./command-format.js";
import type { Engine } from "./engine.js";
import type { Heap } from "./heap.js";
import { markIdle } from "./js/tree.js";
import { Control, PageLink, Region, TreeNode } from "./layout.js";
import { forEachLeaf } from "./leaves.js";

export function isCounting({ words }: Heap): boolean {
  return words[Control.IsCounting] !== 0;
}

/** Empties every counter page. The next sweep gives them back. */
export function stopCounting({ words }: Heap): void {
  words[Control.IsCounting] = 0;
  for (const directory of words.subarray(Region.CounterRoots, Region.IdBuckets).filter((root) => root !== 0)) {
    for (let link = directory; link < directory + TreeNode.Slots; link += 2) {
      const page = words[link + PageLink.Page];
      if (page === 0) continue;
      words.fill(0, page, page + TreeNode.Population);
      words[link + PageLink.Total] = 0;
      markIdle(words, page);
    }
  }
}

/** Gives the counters' memory back, and tells whether there were any. No nodes may be reserved at the time. */
export function dropCounters(engine: Engine): boolean {
  if (!isCounting(engine.heap)) return false;
  stopCounting(engine.heap);
  engine.sweep();
  return true;
}

/** Counts the entries of all tables, each given with its number of blocks. False if the counters do not fit. */
export function startCounting(engine: Engine, tables: Iterable<readonly [table: number, blockCount: number]>): boolean {
  let hasRoom = true;
  engine.heap.words[Control.IsCounting] = 1;
  for (const [table, blockCount] of tables) {
    forEachLeaf(engine, table, 0, blockCount, (leaf) => {
      hasRoom &&= engine.countLeaf(leaf) === Status.Ok;
    });
  }
  if (hasRoom) engine.sweep();
  else dropCounters(engine);
  return hasRoom;
}
