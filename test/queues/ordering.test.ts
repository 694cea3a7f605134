// When batches run: first in, first out on each queue, held back only by semaphores.
import * as vk from "miptail";
import { expect, test } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { BLOCK, RESIDENCY, synced, timelineInfo } from "../validation/world.js";
import { makeScene } from "./scene.js";

describeEngines("queue order", (makeDevice) => {
  test("each family and index has one queue", () => {
    const { device } = makeScene(makeDevice);
    const all = () => [0, 1, 2, 3].map((index) => device.getDeviceQueue(0, index)).concat(device.getDeviceQueue(1, 0));
    expect(new Set([...all(), ...all()]).size).toBe(5);
  });

  test("batches with nothing to wait for have run, in order, when the call returns", () => {
    const s = makeScene(makeDevice);
    s.queue.bindSparse([s.binding(0, 1), s.binding(0, 2), synced({ signal: [[s.timeline, 11]] })], s.fence);
    expect([s.boundAt(0), s.counter(s.timeline), s.device.getFenceStatus(s.fence)]).toEqual([2, 11n, vk.VK_SUCCESS]);
  });

  test("a waiting batch changes nothing until it runs, and holds back its own queue only", () => {
    const s = makeScene(makeDevice);
    const tracker = s.buffer.trackChanges();
    s.hold({ ...s.binding(0, 1), signal: [[s.timeline, 11]] }, null, s.queue);
    s.queue.bindSparse([s.binding(1, 2)]);
    s.batch.bind(s.buffer, 2 * BLOCK, BLOCK, s.memory, 3 * BLOCK);
    s.queue.bindSparse([{ batch: s.batch }], s.fence);
    expect([s.buffer.residentBytes(), s.memory.aliasCount(BLOCK), tracker.take()]).toEqual([0, 0, []]);
    expect([s.counter(s.timeline), s.device.getFenceStatus(s.fence)]).toEqual([10n, vk.VK_NOT_READY]);

    s.otherQueue.bindSparse([s.binding(0, 9)]);
    expect(s.boundAt(0)).toBe(9);
    s.release();
    expect([0, 1, 2].map((block) => s.boundAt(block))).toEqual([1, 2, 3]);
    expect([s.memory.aliasCount(9 * BLOCK), tracker.take()]).toEqual([0, [{ offset: 0, size: 3 * BLOCK }]]);
    expect([s.counter(s.timeline), s.device.getFenceStatus(s.fence)]).toEqual([11n, vk.VK_SUCCESS]);
  });

  test("a call runs up to its first waiting batch, and its fence covers the rest", () => {
    const s = makeScene(makeDevice);
    s.queue.bindSparse([s.binding(0, 1), synced({ wait: [[s.gate, 1]] }), s.binding(0, 2)], s.fence);
    expect([s.boundAt(0), s.device.getFenceStatus(s.fence)]).toEqual([1, vk.VK_NOT_READY]);
    s.release();
    expect([s.boundAt(0), s.device.getFenceStatus(s.fence)]).toEqual([2, vk.VK_SUCCESS]);
  });

  test("the fence of a call without batches waits for earlier work", () => {
    const s = makeScene(makeDevice);
    s.queue.bindSparse([], s.fence);
    expect(s.device.getFenceStatus(s.fence)).toBe(vk.VK_SUCCESS);
    s.device.resetFences([s.fence]);
    s.hold({}, null, s.queue);
    s.queue.bindSparse([], s.fence);
    expect(s.device.getFenceStatus(s.fence)).toBe(vk.VK_NOT_READY);
    s.release();
    expect(s.device.getFenceStatus(s.fence)).toBe(vk.VK_SUCCESS);
  });

  test("a binary wait consumes its signal, so one semaphore serves again and again", () => {
    const s = makeScene(makeDevice);
    const [signal, wait] = [{ pSignalSemaphores: [s.semaphore] }, { pWaitSemaphores: [s.semaphore] }];
    s.queue.bindSparse([signal, wait, signal, { ...wait, ...signal }]);
    s.otherQueue.bindSparse([{ ...wait, ...s.binding(0, 1) }]);
    expect(s.boundAt(0)).toBe(1);
    expectViolation(() => s.queue.bindSparse([wait]), "VUID-vkQueueBindSparse-pWaitSemaphores-03245");
  });

  test("a held binary wait keeps its claim on the signal", () => {
    const s = makeScene(makeDevice);
    const wait = { pWaitSemaphores: [s.signaledSemaphore] };
    s.hold({ wait: [[s.signaledSemaphore]], ...s.binding(0, 1) });
    expectViolation(() => s.queue.bindSparse([wait]), "VUID-vkQueueBindSparse-pWaitSemaphores-01116");
    expectViolation(() => s.otherQueue.bindSparse([wait]), "VUID-vkQueueBindSparse-pWaitSemaphores-03245");
    // One call releases the claimant, signals again and waits again.
    s.queue.bindSparse([synced({ signal: [[s.gate, 1]] }), { pSignalSemaphores: [s.signaledSemaphore] }, wait]);
    expect([s.boundAt(0), s.lateErrors]).toEqual([1, []]);
  });

  test("one signal runs a chain that goes against the order of the queues", () => {
    const s = makeScene(makeDevice);
    const link = (at) => synced({ wait: [[s.gate, at]], signal: [[s.gate, at + 1]], ...s.binding(0, at) });
    for (const index of [0, 1, 2, 3]) s.device.getDeviceQueue(0, index).bindSparse([link(4 - index), link(8 - index)]);
    expect(s.boundAt(0)).toBe(null);
    s.release();
    expect([s.boundAt(0), s.counter(s.gate), s.lateErrors]).toEqual([8, 9n, []]);
  });

  test.each([2n ** 32n, 2n ** 53n, 2n ** 63n, 2n ** 64n - 4n])("timeline values are exact from %s on", (base) => {
    const s = makeScene(makeDevice);
    const timeline = s.device.createSemaphore(timelineInfo(base - 1n));
    s.queue.bindSparse([
      synced({ wait: [[timeline, base + 1n]], signal: [[timeline, base + 3n]], ...s.binding(0, 1) }),
    ]);
    s.signal(timeline, base);
    expect([s.boundAt(0), s.counter(timeline)]).toEqual([null, base]);
    s.signal(timeline, base + 1n);
    expect([s.boundAt(0), s.counter(timeline)]).toEqual([1, base + 3n]);
  });

  test("a waiting batch ignores later changes of the caller's structs and BindBatch", () => {
    const s = makeScene(makeDevice);
    s.batch.bind(s.buffer, BLOCK, BLOCK, s.memory, 2 * BLOCK);
    const info = synced({ wait: [[s.gate, 1]], signal: [[s.timeline, 11]], ...s.binding(0, 1), batch: s.batch });
    const infos = [info, { batch: s.batch }];
    s.queue.bindSparse(infos);

    Object.assign(info.pBufferBinds[0].pBinds[0], { resourceOffset: 5 * BLOCK, memory: null });
    info.pBufferBinds[0].buffer = s.otherBuffer;
    info.pNext.pWaitSemaphoreValues[0] = 50;
    info.pNext.pSignalSemaphoreValues[0] = 60;
    info.pSignalSemaphores.length = infos.length = 0;
    s.batch.reset();
    s.batch.bind(s.buffer, 7 * BLOCK, BLOCK, s.memory, 7 * BLOCK);
    s.otherQueue.bindSparse([{ batch: s.batch, ...s.binding(6, 6) }]);

    s.release();
    expect([0, 1, 5, 6, 7].map((block) => s.boundAt(block))).toEqual([1, 2, null, 6, 7]);
    expect([s.counter(s.timeline), s.otherBuffer.residentBytes()]).toEqual([11n, 0]);
  });

  test("a refused call releases nothing, and leaves no signal, wait or use behind", () => {
    const s = makeScene(makeDevice);
    s.hold(s.binding(0, 1));
    const infos = [
      synced({ wait: [[s.signaledSemaphore]], signal: [[s.gate, 1], [s.semaphore]], ...s.binding(1, 2) }),
      synced({ wait: [[s.timeline, 20]], signal: [[s.timeline, 21]], ...s.binding(0, 0, s.otherBuffer) }),
      s.binding(8, 0),
    ];
    const { fence } = s;
    const before = s.snapshot();
    expectViolation(() => s.queue.bindSparse(infos, fence), "VUID-VkSparseMemoryBind-resourceOffset-01099");
    expect(s.snapshot()).toBe(before);

    s.signal(s.timeline, 30);
    s.device.destroyBuffer(s.otherBuffer);
    s.queue.bindSparse([infos[0]], fence);
    expect([s.boundAt(0), s.boundAt(1), s.device.getFenceStatus(fence)]).toEqual([1, 2, vk.VK_SUCCESS]);
  });

  test("an accepted batch has its table memory, however little is left when it runs", () => {
    const s = makeScene(makeDevice, { maxTableBytes: 256 * 1024 });
    const huge = s.device.createBuffer({ flags: RESIDENCY, size: 2 ** 46 });
    const far = (index) => s.binding(index * 2 ** 20, 3, huge);
    // The batch needs the nodes of block 0, which an unbind empties in the meantime, and some that are new.
    s.queue.bindSparse([far(0)]);
    s.hold({ pBufferBinds: [0, 1, 2].flatMap((index) => far(index).pBufferBinds) });
    s.queue.bindSparse([{ pBufferBinds: [{ buffer: huge, pBinds: [{ size: 2 ** 46 }] }] }]);

    let next = 3;
    const error = thrownBy(() => {
      for (; next < 1000; next++) s.queue.bindSparse([far(next)]);
    });
    expect(error.result).toBe(vk.VK_ERROR_OUT_OF_HOST_MEMORY);
    expect(thrownBy(() => s.hold(far(next))).result).toBe(vk.VK_ERROR_OUT_OF_HOST_MEMORY);
    s.release();
    expect([0, 1, 2, next].map((index) => s.boundAt(index * 2 ** 20, huge))).toEqual([3, 3, 3, null]);
    expect(s.lateErrors).toEqual([]);
  });

  test("the distance rule follows the lowest and highest of many pending values", () => {
    const most = 5000;
    const s = makeScene(makeDevice, { limits: { maxTimelineSemaphoreValueDifference: most } });
    const timeline = s.device.createSemaphore(timelineInfo(10_000));
    const random = seededRandom(7);
    // The ends draw in as the queue drains.
    const values = Array.from({ length: 1500 }, (_, at) => 8000 + (at % 2 ? 1 : -1) * (1700 - (at >> 1) - random(200)));
    // biome-ignore format: one batch for each value
    s.queue.bindSparse(values.map((value, at) => synced({ wait: [[s.gate, at + 1], [timeline, value]] })));
    // A refused call leaves nothing pending, so the second batch tells whether the first has passed.
    const probe = (value) =>
      thrownBy(() => s.otherQueue.bindSparse([synced({ wait: [[timeline, value]] }), s.binding(8, 0)])).vuid.slice(-5);
    for (let done = 1; done < values.length; done += 97) {
      s.signal(s.gate, done);
      const highest = Math.min(...values.slice(done)) + most;
      expect([probe(highest), probe(highest + 1)]).toEqual(["01099", "03250"]);
    }
    s.signal(s.gate, values.length);
    s.queue.bindSparse(values.map((value) => synced({ wait: [[timeline, value + 4000]] })));
    const lowest = Math.max(...values) + 4000 - most;
    expect([probe(lowest), probe(lowest - 1)]).toEqual(["01099", "03250"]);
  });
});
