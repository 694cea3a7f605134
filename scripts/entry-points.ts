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
  { specifier: "miptail/streaming", name: "streaming", folder: "streaming" },
  { specifier: "miptail/webgpu", name: "webgpu", folder: "gpu/webgpu" },
  { specifier: "miptail/webgl2", name: "webgl2", folder: "gpu/webgl2" },
];
