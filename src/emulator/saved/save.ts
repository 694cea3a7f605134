// Writes a RAM and its spaces. Equal states give equal bytes.
import { type ByteWriter, withHostMemory } from "../../device/saved-state/byte-stream.js";
import { seal } from "../../device/saved-state/envelope.js";
import { isZero } from "../../device/state/contents.js";
import { Described, fail } from "../../validation/errors.js";
import type { PageTable } from "../ram/page-tables.js";
import type { Ram } from "../ram/ram.js";
import { showAddress } from "../space/addresses.js";
import type { Region, SharedPages } from "../space/region.js";
import { regionsIn } from "../space/region-tree.js";
import type { Space, Spaces } from "../space/space.js";
import type { IoHandler } from "../types.js";
import { GUEST_RAM_FORMAT } from "./format.js";

type Indices = ReadonlyMap<SharedPages | IoHandler, number>;

function writeTable(writer: ByteWriter, { tables, pageSize }: Ram, table: PageTable): void {
  const pages: [page: number, frame: number][] = [];
  tables.forEachPresent(table, table.start, table.end, (page, frame) => pages.push([page, frame]));
  let reached = table.start;
  writer.list(pages, ([page, frame]) => {
    writer.number((page - reached) / pageSize);
    writer.number(frame / pageSize);
    reached = page + pageSize;
  });
}

function failUnlisted(space: Space, region: Region): never {
  const given = new Described(`without the handler at ${showAddress(region.start).text} of space ${space.id}`);
  fail("MIPTAIL-guest-io-list", "options.io", given, "it must list every handler that is mapped");
}

function writeSpace(writer: ByteWriter, space: Space, regions: readonly Region[], indices: Indices): void {
  const { pageSize } = space.ram;
  writer.numbers(space.id, space.settings.addressBits, !space.settings.isLittleEndian);
  let reached = space.start;
  writer.list(regions, (region) => {
    const { start, end, protection, isShared, backing, offset } = region;
    const source = region.sharedPages ?? region.io;
    writer.numbers((start - reached) / pageSize, (end - start) / pageSize, protection, isShared, backing);
    writer.numbers(offset / pageSize, source ? (indices.get(source) ?? failUnlisted(space, region)) : 0);
    reached = end;
  });
  writeTable(writer, space.ram, space.table);
}

/** Free frames and frames of zeros are left out. */
function writeContents(writer: ByteWriter, { contents, pool, size, pageSize, reservedBytes }: Ram): void {
  const { bytes } = contents;
  const frames: number[] = [];
  for (let frame = 0; frame < size; frame += pageSize)
    if ((frame < reservedBytes || pool.useCount(frame) > 0) && !isZero(bytes, frame, frame + pageSize))
      frames.push(frame);
  let reached = 0;
  writer.list(frames, (frame) => {
    writer.number((frame - reached) / pageSize);
    reached = frame + pageSize;
    writer.raw(bytes.subarray(frame, reached));
  });
}

export function saveSpaces(family: Spaces, io: readonly IoHandler[]): Uint8Array {
  const { ram } = family;
  const spaces = family
    .inOrder()
    .map((space) => ({ space, regions: regionsIn(space.regions, space.start, space.end) }));
  const shared = [...new Set(spaces.flatMap(({ regions }) => regions.flatMap((region) => region.sharedPages ?? [])))];
  const indices: Indices = new Map([shared, io].flatMap((list) => list.map((item, index) => [item, index] as const)));
  const writeBody = (writer: ByteWriter): void => {
    writer.numbers(ram.pageSize, ram.size / ram.pageSize, ram.reservedBytes / ram.pageSize, family.nextId);
    writer.list(shared, ({ table }) => {
      writer.number(table.end / ram.pageSize);
      writeTable(writer, ram, table);
    });
    writer.list(spaces, ({ space, regions }) => writeSpace(writer, space, regions, indices));
    writeContents(writer, ram);
  };
  return withHostMemory(() => seal(GUEST_RAM_FORMAT.newestVersion, writeBody, GUEST_RAM_FORMAT));
}
