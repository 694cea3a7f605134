// Reads the caller's structs into plain values. Each member is read once, so a getter cannot change its answer.
import * as vk from "../vulkan/constants.js";
import { failType, mapList, readFlags, readInt32, readList, readSize, readUint32 } from "./arguments.js";
import { Described, fail, type RuleId } from "./errors.js";

/** The structs that have an `sType`, and the ones that may be chained to each. They give the implicit ids their names. */
export function structTypes() {
  return {
    VkMemoryAllocateInfo: [
      vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
      vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
      vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
    ],
    VkBindSparseInfo: [
      vk.VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
      vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
      vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
    ],
    VkBindBufferMemoryInfo: [
      vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO,
      vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO,
    ],
    VkBindImageMemoryInfo: [
      vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO,
      vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
    ],
    VkSemaphoreCreateInfo: [
      vk.VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO,
      vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
    ],
    VkFenceCreateInfo: [vk.VK_STRUCTURE_TYPE_FENCE_CREATE_INFO],
    VkBufferCreateInfo: [vk.VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO],
    VkImageCreateInfo: [vk.VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO],
    VkSemaphoreWaitInfo: [vk.VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO],
    VkSemaphoreSignalInfo: [vk.VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO],
    VkPhysicalDeviceSparseImageFormatInfo2: [vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SPARSE_IMAGE_FORMAT_INFO_2],
    VkBufferMemoryRequirementsInfo2: [vk.VK_STRUCTURE_TYPE_BUFFER_MEMORY_REQUIREMENTS_INFO_2],
    VkImageMemoryRequirementsInfo2: [vk.VK_STRUCTURE_TYPE_IMAGE_MEMORY_REQUIREMENTS_INFO_2],
    VkImageSparseMemoryRequirementsInfo2: [vk.VK_STRUCTURE_TYPE_IMAGE_SPARSE_MEMORY_REQUIREMENTS_INFO_2],
    VkDeviceBufferMemoryRequirements: [vk.VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS],
    VkDeviceImageMemoryRequirements: [vk.VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS],
  } as const satisfies Record<string, readonly [sType: number, ...chainable: number[]]>;
}

export type StructName = keyof ReturnType<typeof structTypes>;
export type Members = Readonly<Record<string, unknown>>;

const NO_MEMBERS: Members = {};
const NO_ELEMENTS: readonly unknown[] = [];
let types: ReturnType<typeof structTypes> | undefined;

export function isStruct(value: unknown): value is Members {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export class StructReader {
  readonly path: string;
  readonly members: Members;
  #chain: Map<unknown, StructReader> | undefined;
  /** The members that `size` has rounded, as they were given. */
  #unrounded: Map<string, unknown> | undefined;

  /** `vuid` is the rule that asks for a struct here. */
  constructor(value: unknown, path: string, vuid: RuleId = "MIPTAIL-argument-type") {
    this.path = path;
    this.members = isStruct(value) ? value : fail(vuid, path, value, "it must be a struct");
  }

  /** Checks `sType` and walks the `pNext` chain. A cycle repeats an `sType`, so the walk ends. */
  typed(name: StructName): this {
    types ??= structTypes();
    const [ownType, ...chainable]: readonly unknown[] = types[name];
    const sType = this.members.sType;
    if (sType !== undefined && sType !== ownType)
      this.fail(`VUID-${name}-sType-sType`, "sType", sType, `that of ${name} is ${ownType}`);
    let path = this.path;
    for (let next = this.members.pNext; next !== undefined && next !== null; ) {
      path += ".pNext";
      const link: StructReader = new StructReader(next, path, `VUID-${name}-pNext-pNext`);
      const linkType = link.members.sType;
      if (!chainable.includes(linkType)) {
        link.fail(
          `VUID-${name}-pNext-pNext`,
          "sType",
          linkType,
          `${name} takes ${chainable.join(" or ") || "no struct"} in its chain`,
        );
      }
      this.#chain ??= new Map();
      if (this.#chain.has(linkType))
        link.fail(`VUID-${name}-sType-unique`, "sType", linkType, "a chain holds each type once");
      this.#chain.set(linkType, link);
      next = link.members.pNext;
    }
    return this;
  }

  /** Refuses members that are not listed, as options do. */
  only(names: readonly string[]): this {
    for (const name of Object.keys(this.members)) {
      if (!names.includes(name))
        this.fail("MIPTAIL-unknown-option", name, new Described("given"), `the options are ${names.join(", ")}`);
    }
    return this;
  }

  chained(sType: number): StructReader | undefined {
    return this.#chain?.get(sType);
  }

  pathOf(name: string): string {
    return this.path === "" ? name : `${this.path}.${name}`;
  }

  fail(vuid: RuleId, name: string, value: unknown, need: string): never {
    fail(vuid, this.pathOf(name), this.#unrounded?.get(name) ?? value, need);
  }

  read<T, Rest extends unknown[]>(
    name: string,
    fallback: unknown,
    read: (value: unknown, path: string, ...rest: Rest) => T,
    ...rest: Rest
  ): T {
    const value = this.members[name];
    return read(value === undefined ? fallback : value, this.pathOf(name), ...rest);
  }

  uint32(name: string, fallback = 0): number {
    return this.read(name, fallback, readUint32);
  }

  int32(name: string): number {
    return this.read(name, 0, readInt32);
  }

  size(name: string): number {
    const value = this.members[name];
    const size = value === undefined ? 0 : readSize(value, this.pathOf(name));
    if (size > Number.MAX_SAFE_INTEGER) this.#unrounded = (this.#unrounded ?? new Map()).set(name, value);
    return size;
  }

  flags(name: string, knownBits: number, vuid: RuleId, fallback = 0): number {
    return this.read(name, fallback, readFlags, knownBits, vuid);
  }

  /** An omitted struct is all zeros. */
  struct(name: string): StructReader {
    return this.read(name, NO_MEMBERS, (value, path) => new StructReader(value, path));
  }

  callback<T>(name: string): T | undefined {
    const value = this.members[name];
    return value === undefined || typeof value === "function"
      ? (value as T)
      : failType(this.pathOf(name), value, "a function");
  }

  /** An omitted array is empty. A count that is given must be its length. */
  list(name: string, countName: string, vuid: RuleId): ArrayLike<unknown> {
    const value = this.members[name];
    const list = value === undefined || value === null ? NO_ELEMENTS : readList(value, this.pathOf(name), vuid);
    const count = this.members[countName];
    if (count !== undefined && count !== list.length)
      this.fail(vuid, countName, count, `${name} has ${list.length} elements`);
    return list;
  }

  each<T>(
    name: string,
    countName: string,
    vuid: RuleId,
    read: (value: unknown, path: string, index: number) => T,
  ): T[] {
    const list = this.list(name, countName, vuid);
    return list.length === 0 ? [] : mapList(list, this.pathOf(name), read);
  }
}
