// Reverse lookups: which blocks of which tables name a range of physical blocks.
import { Table } from "../../engine/layout.js";
import { tableOf } from "../../engine/records.js";
import type { BlockRange } from "../../engine/span-list.js";
import { entryOf, soleOwnerOf } from "../../engine/table-reader.js";
import type { DeviceState, ResourceState } from "../state/state.js";

/** A run of blocks in a table whose physical blocks follow one another. */
export interface Mapping extends BlockRange {
  readonly resource: ResourceState;
  readonly table: number;
  readonly firstPhysical: number;
}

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
    for (let deviceIndex = 0; deviceIndex < device.config.physicalDeviceCount; deviceIndex++) {
      const table = tableOf(resource.record, deviceIndex);
      for (let block = 0; block < resource.blockCount; block = mappings[mappings.length - 1].endBlock) {
        const found = device.engine.findMapping(table, block, resource.blockCount, firstPhysical, endPhysical - 1);
        if (found < 0) break;
        mappings.push(mappingAt(device, resource, table, found, endPhysical));
      }
    }
  }
  return mappings;
}

/** Where no block is aliased, the counters name every owner and no table is scanned. */
export function findMappings(device: DeviceState, firstPhysical: number, endPhysical: number): Mapping[] {
  const { engine } = device;
  if (engine.nextCounted(firstPhysical, endPhysical - 1, 2) >= 0)
    return scanMappings(device, firstPhysical, endPhysical);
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
