// The three rules that depend on when a batch runs. They are thrown if what has been submitted decides them,
// and go to onError if a waiting batch breaks them only later. Also: how long a batch keeps its objects in use.
import { ValidationError, VK_SUCCESS } from "miptail";
import { afterEach, expect, test, vi } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { BLOCK, synced } from "../validation/world.js";
import { makeScene } from "./scene.js";

const SHARED_MEMORY = "VUID-VkSparseImageMemoryBind-memory-01104";
const STILL_SIGNALED = "VUID-vkQueueBindSparse-pSignalSemaphores-01115";
const NOT_RISING = "VUID-VkBindSparseInfo-pSignalSemaphores-03249";
const NO_ALIASING = { enabledFeatures: { sparseResidencyAliased: false } };

const tile = (s, x, memoryBlock) => ({
  offset: { x },
  extent: { width: 128, height: 128 },
  memory: s.memory,
  memoryOffset: memoryBlock * BLOCK,
});
const tiles = (s, ...pBinds) => ({ pImageBinds: [{ image: s.image, pBinds }] });
const unbindBuffer = (s) => ({ pBufferBinds: [{ buffer: s.buffer, pBinds: [{ size: 8 * BLOCK }] }] });
const lateOf = (s) => s.lateErrors.map((error) => [error instanceof ValidationError, error.vuid, error.path]);

