// What a BindBatch has recorded: its commands, and the objects whose records they name.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { Command, Opcode, Ordered } from "../../engine/command-format.js";
import type { CommandList } from "../../engine/engine.js";
import { failTooMany, failType, MAX_LIST_LENGTH, readInt32, readMask, readUint32 } from "../../validation/arguments.js";
import { readCommandSize } from "../../validation/bind-errors.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { requireObject } from "../state/guards.js";
import type { DeviceState, MemoryState, ResourceState } from "../state/state.js";

export const RANGE_MEMORY_ID = "VUID-VkSparseMemoryBind-memory-parameter";
export const REGION_MEMORY_ID = "VUID-VkSparseImageMemoryBind-memory-parameter";

type Bindable = ResourceState | MemoryState;

let lastStamp = 0;

/** A number goes in as it is: the engine judges it at the submission. */
function sizeOf(commands: CommandBuffer, value: unknown, name: string): number {
  return typeof value === "number" ? value : readCommandSize(commands, name, value, name);
}

/** As a command list, it binds on device 0. */
export class Recording implements CommandList {
  readonly commands = new CommandBuffer();
  start = 0;
  end = 0;
  resourceDeviceIndex = 0;
  memoryDeviceIndex = 0;
  declare orderedFrom: number;
  declare readonly device: DeviceState;
  bindCount = 0;
  /** The first `objectCount` are in use. With each is the command that first named it. */
  readonly objects: (Bindable | null)[] = [];
  readonly firstUses: number[] = [];
  objectCount = 0;
  /** What `select` was last given. With nothing selected it is the recording itself, which no caller can pass. */
  lastResource: unknown = this;
  lastMemory: unknown = null;
  resourceRecord = 0;
  memoryRecord = 0;
  #stamp = ++lastStamp;

  constructor(device: DeviceState, isOrdered: boolean) {
    this.device = device;
    this.orderedFrom = isOrdered ? Ordered.All : Ordered.None;
  }

  addRange(
    resource: unknown,
    resourceOffset: unknown,
    size: unknown,
    memory: unknown,
    memoryOffset: unknown,
    flags: unknown,
  ): void {
    if (
      typeof resourceOffset !== "number" ||
      typeof size !== "number" ||
      typeof memoryOffset !== "number" ||
      flags !== 0
    ) {
      this.#addOtherRange(resource, resourceOffset, size, memory, memoryOffset, flags);
      return;
    }
    if (resource !== this.lastResource || memory !== this.lastMemory || this.bindCount === MAX_LIST_LENGTH)
      this.#select(resource, memory, RANGE_MEMORY_ID);
    this.bindCount++;
    this.commands.pushRange(
      Opcode.Range,
      this.resourceRecord,
      resourceOffset,
      size,
      this.memoryRecord,
      memory ? memoryOffset : 0,
      0,
    );
  }

