// Steps that copy and move mappings, and that take the alias counters away.
import { dropCounters } from "../../../src/engine/counting.js";
import { stateOf } from "../../support/self-check.js";
import { hole } from "../plain/table.js";
import { pickTable } from "./watching.js";

export function copyMappings(world) {
  const { blockBytes, resources } = world.model;
  const sparse = resources.filter(({ isSparse }) => isSparse);
  const { resource: source, table, deviceIndex } = pickTable(world, sparse);
  if (!source) return;
  const target = world.oneIn(2) ? source : world.pick(sparse);
  const from = world.block(source.blockCount, table.runs);
  const to = world.block(target.blockCount, target === source ? [hole(from, from + 1)] : []);
  const room = Math.min(source.blockCount - from, target.blockCount - to);
  const count = world.oneIn(5) ? room : world.length(room);
  const method = world.pick(["copyMappings", "moveMappings"]);
  world.log.push(`${method} #${source.handle} ${from}+${count} to #${target.handle} ${to} on device ${deviceIndex}`);
  const region = { srcOffset: from * blockBytes, dstOffset: to * blockBytes, size: count * blockBytes };
  world.attempt([], ({ device, real }) => device[method](real(source), real(target), region, deviceIndex));

  const pieces = table.slice(from, from + count);
  target.tables[deviceIndex].paste(
    pieces.map((run) => ({ ...run, first: run.first + to - from, end: run.end + to - from })),
  );
  const overlaps = target === source && Math.abs(to - from) < count;
  if (overlaps && pieces.length > 1) world.note(`overlapping ${method}`);
  if (method === "copyMappings") return;
  if (!overlaps) table.paste([hole(from, from + count)]);
  else if (to !== from) table.paste([to > from ? hole(from, to) : hole(to + count, from + count)]);
}

/** As when the tables need their room. No answer may change. */
export function evictCounters(world) {
  world.log.push("drop the alias counters");
  for (const { device } of world.sides) dropCounters(stateOf(device).engine);
}
