// Steps that move bytes. The model keeps, for each memory instance, a map of the bytes that have been written.
import * as vk from "miptail";
import { ceilDiv } from "../plain/image.js";
import { DANGLING, isResident } from "../plain/table.js";
import { pickTable } from "./watching.js";

const range = (count) => Array.from({ length: count }, (_, index) => index);
const randomBytes = (world, count) => Uint8Array.from(range(count), () => 1 + world.below(255));

/** What lies behind each of these offsets of a resource, and the rules that touching them breaks. */
function locate({ model: { blockBytes } }, resource, deviceIndex, offsets) {
  const table = resource.tables[deviceIndex];
  const blocks = new Map(
    [...new Set(offsets.map((at) => Math.floor(at / blockBytes)))].map((at) => [at, table.at(at)]),
  );
  const cells = offsets.map((offset) => {
    const run = blocks.get(Math.floor(offset / blockBytes));
    return isResident(run) ? { instance: run.instance, at: run.at * blockBytes + (offset % blockBytes) } : null;
  });
  const faults = [];
  if ([...blocks.values()].some((run) => run.instance === DANGLING)) faults.push({ id: "MIPTAIL-freed-memory" });
  if (!resource.hasResidency && table.slice(0, resource.blockCount).some((run) => run.instance === null))
    faults.push({ id: "MIPTAIL-partly-bound" });
  return { resource, offsets, cells, faults };
}

const load = ({ cells }) => Uint8Array.from(cells, (cell) => cell?.instance.bytes.get(cell.at) ?? 0);

function store(world, { cells }, bytes) {
  for (const [index, cell] of cells.entries()) cell?.instance.bytes.set(cell.at, bytes[index]);
  if (cells.some(Boolean)) world.note("bytes written");
}

/** A write that reaches one byte of memory twice has no defined result. */
function hitsTwice({ cells }) {
  const addresses = cells.filter(Boolean).map(({ instance, at }) => instance.address + at);
  return new Set(addresses).size < addresses.length;
}

/** A range that mostly straddles the start of a block. Undefined if the buffer is too small. */
function drawRange(world, buffer, deviceIndex, count) {
  const start = world.block(buffer.blockCount, buffer.tables[deviceIndex].runs) * world.model.blockBytes;
  const offset = Math.max(Math.min(start - 16 * world.below(8), Math.floor((buffer.info.size - count) / 16) * 16), 0);
  const offsets = range(count).map((index) => offset + index);
  return offset + count <= buffer.info.size ? locate(world, buffer, deviceIndex, offsets) : undefined;
}

/** A small box of texels, mostly around a corner of a block. */
function drawBox(world, resource, deviceIndex) {
  const { image } = resource;
  const aspect = world.pick(image.aspects);
  const [level, layer] = [world.below(image.mipLevels), world.below(image.arrayLayers)];
  const limits = ceilDiv(image.extents[level], image.element);
  const shape = ceilDiv(aspect.granularity, image.element);
  const start = limits.map((limit, axis) =>
    Math.max(Math.min(world.below(Math.ceil(limit / shape[axis]) + 1) * shape[axis], limit) - 1 - world.below(3), 0),
  );
  const counts = limits.map((limit, axis) => 1 + world.below(Math.min(limit - start[axis], 5)));
  const toTexels = (elements) => elements.map((value, axis) => (start[axis] + value) * image.element[axis]);
  const offsets = range(counts[2])
    .flatMap((z) => range(counts[1]).flatMap((y) => range(counts[0]).map((x) => toTexels([x, y, z]))))
    .flatMap((texel) => range(aspect.bytes).map((byte) => image.offsetOf(aspect, level, layer, texel) + byte));
  const [x, y, z] = toTexels([0, 0, 0]);
  const [width, height, depth] = toTexels(counts).map(
    (end, axis) => Math.min(end, image.extents[level][axis]) - [x, y, z][axis],
  );
  const subresource = { aspectMask: aspect.mask, mipLevel: level, arrayLayer: layer };
  const region = { subresource, offset: { x, y, z }, extent: { width, height, depth } };
  return { ...locate(world, resource, deviceIndex, offsets), region };
}

const canHoldData = (resource) => (resource.kind === "Image" ? resource.image : resource.isSparse || resource.isBound);

function drawPlace(world) {
  const { resource, deviceIndex } = pickTable(world, world.model.resources.filter(canHoldData));
  if (!resource) return {};
  const count = 1 + world.below(world.oneIn(20) ? 9000 : 200);
  const place = resource.image ? drawBox(world, resource, deviceIndex) : drawRange(world, resource, deviceIndex, count);
  return { place, deviceIndex };
}

const whereIs = ({ region, offsets }) => region ?? offsets[0];
const describe = (place) =>
  `#${place.resource.handle} at ${JSON.stringify(whereIs(place))}, ${place.offsets.length} bytes`;

