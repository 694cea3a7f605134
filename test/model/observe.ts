// Compares what the devices answer with what the model holds.
import assert from "node:assert/strict";
import { VK_NOT_READY, VK_SUCCESS, VK_WHOLE_SIZE } from "miptail";
import { expectConsistent } from "../support/self-check.js";
import { DANGLING, isResident, longestRuns } from "./plain/table.js";

/** As text, which is quick to compare and easy to read in a failure. */
const lines = (rows) => rows.map((row) => row.join(" ")).join("\n");

function checkBindings(world, resource, deviceIndex, offset, size) {
  const { blockBytes } = world.model;
  const end = Math.min(offset + size, resource.sizeBytes);
  const pieces =
    offset < end
      ? resource.tables[deviceIndex].slice(Math.floor(offset / blockBytes), Math.ceil(end / blockBytes))
      : [];
  const expected = longestRuns(pieces).map(({ first, end, instance, at }) => [
    first * blockBytes,
    (end - first) * blockBytes,
    instance?.memory?.handle,
    at * blockBytes,
    instance?.index ?? 0,
    instance === DANGLING,
  ]);
  const bytes = pieces
    .filter(isResident)
    .reduce((sum, run) => sum + Math.min(run.end * blockBytes, end) - Math.max(run.first * blockBytes, offset), 0);
  const call = `#${resource.handle}(${offset}, ${size}, ${deviceIndex})`;
  world.expect(`bindings ${call}`, lines(expected), ({ real }) =>
    lines(
      real(resource)
        .bindings(offset, size, deviceIndex)
        .map((b) => [b.resourceOffset, b.size, b.memory?.handle, b.memoryOffset, b.memoryDeviceIndex, b.dangling]),
    ),
  );
  world.expect(`residentBytes, isRangeResident ${call}`, [bytes, bytes === size], ({ real }) => [
    real(resource).residentBytes(offset, size, deviceIndex),
    real(resource).isRangeResident(offset, size, deviceIndex),
  ]);
}

function addressOf({ blockBytes }, table, offset) {
  const run = table.at(Math.floor(offset / blockBytes));
  return isResident(run) ? run.instance.address + run.at * blockBytes + (offset % blockBytes) : -1;
}

function checkOffset(world, resource, deviceIndex, offset) {
  const { blockBytes } = world.model;
  const table = resource.tables[deviceIndex];
  const block = Math.floor(offset / blockBytes);
  const address = addressOf(world.model, table, offset);
  const { tag } = table.at(block);
  const mask = world.pick([tag, tag & world.below(256), 1 << world.below(8)]);
  const addressIf = (tag & mask) === mask ? address : -1;
  const rest = table.slice(block, resource.blockCount);
  const next = (run, none) => (run ? Math.max(offset, run.first * blockBytes) : none);
  const nextHole = next(
    rest.find((run) => !isResident(run)),
    resource.sizeBytes,
  );
  const argument = world.oneIn(4) ? BigInt(offset) : offset;
  world.expect(
    `lookups #${resource.handle}(${offset}, ${deviceIndex}) with mask ${mask}`,
    [
      address >= 0,
      address,
      tag,
      addressIf,
      next(rest.find(isResident), -1),
      nextHole,
      BigInt(address),
      BigInt(addressIf),
    ],
    ({ real, device }) => {
      const actual = real(resource);
      return [
        actual.isResident(argument, deviceIndex),
        actual.translate(argument, deviceIndex),
        actual.getTag(argument, deviceIndex),
        actual.translateIf(argument, mask, deviceIndex),
        actual.nextResident(argument, deviceIndex),
        actual.nextHole(argument, deviceIndex),
        device.wasmImports.translate(resource.tableIds[deviceIndex], BigInt(offset)),
        device.wasmImports.translateIf(resource.tableIds[deviceIndex], BigInt(offset), mask),
      ];
    },
  );
}

