// The promises that stand for Vulkan's blocking waits.
import { VK_ERROR_DEVICE_LOST, VK_SEMAPHORE_WAIT_ANY_BIT, VK_SUCCESS, VK_TIMEOUT, VulkanError } from "miptail";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { synced } from "../validation/world.js";
import { makeScene, outcomeOf } from "./scene.js";

const NS_PER_MS = 1_000_000;
const outcomes = (...promises) => Promise.all(promises.map(outcomeOf));

describeEngines("host waits", (makeDevice) => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  const waitFor = (s, value, timeout?) => s.device.waitSemaphores({ pSemaphores: [s.gate], pValues: [value] }, timeout);

  test("a wait that is met, or has no time, settles without a timer", async () => {
    const s = makeScene(makeDevice);
    const fences = (fence) => s.device.waitForFences([fence], true, 0);
    const waits = [waitFor(s, 0, 5), waitFor(s, 1, 0n), fences(s.signaledFence), fences(s.fence)];
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_TIMEOUT, VK_SUCCESS, VK_TIMEOUT]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test.each([
    [1, 1],
    [20 * NS_PER_MS, 20],
    [20n * 1_000_000n + 1n, 21],
    // Longer than one timer can be.
    [2n ** 33n * 1_000_000n, 2 ** 33],
  ])("a timeout of %s ns ends after %s ms and no sooner", async (timeout, ms) => {
    const s = makeScene(makeDevice);
    const waits = [waitFor(s, 1, timeout), s.device.waitForFences([s.fence], true, timeout)];
    vi.advanceTimersByTime(ms - 1);
    expect(await outcomes(...waits)).toEqual(["pending", "pending"]);
    vi.advanceTimersByTime(1);
    s.release();
    expect(await outcomes(...waits)).toEqual([VK_TIMEOUT, VK_TIMEOUT]);
  });

  test.each([undefined, Number.POSITIVE_INFINITY, 2n ** 64n - 1n])("a timeout of %s is none", async (timeout) => {
    const s = makeScene(makeDevice);
    const wait = waitFor(s, 1, timeout);
    expect([vi.getTimerCount(), await outcomeOf(wait)]).toEqual([0, "pending"]);
    s.release();
    expect(await outcomeOf(wait)).toBe(VK_SUCCESS);
  });

  test("among many waits, each ends with the signal that reaches it, and those of one signal in their order", async () => {
    const s = makeScene(makeDevice);
    const values = Array.from({ length: 3000 }, (_, index) => 1 + ((index * 7919) % 1500));
    const timesOut = (index) => index % 7 === 0;
    const ended = [];
    for (const [index, value] of values.entries())
      waitFor(s, value, timesOut(index) ? NS_PER_MS : undefined).then(
        (result) => result === VK_SUCCESS && ended.push(index),
      );
    vi.advanceTimersByTime(1);
    for (let counter = 0; counter < 1500; counter += 100) {
      s.signal(s.gate, counter + 100);
      await outcomeOf(Promise.resolve());
      const isDue = (index) => !timesOut(index) && values[index] > counter && values[index] <= counter + 100;
      expect(ended.splice(0)).toEqual([...values.keys()].filter(isDue));
    }
  });

  test("a wait may name one semaphore with several values", async () => {
    const s = makeScene(makeDevice);
    const info = { pSemaphores: [s.gate, s.gate, s.gate], pValues: [3, 2, 3] };
    const waits = [0, VK_SEMAPHORE_WAIT_ANY_BIT].map((flags) => s.device.waitSemaphores({ ...info, flags }));
    s.signal(s.gate, 2);
    expect(await outcomes(...waits)).toEqual(["pending", VK_SUCCESS]);
    s.signal(s.gate, 3);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS]);
  });

  test("a signal from the host or a queue ends the waits that it reaches, and their timers", async () => {
    const s = makeScene(makeDevice);
    const waits = [1, 2, 3].map((value) => waitFor(s, value, NS_PER_MS));
    s.release();
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, "pending", "pending"]);
    s.queue.bindSparse([synced({ signal: [[s.gate, 7]] })]);
    expect([await outcomes(...waits), vi.getTimerCount()]).toEqual([[VK_SUCCESS, VK_SUCCESS, VK_SUCCESS], 0]);
  });

  test("a wait is for all semaphores or for any, with the values that it was given", async () => {
    const s = makeScene(makeDevice);
    const info = { pSemaphores: [s.timeline, s.gate], pValues: [12, 1] };
    const waits = [0, VK_SEMAPHORE_WAIT_ANY_BIT].map((flags) => s.device.waitSemaphores({ ...info, flags }));
    info.pValues.fill(0);
    s.signal(s.timeline, 11);
    expect(await outcomes(...waits)).toEqual(["pending", "pending"]);
    s.release();
    expect(await outcomes(...waits)).toEqual(["pending", VK_SUCCESS]);
    s.signal(s.timeline, 12);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS]);
  });

  test("a wait for all fences needs them signaled at once, and a later reset does not undo it", async () => {
    const s = makeScene(makeDevice);
    const fences = [s.device.createFence(), s.device.createFence()];
    const waits = [true, false].map((waitAll) => s.device.waitForFences(fences, waitAll));
    s.queue.bindSparse([], fences[0]);
    s.device.resetFences(fences);
    s.hold({}, fences[1]);
    s.release();
    expect(await outcomes(...waits)).toEqual(["pending", VK_SUCCESS]);
    s.queue.bindSparse([{ batch: s.batch }], fences[0]);
    s.device.resetFences(fences);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS]);
  });

  test("waitIdle covers one queue, or all of the device's", async () => {
    const s = makeScene(makeDevice);
    const idle = () => [s.queue.waitIdle(), s.otherQueue.waitIdle(), s.device.waitIdle()];
    expect(await outcomes(...idle())).toEqual([VK_SUCCESS, VK_SUCCESS, VK_SUCCESS]);
    s.hold({});
    s.queue.bindSparse([1, 2].map((value) => synced({ wait: [[s.gate, value]] })));
    const waits = idle();
    expect(await outcomes(...waits)).toEqual(["pending", "pending", "pending"]);
    s.release();
    expect(await outcomes(...waits)).toEqual(["pending", VK_SUCCESS, "pending"]);
    s.signal(s.gate, 2);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS, VK_SUCCESS]);
  });

  test("waitIdle is not held up by batches that are submitted after it", async () => {
    const s = makeScene(makeDevice);
    const waits = [1, 2].flatMap((value) => {
      s.queue.bindSparse([synced({ wait: [[s.gate, value]] })]);
      return [s.queue.waitIdle(), s.device.waitIdle()];
    });
    s.otherQueue.bindSparse([synced({ wait: [[s.gate, 3]] })]);
    s.signal(s.gate, 1);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS, "pending", "pending"]);
    s.signal(s.gate, 2);
    expect(await outcomes(...waits)).toEqual([VK_SUCCESS, VK_SUCCESS, VK_SUCCESS, VK_SUCCESS]);
  });

  test("destroying a semaphore or fence rejects the waits for it, and no others", async () => {
    const s = makeScene(makeDevice);
    const other = s.device.waitSemaphores({ pSemaphores: [s.timeline], pValues: [11] });
    const waits = Promise.allSettled([waitFor(s, 1, NS_PER_MS), s.device.waitForFences([s.fence], true, NS_PER_MS)]);
    s.device.destroySemaphore(s.gate);
    s.device.destroyFence(s.fence);
    expect((await waits).map(({ reason }) => [reason.vuid, reason.path])).toEqual([
      ["MIPTAIL-destroyed-object", "semaphore"],
      ["MIPTAIL-destroyed-object", "fence"],
    ]);
    expect([vi.getTimerCount(), await outcomeOf(other)]).toEqual([0, "pending"]);
  });

  test("destroying the device drops its batches and rejects every wait", async () => {
    const s = makeScene(makeDevice);
    s.hold(s.binding(0, 1), s.fence);
    const waits = [waitFor(s, 1, 5), s.device.waitForFences([s.fence]), s.otherQueue.waitIdle(), s.device.waitIdle()];
    s.device.destroy();
    for (const { reason } of await Promise.allSettled(waits)) {
      expect(reason).toBeInstanceOf(VulkanError);
      expect(reason.result).toBe(VK_ERROR_DEVICE_LOST);
    }
    expect([vi.getTimerCount(), s.lateErrors]).toEqual([0, []]);
    s.device.destroy();
    expectViolation(() => s.release(), "MIPTAIL-destroyed-object", "device");
  });
});
