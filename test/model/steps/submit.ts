// The step that calls `bindSparse`, in every form that a batch can take.
import * as vk from "miptail";
import { checkAliases } from "../observe.js";
import { drawBinds, drawMany, spoil } from "./draw-binds.js";
import { allocate } from "./objects.js";
import { drawSemaphores } from "./sync.js";

const LISTS = ["pBufferBinds", "pImageOpaqueBinds", "pImageBinds"];
const listOf = ({ region, resource }) => LISTS[region ? 2 : resource.kind === "Image" ? 1 : 0];

function texelsOf({ resource, region: { aspect, level, corner, counts, overhangs } }) {
  const offset = corner.map((blocks, axis) => blocks * aspect.granularity[axis]);
  const room = (axis) => (overhangs ? Number.POSITIVE_INFINITY : resource.image.extents[level][axis] - offset[axis]);
  return [...offset, ...counts.map((blocks, axis) => Math.min(blocks * aspect.granularity[axis], room(axis)))];
}

function toStruct(bind, memory, blockBytes) {
  const { region, first, count, at } = bind;
  const source = { memory, memoryOffset: at * blockBytes };
  if (!region) return { ...source, resourceOffset: first * blockBytes, size: BigInt(count * blockBytes) };
  const [x, y, z, width, height, depth] = texelsOf(bind);
  const subresource = { aspectMask: region.aspect.mask, mipLevel: region.level, arrayLayer: region.layer };
  return { ...source, subresource, offset: { x, y, z }, extent: { width, height, depth } };
}

function record(recorder, bind, real, blockBytes) {
  const { resource, region, first, count, memory, at } = bind;
  const source = [real(memory), at * blockBytes];
  if (region)
    recorder.bindImage(real(resource), region.level, region.layer, ...texelsOf(bind), ...source, region.aspect.mask);
  else recorder.bind(real(resource), first * blockBytes, count * blockBytes, ...source);
}

/** Splits the binds between structs and a `BindBatch`, and gives each the path that an error would name. */
function arrange(batch, index) {
  const structCount = { struct: batch.binds.length, mixed: batch.binds.length >> 1 }[batch.form] ?? 0;
  batch.recorded = batch.binds.slice(structCount);
  batch.lists = LISTS.map((name) => {
    const binds = batch.binds.slice(0, structCount).filter((bind) => listOf(bind) === name);
    const groups = [...new Set(binds.map((bind) => bind.resource))].map((one) =>
      binds.filter((b) => b.resource === one),
    );
    for (const [group, members] of groups.entries())
      for (const [at, bind] of members.entries()) bind.path = `pBindInfo[${index}].${name}[${group}].pBinds[${at}]`;
    return [name, groups];
  });
  for (const [at, bind] of batch.recorded.entries()) bind.path = `pBindInfo[${index}].batch[${at}]`;
}

function toInfo({ device, real, batches }, batch, index, blockBytes) {
  const info = {};
  for (const [name, groups] of batch.lists) {
    if (groups.length === 0) continue;
    info[name] = groups.map((binds) => ({
      [binds[0].resource.kind.toLowerCase()]: real(binds[0].resource),
      pBinds: binds.map((bind) => toStruct(bind, real(bind.memory), blockBytes)),
    }));
  }
  if (batch.form !== "struct") {
    // Recorders are used again while their earlier submissions still wait.
    const key = `${batch.form} ${index}`;
    info.batch = batches.get(key) ?? device.createBindBatch({ ordered: batch.form === "ordered" });
    batches.set(key, info.batch);
    info.batch.reset();
    for (const bind of batch.recorded) record(info.batch, bind, real, blockBytes);
  }
  if (batch.deviceIndex + batch.memoryIndex > 0) {
    const sType = vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO;
    info.pNext = { sType, resourceDeviceIndex: batch.deviceIndex, memoryDeviceIndex: batch.memoryIndex };
  }
  if (batch.waits.length + batch.signals.length > 0) {
    info.pWaitSemaphores = batch.waits.map(({ semaphore }) => real(semaphore));
    info.pSignalSemaphores = batch.signals.map(({ semaphore }) => real(semaphore));
    info.pNext = {
      sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
      pNext: info.pNext,
      pWaitSemaphoreValues: batch.waits.map(({ value }) => value),
      pSignalSemaphoreValues: batch.signals.map(({ value }) => value),
    };
  }
  return info;
}

function describe({ form, deviceIndex, memoryIndex, waits, signals, binds }) {
  const list = (operations) => operations.map(({ semaphore, value }) => `#${semaphore.handle}=${value}`);
  const target = (bind) =>
    bind.region
      ? `level ${bind.region.level} layer ${bind.region.layer} (${texelsOf(bind)})`
      : `${bind.first}+${bind.count}`;
  const text = binds.map(
    (bind) =>
      `#${bind.resource.handle} ${target(bind)} to ${bind.memory ? `#${bind.memory.handle}@${bind.at}` : "null"}`,
  );
  return `  ${form}, device ${deviceIndex}, instance ${memoryIndex}, waits [${list(waits)}], signals [${list(signals)}]: ${text.join("; ")}`;
}

