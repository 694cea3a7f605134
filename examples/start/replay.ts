// Replays a trace into a sparse buffer that stands for a process's address space.
import {
  type BufferResource,
  createDevice,
  type Device,
  type DeviceOptions,
  VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
  VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
  VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
} from "miptail";
import { type AddressRange, PAGE_BYTES, SPACE_BYTES, type TraceStep } from "./trace.js";

/** Only residency is compared, so pages are handed out round and round, and may be shared. */
const RAM_BYTES = 2 ** 36;

export interface Mismatch {
  readonly line: number;
  readonly expected: AddressRange | undefined;
  readonly found: AddressRange | undefined;
}

export interface ReplayResult {
  readonly device: Device;
  readonly space: BufferResource;
  readonly matched: number;
  /** The first range that differs. The replay stops there. */
  readonly mismatch: Mismatch | null;
  readonly elapsedMs: number;
}

export function residentRanges(space: BufferResource): AddressRange[] {
  const ranges: AddressRange[] = [];
  for (let start = space.nextResident(0); start >= 0; ) {
    const end = space.nextHole(start);
    ranges.push({ start, end });
    start = space.nextResident(end);
  }
  return ranges;
}

function findMismatch(
  line: number,
  expectedRanges: readonly AddressRange[],
  foundRanges: readonly AddressRange[],
): Mismatch | null {
  for (let index = 0; index < Math.max(expectedRanges.length, foundRanges.length); index++) {
    const [expected, found] = [expectedRanges.at(index), foundRanges.at(index)];
    if (expected?.start !== found?.start || expected?.end !== found?.end) return { line, expected, found };
  }
  return null;
}

export function replay(steps: readonly TraceStep[], engine?: DeviceOptions["engine"]): ReplayResult {
  const device = createDevice({ engine, sparseBlockSize: PAGE_BYTES });
  const queue = device.getDeviceQueue(0, 0);
  const ram = device.allocateMemory({ allocationSize: RAM_BYTES });
  const space = device.createBuffer({
    flags:
      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
    size: SPACE_BYTES,
  });
  // A process maps a page many times between two checkpoints. In an ordered batch the last bind wins.
  const batch = device.createBindBatch({ ordered: true });
  const submit = (): void => {
    queue.bindSparse([{ batch }]);
    batch.reset();
  };

  const startMs = performance.now();
  let nextRamOffset = 0;
  let matched = 0;
  let mismatch: Mismatch | null = null;
  for (const step of steps) {
    if (step.kind === "expect") {
      submit();
      mismatch = findMismatch(step.line, step.ranges, residentRanges(space));
      if (mismatch) break;
      matched++;
    } else if (step.kind === "unmap") {
      batch.bind(space, step.address, step.size, null);
    } else {
      for (let done = 0; done < step.size; ) {
        const size = Math.min(step.size - done, RAM_BYTES - nextRamOffset);
        batch.bind(space, step.address + done, size, ram, nextRamOffset);
        nextRamOffset = (nextRamOffset + size) % RAM_BYTES;
        done += size;
      }
    }
  }
  submit();
  return { device, space, matched, mismatch, elapsedMs: performance.now() - startMs };
}
