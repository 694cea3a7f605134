// What every version of the format has around its body. The three numbers are little-endian.
//
//     0             8         12       16             length - 4
//     | magic       | version | length | body ...     | CRC-32 of all before |
import { Described, fail, hex } from "../../validation/errors.js";
import { ByteReader, ByteWriter } from "./byte-stream.js";
import { crc32 } from "./crc32.js";

/** A kind of saved state. Each has its own magic number and counts its own versions. */
export interface SavedFormat {
  /** Eight characters. */
  readonly magic: string;
  readonly newestVersion: number;
  /** The call that writes it. */
  readonly source: string;
}

const DEVICE_FORMAT: SavedFormat = { magic: "miptail\0", newestVersion: 2, source: "saveState" };

const enum Envelope {
  VersionAt = 8,
  LengthAt = VersionAt + 4,
  BodyAt = LengthAt + 4,
  ChecksumBytes = 4,
  Bytes = BodyAt + ChecksumBytes,
}

export function seal(version: number, writeBody: (writer: ByteWriter) => void, { magic } = DEVICE_FORMAT): Uint8Array {
  const writer = new ByteWriter(Envelope.Bytes);
  writeBody(writer);
  const bytes = writer.assemble(Envelope.BodyAt);
  const view = new DataView(bytes.buffer);
  const checksumAt = bytes.length - Envelope.ChecksumBytes;
  for (let at = 0; at < magic.length; at++) bytes[at] = magic.charCodeAt(at);
  view.setUint32(Envelope.VersionAt, version, true);
  view.setUint32(Envelope.LengthAt, bytes.length, true);
  view.setUint32(checksumAt, crc32(bytes.subarray(0, checksumAt)), true);
  return bytes;
}

/** The checksum comes before the version, so that a damaged version does not pass for a newer one. */
export function unseal(bytes: Uint8Array, format = DEVICE_FORMAT): [body: ByteReader, version: number] {
  const { magic, newestVersion, source } = format;
  for (let at = 0; at < Math.min(magic.length, bytes.length); at++) {
    if (bytes[at] === magic.charCodeAt(at)) continue;
    const need = `a saved state starts with the magic number "${magic.replace("\0", "\\0")}"`;
    fail("MIPTAIL-saved-state-foreign", "bytes", new Described(`not from ${source}`), need);
  }
  const failTruncated = (need: string): never =>
    fail("MIPTAIL-saved-state-truncated", "bytes", new Described(`truncated to ${bytes.length} bytes`), need);
  const failAltered = (how: string, need: string): never =>
    fail("MIPTAIL-saved-state-altered", "bytes", new Described(`altered: ${how}`), need);

  if (bytes.length < Envelope.Bytes) failTruncated(`the header and the checksum alone take ${Envelope.Bytes}`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const length = view.getUint32(Envelope.LengthAt, true);
  if (bytes.length < length) failTruncated(`its header says ${length}`);
  if (bytes.length > length) failAltered(`it has ${bytes.length} bytes`, `its header says ${length}`);
  const checksumAt = length - Envelope.ChecksumBytes;
  const [actual, saved] = [crc32(bytes.subarray(0, checksumAt)), view.getUint32(checksumAt, true)];
  if (actual !== saved) failAltered(`its checksum is ${hex(actual).text}`, `it was saved with ${hex(saved).text}`);
  const version = view.getUint32(Envelope.VersionAt, true);
  if (version < 1 || version > newestVersion) {
    const need = `this release reads versions 1 to ${newestVersion}${version > newestVersion ? ", so it needs a newer miptail" : ""}`;
    fail("MIPTAIL-saved-state-version", "bytes", new Described(`of format version ${version}`), need);
  }
  return [new ByteReader(bytes, Envelope.BodyAt, checksumAt), version];
}
