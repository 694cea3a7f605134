// Draws the binds of a batch. A bind is `{ resource, first, count, memory, at }` in blocks, or has a `region`.
import { product } from "../plain/image.js";

/** Gives the bind memory that has room for it, or leaves it an unbind. */
function withMemory(world, bind, memoryIndex) {
  const room = (memory) => Math.floor(memory.size / world.model.blockBytes) - bind.count;
  const memory = world.pick(world.model.memories.filter((each) => each.instances.has(memoryIndex) && room(each) >= 0));
  if (!memory || world.oneIn(6)) return { ...bind, memory: null, at: 0 };
  return { ...bind, memory, at: world.block(room(memory) + 1) };
}

function drawRegion(world, resource) {
  const { image } = resource;
  const aspect = world.pick(image.aspects);
  if (aspect.firstTailLevel === 0) return undefined;
  const level = world.below(aspect.firstTailLevel);
  const grid = image.grid(aspect, level);
  const isWhole = grid.map(() => world.oneIn(3));
  const corner = grid.map((size, axis) => (isWhole[axis] ? 0 : world.below(size)));
  const counts = grid.map((size, axis) => (isWhole[axis] ? size : 1 + world.below(Math.min(size - corner[axis], 5))));
  const region = { aspect, level, layer: world.below(image.arrayLayers), corner, counts, overhangs: world.oneIn(2) };
  return { resource, region, count: product(counts) };
}

function drawBind(world, resource, { deviceIndex, memoryIndex }) {
  const { blockCount, image } = resource;
  const table = resource.tables[deviceIndex];
  const region = image && !world.oneIn(4) && drawRegion(world, resource);
  if (region) return withMemory(world, region, memoryIndex);
  const tail = image && world.pick(world.pick(image.aspects).tails);
  if (tail && world.oneIn(2))
    return withMemory(world, { resource, first: tail[0], count: tail[1] - tail[0] }, memoryIndex);
  if (blockCount < 5000 && world.oneIn(resource.hasResidency ? 8 : 2))
    return withMemory(world, { resource, first: 0, count: blockCount }, memoryIndex);
  const first = world.block(blockCount, table.runs);
  if (world.oneIn(12)) return { resource, first, count: 1 + world.block(blockCount - first), memory: null, at: 0 };
  const bind = withMemory(world, { resource, first, count: world.length(blockCount - first) }, memoryIndex);
  // Going on from the block before makes long runs out of short binds, and binds that change nothing.
  const { instance, at } = table.at(first - 1);
  const canGoOn =
    instance?.index === memoryIndex && (at + 1 + bind.count) * world.model.blockBytes <= instance.memory.size;
  return canGoOn && world.oneIn(2) ? { ...bind, memory: instance.memory, at: at + 1 } : bind;
}

/** Short binds that do not overlap, `stride` apart. */
function drawSeries(world, resource, batch, stride, limit) {
  const start = world.block(Math.max(limit - 60 * stride, 1), resource.tables[batch.deviceIndex].runs);
  const binds = [];
  for (let first = start, left = 40 + world.below(50); first < limit && left > 0; first += stride, left--) {
    const count = 1 + world.below(Math.min(stride, limit - first, 3));
    const bind = withMemory(world, { resource, first, count }, batch.memoryIndex);
    // Most share one memory and one counter page, which keeps the tables small.
    const shared = binds.find((other) => other.memory && other.count >= count);
    binds.push(shared && !world.oneIn(8) ? { ...bind, memory: shared.memory, at: shared.at } : bind);
  }
  return binds;
}

/** With one long unbind among them, the short binds share a bucket, and the overlap check falls back to a sort. */
function drawCluster(world, resource, batch) {
  const half = Math.ceil(resource.blockCount / 2);
  const rest =
    half < resource.blockCount
      ? [{ resource, first: half, count: resource.blockCount - half, memory: null, at: 0 }]
      : [];
  return [...rest, ...drawSeries(world, resource, batch, 3, half)];
}

