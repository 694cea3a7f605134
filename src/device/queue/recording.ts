// What a BindBatch has recorded: its commands, and the objects whose records they name.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { Command, Opcode } from "../../engine/command-format.js";
import type { CommandList } from "../../engine/engine.js";
import type { RuleId } from "../../validation/errors.js";
import { requireObject } from "../guards.js";
import type { DeviceState, MemoryState, ResourceState } from "../state.js";

export const RANGE_MEMORY_ID = "VUID-VkSparseMemoryBind-memory-parameter";
export const REGION_MEMORY_ID = "VUID-VkSparseImageMemoryBind-memory-parameter";

type Bindable = ResourceState | MemoryState;

let lastStamp = 0;

/** As a command list, it binds on device 0. */
export class Recording implements CommandList {
  readonly commands = new CommandBuffer();
  start = 0;
  end = 0;
  resourceDeviceIndex = 0;
  memoryDeviceIndex = 0;
  isOrdered: boolean;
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
    this.isOrdered = isOrdered;
  }

  /** Sets the objects of the next commands. */
  select(resource: ResourceState, memory: MemoryState | undefined): void {
    this.lastResource = resource.api;
    this.lastMemory = memory?.api ?? null;
    this.resourceRecord = this.#use(resource);
    this.memoryRecord = memory ? this.#use(memory) : 0;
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
    this.commands.wordCount = 0;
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