function read(world, place, deviceIndex) {
  const expected = load(place);
  const call = ({ real }) => {
    const out = new Uint8Array(expected.length).fill(0xee);
    real(place.resource).read(whereIs(place), out, deviceIndex);
    return out;
  };
  world.log.push(`read ${describe(place)} on device ${deviceIndex}`);
  if (place.faults.length > 0) world.attempt(place.faults, call);
  else world.expect("bytes", expected, call);
}

export function readAndWrite(world) {
  const { place, deviceIndex } = drawPlace(world);
  if (!place) return;
  read(world, place, deviceIndex);
  if (hitsTwice(place)) return;
  const bytes = randomBytes(world, place.offsets.length);
  world.log.push("write there");
  if (!world.attempt(place.faults, ({ real }) => real(place.resource).write(whereIs(place), bytes, deviceIndex)))
    return;
  store(world, place, bytes);
  read(world, place, deviceIndex);
}

function toImageCopy({ region: { subresource, offset, extent } }, bufferOffset) {
  const { arrayLayer, ...rest } = subresource;
  const imageSubresource = { ...rest, baseArrayLayer: arrayLayer, layerCount: 1 };
  return { bufferOffset, imageSubresource, imageOffset: offset, imageExtent: extent };
}

export function copy(world) {
  const { place, deviceIndex } = drawPlace(world);
  const buffer = world.pick(world.model.resources.filter((each) => each.kind === "Buffer" && canHoldData(each)));
  const other = place && buffer && drawRange(world, buffer, deviceIndex, place.offsets.length);
  if (!other) return;
  const [from, to] = world.shuffled([place, other]);
  if (hitsTwice(to) || hitsTwice(from)) return;
  if (from.faults.length === 0) {
    const fresh = randomBytes(world, from.offsets.length);
    world.attempt([], ({ real }) => real(from.resource).write(whereIs(from), fresh, deviceIndex));
    store(world, from, fresh);
  }
  const method = from.region ? "copyImageToBuffer" : to.region ? "copyBufferToImage" : "copyBuffer";
  const region = place.region
    ? toImageCopy(place, other.offsets[0])
    : { srcOffset: from.offsets[0], dstOffset: to.offsets[0], size: to.offsets.length };
  world.log.push(`write, then ${method} from ${describe(from)} to ${describe(to)} on device ${deviceIndex}`);
  const call = ({ device, real }) => device[method](real(from.resource), real(to.resource), [region], deviceIndex);
  if (!world.attempt([...from.faults, ...to.faults], call)) return;
  store(world, to, load(from));
  read(world, to, deviceIndex);
  world.note(method);
}

/** Reads and writes through a mapping, or straight in the array that was imported. */
export function touchFromHost(world) {
  const { blockBytes, memories } = world.model;
  const memory = world.pick(memories.filter(({ heapIndex }) => heapIndex === 1));
  if (!memory) return;
  const offset = Math.max(world.block(memory.blockCount) * blockBytes - world.below(100), 0);
  const place = {
    cells: range(1 + world.below(200)).map((at) => ({ instance: memory.instances.get(0), at: offset + at })),
  };
  const bytes = randomBytes(world, place.cells.length);
  const usesArray = memory.isImported && world.oneIn(2);
  world.log.push(`${usesArray ? "touch" : "map"} #${memory.handle} at ${offset}, ${bytes.length} bytes`);
  world.expect("host bytes", load(place), ({ device, real }) => {
    const view = usesArray
      ? memory.guestRam[device.engine].subarray(offset, offset + bytes.length)
      : device.mapMemory(real(memory), offset, bytes.length);
    const before = view.slice();
    view.set(bytes);
    if (!usesArray) device.unmapMemory(real(memory));
    return before;
  });
  store(world, place, bytes);
}

/** Reads some written blocks of every instance, and the first, through a buffer that the model never sees. */
export function checkContents(world) {
  const { blockBytes, memories } = world.model;
  const flags = vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
  for (const { memory, index, bytes } of memories.flatMap((each) => [...each.instances.values()])) {
    if (bytes.size === 0 && index > 1) continue;
    const written = new Set([...bytes.keys()].map((at) => at - (at % blockBytes)));
    for (const start of new Set([0, ...world.shuffled([...written]).slice(0, 4)])) {
      if (start + blockBytes > memory.size) continue;
      const expected = new Uint8Array(blockBytes);
      for (const [at, value] of bytes) expected[at - start] = value;
      world.expect(`instance ${index} of #${memory.handle} from ${start} is as written`, true, ({ device, real }) => {
        const buffer = device.createBuffer({ flags, size: blockBytes });
        const pBinds = [{ size: blockBytes, memory: real(memory), memoryOffset: start }];
        const pNext = { sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO, memoryDeviceIndex: index };
        const out = new Uint8Array(blockBytes);
        device.getDeviceQueue(0, 3).bindSparse([{ pNext, pBufferBinds: [{ buffer, pBinds }] }]);
        buffer.read(0, out);
        device.destroyBuffer(buffer);
        return Buffer.compare(out, expected) === 0;
      });
    }
  }
}
