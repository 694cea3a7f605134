// What a device should hold, in plain lists. It imports nothing from the library.
import { DANGLING, isResident } from "./table.js";

/** The runs that one bind writes. `memoryIndex` chooses the instance. */
export function runsOf({ resource, region, first, count, memory, at }, memoryIndex) {
  const instance = memory?.instances.get(memoryIndex) ?? null;
  let next = at;
  return (region ? resource.image.rows(region) : [[first, first + count]]).map(([start, end]) => {
    next += end - start;
    return { first: start, end, instance, at: instance ? next - (end - start) : 0 };
  });
}

export class PlainDevice {
  memories = [];
  resources = [];
  semaphores = [];
  fences = [];
  /** The batches that wait on each queue. */
  queues = [[], [], []];

  constructor(shape) {
    Object.assign(this, shape);
  }

  get deviceIndices() {
    return Array.from({ length: this.deviceCount }, (_, index) => index);
  }

  get waiting() {
    return this.queues.flat();
  }

  /** Heap 0 is multi-instance in a group. Memory type i lies on heap i. */
  isMultiInstance(heapIndex) {
    return heapIndex === 0 && this.deviceCount > 1;
  }

  isCharged({ heapIndex, indices }, deviceIndex) {
    return indices.includes(deviceIndex) || (this.isMultiInstance(heapIndex) && !this.subsetAllocation);
  }

  chargedBlocks(heapIndex, deviceIndex) {
    return this.memories
      .filter((memory) => memory.heapIndex === heapIndex && this.isCharged(memory, deviceIndex))
      .reduce((sum, memory) => sum + memory.blockCount, 0);
  }

  isUsed(object) {
    return this.waiting.some(
      ({ binds, waits, signals, fence }) =>
        fence === object ||
        binds.some((bind) => bind.resource === object || bind.memory === object) ||
        [...waits, ...signals].some(({ semaphore }) => semaphore === object),
    );
  }

  free(memory) {
    for (const table of this.resources.flatMap((resource) => resource.tables)) {
      for (const run of table.runs.filter((run) => isResident(run) && run.instance.memory === memory))
        table.write({ ...run, instance: DANGLING, at: 0 });
    }
  }

  /** Every mapping of a range of an instance's blocks, by resource, device and offset. */
  mappings(instance, first, end) {
    return this.resources.flatMap((resource) =>
      resource.tables.map((table, deviceIndex) => ({
        resource,
        deviceIndex,
        runs: table.showing(instance, first, end),
      })),
    );
  }

  /** The binds of a batch that share a block with another. */
  boundTwice({ binds, form }) {
    if (form === "ordered") return [];
    const rows = binds.flatMap((bind) => runsOf(bind, 0).map(({ first, end }) => ({ bind, first, end })));
    const clash = (a, b) => a.first < b.end && b.first < a.end && a !== b && a.bind.resource === b.bind.resource;
    return rows.filter((row) => rows.some((other) => clash(row, other))).map(({ bind }) => bind);
  }

  /** Runs every batch that can run. */
  settle() {
    const isReady = (batch) => batch?.waits.every(({ semaphore, value }) => semaphore.value >= value);
    for (;;) {
      const batch = this.queues.find((queue) => isReady(queue[0]))?.shift();
      if (!batch) return;
      for (const { semaphore } of batch.waits) if (!semaphore.isTimeline) semaphore.value = 0;
      for (const bind of batch.binds)
        for (const run of runsOf(bind, batch.memoryIndex)) bind.resource.tables[batch.deviceIndex].write(run);
      for (const { semaphore, value } of batch.signals) semaphore.value = value;
      if (batch.fence) batch.fence.isSignaled = true;
    }
  }
}
