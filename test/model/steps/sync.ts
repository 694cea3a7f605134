// Steps on semaphores and fences. Each timeline is raised only by the host or by one queue, so its signals are valid in any order.
import assert from "node:assert/strict";
import * as vk from "miptail";

/** `owner` is "host", a queue index, or "binary". */
export function createSemaphore(world, owner = world.pick(["host", "binary", 0, 1, 2])) {
  const isTimeline = owner !== "binary";
  const value = isTimeline ? world.pick([0, 5, 2 ** 32 - 2]) : 0;
  const semaphoreType = isTimeline ? vk.VK_SEMAPHORE_TYPE_TIMELINE : vk.VK_SEMAPHORE_TYPE_BINARY;
  const pNext = { sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, semaphoreType, initialValue: value };
  const handle = world.both(({ device }) => device.createSemaphore({ pNext }).handle);
  world.model.semaphores.push({ kind: "Semaphore", handle, isTimeline, owner, value, promised: value });
  world.log.push(`createSemaphore #${handle} at ${value}, for ${owner}`);
}

export function createFence(world) {
  const isSignaled = world.oneIn(4);
  const handle = world.both(
    ({ device }) => device.createFence({ flags: isSignaled ? vk.VK_FENCE_CREATE_SIGNALED_BIT : 0 }).handle,
  );
  world.model.fences.push({ kind: "Fence", handle, isSignaled });
  world.log.push(`createFence #${handle}${isSignaled ? ", signaled" : ""}`);
}

/** `taken` has the semaphores that the call uses already. */
export function drawSemaphores(world, queueIndex, taken) {
  const [waits, signals] = [[], []];
  for (const semaphore of world.model.semaphores) {
    const { owner, value, promised } = semaphore;
    if (world.oneIn(2) || taken.has(semaphore) || (owner === "binary" && world.model.isUsed(semaphore))) continue;
    if (owner !== "host") taken.add(semaphore);
    if (owner === "binary") (value === 1 ? waits : signals).push({ semaphore, value: 1 });
    else if (owner === queueIndex) signals.push({ semaphore, value: promised + 1 + world.below(2) });
    else waits.push({ semaphore, value: owner === "host" ? value + world.below(3) : promised });
  }
  return { waits, signals };
}

export function signal(world, semaphore, step) {
  if (!semaphore) return;
  const { model } = world;
  const value = semaphore.value + step;
  const waitingBefore = model.waiting.length;
  world.log.push(`signalSemaphore #${semaphore.handle} to ${value}`);
  const faults = step === 0 ? [{ id: "VUID-VkSemaphoreSignalInfo-value-03258" }] : [];
  world.attempt(faults, ({ device, real }) => device.signalSemaphore({ semaphore: real(semaphore), value }));
  semaphore.value = value;
  model.settle();
  if (model.waiting.length < waitingBefore) world.note("released batch");
}

export const hostTimelines = ({ model }) => model.semaphores.filter(({ owner }) => owner === "host");

export function resetFence(world) {
  const fence = world.pick(world.model.fences);
  if (!fence) return;
  world.log.push(`resetFences #${fence.handle}`);
  const faults = world.model.isUsed(fence) ? [{ id: "VUID-vkResetFences-pFences-01123" }] : [];
  if (world.attempt(faults, ({ device, real }) => device.resetFences([real(fence)]))) fence.isSignaled = false;
}

/** Host waits with no time to spare tell how things stand now. */
export function poll(world) {
  const { fences, semaphores } = world.model;
  const check = (isDone, wait) => {
    for (const side of world.sides) {
      const promise = wait(side);
      world.promises.push(async () => assert.equal(await promise, isDone ? vk.VK_SUCCESS : vk.VK_TIMEOUT));
    }
  };
  const waitAll = world.oneIn(2);
  const isDone = fences[waitAll ? "every" : "some"]((fence) => fence.isSignaled);
  if (fences.length > 0) check(isDone, ({ device, real }) => device.waitForFences(fences.map(real), waitAll, 0));
  for (const semaphore of semaphores.filter((each) => each.isTimeline)) {
    const pValues = [semaphore.promised];
    check(semaphore.value >= pValues[0], ({ device, real }) =>
      device.waitSemaphores({ pSemaphores: [real(semaphore)], pValues }, 0),
    );
  }
}
