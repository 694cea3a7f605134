// Turns an engine's status into the error for the bind that it refused.
import type { CommandBuffer } from "../engine/command-buffer.js";
import { Command, Opcode, RangeCommand, RegionCommand, Status } from "../engine/command-format.js";
import type { VkExtent3D } from "../vulkan/structs.js";
import { failUint64, isUint64, readSize } from "./arguments.js";
import { Described, fail, hex, type RuleId, showBytes } from "./errors.js";

/** What the messages need to know of the image plane that a bind names. */
interface RefusedImage {
  readonly extent: VkExtent3D;
  readonly mipLevels: number;
  readonly arrayLayers: number;
  readonly formatAspects: number;
  readonly plane: { readonly granularity: VkExtent3D; readonly tailFirstLevel: number } | undefined;
}

interface RefusedBind {
  readonly status: Status;
  readonly commands: CommandBuffer;
  readonly command: number;
  /** Of the bind, and of the member that names its resource. */
  readonly path: string;
  readonly resourcePath: string;
  readonly blockBytes: number;
  readonly resourceBytes: number;
  readonly allocationBytes: number;
  readonly memoryDeviceIndex: number;
  readonly image: RefusedImage | null;
}

const AXES = [
  [
    "x",
    "width",
    "VUID-VkSparseImageMemoryBind-offset-01107",
    "VUID-VkSparseImageMemoryBind-extent-09388",
    "VUID-VkSparseImageMemoryBind-extent-01108",
  ],
  [
    "y",
    "height",
    "VUID-VkSparseImageMemoryBind-offset-01109",
    "VUID-VkSparseImageMemoryBind-extent-09389",
    "VUID-VkSparseImageMemoryBind-extent-01110",
  ],
  [
    "z",
    "depth",
    "VUID-VkSparseImageMemoryBind-offset-01111",
    "VUID-VkSparseImageMemoryBind-extent-09390",
    "VUID-VkSparseImageMemoryBind-extent-01112",
  ],
] as const;

/** Colour, depth, stencil, metadata and the three planes. */
const KNOWN_ASPECTS = 0x7f;

const SIZE_FIELDS: Readonly<Record<string, number>> = {
  resourceOffset: RangeCommand.ResourceOffset,
  size: RangeCommand.Size,
  memoryOffset: Command.MemoryOffset,
};

/** Gives a function that refuses a member of the bind. A bigint that was rounded is shown as it was given. */
function refuserOf({
  path,
  commands,
  command,
}: RefusedBind): (vuid: RuleId, name: string, value: unknown, need: string) => never {
  return (vuid, name, value, need) => {
    const given = commands.bigints?.get(command + SIZE_FIELDS[name]);
    fail(vuid, `${path}.${name}`, given !== undefined && Number(given) === value ? given : value, need);
  };
}

/** Reads a size that is not a plain number, for this field of the next command. */
export function readCommandSize(commands: CommandBuffer, name: string, value: unknown, path: string): number {
  const size = readSize(value, path);
  if (size > Number.MAX_SAFE_INTEGER) commands.keepBigint(SIZE_FIELDS[name], value as bigint);
  return size;
}

function wordOf(bind: RefusedBind, field: number): number {
  return bind.commands.words[bind.command + field];
}

/** The engine sees any number, so one that is no size at all is told apart here. */
function sizeOf(bind: RefusedBind, field: number, name: string): number {
  const value = bind.commands.floats[(bind.command + field) >> 1];
  return isUint64(value) || (value >= 2 ** 53 && value <= 2 ** 64) ? value : failUint64(`${bind.path}.${name}`, value);
}

