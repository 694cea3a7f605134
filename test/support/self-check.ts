// The self-check of a whole device: the engine's heap, and the facade's lists against it.
import assert from "node:assert/strict";
import { VK_MEMORY_HEAP_MULTI_INSTANCE_BIT } from "miptail";
import { Command } from "../../src/engine/command-format.js";
import { Control, Entry, MemoryRecord, Region, ResourceRecord, TreeNode } from "../../src/engine/layout.js";
import { RESOURCE_ID_LIMIT, tableOf } from "../../src/engine/records.js";
import { checkHeap } from "../../src/engine/self-check.js";
import { clearSpans, planList, readSpans, spanCount } from "../../src/engine/span-list.js";
import { findLeaf, leafOf } from "../../src/engine/table-reader.js";

/** The state behind a device, from `src/` or from the built package. */
export const stateOf = (device) => device.constructor.stateOf(device);

const add = (counts, key, amount = 1) => counts.set(key, (counts.get(key) ?? 0) + amount);

function waitingBatches(state) {
  return state.queues.flat().flatMap(({ pending }) => Array.from({ length: pending.length }, (_, i) => pending.at(i)));
}

function checkResources(state, census) {
  const { floats } = state.engine.heap;
  const tables = new Set();
  let sparseBytes = 0;
  assert.equal(census.resourceIds.size, state.resources.size, "resource records");
  for (const resource of state.resources.values()) {
    const { record } = resource;
    assert.equal(state.objects.get(resource.handle), resource, "a resource's handle");
    assert.equal(state.resources.get(record), resource, "a resource's record");
    assert.equal(census.resourceIds.get(record), resource.handle % RESOURCE_ID_LIMIT, "a resource's id");
    assert.equal(floats[(record + ResourceRecord.SizeBytes) / 2], resource.sizeBytes, "a resource's size");
    if (resource.flags & 1) sparseBytes += resource.sizeBytes;
    for (let index = 0; index < state.config.physicalDeviceCount; index++) tables.add(tableOf(record, index));
  }
  assert.equal(state.sparseBytes, sparseBytes, "sparse address space in use");
  const tracked = [...tables].filter((table) => state.trackers.get(table)?.length > 0);
  assert.equal(state.trackers.size, tracked.length, "a stale tracker");
}

function checkAllocations(state, census) {
  const { config, addressSpace } = state;
  const { words, floats } = state.engine.heap;
  const charges = config.memoryHeaps.map(() => new Array(config.physicalDeviceCount).fill(0));
  const live = new Set();
  for (const memory of state.allocations.values()) {
    const { record } = memory;
    const blockCount = Math.ceil(memory.allocationSize / config.sparseBlockSize);
    const { heapIndex } = config.memoryTypes[memory.memoryTypeIndex];
    const chargesAll =
      !config.subsetAllocation && config.memoryHeaps[heapIndex].flags & VK_MEMORY_HEAP_MULTI_INSTANCE_BIT;
    assert.equal(state.objects.get(memory.handle), memory, "an allocation's handle");
    assert.equal(floats[(record + MemoryRecord.SizeBytes) / 2], memory.allocationSize, "an allocation's size");
    for (let index = 0; index < config.physicalDeviceCount; index++) {
      const instance = memory.instances.get(index);
      const firstEntry = words[record + MemoryRecord.FirstEntries + index];
      assert.equal(firstEntry, instance ? ~instance.firstBlock : Entry.Hole, "an instance's first entry");
      if (instance || chargesAll) charges[heapIndex][index] += blockCount;
      if (!instance) continue;
      live.add(instance);
      assert.equal(instance.endBlock - instance.firstBlock, blockCount, "an instance's length");
      for (const block of [instance.firstBlock, instance.endBlock - 1])
        assert.ok(addressSpace.find(block) === instance, "an instance's place in the address space");
    }
  }
  assert.deepEqual(state.heapBlocks, charges, "heap charges");
  for (const { firstBlock, endBlock } of census.physicalRuns) {
    for (let block = firstBlock; block < endBlock; ) {
      const instance = addressSpace.find(block);
      if (!live.has(instance)) assert.fail(`an entry names physical block ${block}, which no live instance has`);
      block = instance.endBlock;
    }
  }
}

/** Plans a waiting batch again, and leaves the control words as they were. */
function spansOf({ engine }, batch) {
  if (batch.end === batch.start) return [];
  const saved = engine.heap.words.slice(Control.BlockBytes, Region.CounterRoots);
  engine.heap.words[Control.FailureCountdown] = 1;
  clearSpans(engine.heap);
  const status = planList(engine, { ...batch, orderedFrom: 0 });
  const spans = readSpans(engine.heap, 0, spanCount(engine.heap));
  engine.heap.words.set(saved, Control.BlockBytes);
  assert.equal(status, 0, "the status of planning a waiting batch, which may not allocate");
  return spans;
}

function checkPins(state, census, batches) {
  const pins = new Map();
  for (const { table, firstBlock, endBlock, firstEntry } of batches.flatMap((batch) => spansOf(state, batch))) {
    const { words } = state.engine.heap;
    if (firstEntry === Entry.Hole) continue;
    for (let leaf = leafOf(firstBlock); leaf * TreeNode.Slots < endBlock; leaf++)
      add(pins, findLeaf(words, table, leaf));
  }
  assert.deepEqual(census.pins, pins, "pins by node");
}

function checkUseCounts(state, batches) {
  const uses = new Map();
  for (const { commands, start, end, waits, signals, fence, isHeld } of batches) {
    assert.ok(isHeld, "a waiting batch is held");
    for (let at = start; at < end; at = commands.next(at)) {
      const memory = commands.words[at + Command.Memory];
      add(uses, state.resources.get(commands.words[at + Command.Resource]));
      if (memory !== 0) add(uses, state.allocations.get(memory));
    }
    for (const { semaphore } of [...waits, ...signals]) add(uses, semaphore);
    if (fence) add(uses, fence);
  }
  for (const object of uses.keys())
    assert.ok(object && state.objects.get(object.handle) === object, "a waiting batch names a dead object");
  for (const [handle, object] of state.objects) {
    assert.ok(handle === object.handle && handle < state.nextHandle && !object.isDestroyed, "a listed object");
    assert.equal(object.useCount, uses.get(object) ?? 0, `the use count of ${object.kind} ${handle}`);
    if (object.kind !== "semaphore") continue;
    const listed = [...object.pending.values()].reduce((sum, operations) => sum + operations.length, 0);
    assert.equal(listed, object.useCount, "a semaphore's pending operations");
    assert.equal(object.pendingWaitValues.length + object.pendingSignalValues.length, listed, "its pending values");
  }
}

/** Fails unless every table, counter and list of a live device agrees with a recount. It changes nothing. */
export function expectConsistent(device) {
  const state = stateOf(device);
  assert.ok(!state.isBusy && !state.isDestroyed, "the device is live and between calls");
  const census = checkHeap(
    state.engine.heap,
    Array.from(state.allocations.values(), ({ record }) => record),
  );
  const batches = waitingBatches(state);
  checkResources(state, census);
  checkAllocations(state, census);
  checkUseCounts(state, batches);
  checkPins(state, census, batches);
}
