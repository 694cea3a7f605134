// Families 16 and 17. Empty sparse batches stand in for the ordinary submissions.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { sequence } from "../support/resources.js";

const createTimeline = (device, initialValue) =>
  device.createSemaphore({
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
      semaphoreType: vk.VK_SEMAPHORE_TYPE_TIMELINE,
      initialValue,
    },
  });

const withValues = (pWaitSemaphoreValues, pSignalSemaphoreValues) => ({
  sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
  pWaitSemaphoreValues,
  pSignalSemaphoreValues,
});

describeEngines("CTS queues", (makeDevice) => {
  // biome-ignore format: a table
  it.each([
    [1, 0, 0], [1, 1, 0], [1, 3, 0], [1, 0, 1], [1, 0, 3], [1, 1, 1], [1, 2, 3],
    [2, 1, 0], [2, 2, 0], [2, 0, 1], [2, 0, 2], [2, 1, 1], [2, 2, 2], [3, 2, 2],
  ])("16: %i queues, %i waits, %i signals", async (queueCount, waitCount, signalCount) => {
    const device = makeDevice();
    const [waits, signals] = [waitCount, signalCount].map((count) => sequence(count).map(() => device.createSemaphore()));
    const fences = [];
    const submit = (queueIndex, info) => {
      fences.push(device.createFence());
      device.getDeviceQueue(0, queueIndex % queueCount).bindSparse([info], fences.at(-1));
    };
    for (const [index, semaphore] of waits.entries()) submit(index + 1, { pSignalSemaphores: [semaphore] });
    submit(0, { pWaitSemaphores: waits, pSignalSemaphores: signals });
    for (const [index, semaphore] of signals.entries()) submit(index + 1, { pWaitSemaphores: [semaphore] });
    expect(await device.waitForFences(fences, true, 0)).toBe(vk.VK_SUCCESS);
    expect(await device.waitIdle()).toBe(vk.VK_SUCCESS);
    // Each signal has been consumed, so there is nothing left to wait for.
    for (const semaphore of [...waits, ...signals])
      expectViolation(() => submit(0, { pWaitSemaphores: [semaphore] }), "VUID-vkQueueBindSparse-pWaitSemaphores-03245");
  });

  it.each([0, 1])("16: %i empty batches, with and without a fence", async (count) => {
    const device = makeDevice();
    const [queue, fence] = [device.getDeviceQueue(), device.createFence()];
    queue.bindSparse(sequence(count).map(() => ({})));
    queue.bindSparse(
      sequence(count).map(() => ({})),
      fence,
    );
    expect(device.getFenceStatus(fence)).toBe(vk.VK_SUCCESS);
    expect(await queue.waitIdle()).toBe(vk.VK_SUCCESS);
  });

  it.each([
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
    [2, 2],
  ])("17: timeline, %i waits, %i signals", (waitCount, signalCount) => {
    const device = makeDevice();
    const starts = sequence(waitCount + signalCount).map((index) => BigInt(1000 * (index + 1)));
    const semaphores = starts.map((start) => createTimeline(device, start));
    const ends = starts.map((start) => start + 1n);
    const fence = device.createFence();
    const signals = semaphores.slice(waitCount);
    const pNext = withValues(ends.slice(0, waitCount), ends.slice(waitCount));
    device
      .getDeviceQueue()
      .bindSparse([{ pNext, pWaitSemaphores: semaphores.slice(0, waitCount), pSignalSemaphores: signals }], fence);
    const state = () => [
      device.getFenceStatus(fence),
      ...signals.map((semaphore) => device.getSemaphoreCounterValue(semaphore)),
    ];
    for (const index of sequence(waitCount)) {
      expect(state()).toEqual([vk.VK_NOT_READY, ...starts.slice(waitCount)]);
      device.signalSemaphore({ semaphore: semaphores[index], value: ends[index] });
    }
    expect(state()).toEqual([vk.VK_SUCCESS, ...ends.slice(waitCount)]);
  });
});