function checkTranslateMany(world, resource, deviceIndex, offsets) {
  const type = world.pick([Float64Array, Uint32Array, BigUint64Array]);
  const outside = [resource.sizeBytes, 2 ** 32 - 1, 2 ** 53, type === Float64Array ? -1 : 2 ** 63];
  const few = type.from([...offsets, ...outside], type === BigUint64Array ? BigInt : Number);
  const answers = Array.from(few, (offset) => addressOf(world.model, resource.tables[deviceIndex], Number(offset)));
  const order = Array.from({ length: world.below(world.oneIn(30) ? 2100 : 20) }, () => world.below(few.length));
  const input = type.from(order, (index) => few[index]);
  const expected = [...order.map((index) => answers[index]), 7].join();
  world.expect(`translateMany #${resource.handle}(${type.name} of ${few}, ${deviceIndex})`, expected, ({ real }) => {
    const out = new Float64Array(order.length + 1).fill(7);
    real(resource).translateMany(input, out, deviceIndex);
    return out.join();
  });
}

function checkTexel(world, resource, deviceIndex) {
  const { image } = resource;
  const aspect = world.pick(image.aspects);
  const layer = world.below(image.arrayLayers);
  const texel = image.extents[0].map((size) => world.pick([0, size - 1, world.below(size)]));
  const texels = image.extents.map((extent, level) => texel.map((v, axis) => Math.min(v >> level, extent[axis] - 1)));
  const blocks = texels.map((at, level) => Math.floor(image.offsetOf(aspect, level, layer, at) / image.blockBytes));
  const lod = blocks.findLastIndex((block) => !isResident(resource.tables[deviceIndex].at(block))) + 1;
  const parts = blocks.map((block, level) => [block, level < aspect.firstTailLevel ? level : undefined]);
  world.expect(`texel ${texel} of #${resource.handle}`, [lod, parts], ({ real }) => [
    real(resource).minResidentLod(layer, ...texel, aspect.mask, deviceIndex),
    texels.map((at, level) => {
      const offset = real(resource).blockOffset(level, layer, ...at, aspect.mask);
      return [offset / image.blockBytes, real(resource).describeBlock(offset).subresource?.mipLevel];
    }),
  ]);
}

function checkStrayId(world, tableId, offset) {
  if (world.model.resources.some(({ tableIds }) => tableIds.includes(tableId))) return;
  world.expect(`the stray table id ${tableId}`, -1n, ({ device }) =>
    device.wasmImports.translate(tableId, BigInt(offset)),
  );
}

function checkTable(world, resource, deviceIndex) {
  const { blockBytes } = world.model;
  const { runs } = resource.tables[deviceIndex];
  const offsets = Array.from(
    { length: 4 },
    () => world.block(resource.blockCount + 1, runs) * blockBytes + world.pick([0, blockBytes - 1, world.below(4096)]),
  );
  checkBindings(world, resource, deviceIndex, 0, resource.sizeBytes);
  for (const [a, b] of [offsets.slice(0, 2), offsets.slice(2)])
    checkBindings(world, resource, deviceIndex, Math.min(a, b), Math.abs(a - b) + 1);
  const run = world.pick(runs);
  if (run) checkBindings(world, resource, deviceIndex, run.first * blockBytes, (run.end - run.first) * blockBytes);
  for (const offset of offsets) checkOffset(world, resource, deviceIndex, offset);
  checkTranslateMany(world, resource, deviceIndex, offsets);
  checkStrayId(world, resource.tableIds.at(-1) + 1, offsets[0]);
  if (resource.image && resource.hasResidency) checkTexel(world, resource, deviceIndex);
}

function checkInstance(world, instance) {
  const { blockCount } = instance.memory;
  const shown = world.model.mappings(instance, 0, blockCount).flatMap(({ runs }) => runs);
  const first = world.block(
    blockCount,
    shown.map((run) => ({ first: run.at, end: run.at + run.end - run.first })),
  );
  checkAliases(world, instance, first, world.oneIn(4) ? blockCount : world.length(blockCount));
}