function failAxis(bind: RefusedBind, image: RefusedImage): never {
  const { status, path } = bind;
  const axis = (status - Status.UnalignedRegionOffset) % 3;
  const [offsetName, extentName, offsetId, zeroId, extentId] = AXES[axis];
  const offset = wordOf(bind, RegionCommand.X + axis);
  const extent = wordOf(bind, RegionCommand.Width + axis) >>> 0;
  const step = image.plane?.granularity[extentName];
  const size = Math.max(image.extent[extentName] >> wordOf(bind, RegionCommand.MipLevel), 1);
  const [offsetPath, extentPath] = [`${path}.offset.${offsetName}`, `${path}.extent.${extentName}`];
  if (status < Status.ZeroExtent)
    fail(offsetId, offsetPath, offset, `it must be a multiple of the block's ${extentName}, ${step}`);
  if (status < Status.UnalignedExtent) fail(zeroId, extentPath, 0, "it must be above 0");
  if (status < Status.RegionOutsideLevel)
    fail(extentId, extentPath, extent, `it must be a multiple of ${step}, or end at the level's edge, ${size}`);
  const need = `every block of the region must touch the level, whose ${extentName} is ${size}`;
  const isOffset = offset < 0 || offset >= size;
  fail("MIPTAIL-image-bind-outside-level", isOffset ? offsetPath : extentPath, isOffset ? offset : extent, need);
}

export function failAspect(path: string, mask: number, formatAspects: number): never {
  if (mask === 0) fail("VUID-VkImageSubresource-aspectMask-requiredbitmask", path, 0, "it must name an aspect");
  if (mask & ~KNOWN_ASPECTS)
    fail("VUID-VkImageSubresource-aspectMask-parameter", path, hex(mask), "it has bits that name no aspect");
  if (mask & ~formatAspects) {
    fail(
      "VUID-VkSparseImageMemoryBindInfo-subresource-01106",
      path,
      hex(mask),
      `the format's aspects are ${hex(formatAspects).text}`,
    );
  }
  fail("MIPTAIL-aspects-apart", path, hex(mask), "this image keeps depth and stencil apart, so name one of them");
}

function failRegion(bind: RefusedBind, image: RefusedImage): never {
  const refuse = refuserOf(bind);
  const mipLevel = wordOf(bind, RegionCommand.MipLevel) >>> 0;
  const flags = hex(wordOf(bind, Command.Flags));
  switch (bind.status) {
    case Status.UnknownFlags:
      return refuse("VUID-VkSparseImageMemoryBind-flags-parameter", "flags", flags, "METADATA is the only bit known");
    case Status.BadAspect:
      return failAspect(
        `${bind.path}.subresource.aspectMask`,
        wordOf(bind, RegionCommand.AspectMask),
        image.formatAspects,
      );
    case Status.BadMipLevel:
      return refuse(
        "VUID-VkSparseImageMemoryBindInfo-subresource-01722",
        "subresource.mipLevel",
        mipLevel,
        `the image has ${image.mipLevels} levels`,
      );
    case Status.BadArrayLayer:
      return refuse(
        "VUID-VkSparseImageMemoryBindInfo-subresource-01723",
        "subresource.arrayLayer",
        wordOf(bind, RegionCommand.ArrayLayer) >>> 0,
        `the image has ${image.arrayLayers} layers`,
      );
    case Status.LevelInTail:
      return refuse(
        "MIPTAIL-image-bind-in-tail",
        "subresource.mipLevel",
        mipLevel,
        `the mip tail starts at level ${image.plane?.tailFirstLevel} and takes only opaque binds`,
      );
    case Status.UnalignedMemoryOffset:
      return refuse(
        "VUID-VkSparseImageMemoryBind-memory-01105",
        "memoryOffset",
        sizeOf(bind, Command.MemoryOffset, "memoryOffset"),
        `it must be a multiple of ${bind.blockBytes}`,
      );
    case Status.OffsetOutsideMemory:
    case Status.SizeOutsideMemory:
      return refuse(
        "MIPTAIL-image-bind-outside-memory",
        "memoryOffset",
        sizeOf(bind, Command.MemoryOffset, "memoryOffset"),
        `the region's blocks must fit in the allocation's ${bind.allocationBytes} bytes from there`,
      );
    default:
      return failAxis(bind, image);
  }
}

