import { BLOCK, World } from "../validation/world.js";

/** A world that keeps its late errors, with shorthands for binding and reading single blocks of its buffer. */
export function makeScene(makeDevice, options = {}) {
  const lateErrors = [];
  const w = new World(makeDevice, { onError: (error) => lateErrors.push(error), ...options });
  return Object.assign(w, {
    lateErrors,
    /** Members of a batch that binds a block of the buffer to a block of the memory. */
    binding: (block, memoryBlock, buffer = w.buffer) => ({
      pBufferBinds: [
        {
          buffer,
          pBinds: [{ resourceOffset: block * BLOCK, size: BLOCK, memory: w.memory, memoryOffset: memoryBlock * BLOCK }],
        },
      ],
    }),
    /** The block of memory behind a block of a resource, or null. */
    boundAt(block, resource = w.buffer) {
      const location = w.device.resolve(resource.translate(block * BLOCK));
      return location && location.memoryOffset / BLOCK;
    },
    signal: (semaphore, value) => w.device.signalSemaphore({ semaphore, value }),
    counter: (semaphore) => w.device.getSemaphoreCounterValue(semaphore),
  });
}

/** What a promise has resolved to by now, or "pending". */
export const outcomeOf = (promise) => Promise.race([promise, Promise.resolve("pending")]);
