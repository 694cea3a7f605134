// Reads the caller's structs into plain values. Each member is read once, so a getter cannot change its answer.
import { type ChainRules, chainRules, type StructName, StructureType } from "../vulkan/chains.js";
import {
  failTooMany,
  failType,
  isUint32,
  MAX_LIST_LENGTH,
  mapList,
  readArray,
  readFlags,
  readInt32,
  readList,
  readSize,
  readUint32,
} from "./arguments.js";
import { Described, fail, failUnsupported, type RuleId } from "./errors.js";

export type Members = Readonly<Record<string, unknown>>;

const NO_MEMBERS: Members = {};
const NO_ELEMENTS: readonly unknown[] = [];
/** One type of struct may repeat in a chain, so a cycle need not break the rule against repeats. This ends it. */
const MAX_CHAIN_LENGTH = 64;
let rulesByName: Record<StructName, ChainRules> | undefined;

export function isStruct(value: unknown): value is Members {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export class StructReader {
  readonly path: string;
  readonly members: Members;
  #chain: Map<unknown, StructReader> | undefined;
  /** The members that `size` has rounded, as they were given. */
  #unrounded: Map<string, unknown> | undefined;
  /** The lists that their counts cut short, with the names of those counts. */
  #cutLists: Map<string, string> | undefined;

  /** `vuid` is the rule that asks for a struct here. */
  constructor(value: unknown, path: string, vuid: RuleId = "MIPTAIL-argument-type") {
    this.path = path;
    this.members = isStruct(value) ? value : fail(vuid, path, value, "it must be a struct");
  }

  /** Checks `sType`, and walks the `pNext` chain so that `chained` can find its structs. */
  typed(name: StructName): this {
    rulesByName ??= chainRules();
    const rules = rulesByName[name];
    const sType = this.members.sType;
    if (sType !== undefined && sType !== rules.sType)
      this.fail(`VUID-${name}-sType-sType`, "sType", sType, `that of ${name} is ${rules.sType}`);
    let path = this.path;
    for (let next = this.members.pNext, length = 0; next !== undefined && next !== null; length++) {
      path += ".pNext";
      const link: StructReader = new StructReader(next, path, `VUID-${name}-pNext-pNext`);
      const linkType = link.#readLinkType(name, rules);
      const mayRepeat = linkType === StructureType.ExportMetalObjectCreateInfoEXT && length < MAX_CHAIN_LENGTH;
      this.#chain ??= new Map();
      if (this.#chain.has(linkType) && !mayRepeat)
        link.fail(`VUID-${name}-sType-unique`, "sType", linkType, "a chain holds each type once");
      this.#chain.set(linkType, link);
      next = link.members.pNext;
    }
    return this;
  }

  #readLinkType(name: StructName, { accepted, unsupported }: ChainRules): number {
    const sType = this.members.sType as number;
    if (accepted?.includes(sType)) return sType;
    const switchName = isUint32(sType) ? unsupported?.[sType] : undefined;
    if (switchName === undefined)
      this.fail(`VUID-${name}-pNext-pNext`, "sType", sType, `Vulkan allows no such struct in the chain of ${name}`);
    if (switchName === null || this.members[switchName])
      failUnsupported(this.pathOf("sType"), sType, "what this struct asks for");
    return sType;
  }

  /** Refuses a member that is in neither list, as options do. The message offers only `names`. */
  only(names: readonly string[], ignoredNames: readonly string[] = []): this {
    for (const name of Object.keys(this.members)) {
      if (names.includes(name) || ignoredNames.includes(name)) continue;
      const others = ignoredNames.length > 0 ? ", and the other members of Vulkan's struct" : "";
      this.fail("MIPTAIL-unknown-option", name, new Described("given"), `the options are ${names.join(", ")}${others}`);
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

  /** As in C, a count says how much of its array is used. Without one all is, and an omitted array is empty. */
  list(name: string, countName: string, vuid: RuleId): ArrayLike<unknown> {
    const value = this.members[name] ?? NO_ELEMENTS;
    const count = this.members[countName];
    if (value === NO_ELEMENTS && (count === undefined || count === 0)) return NO_ELEMENTS;
    const path = this.pathOf(name);
    if (count === undefined) return readList(value, path, vuid);
    const array = readArray(value, path, vuid);
    if (count === array.length) return readList(array, path, vuid);
    if (!isUint32(count) || count > array.length)
      this.fail(vuid, countName, count, `${name} has ${array.length} elements`);
    if (count > MAX_LIST_LENGTH) failTooMany(this.pathOf(countName), count);
    this.#cutLists ??= new Map();
    this.#cutLists.set(name, countName);
    return Array.prototype.slice.call(array, 0, count);
  }

  /** For errors about the length of a list that has been read: its count if that cut it short, else `<name>.length`. */
  lengthOf(name: string): string {
    return this.#cutLists?.get(name) ?? `${name}.length`;
  }

  /** For a list that has been read, and that Vulkan forbids to be empty. */
  requireElements(name: string, list: ArrayLike<unknown>, vuid: RuleId): void {
    if (list.length === 0) this.fail(vuid, this.lengthOf(name), 0, "there must be at least one element");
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