  /** One with bigints or flags. It stands apart so that `addRange` is short enough for V8 to inline into a user's loop. */
  #addOtherRange(
    resource: unknown,
    resourceOffset: unknown,
    size: unknown,
    memory: unknown,
    memoryOffset: unknown,
    flags: unknown,
  ): void {
    const { commands } = this;
    const at = commands.wordCount;
    const offsetBytes = sizeOf(commands, resourceOffset, "resourceOffset");
    const sizeBytes = sizeOf(commands, size, "size");
    const memoryBytes = memory ? sizeOf(commands, memoryOffset, "memoryOffset") : 0;
    const bits = readMask(flags, "flags");
    this.addRange(resource, offsetBytes, sizeBytes, memory, memoryBytes, 0);
    commands.words[at + Command.Flags] = bits;
  }

  addRegion(
    image: unknown,
    mipLevel: number,
    arrayLayer: number,
    x: number,
    y: number,
    z: number,
    width: number,
    height: number,
    depth: number,
    memory: unknown,
    memoryOffset: unknown,
    aspectMask: unknown,
  ): void {
    const layout =
      this.device.wrappers.resourceOf(image)?.image?.layout ??
      fail("VUID-VkSparseImageMemoryBindInfo-image-parameter", "image", image, "it must be an image");
    const aspects = aspectMask === undefined ? layout.defaultAspectMask : readUint32(aspectMask, "aspectMask");
    const memoryBytes = memory ? sizeOf(this.commands, memoryOffset, "memoryOffset") : 0;
    readUint32(mipLevel, "mipLevel");
    readUint32(arrayLayer, "arrayLayer");
    readInt32(x, "x");
    readInt32(y, "y");
    readInt32(z, "z");
    readUint32(width, "width");
    readUint32(height, "height");
    readUint32(depth, "depth");
    this.#select(image, memory, REGION_MEMORY_ID);
    this.bindCount++;
    this.commands.pushRegion(
      this.resourceRecord,
      aspects,
      mipLevel,
      arrayLayer,
      x,
      y,
      z,
      width,
      height,
      depth,
      this.memoryRecord,
      memoryBytes,
      0,
    );
  }

  /** Checks the objects of the next bind, and that it has room. */
  #select(resource: unknown, memory: unknown, memoryId: RuleId): void {
    const { wrappers } = this.device;
    const target = wrappers.resourceOf(resource) ?? failType("resource", resource, "a buffer or an image");
    const source = memory === null || memory === undefined ? null : wrappers.memoryOf(memory);
    if (source === undefined) fail(memoryId, "memory", memory, "it must be an allocation or null");
    if (this.bindCount === MAX_LIST_LENGTH) failTooMany("batch", new Described("full"));
    this.lastResource = resource;
    this.lastMemory = source?.api ?? null;
    this.resourceRecord = this.#use(target);
    this.memoryRecord = source ? this.#use(source) : 0;
  }

  #use(object: Bindable): number {
    if (object.batchStamp !== this.#stamp) {
      object.batchStamp = this.#stamp;
      this.objects[this.objectCount] = object;
      this.firstUses[this.objectCount++] = this.commands.wordCount;
    }
    return object.record;
  }

  reset(): void {
    for (let index = 0; index < this.objectCount; index++) this.objects[index] = null;
    this.objectCount = 0;
    this.lastResource = this;
    this.bindCount = 0;
    this.commands.clear();
    this.#stamp = ++lastStamp;
  }

  /** The index of the first object that is destroyed or of another device, or -1. */
  findUnusable(): number {
    for (let index = 0; index < this.objectCount; index++) {
      const object = this.objects[index] as Bindable;
      if (object.isDestroyed || object.device !== this.device) return index;
    }
    return -1;
  }
}

export function recordingOf(device: DeviceState, value: unknown): Recording | undefined {
  return device.wrappers.recordingOf(value) as Recording | undefined;
}

function ruleFor(object: Bindable, isRegion: boolean): [name: string, vuid: RuleId] {
  if (object.kind === "memory") return ["memory", isRegion ? REGION_MEMORY_ID : RANGE_MEMORY_ID];
  if (isRegion) return ["image", "VUID-VkSparseImageMemoryBindInfo-image-parameter"];
  return [
    "resource",
    object.image
      ? "VUID-VkSparseImageOpaqueMemoryBindInfo-image-parameter"
      : "VUID-VkSparseBufferMemoryBindInfo-buffer-parameter",
  ];
}

/** An object may have been destroyed since it was recorded, and its record given to another. */
export function checkRecording(recording: Recording, path: string): void {
  const index = recording.findUnusable();
  if (index < 0) return;
  const { commands } = recording;
  const object = recording.objects[index] as Bindable;
  const command = recording.firstUses[index];
  const [name, vuid] = ruleFor(object, commands.words[command + Command.Opcode] === Opcode.Region);
  requireObject(
    recording.device,
    object,
    object.kind,
    object.api,
    `${path}[${commands.countBetween(0, command)}].${name}`,
    [vuid],
  );
}
