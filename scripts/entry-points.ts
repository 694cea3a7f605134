// What the package offers. After a change here, `npm run api` updates package.json, tsconfig.json and api/.

export interface EntryPoint {
  /** What users import. */
  readonly specifier: string;
  /** Of its files in dist/ and of its API report. */
  readonly name: string;
  /** The folder below src/ that holds its index.ts. */
  readonly folder: string;
}

export const ENTRY_POINTS: readonly EntryPoint[] = [
  { specifier: "miptail", name: "index", folder: "." },
  { specifier: "miptail/emulator", name: "emulator", folder: "emulator" },
  { specifier: "miptail/streaming", name: "streaming", folder: "streaming" },
  { specifier: "miptail/webgpu", name: "webgpu", folder: "gpu/webgpu" },
  { specifier: "miptail/webgl2", name: "webgl2", folder: "gpu/webgl2" },
  { specifier: "miptail/three", name: "three", folder: "integrations/three" },
  { specifier: "miptail/babylon", name: "babylon", folder: "integrations/babylon" },
];

/** The files of dist/ that users import by their own name, and where the build takes each from. */
export const ASSETS: Readonly<Record<string, string>> = {
  "core.wasm": "build/core.wasm",
  "streaming.wasm": "build/streaming.wasm",
};

/** The sources that users compile into their wasm guests, by their name below `miptail/`. They ship as they are. */
export const GUEST_HEADERS: Readonly<Record<string, string>> = {
  assembly: "assembly.ts",
  "miptail.h": "include/miptail.h",
};

/** The commands that the package installs, and the source file of each, which starts with a `#!` line. */
export const COMMANDS: Readonly<Record<string, string>> = { miptail: "src/cli/main.ts" };