describeEngines("run-time rules", (makeDevice) => {
  afterEach(() => vi.restoreAllMocks());

  const gated = (s, info) => synced({ ...info, wait: [[s.gate, 1], ...(info.wait ?? [])] });
  const signals = (...signal) => synced({ signal });

  // A row gives the batches that the queue has accepted, and then those of the call.
  // biome-ignore format: a table
  test.each([
    ["twice in a batch", STILL_SIGNALED, (s) => [[], [gated(s, { signal: [[s.semaphore], [s.semaphore]] })]]],
    ["twice in a call", STILL_SIGNALED, (s) => [[], [signals([s.semaphore]), signals([s.semaphore])]]],
    ["right behind a waiting signal", STILL_SIGNALED, (s) => [[gated(s, { signal: [[s.semaphore]] }), {}], [signals([s.semaphore])]]],
    ["twice in a batch", NOT_RISING, (s) => [[], [signals([s.timeline, 11], [s.timeline, 12])]]],
    ["falling in a call", NOT_RISING, (s) => [[], [signals([s.timeline, 12]), signals([s.timeline, 11])]]],
    ["at the counter, in a waiting batch", NOT_RISING, (s) => [[], [gated(s, { signal: [[s.timeline, 10]] })]]],
    ["at its own wait", NOT_RISING, (s) => [[], [gated(s, { wait: [[s.timeline, 20]], signal: [[s.timeline, 20]] })]]],
    ["at an earlier wait of its queue", NOT_RISING, (s) => [[gated(s, { wait: [[s.timeline, 20]] })], [signals([s.timeline, 20])]]],
    ["at an earlier signal of its queue", NOT_RISING, (s) => [[gated(s, { signal: [[s.timeline, 20]] })], [signals([s.timeline, 20])]]],
    ["held by a buffer", SHARED_MEMORY, (s) => [[s.binding(0, 3)], [tiles(s, tile(s, 0, 3))]]],
    ["taken earlier in the call", SHARED_MEMORY, (s) => [[], [s.binding(0, 3), tiles(s, tile(s, 0, 3)), unbindBuffer(s)]]],
    ["within a waiting batch", SHARED_MEMORY, (s) => [[], [gated(s, { ...s.binding(0, 3), ...tiles(s, tile(s, 0, 3)) })]]],
  ])("thrown at once: %s (%s)", (_, vuid, arrange) => {
    const s = makeScene(makeDevice, NO_ALIASING);
    const [before, infos] = arrange(s);
    s.queue.bindSparse(before);
    const { fence } = s;
    const snapshot = s.snapshot();
    expectViolation(() => s.queue.bindSparse(infos, fence), vuid);
    expect([s.snapshot(), s.lateErrors]).toEqual([snapshot, []]);
    expectConsistent(s.device);
  });

  // biome-ignore format: a table
  test.each([
    ["the image itself", (s) => [tiles(s, tile(s, 0, 3), tile(s, 128, 3))]],
    ["a buffer that an earlier batch unbinds", (s) => [s.binding(0, 3), unbindBuffer(s), tiles(s, tile(s, 0, 3))]],
    ["a buffer that the same batch unbinds", (s) => [s.binding(0, 3), { ...unbindBuffer(s), ...tiles(s, tile(s, 0, 3)) }]],
    ["a buffer that comes later, since the rule is on image binds", (s) => [tiles(s, tile(s, 0, 3)), s.binding(0, 3)]],
  ])("without the aliasing feature, an image may use the memory of %s", (_, infos) => {
    const s = makeScene(makeDevice, NO_ALIASING);
    s.queue.bindSparse(infos(s));
    expect([s.boundAt(0, s.image), s.lateErrors]).toEqual([3, []]);
  });

  test("a waiting batch is not blamed for what others can still cure", () => {
    const s = makeScene(makeDevice, NO_ALIASING);
    s.queue.bindSparse([s.binding(0, 3)]);
    s.hold({ ...tiles(s, tile(s, 0, 3)), signal: [[s.signaledSemaphore]] });
    s.queue.bindSparse([{ ...unbindBuffer(s), pWaitSemaphores: [s.signaledSemaphore] }]);
    s.release();
    expect([s.boundAt(0, s.image), s.lateErrors]).toEqual([3, []]);
  });

  test.each([
    ["the host", (s) => s.release()],
    ["a queue", (s) => s.queue.bindSparse([synced({ signal: [[s.gate, 1]] })])],
  ])("broken late and released by %s: the binds apply, bad signals are dropped, onError hears", (_, release) => {
    const s = makeScene(makeDevice, NO_ALIASING);
    const signal = [[s.semaphore], [s.timeline, 15], [s.gate, 2]];
    s.otherQueue.bindSparse([{}, gated(s, { ...tiles(s, tile(s, 0, 2), tile(s, 128, 3)), signal })], s.fence);
    s.queue.bindSparse([synced({ ...s.binding(0, 3), signal: [[s.semaphore], [s.timeline, 20]] })]);
    expect(s.lateErrors).toEqual([]);

    release(s);
    expect(lateOf(s)).toEqual([
      [true, STILL_SIGNALED, "pBindInfo[1].pSignalSemaphores[0]"],
      [true, NOT_RISING, "pBindInfo[1].pSignalSemaphores[1]"],
      [true, SHARED_MEMORY, "pBindInfo[1].pImageBinds[0].pBinds[1].memory"],
    ]);
    expect([s.boundAt(0, s.image), s.boundAt(1, s.image), s.memory.aliasCount(3 * BLOCK)]).toEqual([2, 3, 2]);
    expect([s.counter(s.timeline), s.counter(s.gate), s.device.getFenceStatus(s.fence)]).toEqual([20n, 2n, VK_SUCCESS]);
  });

  test("a late error names the bind of a BindBatch that has been reset since", () => {
    const s = makeScene(makeDevice, NO_ALIASING);
    s.batch.bind(s.otherBuffer, 0, BLOCK, s.memory, 0);
    s.batch.bindImage(s.image, 0, 0, 0, 0, 0, 128, 128, 1, s.memory, 3 * BLOCK);
    s.hold({ batch: s.batch });
    s.batch.reset();
    s.queue.bindSparse([s.binding(0, 3)]);
    s.release();
    expect(lateOf(s)).toEqual([[true, SHARED_MEMORY, "pBindInfo[0].batch[1].memory"]]);
  });

  function breakLate(s) {
    s.hold({ signal: [[s.semaphore], [s.timeline, 15]] });
    s.queue.bindSparse([signals([s.semaphore], [s.timeline, 20])]);
    s.release();
  }

  test("onError is console.error by default", () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    breakLate(makeScene(makeDevice, { onError: undefined }));
    expect(logged.mock.calls.map(([error]) => error.vuid)).toEqual([STILL_SIGNALED, NOT_RISING]);
  });

  test("onError may use the device, and what it throws does not reach the releasing call", () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    let block = 0;
    const s = makeScene(makeDevice, {
      onError() {
        s.queue.bindSparse([s.binding(block++, 5)]);
        throw block;
      },
    });
    breakLate(s);
    expect([s.boundAt(0), s.boundAt(1), logged.mock.calls]).toEqual([5, 5, [[1], [2]]]);
  });

  test("objects are in use until the last batch that names them has run, in a BindBatch too", () => {
    const s = makeScene(makeDevice);
    s.batch.bindImage(s.image, 0, 0, 0, 0, 0, 128, 128, 1, s.memory, 0);
    s.batch.bind(s.buffer, 0, BLOCK, null);
    s.queue.bindSparse([1, 2].map((value) => synced({ wait: [[s.gate, value]], batch: s.batch })));
    s.batch.reset();
    const destroys = {
      "VUID-vkFreeMemory-memory-00677": () => s.device.freeMemory(s.memory),
      "VUID-vkDestroyImage-image-01000": () => s.device.destroyImage(s.image),
      "VUID-vkDestroyBuffer-buffer-00922": () => s.device.destroyBuffer(s.buffer),
      "VUID-vkDestroySemaphore-semaphore-05149": () => s.device.destroySemaphore(s.gate),
    };
    for (const value of [1, 2]) {
      for (const [vuid, destroy] of Object.entries(destroys)) expectViolation(destroy, vuid);
      s.signal(s.gate, value);
    }
    for (const destroy of Object.values(destroys)) destroy();
    expect(s.device.getStats()).toEqual(makeDevice().getStats());
  });

  test("memory that a waiting batch only replaces can be freed", () => {
    const s = makeScene(makeDevice);
    s.queue.bindSparse([{ pBufferBinds: [{ buffer: s.buffer, pBinds: [{ size: BLOCK, memory: s.hostMemory }] }] }]);
    s.hold(s.binding(0, 4));
    s.device.freeMemory(s.hostMemory);
    expect(s.buffer.bindings(0, 1)[0].dangling).toBe(true);
    s.release();
    expect(s.boundAt(0)).toBe(4);
  });
});
