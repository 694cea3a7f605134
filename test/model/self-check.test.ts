// The self-check passes a busy device, and names each kind of damage done to it.
import {
  VK_SEMAPHORE_TYPE_TIMELINE,
  VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
  VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
} from "miptail";
import { expect, it } from "vitest";
import { Control, Counter, Region, ResourceRecord, SizeClass, Table, TreeNode } from "../../src/engine/layout.js";
import { counterOf, findCounterPage, findLeaf } from "../../src/engine/table-reader.js";
import { describeEngines } from "../support/engines.js";
import { expectConsistent, stateOf } from "../support/self-check.js";

const BLOCK = 65536;

/** Blocks 0 to 9 are bound and tagged, 20 dangles, leaf 3 is pinned by a waiting batch, and a node is free. */
function busyDevice(makeDevice) {
  const device = makeDevice();
  const queue = device.getDeviceQueue();
  const buffer = device.createBuffer({ flags: 7, size: 2 ** 30 * BLOCK });
  const [memory, freed] = [1, 2].map(() => device.allocateMemory({ allocationSize: 600 * BLOCK }));
  const bind = (block, count, to) => ({
    pBufferBinds: [{ buffer, pBinds: [{ resourceOffset: block * BLOCK, size: count * BLOCK, memory: to }] }],
  });
  const gate = device.createSemaphore({
    pNext: { sType: VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, semaphoreType: VK_SEMAPHORE_TYPE_TIMELINE },
  });
  queue.bindSparse([bind(0, 10, memory), bind(20, 1, freed)]);
  buffer.setTag(0, 10 * BLOCK, 5);
  const pNext = { sType: VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, pWaitSemaphoreValues: [1] };
  queue.bindSparse([{ ...bind(3072, 1, memory), pWaitSemaphores: [gate], pNext }]);
  device.freeMemory(freed);
  memory.aliasCount(0);
  device.getDeviceQueue(0, 1).bindSparse([bind(5000, 1, memory), bind(5000, 1, null)]);

  const state = stateOf(device);
  const { words } = state.engine.heap;
  const resource = state.objects.get(buffer.handle);
  const leaf = findLeaf(words, resource.firstTable, 0);
  const page = findCounterPage(words, 0);
  return { device, state, words, resource, leaf, page, directory: words[leaf + TreeNode.Parent] };
}

const bump = (addressOf) => (parts) => parts.words[addressOf(parts)]++;
const clear = (addressOf) => (parts) => parts.words.fill(0, addressOf(parts), addressOf(parts) + 1);

const DAMAGE = [
  ["empty node", bump(() => 7)],
  ["idle list", bump(() => Control.IdleList)],
  ["used words", bump(() => Control.UsedWords)],
  ["past the budget", clear(() => Control.MaxWords)],
  ["residency bit", bump(({ leaf }) => leaf + TreeNode.Bitmap + 3)],
  ["bad value", bump(({ leaf }) => leaf + 20)],
  ["population", bump(({ leaf }) => leaf + 21)],
  ["population", bump(({ directory }) => directory + TreeNode.Population)],
  ["population", bump(({ page }) => page + TreeNode.Population)],
  ["parent of", bump(({ leaf }) => leaf + TreeNode.Parent)],
  ["parent slot", bump(({ leaf }) => leaf + TreeNode.ParentSlot)],
  ["idle link", bump(({ leaf }) => leaf + TreeNode.NextIdle)],
  ["first leaf", bump(({ directory }) => directory + TreeNode.FirstLeaf)],
  ["table of the leaf", bump(({ leaf }) => leaf + TreeNode.Table)],
  ["tally of the leaf", bump(({ words, directory }) => words[directory + TreeNode.Tallies])],
  ["absent leaf", bump(({ words, directory }) => words[directory + TreeNode.Tallies] + 9)],
  ["tag of the non-resident", bump(({ words, leaf }) => words[leaf + TreeNode.Tags] + 5)],
  ["alias count", bump(({ page }) => counterOf(page, 3) + Counter.Count)],
  ["owner sum", bump(({ page }) => counterOf(page, 3) + Counter.OwnerSum)],
  ["reader's root", ({ state, resource }) => state.engine.heap.readers.add(resource.firstTable, { top: 0 })],
  ["counter words", bump(() => Control.CounterWords)],
  ["counters that are off", clear(() => Control.IsCounting)],
  [
    "which is absent",
    ({ words }) =>
      words
        .fill(0, Region.CounterRoots, Region.CounterRoots + 1)
        .fill(0, Control.CounterWords, Control.CounterWords + 1),
  ],
  ["bad address", bump(({ directory }) => directory + 1)],
  ["two owners", ({ words, directory, leaf }) => words.fill(leaf, directory + 1, directory + 2)],
  ["directory bits", bump(({ resource }) => resource.firstTable + Table.DirectoryBits)],
  ["bucket", bump(({ resource }) => resource.record + ResourceRecord.Id)],
  ["free word", bump(({ words }) => words[Control.FreeLists + SizeClass.Node] + 9)],
  ["leaked", clear(() => Control.FreeLists + SizeClass.Node)],
  ["leaked", clear(() => Control.FreeLists + SizeClass.Record)],
  ["not pinned", clear(({ words, directory }) => words[directory + 3] + TreeNode.Pins)],
  ["pins by node", bump(({ leaf }) => leaf + TreeNode.Pins)],
  ["use count", ({ resource }) => resource.useCount++],
  ["heap charges", ({ state }) => state.heapBlocks[0][0]++],
  ["sparse address space", ({ state }) => state.sparseBytes++],
  ["place in the address space", ({ state }) => state.addressSpace.clear()],
  ["stale tracker", ({ state }) => state.trackers.add(1, [])],
];

describeEngines("the self-check", (makeDevice) => {
  it.each(DAMAGE)("reports: %s (%#)", (message, damage) => {
    const parts = busyDevice(makeDevice);
    expectConsistent(parts.device);
    damage(parts);
    expect(() => expectConsistent(parts.device)).toThrow(message);
  });

  it("reports an entry that names memory which is gone", () => {
    const device = makeDevice();
    const memory = device.allocateMemory({ allocationSize: BLOCK });
    device.bindBufferMemory(device.createBuffer({ size: BLOCK }), memory);
    stateOf(device).engine.writeRange = () => {};
    device.freeMemory(memory);
    expect(() => expectConsistent(device)).toThrow("no live instance");
  });
});