/** Many one-block binds, close together or a multiple of 2^32 apart. An ordered batch repeats blocks. */
function drawSingles(world, resources, batch) {
  const places = Array.from({ length: 3 }, () => {
    const resource = world.pick(resources);
    const first = world.block(resource.blockCount, resource.tables[batch.deviceIndex].runs);
    return withMemory(world, { resource, first, count: 1 }, batch.memoryIndex);
  });
  const spread = world.pick([3, 60, 1500]);
  const binds = Array.from({ length: world.oneIn(6) ? 300 : 1 + world.below(70) }, () => {
    const { resource, first } = world.pick(places);
    const { memory, at } = world.pick(places);
    const block = (first + world.below(spread) + (world.oneIn(8) ? 2 ** 32 : 0)) % resource.blockCount;
    return { resource, first: block, count: 1, memory, at: Math.max(at - world.below(4), 0) };
  });
  if (batch.form === "ordered") return binds;
  const distinct = [...new Map(binds.map((bind) => [`${bind.resource.handle} ${bind.first}`, bind])).values()];
  return world.oneIn(5) ? [...distinct, { ...world.pick(distinct) }] : distinct;
}

export function drawBinds(world, resources, batch) {
  if (resources.length === 0 || world.oneIn(15)) return [];
  if (world.oneIn(8)) return drawSingles(world, resources, batch);
  if (world.oneIn(15)) return drawMany(world, resources, batch);
  const resource = world.pick(resources);
  const binds = Array.from({ length: world.pick([1, 1, 2, 3, 6]) }, () =>
    drawBind(world, world.oneIn(2) ? resource : world.pick(resources), batch),
  );
  const clashing = world.oneIn(4) ? [] : world.model.boundTwice({ ...batch, binds }).slice(1);
  return binds.filter((bind) => !clashing.includes(bind));
}

/** Enough binds of one resource to work the overlap check, of which at most one pair overlaps. */
export function drawMany(world, resources, batch) {
  const resource = world.pick(resources.filter(({ blockCount }) => blockCount > 1000));
  if (!resource) return [];
  const stride = world.pick([1, 2, 5, 37, 300]);
  const series = world.oneIn(2)
    ? drawCluster(world, resource, batch)
    : drawSeries(world, resource, batch, stride, resource.blockCount);
  const binds = world.oneIn(5) ? series : world.shuffled(series);
  if (world.oneIn(2)) {
    // One more that meets the first or last block of another, and may start in an earlier granule.
    const { first, count } = world.pick(binds);
    const reach = Math.min(world.pick([0, 0, 1, 50]), first);
    const extra = world.oneIn(2) ? { first: first - reach, count: reach + 1 } : { first: first + count - 1, count: 1 };
    binds.push({ resource, memory: null, at: 0, ...extra });
  }
  return binds;
}

/** Makes one bind break one rule, and gives the rule. */
export function spoil(world, bind, { memoryIndex }) {
  const { model } = world;
  const lacking = model.memories.find((memory) => !memory.instances.has(memoryIndex));
  if (lacking && world.oneIn(2)) {
    Object.assign(bind, { memory: lacking, at: 0 });
    return "VUID-VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119";
  }
  if (bind.memory && bind.count > 1 && bind.count <= bind.memory.blockCount && world.oneIn(2)) {
    bind.at = bind.memory.blockCount - bind.count + 1;
    return bind.region ? "MIPTAIL-image-bind-outside-memory" : "VUID-VkSparseMemoryBind-size-01102";
  }
  const plain = model.resources.find((resource) => !resource.isSparse && resource.kind === "Buffer");
  if (plain && !bind.region && world.oneIn(4)) {
    Object.assign(bind, { resource: plain, first: 0, count: 1 });
    return "MIPTAIL-resource-not-sparse";
  }
  // The fractions of a block are whole bytes.
  if (bind.memory && bind.at > 0 && world.oneIn(3)) {
    bind.at -= world.pick([1 / 2, 1 / 4096]);
    return bind.region ? "VUID-VkSparseImageMemoryBind-memory-01105" : "VUID-VkSparseMemoryBind-memory-01096";
  }
  if (bind.resource.kind === "Buffer" && world.oneIn(2)) {
    bind[bind.first > 0 && world.oneIn(2) ? "first" : "count"] -= world.pick([1 / 2, 1 / 4096]);
    return "VUID-VkSparseMemoryBind-resourceOffset-09491";
  }
  if (bind.region) {
    const axis = world.below(3);
    const { aspect, level, corner, counts } = bind.region;
    const wider = counts.with(axis, bind.resource.image.grid(aspect, level)[axis] - corner[axis] + 1);
    Object.assign(bind, { memory: null, region: { ...bind.region, counts: wider, overhangs: true } });
    return "MIPTAIL-image-bind-outside-level";
  }
  Object.assign(bind, { memory: null, first: bind.resource.blockCount - bind.count + 1 });
  return bind.count === 1 ? "VUID-VkSparseMemoryBind-resourceOffset-01099" : "VUID-VkSparseMemoryBind-size-01100";
}
