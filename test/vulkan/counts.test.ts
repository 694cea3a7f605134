// A count says how much of its array is used, as in C. What lies past it is never looked at.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { BLOCK, RGBA8, World } from "../validation/world.js";

const JUNK = "not even a struct";
const TIMELINE = vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
const tile = (index) => ({ offset: { x: 128 * index }, extent: { width: 128, height: 128 } });
const range = (index) => ({ resourceOffset: index * BLOCK, size: BLOCK });

describeEngines("counts", (makeDevice) => {
  it.each([
    ["pBufferBinds", "bufferBindCount", "VkSparseBufferMemoryBindInfo", "buffer", range],
    ["pImageOpaqueBinds", "imageOpaqueBindCount", "VkSparseImageOpaqueMemoryBindInfo", "image", range],
    ["pImageBinds", "imageBindCount", "VkSparseImageMemoryBindInfo", "image", tile],
  ])("cut %s and its binds short", (list, count, struct, kind, bindOf) => {
    const w = new World(makeDevice);
    const pBinds = [...[0, 1].map((index) => ({ ...bindOf(index), memory: w.memory })), JUNK];
    const bind = (infoCount, bindCount) => () =>
      w.queue.bindSparse([{ [count]: infoCount, [list]: [{ [kind]: w[kind], bindCount, pBinds }, JUNK] }]);
    const bindCountPath = `pBindInfo[0].${list}[0].bindCount`;

    bind(0, 0)();
    expectViolation(bind(1, 0), `VUID-${struct}-bindCount-arraylength`, bindCountPath);
    expectViolation(bind(1, 4), `VUID-${struct}-pBinds-parameter`, bindCountPath);
    expectViolation(bind(3, 1), `VUID-VkBindSparseInfo-${list}-parameter`, `pBindInfo[0].${count}`);
    expect(w[kind].residentBytes()).toBe(0);
    bind(1, 1)();
    expect(w[kind].residentBytes()).toBe(BLOCK);
    bind(1, 2)();
    expect(w[kind].residentBytes()).toBe(2 * BLOCK);
  });

  it.each([
    ["bindSparse", "pBindInfo", "VUID-VkBindSparseInfo-pNext-03248"],
    ["submit", "pSubmits", "VUID-VkSubmitInfo-pNext-03241"],
  ])("cut the semaphores and values of %s short", (method, argument, valueCountId) => {
    const w = new World(makeDevice);
    const call = (signalSemaphoreValueCount) => () =>
      w.queue[method]([
        {
          pNext: {
            sType: TIMELINE,
            waitSemaphoreValueCount: 0,
            pWaitSemaphoreValues: [JUNK],
            signalSemaphoreValueCount,
            pSignalSemaphoreValues: BigUint64Array.of(11n, 12n, 13n),
          },
          waitSemaphoreCount: 0,
          pWaitSemaphores: [w.semaphore],
          signalSemaphoreCount: 1,
          pSignalSemaphores: [w.timeline, w.gate],
        },
      ]);
    expectViolation(call(2), valueCountId, `${argument}[0].pNext.signalSemaphoreValueCount`);
    call(1)();
    expect([w.timeline, w.gate].map((each) => w.device.getSemaphoreCounterValue(each))).toEqual([11n, 0n]);
  });

  it("need no array of values beside binary semaphores", () => {
    const w = new World(makeDevice);
    const pNext = { sType: TIMELINE, signalSemaphoreValueCount: 1, pSignalSemaphoreValues: null };
    w.queue.bindSparse([{ pNext, pSignalSemaphores: [w.semaphore] }]);
    expectViolation(
      () => w.queue.bindSparse([{ pNext, pSignalSemaphores: [w.timeline] }]),
      "VUID-VkTimelineSemaphoreSubmitInfo-pSignalSemaphoreValues-parameter",
    );
  });

  it("cut a host wait short", async () => {
    const w = new World(makeDevice);
    const wait = (semaphoreCount) =>
      w.device.waitSemaphores({ semaphoreCount, pSemaphores: [w.timeline, w.gate], pValues: [10, 1, 1] }, 0);
    expect([await wait(1), await wait(2)]).toEqual([vk.VK_SUCCESS, vk.VK_TIMEOUT]);
    expectViolation(() => wait(0), "VUID-VkSemaphoreWaitInfo-semaphoreCount-arraylength", "pWaitInfo.semaphoreCount");
    expectViolation(() => wait(3), "VUID-VkSemaphoreWaitInfo-pSemaphores-parameter", "pWaitInfo.semaphoreCount");
  });

  it("cut queue families, view formats and device indices short", () => {
    const w = new World(makeDevice, { physicalDeviceCount: 2 });
    const share = (queueFamilyIndexCount) => () =>
      w.device.createBuffer({ size: 1, sharingMode: 1, queueFamilyIndexCount, pQueueFamilyIndices: [0, 1, 0] });
    share(2)();
    expectViolation(share(1), "VUID-VkBufferCreateInfo-sharingMode-00914", "pCreateInfo.queueFamilyIndexCount");

    const pNext = { sType: 1000147000, viewFormatCount: 1, pViewFormats: [RGBA8, 185] };
    w.device.createImage({ format: RGBA8, extent: { width: 1, height: 1 }, pNext });

    const group = { sType: 1000060014, deviceIndexCount: 2, pDeviceIndices: [1, 1, 9] };
    const unusedRegions = { splitInstanceBindRegionCount: 0, pSplitInstanceBindRegions: [JUNK] };
    w.device.bindImageMemory2([{ image: w.plainImage, memory: w.memory, pNext: { ...group, ...unusedRegions } }]);
    expect(w.plainImage.translate(0, 0)).toBe(w.memory.physicalAddress(1));
  });

  it("are held to the limit on lists, and their arrays are not", () => {
    const w = new World(makeDevice);
    const pSignalSemaphores = Object.assign(new Array(2 ** 30), { 0: w.semaphore });
    const signal = (signalSemaphoreCount) => () => w.queue.submit([{ signalSemaphoreCount, pSignalSemaphores }]);
    expectViolation(signal(2 ** 22 + 1), "MIPTAIL-list-length", "pSubmits[0].signalSemaphoreCount");
    signal(1)();
  });
});