function failRange(bind: RefusedBind): never {
  const refuse = refuserOf(bind);
  const offset = sizeOf(bind, RangeCommand.ResourceOffset, "resourceOffset");
  const size = sizeOf(bind, RangeCommand.Size, "size");
  const memoryOffset = wordOf(bind, Command.Memory) === 0 ? 0 : sizeOf(bind, Command.MemoryOffset, "memoryOffset");
  const flags = hex(wordOf(bind, Command.Flags));
  const multiple = `it must be a multiple of ${bind.blockBytes}`;
  const bufferAlignment = "VUID-VkSparseMemoryBind-resourceOffset-09491";
  switch (bind.status) {
    case Status.UnknownFlags:
      return refuse("VUID-VkSparseMemoryBind-flags-parameter", "flags", flags, "METADATA is the only bit known");
    case Status.OutsideMetadata:
      return refuse(
        "VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-01103",
        "resourceOffset",
        offset,
        `with the METADATA flag, all ${showBytes(size)} must lie in one mip tail of a metadata aspect`,
      );
    case Status.LazyMemory:
      return refuse(
        "VUID-VkSparseMemoryBind-memory-01097",
        "memory",
        new Described("lazily allocated"),
        "a sparse bind cannot use such memory",
      );
    case Status.ZeroSize:
      return refuse("VUID-VkSparseMemoryBind-size-01098", "size", size, "it must be above 0");
    case Status.OffsetOutsideResource:
      return refuse(
        "VUID-VkSparseMemoryBind-resourceOffset-01099",
        "resourceOffset",
        offset,
        `the resource has ${bind.resourceBytes} bytes`,
      );
    case Status.SizeOutsideResource:
      return refuse(
        "VUID-VkSparseMemoryBind-size-01100",
        "size",
        size,
        `the resource has ${bind.resourceBytes - offset} bytes from offset ${offset}`,
      );
    case Status.UnalignedOffset:
      return refuse(
        bind.image ? "VUID-VkSparseMemoryBind-resourceOffset-09492" : bufferAlignment,
        "resourceOffset",
        offset,
        multiple,
      );
    case Status.UnalignedSize:
      return refuse(bind.image ? "MIPTAIL-opaque-bind-size" : bufferAlignment, "size", size, multiple);
    case Status.UnalignedMemoryOffset:
      return refuse("VUID-VkSparseMemoryBind-memory-01096", "memoryOffset", memoryOffset, multiple);
    case Status.OffsetOutsideMemory:
      return refuse(
        "VUID-VkSparseMemoryBind-memoryOffset-01101",
        "memoryOffset",
        memoryOffset,
        `the allocation has ${bind.allocationBytes} bytes`,
      );
    default:
      return refuse(
        "VUID-VkSparseMemoryBind-size-01102",
        "size",
        size,
        `the allocation has ${bind.allocationBytes - memoryOffset} bytes from offset ${memoryOffset}`,
      );
  }
}

export function failBind(bind: RefusedBind): never {
  const { status, path, resourcePath, image } = bind;
  if (status === Status.NotSparse)
    fail(
      "MIPTAIL-resource-not-sparse",
      resourcePath,
      new Described("not sparse"),
      "a sparse bind needs SPARSE_BINDING",
    );
  if (status === Status.NotResidencyImage) {
    fail(
      "VUID-VkSparseImageMemoryBindInfo-image-02901",
      resourcePath,
      new Described("without SPARSE_RESIDENCY"),
      "a bind by region needs that flag",
    );
  }
  if (status === Status.MetadataFlagMisplaced)
    fail("MIPTAIL-metadata-flag", `${path}.flags`, hex(1), "only an opaque image bind can have METADATA");
  if (status === Status.MissingInstance) {
    const value = new Described(`without an instance on device ${bind.memoryDeviceIndex}`);
    fail(
      "VUID-VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119",
      `${path}.memory`,
      value,
      "that is the batch's memoryDeviceIndex",
    );
  }
  if (image && wordOf(bind, Command.Opcode) === Opcode.Region) failRegion(bind, image);
  failRange(bind);
}

export function failBoundTwice(path: string, otherPath: string): never {
  fail(
    "MIPTAIL-range-bound-twice",
    path,
    new Described(`over a range that ${otherPath} binds too`),
    "only an ordered BindBatch may bind a range twice",
  );
}

export function failTooManyRuns(path: string, most: number): never {
  fail(
    "MIPTAIL-call-size",
    path,
    new Described("too large"),
    `one call binds at most ${most} ranges and rows of blocks`,
  );
}
