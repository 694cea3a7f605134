// Steps on tags, change trackers and alias hazards.
import assert from "node:assert/strict";
import { isResident } from "../plain/table.js";

/** A resource and a device index, with something bound if there is any such. */
export function pickTable(world, resources = world.model.resources) {
  const all = resources.flatMap((resource) =>
    resource.tables.map((table, deviceIndex) => ({ resource, table, deviceIndex })),
  );
  return (
    (world.oneIn(8) ? undefined : world.pick(all.filter(({ table }) => table.runs.length > 0))) ?? world.pick(all) ?? {}
  );
}

const TAG_CHANGES = {
  setTag: (_, bits) => bits,
  setTagBits: (tag, bits) => tag | bits,
  clearTagBits: (tag, bits) => tag & ~bits,
};

export function changeTags(world) {
  const { resource, table, deviceIndex } = pickTable(world);
  if (!resource) return;
  const { blockBytes } = world.model;
  const first = world.oneIn(5) ? 0 : world.block(resource.blockCount, table.runs);
  const count = world.oneIn(3) ? resource.blockCount - first : world.length(resource.blockCount - first);
  const tag = world.oneIn(6) ? 0 : world.below(256);
  const inset = world.pick([0, 9]);
  const method = world.pick(Object.keys(TAG_CHANGES));
  world.log.push(`${method} #${resource.handle} ${first}+${count} on device ${deviceIndex} with ${tag}`);
  world.attempt([], ({ real }) =>
    real(resource)[method](first * blockBytes + inset, count * blockBytes - 2 * inset, tag, deviceIndex),
  );
  table.changeTags(first, first + count, (old) => TAG_CHANGES[method](old, tag));
}

export function openTracker(world) {
  const { resource, table, deviceIndex } = pickTable(world);
  if (!resource) return;
  const maxRanges = world.pick([1, 3, 4096, 4096]);
  const options = { maxRanges, deviceIndex, tags: world.oneIn(2) };
  const real = new Map(world.sides.map((side) => [side, side.real(resource).trackChanges(options)]));
  const tracker = { table, ...options, real, changed: [] };
  world.log.push(`trackChanges #${resource.handle} ${JSON.stringify(options)}`);
  table.trackers.add(tracker);
  world.trackers.push(tracker);
}

export function takeChanges(world, tracker) {
  const { blockBytes } = world.model;
  const expected = [];
  for (const [first, end] of tracker.changed.splice(0).sort(([a], [b]) => a - b)) {
    if (expected.at(-1)?.[1] >= first) expected.at(-1)[1] = Math.max(expected.at(-1)[1], end);
    else expected.push([first, end]);
  }
  world.log.push("take changes");
  const taken = world
    .both((side) => tracker.real.get(side).take())
    .map(({ offset, size }) => [offset / blockBytes, (offset + size) / blockBytes]);
  if (expected.length > 0) world.note("tracked change");
  if (tracker.maxRanges === 4096) return assert.deepEqual(taken, expected);
  // Which neighbours are joined is the tracker's choice.
  assert.ok(taken.length <= tracker.maxRanges, "too many ranges");
  assert.deepEqual([taken[0]?.[0], taken.at(-1)?.[1]], [expected[0]?.[0], expected.at(-1)?.[1]]);
  for (const [first, end] of expected)
    assert.ok(
      taken.some(([a, b]) => a <= first && end <= b),
      "a change is omitted",
    );
}

export function closeTracker(world, tracker) {
  if (!tracker) return;
  takeChanges(world, tracker);
  for (const real of tracker.real.values()) real.close();
  world.log.push("close the tracker");
  tracker.table.trackers.delete(tracker);
  world.trackers = world.trackers.filter((other) => other !== tracker);
}

/** Checks the two causes that need no format, at some bound blocks. */
export function checkHazards(world) {
  const { model } = world;
  const hazards = world.both(({ device }) =>
    device.aliasHazards().map((each) => ({ ...each, memory: each.memory.handle })),
  );
  const runs = model.resources.flatMap(({ tables }) => tables.flatMap((table) => table.runs.filter(isResident)));
  for (const { instance, at, first, end } of world.shuffled(runs).slice(0, 8)) {
    const block = at + world.pick([0, end - first - 1]);
    const offset = block * model.blockBytes;
    const uses = model
      .mappings(instance, block, block + 1)
      .flatMap(({ resource, runs }) => runs.map((run) => ({ resource, run })));
    // Devices that see the same block of a resource at the same place are no aliases.
    const isAliased = new Set(uses.map(({ resource, run }) => `${resource.handle} ${run.first}`)).size > 1;
    const causes = hazards
      .filter((each) => each.memory === instance.memory.handle && each.memoryDeviceIndex === instance.index)
      .filter((each) => each.memoryOffset <= offset && offset < each.memoryOffset + each.size)
      .map((each) => each.cause);
    const where = `at block ${block} of #${instance.memory.handle}: ${causes}`;
    if (!isAliased) assert.deepEqual(causes, [], where);
    assert.equal(
      causes.includes("buffer-with-image"),
      new Set(uses.map(({ resource }) => resource.kind)).size > 1,
      where,
    );
    if (uses.every(({ resource }) => resource.isSparse))
      assert.equal(
        causes.includes("missing-aliased-flag"),
        isAliased && uses.some(({ resource }) => !resource.isAliased),
        where,
      );
  }
}
