// Finds the parts of a Vulkan Profiles document: its first profile, and the blocks of capabilities that it names.
import { mapList, readList } from "./arguments.js";
import { Described, fail } from "./errors.js";
import { isStruct, StructReader } from "./struct-reader.js";

export const PROFILE_ID = "MIPTAIL-profile";

export function failMissing(path: string, need: string): never {
  fail(PROFILE_ID, path, new Described("missing"), need);
}

/** `need` says what should be there, in case it is not. */
export function requireStruct(parent: StructReader, name: string, need: string): StructReader {
  const path = parent.pathOf(name);
  // The name may come from the document, so it must not find a member that every object has.
  return Object.hasOwn(parent.members, name)
    ? new StructReader(parent.members[name], path, PROFILE_ID)
    : failMissing(path, need);
}

/** An omitted array is empty. */
export function readEach<T>(parent: StructReader, name: string, read: (value: unknown, path: string) => T): T[] {
  return parent.read(name, [], (value, path) => mapList(readList(value, path, PROFILE_ID), path, read));
}

function readName(value: unknown, path: string): string {
  return typeof value === "string" ? value : fail(PROFILE_ID, path, value, "it must be a name");
}

/** An array among a profile's capabilities offers alternatives, of which the first will do. */
function readBlockName(value: unknown, path: string): string {
  return Array.isArray(value) ? readName(value[0], `${path}[0]`) : readName(value, path);
}

/** The blocks of the first profile, and of the profiles that it requires. Where two disagree, the first in the list counts. */
export function capabilityBlocks(json: unknown): StructReader[] {
  if (!isStruct(json)) fail(PROFILE_ID, "json", json, "it must be a parsed Vulkan Profiles document");
  const document = new StructReader(json, "json");
  const profiles = requireStruct(document, "profiles", "a Vulkan Profiles document lists its profiles there");
  const blocks = requireStruct(document, "capabilities", "a Vulkan Profiles document keeps its capabilities there");
  const [first] = Object.keys(profiles.members);
  if (first === undefined) fail(PROFILE_ID, profiles.path, new Described("empty"), "it must hold a profile");

  const profileNames = new Set([first]);
  const blockNames = new Set<string>();
  // The loop also visits the names that it adds, each once.
  for (const profileName of profileNames) {
    const profile = requireStruct(profiles, profileName, "another profile requires it");
    if (profile.members.capabilities === undefined)
      failMissing(profile.pathOf("capabilities"), "a profile names its blocks of capabilities there");
    // A later block of a profile refines the ones before it.
    for (const name of readEach(profile, "capabilities", readBlockName).reverse()) blockNames.add(name);
    for (const name of readEach(profile, "profiles", readName)) profileNames.add(name);
  }
  return [...blockNames].map((name) => requireStruct(blocks, name, "a profile names it"));
}
