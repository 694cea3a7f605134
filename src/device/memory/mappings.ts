// Reverse lookups: which blocks of which tables name a range of physical blocks.
// The alias counters name the owner of a block that has one, and the index of runs finds those of a block that has
// several. Each is built when it is first needed. Without counters, the tables are scanned.
import { isCounting, startCounting } from "../../engine/counting.js";
import { Table } from "../../engine/layout.js";
import { aliasCountOf, entryOf, soleOwnerOf } from "../../engine/table-reader.js";
import { tablesOf } from "../resource/runs.js";
import type { DeviceState, ResourceState } from "../state/state.js";
import { findIndexed, type Mapping } from "./indexed-mappings.js";

export function resourceOfTable(device: DeviceState, table: number): ResourceState {
  return device.resources.get(device.engine.heap.words[table + Table.Resource]) as ResourceState;
}

function mappingAt(
  { engine }: DeviceState,
  resource: ResourceState,
  table: number,
  firstBlock: number,
  endPhysical: number,
): Mapping {
  const firstPhysical = ~entryOf(engine.heap.words, table, firstBlock);
  const limit = Math.min(resource.blockCount, firstBlock + endPhysical - firstPhysical);
  return { resource, table, firstBlock, endBlock: engine.runEnd(table, firstBlock, limit), firstPhysical };
}

/** Looks through every table. In order of resource, device and block. */
export function scanMappings(device: DeviceState, firstPhysical: number, endPhysical: number): Mapping[] {
  const mappings: Mapping[] = [];
  for (const resource of device.resources.values()) {
    for (const table of tablesOf(resource)) {
      for (let block = 0; block < resource.blockCount; block = mappings[mappings.length - 1].endBlock) {
        const found = device.engine.findMapping(table, block, resource.blockCount, firstPhysical, endPhysical - 1);
        if (found < 0) break;
        mappings.push(mappingAt(device, resource, table, found, endPhysical));
      }
    }
  }
  return mappings;
}

/** False if `maxTableBytes` leaves the counters no room. */
export function ensureCounting({ engine, resources }: DeviceState): boolean {
  return (
    isCounting(engine.heap) ||
    startCounting(
      engine,
      [...resources.values()].flatMap((resource) =>
        tablesOf(resource).map((table) => [table, resource.blockCount] as const),
      ),
    )
  );
}

export function countMappings(device: DeviceState, physicalBlock: number): number {
  return ensureCounting(device)
    ? aliasCountOf(device.engine.heap.words, physicalBlock)
    : scanMappings(device, physicalBlock, physicalBlock + 1).length;
}

function findSoleOwners(device: DeviceState, firstPhysical: number, endPhysical: number): Mapping[] {
  const { engine } = device;
  const mappings: Mapping[] = [];
  for (let physical = firstPhysical; physical < endPhysical; ) {
    const found = engine.nextCounted(physical, endPhysical - 1, 1);
    if (found < 0) break;
    const { table, block } = soleOwnerOf(engine.heap.words, found);
    const mapping = mappingAt(device, resourceOfTable(device, table), table, block, endPhysical);
    mappings.push(mapping);
    physical = found + mapping.endBlock - block;
  }
  return mappings;
}

/** As longest runs, in no order. Those of `ignored` may be left out, which saves their cost. */
export function findMappings(
  device: DeviceState,
  firstPhysical: number,
  endPhysical: number,
  ignored: ResourceState | null = null,
): Mapping[] {
  if (!ensureCounting(device)) return scanMappings(device, firstPhysical, endPhysical);
  return device.engine.nextCounted(firstPhysical, endPhysical - 1, 2) < 0
    ? findSoleOwners(device, firstPhysical, endPhysical)
    : findIndexed(device, firstPhysical, endPhysical, ignored);
}

/** A few scans cost less than keeping counters from then on, so a program that frees only a few allocations has none. */
const SCANS_BEFORE_COUNTING = 8;

export function findMappingsToFree(device: DeviceState, firstPhysical: number, endPhysical: number): Mapping[] {
  return !isCounting(device.engine.heap) && device.scanCount++ < SCANS_BEFORE_COUNTING
    ? scanMappings(device, firstPhysical, endPhysical)
    : findMappings(device, firstPhysical, endPhysical);
}
