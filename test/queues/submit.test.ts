// queue.submit stands for the work that binds are ordered against.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { BLOCK, synced, World } from "../validation/world.js";

const bindFirstBlock = (w) => ({ pBufferBinds: [{ buffer: w.buffer, pBinds: [{ size: BLOCK, memory: w.memory }] }] });
const isSignaled = (w, fence = w.fence) => w.device.getFenceStatus(fence) === vk.VK_SUCCESS;
const versionOf = (bytes) => new DataView(bytes.buffer).getUint32(8, true);

describeEngines("queue.submit", (makeDevice, engine) => {
  it("signals a binary semaphore for a bind, and consumes the bind's, on a queue that cannot bind", () => {
    const w = new World(makeDevice);
    const transfer = w.device.getDeviceQueue(1, 0);
    const bound = w.device.createSemaphore();
    const bind = () =>
      w.queue.bindSparse([{ pWaitSemaphores: [w.semaphore], ...bindFirstBlock(w), pSignalSemaphores: [bound] }]);
    for (let frame = 0; frame < 3; frame++) {
      expectViolation(bind, "VUID-vkQueueBindSparse-pWaitSemaphores-03245");
      transfer.submit([{ pSignalSemaphores: [w.semaphore] }]);
      bind();
      transfer.submit([{ pWaitSemaphores: [bound] }], w.fence);
      expect([w.buffer.isResident(0), isSignaled(w)]).toEqual([true, true]);
      w.device.resetFences([w.fence]);
    }
  });

  it("holds back later binds of its queue, and is held back by earlier ones", async () => {
    const w = new World(makeDevice);
    w.queue.submit([synced({ wait: [[w.gate, 1]] })]);
    w.queue.bindSparse([bindFirstBlock(w)]);
    w.queue.bindSparse([synced({ wait: [[w.gate, 2]] })]);
    w.queue.submit([synced({ signal: [[w.timeline, 11]] })], w.fence);
    const idle = w.queue.waitIdle();
    const progress = () => [w.buffer.isResident(0), w.device.getSemaphoreCounterValue(w.timeline), isSignaled(w)];
    expect(progress()).toEqual([false, 10n, false]);
    w.release();
    expect(progress()).toEqual([true, 10n, false]);
    w.otherQueue.submit([synced({ signal: [[w.gate, 2]] })]);
    expect([...progress(), await idle]).toEqual([true, 11n, true, vk.VK_SUCCESS]);
    expectConsistent(w.device);
  });

  it.each([
    ["submit", null],
    ["submit", []],
    ["bindSparse", null],
  ])("%s(%j, fence) signals after the queue's earlier work", (method, infos) => {
    const w = new World(makeDevice);
    const second = w.device.createFence();
    w.queue[method](infos, w.fence);
    w.hold({}, null, w.queue);
    w.queue[method](infos, second);
    expect([isSignaled(w), isSignaled(w, second)]).toEqual([true, false]);
    w.release();
    expect(isSignaled(w, second)).toBe(true);
  });

  it("changes nothing if its last batch is bad", () => {
    const w = new World(makeDevice);
    const infos = [{ pSignalSemaphores: [w.semaphore] }, { pSignalSemaphores: [w.semaphore] }];
    const [fence, before] = [w.fence, w.snapshot()];
    const call = () => w.queue.submit(infos, fence);
    expectViolation(call, "VUID-vkQueueSubmit-pSignalSemaphores-00067", "pSubmits[1].pSignalSemaphores[0]");
    expect(w.snapshot()).toBe(before);
  });

  it("is saved while it waits, with the ids and paths of its late errors", () => {
    const w = new World(makeDevice);
    w.device.getDeviceQueue(1, 0).submit([{}, synced({ wait: [[w.gate, 1]], signal: [[w.semaphore]] })], w.fence);
    w.queue.submit([{ pSignalSemaphores: [w.semaphore] }]);
    const [bytes, late] = [vk.saveState(w.device), []];
    const device = vk.restoreDevice(bytes, { engine, onError: ({ vuid, path }) => late.push([vuid, path]) });
    expect([versionOf(bytes), vk.saveState(device)]).toEqual([2, bytes]);
    device.signalSemaphore({ semaphore: device.fromHandle(w.gate.handle), value: 1 });
    expect(late).toEqual([["VUID-vkQueueSubmit-pSignalSemaphores-00067", "pSubmits[1].pSignalSemaphores[0]"]]);
    expect(device.getFenceStatus(device.fromHandle(w.fence.handle))).toBe(vk.VK_SUCCESS);
    expect(versionOf(vk.saveState(device))).toBe(1);
  });
});