/** `faults` are the rules that the caller has broken on purpose. */
function submitBatches(world, queueIndex, batches, fence, faults = []) {
  const { model } = world;
  world.log.push(`bindSparse on queue ${queueIndex}, fence #${fence?.handle}`, ...batches.map(describe));
  for (const [index, batch] of batches.entries()) arrange(batch, index);
  const twice = batches.flatMap((batch) => model.boundTwice(batch));
  const broken = [
    ...faults.map(({ id, bind }) => ({ id, path: /01119|not-sparse/.test(id) ? "" : bind.path })),
    ...twice.map(({ path }) => ({ id: "MIPTAIL-range-bound-twice", path })),
    ...(fence?.isSignaled ? [{ id: "VUID-vkQueueBindSparse-fence-01113" }] : []),
    ...(fence && model.isUsed(fence) ? [{ id: "VUID-vkQueueBindSparse-fence-01114" }] : []),
  ];
  world.hasSorted = false;
  const isAccepted = world.attempt(broken, (side) => {
    const infos = batches.map((batch, index) => toInfo(side, batch, index, model.blockBytes));
    side.device.getDeviceQueue(0, queueIndex).bindSparse(infos, side.real(fence));
  });
  if (
    batches.length === 1 &&
    batches[0].binds.length > 20 &&
    batches[0].form !== "ordered" &&
    broken.length === twice.length
  )
    world.note(`${world.hasSorted ? "sorted" : "hashed"} batch ${isAccepted ? "accepted" : "refused"}`);
  if (!isAccepted) return;
  for (const { semaphore, value } of batches.flatMap((batch) => batch.signals)) semaphore.promised = value;
  // An empty call is still a place in the queue for its fence.
  const queued = batches.length > 0 ? batches : [{ binds: [], waits: [], signals: [] }];
  queued.at(-1).fence = fence;
  model.queues[queueIndex].push(...queued);
  model.settle();
  if (model.queues[queueIndex].length > 0) world.note("waiting batch");
}

/** Vulkan gives no order to batches that are released together, so two queues never wait with binds of one resource. */
function unclaimedResources({ model }, queueIndex) {
  const elsewhere = model.queues.filter((_, index) => index !== queueIndex).flat();
  const claimed = new Set(elsewhere.flatMap((batch) => batch.binds.map((bind) => bind.resource)));
  return model.resources.filter((resource) => resource.isSparse && !claimed.has(resource));
}

export function submit(world, usesSemaphores) {
  const { model } = world;
  const idle = model.queues.findIndex((queue) => queue.length === 0);
  const queueIndex = usesSemaphores || idle < 0 || world.oneIn(8) ? world.below(model.queues.length) : idle;
  const batchCount = world.oneIn(30) ? 0 : world.pick([1, 1, 1, 2, 3]);
  const runsAtOnce = !usesSemaphores && model.queues[queueIndex].length === 0;
  const resources = runsAtOnce
    ? model.resources.filter((each) => each.isSparse)
    : unclaimedResources(world, queueIndex);
  const taken = new Set();
  const batches = Array.from({ length: batchCount }, () => {
    const batch = {
      form: world.pick(["struct", "struct", "batch", "batch", "ordered", "mixed"]),
      deviceIndex: world.deviceIndex(),
      memoryIndex: world.deviceIndex(),
      ...(usesSemaphores ? drawSemaphores(world, queueIndex, taken) : { waits: [], signals: [] }),
    };
    return { ...batch, binds: drawBinds(world, resources, batch) };
  });
  const bind = world.oneIn(10) ? batches.at(-1)?.binds.at(-1) : undefined;
  const faults = bind ? [{ bind, id: spoil(world, bind, batches.at(-1)) }] : [];
  const usable = model.fences.filter((each) => !each.isSignaled && !model.isUsed(each));
  const fence = world.oneIn(3) ? world.pick(world.oneIn(10) ? model.fences : usable) : undefined;
  submitBatches(world, queueIndex, batches, fence, faults);
}

export function submitMany(world) {
  const form = world.pick(["struct", "batch", "mixed"]);
  const batch = { form, deviceIndex: world.deviceIndex(), memoryIndex: world.deviceIndex(), waits: [], signals: [] };
  submitBatches(world, 0, [{ ...batch, binds: drawMany(world, unclaimedResources(world, 0), batch) }]);
}

/** Binds a block just inside a directory of counters, and seeks it from inside the absent one before. */
export function bindPastAbsentCounters(world) {
  const directoryBlocks = 2 ** 19;
  const resource = world.pick(unclaimedResources(world, 0));
  const memory = resource && allocate(world, 0, 2 * directoryBlocks + 5000);
  if (!memory) return;
  const instance = memory.instances.get(0);
  const at = 2 * directoryBlocks - ((instance.address / world.model.blockBytes) % directoryBlocks) + world.below(600);
  const binds = [{ resource, first: world.block(resource.blockCount), count: 1, memory, at }];
  submitBatches(world, 0, [{ form: "struct", deviceIndex: 0, memoryIndex: 0, waits: [], signals: [], binds }]);
  checkAliases(world, instance, at - 2000 - world.below(500_000), memory.blockCount);
}

/** Binds more than a whole directory of leaves, so that scans pass over full ones. */
export function bindDirectory(world) {
  const { model } = world;
  const count = 2 ** 20 + 2100 + world.below(2000);
  const resource = unclaimedResources(world, 0).find((each) => each.blockCount > 2 ** 21);
  const memory = model.memories.find((each) => each.blockCount > count && each.instances.has(0));
  const first = Math.min(2 ** 20 - world.below(2000), resource.blockCount - count);
  const binds = [{ resource, first, count, memory, at: 0 }];
  submitBatches(world, 0, [{ form: "batch", deviceIndex: 0, memoryIndex: 0, waits: [], signals: [], binds }]);
  world.note("full directory");
}
