// The step that makes a non-sparse resource and binds it: by default, to chosen instances, or split among them.
import * as vk from "miptail";
import { createBuffer, createPlainImage } from "./objects.js";

/** Each device shows the columns left of a cut from one instance and the rest from another. */
function split(world, resource) {
  const { deviceCount, deviceIndices } = world.model;
  const [columns, rows] = resource.grid;
  const { width, height } = resource.info.extent;
  const rectangles = Array.from({ length: deviceCount ** 2 }, () => ({
    offset: { x: 0, y: 0 },
    extent: { width: 0, height: 0 },
  }));
  const pieces = [];
  for (const deviceIndex of deviceIndices) {
    const cut = world.below(columns);
    const [left, right] = world.shuffled(deviceIndices);
    for (const [index, from, to] of [
      [left, 0, cut],
      [right, cut, columns],
    ].filter(([, from, to]) => from < to)) {
      const extent = { width: Math.min(to * 128, width) - from * 128, height };
      rectangles[deviceIndex * deviceCount + index] = { offset: { x: from * 128, y: 0 }, extent };
      for (let row = 0; row < rows; row++) pieces.push([deviceIndex, index, row * columns + from, row * columns + to]);
    }
  }
  world.note("split image");
  return [{ pSplitInstanceBindRegions: rectangles }, pieces];
}

export function bindWhole(world) {
  const { model } = world;
  const { blockBytes, deviceIndices } = model;
  const canSplit = model.deviceCount > 1 && blockBytes === 65536 && world.oneIn(2);
  const resource =
    canSplit || world.oneIn(3) ? createPlainImage(world, canSplit) : createBuffer(world, 0, world.pick([1, 5, 1100]));
  const { kind, blockCount } = resource;
  const room = (memory) => Math.floor(memory.size / blockBytes) - blockCount;
  const memory = world.pick(model.memories.filter((each) => room(each) >= 0));
  if (!memory) return;
  const at = world.block(room(memory) + 1);
  const hasAll = memory.indices.length === model.deviceCount;
  const isDefault = (hasAll || !model.isMultiInstance(memory.heapIndex)) && world.oneIn(2);
  const indices = deviceIndices.map((index) => (isDefault ? (hasAll ? index : 0) : world.pick(memory.indices)));
  const [members, pieces] =
    canSplit && hasAll && !isDefault
      ? split(world, resource)
      : [{ pDeviceIndices: indices }, indices.map((index, deviceIndex) => [deviceIndex, index, 0, blockCount])];
  world.log.push(
    `bind${kind}Memory #${resource.handle} to #${memory.handle}@${at}, ${isDefault ? "by default" : pieces.join(" ")}`,
  );
  const sType =
    kind === "Image"
      ? vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO
      : vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO;
  world.attempt([], ({ device, real }) => {
    const info = { [kind.toLowerCase()]: real(resource), memory: real(memory), memoryOffset: at * blockBytes };
    if (isDefault) device[`bind${kind}Memory`](real(resource), info.memory, info.memoryOffset);
    else device[`bind${kind}Memory2`]([{ ...info, pNext: { sType, ...members } }]);
  });
  resource.isBound = true;
  for (const [deviceIndex, index, first, end] of pieces)
    resource.tables[deviceIndex].write({ first, end, instance: memory.instances.get(index), at: at + first });
}
