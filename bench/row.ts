// What a row of the benchmark is made of.

export const CONTESTANT_NAMES = {
  wasm: "miptail",
  js: "miptail, JS engine",
  release: "first release",
  batch: "miptail, BindBatch",
  loop: "miptail, in a loop",
  checked: "table by hand",
  c: "C",
  flat: "flat Uint32Array",
  map: "Map",
  ranges: "range map",
  bitset: "typedfastbitset",
  asBind: "as-bind, singly",
  asBindArray: "as-bind, array",
  copy: "copying the pages",
  control: "control",
} as const;

export type Contestant = keyof typeof CONTESTANT_NAMES;

/** One contestant, set up and ready. */
export interface Trial {
  /** The timed work. `step` counts the calls from 0. The result is consumed, and compared between contestants. */
  run(step: number): number;
  /** A digest of the tables or of the output, taken outside the timer and compared between contestants. */
  digest?(): number;
}

/** What differs between Node and a page. Paths start at the project's root. */
export interface Host {
  urlOf(path: string): string;
  readBytes(path: string): Promise<Uint8Array>;
  /** The JavaScript heap and array buffers; in Node, wasm memories too. */
  usedBytes(): number;
}

export type Target =
  /** The other's time over that of the wasm engine, or of `of`. It is in this row unless `row` names another. */
  | { readonly against: Contestant; readonly row?: string; readonly atLeast: number; readonly of?: Contestant }
  /** In nanoseconds, or in bytes for garbage. It is for the wasm engine unless `of` names another. */
  | { readonly under: number; readonly of?: Contestant };

/** Two runs of the same code differ by this much. */
export const NO_WORSE: Target = { against: "release", atLeast: 0.95 };

export interface Row<Inputs = unknown> {
  /** What the filter matches. */
  readonly id: string;
  readonly title: string;
  /** The work, in one line. */
  readonly workload: string;
  /** Figures are for one of these. */
  readonly operation: string;
  readonly operationsPerRun: number;
  /** Steady time by default; or the time of the first run in a new process; or bytes of garbage. */
  readonly measure?: "first-run" | "garbage";
  /** Runs in one pass over the inputs; 1 by default. Answers are taken over two laps. */
  readonly lapRuns?: number;
  /** Whether each lap must leave the tables unlike the lap before. That is checked. */
  readonly changesTables?: boolean;
  /** Whether answers depend on all earlier runs, so that they can be compared only before the timing. */
  readonly hasHistory?: boolean;
  /** The entry of the geometric mean that this row is, or shares with others. */
  readonly meanEntry?: string;
  readonly targets: readonly Target[];
  inputs(host: Host): Inputs | Promise<Inputs>;
  readonly contestants: { readonly [Name in Contestant]?: SetUp<Inputs> };
}

export type SetUp<Inputs> = (inputs: Inputs, host: Host) => Trial | Promise<Trial>;

/** Checks that a row's contestants take its inputs, then forgets their type so that rows fit in one list. */
export function defineRow<Inputs>(row: Row<Inputs>): Row {
  return row as Row;
}

export type EngineName = "wasm" | "js";

export function onBothEngines<Inputs>(
  setUp: (inputs: Inputs, engine: EngineName, host: Host) => Trial | Promise<Trial>,
): Record<EngineName, SetUp<Inputs>> {
  return { wasm: (inputs, host) => setUp(inputs, "wasm", host), js: (inputs, host) => setUp(inputs, "js", host) };
}

/** Both engines, and the first release's wasm engine: in its process, `miptail` names that build. */
export function withRelease<Inputs>(
  setUp: (inputs: Inputs, engine: EngineName, host: Host) => Trial | Promise<Trial>,
): Record<EngineName | "release", SetUp<Inputs>> {
  const engines = onBothEngines(setUp);
  return { ...engines, release: engines.wasm };
}

/** The row without the contestants that cannot run here. */
export function without(row: Row, absent: readonly Contestant[]): Row {
  const entries = Object.entries(row.contestants).filter(([name]) => !absent.includes(name as Contestant));
  const targets = row.targets.filter((target) => !("against" in target && absent.includes(target.against)));
  return { ...row, targets, contestants: Object.fromEntries(entries) };
}

export function contestantsOf(row: Row): Contestant[] {
  return Object.keys(row.contestants) as Contestant[];
}