export function checkAliases(world, instance, first, count) {
  const { model } = world;
  const { blockBytes } = model;
  const { memory, index } = instance;
  const isWhole = count === memory.blockCount;
  const offset = first * blockBytes;
  const aliases = model
    .mappings(instance, first, first + count)
    .flatMap(({ resource, deviceIndex, runs }) =>
      longestRuns(runs).map((run) => [resource.handle, deviceIndex, run.first, run.at, run.end - run.first]),
    );
  const aliasCount = aliases.filter(([, , , at]) => at === first).length;
  if (aliasCount > 1) world.note("aliased block");
  const what = `instance ${index} of #${memory.handle} at block ${first}, ${count} long`;
  world.expect(
    what,
    [instance.address, aliasCount, lines(aliases), [memory.handle, offset, index]],
    ({ real, device }) => {
      const found = real(memory).aliases(offset, {
        size: isWhole ? VK_WHOLE_SIZE : count * blockBytes,
        instance: index,
      });
      const place = device.resolve(instance.address + offset);
      const inBlocks = (alias) =>
        [alias.resourceOffset, alias.memoryOffset, alias.size].map((bytes) => bytes / blockBytes);
      return [
        real(memory).physicalAddress(index),
        real(memory).aliasCount(offset, index),
        lines(found.map((alias) => [alias.resource.handle, alias.resourceDeviceIndex, ...inBlocks(alias)])),
        [place.memory.handle, place.memoryOffset, place.memoryDeviceIndex],
      ];
    },
  );
}

function checkDevice(world) {
  const { model } = world;
  const expected = {
    allocationCount: model.memories.length,
    sparseAddressSpaceBytes: model.resources.reduce((sum, each) => sum + (each.isSparse ? each.sizeBytes : 0), 0),
    heapUsage: model.heapBlocks.map((_, heap) =>
      model.deviceIndices.map((index) => model.chargedBlocks(heap, index) * model.blockBytes),
    ),
  };
  const { tableBytes, ...stats } = world.both(({ device }) => device.getStats());
  assert.deepEqual(stats, expected);
  const timelines = model.semaphores.filter((semaphore) => semaphore.isTimeline);
  world.expect(
    "timelines and fences",
    [timelines.map(({ value }) => BigInt(value)), model.fences.map((f) => (f.isSignaled ? VK_SUCCESS : VK_NOT_READY))],
    ({ real, device }) => [
      timelines.map((semaphore) => device.getSemaphoreCounterValue(real(semaphore))),
      model.fences.map((fence) => device.getFenceStatus(real(fence))),
    ],
  );
  assert.deepEqual(world.lateErrors, []);
  for (const { device } of world.sides) expectConsistent(device);
}

/** The lists of runs that have been compared. A table gets a new list with each change. */
const compared = new WeakSet();

/** Looks at the tables that the model has changed, at one more, and at one memory instance; or at everything. */
export function observe(world, isThorough = false) {
  const { resources, memories } = world.model;
  checkDevice(world);
  const extra = world.pick(resources)?.tables[world.deviceIndex()];
  for (const resource of resources) {
    for (const [deviceIndex, table] of resource.tables.entries()) {
      const isNew = !compared.has(table.runs);
      compared.add(table.runs);
      if (table === extra || ((isNew || isThorough) && (deviceIndex < 3 || table.runs.length > 0)))
        checkTable(world, resource, deviceIndex);
      else if (isNew || isThorough) checkBindings(world, resource, deviceIndex, 0, resource.sizeBytes);
    }
  }
  const asksForAliases = world.oneIn(world.stepsPerAliasCheck);
  for (const memory of isThorough ? memories : world.shuffled(memories).slice(0, asksForAliases ? 1 : 0))
    checkInstance(world, memory.instances.get(world.deviceIndex()) ?? world.pick([...memory.instances.values()]));
}
